"""mechanism = "any", from the study to a picked design."""

import itertools
import re
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

import synth
from synth.kernel.sketches import layout as g
from synth.mechanisms.structures.listing import plans
from synth.results.checkpoints import Checkpoints
from synth.scoring.score import score
from synth.search.methods import METHODS
from synth.search.structures.changes import Change
from synth.search.structures.entrants import genes_of
from synth.search.structures.problem import FamilyProblem
from synth.search.structures.scout import Scout
from synth.study.family import open_study
from tests.helpers import rows_of, shipped

slow = pytest.mark.slow


def study(output, objectives, constraints=None, links=(4, 6), joints=("R",), **tables):
    structure = {"links": list(links), "joints": list(joints), "output": output, "lengths": [10, 300]}
    structure |= tables.pop("structure", {})
    goals = {"objectives": objectives, "constraints": {"transmission_angle": {"min": 25}, **(constraints or {})}}
    return {"mechanism": "any", "structure": structure, **goals, **tables}


def table(name, **columns):
    np.savetxt(name, np.column_stack(list(columns.values())), delimiter=",", header=",".join(columns), comments="")
    return name


def egg(count=24, part=1.0, **more):
    turn = np.linspace(0, 2 * np.pi * part, count, endpoint=False)
    return table(
        "egg.csv", x=60 * np.cos(turn) + 9 * np.cos(2 * turn), y=30 * np.sin(turn) + 5 * np.sin(3 * turn), **more
    )


@pytest.fixture
def no_pictures(monkeypatch):
    monkeypatch.setattr("synth.commands.run.add_pictures", lambda *_: None)


@pytest.mark.parametrize(
    ("structure", "message"),
    [
        ({"links": [5, 5]}, "no linkage has 5 links"),
        ({"links": [1, 3]}, "no linkage has 1 to 3 links"),
        ({"links": [8, 4]}, "reversed"),
        ({"links": [4, 22]}, "20"),
        ({"output": "sliding"}, 'no linkage of pins alone has a sliding output. Write joints = \\["R", "P"\\]'),
        ({"joints": ["P"]}, "no linkage is without pins"),
        ({"joints": ["R", "S"]}, "unknown joint"),
        ({"output": "rockng"}, "Did you mean 'rocking'"),
        ({"lengths": 100}, "shortest and longest"),
        ({"lengths": [50, 50]}, "all its lengths equal"),
        ({"crank": -3}, "structure.crank"),
    ],
)
def test_a_structure_that_admits_no_linkage_says_why(structure, message):
    with pytest.raises(synth.InputError, match=message):
        synth.run(study("rocking", {"size": "min"}, structure=structure))
    assert not Path("results").exists()


def test_other_slips_name_their_cure():
    rocker = study("rocking", {"size": "min"})
    for wrong, message in (
        (rocker | {"parameters": {"crank": 50}}, r"Put it under \[structure\]"),
        (rocker | {"mechanism": "four-bar"}, 'needs mechanism = "any"'),
        (rocker | {"search": {"method": "nsga2"}}, "cannot choose a structure"),
        (rocker | {"objectives": {"strok": "max"}}, "Did you mean 'stroke'"),
    ):
        with pytest.raises(synth.InputError, match=message):
            synth.run(wrong)
    with pytest.raises(synth.InputError, match="Run that study, then pick"):
        synth.analyse("any")


