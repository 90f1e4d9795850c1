"""The exported solids, moved through the motion and intersected by a second method."""

import numpy as np
import pytest
import shapely

import synth
from objectives import Signal
from synth.analysis.solids import solids_of
from tests.mechanisms.machine_tools import PLACED, design_of, file_of
from tests.mechanisms.parts_tools import Moving, faults_of, prisms_of, random_parts
from tests.mechanisms.planar_tools import written

slow = pytest.mark.slow
STEEL = {"parts.material": "steel"}
_SLOW = ["slotted-link", "regulated-slider-crank", "shaper", "cylinder-boom", "geared-five-bar"]
_CRANK = 'O = { fixed = [0, 0] }\nQ = { fixed = [120, 0] }\nA = { crank = "O", length = 30 }\n'
_GUIDES = {
    "yoke": 'B = { dyad = "RPP", from = "A", guide = { through = [0, 0], angle = 10 }, angle = 70 }',
    "swinging block": 'S = { dyad = "RPR", from = ["A", "Q"], offset = 8 }\nB = { on = "S", along = 30, across = 20 }',
    "crossing guides": 'S = { dyad = "RPR", from = ["Q", "A"] }\n'
    'B = { dyad = "PRP", guides = ["S", { through = [-80, 0], angle = 80 }], branch = -1 }',
    "moving rail": 'C = { dyad = "RRR", from = ["A", "Q"], lengths = [130, 80] }\n'
    'B = { dyad = "RRP", from = "A", length = 170, guide = ["Q", "C"] }',
}
LINKAGES = ["slider-crank", *(pytest.param(name, marks=slow) for name in [*_SLOW, *_GUIDES])]


def buildable_designs(name, count):
    file = written(_CRANK + _GUIDES[name]) if name in _GUIDES else file_of(name)
    bare, random, found = design_of(file), np.random.default_rng(1), []
    for _ in range(15 * count):
        design = design_of(file, random_parts(bare, random, 0.15) | PLACED)
        found += [design] if design.feasible and design.numbers["buildable"] else []
        if len(found) == count:
            return found
    pytest.fail(f"only {len(found)} can be built")


@pytest.mark.parametrize("name", LINKAGES)
def test_what_is_called_buildable_is_joined_and_never_collides(name):
    for design in buildable_designs(name, 2):
        assert faults_of(design, steps=49) == []


@slow
@pytest.mark.parametrize(
    ("part", "spoil", "fault"),
    [
        ("AB", lambda p: p._replace(z=(p.z[0] - 1, p.z[1])), "apart"),
        ("pin A", lambda p: p._replace(z=(p.z[0] + 1, p.z[1])), "no pin joins"),
        ("shaft O", lambda p: p._replace(z=(0, p.z[1])), "does not come out"),
        ("rail B", lambda p: p._replace(holes=[*p.holes[:-1], p.holes[-1].buffer(-0.1)]), "in no slot"),
    ],
)
def test_the_second_method_finds_a_spoilt_part(part, spoil, fault):
    design = design_of("slider-crank", STEEL)
    prisms = [spoil(prism) if prism.name == part else prism for prism in prisms_of(design)]
    assert any(fault in each for each in faults_of(design, prisms, 25))


def moments_of(polygon):
    """Area, first moment and polar moment, by Green's theorem."""
    rings = shapely.get_rings(shapely.orient_polygons(polygon))
    corners = [shapely.get_coordinates(ring) @ [1, 1j] for ring in rings]
    a, b = np.concatenate([each[:-1] for each in corners]), np.concatenate([each[1:] for each in corners])
    fans = (a.conj() * b).imag / 2
    return np.array([fans.sum(), fans @ (a + b) / 3, fans @ (abs(a) ** 2 + (a.conj() * b).real + abs(b) ** 2) / 6])


