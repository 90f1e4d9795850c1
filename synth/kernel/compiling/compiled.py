"""The one way this package uses numba, and the bridge from numba to machine code."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from llvmlite import ir
from numba.core.caching import FunctionCache
from numba.extending import intrinsic

from synth.kernel.compiling.cache import cache_folder

Function = TypeVar("Function", bound=Callable[..., Any])


class _ForgivingCache(FunctionCache):
    """A damaged cache or a full disk costs a compilation, never a result."""

    stands_alone = False

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            if self.stands_alone:  # numba would first import all it can compile, which takes half a second
                return self._load_overload(sig, target_context)
            return super().load_overload(sig, target_context)
        except Exception:  # unpickling a truncated file can raise nearly anything
            with contextlib.suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with contextlib.suppress(OSError):
            super().save_overload(sig, data)


def _jit(function: Function, **options: Any) -> Function:
    # Serial and free of the GIL, so that joblib's threads and processes can both run it.
    dispatcher = numba.njit(nogil=True, no_cfunc_wrapper=True, error_model="numpy", fastmath={"contract"}, **options)(
        function
    )
    folder = cache_folder()
    if folder is not None and not options.get("forceinline") and not numba.config.DISABLE_JIT:
        theirs, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
        try:
            with contextlib.suppress(RuntimeError):
                dispatcher._cache = _ForgivingCache(function)
                dispatcher._cache.stands_alone = not options["_nrt"]
        finally:
            numba.config.CACHE_DIR = theirs
    return cast(Function, dispatcher)


def compiled(function: Function) -> Function:
    """Compile a routine that works in arrays its caller owns: no allocation, no reference counts."""
    return _jit(function, _nrt=False)


def inlined(function: Function) -> Function:
    """Like `compiled`, for a small step of a hot loop."""
    return _jit(function, _nrt=False, forceinline=True, no_cpython_wrapper=True)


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
