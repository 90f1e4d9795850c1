import numpy as np
import pytest

import synth
from tests.mechanisms.planar_tools import meet, places

TURN = np.linspace(0, 2 * np.pi, 73)


def test_the_klann_leg_is_its_sketch_set_in_motion():
    q, r, a0, b0, c0, d0, f0 = -59 - 17.6j, -23.3 + 61.6j, 26.8, -32.2, -83.1 + 11.6j, -59.9 + 98.2j, -59.9 - 75j
    a = a0 * np.exp(1j * TURN)
    c = a + (meet(a, q, abs(b0 - a0), abs(b0 - q), -1) - a) * (c0 - a0) / (b0 - a0)
    foot = c + (meet(c, r, abs(d0 - c0), abs(d0 - r)) - c) * (f0 - c0) / (d0 - c0)
    assert foot[0] == pytest.approx(f0) and foot[36] == pytest.approx(f0 - 100, abs=0.3)
    assert places("klann-leg", "F", TURN)[0, 0] == pytest.approx(foot, abs=1e-9)


def test_the_peaucellier_cell_draws_the_inverse_of_its_circle():
    angles, reach = np.radians(np.linspace(-60, 60, 25)), (100**2 - 45**2) / 80
    line = reach - 40 + 1j * reach * np.tan(angles / 2)
    assert places("peaucellier-cell", "P", angles)[0, 0] == pytest.approx(line, abs=1e-9)


def test_the_geared_five_bar_closes_after_two_turns():
    expected = meet(20 * np.exp(2j * TURN), 100 - 15 * np.exp(-3j * TURN), 90, 90)
    assert places("geared-five-bar", "C", 2 * TURN)[0, 0] == pytest.approx(expected, abs=1e-9)
    assert synth.analyse("geared-five-bar")["parameters"]["input_to"] == 720


def test_the_boom_follows_the_law_of_cosines():
    base, found = np.hypot(150, 300), synth.analyse("cylinder-boom")["metrics"]
    lengths = np.linspace(500, 750, 2001)
    opening = np.arccos((base**2 + 600**2 - lengths**2) / (1200 * base))
    assert found["stroke"] == pytest.approx(np.degrees(np.ptp(opening)), rel=1e-10)
    assert found["peak_velocity"] == pytest.approx(max(lengths / (600 * base * np.sin(opening))), rel=1e-9)
    assert (found["input_lowest"], found["input_highest"]) == pytest.approx((600 - base, 600 + base), rel=1e-9)


def test_the_coupling_rod_stays_level_through_its_change_points():
    middle, crosshead = places("coupling-rod", "MH", TURN)[:, 0]
    assert middle == pytest.approx(1000 + 330 * np.exp(1j * TURN))
    assert crosshead == pytest.approx(2000 + 330 * np.cos(TURN) + np.sqrt(2400**2 - (330 * np.sin(TURN)) ** 2))


def test_the_whitworth_has_its_closed_form_time_ratio():
    frame = np.array([20, 50, 80])
    found, quick = synth.evaluate("whitworth", frame=frame, metrics=["time_ratio", "stroke"]), np.arccos(frame / 100)
    assert found["time_ratio"] == pytest.approx((np.pi - quick) / quick, rel=1e-9)
    assert found["stroke"] == pytest.approx(160, rel=1e-10)


@pytest.mark.parametrize(
    "name", ["klann-leg", "peaucellier-cell", "geared-five-bar", "cylinder-boom", "coupling-rod", "whitworth"]
)
def test_a_shipped_linkage_is_far_from_jamming(name):
    found = synth.evaluate(name, metrics=["transmission_angle"])
    assert found["feasible"] and found["transmission_angle"] > 25
