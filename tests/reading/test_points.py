import warnings
from pathlib import Path

import ezdxf
import numpy as np
import pytest
from scipy.spatial.distance import pdist
from scipy.spatial.transform import Rotation

import synth
from synth.reading.points import read_points

LOOP = np.array([[150, 40.5], [125, 57.821], [75, 57.821], [50, 40.5], [75, 23.179], [125, 23.179]])
PATH = {"x": "length", "y": "length"}
FUNCTION = {"input_angle": "angle", "output": "angle"}


def rows(pattern):
    return "".join(pattern.format(x=x, y=y, n=n, turn=60 * n) + "\n" for n, (x, y) in enumerate(LOOP.tolist()))


def read(text, required=PATH, name="t.csv"):
    """The columns side by side, and the warnings."""
    Path(name).write_text(text, "utf-8")
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        found = read_points(Path(name), required, "mm", {"input_angle": "angle"} if required is PATH else None)
    return np.column_stack(list(found.values())), " ".join(str(each.message) for each in said)


def in_space(points):
    return "".join(",".join(f"{each:.3f}" for each in point) + "\n" for point in points)


@pytest.mark.parametrize(
    ("text", "note"),
    [
        ("X,Y,Z\n" + rows("{x},0,{y}"), "plane y = 0"),
        ("X,Y,Z\n" + rows("7,{x},{y}"), "plane x = 7"),
        ("x,z\n" + rows("{x},{y}"), "plane y = 0"),
        (rows("{x},0,{y}"), "plane y = 0"),
        (rows("{x},{y},12.5"), "plane z = 12.5"),
        (rows("{x},{y},0.00{n}"), "to within"),
        (rows("{x},{y},{n}e-16"), ""),
        (rows("{x}mm\t{y}mm\t0mm"), ""),
        (rows("{{{x}, {y}, 0}}"), ""),
        (rows("{n}. {{{x}, {y}, 0}}"), ""),
        (rows("({x}; {y})").replace(".", ","), ""),
        ("[\n" + rows("  [{x}, {y}],") + "]", ""),
        (str(LOOP.tolist()), ""),
        ("(x, y)\n" + rows("({x}, {y})"), ""),
        (rows("P{n},{x},{y}"), "starts with 'P0' is not used"),
        ("Count,Name,Position X,Position Y,Position Z\n" + rows("1,Point,{x},{y},0.0"), "'Count' is not used"),
        ("Y coordinate (mm);X coordinate (mm)\n" + rows("{y};{x}"), ""),
        ("x,y,Center X\n" + rows("{x},{y},1"), "'Center X' is not used"),
        ("x,y,angle\n" + rows("{x},{y},{turn}"), "'angle' is not used. If it is the input's angle at each point, call"),
        ("u,v\n" + rows("{x},{y}"), "read as x, y"),
        ("1,2\n3,4\nx,y\n" + rows("{x},{y}"), "not read: row 1, 2"),
        ("x,y\n" + rows("{x},{y}") + "Mean,40.5\n", "row 8 ('Mean')"),
        ("x (cm),y\n" + "".join(f"{x / 10},{y}\n" for x, y in LOOP), "y has no unit"),
        *(
            (f"{title}\nx,y\n" + rows("{x},{y}"), "")
            for title in ("Foot path", "foot", "Path of point M", "Point (M)", "Points in order", "A 2 inch crank")
        ),
        ("Scale 1:2\nx,y\n" + rows("{x},{y}"), "scale, which is not applied"),
        ("Units: mm\n" + rows("{x},{y}"), ""),
    ],
)
def test_a_path_reads_alike_and_what_is_left_out_is_named(text, note):
    found, said = read(text)
    assert found == pytest.approx(LOOP)
    assert note in said if note else not said


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{title}\n{header}" + rows("{x},{y}")
            for title in ("in,,", "Units: inches", "Units,in", "# unit = in", "Foot path (in)", "All sizes in inches")
            for header in ("x,y\n", "")
        ),
        "Units: in\n" + rows("{x} {y}"),
        "Path, in\n\nx y\n" + rows("{x} {y}"),
        "Розміри в дюймах\nx;y\n" + rows("{x};{y}"),
        "Curve 1, inches\nx,y\n" + rows("{x},{y}"),
        "in,in\nx,y\n" + rows("{x},{y}"),
        "in,in\n" + rows("{x},{y}"),
        "x,y\nin,\n" + rows("{x},{y}"),
        "x,y\n# inches\n" + rows("{x},{y}"),
        "x,y\n" + rows("{x},{y}") + "Dimensions are in inches\n",
        "x,y,,Units: in\n" + rows("{x},{y}"),
        "x in inches,y in inches\n" + rows("{x},{y}"),
        "x,y,unit\n" + rows("{x},{y},in"),
        "x,y,Units\n" + rows("{x},{y},").replace(",\n", ",inch\n", 1),
        "x,unit,y,unit\n" + rows("{x},in,{y},in"),
        rows("{x},{y},in."),
        "Units: cm\nx (in),y (in)\n" + rows("{x},{y}"),
    ],
)
def test_inches_are_found_wherever_they_are_stated(text):
    assert read(text)[0] == pytest.approx(25.4 * LOOP)


