import math
from pathlib import Path

import pytest

import synth
from synth.reading.values import read_value
from synth.search.methods import METHODS
from synth.study.study import load_study
from tests.helpers import shipped


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("0.95 rad", "angle", math.degrees(0.95)),
        ("36°", "angle", 36),
        ("120 rpm", "rad/s", 4 * math.pi),
        ("120 об/хв", "rad/s", 4 * math.pi),
        ("6 cm", "length", 60),
        ("2in", "length", 50.8),
        ("−6,5 СМ", "length", -65),
        ("45 N/mm", "N/m", 45000),
        ("0,250", "", 0.25),
        ("1 250,5", "", 1250.5),
        ("1,250.5", "", 1250.5),
        ("1,5E-3", "", 0.0015),
        ("2 m/s²", "length/s²", 2000),
        ("3 cm^2", "length²", 300),
    ],
)
def test_values_are_converted(text, kind, expected):
    assert read_value(text, kind) == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "value",
    ["1,250", "5 rad", "1.2.3", "1 2", "35-", "10²", "½", "nan", math.inf, True, None, "1e999", "5 furlongs", 10**400],
)
def test_doubtful_values_are_refused(value):
    with pytest.raises(synth.InputError):
        read_value(value, "length")


def test_a_study_saved_by_notepad_with_loose_names_and_units():
    text = (
        'Mechanism = "Regulated_Slider_Crank"\r\nlength-unit = "cm"\r\n[Parameters]  # розміри\r\nCrank = "50 mm"\r\n'
    )
    text += 'rod = ["0,1 m", 30]\r\nPoint-Along = 7,5\r\npivot = "Inside"\r\n[objectives]\r\nδ = "Max"\r\n'
    for encoding in ("utf-8-sig", "utf-16"):
        Path("s.toml").write_bytes(text.encode(encoding))
        study = load_study("s.toml", METHODS)
        assert (study.space.fixed, study.space.ranges) == ({"crank": 5, "point_along": 7.5}, {"rod": (10, 30)})
        assert study.objectives[0].name == "delta"


def test_every_mistake_in_a_study_is_reported_at_once():
    study = shipped(
        "regulated-drive",
        parameters={"crank": math.nan, "rod": [300, 100], "ofset": 1, "point_along": "3 rad"},
        objectives={"grashof": "min", "dynamics": "low"},
        constraints={"delta": {"min": 4, "max": 2}, "transmission_angle": {"min": 95}, "stroke": {"min": 1}},
        search={"population": 10**9, "method": "nsga"},
    )
    with pytest.raises(synth.InputError) as caught:
        synth.run(study)
    keys = [line.split(":")[0].strip().rpartition(".")[2] for line in str(caught.value).splitlines()[1:]]
    assert len(keys) == 11 and set(keys) >= {"crank", "rod", "ofset", "point_along", "grashof", "dynamics"}
    assert set(keys) >= {"delta", "transmission_angle", "stroke", "population", "method"}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"format": 2, "novelty": 1}, "upgrade"),
        ({"parameters": {"crank": 50, "rod": 200}}, "nothing to search"),
        ({"constraints": {"rod": {"min": 400}}}, "can only lie from 60 to 300"),
        ({"objectives": {}}, "there are none"),
    ],
)
def test_a_hopeless_study_does_not_start(change, message):
    with pytest.raises(synth.InputError, match=message):
        synth.run(shipped("quick-return") | change)
    assert not list(Path().iterdir())
