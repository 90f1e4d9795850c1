"""Designs a second on one core for every mechanism, scattered round its example."""

from __future__ import annotations

import sys
from pathlib import Path

import numpy as np
from timing import best_seconds, print_machine

import synth

FOUR_BAR_FILE = Path(__file__).parent.parent / "tests/data/format-1/four-bar.toml"


def scattered(name: str, count: int) -> dict[str, np.ndarray]:
    random = np.random.default_rng(0)
    return {key: value * random.uniform(0.97, 1.03, count) for key, value in synth.list(name)["example"].items()}


def rate(name: str, metrics: list[str] | None) -> float:
    def score(count: int) -> float:
        designs = scattered(name, count)
        return count / best_seconds(lambda: synth.evaluate(name, None, designs, metrics=metrics, jobs=1), 3)

    return score(int(score(50)) + 50)


def main() -> None:
    print_machine()
    print("| Mechanism | Every metric | `dynamics` alone |\n| --- | --- | --- |")
    for name in sys.argv[1:] or [
        *synth.list()["mechanisms"],
        str(FOUR_BAR_FILE),
        "jansen-leg",
        "triad-six-bar",
        "schatz-6r",
        "bricard-6r",
        "mudrov-spherical-bennett",
    ]:
        alone = f"{rate(name, ['dynamics']):,.0f}" if "dynamics" in synth.list(name)["metrics"] else ""
        print(f"| `{Path(name).name}` | {rate(name, None):,.0f} | {alone} |", flush=True)


if __name__ == "__main__":
    main()
