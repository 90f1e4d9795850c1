import re
from pathlib import Path

import numpy as np
import pytest

import synth
from objectives.motion import Signal
from synth.commands.subject import open_subject
from synth.scoring.motion import BatchMotion

TRIAD = {"B": "AC", "C": "QD", "D": "RB"}
CLASS_IV = {"B": "AC", "C": "AD", "D": "QE", "E": "QB"}
SIX = {"A": 0, "Q": 13, "R": 1 + 9j}, {"AB": 17, "QC": 16, "RD": 9, "CB": 12, "DC": 90**0.5, "BD": 306**0.5}


def saved(text):
    Path("m.toml").write_text(text, "utf-8")
    return "m.toml"


def text_of(circle, extra=None, more="", drive='{ crank = "O", length = "crank" }'):
    """Every dimension is a parameter, so that all designs of a class share their compiled code."""
    links = [end + name for name, ends in circle.items() for end in ends]
    lines = ['kind = "planar"\ntrace = "D"\n[parameters]', *(f"{name} = 1" for name in ("crank", *links))]
    lines += [*(f"{pin}{axis} = 0" for pin in "OQR" for axis in "xy"), "[points]", f"A = {drive}"]
    lines += [f'{pin} = {{ fixed = ["{pin}x", "{pin}y"] }}' for pin in "OQR"]
    for name, (first, second) in circle.items():
        keys = f'from = ["{first}", "{second}"], lengths = ["{first}{name}", "{second}{name}"]'
        lines.append(f'{name} = {{ dyad = "RRR", {keys}{(extra or {}).get(name, "")} }}')
    return "\n".join([*lines, more])


def design_of(pins, lengths, crank=1.0):
    pins = {"O": pins["A"] - crank, "Q": pins["Q"], "R": pins["R"]}
    places = {f"{pin}{axis}": part(at) for pin, at in pins.items() for axis, part in (("x", np.real), ("y", np.imag))}
    return {"crank": crank, **lengths, **places}


def paths(file, design, points, inputs, order=0):
    """(point, design, input), as complex numbers."""
    motion = BatchMotion.of(open_subject(file, None)[0].mechanism, design)
    found = motion.sample([Signal(f"point.{name}.{axis}", order) for name in points for axis in "xy"], inputs)
    return found[::2] + 1j * found[1::2]


def meet(first, second, near, far, side):
    span = second - first
    along = (abs(span) ** 2 + near**2 - far**2) / (2 * abs(span))
    with np.errstate(invalid="ignore"):
        return first + span / abs(span) * (along + 1j * side * np.sqrt(near**2 - along**2))


def scanned(circle, pins, size):
    """Second method: swing AB, close the rest by dyads, and count where the last link has its length."""
    b, count = pins["A"] + size["AB"] * np.exp(1j * np.linspace(0, 2 * np.pi, 20001)), 0
    for hands in [(1, 0), (-1, 0)] if circle is TRIAD else [(1, 1), (1, -1), (-1, 1), (-1, -1)]:
        errors = []
        for side in (1, -1):
            if circle is TRIAD:
                c = meet(b, pins["Q"], size["CB"], size["QC"], side)
                errors.append(abs(meet(b, c, size["BD"], size["DC"], hands[0]) - pins["R"]) - size["RD"])
            else:
                c = meet(pins["A"], b, size["AC"], size["CB"], hands[0])
                e = meet(b, pins["Q"], size["BE"], size["QE"], side)
                errors.append(abs(meet(pins["Q"], e, size["QD"], size["ED"], hands[1]) - c) - size["DC"])
        errors = np.array(errors)
        closes = ~np.isnan(errors[0])
        folds = closes[1:-1] & ~(closes[:-2] & closes[2:])  # where the two sides join
        count += (errors[:, 1:] * errors[:, :-1] < 0).sum() + (errors.prod(axis=0)[1:-1][folds] < 0).sum()
    return count


