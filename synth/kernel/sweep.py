"""The kernel's front door: questions about a batch of designs, asked with NumPy arrays."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from synth.kernel.compiled import compiled
from synth.kernel.extremes import find_extremes
from synth.kernel.mesh import ANGLE, FIRST_SIGNAL, SPARE, Indices, look, row_address
from synth.kernel.program import Array, Program
from synth.kernel.roots import find_roots

_COLUMNS = 2**15 + 72  # not a power of two, so that rows do not share cache sets
_per_thread = threading.local()


def workspace(program: Program) -> tuple[Array, Indices, Indices]:
    """Scratch arrays: nodes, their order, and lists of tasks. Untouched pages cost nothing."""
    space = getattr(_per_thread, "space", None)
    if space is None or len(space[0]) <= program.rows:
        nodes = np.zeros((max(program.rows + 1, 32), _COLUMNS))
        space = nodes, np.zeros(_COLUMNS, np.int64), np.zeros((3, 2 * _COLUMNS, 4), np.int64)
        _per_thread.space = space
    return space


def extremes(program: Program, constants: Array, starts: Array, stops: Array, wraps: Sequence[bool]) -> Array:
    """(signal, five findings, design). `wraps` marks the signals that are angles."""
    found = np.empty((len(starts), len(wraps), 5))
    flags = np.array(wraps, dtype=np.bool_)
    find_extremes(program.address, constants, starts, stops, flags, *workspace(program), found)
    return found.transpose(1, 2, 0)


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


def samples(program: Program, constants: Array, angles: Array) -> Array:
    """(signal, design, angle), for a row of angles a design."""
    found = np.empty((program.rows + 1 - FIRST_SIGNAL, *angles.shape))
    _sample(program.address, constants, angles, workspace(program)[0], found)
    return found


@compiled
def _sample(code: int, constants: Array, angles: Array, nodes: Array, found: Array) -> None:
    block = 64 * SPARE
    for design in range(angles.shape[0]):
        for first in range(0, angles.shape[1], block):
            count = min(block, angles.shape[1] - first)
            for i in range(count):
                nodes[ANGLE, i] = angles[design, first + i]
            look(code, row_address(constants, design), nodes, 0, count)
            for signal in range(found.shape[0]):
                for i in range(count):
                    found[signal, design, first + i] = nodes[FIRST_SIGNAL + signal, i]
