"""What every mechanism must do. A newly registered one is tested here without further work."""

import numpy as np
import pytest

import synth
from objectives import Signal
from synth.analysis.design import Design
from synth.analysis.scene import scene_of
from synth.commands.subject import open_subject, read_given
from tests.second_method import greatest

FILES = ["jansen-leg", "regulated-six-bar", "shaper", "stephenson-six-bar", "watt-six-bar", "rccc"]
pytestmark = pytest.mark.parametrize("name", [*synth.list()["mechanisms"], *FILES])


def example(name, **changed):
    setup, _ = open_subject(name, None)
    return Design.of(setup, read_given(setup, setup.mechanism.example) | changed)


def test_the_example_is_feasible_and_described(name):
    design = example(name)
    assert design.feasible
    described = synth.list(name)
    assert all(each["meaning"] for group in ("parameters", "metrics") for each in described[group].values())


def test_links_keep_their_lengths(name):
    design = example(name)
    scene = scene_of(design)
    size = np.linalg.norm(np.subtract(*scene.bounds()))
    links = [shape for shape in scene.shapes if shape.kind in ("link", "plate")]
    assert links
    for shape in links:
        lengths = np.linalg.norm(np.diff(shape.points, axis=1), axis=2)
        assert np.ptp(lengths, axis=0).max() < 1e-11 * size, shape.label
        if shape.label in design.values and design.mechanism.unit_of(shape.label) == "length":
            assert lengths[0, 0] == pytest.approx(abs(design.values[shape.label]), rel=1e-11)


def test_derivatives_match_differences(name):
    motion = example(name).motion()
    channel = "output" if motion.channels("output") else "point.C.x"
    angles, step = motion.start + (motion.stop - motion.start) * np.linspace(0.013, 0.97, 23), 1e-6
    for order in range(3):
        before, after = (motion.sample([Signal(channel, order)], angles + shift)[0] for shift in (-step, step))
        rate = motion.sample([Signal(channel, order + 1)], angles)[0]
        assert (after - before) / (2 * step) == pytest.approx(rate, abs=1e-6 * max(np.abs(rate).max(), 1))


def test_metrics_scale_with_their_unit(name):
    design = example(name)
    lengths = {n: 1000 * value for n, value in design.values.items() if design.mechanism.unit_of(n) == "length"}
    scaled = example(name, **lengths)
    for metric, value in design.numbers.items():
        unit = design.mechanism.unit_of(metric)
        power = 2 if unit == "length²" else unit.startswith("length")
        assert scaled.numbers[metric] == pytest.approx(value * 1000**power, rel=1e-8, abs=1e-9, nan_ok=True), metric


def nearly_singular(name):
    """The example, with one parameter moved to 0.01 % from where it stops being feasible."""
    design = example(name)
    for parameter in design.mechanism.example:
        for factor in (0.02, 3.0, 0.0):
            good, bad = design.values[parameter], design.values[parameter] * factor
            if (
                design.mechanism.parameters[parameter].allows(np.array(bad))
                and not example(name, **{parameter: bad}).feasible
            ):
                for _ in range(30):
                    middle = (good + bad) / 2
                    good, bad = (middle, bad) if example(name, **{parameter: middle}).feasible else (good, middle)
                return example(name, **{parameter: good + 1e-4 * design.values[parameter] * np.sign(1 - factor)})
    pytest.fail("no parameter of the example leads to a singular design")


def test_extremes_are_exact_close_to_a_singular_design(name):
    if example(name).mechanism.has("five-bar"):
        pytest.skip("a five-bar has no one motion to take extremes over; test_two_inputs covers it")
    design = nearly_singular(name)
    assert design.feasible
    motion = design.motion()
    for order in (1, 2):
        signal = Signal("output", order)

        def size(angles, signal=signal):
            return np.abs(motion.sample([signal], angles.ravel())).reshape(angles.shape)

        zoomed, _ = greatest(size, motion.start[0], motion.stop[0], steps=100_000)
        assert motion.extremes(signal).peak[0] == pytest.approx(zoomed, rel=1e-8)
