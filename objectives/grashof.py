"""Which links of a four-bar can turn fully: Grashof's class and the Murray-Larochelle type."""

from __future__ import annotations

import itertools

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array, Metric, Motion

_TYPES = {  # by the signs of T1, T2 and T3: (type, Grashof class)
    "+++": ("crank-rocker", "crank-rocker"),
    "+--": ("rocker-crank", "rocker-crank"),
    "--+": ("double-crank", "double-crank"),
    "-+-": ("grashof-double-rocker", "double-rocker"),
    "---": ("00-double-rocker", "triple-rocker"),
    "++-": ("0pi-double-rocker", "triple-rocker"),
    "+-+": ("pi0-double-rocker", "triple-rocker"),
    "-++": ("pipi-double-rocker", "triple-rocker"),
}


def _name(signs: str) -> tuple[str, str]:
    if "0" in signs:
        return f"folding({signs})", "change-point"
    if signs[3:] == "-":  # arcs that sum to over 360° move as if T1 to T3 were negated
        kind, grashof = _TYPES[signs[:3].translate(str.maketrans("+-", "-+"))]
        return f"wrapped-{kind}", grashof
    return _TYPES[signs[:3]]


def _bars(motion: Motion) -> Array:
    return np.array([motion.constant(f"bar.{name}") for name in ("crank", "coupler", "rocker", "frame")])


def _closes(motion: Motion, on_sphere: bool) -> NDArray[np.bool_]:
    """Four bars that cannot be joined up have no class. On a sphere, three can also be too long for the fourth."""
    bars = motion.once(_bars)
    total = bars.sum(axis=0)
    room = total - 2 * bars.max(axis=0)
    if on_sphere:
        room = np.minimum(room, 360 - total + 2 * bars.min(axis=0))
    return np.asarray(room > -1e-13 * total)


def _sign_pattern(motion: Motion) -> NDArray[np.intp]:
    """The signs of T1, T2, T3 and, on a sphere, T4, read as a number in base three."""
    crank, coupler, rocker, frame = motion.once(_bars)
    total = crank + coupler + rocker + frame
    halves = [frame + coupler, frame + rocker, coupler + rocker, 180 + 0 * total]
    pattern = np.zeros_like(total)
    for half in halves:
        excess = 2 * half - total
        pattern = 3 * pattern + 1 + np.sign(excess) * (np.abs(excess) > 1e-13 * total)
    return np.nan_to_num(pattern).astype(np.intp)


def _metric(name: str, meaning: str, column: int, feature: str, terms: int) -> Metric:
    names = [_name("".join(signs))[column] for signs in itertools.product("-0+", repeat=terms)]
    classes = tuple(sorted(set(names), key=lambda name: ("folding" in name, name)))
    index = np.array([classes.index(name) for name in names], dtype=float)

    def compute(motion: Motion) -> Array:
        return np.where(_closes(motion, terms == 4), index[motion.once(_sign_pattern) // 3 ** (4 - terms)], np.nan)

    return Metric(name, "", meaning, compute, (feature,), classes=classes, static=True)


METRICS = tuple(
    _metric(name, meaning, column, feature, terms)
    for name, meaning, column in (("grashof", "Grashof class.", 1), ("motion_type", "Murray-Larochelle type.", 0))
    for feature, terms in (("four-bar", 3), ("spherical-four-bar", 4))
)
