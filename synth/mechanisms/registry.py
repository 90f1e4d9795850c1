"""The built-in mechanisms. A new one needs one line here."""

from __future__ import annotations

import os
from pathlib import Path
from typing import NamedTuple

from synth.errors import InputError
from synth.mechanisms.cam import elastic_cam
from synth.mechanisms.files.mechanism_file import mechanism_from_text
from synth.mechanisms.five_bars import five_bar
from synth.mechanisms.freed import freed
from synth.mechanisms.mechanism import Mechanism
from synth.mechanisms.planar import four_bar, slider_crank, slotted_link
from synth.mechanisms.spatial import bennett, bennett_mixer, knife_drive, spherical
from synth.reading import names
from synth.reading.shipped import shipped_in_place_of, shipped_mechanisms
from synth.reading.text import read_text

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
        five_bar.FIVE_BAR,
        five_bar.SPHERICAL_FIVE_BAR,
    )
}
FREED, ANY = "freed-", "any"


class Found(NamedTuple):
    """`reference` names the mechanism in a stored study, beside the `files` that it needs."""

    mechanism: Mechanism
    reference: str
    files: dict[str, str]


def find_mechanism(name: object, folder: Path, length_unit: str) -> Found:
    """A built-in or shipped name, or a file's path from `folder`; either may follow "freed-"."""
    text, shipped = str(name), shipped_mechanisms()
    path, known = folder / text.replace("\\", "/"), names.find(text, [*BUILT_IN, *shipped])
    if known in BUILT_IN:
        return Found(BUILT_IN[known], known, {})
    if known is None and not os.path.isfile(path):
        if names.plain(text).startswith("freed_"):
            base = find_mechanism(text.strip()[len(FREED) :], folder, length_unit)
            return Found(freed(base.mechanism), FREED + base.reference, base.files)
        if names.plain(text) == ANY:
            raise InputError(f'"{ANY}" lets a study choose its linkage. Run that study, then pick one design from it.')
        if not path.suffix:
            names.resolve(name, [*BUILT_IN, *shipped, f"{FREED}four-bar"], "mechanism")
    path = shipped_in_place_of(path, shipped[known]) if known and not os.path.isfile(path) else path
    content, stem = read_text(path), path.name.removesuffix(".toml").removesuffix(".mechanism")
    copy = f"{stem}.mechanism.toml"
    return Found(mechanism_from_text(stem, content, str(path), length_unit), copy, {copy: content})
