import gzip
import logging
import subprocess
import sys
import warnings

import ezdxf
import numpy as np
import pytest
from numpy.testing import assert_allclose

from synth.errors import InputError
from synth.reading.drawings import is_drawing, read_drawing

SIX = np.array([(0, 0), (10, 4), (20, 6), (30, 5), (40, 1), (45, -6)], float)
PAGE = 'width="200mm" height="100mm" viewBox="0 0 200 100"'


def read(path, unit="mm"):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        points = read_drawing(path, unit)
    return points, " ".join(str(note.message) for note in caught if note.category is UserWarning)


@pytest.fixture
def document():
    return ezdxf.new("R2010", units=4)


@pytest.fixture
def model(document):
    return document.modelspace()


@pytest.fixture
def dxf(document, tmp_path):
    def save_and_read(unit="mm"):
        document.saveas(tmp_path / "path.dxf")
        return read(tmp_path / "path.dxf", unit)

    return save_and_read


@pytest.fixture
def svg(tmp_path):
    def save_and_read(body, page=PAGE):
        spaces = 'xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink"'
        (tmp_path / "path.svg").write_text(f"<svg {spaces} {page}>{body}</svg>")
        return read(tmp_path / "path.svg")

    return save_and_read


def assert_on_ellipse(points, centre, a, b):
    assert 20 <= len(points) < 100
    assert_allclose(np.hypot(*((points[:, :2] - centre) / (a, b)).T), 1, atol=1e-9)


def assert_on_slot(points):
    """The slot has half circles of radius 10 about (0, 0) and (40, 0)."""
    assert_allclose(np.hypot(points[:, 0] - points[:, 0].clip(0, 40), points[:, 1]), 10, atol=1e-9)
    steps = np.linalg.norm(points - np.roll(points, 1, axis=0), axis=1)
    assert_allclose(steps, (80 + 20 * np.pi) / len(points), rtol=0.02)


@pytest.mark.parametrize("version", ["R12", "R2000", "R2018"])
@pytest.mark.parametrize("encoding", ["asc", "bin"])
def test_points_of_every_version(tmp_path, version, encoding):
    document = ezdxf.new(version, units=1)
    for point in SIX:
        document.modelspace().add_point(point, dxfattribs={"layer": "Maß"})
    document.saveas(tmp_path / "export", fmt=encoding)
    assert is_drawing(tmp_path / "export")
    points, notes = read(tmp_path / "export", "cm")
    assert_allclose(points[:, :2], SIX * (1 if version == "R12" else 2.54))
    assert ("no known unit" in notes) == (version == "R12")


def test_a_file_without_a_header_is_not_in_metres(tmp_path):
    entities = "".join(f"0\nPOINT\n8\n0\n10\n{x}\n20\n{y}\n" for x, y in SIX)
    (tmp_path / "a.dxf").write_text(f"0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n", "utf-8-sig")
    points, notes = read(tmp_path / "a.dxf")
    assert_allclose(points[:, :2], SIX)
    assert "read in mm" in notes


@pytest.mark.parametrize("kind", ["add_lwpolyline", "add_polyline2d", "add_polyline3d"])
def test_a_polyline_gives_its_vertices(model, dxf, kind):
    getattr(model, kind)(SIX.tolist(), close=True)
    assert_allclose(dxf()[0][:, :2], SIX)


@pytest.mark.parametrize("kind", ["add_lwpolyline", "add_polyline2d"])
def test_bulges(model, dxf, kind):
    getattr(model, kind)([(0, 10, 0), (40, 10, -1), (40, -10, 0), (0, -10, -1)], format="xyb", close=True)
    assert_on_slot(dxf()[0])


def test_loose_segments_in_any_order_and_direction(model, dxf):
    model.add_line((0, 10), (40, 10))
    model.add_line((0, -10), (40, -10))
    model.add_arc((0, 0), 10, 90, 270)
    model.add_line((40, 10), (0, 10))
    model.add_arc((-40, 0), 10, 90, 270, dxfattribs={"extrusion": (0, 0, -1)})
    for point in [(0, 10), (40, 10), (0, -10), (40, -10), (0, 0)]:
        model.add_point(point)
    points, notes = dxf()
    assert_on_slot(points)
    assert "1 × LINE drawn twice" in notes and "5 × point" in notes


