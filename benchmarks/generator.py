"""Why the kernel has its own code generator: the same equations through it, and through numba."""

from __future__ import annotations

import math
import os
import tempfile
import time
from collections.abc import Callable

SCRATCH = tempfile.TemporaryDirectory()
os.environ["NUMBA_CACHE_DIR"] = SCRATCH.name  # so that nothing is compiled already

import numba  # noqa: E402
import numpy as np  # noqa: E402
from timing import best_seconds, print_machine  # noqa: E402

from synth.commands.subject import open_subject  # noqa: E402
from synth.kernel.algebra.terms import Scalar, Term, in_order  # noqa: E402
from synth.kernel.compiling.machine_code import MachineCode  # noqa: E402

LANES = 32  # inputs in one look, as a mesh has them
LOOKS = 20_000
FORMS = {"add": "{} + {}", "sub": "{} - {}", "mul": "{} * {}", "div": "{} / {}", "neg": "-{}", "abs": "abs({})"}
FORMS |= {"sqrt": "math.sqrt({})", "round": "np.rint({})", "if_less": "{2} if {0} < {1} else {3}"}


def through_numba(still: list[Term], results: list[Scalar]) -> Callable[..., None]:
    names: dict[Scalar, str] = {term: f"s{number}" for number, term in enumerate(still)}
    lines = ["def look(shared, inputs, out):", *(f" s{k} = shared[{k}]" for k in range(len(still)))]
    lines.append(" for lane in range(len(inputs)):")
    for term in in_order(results, lambda term: not term.varying):
        if term.varying:
            arguments = [names.get(each) or f"({each!r})" for each in term.args]
            names[term] = f"t{len(names)}"
            lines.append(f"  {names[term]} = " + FORMS.get(term.op, "inputs[lane]").format(*arguments))
    lines += [f"  out[{row}, lane] = {names.get(each, each)}" for row, each in enumerate(results)]
    scope = {"math": math, "np": np}
    exec("\n".join(lines), scope)
    return numba.njit("void(f8[::1], f8[::1], f8[:, ::1])", fastmath={"contract"}, error_model="numpy")(scope["look"])


def compare(name: str) -> None:
    model = open_subject(name, None)[0].mechanism.model
    results = [model.channels["output"].derivative(order) for order in range(1, 5)]
    terms = list(in_order(results, lambda term: not term.varying))
    still = [term for term in terms if not term.varying]
    shared, inputs, out = np.ones(len(still)), np.linspace(0, 6, LANES * LOOKS), np.empty((4, LANES * LOOKS))
    began = time.perf_counter()
    code = MachineCode(still, [term for term in terms if term.op == "input"], results)
    between = time.perf_counter()
    look = through_numba(still, results)
    compiling = between - began, time.perf_counter() - between
    addresses = shared.ctypes.data, inputs.ctypes.data, out.ctypes.data
    running = (
        best_seconds(lambda: code.run(*addresses, len(inputs), len(inputs))),
        best_seconds(lambda: look(shared, inputs, out)),
    )
    cells = [f"{seconds:.2f}" for seconds in compiling] + [f"{seconds / len(inputs) * 1e9:.0f}" for seconds in running]
    print(f"| `{name}` | {len(terms):,} | {' | '.join(cells)} |")


if __name__ == "__main__":
    print_machine()
    numba.njit(lambda x: x + 1)(1.0)  # its own start is not counted
    print("| Mechanism | Operations | Ours compiles in (s) | numba | Ours takes for an input (ns) | numba |")
    print("| --- " * 6 + "|")
    for mechanism in ("regulated-slider-crank", "regulated-six-bar"):
        compare(mechanism)
