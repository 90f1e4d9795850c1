"""The drives of spatial mechanisms, against closed forms and against Lagrange's equations on sampled positions."""

import math
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.commands.subject import open_subject
from synth.mechanisms.model import coordinates
from synth.scoring.motion import BatchMotion

G = 9.80665
STEPS = 2048
TURN = np.arange(STEPS) * math.tau / STEPS
BENNETT = {"frame": 200, "crank_twist": 30, "frame_twist": 70}
MIXER = BENNETT | {"crank_speed": 3, "frame_speed": 2, "point_along": 80, "point_across": 50, "point_axial": 20}


def scores(mechanism, values):
    found = synth.evaluate(mechanism, parameters=values, jobs=1)
    assert found["feasible"], found["reason"]
    return {name: column.item() for name, column in found.items()}


def places(mechanism, values, *points):
    """(point, step, axis) in metres, over a turn of the input."""
    found = open_subject(mechanism, None)[0].mechanism
    columns = {name: np.array([float(value)]) for name, value in found.complete(values).items()}
    motion = BatchMotion.of(found, columns)
    return np.array([motion.sample(coordinates(name), TURN)[:, 0].T for name in points]) / 1000


def rate(values, axis=0):
    """Of something periodic."""
    values = np.moveaxis(values, axis, -1)
    waves = np.fft.rfft(values)
    count = values.shape[-1]
    return np.moveaxis(np.fft.irfft(waves * 1j * np.arange(waves.shape[-1]) * (np.abs(waves) > 1e-12), count), -1, axis)


def summary(torque, name="torque"):
    found = {"max": torque.max(), "min": torque.min(), "mean": torque.mean(), "rms": np.sqrt((torque**2).mean())}
    return {f"{name}_{key}": value for key, value in found.items()}


def assert_agrees(found, expected, share=1e-4):
    size = max(map(abs, expected.values()))
    assert {name: found[name] for name in expected} == pytest.approx(expected, abs=share * size)


def test_an_unskewed_knife_drive_is_a_slider_crank():
    sizes = {"crank": 38.1, "link": 30, "rod": 300, "pivot_y": 0, "pivot_z": 100, "skew": 0}
    found = scores("knife-drive", sizes | {"machine.speed": "900 rpm", "knife.mass": 4.5, "load.resisting": "0.7 kN"})
    travel = (-38.1 * np.sin(TURN) + np.sqrt(30**2 + 300**2 - (100 + 38.1 * np.cos(TURN)) ** 2)) / 1000
    speed, lever = 30 * math.pi, rate(travel)
    assert_agrees(found, summary(4.5 * speed**2 * rate(lever) * lever + 700 * np.abs(lever)))
    assert found["power"] == pytest.approx(700 * 2 * found["stroke"] / 1000 * 15, rel=1e-6)
    assert found["output_acceleration"] == pytest.approx(speed**2 * np.abs(rate(lever)).max(), rel=1e-5)


def test_a_hooke_joint_has_its_textbook_torque():
    arcs = {"crank": 90, "coupler": 90, "rocker": 90, "frame": 30}
    found = scores("spherical-four-bar", arcs | {"machine.speed": 20, "output.inertia": 0.05, "load.resisting": 10})
    ratio = math.cos(math.pi / 6) / (1 - 0.25 * np.cos(TURN) ** 2)
    assert_agrees(found, summary((10 + 0.05 * 20**2 * rate(ratio)) * ratio))


@pytest.mark.parametrize(
    ("mechanism", "point"),
    [("bennett", "C"), ("spherical-four-bar", "C"), pytest.param("rssr", None, marks=pytest.mark.slow)],
)
def test_a_mass_at_the_traced_point_has_weight_and_inertia(mechanism, point):
    sizes = synth.list(mechanism)["example"]
    machine = {"machine.speed": -9, "machine.gravity": 250, "machine.gravity_tilt": -30, "trace.mass": 2}
    (path,) = places(mechanism, sizes, point or open_subject(mechanism, None)[0].mechanism.model.traced)
    level, around = math.cos(math.pi / 6), math.radians(250)
    gravity = G * np.array([level * math.cos(around), level * math.sin(around), -0.5])
    torque = (2 * (81 * rate(rate(path)) - gravity) * rate(path)).sum(axis=1)
    assert_agrees(scores(mechanism, sizes | machine), summary(torque))


