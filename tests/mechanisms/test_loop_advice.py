import re
from pathlib import Path

import numpy as np
import pytest
import tomli_w

import synth
from synth.reading import expressions
from tests.mechanisms.test_loops import LOOPS

BENNETT = [{"length": 48.518, "twist": -144.6792}, {"length": 83.7088, "twist": -94.0537}] * 2


def analysed(links, given=None, **top):
    Path("loop.toml").write_text(tomli_w.dumps({"kind": "loop", "links": links, **top}))
    return synth.analyse("loop.toml", given)


def retyped(links, reason):
    """The advice, followed to the letter."""
    links = [dict(link) for link in links]
    for key, number, rows in re.findall(r"(\w+) = (\S+) in links? (\d+(?:(?:, | and )\d+)*)", reason):
        for row in re.findall(r"\d+", rows):
            links[int(row) - 1][key] = float(number)
    return links


def rounded(name, decimals):
    """A shipped loop with untidy parameters, written out in numbers; and its sweep."""
    given = LOOPS[name]["parameters"]
    sweep = {key: value for key, value in given.items() if key.startswith("input_")}
    values = {key: np.float64(value * (1 + 0.01 * np.sin(k + 1))) for k, (key, value) in enumerate(given.items())}

    def number(written):
        return round(float(expressions.parse(str(written), values)(values)), decimals)

    return [{key: number(v) for key, v in link.items() if key != "joint"} for link in LOOPS[name]["links"]], sweep


def test_a_rounded_bennett_loop_is_told_the_one_value_that_closes_it():
    reason = analysed(BENNETT)["reason"]
    assert reason.count(" = ") == 1
    links = retyped(BENNETT, reason)
    first, second = (link["length"] / np.sin(np.radians(link["twist"])) for link in links[:2])
    assert first == pytest.approx(second, rel=3e-8)
    assert analysed(links)["metrics"]["delta"] == pytest.approx(1.5477, abs=5e-5)


def test_a_parameter_is_named_with_the_unit_of_its_file():
    links = [{"length": "short", "twist": 60}, {"length": 4, "twist": 90}] * 2
    top = {"length_unit": "in", "parameters": {"short": 3.464}}
    value = re.search(r'the parameter short="([\d.]+ in)"$', analysed(links, **top)["reason"])[1]
    assert float(value[:-3]) == pytest.approx(2 * 3**0.5, rel=3e-8)
    assert analysed(links, {"short": value}, **top)["feasible"]


@pytest.mark.parametrize(("short", "other"), [(86.6, 86.6), (86.60254038, 86.7)])
def test_the_value_that_was_rounded_or_mistyped_is_the_one_to_change(short, other):
    links = [{"length": length, "twist": twist} for length, twist in [(short, 60), (100, 90), (other, 60), (100, 90)]]
    links = retyped(links, analysed(links)["reason"])
    assert [link["length"] for link in links] == pytest.approx([50 * 3**0.5, 100] * 2, rel=3e-8)


@pytest.mark.parametrize("error", [1e-9, 3e-9, 1e-8, 3e-8])
def test_a_loop_that_closes_to_within_rounding_moves(error):
    links = [{"length": 50 * 3**0.5 * (1 + error), "twist": 60}, {"length": 100, "twist": 90}] * 2
    assert analysed(links)["feasible"]


def test_a_loop_far_from_closing_gets_no_values():
    reason = analysed([{"length": 60, "twist": 30}, {"length": 100, "twist": 90}] * 2)["reason"]
    assert reason.endswith("as expressions")


def test_a_batch_is_not_advised():
    analysed(BENNETT)
    reasons = synth.evaluate("loop.toml", branch=[1, 2])["reason"]
    assert [reason[-14:] for reason in reasons] == ["as expressions"] * 2


@pytest.mark.slow
@pytest.mark.parametrize("decimals", [1, 3])
@pytest.mark.parametrize("name", ["goldberg-5r", "myard-5r", "schatz-6r"])
def test_any_rounded_loop_moves_once_it_is_retyped(name, decimals):
    links, sweep = rounded(name, decimals)
    found = analysed(links, sweep)
    assert not found["feasible"] and analysed(retyped(links, found["reason"]), sweep)["feasible"]
