import re

import numpy as np
import pytest

import synth
from tests.mechanisms.planar_tools import meet, written

STEP = 0.02
ANGLES = np.arange(-400, 760, STEP)
LIMITS = ["input_lowest", "input_highest"]
SIX_BAR = """O = { fixed = [0, 0] }
Q = { fixed = [100, 0] }
R = { fixed = [30, 90] }
A = { crank = "O", length = "crank" }
B = { dyad = "RRR", from = ["A", "Q"], lengths = ["coupler", "rocker"] }
C = { on = ["A", "B"], along = 40, across = 30 }
D = { dyad = "RRR", from = ["C", "R"], lengths = ["link", "lever"] }"""


def assembled(crank, coupler, rocker, link=None, lever=None, angles=ANGLES):
    a = crank * np.exp(1j * np.radians(angles))
    b = meet(a, 100, coupler, rocker)
    return np.isfinite(b if link is None else meet(a + (b - a) / coupler * (40 + 30j), 30 + 90j, link, lever))


def advised(reason):
    return dict(re.findall(r"(input_\w+)=([-\d.]+)", reason))


@pytest.mark.parametrize("six", [False, True])
def test_limits_match_a_scan_and_the_advised_range_works(six):
    random, names = np.random.default_rng(6), ["crank", "coupler", "rocker", "link", "lever"][: 3 + 2 * six]
    name, frame = (
        (written(SIX_BAR, 'trace = "D"', **dict.fromkeys(names, 50)), {}) if six else ("four-bar", {"frame": 100})
    )
    lengths, starts = random.uniform(15, 150, (60, len(names))), random.uniform(-30, 330, 60)
    designs = dict(zip(names, lengths.T, strict=True)) | {"input_from": starts, "input_to": starts + 30}
    found, seen = synth.evaluate(name, None, designs | frame, metrics=LIMITS), set()
    for row, start, low, high in zip(lengths, starts, *(found[each] for each in LIMITS), strict=True):
        fits = assembled(*row)
        if fits.all() or not fits.any():
            assert (low, high) == pytest.approx((0, 360) if fits.all() else (np.nan, np.nan), nan_ok=True)
            continue
        edges = ANGLES[np.flatnonzero(np.diff(fits))]
        seen.add(int(((edges >= 0) & (edges < 360)).sum()) // 2)
        assert fits[(low + STEP < ANGLES) & (high - STEP > ANGLES)].all()
        beside = np.repeat([low, high], 2) + 1e-6 * np.array([-1, 1, -1, 1])
        assert assembled(*row, angles=beside).tolist() == [False, True, True, False]
        assert (low < start < high) == fits[np.searchsorted(ANGLES, start)]
        given = dict(zip(names, row, strict=True)) | frame
        assert synth.analyse(name, given | advised(synth.analyse(name, given)["reason"]))["feasible"]
    assert {1, 2} <= seen


@pytest.mark.parametrize(
    ("lengths", "limits"),
    [((30, 80, 50, 100), (-180, 180)), ((30, 120, 50, 100), (0, 360)), ((30, 100, 30, 100), (0, 180))],
)
def test_a_change_point_ends_the_range(lengths, limits):
    given = dict(zip(("crank", "coupler", "rocker", "frame"), lengths, strict=True))
    found = synth.analyse("four-bar", given)
    assert [found["metrics"][each] for each in LIMITS] == pytest.approx(limits, abs=1e-6)
    assert synth.analyse("four-bar", given | advised(found["reason"]))["feasible"]


def test_a_sketch_keeps_its_linkage_in_the_advised_range():
    points = 'O = { fixed = [0, 0] }\nQ = { fixed = [200, 40] }\nA = { crank = "O", at = [100, 0] }\n'
    file = written(points + 'B = { dyad = "RRR", from = ["A", "Q"], at = [100, 40] }')
    reason = synth.analyse(file)["reason"]
    assert "not to the mechanism file" in reason and synth.analyse(file, advised(reason))["feasible"]
