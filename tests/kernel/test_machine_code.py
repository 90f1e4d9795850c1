import platform
import re

import llvmlite.binding as llvm
import numpy as np
import pytest

from synth.kernel.algebra.elementary import exp, sin_cos
from synth.kernel.algebra.terms import Term
from synth.kernel.compiling import machine_code, processor
from synth.kernel.compiling.processor import Processor, chosen_processor

on_x86 = pytest.mark.skipif(platform.machine() not in ("x86_64", "AMD64"), reason="needs LLVM's x86 target")
X = Term("input")


def computed(results, x):
    code, out = machine_code.MachineCode([], [X], results), np.empty((len(results), len(x)))
    code.run(0, x.ctypes.data, out.ctypes.data, len(x), len(x))
    return code, out


def crowded():
    """So many values are alive at once that the stack frame spans several pages."""
    values = [X]
    for _ in range(200):
        values.append(values[-1] * X + 1.0)
    total = values[-1]
    for value in reversed(values):
        total = total * 0.5 + value
    return total


@pytest.fixture
def generic(monkeypatch):
    monkeypatch.setattr(processor.config, "CPU_NAME", "generic")
    monkeypatch.setattr(processor.config, "CPU_FEATURES", "")
    monkeypatch.setattr(machine_code, "chosen_processor", chosen_processor.__wrapped__)


def test_a_generic_processor_rounds_as_numpy_does_without_a_library(generic):
    x = np.array([0.5, 1.5, 2.5, -0.5, -2.5, -0.2, 0.49999999999999994, 7.7])
    x = np.concatenate([x, [2.0**52 - 0.5, 2.0**52 + 1, -(2.0**51) - 1.5, 1e300, np.inf, -np.inf, np.nan, 0]])
    code, (rounded,) = computed([Term("round", X)], x)
    np.testing.assert_array_equal(rounded, np.rint(x))
    assert np.signbit(rounded[:8]).tolist() == np.signbit(x[:8]).tolist()
    assert not re.search(r"\b_?rint|call|[yz]mm", code.assembly())


def test_a_generic_processor_gets_the_elementary_functions_right(generic):
    x = np.random.default_rng(0).uniform(-50, 50, 800)
    _, out = computed([*sin_cos(X), exp(X)], x)
    np.testing.assert_allclose(out, [np.sin(x), np.cos(x), np.exp(x)], rtol=2e-15, atol=1e-15)


@on_x86
@pytest.mark.parametrize("features", ["", "+sse4.1,+avx2,+fma"])
def test_code_for_windows_probes_its_stack_itself(features):
    chosen_processor()
    windows = Processor("x86_64-pc-windows-msvc", "generic", features)
    source = machine_code._source([], [X], [crowded(), Term("round", X)], windows)
    assembly = machine_code._target_machine(source, windows).emit_assembly(llvm.parse_assembly(source))
    assert re.search(r"(call|movabs).*probe_stack", assembly) and "probe_stack:" in assembly
    assert not re.search(r"chkstk|\brint", assembly)


@on_x86
@pytest.mark.skipif(platform.system() != "Linux", reason="loads the code as ELF")
def test_code_for_windows_runs(monkeypatch):
    x = np.linspace(-0.9, 0.9, 8)
    _, expected = computed([crowded()], x)
    windows = chosen_processor()._replace(triple="x86_64-pc-windows-msvc-elf")
    monkeypatch.setattr(machine_code, "chosen_processor", lambda: windows)
    monkeypatch.setattr(machine_code, "_FUNCTION", machine_code._FUNCTION.replace("define", "define x86_64_sysvcc"))
    code, out = computed([crowded()], x)
    assert re.search(r"(call|movabs).*probe_stack", code.assembly())
    np.testing.assert_allclose(out, expected, rtol=1e-14)
