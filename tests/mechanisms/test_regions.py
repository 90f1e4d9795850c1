import math
import tomllib
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely

import synth
from synth.analysis.assembly import with_parts
from synth.analysis.design import Design
from synth.analysis.scene import placed, scene_of
from synth.analysis.solids import solids_of
from synth.errors import InputError, Mistakes, NoAnswerError
from synth.mechanisms.model import coordinates
from synth.reading.shipped import shipped_studies
from synth.scoring.score import score
from synth.study.setup import read_setup

FOUR_BAR = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100, "point_along": 30, "point_across": 15}
BOX = [-200, -200, 200, 200]
CLAW = shipped_studies()["film-claw"]


def setup_with(mechanism="four-bar", **tables):
    mistakes = Mistakes()
    setup = read_setup({"mechanism": mechanism, **tables}, Path(), mistakes)
    mistakes.raise_any()
    return setup


def overstep(values, mechanism="four-bar", **region):
    return score(setup_with(mechanism, regions={"r": region}).mechanism, values, ["region.r"]).metrics["region.r"][0]


def tracks(setup, values, count):
    """Each point's placed x and y at equal steps of the input."""
    motion = score(setup.mechanism, values, []).motion
    inputs = np.linspace(motion.start[0], motion.stop[0], count)
    return {
        name: placed(motion.sample(coordinates(name), inputs)[:, 0].T, values)[:, :2]
        for name in setup.mechanism.model.joints
    }


def random_four_bar(random):
    while True:
        values = dict(zip(("coupler", "rocker", "frame"), random.uniform(30, 100, 3), strict=True))
        values |= dict(
            zip(("point_along", "point_across", "origin_x", "origin_y"), random.uniform(-50, 50, 4), strict=True)
        )
        values |= {"crank": random.uniform(10, 40), "rotation": random.uniform(0, 360)}
        if score(setup_with().mechanism, values, []).feasible[0]:
            return values


def star(random, centre, least, most):
    turns = (np.arange(9) + random.uniform(0, 0.9, 9)) * math.tau / 9
    return centre + random.uniform(least, most, (9, 1)) * np.column_stack([np.cos(turns), np.sin(turns)])


@pytest.mark.parametrize("side", ["inside", "outside"])
@pytest.mark.parametrize("member", ["C", "AB", "QB"])
def test_random_linkages_in_concave_polygons_agree_with_shapely(side, member):
    random, verdicts = np.random.default_rng(list(map(ord, side + member))), set()
    for _ in range(20):
        values = random_four_bar(random)
        paths = tracks(setup_with(), values, 2001)
        corners = np.stack([paths[name] for name in {"AB": "ABC"}.get(member, member)], axis=1)
        middle = corners.mean(axis=(0, 1))
        ring = (
            star(random, middle, 30, 200) if side == "inside" else star(random, middle + random.normal(0, 35, 2), 2, 25)
        )
        polygon, shapes = shapely.Polygon(ring), shapely.convex_hull(shapely.multipoints(corners))
        clear = (shapely.contains(polygon, shapes) if side == "inside" else shapely.disjoint(polygon, shapes)).all()
        gaps = shapely.distance(polygon.exterior, shapes)
        found = overstep(values, polygon=ring.tolist(), **{side: [member]})
        verdicts.add(bool(clear))
        assert (found < 0) == clear
        if clear:  # samples can only miss the nearest approach
            assert -1e-8 <= gaps.min() + found < 2e-3
        elif member == "C":
            depth = np.where(shapely.contains(polygon, shapes) == (side == "inside"), -gaps, gaps).max()
            assert -1e-8 <= found - depth < np.linalg.norm(np.diff(corners, axis=0), axis=2).max()
    assert verdicts == {True, False}


@pytest.mark.parametrize("depth", [-1e-6, 1e-6])
def test_a_needle_between_any_samples_is_found(depth):
    tip, way = (40 - depth) * np.exp(2.0123j), np.exp(2.0123j)
    needle = [[z.real, z.imag] for z in (tip, tip + way * (30 + 0.3j), tip + way * (30 - 0.3j))]
    found = overstep(FOUR_BAR, polygon=needle, outside=["OA"])
    assert found == pytest.approx(depth, abs=1e-9) if depth < 0 else found > 0


def test_a_bar_cannot_cut_a_corner_that_its_ends_miss():
    post = [15, 15, 16, 16]
    assert overstep(FOUR_BAR, box=post, outside=["O", "A"]) == pytest.approx(16 * math.sqrt(2) - 40)
    assert overstep(FOUR_BAR, box=post, outside=["OA"]) > 0