@pytest.mark.slow
def test_the_weight_of_a_loops_slider_acts_along_its_guide():
    rows = [("R", 30, 0), ("S", 120, 0), ("S", 0, 0), ("P", 20, 60)]
    links = "".join(f'[[links]]\njoint = "{j}"\nlength = {a}\ntwist = {twist}\n' for j, a, twist in rows)
    Path("rssp.toml").write_text(f'format = 1\nkind = "loop"\n{links}')
    (path,) = places("rssp.toml", {}, "C")
    machine = {"machine.speed": 9, "machine.gravity": 270, "machine.gravity_tilt": 20, "output.mass": 2}
    gravity = G * np.array([0, -math.cos(math.pi / 9), math.sin(math.pi / 9)])
    torque = (2 * (81 * rate(rate(path)) - gravity) * rate(path)).sum(axis=1)
    assert_agrees(scores("rssp.toml", machine), summary(torque))


def unit(vectors):
    return vectors / np.linalg.norm(vectors, axis=-1, keepdims=True)


@pytest.mark.parametrize("twists", [(30, 70), (30, 250), (100, 70), (200, 120)])
def test_each_link_of_a_bennett_loop_is_square_to_both_its_axes(twists):
    sizes = {"frame": 200, "crank_twist": twists[0], "frame_twist": twists[1]}
    joints, above = (places("bennett", sizes, *(name + end for name in "ABCD")) for end in ("", ".above"))
    for neighbour in (1, -1):
        assert np.abs(((np.roll(joints, neighbour, 0) - joints) * (above - joints)).sum(axis=-1)).max() < 1e-14


def lagrange(sizes, mass, inertia, rotor, gravity):
    """Both motors' torques over (input, frame link's angle), from energies on that torus."""
    standing = sizes | {"crank_speed": 1, "frame_speed": 0}
    n, b, above_b, c, d, above_d = places("bennett-mixer", standing, "N", "B", "B.above", "C", "D", "D.above")[:, ::2]
    around = np.exp(1j * np.arange(256) * math.tau / 256)

    def on_torus(vectors):
        level = np.outer(vectors[:, 0] + 1j * vectors[:, 1], around)
        return np.stack([level.real, level.imag, vectors[:, 2:] + 0 * level.real], axis=-1)

    def by_crank(values):
        return rate(values, 0)

    def by_frame(values):  # clockwise, with the crank standing
        return rate(values, 0) - rate(values, 1)

    def by_time(values):
        return by_crank(values) * sizes["crank_speed"] + by_frame(values) * sizes["frame_speed"]

    x, z = unit(c - b), unit(above_b - b)
    axes, centre = [on_torus(each) for each in (x, np.cross(z, x), z)], on_torus(n)
    arm, axis = on_torus(unit(c - d)), on_torus(unit(above_d - d))

    def rotor_spin(by):
        return (np.cross(arm, by(arm)) * axis).sum(axis=-1)

    # A ball's inertia is that of six equal masses at the ends of three axes.
    return [
        (mass * (by_time(by_time(centre)) - gravity) * by(centre)).sum(axis=-1)
        + sum((inertia / 2 * by_time(by_time(each)) * by(each)).sum(axis=-1) for each in axes)
        + rotor * by_time(rotor_spin(by_time)) * rotor_spin(by)
        for by in (by_crank, by_frame)
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    "change", [{}, {"frame_twist": 250, "frame_speed": -7}, {"point_along": 0, "point_across": 0, "frame_speed": 0}]
)
def test_the_mixers_motors_follow_lagranges_equations(change):
    sizes = MIXER | change
    bodies = {"drum.mass": 6, "drum.inertia": 0.08, "output.inertia": 0.05}
    found = scores("bennett-mixer", sizes | bodies | {"machine.gravity": 270, "machine.gravity_tilt": -60})
    crank, frame = lagrange(sizes, *bodies.values(), G * np.array([0, -0.5, -math.sqrt(0.75)]))
    assert_agrees(found, summary(crank) | summary(frame, "frame_torque"), 2e-4)
    assert found["power"] == 0


