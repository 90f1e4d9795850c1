"""A plan as an ordinary mechanism file, and a sketch of it as that file's parameters."""

from __future__ import annotations

import cmath
import itertools
import math
import re
from collections.abc import Iterator, Mapping

from synth.kernel.compiling.program import Array
from synth.kernel.sketches.layout import CRANK, FIXED, GUIDE, ON, RPR, RRP, RRR, X, Y
from synth.mechanisms.structures.plan import DRIVER, FRAME, Plan
from synth.reading.text import FORMAT, parse_toml

_FIXED_NAMES, _MOVING_NAMES = "QRSTUVWXYZ", "BCEFGHJKLMN"
_PLACING = ("origin_x", "origin_y", "rotation", "input_from", "input_to")
_DOINGS = {"path": "whose point P traces a path", "poses": "that guides the body of its point P"}


class Writing:
    """O is the crank's centre, A its pin and P the traced point. Q lies on the x axis, at `frame`."""

    def __init__(self, plan: Plan, output: str) -> None:
        self._plan, self._output, steps = plan, output, plan.steps
        self._last = len(steps) - 1
        self._pivot = steps[-1].first if output == "regulated" else None
        self.crank_pin = plan.bodies[DRIVER][1]
        holds = [point for point in plan.bodies[FRAME][1:] if point != self._pivot]
        self.datum = next(iter(holds + [point for point in plan.dyads if steps[point].kind == RRP]), 0)
        """The fixed point, or failing that the slider, that sets the x axis."""
        given: dict[int | None, str] = {self._last: "P"} if output in _DOINGS else {}
        given |= {steps[-1].second: "P", self._pivot: "D"} if output == "regulated" else {}
        given |= {0: "O", self.crank_pin: "A"}
        fixed, moving = _names(_FIXED_NAMES), _names(_MOVING_NAMES)
        slots = (f"slot{number}" for number in itertools.count(1))
        self.names = [
            given.get(point) or next({FIXED: fixed, RPR: slots}.get(step.kind, moving))
            for point, step in enumerate(steps)
        ]

    @property
    def axis(self) -> tuple[int, int]:
        """The two points whose direction is that of the output, or of the traced body."""
        steps, last = self._plan.steps, self._plan.steps[-1]
        if last.kind == ON:
            return last.second, last.first
        return next((end for end in last.parents if steps[end].kind == FIXED), last.first), self._last

    def text(self) -> str:
        """Every parameter is 1, until `with_defaults` gives it a design's value."""
        entries = dict(self._entries())
        doing = _DOINGS.get(self._output, f"with a {self._output} output")
        pivot = ["pivot_x", "pivot_y"] if self._pivot else []
        lines = [f"# A linkage of {self._plan.links} links {doing}.", f"format = {FORMAT}", 'kind = "planar"']
        lines += [self._output_line(), "", "[parameters]"]
        lines += [f"{name} = 1" for name in (*self.parameters(), *pivot)]
        lines += ["", "[points]", *(f"{self.names[point]} = {{ {entry} }}" for point, entry in entries.items())]
        return "\n".join([*lines, ""])

    def parameters(self) -> list[str]:
        """The file's own, in the order of assembly."""
        return [name for point in self._written() for name in self._parameters_of(point)]

    def values(self, sketch: Array) -> dict[str, float]:
        """With the placement, and as `input` the crank's angle in the sketch."""
        places = [complex(row[X], row[Y]) for row in sketch[:-1]]
        places = [places[step.second if step.kind == RPR else point] for point, step in enumerate(self._plan.steps)]
        sets_by_guide = self._plan.steps[self.datum].kind == RRP
        rotation = sketch[self.datum, GUIDE] if sets_by_guide else cmath.phase(places[self.datum] - places[0])
        own = [(place - places[0]) * cmath.rect(1, -rotation) for place in places]
        found = {"origin_x": places[0].real, "origin_y": places[0].imag, "rotation": math.degrees(rotation)}
        found["input"] = math.degrees(cmath.phase(own[self.crank_pin]))
        for point in self._written():
            measured = self._measure(point, own, sketch[point, GUIDE] - rotation)
            found |= zip(self._parameters_of(point), measured, strict=False)
        return found | ({"pivot_x": own[self._pivot].real, "pivot_y": own[self._pivot].imag} if self._pivot else {})

    def _written(self) -> list[int]:
        """A regulated output brings its own pivot and slot."""
        return [p for p in range(len(self.names)) if not (self._pivot and p in (self._pivot, self._last))]

    def _parameters_of(self, point: int) -> list[str]:
        step, name = self._plan.steps[point], self.names[point]
        if point in (0, self.crank_pin):
            return ["crank"] if point else []
        if step.kind == FIXED:
            return ["frame"] if point == self.datum else [f"{name}_x", f"{name}_y"]
        if step.kind in (CRANK, ON):
            return [f"{name}_along", f"{name}_across"]
        guide = [f"{name}_offset", *[f"{name}_angle"] * (point != self.datum)] if step.kind == RRP else []
        return [] if step.kind == RPR else [*(self.names[end] + name for end in step.parents), f"{name}_side", *guide]

    def _measure(self, point: int, own: list[complex], guide: float) -> list[float]:
        step, here = self._plan.steps[point], own[point]
        if point == self.crank_pin:
            return [abs(here)]
        if step.kind == FIXED:
            return [here.real, here.imag]
        first, second = own[step.first], own[step.second]
        if step.kind == RRR:
            return [abs(here - first), abs(here - second), _sign(_seen_from(first, second, here).imag)]
        if step.kind == RRP:
            back = cmath.rect(1, -guide)
            return [abs(here - first), _sign(((here - first) * back).real), (here * back).imag, math.degrees(guide)]
        carried = _seen_from(0, own[self.crank_pin], here) if step.kind == CRANK else _seen_from(second, first, here)
        return [carried.real, carried.imag]

    def _entries(self) -> Iterator[tuple[int, str]]:
        for point in self._written():
            step, own = self._plan.steps[point], [f'"{name}"' for name in self._parameters_of(point)]
            first, second = (f'"{self.names[end]}"' for end in (step.first, step.second))
            if point == self.crank_pin:
                yield point, 'crank = "O", length = "crank"'
            elif step.kind == FIXED:
                yield point, f"fixed = [{', '.join([*own, '0', '0'][:2])}]"
            elif step.kind in (CRANK, ON):
                on_slot = self._plan.steps[step.first].kind == RPR
                body = '["O", "A"]' if step.kind == CRANK else first if on_slot else f"[{second}, {first}]"
                yield point, f"on = {body}, along = {own[0]}, across = {own[1]}"
            elif step.kind == RRR:
                lengths = f"lengths = [{own[0]}, {own[1]}], branch = {own[2]}"
                yield point, f'dyad = "RRR", from = [{first}, {second}], {lengths}'
            elif step.kind == RRP:
                guide = self._guide(point)
                yield point, f'dyad = "RRP", from = {first}, length = {own[0]}, branch = {own[1]}, guide = {guide}'
            else:
                yield point, f'dyad = "RPR", from = [{first}, {second}]'

    def _guide(self, point: int) -> str:
        offset, angle = (f"{self.names[point]}_{part}" for part in ("offset", "angle"))
        if point == self.datum:
            return f'{{ through = [0, "{offset}"], angle = 0 }}'
        return f'{{ through = ["-{offset} * sin({angle})", "{offset} * cos({angle})"], angle = "{angle}" }}'

    def _output_line(self) -> str:
        last, name = self._plan.steps[-1], self.names[-1]
        if self._output in _DOINGS:
            return 'trace = "P"'
        if self._pivot:
            return f'output = {{ slot = "{self.names[last.second]}" }}'
        if last.kind == RRR:
            return f'output = {{ angle = ["{self.names[self.axis[0]]}", "{name}"] }}'
        return f'output = {{ {"slide" if last.kind == RRP else "angle"} = "{name}" }}'


def parameters_in(text: str) -> list[str]:
    """The dimensions of a written file."""
    return [name for name in parse_toml(text, "the mechanism file").get("parameters", {}) if name not in _PLACING]


def with_defaults(text: str, values: Mapping[str, object]) -> str:
    """A written file that gives one design, placed, with no further values."""
    names = [*parameters_in(text), *(name for name in _PLACING if name in values)]
    table = "".join(f"{name} = {values[name]!r}\n" for name in names)
    return re.sub(r"(?<=\[parameters\]\n)(.+\n)*", lambda _: table, text, count=1)


def _names(letters: str) -> Iterator[str]:
    return (f"{letter}{round}" for round in itertools.chain([""], itertools.count(2)) for letter in letters)


def _seen_from(start: complex, toward: complex, place: complex) -> complex:
    return (place - start) * cmath.rect(1, -cmath.phase(toward - start))


def _sign(value: float) -> float:
    return math.copysign(1.0, value)
