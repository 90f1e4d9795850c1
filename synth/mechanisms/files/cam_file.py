"""A cam file: its follower, its radii and the segments of its programme."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from synth.errors import InputError, Mistakes
from synth.kernel.algebra import jets
from synth.kernel.algebra.jets import Jet, as_jet
from synth.mechanisms.cam.disc import Disc
from synth.mechanisms.cam.laws import LAWS, law_pieces
from synth.mechanisms.cam.programme import Programme, Segment
from synth.mechanisms.files.formulas import Formulas
from synth.mechanisms.parameter import Parameter
from synth.reading import limits, names
from synth.reading.text import checked_keys

_FOLLOWERS = {  # the keys that each needs, and those that it may have
    "roller": (("roller_radius",), ("offset",)),
    "flat": ((), ("offset",)),
    "swinging": (("roller_radius", "arm", "pivot_distance"), ("branch",)),
}
_OF_FOLLOWERS = ("roller_radius", "offset", "arm", "pivot_distance", "branch")
_WORKSHOP = ("bore", "cutter_radius", "chord_error")
KEYS = ("follower", "base_radius", *_OF_FOLLOWERS, "segments", *_WORKSHOP)
_ROUNDING = 1e-9  # of a degree, or of the greatest lift
_DEGREE = math.pi / 180


def with_workshop_values(
    document: Mapping[str, Any], defaults: Mapping[str, Any], mistakes: Mistakes
) -> dict[str, Any]:
    """They are parameters of every cam, and may be written beside its radii too."""
    found = dict(defaults)
    for key in (key for key in _WORKSHOP if key in document):
        if names.find(key, defaults) and document[key] != key:
            mistakes.add(key, "it is given under [parameters] too. Keep one.")
        elif document[key] != key and names.find(str(document[key]), defaults):
            mistakes.add(key, f"it is a parameter itself. Give it a number, or rename {document[key]} to {key}.")
        found.setdefault(key, document[key])
    return found


def build_cam(
    document: Mapping[str, Any], formulas: Formulas, angle: Jet, mistakes: Mistakes
) -> tuple[Disc, list[Parameter]]:
    with mistakes.at("follower"):
        kind = names.resolve(document.get("follower", "roller"), _FOLLOWERS, "follower")
    mistakes.raise_any()
    given = _dimensions(document, kind, formulas, mistakes)
    segments, checks = _segments(document.get("segments"), kind == "swinging", formulas, mistakes)
    mistakes.raise_any()
    disc = Disc(Programme(segments), angle, given["base_radius"], jets.parameter("bore"))
    later, disc.margins = disc.margins, []
    if "roller_radius" in given:
        checks.append((given["roller_radius"], "roller_radius is below 0, by {:.6g}"))
    for number, (excess, reason) in enumerate(checks):
        disc.add_margin(f"programme.{number}", jets.where_less(excess, 0.0, excess, 1.0), reason)
    disc.margins += later
    if kind == "swinging":
        disc.add_swinging_roller(given["roller_radius"], given["arm"], given["pivot_distance"], given["branch"])
    elif kind == "roller":
        disc.add_sliding_roller(given["roller_radius"], given["offset"])
    else:
        disc.add_flat_face(given["offset"])
    return disc, _common(formulas, given["base_radius"])


def _common(formulas: Formulas, base_radius: Jet) -> list[Parameter]:
    def half_the_base(values: Mapping[str, Any]) -> Any:
        with np.errstate(all="ignore"):
            half = np.asarray(formulas.column(base_radius, values)) / 2
            step = 10 ** np.floor(np.log10(half) - 1)
            return np.nan_to_num(np.floor(half / step + 1e-9) * step)

    band = "residual_vibration_max holds for speeds this share above and below."
    return [
        Parameter(
            "bore",
            "length",
            "The bore's diameter; about half the base radius by default.",
            half_the_base,
            0.0,
            ends="[)",
        ),
        Parameter(
            "cutter_radius", "length", "Gives the sheet the path of such a cutter's centre.", 0.0, 0.0, ends="[)"
        ),
        Parameter(
            "chord_error", "length", "How far the exported profile may stray; 0 is 0.001 mm.", 0.0, 0.0, ends="[)"
        ),
        Parameter("speed_band", "", band, 0.1, 0.0, 1.0, "[)"),
    ]


def _dimensions(document: Mapping[str, Any], kind: str, formulas: Formulas, mistakes: Mistakes) -> dict[str, Jet]:
    needed, optional = _FOLLOWERS[kind]
    given = {"offset": as_jet(0), "branch": as_jet(1)}
    for key in ("base_radius", *_OF_FOLLOWERS):
        with mistakes.at(key):
            if key not in document:
                if key in ("base_radius", *needed):
                    raise InputError(f"it is missing. Give a length{'; 0 is a knife edge' * (key == 'roller_radius')}.")
            elif key not in ("base_radius", *needed, *optional):
                raise InputError(f"a {kind} follower has none. Remove it, or change follower.")
            elif key in ("offset", "roller_radius"):
                given[key] = formulas.value(document[key], "length")
            else:
                given[key] = (formulas.branch if key == "branch" else formulas.length)(document[key])
    return given


def _segments(
    written: Any, swings: bool, formulas: Formulas, mistakes: Mistakes
) -> tuple[list[Segment], list[tuple[Jet, str]]]:
    """Also what must not be below 0 in them, each with its reason. What is fixed is checked now."""
    if not isinstance(written, list) or not 0 < len(written) <= limits.SEGMENTS:
        example = '[{ angle = 90, to = 20, law = "cycloidal" }, { angle = 90, to = 0 }, {}]'
        mistakes.add("segments", f"give a list of up to {limits.SEGMENTS} above [parameters], such as {example}.")
        raise mistakes.error()
    angles: list[Jet | None] = []
    moves: list[tuple[Jet, Jet] | None] = []
    for number, entry in enumerate(written, 1):
        with mistakes.at(f"segment {number}"):
            keys = checked_keys(entry, (), ("angle", "to", "law"))
            if "law" in keys and "to" not in keys:
                raise InputError("it has a law, and no lift to go to. Give to = …; or, for a dwell, leave the law out.")
            angles.append(formulas.value(keys["angle"], "angle") if "angle" in keys else None)
            law = formulas.word(keys.get("law", "cycloidal"), list(LAWS), "law")
            moves.append((formulas.value(keys["to"], "angle" if swings else "length"), law) if "to" in keys else None)
    if sum(angle is None for angle in angles) > 1:
        mistakes.add("segments", "only one can take the rest of the turn. Give the others an angle.")
    if not mistakes.found and not any(moves):
        mistakes.add("segments", "none moves the follower. Give one a lift to go to, such as to = 20.")
    mistakes.raise_any()
    rest = 360 - sum((angle for angle in angles if angle is not None), as_jet(0))
    checks = _turn_checks(angles, moves, rest) + _return_checks([move[0] for move in moves if move][-1], swings)
    for excess, reason in checks:
        if isinstance(excess.value, float) and excess.value < 0:
            mistakes.add("segments", reason.format(-excess.value) + ".")
    turned = [(jets.where_less(rest, 0.0, 0.0, rest) if angle is None else angle) * _DEGREE for angle in angles]
    segments = [
        Segment(angle, move[0] * (_DEGREE if swings else 1.0), law_pieces(move[1])) if move else Segment(angle)
        for angle, move in zip(turned, moves, strict=True)
    ]
    return segments, checks


def _beyond_rounding(excess: Jet) -> Jet:
    return jets.where_less(excess, -_ROUNDING, excess, 0.0)


def _turn_checks(angles: list[Jet | None], moves: list[Any], rest: Jet) -> list[tuple[Jet, str]]:
    checks = [(_beyond_rounding(rest), "the angles add up to {:.6g}° more than 360°; shorten them")]
    if all(angle is not None for angle in angles):
        reason = "the angles add up to {:.6g}° less than 360°; lengthen them, or end the list with {{}} for a dwell"
        checks.append((_beyond_rounding(-rest), reason))
    for number, (angle, move) in enumerate(zip(angles, moves, strict=True), 1):
        if move:
            reason = f"segment {number} moves, and has no angle to do it in; give it one above 0"
            checks.append((jets.where_less(_ROUNDING, rest if angle is None else angle, 0.0, -1.0), reason))
        elif angle is not None:
            checks.append((angle, f"the angle of segment {number} is below 0, by {{:.6g}}°"))
    return checks


def _return_checks(last: Jet, swings: bool) -> list[tuple[Jet, str]]:
    amount = "{:.6g}°" if swings else "{:.6g}"
    cure = "let the last move go to = 0"
    return [
        (_beyond_rounding(-last), f"the follower ends {amount} above its start; {cure}"),
        (_beyond_rounding(last), f"the follower ends {amount} below its start; {cure}"),
    ]
