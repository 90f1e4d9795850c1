"""The one reader of values: numbers in any regional form, with or without a unit."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata

from synth.errors import InputError
from synth.reading import limits
from synth.reading.names import quoted
from synth.reading.units import LENGTHS, Unit, readings

_RPM = math.tau / 60
# The common units are known wherever they stand. The rest could be labels, and count where their kind is expected.
_UNITS: dict[str, dict[str, float]] = {  # kind: {spellings: size}
    "length": LENGTHS,
    "angle": {"deg ° o degree degrees град град. st stopnie": 1.0, "rad radian radians рад": 180 / math.pi},
    "rad/s": {
        "rad/s рад/с": 1.0,
        "rpm r/min rev/min об/хв об/мин obr/min": _RPM,
        "rev/s rps hz гц": math.tau,
        "deg/s °/s": math.pi / 180,
    },
    "kg": {"kg кг": 1.0, "g г": 0.001, "lb": 0.45359237},
    "N/m": {"n/m н/м": 1.0, "n/mm kn/m н/мм кн/м": 1e3, "kn/mm кн/мм": 1e6},
    "": {"%": 0.01},
}
_SIZES = {
    spelling: (kind, size)
    for kind, units in _UNITS.items()
    for spellings, size in units.items()
    for spelling in spellings.split()
}
_KINDS = {  # kind: (what it is, units to offer)
    "length": ("a length", "mm, cm, m, in, ft or um"),
    "angle": ("an angle", "deg or rad"),
    "rad/s": ("a speed of turning", "rad/s, rpm, rev/s or deg/s"),
    "rad/s²": ("an angular acceleration", "rad/s² or deg/s²"),
    "m/s": ("a speed along a line", "m/s, mm/s or m/min"),
    "m/s²": ("an acceleration", "m/s², mm/s² or g"),
    "kg": ("a mass", "kg, g, t, lb or oz"),
    "kg·m²": ("a moment of inertia", "kg·m², kg·mm², g·cm² or lb·in²"),
    "kg/m³": ("a density", "kg/m³, g/cm³ or lb/in³"),
    "N": ("a force", "N, kN, kgf or lbf"),
    "N·m": ("a torque", "N·m, N·mm, kN·m, kgf·m, lbf·ft or lbf·in"),
    "J": ("an energy", "J or kJ"),
    "W": ("a power", "W, kW or hp"),
    "Pa": ("a stress", "Pa, MPa, GPa or psi"),
    "MPa": ("a stress", "MPa, Pa, GPa or psi"),
    "N/m": ("a stiffness", "N/m, N/mm, kN/m or lbf/in"),
    "N·m/rad": ("a torsional stiffness", "N·m/rad or N·m/deg"),
    "N·s/m": ("a damping", "N·s/m or N·s/mm"),
    "N·m·s/rad": ("a torsional damping", "N·m·s/rad or N·m/rpm"),
}
_BY_INPUT = ("length/rad", "length/rad²", "rad/rad", "rad/rad²", "1/length", "rad/length", "rad/length²")
_BY_TIME = dict.fromkeys(("m/s", "rad/s"), "output_speed") | dict.fromkeys(("m/s²", "rad/s²"), "output_acceleration")
_NUMBER_AND_UNIT = re.compile(r"([+-]?[.,]?[0-9](?:[0-9.,']| (?=[0-9])(?!1/))*(?:[eE][+-]?[0-9]+)?) *(.*)", re.DOTALL)
_EITHER_WAY = re.compile(r"[+-]?[1-9][0-9]{0,2}[.,][0-9]{3}")
_MINUS = str.maketrans(dict.fromkeys("−–‒‐‑", "-") | {"’": "'", "º": "°", "\u200b": "", "\ufeff": ""})


def tidy(text: str) -> str:
    # A superscript would turn into a digit: 10² must not become 102.
    kept = re.sub(r"(?<=[0-9])([²³¹⁰-⁹¼-¾])", r"^\1", text.translate(_MINUS))
    return unicodedata.normalize("NFKC", kept).strip()


def length_unit_name(text: object) -> str:
    """The standard spelling of a unit of length."""
    for spellings in _UNITS["length"]:
        if isinstance(text, str) and tidy(text).lower() in spellings.split():
            return spellings.split()[0]
    raise InputError(f"{quoted(text)} is not a unit of length. Use {_KINDS['length'][1]}.")


def unit_label(kind: str, length_unit: str) -> str:
    return "°" if kind == "angle" else kind.replace("length", length_unit)


def is_common_unit(text: str) -> bool:
    return tidy(text).lower() in _SIZES


def is_unit(text: str) -> bool:
    """Whether a word is a unit, with nothing to say that one is expected. A bare N or t may well be a label."""
    return is_common_unit(text) or (len(text.strip()) > 1 and bool(unit_kind(text)))


def unit_kind(unit: str) -> str:
    """What a unit usually measures; empty if it is none."""
    if is_common_unit(unit):
        return _SIZES[tidy(unit).lower()][0]
    return next((kind for each in readings(tidy(unit)) for kind in _KINDS if _alike(each, _own_unit(kind))), "")


def measures(unit: str, kind: str) -> bool:
    """Whether a unit can be one of this kind."""
    return unit_kind(unit) == kind or any(_alike(each, _own_unit(kind)) for each in readings(tidy(unit)))


def is_number(cell: object, with_unit: bool = True) -> bool:
    """Whether a cell looks like a number, be it well formed or not."""
    if not isinstance(cell, str):
        return isinstance(cell, numbers.Real)
    parts = _NUMBER_AND_UNIT.fullmatch(tidy(cell)) if len(cell) < 200 else None
    return parts is not None and (not parts[2] or (with_unit and is_unit(parts[2])))


def kind_of(value: object) -> str:
    """What a value's unit says it is; empty if it has none of the common ones."""
    parts = _NUMBER_AND_UNIT.fullmatch(tidy(value)) if isinstance(value, str) and len(value) < 200 else None
    return _SIZES.get(parts[2].lower(), ("", 1))[0] if parts else ""


