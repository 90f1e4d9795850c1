"""A five-bar's workspace, on the plane or on the sphere: its area, its box, and the share of poses that assemble.

Its middle joint C is at some distance from the first pivot, and at the angle θ from the second. A distance x is held
as h = x²/2 on the plane and h = 1 - cos x on the sphere. One law of cosines then serves both, and an area is ∫ dh dθ.
The circle at each h is cut where the second arm is straight or folded, and where the couplers are in line. Where
such cuts are born or meet has a closed form, so the integral is taken from one such place to the next.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from synth.kernel.compiling.compiled import compiled, helper, inlined
from synth.kernel.compiling.program import Array

AREA, FREE_SHARE, FIRST_REACH = range(3)  # what is found; the reaches are along +x, -x, +y, -y, +z and -z
_WAYS = 6
FINDINGS = FIRST_REACH + _WAYS
CUTS = 8
_NODES = 14
_PLACES, _WEIGHTS = legendre.leggauss(_NODES)
_RULE = (legendre.legvander(_PLACES, _NODES - 1)[:, [0, -2, -1]] * _WEIGHTS[:, None] * [0.5, _NODES, _NODES]).T.copy()
_TAIL = 2e-8  # of the most that the integral could be, for each panel; its error is a small part of that
_SHORTEST_PANEL = 1e-6
_GOLDEN, _GOLDEN_STEPS = (math.sqrt(5) - 1) / 2, 22
_NEAR_THE_BEST = 0.02  # of the arms' length


class Span(NamedTuple):
    """A distance: its h, and its sine, which on the plane is itself. A negative one points backward."""

    h: float
    sine: float


class Arms(NamedTuple):
    curvature: float
    crank_1: Span
    coupler_1: Span
    crank_2: Span
    coupler_2: Span
    frame: Span
    branch: float


class Scratch(NamedTuple):
    breaks: Array
    cuts: Array
    panels: Array
    reaches: Array
    """(way, node)"""


def scratch() -> Scratch:
    return Scratch(np.empty(16), np.empty(CUTS), np.empty((64, 2)), np.empty((_WAYS, _NODES + 1)))


@inlined
def _span(curvature: float, distance: float) -> Span:
    return Span(2 * math.sin(distance / 2) ** 2, math.sin(distance)) if curvature else Span(distance**2 / 2, distance)


@inlined
def _from_h(arms: Arms, h: float) -> Span:
    return Span(h, math.sqrt(max(h * (2 - arms.curvature * h), 0.0)))


@inlined
def _side(arms: Arms, a: Span, b: Span, cosine: float) -> float:
    """The h of the side opposite an angle."""
    return max(a.h + b.h - arms.curvature * a.h * b.h - a.sine * b.sine * cosine, 0.0)


@inlined
def _cosine(arms: Arms, a: Span, b: Span, opposite: float) -> float:
    """Of the angle between two sides: 1 or -1 where the third is too short or too long."""
    cosine = (a.h + b.h - arms.curvature * a.h * b.h - opposite) / (a.sine * b.sine + 1e-300)
    return min(max(cosine, -1.0), 1.0)


@inlined
def _sine(cosine: float) -> float:
    return math.sqrt((1 - cosine) * (1 + cosine))


@inlined
def _in_line(arms: Arms, a: Span, b: Span, sign: float) -> Span:
    """a + b or a - b."""
    sine = a.sine * (1 - arms.curvature * b.h) + sign * b.sine * (1 - arms.curvature * a.h)
    return Span(_side(arms, a, b, -sign), sine)


@helper
def _arms(lengths: Array, curvature: float) -> Arms:
    a, b, c = _span(curvature, lengths[0]), _span(curvature, lengths[1]), _span(curvature, lengths[2])
    return Arms(curvature, a, b, c, _span(curvature, lengths[3]), _span(curvature, lengths[4]), lengths[5])


@helper
def _sides_reached(arms: Arms, r: Span, cosine: float, slack: float) -> tuple[bool, bool]:
    """Whether C can be at θ on the branch, with either way of each elbow; and at -θ. The first arm must reach."""
    other = _from_h(arms, _side(arms, r, arms.frame, cosine))
    low, high = _side(arms, arms.crank_2, arms.coupler_2, 1.0), _side(arms, arms.crank_2, arms.coupler_2, -1.0)
    if not low - slack * high <= other.h <= high + slack * high:
        return False, False
    first, second = (
        _cosine(arms, r, arms.coupler_1, arms.crank_1.h),
        _cosine(arms, other, arms.coupler_2, arms.crank_2.h),
    )
    between = _cosine(arms, r, other, arms.frame.h)
    turn, one, two = complex(between, _sine(between)), complex(first, _sine(first)), complex(second, _sine(second))
    above = below = False
    for elbows in (one * two, one * two.conjugate()):
        for opening in ((turn * elbows).imag * arms.branch, (turn * elbows.conjugate()).imag * arms.branch):
            above, below = above or opening > 0, below or opening < 0
    return above, below


@inlined
def _dead_turns(arms: Arms, r: Span, sign: float) -> tuple[float, float]:
    """With the couplers in line, θ is ± one angle ± another. Their cosines; the first is ±1 if there is no such θ."""
    pin = _from_h(arms, _side(arms, r, arms.coupler_2, sign * _cosine(arms, r, arms.coupler_1, arms.crank_1.h)))
    return _cosine(arms, pin, arms.frame, arms.crank_2.h), _cosine(arms, r, pin, arms.coupler_2.h)


@inlined
def _insert(ordered: Array, count: int, value: float) -> int:
    place = count
    while place and ordered[place - 1] > value:
        ordered[place], place = ordered[place - 1], place - 1
    ordered[place] = value
    return count + 1


@helper
def _cut_circle(arms: Arms, r: Span, cuts: Array) -> int:
    """The θ from 0 to π at which reach can change, in order, from the first that the second arm allows to the last."""
    cuts[0] = math.acos(_cosine(arms, r, arms.frame, _side(arms, arms.crank_2, arms.coupler_2, 1.0)))
    cuts[1] = math.acos(_cosine(arms, r, arms.frame, _side(arms, arms.crank_2, arms.coupler_2, -1.0)))
    count = 2
    for sign in (1.0, -1.0):
        turn, aside = _dead_turns(arms, r, sign)
        if abs(turn) < 1:
            turn, aside = math.acos(turn), math.acos(aside)
            count = _insert(cuts, count, abs(turn - aside))
            count = _insert(cuts, count, math.pi - abs(math.pi - turn - aside))
    return count


@helper
def _width(arms: Arms, h: float, cuts: Array) -> float:
    r, width = _from_h(arms, h), 0.0
    for k in range(_cut_circle(arms, r, cuts) - 1):
        if cuts[k + 1] > cuts[k]:
            above, below = _sides_reached(arms, r, math.cos((cuts[k] + cuts[k + 1]) / 2), 1e-9)
            width += (cuts[k + 1] - cuts[k]) * (1.0 * above + 1.0 * below)
    return width


@inlined
def _free_turn(arms: Arms, angle: float) -> float:
    """With the first crank at this angle, the part of a half turn in which the second lets the couplers meet."""
    to_q = _from_h(arms, _side(arms, arms.frame, arms.crank_1, math.cos(angle)))
    folded, stretched = (
        _side(arms, arms.coupler_1, arms.coupler_2, 1.0),
        _side(arms, arms.coupler_1, arms.coupler_2, -1.0),
    )
    return math.acos(_cosine(arms, to_q, arms.crank_2, stretched)) - math.acos(
        _cosine(arms, to_q, arms.crank_2, folded)
    )


@inlined
def _along(way: int, arms: Arms, r: Span, cosine: float, sine: float) -> float:
    coordinate = r.sine * cosine if way < 2 else r.sine * sine if way < 4 else arms.curvature * (1 - r.h)
    return -coordinate if way % 2 else coordinate


@helper
def _dead_reach(arms: Arms, h: float, present: tuple[bool, bool], reaches: Array, column: int) -> None:
    """How far each way the dead positions on a circle lie. `present` says which of the two kinds there are."""
    r = _from_h(arms, h)
    for way in range(_WAYS):
        reaches[way, column] = -math.inf
    for sign in (1.0, -1.0):
        if present[0] if sign > 0 else present[1]:
            turn, aside = _dead_turns(arms, r, sign)
            for side in (_sine(aside), -_sine(aside)):
                place = complex(turn, _sine(turn)) * complex(aside, side)
                for way in range(_WAYS):
                    mirrored = -abs(place.imag) if way % 2 else abs(place.imag)  # they come in mirrored pairs
                    reaches[way, column] = max(reaches[way, column], _along(way, arms, r, place.real, mirrored))


@inlined
def _crowded(low: float, high: float, share: float) -> float:
    """Places crowd at both ends, where the integrand has roots."""
    return low + (high - low) * share * share * (3 - 2 * share)


@helper
def _widen_box(arms: Arms, low: float, high: float, s: Scratch, found: Array) -> None:
    """By the dead positions between two breaks: they bound the workspace, so its box holds them."""
    middle, reaches = _from_h(arms, (low + high) / 2), s.reaches
    present = abs(_dead_turns(arms, middle, 1.0)[0]) < 1, abs(_dead_turns(arms, middle, -1.0)[0]) < 1
    if not (present[0] or present[1]):
        return
    step, room = 1 / (_NODES - 1), _NEAR_THE_BEST * (abs(arms.crank_1.sine) + abs(arms.coupler_1.sine))
    for node in range(_NODES):
        _dead_reach(arms, _crowded(low, high, node * step), present, reaches, node)
    for way in range(_WAYS):
        for node in range(_NODES):
            here, best = reaches[way, node], FIRST_REACH + way
            is_peak = here >= max(reaches[way, max(node - 1, 0)], reaches[way, min(node + 1, _NODES - 1)])
            found[best] = max(found[best], here)
            if way < 4 and is_peak and here > found[best] - room:
                ends = max(node - 1, 0) * step, min(node + 1, _NODES - 1) * step
                found[best] = max(found[best], _summit(arms, (low, high), ends, present, way, reaches))


@helper
def _summit(
    arms: Arms,
    span: tuple[float, float],
    ends: tuple[float, float],
    present: tuple[bool, bool],
    way: int,
    reaches: Array,
) -> float:
    """By golden sections."""
    (far, near), best = ends, -math.inf
    inner = far + _GOLDEN * (near - far)
    for step in range(_GOLDEN_STEPS):
        tried = far + (1 - _GOLDEN) * (near - far) if step else inner
        _dead_reach(arms, _crowded(span[0], span[1], tried), present, reaches, _NODES)
        if reaches[way, _NODES] > best:
            best = reaches[way, _NODES]
            far, near, inner = far, inner if step else near, tried
        else:
            far, near = near, tried
    return best


@helper
def _integrate(arms: Arms, what: int, low: float, high: float, allowed: float, s: Scratch) -> float:
    """By Gauss's rule on panels that are halved until their last Legendre terms are small."""
    total, waiting = 0.0, 1
    s.panels[0, 0], s.panels[0, 1] = 0.0, 1.0
    while waiting:
        waiting -= 1
        start, width = s.panels[waiting, 0], s.panels[waiting, 1]
        mean = even = odd = 0.0
        for node in range(_NODES):
            share = start + width * (_PLACES[node] + 1) / 2
            place = _crowded(low, high, share)
            value = (_width(arms, place, s.cuts) if what == AREA else _free_turn(arms, place)) * 6 * share * (1 - share)
            mean, even, odd = mean + _RULE[0, node] * value, even + _RULE[1, node] * value, odd + _RULE[2, node] * value
        if (abs(even) + abs(odd)) * width * (high - low) > allowed and width > _SHORTEST_PANEL:
            for half in range(2):
                s.panels[waiting + half, 0], s.panels[waiting + half, 1] = start + half * width / 2, width / 2
            waiting += 2
        else:
            total += mean * width * (high - low)
    return total


