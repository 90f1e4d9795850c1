"""An elastic follower's vibration, in closed form that stays exact through resonance.

By the cam's angle, the follower's deviation e from a lift y obeys e″ + 2ζN e′ + N² e = -y″.
With λ = N (-ζ + i √(1 - ζ²)) and the state z′ = λ z + y″, e = -Im z / Im λ.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from objectives.motion import Array
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.mechanisms.cam.laws import Lift, Piece


class Complex(NamedTuple):
    real: Jet
    imag: Jet

    def plus(self, other: Complex | Number) -> Complex:
        if isinstance(other, Complex):
            return Complex(self.real + other.real, self.imag + other.imag)
        return Complex(self.real + other, self.imag)

    def times(self, other: Complex | Number) -> Complex:
        if isinstance(other, Complex):
            (a, b), (c, d) = self, other
            return Complex(a * c - b * d, a * d + b * c)
        return Complex(self.real * other, self.imag * other)

    def squared_size(self) -> Jet:
        return self.real * self.real + self.imag * self.imag

    def conjugate(self) -> Complex:
        return Complex(self.real, -self.imag)

    def inverse(self) -> Complex:
        return self.conjugate().times(1 / self.squared_size())

    def exp(self) -> Complex:
        sine, cosine = jets.sin_cos(self.imag)
        return Complex(cosine, sine).times(jets.exp(self.real))


ZERO = Complex(as_jet(0), as_jet(0))
MOST_TUNING = 1e6  # radians of vibration over the input
STRETCH = 2000.0  # and those that one mesh can hold
TOO_STIFF = "the follower is too stiff to follow its vibration; it is rigid"


def characteristic_root(tuning: Jet, damping: Number) -> Complex:
    return Complex(-tuning * damping, tuning * jets.sqrt(as_jet((1 - damping) * (1 + damping))))


def stretches(tuning: Array) -> Array:
    """(design, share of the input): where to cut a motion with so many radians of vibration."""
    parts = np.ceil(np.clip(tuning, 1, MOST_TUNING) / STRETCH)[:, None]
    return np.asarray(np.minimum(np.arange(1, parts.max(initial=1)) / parts, 1))


def states_from_rest(lift: Lift, root: Complex, jumps: Sequence[Complex] = ()) -> list[Complex]:
    """z where each piece begins, then where the last ends. Each piece may add one of `jumps` at its start."""
    states, z = [], ZERO
    for piece, jump in zip(lift.pieces, jumps or [ZERO] * len(lift.pieces), strict=True):
        states.append(z := z.plus(jump).plus(piece.kick))
        z = z if piece.is_empty else _advance(z, piece, root, piece.length)
    return [*states, z]


def steady_states(lift: Lift, root: Complex, jumps: Sequence[Complex], scale: Jet) -> tuple[list[Complex], Jet]:
    """As they repeat in every turn; and a margin that is below 0 where they grow without bound."""
    *forced, end = states_from_rest(lift, root, jumps)
    lost = root.times(math.tau).exp().times(-1.0).plus(1.0)
    # Without damping and with whole vibrations a turn, any start repeats if the turn leaves nothing. Rest is taken.
    first = Complex(*(jets.where_less(lost.squared_size(), 1e-18, 0.0, part) for part in end.times(lost.inverse())))
    grows = jets.where_less(1e-12 * scale * scale, end.squared_size(), -1.0, 1.0)
    states = [z.plus(first.times(root.times(piece.start).exp())) for z, piece in zip(forced, lift.pieces, strict=True)]
    return states, jets.where_less(lost.squared_size(), 1e-18, grows, 1.0)


def state(lift: Lift, root: Complex, states: Sequence[Complex], angle: Jet) -> Complex:
    """z at an angle. Its derivatives come from its equation, which is cheaper than from its formula."""
    piece, start = lift.piece_at(angle), Complex(*lift.within(angle, states))
    terms = [_advance(start, piece, root, Jet([angle.value]) - piece.start)]
    for order, push in enumerate(piece.lift(angle - piece.start).rate().rate().series):
        terms.append(terms[-1].times(root).plus(Jet([push])).times(1 / (order + 1)))
    return Complex(*(Jet(part.value for part in parts) for parts in zip(*terms, strict=True)))


def deviation(z: Complex, root: Complex) -> Jet:
    return -z.imag / root.imag


def follow(still: Jet, z: Complex, root: Complex, drag: Number = 0.0) -> tuple[Jet, Jet]:
    """The follower's place, and its deviation from where it would stand still. `drag` adds to its acceleration."""
    strays = jets.oscillating(deviation(z, root), jets.sqrt(root.squared_size()))
    # From the equation of motion: differentiating the sum would cancel digits in a soft follower.
    push = drag + 2 * root.real * strays.rate() - root.squared_size() * strays
    place, speed = still + strays, still.rate() + strays.rate()
    series = [place.value, speed.value, *(c * (1 / ((k + 1) * (k + 2))) for k, c in enumerate(push.series))]
    return Jet(series, strays), strays


def next_crest_squared(z: Complex, root: Complex, within: Number = math.inf) -> Jet:
    """The squared deviation at the first turning point of the free vibration from z; 0 if that lies beyond `within`."""
    rate = z.times(root)
    phase = jets.atan2(-rate.imag, rate.real)
    phase = jets.where_less(phase, 0.0, phase + math.pi, phase)
    decay = jets.where_less(root.real, 0.0, jets.exp(2 * phase * root.real / root.imag), 1.0)
    return jets.where_less(root.imag * within, phase, 0.0, z.squared_size() * decay / root.squared_size())


def spectrum(law: Sequence[Piece], tuning: Jet) -> Jet:
    """0 at each tuning at which a law leaves no vibration without damping.

    Every law is symmetric, so its last state is this real number, turned by half the tuning.
    """
    left = states_from_rest(Lift(law), Complex(as_jet(0), tuning))[-1]
    return jets.oscillating(left.times(Complex(as_jet(0), -0.5 * tuning).exp()).imag, 1.0)


def _advance(z: Complex, piece: Piece, root: Complex, since: Jet) -> Complex:
    decay = root.times(since)
    z = z.times(decay.exp())
    for sign in (1.0, -1.0):  # the sine and cosine, as two exponentials
        turn = Complex(as_jet(0), sign * piece.pace * since)
        weight = Complex(piece.cosine * 0.5, piece.sine * (-0.5 * sign)).times(since)
        z = z.plus(_phi(decay.plus(turn.times(-1.0)), 1)[0].times(turn.exp()).times(weight))
    power = since
    for degree, (coefficient, phi) in enumerate(zip(piece.polynomial, _phi(decay, len(piece.polynomial)), strict=True)):
        z = z.plus(phi.times(coefficient * power * float(math.factorial(degree))))
        power = power * since
    return z


def _phi(w: Complex, count: int) -> list[Complex]:
    """φ₁ = (eʷ - 1)/w, φ₂ = (φ₁ - 1)/w and so on. Near w = 0, which is resonance, by their series."""
    limit, terms = (0.2, 11) if count == 1 else (2.0, 24)
    near = [ZERO]
    for order in range(terms, 0, -1):
        near.append(near[-1].times(w).plus(1 / math.factorial(order)))
    inverse, far = w.inverse(), [w.exp()]
    for order in range(count):
        far.append(far[-1].plus(-1 / math.factorial(order)).times(inverse))
    return [
        Complex(*(jets.where_less(w.squared_size(), limit**2, a, b) for a, b in zip(near[-k], far[k], strict=True)))
        for k in range(1, count + 1)
    ]
