import pytest

import synth
from tests.helpers import CASES


@pytest.mark.parametrize("case", CASES, ids=lambda c: c["mechanism"])
def test_reference_case(case):
    found = synth.analyse(case["mechanism"], case["parameters"])
    assert found["feasible"]
    for name, expected in case["metrics"].items():
        precision = 1e-6 if name == "time_ratio" else 1e-8  # as good as the reference is
        assert found["metrics"][name] == pytest.approx(expected, rel=precision, abs=1e-12), name
