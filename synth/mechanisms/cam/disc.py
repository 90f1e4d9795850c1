"""A whole disc cam, as rigid geometry: its programme, its follower and its profile."""

from __future__ import annotations

import functools
import math
from collections.abc import Mapping

import numpy as np

from objectives.motion import Array, Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.cam import drawing, followers
from synth.mechanisms.cam.followers import Pitch, on_the_cam
from synth.mechanisms.cam.programme import Programme, within_a_turn
from synth.mechanisms.cam.vibration import stretches
from synth.mechanisms.model import Diagram, Lack, Model

_NO_LEAP = 1e-9  # of the stroke, for each radian
_STEEPEST_LAW = 2.2  # no law has a greater velocity_factor
_ADVICE = "use a larger base circle, or give the move a longer angle"
_LACKS = (
    Lack(
        "load.table|machine.(fluctuation|flywheel|friction|pin)",
        "A cam turns evenly and without friction, and takes no table of loads.",
    ),
    Lack(
        r"parts\..*",
        "A cam has no [parts]: its sheet has its profile to cut, and its thickness goes under [bodies.cam].",
    ),
    Lack(
        "contact_force_m(in|ax)|contact_stress|jump_speed|torque_.*|power",
        "Give it a return spring under [load], or its follower a mass.",
    ),
    Lack("follower_acceleration", "Give it machine.speed."),
    Lack(
        "quiet_stiffness.*|residual_vibration.*|tracking_error",
        "Give machine.speed, and mass and stiffness under [bodies.follower]. Most of these also need a dwell.",
    ),
)