@slow
@pytest.mark.parametrize("output", ["rocking", "sliding", "regulated"])
def test_the_scouts_estimates_agree_with_the_exact_metrics(output):
    """Also for grown and rehung structures, whose pins may be shared."""
    own = ["delta", "omega_min", "clearance"] if output == "regulated" else ["stroke", "time_ratio"]
    names = ["total_length", "size", "transmission_angle", "dynamics", *own]
    wanted = study(output, {"dynamics": "min"}, {name: {"min": 1.2} for name in own[:1]}, (4, 10), "RP")
    wanted["constraints"] |= {name: {"max": 1e4} for name in names if name not in wanted["constraints"]}
    problem, random = FamilyProblem(open_study(wanted, METHODS)), np.random.default_rng(2)
    brief, scout, checked = problem.brief, Scout(problem.brief, random), 0
    with np.errstate(all="ignore"):
        for plan, make in zip(plans(6, False, output) or plans(6, True, output), itertools.cycle([Change.grow])):
            for _ in range(30):
                first = scout.fit(scout.blank(plan), brief.aim, 50, np.inf)
                change = first and Change(first, brief.rules, random)
                draft = change and (make(change) or change.draft())
                find = draft and scout.fit(draft, brief.aim, 30, np.inf)
                if find and not brief.violation(find.gauges[None])[0] and find.gauges[g.TRANSMISSION] < 1.5:
                    break
            member = problem.member_for(find.plan)
            exact = score(member.mechanism, member.decode(genes_of([find], member.study, brief)), names)
            for name in names:
                assert brief.estimates[name].of(find.gauges) == pytest.approx(exact.column(name)[0], rel=0.02), name
            checked += 1
            if checked == 2:
                break
    assert checked


def spans_of(design):
    """Every distance between two points of one body, from the motion alone."""
    motion = synth.motion(
        design, at=np.linspace(design["parameters"]["input_from"], design["parameters"]["input_to"], 7)
    )
    points = {
        name[:-2]: motion[name] + 1j * motion[name[:-1] + "y"] for name in motion if re.fullmatch(r"[A-Z]\d*\.x", name)
    }
    gaps = {(a, b): np.abs(points[a] - points[b]) for a, b in itertools.combinations(points, 2)}
    return [gap[0] for gap in gaps.values() if np.ptp(gap) < 1e-7]


@slow
def test_a_six_bars_curve_is_recovered_and_picked_as_an_ordinary_file(cli):
    shutil.copy(synth.reading.shipped.shipped_mechanisms()["stephenson-six-bar"], "six.toml")
    text = Path("six.toml").read_text().replace('trace = "C"', 'trace = "T"')
    Path("six.toml").write_text(text + 'T = { on = ["C", "F"], along = 40, across = 45 }\n')
    motion = synth.motion("six.toml", at=np.arange(30) * 12)
    target = {"path": table("t.csv", x=motion["T.x"], y=motion["T.y"])}
    wanted = study("path", {"path_error": "min", "links": "min"}, target=target, structure={"crank": 30})
    result = synth.run(wanted, out="r", evaluations=40_000, jobs=1)
    assert list(result["front"]["links"]) == [6, 4] and result["front"]["path_error"][0] < 1e-3 * 30
    assert [row["structure"] for row in rows_of("r/front.csv")] == result["structures"]
    picked = cli("pick r --where links=6 --out d --json").json
    assert picked["metrics"]["path_error"] == pytest.approx(result["front"]["path_error"][0], rel=1e-6)
    (file,) = Path("d").glob("*.mechanism.toml")
    assert len(file.read_text().splitlines()) < 40 and "any" not in Path("d/design.toml").read_text()
    alone = synth.motion(file, at=np.arange(3600) / 10)
    misses = np.abs(np.subtract.outer(motion["T.x"] + 1j * motion["T.y"], alone["P.x"] + 1j * alone["P.y"]))
    assert misses.min(axis=1).max() < 0.1
    assert min(spans_of(synth.analyse(file))) >= 10 and max(spans_of(synth.analyse(file))) <= 300
    assert synth.pick("r", where=f"structure={result['structures'][1]}", round=0.5)["metrics"]["links"] == 4
    assert Path("r/report.html").read_text("utf-8").count("data-index=") == 2
    Path(f"r/{result['structures'][0]}.mechanism.toml").unlink()
    assert "has no mechanism file" in cli("pick r").err


