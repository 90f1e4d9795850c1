"""The exact geometry of SVG shapes, lengths and transforms."""

from __future__ import annotations

import math
import re
from typing import Any

import numpy as np

from synth.reading.cad.curves import Array, Piece, arc, line

Size = tuple[float, float]

SHAPES = ("path", "polyline", "polygon", "line", "rect", "circle", "ellipse")
MM_PER_PIXEL = 25.4 / 96

_PIXELS = {"": 1.0, "px": 1.0, "pt": 96 / 72, "pc": 16.0, "in": 96.0, "mm": 96 / 25.4, "cm": 96 / 2.54}
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_TRANSFORM = rf"(?:matrix|translate[XY]?|scale[XY]?|rotate|skew[XY]?)\s*\((?>[\s,]*{_NUMBER}(?:px|deg|rad)?)+\s*\)"


def length(text: str, whole: float) -> float:
    """In pixels; `whole` is what 100% means."""
    parts = re.fullmatch(rf"\s*({_NUMBER})\s*(\S*)\s*", text)
    if not parts or parts[2] not in (*_PIXELS, "%"):
        raise ValueError(f"{text[:40]!r} is not a length in mm, cm, in, pt or px")
    return float(parts[1]) * (whole / 100 if parts[2] == "%" else _PIXELS[parts[2]])


def matrix_of(transform: str) -> Array:
    from svgelements import Matrix

    if re.sub(_TRANSFORM, "", transform).strip(", \t\r\n") not in ("", "none"):
        raise ValueError(f"{transform[:40]!r} is not a transform")
    m = Matrix(transform)
    return np.array([[m.a, m.b, 0, 0], [m.c, m.d, 0, 0], [0, 0, 1, 0], [m.e, m.f, 0, 1]], float)


def view_matrix(box: list[float], size: Size, aspect: str | None) -> Array:
    """What fits a viewBox, if there is one, into a viewport of this size."""
    from svgelements import Viewbox

    return matrix_of(Viewbox.viewbox_transform(0, 0, *size, *box, aspect) if box else "")


def subpaths_of(tag: str, attributes: dict[str, str], viewport: Size) -> list[list[Piece]]:
    """Before the element's transform."""

    def across(name: str) -> float:
        return length(attributes.get(name, "0"), viewport[0])

    def down(name: str) -> float:
        return length(attributes.get(name, "0"), viewport[1])

    match tag:
        case "line":
            return [[line((across("x1"), down("y1"), 0), (across("x2"), down("y2"), 0))]]
        case "circle" | "ellipse":
            radius = length(attributes.get("r", "0"), math.hypot(*viewport) / math.sqrt(2))
            rx, ry = (radius, radius) if tag == "circle" else (across("rx") or down("ry"), down("ry") or across("rx"))
            return [[arc((across("cx"), down("cy"), 0), (rx, 0, 0), (0, ry, 0), 0, math.tau)]]
        case "rect":
            from svgelements import Rect

            width, height = across("width"), down("height")
            rx, ry = min(across("rx") or down("ry"), width / 2), min(down("ry") or across("rx"), height / 2)
            return _subpaths(Rect(across("x"), down("y"), width, height, rx, ry).segments(transformed=False))
        case "polyline" | "polygon":
            points = attributes.get("points", "").strip()
            return _subpaths(_parsed(f"M {points}{' Z' if tag == 'polygon' else ''}")) if points else []
    return _subpaths(_parsed(attributes.get("d", "")))


def _parsed(data: str) -> Any:
    from svgelements import Path

    if re.search(r"[^-+.,\d\sMmZzLlHhVvCcSsQqTtAaEe]", data):  # the parser would stop there without a word
        raise ValueError("the path has a stray character")
    return Path(data)


def _subpaths(segments: Any) -> list[list[Piece]]:
    from svgelements import Arc, Close, Line, Move

    subpaths: list[list[Piece]] = [[]]
    for segment in segments:
        if isinstance(segment, Line | Close) or (isinstance(segment, Arc) and not segment.sweep):
            subpaths[-1].append(line((*segment.start, 0), (*segment.end, 0)))
        elif not isinstance(segment, Move):
            subpaths[-1].append(_bent(segment))
        if isinstance(segment, Move | Close):
            subpaths.append([])
    return [subpath for subpath in subpaths if subpath]


def _bent(segment: Any) -> Piece:
    return Piece(lambda t: np.column_stack([segment.npoint(t), np.zeros(len(t))]))
