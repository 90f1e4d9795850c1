"""The fewest layers: the solver against trying every stacking, and its clashes against shapely."""

import itertools

import numpy as np
import pytest
import shapely

import synth
from synth.mechanisms.parts.clashes import _rivals, _rooms
from synth.mechanisms.parts.metrics import clashes_of, layout_of
from synth.mechanisms.parts.ordering import Plan
from synth.mechanisms.parts.stacking import best_stacking, verdict_on
from synth.scoring.motion import BatchMotion
from tests.mechanisms.machine_tools import design_of
from tests.mechanisms.parts_tools import poses_of, random_parts

slow = pytest.mark.slow


def works(plan, clashes, layers, layer_of, at_front):
    taken = {("tier", tier): {layer} for tier, layer in enumerate(layer_of)}
    for column, (tiers, hung) in enumerate(plan.columns):
        ends = [layer_of[tier] for tier in tiers]
        if len(set(ends)) < len(ends):
            return False
        ends += [layers if at_front[column] else -1] * hung
        taken["column", column] = set(range(min(ends), max(ends) + 1))
        taken["foot", column] = taken["column", column] & {-1, layers}
    return not any(taken[first] & taken[second] for first, second in (plan.rivals[clash] for clash in clashes))


def fewest_layers(plan, clashes):
    sides = list(itertools.product(*([False, True][: 1 + hung] for _, hung in plan.columns)))
    for layers in range(1, plan.tiers + 1):
        for layer_of in itertools.product(range(layers), repeat=plan.tiers):
            if any(works(plan, clashes, layers, layer_of, at_front) for at_front in sides):
                return layers
    return 0


@slow
def test_the_solver_finds_what_trying_every_stacking_does():
    random, seen = np.random.default_rng(0), set()
    for _ in range(40):
        pins = [(tuple(random.choice(4, 2, replace=False).tolist()), False) for _ in range(3)]
        columns = (*pins, *(((int(random.integers(4)),), True) for _ in range(2)))
        occupants = [*(("tier", k) for k in range(4)), *(("column", k) for k in range(5)), ("foot", 4)]
        plan = Plan(4, columns, tuple(_rivals(columns, occupants)))
        clashes = tuple(np.flatnonzero(random.random(len(plan.rivals)) < random.random()).tolist())
        layers, blamed = verdict_on(plan, clashes)
        assert layers == fewest_layers(plan, clashes)
        if layers:
            assert works(plan, clashes, layers, *best_stacking(plan, clashes, layers))
        else:
            assert not fewest_layers(plan, blamed) and fewest_layers(plan, blamed[1:])
        seen.add(layers)
    assert seen == {0, 2, 3, 4}


@pytest.mark.parametrize("name", ["slider-crank", pytest.param("shaper", marks=slow)])
def test_two_parts_clash_just_if_they_come_within_the_gap(name):
    bare, random, seen = design_of(name), np.random.default_rng(2), set()
    designs = (design_of(name, random_parts(bare, random, 0.15)) for _ in range(20))
    for design in itertools.islice((design for design in designs if design.feasible), 3):
        motion, (poses, _) = design.motion(), poses_of(design, 241)
        layout, clashes = motion.once(layout_of), motion.once(clashes_of)
        hulls = {}
        for occupant, ((body, core, radius),) in _rooms(layout).items():
            places = poses[body][0][:, None] + poses[body][1][:, None] * core[0]
            hulls[occupant] = shapely.convex_hull(shapely.multipoints(np.stack([places.real, places.imag], -1))), radius
        for rivals, depth in zip(clashes.plan.rivals, clashes.depth[0], strict=True):
            (first, own), (second, other) = (hulls[each] for each in rivals)
            spare = shapely.distance(first, second).min() - (own + other + layout.sizes.gap)[0]
            assert spare >= 0 if depth == 0 else spare < 0.02 * motion.constant("scale")[0]
            seen.add(depth == 0)
    assert seen == {False, True}


@slow
def test_the_grade_falls_all_the_way_to_a_buildable_design():
    design = design_of("regulated-slider-crank", {"parts.width": 10, "parts.pin": 2, "parts.gap": 0.5})
    widths = np.linspace(300, 3, 41)
    motion = BatchMotion.of(design.mechanism, design.values | {"parts.width": widths})
    grades = motion["interference"]
    assert grades[0] > 0 == grades[-1] and list(grades == 0) == list(motion["buildable"] == 1)
    assert (np.diff(grades) <= 0).all()


@slow
def test_a_search_follows_the_grade_into_a_small_buildable_corner():
    """Only the finest parts can be built, and the objective pulls the other way."""
    study = {
        "format": 1,
        "mechanism": "regulated-slider-crank",
        "parameters": design_of("regulated-slider-crank").dimensions,
        "parts": {"width": [3, 3000], "pin": 2, "gap": [0.1, 1000]},
        "objectives": {"moving_mass": "max"},
        "constraints": {"buildable": 1},
    }
    front = synth.run(study, out="run", jobs=1, evaluations=1500, seed=1)["front"]
    assert front["buildable"][0] == 1 and front["parts.width"][0] > 50
