import json
from pathlib import Path

import moocore
import numpy as np
import pytest
import tomli_w

import synth
from tests.helpers import rows_of, shipped

QUICK = "--evaluations 4000 --jobs 1"


@pytest.mark.slow
def test_the_main_job_reaches_the_best_known_front(cli):
    status, out, _ = cli("run regulated-drive")
    assert status == 0 and "Next: synth pick results/regulated-drive" in out
    rows = rows_of("results/regulated-drive/front.csv")
    delta, dynamics = (np.array([float(row[name]) for row in rows]) for name in ("delta", "dynamics"))
    assert delta[[0, -1]] == pytest.approx([1.5, 4], rel=1e-4)
    assert (np.interp([1.5, 2, 3, 4], delta, dynamics) < 1.005 * np.array([0.7873, 1.2869, 2.8006, 5.087])).all()
    assert moocore.is_nondominated(np.column_stack([-delta, dynamics])).all()
    for row in rows:
        again = synth.analyse(
            "regulated-slider-crank", {n: row[n] for n in synth.list("regulated-slider-crank")["parameters"]}
        )
        found = again["metrics"]
        assert again["feasible"] and 1.5 <= found["delta"] <= 4
        assert found["transmission_angle"] >= 45 and found["clearance"] >= 10 and found["omega_min"] >= 0.1
        assert {name: "" if value is None else str(value) for name, value in found.items()}.items() <= row.items()
    assert {"front.png", "mechanism.png", "map.png"} <= {
        path.name for path in Path("results/regulated-drive").iterdir()
    }


@pytest.mark.slow
def test_one_objective_finds_the_published_crank_rocker():
    front = synth.run("crank-rocker", out="out", evaluations=200_000, jobs=1)["front"]
    found = [front[name].item() for name in ("transmission_angle", "crank", "coupler", "rocker")]
    assert found == pytest.approx([37.733, 46.67, 116.16, 73.88], rel=2e-4)


def test_a_results_folder_reruns_and_is_never_overwritten_unasked(cli):
    assert cli("run quick-return --out a --seed 7", QUICK).status == 0
    before = Path("a/front.csv").read_bytes()
    refused = cli("run quick-return --out a", QUICK)
    assert refused.status == 2 and "--force" in refused.err and Path("a/front.csv").read_bytes() == before
    assert cli("run a/study.toml --out b --jobs 1").status == 0 and Path("b/front.csv").read_bytes() == before
    assert json.loads(Path("b/run.json").read_text()).items() >= {"format": 1, "seed": 7}.items()
    assert cli("run quick-return --out a --force", QUICK).status == 0 and Path("a/front.csv").read_bytes() != before


def test_with_nothing_feasible_it_says_what_fails_and_by_how_little(cli):
    study = shipped("quick-return", constraints={"stroke": {"min": 500}, "time_ratio": {"min": 1}})
    Path("s.toml").write_text(tomli_w.dumps(study))
    status, _, err = cli("run s.toml", QUICK)
    assert status == 1 and "stroke >= 500: it has 1" in err and "a miss of" in err and not Path("results").exists()


def test_pick_filters_and_chooses(cli):
    cli("run quick-return --out a", QUICK)
    ratios = [float(row["time_ratio"]) for row in rows_of("a/front.csv")]
    picked = cli("pick a --where time_ratio>=1.2 --where rod<1m --by min:time_ratio --json").json
    assert picked["metrics"]["time_ratio"] == min(ratio for ratio in ratios if ratio >= 1.2)
    none = cli("pick a --where time_ratio>9")
    assert none.status == 1 and "runs from" in none.err
    assert "Did you mean 'stroke'?" in cli("pick a --by max:strok").err
