"""A planar mechanism file: points, each built from those it names."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

from synth.errors import InputError, Mistakes
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.files.formulas import Formulas, check_name
from synth.mechanisms.model import Part
from synth.mechanisms.parameter import SWEEP, Parameter
from synth.mechanisms.planar.dyads import Line
from synth.mechanisms.planar.linkage import COMMON, PIVOT, PLACEMENT, Linkage
from synth.reading import limits, names
from synth.reading.text import as_table, checked_keys

KEYS = ("points", "output", "trace")
_FORMS = {  # what makes a point: its required keys, then the optional ones
    "fixed": (("fixed",), ()),
    "crank": (("crank", "length"), ("angle",)),
    "on": (("on",), ("along", "across")),
    "RRR": (("dyad", "from", "lengths"), ("branch",)),
    "RRP": (("dyad", "from", "length", "guide"), ("branch",)),
    "RPR": (("dyad", "from"), ("offset", "branch")),
    "PRP": (("dyad", "guides"), ("branch",)),
    "RPP": (("dyad", "from", "guide"), ("angle", "branch")),
}


class _ReportedError(Exception):
    """A point stands on one whose mistake is already on the list."""


def build_planar(
    document: Mapping[str, Any], formulas: Formulas, angle: Jet, mistakes: Mistakes
) -> tuple[Linkage, list[Parameter]]:
    entries = dict(as_table(document.get("points", {}), "points", mistakes))
    for key in KEYS[1:]:
        if key in entries and key not in document and not _is_point(entries[key]):
            mistakes.add(f"points.{key}", f"move the line `{key} = …` to the top of the file, above every [table].")
            raise mistakes.error()
    if not 0 < len(entries) <= limits.MECHANISM_POINTS:
        mistakes.add("points", f"give from 3 to the limit of {limits.MECHANISM_POINTS} points under [points].")
        raise mistakes.error()
    builder = _Builder(entries, formulas, angle, mistakes)
    # Cranks go first: the first one's length is the scale that margins are measured by.
    for name in sorted(
        entries, key=lambda name: not (isinstance(entries[name], Mapping) and names.find("crank", entries[name]))
    ):
        builder.attempt("", builder.need, name)
    if "output" in document or "trace" not in document:  # a linkage that only draws a path needs no output
        builder.attempt("output", builder.output, document.get("output"))
    builder.attempt("trace", builder.trace, document.get("trace"))
    if not mistakes.found:
        builder.finish()
    common = COMMON if "output" in document else (*PLACEMENT, *SWEEP)
    return builder.linkage, [*PIVOT * ("regulated" in builder.linkage.features), *common]


class _Builder:
    def __init__(self, entries: Mapping[str, Any], formulas: Formulas, angle: Jet, mistakes: Mistakes) -> None:
        self.linkage = Linkage(angle)
        self._entries, self._formulas, self._mistakes = entries, formulas, mistakes
        self._forms: dict[str, str] = {}
        self._failed: set[str] = set()
        self._waiting: list[str] = []
        self._lines: dict[str, Line] = {}  # a slot by its name; a slider's guide by the slider's
        self._bars: dict[str, tuple[Any, ...]] = {}

    def attempt(self, place: str, step: Callable[[Any], object], argument: Any) -> None:
        try:
            with self._mistakes.at(place):
                step(argument)
        except _ReportedError:
            pass

    def need(self, written: Any) -> str:
        name = names.resolve(written, self._entries, "point")
        if name in self._waiting:
            circle = " -> ".join([*self._waiting[self._waiting.index(name) :], name])
            raise InputError(f"a circular reference: {circle}. Build one of them from other points.")
        if name not in self._forms and name not in self._failed:
            self._waiting.append(name)
            self._failed.add(name)
            self.attempt(f"points.{name}", self._build, name)
            self._waiting.pop()
        if name in self._failed:
            raise _ReportedError
        return name

    def _point(self, written: Any) -> str:
        name = self.need(written[0] if isinstance(written, list) and len(written) == 1 else written)
        if self._forms[name] == "RPR":
            raise InputError(f'{name} is a slot, not a point. Put a point on it with {{ on = "{name}", along = … }}.')
        return name

    def _two_points(self, written: Any, key: str) -> tuple[str, str]:
        first, second = map(self._point, _pair(written, key))
        if first == second:
            raise InputError(f"{key} names {first} twice. Name two points.")
        return first, second

    def _line(self, written: Any) -> Line:
        if isinstance(written, list):
            ends = self._two_points(written, "a guide")
            self.linkage.parts.append(Part("axis", ends))
            return self.linkage.line(*ends)
        if isinstance(written, Mapping):
            keys = checked_keys(written, ("through",), ("angle",))
            through = keys["through"]
            point = (
                self.linkage.points[self._point(through)]
                if isinstance(through, str)
                else self._place(through, "through")
            )
            return Line(point, Vector(*jets.sin_cos_degrees(self._formulas.value(keys.get("angle", 0), "angle"))[::-1]))
        name = self.need(written)
        if self._forms[name] != "RPR":
            raise InputError(
                f"{name} is a point, not a line. Give two points, a slot's name, or {{ through = …, angle = … }}."
            )
        return self._lines[name]

    def _place(self, written: Any, key: str) -> Vector:
        return Vector(*(self._formulas.value(each, "length") for each in _pair(written, key)))

    def _build(self, name: str) -> None:
        check_name(name)
        entry = self._entries[name]
        keys = checked_keys(entry, (), {key for groups in _FORMS.values() for group in groups for key in group})
        form: str | None = next((key for key in ("dyad", "fixed", "crank", "on") if key in keys), None)
        if form is None:
            raise InputError("it does not say what it is. Give one of fixed, crank, on and dyad.")
        form = names.resolve(keys["dyad"], list(_FORMS)[3:], "dyad") if form == "dyad" else form
        keys = checked_keys(entry, *_FORMS[form])
        if form in ("fixed", "crank", "on"):
            self._build_simple(name, form, keys)
        else:
            self._build_dyad(name, form, keys)
        self._forms[name] = form
        self._failed.remove(name)

    def _build_simple(self, name: str, form: str, keys: Mapping[str, Any]) -> None:
        linkage, formulas = self.linkage, self._formulas
        if form == "fixed":
            place = self._place(keys["fixed"], "fixed")
            linkage.fixed(name, place.x, place.y)
        elif form == "crank":
            centre, length = self._bars[name] = self._point(keys["crank"]), formulas.length(keys["length"])
            linkage.crank(name, centre, length, _label(keys["length"]), formulas.value(keys.get("angle", 0), "angle"))
        else:
            along, across = (formulas.value(keys.get(key, 0), "length") for key in ("along", "across"))
            if isinstance(keys["on"], list):
                linkage.rigid(name, *self._two_points(keys["on"], "on"), along, across)
            else:
                linkage.on_slot(name, self.need(keys["on"]), self._line(keys["on"]), along, across)

    def _build_dyad(self, name: str, form: str, keys: Mapping[str, Any]) -> None:
        linkage, formulas = self.linkage, self._formulas
        branch = formulas.branch(keys.get("branch", 1))
        ends = self._two_points(keys["from"], "from") if form in ("RRR", "RPR") else ("", "")
        start = self._point(keys["from"]) if form in ("RRP", "RPP") else ""
        guides = [
            self._line(each)
            for each in (_pair(keys["guides"], "guides") if form == "PRP" else [keys["guide"]] if start else [])
        ]
        if "scale" not in linkage.channels:
            raise InputError('nothing drives it. Add a crank such as A = { crank = "O", length = 40 }.')
        if form == "RRR":
            first, second = _pair(keys["lengths"], "lengths")
            self._bars[name] = ends, (formulas.length(first), formulas.length(second))
            linkage.rrr(name, ends, self._bars[name][1], branch, (_label(first), _label(second)))
        elif form == "RPR":
            guides = [linkage.rpr(name, *ends, formulas.value(keys.get("offset", 0), "length"), branch)]
        elif form == "RRP":
            linkage.rrp(name, start, formulas.length(keys["length"]), guides[0], branch, _label(keys["length"]))
        elif form == "PRP":
            linkage.prp(name, guides[0], guides[1], branch)
        else:
            linkage.rpp(name, start, guides[0], formulas.value(keys.get("angle", 90), "angle"), branch)
        if guides:
            self._lines[name] = guides[0]

    def output(self, written: Any) -> None:
        keys = checked_keys(written, (), ("angle", "slide", "slot")) if isinstance(written, Mapping) else {}
        if len(keys) != 1:
            raise InputError(
                'give one of { angle = ["Q", "B"] }, { slide = "B" } and { slot = "C" }, above [parameters].'
            )
        ((kind, what),) = keys.items()
        if kind == "angle" and isinstance(what, list):
            self.linkage.output_angle(*self._two_points(what, "angle"))
        elif kind == "angle":
            self.linkage.output_direction(self._line(what).direction, jets.as_jet(1))
        elif kind == "slide" and self._point(what) in self._lines:
            self.linkage.output_slide(self._point(what), self._lines[self._point(what)])
        elif kind == "slide":
            raise InputError(f"{what} has no guide to slide on. Name the point of an RRP, PRP or RPP dyad.")
        elif self.linkage.points[self._point(what)].varying:
            pivot = next(name for name in ("D", "pivot", "D′") if name not in self._entries)
            self.linkage.output_slot(self._point(what), {each.name: jets.parameter(each.name) for each in PIVOT}, pivot)
        if not ("output" in self.linkage.channels and self.linkage.moves("output")):
            raise InputError("it does not move. Name points that the crank drives.")

    def trace(self, written: Any) -> None:
        if written is not None and "regulated" in self.linkage.features and self._point(written) != self.linkage.traced:
            raise InputError(f"a slotted output traces its own block, {self.linkage.traced}. Leave trace out.")
        if written is not None:
            name = self._point(written)
            self.linkage.trace(name)
            if "output" not in self.linkage.channels and not self.linkage.points[name].varying:
                raise InputError("it does not move. Name a point that the crank drives.")

    def finish(self) -> None:
        linkage = self.linkage
        if linkage.traced is None:
            linkage.trace(
                [name for name in self._entries if name in linkage.joints and linkage.points[name].varying][-1]
            )
        if not any(margin.channel.startswith("margin.") for margin in linkage.margins):
            linkage.add_margin("margin.none", 1.0, "a crank alone has no dead position")
        moving = [name for name, form in self._forms.items() if form not in ("fixed", "on")]
        if [self._forms[name] for name in moving] == ["crank", "RRR"]:
            (centre, crank), (ends, lengths) = (self._bars[name] for name in moving)
            pin = ends.index(moving[0]) if moving[0] in ends else None
            if pin is not None and self._forms[ends[1 - pin]] == self._forms[centre] == "fixed":
                frame = jets.sqrt((linkage.points[ends[1 - pin]] - linkage.points[centre]).squared())
                linkage.mark_four_bar(crank, lengths[pin], lengths[1 - pin], frame)


def _is_point(entry: Any) -> bool:
    return isinstance(entry, Mapping) and any(names.find(key, entry) for key in ("dyad", "fixed", "crank", "on"))


def _pair(written: Any, key: str) -> tuple[Any, Any]:
    if not isinstance(written, list) or len(written) != 2:
        raise InputError(f"{key} needs two entries in brackets, not {names.quoted(written)}.")
    return written[0], written[1]


def _label(written: Any) -> str:
    return written if isinstance(written, str) and written.isidentifier() else ""
