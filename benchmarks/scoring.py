"""Exact scoring beside sampling at 360 steps, on one core."""

from __future__ import annotations

import numpy as np
from timing import best_seconds, print_machine

import synth

STEPS = 360
Designs = dict[str, np.ndarray]


def regulated_designs(count: int) -> Designs:
    """Random feasible designs, a few of them with the pivot very near the curve."""
    random = np.random.default_rng(0)
    bounds = {"rod": (3, 6), "offset": (-0.5, 0.5), "point_along": (0, 1.5), "point_across": (-0.5, 0.5)}
    designs = {name: random.uniform(*ends, 2 * count) for name, ends in bounds.items()}
    designs["pivot_x"] = designs["point_along"] + random.uniform(-0.6, 0.6, 2 * count)
    designs["pivot_y"] = designs["point_across"] + random.uniform(-0.5, 0.5, 2 * count)
    rows = np.flatnonzero(exact(designs)["feasible"])[:count]
    return {name: column[rows] for name, column in designs.items()}


def exact(designs: Designs) -> Designs:
    return synth.evaluate("regulated-slider-crank", None, designs, crank=1, metrics=["delta", "dynamics"], jobs=1)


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


def main() -> None:
    print_machine()
    designs = regulated_designs(100_000)
    ours = 100_000 / best_seconds(lambda: exact(designs))
    theirs = 100_000 / min(best_seconds(lambda b=block: sampled(designs, b), 1) for block in (16, 32, 64))
    print(f"exact {ours:,.0f} designs/s; NumPy at {STEPS} steps {theirs:,.0f}; ratio {ours / theirs:.1f}")


if __name__ == "__main__":
    main()
