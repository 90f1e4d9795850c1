"""Finds the target among all that a drawing holds, and names the rest."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from synth.errors import InputError
from synth.reading import limits
from synth.reading.cad.chaining import chained
from synth.reading.cad.curves import Array, Curve, distances_along, size_of
from synth.reading.cad.sampling import sampled
from synth.reading.cad.sketch import Mark, Sketch
from synth.reading.names import quoted

_TARGET = "target"
_CURE = f"put it alone on a layer named '{_TARGET}' (in SVG, that id will do)"
_FEWEST_MARKS = 3
_MOST_TRIED = 10  # curves on which the points might lie
_CLEAR_LEAD = 3  # how many times longer than any other a curve must be, to be taken for the target

# As shares of the size of the drawing, or of the curve:
_LARGEST_MARKER = 0.1
_SMALLEST_FRAMED = 0.05
_ON_CURVE = 2e-3


def target_points(sketch: Sketch) -> Array:
    """In the drawing's unit."""
    _keep_target_layer(sketch)
    solid = chained([curve for curve in sketch.curves if not curve.faint], sketch)
    sketch.curves = solid + chained([curve for curve in sketch.curves if curve.faint], sketch)
    _read_markers(sketch)
    _drop_frames(sketch)
    if not all(curve.faint or _is_plain(curve) for curve in sketch.curves):
        _drop(sketch, lambda curve: curve.faint, "dashed or unpainted")

    places = np.array([mark.place for mark in sketch.marks]).reshape(-1, 3)
    if not sketch.curves:
        return _checked(places)
    if len(places) >= _FEWEST_MARKS:
        for curve in sorted(sketch.curves, key=lambda curve: -curve.length)[:_MOST_TRIED]:
            if len(marked := _marked_on(curve, places)):
                _note_marked(sketch, curve, len(marked))
                return marked
        if all(_is_plain(curve) or _CLEAR_LEAD * curve.size < size_of(places) for curve in sketch.curves):
            _drop(sketch, lambda _: True)
            sketch.notes.append(f"the target is the {len(places)} points. To follow a curve instead, {_CURE}.")
            return _checked(places)

    curve = _main_curve(sketch)
    if len(places):
        sketch.unused["point"] += len(places)
    if len(places) >= _FEWEST_MARKS:
        sketch.notes.append(f"the target is the {curve.kind}. To use the points, move them to a layer '{_TARGET}'.")
    return sampled(curve, sketch.notes)


def _checked(places: Array) -> Array:
    if len(places) < 2:
        found = "only one point" if len(places) else "no visible points or curves"
        raise InputError(f"it has {found}. Draw the path as one curve, or as two or more points.")
    if len(places) > limits.TARGET_POINTS:
        raise InputError(f"it has more than {limits.TARGET_POINTS:,} points. Keep fewer, or draw one polyline instead.")
    return places


def _drop(sketch: Sketch, unwanted: Callable[[Curve], bool], reason: str = "") -> None:
    for curve in filter(unwanted, sketch.curves):
        sketch.unused[_label(curve) + (f" ({reason})" if reason else "")] += 1
    sketch.curves = [curve for curve in sketch.curves if not unwanted(curve)]


def _label(curve: Curve) -> str:
    return curve.kind + (f" in {quoted(curve.layers[-1])}" if curve.layers and curve.layers[-1] != "0" else "")


def _keep_target_layer(sketch: Sketch) -> None:
    def wanted(item: Curve | Mark) -> bool:
        return any(name.strip().lower() == _TARGET for name in item.layers)

    marks = list(filter(wanted, sketch.marks))
    if marks or any(map(wanted, sketch.curves)):
        _drop(sketch, lambda curve: not wanted(curve), f"outside '{_TARGET}'")
        if len(marks) < len(sketch.marks):
            sketch.unused[f"point (outside '{_TARGET}')"] += len(sketch.marks) - len(marks)
        sketch.marks = marks


def _is_circle(curve: Curve) -> bool:
    radii = np.linalg.norm(curve.outline - curve.middle, axis=1)
    return curve.closed and not curve.straight and bool(np.ptp(radii) < 0.05 * radii.max())


def _is_rectangle(curve: Curve) -> bool:
    return curve.closed and curve.straight and len(curve.pieces) == 4 and bool(np.allclose(curve.turns(), 90, atol=0.1))


def _is_plain(curve: Curve) -> bool:
    """Whether it could be an axis, a leader or a box."""
    return (curve.straight and len(curve.pieces) <= 2) or _is_rectangle(curve)


def _all_points(curves: list[Curve], marks: list[Mark]) -> Array:
    return np.vstack([*(curve.outline for curve in curves), *(mark.place for mark in marks)])