def test_a_margin_takes_from_the_room_and_the_frame_is_its_pivots():
    assert overstep(FOUR_BAR, box=[-50, -60, 70, 80], inside="A", margin="0.3 cm") == pytest.approx(-7)
    assert overstep(FOUR_BAR, box=[40, -5, 70, 5], outside="frame") == pytest.approx(-30)


def test_a_slotted_link_reaches_as_far_as_its_block():
    setup = setup_with("regulated-four-bar")
    values, link = setup.mechanism.example, setup.mechanism.model.structure.output.name
    reach = tracks(setup, values, 20001)["C"] - [values["pivot_x"], values["pivot_y"]]
    top = values["pivot_y"] + np.linalg.norm(reach, axis=1).max()
    found = overstep(values, "regulated-four-bar", box=[-500, 200, 500, 300], outside=[link])
    assert found == pytest.approx(top - 200, abs=1e-4)


def test_a_region_holds_over_the_screws_travel():
    values = {**FOUR_BAR, "pivot_x": 20, "pivot_y": 30, "screw_travel": 4, "screw_angle": 90}
    assert overstep(values, "regulated-four-bar", box=[-50, 40, 50, 60], outside="D") == pytest.approx(-6)


@pytest.mark.slow
def test_with_parts_a_body_has_its_width():
    parts = {"parts.width": 16.0, "parts.pin": 6.0}
    regions = {"crank": {"box": BOX, "inside": "OA"}, "all": {"box": BOX, "inside": "all"}}
    setup = setup_with(parameters=parts, regions=regions)
    design = Design.of(setup, FOUR_BAR | parts)
    assert design.numbers["region.crank"] == pytest.approx(40 + 8 - 200)
    moving = with_parts(scene_of(design, frames=2000), design, solids_of(design)).parts
    farthest = max(np.abs(part.box()).max() for part in moving if part.solid.body != "frame")
    assert design.numbers["region.all"] == pytest.approx(farthest - 200, abs=1e-3)


def test_coordinates_and_extents_are_in_the_placed_axes():
    values, setup = random_four_bar(np.random.default_rng(1)), setup_with()
    paths = tracks(setup, values, 20001)
    width, height = np.ptp(np.vstack(list(paths.values())), axis=0)
    wanted = {"B.x_min": paths["B"][:, 0].min(), "C.y_max": paths["C"][:, 1].max(), "Q.x_max": paths["Q"][0, 0]}
    wanted |= {"extent_x": width, "extent_y": height}
    found = score(setup.mechanism, values, list(wanted)).metrics
    assert {name: each[0] for name, each in found.items()} == pytest.approx(wanted, abs=1e-5)
    assert not set(wanted) & set(setup_with(tolerances={"crank": 0.1}).mechanism.listed_metrics)


def test_stray_is_the_distance_from_the_closed_line():
    path = CLAW.with_suffix(".csv")
    setup, random = setup_with(target={"path": path}), np.random.default_rng(2)
    line = shapely.LinearRing(np.loadtxt(path, delimiter=",", skiprows=1))
    for values in (random_four_bar(random) for _ in range(10)):
        sampled = shapely.distance(line, shapely.points(tracks(setup, values, 10001)["C"])).max()
        assert -1e-8 <= score(setup.mechanism, values, ["path_stray"]).metrics["path_stray"][0] - sampled < 1e-3


@pytest.mark.parametrize(
    ("regions", "message"),
    [
        ({"r": {"polygon": [[0, 0], [9, 9], [9, 0], [0, 9]], "inside": "O"}}, r"crosses itself.*\(0, 0\) to \(9, 9\)"),
        ({"r": {"polygon": [[0, 0], [1, 1], [2, 2]], "inside": "O"}}, "polygon is empty"),
        ({"r": {"polygon": [], "inside": "O"}}, "polygon is empty"),
        ({"r": {"box": [0, 0, 0, 5], "inside": "O"}}, "box is empty"),
        ({"r": {"box": [0, 0, 5], "inside": "O"}}, "two opposite corners"),
        ({"r": {"inside": "O"}}, "needs one shape"),
        ({"r": {"box": BOX}}, "holds nothing"),
        ({"r": {"box": BOX, "inside": ["Z"]}}, "no point or body 'Z'.*QB"),
        ({"r": {"box": BOX, "inside": "OA", "outside": "A"}}, "A would have to stay both"),
        ({"r": {"box": BOX, "inside": "O", "margin": 200}}, "leaves no room"),
        ({"r": {"box": BOX, "inside": "O", "margin": -1}}, "cannot be negative"),
        ({"box": BOX, "inside": "O"}, "needs a name"),
        ({"a": {"box": BOX, "outside": "all"}, "b": {"box": [0, 0, 5, 5], "inside": "B"}}, "a, which covers it"),
        ({"a": {"box": [6, 0, 9, 5], "inside": "B"}, "b": {"box": [0, 0, 5, 5], "inside": "B"}}, "do not meet"),
    ],
)
def test_a_bad_region_is_explained(regions, message):
    with pytest.raises(InputError, match=message):
        setup_with(regions=regions)