def test_small_gaps_are_joined(model, dxf):
    for index in (2, 0, 4, 3, 1):
        model.add_line(SIX[index], SIX[index + 1] + 0.002)
    points, notes = dxf()
    assert_allclose(points[:, :2], SIX, atol=0.003)
    assert "0.0028 mm are joined" in notes


def test_a_figure_of_eight_goes_straight_through_its_crossing(model, dxf):
    path = [(0, 0), (10, 6), (20, 0), (10, -6), (0, 0), (-10, 6), (-20, 0), (-10, -6), (0, 0)]
    for index in (0, 4, 7, 3, 1, 6, 2, 5):
        model.add_line(path[index], path[index + 1])
    points, notes = dxf()
    assert_allclose(points[:, :2], path[:-1])
    assert "fork at (0, 0)" in notes


def test_part_of_an_ellipse_in_another_plane(model, dxf):
    model.add_ellipse((0, 3, 0), (20, 0, 0), 0.5, 0, np.pi, dxfattribs={"extrusion": (0, -1, 0)})
    points, _ = dxf()
    assert_on_ellipse(points[:, [0, 2]], (0, 0), 20, 10)
    assert_allclose(points[[0, 24, -1]], [(20, 3, 0), (0, 3, 10), (-20, 3, 0)], atol=1e-9)


def test_a_rational_spline(model, dxf):
    model.add_rational_spline([(10, 0, 0), (10, 10, 0), (0, 10, 0)], [1, 0.5**0.5, 1], degree=2)
    assert_on_ellipse(dxf()[0], (0, 0), 10, 10)


def test_an_unclamped_spline_keeps_to_its_domain(model, dxf):
    model.add_spline().set_closed([(30, 0, 0), (0, 30, 0), (-30, 0, 0), (0, -30, 0)])
    radii = np.linalg.norm(dxf()[0], axis=1)
    assert_allclose([radii.min(), radii.max()], [27.5 / 2**0.5, 20])


@pytest.mark.parametrize("tangents", [None, [(0, 1, 0), (1, 0, 0)]])
def test_a_spline_by_fit_points_agrees_with_ezdxf(model, dxf, tangents):
    spline = model.add_spline(SIX.tolist())
    if tangents:
        spline.dxf.start_tangent, spline.dxf.end_tangent = tangents
    dense = np.array([p.xyz for p in ezdxf.math.fit_points_to_cad_cv(SIX.tolist(), tangents).approximate(3000)])
    assert np.linalg.norm(dxf()[0][:, None] - dense, axis=2).min(axis=1).max() < 0.02


def test_a_closed_spline_by_fit_points(model, dxf):
    model.add_spline([(10 * np.cos(a), 10 * np.sin(a)) for a in np.arange(12) * np.pi / 6]).closed = True
    points, _ = dxf()
    assert_allclose(np.linalg.norm(points, axis=1), 10, atol=0.01)
    assert_allclose(points.mean(axis=0), 0, atol=1e-6)


def test_nested_blocks_with_unequal_scales(document, model, dxf):
    document.blocks.new("inner", base_point=(1, 1)).add_circle((1, 1), 5)
    document.blocks.new("outer").add_blockref("inner", (10, 0), dxfattribs={"xscale": -4, "yscale": 2})
    model.add_blockref("outer", (100, 0), dxfattribs={"rotation": 90})
    assert_on_ellipse(dxf()[0], (100, 10), 10, 20)


def test_a_block_that_contains_itself(document, model, dxf):
    document.blocks.new("loop").add_blockref("loop", (0, 0))
    model.add_blockref("loop", (0, 0))
    with pytest.raises(InputError, match="'loop' contains itself"):
        dxf()


def test_all_that_is_not_used_is_named(document, model, dxf):
    document.layers.add("old").freeze()
    document.layers.add("draft").off()
    model.add_circle((0, 0), 20)
    model.add_circle((0, 0), 30, dxfattribs={"layer": "old"})
    model.add_circle((0, 0), 40, dxfattribs={"layer": "draft"})
    model.add_circle((0, 0), 50, dxfattribs={"linetype": "CENTER"})
    model.add_line((-90, 0), (90, 0))
    model.add_lwpolyline([(-99, -99), (99, -99), (99, 99), (-99, 99)], close=True)
    model.add_text("cam")
    model.add_hatch()
    model.add_linear_dim((0, 5), (0, 0), (9, 0)).render()
    document.paperspace().add_line((0, 0), (1, 1))
    points, notes = dxf()
    assert_on_ellipse(points, (0, 0), 20, 20)
    for word in ("'old' is frozen", "'draft' is off", "dashed", "× LINE", "frame", "TEXT", "HATCH", "DIMEN", "paper"):
        assert word in notes


