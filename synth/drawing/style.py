"""One look for every figure."""

from __future__ import annotations

import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure

INK, BLUE, ORANGE, GREEN, RED, PURPLE, GREY = (
    "#22303c",
    "#1f6fb2",
    "#d9730d",
    "#1b8a5a",
    "#c0392b",
    "#7d4fb0",
    "#8894a0",
)
SERIES = (BLUE, ORANGE, GREEN, RED, PURPLE, INK, GREY)
_SETTINGS: dict[Any, Any] = {
    # Every setting is stated, so that none comes from the user's style or matplotlibrc. No backend is used.
    **{key: matplotlib.rcParamsDefault[key] for key in matplotlib.rcParamsDefault if key != "backend"},
    "font.size": 10,
    "axes.titlesize": 11,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "grid.color": "#e3e7eb",
    "legend.frameon": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "linkage-synth",
    "text.parse_math": False,  # a user's $ stays a $
}
_lock = threading.RLock()  # the settings are global: two threads would restore each other's


@contextmanager
def figure(*paths: Path, size: tuple[float, float] = (7.5, 5.5)) -> Iterator[Figure]:
    """A figure that is saved to each path when the block ends."""
    with _lock, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        canvas = Figure(figsize=size, dpi=120, layout="compressed")
        yield canvas
        for path in paths:
            canvas.savefig(path, bbox_inches="tight", metadata={"Date": None} if path.suffix == ".svg" else None)
            canvas.set_layout_engine("none")  # the first save has settled it
