"""Each way to write a point, on random designs, against a second method."""

import re
from pathlib import Path

import numpy as np
import pytest

import synth
from tests.mechanisms.planar_tools import FOUR_BAR, meet, places, written
from tests.second_method import greatest

ORIGIN = "O = { fixed = [0, 0] }\n"
FRAME = ORIGIN + "Q = { fixed = [100, 0] }\n"
TURN = np.linspace(0, 2 * np.pi, 37)
PLANET = ORIGIN + 'A = { crank = "O", length = 50 }\nB = { crank = "A", length = "arm", ratio = "ratio" }'


def test_speeds_are_taken_over_the_whole_cycle_of_the_gears():
    random = np.random.default_rng(0)
    teeth, others = np.array([(3, 2), (-5, 3), (1, 7), (-1, 1), (41, 4), (2, 5), (1, 1), (0, 1), (-2, 3), (37, 36)]).T
    ratios, arms = teeth / others, random.choice([10, 20, 30, 80, 120], len(teeth))
    file = written(PLANET, 'output = { angle = ["O", "B"] }', arm=10, ratio=2)
    found = synth.evaluate(file, ratio=ratios, arm=arms)
    assert found["feasible"].all() and found["input_highest"] == pytest.approx(360 * others)
    for row, (ratio, arm) in enumerate(zip(ratios, arms, strict=True)):

        def rates(phi, ratio=ratio, arm=arm):
            b, v, a = (1j**k * (50 * np.exp(1j * phi) + arm * ratio**k * np.exp(1j * ratio * phi)) for k in range(3))
            return (v / b).imag, (a / b - (v / b) ** 2).imag

        mean = ratio if arm > 50 else 1
        assert found["turns"][row] == pytest.approx(mean, abs=1e-9)
        if mean:
            swing = abs((50 + arm * ratio) / (50 + arm) - (50 - arm * ratio) / (50 - arm))
            peak, _ = greatest(lambda phi: abs(rates(phi)[1]), stop=2 * np.pi * others[row], steps=20_000)
            assert (found["delta"][row], found["dynamics"][row]) == pytest.approx(
                (swing / abs(mean), peak / mean**2), rel=1e-7, abs=1e-9
            )
    assert "gear ratios" in synth.analyse(file, ratio=2**0.5)["reason"]


@pytest.mark.parametrize("timed", [False, True])
def test_a_path_may_take_several_turns(timed):
    angles = np.linspace(20, 1000, 15)
    path = 50 * np.exp(1j * np.radians(angles)) + 20 * np.exp(-2j / 3 * np.radians(angles))
    columns = np.column_stack([path.real, path.imag, angles][: 2 + timed])
    np.savetxt("p.csv", columns, delimiter=",", header="x,y" + ",input_angle" * timed, comments="")
    written(PLANET.replace('"ratio" }', '"-2/3" }'), arm=20)
    Path("d.toml").write_text('mechanism = "m.toml"\nparameters = { arm = 20 }\ntarget = { path = "p.csv" }')
    found = synth.analyse("d.toml")["metrics"]
    assert found["path_error_max"] < 1e-6
    assert timed or found["path_sweep"] == pytest.approx(980)


def test_a_driven_slider_works_an_elliptic_trammel():
    points = 'S = { slider = { through = [0, 0] }, stroke = ["first", "last"] }\n'
    points += 'B = { dyad = "RRP", from = "S", length = 100, guide = { through = [0, 0], angle = 90 } }'
    file, random = written(points, 'output = { slide = "B" }', first=0, last=50), np.random.default_rng(1)
    first, last = random.uniform(-90, -1, 40), random.uniform(1, 130, 40)
    found, far = synth.evaluate(file, first=first, last=last), np.maximum(-first, last)
    fits = far < 100
    assert found["feasible"].tolist() == fits.tolist()
    assert found["dead_margin"] == pytest.approx(1 - (far / 100) ** 2)
    assert found["stroke"][fits] == pytest.approx(100 - np.sqrt(100**2 - far[fits] ** 2))
    assert found["peak_velocity"][fits] == pytest.approx(far[fits] / np.sqrt(100**2 - far[fits] ** 2))
    assert found["input_lowest"] == pytest.approx(-100) and found["input_highest"] == pytest.approx(100)
    assert "stroke" in synth.analyse(file, first=60)["reason"]


def test_a_cylinder_has_a_graded_margin_and_is_told_its_stroke():
    points = FRAME + 'B = { cylinder = "Q", stroke = ["first", "last"], pivot = "O", length = "lug" }'
    file, random = written(points, first=80, last=120, lug=60), np.random.default_rng(2)
    first, last, lug = random.uniform([20, 110, 30], [100, 200, 90], (30, 3)).T
    lengths = np.linspace(first, last, 5001)
    margin = (1 - ((lengths**2 + lug**2 - 100**2) / (2 * lengths * lug)) ** 2).min(axis=0)
    assert synth.evaluate(file, first=first, last=last, lug=lug)["dead_margin"] == pytest.approx(margin, abs=1e-6)
    low, high = re.search(r"stroke = \[(.*), (.*)\]", synth.analyse(file, last=500)["reason"]).groups()
    assert (float(low), float(high)) == pytest.approx((40, 160), abs=0.2)
    assert synth.analyse(file, first=low, last=high)["feasible"]


