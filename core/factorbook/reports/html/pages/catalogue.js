// The catalogue's filters and its table. The address holds the filters, after its "#".

const PAGE = 200;
const MOST_CHARTS = 8;
const FEWEST_TO_COMPARE = 3;
const SELECTS = ["sector", "pollutant", "level", "place", "year"];
const KEY = "◆ plant, ■ country, ● literature. A hollow mark is an edition that is not in use. "
  + "A thin line is the 95 % range, and a pale bar spans a series' years. "
  + "The upright line and its band are the literature's value and range.";

// The rows of the table, each a factor with its figure and its unit, and how many are drawn.
let rows = [];
let drawn = 0;

function chosenFilters() {
  const filters = Object.fromEntries(["search", ...SELECTS].map((name) => [name, byId(name).value]));
  return { ...filters, superseded: byId("superseded").checked ? "yes" : "" };
}

function readAddress() {
  const given = new URLSearchParams(location.hash.slice(1) || location.search);
  byId("search").value = given.get("search") ?? "";
  byId("superseded").checked = given.has("superseded");
  for (const name of SELECTS) {
    const value = given.get(name) ?? "";
    // A choice that this catalogue lacks finds nothing, and not everything.
    if (![...byId(name).options].some((option) => option.value === value)) {
      byId(name).append(new Option(value, value));
    }
    byId(name).value = value;
  }
}

function addressFor(filters) {
  return `#${new URLSearchParams(Object.entries(filters).filter(([, value]) => value))}`;
}

function searchText(factor) {
  const unit = publishedUnit(factor);
  factor.text ??= [
    factor.sector, factor.pollutant, factor.level, factor.factor_id, unit.name, factor.place, factor.placeName,
    factor.conditions, factor.marks, factor.reference, factor.citation, factor.note,
    ...factor.points.flatMap((point) => [yearsOf(point), point.value, figureOf(point, factor, unit)]),
  ].join(" ").toLowerCase();
  return factor.text;
}

function details(factor) {
  const node = element("details", "", element("summary", "", factor.reference));
  const unit = publishedUnit(factor);
  const figures = factor.points.map((point) => {
    const interval = intervalOf(point, factor, unit);
    const more = [interval, point.reference].filter(Boolean).join("; ");
    const figure = figureOf(point, factor, unit) + (more && ` (${more})`);
    return yearsOf(point) ? `${yearsOf(point)}: ${figure}` : figure;
  });
  const lines = [
    factor.citation,
    factor.boundary && `Boundary: ${factor.boundary}`,
    factor.covers && `Covers: ${factor.covers}`,
    factor.note,
    valuesOf(factor).length && `As stated, in ${unit.name}: ${figures.join("; ")}`,
    factor.factor_id,
  ];
  node.append(...lines.filter(Boolean).map((line) => element("p", "soft", line)));
  return node;
}

function tableRow({ factor, point, unit }) {
  const isSeries = factor.points.length > 1;
  const years = isSeries ? factor.years : yearsOf(point);
  const figure = [figureOf(point, factor, unit), isSeries && element("small", "", yearsOf(point))];
  const cells = [
    ["sector", factor.sector],
    ["pollutant", factor.pollutant],
    ["number value", ...figure],
    ["unit", point.value !== null && unit.name],
    ["number interval", intervalOf(point, factor, unit)],
    ["level", factor.level],
    ["scope", joined(factor.placeName, factor.conditions, years, factor.marks)],
    ["source", details(factor)],
  ];
  return element("tr", "", ...cells.map((cell) => element("td", ...cell)));
}

function drawMore() {
  byId("factors").append(...rows.slice(drawn, drawn + PAGE).map(tableRow));
  drawn = Math.min(rows.length, drawn + PAGE);
  const count = `${number(rows.length)} ${rows.length === 1 ? "factor" : "factors"}`;
  byId("count").textContent = joined(count, drawn < rows.length && `the first ${number(drawn)} shown`);
  byId("more").hidden = drawn === rows.length;
}

