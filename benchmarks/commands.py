"""Whole processes, as a user waits for them: first use, later use, and memory."""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
import time

import psutil
from timing import print_machine

DESIGN = "regulated-slider-crank crank=50 rod=200 point_along=75"


def measure(command: str, folder: str, watch_memory: bool = False) -> tuple[float, float]:
    """Seconds, and the most megabytes that the process and its workers held together."""
    environment = {**os.environ, "NUMBA_CACHE_DIR": folder, "MPLCONFIGDIR": folder, "PYTHONDONTWRITEBYTECODE": ""}
    began, most = time.perf_counter(), 0
    words = [sys.executable, "-m", "synth", *command.split()]
    process = subprocess.Popen(words, cwd=folder, env=environment, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while watch_memory and process.poll() is None:
        try:
            parent = psutil.Process(process.pid)
            most = max(most, sum(each.memory_info().rss for each in (parent, *parent.children(recursive=True))))
        except psutil.NoSuchProcess:
            continue
        time.sleep(0.1)
    if process.wait():
        raise SystemExit(f"synth {command} failed")
    return time.perf_counter() - began, most / 1e6


def main() -> None:
    print_machine()
    print("| Command | Seconds |\n| --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        seconds, megabytes = measure("run regulated-drive", folder, watch_memory=True)
        print(f"| `synth run regulated-drive`, first use ({megabytes:.0f} MB with its workers) | {seconds:.2f} |")
        seconds, megabytes = measure("run regulated-machine", folder, watch_memory=True)
        print(f"| `synth run regulated-machine`, next, which compiles more ({megabytes:.0f} MB) | {seconds:.2f} |")
        for command in (
            "run regulated-machine --force",
            "run regulated-drive --force",
            "--help",
            f"analyse {DESIGN} pivot_x=95 pivot_y=5",
            f"map {DESIGN} --grid 500 --out map --force",
        ):
            times = sorted(measure(command, folder)[0] for _ in range(3))
            print(f"| `synth {command}` | {times[1]:.2f} |")


if __name__ == "__main__":
    main()
