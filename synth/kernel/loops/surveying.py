"""One design's assemblies, its true mobility, how far its input can go, and its motion as a table."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from synth.kernel.compiling.compiled import compiled, helper
from synth.kernel.compiling.program import Array
from synth.kernel.loops import assembling, tabulating
from synth.kernel.loops.assembling import ROOM, Loop
from synth.kernel.loops.following import follow
from synth.kernel.loops.settling import CLOSED, FIRMLY, Closure, free_directions, gap_of, put, settle, take

MOBILITY, ASSEMBLIES, GAP, LOWEST, HIGHEST, REACH, RETURNS, CROSSED, FIRST_CROSSING = range(9)  # of a record
_MOST_NODES, _MOST_CROSSINGS = 4000, 32  # each way
_PLAIN_SPOT = 0.2371  # of the sweep: round angles are where loops fold


class Scratch(NamedTuple):
    found: Array
    records: Array
    """One for each assembly."""
    work: Array
    heading: Array
    ways: Array
    """(forward backward, node, variable)"""
    path: Array
    series: Array
    table: Array


def scratch(n: int) -> Scratch:
    return Scratch(
        found=np.empty((ROOM + 1, n + 2)),
        records=np.zeros((ROOM, FIRST_CROSSING + 2 * _MOST_CROSSINGS)),
        work=np.empty((2 * n + 14, n)),
        heading=np.empty((3, n)),
        ways=np.empty((2, _MOST_NODES, n)),
        path=np.empty((2 * _MOST_NODES + 1, n)),
        series=np.empty((n + 2, max(n, tabulating.NODES))),
        table=np.empty((tabulating.MOST_PANELS, tabulating.FIRST_COEFFICIENT + n * tabulating.TERMS)),
    )


@helper
def _begin(record: Array, mobility: int) -> None:
    record[MOBILITY], record[ASSEMBLIES], record[GAP], record[CROSSED] = mobility, 0.0, 0.0, 0.0
    record[LOWEST], record[HIGHEST], record[REACH], record[RETURNS] = math.nan, math.nan, 1.0, 1.0


@helper
def _one_way(closure: Closure, caution: float, pose: Array, way: int, record: Array, s: Scratch) -> int:
    """Along `s.heading[2]` if `way` is 0, and else against it."""
    for k in range(closure.variables):
        s.ways[way, 0, k], s.heading[0, k] = pose[k], s.heading[2, k] * (1 - 2 * way)
    crossings = record[FIRST_CROSSING + int(record[CROSSED]) :][:_MOST_CROSSINGS]
    count, crossed, gap = follow(closure, caution, s.ways[way], s.heading, crossings)
    for k in range(crossed):
        record[CROSSED] += abs(crossings[k] - pose[0]) < math.tau
    record[GAP] = max(record[GAP], gap)
    return count


@helper
def _lay_two_laps(forward: Array, count: int, again: Array, path: Array) -> int:
    """The turn that was followed, with the one before it."""
    while forward[count - 1, 0] >= again[0] - 1e-9:
        count -= 1
    for k in range(len(again)):
        for node in range(count):
            path[node, k], path[count + node, k] = forward[node, k] - (again[k] - forward[0, k]), forward[node, k]
        path[2 * count, k] = again[k]
    return 2 * count + 1


@helper
def _lay_both_ways(ways: Array, ahead: int, behind: int, shift: float, path: Array) -> int:
    for node in range(ahead + behind - 1):
        pose = ways[1, behind - 1 - node] if node < behind else ways[0, node - behind + 1]
        for k in range(len(pose)):
            path[node, k] = pose[k] - shift * (k == 0)
    return ahead + behind - 1


@helper
def _trace(
    closure: Closure, loop: Loop, caution: float, pose: Array, sweep: tuple[float, float], record: Array, s: Scratch
) -> int:
    """Follows one assembly. Returns the number of nodes in `s.path`."""
    n, (start, stop), again = closure.variables, sweep, s.work[2 * closure.variables + 6]
    put(closure, 0, pose, FIRMLY)
    settle(closure, 1, 0)
    free_directions(closure, 0, s.work)
    for k in range(n):
        s.heading[2, k] = s.work[n - 1, k] * math.copysign(1.0, s.work[n - 1, 0])
    ahead = _one_way(closure, caution, pose, 0, record, s)
    if s.ways[0, ahead - 1, 0] - pose[0] >= math.tau:
        tabulating.interpolate(s.ways[0], ahead, pose[0] + math.tau, again)
        put(closure, 0, again, FIRMLY)
        settle(closure, 1, assembling.STEPS)
        take(closure, 0, again)
        record[RETURNS], record[LOWEST], record[HIGHEST] = assembling.distance(loop, again, pose) < 1e-5, 0.0, math.tau
        if record[RETURNS]:
            count = _lay_two_laps(s.ways[0], ahead, again, s.path)
        else:
            count = _lay_both_ways(s.ways, ahead, _one_way(closure, caution, pose, 1, record, s), 0.0, s.path)
    else:
        behind = _one_way(closure, caution, pose, 1, record, s)
        lowest, highest = s.ways[1, behind - 1, 0], s.ways[0, ahead - 1, 0]
        turns_off = (lowest + highest - start - stop) / (2 * math.tau)
        shift = math.tau * math.floor(turns_off + 0.5001)  # a tie goes to the lower range
        count = _lay_both_ways(s.ways, ahead, behind, shift, s.path)
        record[LOWEST], record[HIGHEST] = lowest - shift, highest - shift
        missed = max(record[LOWEST] - start, 0.0) + max(stop - record[HIGHEST], 0.0)
        if stop - start > math.tau - 1e-12:
            missed = max(math.tau - (highest - lowest), 1e-9)
        record[REACH] = -missed / math.tau if missed else 1.0
    for k in range(int(record[CROSSED]) * (record[REACH] > 0)):
        if (record[FIRST_CROSSING + k] - start + 1e-4) % math.tau <= stop - start + 2e-4:
            record[REACH] = 0.0
    return count


@helper
def _locked(closure: Closure, loop: Loop, assemblies: int, start: float, stop: float, record: Array) -> None:
    _begin(record, 0)
    record[ASSEMBLIES] = assemblies
    for place in range(1, 5):
        assembling.settle_guesses(closure, loop, 0, start + (stop - start) * place / 5, 8)
        least = math.inf
        for lane in range(8):
            least = min(least, gap_of(closure, lane))
        record[GAP] = max(record[GAP], least)


@helper
def _standing(record: Array) -> float:
    """Those that complete the sweep come first; then those of one freedom, by how much of it they miss."""
    if record[MOBILITY] > 1:
        return float(10 + record[MOBILITY])
    return -1.0 if record[REACH] > 0 else math.floor(0.5 - 1e6 * record[REACH]) / 1e6


@compiled
def survey(
    closure: Closure, loop: Loop, caution: float, start: float, stop: float, branch: int, s: Scratch
) -> tuple[int, int]:
    """Returns this branch's row of `s.records`, and the panels of `s.table`: 0 if it cannot complete the sweep."""
    n, found, records = closure.variables, s.found, s.records
    count = assembling.assemblies_at(closure, loop, start + _PLAIN_SPOT * (stop - start), found)
    count = count or assembling.assemblies_elsewhere(closure, loop, found, s.work[2 * n + 6 :])
    single, freer = 0, 0
    for row in range(count):
        found[row, n] = freedoms = assembling.mobility(closure, loop, found[row], s.work)
        single += freedoms == 1
        freer = freedoms if freedoms > 1 and (freer == 0 or freedoms < freer) else freer
    traced = complete = nodes = 0
    for row in range(count):
        if found[row, n] == 1 and complete < branch:
            _begin(records[traced], 1)
            nodes = _trace(closure, loop, caution, found[row], (start, stop), records[traced], s)
            traced, complete = traced + 1, complete + (records[traced, REACH] > 0)
    if freer and complete < branch:
        _begin(records[traced], freer)
        traced += 1
    chosen = 0
    for row in range(traced):
        ahead = 0
        for other in range(traced):
            ahead += (_standing(records[other]), other) < (_standing(records[row]), row)
        chosen = row if ahead == min(branch, traced) - 1 else chosen
    record = records[chosen]
    if not traced or (record[REACH] < 0 and record[GAP] > 0.999 * CLOSED):  # a widening gap is no dead position
        _locked(closure, loop, count, start, stop, record)
        return chosen, 0
    record[ASSEMBLIES] = max(single, 1)
    if not (record[MOBILITY] == 1 and record[REACH] > 0):
        return chosen, 0
    panels = tabulating.tabulate(closure, s.path, nodes, start, stop, s.table, s.series)
    record[REACH] = record[REACH] if panels else 0.0
    return chosen, panels
