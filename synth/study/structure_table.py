"""The [structure] table: which linkages a search may choose from."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from synth.errors import InputError, Mistakes
from synth.mechanisms.parameter import length
from synth.mechanisms.structures.listing import OUTPUTS
from synth.reading import limits, names
from synth.reading.text import known_keys
from synth.reading.values import read_count
from synth.study.parameters import read_range

Span = tuple[float, float]
_KEYS = ("links", "joints", "output", "lengths", "crank")
_FEWEST_LINKS = 4


@dataclass(frozen=True)
class Rules:
    links: tuple[int, ...]
    sliders: bool
    output: str
    lengths: Span
    crank: Span

    def document(self) -> dict[str, Any]:
        return {
            "links": [self.links[0], self.links[-1]],
            "joints": ["R", "P"] if self.sliders else ["R"],
            "output": self.output,
            "lengths": list(self.lengths),
            "crank": list(self.crank),
        }

    def entry_for(self, parameter: str, links: int) -> Any:
        """Its line in [parameters], by the ending of its name in a generated mechanism file."""
        longest, ending = self.lengths[1], parameter.rpartition("_")[2]
        if ending in ("x", "y", "along", "across"):
            return [-longest, longest]
        other = {"side": {"choices": [1, -1]}, "angle": [-270, 270], "crank": list(self.crank)}
        return (other | {"offset": [-self.reach(links), self.reach(links)]}).get(ending, list(self.lengths))

    def reach(self, links: int) -> float:
        """No point gets farther than this from the crank's centre."""
        return self.crank[1] + self.lengths[1] * (links // 2 - 1)


def read_rules(table: object, target: object, length_unit: str, mistakes: Mistakes) -> Rules:
    given = known_keys(table, _KEYS, "structure", mistakes)
    with mistakes.at("structure.links"):
        links = _link_counts(given.get("links", [4, 8]))
    with mistakes.at("structure.joints"):
        sliders = _allows_sliders(given.get("joints", ["R"]))
    with mistakes.at("structure.output"):
        output = _output(given.get("output"), target)
    with mistakes.at("structure.lengths"):
        if not isinstance(given.get("lengths"), list | tuple):
            raise InputError("give the shortest and longest distance between two joints of a body, such as [10, 300].")
        lengths = crank = _span(given["lengths"], length_unit)
        if lengths[0] == lengths[1]:
            raise InputError("no linkage moves freely with all its lengths equal. Give a range, such as [10, 300].")
    with mistakes.at("structure.crank"):
        if "crank" in given:
            crank = _span(given["crank"], length_unit)
    mistakes.raise_any()
    if output == "sliding" and not sliders:
        mistakes.add("structure", 'no linkage of pins alone has a sliding output. Write joints = ["R", "P"].')
    mistakes.raise_any()
    return Rules(links, sliders, output, lengths, crank)


def _link_counts(written: Any) -> tuple[int, ...]:
    ends = written if isinstance(written, list | tuple) else [written, written]
    if len(ends) != 2:
        raise InputError(f"a range has two ends, not {len(ends)}. Write one such as [4, 8].")
    low, high = (read_count(end, 1, limits.LINKS) for end in ends)
    if low > high:
        raise InputError(f"the bounds are reversed: low {low} is above high {high}. Swap them.")
    if counts := tuple(count for count in range(_FEWEST_LINKS, high + 1, 2) if count >= low):
        return counts
    raise InputError(
        f"no linkage has {low if low == high else f'{low} to {high}'} links. With one freedom their number is even, "
        f"and at least {_FEWEST_LINKS}: the frame and the blocks count. Write a range such as [4, 8]."
    )


def _allows_sliders(written: Any) -> bool:
    listed = written if isinstance(written, list | tuple) else [written]
    joints = {names.resolve(each, ("R", "P"), "joint") for each in listed}
    if "R" not in joints:
        raise InputError('no linkage is without pins: the crank turns on one. Write ["R"] or ["R", "P"].')
    return "P" in joints


def _output(written: object, target: object) -> str:
    if written is not None:
        return names.resolve(written, OUTPUTS, "output")
    keys = list(map(str, target)) if isinstance(target, Mapping) else []
    for traced in ("poses", "path"):
        if names.find(traced, keys):
            return traced
    raise InputError(f"it is missing. Give one of: {', '.join(OUTPUTS)}.")


def _span(written: Any, length_unit: str) -> Span:
    parameter = length("length", "")
    ends = written if isinstance(written, list | tuple) else [written, written]
    low, high = read_range(parameter, ends, length_unit)
    parameter.read(high, length_unit)
    return low or high / 1000, high  # as elsewhere, a range may start at 0 although no length is 0
