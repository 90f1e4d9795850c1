import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from synth.analysis.design import Design
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject
from synth.reading.shipped import shipped_mechanisms

LOOPS = {
    name: found
    for name, path in shipped_mechanisms().items()
    if "links" in (found := tomllib.loads(path.read_text("utf-8")))
}


def loop(lengths, twists, joints="RRRRRRR", **first):
    links = [
        {"joint": j, "length": float(a), "twist": float(t)} for j, a, t in zip(joints, lengths, twists, strict=False)
    ]
    links[0] |= first
    Path("loop.toml").write_text(tomli_w.dumps({"format": 1, "kind": "loop", "links": links}))
    return "loop.toml"


def same(found, expected, *metrics):
    for name in metrics:
        assert found["metrics"][name] == pytest.approx(expected["metrics"][name], rel=1e-8), name


@pytest.mark.parametrize("twists", [(30, 90), (60, 30), (60, 210), (60, 330), (50, 50.5)])
def test_a_bennett_loop_matches_its_closed_form(twists):
    expected = synth.analyse("bennett", frame=100, crank_twist=twists[0], frame_twist=twists[1])
    found = synth.analyse(loop([expected["metrics"]["crank"], 100] * 2, twists * 2))
    same(found, expected, "delta", "dynamics", "omega_min", "turns")
    assert (found["metrics"]["mobility"], found["metrics"]["counted_mobility"]) == (1, -2)


@pytest.mark.parametrize("arcs", [(20, 60, 50, 65), (20, 60, 25.01, 65), (90, 90, 90, 30)])
def test_a_spherical_loop_matches_its_closed_form(arcs):
    expected = synth.analyse(
        "spherical-four-bar", dict(zip(("crank", "coupler", "rocker", "frame"), arcs, strict=True))
    )
    for branch in (1, 2):
        same(
            synth.analyse(loop([0] * 4, arcs), branch=branch),
            expected,
            "dynamics",
            "turns",
            *(["delta"] if arcs[0] == 90 else ["stroke", "time_ratio"]),
        )


def test_a_sliding_joint_makes_a_slider_crank():
    links = [{"length": 50}, {"length": 200}, {"twist": 90}, {"joint": "P", "twist": -90}]
    Path("l.toml").write_text(tomli_w.dumps({"kind": "loop", "links": links}))
    same(
        synth.analyse("l.toml"), synth.analyse("slider-crank", crank=50, rod=200), "stroke", "peak_velocity", "dynamics"
    )


def test_dead_positions_bifurcations_and_extra_freedoms_are_reported():
    rocker = synth.analyse(loop([80, 120, 40, 100], [0] * 4))
    folded, stretched = (np.degrees(np.arccos((80**2 + 100**2 - d * d) / 16000)) for d in (80, 160))
    assert rocker["metrics"]["input_highest"] - rocker["metrics"]["input_lowest"] == pytest.approx(
        stretched - folded, rel=1e-8
    )
    assert (
        "dead position" in rocker["reason"]
        and rocker["metrics"]["dead_margin"] < 0
        and rocker["metrics"]["counted_mobility"] == 1
    )
    parallelogram = synth.analyse(loop([40, 100, 40, 100], [0] * 4))
    assert "bifurcation" in parallelogram["reason"] and parallelogram["metrics"]["bifurcations"] == 2
    assert synth.analyse(loop([40, 100, 40, 100], [0] * 4), input_from=10, input_to=170)["feasible"]
    assert synth.analyse(loop([3, 4, 5, 4, 6], [0] * 5))["metrics"]["mobility"] == 2
    assert synth.analyse(loop([1, 2, 3, 6], [0] * 4))["metrics"]["mobility"] == 0  # taut: shaky, not mobile


@pytest.mark.slow
@pytest.mark.parametrize("name", LOOPS)
def test_a_shipped_loop_closes_over_its_whole_motion(name):
    design = Design.of(open_subject(name, None)[0], {})
    assert design.feasible and design.metrics["mobility"] == 1 and design.metrics["closure_gap"] < 1e-10
    # The last link is drawn back to the first joint, so it keeps its length only if the chain closes.
    for shape in scene_of(design, frames=500).shapes:
        if shape.kind == "link":
            assert np.ptp(np.linalg.norm(np.diff(shape.points, axis=1), axis=2)) < 1e-10 * 100


@pytest.mark.slow
@pytest.mark.parametrize("name", [name for name in LOOPS if name not in ("rccc", "rssr")])
def test_an_overconstrained_loop_locks_when_a_condition_is_3_percent_off(name):
    links = [dict(link) for link in LOOPS[name]["links"]]
    if "sarrus" in name or "planar" in name:  # its condition is that axes are parallel: 3 % of a right angle
        links[0]["twist"] = 2.7
    else:
        link = next(link for link in links if link["length"] or link.get("offset"))
        key = "length" if link["length"] else "offset"
        link[key] = f"1.03 * ({link[key]})"
    Path("off.toml").write_text(tomli_w.dumps(LOOPS[name] | {"links": links}))
    found = synth.analyse("off.toml")
    assert found["metrics"]["mobility"] == 0 and found["metrics"]["closure_gap"] > 1e-5
    assert f"gap of {found['metrics']['closure_gap']:.3g}" in found["reason"]


@pytest.mark.slow
def test_ball_joints_can_be_written_as_hinges():
    """An RSSR with parallel shafts is a planar four-bar."""
    ball, rod = [{"twist": 90}] * 2, {"offset": 110, "twist": 90}
    links = [{"length": 25}, *ball, rod, {"twist": 90}, {"length": 70}, {"length": 100, "twist": "skew"}]
    Path("rssr.toml").write_text(tomli_w.dumps({"kind": "loop", "links": links, "parameters": {"skew": 20}}))
    flat, planar = (
        synth.analyse("rssr.toml", skew=0),
        synth.analyse("four-bar", crank=25, coupler=110, rocker=70, frame=100),
    )
    for name in ("stroke", "time_ratio"):
        assert flat["metrics"][name] == pytest.approx(planar["metrics"][name], rel=1e-8)
    # Two closures, and each ball can be flipped.
    assert synth.evaluate("rssr.toml", skew=[10, 20, 30, 40], metrics=["assemblies"])["assemblies"].tolist() == [8] * 4
