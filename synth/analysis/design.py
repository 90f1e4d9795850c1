"""One design, with all its metrics."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from synth.analysis.advice import cure_for
from synth.mechanisms.mechanism import Mechanism
from synth.scoring.motion import BatchMotion
from synth.scoring.score import Scores, score
from synth.study.setup import Setup


@dataclass(frozen=True)
class Design:
    setup: Setup
    values: Mapping[str, float]
    numbers: Mapping[str, float]
    """The metrics as the kernel gives them: NaN if absent, an index for a class."""
    reason: str

    @classmethod
    def of(cls, setup: Setup, values: Mapping[str, float]) -> Design:
        design = cls.at(setup, score(setup.mechanism, values, setup.mechanism.listed_metrics), 0)
        if design.feasible:
            return design
        advise = setup.mechanism.model.advise
        advice = "; ".join(filter(None, [cure_for(design.motion()), advise and advise(design.values)]))
        return replace(design, reason=f"{design.reason}; {advice}") if advice else design

    @classmethod
    def at(cls, setup: Setup, scores: Scores, row: int) -> Design:
        values = {name: float(column[row]) for name, column in scores.motion.values.items()}
        numbers = {name: float(column[row]) for name, column in scores.metrics.items()}
        return cls(setup, values, numbers, scores.reasons[scores.reason_index[row]])

    @property
    def mechanism(self) -> Mechanism:
        return self.setup.mechanism

    @property
    def feasible(self) -> bool:
        return not self.reason

    @property
    def parameters(self) -> dict[str, float | str]:
        return {name: self.mechanism.parameters[name].show(value) for name, value in self.values.items()}

    @property
    def metrics(self) -> dict[str, float | str | None]:
        shown: dict[str, float | str | None] = {}
        for name, number in self.numbers.items():
            classes = self.mechanism.metrics[name].classes
            shown[name] = None if math.isnan(number) else classes[int(number)] if classes else number
        return shown

    @property
    def dimensions(self) -> dict[str, float | str]:
        """The parameters that are not at a fixed default, nor a full turn, nor a machine's."""
        unremarkable = {name: each.default for name, each in self.mechanism.parameters.items()}
        whole = unremarkable.get("input_to")
        unremarkable["input_to"] = whole(self.values) if callable(whole) else whole
        usual = self.mechanism.example or {}  # a file's own parameters all have defaults
        return {
            n: shown
            for n, shown in self.parameters.items()
            if "." not in n and (self.values[n] != unremarkable[n] or (n in usual and shown) or isinstance(shown, str))
        }

    @property
    def machine_values(self) -> dict[str, float]:
        """The speed, masses and loads: those with dotted names."""
        return {name: value for name, value in self.values.items() if "." in name}

    def motion(self) -> BatchMotion:
        return BatchMotion.of(self.mechanism, self.values)

    def summary(self) -> dict[str, Any]:
        return {
            "mechanism": self.mechanism.name,
            "parameters": self.parameters,
            "feasible": self.feasible,
            "reason": self.reason or None,
            "metrics": self.metrics,
            "units": {name: unit for name in (*self.values, *self.numbers) if (unit := self.setup.unit(name))},
        }