def random_groups(circle, count):
    random = np.random.default_rng(1)
    pose = {name: random.uniform(-10, 10, (count, 2)) @ [1, 1j] for name in ("A", "Q", "R", *circle)}
    return pose, {end + name: abs(pose[end] - pose[name]) for name, ends in circle.items() for end in ends}


def marched(circle, design, start, inputs):
    """Second method: Newton on the points' coordinates in small steps. (point, design, input)."""
    places, found = dict(zip(circle, start, strict=True)), []
    places |= {pin: design[f"{pin}x"] + 1j * design[f"{pin}y"] for pin in "OQR"}
    links = [(end, name) for name, ends in circle.items() for end in ends]
    for angle in inputs.T:
        places["A"] = places["O"] + design["crank"] * np.exp(1j * angle)
        for _ in range(8):
            spans = np.array([places[name] - places[end] for end, name in links]).T
            signs = np.array([[(name == each) - (end == each) for each in circle] for end, name in links])
            rows = np.concatenate([signs * spans.real[..., None], signs * spans.imag[..., None]], axis=2)
            errors = (abs(spans) ** 2 - np.array([design[end + name] for end, name in links]).T ** 2) / 2
            x, y = np.split(np.linalg.solve(rows, errors[..., None])[..., 0].T, 2)
            places |= {name: places[name] - step for name, step in zip(circle, x + 1j * y, strict=True)}
        found.append([places[name] for name in circle])
    return np.moveaxis(found, 0, -1)


def test_the_triad_with_six_assemblies():
    file, design = saved(text_of(TRIAD, {"B": ", near = [0, 0]"})), design_of(*SIX)
    b, c, d = paths(file, design | {"assembly": np.arange(1.0, 7)}, "BCD", np.zeros(1))[..., 0]
    expected = [-168.179578, -87.626052, -15.488522, 14.725969, 44.026102, 101.064287]
    assert np.degrees(np.angle(c - b)) == pytest.approx(expected, abs=1e-6)
    assert (d - b) / (c - b) == pytest.approx([(15 + 9j) / 12] * 6)
    assert synth.evaluate(file, None, design, metrics=["assemblies"])["assemblies"] == scanned(TRIAD, *SIX) == 10


@pytest.mark.parametrize("circle", [TRIAD, pytest.param(CLASS_IV, marks=pytest.mark.slow)], ids=["triad", "class IV"])
def test_random_groups_agree_with_a_second_method(circle):
    pose, sizes = random_groups(circle, 40)
    file, design = saved(text_of(circle, {"B": ", near = [0, 0]"})), design_of(pose, sizes, 3.0)
    motion = BatchMotion.of(open_subject(file, None)[0].mechanism, design)
    rows = [[{name: column[k] for name, column in each.items()} for each in (pose, sizes)] for k in range(40)]
    assert motion["assemblies"].tolist() == [scanned(circle, *row) for row in rows]

    low, high = (motion.constant(f"reach.{end}.B") for end in ("low", "high"))
    assert 3 < (high > 100).sum() < 37
    inputs = np.outer(np.minimum(high, 7), 0.999 * np.sin(np.linspace(0, np.pi / 2, 400)))
    found = paths(file, design, circle, inputs)
    assert found == pytest.approx(marched(circle, design, found[..., 0], inputs), abs=1e-8)
    for end in (low, high):  # its reach ends only at a dead position
        assert (motion.sample([Signal("margin.group.B")], end[:, None])[0, abs(end) < 100] < 1e-7).all()


@pytest.mark.slow
def test_every_derivative_is_the_rate_of_the_one_before():
    inputs = 1 + np.array([-1e-5, 0, 1e-5])
    found = [paths("triad-six-bar", {}, "D", inputs, order)[0, 0] for order in range(6)]
    for lower, higher in zip(found, found[1:], strict=False):
        assert (lower[2] - lower[0]) / 2e-5 == pytest.approx(higher[1], rel=1e-7)


