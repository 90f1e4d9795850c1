"""A group's motion on jets: from the survey's table, by Newton's method, then one derivative at a time."""

from __future__ import annotations

import math
from collections.abc import Mapping

from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.planar.groups.layout import Layout, turned

TABLE_BITS = 12
_NEWTON_STEPS = 3
_PAST_THE_END = 1e-12  # rounding, in an input that was shifted by whole cycles

Angles = tuple[Jet, Jet]


def spans_of(layout: Layout, points: Mapping[str, Vector]) -> list[Vector]:
    return [points[layout.arms[bar.second].anchor] - points[layout.arms[bar.first].anchor] for bar in layout.bars]


def solve(layout: Layout, points: Mapping[str, Vector], driver: Jet) -> tuple[dict[str, Vector], Angles, Jet]:
    """The circle's points, the angles of u and v, and the dead margin; NaN where the assembly does not reach."""
    spans, angles = spans_of(layout, points), _from_table(layout, Jet([driver.value]))
    for _ in range(_NEWTON_STEPS):
        steps = _correction(layout, spans, angles)
        angles = angles[0] + steps[0], angles[1] + steps[1]
    for _ in range(jets.ORDER):  # a missing coefficient shows in the errors just as a missing value does
        angles = Jet([*angles[0].series, 0.0]), Jet([*angles[1].series, 0.0])
        steps = _correction(layout, spans, angles)
        angles = Jet([*angles[0].series[:-1], steps[0].value]), Jet([*angles[1].series[:-1], steps[1].value])
    (_, a, b), (_, c, d) = _bars(layout, spans, angles)
    sine = (a * d - b * c) / (layout.leverage * layout.bars[0].length * layout.bars[1].length)
    margin = sine * sine
    for angle in angles:
        angle.poles = (*jets.poles_of(axis for span in spans for axis in span), margin)
    u, v = map(_direction, angles)
    arms = {name: layout.arms[name] for name in layout.members}
    places = {name: points[arm.anchor] + turned(arm.p, u) + turned(arm.q, v) for name, arm in arms.items()}
    return places, angles, margin


def _direction(angle: Jet) -> Vector:
    return Vector(*jets.sin_cos(angle)[::-1])


def _bars(layout: Layout, spans: list[Vector], angles: Angles) -> list[tuple[Jet, Jet, Jet]]:
    """Each bar's error, and its rates by the two angles."""
    (u, v), rows = map(_direction, angles), []
    for bar, span in zip(layout.bars, spans, strict=True):
        p, q = layout.across(bar)
        first, second = turned(p, u), turned(q, v)
        whole = span + first + second
        rows.append(((whole.squared() - bar.length * bar.length) * 0.5, first.wedge(whole), second.wedge(whole)))
    return rows


def _correction(layout: Layout, spans: list[Vector], angles: Angles) -> Angles:
    """Newton's step for the angles' last coefficients."""
    (error, a, b), (other_error, c, d) = _bars(layout, spans, angles)
    error, other_error = Jet(error.series[-1:]), Jet(other_error.series[-1:])
    inverse = 1 / (a * d - b * c)
    return Jet(((b * other_error - d * error) * inverse).series), Jet(((c * error - a * other_error) * inverse).series)


def _from_table(layout: Layout, driver: Jet) -> Angles:
    offset, nodes, middle, period, low, high = (
        jets.parameter(layout.key(what)) for what in ("offset", "nodes", "middle", "period", "first", "last")
    )
    driver = driver - period * jets.nearest_whole((driver - middle) / period)
    node, last = as_jet(0), nodes - 2
    for bit in reversed(range(TABLE_BITS)):
        ahead = jets.where_less(node + 2.0**bit, last, node + 2.0**bit, last)
        node = jets.where_less(jets.from_table(offset + ahead * 3), driver, ahead, node)
    row = [jets.from_table(offset + node * 3 + k) for k in range(6)]
    share = (driver - row[0]) / (row[3] - row[0])
    share = jets.where_less(driver, low - _PAST_THE_END, math.nan, share)
    share = jets.where_less(high + _PAST_THE_END, driver, math.nan, share)
    alpha, beta = (Jet([(row[k] + share * (row[k + 3] - row[k])).value]) for k in (1, 2))
    return alpha, beta
