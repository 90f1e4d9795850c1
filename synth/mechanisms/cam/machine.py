"""A cam as a machine: its follower's mass, spring and loads, the contact force, and the steady vibration."""

from __future__ import annotations

import math
from dataclasses import dataclass

from objectives.motion import Signal
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.cam import vibration
from synth.mechanisms.cam.disc import Disc
from synth.mechanisms.cam.vibration import Complex
from synth.mechanisms.mechanism import Build, Jets
from synth.mechanisms.model import Diagram, Model
from synth.reading.units import STANDARD_GRAVITY

_STEEL_MODULUS, _POISSON, _THICKNESS = 210e9, 0.3, 0.01  # Pa, and m: unless [bodies.cam] gives its own


def quiet_dwells(disc: Disc) -> dict[int, int]:
    """The dwells, counted from 1, that follow a single move; and that move's segment."""
    dwells, count = disc.programme.dwells, len(disc.programme.segments)
    after_one = [k for k in dwells if (k - 1) % count not in dwells and (k - 2) % count in dwells]
    return {dwells.index(k) + 1: (k - 1) % count for k in after_one}


@dataclass(frozen=True)
class CamMachine:
    """A mechanism's `build`."""

    base: Build
    metres: float

    def __call__(self, p: Jets, input_angle: Jet) -> Model:
        disc = self.base(p, input_angle).copy()
        assert isinstance(disc, Disc)
        _Follower(disc, p, self.metres).add_to_model(input_angle)
        disc.cut_into_pieces()
        return disc


