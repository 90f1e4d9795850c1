from pathlib import Path

import numpy as np
import pytest

import synth
from tests.helpers import DATA

FOUR_BAR = (DATA / "format-1" / "four-bar.toml").read_text()
CRANK = 'O = { fixed = [0, 0] }\nA = { crank = "O", length = "crank" }\n'
SLIDER = CRANK + 'B = { dyad = "RRP", from = "A", length = "rod", guide = { through = [0, "offset"] } }\n'
SLIDER += 'C = { on = ["A", "B"], along = "point_along", across = "point_across" }'
SLIDER_PARAMETERS = "crank = 1\nrod = 4\noffset = 0\npoint_along = 0\npoint_across = 0"


def planar(output, points, parameters="crank = 1"):
    return f'kind = "planar"\noutput = {{ {output} }}\n[parameters]\n{parameters}\n[points]\n{points}\n'


def saved(text):
    Path("m.toml").write_text(text, "utf-8")
    return "m.toml"


AS_FILES = {
    "four-bar": FOUR_BAR,
    "regulated-four-bar": FOUR_BAR.replace('angle = ["Q", "B"]', 'slot = "C"'),
    "slider-crank": planar('slide = "B"', SLIDER, SLIDER_PARAMETERS),
    "regulated-slider-crank": planar('slot = "C"', SLIDER, SLIDER_PARAMETERS),
    "slotted-link": planar(
        'angle = "S"',
        CRANK + 'Q = { fixed = ["frame", 0] }\nS = { dyad = "RPR", from = ["Q", "A"], offset = "offset" }',
        "crank = 1\nframe = 2\noffset = 0",
    ),
}


@pytest.mark.parametrize("name", AS_FILES)
def test_a_built_in_written_as_a_file_has_the_same_metrics(name):
    random = np.random.default_rng(0)
    designs = {key: value * random.uniform(0.5, 1.5, 500) for key, value in synth.list(name)["example"].items()}
    designs |= {"screw_travel": 2, "screw_angle": 30} if "regulated" in name else {}
    built_in, from_file = (synth.evaluate(each, None, designs) for each in (name, saved(AS_FILES[name])))
    assert list(built_in) == list(from_file) and built_in["feasible"].sum() > 50
    for metric, expected in built_in.items():
        exact = expected.dtype.kind != "f"
        assert from_file[metric].tolist() == (
            expected.tolist() if exact else pytest.approx(expected, rel=1e-9, nan_ok=True)
        ), metric


def test_a_scotch_yoke_is_a_pure_sine():
    yoke = planar('slide = "Y"', CRANK + 'Y = { dyad = "RPP", from = "A", guide = { through = [0, -3] }, angle = 60 }')
    found = synth.analyse(saved(yoke), crank=2)["metrics"]
    assert (found["stroke"], found["dynamics"], found["time_ratio"]) == pytest.approx(
        (4 / np.sin(np.pi / 3), 1, 1), rel=1e-10
    )


def test_crossing_guides_make_a_tangent_and_lock_when_parallel():
    tangent = saved(planar('slide = "P"', CRANK + 'P = { dyad = "PRP", guides = [{ through = [0, 2] }, ["O", "A"]] }'))
    found = synth.analyse(tangent, input_from=30, input_to=135)["metrics"]
    assert (found["stroke"], found["peak_velocity"]) == pytest.approx((2 * (3**0.5 + 1), 8), rel=1e-10)
    assert "parallel" in synth.analyse(tangent)["reason"]


def test_the_shaper_has_its_closed_form_time_ratio():
    swing = np.arcsin(100 / 280)
    assert synth.analyse("shaper")["metrics"]["time_ratio"] == pytest.approx(
        (np.pi + 2 * swing) / (np.pi - 2 * swing), rel=1e-9
    )


@pytest.mark.slow
def test_a_file_works_in_studies_workers_maps_and_regulation():
    Path("sub").mkdir()
    synth.new("regulated-six-bar", "sub/mine.toml")
    Path("sub/s.toml").write_text(
        'mechanism = "mine.toml"\n[parameters]\nblock_along = [0, 40]\npivot = "inside"\n'
        '[objectives]\ndynamics = "min"\n'
    )
    synth.run("sub/s.toml", out="r", evaluations=50_000, jobs=2)
    Path("sub/mine.toml").unlink()
    picked = synth.pick("r", out="d")
    setting = synth.regulate("d/design.toml", delta=[3, 4])["settings"][0]
    assert synth.analyse("d", pivot_x=setting["pivot_x"], pivot_y=setting["pivot_y"])["metrics"][
        "delta"
    ] == pytest.approx(3, rel=1e-8)
    assert synth.map("d", grid=50)["least"]["delta"] <= picked["metrics"]["delta"]


