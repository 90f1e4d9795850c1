"""What the benchmarks share."""

from __future__ import annotations

import os
import platform
import re
import time
from collections.abc import Callable
from pathlib import Path

from llvmlite.binding import get_host_cpu_name


def best_seconds(work: Callable[[], object], repeats: int = 5, clock: Callable[[], float] = time.perf_counter) -> float:
    """The quickest of several runs, after one that compiles."""
    work()
    times = []
    for _ in range(repeats):
        began = clock()
        work()
        times.append(clock() - began)
    return min(times)


def print_machine() -> None:
    info = Path("/proc/cpuinfo")
    name = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    # A virtual machine gives one name to generations whose vector units differ twofold.
    processor = f"{name[1] if name else platform.processor()} ({get_host_cpu_name()})"
    print(f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
