// The input that the user drags: its slider, and the pose between two of a scene's evenly spaced frames.

// From the first frame to the last, or round to the first again.
function sweepOf({ inputs, closed }) {
  const frames = closed ? inputs.length : inputs.length - 1;
  const span = ((inputs.at(-1) - inputs[0]) * frames) / Math.max(inputs.length - 1, 1);
  const ends = [inputs[0], +(inputs[0] + span).toPrecision(6)];
  return { frames, span, low: Math.min(...ends), high: Math.max(...ends) };
}

function withinSweep(scene, input) {
  const { low, high } = sweepOf(scene);
  return clamp(input, low, high);
}

function frameAt(scene, input) {
  const { frames, span } = sweepOf(scene);
  return span ? clamp((input - scene.inputs[0]) / span, 0, 1) * frames : 0;
}

const framesAround = (frames, frame) => [Math.floor(frame), Math.ceil(frame)].map((k) => frames[k % frames.length]);

function pointsAt(frames, frame) {
  const [before, after] = framesAround(frames, frame);
  return before === after ? before : before.map((value, i) => value + (frame % 1) * (after[i] - value));
}

// In degrees, the short way round.
function turnAt(turns, frame) {
  const [before, after] = framesAround(turns, frame);
  return before + (frame % 1) * (((after - before + 540) % 360) - 180);
}

// The power of ten that gives a sweep some hundreds of steps: whole degrees for a turn.
function inputStep(span, degrees) {
  const step = +(10 ** Math.floor(Math.log10(Math.abs(span) / 150 || 1))).toPrecision(1);
  return degrees ? Math.min(step, 1) : step;
}

function inputSlider(parent, onDrag) {
  const slider = addElement(parent, "input", { type: "range", className: "input" });
  slider.addEventListener("input", () => onDrag(+slider.value));
  return {
    show(scene, at) {
      const { low, high, span } = sweepOf(scene), step = inputStep(span, scene.input.suffix === "°");
      const [min, max] = [Math.floor(low / step), Math.ceil(high / step)].map((steps) => +(steps * step).toPrecision(10));
      Object.assign(slider, { min, max, step, value: at, ariaLabel: scene.input.name });
    },
  };
}
