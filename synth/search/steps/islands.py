"""Runs a library's algorithm as islands that trade their best designs between epochs.

An epoch starts from a population and returns one, so no library's state has to be saved.
"""

from __future__ import annotations

from synth.search.population import Population, join
from synth.search.runner import Runner, Task
from synth.search.steps.sampling import screen


def island_search(
    evolve: Task, runner: Runner, evaluations: int, size: int, epoch: int = 40, islands: int = 4
) -> Population:
    """`evolve` takes a population and a number of generations, at most `epoch`."""
    count = islands if evaluations >= 2 * epoch * size * islands else 1
    share = evaluations // count
    first = max(size, share // 10)
    peoples = runner.stage(screen, [(first, size)] * count)
    generations = (share - first) // size
    for done in range(0, generations, epoch):
        if count > 1 and 2 * done >= generations:  # each island first finds a basin of its own
            migrants = [people.fittest(size // 10 + 1) for people in peoples]
            peoples = [join([people, migrants[i - 1]]).fittest(size) for i, people in enumerate(peoples)]
        peoples = runner.stage(evolve, [(people, min(epoch, generations - done)) for people in peoples])
    return join(peoples)