@pytest.mark.parametrize("name", LINKAGES)
def test_mass_centre_and_inertia_are_those_of_the_solids(name):
    for design in buildable_designs(name, 2):
        sums = {}
        for solid in solids_of(design):
            if solid.layer and solid.body != "frame":
                outer, *holes = (
                    shapely.MultiPoint([(c.real, c.imag) for c in corners]).convex_hull.buffer(radius, 256)
                    for corners, radius in (solid.outline, *(hole.outline for hole in solid.holes))
                )
                own = moments_of(shapely.difference(outer, shapely.union_all(holes))) if holes else moments_of(outer)
                sums[solid.body] = sums.get(solid.body, 0) + own * np.ptp(solid.z) * solid.density * 1e-9
        assert len(sums) == len(design.mechanism.model.structure.bodies) - 1
        for body, (mass, first, polar) in sums.items():
            signals = [Signal(f"mass.{body}.{what}") for what in ("mass", "along", "across", "inertia")]
            found = design.motion().sample(signals, design.motion().start).ravel()
            assert found[[0, 3]] == pytest.approx([mass, (polar - abs(first) ** 2 / mass) * 1e-6], rel=1e-4)
            assert found[1] + 1j * found[2] == pytest.approx(first / mass, abs=2e-3)


@slow
def test_a_regulated_drives_shafts_are_overhung_from_opposite_plates():
    for design in buildable_designs("regulated-slider-crank", 3):
        machine = Moving(design, steps=3)
        assert {machine.side_of("OA"), machine.side_of("DC")} == {"back", "front"}


@slow
def test_input_and_output_on_one_axis_have_a_shaft_each():
    points = """O = { fixed = [0, 0] }
    A = { crank = "O", length = 50 }
    C = { crank = "A", length = 20, ratio = 2 }
    B = { dyad = "RRR", from = ["C", "O"], lengths = [60, 70] }"""
    design = design_of(written(points, 'output = { angle = ["O", "B"] }'), STEEL | {"parts.width": 10})
    machine = Moving(design)
    assert {machine.side_of("OA"), machine.side_of("OB")} == {"back", "front"}
    assert machine.faults() == [] and design.numbers["shaft_distance"] == 0


@slow
@pytest.mark.parametrize("sizes", [{"parts.pin": 9}, {"parts.pin": 4, "A.width": 40}])
def test_a_slot_does_not_break_out_of_a_thin_wall(sizes):
    assert faults_of(design_of("slotted-link", {"parts.width": 10} | sizes), steps=25) == []


@slow
def test_nothing_crosses_a_belt():
    points = """O = { fixed = [0, 0] }
    Q = { fixed = [200, 0] }
    R = { fixed = [100, 0] }
    A = { crank = "O", length = 20 }
    B = { crank = "Q", length = 20, ratio = 1 }
    C = { dyad = "RRR", from = ["A", "R"], lengths = [100, 30] }"""
    prisms = prisms_of(design_of(written(points, 'trace = "C"'), STEEL))
    belt = next(prism.z for prism in prisms if prism.name.startswith("gear"))
    between = next(prism.z for prism in prisms if prism.name == "pin R")
    assert between[0] > belt[1] or between[1] < belt[0]


@slow
def test_the_whitworth_cannot_be_built_of_flat_parts_however_fine():
    """Crank and link each sweep the other's pivot. That leaves the rod between them, in the crank pin's way."""
    found = synth.evaluate("whitworth", None, {"parts.width": [40, 4, 0.4]}, metrics=["buildable"], jobs=1)
    assert list(found["buildable"]) == [0, 0, 0]


def test_a_pin_as_wide_as_its_bar_is_refused_with_the_cure():
    assert "parts.pin" in design_of("slider-crank", {"parts.width": 8, "parts.pin": 8}).reason


@pytest.mark.filterwarnings("error")
def test_the_size_of_the_pins_needs_no_friction():
    assert design_of("slider-crank", {"parts.width": 20, "parts.pin": 8}).numbers["layers"] == 2