def test_each_row_and_each_kind_has_its_own_unit():
    assert read("x,y,unit\n1,2,cm\n1,2mm,in\n")[0].tolist() == [[10, 20], [25.4, 2]]
    found, _ = read("# lengths in cm, angles in rad\nx,y,input_angle\n1,2,0\n3,4,1\n")
    assert found[1] == pytest.approx([30, 40, 180 / np.pi])


@pytest.mark.parametrize("header", ["x,y,z\n", ""])
@pytest.mark.parametrize("seed", range(3))
def test_a_tilted_path_keeps_its_true_size(seed, header):
    points = Rotation.random(random_state=seed).apply(np.column_stack([LOOP, np.full(6, 30)]))
    found, said = read(header + in_space(points))
    assert pdist(found) == pytest.approx(pdist(LOOP), abs=2e-3) and "tilted plane" in said


def test_a_spatial_path_stays_in_space():
    points = np.column_stack([LOOP, [0, 9, 1, 30, 2, 5]])
    assert read(in_space(points), PATH | {"z": "length"})[0] == pytest.approx(points)


@pytest.mark.parametrize("name", ["crank angle", "Crank_Angle (deg)", "input", "Motor angle", "theta_in"])
def test_the_timing_has_other_names(name):
    found, said = read(f"{name},x,y\n" + rows("{turn},{x},{y}"))
    assert found[:, 2].tolist() == [0, 60, 120, 180, 240, 300] and not said


@pytest.mark.parametrize("header", ["Rocker angle,Crank angle", "psi,crank angle", "output,theta"])
def test_a_functions_columns_are_told_apart(header):
    assert read(f"{header}\n5,0\n7,10\n", FUNCTION)[0].tolist() == [[0, 5], [10, 7]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("x,y,z\n" + rows("{x},{y},{turn}"), "no one plane"),
        (rows("{x},{y},{turn}"), "x,y,input_angle if the third"),
        ("0,0,0\n10,0,30\n25,0,60\n", "Give it a header"),
        ("1,0,5\n2,10,7\n3,20,2\n4,30,1\n5,40,9\n", "number,x,y"),
        ("Units: px\nx,y\n1,2\n3,4\n", "row 1: 'px' is not a unit"),
        ("From inches to mm\nx,y\n1,2\n3,4\n", "different units"),
        ("x,y,unit\n1,2,in\n3,4,px\n", "row 3, column 'unit'"),
        ("x (mm),y,unit\n1,2,in\n3,4,in\n", "row 2, column 'x .mm.'"),
        ("x,y,unit\n1,2,px\n3,4,px\n", "row 2, column 'unit'"),
        ("x,yy,z\n1,2,0\n3,4,0\n", "no column for y"),
        ("1,oops\n3,4\n5,6\n", "row 1"),
    ],
)
def test_a_doubtful_path_is_refused(text, message):
    with pytest.raises(synth.InputError, match=message):
        read(text)


def test_a_drawing_is_laid_flat_like_a_table():
    drawing = ezdxf.new(units=ezdxf.units.IN)
    drawing.modelspace().add_polyline3d([(x, 0, y) for x, y in LOOP])
    drawing.saveas("t.dxf")
    with pytest.warns(UserWarning, match="plane y = 0"):
        found = read_points(Path("t.dxf"), PATH, "mm")
    assert found["x"] + 1j * found["y"] == pytest.approx(25.4 * LOOP @ [1, 1j])
    with pytest.raises(synth.InputError, match="can give only a path"):
        read_points(Path("t.dxf"), FUNCTION, "mm")


def test_inverse_follows_a_drawing():
    Path("t.svg").write_text(
        '<svg xmlns="http://www.w3.org/2000/svg" width="300mm" height="300mm" viewBox="0 0 300 300">'
        '<polyline points="200,200 150,150 100,150"/></svg>'
    )
    found = synth.inverse("freed-four-bar", "t.svg", crank=140, coupler=180, rocker=190, frame=100)
    assert found["x"][[0, -1]] == pytest.approx([200, 100], rel=1e-5) and found["miss"].max() < 1e-6
