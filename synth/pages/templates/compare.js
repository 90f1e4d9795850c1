// Two pinned designs: their drawings to one scale and at one input, their curves overlaid, and their numbers.
const PIN_COLOURS = [SERIES[0], SERIES[1]];

function toOneScale(scenes) {
  const half = scenes[0].half.map((_, axis) => Math.max(...scenes.map((scene) => scene.half[axis] * scene.size)));
  return scenes.map((scene) => ({ ...scene, half: half.map((length) => length / scene.size) }));
}

function overlaidPanels(designs) {
  const merged = new Map();
  designs.forEach(({ row, diagrams }, k) => {
    for (const { label, curves, range } of panelsOf(diagrams)) {
      const panel = merged.get(label) ?? { label, curves: [], range };
      panel.curves.push(...curves.map((curve) => ({ ...curve, name: `row ${row}`, colour: PIN_COLOURS[k], dashed: k === 1 })));
      merged.set(label, { ...panel, range: extent([...panel.range, ...range]) });
    }
  });
  return [...merged.values()];
}

// Blank unless both are numbers, and they differ in the digits that a table shows.
function changeBetween(first, second) {
  const change = Number(second) - Number(first);
  if (!Number.isFinite(change) || Math.abs(change) <= 1e-7 * Math.abs(first) + 1e-12) return "";
  return (change > 0 ? "+" : "") + +change.toPrecision(4);
}

function comparedRows(designs, part) {
  const tables = designs.map((design) => new Map(design[part].map(([name, value]) => [name, value])));
  const units = new Map(designs.flatMap((design) => design[part].map(([name, , unit]) => [name, unit])));
  const brief = (text = "-") => (/^-?\d+\.\d{7,}/.test(text) && Number.isFinite(+text) ? String(+(+text).toPrecision(7)) : text);
  return [...units].map(([name, unit]) => {
    const values = tables.map((table) => table.get(name));
    return [name, ...values.map((value) => brief(value)), changeBetween(...values), unit ?? ""];
  });
}

function fillComparison(table, designs) {
  fillTable(table, ["dimensions", "machine", "metrics"].flatMap((part) => comparedRows(designs, part)));
  const head = table.createTHead().insertRow();
  for (const textContent of ["", ...designs.map(({ row }) => `row ${row}`), "change", ""]) addElement(head, "th", { textContent });
}

function makeComparison() {
  const viewers = [0, 1].map((k) => makeViewer(byId(`pinned-${k}`)));
  let busy = false; // moving one viewer moves the other, which must not answer
  const alone = (action) => {
    if (busy) return;
    busy = true;
    action();
    busy = false;
  };
  return (designs) => {
    byId("comparison").hidden = designs.length < 2;
    if (designs.length < 2) return;
    const moveCursor = showPanels(byId("compared-curves"), overlaidPanels(designs), designs[0].diagrams.input);
    const moveAll = (at, leader) => alone(() => {
      for (const listener of listeners) if (listener !== leader) listener.onDrag(at);
      moveCursor(at);
    });
    const listeners = designs.map((_, k) => (at) => moveAll(at, listeners[k]));
    moveCursor.onDrag = moveAll;
    alone(() => toOneScale(designs.map((design) => design.scene)).forEach((scene, k) => viewers[k](scene, listeners[k])));
    moveAll(designs[0].scene.inputs[0]);
    designs.forEach(({ row, caution }, k) => {
      byId(`pinned-${k}-name`).textContent = `Row ${row}`;
      byId(`pinned-${k}-name`).style.color = PIN_COLOURS[k];
      Object.assign(byId(`pinned-${k}-caution`), { textContent: caution, hidden: !caution });
    });
    fillComparison(byId("compared-numbers"), designs);
  };
}
