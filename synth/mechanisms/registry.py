"""The built-in mechanisms. A new one needs one line here."""

from __future__ import annotations

from synth.mechanisms import four_bar, slider_crank, slotted_link
from synth.mechanisms.mechanism import Mechanism
from synth.reading import names

BUILT_IN = {
    mechanism.name: mechanism
    for mechanism in (
        slider_crank.SLIDER_CRANK,
        four_bar.FOUR_BAR,
        slotted_link.SLOTTED_LINK,
        slider_crank.REGULATED_SLIDER_CRANK,
        four_bar.REGULATED_FOUR_BAR,
    )
}


def find_mechanism(name: object) -> Mechanism:
    return BUILT_IN[names.resolve(name, BUILT_IN, "mechanism")]
