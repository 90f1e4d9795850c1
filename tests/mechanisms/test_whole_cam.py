"""Cam files: against closed forms, SciPy's integrator, and a follower rolled on the exported profile."""

from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
import tomli_w
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import synth
from tests.helpers import rows_of

slow = pytest.mark.slow
PI = np.pi
RISE_AND_RETURN = [{"angle": 90, "to": 20, "law": "law"}, {"angle": 90}, {"angle": 90, "to": 0, "law": "law"}, {}]
UNEVEN = [{"angle": 120, "to": 20, "law": "cycloidal"}, {"angle": 40}, {"angle": 80, "to": 0, "law": "harmonic"}, {}]
FOLLOWERS = {
    "roller": {"roller_radius": 10, "offset": 5},
    "flat": {"follower": "flat", "base_radius": 70},
    "swinging": {"follower": "swinging", "roller_radius": 10, "arm": 70, "pivot_distance": 90},
}
SPRING = {"machine.speed": 60, "follower.mass": 0.5, "load.stiffness": 4000, "load.preload": 150}


def cam(segments=UNEVEN, parameters=None, **keys):
    document = {"format": 1, "kind": "cam", "base_radius": 40, "segments": segments, **keys}
    Path("cam.toml").write_text(tomli_w.dumps(document | {"parameters": parameters or {}}), "utf-8")
    return "cam.toml"


def uneven(angle):
    """The lift of UNEVEN and two derivatives, from the textbook formulas."""
    angle, up, down = np.asarray(angle) % (2 * PI), 2 * PI / 3, 4 * PI / 9
    u, v = angle / up, (angle - 8 * PI / 9) / down
    rise = 20 * np.array(
        [u - np.sin(2 * PI * u) / (2 * PI), (1 - np.cos(2 * PI * u)) / up, 2 * PI * np.sin(2 * PI * u) / up**2]
    )
    fall = 10 * np.array([1 + np.cos(PI * v), -PI / down * np.sin(PI * v), -((PI / down) ** 2) * np.cos(PI * v)])
    return np.where(u < 1, rise, np.where(v < 0, np.array([20 + 0 * u, 0 * u, 0 * u]), np.where(v < 1, fall, 0)))


def test_the_prime_radii_and_pressure_angles_of_the_textbook():
    file = cam(
        RISE_AND_RETURN, {"base": 40, "law": "cycloidal", "e": 0}, base_radius="base", roller_radius=10, offset="e"
    )
    for law, prime in (("cycloidal", 35.02), ("harmonic", 26.06), ("3-4-5", 32.40)):
        found = brentq(
            lambda r, law=law: synth.analyse(file, base=r - 10, law=law)["metrics"]["pressure_angle"] - 30, 22, 60
        )
        assert found == pytest.approx(prime, abs=0.005)
    metrics = synth.analyse(file, e=5)["metrics"]
    assert [metrics["pressure_angle_rise"], metrics["pressure_angle_return"]] == pytest.approx(
        [19.07, 27.34], abs=0.005
    )
    assert metrics["pressure_angle"] == metrics["pressure_angle_return"]


def test_a_flat_face_has_its_closed_forms():
    file = cam(parameters={"base": 70}, follower="flat", base_radius="base")
    metrics, bend = synth.analyse(file)["metrics"], 10 * (9 / 4) ** 2
    assert metrics["face_width"] == pytest.approx(2 * 20 / (2 * PI / 3) + 10 * 9 / 4)
    assert metrics["curvature_radius"] == pytest.approx(70 + 20 - bend) and metrics["pressure_angle"] == 0
    assert synth.analyse(file, base=bend - 19.999, bore=5)["feasible"]
    assert "undercuts" in synth.analyse(file, base=bend - 20.001, bore=5)["reason"]


