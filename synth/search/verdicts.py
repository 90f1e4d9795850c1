"""Says of exact solutions whether they meet their study, and if not, why."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from objectives.motion import Array
from synth.scoring.score import Scores, score
from synth.search.exact import ExactProblem
from synth.search.population import Population, join
from synth.study.exact.four_bars import FourBars
from synth.study.exact.solver import chosen

USABLE = "usable"
Fault = tuple[str, str]


def every_solution(problem: ExactProblem, searched: Population) -> list[dict[str, Any]]:
    """A row for each of a finite number of solutions, the usable ones first."""
    count = problem.solver.count
    if not count:
        return []
    tried = join([problem.each_solution(), searched])
    which = chosen(tried.genes[:, -1], count)
    best = join(tried[which == number].fittest(1) for number in range(count))
    rows = sorted(verdicts(problem, best.genes), key=lambda row: row["verdict"] != USABLE)
    return [{"solution": number, **row} for number, row in enumerate(rows, 1)]


def verdicts(problem: ExactProblem, genes: Array) -> list[dict[str, Any]]:
    """For each design: the first kind of fault, all its faults in words, its parameters and Q's place."""
    found, values = problem.solve(genes)
    values = {name: value + np.zeros(len(genes)) for name, value in values.items()}
    scores = score(problem.mechanism, values, problem.checked.metrics)
    placed = scores.motion.values
    q = placed["origin_x"] + 1j * placed["origin_y"] + placed["frame"] * np.exp(1j * np.radians(placed["rotation"]))
    shown = [name for name in problem.mechanism.parameters if name in values]
    rows = []
    for row in range(len(genes)):
        faults = list(_faults(problem, found, scores, row))
        verdict = {"verdict": faults[0][0] if faults else USABLE, "reason": "; ".join(words for _, words in faults)}
        numbers = {name: values[name][row] for name in shown} | {"q_x": q[row].real, "q_y": q[row].imag}
        rows.append(verdict | {name: float(value) for name, value in numbers.items()})
    return rows


def _faults(problem: ExactProblem, found: FourBars, scores: Scores, row: int) -> Iterator[Fault]:
    if defect := found.fault(row):
        yield defect
        return
    if not scores.feasible[row]:
        yield _stuck(problem, found, scores, row)
    broken = list(_broken_limits(problem, scores, row)) if scores.feasible[row] else []
    yield from (fault for fault in broken if fault[0] == "region")
    yield from _beyond_bounds(problem, scores, row)
    yield from (fault for fault in broken if fault[0] != "region")


def _stuck(problem: ExactProblem, found: FourBars, scores: Scores, row: int) -> Fault:
    if not any(gap[row] > 0 for gap in found.gaps()) or not scores.motion.full_turn[row]:
        reason = scores.reason()[row]
        return "bounds" if "outside input_from" in reason else "dead position", reason
    return "dead position", 'its input cannot turn fully (input = "target" allows that)'


def _beyond_bounds(problem: ExactProblem, scores: Scores, row: int) -> Iterator[Fault]:
    solved = {name: scores.motion.values[name] for name in problem.solver.solves}
    for name, beyond in problem.solver.beyond_bounds(solved).items():
        if beyond[row] > 0 and name == "branch":
            yield "bounds", f"it needs branch = {solved[name][row]:g} (branch = {{ choices = [1, -1] }} allows both)"
        elif beyond[row] > 0:
            low, high = problem.space.bounds[name]
            yield "bounds", f"{name} = {solved[name][row]:.6g} is outside [{low:g}, {high:g}]"


def _broken_limits(problem: ExactProblem, scores: Scores, row: int) -> Iterator[Fault]:
    setup = problem.study.setup
    if any(not limit.excess(scores.column(limit.name)[row]) <= 0 for limit in problem.target.limits):
        yield "bounds", f"over its input's range it does not meet {problem.target.wording}"
        return
    regions = {region.metric_name: region for region in setup.regions}
    for limit in problem.stated.stated_limits:
        value = scores.column(limit.name)[row]
        if limit.excess(value) <= 0:
            continue
        if region := regions.get(limit.name):
            yield "region", f"{region.name}: {region.offender(scores.motion.select(np.array([row])))}"
        else:
            kind = "region" if limit.name.removesuffix("_highest") in regions else "constraint"
            yield kind, f"it fails {limit.describe(setup)}" + ("" if limit.classes else f" with {value:.4g}")
