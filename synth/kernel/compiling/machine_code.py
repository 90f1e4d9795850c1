"""Turns terms into vector instructions through LLVM, numba's own back end.

Every function made here has the same five integer arguments:

    shared   address of values that are the same in all lanes
    lanes    address of rows of values that differ from lane to lane
    out      address of the rows of results
    count    lanes to compute, rounded up to a multiple of WIDTH
    stride   distance between rows, in doubles

All lanes run the same instructions, so a result never depends on its place in a batch. Only fixed
operation names and the bits of numbers reach the compiler; no text of a user's does.
"""

from __future__ import annotations

import ctypes
import struct
import threading
from collections.abc import Sequence

import llvmlite
import llvmlite.binding as llvm

from synth.kernel.algebra.terms import Scalar, Term, in_order
from synth.kernel.compiling import cache
from synth.kernel.compiling.processor import Processor, chosen_processor

WIDTH = 8
_V = f"<{WIDTH} x double>"
_I = f"<{WIDTH} x i64>"
_INTRINSICS = {"sqrt": "sqrt", "abs": "fabs", "round": "rint"}
_CALLABLE = ctypes.CFUNCTYPE(None, *[ctypes.c_int64] * 5)
_LONG_FUNCTION = 8000  # instructions; scheduling more than this takes seconds and saves little
_lock = threading.Lock()


def _splat(kind: str, literal: str) -> str:
    return "<" + ", ".join([f"{kind} {literal}"] * WIDTH) + ">"


# {r} is the result's register; {0} to {3} are the arguments.
_INSTRUCTIONS = {
    **{op: f"{{r}} = f{op} contract {_V} {{0}}, {{1}}" for op in ("add", "sub", "mul", "div")},
    **{op: f"{{r}} = call {_V} @llvm.{name}.v{WIDTH}f64({_V} {{0}})" for op, name in _INTRINSICS.items()},
    "neg": f"{{r}} = fneg {_V} {{0}}",
    "if_less": f"{{r}}.c = fcmp olt {_V} {{0}}, {{1}}\n{{r}} = select <{WIDTH} x i1> {{r}}.c, {_V} {{2}}, {_V} {{3}}",
    "two_to": f"{{r}}.n = fptosi {_V} {{0}} to {_I}\n"
    f"{{r}}.e = add {_I} {{r}}.n, {_splat('i64', '1023')}\n"
    f"{{r}}.b = shl {_I} {{r}}.e, {_splat('i64', '52')}\n"
    f"{{r}} = bitcast {_I} {{r}}.b to {_V}",
    "fetch": f"{{r}}.n = fptosi {_V} {{0}} to {_I}\n"
    "{r}.t = getelementptr double, ptr %shared, i64 {1}\n"
    f"{{r}}.p = getelementptr double, ptr {{r}}.t, {_I} {{r}}.n\n"
    f"{{r}} = call {_V} @llvm.masked.gather.v{WIDTH}f64.v{WIDTH}p0(<{WIDTH} x ptr> {{r}}.p, i32 8, "
    f"<{WIDTH} x i1> {_splat('i1', 'true')}, {_V} poison)",
    "shared": "{r}.p = getelementptr double, ptr %shared, i64 {0}\n"
    "{r}.s = load double, ptr {r}.p\n"
    f"{{r}}.v = insertelement {_V} poison, double {{r}}.s, i32 0\n"
    f"{{r}} = shufflevector {_V} {{r}}.v, {_V} poison, <{WIDTH} x i32> zeroinitializer",
    "lane": "{r}.o = mul i64 %stride, {0}\n"
    "{r}.p = getelementptr double, ptr %lanes.here, i64 {r}.o\n"
    f"{{r}} = load {_V}, ptr {{r}}.p, align 8",
    "store": "{r}.o = mul i64 %stride, {0}\n"
    "{r}.p = getelementptr double, ptr %out.here, i64 {r}.o\n"
    f"store {_V} {{1}}, ptr {{r}}.p, align 8",
}
# Doubles from 2^52 up are whole, so adding that much rounds to the nearest, with ties to even as in `rint`.
_WHOLE = _splat("double", f"{2**52}.0")
_ROUND_BY_ADDING = (
    f"{{r}}.a = call {_V} @llvm.fabs.v{WIDTH}f64({_V} {{0}})\n"
    f"{{r}}.u = fadd {_V} {{r}}.a, {_WHOLE}\n"
    f"{{r}}.d = fsub {_V} {{r}}.u, {_WHOLE}\n"
    f"{{r}}.s = call {_V} @llvm.copysign.v{WIDTH}f64({_V} {{r}}.d, {_V} {{0}})\n"
    f"{{r}}.c = fcmp olt {_V} {{r}}.a, {_WHOLE}\n"
    f"{{r}} = select <{WIDTH} x i1> {{r}}.c, {_V} {{r}}.s, {_V} {{0}}"
)
_FUNCTION = f"""
define void @run(ptr noalias %shared, ptr noalias %lanes, ptr noalias %out, i64 %count, i64 %stride)
    nounwind "min-legal-vector-width"="{64 * WIDTH}" {{attributes}} {{{{
entry:
br label %loop
loop:
%i = phi i64 [0, %entry], [%next, %loop]
%lanes.here = getelementptr double, ptr %lanes, i64 %i
%out.here = getelementptr double, ptr %out, i64 %i
{{body}}
%next = add i64 %i, {WIDTH}
%more = icmp slt i64 %next, %count
br i1 %more, label %loop, label %done
done:
ret void
}}}}
declare {_V} @llvm.copysign.v{WIDTH}f64({_V}, {_V})
declare {_V} @llvm.masked.gather.v{WIDTH}f64.v{WIDTH}p0(<{WIDTH} x ptr>, i32, <{WIDTH} x i1>, {_V})
""" + "\n".join(f"declare {_V} @llvm.{name}.v{WIDTH}f64({_V})" for name in _INTRINSICS.values())