@helper
def _breaks(arms: Arms, what: int, breaks: Array) -> int:
    """For the area they are values of h; for the free share, angles of the first crank."""
    first, last = _side(arms, arms.crank_1, arms.coupler_1, 1.0), _side(arms, arms.crank_1, arms.coupler_1, -1.0)
    breaks[0], breaks[1], count = first if what == AREA else 0.0, last if what == AREA else math.pi, 2
    for sign in (1.0, -1.0):
        couplers, arm = (
            _in_line(arms, arms.coupler_1, arms.coupler_2, sign),
            _in_line(arms, arms.crank_2, arms.coupler_2, sign),
        )
        for side in (1.0, -1.0):
            to_q = _in_line(arms, couplers, arms.crank_2, side)
            if what == FREE_SHARE:
                count = _insert(breaks, count, math.acos(_cosine(arms, arms.frame, arms.crank_1, to_q.h)))
                continue
            count = _insert(breaks, count, min(max(_side(arms, arms.frame, arm, side), first), last))
            to_b = _side(arms, arms.frame, arms.crank_2, side)
            for at_a in (_cosine(arms, arms.crank_1, couplers, to_b), _cosine(arms, arms.crank_1, to_q, arms.frame.h)):
                count = _insert(breaks, count, _side(arms, arms.crank_1, arms.coupler_1, at_a))
    return count


