"""What a page needs to work out δ and the motion law for any pivot."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from objectives.targets import Points
from synth.analysis.curve_series import curve_series
from synth.analysis.design import Design
from synth.analysis.nominal import nominal

_DIGITS = 9  # of the largest term


def pivot_map_data(design: Design) -> dict[str, Any] | None:
    """None unless the design is regulated and its crank goes round."""
    if not design.mechanism.has("regulated"):
        return None
    design = nominal(design)
    motion, values = design.motion(), design.values
    if not motion.full_turn[0]:
        return None
    series = curve_series(motion)
    step = float(np.abs([series.ahead, series.back]).max()) / 10**_DIGITS

    def packed(terms: Points) -> list[int]:
        """Real and imaginary parts in turn, in whole steps, up to the last that is not zero."""
        whole = np.rint(np.column_stack([terms.real, terms.imag]) / step).astype(int)
        return list(whole[: np.flatnonzero(whole.any(axis=1)).max(initial=-1) + 1].ravel().tolist())

    pivot, angle = [values["pivot_x"], values["pivot_y"]], math.radians(values["screw_angle"])
    exact = [design.numbers.get(name, math.nan) for name in ("delta", "dynamics")]
    return {
        "centre": [series.centre.real, series.centre.imag],
        "step": step,
        "ahead": packed(series.ahead),
        "back": packed(series.back),
        "leftOut": series.left_out,
        "start": math.degrees(motion.start[0]),
        "crankTurns": round((motion.stop[0] - motion.start[0]) / math.tau),
        "pivot": pivot,
        "screw": [values["screw_travel"] * math.cos(angle), values["screw_travel"] * math.sin(angle)],
        "exact": exact if np.isfinite(exact).all() else None,
        "unit": design.setup.length_unit,
    }