class MachineCode:
    """A compiled function of `shared` and `lanes` that fills one row for each result."""

    def __init__(self, shared: Sequence[Term], lanes: Sequence[Term], results: Sequence[Scalar]) -> None:
        self._processor = chosen_processor()
        self._source = _source(shared, lanes, results, self._processor)
        with _lock:
            self._engine = _load(self._source, self._processor)  # owns the memory that the code lives in
            self.address: int = self._engine.get_function_address("run")
        self.run = _CALLABLE(self.address)

    def assembly(self) -> str:
        return str(_target_machine(self._source, self._processor).emit_assembly(llvm.parse_assembly(self._source)))


def _source(shared: Sequence[Term], lanes: Sequence[Term], results: Sequence[Scalar], processor: Processor) -> str:
    instructions = _INSTRUCTIONS if processor.can_round else _INSTRUCTIONS | {"round": _ROUND_BY_ADDING}
    attributes = '"probe-stack"="probe_stack"' if processor.stack_probe else ""
    function = _FUNCTION.format(body=_body(shared, lanes, results, instructions), attributes=attributes)
    return f'target triple = "{processor.triple}"{function}{processor.stack_probe}'


def _body(
    shared: Sequence[Term], lanes: Sequence[Term], results: Sequence[Scalar], instructions: dict[str, str]
) -> str:
    leaves = {term: ("shared", str(k)) for k, term in enumerate(shared)}
    leaves |= {term: ("lane", str(k)) for k, term in enumerate(lanes)}
    lines: list[str] = []
    registers: dict[Term, str] = {}
    written: dict[tuple[str, ...], str] = {}  # the same step on the same values is computed once

    def operand(value: Scalar) -> str:
        if isinstance(value, Term):
            return registers[value]
        return _splat("double", "0x" + struct.pack(">d", value).hex())

    def write(op: str, *operands: str) -> str:
        key = (op, *(sorted(operands) if op in ("add", "mul") else operands))
        if key not in written:
            written[key] = f"%r{len(written)}"
            lines.append(instructions[op].format(*operands, r=written[key]))
        return written[key]

    for term in in_order(results, leaves.__contains__):
        step = leaves.get(term) or (term.op, *map(operand, term.args))
        registers[term] = write(*step, *[str(len(shared))] * (term.op == "fetch"))  # a table follows the shared values
    for row, result in enumerate(results):
        write("store", str(row), operand(result))
    return "\n".join(lines)


def _target_machine(source: str, processor: Processor) -> llvm.TargetMachine:
    level = 3 if source.count("\n") < _LONG_FUNCTION else 0
    target = llvm.Target.from_triple(processor.triple)
    return target.create_target_machine(cpu=processor.name, features=processor.features, opt=level, jit=True)


def _load(source: str, processor: Processor) -> llvm.ExecutionEngine:
    key = source, processor, llvmlite.__version__
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(source), _target_machine(source, processor))
    engine.set_object_cache(lambda _, code: cache.keep(key, code), lambda _: cache.recall(key))
    engine.finalize_object()
    return engine
