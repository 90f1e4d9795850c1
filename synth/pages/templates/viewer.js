// Plays frames that Python computed. A spatial scene is only projected here, and turns when dragged.
function makeViewer(parent) {
  const width = 560, height = 420;
  const svg = draw(parent, "svg", { viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": "the mechanism moving" });
  const button = parent.appendChild(document.createElement("button"));
  const caption = parent.appendChild(document.createElement("span"));
  const slider = inputSlider(parent, hold);
  let held; // the input that the user dragged to, which may lie between two frames
  let scene, onFrame, painters = [], step = 0, yaw = -0.56, pitch = 0.42;
  let playing = !matchMedia("(prefers-reduced-motion: reduce)").matches;

  function zoomOf({ axes, half: [w, h, depth] }) {
    return axes === 3 ? (0.5 * height) / Math.max(Math.max(w, h) * 1.05, depth * 1.3) : 0.45 * Math.min(width / (w || 1), height / (h || 1));
  }

  function project(flat) {
    const zoom = zoomOf(scene), points = [];
    for (let i = 0; i < flat.length; i += scene.axes) {
      let [x, y, z] = flat.slice(i, i + scene.axes);
      if (scene.axes === 3) {
        const depth = x * Math.sin(yaw) + y * Math.cos(yaw);
        [x, y] = [x * Math.cos(yaw) - y * Math.sin(yaw), z * Math.cos(pitch) + depth * Math.sin(pitch)];
      }
      points.push([(width / 2 + zoom * x).toFixed(1), (height / 2 - zoom * y).toFixed(1)]);
    }
    return points;
  }

  function paint() {
    const count = scene.inputs.length, turn = step % (scene.closed ? count : 2 * count - 2);
    const played = turn < count ? turn : 2 * count - 2 - turn; // an open sweep plays back again
    const frame = held === undefined ? played : frameAt(scene, held), at = held ?? scene.inputs[frame];
    for (const [frames, place] of painters) place(project(pointsAt(frames, frame)), frame);
    caption.textContent = " " + (scene.poses[Math.round(frame) % count] ?? `${scene.input.name} ${at}${scene.input.suffix}`) + (scene.axes === 3 ? "; drag to turn" : "");
    button.textContent = playing ? "Pause" : "Play";
    slider.show(scene, at);
    onFrame(at);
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

  function jointPainter({ name, ground, frames }) {
    const group = draw(svg, "g");
    if (!scene.parts.length) draw(group, "circle", { class: ground ? "joint ground" : "joint", r: 4.5 });
    draw(group, "text", { x: 8, y: -8, "font-weight": 600 }, name);
    return [frames, ([point]) => group.setAttribute("transform", `translate(${point})`)];
  }

  button.addEventListener("click", () => { playing = !playing; held = undefined; paint(); });
  svg.addEventListener("pointermove", (event) => {
    if (!event.buttons || scene.axes !== 3) return;
    yaw += event.movementX / 120;
    pitch = Math.max(-1.5, Math.min(1.5, pitch + event.movementY / 120));
    paint();
  });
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
    if (scene.key) draw(svg, "text", { x: 8, y: 17 }, scene.key).style.fill = "#c0392b";
    paint();
  };
}
