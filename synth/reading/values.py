"""The one reader of values: numbers in any regional form, with or without a unit."""

from __future__ import annotations

import math
import numbers
import re
import unicodedata

from synth.errors import InputError
from synth.reading import limits
from synth.reading.names import quoted

_RPM = math.tau / 60
_UNITS: dict[str, dict[str, float]] = {  # kind: {spellings: size}; the first spelling is the one shown
    "length": {
        "mm мм міліметрах миллиметрах milimetrach millimetre millimeter millimetres millimeters": 1.0,
        "cm см сантиметрах centymetrach centimetre centimeter centimetres centimeters": 10.0,
        "m м метрах metrach metre meter metres meters": 1000.0,
        'in in. inch inches " ′′ дюйм дюйми дюймы дюймах cal cale calach': 25.4,
        "ft ft. foot feet": 304.8,
        "um μm мкм micron microns micrometre micrometer micrometres micrometers": 0.001,
    },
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
_KIND_NAMES = {"length": "a length", "angle": "an angle", "rad/s": "a speed", "kg": "a mass", "N/m": "a stiffness"}
_NUMBER_AND_UNIT = re.compile(r"([+-]?[.,]?[0-9](?:[0-9.,']| (?=[0-9]))*(?:[eE][+-]?[0-9]+)?) *(.*)", re.DOTALL)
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
    raise InputError(f"{quoted(text)} is not a unit of length. Use {_offered('length')}.")


def unit_label(kind: str, length_unit: str) -> str:
    return "°" if kind == "angle" else kind.replace("length", length_unit)


def is_unit(text: str) -> bool:
    return tidy(text).lower() in _SIZES


def unit_kind(unit: str) -> str:
    """What a unit measures; empty if it is none."""
    return _SIZES.get(tidy(unit).lower(), ("", 1))[0]


def is_number(cell: object, with_unit: bool = True) -> bool:
    """Whether a cell looks like a number, be it well formed or not."""
    if not isinstance(cell, str):
        return isinstance(cell, numbers.Real)
    parts = _NUMBER_AND_UNIT.fullmatch(tidy(cell)) if len(cell) < 200 else None
    return parts is not None and (not parts[2] or (with_unit and is_unit(parts[2])))


def kind_of(value: object) -> str:
    """What a value's unit says it is; empty if it has none."""
    parts = _NUMBER_AND_UNIT.fullmatch(tidy(value)) if isinstance(value, str) and len(value) < 200 else None
    return _SIZES.get(parts[2].lower(), ("", 1))[0] if parts else ""


def unit_factor(unit: str, kind: str, length_unit: str) -> float:
    """What turns a number in `unit` into the toolkit's unit for that kind of quantity."""
    spelling = tidy(unit).lower().replace(" ", "").replace("^", "")
    if not spelling:
        return 1.0
    if kind.startswith("length") and kind != "length":  # an area or a rate: convert its length part
        ending = tidy(kind.removeprefix("length"))
        if spelling.endswith(ending):
            return unit_factor(spelling.removesuffix(ending), "length", length_unit) ** (2 if ending == "2" else 1)
    if kind and spelling == tidy(kind).lower():
        return 1.0
    found, size = _SIZES.get(spelling, (None, 1.0))
    if found != kind:
        wanted = _KIND_NAMES.get(kind, f"in {unit_label(kind, length_unit)}" if kind else "a plain number")
        cure = f"Use {_offered(kind)}, or no unit." if kind in _KIND_NAMES else "Leave the unit out."
        what = f"measures {_KIND_NAMES[found]}" if found in _KIND_NAMES else "is not a unit known here"
        raise InputError(f"{quoted(unit)} {what}, but this is {wanted}. {cure}")
    return size / _SIZES[length_unit][1] if kind == "length" else size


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


def _offered(kind: str) -> str:
    return ", ".join(spellings.split()[0].replace("n/m", "N/m") for spellings in _UNITS[kind])


def read_count(value: object, least: int, most: int) -> int:
    """A whole number within limits."""
    whole = isinstance(value, numbers.Integral) and not isinstance(value, bool)
    number = int(value) if whole else read_value(value)  # type: ignore[call-overload]
    if number != int(number) or not least <= number <= most:
        raise InputError(f"{quoted(value)} is out of range. Give a whole number from {least} to the limit of {most:,}.")
    return int(number)
