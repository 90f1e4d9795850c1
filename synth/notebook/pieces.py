"""The HTML that views are made of. All text is escaped, and styles are inline so that none leaks into the notebook."""

from __future__ import annotations

import base64
from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from synth.drawing.style import png_of

_CELL = 'style="text-align:left;padding:.15em .7em;white-space:nowrap"'
_NO_MATHS = "tex2jax_ignore mathjax_ignore"  # a user's $ stays a $


def view(headline: str, *pieces: str) -> str:
    return f'<div class="{_NO_MATHS}"><p><b>{escape(headline)}</b></p>{"".join(pieces)}</div>'


def note(text: str) -> str:
    return f'<p style="margin:.4em 0">{escape(text)}</p>'


def warning(text: str) -> str:
    return f'<p style="background:#fdf1dc;color:#22303c;padding:.4em .7em">{escape(text)}</p>'


def side_by_side(*pieces: str) -> str:
    return f'<div style="display:flex;flex-wrap:wrap;gap:1em;align-items:flex-start">{"".join(pieces)}</div>'


def picture(figure: Figure, description: str) -> str:
    source = f"data:image/png;base64,{base64.b64encode(png_of(figure)).decode()}"
    return f'<img src="{source}" alt="{escape(description)}" style="max-width:min(100%,760px);max-height:560px">'


def frame(page: str, description: str) -> str:
    """A page of its own keeps its scripts, styles and ids to itself."""
    style = "width:500px;max-width:100%;height:450px;border:0;background:#fff"
    title = escape(description)
    return f'<iframe sandbox="allow-scripts" title="{title}" style="{style}" srcdoc="{escape(page)}"></iframe>'


def table(rows: Sequence[Sequence[Any]], header: Sequence[Any]) -> str:
    if not rows:
        return ""
    body = "".join(_row("td", row) for row in rows)
    return (
        '<div style="max-width:100%;max-height:450px;overflow:auto"><table style="margin:0;table-layout:auto">'
        f"<thead>{_row('th', header)}</thead><tbody>{body}</tbody></table></div>"
    )


def _row(tag: str, cells: Sequence[Any]) -> str:
    return "<tr>" + "".join(f"<{tag} {_CELL}>{escape(_text(cell))}</{tag}>" for cell in cells) + "</tr>"


def _text(value: Any) -> str:
    if isinstance(value, float | np.floating):
        return "-" if np.isnan(value) else f"{value + 0.0:.6g}"
    return "-" if value is None else str(value)
