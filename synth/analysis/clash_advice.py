"""Why a design's parts cannot be stacked, and changes that were tried and cure it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from objectives.clearance import screwed
from objectives.motion import Array, Signal
from objectives.targets import Points
from synth.analysis.design import Design
from synth.analysis.nominal import nominal
from synth.analysis.pins import loads_in
from synth.analysis.scene import input_axis_of
from synth.analysis.trials import Changes, as_typed, preferred_between, to_digits, tried
from synth.mechanisms.parts.clashes import flaws_of
from synth.mechanisms.parts.layout import Layout
from synth.mechanisms.parts.metrics import clashes_of, layout_of
from synth.mechanisms.parts.ordering import Occupant, to_blame
from synth.mechanisms.parts.shapes import Piece
from synth.mechanisms.parts.sizes import Sizes
from synth.wording.phrases import listing

_SLENDEREST = 1 / 8  # of today's width: finer parts are another machine
_STEPS = np.array([0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5])  # shares by which a dimension is changed
_SAMPLES, _SETTINGS = 3601, 21  # of the input and of a screw: only to say where a known clash is
_PLACEMENT = ("origin_x", "origin_y")


def lacks_stacking(design: Design) -> bool:
    return design.feasible and design.mechanism.has("parts") and not design.motion()["buildable"][0]


def note_on_clashes(design: Design) -> str | None:
    if not lacks_stacking(design):
        return None
    design = nominal(design)
    cures = [cure for cure in (_finer_parts(design), _other_dimension(design)) if cure]
    found = (
        f"It can be built with {'; or with '.join(cures)}."
        if cures
        else "Neither finer parts nor one other length cures it."
    )
    search = (
        ""
        if "buildable" in design.setup.constraints
        else " To let a search see to it, add the constraint buildable = 1."
    )
    return f"No stacking is free of collisions. {' '.join(_causes(design))} {found}{search}"


def _causes(design: Design) -> Iterator[str]:
    motion, unit = design.motion(), design.setup.length_unit
    layout, clashes = motion.once(layout_of), motion.once(clashes_of)
    for flaw in flaws_of(layout):
        if flaw.lacking[0] > 0:
            passing = _nearest_pass(design, layout, *flaw.slot_and_bore) if flaw.slot_and_bore else ""
            yield f"{flaw.what[0].upper()}{flaw.what[1:]}, by {flaw.lacking[0]:.3g} {unit}{passing}."
    meetings = []
    for clash in to_blame(clashes.plan, clashes.of(0)):
        (first, stands), (second, also) = (_named(layout, occupant) for occupant in clashes.plan.rivals[clash])
        when = "" if stands and also else _at(design, clashes.at[0, clash])
        meetings.append(f"{first} meets {second}{when}")
    if meetings:
        yield f"No order of the layers avoids {'all of these' if meetings[1:] else 'this'}: {'; '.join(meetings)}."


def _at(design: Design, kernel_input: Array) -> str:
    axis = input_axis_of(design)
    at = float(axis.shown(kernel_input))
    return f" at {axis.caption(float(f'{at:.4g}') if axis.linear else round(at, 1))}"


def _nearest_pass(design: Design, layout: Layout, slotted: Piece, bore: str) -> str:
    """Where the slot's block comes nearest to a bore beside it."""
    block = next(piece for piece in layout.pieces if piece.kind == "block" and piece.tier == slotted.tier)
    whole, travel = design.motion(), design.values.get("screw_travel", 0.0)
    travels = np.linspace(0, travel, _SETTINGS if travel else 1)
    motion = screwed(whole, np.zeros(len(travels), np.intp), travels) if travel else whole
    inputs = np.linspace(motion.start, motion.stop, _SAMPLES, axis=1)

    def vector(name: str) -> Points:
        x, y = motion.sample([Signal(f"{name}.x"), Signal(f"{name}.y")], inputs)
        return np.asarray(x + 1j * y)

    body, place = slotted.shape.body, slotted.bores[bore][0]
    centre = place if body == "frame" else vector(f"body.{body}") + place * vector(f"axis.{body}")
    apart = np.abs(vector(f"body.{block.shape.body}") - centre)
    setting, sample = np.unravel_index(apart.argmin(), apart.shape)
    screw = f" and screw travel {travels[setting]:.3g} {design.setup.length_unit}" if travel else ""
    return f": {block.name} comes nearest{_at(design, inputs[setting, sample])}{screw}"


def _named(layout: Layout, occupant: Occupant) -> tuple[str, bool]:
    """And whether the room that it takes stands still."""
    kind, number = occupant
    if kind == "tier":
        rooms = {piece.name: piece.room.body for piece in layout.pieces if piece.tier == number and piece.room}
        swept = any(p.shape.body != rooms[p.name] and p.kind != "gear" for p in layout.pieces if p.name in rooms)
        return "the sweep of " * swept + listing(list(rooms)), set(rooms.values()) == {"frame"}
    column = layout.columns[number]
    return "the seat of " * (kind == "foot") + f"{column.kind} {column.name}", column.room.body == "frame"


def _finer_parts(design: Design) -> str:
    """Every size in the plane shrinks in proportion."""
    sizes = Sizes.of(design.motion())
    width = float(sizes.usual_width[0])
    widths = preferred_between(_SLENDEREST * width, 0.99 * width)[::-1]
    given = {n: v for n, v in design.machine_values.items() if n.partition(".")[2] in ("width", "pin", "gap")}
    changes = {"parts.width": widths} | {
        name: to_digits(value * widths / width, 2)
        for name, value in given.items()
        if name not in ("parts.width", "machine.pin")
    }
    scores = tried(design, changes, ["buildable"])
    for row in np.flatnonzero(scores.metrics["buildable"] == 1)[:1]:
        thin = any(load.too_thin for load in loads_in(scores.motion, row))
        return as_typed(design, changes, row) + ", though its pins are then too thin" * thin
    return ""


def _other_dimension(design: Design) -> str:
    """The least change to one length. One that is 0, as a pivot's place may be, moves by shares of the crank."""
    mechanism, scale = design.mechanism, float(design.motion().constant("scale")[0])
    shares, blocks = np.column_stack([-_STEPS, _STEPS]).ravel(), dict[str, Array]()
    for name, value in design.values.items():
        parameter = mechanism.parameters[name]
        if parameter.unit == "length" and name not in _PLACEMENT and ("." not in name or ".added_" in name):
            moved = to_digits(value + shares * max(abs(value), scale), 3)
            blocks[name] = np.where(parameter.allows(moved), moved, value)
    if not blocks:
        return ""
    turn = np.tile(list(blocks), len(shares))  # the smallest steps come first
    changes: Changes = {
        name: np.where(turn == name, moved.repeat(len(blocks)), design.values[name]) for name, moved in blocks.items()
    }
    for row in np.flatnonzero(tried(design, changes, ["buildable"]).metrics["buildable"] == 1)[:1]:
        return as_typed(design, changes, row) + ", which changes the motion" * ("." not in turn[row])
    return ""
