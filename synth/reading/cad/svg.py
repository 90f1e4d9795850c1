"""Walks an SVG file: its page, groups, references and styles.

`svgelements.SVG.parse` is not used: it skips hidden and faulty elements without a trace, draws the contents of symbols
and markers, and rounds the millimetre.
"""

from __future__ import annotations

import gzip
import io
import re
from dataclasses import dataclass, replace
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import numpy as np

from synth.errors import InputError
from synth.reading.cad.curves import Array, Piece
from synth.reading.cad.sketch import Sketch
from synth.reading.cad.svg_shapes import MM_PER_PIXEL, SHAPES, Size, length, matrix_of, subpaths_of, view_matrix
from synth.reading.names import quoted

_NAMESPACE = "{http://www.w3.org/2000/svg}"
_LINK = "{http://www.w3.org/1999/xlink}href"
_LAYER_NAME = "{http://www.inkscape.org/namespaces/inkscape}label"
_GROUPS = ("svg", "symbol", "g", "a", "switch")
_NOT_CURVES = ("text", "flowRoot", "image", "foreignObject")
_INHERITED = ("visibility", "fill", "stroke", "stroke-dasharray", "stroke-linecap")
_MOST_UNPACKED_BYTES = 50_000_000


@dataclass(frozen=True)
class _Context:
    """What an element's ancestors hand down to it."""

    matrix: Array
    viewport: Size
    style: dict[str, str]
    names: tuple[str, ...] = ()
    references: tuple[Element, ...] = ()


def read_svg(content: bytes) -> Sketch:
    """In pixels from the page's lower left corner, with y upward."""
    if content.startswith(b"\x1f\x8b"):
        content = gzip.GzipFile(fileobj=io.BytesIO(content)).read(_MOST_UNPACKED_BYTES)
    root = ElementTree.fromstring(content.lstrip())  # it loads no external entity
    if _tag(root) != "svg":
        raise ValueError("its outermost element is not <svg>")
    sketch = Sketch(MM_PER_PIXEL)
    box = _view_box(root)
    page = _page_size(root, box)
    if not any(re.search(r"(mm|cm|in|pt|pc)\s*$", root.get(side, "")) for side in ("width", "height")):
        sketch.notes.append(
            "the page's size has no physical unit, so it is read in pixels, 96 to the inch. If that is wrong, give "
            'the <svg> element a viewBox and its true size, as in viewBox="0 0 200 100" width="200mm" height="100mm".'
        )
    upward = matrix_of(f"translate(0, {page[1]!r}) scale(1, -1)")
    matrix = view_matrix(box, page, root.get("preserveAspectRatio")) @ matrix_of(root.get("transform", "")) @ upward
    walker = _Walker(root, sketch, page)
    context = _Context(matrix, (box[2], box[3]) if box else page, walker.style_of(root, {}))
    for child in root:
        walker.add(child, context)
    return sketch


def _tag(element: Element) -> str:
    return element.tag.removeprefix(_NAMESPACE)


def _view_box(element: Element) -> list[float]:
    box = [float(number) for number in element.get("viewBox", "").replace(",", " ").split()]
    if box and (len(box) != 4 or min(box[2:]) <= 0):
        raise ValueError("a viewBox must be x, y and a positive width and height")
    return box


def _page_size(root: Element, box: list[float]) -> Size:
    """A side that is not given follows from the viewBox, or is 0."""
    sides = [root.get(side, "auto").strip() for side in ("width", "height")]
    width, height = (0.0 if side == "auto" else length(side, 0.0) for side in sides)
    if not box:
        return width, height
    scale = width / box[2] or height / box[3] or 1.0
    return width or scale * box[2], height or scale * box[3]


def _declarations(text: str) -> dict[str, str]:
    pairs = (declaration.partition(":") for declaration in text.split(";"))
    return {name.strip(): value.replace("!important", "").strip() for name, _, value in pairs}


