"""Two cores against one, memory, ten times the usual size, and a study against hand-tuned pylinkage."""

from __future__ import annotations

import tempfile
import time
import tracemalloc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Any

import moocore
import numpy as np
from drives import regulated_designs
from peer import FourBars
from timing import best_seconds, print_machine

import synth
from synth.parallel.workers import Workers
from synth.search.methods import METHODS
from synth.search.problem import Problem
from synth.search.runner import Runner
from synth.study.study import load_study

NAME = "regulated-slider-crank"
BOUNDS = {"crank": [10, 60], "coupler": [50, 200], "rocker": [50, 200]}
STUDY = {
    "mechanism": "four-bar",
    "parameters": {**BOUNDS, "frame": 100},
    "objectives": {"stroke": "max", "dynamics": "min"},
    "constraints": {"transmission_angle": {"min": 30}},
}


def seconds(work: Callable[[], object]) -> float:
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def megabytes(work: Callable[[], Any]) -> float:
    """The most that it holds beyond what it returns."""
    tracemalloc.start()
    _kept = work()
    now, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return (peak - now) / 1e6


def search(source: Any, evaluations: int, jobs: int, seed: int = 1, size: int = 80) -> np.ndarray:
    study = load_study(source, METHODS)
    problem = Problem(replace(study, settings=replace(study.settings, seed=seed)))
    return METHODS["auto"].search(Runner(problem, Workers(jobs)), evaluations, size).front().losses


def two_cores() -> None:
    designs = {name: np.tile(column, 100) for name, column in regulated_designs(100_000).items()}

    def table(jobs: int) -> object:
        return synth.evaluate(NAME, None, designs, crank=1, metrics=["delta", "dynamics"], jobs=jobs)

    one, two = seconds(lambda: table(1)), seconds(lambda: table(2))
    print(f"Ten million designs: {one:.1f} s on one core, {two:.1f} s on two: {one / two:.2f} times")
    print(f"  {megabytes(lambda: table(2)):.0f} MB beyond the input and output arrays")
    one, two = (seconds(lambda jobs=jobs: search("regulated-drive", 4_000_000, jobs)) for jobs in (1, 2))
    print(f"A study of up to four million: {one:.1f} s on one core, {two:.1f} s on two: {one / two:.2f} times")


def peers_front(seed: int) -> np.ndarray:
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem as Task
    from pymoo.optimize import minimize

    solver = FourBars()

    class Peer(Task):
        def _evaluate(self, x: np.ndarray, out: dict[str, Any], *_: Any, **__: Any) -> None:
            stroke, dynamics, angle = np.array([solver.metrics(*design) for design in x]).T
            out["F"], out["G"] = (
                np.nan_to_num(np.column_stack([-stroke, dynamics]), nan=1e3),
                np.nan_to_num(30 - angle, nan=100),
            )

    low, high = np.array(list(BOUNDS.values()), float).T
    task = Peer(n_var=3, n_obj=2, n_ieq_constr=1, xl=low, xu=high)
    return minimize(task, NSGA2(pop_size=100, eliminate_duplicates=False), ("n_eval", 10_000), seed=seed).F


def against_the_peer() -> None:
    peers_front(0), search(STUDY, 20_000, 1)
    shares = []
    for seed in range(1, 6):
        began = time.perf_counter()
        theirs = peers_front(seed)
        their_time, corner = time.perf_counter() - began, theirs.max(axis=0) + 0.1 * np.ptp(theirs, axis=0)
        for count in (2000, 3000, 4000, 6000, 8000, 12_000, 20_000, 40_000, 100_000):
            ours = search(STUDY, count, 1, seed)
            if moocore.hypervolume(ours, ref=corner) >= moocore.hypervolume(theirs, ref=corner):
                break
        shares.append(best_seconds(lambda count=count, seed=seed: search(STUDY, count, 1, seed), 2) / their_time)
    print(
        f"To pylinkage's hypervolume ({their_time:.2f} s): "
        f"{np.median(shares):.3f} of its time, at worst {max(shares):.3f}"
    )


def ten_times(folder: str) -> None:
    def table(rows: int) -> Callable[[], object]:
        Path(folder, "t.csv").write_text("crank,rod\n" + "50.5,200.25\n" * rows)
        return lambda: synth.evaluate("slider-crank", f"{folder}/t.csv", metrics=["stroke"], jobs=1)

    def path(points: int) -> Callable[[], object]:
        turn = np.linspace(0, 6, points)
        np.savetxt(f"{folder}/p.csv", np.column_stack([np.cos(turn), np.sin(turn)]), delimiter=",")
        Path(folder, "d.toml").write_text('mechanism = "slider-crank"\nparameters.crank = 1\ntarget.path = "p.csv"')
        return lambda: synth.evaluate(
            f"{folder}/d.toml", rod=np.full(5000, 4), point_along=0.5, metrics=["path_error"], jobs=1
        )

    works: dict[str, tuple[int, Callable[[int], Callable[[], object]]]] = {
        "table rows": (50_000, table),
        "map cells": (
            90_000,
            lambda n: lambda: synth.map(NAME, crank=50, rod=200, point_along=75, grid=round(n**0.5), jobs=1),
        ),
        "population": (80, lambda n: lambda: search(STUDY, 1000 * n, 1, size=n)),
        "path points": (20, path),
    }
    for name, (usual, make) in works.items():
        make(usual)()
        (small, little), (large, much) = ((seconds(make(n)), megabytes(make(n))) for n in (usual, 10 * usual))
        print(
            f"{name}, {usual:,} then ten times: {small:.2f} to {large:.2f} s, {little:.0f} to {much:.0f} MB", flush=True
        )


def main() -> None:
    print_machine()
    against_the_peer()
    two_cores()
    with tempfile.TemporaryDirectory() as folder:
        ten_times(folder)


if __name__ == "__main__":
    main()
