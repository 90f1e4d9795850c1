"""One rise of a disc cam, with an elastic follower that starts from rest; after Dubanevich and others."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from objectives.motion import Array, Metric, Motion, Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.cam import drawing, followers, vibration
from synth.mechanisms.cam.laws import LAWS, SMOOTH_LAWS, Lift, Piece, law_pieces
from synth.mechanisms.cam.metrics import DEVIATION, acceleration_by_time, motion_metrics, peak
from synth.mechanisms.cam.programme import Programme, Segment
from synth.mechanisms.cam.quiet import Quiet
from synth.mechanisms.cam.vibration import MOST_TUNING, STRETCH
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Diagram, Model
from synth.mechanisms.parameter import Parameter, length

_STEEPNESS, _CURVATURES = Signal("flank.steepness"), (Signal("flank.rise_curvature"), Signal("flank.return_curvature"))
_ENDS = np.array([[*(piece[0] for piece in LAWS[name][1:]), *[1] * 5][:5] for name in SMOOTH_LAWS], float)


def _build(p: Jets, angle: Jet) -> Model:
    model = Model(channels={"scale": p["lift"]}, cost=20.0, input_range=_input_range, breaks=_breaks)
    law, rise = law_pieces(p["law"], SMOOTH_LAWS), p["rise_angle"] * (math.pi / 180)
    tuning, lift = (
        jets.sqrt(p["stiffness"] / p["mass"]) / p["speed"] * rise,
        Lift([each.scaled(0.0, rise, 0.0, p["lift"]) for each in law]),
    )
    model.add_margin("tuning.margin", 1 - tuning / MOST_TUNING, vibration.TOO_STIFF)
    root, cam = vibration.characteristic_root(tuning / rise, p["damping"]), lift.at(angle)
    z = vibration.state(lift, root, vibration.states_from_rest(lift, root)[:-1], angle)
    place, strays = vibration.follow(cam, z, root)
    model.set_output(place)
    model.channels |= {"deviation": strays, "law": cam}
    model.diagrams.append(Diagram("deviation_from_cam", "length", DEVIATION))
    back = jets.where_less(rise, math.pi, rise, math.tau - rise)
    _add_flanks(model, p, cam, rise / back)
    model.piecewise = set(model.channels)
    _add_spectrum(model, p, law, tuning, angle)
    pause = Segment(0.5 * (math.tau - rise - back))
    _add_drawing(
        model, p, Programme([Segment(rise, p["lift"], law), pause, Segment(back, as_jet(0), law), pause]), angle
    )
    return model


def _add_flanks(model: Model, p: Jets, cam: Jet, squeeze: Jet) -> None:
    """The return is the rise mirrored, and squeezed if the rise takes over half a turn."""
    for flank, signal, factor in (("rise", _CURVATURES[0], as_jet(1)), ("return", _CURVATURES[1], squeeze)):
        slope, bend = cam.rate() * factor, cam.rate().rate() * factor * factor
        pitch = followers.sliding(cam, slope, bend, p["base_radius"] + p["roller_radius"])
        model.channels |= {
            signal.channel: pitch.curvature,
            _STEEPNESS.channel: pitch.steepness,
        }  # the return's is greater
        reason = f"the roller undercuts the cam's {flank}; use a smaller roller or a larger base circle"
        model.add_margin(f"margin.{flank}", 1 - pitch.curvature * p["roller_radius"], reason)


def _add_spectrum(model: Model, p: Jets, law: list[Piece], tuning: Jet, swept: Jet) -> None:
    """What the rise leaves behind: at this design's tuning, and with the tuning as the swept variable."""
    for name, value in (("residual", tuning), ("band", swept)):
        root = vibration.characteristic_root(value, p["damping"])
        left = vibration.states_from_rest(Lift(law), root)[-1]
        model.channels[f"{name}.start"] = jets.oscillating(vibration.deviation(left, root), 2.0)
        model.channels[f"{name}.crest²"] = jets.oscillating(vibration.next_crest_squared(left, root), 2.0)
    model.channels["spectrum"] = vibration.spectrum(law, swept)


def _add_drawing(model: Model, p: Jets, programme: Programme, angle: Jet) -> None:
    lift, roller = programme.lift.at(angle), p["roller_radius"]
    pitch = followers.sliding(lift, lift.rate(), lift.rate().rate(), p["base_radius"] + roller)
    drawing.add_disc(model, pitch.centre - pitch.normal * roller, angle, p["base_radius"])
    drawing.add_roller(model, pitch.centre, roller)
    drawing.add_stem(model, roller + 1.5 * p["lift"])
    model.drawn_range = lambda _: math.tau


def _tuning(values: Any) -> Array:
    """N: the radians that the free vibration passes through during the rise."""
    return np.asarray(
        np.sqrt(values["stiffness"] / values["mass"]) / values["speed"] * np.radians(values["rise_angle"])
    )


