"""`analyse`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from synth.analysis.design import Design
from synth.commands.subject import Name, open_subject, read_given


def analyse(
    mechanism: Name,
    parameters: Mapping[str, Any] | None = None,
    *,
    length_unit: str | None = None,
    **named: Any,
) -> dict[str, Any]:
    """All metrics of one design. An infeasible one is no error: see "feasible" and "reason".

    >>> import synth
    >>> round(synth.analyse("slider-crank", crank=50, rod=200)["metrics"]["stroke"], 9)
    100.0
    """
    setup, stored = open_subject(mechanism, length_unit)
    design = Design.of(setup, stored | read_given(setup, {**(parameters or {}), **named}, stored))
    return design.summary()
