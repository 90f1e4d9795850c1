"""Any columns of a table against one of them."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.drawing.style import BLUE, figure

_LEAST_JOINED = 24  # a line through fewer points would show a motion that is not there


def draw_columns(
    title: str, label: str, across: Array, columns: Mapping[str, Array], continuous: bool, *paths: Path
) -> None:
    order, wide = np.argsort(across), 1 + (len(columns) > 3)
    rows, style = -(-len(columns) // wide), "-" if continuous and len(across) >= _LEAST_JOINED else "o"
    with figure(*paths, size=(4 + 3 * wide, 1.9 * rows + 0.9)) as canvas:
        for place, (name, values) in enumerate(columns.items(), start=1):
            axes: Any = canvas.add_subplot(rows, wide, place, ylabel=name)
            axes.plot(across[order], values[order], style, color=BLUE, markersize=4)
            axes.set_xlabel(label if place > len(columns) - wide else "")
            axes.grid()
        canvas.suptitle(title)
