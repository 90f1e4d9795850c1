"""How reliably the default search finds the best known designs, over ten seeds.

Run: python benchmarks/search.py [GROUP ...] [--paths FOLDER] [--seeds N]
The groups are front, basins, functions, paths, curves and methods. The published path problems
are not shipped; FOLDER holds line-6.csv, arc-5.csv, loop-18.csv and figure-eight-12.csv.
"""

from __future__ import annotations

import argparse
import tempfile
import time
import tomllib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from timing import print_machine

import synth
from synth.analysis.scene import path_of
from synth.mechanisms.registry import BUILT_IN
from synth.reading.shipped import shipped_studies
from synth.scoring.motion import BatchMotion

DELTAS, BEST_KNOWN = [1.5, 2, 3, 4], np.array([0.7872, 1.06, 2.72, 5.087])
LINKS = ("crank", "coupler", "rocker", "frame")
SCRATCH = tempfile.TemporaryDirectory()
Study = dict[str, Any]


def shipped(name: str, **tables: dict[str, Any]) -> Study:
    study = tomllib.loads(shipped_studies()[name].read_text("utf-8"))
    return study | {table: study[table] | entries for table, entries in tables.items()}


def run(study: Study, seed: int, **options: Any) -> tuple[dict[str, np.ndarray], float]:
    began = time.perf_counter()
    front = synth.run(study, out=Path(SCRATCH.name, "run"), force=True, seed=seed, **options)["front"]
    return front, time.perf_counter() - began


def row(name: str, study: Study, measure: Callable[[Any], float], good: float, seeds: int, **options: Any) -> None:
    results = [run(study, seed, **options) for seed in range(1, seeds + 1)]
    values, seconds = np.array([measure(front) for front, _ in results]), [took for _, took in results]
    print(
        f"| {name} | {np.median(values):.4g} | {values.max():.4g} "
        f"| {(values <= good).sum()} of {seeds} | {max(seconds):.1f} |",
        flush=True,
    )


def excess(deltas: Any, best: Any) -> Callable[[Any], float]:
    """The worst excess of a front's dynamics over the best, in per cent."""

    def measure(front: Any) -> float:
        short = max(front["delta"][0] / deltas[0], deltas[-1] / front["delta"][-1])
        return 100 * (max(*(np.interp(deltas, front["delta"], front["dynamics"]) / best), short) - 1)

    return measure


