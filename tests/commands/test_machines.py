"""Machines as their users meet them: in studies, tables and stored folders, and with mistakes."""

import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.errors import InputError

SLIDER = {"crank": 50, "rod": 200}
STUDY = 'format = 1\nmechanism = "slider-crank"\n[parameters]\ncrank = 50\nrod = [100, 300]\n'
LEAST_SIZE = '\n[objectives]\nsize = "min"\n'


@pytest.mark.slow
def test_counterweights_reach_the_balance_of_berkof_and_lowen():
    front = synth.run("balanced-four-bar", out="out", evaluations=30_000, jobs=1)["front"]
    row = {name: column[0] for name, column in front.items()}

    def moment(body):
        own = complex(row[f"{body}.centre_along"], row.get(f"{body}.centre_across", 0)) * row[f"{body}.mass"]
        return own + complex(row[f"{body}.added_along"], row[f"{body}.added_across"]) * row[f"{body}.added_mass"]

    at_b = row["AB.mass"] * complex(row["AB.centre_along"], row["AB.centre_across"]) / row["coupler"]
    assert row["shaking_force"] < 1e-3 and row["joint_force"] > 1.3 * front["joint_force"].min()
    assert moment("OA") == pytest.approx(-(row["AB.mass"] - at_b) * row["crank"], rel=1e-4)
    assert moment("QB") == pytest.approx(-at_b * row["rocker"], rel=1e-4)


@pytest.mark.slow
def test_a_copied_press_runs_and_its_folder_works_anywhere():
    study = synth.new("press", "mine/press.toml")
    front = synth.run(study, out="first", evaluations=1000, jobs=1)["front"]
    shutil.rmtree("mine")
    shutil.move("first", "moved")
    again = synth.run("moved", out="second", jobs=1)["front"]
    assert np.array_equal(again["power"], front["power"])
    picked = synth.pick("moved", where="machine.speed>=60rpm", by="min:machine.speed", round=1)
    values, metrics = picked["parameters"], picked["metrics"]
    assert values["machine.speed"] >= 2 * np.pi and values["rod"] % 1 == 0 and metrics["input_fluctuation"] <= 0.1
    angle = np.radians(np.linspace(300, 340, 4001))
    ram = 0.05 * np.cos(angle) + np.sqrt((values["rod"] / 1000) ** 2 - (0.05 * np.sin(angle)) ** 2)
    force = np.interp(np.degrees(angle[1:] + angle[:-1]) / 2, [300, 325], [0, 1e5])
    assert metrics["power"] == pytest.approx(force @ np.diff(ram) * values["machine.speed"] / (2 * np.pi), rel=1e-5)


@pytest.mark.slow
def test_workers_give_the_same_front_and_a_sheet_keeps_its_table():
    one, two = (synth.run("press", out=f"by{jobs}", evaluations=20_000, jobs=jobs)["front"] for jobs in (1, 2))
    assert np.array_equal(one["power"], two["power"])
    picked = synth.pick("by1", out="sheet")
    shutil.rmtree("by1")
    assert synth.analyse("sheet")["metrics"] == picked["metrics"]


def test_columns_carry_units():
    Path("d.csv").write_text("crank,rod,machine.speed (rpm),B.mass (g),Load.Resisting [kN]\n50,200,120,4000,0.5\n")
    found = synth.evaluate("slider-crank", "d.csv", metrics="power,moving_mass", jobs=1)
    assert [*found["power"], *found["moving_mass"]] == pytest.approx([500 * 0.2 * 2, 4])


def test_values_are_toleranced_and_used_in_expressions():
    tables = (
        '[load]\nresisting = [100, 200]\n[tolerances]\nload.resisting = 10\n[objectives]\n"2 * load.resisting" = "max"'
    )
    Path("s.toml").write_text(f"{STUDY}{tables}\n[constraints]\ntorque_mean = {{ max = 5 }}\n")
    front = synth.run("s.toml", out="out", evaluations=1500, jobs=1)["front"]
    assert front["load.resisting"][0] == pytest.approx(5 * 2 * np.pi / 0.2 - 10, rel=1e-3)


def test_a_files_own_names_may_be_those_of_machines():
    Path("m.toml").write_text(
        'format = 1\nkind = "planar"\noutput = { angle = ["Q", "B"] }\n'
        "[parameters]\nload = 30\nmachine = 100\nmass = 80\nspeed = 90\n[points]\nO = { fixed = [0, 0] }\n"
        'Q = { fixed = ["speed", 0] }\nA = { crank = "O", length = "load" }\n'
        'B = { dyad = "RRR", from = ["A", "Q"], lengths = ["machine", "mass"], branch = 1 }\n'
    )
    Path("s.toml").write_text(
        'format = 1\nmechanism = "m.toml"\n[parameters]\nload = [20, 30]\nmachine = { choices = [100, 101] }\n'
        '[metrics]\nflywheel = "load + mass"\npower = "flywheel * speed"\n[tolerances]\nload = 0.1\n'
        '[objectives]\npower = "min"\n[constraints]\nload = { min = 21 }\n'
    )
    best = synth.run("s.toml", out="out", evaluations=600, jobs=1)["knee"]
    assert best["metrics"]["power"] == pytest.approx(101.1 * 90, rel=1e-3) and "torque_max" not in best["metrics"]
    assert synth.analyse("m.toml", {"load": 25, "machine.speed": 3, "AB.mass": 2})["metrics"]["moving_mass"] == 2


