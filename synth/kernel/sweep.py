"""The kernel's front door: questions about a batch of designs, asked with NumPy arrays."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from synth.kernel.compiling.compiled import compiled
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array, Program
from synth.kernel.fitting.curve import Flags, Points
from synth.kernel.fitting.matching import find_passing_angles
from synth.kernel.fitting.placing import STATIONS, find_poses
from synth.kernel.scanning.cells import NODES, Cells, fill_cells
from synth.kernel.scanning.extremes import AT_HIGH, AT_LOW, HIGH, INTEGRAL, LOW, find_extremes
from synth.kernel.scanning.means import find_means
from synth.kernel.scanning.mesh import ANGLE, FINE, FIRST_SIGNAL, NARROWNESS, Indices, look, row_address
from synth.kernel.scanning.roots import find_roots
from synth.kernel.solids.overlaps import find_overlaps

_COLUMNS = 2**15 + 72  # not a power of two, so that rows do not share cache sets
_EXTENTS = (0.1, 0.18, 0.28, 0.4, 0.55, 0.72, 0.88)  # shares of the curve that an open path may cover
_SCOUTS = 10
_per_thread = threading.local()


def workspace(program: Program) -> tuple[Array, Indices, Indices]:
    """Scratch arrays: nodes, their order, and lists of tasks. Untouched pages cost nothing."""
    space = getattr(_per_thread, "space", None)
    if space is None or len(space[0]) < NARROWNESS + program.rows:
        nodes = np.zeros((max(NARROWNESS + program.rows, 32), _COLUMNS))
        space = nodes, np.zeros(_COLUMNS, np.int64), np.zeros((3, 16 * _COLUMNS, 4), np.int64)
        _per_thread.space = space
    return space


def extremes(
    program: Program, constants: Array, starts: Array, stops: Array, wraps: Sequence[bool], least_nodes: int = WIDTH
) -> Array:
    """(signal, five findings, design). `wraps` marks the signals that are angles."""
    best, found = np.empty((len(wraps), 5)), np.empty((len(wraps), 5, len(starts)))
    flags = np.array(wraps, dtype=np.bool_)
    find_extremes(program.address, constants, starts, stops, flags, least_nodes, *workspace(program), best, found)
    return found


def piecewise_extremes(
    program: Program, constants: Array, starts: Array, stops: Array, breaks: Array, wraps: Sequence[bool]
) -> Array:
    """Like `extremes`, for signals that are smooth only between each design's row of rising breaks."""
    ends = np.vstack([starts, np.clip(breaks.T, starts, stops), stops])
    best = np.full((len(wraps), 5, len(starts)), np.nan)
    begun = np.zeros(len(starts), bool)
    for first, last in zip(ends, ends[1:], strict=False):
        real, hair = last > first, 4e-15 * np.abs(last)  # stay on this piece's side of each break
        if real.any():
            found = extremes(program, constants, np.where(real, first + hair, np.nan), last - hair, wraps, FINE)
            for end, at, sign in ((LOW, AT_LOW, -1), (HIGH, AT_HIGH, 1)):
                better = real & (~begun | np.isnan(found[:, end]) | (sign * found[:, end] > sign * best[:, end]))
                best[:, [end, at]] = np.where(better[:, None], found[:, [end, at]], best[:, [end, at]])
            best[:, INTEGRAL] = np.where(
                real, found[:, INTEGRAL] + np.where(begun, best[:, INTEGRAL], 0), best[:, INTEGRAL]
            )
            begun |= real
    return best


def roots(program: Program, constants: Array, starts: Array, stops: Array, levels: Array, wraps: bool) -> Array:
    """(design, level, crossing), padded with NaN."""
    room = 4
    while True:
        found, totals = np.full((*levels.shape, room), np.nan), np.zeros(levels.shape, np.int64)
        find_roots(program.address, constants, starts, stops, levels, wraps, *workspace(program), found, totals)
        most = int(totals.max(initial=1))
        if most <= room:
            return found[:, :, :most]
        room = most


