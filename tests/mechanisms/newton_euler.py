"""A second method for forces: every body's Newton-Euler equations as one linear system, in the placed plane and SI.

It shares only the list of joints and the bodies' motion with the toolkit. Vectors are complex numbers.
"""

import numpy as np
from scipy.integrate import cumulative_simpson, cumulative_trapezoid, solve_ivp
from scipy.interpolate import CubicSpline
from scipy.optimize import root

from objectives import Signal
from synth.mechanisms.planar.structure import Guide

METRES = {"mm": 1e-3, "in": 0.0254, "m": 1.0}


def cross(first, second):
    return (np.conj(first) * second).imag


def dot(first, second):
    return (np.conj(first) * second).real


class Instant:
    """A design at some inputs. `table` gives the tabled load from the input and the output, in users' units."""

    def __init__(self, design, inputs, table=None):
        self.values, self.model, motion = design.values, design.mechanism.model, design.motion()
        self.structure, self.metre = self.model.structure, METRES[design.setup.length_unit]
        self.inputs, self.table, self.linear = inputs, table, motion.has("linear-input")
        self.per = self.metre if self.linear else 1.0
        self.speed = self.values.get("machine.speed", 0.0)
        self.turn = np.exp(1j * np.radians(self.values["rotation"]))
        self.gravity = 9.80665 * np.exp(1j * np.radians(self.values.get("machine.gravity", 0)))
        self.gravity *= "machine.gravity" in self.values
        channels = [*motion.channels("body."), *motion.channels("joint."), *["output"] * bool(self.structure.output)]
        signals = [Signal(channel, order) for channel in channels for order in range(3)]
        found = motion.sample(signals, inputs)[:, 0].reshape(len(channels), 3, -1)
        self.rows = dict(zip(channels, found / self.per ** np.arange(3)[:, None], strict=True))
        self.bodies = self.structure.bodies[1:]
        self.masses = [(body, *mass) for body in self.bodies for mass in self._masses(body)]

    def path(self, prefix):
        """(order, input); the origin's shift plays no part in forces."""
        return (self.rows[f"{prefix}.x"] + 1j * self.rows[f"{prefix}.y"]) * self.metre * self.turn

    def angle(self, body):
        return self.rows[f"body.{body.name}.angle"]

    def axis(self, body):
        return np.exp(1j * self.angle(body)[0]) * self.turn

    def _masses(self, body):
        """The body's own and its counterweight, kept apart."""

        def value(name):
            return self.values.get(f"{body.name}.{name}", 0.0)

        _, omega, alpha = self.angle(body)
        for mass, where, inertia in (("mass", "centre", value("inertia")), ("added_mass", "added", 0.0)):
            arm = complex(value(f"{where}_along"), value(f"{where}_across")) * self.metre * self.axis(body)
            yield (
                value(mass),
                inertia,
                self.path(f"body.{body.name}") + arm * [1 + 0 * omega, 1j * omega, 1j * alpha - omega**2],
            )

    @property
    def output_rate(self):
        return self.rows["output"][1] * (self.metre if isinstance(self.structure.output, Guide) else 1)

    @property
    def load(self):
        def value(name):
            return self.values.get(f"load.{name}", 0.0)

        output, sliding = self.rows["output"][0], isinstance(self.structure.output, Guide)
        stretch = output - value("rest") if sliding else np.angle(np.exp(1j * (output - np.radians(value("rest")))))
        stretch = stretch * (self.metre if sliding else 1)
        rising = self.output_rate * (self.speed or 1) > 0
        against = np.where(rising, -value("resisting") - value("rising"), value("resisting") + value("falling"))
        load = (
            value("constant")
            + against
            - value("stiffness") * stretch
            - value("damping") * self.output_rate * self.speed
        )
        if self.table:
            shown = self.inputs if self.linear else np.degrees(self.inputs)
            load = load + self.table(shown, output if sliding else np.degrees(output))
        return load

    @property
    def trace_force(self):
        return complex(self.values.get("load.trace_x", 0), self.values.get("load.trace_y", 0))

    def _wrench(self, body, force=0j, at=0j, torque=0.0):
        """(input, equation): what it adds to each body's sums of force and of moment about the origin."""
        sums = np.zeros((len(self.inputs), len(self.bodies) + 1, 3))
        index = self.structure.bodies.index(body)
        for row, part in enumerate((np.real(force), np.imag(force), cross(at, force) + torque)):
            sums[:, index, row] = part
        return sums[:, 1:].reshape(len(self.inputs), -1)

    def _between(self, body, other, *what, **more):
        return self._wrench(body, *what, **more) - self._wrench(other, *what, **more)

    def _effort(self, driven, amount=1.0):
        if not isinstance(driven, Guide):
            return self._wrench(driven, torque=amount)
        place = self.path(f"body.{driven.block.name}")[0]
        return self._between(driven.block, driven.track.body, amount * self.axis(driven.block), place)

    def forces(self):
        """The drive's effort and the size of every force, by the names of their metrics."""
        structure, squared = self.structure, self.speed**2
        known = sum(
            self._wrench(
                body, mass * (self.gravity - squared * path[2]), path[0], -inertia * squared * self.angle(body)[2]
            )
            for body, mass, inertia, path in self.masses
        )
        if structure.output:
            known += self._effort(structure.output, self.load)
        if self.trace_force:
            traced = self.model.traced
            known += self._wrench(structure.carrier(traced), self.trace_force, self.path(f"joint.{traced}")[0])
        columns = [
            self._between(pin.body, pin.carrier, unit, self.path(f"joint.{pin.point}")[0])
            for pin in structure.pins
            for unit in (1 + 0j, 1j)
        ]
        for (carrier, _), block in structure.guides:
            columns.append(self._between(block, carrier, 1j * self.axis(block), self.path(f"body.{block.name}")[0]))
            columns.append(self._between(block, carrier, torque=1.0))
        columns += [self._effort(drive.driven) for drive in structure.drives]
        unknowns = iter(np.linalg.solve(np.stack(columns, axis=2), -known[:, :, None])[:, :, 0].T)

        on_bodies, found = {}, {}
        for point, carrier, body in structure.pins:
            force = next(unknowns) + 1j * next(unknowns)
            on_bodies[point, body] = on_bodies.get((point, body), 0) + force
            on_bodies[point, carrier] = on_bodies.get((point, carrier), 0) - force
        for (point, _), force in on_bodies.items():
            found[f"force_{point}"] = np.maximum(found.get(f"force_{point}", 0), abs(force))
        found["joint_force"] = np.max(list(found.values()), axis=0)
        for guide in structure.guides:
            found[f"guide_force_{guide.block.name}"], _ = abs(next(unknowns)), next(unknowns)
        ratios = [1 if isinstance(driven, Guide) else self.angle(driven)[1] for driven, _ in structure.drives]
        found["drive"] = sum(ratio * effort for ratio, effort in zip(ratios, unknowns, strict=True))
        found["shaking_force"] = abs(sum(mass * squared * path[2] for _, mass, _, path in self.masses))
        if not self.linear:
            axis = self.path(f"body.{structure.drives[0].driven.name}")[0]
            rates = [m * cross(path[0] - axis, path[2]) + j * self.angle(body)[2] for body, m, j, path in self.masses]
            found["shaking_moment"] = abs(squared * sum(rates))
        return found

    @property
    def reduced_inertia(self):
        return sum(mass * abs(path[1]) ** 2 + j * self.angle(body)[1] ** 2 for body, mass, j, path in self.masses)

    @property
    def potential(self):
        """Of the weights and the force at the traced point."""
        traced = dot(self.trace_force, self.path(f"joint.{self.model.traced}")[0]) if self.trace_force else 0
        return -sum(mass * dot(self.gravity, path[0]) for _, mass, _, path in self.masses) - traced

    @property
    def load_on_input(self):
        return self.load * self.output_rate if self.structure.output else 0 * self.inputs


