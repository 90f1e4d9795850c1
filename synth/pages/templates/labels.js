// Puts each label beside its point, clear of the other labels and points and inside the picture.
// A label is { node, width, side }. It keeps its side while that is free, so that it does not flicker.
function placeLabels(labels, points, pictureWidth, pictureHeight, reserved = []) {
  const height = 16, directions = [[1, -1], [-1, -1], [1, 1], [-1, 1], [1.5, 0], [-1.5, 0], [0, -1.5], [0, 1.5]];
  const sides = [5, 16, 30].flatMap((gap) => directions.map(([x, y]) => [x * gap, y * gap]));
  const shared = (a, b) => Math.max(0, Math.min(a[2], b[2]) - Math.max(a[0], b[0])) * Math.max(0, Math.min(a[3], b[3]) - Math.max(a[1], b[1]));
  const taken = [...reserved, ...points.map(([x, y]) => [x - 5, y - 5, x + 5, y + 5])];
  labels.forEach((label, i) => {
    if (!label.width) return;
    const [x, y] = points[i];
    const boxes = sides.map(([dx, dy]) => {
      const left = x + dx + ((Math.sign(dx) - 1) * label.width) / 2, top = y + dy + ((Math.sign(dy) - 1) * height) / 2;
      return [left, top, left + label.width, top + height];
    });
    const costs = boxes.map((box, side) => {
      const hidden = taken.reduce((sum, other) => sum + shared(box, other), label.width * height - shared(box, [0, 0, pictureWidth, pictureHeight]));
      return 1000 * hidden + side - (side === label.side ? directions.length - 0.5 : 0);
    });
    label.side = costs.indexOf(Math.min(...costs));
    const box = boxes[label.side];
    taken.push(box);
    label.node.setAttribute("x", (box[0] + 1).toFixed(1));
    label.node.setAttribute("y", (box[3] - 3.5).toFixed(1));
  });
}
