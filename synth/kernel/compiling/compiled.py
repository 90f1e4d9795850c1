"""The one way this package uses numba, and the bridge from numba to machine code."""

from __future__ import annotations

import pickle
import sys
from collections.abc import Callable
from typing import Any, TypeVar, cast

import llvmlite
import numba
import numpy as np
from llvmlite import ir
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.runtime import rtsys
from numba.core.serialize import dumps
from numba.extending import intrinsic

from synth.kernel.compiling import cache

Function = TypeVar("Function", bound=Callable[..., Any])


class _SealedCache(NullCache):
    """Keeps numba's code in our cache.

    Numba's own files have no checksum, so damaged code is run; and they are numbered through an index, so two
    unlike processors that write at once can each be handed the other's code.
    """

    def __init__(self, function: Callable[..., Any], allocates: bool) -> None:
        self._function, self._allocates = function, allocates

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        stored = cache.recall(self._key(sig, target_context.codegen()))
        if stored is None:
            return None
        if self._allocates:  # numba's own cache would also import all that it can compile, which takes half a second
            rtsys.initialize(target_context)
        return CompileResult._rebuild(target_context, *pickle.loads(stored))

    def save_overload(self, sig: Any, compiled: Any) -> None:
        if not compiled.library.has_dynamic_globals:  # addresses hold in one process only
            cache.keep(self._key(sig, compiled.codegen), dumps(compiled._reduce()))

    def _key(self, sig: Any, codegen: Any) -> object:
        function = self._function
        place = function.__module__, function.__qualname__, function.__code__.co_firstlineno
        enclosed = [dumps(cell.cell_contents) for cell in function.__closure__ or ()]
        versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
        return place, enclosed, sig, codegen.magic_tuple(), versions, numba.config.OPT, numba.config.BOUNDSCHECK


def _jit(function: Function, **options: Any) -> Function:
    # Serial and free of the GIL, so that joblib's threads and processes can both run it.
    options.setdefault("fastmath", {"contract"})
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", **options)(function)
    if not options.get("forceinline") and not numba.config.DISABLE_JIT:
        dispatcher._cache = _SealedCache(function, allocates=options["_nrt"])
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile a routine that works in arrays its caller owns: no allocation, no reference counts."""
    return _jit(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `compiled`, for a small step of a hot loop."""
    return _jit(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


def helper(function: Function) -> Function:
    """Like `compiled`, for a routine that only compiled code calls. Its sums may be taken in any order."""
    return _jit(function, _nrt=False, no_cpython_wrapper=True, fastmath={"contract", "reassoc"})


def allocating(function: Function) -> Function:
    """Compile a routine that makes arrays of its own."""
    return _jit(function, _nrt=True)


@intrinsic
def call(context: Any, code: Any, shared: Any, lanes: Any, out: Any, count: Any, stride: Any) -> Any:
    """Run the machine code at the address `code`; `machine_code` describes the other arguments."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        kind = ir.FunctionType(ir.VoidType(), [ir.IntType(64)] * 5)
        builder.call(builder.inttoptr(args[0], kind.as_pointer()), args[1:])

    return numba.void(*[numba.int64] * 6), emit