def _input_range(values: Mapping[str, Array]) -> tuple[Array, Array]:
    """The rise, and a dwell long enough for the free vibration to show its peaks."""
    rise = np.radians(values["rise_angle"])
    period = np.minimum(math.tau / np.sqrt(1 - values["damping"] ** 2), 40) * rise / _tuning(values)
    return np.zeros_like(rise), rise + np.clip(math.pi - rise, period, 20 * period)


def _breaks(values: Mapping[str, Array]) -> Array:
    """Where the law's pieces meet; for a very stiff follower, also at every few hundred vibrations."""
    shares = np.hstack([_ENDS[values["law"].astype(int)], vibration.stretches(_tuning(values))])
    return np.asarray(np.sort(shares) * np.radians(values["rise_angle"])[:, None])


def _residual(motion: Motion) -> Array:
    start, crest = motion.sample([Signal("residual.start"), Signal("residual.crest²")], np.zeros(1))[:, :, 0]
    return np.asarray(motion["lift"] * np.fmax(np.abs(start), np.sqrt(crest)))


def _residual_over_band(motion: Motion) -> Array:
    fast, slow = (_tuning(motion) / (1 + sign * motion["speed_band"]) for sign in (1, -1))
    # The lobes shrink as the tuning grows, so the worst is among the first few hundred.
    band = motion.between(fast, np.minimum(slow, fast + STRETCH))
    start, crest = band.survey([Signal("band.start"), Signal("band.crest²")])
    return np.asarray(motion["lift"] * np.maximum(start.peak, np.sqrt(crest.high)))


def _curvature_radius(motion: Motion) -> Array:
    of_the_base = 1 / (motion["base_radius"] + motion["roller_radius"])
    sharpest = np.max([*(found.high for found in motion.survey(_CURVATURES)), of_the_base], axis=0)
    return np.asarray(1 / sharpest - motion["roller_radius"])


def _factor(name: str, meaning: str, order: int) -> Metric:
    return peak(name, "", meaning, Signal("law", order), lambda m: np.radians(m["rise_angle"]) ** order / m["lift"])


_QUIET = Quiet("spectrum", lambda m: m["stiffness"] / _tuning(m) ** 2, lambda m: 0 * m["lift"], "stiffness")
_VELOCITY, _ACCELERATION, _DYNAMICS = motion_metrics("length", lambda m: m["lift"])
_METRICS = (
    Metric("residual_vibration", "length", "The follower's greatest deviation in the dwell.", _residual),
    Metric(
        "residual_vibration_max", "length", "The worst of that over the band of speeds.", _residual_over_band, cost=15
    ),
    peak("tracking_error", "length", "The follower's greatest deviation from the cam, in rise and dwell.", DEVIATION),
    Metric("stroke", "length", "The cam's lift.", lambda m: m["lift"]),
    _VELOCITY,
    _ACCELERATION,
    acceleration_by_time("length", "speed"),
    _DYNAMICS,
    _factor("velocity_factor", "The law's own peak speed, for a unit lift and angle.", 1),
    _factor("acceleration_factor", "The law's own peak acceleration, likewise.", 2),
    *_QUIET.metrics("quiet_stiffness", "N/m"),
    Metric(
        "pressure_angle",
        "angle",
        "The greatest, for a follower in line with the shaft.",
        lambda m: np.degrees(np.arctan(m.extremes(_STEEPNESS).peak)),
        needs=(_STEEPNESS,),
    ),
    Metric(
        "curvature_radius",
        "length",
        "The profile's least convex radius. At 0 the roller undercuts it, which is infeasible.",
        _curvature_radius,
        needs=_CURVATURES,
    ),
    Metric("size", "length", "The cam's outer diameter.", lambda m: 2 * (m["base_radius"] + m["lift"])),
)
ELASTIC_CAM = Mechanism(
    "elastic-cam",
    "A disc cam lifts an elastic follower. Output: the follower's far end, through rise and dwell.",
    (
        length("lift", "The cam's lift S."),
        Parameter("rise_angle", "angle", "The cam's turn during the rise.", low=0.0, high=360.0),
        Parameter("speed", "rad/s", "The cam's speed.", low=0.0),
        Parameter("mass", "kg", "The follower's mass.", low=0.0),
        Parameter("stiffness", "N/m", "The follower's stiffness.", low=0.0),
        Parameter("damping", "", "The damping ratio, acting between cam and follower.", 0.0, 0.0, 1.0, "[)"),
        Parameter("law", "", f"The motion law: {', '.join(SMOOTH_LAWS)}.", 0.0, words=SMOOTH_LAWS),
        Parameter(
            "speed_band", "", "residual_vibration_max holds for speeds this share above and below.", 0.1, 0.0, 1.0, "[)"
        ),
        Parameter(
            "base_radius", "length", "The cam's base circle; twice the lift by default.", lambda v: 2 * v["lift"], 0.0
        ),
        Parameter("roller_radius", "length", "The roller; 0 is a knife edge.", 0.0, 0.0, ends="[)"),
    ),
    _build,
    _METRICS,
    example={
        "lift": 20,
        "rise_angle": 90,
        "speed": 50,
        "mass": 0.5,
        "stiffness": 60000,
        "base_radius": 40,
        "roller_radius": 10,
    },
)
