"""Exact scoring beside sampling at 360 steps and beside pylinkage, on one core, with each one's error."""

from __future__ import annotations

import re
import runpy
from pathlib import Path
from types import SimpleNamespace

import numba
import numpy as np
from drives import Designs, exact, regulated_designs
from peer import FourBars
from timing import best_seconds, print_machine

import synth
from objectives import Signal
from synth.mechanisms.registry import BUILT_IN

second_method = SimpleNamespace(**runpy.run_path(str(Path(__file__).parent.parent / "tests/second_method.py")))

STEPS = 360


def rates(
    sine: float, cosine: float, rod: float, offset: float, along: float, across: float, x: float, y: float
) -> tuple[float, float]:
    """The output's velocity and acceleration for a unit crank; it takes arrays as well as numbers."""
    scale = 1 / rod
    uy, uy1, uy2 = (offset - sine) * scale, -cosine * scale, sine * scale
    ux = np.sqrt(1 - uy * uy)
    inverse = -1 / ux
    ux1 = uy * uy1 * inverse
    ux2 = (uy1 * uy1 + uy * uy2 + ux1 * ux1) * inverse
    wx, wy = cosine + along * ux - across * uy - x, sine + along * uy + across * ux - y
    vx, vy = along * ux1 - across * uy1 - sine, along * uy1 + across * ux1 + cosine
    ax, ay = along * ux2 - across * uy2 - cosine, along * uy2 + across * ux2 - sine
    inverse = 1 / (wx * wx + wy * wy)
    velocity = (wx * vy - wy * vx) * inverse
    return velocity, (wx * ay - wy * ax - 2 * velocity * (wx * vx + wy * vy)) * inverse


def sampled(designs: Designs, block: int) -> Designs:
    angles = np.linspace(0, 2 * np.pi, STEPS, endpoint=False)
    sine, cosine, count = np.sin(angles), np.cos(angles), len(designs["rod"])
    delta, dynamics = np.empty(count), np.empty(count)
    for start in range(0, count, block):
        rows = slice(start, start + block)
        velocity, acceleration = rates(sine, cosine, *(column[rows, None] for column in designs.values()))
        delta[rows], dynamics[rows] = np.ptp(velocity, axis=1), np.abs(acceleration).max(axis=1)
    return {"delta": delta, "dynamics": dynamics}


fast_rates = numba.njit(rates, fastmath=True, error_model="numpy", inline="always")


@numba.njit(fastmath=True, error_model="numpy")
def _sampled_across_lanes(table: np.ndarray, delta: np.ndarray, dynamics: np.ndarray) -> None:
    angles = np.arange(STEPS) * (2 * np.pi / STEPS)
    sines, cosines = np.sin(angles), np.cos(angles)
    for first in range(0, table.shape[1], 256):
        rod, offset, along, across, x, y = [table[k, first : first + 256].copy() for k in range(6)]
        low, high, peak = np.full(len(rod), 1e300), np.full(len(rod), -1e300), np.zeros(len(rod))
        for step in range(STEPS):
            sine, cosine = sines[step], cosines[step]
            for i in range(len(rod)):
                velocity, acceleration = fast_rates(sine, cosine, rod[i], offset[i], along[i], across[i], x[i], y[i])
                low[i], high[i], peak[i] = (
                    min(low[i], velocity),
                    max(high[i], velocity),
                    max(peak[i], abs(acceleration)),
                )
        delta[first : first + 256], dynamics[first : first + 256] = high - low, peak


def limit(designs: Designs) -> Designs:
    delta, dynamics = np.empty((2, len(designs["rod"])))
    _sampled_across_lanes(np.array(list(designs.values())), delta, dynamics)
    return {"delta": delta, "dynamics": dynamics}


def report(name: str, rate: float, base: float, found: np.ndarray, truth: np.ndarray) -> None:
    error = np.abs(found[: len(truth)] / truth - 1)
    print(f"| {name} | {rate:,.0f} | {rate / base:.1f} | {np.median(error):.0e} | {error.max():.0e} |", flush=True)


def true_dynamics(name: str, designs: Designs, **fixed: float) -> np.ndarray:
    """Of the first 500, by the tests' slow second method."""
    rows = [{key: column[row] for key, column in designs.items()} | fixed for row in range(500)]
    return np.array([second_method.metrics(name, design)["dynamics"] for design in rows])


def regulated(count: int = 100_000) -> None:
    designs = regulated_designs(count)
    truth = true_dynamics("regulated-slider-crank", designs, crank=1)
    base = count / min(best_seconds(lambda b=block: sampled(designs, b), 1) for block in (32, 64))
    report("Regulated slider-crank: NumPy at 360 steps", base, base, sampled(designs, 64)["dynamics"], truth)
    for name, method in (("the same, compiled and vectorised", limit), ("ours, exact", exact)):
        report(name, count / best_seconds(lambda m=method: m(designs)), base, method(designs)["dynamics"], truth)


def four_bars(count: int = 100_000) -> None:
    random, theirs = np.random.default_rng(0), FourBars()
    designs = {
        name: random.uniform(*ends, count)
        for name, ends in (("crank", (20, 40)), ("coupler", (100, 130)), ("rocker", (75, 100)))
    }
    truth, some = true_dynamics("four-bar", designs, frame=100), list(zip(*designs.values(), strict=True))[:2000]
    base = len(some) / best_seconds(lambda: [theirs.metrics(*design) for design in some], 3)
    report(
        "Four-bar: pylinkage's solver at 360 steps", base, base, np.array([theirs.metrics(*d)[1] for d in some]), truth
    )
    usual = ["stroke", "time_ratio", "peak_velocity", "dynamics", "transmission_angle"]
    for name, metrics in (("ours: " + ", ".join(usual), usual), ("ours: every metric", None)):

        def ours(metrics: list[str] | None = metrics) -> Designs:
            return synth.evaluate("four-bar", None, designs, frame=100, metrics=metrics, jobs=1)

        report(name, count / best_seconds(ours), base, ours()["dynamics"], truth)


def main() -> None:
    print_machine()
    print("| Work | Designs a second | Ratio | Error of ε_d: median | worst |\n| --- | --- | --- | --- | --- |")
    regulated()
    four_bars()
    code = BUILT_IN["regulated-slider-crank"].model.program([Signal("output", 1), Signal("output", 2)], 3, True).code
    packed, scalar = (
        len(re.findall(rf"(?m)^\s+v?(?:add|sub|mul|div|fn?m\w+){kind}\s", code.assembly())) for kind in ("pd", "sd")
    )
    print(f"\nArithmetic instructions in that kernel, on x86: {packed} on vectors, {scalar} on single numbers.")


if __name__ == "__main__":
    main()
