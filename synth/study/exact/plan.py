"""Whether a study is one for the exact method, and the study that then chooses among its exact solutions."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from objectives.motion import Array
from synth.study.exact.functions import function_solver
from synth.study.exact.poses import pose_solver
from synth.study.exact.solver import ExactSolver
from synth.study.goals import Limit, Objective
from synth.study.setup import Setup
from synth.study.space import Space

EXACT = 1e-9
DEFAULT_GOAL = Objective("transmission_angle", -1.0)


@dataclass(frozen=True)
class ErrorObjective(Objective):
    """An error that the exact method brings to 0: what is left of it must not rank the designs."""

    def loss(self, values: Array) -> Array:
        return np.where(values <= EXACT, 0.0, values)


@dataclass(frozen=True)
class ExactTarget:
    errors: tuple[str, ...]
    wording: str

    @property
    def limits(self) -> list[Limit]:
        """With room for the rounding of whoever checks them."""
        return [Limit(name, 1.0, EXACT / 2) for name in self.errors]

    def is_error(self, goal: Objective) -> bool:
        return goal.name in self.errors and goal.sign > 0 and not goal.target


def exact_target(setup: Setup, objectives: list[Objective], limits: list[Limit]) -> ExactTarget | None:
    """What a four-bar is asked to meet, if it is little enough to be met exactly."""
    poses, function = setup.targets.poses, setup.targets.function
    if setup.document["mechanism"] != "four-bar" or setup.targets.path or (poses and function):
        return None
    if poses and 3 <= len(poses.points) <= 5:
        target = ExactTarget(("pose_error", "pose_angle_error"), f"the {len(poses.points)} poses")
    elif function and 2 <= len(function.timing) <= 5:
        target = ExactTarget(("function_error",), f"the {len(function.timing)} points of the function")
    else:
        return None
    limited = {limit.name.removesuffix("_highest") for limit in limits if limit.sign > 0}
    wanted = any(map(target.is_error, objectives)) or limited.intersection(target.errors)
    return target if wanted and not any(map(setup.mechanism.is_users, target.errors)) else None


def exact_space(setup: Setup, space: Space) -> Space:
    """The exact solutions within a study's space. Their solver is the first. Raises NotExactError."""
    sweeps = [solver for solver in space.solvers if "input" in solver.document]
    solver: ExactSolver
    if poses := setup.targets.poses:
        sets_sweep = bool(sweeps) and poses.timing is None
        solver, sweeps = pose_solver(poses, space, sets_sweep), [] if sets_sweep else sweeps
    else:
        assert setup.targets.function
        solver = function_solver(setup.targets.function, space)
    return replace(
        space,
        ranges={name: span for name, span in space.bounds.items() if name not in solver.solves},
        choices={name: each for name, each in space.choices.items() if name not in solver.solves},
        solvers=[solver, *sweeps],
    )
