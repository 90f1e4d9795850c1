"""`pick`."""

from __future__ import annotations

import operator
import re
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from objectives.motion import Array
from synth.analysis.design import Design
from synth.commands.analyse import present
from synth.commands.calling import command
from synth.commands.handed_on import front_of
from synth.commands.returned import DesignResult
from synth.commands.subject import Given, Name
from synth.errors import InputError, NoAnswerError
from synth.reading import names
from synth.reading.values import read_count, read_value
from synth.results.front import STRUCTURE, Front, as_its_own_file
from synth.scoring.score import Scores
from synth.search.problem import Problem
from synth.search.rounding import minding_errors, round_design
from synth.study.goals import read_classes
from synth.study.own_metrics import Functions
from synth.wording.shell import in_callers_words

_ANGLE_STEP = 0.1
_COMPARISONS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys((">=", "≥"), operator.ge),
    **dict.fromkeys(("<=", "≤"), operator.le),
    **dict.fromkeys(("==", "="), np.isclose),
    "!=": lambda a, b: ~np.isclose(a, b),
    ">": operator.gt,
    "<": operator.lt,
}


@command
def pick(
    folder: Given,
    *,
    where: Sequence[str] | str = (),
    by: str = "knee",
    row: int | None = None,
    round: float | str | None = None,
    round_angle: float | str | None = None,
    out: Name | None = None,
    gif: bool = False,
    force: bool = False,
    functions: Functions | None = None,
) -> DesignResult:
    """Choose one design from a run's front. `folder` is what `run` returned, or its folder.

    `where` holds conditions such as "delta>=2"; `by` is "knee", "min:METRIC" or "max:METRIC";
    `row` names a row of front.csv outright, counting from 1. `round` is a workshop step for the
    searched lengths, and `round_angle` one for the angles. Where no such design is near, a finer
    step is taken: "steps" has those used, and "notes" says so. `out` and `gif` are as for `analyse`.
    To round a design from a folder whose study used Python `functions`, give them again.

    >>> import synth
    >>> _ = synth.run("quick-return", out="quick", evaluations=3000, jobs=1)
    >>> synth.pick("quick", where="time_ratio>=1.2", by="max:transmission_angle")["feasible"]
    True
    """
    front, functions, unfinished = front_of(folder, functions)
    finished = unfinished is None
    if not finished:
        cure = in_callers_words("To finish it, repeat its command with --resume.")
        warnings.warn(f"the run in {unfinished} is unfinished, so better designs may exist. {cure}", stacklevel=1)
    conditions = [where] if isinstance(where, str) else list(where)
    tests = [_test(front, condition) for condition in conditions]
    steps = _steps(round, round_angle, front.study.setup.length_unit)
    chosen = _choose(front, _rows_meeting(front, tests, row), by)
    design = front.designs[chosen]
    found: dict[str, Any] = {"row": chosen + 1, "rounded": bool(steps), "finished": finished}
    notes: list[str] = []
    if steps:
        design.setup.require_functions()
        tests = [test for test in tests if test.name in design.values or test.name in design.numbers]
        metrics = [test.name for test in tests if test.name in design.numbers]

        def accept(scores: Scores) -> Any:
            return np.all([test.met(scores.column(test.name)) for test in tests], axis=0)

        _, _, quantity = by.partition(":")
        favoured = design.mechanism.quantity(quantity) if quantity else ""
        study = minding_errors(front.study_of(chosen))
        rounded = round_design(Problem(study), design.values, steps, metrics, accept, favoured)
        design, notes = Design.of(design.setup, rounded.values), rounded.notes(design.setup.length_unit)
        design = as_its_own_file(design) if front.members else design
        found["steps"] = rounded.steps
        now = {**design.values, **design.numbers}
        moved = [goal.name for goal in study.objectives if goal.name in now and not goal.classes]
        found["rounding"] = {name: (float(front.column(name)[chosen]), now[name]) for name in moved}
    return DesignResult(present(design, out, gif, force, notes) | found, design, functions)


