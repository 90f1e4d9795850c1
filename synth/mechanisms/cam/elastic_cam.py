"""A disc cam with an elastic follower, after Dubanevich and others."""

from __future__ import annotations

import math
from collections.abc import Mapping

import numpy as np

from objectives.motion import Array
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.cam import follower
from synth.mechanisms.cam.follower import Complex
from synth.mechanisms.cam.laws import LAWS, ROWS, Law
from synth.mechanisms.cam.metrics import CURVATURES, DEVIATION, METRICS, STEEPNESS, STRETCH, tuning_of
from synth.mechanisms.mechanism import Jets, Mechanism
from synth.mechanisms.model import Diagram, Model, Part
from synth.mechanisms.parameter import Parameter, length

_MOST_TUNING = 1e6  # radians of vibration in one rise
_STARTS = np.array([[row[0] for row in law] for law in ROWS], float)


def _build(p: Jets, angle: Jet) -> Model:
    model = Model(channels={"scale": p["lift"]}, cost=20.0, input_range=_input_range, breaks=_breaks)
    law, rise = Law(p["law"]), p["rise_angle"] * (math.pi / 180)
    tuning, share = jets.sqrt(p["stiffness"] / p["mass"]) / p["speed"] * rise, angle / rise
    model.add_margin(
        "tuning.margin", 1 - tuning / _MOST_TUNING, "the follower is too stiff to follow its vibration; it is rigid"
    )
    root, cam = follower.characteristic_root(tuning, p["damping"]), law.lift(share) * p["lift"]
    strays = jets.oscillating(
        follower.deviation(follower.state(law, root, share, 1 / rise), root) * p["lift"], tuning / rise
    )
    # From the equation of motion: differentiating cam + deviation would cancel digits in a soft follower.
    push = -(tuning / rise) * (2 * p["damping"] * strays.rate() + tuning / rise * strays)
    place, speed = cam + strays, cam.rate() + strays.rate()
    series = [place.value, speed.value, *(c * (1 / ((k + 1) * (k + 2))) for k, c in enumerate(push.series))]
    model.set_output(Jet(series, strays))
    model.channels |= {"deviation": strays, "law": cam}
    model.diagrams.append(Diagram("deviation_from_cam", "length", DEVIATION))
    _add_flanks(model, p, cam)
    model.piecewise = set(model.channels)
    _add_spectrum(model, p, law, tuning, angle)
    _add_profile(model, p, law, angle)
    return model


def _return_angle(p: Jets) -> Jet:
    return jets.where_less(p["rise_angle"], 180.0, p["rise_angle"], 360 - p["rise_angle"])


def _add_flanks(model: Model, p: Jets, cam: Jet) -> None:
    """The return is the rise mirrored, and squeezed if the rise takes over half a turn."""
    radius, squeeze = p["base_radius"] + p["roller_radius"] + cam, p["rise_angle"] / _return_angle(p)
    model.channels[STEEPNESS.channel] = cam.rate() * squeeze / radius
    for flank, signal, factor in (("rise", CURVATURES[0], jets.as_jet(1)), ("return", CURVATURES[1], squeeze)):
        slope, bend = cam.rate() * factor, cam.rate().rate() * factor * factor
        squared = radius * radius + slope * slope
        curvature = model.channels[signal.channel] = (squared + slope * slope - radius * bend) / (
            squared * jets.sqrt(squared)
        )
        reason = f"the roller undercuts the cam's {flank}; use a smaller roller or a larger base circle"
        model.add_margin(f"margin.{flank}", 1 - curvature * p["roller_radius"], reason)


def _add_spectrum(model: Model, p: Jets, law: Law, tuning: Jet, swept: Jet) -> None:
    """What the rise leaves behind: at this design's tuning, and with the tuning as the swept variable."""
    for name, value in (("residual", tuning), ("band", swept)):
        root = follower.characteristic_root(value, p["damping"])
        left = follower.states_at_starts(law, root)[-1]
        model.channels[f"{name}.start"] = jets.oscillating(follower.deviation(left, root), 2.0)
        model.channels[f"{name}.crest²"] = jets.oscillating(follower.next_crest_squared(left, root), 2.0)
    # Every law is symmetric, so without damping the state is this real number, turned by half the tuning.
    left = follower.states_at_starts(law, Complex(jets.as_jet(0), swept))[-1]
    model.channels["spectrum"] = jets.oscillating(left.times(Complex(jets.as_jet(0), -0.5 * swept).exp()).imag, 1.0)


def _add_profile(model: Model, p: Jets, law: Law, angle: Jet) -> None:
    degrees, back = angle * (180 / math.pi), _return_angle(p)
    lift = law.lift(degrees / p["rise_angle"]) - law.lift((degrees - (360 + p["rise_angle"] - back) / 2) / back)
    radius = p["base_radius"] + p["roller_radius"] + lift * p["lift"]
    pitch = Vector(*jets.sin_cos(angle)) * radius
    outward = pitch.rate().left()
    model.add_point("O", Vector(0, 0))
    model.add_point("R", Vector(0, radius))
    model.add_point("F", Vector(0, radius + p["roller_radius"] + 1.5 * p["lift"]))
    model.add_point("contact", pitch - outward * (p["roller_radius"] / jets.sqrt(outward.squared())), joint=False)
    model.add_point("rim", Vector(p["roller_radius"], radius), joint=False)
    model.add_point("guide.start", Vector(0, 0), joint=False)
    model.add_point("guide.ahead", Vector(0, 1), joint=False)
    model.parts += [
        Part("ground", ("O",)),
        Part("drive", ("O", "R")),
        Part("profile", ("contact",)),
        Part("circle", ("R", "rim")),
        Part("link", ("R", "F")),
        Part("slot", ("guide.start", "guide.ahead", "F")),
    ]
    model.drawn_range = lambda _: math.tau


def _input_range(values: Mapping[str, Array]) -> tuple[Array, Array]:
    """The rise, and a dwell long enough for the free vibration to show its peaks."""
    rise = np.radians(values["rise_angle"])
    period = np.minimum(math.tau / np.sqrt(1 - values["damping"] ** 2), 40) * rise / tuning_of(values)
    return np.zeros_like(rise), rise + np.clip(math.pi - rise, period, 20 * period)


def _breaks(values: Mapping[str, Array]) -> Array:
    """Where the law's pieces meet; for a very stiff follower, also at every few hundred vibrations."""
    parts = np.ceil(np.minimum(tuning_of(values), _MOST_TUNING) / STRETCH)[:, None]
    shares = np.minimum(np.arange(1, parts.max(initial=1)) / parts, 1)
    return (
        np.sort(np.hstack([_STARTS[values["law"].astype(int), 1:], shares])) * np.radians(values["rise_angle"])[:, None]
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
        Parameter("law", "", f"The motion law: {', '.join(LAWS)}.", 0.0, words=tuple(LAWS)),
        Parameter(
            "speed_band", "", "residual_vibration_max holds for speeds this share above and below.", 0.1, 0.0, 1.0, "[)"
        ),
        Parameter(
            "base_radius", "length", "The cam's base circle; twice the lift by default.", lambda v: 2 * v["lift"], 0.0
        ),
        Parameter("roller_radius", "length", "The roller; 0 is a knife edge.", 0.0, 0.0, ends="[)"),
    ),
    _build,
    METRICS,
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
