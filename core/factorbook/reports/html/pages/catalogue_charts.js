// The charts for one sector and pollutant: the factors side by side, and each series over the years.

const MOST_CHARTED = 60;
// Figures that lie further apart than so many times get a logarithmic axis.
const WIDEST_LINEAR = 300;
const MARKERS = { plant: "◆", country: "■", literature: "●" };
const HOLLOW_MARKERS = { plant: "◇", country: "□", literature: "○" };
// The edges of a series' plot within its picture.
const PLOT = { width: 220, height: 104, left: 44, right: 212, top: 8, bottom: 84 };

// An axis has round `ticks`, and gives a value's place on it as a share from 0 to 1.
function axisFor(values, mostSteps) {
  const top = values.reduce((a, b) => Math.max(a, b)) || 1;
  const least = values.reduce((a, b) => Math.min(a, b));
  const leastAboveZero = values.reduce((a, b) => (b > 0 ? Math.min(a, b) : a), top);
  if (top / leastAboveZero > WIDEST_LINEAR) return logarithmicAxis(leastAboveZero, top, mostSteps);

  const leastStep = (top - least || top) / mostSteps;
  const power = 10 ** Math.floor(Math.log10(leastStep));
  const step = [1, 2, 5, 10].map((multiple) => multiple * power).find((size) => size >= leastStep);
  const first = top === least ? 0 : Math.floor(least / step);
  const steps = Math.ceil(top / step) - first;
  return {
    ticks: Array.from({ length: steps + 1 }, (_, n) => (first + n) * step),
    shareOf: (value) => (value / step - first) / steps,
  };
}

function logarithmicAxis(least, top, mostSteps) {
  const first = Math.floor(Math.log10(least));
  const decades = Math.ceil(Math.log10(top)) - first;
  const step = Math.ceil(decades / mostSteps);
  const steps = Math.ceil(decades / step);
  return {
    isLogarithmic: true,
    ticks: Array.from({ length: steps + 1 }, (_, n) => 10 ** (first + n * step)),
    shareOf: (value) => Math.max(0, (Math.log10(value) - first) / (steps * step)),
  };
}

// A bar is a factor with its figure for the chosen year, and all its figures in the chart's unit.
function barsOf(group, unit, year) {
  const bars = [];
  for (const factor of group) {
    const point = pointFor(factor, year);
    if (!point || point.value === null) continue;
    const [value, low, high] = [point.value, point.low, point.high].map(
      (figure) => inUnit(figure ?? point.value, factor, unit));
    const overYears = valuesOf(factor).map((figure) => inUnit(figure, factor, unit));
    bars.push({ factor, point, value, low, high, overYears });
  }
  // The literature's general figures come first, and its narrower ones last.
  const yardsticks = yardsticksAmong(bars);
  const place = (bar) => (yardsticks.includes(bar) ? -1 : ["country", "plant", "literature"].indexOf(bar.factor.level));
  return bars.sort((a, b) => place(a) - place(b) || b.value - a.value);
}

// The literature's most general figures, if there are others to set against them.
function yardsticksAmong(bars) {
  if (bars.every((bar) => bar.factor.level === "literature")) return [];
  const alike = bars.filter(({ factor }) => factor.level === "literature" && !factor.marks && !factor.place);
  const fewest = Math.min(...alike.map((bar) => bar.factor.narrowness));
  return alike.filter((bar) => bar.factor.narrowness === fewest);
}

function nameOf(factor) {
  const general = factor.level === "literature" ? "Literature" : "";
  return joined(general, factor.placeName, factor.conditions) || factor.set;
}

function placed(className, axis, from, to = from, content = "") {
  const node = element("span", className, content);
  node.style.left = `${100 * axis.shareOf(from)}%`;
  if (to !== from) node.style.width = `${100 * (axis.shareOf(to) - axis.shareOf(from))}%`;
  return node;
}

function barRow(bar, axis, yardsticks, chosenPlace) {
  const { factor } = bar;
  const track = element("div", "track", ...axis.ticks.map((tick) => placed("rule", axis, tick)));
  track.append(
    ...yardsticks.map((yardstick) => placed("band", axis, yardstick.low, yardstick.high)),
    ...yardsticks.map((yardstick) => placed("yardstick", axis, yardstick.value)),
    placed("years", axis, Math.min(...bar.overYears), Math.max(...bar.overYears)),
    placed("range", axis, bar.low, bar.high),
    placed(`marker ${factor.level}`, axis, bar.value, bar.value,
      (factor.in_use ? MARKERS : HOLLOW_MARKERS)[factor.level]));

  const source = factor.level === "country" && !factor.marks ? "" : factor.reference;
  const remarks = element("small", "soft", joined(yearsOf(bar.point), source, factor.marks));
  const label = element("div", "", `${nameOf(factor)} `, remarks);
  const isChosen = chosenPlace && factor.place === chosenPlace;
  return element("div", isChosen ? "bar chosen" : "bar", label, element("strong", "", number(bar.value, 4)), track);
}

