"""The links that can guide a body through its poses: circles that one point of the body stays on.

Points are complex. A link has a fixed centre and a pin, which is given from the traced point in the first pose.
"""

from __future__ import annotations

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.polynomial import Polynomial

from objectives.motion import Array
from objectives.targets import Points

_NOTHING = 1e-9  # of the poses' size
_FAR = 1e7  # a centre or pin this many sizes away is at infinity
_NEWTON_STEPS = 8
_SKEW = np.linalg.qr(np.sin(np.arange(1.0, 10.0) ** 2).reshape(3, 3))[0]  # axes that no symmetry of the poses shares


def cross(first: Points, second: Points) -> Array:
    return np.asarray(first.real * second.imag - first.imag * second.real)


@dataclass(frozen=True, eq=False)
class Poses:
    points: Points
    turns: Points
    """Unit numbers: the body's turn from the first pose."""

    @classmethod
    def of(cls, points: Points, degrees: Array) -> Poses:
        return cls(np.asarray(points, complex), np.exp(1j * np.radians(degrees - degrees[0])))

    def __len__(self) -> int:
        return len(self.points)

    @cached_property
    def size(self) -> float:
        return float(np.abs(self.points - self.points[0]).max()) or 1.0

    @property
    def only_translate(self) -> bool:
        return bool(np.abs(self.turns - 1).max() < _NOTHING)

    @property
    def only_slide(self) -> bool:
        """Along one straight line."""
        shifts = (self.points - self.points[0]) / self.size
        return self.only_translate and bool(np.abs(cross(shifts[:, None], shifts)).max() < _NOTHING)

    def common_pole(self) -> complex | None:
        """The point about which the body only turns, if there is one."""
        if self.only_translate:
            return None
        shifts, chords = self.points - self.points[0], 1 - self.turns
        pole = np.vdot(chords, shifts) / np.vdot(chords, chords)
        return complex(self.points[0] + pole) if np.abs(shifts - chords * pole).max() < 1e-6 * self.size else None

    def places(self, pins: Points) -> Points:
        """(pin, pose): where each pin is."""
        return np.asarray(self.points + self.turns * pins[..., None])

    def pins(self, centres: Points) -> Points:
        """The pin that circles each centre. Beyond three poses, only some centres have one: for others, the best."""
        normals, offsets = self._lines(centres)
        above, below = 0j * centres, np.zeros(np.shape(centres))
        for j, k in itertools.combinations(range(len(normals)), 2):
            weight = cross(normals[j], normals[k])
            above = above + weight * 1j * (offsets[k] * normals[j] - offsets[j] * normals[k])
            below = below + weight**2
        with np.errstate(all="ignore"):
            return np.asarray(above / below)

    def cubic(self, centres: Points) -> Array:
        """For four poses: 0 on the centre-point curve."""
        (a, b, c), offsets = self._lines(centres)
        return np.asarray(offsets[0] * cross(b, c) + offsets[1] * cross(c, a) + offsets[2] * cross(a, b))

    def _lines(self, centres: Points) -> tuple[list[Points], list[Array]]:
        """Each later pose keeps a centre's pin on a line: normal · pin = offset."""
        centres, shifts = centres - self.points[0], self.points[1:] - self.points[0]
        normals = [(shift - centres) / turn + centres for shift, turn in zip(shifts, self.turns[1:], strict=True)]
        return normals, [(centres * shift.conjugate()).real - abs(shift) ** 2 / 2 for shift in shifts]


@dataclass(frozen=True, eq=False)
class Links:
    centres: Points
    pins: Points
    at_infinity: int = 0
    """How many more are sliding joints."""


def links_of_five(poses: Poses) -> Links | None:
    """Every real link, or None if there is no end of them.

    The four conditions are linear in the centre, the pin and their product. That leaves a projective plane,
    in which the product's real and imaginary parts are two conics. They meet in up to four points.
    """
    shifts, turns = (poses.points[1:] - poses.points[0]) / poses.size, poses.turns[1:]
    by_pin, by_product = shifts / turns, (1 - turns).conj()
    columns = [part for each in (by_pin, -shifts, by_product) for part in (each.real, each.imag)]
    conditions = np.column_stack([*columns, np.abs(shifts) ** 2 / 2])
    _, strengths, axes = np.linalg.svd(conditions)
    if strengths[-1] < 1e-12 * strengths[0]:
        return None
    plane = (_SKEW @ axes[4:]).T
    pin, centre, product = plane[0:6:2] + 1j * plane[1:6:2]
    form = np.outer(centre.conj(), pin) - np.outer(product, plane[6])
    form = form + form.T
    meetings = _meetings(form.real, form.imag)
    if meetings is None:
        return None
    found = [(centre @ each, pin @ each, plane[6] @ each) for each in meetings]
    finite = [_refined(conditions, c / w, p / w) for c, p, w in found if abs(w) * _FAR > 1]
    finite.sort(key=lambda link: link[0].real)
    centres, pins = np.array(finite, complex).reshape(-1, 2).T * poses.size
    return Links(poses.points[0] + centres, pins, len(found) - len(finite))


def _meetings(first: Array, second: Array) -> list[Array] | None:
    """The real points that two conics share, as unit vectors; None if they share a whole curve."""
    scale = max(np.abs(first).max(), np.abs(second).max())
    conics = np.array([first, second]) / scale
    # As quadratics in y at (x, y, 1), they have a common root where their resultant vanishes.
    (a, b, c), (d, e, f) = (
        (Polynomial([m[1, 1]]), 2 * Polynomial([m[1, 2], m[0, 1]]), Polynomial([m[2, 2], 2 * m[0, 2], m[0, 0]]))
        for m in conics
    )
    resultant = (a * f - c * d) ** 2 - (a * e - b * d) * (b * f - c * e)
    if np.abs(resultant.coef).max() < 1e-22:
        return None
    found: list[Array] = []
    roots = resultant.roots()
    for x in roots[np.abs(roots.imag) <= 1e-4 * (1 + np.abs(roots))].real:
        for y in np.roots([a(x), b(x), c(x)]).real:
            point = np.array([x, y, 1.0])
            for _ in range(3 * _NEWTON_STEPS):
                point /= np.linalg.norm(point)
                slopes = conics @ point
                step = np.linalg.lstsq(np.vstack([2 * slopes, point]), [*(slopes @ point), 0.0], rcond=None)[0]
                point -= step
                if np.abs(step).max() < 1e-13:
                    break
            is_new = all(np.linalg.norm(np.cross(point, other)) > 1e-7 for other in found)
            if is_new and np.abs(conics @ point @ point).max() < 1e-14:
                found.append(point)
    return found if len(found) <= 4 else None


def _refined(conditions: Array, centre: complex, pin: complex) -> tuple[complex, complex]:
    """Newton's method on the conditions themselves wins back the digits that the elimination lost."""
    for _ in range(_NEWTON_STEPS // 4):
        product = centre.conjugate() * pin
        misses = conditions @ [pin.real, pin.imag, centre.real, centre.imag, product.real, product.imag, 1.0]
        rates = np.array([centre.conjugate(), 1j * centre.conjugate(), pin, -1j * pin])
        slopes = conditions[:, :4] + conditions[:, 4:6] @ [rates.real, rates.imag]
        step = np.linalg.lstsq(slopes, misses, rcond=None)[0]
        pin, centre = pin - complex(*step[:2]), centre - complex(*step[2:])
    return centre, pin