def test_the_list_shows_what_a_machine_takes_and_brings(cli):
    listed = synth.list("four-bar")
    values = {name: 1 for name in listed["machine_values"] if name != "load.table"}
    values |= {name: "steel" for name in values if name.endswith(".material")}
    metrics = synth.evaluate("four-bar", parameters={**listed["example"], **values}, jobs=1, metrics=["force_Q"])
    assert (
        "force_Q" in metrics and {"force_Q", "flywheel"} <= listed["machine_metrics"].keys() - listed["metrics"].keys()
    )
    assert "OA. AB. QB.  mass (kg)" in cli("list four-bar").out
    assert "machine_values" not in synth.list("five-bar")


@pytest.mark.parametrize(
    ("tables", "message"),
    [
        ("[bodies.B]\nmass = -1" + LEAST_SIZE, "bodies.B.mass: -1 is out of range"),
        ("[bodies.XY]\nmass = 1" + LEAST_SIZE, "Its bodies are: OA, AB, B"),
        ("[bodies]\nmass = 1" + LEAST_SIZE, "such as [bodies.AB]"),
        ("[tolerances]\nB.mass = 0.1" + LEAST_SIZE, "mass = … under [bodies.B]"),
        ('[objectives]\ntorque_max = "min"', "needs a speed, masses or a load"),
        ('[objectives]\n"torque_max / 2" = "min"', "needs a speed, masses or a load"),
        ('[objectives]\nflywheel = "min"', "needs machine.speed and machine.fluctuation"),
        ('[bodies.B]\nmass = 1\n[objectives]\n"2 * power" = "min"', "power needs machine.speed"),
        ('[bodies.B]\nmass = 1\n[objectives]\n"2 * AB.mass" = "min"', "mass = … under [bodies.AB]"),
    ],
)
def test_mistakes_in_a_study(tables, message):
    Path("s.toml").write_text(STUDY + tables)
    with pytest.raises(InputError, match=re.escape(message)):
        synth.run("s.toml", out="out")


@pytest.mark.parametrize(
    ("name", "cure"),
    [("speed", "machine.speed"), ("mass", "B.mass"), ("bodies.B.mass", "B.mass"), ("loads.constant", "load.constant")],
)
def test_a_near_name_gets_the_right_one(name, cure):
    with pytest.raises(InputError, match=f"[ ']{cure}[.']"):
        synth.analyse("slider-crank", {**SLIDER, name: 1})


def test_doubtful_values_are_pointed_out():
    with pytest.warns(UserWarning, match="direction in degrees"):
        synth.evaluate("slider-crank", parameters={**SLIDER, "machine.gravity": 9.81}, metrics="stroke", jobs=1)
    Path("two-turns.csv").write_text("input_angle,load\n0,0\n360,0\n720,-500\n")
    with pytest.warns(UserWarning, match="read only up to 360°"):
        synth.evaluate("slider-crank", parameters={**SLIDER, "load.table": "two-turns.csv"}, metrics="stroke", jobs=1)
    with pytest.warns(UserWarning, match="power says nothing without machine.speed"):
        synth.evaluate("slider-crank", parameters={**SLIDER, "B.mass": 1}, metrics="power", jobs=1)


@pytest.mark.parametrize(
    ("mechanism", "sizes", "column", "rows", "tolerances"),
    [
        ("slider-crank", {**SLIDER, "offset": 20}, "output", (160, 240), ""),
        ("slider-crank", SLIDER, "output", (150, 250), "rod = 0.5"),
        ("slider-crank", SLIDER, "input_angle", (0, 350), ""),
        ("four-bar", {"crank": 30, "coupler": 120, "rocker": 80, "frame": 120}, "output", (-260, -250), ""),
        ("four-bar", {"crank": 80, "coupler": 100, "rocker": 90, "frame": 30}, "output", (-180, 90), ""),
    ],
)
def test_a_short_table_is_told_the_range_to_cover(mechanism, sizes, column, rows, tolerances):
    def analyse(first, last):
        Path("load.csv").write_text(f"{column},load\n{first},-5\n{last},-5\n")
        return synth.analyse("d.toml")

    values = "".join(f"{name} = {value}\n" for name, value in sizes.items())
    Path("d.toml").write_text(
        f'format = 1\nmechanism = "{mechanism}"\nload.table = "load.csv"\n'
        f"[parameters]\n{values}[tolerances]\n{tolerances}"
    )
    first, last = map(float, re.search(r"must cover (\S+) to ([-\d.]+)", analyse(*rows)["reason"]).groups())
    assert analyse(first, last)["feasible"] and not analyse(first + 0.11, last - 0.11)["feasible"]


def test_a_stalling_crank_is_told_a_flywheel():
    def analyse(flywheel):
        given = {"machine.speed": 3, "load.rising": 5000, "machine.flywheel": flywheel}
        return synth.analyse("slider-crank", SLIDER | given)

    turning, even = map(float, re.findall(r"machine.flywheel=(\S+) keeps", analyse(0.01)["reason"]))
    assert analyse(turning)["feasible"] and not analyse(turning / 1.4)["feasible"]
    assert 0.035 < analyse(even)["metrics"]["input_fluctuation"] <= 0.05
