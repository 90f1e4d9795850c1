"""The centre-point curve of four poses: every place where a link may have its fixed pivot."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from objectives.targets import Points
from synth.study.exact.burmester import Poses

Span = tuple[float, float]
_GRID = 240
_NEWTON_STEPS = 4


def traced(poses: Poses, x: Span, y: Span) -> list[Points]:
    """The curve within a box, as polylines. Contouring also finds the lines and circles that it may fall into."""
    import contourpy

    def steps(span: Span, middle: float) -> Array:
        """Finest near the poses, so that wide bounds cost no detail."""
        low, high = np.arcsinh((np.array(span) - middle) / poses.size)
        return np.asarray(middle + poses.size * np.sinh(np.linspace(low, high, _GRID)))

    middle = poses.points.mean()
    across, up = steps(x, middle.real), steps(y, middle.imag)
    contours = contourpy.contour_generator(across, up, poses.cubic(across + 1j * up[:, None]), line_type="Separate")
    return [np.asarray(line) @ np.array([1, 1j]) for line in contours.lines(0.0)]


def onto_curve(poses: Poses, centres: Points) -> Points:
    nudge = 1e-6 * poses.size
    with np.errstate(all="ignore"):
        for _ in range(_NEWTON_STEPS):
            here, right, above = poses.cubic(centres + nudge * np.array([[0], [1], [1j]]))
            centres = centres - here * nudge / (right - here - 1j * (above - here))
    return centres


@dataclass(frozen=True, eq=False)
class Stretches:
    """The parts of the curve that one link may use, laid end to end along a gene."""

    poses: Poses
    starts: Points
    ends: Points
    marks: Array
    """The gene at the start of each piece, and 1."""

    @classmethod
    def within(cls, poses: Poses, x: Span, y: Span, length: Span) -> Stretches | None:
        """None if no centre in the box has a link of such a length."""
        lines = [np.column_stack([line[:-1], line[1:]]) for line in traced(poses, x, y)]
        pieces = np.concatenate([np.empty((0, 2), complex), *lines])
        radii = np.abs(poses.points[0] + poses.pins(pieces) - pieces)
        starts, ends = pieces[(radii.max(axis=1) >= length[0]) & (radii.min(axis=1) <= length[1])].T
        shares = np.abs(ends - starts) / np.hypot(poses.size, np.abs(starts - poses.points.mean()))
        return cls(poses, starts, ends, np.append(0, shares.cumsum() / shares.sum())) if shares.any() else None

    def centres(self, gene: Array) -> Points:
        place = np.interp(gene, self.marks, np.arange(len(self.marks)))
        piece = np.minimum(place.astype(int), len(self.starts) - 1)
        return onto_curve(self.poses, self.starts[piece] + (place - piece) * (self.ends - self.starts)[piece])