@pytest.mark.slow
def test_the_shipped_triad_turns_fully_with_exact_extremes():
    result = synth.analyse("triad-six-bar")
    assert result["feasible"] and result["metrics"]["dead_margin"] > 0.3 and not result["caution"]
    r, d = paths("triad-six-bar", {}, "RD", np.linspace(0, 2 * np.pi, 100001))[:, 0]
    assert result["metrics"]["stroke"] == pytest.approx(np.degrees(np.ptp(np.unwrap(np.angle(d - r)))), abs=1e-6)


def test_the_dead_margin_passes_through_zero_without_a_jump():
    file = saved(text_of(TRIAD, {"B": ", near = [0, 0]"}))
    low, high = 1.0, 6.0
    for _ in range(5):
        cranks = np.linspace(low, high, 50)
        found = synth.evaluate(file, None, design_of(*SIX, cranks) | {"assembly": 1}, metrics=["dead_margin"])
        first = int(np.argmin(found["feasible"]))
        assert first > 0
        low, high = cranks[first - 1 : first + 1]
    assert 1e-3 > found["dead_margin"][first - 1] > 0 > found["dead_margin"][first] > -1e-2


@pytest.mark.slow
def test_each_listed_assembly_can_be_chosen_by_number_or_by_place_and_keeps_to_its_range():
    design, file = (
        design_of(*SIX),
        saved(text_of(TRIAD, {"B": ', near = ["x", "y"]'}).replace("Ox =", "x=0\ny=0\nOx =")),
    )
    reason = synth.analyse(file, design, assembly=-1)["reason"]
    listed = re.findall(
        r"assembly=(\d+) has B \[(\S+), (\S+)\].*? and (?:turns fully|runs from (\S+)° to (\S+)°)", reason
    )
    assert len(listed) == 10 and any(each[3] for each in listed)
    for number, x, y, low, high in listed:
        sweep = {"input_from": float(low or 0), "input_to": float(high or 360)}
        by_place = synth.analyse(file, design | sweep, x=x, y=y)
        assert by_place["feasible"]
        assert by_place["metrics"] == synth.analyse(file, design | sweep, assembly=number)["metrics"]
        assert synth.analyse(file, design, assembly=number)["feasible"] == (not low)


def test_an_assembly_that_needs_two_turns_is_no_full_turn():
    sizes = {"AB": 10, "CB": 12, "QC": 11, "DC": 12, "RD": 14, "BD": 13, "assembly": 2}
    file, design = saved(text_of(TRIAD, {"B": ", near = [0, 0]"})), design_of({"A": 8, "Q": 4, "R": -3 + 2j}, sizes, 8)
    inputs = np.linspace(0, 4 * np.pi, 401)
    found = paths(file, design, "BCD", inputs)
    columns = {name: np.array([value]) for name, value in design.items()}
    assert found == pytest.approx(marched(TRIAD, columns, found[..., 0], inputs[None]), abs=1e-9)
    assert abs(found[..., 200] - found[..., 0]).max() > 1 and found[..., 400] == pytest.approx(found[..., 0])
    assert not BatchMotion.of(open_subject(file, None)[0].mechanism, design).full_turn[0]


@pytest.mark.slow
@pytest.mark.parametrize("side", [1, -1])
def test_a_branch_is_honoured(side):
    file = saved(text_of(TRIAD, {"C": f", branch = {side}", "B": ", near = [0, 0]"}))
    count = synth.evaluate(file, None, design_of(*SIX), metrics=["assemblies"])["assemblies"]
    q, d, c = paths(file, design_of(*SIX) | {"assembly": np.arange(count) + 1}, "QDC", np.zeros(1))
    assert 0 < count < 10 and (side * ((c - q) / (d - q)).imag > 0).all()