class Disc(Model):
    """The lift is a length, or an arm's swing in radians. Make the follower with one of the three `add_` methods."""

    def __init__(self, programme: Programme, angle: Jet, base_radius: Jet, bore: Jet) -> None:
        super().__init__(features={"cam"}, cost=2.0 * len(programme.lift.pieces), lacks=list(_LACKS))
        self.programme, self.angle, self.base_radius, self._bore = programme, within_a_turn(angle), base_radius, bore
        self.lift = programme.lift.at(self.angle)
        self.stroke = _greatest(programme.levels) + _greatest([-level for level in programme.levels])
        self.force_ratio = self.sharpness = self.arm = as_jet(1)
        """The contact force for each unit of push on the follower; the curvatures' sum over `contact.scale`."""
        self.channels |= {"scale": base_radius, "lift": self.lift, "stroke": self.stroke}
        self.channels["vibration.turn"] = as_jet(0)
        self._add_programme()

    def add_sliding_roller(self, radius: Jet, offset: Jet) -> None:
        prime, slope = self.base_radius + radius, self.lift.rate()
        reason = "the offset is not less than the prime radius, base_radius + roller_radius"
        self.add_margin("cam.offset", 1 - offset * offset / (prime * prime), reason)
        self._add_roller(followers.sliding(self.lift, slope, slope.rate(), prime, offset), radius)
        drawing.add_stem(self, radius + 1.5 * self.stroke)
        self._finish("length")

    def add_swinging_roller(self, radius: Jet, arm: Jet, pivot_distance: Jet, side: Jet) -> None:
        pitch, room = followers.swinging(self.lift, self.base_radius + radius, arm, pivot_distance, side)
        self.add_margin("cam.reach", room, "arm, pivot_distance and the prime radius make no triangle")
        self._add_roller(pitch, radius)
        self.force_ratio, self.arm = self.force_ratio / arm, arm
        drawing.add_arm(self, side * pivot_distance)
        self._finish("angle")

    def add_flat_face(self, offset: Jet) -> None:
        height, slope = self.base_radius + self.lift, self.lift.rate()
        radius = height + slope.rate()
        self._refuse_corners(as_jet(1))
        self.add_margin("margin.undercut", radius / self.base_radius, f"the flat face undercuts the cam; {_ADVICE}")
        self.sharpness = 1 / radius
        self.channels |= {"face": slope, "pressure": as_jet(0), "radius.convex": radius, "curvature": self.sharpness}
        self.channels["contact.scale"] = as_jet(1)
        self._add_contact(Vector(slope, height), Vector(0, 1))
        moves = zip(self.programme.heights, self.programme.segments, strict=True)
        reach = _greatest([abs(up) / segment.angle for up, segment in moves if segment.to is not None])
        drawing.add_face(self, Vector(offset, height), _greatest([_STEEPEST_LAW * reach, abs(offset)]))
        drawing.add_stem(self, 0.3 * self.base_radius + 1.5 * self.stroke)
        self._finish("length")

    def _add_programme(self) -> None:
        programme, slope = self.programme, self.lift.rate()
        self.add_margin("cam.moves", jets.where_less(0.0, self.stroke, 1.0, -1.0), "the follower never moves")
        per_height = [jets.where_less(0.0, abs(up), 1 / abs(up), 0.0) for up in programme.heights]
        per_slope = [each * segment.angle for each, segment in zip(per_height, programme.segments, strict=True)]
        per_bend = [each * segment.angle for each, segment in zip(per_slope, programme.segments, strict=True)]
        self.channels["factor.velocity"] = slope * programme.during(self.angle, per_slope)
        self.channels["factor.acceleration"] = slope.rate() * programme.during(self.angle, per_bend)
        for number, (speed, push) in enumerate(zip(programme.leaps(1), programme.leaps(2), strict=True)):
            self.channels |= {
                f"segment.start.{number}": programme.starts[number],
                f"segment.to.{number}": programme.levels[number + 1],
            }
            self.channels |= {f"leap.velocity.{number}": speed, f"leap.acceleration.{number}": push}
        self.channels["shock"] = jets.where_less(
            _NO_LEAP * self.stroke, _greatest([-leap for leap in programme.leaps(1)]), 1.0, 0.0
        )
        for number, piece in enumerate(piece for piece in programme.lift.pieces[1:] if not piece.is_empty):
            self.channels[f"break.{number}"] = piece.start

    def _refuse_corners(self, roundness: Jet) -> None:
        reason = "the velocity drops at once, and only a knife edge can follow that corner; choose a smoother law"
        self.add_margin("cam.corner", jets.where_less(0.0, self.channels["shock"] * roundness, -1.0, 1.0), reason)

    def _add_roller(self, pitch: Pitch, radius: Jet) -> None:
        self._refuse_corners(radius)
        reason = "the follower passes the place where the cam can push it; use a smaller lift, or other radii"
        self.add_margin("margin.leverage", pitch.leverage / (self.base_radius + radius), reason)
        room = 1 - pitch.curvature * radius
        self.add_margin(
            "margin.undercut", room, f"the roller undercuts the cam; use a smaller roller, or {_ADVICE[4:]}"
        )
        self.force_ratio, self.sharpness = jets.sqrt(pitch.tangent.squared()) / pitch.leverage, 1 / room
        self.channels |= {
            "pressure": jets.atan2(pitch.tangent.dot(pitch.direction), pitch.leverage),
            "curvature": pitch.curvature / room,
            "curvature.pitch": pitch.curvature,
            "roller": radius,
            "contact.scale": radius,
        }
        self.add_point("pitch", on_the_cam(pitch.centre, self.angle), joint=False)
        self._add_contact(pitch.centre - pitch.normal * radius, pitch.normal)
        drawing.add_roller(self, pitch.centre, radius)

    def _add_contact(self, contact: Vector, normal: Vector) -> None:
        self.channels["reach²"] = contact.squared()
        self.channels["normal.x"], self.channels["normal.y"], _ = on_the_cam(normal, self.angle)
        nearest = jets.where_less(0.0, contact.dot(normal), contact.squared(), 0.0) - 0.25 * self._bore * self._bore
        reason = "the bore breaks through the profile; give a smaller bore, or a larger base circle"
        self.add_margin("cam.bore", nearest / (self.base_radius * self.base_radius), reason)
        drawing.add_disc(self, contact, self.angle, self.base_radius, self._bore)

    def _finish(self, kind: str) -> None:
        for name, signs in (("rise", (1.0, 0.0)), ("return", (0.0, 1.0))):
            during = self.programme.during(self.angle, self.programme.by_direction(*signs))
            self.channels[f"pressure.{name}"] = self.channels["pressure"] * during
        self.set_output(self.lift, *["rotary"] * (kind == "angle"))
        self.diagrams += [
            Diagram("jerk", "rad/rad³" if kind == "angle" else "length/rad³", Signal("output", 3)),
            Diagram("pressure_angle", "angle", Signal("pressure")),
            Diagram("curvature", "1/length", Signal("curvature")),
        ]
        self.cut_into_pieces()

    def cut_into_pieces(self) -> None:
        """Call it again after channels are added or replaced."""
        self._programs, self._still_programs = {}, {}
        self.piecewise = {name for name in self.channels if not name.startswith("spectrum.")}
        self.breaks = self._breaks

    def _breaks(self, values: Mapping[str, Array]) -> Array:
        """Where the pieces meet; for a very stiff follower, also at every few hundred vibrations."""
        with np.errstate(all="ignore"):
            count, derived = len(values["bore"]), self.derive(values) if self.derive else {}
        names = ["vibration.turn", *(name for name in self.channels if name.startswith("break."))]
        tuning, *starts = np.nan_to_num(self.still_program([*map(Signal, names)])({**values, **derived}, count))
        return np.sort(np.column_stack([*starts, stretches(tuning) * math.tau]))


def _greatest(values: list[Jet]) -> Jet:
    return functools.reduce(lambda a, b: jets.where_less(a, b, b, a), values, as_jet(0))
