"""`map`."""

from __future__ import annotations

import contextlib
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from synth.analysis.design import Design
from synth.analysis.diagrams import Diagrams, diagrams_of
from synth.analysis.metric_map import MetricMap, Plane, metric_map, pivot_plane
from synth.analysis.nominal import nominal_setup
from synth.analysis.pivot_choice import gentlest_pivot, isoline_points
from synth.commands.calling import command
from synth.commands.returned import MapResult
from synth.commands.subject import Given, Name, read_given, read_list, subject_of
from synth.errors import InputError, Mistakes
from synth.mechanisms.parameter import Parameter
from synth.parallel.workers import Workers
from synth.reading import limits
from synth.reading.values import read_count
from synth.results.folder import Folder, claim
from synth.results.map_files import write_map_tables
from synth.scoring.inside import PIVOT
from synth.study.parameters import read_range
from synth.study.setup import Setup
from synth.study.space import usable_range
from synth.study.tolerances import without_tolerances

_LAWS = 5


@command
def map_(
    mechanism: Given,
    parameters: Mapping[str, Any] | None = None,
    *,
    metric: str = "delta",
    levels: Sequence[float] | str | None = None,
    overlay: str | None = None,
    delta: float | str | None = None,
    grid: int = 301,
    out: Name | None = None,
    force: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    length_unit: str | None = None,
    **named: Any,
) -> MapResult:
    """Isolines of a metric over the two parameters given as (low, high).

    With no such pair, a regulated mechanism is mapped over the inside of its coupler curve. There
    `delta` asks for the gentlest pivot on that isoline. `overlay` adds a second metric's isolines.

    >>> import synth
    >>> found = synth.map("regulated-slider-crank", crank=50, rod=200, point_along=75, levels=[2], grid=60)
    >>> found["axes"], [line["level"] for line in found["isolines"]]
    (['pivot_x', 'pivot_y'], [2.0])
    """
    typed = {**dict(() if parameters is None else parameters), **named}
    subject = subject_of(mechanism, length_unit, typed)
    setup, stored = subject.setup, dict(subject.values)
    if metric == "delta" and metric not in setup.mechanism.metrics:
        raise InputError(
            f"{setup.mechanism.name} has no metric 'delta'. "
            f"Choose another with --metric: {', '.join(setup.mechanism.listed_metrics)}."
        )
    metric = _mappable(setup, metric)
    values = stored | read_given(setup, typed, [*stored, *PIVOT], _read_value_or_range)
    wanted = None
    if levels is not None:
        wanted = read_list(levels, "levels", setup.mechanism.unit_of(metric), setup.length_unit, limits.LEVELS)
    mistakes = Mistakes()
    with mistakes.at("grid"):
        grid = read_count(grid, 8, limits.GRID)
    mistakes.raise_any()
    workers = Workers(jobs, scheduler)
    overlay = overlay and _mappable(setup, overlay)
    plain = replace(setup, mechanism=without_tolerances(setup.mechanism))
    if {metric, overlay or metric} <= plain.mechanism.metrics.keys():
        setup = plain
    plane = _plane(setup, values, workers)
    chosen = [] if delta is None else read_list(delta, "delta", "", setup.length_unit, limits.LEVELS)
    over_pivots = metric == "delta" and plane.axes == PIVOT and not setup.mechanism.is_users(metric)
    if chosen and not over_pivots:
        raise InputError("--delta chooses a pivot, so it needs a map of delta over pivot_x and pivot_y.")
    with workers, claim(out, "map.json", force) if out is not None else contextlib.nullcontext() as folder:
        found = metric_map(plane, metric, wanted, grid, overlay, chosen)
        gentlest = _mark_gentlest(found, chosen or wanted or []) if over_pivots else []
        for level in chosen:
            isoline_points(found, level)  # says so if it is out of reach
        found.mark_design(
            values | {name: stored[name] for name in plane.axes if name in stored and isinstance(values[name], tuple)}
        )
        absent = sorted(set(wanted or ()) - {line.level for line in found.lines[metric]})
        if absent:
            listed = ", ".join(f"{level:g}" for level in absent)
            warnings.warn(f"{metric} = {listed} is not on this map, whose least is {found.least[2]:.6g}.", stacklevel=1)
        record = {
            "mechanism": setup.mechanism.name,
            "length_unit": setup.length_unit,
            "parameters": {name: setup.mechanism.parameters[name].show(value) for name, value in plane.fixed.items()},
            "metric": metric,
            "axes": list(plane.axes),
            "levels": found.levels,
            "least": dict(zip((*plane.axes, metric), found.least, strict=True)),
            "gentlest": gentlest,
        }
        if folder is not None:
            write_map_tables(folder, found)
            folder.publish(record)
            _add_pictures(folder, found, gentlest[0] if chosen else None)
            record |= {"files": folder.files, "folder": str(folder.path)}
    isolines = [{"level": line.level, "points": line.points} for line in found.lines[metric]]
    record |= {"x": found.xs, "y": found.ys, "grid": found.grids[metric], "isolines": isolines}
    place = [gentlest[0][name] for name in PIVOT] if chosen else found.least[:2]
    best = {**plane.fixed, **dict(zip(plane.axes, map(float, place), strict=True))}
    return MapResult(record, found, replace(subject, values=best))


