"""The forces in a planar linkage's joints. Each group is in balance by itself, so they are solved last to first."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from objectives.forces import FRICTION, GUIDES, PINS, SHAKING
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, Number, as_jet
from synth.kernel.algebra.vectors import Vector
from synth.mechanisms.machines.drive import Operation
from synth.mechanisms.machines.elimination import solve
from synth.mechanisms.machines.masses import Mass
from synth.mechanisms.planar.structure import Body, Group, Guide, Pin, Structure

_PIN_SHARE = 1 / 6  # of the crank: a pin's diameter where none is given


class _Action(NamedTuple):
    """A force on a body, and its moment about that body's origin in newtons times the length unit."""

    body: Body
    force: Vector
    moment: Jet

    def scaled(self, factor: Number) -> _Action:
        return _Action(self.body, self.force * factor, self.moment * factor)


Pair = list[_Action]
"""What one unit of an unknown does to the two bodies that it acts between."""


class _Reactions(NamedTuple):
    pins: dict[Pin, Vector]
    """On the pin's `body`."""
    guides: dict[Guide, Jet]
    """On the block, to the left of its track."""
    drive: Jet


def add_reactions(operation: Operation, structure: Structure, masses: Sequence[Mass]) -> None:
    channels = operation.model.channels
    inertial = [action for each in masses for action in _inertial(operation, each)]
    weights = [_at(each.body, each.centre, operation.gravity * each.mass) for each in masses if each.body]
    found = _solve_groups(structure, [*inertial, *weights, *_loads(operation, structure)], operation.metres)
    for point, forces in _on_each_body(found.pins).items():
        for body, force in forces.items():
            channels |= {f"loaded.force.{point}.{body}.x": force.x, f"loaded.force.{point}.{body}.y": force.y}
        # Two bodies bear the same force.
        borne = list(forces.items())[len(forces) == 2 :]
        channels |= {f"{PINS}{point}.{body}": force.squared() for body, force in borne}
    channels |= {f"{GUIDES}{guide.block.name}.across": force for guide, force in found.guides.items()}
    channels |= {"loaded.drive_by_joints": found.drive, FRICTION.channel: _friction(operation, found)}
    if "regulated" in operation.model.features:
        pivot = next(pin for pin in structure.pins if pin.body is structure.output)
        direction = Vector(*jets.sin_cos_degrees(operation.given["screw_angle"])[::-1])
        channels["loaded.screw"] = direction.dot(found.pins[pivot])
    _add_shaking(operation, structure, inertial)


def _at(body: Body, place: Vector, force: Vector) -> _Action:
    return _Action(body, force, (place - body.origin).wedge(force))


def _at_point(body: Body, point: str, force: Vector) -> _Action:
    return _Action(body, force, body.turned(body.points[point]).wedge(force))


def _couple(body: Body, moment: Number) -> _Action:
    return _Action(body, Vector(0, 0), as_jet(moment))


def _at_block(guide: Guide, force: Vector) -> Pair:
    return [_Action(guide.block, force, as_jet(0)), _at(guide.track.body, guide.block.origin, force * -1.0)]


def _driving(driven: Body | Guide, metres: float) -> Pair:
    """A newton along a guide, or a newton metre from the frame."""
    return (
        _at_block(driven, driven.track.moving.direction) if isinstance(driven, Guide) else [_couple(driven, 1 / metres)]
    )


def _inertial(operation: Operation, each: Mass) -> list[_Action]:
    assert each.body
    squared = operation.pace * operation.pace
    force = each.centre.rate().rate() * (each.mass * squared * -operation.metres)
    return [
        _at(each.body, each.centre, force),
        _couple(each.body, each.spin.rate() * (each.inertia * squared * (-1 / operation.metres))),
    ]


def _loads(operation: Operation, structure: Structure) -> list[_Action]:
    loads, traced = [], operation.model.traced
    if structure.output:
        loads += [action.scaled(operation.load) for action in _driving(structure.output, operation.metres)]
    return loads + ([_at_point(structure.carrier(traced), traced, operation.trace_force)] if traced else [])


