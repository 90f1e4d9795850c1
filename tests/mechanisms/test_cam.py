import ezdxf
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import synth
from tests.second_method import greatest

CAM = {"lift": 20, "rise_angle": 90, "speed": 50, "mass": 0.5}
RISE, PI = np.pi / 2, np.pi


# Each law's acceleration as textbooks give it, with its published peak factors.
LAWS = {
    "harmonic": (lambda u: PI**2 / 2 * np.cos(PI * u), 1.5708, 4.9348),
    "cycloidal": (lambda u: 2 * PI * np.sin(2 * PI * u), 2, 6.2832),
    "modified sine": (
        lambda u: 4 * PI**2 / (PI + 4) * (np.sin(PI / 3 + 4 * PI * u / 3) if 1 < 8 * u < 7 else np.sin(4 * PI * u)),
        1.7596,
        5.5280,
    ),
    "modified trapezoid": (
        lambda u: 8 * PI / (PI + 2) * np.sign(0.5 - u) * np.sin(4 * PI * min(u % 0.5, 0.5 - u % 0.5, 1 / 8)),
        2,
        4.8881,
    ),
    "3-4-5 polynomial": (lambda u: 60 * u * (1 - u) * (1 - 2 * u), 1.875, 5.7735),
    "4-5-6-7 polynomial": (lambda u: 420 * (u * (1 - u)) ** 2 * (1 - 2 * u), 2.1875, 7.5132),
}


def stiffness_for(tuning):
    return 0.5 * (tuning * 50 / RISE) ** 2


def integrated(law, tuning, damping):
    """Greatest deviation in the dwell, greatest anywhere, and peak acceleration, for unit lift and angle."""

    def push(state):
        return tuning**2 * (state[0] - state[2]) + 2 * damping * tuning * (state[1] - state[3])

    state, strays, pushes = np.zeros(4), [], []
    ends = [0, 1 / 8, 3 / 8, 5 / 8, 7 / 8, 1, 1 + 8 / tuning]
    for start, stop in zip(ends, ends[1:], strict=False):
        cam = LAWS[law][0] if start < 1 else lambda u: 0
        solved = solve_ivp(
            lambda u, s, cam=cam: [s[1], cam(u), s[3], push(s)],
            (start, stop),
            state,
            "DOP853",
            rtol=1e-13,
            atol=1e-14,
            dense_output=True,
        )
        for found, of in ((strays, lambda s: s[2] - s[0]), (pushes, push)):
            found.append(
                greatest(
                    lambda u, of=of, at=solved.sol: abs(of(at(u.ravel()))).reshape(u.shape), start, stop, steps=200
                )[0]
            )
        state = solved.y[:, -1]
    return strays[-1], max(strays), max(pushes)


@pytest.mark.parametrize("damping", [0, 0.08])
@pytest.mark.parametrize("tuning", [0.7, PI, 2 * PI * (1 + 1e-7), 4 * PI, 23.0])
@pytest.mark.parametrize("law", LAWS)
def test_the_follower_matches_its_integrated_equation(law, tuning, damping):
    found = synth.analyse("elastic-cam", CAM, stiffness=stiffness_for(tuning), damping=damping, law=law)["metrics"]
    residual, tracking, peak = integrated(law, tuning, damping)
    assert found["residual_vibration"] == pytest.approx(20 * residual, rel=1e-8, abs=1e-10)
    assert found["tracking_error"] == pytest.approx(20 * tracking, rel=1e-8)
    assert found["peak_acceleration"] == pytest.approx(20 * peak / RISE**2, rel=1e-8)
    assert (found["velocity_factor"], found["acceleration_factor"]) == pytest.approx(LAWS[law][1:], abs=5e-5)


@pytest.mark.parametrize("law", LAWS)
def test_quiet_stiffnesses_leave_no_vibration(law):
    found = synth.analyse("elastic-cam", CAM, stiffness=3e5, law=law)["metrics"]
    quiet = [found[f"quiet_stiffness{which}"] for which in ("", "_below", "_above")]
    assert quiet[0] <= quiet[1] <= 3e5 < quiet[2]
    assert synth.evaluate("elastic-cam", None, CAM, stiffness=quiet, law=law)["residual_vibration"].max() < 1e-10
    if law == "harmonic":
        assert quiet == pytest.approx([stiffness_for(j * PI) for j in (3, 7, 9)], rel=1e-10)


@pytest.mark.parametrize("damping", [0, 0.05, 0.5])
@pytest.mark.parametrize("law", LAWS)
def test_the_worst_vibration_over_a_band_of_speeds(law, damping):
    for stiffness in (6e3, 45e3, 2e5, 3e6):
        design = CAM | {"stiffness": stiffness, "law": law, "damping": damping, "speed_band": 0.2}

        def residual(speeds, design=design):
            return synth.evaluate("elastic-cam", None, design | {"speed": speeds}, metrics=["residual_vibration"])[
                "residual_vibration"
            ]

        worst = greatest(residual, 40, 60, steps=300)[0]
        assert synth.analyse("elastic-cam", design)["metrics"]["residual_vibration_max"] == pytest.approx(
            worst, rel=1e-8
        )


def test_a_very_stiff_follower_moves_as_the_cam_does():
    found = synth.analyse("elastic-cam", CAM, stiffness=1e12, law="cycloidal")["metrics"]
    assert found["peak_acceleration"] == pytest.approx(20 * 2 * PI / RISE**2, rel=1e-3)


def test_the_profile_is_the_rollers_envelope_and_undercutting_is_refused():
    design = CAM | {"stiffness": 6e4, "base_radius": 40, "roller_radius": 10}
    found = synth.analyse("elastic-cam", design, out="s")["metrics"]
    assert found["pressure_angle"] == pytest.approx(np.degrees(np.arctan(20 / np.sqrt(60**2 - 10**2))), rel=1e-10)
    assert found["curvature_radius"] == pytest.approx(70**2 / (70 + 40) - 10, rel=1e-10)
    outline = ezdxf.readfile("s/drawing.dxf").modelspace().query('LWPOLYLINE[layer=="CAM_PROFILE"]').first
    points = np.array([complex(x, y) for x, y in outline.get_points("xy")])
    assert outline.closed and (abs(points).min(), abs(points).max()) == pytest.approx((40, 60))
    assert "undercuts" in synth.analyse("elastic-cam", design | {"rise_angle": 15})["reason"]
    with pytest.raises(synth.InputError, match="stiffness: 0 is out of range"):
        synth.analyse("elastic-cam", design | {"stiffness": 0})
