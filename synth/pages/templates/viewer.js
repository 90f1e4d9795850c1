{% include "labels.js" %}
// Plays frames that Python computed. A spatial scene is only projected here, and turns when dragged.
function makeViewer(parent) {
  const width = 560, height = 420;
  const svg = draw(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "the mechanism moving" });
  const button = parent.appendChild(document.createElement("button"));
  const caption = parent.appendChild(document.createElement("span"));
  const slider = inputSlider(parent, hold);
  let held; // the input that the user dragged to, which may lie between two frames
  let scene, onFrame, painters = [], labels = [], compass, step = 0;
  const firstView = [-0.56, 0.42];
  let [yaw, pitch] = firstView, grabbed;
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;

  function zoomOf({ axes, half: [w, h, depth] }) {
    return axes === 3 ? (0.5 * height) / Math.hypot(w, h, depth) : 0.45 * Math.min(width / (w || 1), height / (h || 1));
  }

  function project(flat, zoom = zoomOf(scene), [left, top] = [width / 2, height / 2]) {
    const points = [];
    for (let i = 0; i < flat.length; i += scene.axes) {
      let [x, y, z] = flat.slice(i, i + scene.axes);
      if (scene.axes === 3) {
        const depth = x * Math.sin(yaw) + y * Math.cos(yaw);
        [x, y] = [x * Math.cos(yaw) - y * Math.sin(yaw), z * Math.cos(pitch) + depth * Math.sin(pitch)];
      }
      points.push([(left + zoom * x).toFixed(1), (top - zoom * y).toFixed(1)]);
    }
    return points;
  }

  function paint() {
    const count = scene.inputs.length, turn = step % (scene.closed ? count : 2 * count - 2);
    const played = turn < count ? turn : 2 * count - 2 - turn; // an open sweep plays back again
    const frame = held === undefined ? played : frameAt(scene, held), at = held ?? scene.inputs[frame];
    for (const [frames, place] of painters) place(project(pointsAt(frames, frame)), frame);
    arrangeLabels(scene.joints.map(({ frames }) => project(pointsAt(frames, frame))[0].map(Number)));
    caption.textContent = " " + (scene.poses[Math.round(frame) % count] ?? `${scene.input.name} ${at}${scene.input.suffix}`) + (scene.axes === 3 ? "; drag to turn, double-click to turn back" : "");
    button.textContent = playing ? "Pause" : "Play";
    slider.show(scene, at);
    onFrame(at);
  }

  function arrangeLabels(points) {
    if (compass) {
      const origin = [42, height - 42], ends = (length) => project([1, 0, 0, 0, 1, 0, 0, 0, 1], length, origin);
      compass.arms.setAttribute("d", ends(24).map((end) => `M${origin}L${end}`).join(""));
      ends(33).forEach((end, k) => compass.names[k].setAttribute("transform", `translate(${end})`));
    }
    for (const label of labels) label.width ||= label.node.getComputedTextLength(); // 0 while the viewer is hidden
    placeLabels(labels, points, width, height, scene.key ? [[0, 0, 8 + LETTER_WIDTH * scene.key.length, 22]] : []);
  }

  function drawCompass() {
    const arms = draw(svg, "path", { class: "rail" });
    return { arms, names: [..."xyz"].map((name) => draw(svg, "text", { y: 4, "text-anchor": "middle" }, name)) };
  }

  function drawLabel({ name }) {
    const halo = { stroke: "#fff", "stroke-width": 3, "stroke-linejoin": "round", "paint-order": "stroke" };
    return { node: draw(svg, "text", { class: "joint-name", "font-weight": 600, ...halo }, name), width: 0 };
  }

  function hold(input) {
    [held, playing] = [withinSweep(scene, input), false];
    step = Math.round(frameAt(scene, held));
    paint();
  }

  function shapePainter({ kind, label, frames }) {
    if (kind === "target") {
      const dots = draw(svg, "path", { class: kind, "stroke-linecap": "round" });
      return [frames, (points) => dots.setAttribute("d", points.map((point) => `M${point}h0`).join(""))];
    }
    const line = draw(svg, "polyline", { class: kind });
    if (label) draw(line, "title", {}, kind === "pose" ? `pose ${label}` : label);
    return [frames, (points) => line.setAttribute("points", points.join(" "))];
  }

  function partPainter({ name, path, fill, frames, turns }) {
    const part = draw(svg, "path", { class: "part", d: path, fill }), zoom = zoomOf(scene);
    draw(part, "title", {}, name);
    return [frames, ([origin], frame) => part.setAttribute("transform", `translate(${origin}) scale(${zoom},${-zoom}) rotate(${turnAt(turns, frame)})`)];
  }

  function jointPainter({ ground, frames }) {
    const group = draw(svg, "g");
    if (!scene.parts.length) draw(group, "circle", { class: ground ? "joint ground" : "joint", r: 4.5 });
    return [frames, ([point]) => group.setAttribute("transform", `translate(${point})`)];
  }

  button.addEventListener("click", () => { playing = !playing; held = undefined; paint(); });
  svg.style.userSelect = "none";
  whileDragged(svg, (place, start) => {
    if (scene.axes !== 3) return;
    if (place === start) grabbed = [yaw, pitch];
    yaw = grabbed[0] + (place.x - start.x) / 120;
    pitch = clamp(grabbed[1] + (place.y - start.y) / 120, -Math.PI / 2, Math.PI / 2);
    paint();
  });
  svg.addEventListener("dblclick", () => { [yaw, pitch] = firstView; paint(); });
  setInterval(() => { if (playing && scene) { step++; paint(); } }, 70);

  return (newScene, newOnFrame) => {
    [scene, onFrame] = [newScene, newOnFrame];
    onFrame.onDrag = hold;
    if (held !== undefined) held = withinSweep(scene, held);
    svg.replaceChildren();
    svg.classList.toggle("turnable", scene.axes === 3);
    const behind = (shape) => (["surface", "plate", "profile"].includes(shape.kind) ? 0 : 1);
    const shapes = [...scene.shapes].sort((a, b) => behind(a) - behind(b));
    const isRegion = (shape) => ["room", "obstacle"].includes(shape.kind);
    const regions = shapes.filter(isRegion).map(shapePainter);
    painters = [...regions, ...scene.parts.map(partPainter), ...shapes.filter((shape) => !isRegion(shape)).map(shapePainter), ...scene.joints.map(jointPainter)];
    labels = scene.joints.map(drawLabel);
    compass = scene.axes === 3 && drawCompass();
    if (scene.key) draw(svg, "text", { x: 8, y: 17 }, scene.key).style.fill = "#c0392b";
    paint();
  };
}