def test_rival_curves_are_refused_and_the_cure_works(model, dxf):
    model.add_circle((0, 0), 20)
    wanted = model.add_circle((90, 0), 15)
    with pytest.raises(InputError, match="2 separate curves.*layer named 'target'"):
        dxf()
    wanted.dxf.layer = "Target"
    assert_on_ellipse(dxf()[0], (90, 0), 15, 15)


def test_points_on_a_curve_take_its_order(model, dxf):
    model.add_spline(SIX.tolist())
    for point in [*SIX[[3, 0, 5, 1, 4, 2]], (0, 50)]:
        model.add_point(point)
    points, notes = dxf()
    assert_allclose(points[:, :2], SIX)
    assert "1 × point off the curve" in notes


def test_a_rectangle_is_its_outline(model, dxf):
    corners = [(0, 0), (40, 0), (40, 20), (0, 20)]
    model.add_lwpolyline(corners, close=True)
    points, notes = dxf()
    assert_allclose(points[[0, 16, 24, 40], :2], corners)
    assert_allclose(np.linalg.norm(np.diff(points, axis=0), axis=1), 2.5)
    assert "points are added" in notes


def test_right_angles_make_an_outline(model, dxf):
    model.add_lwpolyline([(0, 0), (0, 30), (40, 30), (40, 0), (60, 0)])
    assert_allclose(np.linalg.norm(np.diff(dxf()[0], axis=0), axis=1), 2.5)


def test_points_outweigh_a_small_symbol(model, dxf):
    model.add_circle((0, 20), 2)
    for point in SIX:
        model.add_point(point)
    points, notes = dxf()
    assert_allclose(points[:, :2], SIX)
    assert "1 × CIRCLE" in notes


def test_a_dense_polyline_is_thinned_to_its_own_vertices_and_its_long_side(model, dxf):
    angles = np.linspace(0, np.pi, 900)
    model.add_lwpolyline((30 * np.column_stack([np.cos(angles), np.sin(angles)])).tolist(), close=True)
    points, notes = dxf()
    assert_on_ellipse(points[points[:, 1] > 1e-9], (0, 0), 30, 30)
    assert (points[:, 1] < 1e-9).sum() > 15 and "900 vertices" in notes


@pytest.mark.parametrize(
    ("size", "mm"), [("200mm", 1), ("20cm", 1), ("200in", 25.4), ("200pt", 25.4 / 72), ("200px", 25.4 / 96)]
)
def test_svg_is_in_its_unit_and_not_mirrored(svg, size, mm):
    listed = " ".join(f"{x + 5},{50 - y}" for x, y in SIX)
    points, notes = svg(f'<polyline points="{listed}"/>', f'width="{size}" viewBox="5 -50 200 100"')
    assert_allclose(points[:, :2], SIX * mm, atol=1e-9)
    assert ("96 to the inch" in notes) == size.endswith("px")


@pytest.mark.parametrize(
    "body",
    [
        '<ellipse cx="50" cy="70" rx="20" ry="10"/>',
        '<path d="M30 70a20 10 0 1040 0A20 10 0 0 0 30 70z" fill="none"/>',
        '<g transform="translate(50 70)"><g transform="rotate(90)"><circle r="10" transform="scale(1,2)"/></g></g>',
        '<defs><circle id="c" r="5"/></defs><use xlink:href="#c" x="12.5" y="35" transform="scale(4 2)"/>',
        '<symbol id="s" viewBox="-2 -1 4 2"><ellipse rx="2" ry="1"/></symbol>'
        '<use href="#s" x="30" y="50" width="40" height="40"/>',
        '<svg x="30" y="60" width="40" height="20" viewBox="0 0 2 2" preserveAspectRatio="none">'
        '<circle cx="1" cy="1" r="1"/></svg>',
    ],
)
def test_one_ellipse_drawn_in_many_ways(svg, body):
    points, _ = svg(body)
    assert_on_ellipse(points, (50, 30), 20, 10)
    assert_allclose(points.mean(axis=0), (50, 30, 0), atol=1e-6)


