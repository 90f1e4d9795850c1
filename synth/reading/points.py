"""Tables of points: a path or a motion law."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from synth.errors import InputError
from synth.reading import limits
from synth.reading.tables import read_table


def read_points(
    path: Path, required: Mapping[str, str], length_unit: str, optional: Mapping[str, str] | None = None, least: int = 2
) -> dict[str, NDArray[np.float64]]:
    """Columns by name, given with their kinds. Without a header they come in that order."""
    kinds = {**required, **(optional or {})}
    table = read_table(path, kinds, required=list(required), most_rows=limits.TARGET_POINTS, header_optional=True)
    if len(table) < least:
        raise InputError(f"{path} has only one point. Give at least two.")
    return {name: table.numbers(name, kind, length_unit) for name, kind in kinds.items() if name in table.names}
