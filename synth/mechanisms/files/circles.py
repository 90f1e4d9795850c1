"""Points of a planar file that depend on one another in a circle."""

from __future__ import annotations

from collections.abc import Mapping

from synth.errors import InputError
from synth.mechanisms.files.point_builder import PointBuilder
from synth.mechanisms.files.point_forms import Entry


def build_circle(builder: PointBuilder, entries: Mapping[str, Entry]) -> None:
    """Every other point that they name is made already."""
    raise InputError(
        f"a circular reference: {' -> '.join([*entries, next(iter(entries))])}. Build one of them from other points."
    )
