"""The exact geometry of DXF entities."""

from __future__ import annotations

import math
from itertools import pairwise
from typing import Any

import numpy as np

from synth.reading.cad.curves import Array, Piece, arc, distances_along, line, lines

_SPLINE_FRAME_VERTEX = 16


def pieces_of(entity: Any) -> list[Piece] | None:
    """In the coordinates of the entity's block; None for what is not a curve."""
    dxf = entity.dxf
    match entity.dxftype():
        case "LINE":
            return [line(dxf.start.xyz, dxf.end.xyz)]
        case "CIRCLE":
            return _from_own_plane(entity, [_circular(dxf.center.xyz, abs(dxf.radius), 0, math.tau)])
        case "ARC":
            start, end = math.radians(dxf.start_angle), math.radians(dxf.end_angle)
            return _from_own_plane(entity, [_circular(dxf.center.xyz, abs(dxf.radius), start, _sweep(start, end))])
        case "ELLIPSE":
            sweep = _sweep(dxf.start_param, dxf.end_param) or math.tau
            return [arc(dxf.center.xyz, dxf.major_axis.xyz, entity.minor_axis.xyz, dxf.start_param, sweep)]
        case "LWPOLYLINE":
            return _from_own_plane(entity, _bulged(list(entity.get_points("xyb")), dxf.elevation, entity.closed))
        case "POLYLINE" if entity.is_2d_polyline or entity.is_3d_polyline:
            return _polyline(entity)
        case "SPLINE":
            return _by_control_points(entity) if len(entity.control_points) else _by_fit_points(entity)
    return None


def _from_own_plane(entity: Any, pieces: list[Piece]) -> list[Piece]:
    """Flat entities are stored in axes that follow from their extrusion direction."""
    axes, matrix = entity.ocs(), np.eye(4)
    if not axes.transform:
        return pieces
    matrix[:3, :3] = axes.ux.xyz, axes.uy.xyz, axes.uz.xyz
    return [piece.moved(matrix) for piece in pieces]


def _sweep(start: float, end: float) -> float:
    """Counter-clockwise. A full turn may be written with few digits."""
    return math.tau if abs(abs(end - start) - math.tau) < 1e-4 else (end - start) % math.tau


def _circular(centre: tuple[float, float, float], radius: float, start: float, sweep: float) -> Piece:
    return arc(centre, (radius, 0, 0), (0, radius, 0), start, sweep)


def _bulged(vertices: list[tuple[float, float, float]], z: float, closed: bool) -> list[Piece]:
    """Each vertex is x, y and the tangent of a quarter of the sweep to the next."""
    pieces = []
    for (x, y, bulge), (next_x, next_y, _) in pairwise(vertices + vertices[:1] if closed else vertices):
        if abs(bulge) < 1e-7:
            pieces.append(line((x, y, z), (next_x, next_y, z)))
        else:
            to_centre = complex(next_x - x, next_y - y) * complex(0.5, (1 / bulge - bulge) / 4)
            centre = (x + to_centre.real, y + to_centre.imag, z)
            pieces.append(_circular(centre, abs(to_centre), float(np.angle(-to_centre)), 4 * math.atan(bulge)))
    return pieces


def _polyline(entity: Any) -> list[Piece]:
    vertices = [vertex.dxf for vertex in entity.vertices if not vertex.dxf.flags & _SPLINE_FRAME_VERTEX]
    if entity.is_3d_polyline:
        return lines(vertex.location.xyz for vertex in (vertices + vertices[:1] if entity.is_closed else vertices))
    z = entity.dxf.elevation.z or (vertices[0].location.z if vertices else 0.0)
    flat = [(vertex.location.x, vertex.location.y, vertex.bulge) for vertex in vertices]
    return _from_own_plane(entity, _bulged(flat, z, entity.is_closed))


def _by_control_points(entity: Any) -> list[Piece]:
    from scipy.interpolate import BSpline

    controls, degree = np.array([tuple(point) for point in entity.control_points]), entity.dxf.degree
    knots = np.array(entity.knots if len(entity.knots) else entity.construction_tool().knots())
    weights = np.array(entity.weights) if len(entity.weights) else np.ones(len(controls))
    if len(knots) != len(controls) + degree + 1 or len(weights) != len(controls):
        raise ValueError("the knots or weights of a SPLINE do not match its control points")
    homogeneous = BSpline(knots, np.column_stack([controls * weights[:, None], weights]), degree)

    def span(index: int) -> Piece:
        def at(t: Array) -> Array:
            values = homogeneous((1 - t) * knots[index] + t * knots[index + 1])
            return values[:, :3] / values[:, 3:]

        return Piece(at, straight=degree == 1)

    return [span(index) for index in range(degree, len(controls)) if knots[index + 1] > knots[index]]


def _by_fit_points(entity: Any) -> list[Piece]:
    """As CAD programs draw it: a cubic by chord length, with free ends unless their tangents are given."""
    from scipy.interpolate import CubicSpline

    points = np.array([tuple(point) for point in entity.fit_points]).reshape(-1, 3)
    if len(points) < 2:
        return []
    if entity.closed:
        repeats = np.linalg.norm(points[-1] - points[0]) <= 1e-9 * np.ptp(points, axis=0).max()
        points = np.vstack([points[:-1] if repeats else points, points[0]])
    knots, distinct = np.unique(distances_along(points), return_index=True)
    if len(knots) < 2:
        return []
    tangents = entity.dxf.get("start_tangent"), entity.dxf.get("end_tangent")
    ends = [(1, np.array(tangent.normalize().xyz)) if tangent else (2, np.zeros(3)) for tangent in tangents]
    spline = CubicSpline(knots, points[distinct], bc_type="periodic" if entity.closed else ends)

    def span(start: float, end: float) -> Piece:
        return Piece(lambda t: spline((1 - t) * start + t * end))

    return [span(start, end) for start, end in pairwise(knots)]