DWELL = np.arange(0, 360, 10)
CASES = {
    "open path, rocking input": lambda: (
        study("path", {"path_error": "min"}, target={"path": egg(12, 0.5)}, parameters={"input": "target"}),
        ("path_error", 0.1),
    ),
    "timed path, placed": lambda: (
        study(
            "path",
            {"path_error": "min"},
            target={"path": egg(input_angle=np.arange(24) * 15)},
            parameters={"origin_x": [-200, -100], "origin_y": 0},
        ),
        ("path_error", 6),
    ),
    "outline in a region": lambda: (
        study(
            "path",
            {"outline_error": "min"},
            target={"path": egg()},
            regions={"above": {"box": [-400, 60, 400, 400], "inside": ["frame"]}},
        ),
        ("outline_error", 2),
    ),
    "poses": lambda: (
        study(
            "poses",
            {"pose_error": "min"},
            {"pose_angle_error": {"max": 0.5}},
            target={"poses": egg(7, 0.5, angle=np.arange(7) * 9)},
            parameters={"input": "target"},
        ),
        ("pose_error", 0.3),
    ),
    "dwell": lambda: (
        study(
            "rocking",
            {"function_error": "min"},
            target={
                "function": table(
                    "f.csv", input_angle=DWELL, output=15 - 15 * np.cos(np.radians(np.minimum(DWELL * 1.5, 360)))
                )
            },
        ),
        ("function_error", 1.2),
    ),
    "quick return": lambda: (
        study(
            "sliding",
            {"dynamics": "min"},
            {"stroke": {"target": 100, "within": 0.1}, "time_ratio": {"min": 1.5}},
            joints="RP",
        ),
        ("dynamics", 1.7),
    ),
    "rotating": lambda: (study("rotating", {"dynamics": "min"}, {"delta": {"min": 1}, "turns": 1}), ("dynamics", 0.5)),
    "a machine with parts": lambda: (
        study(
            "rocking",
            {"joint_force": "min"},
            {"stroke": {"min": 60}, "buildable": 1},
            machine={"speed": "60 rpm"},
            load={"resisting": 5},
            parts={"material": "steel", "width": 12, "thickness": 4, "pin": 5},
        ),
        ("joint_force", 60),
    ),
    "grown": lambda: (
        study("path", {"path_error": "min"}, links=(10, 10), target={"path": egg()}),
        ("path_error", 0.5),
    ),
}


@slow
@pytest.mark.parametrize("case", CASES)
def test_every_kind_of_demand_is_served(case, no_pictures):
    wanted, (metric, bound) = CASES[case]()
    synth.run(wanted, out="r", evaluations=40_000, jobs=1)
    design = synth.pick("r")
    assert design["metrics"][metric] < bound and all(each["met"] for each in design["constraints"])
    assert design["metrics"]["links"] in wanted["structure"]["links"]
    assert min(spans_of(design)) >= 10 - 1e-6 and max(spans_of(design)) <= 300 + 1e-6


@slow
def test_workers_and_resuming_change_nothing(no_pictures, monkeypatch):
    wanted = shipped("gentle-drive", structure={"links": [4, 6]}, search={"evaluations": 30_000, "population": 12})
    synth.run(wanted, out="one", jobs=1)
    synth.run(wanted, out="two", jobs=2)
    save = Checkpoints.save

    def stop_at_the_third(self, number, *saved):
        save(self, number, *saved)
        if number == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt, match="resume"):
        patch.setattr(Checkpoints, "save", stop_at_the_third)
        synth.run(wanted, out="three", jobs=1)
    synth.run(wanted, out="three", jobs=1, resume=True)
    synth.run("one/study.toml", out="four", jobs=1)
    assert len({Path(folder, "front.csv").read_bytes() for folder in ("one", "two", "three", "four")}) == 1
    assert tomllib.loads(Path("one/study.toml").read_text("utf-8"))["mechanism"] == "any"
    assert len(synth.run(wanted, out="one", resume=True)["front"]["structure"]) == len(rows_of("one/front.csv"))


@slow
def test_demands_that_no_linkage_meets_give_the_nearest(no_pictures):
    with pytest.raises(synth.NoAnswerError, match="(?s)no design meets all the constraints.*size"):
        synth.run(study("rocking", {"stroke": "max"}, {"size": {"max": 5}}), evaluations=3000, jobs=1)