@pytest.mark.parametrize(
    ("segments", "message"),
    [
        ([{"angle": 200, "to": 5}, {"angle": 150, "to": 0}], "10° less than 360°"),
        ([{"angle": 200, "to": 5}, {"angle": 175, "to": 0}, {}], "15° more than 360°"),
        ([{"angle": 100, "to": 5}, {"angle": 100, "to": 1.5}, {}], "ends 1.5 above its start"),
        ([{"angle": 100, "to": 5}, {"to": 0}, {}], "only one can take the rest"),
        ([{"angle": 100, "to": 5, "law": "cycloid"}, {"to": 0}], "Did you mean 'cycloidal'"),
        ([{"angle": 100, "law": "harmonic"}, {"to": 0}], "no lift to go to"),
        ([{"angle": 0, "to": 5}, {"to": 0}], "segment 1 moves, and has no angle"),
        ([{}], "none moves"),
    ],
)
def test_a_programme_that_is_no_whole_turn_is_refused_with_the_amount(segments, message):
    with pytest.raises(synth.InputError, match=message):
        synth.analyse(cam(segments, roller_radius=10))


def test_slips_of_a_follower_or_its_values_name_their_cure():
    for keys, message in (
        ({}, "roller_radius: it is missing"),
        ({"follower": "flat", "arm": 3}, "a flat follower has none"),
    ):
        with pytest.raises(synth.InputError, match=message):
            synth.analyse(cam(**keys))
    for values, message in (
        ({"follower.stiffness": 1e6}, "needs machine.speed and follower.mass"),
        ({"parts.pin": 4}, "bodies.cam"),
    ):
        with pytest.raises(synth.InputError, match=message):
            synth.analyse("disc-cam", values)


@slow
def test_searched_angles_that_overrun_are_infeasible_and_jumps_draw_a_remark():
    assert "30° more than 360°" in synth.analyse("disc-cam", dwell_angle=190)["reason"]
    assert synth.analyse("disc-cam")["notes"] == []
    (note,) = synth.analyse("disc-cam", return_law="harmonic")["notes"]
    assert "acceleration jumps between segments, at 160°, 240°" in note
    eccentric = {
        "rise_angle": 180,
        "dwell_angle": 0,
        "return_angle": 180,
        "rise_law": "harmonic",
        "return_law": "harmonic",
    }
    assert synth.analyse("disc-cam", eccentric)["notes"] == []
    rolled, knife = (synth.analyse("disc-cam", rise_law="constant-velocity", roller_radius=r) for r in (10, 0))
    assert (
        "only a knife edge" in rolled["reason"] and "velocity jumps between segments, at 0°, 120°" in knife["notes"][0]
    )
    assert knife["feasible"] and knife["metrics"]["peak_acceleration"] is None


@slow
def test_it_agrees_with_elastic_cam_on_the_same_programme():
    shape = {"lift": 20, "rise_angle": 90, "base_radius": 40, "roller_radius": 10}
    old = synth.analyse("elastic-cam", shape, speed=50, mass=0.5, stiffness=2e5, law="modified-trapezoid")["metrics"]
    values = {"machine.speed": 50, "follower.mass": 0.5, "follower.stiffness": 2e5, "follower.damping": 0.1}
    laws = dict.fromkeys(("rise_law", "return_law"), "modified-trapezoid")
    new = synth.analyse("disc-cam", shape | values | laws, dwell_angle=90, return_angle=90)["metrics"]
    same = ["pressure_angle", "curvature_radius", "size", "velocity_factor", "acceleration_factor", "stroke"]
    for name in [*same, "quiet_stiffness", "quiet_stiffness_below", "quiet_stiffness_above"]:
        assert new[name] == pytest.approx(old[name], rel=1e-9), name


