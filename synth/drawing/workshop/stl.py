"""A part as a closed mesh, for printing."""

from __future__ import annotations

import numpy as np
import shapely

from synth.analysis.outlines import metres_in, polygon, tolerance_in
from synth.analysis.solid import Outline, Solid

_HEADER = b"linkage-synth part; lengths in mm".ljust(80)
_FACET = np.dtype([("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")])


def face_of(solid: Solid, unit: str) -> shapely.Geometry:
    def filled(outline: Outline, hole: bool) -> shapely.Polygon:
        points = polygon(outline, tolerance_in(unit), hole=hole)
        return shapely.Polygon(np.column_stack([points.real, points.imag]))

    holes = shapely.union_all([filled(hole.outline, hole=True) for hole in solid.holes])
    return filled(solid.outline, hole=False).difference(holes)


def stl_bytes(solid: Solid, unit: str) -> bytes:
    """Lying on z = 0, and in millimetres: the format has no unit, and that is what printers assume."""
    scale = 1000 * metres_in(unit)
    # Rounded first, so that corners which the file cannot tell apart are one.
    face = shapely.transform(face_of(solid, unit), lambda xy: (xy * scale).astype(np.float32).astype(float))
    face = shapely.orient_polygons(shapely.remove_repeated_points(face))
    triangles = shapely.orient_polygons(shapely.constrained_delaunay_triangles(face))
    flat = np.pad(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], ((0, 0), (0, 0), (0, 1)))
    up = np.array([0, 0, (solid.z[1] - solid.z[0]) * scale])
    sides = [flat[:, ::-1], flat + up]
    for ring in shapely.get_rings(shapely.get_parts(face)):
        points = np.pad(shapely.get_coordinates(ring), ((0, 0), (0, 1)))
        a, b = points[:-1], points[1:]
        sides += [np.stack([a, b, b + up], axis=1), np.stack([a, b + up, a + up], axis=1)]
    corners = np.concatenate(sides)
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    facets = np.zeros(len(corners), _FACET)
    facets["corners"], facets["normal"] = corners, normals / np.linalg.norm(normals, axis=1, keepdims=True)
    return _HEADER + len(facets).to_bytes(4, "little") + facets.tobytes()
