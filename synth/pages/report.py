"""report.html: a run's front, with the design behind each point."""

from __future__ import annotations

import json
import math
from collections.abc import Collection, Mapping, Sequence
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
from synth.results.front import STRUCTURE, Front
from synth.wording.phrases import NEAR_DEAD, how_sure
from synth.wording.shell import command_line

_DESIGN_BYTES = 6_000_000  # keeps the page under 8 MB with its pictures
_PICTURES = {
    "map.png": ("The recommended design's map", "isolines of δ inside the coupler curve"),
    "centre-points.png": ("The centre-point curve", "the curve of all fixed pivots that meet the four poses"),
}


def designs_to_show(front: Front) -> dict[int, dict[str, Any]]:
    """By their rows: as many as the page has room for. This is most of the work of a report."""
    knee = front.knee()
    room = max(_DESIGN_BYTES // len(json.dumps(_design_data(front.designs[knee]), separators=(",", ":"))) * 4 // 5, 2)
    always = [knee, *map(front.most_balanced, front.members)]
    rows = np.union1d(np.linspace(0, len(front.designs) - 1, min(room, len(front.designs))).round(), always).astype(int)
    return {row: _design_data(front.designs[row]) for row in rows.tolist()}


def report_page(
    front: Front, designs: Mapping[int, dict[str, Any]], folder: Path, record: Mapping[str, Any], files: Sequence[str]
) -> str:
    study, knee, rows = front.study, front.knee(), list(designs)
    data = {
        "objectives": [goal.name for goal in study.objectives],
        "columns": _columns(front, rows),
        "convergence": progress_of(front, record["convergence"]),
        "knee": rows.index(knee),
        "designs": [
            designs[row]
            | {
                "row": row + 1,
                "structure": front.structures[row] if front.members else None,
                "command": command_line("pick", folder, "--row", row + 1, "--out", folder / f"design-{row + 1}"),
            }
            for row in rows
        ],
    }
    return render(
        "report.html",
        title=study.name,
        mechanism="Structures chosen by the search" if front.members else study.setup.mechanism.name,
        structures=[_structure(front, name, rows) for name in front.members],
        record=record,
        sureness=how_sure(record),
        near_dead=NEAR_DEAD,
        count=len(front.designs),
        shown=len(rows),
        limits=[limit.describe(study.setup) for limit in study.stated_limits],
        pictures=[(embedded(folder / name), *words) for name, words in _PICTURES.items() if name in files],
        data=data,
    )


def _structure(front: Front, name: str, shown_rows: list[int]) -> dict[str, Any]:
    return {"name": name, "count": front.structures.count(name), "index": shown_rows.index(front.most_balanced(name))}


def _columns(front: Front, shown_rows: Collection[int]) -> list[dict[str, Any]]:
    """What the front can be plotted, coloured and filtered by: each metric, and each parameter that varies."""
    rows, designs = [each for row, each in enumerate(front.rows()) if row in shown_rows], front.designs
    objectives = [goal.name for goal in front.study.objectives]
    # A structure's own dimensions, points and bodies mean nothing beside another's.
    metrics = [name for name in designs[0].numbers if all(name in design.numbers for design in designs)]
    parameters = [STRUCTURE, "crank"] if front.members else designs[0].values
    varying = [name for name in parameters if len({row[name] for row in rows}) > 1]
    columns: dict[str, dict[str, Any]] = {}
    for group, names in {"Objectives": objectives, "Metrics": metrics, "Parameters": varying}.items():
        for name in names:
            values = [_as_plotted(row[name]) for row in rows]
            if name in columns or (group != "Objectives" and all(value is None for value in values)):
                continue
            label = name if front.members and name == STRUCTURE else front.setup_with(name).label(name)
            columns[name] = {"name": name, "label": label, "group": group, "values": values}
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
