import itertools

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq, least_squares
from scipy.spatial.transform import Rotation

import synth
from objectives import Signal
from synth.analysis.scene import path_of
from synth.mechanisms.registry import BUILT_IN
from synth.scoring.motion import BatchMotion

ARCS = ("crank", "coupler", "rocker", "frame")


def link(theta, length, twist):
    matrix = np.eye(4)
    matrix[:3, :3] = Rotation.from_euler("ZX", [theta, np.radians(twist)]).as_matrix()
    matrix[:2, 3] = length * np.cos(theta), length * np.sin(theta)
    return matrix


@pytest.mark.parametrize("number", range(32))
def test_all_bennett_modifications_close_by_denavit_hartenberg(number):
    steep, flat = [60, 120, 240, 300], [30, 150, 210, 330]
    first, second = (steep, flat) if number < 16 else (flat, steep)
    design = {"frame": 1.0, "crank_twist": first[number % 16 // 4], "frame_twist": second[number % 4]}
    found = synth.analyse("bennett", design)["metrics"]
    rows = [(found["crank"], design["crank_twist"]), (1.0, design["frame_twist"])] * 2

    def gap(others, phi):
        matrices = [link(theta, *row) for theta, row in zip([phi + np.pi, *others], rows, strict=True)]
        return (np.linalg.multi_dot(matrices) - np.eye(4)).ravel()

    def output(phi):
        starts = np.random.default_rng(0).uniform(-3, 3, (30, 3))
        solutions = (least_squares(gap, start, args=(phi,), xtol=1e-15, ftol=1e-15, gtol=1e-15) for start in starts)
        return -next(solution for solution in solutions if solution.cost < 1e-24).x[2]

    angles = np.array([0.9, 1.0, 4.0])
    expected, motion = np.array([output(phi) for phi in angles]), BatchMotion.of(BUILT_IN["bennett"], design)
    assert np.exp(1j * motion.sample([Signal("output")], angles)[0, 0]) == pytest.approx(
        np.exp(1j * expected), abs=1e-10
    )
    assert found["sense"] == ("same" if np.sin(expected[1] - expected[0]) > 0 else "opposite")
    assert found["modification"] == number + 1
    assert (found["form"] == "parallelogram") == ((number // 4 - number) % 2 == 1)
    if number < 16:  # the thesis's rule holds for a crank longer than the frame
        assert (found["sense"] == "same") == (np.cos(np.radians(design["frame_twist"])) > 0)


def test_bennetts_delta_has_its_closed_form_down_to_folding():
    first = np.random.default_rng(1).uniform(5, 170, 2000)
    second = first * (1 + np.geomspace(1e-4, 0.05, 2000))
    a, b = np.radians(first), np.radians(second)
    expected = np.sin(a) * np.sin(b) / (np.sin((a + b) / 2) * np.sin((b - a) / 2))
    assert synth.evaluate("bennett", frame=1, crank_twist=first, frame_twist=second)["delta"] == pytest.approx(
        expected, rel=1e-9
    )


def test_a_hooke_joint_has_its_closed_form():
    bend = np.array([1, 30, 60, 89.99])
    scores = synth.evaluate("spherical-four-bar", crank=90, coupler=90, rocker=90, frame=bend)
    assert scores["delta"] == pytest.approx(np.sin(np.radians(bend)) * np.tan(np.radians(bend)), rel=1e-8)
    assert scores["transmission_angle"] == pytest.approx(90 - bend, rel=1e-8)


def test_spherical_types_say_which_linkages_turn():
    arcs = np.random.default_rng(2).uniform(5, 175, (4, 30000))
    scores = synth.evaluate(
        "spherical-four-bar", None, dict(zip(ARCS, arcs, strict=True)), metrics=["motion_type", "grashof", "turns"]
    )
    assert len(set(scores["motion_type"]) - {""}) == 16  # arcs that cannot be joined up have none
    assert (scores["feasible"] == np.isin(scores["grashof"], ["crank-rocker", "double-crank"])).all()
    assert ((abs(scores["turns"]) == 1) == (scores["grashof"] == "double-crank")).all()
    grid = np.array(list(itertools.product(range(15, 180, 15), repeat=4))).T
    scores = synth.evaluate("spherical-four-bar", None, dict(zip(ARCS, grid, strict=True)), metrics=["motion_type"])
    folding = np.char.startswith(scores["motion_type"].astype(str), "folding")
    assert len(set(scores["motion_type"][folding])) == 65 and not scores["feasible"][folding].any()


def drum(p, time):
    """The drum's pose from the thesis's cos γ and sin γ, by plain rotation matrices."""
    first, second = np.radians([p["crank_twist"], p["frame_twist"]])
    k1, k2, k3 = 1 - np.cos(first) * np.cos(second), np.sin(first) * np.sin(second), np.cos(first) - np.cos(second)
    relative = (p["crank_speed"] + p["frame_speed"]) * time
    gamma = np.arctan2(k3 * np.sin(relative), k1 * np.cos(relative) - k2)
    return link(p["crank_speed"] * time, p["frame"] * np.sin(first) / np.sin(second), p["crank_twist"]) @ link(
        -gamma, 0, 0
    )


@pytest.mark.parametrize("speeds", [(3, -1), (0, 2), (2, 0), (2, -2), (1, 2**0.5), (-1, -3)])
def test_the_mixers_rates_match_differences_for_any_two_speeds(speeds):
    p = {"frame": 0.2, "crank_twist": 35, "frame_twist": 100, "crank_speed": speeds[0], "frame_speed": speeds[1]}
    found = synth.analyse("bennett-mixer", p, point_along=0.07, point_across=0.05, point_axial=-0.03)["metrics"]
    period, step = 2 * np.pi / (abs(sum(speeds)) or 1), 2e-4

    def magnitudes(time):
        before, now, after = (drum(p, time + k * step) for k in (-1, 0, 1))
        first, second = (after - before) / (2 * step), (after - 2 * now + before) / step**2
        spin, spin_rate = (m[:3, :3] @ now[:3, :3].T for m in (first, second))
        point = [0.07, 0.05, -0.03, 1]
        return (
            np.linalg.norm(first @ point),
            np.linalg.norm(second @ point),
            *(np.linalg.norm(m - m.T) / 8**0.5 for m in (spin, spin_rate)),
        )

    table = np.array([magnitudes(time) for time in (np.arange(600) + 0.5) * period / 600])
    for name, column in zip(
        ("point_speed", "point_acceleration", "drum_speed", "drum_acceleration"), table.T, strict=True
    ):
        assert found[f"{name}_mean"] == pytest.approx(column.mean(), rel=3e-5, abs=1e-6), name
        assert found[f"{name}_max"] == pytest.approx(column.max(), rel=3e-4, abs=1e-6), name
    assert found["shake_rate"] == pytest.approx(abs(sum(speeds)) / (2 * np.pi))


@pytest.mark.parametrize("twist", [30, 80, 89.99])
def test_the_mixers_means_are_exact_at_corners_and_narrow_peaks(twist):
    found = synth.analyse("bennett-mixer", frame=1, crank_twist=twist, frame_twist=90, crank_speed=0, frame_speed=1)[
        "metrics"
    ]
    assert found["drum_speed_mean"] == pytest.approx(1, rel=1e-9)
    assert found["drum_acceleration_mean"] == pytest.approx(found["delta"] / np.pi, rel=1e-9)


def test_the_mixers_mean_matches_quadrature():
    p = {"frame": 1, "crank_twist": 70, "frame_twist": 95, "crank_speed": 3, "frame_speed": -1, "point_across": 0.3}
    motion = BatchMotion.of(BUILT_IN["bennett-mixer"], p)
    integral, _ = quad(
        lambda t: motion.sample([Signal("point_acceleration²")], np.array([t])).item() ** 0.5,
        0,
        2 * np.pi,
        epsrel=1e-12,
        limit=200,
    )
    assert motion["point_acceleration_mean"][0] == pytest.approx(integral / (2 * np.pi), rel=1e-9)


def test_the_knife_drive_meets_the_papers_equation_3():
    p = {"crank": 6, "link": 4, "rod": 25, "pivot_y": 8, "pivot_z": 10, "skew": 36}
    motion = BatchMotion.of(BUILT_IN["knife-drive"], p)
    for phi in np.linspace(0, 6, 7):
        s, psi = motion.sample([Signal("output"), Signal("link.angle")], np.array([phi]))[:, 0, 0]
        y, z = s * np.cos(np.pi / 5) - (8 - 6 * np.sin(phi) + 4 * np.cos(psi)), 10 + 6 * np.cos(phi) + 4 * np.sin(psi)
        assert (y * y + (s * np.sin(np.pi / 5)) ** 2 + z * z, y * np.cos(psi) - z * np.sin(psi)) == pytest.approx(
            (625, 0), abs=1e-10
        )
    shortest = brentq(lambda rod: synth.analyse("knife-drive", p | {"rod": rod})["metrics"]["dead_margin"], 10, 25)
    assert "too short" in synth.analyse("knife-drive", p | {"rod": shortest - 1e-6})["reason"]
    assert np.ptp(path_of(motion, "B")[:, 0]) == 0


@pytest.mark.parametrize(
    ("twists", "reason"),
    [
        ((0, 90), "no Bennett loop"),
        ((30, 180), "no Bennett loop"),
        ((0, 0), "no Bennett loop"),
        ((40, 40), "folds"),
        ((40, 220), "folds"),
        ((40, -140), "folds"),
    ],
)
def test_degenerate_twists_get_a_reason(twists, reason):
    found = synth.analyse("bennett", frame=1, crank_twist=twists[0], frame_twist=twists[1])
    assert reason in found["reason"] and found["metrics"]["delta"] is None
