"""What to tell the designer of a planar linkage beside its numbers: the range to type, or the form that was meant."""

from __future__ import annotations

import math

import numpy as np

from objectives.motion import Signal
from synth.scoring.motion import BatchMotion

_SAME_SIDES = 1e-9
_SKETCHED_WITHIN = 0.02  # of the linkage's scale: less is the rounding of a sketch


def cure_for(motion: BatchMotion) -> str:
    """For one infeasible design; "" if its input's range is not at fault."""
    if not motion.mechanism.has("planar", "linkage") or not motion.stop[0] > motion.start[0]:
        return ""
    model = motion.mechanism.model
    lows = (motion.extremes(Signal(margin.channel)).low[0] for margin in model.margins)
    failed = next((margin.channel for margin, low in zip(model.margins, lows, strict=True) if not low > 2e-12), "")
    if not (failed.startswith("margin.reach.") or (failed.startswith("margin.") and model.moves(failed))):
        return ""
    forms = [f"if it is a parallelogram, {form}" for _, form in _parallelograms(motion)]
    return "; ".join([_range_to_type(motion), *forms])


def doubts_about_design(motion: BatchMotion) -> list[str]:
    """For one feasible design."""
    crossed = [
        f"the links have a parallelogram's lengths, but here they are crossed. For the parallelogram, {form}."
        for key, form in _parallelograms(motion)
        if motion.extremes(Signal(f"parallelogram.crossed.{key}")).high[0] > _SAME_SIDES
    ]
    return [*crossed, *_missed_sketches(motion)]


def _missed_sketches(motion: BatchMotion) -> list[str]:
    misses = {name.rpartition(".")[2]: motion.constant(name)[0] for name in motion.channels("sketch.miss.")}
    return [
        f"{point} starts {miss:.3g} away from its `at`, which does not lie on its guide or at its stroke's start. "
        "Correct `at`, or give length and near in its place."
        for point, miss in misses.items()
        if miss > _SKETCHED_WITHIN * motion.constant("scale")[0]
    ]


def _range_to_type(motion: BatchMotion) -> str:
    low, high = float(motion["input_lowest"][0]), float(motion["input_highest"][0])
    linear = motion.has("linear-input")
    if math.isnan(low) and math.isnan(high):
        return f"it cannot be assembled at any {'length of the stroke' if linear else 'angle'}, so change its lengths"
    if linear:  # an end that has no limit stays as it is
        stroke = motion.stop[0] - motion.start[0]
        low = float(np.nan_to_num(low, nan=min(motion.start[0], high - stroke)))
        high = float(np.nan_to_num(high, nan=max(motion.stop[0], low + stroke)))
    decimals = max(3 - math.floor(math.log10(high - low)), 0)
    step = 10.0**-decimals
    first, last = (
        f"{count * step:.{decimals}f}" for count in (math.floor(low / step + 1.1), math.ceil(high / step - 1.1))
    )
    if linear:
        return f"the longest stroke that it can make is stroke = [{first}, {last}]"
    reach = f"from {round(low, 3) + 0:g}° to {round(high, 3) + 0:g}°"
    # In the mechanism file, input_from would also move the place at which its sketch is read.
    where = " to the command or the study, not to the mechanism file" if motion.has("sketched") else ""
    return f"the input moves only {reach}, so add input_from={first} input_to={last}{where}"


def _parallelograms(motion: BatchMotion) -> list[tuple[str, str]]:
    """For each dyad that has a parallelogram's sides: its key, and how to write it as one."""
    found = []
    for channel in motion.channels("parallelogram.sides."):
        if motion.extremes(Signal(channel)).low[0] < _SAME_SIDES:
            key = channel.removeprefix("parallelogram.sides.")
            point, *others = key.split(".")
            corners = ", ".join(f'"{name}"' for name in others)
            found.append((key, f"write {point} = {{ parallelogram = [{corners}] }} in a mechanism file"))
    return found