class _Test(NamedTuple):
    text: str
    name: str
    met: Callable[[Array], Any]


def _steps(length: object, angle: object, length_unit: str) -> dict[str, float]:
    given = {"length": length, "angle": _ANGLE_STEP if angle is None and length is not None else angle}
    steps = {kind: read_value(step, kind, length_unit) for kind, step in given.items() if step is not None}
    if min(steps.values(), default=1) < 1e-12:
        raise InputError("a step to round to must be above 0. Give one such as --round 0.5.")
    return steps


def _rows_meeting(front: Front, tests: Sequence[_Test], row: int | None) -> list[int]:
    rows = np.flatnonzero([design.feasible for design in front.designs])
    if row is not None:
        try:
            rows = rows[rows == read_count(row, 1, len(front.designs)) - 1]
        except InputError:
            raise InputError(f"row {row} is not on this front. Give one from 1 to {len(front.designs)}.") from None
    if not len(rows):
        raise NoAnswerError("front.csv has been changed, and no such row is feasible. Run the study again.")
    for test in tests:
        met = test.met(front.column(test.name)[rows])
        if not met.any():
            raise NoAnswerError(f"no design on the front has {test.text}. {_offer(front, test.name, rows)}")
        rows = rows[met]
    return list(rows)


def _test(front: Front, condition: str) -> _Test:
    parts = re.fullmatch(r"([^<>=!≤≥]+)(>=|<=|==|!=|[<>=≤≥])([^<>=]+)", condition)
    if parts is None:
        raise InputError(
            f"--where {names.quoted(condition)} is not a condition. Write one such as 'delta>=2', in quotes."
        )
    if front.members and names.plain(parts[1]) == STRUCTURE:
        wanted = front.structures.index(names.resolve(parts[3].strip(" '\""), front.members, STRUCTURE))
        return _Test(condition, STRUCTURE, lambda column: _COMPARISONS[parts[2]](column, wanted))
    setup = front.setup_with(parts[1].strip())
    name, text = setup.mechanism.quantity(parts[1].strip()), parts[3].strip(" '\"")
    parameter = setup.mechanism.parameters.get(name)
    if parameter is not None and parameter.words:
        value = parameter.read(text, setup.length_unit)
    elif parameter is None and setup.mechanism.metrics[name].classes:
        value = read_classes(setup, name, text)[0]
    else:
        value = read_value(text, setup.mechanism.unit_of(name), setup.length_unit)
    return _Test(condition, name, lambda column: _COMPARISONS[parts[2]](column, value))


def _offer(front: Front, name: str, rows: Any) -> str:
    shown = [each[name] for row, each in enumerate(front.rows()) if row in rows]
    numbers = [value for value in shown if isinstance(value, float | int)]
    if numbers:
        return f"Among the designs left, {name} runs from {min(numbers):.7g} to {max(numbers):.7g}."
    return f"Among the designs left, {name} is {', '.join(sorted({str(value) for value in shown}))}."


def _choose(front: Front, rows: list[int], by: str) -> int:
    rule, _, quantity = by.partition(":")
    if not quantity and names.find(rule, [*front.designs[0].numbers, *front.designs[0].values]):
        raise InputError(f"--by needs a direction. Write --by min:{rule} or --by max:{rule}.")
    rule = names.resolve(rule, ("knee", "min", "max"), "--by rule")
    if rule == "knee":
        return front.knee(rows)
    if not quantity:
        raise InputError(f"--by {rule} needs a metric. Write --by {rule}:dynamics, for example.")
    values = front.column(front.setup_with(quantity).mechanism.quantity(quantity))[rows]
    if np.isnan(values).all():
        raise NoAnswerError(f"no design left on the front has a value of {quantity}. Choose by another metric.")
    return int(rows[np.nanargmin(values) if rule == "min" else np.nanargmax(values)])
