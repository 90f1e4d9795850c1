"""The files for the workshop, read back and held against closed forms and one another."""

import itertools
import json
import math
import sys
from pathlib import Path

import ezdxf
import numpy as np
import pytest
import shapely
from ezdxf import bbox

import synth
from synth.analysis.outlines import area, polygon
from synth.analysis.solid import Hole, Outline, Solid
from synth.analysis.solids import solids_of
from synth.commands.sheet import _add_workshop_files, _screw_of
from synth.drawing.workshop import step
from synth.drawing.workshop.cutting import write_cutting
from synth.drawing.workshop.listing import parts_csv, stl_names
from synth.drawing.workshop.stl import stl_bytes
from synth.results.folder import claim
from tests.commands.test_machine_sheet import design_of
from tests.drawing.workshop_tools import (
    TRUE_TO,
    at_origin,
    cut_faces,
    entities,
    is_watertight,
    listed,
    triangles_of,
    volume_of,
)
from tests.helpers import rows_of

SIZES = {"parts.width": 20, "parts.thickness": 8, "parts.pin": 8, "parts.gap": 1}
FOUR_BAR = {"crank": 40, "coupler": 120, "rocker": 80, "frame": 100} | SIZES
REGULATED = {"crank": 50, "rod": 200, "point_along": 75, "pivot_x": 75, "pivot_y": 0, "screw_travel": 10} | SIZES
STEEL = {"parts.material": "steel"}
MACHINES = {
    "four-bar": FOUR_BAR,
    "slider-crank": {"crank": 50, "rod": 200, "OA.added_mass": 0.2, "OA.added_along": -30} | STEEL,
    "shaper": STEEL,
    "jansen-leg": STEEL,
    "regulated-slider-crank": REGULATED,
    "geared-five-bar": STEEL,
    "cylinder-boom": STEEL,
}
EACH = [pytest.param(name, marks=() if name == "four-bar" else pytest.mark.slow) for name in MACHINES]


def write(folder, name, values, with_step=False):
    design = design_of(name, values)
    screw = _screw_of(design)
    with pytest.MonkeyPatch.context() as patch, claim(folder, "sheet.json", True) as claimed:
        patch.setattr(step, "can_write_step", lambda: with_step)
        claimed.publish({})
        _add_workshop_files(claimed, design, screw.scale() if screw else [])
    return folder


@pytest.fixture(scope="module")
def folder(request, tmp_path_factory):
    return write(tmp_path_factory.mktemp("parts"), request.param, MACHINES[request.param])


def bill(folder):
    return {row["part"]: row for row in rows_of(folder / "parts.csv") if row["kind"] != "hole"}


def solid(name="AB", outline=Outline((0j, 50), 10.0), holes=()):  # noqa: B008
    return Solid(name, "bar", name, (2.0, 5.0), outline, holes, "steel", 7850.0)


@pytest.mark.parametrize("seed", range(8))
def test_a_random_part_is_true_and_watertight(seed):
    random = np.random.default_rng(seed)
    angles = np.sort(random.uniform(0, math.tau, 1 + seed % 4))
    corners, radius = 10 ** random.uniform(1.5, 3) * np.exp(1j * angles), random.uniform(1, 12)
    part = solid("AB", Outline(tuple(corners), radius), (Hole("A", Outline((corners[0],), radius / 2)),))
    core = shapely.MultiPoint(np.column_stack([corners.real, corners.imag])).convex_hull
    for hole in (False, True):
        points = polygon(part.outline, TRUE_TO, hole=hole)
        points = np.concatenate([points, (points + np.roll(points, 1)) / 2])
        beyond = (shapely.distance(core, shapely.points(points.real, points.imag)) - radius) * (1 if hole else -1)
        assert beyond.min() > -1e-9 and beyond.max() <= TRUE_TO
    face = core.buffer(radius, 512)
    assert area(part) == pytest.approx(face.area - math.pi * radius**2 / 4, rel=1e-5)
    triangles = triangles_of(stl_bytes(part, "mm"))
    assert is_watertight(triangles) and not is_watertight(triangles[1:])
    assert volume_of(triangles) == pytest.approx(3 * area(part), abs=3 * TRUE_TO * face.length)


def test_meshes_are_in_millimetres_whatever_the_unit():
    corners = triangles_of(stl_bytes(solid(), "in")).reshape(-1, 3)
    assert np.ptp(corners, axis=0) == pytest.approx(25.4 * np.array([70, 20, 3]), abs=TRUE_TO)


