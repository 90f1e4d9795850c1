"""A closed coupler curve as a Fourier series: a few numbers that hold its derivatives too."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from objectives.motion import Signal
from objectives.targets import Points
from synth.scoring.motion import BatchMotion

_SAMPLES, _MOST_HARMONICS = 1024, 300


class CurveSeries(NamedTuple):
    """At the share s of its cycle, the point is at centre + Σ term · exp(2πiks) / k², as x + iy.

    So the terms are those of the acceleration, and one that is small matters to no derivative.
    """

    centre: complex
    ahead: Points
    """The terms for k = 1, 2, …"""
    back: Points
    """For k = -1, -2, …"""
    left_out: float
    """The size of the further terms together, over the largest term. It grows near a dead position."""


def curve_series(motion: BatchMotion) -> CurveSeries:
    inputs = np.linspace(motion.start[0], motion.stop[0], _SAMPLES, endpoint=False)
    x, y, x2, y2 = motion.sample([Signal(f"trace.{axis}", order) for order in (0, 2) for axis in "xy"], inputs)[:, 0]
    turns = (motion.stop[0] - motion.start[0]) / math.tau
    terms = -np.fft.fft(x2 + 1j * y2) / _SAMPLES * turns**2
    left_out = np.abs(terms[_MOST_HARMONICS + 1 : -_MOST_HARMONICS]).sum() / np.abs(terms).max()
    ahead, back = terms[1 : _MOST_HARMONICS + 1], terms[::-1][:_MOST_HARMONICS]
    return CurveSeries(complex(x.mean(), y.mean()), ahead, back, float(left_out))
