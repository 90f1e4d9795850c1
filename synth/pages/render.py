"""Fills a template. Jinja escapes its text, and the scripts write text only through textContent."""

from __future__ import annotations

import base64
import functools
import math
from pathlib import Path
from typing import Any

import jinja2
import numpy as np

from objectives.motion import Array
from synth.analysis.caution import caution_on
from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams
from synth.analysis.outlines import arcs
from synth.analysis.scene import MovingPart, Scene
from synth.analysis.solid import Outline
from synth.drawing.solids import seen_from_front
from synth.pages.machine import machine_rows
from synth.wording.phrases import in_full


@functools.cache
def _environment() -> jinja2.Environment:
    loader = jinja2.FileSystemLoader(Path(__file__).parent / "templates")
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    return environment


def render(template: str, **context: Any) -> str:
    return _environment().get_template(template).render(**context)


def embedded(picture: Path) -> str:
    kind = "svg+xml" if picture.suffix == ".svg" else picture.suffix[1:]
    return f"data:image/{kind};base64,{base64.b64encode(picture.read_bytes()).decode()}"


def short(values: Array) -> list[Any]:
    """Rounded to what a screen can show."""
    size = float(np.ptp(values)) or float(np.abs(values).max()) or 1.0
    return list(np.round(values, min(4 - math.floor(math.log10(size)), 15)).tolist())


def shown(value: float | str | None) -> str:
    return f"{value:.7g}" if isinstance(value, float) else "-" if value is None else str(value)


def tables_data(design: Design) -> dict[str, Any]:
    unit = design.setup.unit
    return {
        "caution": caution_on(design),
        "dimensions": [[name, in_full(value), unit(name)] for name, value in design.dimensions.items()],
        "machine": machine_rows(design),
        "metrics": [[name, shown(value), unit(name)] for name, value in design.metrics.items() if value is not None],
    }


def scene_data(scene: Scene, bounds: tuple[Array, Array] | None = None) -> dict[str, Any]:
    """Coordinates are whole ten-thousandths of the scene's size, from its middle."""
    low, high = bounds or scene.bounds()
    axes, scale = 3 if scene.spatial else 2, 1e4 / float(np.linalg.norm(high - low))

    def packed(points: Array) -> list[Any]:
        scaled = np.rint((points - (low + high) / 2) * scale).astype(int)
        frames = scaled[..., :axes].reshape(len(points), -1)
        return list((frames if np.ptp(frames, axis=0).any() else frames[:1]).tolist())

    return {
        "axes": axes,
        "closed": scene.closed,
        "size": float(np.linalg.norm(high - low)),
        "half": packed(high[None])[0],
        "inputs": short(scene.inputs) if scene.axis.linear else np.round(scene.inputs, 1).tolist(),
        "input": {"name": scene.axis.name, "suffix": scene.axis.suffix},
        "key": scene.key,
        "poses": scene.poses,
        "shapes": [
            {"kind": shape.kind, "label": shape.label, "frames": packed(shape.points)} for shape in scene.shapes
        ],
        "parts": [
            _part_data(part, scale) | {"fill": fill, "frames": packed(_xyz(part))}
            for part, fill in seen_from_front(scene.parts)
        ],
        "joints": [
            {"name": scene.labels[n], "ground": n in scene.grounds, "frames": packed(p)}
            for n, p in scene.joints.items()
        ],
    }


def _xyz(part: MovingPart) -> Array:
    return np.column_stack([part.origin.real, part.origin.imag, np.zeros(len(part.origin))])


def _part_data(part: MovingPart, scale: float) -> dict[str, Any]:
    solid, turns = part.solid, np.angle(part.axis, deg=True).round(2)
    outlines = (solid.outline, *(hole.outline for hole in solid.holes))
    return {
        "name": solid.name,
        "path": "".join(_svg_path(outline, scale) for outline in outlines),
        "turns": (turns if np.ptp(turns) else turns[:1]).tolist(),
    }


def _svg_path(outline: Outline, scale: float) -> str:
    """Arcs go in quarters at most: rounded ends would shift the centre of a longer one."""

    def point(place: complex) -> str:
        return f"{place.real * scale:.0f},{place.imag * scale:.0f}"

    steps: list[str] = []
    for arc in arcs(outline):
        count, radius = math.ceil(round(arc.sweep / (math.pi / 2), 6)), f"{arc.radius * scale:.0f}"
        steps.append(f"{'L' if steps else 'M'}{point(arc.at(0))}")
        steps += [f"A{radius},{radius} 0 0 1 {point(arc.at((k + 1) / count))}" for k in range(count)]
    return "".join(steps) + "Z"


def _jumps(diagrams: Diagrams) -> list[int]:
    """The rows on both sides of each."""
    close = np.diff(diagrams.inputs) < 1e-8 * np.ptp(diagrams.inputs)
    steps = [np.flatnonzero(close & (np.abs(np.diff(c.values)) > 1e-3 * np.ptp(c.values))) for c in diagrams.curves]
    return [int(row) + side for rows in steps for row in rows for side in (0, 1)]


def diagrams_data(diagrams: Diagrams, most: int = 1500) -> dict[str, Any]:
    peaks = [int(place(curve.values)) for curve in diagrams.curves for place in (np.argmin, np.argmax)] or [0]
    rows = np.union1d(np.linspace(0, len(diagrams.inputs) - 1, most).astype(int), [*peaks, *_jumps(diagrams)])
    curves = [
        {"name": curve.name, "label": curve.label, "values": short(curve.values[rows])} for curve in diagrams.curves
    ]
    if diagrams.target:
        curves[0] |= {
            "target": [short(each) for each in diagrams.target],
            "label": f"{curves[0]['label']}; dots: target",
        }
    return {
        "inputs": short(diagrams.inputs[rows]),
        "input": {"label": diagrams.axis.label, "degrees": not diagrams.axis.linear},
        "curves": curves,
        "clock": diagrams.clock,
        "drive": diagrams.drive and diagrams_data(diagrams.drive, most),
        "transmission": diagrams.transmission and diagrams_data(diagrams.transmission, most),
    }