def _add_pictures(folder: Folder, found: MetricMap, gentlest: Mapping[str, float] | None) -> None:
    with folder.picture("map.png") as path:
        from synth.drawing.metric_map import draw_map

        draw_map(found, path, folder.staged("map.svg"))
    if gentlest:
        with folder.picture("laws.png") as path:
            from synth.drawing.sheet import draw_diagrams

            title = f"Motion laws along the isoline δ = {gentlest['delta']:g}"
            draw_diagrams(_laws_along(found, gentlest), title, path)


def _mark_gentlest(found: MetricMap, levels: Sequence[float]) -> list[dict[str, float]]:
    """For each of the levels that is on the map, the pivot with the least dynamics."""
    drawn, gentlest = {line.level for line in found.lines["delta"]}, []
    for level in (level for level in levels if level in drawn):
        (x, y), dynamics = gentlest_pivot(found, level)
        gentlest.append({"delta": level, "dynamics": dynamics, "pivot_x": float(x), "pivot_y": float(y)})
    if gentlest:
        found.marks["least ε_d on its isoline"] = np.array([[each[name] for name in PIVOT] for each in gentlest])
    return gentlest


def _laws_along(found: MetricMap, gentlest: Mapping[str, float]) -> dict[str, Diagrams]:
    level, best = gentlest["delta"], np.array([gentlest[name] for name in PIVOT])
    points = np.vstack(isoline_points(found, level))
    start = np.linalg.norm(points - best, axis=1).argmin()
    laws: dict[str, Diagrams] = {}
    for x, y in [best, *points[(start + np.arange(1, _LAWS) * len(points) // _LAWS) % len(points)]]:
        design = Design.of(nominal_setup(found.plane.setup), {**found.plane.fixed, "pivot_x": x, "pivot_y": y})
        laws[f"D ({x:.4g}, {y:.4g}): ε_d = {design.numbers['dynamics']:.4g}{'' if laws else ', the least'}"] = (
            diagrams_of(design)
        )
    return laws


def _mappable(setup: Setup, name: str) -> str:
    metric = setup.mechanism.metric(name)
    if metric.classes:
        raise InputError(f"{metric.name} is a class, which has no isolines. Map a number, such as dead_margin.")
    return metric.name


def _read_value_or_range(parameter: Parameter, value: Any, length_unit: str) -> float | tuple[float, float]:
    ends = value.split(":") if isinstance(value, str) and ":" in value else value
    if not isinstance(ends, list | tuple):
        return parameter.read(value, length_unit)
    low, high = read_range(parameter, ends, length_unit)
    if low == high:
        raise InputError(f"both ends of the range are {low:g}. Give low:high.")
    return usable_range(parameter, low, high)


def _plane(setup: Setup, values: Mapping[str, Any], workers: Workers) -> Plane:
    ranges = {name: value for name, value in values.items() if isinstance(value, tuple)}
    if not ranges and setup.mechanism.has("regulated"):
        return pivot_plane(setup, values, workers)
    if len(ranges) != 2:
        raise InputError(f"a map needs two parameters given as name=low:high, not {len(ranges)}.")
    read_given(setup, {}, values)
    ordered = {name: ranges[name] for name in (PIVOT if set(ranges) == set(PIVOT) else ranges)}
    return Plane(setup, {name: value for name, value in values.items() if name not in ranges}, ordered, workers)
