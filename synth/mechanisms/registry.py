"""The built-in mechanisms. A new one needs one line here."""

from __future__ import annotations

from synth.mechanisms import (
    bennett,
    bennett_mixer,
    elastic_cam,
    four_bar,
    knife_drive,
    slider_crank,
    slotted_link,
    spherical,
)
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
        spherical.SPHERICAL_FOUR_BAR,
        bennett.BENNETT,
        bennett_mixer.BENNETT_MIXER,
        knife_drive.KNIFE_DRIVE,
        elastic_cam.ELASTIC_CAM,
    )
}


def find_mechanism(name: object) -> Mechanism:
    return BUILT_IN[names.resolve(name, BUILT_IN, "mechanism")]
