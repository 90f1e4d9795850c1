"""The one representation of a mechanism, built in or read from a file."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from objectives.forces import NEEDS
from objectives.loading import Loading
from objectives.motion import Condition, Metric
from objectives.registry import CONDITIONS, METRICS
from synth.errors import InputError
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet
from synth.mechanisms.machines.values import machine_values
from synth.mechanisms.model import BY_LENGTH, Model
from synth.mechanisms.parameter import Parameter
from synth.mechanisms.parts import metrics as parts
from synth.mechanisms.parts import stresses
from synth.mechanisms.regions.reach import add_placed_channels, is_planar, reach_metrics
from synth.reading import names

Jets = Mapping[str, Jet]
Build = Callable[[Jets, Jet], Model]
_OF_MACHINES = (
    "torque_",
    "frame_torque_",
    "force_",
    "guide_force_",
    "joint_force",
    "screw_force",
    "energy_swing",
    "moving_mass",
)
_OF_PARTS = [metric.name for metric in (*parts.METRICS, *stresses.METRICS)]
_RATES_BY_LENGTH = {  # those that are plain numbers where the input is an angle
    ("peak_velocity", "rotary"): "rad/length",
    ("peak_acceleration", "rotary"): "rad/length²",
    ("dynamics", "rotary"): "rad/length²",
    ("dynamics", "sliding"): "1/length²",
}


@dataclass(frozen=True, eq=False)
class Mechanism:
    """`build` writes the equations, given the parameters and the input angle as jets."""

    name: str
    summary: str
    declared: Sequence[Parameter]
    build: Build
    own_metrics: Sequence[Metric] = ()
    example: Mapping[str, Any] | None = None
    """A feasible design, for `synth list` and the contract tests."""
    own_conditions: Sequence[Condition] = ()
    loading: Loading | None = None
    """Set where it is a machine: with a speed, masses or a load."""
    users_metrics: Sequence[Metric] = ()
    users_names: frozenset[str] = frozenset()
    """The plain forms of the names that the user chose. Each hides any built-in metric of that name."""

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        return {parameter.name: parameter for parameter in self.declared}

    @cached_property
    def model(self) -> Model:
        return _record(self.build, tuple(self.parameters))

    @cached_property
    def built_in_metrics(self) -> dict[str, Metric]:
        shared = [metric for metric in METRICS if self.has(*metric.requires)]
        return {
            metric.name: self._in_own_units(metric)
            for metric in (*shared, *reach_metrics(self.model), *self.own_metrics)
        }

    @cached_property
    def metrics(self) -> dict[str, Metric]:
        """By the names that the user sees."""
        visible = {name: metric for name, metric in self.built_in_metrics.items() if not self.is_users(name)}
        return visible | {metric.name: metric for metric in self.users_metrics}

    @cached_property
    def standard(self) -> Mechanism:
        """With every built-in metric under its own name: for work that relies on what a name means."""
        hides = any(map(self.is_users, self.built_in_metrics))
        return replace(self, users_metrics=(), users_names=frozenset()) if hides else self

    def _in_own_units(self, metric: Metric) -> Metric:
        """Rates are by the input, so their units depend on whether that is an angle or a length."""
        unit = self.model.input_unit if metric.unit == "input" else metric.unit
        if self.model.input_unit == "length":
            output = "rotary" if self.has("rotary") else "sliding"
            unit = _RATES_BY_LENGTH.get((metric.name, output), BY_LENGTH.get(unit, unit))
        return metric if unit == metric.unit else replace(metric, unit=unit)

    def is_users(self, name: str) -> bool:
        return bool(self.users_names) and names.plain(name) in self.users_names

    @cached_property
    def listed_metrics(self) -> list[str]:
        return [name for name, metric in self.metrics.items() if metric.listed]

    @cached_property
    def conditions(self) -> list[Condition]:
        return [*(condition for condition in CONDITIONS if self.has(*condition.requires)), *self.own_conditions]

    def has(self, *features: str) -> bool:
        return self.model.features.issuperset(features)

    def parameter(self, name: object) -> Parameter:
        result = names.find(str(name), self.metrics)
        if result and names.find(str(name), self.parameters) is None:
            raise InputError(
                f"{result} is a result of {self.name}, not a parameter. Ask for it under [constraints] in a study."
            )
        self._check_has_owner(str(name))
        return self.parameters[names.resolve(name, self.parameters, f"{self.name} parameter")]

    def metric(self, name: object) -> Metric:
        self.check_machine_has(name)
        elsewhere = names.find(str(name), (metric.name for metric in METRICS))
        if elsewhere and not names.find(elsewhere, self.metrics):
            raise InputError(f"{self.name} has no metric '{elsewhere}'. It has: {', '.join(self.listed_metrics)}.")
        return self.metrics[names.resolve(name, self.metrics, f"{self.name} metric")]

    def missing(self, given: Sequence[str]) -> list[str]:
        return [name for name, each in self.parameters.items() if each.default is None and name not in given]

    def complete(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """Every parameter in the order declared, with defaults where none is given."""
        values: dict[str, Any] = {}
        for name, parameter in self.parameters.items():
            default = parameter.default
            values[name] = given[name] if name in given else default(values) if callable(default) else default
        return values

    def extended(
        self, metrics: Sequence[Metric], parameters: Sequence[Parameter] = (), conditions: Sequence[Condition] = ()
    ) -> Mechanism:
        """The same mechanism, with the metrics and parameters that a study's tables give it."""
        return replace(
            self,
            declared=(*self.declared, *parameters),
            own_metrics=(*self.own_metrics, *metrics),
            own_conditions=(*self.own_conditions, *conditions),
        )

    def with_users(self, metric: Metric) -> Mechanism:
        return replace(
            self, users_metrics=(*self.users_metrics, metric), users_names=self.users_names | {names.plain(metric.name)}
        )

    def cost(self, metrics: Sequence[str]) -> float:
        """Rough microseconds to score one design. It is a fixed figure, so that budgets repeat."""
        return self.model.cost + sum(self.metrics[name].cost for name in metrics)

    def unit_of(self, name: str) -> str:
        return (self.parameters.get(name) or self.metrics[name]).unit

    def quantity(self, name: object) -> str:
        """The proper name of a metric or parameter."""
        known = [*self.metrics, *self.parameters]
        self.check_machine_has(name)
        if names.find(str(name), known) is None and names.find(str(name), (m.name for m in METRICS)):
            self.metric(name)
        needs = dict.fromkeys(("path_error", "path_error_max", "path_sweep", "path_stray", "function_error"), "target")
        needs |= dict.fromkeys(("outline_error", "pose_error", "pose_angle_error", "pose_sweep"), "target")
        table = needs.get(names.plain(str(name)), "tolerances" if str(name).endswith("_spread") else None)
        if table and names.find(str(name), known) is None:
            raise InputError(f"{name} needs a [{table}] table that gives it. Add one.")
        return names.find(str(name), known) or names.resolve(name, [*self.listed_metrics, *self.parameters], "metric")

    def lacks_for(self, metric: str) -> list[str]:
        """The machine's values without which this metric is absent, or says nothing."""
        needed = () if self.is_users(metric) else NEEDS.get(metric, ())
        return [name for name in needed if name not in self.parameters and name in machine_values(self.model)]

    def check_machine_has(self, name: object) -> None:
        """Refuses a value or a metric of machines that is not there for want of a value."""
        if names.find(str(name), [*self.metrics, *self.parameters]):
            return
        plain, possible = names.plain(str(name)), machine_values(self.model)
        if reason := self.model.why_not(plain):
            cure = "" if reason.startswith("Give") else " Leave it out."
            raise InputError(f"{self.name} has no {name}. {reason}{cure}")
        if value := names.find(plain, possible):
            owner, _, field = value.partition(".")
            table = owner if owner in ("machine", "load", "parts") else f"bodies.{owner}"
            raise InputError(f"{value} has no value here. Give it one: {field} = … under [{table}].")
        if plain in _OF_PARTS:
            if not (possible and self.model.structure):
                raise InputError(
                    f"{self.name} has no {name}: parts need a planar linkage with one input. Leave it out."
                )
            raise InputError(
                f"{name} needs parts. Give parts.material=steel to a command, "
                'or material = "steel" under [parts] in a file.'
            )
        if self.loading or not (plain in NEEDS or plain.startswith(_OF_MACHINES)):
            return
        if not possible:
            raise InputError(f"{self.name} has no {name}: forces need a linkage with one input. Leave it out.")
        needed = " and ".join(self.lacks_for(plain)) or "a speed, masses or a load"
        speed = "0.1m/s" if self.has("linear-input") else "120rpm"
        example = f"machine.speed={speed}" if "machine.speed" in possible else "drum.mass=5"
        raise InputError(
            f"{name} needs {needed}. Give such values as {example} to a command, "
            "or under [machine], [bodies.NAME] or [load] in a file."
        )

    def _check_has_owner(self, name: str) -> None:
        """Refuses `speed` for `machine.speed`."""
        if names.find(name, self.parameters) is None:
            meant = [each for each in machine_values(self.model) if each.partition(".")[2] == names.plain(name)]
            if meant:
                raise InputError(f"{self.name} has no parameter {names.quoted(name)}. Write {' or '.join(meant)}.")

    def __getstate__(self) -> dict[str, Any]:
        # Compiled code cannot travel to a worker; there it is rebuilt from the cache.
        return {name: getattr(self, name) for name in self.__dataclass_fields__}


@lru_cache(maxsize=64)
def _record(build: Build, parameters: tuple[str, ...]) -> Model:
    values = {name: jets.parameter(name) for name in parameters}
    model = build(values, jets.input_angle())
    if is_planar(model):
        add_placed_channels(model, values)
    return model
