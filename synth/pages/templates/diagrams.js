// Curves against the input, in a stack of panels, with a cursor that reads each curve and can be dragged.
// A panel is { label, curves, range, steps }; a curve is { inputs, values, name, colour, dashed, dots }.

function panelsOf({ inputs, curves, drive, transmission }) {
  const panel = (inputs, { label, values, target }) => ({
    label,
    curves: [{ inputs, values, dots: target }],
    range: extent([...values, ...(target?.[1] ?? [])]),
  });
  const panels = curves.map((curve) => panel(inputs, curve));
  if (drive) panels.push(panel(drive.inputs, drive.curves[0]));
  if (transmission) {
    const angles = transmission.curves.map(({ name, values }, i) => (
      { inputs: transmission.inputs, values, name: `at ${name.split(".")[0]}`, colour: SERIES[i % SERIES.length] }
    ));
    panels.push({ label: "transmission angle (°)", curves: angles, range: [0, 90], steps: [3] });
  }
  return panels;
}

// Undefined beyond the curve's ends.
function valueAt({ inputs, values }, at) {
  const slack = 1e-3 * (inputs.at(-1) - inputs[0]); // a scene's inputs are rounded more coarsely
  if (at < inputs[0] - slack || at > inputs.at(-1) + slack) return undefined;
  const next = inputs.findIndex((input) => input > at);
  if (next <= 0) return values.at(next);
  const share = (at - inputs[next - 1]) / (inputs[next] - inputs[next - 1]);
  return values[next - 1] + share * (values[next] - values[next - 1]);
}

// To about a thousandth of the curve's range, which is as closely as its samples follow it.
function readingOf(value, [low, high]) {
  if (value === undefined) return "-";
  if (isFlat(low, high)) return String(+(+value.toFixed(12)).toPrecision(5));
  const places = 3 - Math.round(Math.log10(high - low));
  const rounded = Math.round(value * 10 ** places) / 10 ** places;
  return rounded.toFixed(clamp(places, 0, 12)).replace(/^-(?=[0.]*$)/, "");
}

// Returns a function that reads the curve at an input.
function drawCurve({ svg, x, y }, heading, curve) {
  const { inputs, values, name, colour = SERIES[0], dashed, dots } = curve, range = extent(values);
  const points = inputs.map((at, i) => `${x(at).toFixed(1)},${y(values[i]).toFixed(1)}`).join(" ");
  draw(svg, "polyline", { class: dashed ? "series dashed" : "series", points }).style.stroke = colour;
  dots?.[0].forEach((at, k) => draw(svg, "circle", { fill: SERIES[4], cx: x(at), cy: y(dots[1][k]), r: 2 }));
  const marker = draw(svg, "circle", { fill: colour, r: 3.5 });
  const reading = addElement(heading, "span", { className: "reading", textContent: name ?? "" });
  const number = addElement(reading, "span", { className: "value" });
  reading.style.color = colour;
  return (at) => {
    const value = valueAt(curve, at);
    number.textContent = readingOf(value, range);
    marker.style.display = value === undefined ? "none" : "";
    if (value !== undefined) marker.setAttribute("transform", `translate(${x(at)},${y(value)})`);
  };
}

// A second scale under the diagrams.
function timeAxis(parent, x, ends, [origin, inputsASecond]) {
  const svg = draw(parent, "svg", { viewBox: `0 0 ${CHART_WIDTH} 46`, role: "group", "aria-label": "time" });
  const [left, right] = ends.map(x), times = ends.map((at) => (at - origin) / inputsASecond);
  draw(svg, "line", { class: "rail", x1: left, x2: right, y1: 4, y2: 4 });
  for (const { value, text } of scaleOf(times, left, right, { margin: 1e-4 }).ticks) {
    const at = x(origin + value * inputsASecond);
    draw(svg, "line", { class: "rail", x1: at, x2: at, y1: 4, y2: 9 });
    draw(svg, "text", { class: "x-tick", x: at, y: 23, "text-anchor": "middle" }, text);
  }
  draw(svg, "text", { x: (left + right) / 2, y: 41, "text-anchor": "middle" }, "time (s)");
}

// Returns a function that moves the cursor to an input. Dragging calls that function's `onDrag`, which a viewer replaces.
function showPanels(parent, panels, input, { clock, height = 142 } = {}) {
  parent.replaceChildren();
  const ends = extent(panels.flatMap((panel) => panel.curves.flatMap((curve) => extent(curve.inputs))));
  const across = (from, to) => scaleOf(ends, from, to, { margin: 0, steps: input.degrees ? [1, 3, 4.5, 9] : undefined });
  const step = inputStep(ends[1] - ends[0], input.degrees), readers = [];
  const moveCursor = (at) => {
    const shown = input.degrees && at > ends[1] + 0.1 ? at % 360 : at; // a picture may show more turns than these
    for (const read of readers) read(shown);
  };
  moveCursor.onDrag = moveCursor;
  if (!panels.length) return moveCursor;

  const place = addElement(chartHeading(parent, input.label), "span", { className: "value place" });
  readers.push((at) => (place.textContent = +at.toPrecision(7)));
  panels.forEach(({ label, curves, range, steps }, i) => {
    const last = i === panels.length - 1, heading = chartHeading(parent, label);
    const up = (from, to) => scaleOf(range, from, to, { steps });
    const plot = chart(parent, across, up, { name: label, xLabel: last ? input.label : "", height: height + (last ? 20 : 0) });
    const cursor = draw(plot.svg, "line", { class: "cursor", y1: plot.top, y2: plot.bottom });
    readers.push((at) => cursor.setAttribute("transform", `translate(${plot.x(clamp(at, ...ends))})`));
    readers.push(...curves.map((curve) => drawCurve(plot, heading, curve)));
    plot.svg.classList.add("draggable");
    whileDragged(plot.svg, ({ x }) => moveCursor.onDrag(clamp(+(Math.round(plot.x.valueAt(x) / step) * step).toPrecision(10), ...ends)));
    if (last && clock) timeAxis(parent, plot.x, ends, clock);
  });
  return moveCursor;
}

// `family` shares its scales, so that changes show.
function showDiagrams(parent, diagrams, family = [diagrams]) {
  parent.parentElement.hidden = !diagrams.curves.length;
  const panels = diagrams.curves.length ? panelsOf(diagrams) : [], kin = family.flatMap(panelsOf);
  for (const panel of panels) {
    panel.range = extent([panel, ...kin].filter((each) => each.label === panel.label).flatMap((each) => each.range));
  }
  return showPanels(parent, panels, diagrams.input, { clock: diagrams.clock });
}