def test_any_name_stays_text_and_makes_a_file_of_its_own():
    names = ["AB", "ab", "AB_2", "../up", "a/b", "a\\b", "CON", "nul", "=1+1", "...", "ж" * 300, "𠀀" * 300]
    files = stl_names([solid(name) for name in names])
    assert len({name.casefold() for name in files}) == len(names)
    for path in map(Path, files):
        assert path.parent == Path("parts") and path.stem.lower() not in ("con", "nul") and "\\" not in path.name
        assert len(path.name.encode()) < 200
    assert "\n'=1+1,bar,'=1+1," in parts_csv([solid("=1+1")], "mm")


@pytest.mark.parametrize("folder", ["four-bar"], indirect=True)
def test_a_four_bars_list_and_bill(folder):
    document = json.loads((folder / "parts.json").read_text("utf-8"))
    assert document | {"parts": []} == {"format": 1, "length_unit": "mm", "parts": []}
    assert {tuple(part) for part in document["parts"]} == {("name", "body", "z", "outline", "holes")}
    coupler, rows = listed(folder)["AB"], bill(folder)
    assert coupler["face"].bounds == pytest.approx((-10, -10, 130, 10), abs=TRUE_TO)
    assert [rows["AB"][each] for each in ("thickness", "length", "width", "bore")] == ["8.0", "140.0", "20.0", "8.0"]
    assert float(rows["AB"]["mass (kg)"]) == pytest.approx((120 * 20 + math.pi * (100 - 2 * 16)) * 8 * 7850e-9)
    holes = {row["hole"]: row for row in rows_of(folder / "parts.csv") if row["kind"] == "hole"}
    places = [[float(holes[name][each]) for each in ("x", "y", "diameter")] for name in "OQ"]
    assert places == [[0, 0, 8], [100, 0, 8]]


@pytest.mark.parametrize("folder", EACH, indirect=True)
def test_the_drawing_is_sound_and_within_its_extents(folder):
    document = ezdxf.readfile(folder / "parts.dxf")
    auditor, box = document.audit(), bbox.extents(document.modelspace())
    assert not auditor.has_errors and not auditor.has_fixes and document.units == ezdxf.units.MM
    assert [*document.header["$EXTMIN"], *document.header["$EXTMAX"]] == pytest.approx([*box.extmin, *box.extmax])
    faces = cut_faces(folder)
    outlines = [shapely.Polygon(face.exterior) for face in faces]
    assert min(first.distance(second) for first, second in itertools.combinations(outlines, 2)) > 1
    metal, marks = shapely.union_all(faces).buffer(TRUE_TO), entities(folder, "*[layer=='MARK']")
    assert marks
    for mark in marks:
        if mark.dxftype() == "LINE":
            assert metal.contains(shapely.LineString([mark.dxf.start.vec2, mark.dxf.end.vec2]))
        else:
            assert metal.contains(shapely.Point(mark.dxf.align_point.vec2))


@pytest.mark.parametrize("folder", EACH, indirect=True)
def test_the_drawing_cuts_each_flat_part_once(folder):
    parts, flat = listed(folder), [name for name, row in bill(folder).items() if row["thickness"]]
    captions = [note.dxf.text.partition(", ") for note in entities(folder, "TEXT[layer=='NOTES']")]
    captions = [(name, remark == "from behind") for name, _, remark in captions if name in parts]
    assert sorted(name for name, _ in captions) == sorted(flat)
    for (name, behind), cut in zip(captions, cut_faces(folder), strict=True):
        face = shapely.transform(parts[name]["face"], lambda xy, behind=behind: xy * (-1 if behind else 1, 1))
        assert cut.is_valid and face.is_valid and len(cut.interiors) == len(face.interiors), name
        assert at_origin(cut).boundary.hausdorff_distance(at_origin(face).boundary) < 3 * TRUE_TO, name


@pytest.mark.parametrize("folder", EACH, indirect=True)
def test_every_mesh_is_watertight_and_weighs_what_the_bill_says(folder):
    parts, rows = listed(folder), bill(folder)
    assert list(parts) == list(rows)
    assert {folder / row["file"] for row in rows.values()} == set((folder / "parts").iterdir())
    for name, part in parts.items():
        triangles, height = triangles_of((folder / rows[name]["file"]).read_bytes()), np.ptp(part["z"])
        assert is_watertight(triangles), name
        assert volume_of(triangles) == pytest.approx(part["face"].area * height, rel=1e-4), name
        exact = float(rows[name]["mass (kg)"]) / 7850e-9
        assert 0 < exact - part["face"].area * height < TRUE_TO * part["face"].length * height, name


