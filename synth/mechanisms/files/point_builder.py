"""Makes the points of a planar file, each once those that it names are made."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection, Mapping
from typing import Any

from synth.errors import InputError
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.files.formulas import Formulas
from synth.mechanisms.files.point_forms import Entry, label_of, pair
from synth.mechanisms.planar import dyads
from synth.mechanisms.planar.linkage import Linkage
from synth.mechanisms.planar.structure import Guide, Track
from synth.reading import names
from synth.reading.text import checked_keys

Keys = Mapping[str, Any]
_ONE = jets.as_jet(1)


class PointBuilder:
    def __init__(self, linkage: Linkage, formulas: Formulas, known: Collection[str]) -> None:
        self.linkage, self.formulas = linkage, formulas
        self.guides: dict[str, Guide] = {}
        """What each sliding point slides on."""
        self.ratios: list[Jet] = []
        self.stroke: tuple[Jet, Jet] | None = None
        self.carried_across: dict[tuple[str, str], str] = {}
        """The pairs of points that an `on` names, and the point that it makes."""
        self._known = known
        self._slots: dict[str, Track] = {}

    def build(self, name: str, entry: Entry) -> None:
        makers = {"fixed": self._fixed, "crank": self._crank, "slider": self._slider, "cylinder": self._cylinder}
        makers |= {"on": self._on, "parallelogram": self._parallelogram, "RRR": self._rrr, "RRP": self._rrp}
        makers |= {"RPR": self._rpr, "PRP": self._prp, "RPP": self._rpp}
        makers[entry.form](name, entry.keys)
        if "at" in entry.keys or "near" in entry.keys:
            self.linkage.features.add("sketched")
        if "at" in entry.keys and entry.form in ("cylinder", "RRP"):  # a stroke or a guide may contradict the sketch
            miss = self.linkage.sketched(name) - self.place(entry.keys["at"], "at")
            self.linkage.channels[f"sketch.miss.{name}"] = jets.sqrt(miss.squared())

    def point(self, written: Any) -> str:
        name = names.resolve(
            written[0] if isinstance(written, list) and len(written) == 1 else written, self._known, "point"
        )
        if name in self._slots:
            raise InputError(f'{name} is a slot, not a point. Put a point on it with {{ on = "{name}", along = … }}.')
        return name

    def two_points(self, written: Any, key: str) -> tuple[str, str]:
        first, second = map(self.point, pair(written, key))
        if first == second:
            raise InputError(f"{key} names {first} twice. Name two points.")
        return first, second

    def place(self, written: Any, key: str) -> Vector:
        return Vector(*(self.formulas.value(each, "length") for each in pair(written, key)))

    def track(self, written: Any, at: Any = None) -> Track:
        """`at` is a sketched place, which a line with only an angle goes through."""
        if isinstance(written, list):
            first, second = self.two_points(written, "a guide")
            if self.linkage.structure.body_with(first, second):
                reason = f"{first} and {second} are at one place, so they give no direction"
                self._require_apart(self.linkage.distance_squared(first, second), reason)
            return self.linkage.track(first, second)
        if isinstance(written, Mapping):
            keys = checked_keys(written, () if at else ("through",), ("through", "angle"))
            through = keys.get("through", at)
            direction = Vector(*jets.sin_cos_degrees(self.formulas.value(keys.get("angle", 0), "angle"))[::-1])
            if isinstance(through, str):
                return self.linkage.level_track(self.point(through), direction)
            return self.linkage.on_frame(self.place(through, "through"), direction)
        name = names.resolve(written, self._known, "point")
        if name not in self._slots:
            raise InputError(
                f"{name} is a point, not a line. Give two points, a slot's name, or {{ through = …, angle = … }}."
            )
        return self._slots[name]

    def _fixed(self, name: str, keys: Keys) -> None:
        place = self.place(keys["fixed"], "fixed")
        self.linkage.fixed(name, place.x, place.y)

    def _crank(self, name: str, keys: Keys) -> None:
        self._check_one_input(name, linear=False)
        centre, ratio = self.point(keys["crank"]), self.formulas.value(keys.get("ratio", 1), "")
        self.ratios += [ratio] if ratio.value != 1 else []
        length = self._length(keys, centre)
        lead = self.formulas.value(keys.get("angle", 0), "angle")
        if "at" in keys:
            arm = self.place(keys["at"], "at") - self.linkage.sketched(centre)
            lead = (jets.atan2(arm.y, arm.x) - ratio * self.linkage.start) * (180 / math.pi)
        self.linkage.crank(name, centre, length, label_of(keys.get("length")), lead, ratio)

    def _slider(self, name: str, keys: Keys) -> None:
        first, last = self._stroke(name, keys)
        self.guides[name] = self.linkage.slider(name, self.track(keys["slider"]), last - first)

    def _cylinder(self, name: str, keys: Keys) -> None:
        self._stroke(name, keys)
        base, pivot = self.two_points([keys["cylinder"], keys["pivot"]], "with its pivot, cylinder")
        length, branch = self._length(keys, pivot), self._side(keys, base, pivot)
        self.linkage.cylinder(name, base, pivot, length, branch, label_of(keys.get("length")))

    def _on(self, name: str, keys: Keys) -> None:
        if isinstance(keys["on"], list):
            self.carried_across.setdefault(self.two_points(keys["on"], "on"), name)
        track = self.track(keys["on"])
        along, across = (self.formulas.value(keys.get(key, 0), "length") for key in ("along", "across"))
        if "at" in keys:
            start, direction = track.moving
            reach = self.place(keys["at"], "at") - start
            along, across = self.linkage.held(direction.dot(reach)), self.linkage.held(direction.wedge(reach))
        self.linkage.carried(name, track, along, across)

    def _parallelogram(self, name: str, keys: Keys) -> None:
        written = keys["parallelogram"]
        if not isinstance(written, list) or len(written) != 3 or len(set(map(self.point, written))) != 3:
            raise InputError("parallelogram needs three points: the opposite corner, then its two neighbours.")
        corner, first, second = map(self.point, written)
        for end, other in ((first, second), (second, first)):
            if not self.linkage.structure.body_with(corner, end):
                raise InputError(
                    f"it is over-constrained: the link {other}{name} would have to stretch, since no body holds "
                    f"{corner} and {end}. Name first the corner opposite {name}, whose two sides are links."
                )
        if body := self.linkage.structure.body_with(corner, first, second):
            self.linkage.add_to_body(name, body, body.points[first] + body.points[second] - body.points[corner])
        else:
            self.linkage.parallelogram(name, corner, first, second)

    def _rrr(self, name: str, keys: Keys) -> None:
        ends = self._ends(name, keys)
        written = pair(keys["lengths"], "lengths") if "lengths" in keys else (None, None)
        first, second = (self._length({**keys, "length": each}, end) for each, end in zip(written, ends, strict=True))
        _, room = dyads.rrr(self.linkage.points[ends[0]], self.linkage.points[ends[1]], first, second, _ONE)
        branch = self._side(keys, *ends, room)
        self.linkage.rrr(name, ends, (first, second), branch, (label_of(written[0]), label_of(written[1])))

    def _rrp(self, name: str, keys: Keys) -> None:
        start, track = self.point(keys["from"]), self.track(keys["guide"], keys.get("at"))
        pin, length = self.linkage.points[start], self._length(keys, start)
        _, room = dyads.rrp(pin, length, track.moving, _ONE)
        branch = self._branch(keys, lambda near: track.moving.direction.dot(near - pin), room)
        self.guides[name] = self.linkage.rrp(name, start, length, track, branch, label_of(keys.get("length")))

    def _rpr(self, name: str, keys: Keys) -> None:
        pivot, block = self.two_points(keys["from"], "from")
        if "scale" not in self.linkage.channels:
            raise InputError(f"neither {pivot} nor {block} moves. Give the line as two points.")
        offset, branch = (
            self.formulas.value(keys.get("offset", 0), "length"),
            self.formulas.branch(keys.get("branch", 1)),
        )
        self._slots[name] = self.linkage.rpr(name, pivot, block, offset, branch)

    def _prp(self, name: str, keys: Keys) -> None:
        first, second = map(self.track, pair(keys["guides"], "guides"))
        self.guides[name] = self.linkage.prp(name, first, second, self.formulas.branch(keys.get("branch", 1)))

    def _rpp(self, name: str, keys: Keys) -> None:
        pin, track = self.point(keys["from"]), self.track(keys["guide"])
        angle, branch = self.formulas.value(keys.get("angle", 90), "angle"), self.formulas.branch(keys.get("branch", 1))
        self.guides[name] = self.linkage.rpp(name, pin, track, angle, branch)

    def _ends(self, name: str, keys: Keys) -> tuple[str, str]:
        written = keys["from"] if isinstance(keys["from"], list) else [keys["from"]]
        links = [f"{self.point(each)}{name}" for each in written]
        if len(links) == 1:
            raise InputError(f"it is under-constrained: the link {links[0]} can swing freely. Give from two points.")
        if len(links) > 2:
            raise InputError(
                f"it is over-constrained: {links[0]} and {links[1]} already hold {name}, so the link "
                f"{links[2]} locks it. Give from two points."
            )
        return self.two_points(written, "from")

    def _length(self, keys: Keys, start: str) -> Jet:
        if "at" in keys:
            squared = (self.place(keys["at"], "at") - self.linkage.sketched(start)).squared()
            reason = f"a link from {start} is sketched with no length, or {start} has no place at the sketch's input"
            self._require_apart(squared, reason)
            return jets.sqrt(squared)
        return self.formulas.length(keys["length"])

    def _require_apart(self, squared: Jet, reason: str) -> None:
        apart = jets.where_less(0.0, squared, 1.0, -1.0)
        self.linkage.add_margin(f"distinct.{len(self.linkage.margins)}", apart, reason)

    def _side(self, keys: Keys, first: str, second: str, room: Jet = _ONE) -> Jet:
        points = self.linkage.points
        return self._branch(keys, lambda near: (points[second] - points[first]).wedge(near - points[first]), room)

    def _branch(self, keys: Keys, leaning: Callable[[Vector], Jet], room: Jet) -> Jet:
        """`leaning` is positive for a place nearer to the assembly of branch 1, and `room` where there is one."""
        key = "at" if "at" in keys else "near"
        if key not in keys:
            return self.formulas.branch(keys.get("branch", 1))
        moving = leaning(self.place(keys[key], key))
        sketched, asked = self.linkage.held(moving), self.linkage.held(moving, jets.parameter("input.start"))
        # Where the linkage cannot be assembled at the file's own start, the start of the range asked for stands in.
        return jets.where_less(jets.where_less(0.0, self.linkage.held(room), sketched, asked), 0.0, -1.0, 1.0)

    def _stroke(self, name: str, keys: Keys) -> tuple[Jet, Jet]:
        self._check_one_input(name, linear=True)
        first, last = (self.formulas.value(each, "length") for each in pair(keys["stroke"], "stroke"))
        if isinstance(first.value, float) and isinstance(last.value, float) and first.value >= last.value:
            raise InputError("its stroke does not end above its start. Write the smaller value first.")
        self.stroke, self.linkage.start = (first, last), first
        return self.stroke

    def _check_one_input(self, name: str, linear: bool) -> None:
        groups = [group for group in self.linkage.structure.groups if group.kind in ("crank", "slider", "cylinder")]
        if groups and (linear or self.stroke):
            raise InputError(
                f"it is under-constrained: the {groups[0].kind} {groups[0].bodies[-1].name} is the input already, so "
                f"nothing would move {name}. Keep one input; only cranks can be geared to each other."
            )
