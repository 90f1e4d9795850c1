"""One view for each kind of result."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from synth.analysis.assembly import with_parts
from synth.analysis.design import Design
from synth.analysis.force_diagrams import force_arrows
from synth.analysis.nominal import nominal
from synth.analysis.scene import scene_of
from synth.analysis.solids import solids_of
from synth.notebook.pieces import frame, note, picture, side_by_side, table, view, warning
from synth.pages.render import render, scene_data
from synth.results.front import Front
from synth.study.setup import Setup
from synth.wording.phrases import NEAR_DEAD, how_sure, in_full, leading_columns
from synth.wording.shell import in_callers_words

Entries = Mapping[str, Any]
_MOST_ROWS = 10
_VERDICTS = {True: "met", False: "NOT MET", None: "not checked"}


def run_view(headline: str, run: Entries, front: Front, figure: Figure) -> str:
    knee, shown = front.knee(), leading_columns(run)
    rows = sorted({knee, *np.linspace(0, len(front.designs) - 1, _MOST_ROWS - 1).round().astype(int).tolist()})
    body, values, units = [], front.rows(), run["knee"]["units"]
    for row in rows:
        body.append([f"{'★ ' * (row == knee)}{row + 1}", *(values[row].get(name) for name in shown)])
    remarks = [(warning if NEAR_DEAD in remark else note)(remark) for remark in run["remarks"]]
    if sureness := how_sure(run):
        remarks.append(note(in_callers_words(sureness)))
    return view(
        headline,
        picture(figure, "the front"),
        table(body, ["row", *(_label(name, units) for name in shown)]),
        note(f"★ recommended. {len(rows)} of {len(front.designs)} rows; .to_pandas() has all, with every metric."),
        *remarks,
        note(f"To explore the front, open {Path(run['folder'], 'report.html')}."),
    )


def design_view(headline: str, result: Entries, design: Design) -> str:
    unit = design.setup.unit
    dimensions: list[list[Any]] = [[name, in_full(value), unit(name)] for name, value in design.dimensions.items()]
    dimensions += [[name, design.parameters[name], unit(name)] for name in design.machine_values]
    metrics = [[name, value, unit(name)] for name, value in design.metrics.items() if value is not None]
    constraints = [
        [each["name"], each["wanted"], each["least"], each["greatest"], _VERDICTS[each["met"]]]
        for each in result.get("constraints", ())
    ]
    moves = [f"{name} from {before:.5g} to {after:.5g}" for name, (before, after) in result.get("rounding", {}).items()]
    return view(
        headline,
        *map(warning, filter(None, [result.get("caution"), *result.get("notes", ())])),
        side_by_side(
            frame(_viewer_page(design), "the mechanism moving") if design.feasible else "",
            table(dimensions, ["parameter", "value", "unit"]),
            table(metrics, ["metric", "value", "unit"]),
            table(constraints, ["constraint", "wanted", "least", "greatest", ""]),
        ),
        note(f"Rounding moved {', '.join(moves)}.") if moves else "",
        *map(note, result.get("remarks", ())),
        _written(result),
    )


def map_view(headline: str, result: Entries, figure: Figure) -> str:
    gentlest = result["gentlest"]
    pivots = note("The gentlest pivot for each δ:") + _records(gentlest, {}) if gentlest else ""
    return view(headline, picture(figure, "the isolines"), pivots, _written(result))


def screw_view(headline: str, result: Entries, setup: Setup, figure: Figure) -> str:
    screw = [[name, in_full(value), setup.unit(name)] for name, value in result["screw"].items()]
    known = [name for name in result["settings"][0] if name in {*setup.mechanism.parameters, *setup.mechanism.metrics}]
    units = {name: setup.unit(name) for name in known} | {"travel": setup.length_unit}
    return view(
        headline,
        *(warning(f"δ is not monotonic: it turns back at travel {travel:.6g}.") for travel in result["reversals"]),
        picture(figure, "δ and dynamics along the screw"),
        side_by_side(_records(result["settings"], units), table(screw, ["screw", "value", "unit"])),
        _written(result),
    )


def table_view(headline: str, columns: Entries, units: Mapping[str, str]) -> str:
    """The first and last rows. A table that is wider than long is turned on its side."""
    count, half = len(next(iter(columns.values()), [])), _MOST_ROWS // 2
    cells = [
        [_label(name, units), *(values if count <= _MOST_ROWS else [*values[:half], "…", *values[-half:]])]
        for name, values in columns.items()
    ]
    header, *rows = cells if count <= half < len(cells) else list(zip(*cells, strict=True)) or [()]
    return view(headline, table(rows, header))


def _viewer_page(design: Design) -> str:
    scene = scene_of(design)
    scene.shapes += force_arrows(design, scene)
    scene = with_parts(scene, design, solids_of(nominal(design)))
    return render("moving.html", title=design.mechanism.name, data={"scene": scene_data(scene)})


def _records(records: list[Entries], units: Mapping[str, str]) -> str:
    return table([list(each.values()) for each in records], [_label(name, units) for name in records[0]])


def _label(name: str, units: Mapping[str, str]) -> str:
    return f"{name} ({units[name]})" if units.get(name) else name


def _written(result: Entries) -> str:
    return note(f"Written to {result['folder']}.") if "folder" in result else ""
