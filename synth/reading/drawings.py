"""A path target from a DXF or SVG drawing."""

from __future__ import annotations

import re
import warnings
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading.cad.choosing import target_points
from synth.reading.cad.dxf import read_dxf
from synth.reading.cad.svg import read_svg
from synth.reading.text import read_bytes
from synth.reading.values import unit_factor

_MOST_BYTES = 50_000_000
_SIGNATURES = {
    "DXF": rb"AutoCAD Binary DXF|(\s*999\s*?\n[^\n]*\n)*\s*0\s*?\nSECTION",
    "SVG": rb"\s*(<[?!].*)?<(\w+:)?svg[\s>]",
    "DWG": rb"AC10[0-9]{2}\0",
    "STEP": rb"\s*ISO-10303-21",
    "IGES": rb"[^\n]{72}S[ 0]{6}1\r?\n",
    "PDF": rb"%PDF-",
}
_SUFFIXES = {
    ".dxf": "DXF",
    ".svg": "SVG",
    ".svgz": "SVG",
    ".dwg": "DWG",
    ".step": "STEP",
    ".stp": "STEP",
    ".iges": "IGES",
    ".igs": "IGES",
    ".pdf": "PDF",
}


def is_drawing(path: Path) -> bool:
    """Whether this is a drawing rather than a table, even in a format that `read_drawing` must refuse."""
    return bool(_format(path))


def read_drawing(path: Path, length_unit: str) -> NDArray[np.float64]:
    """The target's points in order, as rows of x, y and z. A closed curve does not repeat its first point."""
    kind, content = _format(path), read_bytes(path, _MOST_BYTES)
    if kind not in ("DXF", "SVG"):
        raise InputError(
            f"{path} is in {kind or 'an unknown'} format, which cannot be read. "
            "Open it in the program that made it, and export the curve as DXF or SVG."
        )
    try:
        with np.errstate(all="ignore"):
            sketch = read_dxf(path, content, length_unit) if kind == "DXF" else read_svg(content)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except Exception as error:  # on damaged input, the parsers raise errors of every type
        cause = " ".join(str(error).split())[:150].rstrip(".") or "it cannot be parsed"
        raise InputError(f"{path} is damaged, or is not {kind}: {cause}. Export it again.") from None

    try:
        points = target_points(sketch) * (sketch.unit_in_mm * unit_factor("mm", "length", length_unit))
    except InputError as error:
        unused = f" Not used: {sketch.unused_list()}." if sketch.unused else ""
        raise InputError(f"{path}: {error}{unused}") from None
    for note in sketch.notes:
        warnings.warn(f"{path}: {note}", stacklevel=1)
    if sketch.unused:
        warnings.warn(f"{path}: not used: {sketch.unused_list()}.", stacklevel=1)
    return points


def _format(path: Path) -> str:
    start = b""
    try:
        if path.is_file():
            with path.open("rb") as file:
                start = file.read(2048).removeprefix(b"\xef\xbb\xbf")
    except (OSError, ValueError):
        pass  # reported when the file is read
    for kind, signature in _SIGNATURES.items():
        if re.match(signature, start, re.DOTALL):
            return kind
    return _SUFFIXES.get(path.suffix.lower(), "")
