"""A whole cam's programme in words, and its profile as points to cut."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from objectives.motion import Array, Signal
from objectives.targets import Points
from synth.analysis.design import Design
from synth.analysis.kinematics import Curve
from synth.analysis.nominal import nominal
from synth.reading.values import unit_factor

_CHORD_MM = 0.001
_FINEST_CHORD = 1e-8  # of the base radius, which keeps a profile under some 50,000 points
_NO_LEAP = 1e-7  # of the stroke
_LOOKS = np.array([0.25, 0.5, 0.75])  # along a chord; the greatest sag between them is at most a ninth more
_EFFECTS = {
    "velocity": "The acceleration has no bound there, so the follower takes a blow",
    "acceleration": "The jerk has no bound there, which sets the follower ringing",
}


def _constants(design: Design, prefix: str) -> Array:
    motion = design.motion()
    return np.array([motion.constant(name)[0] for name in motion.channels(prefix)])


def programme_rows(design: Design) -> Array:
    """For each segment: its first and last angle in degrees, and the lift at its end."""
    starts, lifts = np.degrees(_constants(design, "segment.start.")), _constants(design, "segment.to.")
    return np.column_stack([starts, [*starts[1:], 360], np.degrees(lifts) if design.mechanism.has("rotary") else lifts])


def notes_on_cam(design: Design) -> list[str]:
    if not design.mechanism.has("cam") or design.reason.startswith(("the angles", "the follower ends", "segment")):
        return []
    notes, numbers, unit = list(_on_leaps(design)), nominal(design).numbers, design.setup.length_unit
    if numbers.get("contact_force_min", 0.0) < 0:
        notes.append(
            f"The follower jumps: it would take a pull of {-numbers['contact_force_min']:.4g} N to hold it on the cam, "
            "and these results assume one. Give a stronger return spring under [load], or a lower speed."
        )
    if not _cutter_fits(design):
        notes.append(
            f"The cutter does not fit the profile's hollow, of radius {numbers['concave_radius']:.5g} {unit}, so it is "
            "given no path. Use a smaller cutter_radius."
        )
    return notes


def _on_leaps(design: Design) -> list[str]:
    starts, least = programme_rows(design)[:, 0], _NO_LEAP * design.motion().constant("stroke")[0]
    notes, named = [], np.zeros(len(starts), bool)
    for what, effect in _EFFECTS.items():
        leaps = (np.abs(_constants(design, f"leap.{what}.")) > least) & ~named
        if leaps.any():
            places = ", ".join(f"{angle:.6g}°" for angle in starts[leaps])
            notes.append(
                f"The {what} jumps between segments, at {places}. {effect}. A law such as cycloidal has no jump."
            )
        named |= leaps
    return notes


def _cutter_fits(design: Design) -> bool:
    return not design.values["cutter_radius"] > nominal(design).numbers.get("concave_radius", math.inf)


def chord_error(design: Design) -> float:
    asked = design.values["chord_error"] or _CHORD_MM * unit_factor("mm", "length", design.setup.length_unit)
    return max(asked, _FINEST_CHORD * float(design.motion().constant("scale")[0]))


class Profile(NamedTuple):
    """Closed curves in the cam's axes, with a point for each input: its profile, and maybe pitch and cutter paths."""

    inputs: Array
    curves: dict[str, Points]
    chord_error: float

    def columns(self, design: Design) -> list[Curve]:
        unit, (lift, pressure) = (
            design.setup.length_unit,
            design.motion().sample([Signal("lift"), Signal("pressure")], self.inputs)[:, 0],
        )
        swings = design.mechanism.has("rotary")
        columns = [Curve("input_angle", "°", np.degrees(self.inputs).round(10))]
        for name, points in self.curves.items():
            prefix = "" if name == "profile" else f"{name}_"
            columns += [Curve(f"{prefix}x", unit, points.real), Curve(f"{prefix}y", unit, points.imag)]
        columns.append(Curve("lift", "°", np.degrees(lift)) if swings else Curve("lift", unit, lift))
        return [*columns, Curve("pressure_angle", "°", np.degrees(pressure))]


def profile_of(design: Design) -> Profile:
    """At every whole degree and where the pieces meet; more points are added wherever a chord of any curve strays."""
    inputs = np.union1d(np.radians(np.arange(361.0)), np.clip(_constants(design, "break."), 0, math.tau))
    inputs, allowed = inputs[np.diff(inputs, prepend=-1) > 1e-9], chord_error(design)
    while True:
        ends = np.array([*_curves(design, inputs).values()])
        looks = inputs[:-1, None] + np.diff(inputs)[:, None] * _LOOKS
        seen = np.array([*_curves(design, looks.ravel()).values()]).reshape(len(ends), *looks.shape)
        reach, chords = seen - ends[:, :-1, None], np.diff(ends)[:, :, None]
        along = np.clip((reach * chords.conj()).real / (np.abs(chords) ** 2 + 1e-300), 0, 1)
        strays = (np.abs(reach - along * chords) > 0.8 * allowed).any(axis=(0, 2)) & (np.diff(inputs) > 1e-9)
        if not strays.any():
            return Profile(inputs[:-1], _curves(design, inputs[:-1]), allowed)
        inputs = np.union1d(inputs, looks[strays, 1])


def _curves(design: Design, inputs: Array) -> dict[str, Points]:
    owners = ["point.contact", "normal", *["point.pitch"] * ("pitch" in design.mechanism.model.points)]
    found = design.motion().sample([Signal(f"{owner}.{axis}") for owner in owners for axis in "xy"], inputs)[:, 0]
    profile, normal, *pitch = found[0::2] + 1j * found[1::2]
    curves, cutter = {"profile": profile, **dict(zip(["pitch"], pitch, strict=False))}, design.values["cutter_radius"]
    return curves | ({"cutter": profile + cutter * normal} if cutter and _cutter_fits(design) else {})