def _solve_groups(structure: Structure, applied: list[_Action], metres: float) -> _Reactions:
    pins: dict[Pin, Vector] = {}
    guides: dict[Guide, Jet] = {}
    drive = as_jet(0)
    for group in reversed(structure.groups):
        unknowns = _unknowns(group, metres)
        rows = [row for body in group.bodies for row in _balance(body, unknowns, applied)]
        values = solve([*rows, *_sharing(group)])
        applied += [action.scaled(value) for pair, value in zip(unknowns, values, strict=True) for action in pair]
        found = iter(values)
        pins |= {pin: Vector(next(found), next(found)) for pin in group.pins}
        guides |= {guide: (next(found), next(found))[0] for guide in group.guides}
        drive += sum(each.ratio * next(found) for each in group.drives)
    return _Reactions({pin: pins[pin] for pin in structure.pins}, {g: guides[g] for g in structure.guides}, drive)


def _unknowns(group: Group, metres: float) -> list[Pair]:
    """Each pin's x and y; each guide's force across it and its couple; then each drive's torque or force."""
    pairs = [
        [_at_point(pin.body, pin.point, along), _at_point(pin.carrier, pin.point, along * -1.0)]
        for pin in group.pins
        for along in (Vector(1, 0), Vector(0, 1))
    ]
    for guide in group.guides:
        pairs.append(_at_block(guide, guide.track.moving.direction.left()))
        pairs.append([_couple(guide.block, 1.0), _couple(guide.track.body, -1.0)])
    return pairs + [_driving(drive.driven, metres) for drive in group.drives]


def _balance(body: Body, unknowns: Sequence[Pair], applied: Sequence[_Action]) -> list[list[Jet]]:
    """The rows for its forces along x and y, and for its moments."""
    columns = [
        [(a.force.x, a.force.y, a.moment) for a in actions if a.body is body] for actions in (*unknowns, applied)
    ]
    return [[sum((entry[k] for entry in column), as_jet(0)) for column in columns] for k in range(3)]


def _sharing(group: Group) -> list[list[Jet]]:
    """A redundant rod could carry any tension. It is taken to carry none: its two pins share the force along it."""
    if not group.redundant:
        return []
    axis = group.bodies[0].axis
    return [[axis.x, axis.y, -axis.x, -axis.y, as_jet(0)]]


def _on_each_body(pins: dict[Pin, Vector]) -> dict[str, dict[str, Vector]]:
    """By the pin's point, then by the body; the carrier, which comes first, bears all the others."""
    found: dict[str, dict[str, Vector]] = {}
    for pin, force in pins.items():
        forces = found.setdefault(pin.point, {pin.carrier.name: Vector(0, 0)})
        forces[pin.carrier.name] -= force
        forces[pin.body.name] = force
    return found


def _friction(operation: Operation, found: _Reactions) -> Jet:
    """The torque or force that it would take. Only its value is known, for it has corners."""
    usual = (
        jets.parameter("part.pin")
        if "parts" in operation.model.features
        else operation.model.channels["scale"] * _PIN_SHARE
    )
    diameter = operation.given.get("machine.pin") or usual
    rubbing = [
        (force.squared(), (pin.body.spin - pin.carrier.spin) * diameter * 0.5) for pin, force in found.pins.items()
    ]
    rubbing += [(force * force, guide.travel.rate()) for guide, force in found.guides.items()]
    total = sum((jets.sqrt(Jet([square.value])) * abs(slip) for square, slip in rubbing), as_jet(0))
    total *= operation.value("machine.friction") * (operation.metres / operation.input_unit)
    return Jet([total.value], *(jet for pair in rubbing for jet in pair))


def _add_shaking(operation: Operation, structure: Structure, inertial: Sequence[_Action]) -> None:
    """The force and the moment that the moving masses put on the frame, about the input's first fixed pivot."""
    pivots = [
        pin.point for group in structure.groups if group.drives for pin in group.pins if pin.carrier is structure.frame
    ]
    axis = structure.frame.points[pivots[0]] if pivots else Vector(0, 0)
    force = sum((action.force for action in inertial), Vector(0, 0))
    moment = sum((action.moment + (action.body.origin - axis).wedge(action.force) for action in inertial), as_jet(0))
    operation.model.channels |= {"shaking.x": force.x, "shaking.y": force.y}
    operation.model.channels |= {SHAKING[0].channel: force.squared(), SHAKING[1].channel: moment * operation.metres}