@slow
@pytest.mark.parametrize("kind", FOLLOWERS)
def test_a_follower_rolled_on_the_exported_profile_gives_the_programme_back(kind):
    design = synth.analyse(cam(**FOLLOWERS[kind], bore=12), cutter_radius=6, chord_error=0.002, out="s")
    space = ezdxf.readfile("s/profile.dxf").modelspace()
    profile, cutter = (
        np.array(space.query(f'*[layer=="{name}"]')[0].get_points("xy")) for name in ("CAM_PROFILE", "CUTTER_PATH")
    )
    assert space.query('CIRCLE[layer=="BORE"]')[0].dxf.radius == 6
    assert profile == pytest.approx(
        np.array([[row["x (mm)"], row["y (mm)"]] for row in rows_of("s/profile.csv")], float)
    )
    assert shapely.distance(shapely.Polygon(profile), shapely.points(cutter)) == pytest.approx(6, abs=0.002)
    assert 2 * np.hypot(*profile.T).max() == pytest.approx(design["metrics"]["size"], abs=0.004)
    for angle in np.radians(np.arange(0.37, 360, 7)):
        turned = (profile @ [1, 1j]) * np.exp(1j * angle)
        disc = shapely.Polygon(np.column_stack([turned.real, turned.imag]))
        if kind == "flat":
            lift = turned.imag.max() - 70
        elif kind == "roller":
            lift = brentq(lambda y, disc=disc: disc.distance(shapely.Point(5, y)) - 10, 0, 200) - np.sqrt(50**2 - 5**2)
        else:
            swing = brentq(
                lambda a, disc=disc: disc.distance(shapely.Point(90 - 70 * np.cos(a), 70 * np.sin(a))) - 10, 0, 2
            )
            lift = np.degrees(swing - np.arccos((90**2 + 70**2 - 50**2) / (2 * 90 * 70)))
        assert lift == pytest.approx(uneven(angle)[0], abs=0.003)
    table = rows_of("s/kinematics.csv")
    assert float(table[-1]["input_angle (deg)"]) == 360
    assert {"output", "velocity", "acceleration", "jerk", "pressure_angle", "curvature"} <= {
        n.split()[0] for n in table[0]
    }
    assert {"sheet.html", "diagrams.png", "drawing.dxf"} <= {*design["files"]}
    assert synth.analyse("s")["metrics"] == design["metrics"]


@slow
def test_a_cutter_that_would_gouge_gets_no_path():
    design = synth.analyse("disc-cam", return_angle=50, cutter_radius=500, out="s")
    assert "cutter does not fit" in design["notes"][0] and "cutter_x (mm)" not in rows_of("s/profile.csv")[0]


def test_a_rigid_followers_forces_have_their_closed_forms():
    metrics = synth.analyse(cam(**FOLLOWERS["flat"]), SPRING | {"load.rising": 30})["metrics"]
    angle = np.append(np.linspace(0, 2 * PI, 400_000, endpoint=False), [8 * PI / 9 + 1e-12, 2 * PI / 3 - 1e-12])
    lift, slope, bend = uneven(angle) / 1000
    force = 150 + 4000 * lift + 0.5 * 60**2 * bend + 30 * (angle < 2 * PI / 3)
    assert [metrics["contact_force_min"], metrics["contact_force_max"]] == pytest.approx(
        [force.min(), force.max()], rel=1e-6
    )
    assert metrics["torque_max"] == pytest.approx((force * slope).max(), rel=1e-6)
    assert metrics["torque_mean"] == pytest.approx(30 * 0.02 / (2 * PI), rel=1e-7)
    assert metrics["torque_rms"] == pytest.approx(np.sqrt(np.mean((force * slope) ** 2)), rel=1e-5)
    assert metrics["jump_speed"] == pytest.approx(np.sqrt((150 + 80) / (0.5 * 0.01 * (9 / 4) ** 2)), rel=1e-8)
    hertz = np.sqrt(force * 210e9 / (2 * 0.91) / (PI * 0.01 * (0.07 + lift + bend)))
    assert metrics["contact_stress"] == pytest.approx(hertz.max() / 1e6, rel=1e-6)


def integrated(speed, stiffness, ratio, spring, drag, working):
    """The far end's place in metres and the cam's push, in the last of many turns."""
    inner = 2 * ratio * np.sqrt(stiffness * 0.5)

    def push(time, place, velocity):
        lift, slope, _ = uneven(speed * time) / 1000
        return stiffness * (lift - place) + inner * (slope * speed - velocity)

    def rates(time, state, load):
        return [state[1], (push(time, *state) - spring * state[0] - drag * state[1] - load) / 0.5]

    state, edges = [0.0, 0.0], np.radians([0, 120, 160, 240, 360]) / speed
    for _ in range(12):
        found = []
        for first, last, load in zip(edges, edges[1:], (150 + working, 150, 150, 150), strict=False):
            times = np.linspace(first, last, 1500)
            solved = solve_ivp(rates, (first, last), state, "DOP853", times, args=(load,), rtol=1e-10, atol=1e-13)
            state = solved.y[:, -1]
            found.append([times * speed, solved.y[0], push(times, *solved.y)])
    return np.array(found)