class _Follower:
    """One mass at the far end of one spring. Every load acts on that end; a push is a force, or a torque on an arm."""

    def __init__(self, disc: Disc, p: Jets, metres: float) -> None:
        self._disc, self._p, self._metres = disc, p, metres
        swings = "rotary" in disc.features
        self._to_si, arm = (1.0, disc.arm * metres) if swings else (metres, as_jet(1))
        self._speed, self._spring, self._damper = map(self._given, ("machine.speed", "load.stiffness", "load.damping"))
        self._mass = self._given("follower.mass") * arm * arm + self._given("follower.inertia")
        rest = self._given("load.rest") * (math.pi / 180 if swings else metres)
        steady = self._given("load.constant") - self._given("load.preload") + self._spring * rest
        if "machine.gravity" in p:
            steady += self._mass * STANDARD_GRAVITY * jets.sin_cos_degrees(p["machine.gravity"])[0]
        against = [self._given("load.resisting") + self._given(f"load.{way}") for way in ("rising", "falling")]
        self._loads = [steady + each for each in disc.programme.by_direction(-against[0], against[1])]

    def _given(self, name: str) -> Jet:
        return self._p.get(name, as_jet(0))

    def add_to_model(self, swept: Jet) -> None:
        disc = self._disc
        disc.channels |= {"follower.mass": self._mass, "follower.spring": self._spring}
        for number, move in quiet_dwells(disc).items():
            disc.channels[f"spectrum.{number}"] = vibration.spectrum(disc.programme.segments[move].law, swept)
            disc.channels[f"move.{number}"] = disc.programme.segments[move].angle
        disc.channels["push.rigid"] = self._push(disc.lift)
        if "follower.stiffness" in self._p:
            self._add_vibration()
        if any(name.startswith(("load.", "follower.")) for name in self._p):
            self._add_forces(self._push(disc.channels["output"]))

    def _push(self, place: Jet) -> Jet:
        """What the cam gives the follower."""
        speed, disc = self._speed, self._disc
        resisted = self._mass * speed * speed * place.rate().rate() + self._damper * speed * place.rate()
        return (resisted + self._spring * place) * self._to_si - disc.programme.during(disc.angle, self._loads)

    def _add_forces(self, push: Jet) -> None:
        disc, torque = self._disc, push * self._disc.lift.rate() * self._to_si
        force = push * disc.force_ratio * (1 / self._metres if "rotary" in disc.features else 1.0)
        thickness = self._p["cam.thickness"] * self._metres if "cam.thickness" in self._p else as_jet(_THICKNESS)
        # Hertz, for two cylinders of one material.
        hertz = self._p.get("cam.modulus", as_jet(_STEEL_MODULUS)) / (thickness * math.tau * (1 - _POISSON**2))
        disc.channels |= {"push": push, "force": force, "torque": torque, "torque²": torque * torque}
        disc.channels["stress²"] = force * disc.sharpness * (hertz * (1 / self._metres))
        disc.diagrams += [Diagram("contact_force", "N", Signal("force")), Diagram("torque", "N·m", Signal("torque"))]

    def _add_vibration(self) -> None:
        """With a return spring the far end follows only the share `kept` of the lift, and the dampers drag on it."""
        disc, programme, stiffness = self._disc, self._disc.programme, self._p["follower.stiffness"]
        both, inner = stiffness + self._spring, 2 * self._given("follower.damping") * jets.sqrt(stiffness * self._mass)
        tuning, ratio = (
            jets.sqrt(both / self._mass) / self._speed,
            (inner + self._damper) / (2 * jets.sqrt(both * self._mass)),
        )
        disc.channels |= {"vibration.turn": tuning * math.tau, "vibration.ratio": ratio}
        disc.add_margin(
            "vibration.speed",
            jets.where_less(0.0, self._speed * self._mass, 1.0, -1.0),
            "an elastic follower needs a speed and a mass above 0",
        )
        disc.add_margin("vibration.tuning", 1 - tuning * (math.tau / vibration.MOST_TUNING), vibration.TOO_STIFF)
        disc.add_margin("vibration.damping", 1 - ratio, "the dampers leave no vibration; leave out follower.stiffness")
        root, kept = vibration.characteristic_root(tuning, ratio), stiffness / both
        drag = (inner - (inner + self._damper) * kept) / (self._mass * self._speed)
        gain = root.inverse().times(-drag).plus(kept)
        sags = [load / (both * self._to_si) for load in self._loads]
        steps = [root.conjugate().times(gain.inverse()).times(sags[k - 1] - sags[k]) for k in range(len(sags))]
        directed = any(f"load.{way}" in self._p for way in ("resisting", "rising", "falling"))
        jumps = [
            step if directed and not k else vibration.ZERO
            for step, own in zip(steps, programme.pieces, strict=True)
            for k in range(len(own))
        ]
        states, bounded = vibration.steady_states(programme.lift, root, jumps, disc.stroke)
        disc.add_margin("vibration.resonance", bounded, "the undamped follower resonates; give follower.damping")
        z = vibration.state(programme.lift, root, states, disc.angle).times(gain)
        z = z.plus(root.inverse().times(drag * disc.lift.rate()))
        still = kept * disc.lift + programme.during(disc.angle, sags)
        disc.channels["output"], strays = vibration.follow(still, z, root, drag * disc.lift.rate())
        disc.channels["deviation"] = still - disc.lift + strays
        disc.diagrams.append(Diagram("deviation_from_cam", disc.diagrams[0].unit, Signal("deviation")))
        for number, segment in enumerate(programme.dwells, 1):
            first = states[sum(map(len, programme.pieces[:segment]))].times(gain)
            disc.channels[f"residual².{number}"] = _greatest_squared(first, root, programme.segments[segment].angle)


def _greatest_squared(z: Complex, root: Complex, angle: Jet) -> Jet:
    """Of a free vibration over an angle: at its first crest or at an end, since it only dies away."""
    greatest = vibration.next_crest_squared(z, root, angle)
    for end in (vibration.deviation(each, root) for each in (z, z.times(root.times(angle).exp()))):
        greatest = jets.where_less(greatest, end * end, end * end, greatest)
    return jets.where_less(1e-12, angle, greatest, 0.0)
