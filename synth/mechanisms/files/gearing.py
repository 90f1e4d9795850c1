"""The ratios of a file's geared cranks, and the turns of the input after which they all come round."""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.errors import InputError

MOST_TURNS = 200
_EXACT = 1e-12


def cycle_turns(ratios: Sequence[Any]) -> Array:
    """For ratios that are numbers or arrays; NaN where they do not come round within MOST_TURNS."""
    table = np.array(np.broadcast_arrays(*ratios), float)
    distinct, which = np.unique(table.reshape(len(ratios), -1).T, axis=0, return_inverse=True)
    turns = np.array([math.lcm(*map(_denominator, row)) for row in distinct], float)
    turns[(turns == 0) | (turns > MOST_TURNS)] = np.nan
    return np.asarray(turns[which.ravel()].reshape(table.shape[1:]))


def check_ratios(ratios: Sequence[float]) -> None:
    for ratio in ratios:
        if math.isfinite(ratio) and not _denominator(ratio):
            near = Fraction(ratio).limit_denominator(MOST_TURNS)
            raise InputError(
                f"a ratio of {ratio:.12g} does not come round within {MOST_TURNS} turns of the input. "
                f'Write it as a fraction of tooth counts, such as ratio = "{near}".'
            )
    if ratios and np.isnan(cycle_turns(ratios)):
        raise InputError(f"the geared cranks do not come round together within {MOST_TURNS} turns. Use simpler ratios.")


def _denominator(ratio: float) -> int:
    """0 if it is no simple fraction."""
    near = Fraction(ratio).limit_denominator(MOST_TURNS) if math.isfinite(ratio) else None
    return near.denominator if near is not None and abs(near - ratio) <= _EXACT * abs(ratio) else 0
