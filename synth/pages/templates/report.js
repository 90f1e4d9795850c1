const play = makeViewer(byId("viewer"));
const marks = data.designs.map(() => []);
let current;

function choose(index) {
  const design = data.designs[index];
  if (!design) return;
  current = index;
  marks.forEach((nodes, i) => nodes.forEach((node) => node.classList.toggle("chosen", i === index)));
  byId("chosen").textContent = `Row ${design.row}` + (index === data.knee ? ", recommended" : "");
  byId("caution").textContent = design.caution;
  byId("caution").hidden = !design.caution || index === data.knee; // that one heads the page
  byId("command").textContent = design.command;
  fillTable(byId("dimensions"), design.dimensions);
  if (byId("machine")) fillTable(byId("machine"), design.machine);
  fillTable(byId("metrics"), design.metrics);
  play(design.scene, showDiagrams(byId("diagrams"), design.diagrams));
}

function mark(node, index) {
  draw(node, "title", {}, `row ${data.designs[index].row}`);
  node.addEventListener("click", () => choose(index));
  marks[index].push(node);
}

function scatter(parent, [across, up], height) {
  const plot = chart(parent, across.values, up.values, across.label, up.label, { height });
  across.values.forEach((x, i) => mark(draw(plot.svg, "circle", { class: "point", cx: plot.x(x), cy: plot.y(up.values[i]), r: 3.5 }), i));
}

function parallelCoordinates(parent, columns) {
  const svg = draw(parent, "svg", { id: "parallel", viewBox: "0 0 560 260", role: "group", "aria-label": "parallel coordinates" });
  const x = (k) => 80 + (k * 400) / (columns.length - 1);
  const scales = columns.map((column) => scaleOf(column.values, 245, 45));
  data.designs.forEach((_, i) => {
    const points = columns.map((column, k) => `${x(k)},${scales[k](column.values[i])}`).join(" ");
    mark(draw(svg, "polyline", { class: "thread", points }), i);
  });
  columns.forEach((column, k) => {
    draw(svg, "line", { class: "rail", x1: x(k), x2: x(k), y1: 45, y2: 245 });
    draw(svg, "text", { x: x(k), y: columns.length > 3 && k % 2 ? 16 : 34, "text-anchor": "middle", "font-weight": 600 }, column.label);
    const side = k ? { dx: 6 } : { dx: -6, "text-anchor": "end" };
    for (const tick of scales[k].ticks) draw(svg, "text", { x: x(k), y: scales[k](tick) + 4, ...side }, tick);
  });
}

const columnsOf = (names) => names.map((name) => data.columns[name]);
const many = data.objectives.length > 2 && data.pairs.length;
if (data.pairs.length) scatter(byId("front"), columnsOf(data.pairs[0]), many ? 240 : 420);
if (many) parallelCoordinates(byId("front"), columnsOf(data.objectives));
document.addEventListener("keydown", (event) => {
  const move = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (move) choose(current + move);
});
const { thousands, values, label } = data.convergence;
const progress = chart(byId("convergence"), [0, ...thousands], values, "evaluations (thousands)", label);
progress.line(thousands, values);
thousands.forEach((x, i) => draw(progress.svg, "circle", { class: "series", cx: progress.x(x), cy: progress.y(values[i]), r: 1.5 }));
choose(data.knee);