def test_svg_bezier_and_rounded_rectangle(svg):
    points, _ = svg('<path d="M0 100 Q 20 60 40 100"/>')
    assert_allclose(points[:, 1], points[:, 0] * (40 - points[:, 0]) / 20, atol=1e-9)
    assert_on_slot(svg('<rect x="-10" y="90" width="60" height="20" rx="10"/>')[0])


def test_svg_dots_are_points_and_an_id_picks_them(svg):
    dots = "".join(f"M{x} {100 - y}h0" for x, y in SIX)
    points, notes = svg(f'<circle r="50"/><path id="target" d="{dots}" stroke="red" stroke-linecap="round"/>')
    assert_allclose(points[:, :2], SIX, atol=1e-9)
    assert "<circle> (outside 'target')" in notes


def test_svg_markers_among_clutter(svg):
    markers = "".join(f'<circle cx="{x}" cy="{100 - y}" r="1"/>' for x, y in SIX)
    points, notes = svg(
        '<style>.off{display:none}</style><rect width="100%" height="100%" fill="white"/><text>A</text>'
        '<marker><path d="M0 0L9 9"/></marker><g class="off" id="old"><circle r="50"/></g>'
        f'<g visibility="hidden"><path d="M0 0Q9 9 50 0"/></g><use href="other.svg#a"/>{markers}'
    )
    assert_allclose(points[:, :2], SIX, atol=1e-9)
    for word in ("background", "<text>", "'old' (hidden)", "<path> (hidden)", "not in this file", "6 small circles"):
        assert word in notes


@pytest.mark.parametrize(
    "body",
    [
        "",
        '<path d="M0 0 L10 10 L20"/>',
        '<path d="M0 0 L10 10 X 20 5"/>',
        '<polyline points="0,0 1,1 2"/>',
        '<path d="M0 0 L1e999 10"/>',
        '<circle r="5" transform="spin(3)"/>',
        '<circle r="five"/>',
        '<g id="a"><use href="#a"/></g>',
        "<g>",
    ],
)
def test_faulty_svg_is_refused(svg, body):
    with pytest.raises(InputError, match="path.svg"):
        svg(body)


def test_compressed_svg(tmp_path):
    (tmp_path / "a.svgz").write_bytes(gzip.compress(f'<svg {PAGE}><circle cy="100" r="9"/></svg>'.encode()))
    assert_on_ellipse(read(tmp_path / "a.svgz")[0], (0, 0), 9, 9)


def test_external_entities_are_not_loaded(tmp_path):
    (tmp_path / "part.xml").write_text('<circle r="9"/>')
    entity = f'<!DOCTYPE svg [<!ENTITY part SYSTEM "{(tmp_path / "part.xml").as_uri()}">]>'
    (tmp_path / "a.svg").write_text(f"{entity}<svg {PAGE}>&part;</svg>")
    with pytest.raises(InputError, match="entity"):
        read(tmp_path / "a.svg")


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.dxf", b"AC1032\0\0\0", "DWG format"),
        ("a.txt", b"ISO-10303-21;", "STEP format"),
        ("a.IGS", b"", "IGES format"),
        ("a.pdf", b"%PDF-1.7", "PDF format"),
        ("a.dxf", b"", "damaged"),
        ("a.dxf", b"0\nSECTION\n2\nENTITIES\n0\nPOINT\n10\n1", "damaged"),
        ("a.dxf", b"AutoCAD Binary DXF\r\n\x1a\0\xff", "damaged"),
        ("a.svg", b"<html/>", "not SVG"),
    ],
)
def test_other_formats_and_damage(tmp_path, name, content, message):
    (tmp_path / name).write_bytes(content)
    assert is_drawing(tmp_path / name)
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_tables_are_not_drawings(tmp_path):
    (tmp_path / "a.csv").write_text("0\n1\n2\n")
    assert not is_drawing(tmp_path / "a.csv") and not is_drawing(tmp_path / "absent.csv")


def test_loggers_are_left_alone(model, dxf):
    logger = logging.getLogger("ezdxf")
    before = logger.level, logger.propagate, list(logger.handlers)
    model.add_circle((0, 0), 1)
    dxf()
    assert (logger.level, logger.propagate, logger.handlers) == before


def test_the_libraries_are_imported_lazily():
    code = "import sys, synth.reading.drawings; sys.exit(bool({'ezdxf', 'svgelements', 'scipy'} & set(sys.modules)))"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
