import math

import numpy as np
import pytest

from objectives import Signal
from synth.commands.subject import open_subject
from synth.kernel import sweep
from synth.kernel.algebra import jets
from synth.kernel.compiling.program import Program
from synth.scoring.motion import BatchMotion

TURN = np.zeros(1), np.full(1, math.tau)


def compiled(jet, depth=3, order=0):
    program = Program([(jet, order)], depth)
    return program, program.constants({}, 1)


@pytest.mark.parametrize(
    ("traced", "expected"),
    [
        (lambda t: jets.sin_cos(t)[0], np.sin),
        (lambda t: jets.sin_cos(t)[1], np.cos),
        (lambda t: jets.exp(t * 0.1) * jets.exp(t * -0.1), np.ones_like),
        (lambda t: jets.exp(-abs(t)), lambda t: np.exp(-abs(t))),
        (lambda t: jets.atan2(*jets.sin_cos(t)), lambda t: np.arctan2(np.sin(t), np.cos(t))),
    ],
)
def test_elementary_functions_have_double_precision(traced, expected):
    angles = np.random.default_rng(0).uniform(-400, 400, (1, 20000))
    found = sweep.samples(*compiled(traced(jets.input_angle()), 1), angles)
    assert np.abs(found[0] - expected(angles)).max() < 2e-15


def test_right_angles_are_exact():
    sine, _ = jets.sin_cos_degrees(jets.input_angle())
    found = sweep.samples(*compiled(sine, 1), np.array([[0.0, 90, 180, 270, -540]]))
    assert found.ravel().tolist() == [0, 1, 0, -1, 0]


def test_five_derivatives_of_a_root_of_a_ratio():
    t = jets.input_angle()
    found = sweep.samples(*compiled(jets.sqrt(1 / (1 + t)), 6), np.array([[0.7]])).ravel()
    expected = [math.prod(-0.5 - j for j in range(k)) * 1.7 ** (-0.5 - k) for k in range(6)]
    assert found == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("width", [1e-1, 1e-3, 1e-6])
def test_a_peak_of_any_narrowness_is_found(width):
    t = jets.input_angle() - 1.2345
    found = sweep.extremes(*compiled(1 / (t * t + width**2)), *TURN, [False])
    assert found[0, 1, 0] == pytest.approx(width**-2, rel=1e-11)


@pytest.mark.parametrize("gap", [0.0, 1e-3, 0.02, 0.08])
def test_the_higher_of_twin_peaks_in_one_cell_is_found(gap):
    t = jets.input_angle() - 2.13
    tilt = 1e-2 * gap**3
    found = sweep.extremes(*compiled(1 - (t * t - gap**2) * (t * t - gap**2) + tilt * t), *TURN, [False])
    summits = np.roots([-4, 0, 4 * gap**2, tilt]).real
    assert found[0, 1, 0] == pytest.approx((1 - (summits**2 - gap**2) ** 2 + tilt * summits).max(), rel=1e-12)


def test_close_crossings_are_all_found():
    t = jets.input_angle()
    places = [1.0, 1.00001, 1.03, 4.0, 4.5, 5.0]
    found = sweep.roots(*compiled(math.prod(t - place for place in places)), *TURN, np.zeros((1, 1)), False)
    assert found[0, 0] == pytest.approx(places, abs=1e-10)


def test_summits_are_placed_to_nine_digits_however_skew():
    shift, k = jets.parameter("shift"), jets.parameter("k")
    sine, cosine = jets.sin_cos(jets.input_angle() - shift)
    program, random = Program([(sine / (1 - k * cosine), 0)], 3), np.random.default_rng(0)
    values = {"shift": random.uniform(0, math.tau, 5000), "k": random.uniform(0, 0.99, 5000)}
    found = sweep.extremes(program, program.constants(values, 5000), np.zeros(5000), np.full(5000, math.tau), [False])
    assert found[0, 1] == pytest.approx((1 - values["k"] ** 2) ** -0.5, rel=1e-13)
    assert abs(np.sin(found[0, 3] - values["shift"] - np.arccos(values["k"]))).max() < 1e-9


def test_a_crossing_beside_an_extreme_is_not_taken_for_that_extreme():
    """The transmission margin of this four-bar dips just below 0 about the input's start."""
    setup, _ = open_subject("four-bar", None)
    motion = BatchMotion.of(setup.mechanism, {"crank": 94.22, "coupler": 58.09, "rocker": 71.44, "frame": 100})
    spans = np.array([71.44 - 58.09, 71.44 + 58.09])
    half = np.arccos((94.22**2 + 100**2 - spans**2) / (2 * 94.22 * 100))
    found = motion.roots(Signal("margin.transmission.B"), 0.0)[0, 0]
    assert found == pytest.approx([*half, *(2 * np.pi - half[::-1])], abs=1e-10)
