"""The file that `load.table` names: the load against the output or against the input."""

from __future__ import annotations

from pathlib import Path

import numpy as np

from objectives.loading import LoadTable
from synth.errors import InputError
from synth.mechanisms.mechanism import Mechanism
from synth.reading import limits, names
from synth.reading.headers import Vocabulary
from synth.reading.remarks import warn
from synth.reading.tables import find_table, require_columns
from synth.study.input_axis import InputAxis

_SYNONYMS = {
    "load": "force|torque",
    "output": "position|displacement|travel|output_(?:angle|position)",
    "input_angle": "input|input_length|crank_angle",
}


def read_load_table(
    name: object, folder: Path, mechanism: Mechanism, load_kind: str, length_unit: str
) -> tuple[LoadTable, str]:
    """The table, and a clean copy to store."""
    if not isinstance(name, str | Path):
        raise InputError(f"{names.quoted(name)} is not a file's name. Write one in quotes.")
    path, known = folder / str(name).replace("\\", "/"), list(_SYNONYMS)
    table = find_table(path, Vocabulary(known, _SYNONYMS), limits.TARGET_POINTS)
    require_columns(table, ["load"], known)
    against = [column for column in known[1:] if column in table.names]
    if len(against) != 1:
        cure = "Remove one of them." if against else "Give the other column one of these names."
        raise InputError(f"{path} needs one column beside load: either output or input_angle. {cure}")
    for header in table.unknown_headers(known):
        warn(path, f"the column {names.quoted(header)} is not used. Only load and {against[0]} are read.")
    by_input = against[0] == "input_angle"
    kind = mechanism.model.input_unit if by_input else "angle" if mechanism.has("rotary") else "length"
    places, loads = table.numbers(against[0], kind, length_unit), table.numbers("load", load_kind, length_unit)
    if places[0] > places[-1] and (np.diff(places) <= 0).all():
        places, loads = places[::-1], loads[::-1]
    for row in np.flatnonzero(np.diff(places) < 0)[:1]:
        cure = (
            "Sort the rows." if by_input else "Sort the rows; for a load that differs on the way back, use input_angle."
        )
        raise table.mistake(against[0], int(row) + 1, f"the values must rise from row to row. {cure}")
    if places[0] == places[-1]:
        raise InputError(f"{path} gives the load at only one place. Give at least two, or use load.constant.")
    cycle = InputAxis.of(mechanism, length_unit, {}).cycle if by_input else 360.0
    if kind == "angle" and (last := places[0] + cycle) < places[-1] - 1e-6:
        warn(
            path,
            f"the load repeats with each cycle of the motion, here {cycle:g}°, so it is read only up to {last:g}°.",
        )
    text = "\n".join(
        [f"{against[0]},load", *(f"{a!r},{b!r}" for a, b in zip(places.tolist(), loads.tolist(), strict=True)), ""]
    )
    return LoadTable(by_input, np.radians(places) if kind == "angle" else places, loads), text
