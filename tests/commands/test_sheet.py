import re
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from PIL import Image

import synth
from tests.helpers import rows_of

DESIGN = {
    "crank": 50,
    "rod": 200,
    "point_along": 75,
    "pivot_x": 95,
    "pivot_y": 5,
    "screw_travel": 20,
    "screw_angle": 10,
}


@pytest.mark.slow
def test_the_dxf_reads_back_at_full_size():
    synth.analyse("regulated-slider-crank", DESIGN, rotation=30, origin_x=7, length_unit="cm", out="s")
    document = ezdxf.readfile("s/drawing.dxf")
    audit, space = document.audit(), document.modelspace()
    assert not audit.errors and not audit.fixes and document.units == ezdxf.units.CM
    lengths = {
        layer: sorted(e.dxf.start.distance(e.dxf.end) for e in space.query(f'LINE[layer=="{layer}"]'))
        for layer in ("LINKS", "SCREW_SCALE")
    }
    assert lengths["LINKS"] == pytest.approx([50, 200], rel=1e-12) and lengths["SCREW_SCALE"][-1] == pytest.approx(20)
    pivot = 7 + (95 + 5j) * np.exp(np.pi / 6 * 1j)
    assert min(abs(complex(*e.dxf.center.vec2) - pivot) for e in space.query('CIRCLE[layer=="PIVOTS"]')) < 1e-9
    assert space.query('LWPOLYLINE[layer=="COUPLER_CURVE"]').first.closed
    assert {50, 200, 75} <= {round(abs(e.get_measurement()), 9) for e in space.query("DIMENSION")}
    assert [e.dxf.text for e in space.query('TEXT[layer=="SCREW_SCALE"]')] == [
        f"{float(r['delta']):.4g}" for r in rows_of("s/scale.csv")
    ]


@pytest.mark.parametrize("name", [*synth.list()["mechanisms"], "shaper", "rccc", "freed-four-bar"])
@pytest.mark.slow
def test_every_mechanism_has_a_sheet_whose_design_file_opens(name):
    first = synth.analyse(name, synth.list(name)["example"], out="s")
    assert synth.analyse("s/design.toml")["metrics"] == first["metrics"]
    assert {
        "drawing.svg",
        "drawing.dxf",
        "sheet.html",
        "workspace.png" if "five-bar" in name else "kinematics.csv",
    } <= set(first["files"])
    assert not ezdxf.readfile("s/drawing.dxf").audit().errors


@pytest.mark.slow
def test_diagrams_show_a_narrow_peak_at_its_true_height():
    found = synth.analyse("slotted-link", crank=1, frame=0.999, out="s", gif=True)["metrics"]
    rows = rows_of("s/kinematics.csv")
    assert max(float(row["velocity (rad/rad)"]) for row in rows) == pytest.approx(found["omega_max"], rel=1e-9)
    assert float(rows[-1]["output (deg)"]) - float(rows[0]["output (deg)"]) == pytest.approx(360)
    with Image.open("s/animation.gif") as animation:
        assert animation.n_frames > 20


@pytest.mark.slow
def test_rounding_keeps_the_constraints_and_reports_the_rounded_design(cli):
    synth.run("regulated-drive", out="r", evaluations=30_000, jobs=1)
    for rule in ("min:delta", "knee", "max:delta"):
        picked = cli("pick r --round 0.5 --json --by", rule).json
        assert all(
            value % 0.5 == 0 for name, value in picked["parameters"].items() if picked["units"].get(name) == "mm"
        )
        found = picked["metrics"]
        assert found == synth.analyse(picked["mechanism"], picked["parameters"])["metrics"]
        assert 1.5 <= found["delta"] <= 4 and found["transmission_angle"] >= 45 and found["clearance"] >= 10
    assert cli("pick r --round 1m --json").json["steps"]["length"] < 1000


def texts_of(dxf):
    return [each.dxf.text for each in ezdxf.readfile(dxf).modelspace().query("TEXT")]


def test_a_picked_design_keeps_its_constraints_and_tolerances(cli):
    study = {
        "mechanism": "slider-crank",
        "parameters": {"crank": [20, 60], "rod": [100, 300]},
        "objectives": {"size": "min"},
        "constraints": {"stroke": {"target": 80, "within": 0.5}, "rod / crank": {"min": 3}, "rod": {"max": 200}},
        "tolerances": {"crank": 0.1, "rod": 0.2},
    }
    synth.run(study, out="r", evaluations=3000, jobs=1)
    picked = synth.pick("r", round=1, out="s")
    stroke, ratio, rod = picked["constraints"]
    assert (stroke["least"], stroke["greatest"], stroke["met"]) == (pytest.approx(79.8), pytest.approx(80.2), True)
    assert ratio["least"] == pytest.approx(120.8 / 40.1) and rod["greatest"] == pytest.approx(121.2)
    assert picked["rounding"]["size"][1] == picked["metrics"]["size"] > picked["rounding"]["size"][0]
    assert "crank = 40 ± 0.1 mm" in texts_of("s/drawing.dxf") and "79.8 to 80.2" in Path("s/sheet.html").read_text(
        "utf-8"
    )
    assert [each["met"] for each in synth.analyse("s", crank=39)["constraints"]] == [False, True, True]
    assert "NOT MET" in cli("analyse s crank=39").out


@pytest.mark.slow
def test_a_spatial_drawing_gives_twists_and_invents_no_lengths():
    Path("hooke.toml").write_text('kind = "loop"\nlinks = [{twist = 90}, {twist = 90}, {twist = 90}, {twist = 150}]')
    synth.analyse("hooke.toml", out="hooke")
    texts = texts_of("hooke/drawing.dxf")
    assert [text for text in texts if "twist" in text] == ["twist 90°"] * 3 + ["twist 150°"]
    assert not any(re.search(r"\d mm", text) for text in texts)
    synth.analyse("bennett", frame=200, crank_twist=30, frame_twist=90, out="bennett")
    assert texts_of("bennett/drawing.dxf").count("length 100 mm, twist 30°") == 2


def test_a_turned_frame_is_dimensioned_as_it_was_designed_and_its_path_is_listed_where_it_lies():
    synth.analyse("four-bar", crank=40, coupler=120, rocker=80, frame=100, rotation=30, origin_x=5, out="s")
    measured = ezdxf.readfile("s/drawing.dxf").modelspace().query("DIMENSION")
    assert sorted(abs(each.get_measurement()) for each in measured) == pytest.approx([40, 80, 100, 120])
    first = rows_of("s/kinematics.csv")[0]
    found = [float(first[name]) for name in ("path_x (mm)", "path_y (mm)", "path_speed (mm/rad)")]
    assert found == pytest.approx([5 + 20 * 3**0.5, 20, 40])