def mean_roots(program: Program, constants: Array, starts: Array, stops: Array) -> Array:
    """(signal, design): the mean of each signal's square root."""
    means = np.empty((len(starts), NARROWNESS + program.rows - FIRST_SIGNAL))
    find_means(program.address, constants, starts, stops, workspace(program)[0], np.empty((4, 128)), means)
    return means.T


def cells(program: Program, constants: Array, starts: Array, stops: Array, parts: int) -> Cells:
    """Each cell of the mesh is cut into `parts` or more. A design whose motion is singular has none."""
    signals, room = NARROWNESS + program.rows - FIRST_SIGNAL, parts * (48 * len(starts) + 256)
    designs, edges, samples = np.empty(room, np.int64), np.empty((2, room)), np.empty((signals, NODES * room))
    done = used = 0
    while True:
        arrays = *workspace(program)[:2], designs, edges[0], edges[1], samples
        done, used = fill_cells(program.address, constants, starts, stops, parts, *arrays, done, used)
        if done == len(starts):
            return Cells(designs[:used], edges[1, :used], samples.reshape(signals, -1, NODES)[:, :used], len(starts))
        designs, edges, samples = np.tile(designs, 2), np.tile(edges, 2), np.tile(samples, 2)


def overlaps(
    program: Program,
    constants: Array,
    starts: Array,
    stops: Array,
    bodies: Sequence[int],
    cores: Sequence[Points],
    pairs: Indices,
    needs: Array,
) -> Array:
    """(depth or input, design, pair). `cores` has a (design, point) table for each shape."""
    firsts, found = np.cumsum([0, *(core.shape[1] for core in cores)]), np.full((2, *needs.shape), np.nan)
    shapes = np.array(bodies, np.int64), firsts.astype(np.int64), np.ascontiguousarray(np.hstack(cores))
    find_overlaps(program.address, constants, starts, stops, *shapes, pairs, needs, *workspace(program)[:2], found)
    return found


def passing_angles(
    program: Program, constants: Array, starts: Array, stops: Array, closed: Flags, points: Points
) -> Array:
    """(design, point), for a row of complex points a design. A `closed` curve ends where it began."""
    angles = np.empty(points.shape)
    find_passing_angles(program.address, constants, starts, stops, closed, points, *workspace(program)[:2], angles)
    return angles


def best_poses(
    program: Program,
    constants: Array,
    starts: Array,
    stops: Array,
    closed: Flags,
    points: Points,
    timing: Array | None,
    low: Array,
    high: Array,
) -> Array:
    along = np.append(0, np.cumsum(np.abs(np.diff(points))))
    if_closed = along[-1] / (along[-1] + abs(points[-1] - points[0]))
    spreads = np.rint(np.outer([if_closed, *_EXTENTS], along / along[-1]) * STATIONS).astype(np.int64)
    scouts = np.unique(np.linspace(0, len(points) - 1, _SCOUTS).round().astype(np.int64))
    poses = np.clip([0.0, 0.0, 0.0, 1.0], low, high)
    timing = np.empty((len(starts), 0)) if timing is None else timing
    find_poses(
        program.address,
        constants,
        starts,
        stops,
        closed,
        points,
        timing,
        scouts,
        spreads,
        low,
        high,
        *workspace(program)[:2],
        poses,
    )
    return poses


def samples(program: Program, constants: Array, angles: Array) -> Array:
    """(signal, design, angle), for a row of angles a design."""
    found = np.empty((NARROWNESS + program.rows - FIRST_SIGNAL, *angles.shape))
    _sample(program.address, constants, angles, workspace(program)[0], found)
    return found


@compiled
def _sample(code: int, constants: Array, angles: Array, nodes: Array, found: Array) -> None:
    block = 512
    for design in range(angles.shape[0]):
        for first in range(0, angles.shape[1], block):
            count = min(block, angles.shape[1] - first)
            for i in range(count):
                nodes[ANGLE, i] = angles[design, first + i]
            look(code, row_address(constants, design), nodes, 0, count)
            for signal in range(found.shape[0]):
                for i in range(count):
                    found[signal, design, first + i] = nodes[FIRST_SIGNAL + signal, i]
