"""A machine's forces against its input, and the polar load diagrams of its pins."""

from __future__ import annotations

import itertools
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams
from synth.analysis.force_diagrams import drive_name, noise_in
from synth.analysis.forces import Vectors
from synth.analysis.kinematics import Curve
from synth.drawing.mechanism import HALO
from synth.drawing.sheet import label_panel
from synth.drawing.style import BLUE, GREY, INK, ORANGE, SERIES, figure

_MARKS = 8  # inputs that are marked on a polar diagram
_JUMP = 1e-8  # of the input's range: the gap between a jump's two sides is less


def draw_forces(design: Design, forces: Diagrams, *paths: Path) -> None:
    panels = _panels(design, forces)
    columns = 1 + (len(panels) > 2)
    rows = -(-len(panels) // columns)
    with figure(*paths, size=(3 + 4.5 * columns, 2.7 * rows + 0.6)) as canvas:
        grid: Any = canvas.subplots(rows, columns, squeeze=False)
        for axes in grid.flat[len(panels) :]:
            axes.remove()
        for axes, (label, curves) in zip(grid.flat, panels.items(), strict=False):
            styles = itertools.cycle(itertools.product(("-", "--", ":"), SERIES))
            lines = [
                axes.plot(forces.inputs, curve.values, dashes, color=colour, linewidth=1.5)[0]
                for curve, (dashes, colour) in zip(curves, styles, strict=False)
            ]
            label_panel(axes, forces, f"{label} ({curves[0].unit})", timed=axes in grid[0])
            if curves[0].name.startswith(("force_", "guide_force_")):
                names = [curve.name.partition("force_")[2] for curve in curves]
                axes.legend(lines, names, loc="upper left", bbox_to_anchor=(1, 1), fontsize=8, handlelength=1.4)
            axes.set_title(_remark(design, forces, curves), loc="left", fontsize=9)
        canvas.suptitle(_title("Forces", design))


def _panels(design: Design, forces: Diagrams) -> dict[str, list[Curve]]:
    """A force that is nothing throughout gets none."""
    starts = {
        drive_name(design): "torque",
        "torque on the frame link": "frame_torque",
        "load on the output": "load",
        "work beyond the mean": "excess_work",
        "the crank's true speed": "true_speed",
        "force on each pin": "force_",
        "force across each guide": "guide_force_",
        "force along the screw": "screw_force",
        "shaking force": "shaking_force",
        "shaking moment": "shaking_moment",
    }
    noise = noise_in(forces)
    whole = [curve for curve in forces.curves if "." not in curve.name]
    panels = {label: [curve for curve in whole if curve.name.startswith(start)] for label, start in starts.items()}
    return {
        label: curves
        for label, curves in panels.items()
        if any(np.abs(c.values).max() > noise or c.name == "torque" for c in curves)
    }


def _remark(design: Design, forces: Diagrams, curves: Sequence[Curve]) -> str:
    name, unit, values = max(curves, key=lambda curve: np.abs(curve.values).max())
    if name == "excess_work":
        speed, allowed = (design.values.get(f"machine.{each}") for each in ("speed", "fluctuation"))
        swing = f"swing {np.ptp(values):.4g} J"
        if not (speed and allowed and design.motion().full_turn[0]):
            return swing
        return f"{swing}: a flywheel of {np.ptp(values) / (allowed * speed**2):.4g} kg·m² for {100 * allowed:g} %"
    if name == "true_speed":
        low, high = np.sort(np.abs([values.min(), values.max()])) * 30 / np.pi
        return f"{low:.5g} to {high:.5g} rpm, with a flywheel of {design.values['machine.flywheel']:g} kg·m²"
    if name in ("torque", "frame_torque", "load"):
        low, high = np.round(np.array([values.min(), values.max()]), 6) + 0.0
        return f"from {low:.5g} to {high:.5g} {unit}"
    return f"greatest {np.abs(values).max():.5g} {unit}"


def draw_polar_loads(design: Design, forces: Diagrams, loads: Mapping[str, Vectors], *paths: Path) -> None:
    columns = len(loads) if len(loads) <= 4 else 3 if len(loads) <= 6 else 4
    rows, inputs, closed = -(-len(loads) // columns), forces.inputs, bool(design.motion().full_turn[0])
    marks = np.linspace(inputs[0], inputs[-1], _MARKS + 1)[: _MARKS + (not closed)]
    marked = np.abs(inputs - marks[:, None]).argmin(axis=1)
    jumps = np.flatnonzero(np.diff(inputs) < _JUMP * np.ptp(inputs)) + 1
    with figure(*paths, size=(max(3.1 * columns, 7.5), 3.3 * rows + 0.7)) as canvas:
        for place, (title, force) in enumerate(loads.items(), 1):
            axes: Any = canvas.add_subplot(rows, columns, place)
            _draw_rings(axes, float(np.abs(force).max()))
            whole = np.append(force, force[:1]) if closed else force
            axes.plot(whole.real, whole.imag, ":", color=BLUE, linewidth=0.8)
            broken = np.insert(force, jumps, np.nan)
            axes.plot(broken.real, broken.imag, color=BLUE, linewidth=1.5)
            _mark_inputs(axes, force[marked], marks, 0.2 * np.abs(force).max())
            axes.set_title(f"{title}\ngreatest {np.abs(force).max():.5g} N", fontsize=9)
        key = f"x and y in N, in the placed axes. Dots give the {forces.axis.name} ({forces.axis.unit})"
        canvas.suptitle(f"{_title('Polar load diagrams', design)}\n{key}; a jump is dotted.", fontsize=10)


def _draw_rings(axes: Any, greatest: float) -> None:
    reach, ring = 1.15 * greatest, np.exp(1j * np.linspace(0, 2 * np.pi, 91))
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    axes.locator_params(nbins=5)
    axes.tick_params(labelsize=8)
    for radius in [tick for tick in axes.get_xticks() if 0 < tick < reach]:
        axes.plot(radius * ring.real, radius * ring.imag, color="#e3e7eb", linewidth=0.8)
    axes.axhline(0, color=GREY, linewidth=0.5)
    axes.axvline(0, color=GREY, linewidth=0.5)


def _mark_inputs(axes: Any, forces: Vectors, inputs: Any, room: float) -> None:
    """A mark that would lie on an earlier one is left out."""
    taken: list[complex] = []
    for force, at in zip(forces, inputs, strict=True):
        if all(abs(force - other) > room for other in taken):
            taken.append(force)
            axes.plot(force.real, force.imag, "o", color=ORANGE, markersize=4)
            style = {"textcoords": "offset points", "fontsize": 7.5, "color": INK, "path_effects": HALO}
            axes.annotate(f"{at:.4g}", (force.real, force.imag), (3, 3), **style)


def _title(what: str, design: Design) -> str:
    screwed = design.mechanism.has("regulated") and design.values["screw_travel"] > 0
    return f"{what}: {design.mechanism.name}{', at the start of its screw' * screwed}"
