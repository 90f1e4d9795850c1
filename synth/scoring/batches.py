"""Scores any number of designs in pieces that fit the cache, on as many cores as are given."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from objectives.motion import Array
from synth.errors import InputError
from synth.mechanisms.mechanism import Mechanism
from synth.parallel.workers import Workers
from synth.reading import limits
from synth.scoring.score import score

Columns = dict[str, NDArray[Any]]
_PIECE = 16384
_PIECE_MICROSECONDS = 2e5  # slow mechanisms get small pieces, to share out evenly and stop promptly


def score_many(mechanism: Mechanism, values: Mapping[str, Any], names: Sequence[str], workers: Workers) -> Columns:
    """The metrics, then "feasible", "reason" and "violation", in the shape the values broadcast to."""
    shape = _common_shape(values)
    count = math.prod(shape)
    columns: Columns = {n: np.empty(count, object if mechanism.metrics[n].classes else float) for n in names}
    columns |= {"feasible": np.empty(count, bool), "reason": np.empty(count, object), "violation": np.empty(count)}
    size = int(np.clip(_PIECE_MICROSECONDS / mechanism.cost(names), 16, _PIECE))
    starts = range(0, count, size)
    tasks = [(mechanism, {n: _Piece(v, shape, start, size) for n, v in values.items()}, names) for start in starts]
    for start, piece in zip(starts, workers.map(_score_piece, tasks, threads=True), strict=True):
        for name, column in columns.items():
            column[start : start + size] = piece[name]
    return {name: column.reshape(shape) for name, column in columns.items()}


class _Piece:
    """A stretch of a broadcast array, cut out only when it is used or sent to another machine."""

    def __init__(self, value: Any, shape: tuple[int, ...], start: int, size: int) -> None:
        self._value, self._shape, self._rows = value, shape, slice(start, start + size)

    def __array__(self, dtype: Any = None, copy: Any = None) -> Array:
        if np.size(self._value) == 1:
            return np.asarray(self._value, float).reshape(())
        whole = np.broadcast_to(self._value, self._shape)
        return np.asarray(whole[self._rows] if whole.ndim == 1 else whole.flat[self._rows], float)

    def __reduce__(self) -> Any:
        return np.asarray, (np.asarray(self),)


def _score_piece(mechanism: Mechanism, values: Mapping[str, Any], names: Sequence[str]) -> Columns:
    scores = score(mechanism, {name: np.asarray(value) for name, value in values.items()}, names)
    columns: Columns = {"feasible": scores.feasible, "reason": scores.reason(), "violation": scores.violation}
    for name, found in scores.metrics.items():
        classes = mechanism.metrics[name].classes
        columns[name] = np.array([*classes, ""], object)[np.nan_to_num(found, nan=-1).astype(int)] if classes else found
    return columns


def _common_shape(values: Mapping[str, Any]) -> tuple[int, ...]:
    shapes = {name: np.shape(value) for name, value in values.items() if np.ndim(value)}
    try:
        shape = np.broadcast_shapes(*shapes.values())
    except ValueError:
        listed = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"these arrays' shapes do not broadcast together: {listed}. Give them one length.") from None
    if math.prod(shape) > limits.DESIGNS:
        raise InputError(
            f"{math.prod(shape):,} designs are above the limit of {limits.DESIGNS:,}. Score them in parts."
        )
    return shape