@slow
@pytest.mark.parametrize(
    ("speed", "stiffness", "spring", "drag", "working"), [(60, 2e5, 0, 0, 0), (70, 1.2e5, 9000, 8, 40)]
)
def test_the_steady_state_is_that_of_an_integrator(speed, stiffness, spring, drag, working):
    values = {
        "machine.speed": speed,
        "follower.stiffness": stiffness,
        "follower.damping": 0.05,
        "load.stiffness": spring,
    }
    design = synth.analyse(cam(**FOLLOWERS["flat"]), SPRING | values | {"load.damping": drag, "load.rising": working})
    angle, place, push = integrated(speed, stiffness, 0.05, spring, drag, working).transpose(1, 0, 2)
    motion, metrics = synth.motion(design, at=np.degrees(angle.ravel())), design["metrics"]
    assert motion["output"] == pytest.approx(1000 * place.ravel(), abs=1e-6)
    assert [metrics["contact_force_min"], metrics["contact_force_max"]] == pytest.approx(
        [push.min(), push.max()], rel=1e-4
    )
    assert metrics["tracking_error"] == pytest.approx(np.abs(1000 * place - uneven(angle)[0]).max(), rel=1e-4)
    rests = (stiffness * np.array([[0.02], [0]]) - 150) / (stiffness + spring)
    assert metrics["residual_vibration"] == pytest.approx(1000 * np.abs(place[1::2] - rests).max(), rel=1e-4)
    speeds = speed * np.linspace(0.9, 1.1, 4001)
    scanned = synth.evaluate(design, parameters={"machine.speed": speeds}, metrics=["residual_vibration"])
    assert metrics["residual_vibration_max"] == pytest.approx(scanned["residual_vibration"].max(), rel=1e-5)
    speeds = metrics["jump_speed"] * np.append(np.linspace(0.05, 1 - 1e-6, 2000), 1 + 1e-6)
    least = synth.evaluate(design, parameters={"machine.speed": speeds}, metrics=["contact_force_min"])[
        "contact_force_min"
    ]
    assert least[:-1].min() > 0 > least[-1]


@slow
def test_a_quiet_stiffness_leaves_no_vibration_and_a_resonance_is_refused():
    file = cam(RISE_AND_RETURN, {"law": "harmonic"}, roller_radius=10)
    values = {"machine.speed": 50, "follower.mass": 0.5}
    quiet = synth.analyse(file, values)["metrics"]
    assert quiet["quiet_stiffness"] == quiet["quiet_stiffness_2"] == pytest.approx(0.5 * (3 * PI * 50 / (PI / 2)) ** 2)
    assert (
        synth.analyse(file, values | {"follower.stiffness": quiet["quiet_stiffness"]})["metrics"]["residual_vibration"]
        < 1e-9
    )
    assert "resonates" in synth.analyse(file, values | {"follower.stiffness": 0.5 * (3 * 50) ** 2})["reason"]


@slow
def test_a_swinging_follower_obeys_the_balance_of_moments():
    design = synth.analyse(
        cam(**FOLLOWERS["swinging"]), {"machine.speed": 40, "follower.inertia": 0.002, "load.preload": 9}
    )
    angles = np.arange(1.0, 360, 11)
    motion, (_, slope, bend) = synth.motion(design, at=angles), np.radians(uneven(np.radians(angles)))
    moment = 9 + 0.002 * 40**2 * bend
    assert motion["contact_force"] * 0.07 * np.cos(np.radians(motion["pressure_angle"])) == pytest.approx(moment)
    assert motion["torque"] == pytest.approx(moment * slope, abs=1e-12)
