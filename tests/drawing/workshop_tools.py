"""Reads the workshop's files back, with none of the code that wrote them."""

import json
from collections import Counter

import ezdxf
import numpy as np
import shapely
from ezdxf.path import make_path

TRUE_TO = 0.01  # mm


def listed(folder):
    """The parts of parts.json by name, each with its shapely `face`."""
    parts = json.loads((folder / "parts.json").read_text("utf-8"))["parts"]
    return {part["name"]: part | {"face": shapely.Polygon(part["outline"], part["holes"])} for part in parts}


def entities(folder, query):
    return list(ezdxf.readfile(folder / "parts.dxf").modelspace().query(query))


def cut_faces(folder, tolerance=TRUE_TO / 10):
    """What falls out of the sheet. The bores and slots of a part come just before its outline."""
    faces, rings = [], []
    for entity in entities(folder, "*[layer=='CUT']"):
        assert entity.dxftype() == "CIRCLE" or entity.closed
        rings.append(shapely.Polygon([point.vec2 for point in _flattened(entity, tolerance)]))
    while rings:
        outline, holes = rings.pop(), []
        while rings and outline.contains(rings[-1]):
            holes.append(rings.pop().exterior)
        faces.append(shapely.Polygon(outline.exterior, holes))
    return faces[::-1]


def _flattened(entity, tolerance):
    return entity.flattening(tolerance) if entity.dxftype() == "CIRCLE" else make_path(entity).flattening(tolerance)


def at_origin(face):
    return shapely.transform(face, lambda xy: xy - face.bounds[:2])


def triangles_of(content):
    facets = np.frombuffer(content, [("normal", "<f4", 3), ("corners", "<f4", (3, 3)), ("spare", "<u2")], offset=84)
    assert len(facets) == int.from_bytes(content[80:84], "little") and np.isfinite(facets["normal"]).all()
    return facets["corners"].astype(float)


def is_watertight(triangles):
    """Every edge is run along once in each direction."""
    corners = [[tuple(corner) for corner in triangle] for triangle in triangles.tolist()]
    edges = Counter((triangle[k - 1], triangle[k]) for triangle in corners for k in range(3))
    return all(count == 1 and a != b and edges[b, a] == 1 for (a, b), count in edges.items())


def volume_of(triangles):
    return np.linalg.det(triangles).sum() / 6