@helper
def _try_place(arms: Arms, h: float, cosine: float, found: Array) -> None:
    first, last = _side(arms, arms.crank_1, arms.coupler_1, 1.0), _side(arms, arms.crank_1, arms.coupler_1, -1.0)
    r = _from_h(arms, h)
    above, below = _sides_reached(arms, r, cosine, 1e-12)
    for reached, sine in ((above, _sine(cosine)), (below, -_sine(cosine))):
        for way in range(_WAYS if reached and first - 1e-12 * last <= h <= last * (1 + 1e-12) else 0):
            found[FIRST_REACH + way] = max(found[FIRST_REACH + way], _along(way, arms, r, cosine, sine))


@helper
def _try_corners(arms: Arms, found: Array) -> None:
    """Where the arms' circles meet, their quarter points, and the sphere's."""
    for sign in (1.0, -1.0):
        first, second = (
            _in_line(arms, arms.crank_1, arms.coupler_1, sign),
            _in_line(arms, arms.crank_2, arms.coupler_2, sign),
        )
        for quarter in (1.0, 0.0, -1.0):
            _try_place(arms, first.h, quarter, found)
            h = _side(arms, arms.frame, second, quarter)
            _try_place(
                arms, h, _cosine(arms, _from_h(arms, h), arms.frame, second.h) if arms.frame.h else quarter, found
            )
            if arms.curvature:
                _try_place(arms, 1.0, quarter, found)
                _try_place(arms, 1 + sign * (1 - 1e-15), quarter, found)
            if quarter:
                opposite = _side(arms, arms.crank_2, arms.coupler_2, quarter)
                _try_place(arms, first.h, _cosine(arms, _from_h(arms, first.h), arms.frame, opposite), found)


@compiled
def measure(lengths: Array, curvature: float, s: Scratch, found: Array) -> None:
    """`lengths` has a row for each design: its five links, as radians on the unit sphere, and its branch."""
    for design in range(len(lengths)):
        arms, own = _arms(lengths[design], curvature), found[design]
        for finding in range(FINDINGS):
            own[finding] = 0.0 if finding < FIRST_REACH else -math.inf
        _try_corners(arms, own)
        for what in (AREA, FREE_SHARE):
            count = _breaks(arms, what, s.breaks)
            whole = s.breaks[count - 1] - s.breaks[0]
            for k in range(count - 1):
                low, high = s.breaks[k], s.breaks[k + 1]
                if high - low > 1e-14 * whole:
                    own[what] += _integrate(arms, what, low, high, _TAIL * whole * math.pi, s)
                    if what == AREA:
                        _widen_box(arms, low, high, s, own)
        own[FREE_SHARE] /= math.pi**2
