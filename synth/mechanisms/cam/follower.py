"""An elastic follower's vibration, in closed form that stays exact through resonance.

For a lift of 1 over an angle of 1, the follower's deviation e from the cam obeys
e″ + 2ζN e′ + N² e = -y″. With λ = N (-ζ + i √(1 - ζ²)) and the state z′ = λ z + y″, e = -Im z / Im λ.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.mechanisms.cam.laws import Law, Piece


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

    def exp(self) -> Complex:
        sine, cosine = jets.sin_cos(self.imag)
        return Complex(cosine, sine).times(jets.exp(self.real))


ZERO = Complex(as_jet(0), as_jet(0))


def characteristic_root(tuning: Jet, damping: Number) -> Complex:
    return Complex(-tuning * damping, tuning * jets.sqrt(as_jet((1 - damping) * (1 + damping))))


def states_at_starts(law: Law, root: Complex) -> list[Complex]:
    """z where each piece begins; the last is where the dwell does."""
    states = [ZERO]
    for number, (piece, length) in enumerate(zip(law.pieces, law.lengths, strict=False)):
        # Only a law's first piece has more than a constant in its polynomial.
        short = piece._replace(polynomial=piece.polynomial[:1]) if number else piece
        states.append(_advance(states[-1], short, root, length))
    return states


def state(law: Law, root: Complex, share: Jet, share_rate: Jet) -> Complex:
    """z at a share of the rise. Its derivatives come from its equation, which is cheaper than from its formula."""
    piece, start = law.piece_at(share), Complex(*law.within(share, states_at_starts(law, root)))
    terms = [_advance(start, piece, root, Jet([share.value]) - piece.start)]
    forcing = law.lift(share).rate().rate() / share_rate
    for order, push in enumerate(forcing.series):
        terms.append(terms[-1].times(root).times(share_rate).plus(Jet([push])).times(1 / (order + 1)))
    return Complex(*(Jet(part.value for part in parts) for parts in zip(*terms, strict=True)))


def deviation(z: Complex, root: Complex) -> Jet:
    return -z.imag / root.imag


def next_crest_squared(z: Complex, root: Complex) -> Jet:
    """The square of the deviation at the first turning point of the free vibration that starts from z."""
    rate = z.times(root)
    phase = jets.atan2(-rate.imag, rate.real)
    phase = jets.where_less(phase, 0.0, phase + math.pi, phase)
    decay = jets.where_less(root.real, 0.0, jets.exp(2 * phase * root.real / root.imag), 1.0)
    return z.squared_size() * decay / root.squared_size()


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
    inverse, far = Complex(w.real, -w.imag).times(1 / w.squared_size()), [w.exp()]
    for order in range(count):
        far.append(far[-1].plus(-1 / math.factorial(order)).times(inverse))
    return [
        Complex(*(jets.where_less(w.squared_size(), limit**2, a, b) for a, b in zip(near[-k], far[k], strict=True)))
        for k in range(1, count + 1)
    ]
