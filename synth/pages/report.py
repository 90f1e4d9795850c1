"""report.html: a run's front, with the design behind each point."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.assembly import with_parts
from synth.analysis.design import Design
from synth.analysis.diagrams import diagrams_of
from synth.analysis.force_diagrams import with_drive
from synth.analysis.scene import scene_of
from synth.analysis.solids import solids_of
from synth.drawing.front import progress_of
from synth.pages.pivot_map import pivot_map_data
from synth.pages.render import diagrams_data, embedded, render, scene_data, shown, tables_data
from synth.results.front import Front
from synth.shell import command_line
from synth.study.study import Study
from synth.wording import NEAR_DEAD

_DESIGN_BYTES = 6_000_000  # keeps the page under 8 MB with its pictures
_PICTURES = {
    "map.png": ("The recommended design's map", "isolines of δ inside the coupler curve"),
    "centre-points.png": ("The centre-point curve", "the curve of all fixed pivots that meet the four poses"),
}


def report_page(front: Front, folder: Path, record: Mapping[str, Any], files: Sequence[str]) -> str:
    study, knee = front.study, front.knee()
    room = max(_DESIGN_BYTES // len(json.dumps(_design_data(front.designs[knee]), separators=(",", ":"))) * 4 // 5, 2)
    rows = np.union1d(np.linspace(0, len(front.designs) - 1, min(room, len(front.designs))).round(), knee).astype(int)
    data = {
        "objectives": [goal.name for goal in study.objectives],
        "columns": _columns(study, [front.designs[row] for row in rows]),
        "convergence": progress_of(front, record["convergence"]),
        "knee": int(np.searchsorted(rows, knee)),
        "designs": [
            _design_data(front.designs[row])
            | {
                "row": int(row) + 1,
                "command": command_line("pick", folder, "--row", row + 1, "--out", folder / f"design-{row + 1}"),
            }
            for row in rows
        ],
    }
    return render(
        "report.html",
        title=study.name,
        mechanism=study.setup.mechanism.name,
        record=record,
        near_dead=NEAR_DEAD,
        count=len(front.designs),
        shown=len(rows),
        limits=[limit.describe(study.setup) for limit in study.stated_limits],
        pictures=[(embedded(folder / name), *words) for name, words in _PICTURES.items() if name in files],
        data=data,
    )


def _columns(study: Study, designs: Sequence[Design]) -> list[dict[str, Any]]:
    """What the front can be plotted, coloured and filtered by: each metric, and each parameter that varies."""
    rows = [{**design.parameters, **design.metrics} for design in designs]
    objectives = [goal.name for goal in study.objectives]
    varying = [name for name in designs[0].values if len({row[name] for row in rows}) > 1]
    columns: dict[str, dict[str, Any]] = {}
    for group, names in {"Objectives": objectives, "Metrics": list(designs[0].numbers), "Parameters": varying}.items():
        for name in names:
            values = [_as_plotted(row[name]) for row in rows]
            if name in columns or (group != "Objectives" and all(value is None for value in values)):
                continue
            columns[name] = {"name": name, "label": study.setup.label(name), "group": group, "values": values}
            if words := sorted({value for value in values if isinstance(value, str)}):
                columns[name]["words"] = words
    return list(columns.values())


def _as_plotted(value: float | str | None) -> float | str | None:
    """With the digits of the page's tables, so that a filter agrees with them."""
    if value is None or isinstance(value, str):
        return value
    return float(shown(float(value))) if math.isfinite(value) else None


def _design_data(design: Design) -> dict[str, Any]:
    scene, diagrams = scene_of(design, frames=48, curve_points=121), diagrams_of(design, steps=120)
    scene, diagrams = with_parts(scene, design, solids_of(design)), with_drive(diagrams, design, steps=120)
    pictures = {"scene": scene_data(scene), "diagrams": diagrams_data(diagrams, 400)}
    return {**pictures, "pivotMap": pivot_map_data(design), **tables_data(design)}
