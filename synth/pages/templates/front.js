// The front as points and as parallel coordinates. Each plot returns a function that restyles it for a
// state: { colours, passing, chosen, pinned }.

function markDesign(node, index, choose) {
  draw(node, "title", {}, `row ${data.designs[index].row}`);
  node.addEventListener("click", () => choose(index));
  return node;
}

function styleMarks(marks, property, { colours, passing, chosen }) {
  marks.forEach((node, index) => {
    node.style[property] = colours[index];
    node.classList.toggle("excluded", !passing[index]);
    node.classList.toggle("chosen", index === chosen);
  });
}

function scatter(parent, across, up, height, choose) {
  parent.replaceChildren();
  chartHeading(parent, up.label);
  const { svg, x, y } = chart(parent, scaleFor(across), scaleFor(up), { height, xLabel: across.label, name: up.label });
  const placeOf = (index) => ({ cx: x(across.values[index]), cy: y(up.values[index]) }), marks = new Map();
  data.designs.forEach((_, index) => {
    if (across.values[index] === null || up.values[index] === null) return;
    marks.set(index, markDesign(draw(svg, "circle", { class: "point", r: 4, ...placeOf(index) }), index, choose));
  });
  const lacking = data.designs.length - marks.size, rings = draw(svg, "g", { class: "rings" });
  if (lacking) addElement(parent, "p", { className: "note", textContent: `Not drawn, for lack of a value on these axes: ${lacking}.` });
  return (state) => {
    styleMarks(marks, "fill", state);
    rings.replaceChildren();
    const ring = (index, r, stroke) => marks.has(index) && draw(rings, "circle", { r, stroke, ...placeOf(index) });
    state.pinned.forEach((index, k) => ring(index, 10, PIN_COLOURS[k]));
    ring(state.chosen, 6.5, "#22303c");
  };
}

// Dragging along an axis sets that column's filter.
function parallelAxis(svg, column, x, y, [top, bottom], filters) {
  const range = draw(svg, "rect", { class: "brushed", x: x - 5, width: 10 });
  draw(svg, "line", { class: "rail", x1: x, x2: x, y1: top, y2: bottom });
  for (const { value, text } of y.ticks) {
    draw(svg, "line", { class: "rail", x1: x - 4, x2: x, y1: y(value), y2: y(value) });
    draw(svg, "text", { class: "y-tick", x: x - 7, y: y(value) + 4, "text-anchor": "end" }, text);
  }
  if (!column.words) {
    const grip = draw(svg, "rect", { class: "grip", x: x - 8, width: 16, y: top, height: bottom - top });
    const rounded = (pixel) => +readingOf(y.valueAt(pixel), [y.valueAt(bottom), y.valueAt(top)]);
    whileDragged(grip, (place, start) => Math.abs(place.y - start.y) > 3 && filters.setBounds(column, extent([start.y, place.y].map(rounded))));
  }
  return () => {
    const [low, high] = filters.boundsOf(column)?.map((bound) => clamp(y(bound), top, bottom)) ?? [0, 0];
    range.setAttribute("y", high);
    range.setAttribute("height", Math.max(low - high, 0));
  };
}

function parallelCoordinates(parent, columns, filters, choose) {
  const top = 10, bottom = 215, scales = columns.map((column) => scaleFor(column)(bottom, top));
  const band = Math.max(CHART_WIDTH / columns.length, ...scales.map((scale) => (widthOf(scale.ticks) + 10) / 0.7));
  const x = (k) => (k + 0.7) * band; // off centre, as the ticks stand to the left
  const names = addElement(parent, "div", { className: "axis-names" });
  for (const { label } of columns) { // a long name breaks after an underscore
    addElement(names, "b").append(...label.split(/(?<=_)/).flatMap((piece) => [piece, document.createElement("wbr")]));
  }
  const svg = draw(parent, "svg", { id: "parallel", viewBox: `0 0 ${band * columns.length} 225`, role: "group", "aria-label": "parallel coordinates" });
  const threads = draw(svg, "g");
  const marks = data.designs.map((_, index) => {
    const points = columns.flatMap(({ values }, k) => (values[index] === null ? [] : `${x(k)},${scales[k](values[index])}`));
    return markDesign(draw(threads, "polyline", { class: "thread", points: points.join(" ") }), index, choose);
  });
  const axes = columns.map((column, k) => parallelAxis(svg, column, x(k), scales[k], [top, bottom], filters));
  return (state) => {
    styleMarks(marks, "stroke", state);
    marks[state.chosen].style.stroke = "#22303c";
    threads.append(marks[state.chosen]);
    for (const showRange of axes) showRange();
  };
}

// The plots with their controls. `show` takes the chosen design and the pinned ones.
function makeFront(choose) {
  const selects = ["across", "up", "colour"].map(byId), [across, up, colour] = selects;
  const filters = makeFilters(byId("filters"), byId("add-filter"), restyle);
  const objectives = data.objectives.map(columnNamed), many = objectives.length > 2;
  const styleThreads = many ? parallelCoordinates(byId("threads"), objectives, filters, choose) : () => {};
  const state = { chosen: data.knee, pinned: [] };
  let stylePoints;

  function restyle() {
    state.passing = data.designs.map((_, index) => filters.passes(index));
    const count = state.passing.filter(Boolean).length;
    byId("passing").textContent = `${count} of ${data.designs.length} designs` + (count ? "" : ": widen a filter, or remove it");
    stylePoints(state);
    styleThreads(state);
  }

  function redraw() {
    state.colours = coloursOf(byId("legend"), columnNamed(colour.value));
    stylePoints = scatter(byId("front"), columnNamed(across.value), columnNamed(up.value), many ? 260 : 380, choose);
    restyle();
  }

  const others = data.columns.filter((column) => !objectives.includes(column) && column.name !== "structure" && new Set(column.values).size > 1);
  const firstChoice = [...objectives, ...others, ...objectives].slice(0, 2).concat(columnNamed("structure") ?? objectives[2]);
  selects.forEach((select, k) => {
    offerColumns(select, select === colour && "none");
    select.value = firstChoice[k]?.name ?? "";
    select.addEventListener("change", redraw);
  });
  redraw();
  return {
    show(chosen, pinned) {
      Object.assign(state, { chosen, pinned });
      restyle();
    },
    // The next design that passes the filters, to the left (-1) or right (1) in the plot.
    neighbour(side) {
      const { values, words } = columnNamed(across.value), rank = (index) => (words ? words.indexOf(values[index]) : values[index]);
      const order = [...values.keys()].filter((index) => index === state.chosen || (state.passing[index] && values[index] !== null));
      order.sort((a, b) => rank(a) - rank(b));
      return order[order.indexOf(state.chosen) + side];
    },
  };
}
