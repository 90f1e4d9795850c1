"""What is found by trying a cam at other speeds: where its follower jumps, and its worst vibration over a band."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from objectives.motion import Array, Motion, Signal

_SPEED = "machine.speed"
_BAND_STEPS, _BAND_RADIANS, _PEAKS, _ZOOMS = 192, 128.0, 3, 7
_RIGID_SPEEDS = np.geomspace(1e-3, 1e6, 10)  # rad/s
_ELASTIC_SHARES = np.geomspace(0.2, 2.0, 120)  # of the speed at which a rigid follower jumps
_RESONANCES = 60
_HALVINGS = 40


def at_speeds(motion: Motion, speeds: Array, measure: Callable[[Motion], Array]) -> Array:
    """For speeds as (design, trial)."""
    rows = np.repeat(np.arange(len(speeds)), speeds.shape[1])
    return measure(motion.select(rows, **{_SPEED: speeds.ravel()})).reshape(speeds.shape)


def residual(motion: Motion) -> Array:
    return np.asarray(np.sqrt(np.max([motion.constant(name) for name in motion.channels("residual².")], axis=0)))


def _turn_times_speed(motion: Motion) -> Array:
    """The radians of vibration in a turn, at a speed of 1. As a column."""
    return np.asarray((motion.constant("vibration.turn") * motion[_SPEED])[:, None])


def _is_undamped(motion: Motion) -> Array:
    return np.asarray(motion.constant("vibration.ratio") == 0)


def worst_residual(motion: Motion) -> Array:
    """The lobes shrink as the speed falls, so a wide band is scanned from its fast end. Then it zooms in."""
    product = _turn_times_speed(motion)
    fast, slow = (product / (motion[_SPEED] * (1 + sign * motion["speed_band"]))[:, None] for sign in (1, -1))
    slow = np.minimum(slow, fast + _BAND_RADIANS)
    resonances = math.tau * (np.ceil(fast / math.tau) + np.arange(math.ceil(_BAND_RADIANS / math.tau)))
    tunings = np.hstack([fast + (slow - fast) * np.linspace(0, 1, _BAND_STEPS), np.minimum(resonances, slow)])
    found = at_speeds(motion, product / tunings, residual)
    best, step = (
        np.take_along_axis(tunings, np.argsort(-found, axis=1)[:, :_PEAKS], axis=1),
        (slow - fast) / _BAND_STEPS,
    )
    for _ in range(_ZOOMS):
        near = np.clip(best[:, :, None] + step[:, :, None] * np.linspace(-1, 1, 9), fast[:, :, None], slow[:, :, None])
        found = at_speeds(motion, product / near.reshape(len(near), -1), residual).reshape(near.shape)
        best, step = np.take_along_axis(near, found.argmax(axis=2)[:, :, None], axis=2)[:, :, 0], step / 4
    unbounded = np.logical_and(_is_undamped(motion), resonances[:, 0] <= slow[:, 0])
    return np.where(unbounded, np.nan, found.max(axis=(1, 2)))


def jump_speed(motion: Motion) -> Array:
    """An undamped elastic follower has none: it resonates at speeds without end."""
    rigid = _first_jump(motion, "push.rigid", np.tile(_RIGID_SPEEDS, (len(motion.start), 1)))
    if not motion.channels("deviation"):
        return rigid
    scan, product = rigid[:, None] * _ELASTIC_SHARES, _turn_times_speed(motion) / math.tau
    resonances = np.maximum(product / (np.ceil(product / scan[:, -1:]) + np.arange(_RESONANCES)), scan[:, :1])
    found = _first_jump(motion, "push", np.sort(np.hstack([scan, resonances])))
    return np.where(rigid == 0, 0.0, np.where(_is_undamped(motion), np.nan, found))


def _first_jump(motion: Motion, push: str, speeds: Array) -> Array:
    """Among rising speeds, then by halving. It is 0 where the follower leaves the cam at any speed."""

    def jumps(tried: Array) -> Array:
        def least(trial: Motion) -> Array:
            found = trial.extremes(Signal(push))
            return np.asarray(found.low + 1e-12 * found.peak)

        return np.asarray(at_speeds(motion, np.where(tried > 0, tried, np.nan), least) < 0)

    scanned, rows = jumps(speeds), np.arange(len(speeds))
    first = scanned.argmax(axis=1)
    low, high = np.where(first > 0, speeds[rows, first - 1], speeds[:, 0] / 100), speeds[rows, first]
    always = jumps(low[:, None])[:, 0]
    for _ in range(_HALVINGS):
        middle = np.sqrt(low * high)
        beyond = jumps(middle[:, None])[:, 0]
        low, high = np.where(beyond, low, middle), np.where(beyond, middle, high)
    return np.where(scanned.any(axis=1), np.where(always, 0.0, high), np.nan)
