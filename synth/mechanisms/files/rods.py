"""Tells a rod from a slotted link: whether two points on different bodies keep their distance."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from objectives.motion import Signal
from synth.kernel import sweep
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.planar.linkage import Linkage

_LOOKS = 257
_CONSTANT = 1e-9


def rods_in(linkage: Linkage, parameters: Sequence[Parameter]) -> list[tuple[str, str]]:
    """Of the pairs that were taken for slotted links, those that are rods at the file's defaults."""
    if not linkage.slotted_across:
        return []
    values: dict[str, np.ndarray] = {}
    for each in parameters:
        values[each.name] = np.full(1, each.default(values) if callable(each.default) else each.default or 0.0)
    if linkage.input_range:
        start, stop = linkage.input_range(values)
    else:
        start, stop = np.radians(values["input_from"]), np.radians(values["input_to"])
    assert linkage.derive
    with np.errstate(all="ignore"):
        values |= {"input.start": start} | linkage.derive(values)
    program = linkage.program([Signal(f"apart.{first}.{second}") for first, second in linkage.slotted_across], 1)
    squares = sweep.samples(program, program.constants(values, 1), np.linspace(start, stop, _LOOKS, axis=1).copy())[
        :, 0
    ]
    assembled = [row[np.isfinite(row)] for row in squares]
    spreads = [np.ptp(row) / row.max() if len(row) > 2 and row.max() > 0 else math.inf for row in assembled]
    return [pair for pair, spread in zip(linkage.slotted_across, spreads, strict=True) if spread < _CONSTANT]