class _Walker:
    def __init__(self, root: Element, sketch: Sketch, page: Size) -> None:
        self._sketch, self._page = sketch, page
        self._by_id = {element.get("id"): element for element in root.iter()}
        self._rules: dict[str, dict[str, str]] = {}
        sheet = "".join(element.text or "" for element in root.iter() if _tag(element) == "style")
        for rule in re.sub(r"/\*.*?\*/", "", sheet, flags=re.DOTALL).split("}"):
            selectors, _, body = rule.partition("{")
            for selector in selectors.split(","):
                self._rules.setdefault(selector.strip(), {}).update(_declarations(body))

    def style_of(self, element: Element, parent: dict[str, str]) -> dict[str, str]:
        tag, classes = _tag(element), element.get("class", "").split()
        own = dict(element.attrib)
        by_class = [f"{prefix}.{name}" for prefix in ("", tag) for name in classes]
        for selector in ("*", tag, *by_class, f"#{element.get('id')}"):
            own |= self._rules.get(selector, {})
        own |= _declarations(element.get("style", ""))
        inherited = {name: parent[name] for name in _INHERITED if name in parent}
        return inherited | {name: value for name, value in own.items() if value != "inherit"}

    def add(self, element: Element, outer: _Context, use: Element | None = None) -> None:
        self._sketch.count_object()
        tag = _tag(element)
        if tag not in (*_GROUPS, *SHAPES, *_NOT_CURVES, "use") or (tag == "symbol" and use is None):
            return  # definitions and metadata draw nothing
        style = self.style_of(element, outer.style)
        name = element.get(_LAYER_NAME) or element.get("id")
        label = f"<{tag}> {quoted(name)}" if name else f"<{tag}>"
        invisible = style.get("visibility") in ("hidden", "collapse") and tag in SHAPES
        if invisible or style.get("display") == "none" or re.fullmatch(r"0(\.0*)?%?", style.get("opacity", "")):
            self._sketch.unused[f"{label} (hidden)"] += 1
            return
        if tag in _NOT_CURVES:
            self._sketch.unused[f"<{tag}>"] += 1
            return
        try:
            matrix = matrix_of(style.get("transform", "")) @ outer.matrix
            subpaths = subpaths_of(tag, style, outer.viewport) if tag in SHAPES else []
        except (ValueError, TypeError, IndexError, AttributeError):
            raise InputError(f"the coordinates or transform of a {label} cannot be read. Export it again.") from None
        if style.get("clip-path", "none") != "none":
            self._sketch.unused["clip-path (what it clips is read whole)"] += 1
        names = (*outer.names, *filter(None, (element.get("id"), name)))
        context = replace(outer, matrix=matrix, style=style, names=names)
        if tag in SHAPES:
            self._add_shape(tag, subpaths, context)
        elif tag == "use":
            self._add_reference(element, context)
        else:
            if tag in ("svg", "symbol"):
                context = _inside_viewport(element, use, context)
            for child in element:
                self.add(child, context)

    def _add_reference(self, use: Element, context: _Context) -> None:
        link = use.get("href") or use.get(_LINK) or ""
        element = self._by_id.get(link[1:]) if link.startswith("#") else None
        if element is None:
            self._sketch.unused[f"<use> of {quoted(link)} (not in this file)"] += 1
        elif element in context.references:
            raise InputError(f"{quoted(link)} contains a <use> of itself. Remove that.")
        else:
            matrix = _shift(use, context.viewport) @ context.matrix
            self.add(element, replace(context, matrix=matrix, references=(*context.references, element)), use)

    def _add_shape(self, tag: str, subpaths: list[list[Piece]], context: _Context) -> None:
        stroked = context.style.get("stroke", "none") != "none"
        unpainted = not stroked and context.style.get("fill") == "none"
        faint = unpainted or context.style.get("stroke-dasharray", "none") not in ("none", "0", "")
        capped = stroked and context.style.get("stroke-linecap") in ("round", "square")
        for subpath in subpaths or [[]]:
            pieces = [piece.moved(context.matrix) for piece in subpath]
            if not stroked and self._covers_page(pieces):
                self._sketch.unused[f"<{tag}> (the page's background)"] += 1
            elif capped and pieces and not any(piece.distances[-1] for piece in pieces):  # shows as a dot
                self._sketch.add_mark(pieces[0].outline[0], context.names)
            else:
                self._sketch.add_curve(pieces, f"<{tag}>", context.names, faint)

    def _covers_page(self, pieces: list[Piece]) -> bool:
        if not (4 <= len(pieces) <= 5 and all(piece.straight for piece in pieces) and min(self._page) > 0):
            return False
        corners = np.array([piece.outline[0, :2] for piece in pieces]) / self._page
        return bool((np.abs(corners - 0.5) > 0.49).all() and (np.ptp(corners, axis=0) > 0.98).all())


def _shift(element: Element, viewport: Size) -> Array:
    x, y = length(element.get("x", "0"), viewport[0]), length(element.get("y", "0"), viewport[1])
    return matrix_of(f"translate({x!r}, {y!r})")


def _inside_viewport(element: Element, use: Element | None, context: _Context) -> _Context:
    given = element.attrib | (use.attrib if use is not None else {})
    size = (
        length(given.get("width", "100%"), context.viewport[0]),
        length(given.get("height", "100%"), context.viewport[1]),
    )
    box = _view_box(element)
    matrix = view_matrix(box, size, element.get("preserveAspectRatio")) @ _shift(element, context.viewport)
    return replace(context, matrix=matrix @ context.matrix, viewport=(box[2], box[3]) if box else size)