def test_a_spatial_mechanism_has_no_regions():
    with pytest.raises(InputError, match="need a planar mechanism"):
        setup_with("bennett", regions={"r": {"box": BOX, "inside": "all"}})


def bare_claw():
    study = tomllib.loads(CLAW.read_text("utf-8")) | {"target": {"path": str(CLAW.with_suffix(".csv"))}}
    del study["regions"], study["constraints"]["path_stray"]
    return study


@pytest.mark.slow
def test_a_claw_that_strays_is_remarked_on_and_can_be_held(tmp_path):
    study = bare_claw()
    tall = {"coupler": 20.9924, "rocker": 22.9117, "frame": 31.3592, "point_along": 28.2723, "point_across": -19.5102}
    loose = synth.run(
        study | {"parameters": study["parameters"] | tall | {"crank": [9.8, 9.9]}}, jobs=1, evaluations=2000
    )
    assert loose["front"]["path_error_max"][0] < 0.5
    assert loose["front"]["path_stray"][0] > 4
    assert any("path_stray = { max" in remark for remark in loose["remarks"])
    study["constraints"]["path_stray"] = {"max": 2}
    held = synth.run(study, out=tmp_path / "held", jobs=1, evaluations=10_000)
    assert held["front"]["path_stray"][0] <= 2
    assert held["front"]["path_error_max"][0] < 1
    assert not any("strays" in remark for remark in held["remarks"])


def circle_study(tmp_path, **region):
    """C rides on the crank pin, so the best fit puts O at the middle of a circle of radius 10."""
    turns = np.arange(12) * math.tau / 12
    np.savetxt(
        tmp_path / "circle.csv", 10 * np.c_[np.cos(turns), np.sin(turns)], delimiter=",", header="x,y", comments=""
    )
    fixed = {"coupler": 60, "rocker": 50, "frame": 70, "point_along": 0, "point_across": 0}
    return {
        "mechanism": "four-bar",
        "target": {"path": str(tmp_path / "circle.csv")},
        "parameters": {**fixed, "crank": [5, 15], "origin_x": [-20, 20], "origin_y": [-20, 20]},
        "regions": {"wall": region},
        "objectives": {"path_error_max": "min"},
    }


@pytest.mark.slow
def test_a_region_moves_the_best_fit_no_more_than_it_must_and_stays_with_the_design(tmp_path):
    study = circle_study(tmp_path, box=[-99, -99, 1, 99], outside="O", margin=0.25)
    best = synth.run(study, out=tmp_path / "run", jobs=1, evaluations=4000)["front"]
    assert (best["origin_x"][0], best["path_error_max"][0]) == pytest.approx((1.25, 1.25), abs=1e-3)
    picked = synth.pick(tmp_path / "run", round=1, out=tmp_path / "design")
    assert picked["parameters"]["origin_x"] == 2
    again = synth.analyse(tmp_path / "design" / "design.toml")
    assert [(each["name"], each["met"]) for each in again["constraints"]] == [("region.wall", True)]
    outline = ezdxf.readfile(next((tmp_path / "design").glob("*.dxf"))).query('LWPOLYLINE[layer=="REGIONS"]')[0]
    assert sorted(outline.get_points("xy")) == [(-99, -99), (-99, 99), (1, -99), (1, 99)]


@pytest.mark.slow
def test_the_nearest_miss_names_the_region_and_the_point(tmp_path):
    study = circle_study(tmp_path, box=[-30, -90, 40, 90], inside=["O", "Q"], margin=1)
    with pytest.raises(NoAnswerError, match="the region wall: the point Q leaves it"):
        synth.run(study, jobs=1, evaluations=1000)
