"""Adaptive Clenshaw-Curtis quadrature of a batch of NumPy functions, which may have corners and roots."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_FIRST_PANELS, _NODES = 12, 8
_TAIL = 2e-8  # of the whole integral, for each panel; its error is a small part of that
_MOST_HALVINGS = 18


def chebyshev_rule(count: int) -> tuple[Array, Array]:
    """Nodes in 0..1; and rows that give the mean and the two highest coefficients."""
    places = -np.cos(np.linspace(0, math.pi, count))
    coefficients = np.linalg.inv(np.cos(np.outer(np.arccos(places), np.arange(count))))
    means = np.array([1 / (1 - k * k) if k % 2 == 0 else 0.0 for k in range(count)])
    return (places[None] + 1) / 2, np.array([means @ coefficients, coefficients[-2], coefficients[-1]])


def integrate(function: Callable[[NDArray[np.intp], Array], Array], count: int) -> Array:
    """Over 0..1, for each of `count` designs. `function` takes a design and a row of places for each panel."""
    places, weights = chebyshev_rule(_NODES)
    designs = np.arange(count).repeat(_FIRST_PANELS)
    starts, width = np.tile(np.arange(_FIRST_PANELS) / _FIRST_PANELS, count), 1 / _FIRST_PANELS
    totals = np.zeros(count)
    for halvings in range(_MOST_HALVINGS, -1, -1):
        parts, *tails = width * (function(designs, starts[:, None] + width * places)[:, None] * weights).sum(axis=2).T
        size = np.abs(totals + np.bincount(designs, parts, count))[designs]
        rough = (np.abs(tails).sum(axis=0) > _TAIL * size + 1e-15 * width) & (halvings > 0)
        totals += np.bincount(designs[~rough], parts[~rough], count)
        if not rough.any():
            break
        width /= 2
        designs, starts = np.tile(designs[rough], 2), np.append(starts[rough], starts[rough] + width)
    return totals
