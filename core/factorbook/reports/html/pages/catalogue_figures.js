// The catalogue's factors, and how their figures are written. A series of years is one factor.

const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const LEVELS = ["plant", "country", "literature"];

function named(names, values) {
  return Object.fromEntries(names.map((name, position) => [name, values[position] ?? null]));
}

const factors = data.rows.map((row) => {
  const factor = named(data.columns, row);
  factor.points = factor.points.map((point) => named(data.point_columns, point));
  factor.placeName = data.places[factor.place] ?? "";
  return factor;
});

// Text only ever goes in as a text node.
function element(tag, className, ...children) {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(...children.filter(Boolean));
  return node;
}

function joined(...parts) {
  return parts.filter(Boolean).join(", ");
}

function groupedBy(items, keyOf) {
  const groups = new Map();
  for (const item of items) {
    if (!groups.has(keyOf(item))) groups.set(keyOf(item), []);
    groups.get(keyOf(item)).push(item);
  }
  return [...groups.values()];
}

function largestFirst(groups) {
  return groups.sort((a, b) => b.length - a.length);
}

const FORMATS = {};

function number(value, digits = 6) {
  if (value && Math.abs(value) < 1e-4) return value.toExponential(2);
  FORMATS[digits] ??= new Intl.NumberFormat("en", { maximumSignificantDigits: digits });
  return FORMATS[digits].format(value);
}

// The figure that a factor states for a year, or its latest one. The page calculates none, so a
// year that is interpolated or held gets the last figure before it, which names its own year.
function pointFor(factor, year) {
  if (!year) return factor.points.at(-1);
  const point = factor.points.findLast((each) => (each.from ?? 0) <= year);
  return point && (factor.reaches_on || year <= (point.to ?? 9999)) ? point : undefined;
}

function yearsOf(point) {
  if (point.from === point.to) return String(point.from ?? "");
  if (point.from && point.to) return `${point.from}–${point.to}`;
  return point.from ? `from ${point.from}` : `to ${point.to}`;
}

function valuesOf(factor) {
  return factor.points.map((point) => point.value).filter((value) => value !== null);
}

// A unit has a `name`, and a `scale` in tonnes.
function publishedUnit(factor) {
  const name = factor.basis ? `${factor.unit} (${factor.basis})` : factor.unit;
  return { name, scale: factor.scale };
}

// Factors of one kind share their commonest unit, if it suits their size.
function sharedUnit(group) {
  const tonnes = group.flatMap((factor) => valuesOf(factor).slice(-1).map((value) => value * factor.scale));
  const aboveZero = tonnes.filter(Boolean).sort((a, b) => a - b);
  const middle = aboveZero[Math.floor(aboveZero.length / 2)];
  const [[usual]] = largestFirst(groupedBy(group, (factor) => factor.unit));
  const suits = middle / usual.scale >= 0.1 && middle / usual.scale < 10000;
  if (!middle || !usual.per || suits) return publishedUnit(usual);

  const [symbol, scale] = data.masses.find(([, size]) => middle / size >= 1) ?? data.masses.at(-1);
  return publishedUnit({ unit: `${symbol}/${usual.per}`, basis: usual.basis, scale });
}

function inUnit(value, factor, unit) {
  return (value * factor.scale) / unit.scale;
}

function figureOf(point, factor, unit, digits) {
  if (point.value === null) return point.key;
  return (factor.upper_bound ? "<" : "") + number(inUnit(point.value, factor, unit), digits);
}

function intervalOf(point, factor, unit) {
  const [low, high] = [point.low, point.high].map((end) => end !== null && number(inUnit(end, factor, unit)));
  if (low && high) return `${low} to ${high}`;
  if (high) return `up to ${high}`;
  return low ? `from ${low}` : "";
}
