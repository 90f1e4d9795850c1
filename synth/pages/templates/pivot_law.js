// The motion of a slotted link about any pivot, driven by a block that runs round a coupler curve.
// A place in the cycle is a share from 0 to 1. Rates are for each radian of the crank.
function couplerCurve({ centre, step, ahead, back, crankTurns }) {
  function at(share) {
    const point = { share, x: centre[0], y: centre[1], vx: 0, vy: 0, ax: 0, ay: 0 };
    for (const [terms, sense] of [[ahead, 1], [back, -1]]) {
      const turnCos = Math.cos(2 * Math.PI * share), turnSin = sense * Math.sin(2 * Math.PI * share);
      let cos = 1, sin = 0;
      for (let i = 0; i < terms.length; i += 2) {
        [cos, sin] = [cos * turnCos - sin * turnSin, cos * turnSin + sin * turnCos];
        const k = sense * (i / 2 + 1), rate = k / crankTurns, size = step / (k * k);
        const x = size * (terms[i] * cos - terms[i + 1] * sin), y = size * (terms[i] * sin + terms[i + 1] * cos);
        point.x += x;
        point.y += y;
        point.vx -= rate * y;
        point.vy += rate * x;
        point.ax -= rate * rate * x;
        point.ay -= rate * rate * y;
      }
    }
    return point;
  }
  const count = 720 * Math.min(crankTurns, 4);
  return { at, crankTurns, points: Array.from({ length: count + 1 }, (_, i) => at(i / count)) };
}

// With w from the pivot to the block, the link's speed is Im(w′/w).
function linkAt({ share, x, y, vx, vy, ax, ay }, [pivotX, pivotY]) {
  const dx = x - pivotX, dy = y - pivotY, square = dx * dx + dy * dy;
  const speed = (dx * vy - dy * vx) / square;
  const acceleration = (dx * ay - dy * ax - 2 * speed * (dx * vx + dy * vy)) / square;
  return { share, x, y, reach: Math.sqrt(square), angle: Math.atan2(dy, dx), speed, acceleration };
}

// Null if the pivot lies on the curve. `turns` is 0 for an output that only rocks.
function motionLaw(curve, pivot) {
  const link = (share) => linkAt(curve.at(share), pivot), rows = [linkAt(curve.points[0], pivot)];
  const ahead = curve.points.slice(1).map((point) => linkAt(point, pivot)).reverse();
  while (ahead.length) {
    const last = rows.at(-1), next = ahead.at(-1);
    if (Math.hypot(next.x - last.x, next.y - last.y) < 0.05 * Math.min(last.reach, next.reach) || (next.x === last.x && next.y === last.y)) {
      next.angle -= 2 * Math.PI * Math.round((next.angle - last.angle) / (2 * Math.PI));
      rows.push(ahead.pop());
    } else if (next.share - last.share < 1e-8) return null;
    else ahead.push(link((last.share + next.share) / 2)); // near the pivot the link whips round
  }

  function greatest(value) {
    const values = rows.map(value), last = rows.length - 1;
    const before = (i) => (i ? rows[i - 1].share : rows[last - 1].share - 1);
    const peaks = [...Array(last).keys()].filter((i) => values[i] >= values[i ? i - 1 : last - 1] && values[i] >= values[i + 1]);
    const tops = peaks.sort((a, b) => values[b] - values[a]).slice(0, 3).map((i) => {
      let low = before(i), high = rows[i + 1].share;
      for (let k = 0; k < 24; k++) {
        const third = (high - low) / 3;
        if (value(link(low + third)) < value(link(high - third))) low += third;
        else high -= third;
      }
      return value(link((low + high) / 2));
    });
    return Math.max(values[0], ...tops);
  }

  const turns = Math.round((rows.at(-1).angle - rows[0].angle) / (2 * Math.PI)) / curve.crankTurns, mean = turns || 1;
  const fastest = greatest((row) => row.speed / mean), slowest = -greatest((row) => -row.speed / mean);
  const angles = rows.map((row) => ((row.angle - rows[0].angle) * 180) / Math.PI);
  return {
    turns,
    slowest,
    delta: fastest - slowest,
    dynamics: greatest((row) => Math.abs(row.acceleration)) / mean ** 2,
    swing: Math.max(...angles) - Math.min(...angles),
    shares: rows.map((row) => row.share),
    curves: [angles, rows.map((row) => row.speed / mean), rows.map((row) => row.acceleration / mean ** 2)],
  };
}

// δ for pivots at one height, from the sampled points alone, which is close enough to draw; Infinity where the output rocks.
function roughDeltas({ points, crankTurns }, xs, y) {
  const crossings = [], stride = (4 * Math.PI * crankTurns) / (points.length - 1);
  for (let i = 1; i < points.length; i++) {
    const from = points[i - 1], to = points[i];
    if (from.y > y !== to.y > y) crossings.push([from.x + ((y - from.y) * (to.x - from.x)) / (to.y - from.y), Math.sign(to.y - from.y)]);
  }
  return xs.map((x) => {
    const winding = crossings.reduce((sum, crossing) => sum + (crossing[0] > x ? crossing[1] : 0), 0);
    if (!winding) return Infinity;
    let low = Infinity, high = -Infinity;
    for (let i = 0; i < points.length; i += 2) {
      const { x: blockX, y: blockY, vx, vy } = points[i], dx = blockX - x, dy = blockY - y, square = dx * dx + dy * dy;
      if (square < (vx * vx + vy * vy) * stride * stride) return Infinity; // so near the curve, the peak falls between samples
      const speed = (dx * vy - dy * vx) / square;
      if (speed < low) low = speed;
      if (speed > high) high = speed;
    }
    return ((high - low) * crankTurns) / Math.abs(winding);
  });
}