def drive_by_energy(design, inputs, step=1e-4):
    """The slope of the stored energy, by differences, less what the load gives."""

    def energy(shift):
        near = Instant(design, inputs + shift * step)
        return near.reduced_inertia * near.speed**2 / 2 + near.potential

    here = Instant(design, inputs)
    return (8 * (energy(1) - energy(-1)) - energy(2) + energy(-2)) / (12 * step * here.per) - here.load_on_input


def metrics(design, table=None, count=8001):
    """Peaks by closing in on the best samples, and sums by quadrature on even steps."""
    motion = design.motion()
    inputs = np.linspace(motion.start[0], motion.stop[0], count)

    def curves(at):
        found = Instant(design, at, table).forces()
        drive = found.pop("drive")
        return found | {"torque_max": drive, "torque_min": -drive}

    coarse = curves(inputs)
    best = {name: _summits(curve) for name, curve in coarse.items()}
    centres, reach = inputs[np.array(list(best.values()))], inputs[1] - inputs[0]
    for _ in range(9):
        at = np.clip(centres[:, :, None] + np.linspace(-reach, reach, 21), inputs[0], inputs[-1])
        near = np.array([curve.reshape(at.shape)[row] for row, curve in enumerate(curves(at.ravel()).values())])
        centres, reach = np.take_along_axis(at, near.argmax(axis=2)[:, :, None], 2)[:, :, 0], reach / 10
    found = dict(zip(coarse, near.max(axis=(1, 2)), strict=True))

    instant, drive = Instant(design, inputs[:1], table), coarse["torque_max"]
    way = (inputs - inputs[0]) * instant.per
    mean, square = (cumulative_trapezoid(curve, way)[-1] / way[-1] for curve in (drive, drive**2))
    swing = np.ptp(cumulative_simpson(drive - mean, x=way, initial=0))
    sums = {"torque_mean": mean, "torque_rms": square**0.5, "energy_swing": swing, "power": mean * instant.speed}
    return found | {"torque_min": -found["torque_min"]}, sums