@pytest.mark.slow
@pytest.mark.parametrize("screw_angle", [0, 140])
def test_the_engraved_scale_reads_true(tmp_path, screw_angle):
    """Set the output shaft by a mark, as measured on the drawing, and the drive has the δ engraved there."""
    write(tmp_path, "regulated-slider-crank", REGULATED | {"screw_angle": screw_angle})
    lines = [(complex(*each.dxf.start.vec2), complex(*each.dxf.end.vec2)) for each in entities(tmp_path, "LINE")]
    numbers = [each for each in entities(tmp_path, "TEXT[layer=='MARK']") if each.dxf.text[0].isdigit()]
    assert len(numbers) > 1
    (slot,) = (row for row in rows_of(tmp_path / "parts.csv") if row["hole"] == "slot")
    plate = next(face for face in cut_faces(tmp_path) if face.contains(shapely.Point(numbers[0].dxf.align_point.vec2)))
    middle = complex(*max(map(shapely.Polygon, plate.interiors), key=shapely.area).centroid.coords[0])
    along = np.exp(1j * np.radians(screw_angle))
    as_drawn = -along.conjugate() if slot["part"] == "back plate" else along
    for number in numbers:
        foot, _ = min(lines, key=lambda line: abs(line[1] - complex(*number.dxf.align_point.vec2)))
        pivot = complex(float(slot["x"]), float(slot["y"])) + along * ((foot - middle) / as_drawn).real
        there = {"pivot_x": pivot.real, "pivot_y": pivot.imag, "screw_travel": 0}
        delta = synth.analyse("regulated-slider-crank", REGULATED | there)["metrics"]["delta"]
        assert delta == pytest.approx(float(number.dxf.text), rel=1e-3)


@pytest.mark.slow
def test_the_back_plate_is_drawn_from_the_side_that_its_scale_is_read_from(tmp_path):
    design = design_of("regulated-slider-crank", REGULATED)
    solids, scale = solids_of(design), _screw_of(design).scale()
    depth, feet = max(each.z[1] for each in solids if each.kind == "plate"), []
    for stack in (solids, [each._replace(z=(depth - each.z[1], depth - each.z[0])) for each in solids]):
        write_cutting(tmp_path / "parts.dxf", design, stack, scale)
        ticks = np.array([each.dxf.start.x for each in entities(tmp_path, "LINE")][: len(scale)])
        feet.append(ticks - ticks[0])
    assert feet[0].any() and feet[0] == pytest.approx(-feet[1])


@pytest.mark.slow
def test_a_sheet_says_how_to_get_step_and_leaves_no_stale_parts(cli, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "build123d", None)
    out = write(tmp_path / "sheet", "slider-crank", MACHINES["slider-crank"])
    (out / "parts" / "mine.stl").write_text("the user's own")
    told = cli("analyse four-bar crank=40 coupler=120 rocker=80 frame=100 parts.pin=8 --force --out", out).out
    assert ".[cad]" in told and ".[cad]" in (out / "sheet.html").read_text("utf-8")
    assert set((out / "parts").iterdir()) == {
        out / "parts/mine.stl",
        *(out / row["file"] for row in bill(out).values()),
    }
    write(out, "four-bar", {name: value for name, value in FOUR_BAR.items() if name not in SIZES})
    assert sorted(path.name for path in out.rglob("*")) == ["mine.stl", "parts", "sheet.json"]


@pytest.mark.slow
@pytest.mark.parametrize("mechanism", ["four-bar", "regulated-slider-crank"])
def test_the_assembly_reads_back(tmp_path, mechanism):
    cad = pytest.importorskip("build123d")
    placement = {"rotation": 30, "origin_x": 15}
    write(tmp_path, mechanism, MACHINES[mechanism] | placement, with_step=True)
    parts, rows = {part.label: part for part in cad.import_step(tmp_path / "assembly.step").children}, bill(tmp_path)
    assert list(parts) == list(rows)
    for name, part in parts.items():
        assert part.is_valid and part.volume * 7850e-9 == pytest.approx(float(rows[name]["mass (kg)"]), rel=1e-6), name
        assert float(rows[name]["z"]) == pytest.approx(part.bounding_box().min.Z, abs=1e-5), name
    centre, crank = parts["pin A"].center(), MACHINES[mechanism]["crank"]
    assert list(centre)[:2] == pytest.approx((15 + crank * math.sqrt(3) / 2, crank / 2), abs=1e-5)
    boxes = {name: part.bounding_box() for name, part in parts.items()}
    for first, second in itertools.combinations(parts, 2):
        if boxes[first].overlaps(boxes[second]):
            shared = parts[first].intersect(parts[second])
            assert sum(each.volume for each in (shared.solids() if shared else ())) < 1e-3, (first, second)
