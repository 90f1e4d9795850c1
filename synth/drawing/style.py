"""One look for every figure."""

from __future__ import annotations

import io
import threading
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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
_DRAWN: ContextVar[list[Figure] | None] = ContextVar("figures drawn", default=None)


class _Figure(Figure):
    """A notebook shows a plain Figure only once pyplot has been used."""

    def _repr_png_(self) -> bytes:
        return png_of(self)


@contextmanager
def _styled() -> Iterator[None]:
    with _lock, matplotlib.rc_context(_SETTINGS), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        yield


@contextmanager
def figure(*paths: Path, size: tuple[float, float] = (7.5, 5.5)) -> Iterator[Figure]:
    """A figure that is saved to each path when the block ends."""
    with _styled():
        canvas = _Figure(figsize=size, dpi=120, layout="compressed")
        yield canvas
        if (drawn := _DRAWN.get()) is not None:
            canvas.draw_without_rendering()  # ticks take their style when they are first drawn
            drawn.append(canvas)
        for path in paths:
            canvas.savefig(path, bbox_inches="tight", metadata={"Date": None} if path.suffix == ".svg" else None)
            canvas.set_layout_engine("none")  # the first save has settled it


def figure_of(draw: Callable[..., None], *arguments: Any) -> Figure:
    """The figure that a drawing function makes, unsaved."""
    drawn: list[Figure] = []
    before = _DRAWN.set(drawn)
    try:
        draw(*arguments)
    finally:
        _DRAWN.reset(before)
    return drawn[-1]


def png_of(canvas: Figure) -> bytes:
    file = io.BytesIO()
    with _styled():
        canvas.savefig(file, format="png", bbox_inches="tight")
    return file.getvalue()
