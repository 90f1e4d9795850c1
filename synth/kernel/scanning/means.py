"""The mean of a magnitude over the input, by adaptive Clenshaw-Curtis quadrature.

The signals are squares, which stay smooth where their root has a corner. A panel is halved until
its highest Chebyshev coefficients are negligible; its ends are nodes, so no corner hides beside them.
"""

from __future__ import annotations

import math

import numpy as np

from synth.kernel.compiling.compiled import compiled, inlined
from synth.kernel.compiling.lanes import greater, load, magnitude, square_root, store, total
from synth.kernel.compiling.machine_code import WIDTH
from synth.kernel.compiling.program import Array
from synth.kernel.scanning.mesh import ANGLE, FIRST_SIGNAL, NARROWNESS, look, row_address

_NODES = 2 * WIDTH
_FIRST_PANELS = 4
_TAIL = 2e-8  # of the mean; the integral's error is a small part of that
_MOST_PANELS = 1500


def _chebyshev_rule(count: int) -> tuple[Array, Array]:
    """Nodes in 0..1; and rows that give the mean and the two highest coefficients."""
    places = -np.cos(np.linspace(0, math.pi, count))
    coefficients = np.linalg.inv(np.cos(np.outer(np.arccos(places), np.arange(count))))
    means = np.array([1 / (1 - k * k) if k % 2 == 0 else 0.0 for k in range(count)])
    return (places[None] + 1) / 2, np.array([means @ coefficients, coefficients[-2], coefficients[-1]])


_PLACES, _WEIGHTS = _chebyshev_rule(_NODES)


@compiled
def find_means(
    code: int, constants: Array, starts: Array, stops: Array, nodes: Array, work: Array, means: Array
) -> None:
    """`work` has four rows: the waiting panels' starts and widths, a panel's means, and the signals' sizes."""
    for design in range(len(starts)):
        length = stops[design] - starts[design]
        for signal in range(means.shape[1]):
            means[design, signal] = 0.0 if length > 0 else math.nan
            work[3, signal] = 0.0
        waiting = _FIRST_PANELS if length > 0 else 0
        for panel in range(waiting):
            work[0, panel], work[1, panel] = starts[design] + length * panel / _FIRST_PANELS, length / _FIRST_PANELS
        done = 0
        while waiting:
            waiting, done = waiting - 1, done + 1
            start, width = work[0, waiting], work[1, waiting]
            for i in range(0, _NODES, WIDTH):
                store(nodes, ANGLE, i, start + width * load(_PLACES, 0, i))
            look(code, row_address(constants, design), nodes, 0, _NODES)
            if _is_rough(nodes, width, length, work, means.shape[1]) and done < _MOST_PANELS and width > 1e-13:
                work[1, waiting] = work[1, waiting + 1] = width / 2
                work[0, waiting + 1] = start + width / 2
                waiting += 2
            else:
                for signal in range(means.shape[1]):
                    means[design, signal] += work[2, signal] * width / length


@inlined
def _is_rough(nodes: Array, width: float, length: float, work: Array, signals: int) -> bool:
    rough = (greater(load(nodes, NARROWNESS, 0), load(nodes, NARROWNESS, WIDTH)) * (width * width) > 16.0) != 0
    for signal in range(signals):
        first = square_root(magnitude(load(nodes, FIRST_SIGNAL + signal, 0)))
        second = square_root(magnitude(load(nodes, FIRST_SIGNAL + signal, WIDTH)))
        mean = total(first * load(_WEIGHTS, 0, 0) + second * load(_WEIGHTS, 0, WIDTH))
        second_last = total(first * load(_WEIGHTS, 1, 0) + second * load(_WEIGHTS, 1, WIDTH))
        last = total(first * load(_WEIGHTS, 2, 0) + second * load(_WEIGHTS, 2, WIDTH))
        work[2, signal] = mean
        if not rough:  # a panel that misses a peak's shape may overstate it
            work[3, signal] = max(work[3, signal], mean * width / length)
        rough |= (
            abs(second_last) + abs(last) > _TAIL * max(mean, work[3, signal])
            and abs(last) * width > 1e-12 * work[3, signal]
        )
    return bool(rough)