def test_points_ride_on_a_cylinders_barrel_and_piston():
    points = FRAME + 'B = { cylinder = "Q", stroke = [80, 120], pivot = "O", length = 60 }\n'
    file = written(points + 'C = { on = ["Q", "B"], along = 30 }\nD = { on = ["B", "Q"], along = 10 }')
    bodies, lengths = synth.list(file)["bodies"], np.linspace(80, 120, 9)
    assert {name: each["points"] for name, each in bodies.items() if name != "frame"} == {
        "OB": ["O", "B"],
        "QB": ["Q", "C"],
        "B": ["B", "D"],
    }
    axis = (meet(100, 0, lengths, 60) - 100) / lengths
    assert places(file, "CD", lengths)[:, 0] == pytest.approx(100 + axis * np.array([30 + 0 * lengths, lengths - 10]))


@pytest.mark.parametrize("start", [0, 70])
def test_a_sketch_gives_lengths_and_branches_at_the_files_own_start(start):
    points = (
        FRAME + 'A = { crank = "O", at = ["ax", "ay"] }\nB = { dyad = "RRR", from = ["A", "Q"], at = ["bx", "by"] }\n'
    )
    points += 'C = { on = ["A", "B"], at = [40, 50] }\n'
    points += 'R = { dyad = "RRP", from = "C", guide = { angle = 10 }, at = [-90, 9] }'
    file = written(points, ax=1, ay=1, bx=50, by=50, input_from=start)
    ax, ay, bx, by = np.random.default_rng(3).uniform([-20, -20, 0, -90], [20, 20, 150, 90], (30, 4)).T[..., None]
    a, b = ax + 1j * ay, bx + 1j * by
    given = {"ax": ax[:, 0], "ay": ay[:, 0], "bx": bx[:, 0], "by": by[:, 0], "input_from": 100}
    found = places(file, "ABCR", np.radians(start) + TURN, **given)
    assert found[..., 0] == pytest.approx(np.array([a, b, 0 * a + 40 + 50j, 0 * a - 90 + 9j])[..., 0])
    expected = meet(a * np.exp(1j * TURN), 100, abs(b - a), abs(b - 100), np.sign(((b - a) / (100 - a)).imag))
    assert found[1] == pytest.approx(expected, nan_ok=True)


@pytest.mark.parametrize(("coupler", "rocker", "read_at"), [(110, 70, 0), (140, 40, 120)])
def test_near_takes_the_nearer_assembly_where_there_is_one(coupler, rocker, read_at):
    file = written(FOUR_BAR.replace("[110, 70]", f'[{coupler}, {rocker}], near = ["x", "y"]'), x=0, y=0)
    x, y = np.random.default_rng(4).uniform(-100, 100, (2, 60))
    both = [meet(30 * np.exp(1j * np.radians(read_at)), 100, coupler, rocker, side) for side in (1, -1)]
    nearer = np.where(abs(both[0] - x - 1j * y) < abs(both[1] - x - 1j * y), *both)
    assert places(file, "B", np.radians([read_at]), x=x, y=y, input_from=120)[0, :, 0] == pytest.approx(nearer)


def test_a_plate_by_its_sides_is_the_plate_by_along_and_across():
    sides = 'C = { dyad = "RRR", from = ["B", "A"], lengths = ["hypot(110 - x, y)", "hypot(x, y)"], branch = -1 }\n'
    file = written(FOUR_BAR + sides + 'D = { on = ["A", "B"], along = "x", across = "y" }', x=1, y=1)
    x, y = np.random.default_rng(5).uniform([-100, 0], [200, 90], (20, 2)).T
    by_sides, carried = places(file, "CD", TURN, x=x, y=y * (np.arange(20) > 4))
    assert by_sides == pytest.approx(carried, abs=1e-9)


def test_twin_cranks_carry_a_rod_that_may_not_stretch():
    points = FRAME + 'A = { crank = "O", length = 30 }\nB = { crank = "Q", length = "second" }\n'
    file = written(points + 'M = { on = ["A", "B"], along = 40, across = 5 }', second=30)
    described = synth.list(file)
    assert described["bodies"]["AB"] == {"kind": "bar", "points": ["A", "B", "M"]}
    assert described["pins"]["A"] == ["OA", "AB"] and described["pins"]["B"] == ["QB", "AB"]
    assert places(file, "M", TURN)[0, 0] == pytest.approx(40 + 5j + 30 * np.exp(1j * TURN))
    assert "the rod AB would have to stretch" in synth.analyse(file, second=31)["reason"]


def test_a_slider_follows_a_moving_guide():
    file = written(FOUR_BAR + 'R = { dyad = "RRP", from = "O", length = 150, guide = ["Q", "B"] }')
    along = (meet(30 * np.exp(1j * TURN), 100, 110, 70) - 100) / 70
    expected = 100 + along * (np.sqrt(150**2 - (100 * along.imag) ** 2) - 100 * along.real)
    assert places(file, "R", TURN)[0, 0] == pytest.approx(expected)
    assert synth.list(file)["guides"] == {"R": "QB"}