def test_a_locked_mixer_holds_its_drum_against_the_whirl():
    sizes = MIXER | {"frame_speed": -3}
    found = scores("bennett-mixer", sizes | {"drum.mass": 6})
    crank, frame = (each[:1] for each in lagrange(sizes, 6, 0, 0, np.zeros(3)))
    assert abs(crank.mean()) > 0.1
    assert_agrees(found, summary(crank) | summary(frame, "frame_torque"))
    assert "cancel" in synth.analyse("bennett-mixer", sizes | {"load.resisting": 1})["reason"]


@pytest.mark.parametrize("frame_speed", [2, -7])
def test_the_mixers_power_is_what_its_load_takes(frame_speed):
    found = scores("bennett-mixer", MIXER | {"frame_speed": frame_speed, "drum.mass": 6, "load.resisting": 4})
    relative = 3 + frame_speed
    assert found["power"] == pytest.approx(4 * abs(relative), rel=1e-6)
    assert found["torque_mean"] == pytest.approx(math.copysign(4, relative), rel=1e-6)


def test_a_mixer_with_a_standing_frame_is_a_bennett_loop():
    machine = {"output.inertia": 0.05, "load.damping": 0.3, "load.constant": 2}
    one = scores("bennett", BENNETT | machine | {"machine.speed": 3})
    two = scores("bennett-mixer", MIXER | machine | {"frame_speed": 0})
    for name in ("torque_max", "torque_min", "torque_rms", "power", "output_speed", "output_acceleration"):
        assert two[name] == pytest.approx(one[name], rel=1e-6)


@pytest.mark.parametrize(
    ("mechanism", "values", "metric", "reason"),
    [
        ("bennett", {}, "joint_force", "indeterminate"),
        ("bennett", {"machine.speed": 1}, "force_A", "indeterminate"),
        ("bennett", {"machine.friction": 0.1}, "power", "indeterminate"),
        ("bennett", {"machine.gravity": 270, "output.inertia": 1}, "power", "no mass to act on. Give trace.mass"),
        ("knife-drive", {"machine.gravity": 270, "knife.mass": 1}, "power", "slides level"),
        ("bennett-mixer", {"machine.speed": 1}, "power", "crank_speed and frame_speed"),
        ("bennett-mixer", {"drum.mass": 1}, "flywheel", "two motors"),
        ("bennett-mixer", {}, "frame_torque_max", "drum.mass"),
    ],
)
def test_what_has_no_meaning_is_refused_with_the_reason(mechanism, values, metric, reason):
    with pytest.raises(synth.InputError, match=reason):
        synth.evaluate(mechanism, parameters=synth.list(mechanism)["example"] | values, metrics=[metric])


def test_the_listing_says_why_there_are_no_joint_forces(cli):
    assert "indeterminate" in cli("list bennett").out and "indeterminate" not in cli("list four-bar").out


@pytest.mark.slow
def test_the_mower_comes_near_a_pure_sine():
    knee = synth.run("mower", out="out", evaluations=30_000, jobs=1)["knee"]["metrics"]
    sine = 0.0381 * np.sin(TURN)
    ideal = 4.5 * (30 * math.pi) ** 2 * rate(rate(sine)) * rate(sine) + 700 * np.abs(rate(sine))
    assert knee["stroke"] == pytest.approx(76.2, abs=0.05) and knee["output_acceleration"] <= 400
    assert knee["power"] == pytest.approx(700 * 2 * 0.0762 * 15, rel=1e-3)
    assert knee["peak_torque"] == pytest.approx(ideal.max(), rel=0.15)


@pytest.mark.slow
def test_the_mixers_sheet_has_both_torques():
    synth.analyse("bennett-mixer", MIXER | {"drum.mass": 6, "machine.gravity": 270}, out="sheet")
    angle, crank, frame, _, power = np.loadtxt("sheet/forces.csv", delimiter=",", skiprows=1, encoding="utf-8").T
    on_torus = lagrange(MIXER, 6, 0, 0, np.array([0, -G, 0]))
    steps = np.arange(0, 1024, 10)  # at every tenth, the frame link has gone back by one step of its own
    for found, expected in zip((crank, frame), on_torus, strict=True):
        assert np.interp(steps * 360 / 1024, angle, found) == pytest.approx(expected[steps, -steps // 10], abs=0.02)
    assert power == pytest.approx(3 * crank + 2 * frame)
    page = Path("sheet/sheet.html").read_text("utf-8")
    assert "indeterminate" in page and "forces are static" not in page
