// What every chart is made of: elements, scales with ticks, axes, and dragging.
const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));
const extent = (values) => [values.reduce((a, b) => Math.min(a, b), Infinity), values.reduce((a, b) => Math.max(a, b), -Infinity)];
const SERIES = ["#1f6fb2", "#d9730d", "#1b8a5a", "#c0392b", "#7d4fb0", "#8894a0"];
const CHART_WIDTH = 560, LETTER_WIDTH = 8.3; // the widest digit of a usual font, at the charts' size

function draw(parent, tag, attributes = {}, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

const addElement = (parent, tag, properties = {}) => parent.appendChild(Object.assign(document.createElement(tag), properties));

function fillTable(table, rows) {
  table.replaceChildren();
  for (const cells of rows) {
    const row = table.insertRow();
    for (const cell of cells) row.insertCell().textContent = cell;
  }
}

const isFlat = (low, high) => high - low <= 1e-9 * Math.max(Math.abs(high), 1e-3);
const widthOf = (ticks) => LETTER_WIDTH * Math.max(0, ...ticks.map((tick) => tick.text.length));

function ticksEvery(step, low, high) {
  const values = [], size = Math.max(-low, high);
  for (let k = Math.ceil(low / step - 1e-9); k <= high / step + 1e-9; k++) values.push(+(k * step).toPrecision(12));
  const write = (value) => (value && (size < 1e-3 || size >= 1e6) ? value.toExponential().replace("+", "") : String(value));
  return values.map((value) => ({ value, text: write(value) }));
}

// At the widest round step that gives `least` of them.
function roundTicks(low, high, least, steps) {
  for (let power = Math.ceil(Math.log10(high - low)); ; power--) {
    for (const step of [...steps].reverse()) {
      const ticks = ticksEvery(step * 10 ** power, low, high);
      if (ticks.length >= least) return ticks;
    }
  }
}

// Maps the values' range onto pixels, which fall on an upright axis. It has three ticks or more, unless their labels would touch.
function scaleOf(values, from, to, { margin = 0.05, steps = [1, 2, 5] } = {}) {
  let [low, high] = values.length ? extent(values) : [0, 1];
  const pad = isFlat(low, high) ? Math.abs(high) * 0.05 + (Math.abs(high) < 1e-9 ? 1e-3 : 0) : (high - low) * margin;
  low -= pad;
  high += pad;
  const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
  scale.valueAt = (pixel) => low + clamp((pixel - from) / (to - from), 0, 1) * (high - low);
  scale.ticks = roundTicks(low, high, Math.max(3, Math.round(Math.abs(to - from) / (from < to ? 85 : 65))), steps);
  const gap = Math.abs(scale(scale.ticks[1].value) - scale(scale.ticks[0].value));
  const every = Math.ceil((from < to ? widthOf(scale.ticks) + 8 : 16) / gap);
  const kept = Math.max(scale.ticks.findIndex((tick) => tick.value === 0), 0) % every;
  scale.ticks = scale.ticks.filter((_, k) => k % every === kept);
  return scale;
}

// Gives each word an equal band. A word too long for its room is cut short.
function wordScale(words, from, to) {
  const band = (to - from) / words.length, letters = Math.floor((from < to ? band - 6 : 170) / LETTER_WIDTH);
  const scale = (word) => from + (words.indexOf(word) + 0.5) * band;
  scale.ticks = words.map((word) => ({ value: word, text: word.length > letters ? `${word.slice(0, Math.max(letters - 1, 1))}…` : word }));
  return scale;
}

// `across` and `up` each make a scale between two pixels. The left margin grows to hold its ticks.
function chart(parent, across, up, { height, xLabel = "", name }) {
  const top = 9, bottom = height - (xLabel ? 42 : 22), right = CHART_WIDTH - 24;
  const svg = draw(parent, "svg", { class: "chart", viewBox: `0 0 ${CHART_WIDTH} ${height}`, role: "group", "aria-label": name });
  const y = up(bottom, top), left = Math.max(62, widthOf(y.ticks) + 8), x = across(left, right);
  for (const { value, text } of x.ticks) {
    const half = (text.length * LETTER_WIDTH) / 2;
    draw(svg, "line", { class: "grid", x1: x(value), x2: x(value), y1: top, y2: bottom });
    if (x(value) + half <= CHART_WIDTH) draw(svg, "text", { class: "x-tick", x: x(value), y: bottom + 18, "text-anchor": "middle" }, text);
  }
  for (const { value, text } of y.ticks) {
    draw(svg, "line", { class: "grid", x1: left, x2: right, y1: y(value), y2: y(value) });
    draw(svg, "text", { class: "y-tick", x: left - 6, y: y(value) + 2, "text-anchor": "end" }, text);
  }
  if (xLabel) draw(svg, "text", { x: (left + right) / 2, y: height - 5, "text-anchor": "middle" }, xLabel);
  return { svg, x, y, top, bottom };
}

// The line above a chart. It is HTML, so that long names wrap and cover nothing.
function chartHeading(parent, label) {
  const heading = addElement(parent, "div", { className: "chart-heading" });
  addElement(heading, "b", { textContent: label });
  return heading;
}

// Calls `move` with the pointer's place and the place where it was pressed, in the drawing's own units.
function whileDragged(node, move) {
  const placeOf = (event) => new DOMPoint(event.clientX, event.clientY).matrixTransform(node.getScreenCTM().inverse());
  let start;
  node.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    node.setPointerCapture(event.pointerId);
    start = placeOf(event);
    move(start, start);
  });
  node.addEventListener("pointermove", (event) => node.hasPointerCapture(event.pointerId) && move(placeOf(event), start));
}

{% include "input.js" %}
{% include "diagrams.js" %}