def _summits(curve, count=3):
    padded = np.pad(curve, 1, constant_values=-np.inf)
    return np.argsort(np.where((curve >= padded[:-2]) & (curve >= padded[2:]), curve, -np.inf))[-count:]


def true_running(design, count=20001):
    """The crank's fluctuation and the output's δ, from the periodic solution of the equation of motion."""
    motion, speed = design.motion(), design.values["machine.speed"]
    inputs = np.linspace(motion.start[0], motion.stop[0], count)
    instant, span = Instant(design, inputs), inputs[-1] - inputs[0]
    drag = design.values.get("load.damping", 0.0) * instant.output_rate**2
    undamped = instant.load_on_input + drag * speed
    work = cumulative_trapezoid(undamped, inputs, initial=0) - instant.potential
    inertia = instant.reduced_inertia + design.values["machine.flywheel"]
    spline = CubicSpline(inputs, np.column_stack([work, inertia, drag]))
    way = inputs if speed > 0 else inputs[::-1]

    def turn(first, motor):
        """The state is the kinetic energy less the load's work, and the time."""

        def speed_of(angle, energy):
            work, inertia, _ = spline(angle).T
            return np.sign(speed) * np.sqrt(2 * (energy + work) / inertia)

        def slopes(angle, state):
            now = speed_of(angle, state[0])
            return [motor - spline(angle)[2] * now, 1 / now]

        work, inertia, _ = spline(way[0])
        start = [inertia * first**2 / 2 - work, 0]
        energy, time = solve_ivp(slopes, way[[0, -1]], start, "DOP853", way, rtol=1e-9, atol=1e-11).y
        return speed_of(way, energy), time[-1]

    def misses(guess):
        speeds, time = turn(*guess)
        return [speeds[-1] / speeds[0] - 1, time * abs(speed) / span - 1]

    steady = root(misses, [speed, drag.mean() * speed - undamped.mean()], options={"eps": 1e-8, "xtol": 1e-8})
    assert np.abs(steady.fun).max() < 1e-7
    speeds = turn(*steady.x)[0][:: 1 if speed > 0 else -1]
    return np.ptp(speeds / speed), np.ptp(speeds / speed * instant.rows["output"][1])
