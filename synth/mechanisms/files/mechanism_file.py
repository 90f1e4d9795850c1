"""Reads a mechanism file of any kind."""

from __future__ import annotations

import functools
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from objectives.motion import Metric
from synth.errors import InputError, Mistakes
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.cam.disc import Disc
from synth.mechanisms.cam.metrics import geometry_metrics
from synth.mechanisms.files import cam_file, loop_file, planar_file
from synth.mechanisms.files.formulas import Formulas
from synth.mechanisms.files.rods import rods_in
from synth.mechanisms.loops.loop import Loop
from synth.mechanisms.loops.metrics import METRICS as LOOP_METRICS
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Model
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.planar.groups.linkage import GroupLinkage
from synth.mechanisms.planar.linkage import Linkage
from synth.reading import names
from synth.reading.text import as_table, check_format, known_keys, opening_comment, parse_toml
from synth.reading.values import length_unit_name

_KEYS = {"planar": planar_file.KEYS, "loop": loop_file.KEYS, "cam": cam_file.KEYS}
_BUILDERS: dict[str, Callable[..., tuple[Model, list[Parameter]]]] = {
    "planar": planar_file.build_planar,
    "loop": loop_file.build_loop,
    "cam": cam_file.build_cam,
}


@dataclass(frozen=True)
class _FromText:
    """A mechanism's `build`. It travels to workers as text, and is read once in each."""

    text: str
    length_unit: str
    source: str = field(compare=False)

    def __call__(self, p: Jets, input_angle: Jet) -> Model:
        return _read(self)[0]


def mechanism_from_text(name: str, text: str, source: str, length_unit: str) -> Mechanism:
    build = _FromText(text, length_unit, source)
    model, parameters, given = _read(build)
    for doubt in model.doubts:
        warnings.warn(f"{source}: {doubt}", stacklevel=1)
    example = {
        each.name: each.show(each.default)
        for each in parameters
        if each.name in given and isinstance(each.default, float)
    }
    summary, chosen = opening_comment(text) or "A mechanism file.", frozenset(map(names.plain, given))
    return Mechanism(name, summary, parameters, build, _own_metrics(model), example, users_names=chosen)


def _own_metrics(model: Model) -> Sequence[Metric]:
    if isinstance(model, Disc):
        return geometry_metrics(model)
    return LOOP_METRICS if isinstance(model, Loop) else model.group_metrics if isinstance(model, GroupLinkage) else ()


@functools.lru_cache(maxsize=64)
def _read(file: _FromText) -> tuple[Model, list[Parameter], list[str]]:
    raw, mistakes = parse_toml(file.text, file.source), Mistakes(file.source)
    check_format(raw, file.source)
    with mistakes.at("kind"):
        if not names.find("kind", raw):
            raise InputError('it is missing. Write kind = "planar", kind = "loop" or kind = "cam" at the top.')
        kind = names.resolve(raw[names.find("kind", raw) or ""], _KEYS, "kind")
    mistakes.raise_any()
    document, file_unit = (
        known_keys(raw, ("format", "kind", "length_unit", "parameters", *_KEYS[kind]), "", mistakes),
        file.length_unit,
    )
    with mistakes.at("length_unit"):
        file_unit = length_unit_name(document.get("length_unit", file_unit))
    defaults = as_table(document.get("parameters", {}), "parameters", mistakes)
    if kind == "cam":
        defaults = cam_file.with_workshop_values(document, defaults, mistakes)

    def recorded(build: Callable[..., tuple[Model, list[Parameter]]]) -> tuple[Model, list[Parameter]]:
        formulas = Formulas(defaults, file_unit, file.length_unit)
        model, common = build(document, formulas, jets.input_angle(), mistakes)
        parameters = formulas.parameters(common, mistakes)
        mistakes.raise_any()
        _rest_on_formulas(model, formulas)
        return model, parameters

    model, parameters = recorded(_BUILDERS[kind])
    if isinstance(model, Linkage) and (rods := rods_in(model, parameters)):  # only its motion shows those
        model, parameters = recorded(functools.partial(planar_file.build_planar, rods=rods))
    return model, parameters, list(defaults)


def _rest_on_formulas(model: Model, formulas: Formulas) -> None:
    model.derive = model.derive or formulas.derive
    reason = "an expression has no value, or gives a link no length"
    model.add_margin("formulas.sound", jets.parameter("=sound"), reason)
    model.margins.insert(0, model.margins.pop())
    if not formulas.grows_evenly():
        model.features.discard("scales")
