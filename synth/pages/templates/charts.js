const byId = (id) => document.getElementById(id);
const clamp = (value, low, high) => Math.max(low, Math.min(high, value));

function draw(parent, tag, attributes = {}, text) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  if (text !== undefined) node.textContent = text;
  return parent.appendChild(node);
}

function fillTable(table, rows) {
  table.replaceChildren();
  for (const cells of rows) {
    const row = table.insertRow();
    for (const cell of cells) row.insertCell().textContent = cell;
  }
}

// Maps the values' range onto pixels, and offers round ticks within it.
function scaleOf(values, from, to, margin = 0.05, steps = [1, 2, 5, 10]) {
  let low = values.reduce((a, b) => Math.min(a, b)), high = values.reduce((a, b) => Math.max(a, b));
  const flat = high - low <= 1e-9 * Math.max(Math.abs(high), 1e-3);
  const pad = flat ? Math.abs(high) * 0.05 + 1e-3 : (high - low) * margin;
  low -= pad;
  high += pad;
  const rough = (high - low) / Math.max(Math.abs(to - from) / 55, 4), unit = 10 ** Math.floor(Math.log10(rough));
  const step = unit * steps.find((k) => k * unit >= rough);
  const scale = (value) => from + ((value - low) / (high - low)) * (to - from);
  scale.ticks = [];
  for (let k = Math.ceil(low / step); k * step <= high; k++) scale.ticks.push(+(k * step).toPrecision(10));
  return scale;
}

function chart(parent, xs, ys, xLabel, yLabel, { height = 330, degrees = false, flush = false, ySteps } = {}) {
  const width = 560, left = 62, top = 24, bottom = height - (xLabel ? 42 : 22);
  const svg = draw(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "group", "aria-label": yLabel });
  const x = scaleOf(xs, left, width - 16, flush ? 0 : undefined, degrees ? [1, 3, 4.5, 9, 10] : undefined);
  const y = scaleOf(ys, bottom, top, undefined, ySteps);
  for (const tick of x.ticks) {
    draw(svg, "line", { class: "grid", x1: x(tick), x2: x(tick), y1: top, y2: bottom });
    draw(svg, "text", { x: x(tick), y: bottom + 16, "text-anchor": "middle" }, tick);
  }
  for (const tick of y.ticks) {
    draw(svg, "line", { class: "grid", x1: left, x2: width - 16, y1: y(tick), y2: y(tick) });
    draw(svg, "text", { x: left - 6, y: y(tick) + 4, "text-anchor": "end" }, tick && Math.abs(tick) < 1e-4 ? tick.toExponential() : tick);
  }
  draw(svg, "text", { x: (left + width) / 2, y: height - 6, "text-anchor": "middle" }, xLabel);
  draw(svg, "text", { x: left, y: 15, "font-weight": 600 }, yLabel);
  const line = (across, up) => draw(svg, "polyline", { class: "series", points: across.map((v, i) => `${x(v)},${y(up[i])}`).join(" ") });
  return { svg, x, y, top, bottom, line };
}

const SERIES = ["#1f6fb2", "#d9730d", "#1b8a5a", "#c0392b", "#7d4fb0", "#8894a0"];

// A second scale under the diagrams.
function timeAxis(parent, x, inputs, [origin, inputsASecond]) {
  const svg = draw(parent, "svg", { viewBox: "0 0 560 46", role: "group", "aria-label": "time" });
  const ends = [inputs[0], inputs.at(-1)], [left, right] = ends.map(x);
  draw(svg, "line", { class: "rail", x1: left, x2: right, y1: 4, y2: 4 });
  for (const tick of scaleOf(ends.map((at) => (at - origin) / inputsASecond), left, right, 1e-4).ticks) {
    const at = x(origin + tick * inputsASecond);
    draw(svg, "line", { class: "rail", x1: at, x2: at, y1: 4, y2: 9 });
    draw(svg, "text", { x: at, y: 23, "text-anchor": "middle" }, tick);
  }
  draw(svg, "text", { x: 311, y: 41, "text-anchor": "middle" }, "time (s)");
}

// Returns a function that moves a cursor to an input. `family` shares its scales, so that changes show.
function showDiagrams(parent, diagrams, family = [diagrams]) {
  parent.replaceChildren();
  parent.parentElement.hidden = !diagrams.curves.length;
  const { inputs, input, curves, transmission, drive, clock } = diagrams;
  const panel = (range, label, last, ySteps) =>
    chart(parent, inputs, range, last ? input.label : "", label, { height: last ? 165 : 145, degrees: input.degrees, flush: true, ySteps });
  const plots = curves.map((curve, i) => {
    const range = family.flatMap((each) => [...each.curves[i].values, ...(each.curves[i].target?.[1] ?? [])]);
    const plot = panel(range, curve.label, !transmission && !drive && i === curves.length - 1);
    plot.line(inputs, curve.values);
    curve.target?.[0].forEach((x, k) => draw(plot.svg, "circle", { fill: "#7d4fb0", cx: plot.x(x), cy: plot.y(curve.target[1][k]), r: 2 }));
    return plot;
  });
  if (drive) {
    const plot = panel(family.flatMap((each) => each.drive?.curves[0].values ?? []), drive.curves[0].label, !transmission);
    plot.line(drive.inputs, drive.curves[0].values);
    plots.push(plot);
  }
  if (transmission) {
    const plot = panel([0, 90], "transmission angle (°)", true, [3, 10]);
    const legend = draw(plot.svg, "text", { x: 544, y: 15, "text-anchor": "end" });
    transmission.curves.forEach((curve, i) => {
      const colour = SERIES[i % SERIES.length];
      plot.line(transmission.inputs, curve.values).style.stroke = colour;
      draw(legend, "tspan", { dx: 8 }, `at ${curve.name.split(".")[0]}`).style.fill = colour;
    });
    plots.push(plot);
  }
  if (clock && plots.length) timeAxis(parent, plots[0].x, inputs, clock);
  const cursors = plots.map((plot) => draw(plot.svg, "line", { class: "cursor", y1: plot.top, y2: plot.bottom }));
  return (at) => {
    const shown = input.degrees && at > inputs.at(-1) + 0.1 ? at % 360 : at; // a picture may show more turns than these
    cursors.forEach((cursor, i) => cursor.setAttribute("transform", `translate(${plots[i].x(shown)})`));
  };
}
{% include "input.js" %}
