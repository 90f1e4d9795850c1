"""Designs as pictures and tables of the toolkit's own want them: no tolerances, and no built-in metric hidden.

Each tolerance doubles the cost of a score, and a picture needs thousands.
"""

from __future__ import annotations

from dataclasses import replace

from synth.analysis.design import Design
from synth.study.setup import Setup
from synth.study.tolerances import without_tolerances


def nominal_setup(setup: Setup) -> Setup:
    """It still states the tolerances, but does not score them."""
    return replace(setup, mechanism=without_tolerances(setup.mechanism).standard)


def nominal(design: Design) -> Design:
    setup = nominal_setup(design.setup)
    if design.mechanism.standard is not design.mechanism:
        return Design.of(setup, design.values)
    numbers = {name: number for name, number in design.numbers.items() if name in setup.mechanism.metrics}
    return replace(design, setup=setup, numbers=numbers)