def test_a_files_own_unit_is_converted():
    in_cm = saved(
        FOUR_BAR.replace("output =", 'length_unit = "cm"\noutput =').replace(
            '"coupler", "rocker"', '"coupler", "rocker + 1"'
        )
    )
    expected = synth.analyse(
        "four-bar", crank=300, coupler=1200, rocker=810, frame=1000, point_along=300, point_across=150
    )
    assert synth.analyse(in_cm, crank="30 cm")["metrics"]["size"] == pytest.approx(expected["metrics"]["size"])


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('["A", "Q"]', '["A", "Z"]', "points.B: unknown point 'Z'"),
        ('["A", "Q"]', '["C", "Q"]', "circular reference: B -> C -> B"),
        ('"point_along",', '"point_along +",', "points.C: 'point_along +' is not an arithmetic"),
        ('"point_along",', "\"__import__('os').mkdir('made')\",", "points.C"),
        ('"RRR"', '"RRX"', "unknown dyad 'RRX'"),
        ("lengths =", "lenghts =", "Did you mean 'lengths'?"),
        ('angle = ["Q", "B"]', 'angle = ["O", "Q"]', "output: it does not move"),
        ("\nC = ", '\n"C; import os" = ', "is not a name"),
        ("format = 1", "format = 2", "newer release"),
    ],
)
def test_a_mistake_is_named_with_its_place(cli, old, new, message):
    outcome = cli("analyse", saved(FOUR_BAR.replace(old, new)))
    assert outcome.status == 2 and message in outcome.err and "mistakes" not in outcome.err
    assert [path.name for path in Path().iterdir()] == ["m.toml"]


def test_a_linkage_that_only_draws_a_path_needs_no_output():
    points = '[points]\nO = { fixed = [0, 0] }\nA = { crank = "O", length = 30 }\n'
    Path("m.toml").write_text(f'kind = "planar"\ntrace = "A"\n{points}')
    found = synth.analyse("m.toml", out="s")["metrics"]
    assert "dynamics" not in found and found["size"] == pytest.approx(60 * 2**0.5)
    Path("m.toml").write_text(f'kind = "planar"\n{points}trace = "A"')
    with pytest.raises(synth.InputError, match="top of the file"):
        synth.analyse("m.toml")


def test_an_end_that_is_touched_twice_gives_one_time_ratio():
    """A crank-rocker swings a toggle through its straight position, so the ram is farthest out twice a turn."""
    Path("press.toml").write_text(
        """kind = "planar"
        output = { slide = "R" }
        [parameters]
        lean = 100
        [points]
        O = { fixed = [0, 0] }
        Q = { fixed = [100, 0] }
        A = { crank = "O", length = 30 }
        B = { dyad = "RRR", from = ["A", "Q"], lengths = [110, 70] }
        R = { dyad = "RRP", from = "B", length = 90, guide = { through = "Q", angle = "lean" } }"""
    )
    leans, turn = np.linspace(80, 88, 9), np.linspace(0, 2 * np.pi, 200_001)
    pin = 30 * np.exp(1j * turn) - 100
    rocker = np.degrees(np.angle(pin) % (2 * np.pi) - np.arccos((abs(pin) ** 2 + 70**2 - 110**2) / (140 * abs(pin))))
    for lean, found in zip(leans, synth.evaluate("press.toml", lean=leans)["time_ratio"], strict=True):
        straight, nearest = turn[np.flatnonzero(np.diff(rocker > lean))], turn[abs(rocker - lean).argmax()]
        strokes = [((sign * (straight - nearest)) % (2 * np.pi)).min() for sign in (1, -1)]
        assert len(straight) == 2 and found == pytest.approx(max(strokes) / min(strokes), rel=1e-4)


def test_a_chain_that_doubles_its_angle_six_times_is_still_exact():
    """No formula of it nears a singularity, yet it swings 64 times a turn."""
    found = synth.evaluate(DATA / "faults" / "fast-chain.toml", metrics=["stroke"])
    assert found["stroke"] == pytest.approx(119.981933, abs=1e-6)
