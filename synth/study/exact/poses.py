"""Four-bars whose coupler meets three, four or five poses."""

from __future__ import annotations

import itertools
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from objectives.motion import Array
from objectives.poses import PoseTarget
from objectives.targets import Points
from synth.study.exact.burmester import Links, Poses, links_of_five
from synth.study.exact.centre_curve import Stretches
from synth.study.exact.four_bars import FourBars
from synth.study.exact.solver import LINKS, ExactSolver, NotExactError, chosen, require_ranges
from synth.study.space import Space

_SHAPE = (*LINKS, "point_along", "point_across")
_ORIGIN = ("origin_x", "origin_y")
_PIVOTS = (*_ORIGIN, "frame", "rotation")


@dataclass(frozen=True, eq=False)
class PoseSolver(ExactSolver):
    """The two fixed pivots decide the four-bar."""

    poses: Poses

    def pivots(self, values: Mapping[str, Array], genes: Array) -> tuple[Points, Points]:
        """Three poses allow any, so the study's own placement and frame give them."""
        o = values["origin_x"] + 1j * values["origin_y"]
        return o, np.asarray(o + values["frame"] * np.exp(1j * np.radians(values["rotation"])), complex)

    def four_bars(self, values: Mapping[str, Array], genes: Array) -> FourBars:
        o, q = self.pivots(values, genes)
        a, b = (self.poses.places(self.poses.pins(centres)) for centres in (o, q))
        return FourBars(o[:, None], q[:, None], a, b)

    def parameters(self, found: FourBars) -> dict[str, Array]:
        o, q, a, b = (joint[:, 0] for joint in (found.o, found.q, found.a, found.b))
        point = np.asarray((self.poses.points[0] - a) * np.abs(b - a) / (b - a))
        return {
            "point_along": point.real,
            "point_across": point.imag,
            "origin_x": o.real,
            "origin_y": o.imag,
            "rotation": np.angle(q - o, deg=True),
            "input_from": found.inputs.min(axis=1),
            "input_to": found.inputs.max(axis=1),
        }


@dataclass(frozen=True, eq=False)
class ThreeTimedPoses(PoseSolver):
    """The timing decides the crank, and leaves the rocker's pivot free."""

    timing: Array
    centre: complex

    def four_bars(self, values: Mapping[str, Array], genes: Array) -> FourBars:
        origin = np.full(len(genes), self.centre, np.complex128)
        found = super().four_bars({**values, "origin_x": origin.real, "origin_y": origin.imag}, genes)
        return FourBars(found.o, found.q, found.a, found.b, self.timing)

    def parameters(self, found: FourBars) -> dict[str, Array]:
        return super().parameters(found) | {"phase": found.inputs[:, 0] - self.timing[0]}


@dataclass(frozen=True, eq=False)
class FourPoses(PoseSolver):
    stretches: tuple[Stretches, Stretches]

    def pivots(self, values: Mapping[str, Array], genes: Array) -> tuple[Points, Points]:
        return self.stretches[0].centres(genes[:, 0]), self.stretches[1].centres(genes[:, 1])


@dataclass(frozen=True, eq=False)
class FivePoses(PoseSolver):
    links: Links

    def pivots(self, values: Mapping[str, Array], genes: Array) -> tuple[Points, Points]:
        pairs = np.array(list(itertools.permutations(self.links.centres, 2)))[chosen(genes[:, 0], self.count)]
        return pairs[:, 0], pairs[:, 1]


def pose_solver(target: PoseTarget, space: Space, sets_sweep: bool) -> PoseSolver:
    """With `sets_sweep`, the input moves only from the first pose to the last."""
    poses = Poses.of(target.points, target.turns)
    if (pole := poses.common_pole()) is not None:
        x, y = np.round([pole.real, pole.imag], 3 - int(np.log10(poses.size))) + 0.0
        raise NotExactError(f"The poses only turn about ({x:g}, {y:g}): one hinge there meets them without a linkage.")
    if poses.only_slide:
        raise NotExactError("The poses only shift along one line: a slide meets them, but no four-bar does exactly.")
    if poses.only_translate and len(poses) > 3:
        raise NotExactError(
            "The poses all have one angle. Only a parallelogram meets such poses exactly, and only if they lie on a "
            "circle; then any three of them give it."
        )
    if target.timing is not None:
        return _timed(poses, target.timing, space)
    require_ranges(space, _SHAPE if len(poses) == 3 else (*_SHAPE, *_PIVOTS))
    solves = (*_SHAPE, "branch", *("input_from", "input_to") * sets_sweep)
    if len(poses) == 3:
        return PoseSolver(space, solves, 0, 0, poses)
    if len(poses) == 4:
        return FourPoses(space, (*solves, *_PIVOTS), 2, 0, poses, _stretches(poses, space))
    links = links_of_five(poses)
    if links is None:
        raise NotExactError("These five poses are special: they have endless links. Leave one out, and solve for four.")
    if (count := len(links.centres)) < 2:
        raise NotExactError(
            f"These five poses have {('no real link', 'only one real link')[count]}, and a four-bar needs two."
            f"{on_sliders(links)} Move a pose, or leave one out."
        )
    return FivePoses(space, (*solves, *_PIVOTS), 1, count * (count - 1), poses, links)


def on_sliders(links: Links) -> str:
    return f" Links at infinity, which are sliding joints: {links.at_infinity}." if links.at_infinity else ""


def _timed(poses: Poses, timing: Array, space: Space) -> ThreeTimedPoses:
    if len(poses) > 3:
        raise NotExactError(
            "With their timing, a four-bar meets only three poses exactly. Drop the input_angle column."
        )
    solves = (*_SHAPE, *_ORIGIN, "phase")
    require_ranges(space, solves)
    # In each pose, the traced point is the pivot, plus the turned crank, less the turned pin.
    terms = np.column_stack([np.ones(3), np.exp(1j * np.radians(timing)), -poses.turns])
    if np.linalg.cond(terms) > 1e9:
        raise NotExactError("With this timing, the crank would be endlessly long. Change an input_angle.")
    return ThreeTimedPoses(space, (*solves, "branch"), 0, 0, poses, timing, np.linalg.solve(terms, poses.points)[0])


def _stretches(poses: Poses, space: Space) -> tuple[Stretches, Stretches]:
    found = []
    for link, reach in (("crank", 0.0), ("rocker", space.bounds["frame"][1])):
        x, y = ((space.bounds[name][0] - reach, space.bounds[name][1] + reach) for name in _ORIGIN)
        if (stretches := Stretches.within(poses, x, y, space.bounds[link])) is None:
            raise NotExactError(
                f"No point of the centre-point curve gives a {link} within the bounds. "
                f"Widen those of {link}, {'frame, ' * bool(reach)}origin_x or origin_y."
            )
        found.append(stretches)
    return found[0], found[1]
