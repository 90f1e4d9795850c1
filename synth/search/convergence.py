"""How the front grew during a search."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import moocore
import numpy as np

from objectives.motion import Array
from synth.search.agreement import islands_reaching
from synth.search.population import evenly_spread, extent, proper

_LAST_SHARE = 0.2
_STILL_IMPROVING = 0.01
_NOTHING = 1e-8  # an error this small may still halve, to nobody's gain
_REFERENCE = 1.1
_NEAR = 0.02


def convergence(history: Sequence[tuple[int, Array]], islands: Sequence[Array] = ()) -> dict[str, Any]:
    """The hypervolume after each task, as a share of the last. With one objective, its best loss."""
    steps = [(spent, losses) for spent, losses in history if len(losses)]
    final = steps[-1][1]
    if final.shape[1] == 1:
        measure, values = "best", [float(losses.min()) for _, losses in steps]
    else:
        low, size = extent(final[proper(final)])
        volumes = [_volume((losses - low) / size) for _, losses in steps]
        measure, values = "hypervolume", [volume / (volumes[-1] or 1) for volume in volumes]
    spent = [count for count, _ in steps]
    earlier = [value for count, value in zip(spent, values, strict=True) if count <= (1.02 - _LAST_SHARE) * spent[-1]]
    noise = max(1e-6 * abs(values[0]), _NOTHING)
    settled = bool(earlier) and abs(values[-1] - earlier[-1]) <= max(_STILL_IMPROVING * abs(values[-1]), noise)
    settled |= measure == "best" and abs(values[-1]) < _NOTHING
    found = {"measure": measure, "evaluations": spent, "values": values, "still_improving": not settled}
    agreement = (
        {"islands": len(islands), "agreeing": islands_reaching(final, islands, _NEAR)} if len(islands) > 1 else {}
    )
    return found | agreement


def _volume(points: Array) -> float:
    if points.shape[1] > 4:  # the exact volume's cost soars with the objectives
        points = points[evenly_spread(points, 200 // points.shape[1])]
    return float(moocore.hypervolume(points, ref=np.full(points.shape[1], _REFERENCE)))
