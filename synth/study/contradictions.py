"""Finds what a study asks for that no design can give."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence

from objectives.bounds import ORDERS, OVER_A_TURN, RANGES, ROCKING, ROTATING
from synth.errors import Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.study.goals import Limit
from synth.study.input_axis import InputAxis
from synth.study.space import Space


def find_contradictions(
    mechanism: Mechanism, space: Space, goals: Collection[str], limits: Sequence[Limit], mistakes: Mistakes
) -> None:
    goals = [name for name in goals if not mechanism.is_users(name)]  # nothing is known of the user's own
    least = {limit.name: limit.bound for limit in limits if limit.sign < 0 and not limit.classes}
    most = {limit.name: limit.bound for limit in limits if limit.sign > 0 and not limit.classes}
    possible = {name: span for name, span in RANGES.items() if name in goals} | space.ranges
    possible |= {name: (value, value) for name, value in space.fixed.items()}
    for name, (low, high) in possible.items():
        if least.get(name, -math.inf) > high or most.get(name, math.inf) < low:
            mistakes.add(
                f"constraints.{name}", f"it can only lie from {low:g} to {high:g}, so no design meets this. Relax it."
            )
    for smaller, larger in ORDERS:
        if smaller in goals and larger in goals and least.get(smaller, -math.inf) > most.get(larger, math.inf):
            mistakes.add(
                f"constraints.{smaller}", f"its min is above the max of {larger}, which it never exceeds. Relax one."
            )
    for name in goals:
        if lacking := name in mechanism.metrics and mechanism.lacks_for(name):
            mistakes.add(name, f"it needs {' and '.join(lacking)}. Give that under [machine].")
    rotating, rocking = ([name for name in group if name in goals] for group in (ROTATING, ROCKING))
    whole_turn = "input_to" not in (*space.searched, *space.fixed)
    sweep = space.fixed.get("input_to", math.inf) - space.fixed.get("input_from", 0.0)
    axis = InputAxis.of(mechanism, "", space.fixed, space.searched)
    for name in (name for name in OVER_A_TURN if name in goals):
        if axis.linear:
            mistakes.add(name, "it needs a whole turn of a crank, and this input is linear. Leave it out.")
        elif "input_from" not in space.searched and sweep < axis.cycle:
            whole = "turn of the input" if axis.cycle == 360 else f"cycle of the input, {axis.cycle:g}°"
            mistakes.add(name, f"it needs a whole {whole}. Leave it out, or leave out input_from and input_to.")
    if rotating and rocking and not axis.linear:
        mistakes.add(rocking[0], f"only a rocking output has it, and only a rotating one has {rotating[0]}. Keep one.")
    elif rocking and whole_turn and mechanism.has("regulated"):
        mistakes.add(
            rocking[0], f"the output of {mechanism.name} rotates, so it has no such metric. Use delta or dynamics."
        )