def unit_factor(unit: str, kind: str, length_unit: str) -> float:
    """What turns a number in `unit` into the toolkit's unit for that kind of quantity."""
    spelling = tidy(unit).lower().replace(" ", "").replace("^", "")
    if not spelling:
        return 1.0
    if kind and spelling == tidy(kind).lower():
        return 1.0
    found, size = _SIZES.get(spelling, (None, 1.0))
    if found == kind:
        return size / _SIZES[length_unit][1] if kind == "length" else size
    own = _own_unit(kind, length_unit)
    for reading in readings(tidy(unit)):
        if own and _alike(reading, own):
            return reading.size / own.size
    raise InputError(_wrong_unit(unit, kind, length_unit))


def _own_unit(kind: str, length_unit: str = "mm") -> Unit | None:
    return next(iter(readings(tidy(unit_label(kind, length_unit)))), None)


def _alike(unit: Unit, other: Unit | None) -> bool:
    return other is not None and unit.powers == other.powers


def _wrong_unit(unit: str, kind: str, length_unit: str) -> str:
    """The cure is never to drop the unit, since the bare number would be another quantity."""
    label, found = unit_label(kind, length_unit), unit_kind(unit)
    by_time = [metric for rate, metric in _BY_TIME.items() if measures(unit, rate)]
    instead = f" For the output's rate by time, use {by_time[0]} instead and give machine.speed." if by_time else ""
    if by_time and kind in _BY_INPUT:
        return f"{quoted(unit)} is a rate by time, but this is a rate by the input, in {label}.{instead}"
    what = f"measures {_KINDS[found][0]}" if found else "is not a unit known here"
    if kind in _KINDS:
        return f"{quoted(unit)} {what}, but this is {_KINDS[kind][0]}. Give it in {_KINDS[kind][1]}."
    if kind:
        return f"{quoted(unit)} {what}, but this is in {label}. Convert the value to {label}."
    return f"{quoted(unit)} {what}, but this is a plain number." + (instead or " Give the ratio or count meant.")


def read_value(value: object, kind: str = "", length_unit: str = "mm", decimal: str | None = None) -> float:
    """A finite number in the toolkit's units. `decimal` is the mark that a file is known to use."""
    if isinstance(value, str):
        parts = _NUMBER_AND_UNIT.fullmatch(tidy(value)) if len(value) < 200 else None
        if parts is None:
            raise InputError(f"{quoted(value)} is not a finite number. Write one such as 12.5.")
        number = _read_digits(parts[1], decimal) * unit_factor(parts[2], kind, length_unit)
    elif isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value) if not isinstance(value, int) or abs(value) < 10**300 else math.inf
    else:
        raise InputError(f"{quoted(value)} is not a number. Write one such as 12.5.")
    if not math.isfinite(number):
        raise InputError(f"{quoted(value)} is not a finite number. Write one such as 12.5.")
    if abs(number) > limits.MAGNITUDE:
        raise InputError(f"{quoted(value)} is above the limit of {limits.MAGNITUDE:g}. Use a larger unit.")
    return number


def decimal_mark(text: str) -> str | None:
    """The decimal mark that this number proves its file to use, if it proves one."""
    parts = _NUMBER_AND_UNIT.fullmatch(tidy(text)) if len(text) < 200 else None
    if parts is None or _EITHER_WAY.fullmatch(parts[1]) or (parts[2] and not is_unit(parts[2])):
        return None
    marks = re.findall("[.,]", parts[1])
    return marks[-1] if marks and marks.count(marks[-1]) == 1 else None


def _read_digits(text: str, decimal: str | None) -> float:
    if _EITHER_WAY.fullmatch(text) and (text[-4] != (decimal or ".")):
        small, large = text.replace(",", "."), re.sub("[.,]", "", text)
        raise InputError(f"'{text}' can mean {float(small):g} or {large}. Write {float(small):.4f} or {large}.")
    digits, _, exponent = text.lower().partition("e")
    marks = re.findall("[.,]", digits)
    whole, fraction = digits, ""
    if marks and marks.count(marks[-1]) == 1:
        whole, fraction = digits.split(marks[-1])
    grouped = re.fullmatch(r"[+-]?(?:[0-9]*|[1-9][0-9]{0,2}([., '])[0-9]{3}(?:\1[0-9]{3})*)", whole)
    if not grouped or not re.fullmatch("[0-9]*", fraction):
        raise InputError(f"'{text}' is not a number. Write one such as 12.5.")
    return float(re.sub("[., ']", "", whole) + "." + fraction + "e" + (exponent or "0"))


def read_count(value: object, least: int, most: int) -> int:
    """A whole number within limits."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    number = int(value) if whole else read_value(value)  # type: ignore[call-overload]
    if number != int(number) or not least <= number <= most:
        raise InputError(f"{quoted(value)} is out of range. Give a whole number from {least} to the limit of {most:,}.")
    return int(number)
