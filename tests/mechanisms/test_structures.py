"""Generated structures: their counts, their one standard order, and their mechanism files."""

import itertools
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.kernel.sketches.layout import RRR
from synth.mechanisms.structures.listing import chains, plans
from synth.mechanisms.structures.plan import DRIVER, FRAME, Plan, Step, settled
from synth.mechanisms.structures.writing import Writing, with_defaults


def test_the_counts_are_the_published_ones():
    assert [len(chains(links, False)) for links in (4, 6, 8, 10)] == [1, 6, 69, 1283]


def body_graph(plan):
    """The least adjacency of its bodies over all numberings that keep the frame, the crank and the traced body."""
    traced = plan.steps[-1][1:]
    others = [body for body in plan.bodies if body not in (FRAME, DRIVER, traced)]
    joined = [(a, b) for a, b in itertools.combinations(plan.bodies, 2) if set(plan.bodies[a]) & set(plan.bodies[b])]
    orders = ([FRAME, DRIVER, traced, *order] for order in itertools.permutations(others))
    return min(tuple(sorted(tuple(sorted(map(order.index, pair))) for pair in joined)) for order in orders)


@pytest.mark.parametrize("links", [6, 8])
def test_no_structure_is_listed_twice(links):
    listed = plans(links, False, "path")
    assert len({body_graph(plan) for plan in listed}) == len({plan.name for plan in listed}) == len(listed)


def test_the_six_bars_with_a_rocking_output_are_watts_and_stephensons():
    pins = [sorted(len(points) for body, points in plan.bodies.items()) for plan in plans(6, False, "rocking")]
    assert pins == [[2, 2, 2, 2, 3, 3]] * 2


def test_any_numbering_settles_to_the_same_plan():
    random = np.random.default_rng(1)
    for plan in plans(8, True, "path")[::7]:
        new = np.append(0, 1 + random.permutation(len(plan.steps) - 1)).tolist()
        steps = [None] * len(new)
        for old, step in enumerate(plan.steps):
            ends = [new[end] for end in step.parents]
            steps[new[old]] = Step(step.kind, *(ends[::-1] if step.kind == RRR else ends))
        assert settled(steps, [new[-1]])[0] == plan and Plan.links_in(plan.name) == 8


@pytest.mark.parametrize(("output", "number"), [("path", 5), ("path", 40), ("sliding", 3), ("regulated", 2)])
def test_a_written_file_gives_back_its_sketch(output, number):
    plan, random = plans(6, True, output)[number], np.random.default_rng(number)
    writing, sketch = Writing(plan, output), random.uniform(-100, 100, (len(plan.steps) + 1, 3))
    values = {name: float(value) for name, value in writing.values(sketch).items()}
    values |= {"input_from": values["input"], "input_to": values["input"] + 1e-3}
    Path("m.toml").write_text(with_defaults(writing.text(), values), "utf-8")
    motion, design = synth.motion("m.toml", at=values["input"]), synth.analyse("m.toml")
    drawn = {name: row[:2] for name, row in zip(writing.names, sketch, strict=False) if f"{name}.x" in motion}
    assert len(drawn) >= 2 and design["metrics"]["links"] == 6
    for name, place in drawn.items():
        assert [motion[f"{name}.x"], motion[f"{name}.y"]] == pytest.approx(place, abs=1e-7), name


def test_the_total_length_counts_a_point_as_two_bars():
    bars = {"crank": 30, "coupler": 110, "rocker": 80, "frame": 100}
    plain = synth.analyse("four-bar", bars)["metrics"]
    assert (plain["links"], plain["total_length"]) == (4, pytest.approx(220))
    with_point = synth.analyse("four-bar", bars, point_along=30, point_across=40)["metrics"]
    assert with_point["total_length"] == pytest.approx(220 + 50 + np.hypot(80, 40))
    slider = synth.analyse("slider-crank", crank=30, rod=100)["metrics"]
    assert (slider["links"], slider["total_length"]) == (4, pytest.approx(130))
