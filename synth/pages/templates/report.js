const play = makeViewer(byId("viewer")), pivotMap = makePivotMap();
const front = byId("front") && makeFront(choose), compare = front && makeComparison();
let current, pinned = [];

function choose(index) {
  const design = data.designs[index];
  if (!design) return;
  current = index;
  if (front) showPins();
  byId("chosen").textContent = `Row ${design.row}` + (design.structure ? `: ${design.structure}` : "") + (index === data.knee ? ", recommended" : "");
  byId("caution").textContent = design.caution;
  byId("caution").hidden = !design.caution || index === data.knee; // that one heads the page
  byId("command").textContent = design.command;
  fillTable(byId("dimensions"), design.dimensions);
  if (byId("machine")) fillTable(byId("machine"), design.machine);
  fillTable(byId("metrics"), design.metrics);
  play(design.scene, showDiagrams(byId("diagrams"), design.diagrams));
  pivotMap.show(design.pivotMap);
}

function showPins() {
  const rows = pinned.map((index) => data.designs[index].row);
  byId("pin").textContent = pinned.includes(current) ? "Unpin" : "Pin to compare";
  byId("pins").textContent = ["", `Row ${rows[0]} is pinned. Choose another design and pin it too.`, `Rows ${rows.join(" and ")} are compared below.`][rows.length];
  byId("unpin").hidden = !rows.length;
  front.show(current, pinned);
}

function pin(indices) {
  pinned = indices;
  compare(pinned.map((index) => data.designs[index]));
  showPins();
}

function showConvergence({ thousands, values, label }) {
  if (!values.length) return;
  const panel = { label, curves: [{ inputs: thousands, values, dots: [thousands, values] }], range: extent(values) };
  const moveCursor = showPanels(byId("convergence"), [panel], { label: "evaluations (thousands)" }, { height: 290 });
  // Nothing is known between two records.
  moveCursor.onDrag = (at) => moveCursor(thousands.reduce((a, b) => (Math.abs(b - at) < Math.abs(a - at) ? b : a)));
  moveCursor(thousands.at(-1));
}

if (front) {
  // A third pin takes the second's place, so that one design can be held against many.
  byId("pin").addEventListener("click", () => pin(pinned.includes(current) ? pinned.filter((index) => index !== current) : [...pinned.slice(0, 1), current]));
  byId("unpin").addEventListener("click", () => pin([]));
  byId("recommended").addEventListener("click", () => choose(data.knee));
  document.addEventListener("keydown", (event) => {
    const side = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (side && !event.target.matches("input, select")) choose(front.neighbour(side));
  });
}
for (const card of document.querySelectorAll("#structures [data-index]")) {
  const index = Number(card.dataset.index);
  makeViewer(card.querySelector(".viewer"))(data.designs[index].scene, () => {});
  card.querySelector(":scope > button").addEventListener("click", () => {
    choose(index);
    byId("chosen").scrollIntoView();
  });
}
showConvergence(data.convergence);
choose(data.knee);
