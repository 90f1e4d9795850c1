"""`analyse`."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from typing import Any

from synth.analysis.advice import doubts_about_design
from synth.analysis.cam import notes_on_cam
from synth.analysis.caution import caution_on
from synth.analysis.design import Design
from synth.analysis.machine_advice import cures_for_machine
from synth.analysis.notes import notes_on_parts
from synth.analysis.requirements import requirements_of
from synth.commands.calling import command
from synth.commands.returned import DesignResult
from synth.commands.subject import Given, Name, read_given, subject_of
from synth.errors import InputError


@command
def analyse(
    mechanism: Given,
    parameters: Mapping[str, Any] | None = None,
    *,
    out: Name | None = None,
    gif: bool = False,
    force: bool = False,
    length_unit: str | None = None,
    **named: Any,
) -> DesignResult:
    """All metrics of one design. An infeasible one is no error: see "feasible" and "reason".

    `mechanism` is a name, a file or an earlier result; a run stands for its recommended design.
    With `out`, a feasible design's sheet is written there; `gif` adds an animation to it.

    >>> import synth
    >>> round(synth.analyse("slider-crank", crank=50, rod=200)["metrics"]["stroke"], 9)
    100.0
    """
    typed = {**dict(() if parameters is None else parameters), **named}
    subject = subject_of(mechanism, length_unit, typed)
    setup, stored = subject.setup, dict(subject.values)
    design = Design.of(setup, stored | read_given(setup, typed, stored))
    return DesignResult(present(design, out, gif, force), design, subject.functions)


def present(design: Design, out: Name | None, gif: bool, force: bool, notes: Sequence[str] = ()) -> dict[str, Any]:
    if gif and out is None:
        raise InputError("the animation needs a folder to go to. Add --out DIR.")
    summary = design.summary() | {"caution": caution_on(design)}
    if notes or design.mechanism.has("parts") or design.mechanism.has("cam"):
        summary["notes"] = [*notes, *notes_on_parts(design), *notes_on_cam(design)]
    if not design.feasible:
        summary["reason"] = "; ".join([design.reason, *cures_for_machine(design)])
    for doubt in doubts_about_design(design.motion()) if design.feasible else ():
        warnings.warn(doubt, stacklevel=1)
    if design.feasible and (design.setup.constraints or design.setup.regions):
        summary["constraints"] = requirements_of(design)
    if out is None or not design.feasible:
        return summary
    from synth.commands.sheet import write_sheet  # drawing takes longer to import than a design to analyse

    return summary | write_sheet(design, summary, out, gif, force)