def _read_markers(sketch: Sketch) -> None:
    """Small circles stand for their centres, and so do equal circles with nothing else."""
    circles = list(filter(_is_circle, sketch.curves))
    if len(circles) < 2:
        return
    sizes = [circle.size for circle in circles]
    if not (len(circles) == len(sketch.curves) >= _FEWEST_MARKS and max(sizes) < 1.01 * min(sizes)):
        largest = _LARGEST_MARKER * size_of(_all_points(sketch.curves, sketch.marks))
        circles = [circle for circle in circles if circle.size <= largest]
    if len(circles) < 2:
        return
    drawn = np.array([mark.place for mark in sketch.marks]).reshape(-1, 3)
    for circle in circles:
        if not (np.linalg.norm(drawn - circle.middle, axis=1) < 0.01 * circle.size).any():
            sketch.marks.append(Mark(circle.middle, circle.layers))
    markers = set(circles)
    sketch.curves = [curve for curve in sketch.curves if curve not in markers]
    sketch.notes.append(f"{len(circles)} small circles are read as points, at their centres.")


def _is_frame(curve: Curve, others: list[Curve]) -> bool:
    """Whether it is a rectangle around the others, and one of those could be the target."""
    return (
        _is_rectangle(curve)
        and size_of(_all_points([curve, *others], [])) <= 1.001 * curve.size
        and any(
            other.size >= _SMALLEST_FRAMED * curve.size and (other.closed or not _is_plain(other)) for other in others
        )
    )


def _drop_frames(sketch: Sketch) -> None:
    while sketch.curves:
        frame = max(sketch.curves, key=lambda curve: curve.size)
        others = [curve for curve in sketch.curves if curve is not frame]
        if not _is_frame(frame, others):
            return
        sketch.unused[f"{_label(frame)} (a frame around the rest)"] += 1
        sketch.curves = others


def _marked_on(curve: Curve, places: Array) -> Array:
    """The places that pick out points of the curve, in its order; none if they have another purpose."""
    starts, steps = curve.outline[:-1], np.diff(curve.outline, axis=0)
    distances, tolerance = distances_along(curve.outline), _ON_CURVE * curve.size
    stations = {}
    for index, place in enumerate(_checked(places)):
        shares = np.clip(((place - starts) * steps).sum(axis=1) / np.maximum((steps**2).sum(axis=1), 1e-300), 0, 1)
        misses = np.linalg.norm(starts + shares[:, None] * steps - place, axis=1)
        nearest = np.argmax(misses <= misses.min() + 1e-9 * curve.size)  # a closed curve's start comes before its end
        if misses[nearest] <= tolerance:
            stations[index] = np.interp(nearest + shares[nearest], np.arange(len(distances)), distances)
    marked = places[sorted(stations, key=stations.__getitem__)]
    if len(marked) < max(_FEWEST_MARKS, 0.6 * len(places)):
        return places[:0]
    # Sketchers export a point at each end of every line and arc. Those say nothing about the path.
    joints = np.array([*(piece.outline[0] for piece in curve.pieces), curve.outline[-1]])
    at_joints = all(np.linalg.norm(joints - place, axis=1).min() <= tolerance for place in marked)
    has_lines = any(piece.straight for piece in curve.pieces)
    return places[:0] if at_joints and has_lines and not curve.straight else marked


def _note_marked(sketch: Sketch, curve: Curve, count: int) -> None:
    _drop(sketch, lambda other: other is not curve)
    if count < len(sketch.marks):
        sketch.unused["point off the curve"] += len(sketch.marks) - count
    sketch.notes.append(
        f"the target is the {count} points on the {curve.kind}, which gives only their order. "
        "To follow the whole curve, delete the points."
    )


def _main_curve(sketch: Sketch) -> Curve:
    ranked = sorted(sketch.curves, key=lambda curve: -curve.length)
    if len(ranked) == 1:
        return ranked[0]
    shaped = [curve for curve in ranked if not _is_plain(curve)]
    solid = [curve for curve in ranked if not curve.faint]
    rivals = shaped if shaped and _CLEAR_LEAD * shaped[0].length >= ranked[0].length else solid or ranked
    main = rivals[0]
    if len(rivals) > 1 and main.length < _CLEAR_LEAD * rivals[1].length:
        listed = "; ".join(_described(curve, sketch) for curve in rivals[:4]) + ("; …" if len(rivals) > 4 else "")
        raise InputError(
            f"it has {len(ranked)} separate curves, and none is clearly the target: {listed}. "
            f"If they are one path, make their ends meet. If one is the path, delete the others or {_CURE}."
        )
    _drop(sketch, lambda curve: curve is not main)
    sketch.notes.append(
        f"of {len(ranked)} separate curves, the target is the {_described(main, sketch)}. For another, {_CURE}."
    )
    return main


def _described(curve: Curve, sketch: Sketch) -> str:
    x, y, _ = curve.outline[0] * sketch.unit_in_mm
    return f"{_label(curve)}, {curve.length * sketch.unit_in_mm:.4g} mm long from ({x:.4g}, {y:.4g})"
