"""Points of a planar file that depend on one another in a circle."""

from __future__ import annotations

from collections.abc import Mapping

from synth.errors import InputError
from synth.kernel.algebra import jets
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.files.point_builder import PointBuilder
from synth.mechanisms.files.point_forms import Entry, label_of, pair
from synth.mechanisms.planar.groups.layout import Member, turned
from synth.mechanisms.planar.groups.linkage import GroupLinkage
from synth.mechanisms.planar.groups.recognising import bodies_of
from synth.mechanisms.planar.groups.survey import LIST, NEAREST


def build_circle(builder: PointBuilder, entries: Mapping[str, Entry]) -> None:
    """Every other point that they name is made already."""
    assert isinstance(builder.linkage, GroupLinkage)
    circle = _Circle(builder, entries)
    builder.linkage.group({name: circle.member(name) for name in entries})
    choice = builder.linkage.group_parameters[-1]
    if choice.default != NEAREST and builder.formulas.default(choice.name) is None:
        builder.linkage.doubts.append(
            f"the group {''.join(entries)} may assemble in several ways, and the file chooses none, so {choice.name} "
            f"is 1 unless you set it. {choice.name}={LIST} lists them; write near = [x, y] on a point to keep one."
        )


class _Circle:
    def __init__(self, builder: PointBuilder, entries: Mapping[str, Entry]) -> None:
        self._builder, self._entries = builder, entries
        self._ends = {name: self._read_ends(name) for name in entries}
        try:
            bodies_of(self._ends, [name for name, entry in entries.items() if entry.form == "on"])
        except InputError as error:
            raise InputError(f"a circular reference: {self._round_trip()}. In it, {error}") from None

    def member(self, name: str) -> Member:
        try:
            return self._carried(name) if self._entries[name].form == "on" else self._linked(name)
        except InputError as error:
            raise InputError(f"in its circle, {name}: {error}") from None

    def _read_ends(self, name: str) -> tuple[str, str]:
        form, keys = self._entries[name]
        written = keys.get("on" if form == "on" else "from")
        if form not in ("RRR", "on") or (form == "on" and not isinstance(written, list)):
            what = "a slot" if form == "on" else form
            raise InputError(
                f"a circular reference among {', '.join(self._entries)}, in which {name} is made by {what}. Only "
                f"groups of pins, with RRR and on, are solved together. Build {name} from points outside the circle."
            )
        ends = written if isinstance(written, list) else [written]
        if form == "RRR" and len(ends) != 2:
            links = " and ".join(f"{self._builder.point(end)}{name}" for end in ends)
            fault = "under" if len(ends) < 2 else "over"
            raise InputError(f"its circle is {fault}-constrained: {name} hangs on {links}. Give {name} two points.")
        return self._builder.two_points(ends, f"{'on' if form == 'on' else 'from'} of {name}")

    def _round_trip(self) -> str:
        path = [next(iter(self._ends))]
        while path[-1] not in path[:-1]:
            path.append(next(end for end in self._ends[path[-1]] if end in self._ends))
        return " -> ".join(path[path.index(path[-1]) :])

    def _linked(self, name: str) -> Member:
        keys, ends, formulas = self._entries[name].keys, self._ends[name], self._builder.formulas
        if "at" in keys:
            place = self._sketched(name)
            first, second = (jets.sqrt((place - self._sketched(end)).squared()) for end in ends)
            return Member(ends, (first, second), near=place, sketched=True)
        written = pair(keys["lengths"], "lengths")
        return Member(
            ends,
            (formulas.length(written[0]), formulas.length(written[1])),
            branch=formulas.branch(keys["branch"]) if "branch" in keys else None,
            near=self._builder.place(keys["near"], "near") if "near" in keys else None,
            labels=(label_of(written[0]), label_of(written[1])),
        )

    def _carried(self, name: str) -> Member:
        keys, ends = self._entries[name].keys, self._ends[name]
        if "at" not in keys:
            return Member(ends, offset=self._offset(name))
        (start, direction), place = self._sketched_line(name), self._sketched(name)
        offset = Vector(direction.dot(place - start), direction.wedge(place - start))
        return Member(ends, offset=offset, near=place, sketched=True)

    def _offset(self, name: str) -> Vector:
        keys = self._entries[name].keys
        return Vector(*(self._builder.formulas.value(keys.get(key, 0), "length") for key in ("along", "across")))

    def _sketched(self, name: str) -> Vector:
        if name not in self._entries:
            return self._builder.linkage.sketched(name)
        form, keys = self._entries[name]
        if "at" in keys:
            return self._builder.place(keys["at"], "at")
        if form == "on":
            start, direction = self._sketched_line(name)
            return start + turned(self._offset(name), direction)
        raise InputError(
            f"at gives its lengths only if {name} is sketched too. Write at on every RRR point of the circle, "
            "or lengths and near on every one."
        )

    def _sketched_line(self, name: str) -> tuple[Vector, Vector]:
        first, second = map(self._sketched, self._ends[name])
        return first, (second - first) * (1 / jets.sqrt((second - first).squared()))
