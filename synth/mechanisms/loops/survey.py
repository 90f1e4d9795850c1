"""Surveys a batch of loops, and lays out the findings as the values that the traced code reads."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence

import numpy as np

from objectives.motion import Array
from synth.kernel.algebra import jets
from synth.kernel.loops.tabulating import FIRST_COEFFICIENT, TERMS
from synth.mechanisms.loops.assemblies import Chain, Survey
from synth.mechanisms.loops.closure import codes_for
from synth.mechanisms.loops.equations import FIELDS, freedoms_of

ALWAYS_MOBILE = 7  # joint freedoms: with so many, a loop has no conditions to keep


def joint_freedoms(joints: Sequence[str]) -> int:
    return len(freedoms_of(joints)) + 3 * joints.count("S")


def _sizes(rows: Array, travel: Array) -> Array:
    return np.asarray(np.maximum(np.abs(rows[:, :, 1:3]).max(axis=(1, 2)), np.abs(travel)))


def _dimensions(rows: Array, travel: Array) -> dict[str, Array]:
    """As the equations name them."""
    size = _sizes(rows, travel)
    links = {
        f"loop.{field}.{k}": rows[:, k, column] for k in range(rows.shape[1]) for column, field in enumerate(FIELDS)
    }
    return {"loop.scale": np.where(size > 0, size, 1.0), "loop.travel": travel, **links}


def chains_of(joints: Sequence[str], rows: Array, travel: Array) -> list[Chain]:
    """From each design's (link, field) table."""
    values, twists, key = _dimensions(rows, travel), np.radians(rows[:, :, 3:]), tuple(joints)
    scale = values["loop.scale"]
    plain = np.concatenate(
        [np.radians(rows[:, :, :1]), rows[:, :, 1:3] / scale[:, None, None], np.sin(twists), np.cos(twists)], 2
    )
    step, inspect = (code.constants(values, len(rows)) for code in codes_for(key))
    return [Chain(key, plain[k], travel[k] / scale[k], (step[k], inspect[k])) for k in range(len(rows))]


def survey_loops(joints: Sequence[str], rows: Array, travel: Array, values: Mapping[str, Array]) -> dict[str, Array]:
    """What the traced code needs of each design, from its (link, field) table."""
    freedoms, start = freedoms_of(joints), np.radians(values["input_from"])
    stop = np.minimum(np.radians(values["input_to"]), start + math.tau)
    chains, size = chains_of(joints, rows, travel), _sizes(rows, travel)
    plain = np.array([chain.rows for chain in chains])
    usable = np.isfinite(plain).all(axis=(1, 2)) & (stop > start)
    asked = zip(chains, usable, start.tolist(), stop.tolist(), values["branch"].astype(int).tolist(), strict=True)
    surveys = [chain.survey(*sweep) if sound else Survey(gap=math.nan) for chain, sound, *sweep in asked]
    blank = np.ones((1, FIRST_COEFFICIENT + len(freedoms) * TERMS))
    tables = [blank if each.table is None else each.table for each in surveys]
    padded = np.zeros((len(rows), max(map(len, tables)), blank.size))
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
        "spherical": 1.0 * (size == 0),
        "panels": np.array(list(map(len, tables)), float),
        "middle": (start + stop) / 2,
    }
    own = {f"loop.{name}": column for name, column in found.items()}
    return own | _dimensions(rows, travel) | {jets.TABLE: padded.reshape(len(rows), -1), "repeats": found["returns"]}


def _is_planar(joints: Sequence[str], plain: Array) -> Array:
    """Hinges all parallel and slides square to them, as far as the twists say."""
    upright = np.array([joint == "R" for joint in joints])
    changes = upright != np.roll(upright, -1)
    return np.asarray(
        (np.abs(np.where(changes, plain[:, :, 4], plain[:, :, 3] * upright)) < 1e-12).all(axis=1)
        & (set(joints) <= {"R", "P"})
    )