SKETCH = """kind = "planar"
trace = "K"
[points]
O = { fixed = [0, 0] }
Q = { fixed = [145, -65] }
R = { fixed = [65, 110] }
S = { fixed = [330, 0] }
A = DRIVE
B = { dyad = "RRR", from = ["A", "C"], at = [100, 0] }
C = { dyad = "RRR", from = ["Q", "D"], at = [160, 5] }
D = { dyad = "RRR", from = ["R", "B"], at = [125, 60] }
E = { dyad = "RRR", from = ["C", "H"], at = [200, 90] }
F = { on = ["C", "E"], at = [210, -70] }
G = { dyad = "RRR", from = ["S", "F"], at = [260, -20] }
H = { on = ["S", "G"], at = [270, 150] }
K = { dyad = "RRR", from = ["H", "R"], at = [180, 220] }
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("drive", "start", "stop"),
    [
        ('{ crank = "O", length = 1 }', 0, 6),
        ('{ crank = "O", length = 1, ratio = 0.5 }', 0, 12),
        ("{ slider = { through = [0, 0] }, stroke = [5, 6] }", 5, 6),
    ],
)
def test_a_sketch_with_two_groups_and_a_dyad_starts_as_drawn_and_stays_rigid(drive, start, stop):
    file = saved(SKETCH.replace("DRIVE", drive))
    result = synth.analyse(file)
    assert result["reason"] is None
    assert result["metrics"]["assemblies_2"] >= 2 and result["metrics"]["counted_mobility"] == 1
    found = dict(zip("ABCDEFGHKQRS", paths(file, {}, "ABCDEFGHKQRS", np.linspace(start, stop, 50))[:, 0], strict=True))
    for name, x, y in re.findall(r"(\w) = .*at = \[(\S+), (\S+)\]", SKETCH):
        assert found[name][0] == pytest.approx(complex(float(x), float(y)))
    for first, second in re.findall(r"(\w)(\w)", "AB BC CD BD QC RD CE CF EF EH FG SG SH GH HK RK"):
        assert np.ptp(abs(found[first] - found[second])) < 1e-10


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"RD": 90}, "group BCD has no assembly"),
        ({"BD": 30}, "plate BCD make no triangle"),
        ({"assembly": 12}, "fewer"),
    ],
)
def test_the_reason_says_why_there_is_no_assembly(change, reason):
    found = synth.evaluate(
        saved(text_of(TRIAD, {"B": ", near = [0, 0]"})), None, design_of(*SIX) | change, metrics=["dead_margin"]
    )
    assert reason in str(found["reason"]) and found["dead_margin"] < 0


@pytest.mark.parametrize(
    ("circle", "message"),
    [
        ({"B": "AD", "D": "QB"}, "the body DB is over-constrained: the distance from B to D is given twice"),
        ({"B": "AC", "C": "AD", "D": "QB"}, r"the body ABCD is one of 2"),
        ({"B": "AC", "C": "QD", "D": "RE", "E": "OB"}, "is one of 8"),
        ({"B": "AC", "C": "AD", "D": "AE", "E": "QB"}, "the body ABCDE is one of 2"),
    ],
)
def test_other_circles_are_refused_with_the_body_at_fault(circle, message):
    with pytest.raises(synth.InputError, match=message):
        synth.analyse(saved(text_of(circle)))


def test_a_group_whose_assembly_is_left_open_gets_a_warning():
    with pytest.warns(UserWarning, match="assembly=-1"):
        synth.list(saved(text_of(TRIAD)))


@pytest.mark.slow
def test_a_group_that_assembles_only_elsewhere_names_a_start_that_works():
    text = text_of(TRIAD, {"B": ", near = [0, 0]"})
    design = design_of(SIX[0] | {"A": 80}, SIX[1], 40)
    line = re.search(r"write (input_from = \d+) under", synth.analyse(saved(text), design)["reason"])[1]
    assert synth.analyse(saved(text.replace("[points]", f"{line}\n[points]")), design)["metrics"]["assemblies"] > 0
