"""Eight doubles in a vector register, as a numba type.

Numba vectorises a loop only when it happens to; the mesh's hot loops say so outright. Arithmetic
mixes lanes with plain numbers, so one formula serves both. A comparison gives a bit for each lane.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

from synth.kernel.compiling.machine_code import WIDTH

Lanes = Any  # to a type checker: lanes, or a plain number
_VECTOR = ir.VectorType(ir.DoubleType(), WIDTH)
_INDEX = ir.IntType(32)


class _LanesType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="lanes")


_LANES = _LanesType()


@register_model(_LanesType)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _VECTOR)


def _packed(builder: Any, values: list[Any]) -> Any:
    vector = ir.Constant(_VECTOR, ir.Undefined)
    for lane, value in enumerate(values):
        vector = builder.insert_element(vector, value, _INDEX(lane))
    return vector


def _binary(emit: Callable[..., Any], result: Any = None) -> Any:
    """An intrinsic of two numbers, either or both of which may be lanes."""

    def typer(context: Any, first: Any, second: Any) -> Any:
        wide = _LANES in (first, second)

        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            operands = []
            for kind, value in zip(signature.args, args, strict=True):
                number = value if kind == _LANES else context.cast(builder, value, kind, types.float64)
                operands.append(_packed(builder, [number] * WIDTH) if wide and kind != _LANES else number)
            return emit(builder, *operands)

        return (result or (_LANES if wide else types.float64))(first, second), generate

    return intrinsic(typer)


def _overload_operator(function: Any, emit: Callable[..., Any], result: Any = None) -> None:
    operation = _binary(emit, result)

    @overload(function, jit_options={"forceinline": True, "_nrt": False, "no_cfunc_wrapper": True})
    def choose(first: Any, second: Any) -> Any:
        def apply(first: Any, second: Any) -> Any:
            return operation(first, second)

        return apply if _LANES in (first, second) else None


def _arithmetic(name: str) -> Callable[..., Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b, flags=("contract",))


def _comparison(symbol: str) -> Callable[..., Any]:
    return lambda builder, a, b: builder.zext(
        builder.bitcast(builder.fcmp_ordered(symbol, a, b), ir.IntType(WIDTH)), ir.IntType(64)
    )


for _function, _name in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _overload_operator(_function, _arithmetic(_name))
for _function, _name in ((operator.lt, "<"), (operator.gt, ">"), (operator.le, "<=")):
    _overload_operator(_function, _comparison(_name), types.int64)

# Each gives its second argument if either is NaN.
lesser = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greater = _binary(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _unary(name: str) -> Any:
    def typer(context: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            kind, suffix = args[0].type, f"v{WIDTH}f64" if value == _LANES else "f64"
            function = cgutils.get_or_insert_function(
                builder.module, ir.FunctionType(kind, [kind]), f"llvm.{name}.{suffix}"
            )
            return builder.call(function, args)

        return value(value), generate

    return intrinsic(typer)


magnitude, square_root = _unary("fabs"), _unary("sqrt")


def _reduction(combine: Callable[..., Any]) -> Any:
    def typer(context: Any, lanes: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            vector, half = args[0], WIDTH // 2
            while half:
                swap = ir.Constant(ir.VectorType(_INDEX, WIDTH), [lane ^ half for lane in range(WIDTH)])
                vector, half = combine(builder, vector, builder.shuffle_vector(vector, vector, swap)), half // 2
            return builder.extract_element(vector, _INDEX(0))

        return types.float64(lanes), generate

    return intrinsic(typer)


total = _reduction(_arithmetic("fadd"))
least = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greatest = _reduction(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))


def _row_start(context: Any, builder: Any, kind: Any, array: Any, row: Any) -> Any:
    table = context.make_array(kind)(context, builder, array)
    return builder.gep(table.data, [builder.mul(row, builder.extract_value(table.shape, 1))])


@intrinsic
def load(context: Any, table: Any, row: Any, column: Any) -> Any:
    """table[row, column : column + 8] of a contiguous table."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = builder.gep(_row_start(context, builder, table, args[0], args[1]), [args[2]])
        return builder.load(builder.bitcast(first, _VECTOR.as_pointer()), align=8)

    return _LANES(table, types.int64, types.int64), generate


@intrinsic
def store(context: Any, table: Any, row: Any, column: Any, lanes: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = builder.gep(_row_start(context, builder, table, args[0], args[1]), [args[2]])
        builder.store(args[3], builder.bitcast(first, _VECTOR.as_pointer()), align=8)

    return types.void(table, types.int64, types.int64, lanes), generate


@intrinsic
def gather(context: Any, table: Any, row: Any, columns: Any, first: Any) -> Any:
    """table[row, columns[first : first + 8]]."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        start = _row_start(context, builder, table, args[0], args[1])
        indices = builder.gep(context.make_array(columns)(context, builder, args[2]).data, [args[3]])
        places = (builder.load(builder.gep(indices, [_INDEX(lane)])) for lane in range(WIDTH))
        return _packed(builder, [builder.load(builder.gep(start, [place])) for place in places])

    return _LANES(table, types.int64, columns, types.int64), generate


@intrinsic
def first_bit(context: Any, bits: Any) -> Any:
    """The first lane for which a comparison held."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.cttz(args[0], ir.IntType(1)(0))

    return types.int64(types.int64), generate
