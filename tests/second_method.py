"""A slow, separate solution of the planar mechanisms, sharing no code with the product.

Positions come from the law of cosines, rates from the differentiated loop equations in complex
numbers, and extremes from dense samples that are zoomed in on.
"""

import numpy as np


def _solve(first, second, right):
    """Real a and b with a * first + b * second = right."""
    determinant = (first.conj() * second).imag
    return (right.conj() * second).imag / determinant, (first.conj() * right).imag / determinant


def motion(name, p, phi):
    """The output's position, velocity and acceleration, with the joints and the transmission angle."""
    a = p["crank"] * np.exp(1j * phi)
    branch, found = p.get("branch", 1), {"joints": [0 * a, a]}
    if name == "slotted-link":
        reach = a - p["frame"]
        u = np.exp(1j * (np.angle(reach) - np.arcsin(p.get("offset", 0) / abs(reach))))
        spin, slide = _solve(1j * reach, u, 1j * a)
        spin_rate, _ = _solve(1j * reach, u, -a + spin**2 * reach - 2j * spin * slide * u)
        return {"output": (np.angle(u), spin, spin_rate), "joints": [0 * a, a, 0 * a + p["frame"]]}
    if "slider" in name:
        tilt = np.arcsin((p.get("offset", 0) - a.imag) / p["rod"])
        rod = p["rod"] * np.exp(1j * (tilt if branch > 0 else np.pi - tilt))
        spin, speed = _solve(1j * rod, -1 + 0 * a, -1j * a)
        spin_rate, rate = _solve(1j * rod, -1 + 0 * a, a + spin**2 * rod)
        found |= {"output": ((a + rod).real, speed, rate), "transmission": 90 - abs(np.degrees(tilt))}
    else:
        base = p["frame"] - a
        opening = np.arccos((p["coupler"] ** 2 + abs(base) ** 2 - p["rocker"] ** 2) / (2 * p["coupler"] * abs(base)))
        rod = p["coupler"] * np.exp(1j * (np.angle(base) + branch * opening))
        rocker = rod - base
        spin, speed = _solve(1j * rod, -1j * rocker, -1j * a)
        spin_rate, rate = _solve(1j * rod, -1j * rocker, a + spin**2 * rod - speed**2 * rocker)
        between = abs(np.degrees(np.angle(rod / rocker)))
        found |= {"output": (np.angle(rocker), speed, rate), "transmission": np.minimum(between, 180 - between)}
        found["joints"].append(0 * a + p["frame"])
    arm = rod / abs(rod) * (p.get("point_along", 0) + 1j * p.get("point_across", 0))
    found["joints"] += [a + rod, a + arm]
    found["point"], found["point_velocity"] = a + arm, 1j * (a + spin * arm)
    if "pivot_x" in p:
        reach = a + arm - (p["pivot_x"] + 1j * p["pivot_y"])
        first, second = found["point_velocity"] / reach, (-a + (1j * spin_rate - spin**2) * arm) / reach
        found |= {"output": (np.angle(reach), first.imag, (second - first**2).imag), "reach": abs(reach)}
    return found


def greatest(function, start=0.0, stop=2 * np.pi, near=(), steps=1500):
    """The greatest value and its place. `near` names places round which to look very closely."""
    offsets = np.geomspace(1e-8, 0.02, 120)
    close = [np.clip(place + sign * offsets, start, stop) for place in near for sign in (1, -1)]
    grid = np.unique(np.concatenate([np.linspace(start, stop, steps), *close]))
    values = function(grid)
    padded = np.concatenate([[-np.inf], values, [-np.inf]])
    peaks = np.flatnonzero((values >= padded[:-2]) & (values >= padded[2:]))
    peaks = peaks[np.argsort(values[peaks])[-4:]]
    low, high = grid[np.maximum(peaks - 1, 0)], grid[np.minimum(peaks + 1, len(grid) - 1)]
    rows = np.arange(len(peaks))
    for _ in range(4):
        zoom = np.linspace(low, high, 65, axis=1)
        values = function(zoom)
        top = values.argmax(axis=1)
        low, high = zoom[rows, np.maximum(top - 1, 0)], zoom[rows, np.minimum(top + 1, 64)]
    best = np.unravel_index(values.argmax(), values.shape)
    return values[best], zoom[best]


def metrics(name, p):
    """For a feasible design over a full turn."""

    def ends(pick, near=()):
        low, at_low = greatest(lambda phi: -pick(motion(name, p, phi)), near=near)
        high, at_high = greatest(lambda phi: pick(motion(name, p, phi)), near=near)
        return -low, high, at_low, at_high

    found, near = {}, [0, np.pi / 2, np.pi, 3 * np.pi / 2, 2 * np.pi]
    if "pivot_x" in p:
        low, high, nearest, _ = ends(lambda m: m["reach"])
        found |= {"clearance": low, "slot_travel": high - low}
        near = [*near, nearest]
    if name != "slotted-link":
        found["transmission_angle"] = -greatest(lambda phi: -motion(name, p, phi)["transmission"])[0]
    slowest, fastest, *_ = ends(lambda m: m["output"][1], near)
    peak = greatest(lambda phi: abs(motion(name, p, phi)["output"][2]), near=near)[0]
    if name == "slider-crank":
        low, high, *_ = ends(lambda m: m["output"][0])
        return found | {
            "stroke": high - low,
            "peak_velocity": max(-slowest, fastest),
            "dynamics": 2 * peak / (high - low),
        }
    grid = np.sort(np.concatenate([np.linspace(0, 2 * np.pi, 3000), np.clip(near, 0, 2 * np.pi)]))
    angle = np.unwrap(motion(name, p, grid)["output"][0])
    found["turns"] = turns = round((angle[-1] - angle[0]) / (2 * np.pi))
    if turns:
        speeds = sorted([slowest / turns, fastest / turns])
        return found | {"omega_min": speeds[0], "omega_max": speeds[1], "dynamics": peak / turns**2}
    middle = (angle.min() + angle.max()) / 2
    low, high, *_ = ends(lambda m: (m["output"][0] - middle + np.pi) % (2 * np.pi))
    return found | {"stroke": np.degrees(high - low), "peak_velocity": max(-slowest, fastest), "dynamics": peak}
