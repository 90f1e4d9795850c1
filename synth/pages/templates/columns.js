// A column has one value for each design: a number, or a word if it has `words`, or null where the design has none.
const NO_VALUE = "#b4bcc4";
const RAMP = ["#440154", "#3b528b", "#21918c", "#5ec962", "#e3c800"];

const columnNamed = (name) => data.columns.find((column) => column.name === name);
const presentIn = (column) => column.values.filter((value) => value !== null);
const scaleFor = (column) => (from, to) => (column.words ? wordScale(column.words, from, to) : scaleOf(presentIn(column), from, to));

function offerColumns(select, nothing) {
  if (nothing) select.add(new Option(nothing, ""));
  const groups = new Map();
  for (const { name, label, group } of data.columns) {
    if (!groups.has(group)) groups.set(group, addElement(select, "optgroup", { label: group }));
    groups.get(group).append(new Option(label.startsWith(name) ? label : `${name}: ${label}`, name));
  }
}

function addSwatch(legend, colour, text) {
  const entry = addElement(legend, "span", { className: "entry" });
  addElement(entry, "i").style.background = colour;
  entry.append(text);
}

function colourByWord(legend, { words }) {
  const colourOf = (word, k = words.indexOf(word)) => (k < 5 ? SERIES[k] : `hsl(${k * 137.5} 60% 45%)`);
  for (const word of words) addSwatch(legend, colourOf(word), word);
  return colourOf;
}

function rampColour(share) {
  const place = clamp(share, 0, 1) * (RAMP.length - 1), k = Math.min(Math.floor(place), RAMP.length - 2);
  return `color-mix(in srgb, ${RAMP[k]}, ${RAMP[k + 1]} ${(100 * (place - k)).toFixed(1)}%)`;
}

function colourByNumber(legend, column) {
  const left = 62, right = CHART_WIDTH - 62, scale = scaleOf(presentIn(column), left, right, { margin: 0 });
  const svg = draw(legend, "svg", { viewBox: `0 0 ${CHART_WIDTH} 34`, role: "img", "aria-label": `colours of ${column.label}` });
  const gradient = draw(svg, "linearGradient", { id: "ramp" });
  RAMP.forEach((colour, k) => draw(gradient, "stop", { offset: k / (RAMP.length - 1), "stop-color": colour }));
  draw(svg, "rect", { x: left, width: right - left, height: 10, fill: "url(#ramp)" });
  for (const { value, text } of scale.ticks) {
    draw(svg, "line", { class: "rail", x1: scale(value), x2: scale(value), y1: 10, y2: 14 });
    draw(svg, "text", { class: "x-tick", x: scale(value), y: 28, "text-anchor": "middle" }, text);
  }
  return (value) => rampColour((scale(value) - left) / (right - left));
}

// Fills the legend, and returns each design's colour.
function coloursOf(legend, column) {
  legend.replaceChildren();
  if (!column) return data.designs.map(() => SERIES[0]);
  addElement(legend, "b", { textContent: column.label });
  const colourOf = (column.words ? colourByWord : colourByNumber)(legend, column);
  if (column.values.includes(null)) addSwatch(legend, NO_VALUE, "no value");
  return column.values.map((value) => (value === null ? NO_VALUE : colourOf(value)));
}