def table_file(name: str, **columns: Any) -> str:
    path = Path(SCRATCH.name, f"{name}.csv")
    np.savetxt(path, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")
    return str(path)


def path_study(file: str, links: float, reach: float, **changed: Any) -> Study:
    parameters: Study = {name: [0, links] for name in LINKS} | {"branch": {"choices": [1, -1]}, "rotation": [0, 360]}
    parameters |= {name: [-reach, reach] for name in ("point_along", "point_across", "origin_x", "origin_y")}
    return {
        "mechanism": "four-bar",
        "parameters": parameters | changed,
        "target": {"path": file},
        "objectives": {"path_error": "min"},
    }


def front(seeds: int, _: Path | None) -> None:
    row("regulated-drive, % over the best known", shipped("regulated-drive"), excess(DELTAS, BEST_KNOWN), 2, seeds)
    row(
        "crank-rocker, % under 37.733°",
        shipped("crank-rocker"),
        lambda f: 100 * (1 - f["transmission_angle"][0] / 37.733),
        1,
        seeds,
    )


def basins(seeds: int, _: Path | None) -> None:
    """Studies with many basins. The best known are from runs of twenty million designs."""
    bounds = dict.fromkeys(("coupler", "rocker", "frame"), [60, 300]) | dict.fromkeys(("link", "lever"), [50, 300])
    bounds |= {f"{point}_along": [-100, 300] for point in ("point", "block")}
    bounds |= {f"{point}_across": [-150, 150] for point in ("point", "block")}
    parameters = {"crank": 50, **bounds, "anchor_x": [-300, 400], "anchor_y": [-300, 300], "pivot": "inside"}
    six_bar = shipped("regulated-drive") | {"mechanism": "regulated-six-bar", "parameters": parameters}
    four_bar = shipped("regulated-four-bar-drive")
    row("six-bar base, % over the best known", six_bar, excess(DELTAS, [0.5554, 0.8359, 1.967, 3.562]), 2, seeds)
    row("four-bar base, % over the best known", four_bar, excess(DELTAS, [0.7585, 1.030, 2.653, 5.137]), 2, seeds)
    fronts = [run(shipped("adjustable-drive"), seed) for seed in range(1, seeds + 1)]
    least = np.array([front["dynamics_max"].min() for front, _ in fronts])
    over, longest = 100 * (least / least.min() - 1), max(seconds for _, seconds in fronts)
    name = f"adjustable-drive, % over the gentlest of all seeds ({least.min():.4g})"
    print(f"| {name} | {np.median(over):.4g} | {over.max():.4g} | {(over <= 2).sum()} of {seeds} | {longest:.1f} |")


def functions(seeds: int, _: Path | None) -> None:
    share = np.linspace(0, 1, 91)
    parameters: Study = {name: [0.1, 10] for name in LINKS[:3]} | {"frame": 1, "phase": [0, 360], "input": "target"}
    for name, outputs, best in (("sin x", np.sin(share * np.pi / 2), 0.1901), ("x²", share**2, 0.06692)):
        study = {
            "mechanism": "four-bar",
            "parameters": parameters | {"branch": {"choices": [1, -1]}},
            "target": {"function": table_file("law", input_angle=90 * share, output=90 * outputs)},
            "objectives": {"function_error": "min"},
        }
        row(f"{name}, degrees (best known {best})", study, lambda f: f["function_error"][0], 1.01 * best, seeds)


def paths(seeds: int, folder: Path | None) -> None:
    at_origin = dict.fromkeys(("origin_x", "origin_y", "rotation"), 0)
    problems: list[tuple[str, int, float, Study]] = [
        ("line-6", 60, 0, {}),
        ("arc-5", 5, 7.42e-7, at_origin),
        ("loop-18", 50, 0.009029, {"phase": [0, 360]}),
        ("figure-eight-12", 50, 7.61e-5, {}),
    ]
    for name, bound, best, changed in problems if folder else []:
        count, angles = int(name.rpartition("-")[2]), []

        def squares(found: Any, count: int = count, angles: list[float] = angles) -> float:
            angles.append(found["transmission_angle"][0])
            return float(count * found["path_error"][0] ** 2)

        row(
            f"{name}, sum of squares (best known {best:g})",
            path_study(f"{folder}/{name}.csv", bound, bound, **changed),
            squares,
            max(1.01 * best, 1e-10),
            seeds,
        )
        print(f"| its transmission angle, degrees | {np.median(angles):.2g} | {min(angles):.2g} | | |")


def curves(seeds: int, _: Path | None) -> None:
    """Twenty untimed points of each of twenty random crank-rockers."""
    random, errors, seconds = np.random.default_rng(0), [], []
    while len(errors) < 2 * seeds:
        design = dict(zip(LINKS, [1, *random.uniform(1.5, 5, 3)], strict=True))
        design |= {"point_along": random.uniform(-2, 5), "point_across": random.uniform(-3, 3)}
        if synth.analyse("four-bar", design)["metrics"]["grashof"] == "crank-rocker":
            x, y, _z = path_of(BatchMotion.of(BUILT_IN["four-bar"], design), "C", 21)[:-1].T
            points = (x + 1j * y) * np.exp(1j * random.uniform(0, 6.28)) + complex(*random.uniform(-2, 2, 2))
            found, took = run(path_study(table_file("curve", x=points.real, y=points.imag), 10, 10), 1)
            errors.append(found["path_error"][0])
            seconds.append(took)
    good = f"{(np.array(errors) < 1e-4).sum()} of {len(errors)}"
    print(
        f"| random coupler curves, path_error in cranks | {np.median(errors):.2g} | {max(errors):.2g} "
        f"| {good} | {max(seconds):.1f} |"
    )


def methods(seeds: int, _: Path | None) -> None:
    """Each method gets as many evaluations as it can do in the time that auto takes."""
    study = shipped("regulated-drive")
    run(study, 1)
    _front, allowed = run(study, 1)
    for method, trial in {
        "auto": 1_000_000,
        "nsga2": 80_000,
        "nsga3": 60_000,
        "optuna-nsga2": 8_000,
        "optuna-tpe": 1_000,
    }.items():
        run(study, 1, method=method, evaluations=trial)
        count = int(trial * allowed / run(study, 1, method=method, evaluations=trial)[1])
        row(
            f"{method}, {count:,} evaluations, % over the best known",
            study,
            excess(DELTAS, BEST_KNOWN),
            0.5,
            seeds,
            method=method,
            evaluations=count,
        )


def main() -> None:
    groups = {group.__name__: group for group in (front, basins, functions, paths, curves, methods)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("groups", nargs="*", default=list(groups))
    parser.add_argument("--paths", type=Path)
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    print_machine()
    print("| Problem | Median | Worst | On target | Longest (s) |\n| --- | --- | --- | --- | --- |")
    for name in given.groups:
        groups[name](given.seeds, given.paths and given.paths.resolve())


if __name__ == "__main__":
    main()
