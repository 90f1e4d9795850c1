// Draws δ inside a coupler curve, as a shade and isolines. `view` converts between lengths and pixels.
function drawDeltaField(svg, curve, view, keepClear) {
  const cell = 4, columns = Math.ceil(view.width / cell) + 1, rows = Math.ceil(view.height / cell) + 1;
  const evenness = (delta) => 1 / (1 + delta); // falls smoothly to 0 at the curve, where δ soars
  const xs = Array.from({ length: columns }, (_, i) => view.place([i * cell, 0])[0]);
  const field = Array.from({ length: rows }, (_, j) => roughDeltas(curve, xs, view.place([0, j * cell])[1]).map(evenness));
  const best = Math.max(...field.map((row) => Math.max(...row)));
  const outline = curve.points.map(({ x, y }) => view.pixel([x, y])).join(" ");

  const canvas = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  const image = new ImageData(columns, rows), dark = [84, 148, 204], light = [250, 253, 255];
  field.flat().forEach((value, i) => {
    for (let c = 0; c < 3; c++) image.data[4 * i + c] = dark[c] + ((light[c] - dark[c]) * value) / (best || 1);
    image.data[4 * i + 3] = 255;
  });
  canvas.getContext("2d", { willReadFrequently: true }).putImageData(image, 0, 0);
  draw(draw(svg, "clipPath", { id: "inside-curve" }), "polygon", { points: outline });
  const inside = draw(svg, "g", { "clip-path": "url(#inside-curve)" });
  draw(inside, "image", { href: canvas.toDataURL(), x: -cell / 2, y: -cell / 2, width: columns * cell, height: rows * cell });

  function isoline(level) {
    const pieces = [];
    for (let j = 0; j + 1 < rows; j++) {
      for (let i = 0; i + 1 < columns; i++) {
        const above = (field[j][i] > level) + (field[j][i + 1] > level) + (field[j + 1][i] > level) + (field[j + 1][i + 1] > level);
        if (above % 4 === 0) continue;
        const corners = [[i, j], [i + 1, j], [i + 1, j + 1], [i, j + 1]];
        const cuts = corners.flatMap(([x, y], k) => {
          const [toX, toY] = corners[(k + 1) % 4], from = field[y][x] - level, to = field[toY][toX] - level, share = from / (from - to);
          return from > 0 === to > 0 ? [] : [[(x + share * (toX - x)) * cell, (y + share * (toY - y)) * cell]];
        });
        while (cuts.length) pieces.push(cuts.splice(0, 2));
      }
    }
    return pieces;
  }

  const levels = [0.5, 1, 1.5, 2, 3, 4, 6, 10, 15, 25, 40].filter((delta) => evenness(delta) < best && evenness(delta) > 0.22 * best);
  const taken = [...keepClear];
  for (const delta of levels) {
    const pieces = isoline(evenness(delta));
    draw(inside, "path", { class: "isoline", "data-delta": delta, d: pieces.map(([from, to]) => `M${from}L${to}`).join("") });
    const room = ([x, y]) => Math.min(...taken.map((other) => Math.hypot(x - other[0], y - other[1])));
    const spot = pieces.map(([from]) => from).reduce((a, b) => (room(b) > room(a) ? b : a), taken[0]);
    if (room(spot) < 24) continue;
    taken.push(spot);
    draw(svg, "text", { class: "halo", x: spot[0], y: spot[1] + 4, "text-anchor": "middle" }, delta);
  }
  svg.insertBefore(draw(svg, "polyline", { class: "curve", points: outline }), inside.nextSibling);
}
