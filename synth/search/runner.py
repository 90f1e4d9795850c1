"""Runs a method's tasks: in parallel, repeatably, and saved as they finish.

A task is a pure function of its arguments and of a seed that depends only on the task's number.
So the number of workers changes nothing, and resuming is replaying with the saved results.
"""

from __future__ import annotations

import copy
from collections.abc import Callable, Sequence
from typing import Any, Protocol

import numpy as np

from objectives.motion import Array
from synth.parallel.workers import Workers
from synth.search.population import Population, evenly_spread, join
from synth.search.problem import Problem

Task = Callable[..., Population]
"""Called with the problem, a random generator, and the method's own arguments."""

_ARCHIVE = 2000


class Store(Protocol):
    def load(self, number: int) -> tuple[Population, int] | None: ...

    def save(self, number: int, population: Population, evaluations: int) -> None: ...


class Runner:
    """`best` is the front so far; `history` holds its losses after each task, by evaluations."""

    def __init__(
        self,
        problem: Problem,
        workers: Workers,
        store: Store | None = None,
        advance: Callable[[int], object] = lambda _: None,
    ) -> None:
        self.problem = problem
        self.evaluations = 0
        self.best: Population | None = None
        self.history: list[tuple[int, Array]] = []
        self.islands: list[Array] = []
        """The losses that each independent island found, if the method says."""
        self._workers, self._store, self._advance = workers, store, advance
        self._tasks_done = 0

    def stage(self, task: Task, arguments: Sequence[tuple[Any, ...]], record: bool = True) -> list[Population]:
        """Run the task once for each tuple of arguments. Without `record`, its rows are no designs for `best`."""
        numbers = range(self._tasks_done, self._tasks_done + len(arguments))
        self._tasks_done += len(arguments)
        saved = [self._store.load(number) if self._store else None for number in numbers]
        to_do = [(task, self.problem, n, a) for n, a, s in zip(numbers, arguments, saved, strict=True) if s is None]
        fresh = self._workers.map(_perform, to_do)
        results = []
        for number, found in zip(numbers, saved, strict=True):
            population, spent = found or next(fresh)
            if found is None and self._store:
                self._store.save(number, population, spent)
            self.evaluations += spent
            self._advance(spent)
            if record:
                self._record(population)
            results.append(population)
        next(fresh, None)  # let the pool finish in order, so that its workers are kept
        return results

    def _record(self, population: Population) -> None:
        front = join([self.best, population] if self.best else [population]).front()
        self.best = front[evenly_spread(front.losses, _ARCHIVE)]
        self.history.append((self.evaluations, self.best.usable.losses))


def _perform(task: Task, problem: Problem, number: int, arguments: tuple[Any, ...]) -> tuple[Population, int]:
    problem = copy.copy(problem)
    problem.evaluations = 0
    random = np.random.default_rng([problem.study.settings.seed, number])
    with np.errstate(all="ignore"):
        return task(problem, random, *arguments), problem.evaluations
