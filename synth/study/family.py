"""A study with mechanism = "any". Each structure makes an ordinary study of it: a member."""

from __future__ import annotations

import tempfile
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from synth.errors import InputError, Mistakes
from synth.mechanisms.registry import ANY
from synth.mechanisms.structures.listing import LISTED_LINKS, plans
from synth.mechanisms.structures.plan import Plan
from synth.mechanisms.structures.writing import Writing, parameters_in
from synth.reading import names
from synth.reading.text import check_format
from synth.reading.values import length_unit_name
from synth.study.goals import Limit, across_tolerances
from synth.study.own_metrics import Functions
from synth.study.structure_table import Rules, read_rules
from synth.study.study import Source, Study, Written, read_study, written_study

_TRIED = 4  # structures of each size, in search of one that has every name in the study
_FREE_TURN = (-270.0, 270.0)  # more than a turn, so that a search meets no wall


@dataclass(frozen=True)
class Family(Study):
    """As a study it is one small member, which gives the names, the units and the targets."""

    rules: Rules
    stored: Mapping[str, Any]
    """Its document, but for [search]."""
    functions: Functions | None

    @property
    def exact_target(self) -> None:
        return None

    def document(self) -> dict[str, Any]:
        return {**self.stored, "search": super().document()["search"]}

    def member_for(self, plan: Plan) -> Study:
        return self.member(plan.name, Writing(plan, self.rules.output).text())

    def member(self, name: str, text: str) -> Study:
        """`text` is its mechanism file. It is an error if the study names what this structure lacks."""
        with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
            warnings.simplefilter("ignore")  # they were given when the family was read
            for copy, content in self.setup.files.items():
                Path(folder, copy).write_text(content, encoding="utf-8", newline="")
            written = Written(self.document(), self.name, "", Path(folder))
            return _read_member(written, self.rules, name, text, [self.settings.method], self.functions)[0]


def open_study(source: Source, methods: Collection[str], functions: Functions | None = None) -> Study:
    """A study of either kind."""
    written = written_study(source)
    keys = {names.plain(str(key)): value for key, value in written.document.items()}
    if names.plain(str(keys.get("mechanism"))) == ANY:
        return _read_family(written, keys, methods, functions)
    if "structure" in keys and "mechanism" in keys:
        raise InputError(f'{written.source}: [structure] needs mechanism = "{ANY}". Write that, or remove the table.')
    return read_study(written, methods, functions)


def _read_family(written: Written, keys: Mapping[str, Any], methods: Collection[str], functions: Any) -> Family:
    check_format(written.document, written.source)
    mistakes, unit = Mistakes(written.source), "mm"
    with mistakes.at("length_unit"):
        unit = length_unit_name(keys.get("length_unit", unit))
    rules = read_rules(keys.get("structure", {}), keys.get("target"), unit, mistakes)
    # A larger linkage than is listed has the names of the largest that is.
    sizes = dict.fromkeys(min(links, LISTED_LINKS) for links in rules.links)
    kinds = dict.fromkeys((rules.output == "sliding", rules.sliders))
    errors = []
    for plan in (each for links in sizes for kind in kinds for each in plans(links, kind, rules.output)[:_TRIED]):
        try:
            text = Writing(plan, rules.output).text()
            member, given = _read_member(written, rules, plan.name, text, methods, functions)
        except InputError as error:
            errors.append(str(error).replace(plan.name, "such a linkage"))
            continue
        setup = member.setup
        files = {copy: content for copy, content in setup.files.items() if copy != setup.document["mechanism"]}
        stored = {**setup.document, "mechanism": ANY, "structure": rules.document(), **setup.tables(given)}
        parts = vars(replace(member, setup=replace(setup, files=files)))
        return Family(**parts, rules=rules, stored=stored | dict(member.goals), functions=functions)
    raise InputError(min(errors, key=lambda error: error.count("\n")))


def _read_member(
    written: Written, rules: Rules, name: str, text: str, methods: Collection[str], functions: Functions | None
) -> tuple[Study, dict[str, Any]]:
    """Also returns the parameters that the study itself gave, as they are stored."""
    document = {key: value for key, value in written.document.items() if names.plain(str(key)) != "structure"}
    key_of = {names.plain(str(key)): key for key in document}
    own, links = parameters_in(text), Plan.links_in(name)
    given = document.pop(key_of.get("parameters", "parameters"), {})
    if isinstance(given, Mapping):
        given = _without_dimensions(given, own, rules, written.source)
        given = {each: rules.entry_for(each, links) for each in own} | given
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"{name}.mechanism.toml")
        path.write_text(text, encoding="utf-8")
        document |= {key_of["mechanism"]: str(path), "parameters": given}
        study = read_study(written._replace(document=document), methods, functions, as_written=True)
    stated = {key: entry for key, entry in study.space.document(study.setup.mechanism).items() if key not in own}
    _free_the_placement(study, rules.reach(links), stated)
    implied = [held for limit in _implied_limits(study, rules) for held in across_tolerances(study.setup, limit)]
    return replace(study, limits=[*study.limits, *implied]), stated


def _without_dimensions(given: Mapping[str, Any], own: list[str], rules: Rules, source: str) -> dict[str, Any]:
    """A regulated output's pivot is always inside its curve."""
    for key in map(str, given):
        if dimension := names.find(key, own):
            cure = "Put it under [structure]" if dimension == "crank" else "Bound it by lengths under [structure]"
            raise InputError(f"{source}: parameters.{key}: the search chooses the linkage's dimensions. {cure}.")
    inside = ("pivot", "inside") if rules.output == "regulated" else ()
    return {key: value for key, value in given.items() if (names.plain(str(key)), names.plain(str(value))) != inside}


def _free_the_placement(study: Study, reach: float, stated: Collection[str]) -> None:
    """A linkage that nobody has seen yet cannot be placed or phased by hand."""
    targets, free = study.setup.targets, {}
    if traced := targets.path or targets.poses:
        x, y = traced.points[0].real, traced.points[0].imag
        free = {"origin_x": (x - reach, x + reach), "origin_y": (y - reach, y + reach), "rotation": _FREE_TURN}
    if len(targets.timing):
        free["phase"] = _FREE_TURN
    study.space.ranges |= {name: span for name, span in free.items() if name not in stated}


def _implied_limits(study: Study, rules: Rules) -> list[Limit]:
    spans = [Limit("span_min", -1.0, rules.lengths[0]), Limit("span_max", 1.0, rules.lengths[1])]
    whole_turn = not {"input_from", "input_to"} & {*study.space.fixed, *study.space.searched}
    by_output = {
        "rocking": [Limit("turns", -1.0, 0.0), Limit("turns", 1.0, 0.0)],
        "rotating": [Limit("delta", -1.0, 0.0)],
    }
    return spans + (by_output.get(rules.output, []) if whole_turn else [])
