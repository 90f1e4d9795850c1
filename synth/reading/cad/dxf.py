"""Walks a DXF file: its unit, layers and blocks."""

from __future__ import annotations

import codecs
import io
import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from synth.errors import InputError
from synth.reading.cad.curves import Array, transformed
from synth.reading.cad.dxf_shapes import pieces_of
from synth.reading.cad.sketch import Sketch
from synth.reading.names import quoted
from synth.reading.values import unit_factor

_SURVEY_FOOT = 1_200_000 / 3937
_UNITS = {  # $INSUNITS: name and size in mm
    1: ("in", 25.4),
    2: ("ft", 304.8),
    3: ("miles", 1_609_344.0),
    4: ("mm", 1.0),
    5: ("cm", 10.0),
    6: ("m", 1e3),
    7: ("km", 1e6),
    8: ("microinches", 25.4e-6),
    9: ("mils", 0.0254),
    10: ("yards", 914.4),
    11: ("angstroms", 1e-7),
    12: ("nm", 1e-6),
    13: ("um", 1e-3),
    14: ("dm", 100.0),
    15: ("dam", 1e4),
    16: ("hm", 1e5),
    21: ("US survey feet", _SURVEY_FOOT),
    22: ("US survey inches", _SURVEY_FOOT / 12),
}


@dataclass(frozen=True)
class _Context:
    """What the block references around an entity hand down to it."""

    matrix: Array
    layers: tuple[str, ...] = ()
    blocks: tuple[str, ...] = ()
    dashed: bool = False


def read_dxf(path: Path, content: bytes, length_unit: str) -> Sketch:
    sketch = Sketch()
    with _complaints_noted(sketch):
        document = _load(path, content)
        # For a file without a header, ezdxf makes one up that says metres.
        _set_unit(sketch, document.header.get("$INSUNITS", 0) if b"$INSUNITS" in content else 0, length_unit)
        sheets = [layout for layout in document.layouts if not layout.is_modelspace]
        on_paper = [entity for sheet in sheets for entity in sheet if entity.dxftype() != "VIEWPORT"]
        in_model = list(document.modelspace())
        _add_entities(sketch, in_model or on_paper, _Context(np.eye(4)))
        if in_model:
            sketch.unused.update(f"{entity.dxftype()} in paper space" for entity in on_paper)
        elif on_paper:
            sketch.notes.append("the model space is empty, so the paper space is read, at the scale of the sheet.")
    return sketch


def _load(path: Path, content: bytes) -> Any:
    from ezdxf.filemanagement import read, readfile

    if content.startswith(b"AutoCAD Binary DXF"):
        return readfile(path)
    text = content.removeprefix(codecs.BOM_UTF8).lstrip()
    if b"SECTION" not in text[:100_000]:
        raise ValueError("it has no sections")
    try:
        return read(io.StringIO(text.decode(), newline=None))
    except UnicodeDecodeError:  # before R2007, the header names a code page
        return readfile(path, errors="replace")


@contextmanager
def _complaints_noted(sketch: Sketch) -> Iterator[None]:
    """ezdxf logs what it skips or repairs."""

    class Collector(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            complaints.append(record.getMessage())

    complaints: list[str] = []
    logger, collector = logging.getLogger("ezdxf"), Collector(logging.WARNING)
    logger.addHandler(collector)
    try:
        yield
    finally:
        logger.removeHandler(collector)
    if complaints:
        sketch.notes.append(f"the file has flaws, so check the target in the report. The first: {complaints[0][:150]}")


def _set_unit(sketch: Sketch, code: int, length_unit: str) -> None:
    if code in _UNITS:
        name, sketch.unit_in_mm = _UNITS[code]
        if name != length_unit:
            sketch.notes.append(f"its unit is {name}; the points are converted to {length_unit}.")
    else:
        sketch.unit_in_mm = unit_factor(length_unit, "length", "mm")
        sketch.notes.append(
            f"it states no known unit, so it is read in {length_unit}. "
            "If that is wrong, set the drawing's unit ($INSUNITS) and export it as DXF 2000 or later."
        )


def _add_entities(sketch: Sketch, entities: Iterable[Any], context: _Context) -> None:
    for entity in entities:
        sketch.count_object()
        kind = entity.dxftype()
        if not entity.dxf.is_supported("layer"):  # an application's own type
            sketch.unused[kind] += 1
            continue
        # In a block, layer 0 means the layer of the reference.
        inherits = entity.dxf.layer == "0" and context.layers
        layers = context.layers if inherits else (*context.layers, entity.dxf.layer)
        if reason := _why_hidden(entity, layers[-1]):
            sketch.unused[f"{kind} ({reason})"] += 1
        elif kind == "INSERT":
            _add_block(sketch, entity, layers, context)
        elif kind == "POINT":
            sketch.add_mark(transformed(np.array(entity.dxf.location.xyz), context.matrix), layers)
        elif (pieces := pieces_of(entity)) is not None:
            placed = [piece.moved(context.matrix) for piece in pieces] if context.blocks else pieces
            sketch.add_curve(placed, kind, layers, _is_dashed(entity, layers[-1], context))
        else:
            sketch.unused[kind] += 1


def _add_block(sketch: Sketch, reference: Any, layers: tuple[str, ...], context: _Context) -> None:
    name, block = reference.dxf.name, reference.block()
    if name in context.blocks:
        raise InputError(f"the block {quoted(name)} contains itself. Explode it and export again.")
    if block is None or block.block.is_xref:
        sketch.unused[f"block {quoted(name)} (not in this file)"] += 1
        return
    sketch.unused.update(attribute.dxftype() for attribute in reference.attribs)
    dashed = _is_dashed(reference, layers[-1], context)
    for copy in reference.multi_insert() if reference.mcount > 1 else [reference]:
        sketch.count_object()
        matrix = np.array(list(copy.matrix44().rows())) @ context.matrix
        _add_entities(sketch, block, _Context(matrix, layers, (*context.blocks, name), dashed))


def _why_hidden(entity: Any, layer_name: str) -> str:
    if entity.dxf.invisible:
        return "invisible"
    if layer_name.lower() == "defpoints" and entity.dxftype() == "POINT":
        return "of a dimension"
    if layer_name in entity.doc.layers:
        layer = entity.doc.layers.get(layer_name)
        if layer.is_frozen():
            return f"layer {quoted(layer_name)} is frozen"
        if layer.is_off() and entity.dxftype() != "INSERT":  # a block's parts on other layers still show
            return f"layer {quoted(layer_name)} is off"
    return ""


def _is_dashed(entity: Any, layer_name: str, context: _Context) -> bool:
    linetype = entity.dxf.linetype.upper()
    if linetype == "BYBLOCK":
        return context.dashed
    if linetype == "BYLAYER" and layer_name in entity.doc.layers:
        linetype = entity.doc.layers.get(layer_name).dxf.linetype.upper()
    return any(word in linetype for word in ("DASH", "DOT", "CENTER", "HIDDEN", "PHANTOM", "DIVIDE", "ACAD_ISO"))
