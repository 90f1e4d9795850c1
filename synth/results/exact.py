"""What a run tells of the exact method: its record, its remarks and solutions.csv."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from synth.results.csv_file import csv_text
from synth.search.exact import ExactProblem
from synth.search.population import Population
from synth.search.verdicts import USABLE, every_solution, verdicts
from synth.study.exact.plan import DEFAULT_GOAL
from synth.study.exact.poses import FivePoses, on_sliders

Solutions = Sequence[Mapping[str, Any]]


def ruled_out(why: str) -> dict[str, Any]:
    return {"solved": False, "remark": why, "links": [], "solutions": []}


def exact_record(problem: ExactProblem, searched: Population, solved: bool) -> dict[str, Any]:
    solver, solutions = problem.solver, every_solution(problem, searched)
    remark = _on_success(problem, solutions) if solved else _on_failure(problem, searched)
    links = []
    if isinstance(solver, FivePoses):
        remark += on_sliders(solver.links)
        for centre, pin in zip(solver.links.centres, solver.poses.points[0] + solver.links.pins, strict=True):
            link = {"centre_x": centre.real, "centre_y": centre.imag, "pin_x": pin.real, "pin_y": pin.imag}
            links.append({name: float(value) for name, value in (link | {"length": abs(pin - centre)}).items()})
    return {"solved": solved, "remark": remark, "links": links, "solutions": solutions}


def solutions_csv(solutions: Solutions) -> str:
    return csv_text(solutions[0], ([row[name] for row in solutions] for name in solutions[0]))


def solution_lines(solutions: Solutions) -> list[str]:
    """For a run that leaves no folder."""
    shown = ("crank", "coupler", "rocker", "frame", "origin_x", "origin_y", "phase")
    lines = []
    for row in solutions:
        values = ", ".join(f"{name} = {round(row[name], 6) + 0:.6g}" for name in shown if name in row)
        lines.append(f"  {row['solution']}. {values}. {row['verdict'].capitalize()}: {row['reason']}.")
    return lines


def _on_success(problem: ExactProblem, solutions: Solutions) -> str:
    remark = f"Every design on the front meets {problem.target.wording} exactly."
    if solutions:
        usable = sum(row["verdict"] == USABLE for row in solutions)
        remark += f" Real solutions: {len(solutions)}; usable: {usable}."
    if problem.dimension and problem.study.objectives[0] is DEFAULT_GOAL:
        remark += " With no other objective, the best transmission angle decides."
    return remark


def _on_failure(problem: ExactProblem, searched: Population) -> str:
    wording = problem.target.wording
    if problem.solver.count:
        return f"No real solution for {wording} suits the study."
    remark = f"No exact solution for {wording} was found that suits the study."
    genes = searched.front().genes[:1]
    if all(np.isfinite(length).all() and length.all() for length in problem.solve(genes)[0].lengths.values()):
        with np.errstate(all="ignore"):
            reason = verdicts(problem, genes)[0]["reason"]
        remark += f" Of the nearest: {reason}." if reason else ""
    return remark