function sideBySide(bars, title, chosenPlace) {
  const charted = bars.filter((bar, place) => place < MOST_CHARTED || bar.factor.place === chosenPlace && chosenPlace);
  const axis = axisFor(charted.flatMap((bar) => [bar.low, bar.high, ...bar.overYears]), 4);
  const yardsticks = yardsticksAmong(bars);
  const scale = () => element("div", "bar", element("div"), element("div"),
    element("div", "track axis", ...axis.ticks.map((tick) => placed("tick", axis, tick, tick, number(tick)))));

  const caption = joined(title, axis.isLogarithmic && "logarithmic scale",
    bars.length > charted.length && `${charted.length} of ${bars.length}`);
  const rows = charted.map((bar) => barRow(bar, axis, yardsticks, chosenPlace));
  return element("figure", "", element("figcaption", "", caption), rows.length > 10 && scale(), ...rows, scale());
}

function shape(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function yearsWithFigures(factor) {
  const points = factor.points.filter((point) => point.value !== null);
  return points.flatMap((point) => [...new Set([point.from, point.to])].filter(Boolean).map(
    (year) => ({ year, point })));
}

function seriesChart(factor, unit, frame) {
  const { axis, firstYear, lastYear, yardsticks } = frame;
  const x = (year) => PLOT.left + ((year - firstYear) / (lastYear - firstYear)) * (PLOT.right - PLOT.left);
  const y = (value) => PLOT.bottom - axis.shareOf(value) * (PLOT.bottom - PLOT.top);
  const across = (kind, value) => shape("line", { class: kind, x1: PLOT.left, x2: PLOT.right, y1: y(value), y2: y(value) });

  const picture = shape("svg", {
    viewBox: `0 0 ${PLOT.width} ${PLOT.height}`,
    role: "img",
    "aria-label": `${nameOf(factor)} by year. The table below has the figures.`,
  });
  for (const tick of axis.ticks) {
    picture.append(across("rule", tick), shape("text", { x: PLOT.left - 5, y: y(tick) + 4, "text-anchor": "end" }, number(tick)));
  }
  picture.append(
    ...yardsticks.map((yardstick) => across("yardstick", yardstick.value)),
    shape("text", { x: PLOT.left, y: PLOT.height - 4 }, firstYear),
    shape("text", { x: PLOT.right, y: PLOT.height - 4, "text-anchor": "end" }, lastYear));

  // No line crosses years for which the set gives nothing.
  let before = null;
  for (const { year, point } of yearsWithFigures(factor)) {
    const here = { year, point, x: x(year), y: y(inUnit(point.value, factor, unit)) };
    if (before && (before.year === year - 1 || before.point === point || factor.reaches_on)) {
      picture.append(shape("line", { class: "line", x1: before.x, y1: before.y, x2: here.x, y2: here.y }));
    }
    const title = shape("title", {}, `${year}: ${figureOf(point, factor, unit)} ${unit.name}`);
    picture.append(shape("circle", { cx: here.x, cy: here.y, r: 1.6 }, title));
    before = here;
  }
  const className = factor.place && factor.place === frame.chosenPlace ? "trend chosen" : "trend";
  return element("figure", className, element("figcaption", "", nameOf(factor)), picture);
}

// All series share their axes, so that they can be compared.
function overTheYears(group, unit, title, chosenPlace) {
  const bars = barsOf(group, unit, null);
  const hasSeries = (bar) => new Set(yearsWithFigures(bar.factor).map(({ year }) => year)).size > 1 && bar.overYears.length > 1;
  const all = bars.filter(hasSeries).sort((a, b) => nameOf(a.factor).localeCompare(nameOf(b.factor)));
  const series = all.slice(0, MOST_CHARTED);
  if (!series.length) return [];

  const years = series.flatMap((bar) => yearsWithFigures(bar.factor).map(({ year }) => year));
  // Several lines would hide the series in so small a chart.
  const general = yardsticksAmong(bars);
  const yardsticks = general.length === 1 ? general : [];
  const values = [...series.flatMap((bar) => bar.overYears), ...yardsticks.map((bar) => bar.value)];
  const frame = {
    axis: axisFor(values, 3),
    firstYear: Math.min(...years),
    lastYear: Math.max(...years),
    yardsticks,
    chosenPlace,
  };
  const caption = joined(`Over the years: ${title}`, frame.axis.isLogarithmic && "logarithmic scale",
    all.length > series.length && `${series.length} of ${all.length}`);
  const charts = series.map((bar) => seriesChart(bar.factor, unit, frame));
  return [element("h2", "", caption), element("div", "charts small", ...charts)];
}
