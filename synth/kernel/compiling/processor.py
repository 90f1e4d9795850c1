"""The processor that code is made for, and what that code must bring along to need no library."""

from __future__ import annotations

import functools
from typing import NamedTuple

import llvmlite.binding as llvm
from numba import config
from numba.core.codegen import get_host_cpu_features

# Windows grows a stack a page at a time, so a large frame must be touched in order. The caller gives its size in rax.
_TOUCH_PAGES = "mov %rsp, %r10; mov %rax, %r11; 1: sub $$4096, %r10; test %r10, (%r10); sub $$4096, %r11; ja 1b; ret"
_STACK_PROBE = f"""
define void @probe_stack() naked nounwind {{
call void asm sideeffect "{_TOUCH_PAGES}", ""()
unreachable
}}
"""


class Processor(NamedTuple):
    triple: str
    name: str
    features: str

    @property
    def can_round(self) -> bool:
        """Without an instruction for it, LLVM would call the C library's `rint`."""
        return "+sse4.1" in self.features.split(",") or self.triple.startswith(("aarch64", "arm64"))

    @property
    def stack_probe(self) -> str:
        """The function `probe_stack` where LLVM would otherwise call `__chkstk`, or nothing."""
        return _STACK_PROBE if self.triple.startswith("x86_64") and "windows" in self.triple else ""


@functools.cache
def chosen_processor() -> Processor:
    """This one, unless NUMBA_CPU_NAME or NUMBA_CPU_FEATURES say otherwise: the choice that numba makes."""
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    llvm.initialize_native_asmparser()
    return Processor(
        llvm.get_process_triple(),
        llvm.get_host_cpu_name() if config.CPU_NAME is None else config.CPU_NAME,
        get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES,
    )
