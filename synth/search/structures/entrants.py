"""Structures in the race on exact metrics: their designs as genes, and which of them are worth their compiling."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from objectives.motion import Array
from synth.kernel.sketches.layout import SWEEP
from synth.mechanisms.structures.plan import Plan, most_points
from synth.mechanisms.structures.writing import Writing
from synth.search.population import Population, evenly_spread, extent, join
from synth.search.structures.brief import Brief
from synth.search.structures.finds import coded, decoded
from synth.search.structures.scout import Find
from synth.study.family import Family
from synth.study.solvers import TrialSweep
from synth.study.study import Study

Field = dict[Plan, Population]
"""Each structure's designs, in the genes of its own member."""

_SPARE_SWEEP = 0.1  # degrees, at each end
_STATIONS = 60


def genes_of(finds: Sequence[Find], member: Study, brief: Brief) -> Array:
    """Of finds of the member's structure. What a sketch does not say is set midway."""
    writing, space = Writing(finds[0].plan, brief.rules.output), member.space
    rows = [writing.values(find.sketch) for find in finds]
    values = {name: np.array([row[name] for row in rows]) for name in rows[0]}
    values["phase"] = values["input"] - brief.first_input
    for name, (low, high) in space.ranges.items():
        if name in values and member.setup.mechanism.unit_of(name) == "angle":
            values[name] = (values[name] - (low + high) / 2 + 180) % 360 + (low + high) / 2 - 180
    genes = space.encode(values, len(finds))
    if any(isinstance(solver, TrialSweep) for solver in space.solvers):
        sweep = np.degrees([find.sketch[-1, SWEEP] for find in finds])
        start = values["input"] + np.minimum(sweep, 0) - _SPARE_SWEEP
        genes[:, -2:] = np.column_stack([start % 360, np.abs(sweep) + 2 * _SPARE_SWEEP]) / 360
    return genes


def packed(family: Family, plan: Plan, designs: Population) -> Population:
    """Rows of one width for every structure: the plan, the number of genes, and those genes."""
    room, (count, dimension) = most_points(family.rules.links[-1]), designs.genes.shape
    padding = np.zeros((count, 3 * room + len(family.space.options) - dimension))
    genes = np.hstack([np.tile([*coded(plan, room), dimension], (count, 1)), designs.genes, padding])
    return Population(genes, designs.losses, designs.excess[:, :0], designs.violation)


def unpacked(family: Family, rows: Population) -> Field:
    start = 3 * most_points(family.rules.links[-1]) + 1
    codes, owners = np.unique(rows.genes[:, :start], axis=0, return_inverse=True)
    field = {}
    for number, code in enumerate(codes):
        own = rows[owners.ravel() == number]
        genes = own.genes[:, start : start + int(code[-1])]
        field[decoded(code[:-1])] = Population(genes, own.losses, own.excess, own.violation)
    return field


def by_contribution(field: Mapping[Plan, Population]) -> Iterator[Plan]:
    """Each next one brings those before it nearest to the front of all. Once they reach it, the next best follow."""
    plans, front = list(field), join(_without_genes(designs) for designs in field.values()).front()
    low, size = extent(front.losses)
    stations = (front.losses[evenly_spread(front.losses, _STATIONS)] - low) / size
    gaps = np.empty((len(plans), len(stations)))
    for row, designs in enumerate(field.values()):
        behind = np.clip(((designs.losses - low) / size)[:, None] - stations, 0, None).max(axis=2)
        behind = np.log1p(behind / 0.02)  # so that one station far behind does not outweigh the rest
        gaps[row] = np.where(designs.violation[:, None] > 0, 1e3 + designs.violation[:, None], behind).min(axis=0)
    reached, left = np.full(len(stations), np.inf), list(range(len(plans)))
    while left:
        together = np.minimum(gaps[left], reached).mean(axis=1)
        best = left.pop(np.lexsort((gaps[left].mean(axis=1), together))[0])
        reached = np.minimum(reached, gaps[best])
        yield plans[best]


def _without_genes(designs: Population) -> Population:
    return Population(designs.genes[:, :0], designs.losses, designs.excess[:, :0], designs.violation)
