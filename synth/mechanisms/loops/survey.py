"""Surveys a batch of loops, and lays out the findings as the values that the traced code reads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from objectives.motion import Array
from synth.kernel.algebra import jets
from synth.mechanisms.loops.assemblies import Chain, Survey

FIELDS = ("angle", "offset", "length", "twist")
ALWAYS_MOBILE = 7  # joint freedoms: with so many, a loop has no conditions to keep
_SLIDES = {"R": (0,), "P": (1,), "C": (0, 1), "S": ()}


def freedoms_of(joints: Sequence[str]) -> list[tuple[int, int]]:
    """The variables, as (link, whether it slides). A ball has none."""
    return [(k, slides) for k, joint in enumerate(joints) for slides in _SLIDES[joint]]


def joint_freedoms(joints: Sequence[str]) -> int:
    return len(freedoms_of(joints)) + 3 * joints.count("S")


def _sizes(rows: Array, travel: Array) -> Array:
    return np.asarray(np.maximum(np.abs(rows[:, :, 1:3]).max(axis=(1, 2)), np.abs(travel)))


def chains_of(joints: Sequence[str], rows: Array, travel: Array) -> list[Chain]:
    """Each design's (link, field) table, in radians and shares of its size."""
    freedoms, size = np.array(freedoms_of(joints), np.int64), _sizes(rows, travel)
    scale, twists = np.where(size > 0, size, 1.0), np.radians(rows[:, :, 3:])
    balls = np.broadcast_to([[joint == "S"] for joint in joints], twists.shape)
    plain = np.concatenate(
        [np.radians(rows[:, :, :1]), rows[:, :, 1:3] / scale[:, None, None], np.sin(twists), np.cos(twists), balls], 2
    )
    return [Chain(plain[k], freedoms, travel[k] / scale[k]) for k in range(len(rows))]


def survey_loops(joints: Sequence[str], rows: Array, travel: Array, values: Mapping[str, Array]) -> dict[str, Array]:
    """What the traced code needs of each design, from its (link, field) table."""
    freedoms, start = freedoms_of(joints), np.radians(values["input_from"])
    stop = np.minimum(np.radians(values["input_to"]), start + math.tau)
    chains, size = chains_of(joints, rows, travel), _sizes(rows, travel)
    plain = np.array([chain.rows for chain in chains])
    surveys = [
        chains[k].survey(start[k], stop[k], int(values["branch"][k]))
        if np.isfinite(plain[k]).all() and stop[k] > start[k]
        else Survey(gap=math.nan)
        for k in range(len(rows))
    ]
    tables = [np.zeros((2, len(freedoms))) if each.table is None else each.table for each in surveys]
    padded = np.zeros((len(rows), max(map(len, tables)), len(freedoms)))
    for row, table in zip(padded, tables, strict=True):
        row[: len(table)] = table
    turning_only = all(joint == "R" for joint in joints)
    # Chebyshev's count is for planar and spherical loops, Somov and Malyshev's for the rest.
    flat = _is_planar(joints, plain) | (turning_only & (size == 0))
    found = {
        name: np.array([getattr(each, name) for each in surveys], float)
        for name in ("mobility", "assemblies", "gap", "lowest", "highest", "reach", "returns")
    }
    found |= {
        "crossings": np.array([len(each.crossings) for each in surveys], float),
        "first_crossing": np.array(
            [min((angle % math.tau for angle in each.crossings), default=math.nan) for each in surveys]
        ),
        "counted": joint_freedoms(joints) - np.where(flat, 3.0, 6.0),
        "scale": np.where(size > 0, size, 1.0),
        "spherical": 1.0 * (size == 0),
        "nodes": np.array(list(map(len, tables)), float),
        "middle": (start + stop) / 2,
        "travel": travel,
        **{f"{field}.{k}": rows[:, k, column] for k in range(len(joints)) for column, field in enumerate(FIELDS)},
    }
    return {f"loop.{name}": column for name, column in found.items()} | {
        jets.TABLE: padded.reshape(len(rows), -1),
        "repeats": found["returns"],
    }


def _is_planar(joints: Sequence[str], plain: Array) -> Array:
    """Hinges all parallel and slides square to them, as far as the twists say."""
    upright = np.array([joint == "R" for joint in joints])
    changes = upright != np.roll(upright, -1)
    return np.asarray(
        (np.abs(np.where(changes, plain[:, :, 4], plain[:, :, 3] * upright)) < 1e-12).all(axis=1)
        & (set(joints) <= {"R", "P"})
    )