// The place and the level narrow only the table. In the charts, the others stay to compare with.
function drawCharts(groups, units, filters) {
  const figures = [];
  const series = [];
  for (const group of groups.slice(0, MOST_CHARTS)) {
    const { kind, side } = group[0];
    const unit = units.get(kind);
    const title = joined(`${filters.pollutant} in ${unit.name}`, side && `from the ${side} only`);
    const bars = barsOf(group, unit, Number(filters.year));
    if (bars.length) figures.push(sideBySide(bars, title, filters.place));
    series.push(...overTheYears(group, unit, title, filters.place));
  }
  const more = groups.length > MOST_CHARTS ? " Search to see the factors in further units." : "";
  byId("chart").replaceChildren(...figures);
  if (figures.length) byId("chart").append(element("p", "soft", KEY + more));
  byId("series").replaceChildren(...series);
}

function offerWhatTheSectorHas(filters) {
  const ofSector = factors.filter((factor) => !filters.sector || factor.sector === filters.sector);
  for (const name of ["pollutant", "place"]) {
    const present = new Set(["", filters[name], ...ofSector.map((factor) => factor[name])]);
    for (const option of byId(name).options) option.hidden = !present.has(option.value);
  }
}

function update() {
  const filters = chosenFilters();
  const words = filters.search.toLowerCase().split(/\s+/).filter(Boolean);
  const fits = (factor, names) => names.every((name) => !filters[name] || factor[name] === filters[name]);
  const found = factors.filter((factor) => fits(factor, ["sector", "pollutant"])
    && words.every((word) => searchText(factor).includes(word)));

  const isComparison = Boolean(filters.sector && filters.pollutant);
  const compared = isComparison ? found.filter((factor) => valuesOf(factor).length) : [];
  const kinds = groupedBy(compared, (factor) => factor.kind);
  const units = new Map(kinds.map((group) => [group[0].kind, sharedUnit(group)]));

  rows = [];
  for (const factor of found) {
    const point = pointFor(factor, Number(filters.year));
    if (point && fits(factor, ["level", "place"]) && (factor.in_use || filters.superseded)) {
      rows.push({ factor, point, unit: units.get(factor.kind) ?? publishedUnit(factor) });
    }
  }
  drawn = 0;
  byId("factors").replaceChildren();
  drawMore();
  drawCharts(largestFirst(groupedBy(compared, (factor) => `${factor.kind} ${factor.side}`)), units, filters);

  offerWhatTheSectorHas(filters);
  byId("comparisons").hidden = isComparison;
  const labels = SELECTS.filter((name) => filters[name]).map((name) => byId(name).selectedOptions[0].text);
  byId("choice").textContent = joined(...labels, filters.search && `"${filters.search}"`);
}

function fillSelects() {
  const years = factors.flatMap((factor) => factor.points.flatMap((point) => [point.from, point.to])).filter(Boolean);
  const last = years.reduce((a, b) => Math.max(a, b), 0);
  const first = years.reduce((a, b) => Math.min(a, b), last + 1);
  const choices = {
    sector: Object.entries(data.sectors),
    pollutant: data.pollutants.map((name) => [name, name]),
    level: LEVELS.map((name) => [name, name]),
    place: Object.entries(data.places),
    year: Array.from({ length: last - first + 1 }, (_, n) => [last - n, last - n]),
  };
  for (const name of ["sector", "place"]) choices[name].sort((a, b) => a[1].localeCompare(b[1]));
  for (const name of SELECTS) byId(name).append(...choices[name].map(([value, text]) => new Option(text, value)));
}

function offerComparisons() {
  const ofCountries = factors.filter((factor) => factor.level === "country" && factor.in_use);
  for (const group of groupedBy(ofCountries, (factor) => `${factor.sector} ${factor.pollutant}`)) {
    const { sector, pollutant } = group[0];
    const countries = new Set(group.map((factor) => factor.place)).size;
    if (countries < FEWEST_TO_COMPARE) continue;
    const link = element("a", "", `${data.sectors[sector]}, ${pollutant}: ${countries} countries`);
    link.href = addressFor({ sector, pollutant });
    byId("comparisons").append(link);
  }
}

function onChoice() {
  history.replaceState(null, "", addressFor(chosenFilters()));
  update();
}

function onAddress() {
  readAddress();
  update();
}

fillSelects();
offerComparisons();
byId("filters").addEventListener("input", onChoice);
byId("filters").addEventListener("change", (event) => event.target.id === "search" || onChoice());
byId("filters").addEventListener("submit", (event) => event.preventDefault());
byId("more").addEventListener("click", drawMore);
window.addEventListener("hashchange", onAddress);
onAddress();
