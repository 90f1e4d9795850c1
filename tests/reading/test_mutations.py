"""No damaged file may end in anything but an answer or a clear error."""

import copy
import math
import random
import tomllib
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from synth.reading.shipped import shipped_mechanisms, shipped_studies
from synth.search.methods import METHODS
from synth.search.outcome import final_front
from synth.search.problem import Problem
from synth.search.steps.sampling import quasi_random
from synth.study.study import load_study

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
ODD = [
    0,
    -1,
    1e14,
    1e-300,
    math.nan,
    math.inf,
    10**30,
    True,
    "",
    "x",
    "1,5",
    "rod",
    "A",
    "1/0",
    "5 rad",
    "inside",
    "\0",
    "max",
]
ODD += [
    [],
    [1],
    [2, 1],
    [0, 0],
    [[1, 2], 3],
    ["A", "A"],
    ["O", "Q"],
    {},
    {"min": "x"},
    {"choices": []},
    {"target": [1]},
    {"a": {}},
]


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


def mutated(text, chance):
    if chance.random() < 0.25:
        return mangled(text, chance)
    document = tomllib.loads(text)
    node, key = chance.choice(list(places(document)))
    if chance.random() < 0.15:
        del node[key]
    else:
        node[key] = copy.deepcopy(chance.choice(ODD))
    return tomli_w.dumps(document).encode()


def mangled(text, chance):
    content = bytearray(text.encode())
    for _ in range(chance.randint(1, 3)):
        at = chance.randrange(len(content) + 1)
        content[at : at + chance.choice([0, 1, 1, 9])] = chance.choice(
            [b"", *(bytes([c]) for c in b'",;\n\t .-=[{#(e0\x00\xff')]
        )
    return bytes(content)


def survives(content, name, work):
    Path(name).write_bytes(content)
    try:
        work()
    except synth.SynthError as error:
        assert str(error)
    except Exception as error:
        pytest.fail(f"{error!r} for:\n{content.decode(errors='replace')}")


@pytest.mark.parametrize(
    "name",
    [
        "regulated-drive",
        *(
            pytest.param(name, marks=pytest.mark.slow)
            for name in ("quiet-cam", "slow-pass", "walking-path", "logarithm")
        ),
    ],
)
def test_mutated_studies(name):
    def work():
        problem = Problem(load_study("s.toml", METHODS))
        with np.errstate(all="ignore"):
            final_front(problem, problem.evaluate(quasi_random(np.random.default_rng(0), 8, problem.dimension)), 4)

    synth.new(name, "s.toml")
    text, chance = shipped_studies()[name].read_text("utf-8"), random.Random(name)
    for _ in range(250):
        survives(mutated(text, chance), "s.toml", work)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["shaper", "regulated-six-bar", "rccc"])
def test_mutated_mechanism_files(name):
    text, chance = shipped_mechanisms()[name].read_text("utf-8"), random.Random(name)
    for _ in range(50 if name == "rccc" else 150):
        survives(mutated(text, chance), "m.toml", lambda: synth.evaluate("m.toml", metrics=["dead_margin"]))


@pytest.mark.slow
def test_mutated_tables():
    Path("d.toml").write_text(
        'mechanism = "slider-crank"\nparameters = { crank = 1, rod = 4 }\ntarget = { path = "t.csv" }'
    )
    chance = random.Random(0)
    for _ in range(700):
        survives(
            mangled("crank,rod (mm),note\n50,140.5,a\n40,200,b\n", chance),
            "t.csv",
            lambda: synth.evaluate("slider-crank", "t.csv", metrics=[]),
        )
        survives(
            mangled(chance.choice(["x;y\n", ""]) + "1,5;2\n3;-4\n0;1\n", chance),
            "t.csv",
            lambda: synth.evaluate("d.toml", metrics=["path_error"]),
        )
