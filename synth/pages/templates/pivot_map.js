{% include "pivot_law.js" %}
{% include "pivot_field.js" %}
// Brings pivot_map.html to life. `show` takes a design's data, or null; `move` takes a pivot.
function makePivotMap() {
  const section = byId("pivot-map"), fields = [byId("pivot-x"), byId("pivot-y")];
  const width = 560, height = 440, left = 60, bottom = 40, raysATurn = 24, DEGREES = [1, 3, 4.5, 9];
  const svg = draw(byId("pivot-plane"), "svg", { viewBox: `0 0 ${width} ${height}`, tabindex: 0, role: "application", "aria-label": "δ map; the arrow keys move the pivot" });
  let design, curve, view, own, pivot, handle, rays, beads;

  function viewOf(places) {
    const ends = [0, 1].map((k) => extent(places.map((place) => place[k])));
    const [x, y] = ends.map(([low, high]) => (low + high) / 2), [across, up] = ends.map(([low, high]) => high - low);
    const zoom = 0.88 * Math.min((width - left) / across, (height - bottom) / up), middle = [(width + left) / 2, (height - bottom) / 2];
    return {
      width,
      height,
      grain: 10 ** Math.floor(Math.log10(1 / zoom)), // a round length under a pixel
      pixel: (place) => [middle[0] + zoom * (place[0] - x), middle[1] - zoom * (place[1] - y)],
      place: (pixel) => [x + (pixel[0] - middle[0]) / zoom, y - (pixel[1] - middle[1]) / zoom],
    };
  }

  function drawAxes() {
    const floor = height - bottom, low = view.place([left, floor]), high = view.place([width - 14, 8]);
    draw(svg, "rect", { x: left, width: width - left, height: floor, fill: "#f6f7f9" });
    for (const { value, text } of scaleOf([low[0], high[0]], left, width, { margin: 0 }).ticks) {
      const [x] = view.pixel([value, 0]);
      draw(svg, "line", { class: "grid", x1: x, x2: x, y1: 0, y2: floor });
      draw(svg, "text", { x, y: floor + 16, "text-anchor": "middle" }, text);
    }
    for (const { value, text } of scaleOf([low[1], high[1]], floor, 0, { margin: 0 }).ticks) {
      const [, y] = view.pixel([0, value]);
      draw(svg, "line", { class: "grid", x1: left, x2: width, y1: y, y2: y });
      draw(svg, "text", { x: left - 5, y: y + 4, "text-anchor": "end" }, text);
    }
    draw(svg, "text", { x: (left + width) / 2, y: height - 5, "text-anchor": "middle" }, `pivot_x (${design.unit})`);
    draw(svg, "text", { transform: `translate(11,${floor / 2}) rotate(-90)`, "text-anchor": "middle" }, `pivot_y (${design.unit})`);
  }

  function drawLaws(law) {
    const parent = byId("pivot-laws"), inputs = (shares) => shares.map((share) => design.start + 360 * design.crankTurns * share);
    const labels = ["output angle (°)", ...(law?.turns === 0 ? ["speed (rad/rad)", "acceleration (rad/rad²)"] : ["speed over its mean", "acceleration over the mean speed squared"])];
    parent.replaceChildren();
    labels.forEach((label, k) => {
      // The scale grows by doubling, so that the curve is seen to change and not its axis.
      const usual = [0, ...(own?.curves[k] ?? [])], values = law?.curves[k] ?? [];
      const low = Math.min(...usual), high = Math.max(...usual), span = Math.max(high - low, 1);
      const grown = (excess) => (excess > 0.02 * span ? span * 2 ** Math.max(Math.ceil(Math.log2(excess / span)), -2) : 0);
      const range = [low - grown(low - Math.min(...values)), high + grown(Math.max(...values) - high)], last = k === labels.length - 1;
      const across = (from, to) => scaleOf(inputs([0, 1]), from, to, { margin: 0, steps: DEGREES });
      const up = (from, to) => scaleOf(range, from, to, k ? {} : { steps: DEGREES });
      chartHeading(parent, label);
      const plot = chart(parent, across, up, { height: last ? 140 : 120, xLabel: last ? "input angle (°)" : "", name: label });
      for (const [kind, drawn] of Object.entries({ own, law })) {
        if (drawn) draw(plot.svg, "polyline", { class: kind, points: inputs(drawn.shares).map((at, i) => `${plot.x(at)},${plot.y(drawn.curves[k][i])}`).join(" ") });
      }
    });
  }

  function verdict(law) {
    if (!law) return "On the coupler curve the block runs into the pivot.";
    if (!law.turns) return `Outside the curve the output only rocks, through ${law.swing.toFixed(1)}°.`;
    return `δ = ${law.delta.toFixed(4)}, ε_d = ${law.dynamics.toFixed(4)}` + (law.slowest < -1e-6 ? "; the output backs up" : "");
  }

  function exactness() {
    if (design.leftOut > 1e-5) return "This linkage comes so near a dead position that the page's figures are rough. Check them with synth analyse.";
    const source = "The page works the map and the laws out from a Fourier series of the curve";
    if (!design.exact || !own) return `${source}; synth analyse gives the exact figures.`;
    const gap = Math.max(...[own.delta, own.dynamics].map((value, k) => Math.abs(value - design.exact[k]) / Math.max(design.exact[k], 1)));
    return `${source}. At the design's own pivot, δ and ε_d match synth analyse to ${Math.min(Math.floor(-Math.log10(gap)), 8)} digits; fewer hold right beside the curve.`;
  }

  function move(place, typedIn) {
    pivot = place;
    const law = motionLaw(curve, pivot), at = view.pixel(pivot);
    handle.setAttribute("transform", `translate(${at})`);
    rays.setAttribute("d", beads.map((bead) => `M${at}L${bead}`).join(""));
    fields.forEach((field, k) => { if (field !== typedIn) field.value = +pivot[k].toPrecision(8); });
    byId("pivot-reading").textContent = verdict(law);
    section.classList.toggle("rocks", !law?.turns);
    drawLaws(law);
  }

  function moveToPixel([x, y]) {
    const within = [clamp(x, left, width), clamp(y, 0, height - bottom)];
    move(view.place(within).map((length) => Math.round(length / view.grain) * view.grain));
  }

  function show(newDesign) {
    design = newDesign;
    section.hidden = !design;
    if (!design) return;
    curve = couplerCurve(design);
    own = motionLaw(curve, design.pivot);
    view = viewOf([design.pivot, ...curve.points.map(({ x, y }) => [x, y])]);
    const screw = [0, 0.25, 0.5, 0.75, 1].map((share) => view.pixel(design.pivot.map((start, k) => start + share * design.screw[k])));
    const count = raysATurn * design.crankTurns;
    beads = Array.from({ length: count }, (_, i) => curve.at(i / count)).map(({ x, y }) => view.pixel([x, y]));
    svg.replaceChildren();
    drawAxes();
    drawDeltaField(svg, curve, view, screw);
    rays = svg.insertBefore(draw(svg, "path", { class: "rays" }), svg.querySelector(".curve"));
    for (const [cx, cy] of beads) svg.insertBefore(draw(svg, "circle", { class: "bead", cx, cy, r: 2.5 }), rays.nextSibling);
    draw(svg, "polyline", { class: "screw", points: screw.join(" ") });
    draw(svg, "circle", { class: "joint", cx: screw[0][0], cy: screw[0][1], r: 3.5 });
    handle = draw(svg, "g", { class: "handle" });
    draw(handle, "circle", { r: 15, opacity: 0.22 });
    draw(handle, "circle", { r: 7, stroke: "#fff", "stroke-width": 2 });
    byId("pivot-exactness").textContent = exactness();
    move(design.pivot);
  }

  whileDragged(svg, ({ x, y }) => moveToPixel([x, y]));
  section.addEventListener("keydown", (event) => event.stopPropagation()); // elsewhere the arrows choose a design
  svg.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-3, 0], ArrowRight: [3, 0], ArrowUp: [0, -3], ArrowDown: [0, 3] }[event.key];
    if (!step) return;
    event.preventDefault();
    moveToPixel(view.pixel(pivot).map((at, k) => at + step[k]));
  });
  fields.forEach((field, k) => field.addEventListener("input", () => {
    if (Math.abs(field.valueAsNumber) < 1e12) move(pivot.map((length, i) => (i === k ? field.valueAsNumber : length)), field);
  }));
  byId("pivot-reset").addEventListener("click", () => move(design.pivot));
  return { show, move };
}
