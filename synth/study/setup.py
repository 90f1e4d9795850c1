"""What a study and a design have in common: a mechanism, a unit, and what else is measured on it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from synth.errors import InputError, Mistakes
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.registry import BUILT_IN, find_mechanism
from synth.reading.text import FORMAT
from synth.reading.values import length_unit_name, unit_label

KEYS = ("format", "mechanism", "length_unit")


@dataclass(frozen=True)
class Setup:
    """`document` and `files` are what a stored copy needs in order to open on its own."""

    mechanism: Mechanism
    length_unit: str
    document: Mapping[str, Any]
    files: Mapping[str, str] = field(default_factory=dict)

    def unit(self, name: str) -> str:
        """The unit of a parameter or metric, as it is printed."""
        return unit_label(self.mechanism.unit_of(name), self.length_unit)

    def label(self, name: str) -> str:
        """A parameter or metric as an axis names it."""
        symbol = {"delta": "irregularity δ", "dynamics": "dynamics ε_d"}.get(name, name)
        return f"{symbol} ({self.unit(name)})" if self.unit(name) else symbol


def plain_setup(mechanism: object, length_unit: str, folder: Path) -> Setup:
    found = find_mechanism(mechanism)
    return Setup(found, length_unit, {"format": FORMAT, "mechanism": found.name, "length_unit": length_unit})


def read_setup(document: Mapping[str, Any], folder: Path, mistakes: Mistakes) -> Setup:
    """Without a known mechanism little else can be checked, so then the mistakes so far are raised."""
    unit = "mm"
    with mistakes.at("length_unit"):
        unit = length_unit_name(document.get("length_unit", unit))
    with mistakes.at("mechanism"):
        if "mechanism" not in document:
            raise InputError(f"it is missing. Name a mechanism file, or one of: {', '.join(BUILT_IN)}.")
        return plain_setup(document["mechanism"], unit, folder)
    raise mistakes.error()
