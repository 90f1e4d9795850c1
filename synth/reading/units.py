"""Units as products and quotients of named ones: `N·m/deg`, `kg*mm^2`, `kgm2`, `N/(m/s)`."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Mapping
from dataclasses import dataclass

STANDARD_GRAVITY = 9.80665
LENGTHS = {  # spellings: millimetres; the first spelling is the one shown
    "mm мм міліметрах миллиметрах milimetrach millimetre millimeter millimetres millimeters": 1.0,
    "cm см сантиметрах centymetrach centimetre centimeter centimetres centimeters": 10.0,
    "m м метрах metrach metre meter metres meters": 1000.0,
    'in in. inch inches " ′′ дюйм дюйми дюймы дюймах cal cale calach': 25.4,
    "ft ft. foot feet": 304.8,
    "um μm мкм micron microns micrometre micrometer micrometres micrometers": 0.001,
}


@dataclass(frozen=True)
class Unit:
    """A size in SI, and the powers of what it measures. An angle counts, so that N·m/rad is not N·m."""

    size: float = 1.0
    mass: int = 0
    length: int = 0
    time: int = 0
    angle: int = 0

    @property
    def powers(self) -> tuple[int, int, int, int]:
        return self.mass, self.length, self.time, self.angle

    def times(self, other: Unit, power: int = 1) -> Unit:
        powers = (own + power * added for own, added in zip(self.powers, other.powers, strict=True))
        return Unit(self.size * other.size**power, *powers)


def _named(measure: Unit, sizes: Mapping[str, float]) -> dict[str, Unit]:
    return {name: Unit(size, *measure.powers) for spellings, size in sizes.items() for name in spellings.split()}


_POUND = 0.45359237
_POUND_FORCE = _POUND * STANDARD_GRAVITY
_PSI = _POUND_FORCE / 0.0254**2
_FORCE, _ENERGY, _POWER = Unit(1, 1, 1, -2), Unit(1, 1, 2, -2), Unit(1, 1, 2, -3)
_ACCELERATION = Unit(1, length=1, time=-2)

_MASSES = _named(
    Unit(mass=1),
    {
        "kg кг kilogram kilograms": 1,
        "g г gram grams": 1e-3,
        "t т tonne tonnes": 1e3,
        "lb lbs lbm": _POUND,
        "oz": _POUND / 16,
        "slug": _POUND_FORCE / 0.3048,
    },
)
# A name with a capital is matched to the letter, since mN is not MN. The others ignore case.
_FORCES = _named(
    _FORCE,
    {
        "mN мН": 1e-3,
        "n н newton newtons": 1,
        "dan дан": 10,
        "kn кн": 1e3,
        "MN МН": 1e6,
        "gf гс": STANDARD_GRAVITY / 1e3,
        "kgf кгс kp": STANDARD_GRAVITY,
        "tf тс": STANDARD_GRAVITY * 1e3,
        "ozf": _POUND_FORCE / 16,
        "lbf": _POUND_FORCE,
        "kip kips": _POUND_FORCE * 1e3,
    },
)
_NAMED = {
    **_MASSES,
    **_FORCES,
    **_named(Unit(length=1), {spellings: size / 1000 for spellings, size in LENGTHS.items()}),
    "km": Unit(1e3, length=1),
    **_named(Unit(time=1), {"s sec second с сек": 1, "min minute хв мин": 60, "h hr год ч": 3600}),
    **_named(
        Unit(angle=1),
        {"rad radian рад": 1, "deg ° degree град": math.pi / 180, "rev r об obr": math.tau, "arcmin": math.pi / 10800},
    ),
    **_named(Unit(time=-1, angle=1), {"rpm": math.tau / 60, "rps hz гц": math.tau}),
    **_named(_ENERGY, {"mJ мДж": 1e-3, "j дж joule joules": 1, "kj кдж": 1e3, "MJ МДж": 1e6}),
    **_named(
        _POWER,
        {
            "mW мВт": 1e-3,
            "w вт watt watts": 1,
            "kw квт": 1e3,
            "MW МВт": 1e6,
            "hp": 550 * 0.3048 * _POUND_FORCE,
            "PS лс кс": 75 * STANDARD_GRAVITY,
        },
    ),
    **_named(
        Unit(1, 1, -1, -2),
        {"pa па": 1, "kpa кпа": 1e3, "mpa мпа": 1e6, "gpa гпа": 1e9, "bar бар": 1e5, "psi": _PSI, "ksi": _PSI * 1e3},
    ),
    "mPa": Unit(1e-3, 1, -1, -2),
}
_AS_WEIGHTS = _NAMED | _named(_FORCE, {"lb lbs": _POUND_FORCE, "oz": _POUND_FORCE / 16})  # ft·lb, oz·in, lb/in
_IDIOMS = {  # these hold only for a whole unit
    **_named(_ACCELERATION, {"g": STANDARD_GRAVITY}),
    **_named(Unit(time=-1, angle=1), {"1/min min-1 1/хв хв-1 1/мин мин-1": math.tau / 60}),
}
_LEADING = {*_MASSES, *_FORCES, "ft", "in"}  # what starts a product written as one word: Nm, kgm2, ftlb
_FACTOR = re.compile(r'([^\W\d_]+|[°"])(-?[1-4])?[ .·⋅∙•×*-]*')
_HORSEPOWER = re.compile(r"(?i)^([лк])\. ?с\.?$")
_LONGEST = 40


@functools.lru_cache(maxsize=1024)
def readings(text: str) -> tuple[Unit, ...]:
    """What a tidied text may mean, the usual meaning first: `lb` is a mass or a force. Empty if it is no unit."""
    if len(text) > _LONGEST:
        return ()
    text = _HORSEPOWER.sub(r"\1с", re.sub(r"\^|\*\*", "", text).replace("−", "-").strip())
    found = (_quotient(text, _NAMED), _quotient(text, _AS_WEIGHTS), _IDIOMS.get(text.lower()))
    return tuple(dict.fromkeys(unit for unit in found if unit))


def _quotient(text: str, named: Mapping[str, Unit]) -> Unit | None:
    """All that follows a slash divides, as in kg/m·s."""
    unit = Unit()
    for place, part in enumerate(map(str.strip, re.split(r"/(?![^()]*\))", text))):
        if place == 0 and part == "1" and "/" in text:
            continue
        bracketed = re.fullmatch(r"\(([^()]*)\)", part)
        factor = _quotient(bracketed[1], named) if bracketed else _product(part, named)
        if factor is None:
            return None
        unit = unit.times(factor, -1 if place else 1)
    return unit


def _product(text: str, named: Mapping[str, Unit]) -> Unit | None:
    if not text or _FACTOR.sub("", text):
        return None
    unit = Unit()
    for word, power in _FACTOR.findall(text):
        names = _names_in(word)
        if not names or (len(names) > 1 and names[0] not in _LEADING):
            return None
        for name in names[:-1]:
            unit = unit.times(named[name])
        unit = unit.times(named[names[-1]], int(power or 1))
    return unit


def _names_in(word: str) -> list[str]:
    """The longest name is taken first, so that kgmm is never kg·m·m. Empty if something is left over."""
    names = []
    while word:
        starts = (start for end in range(len(word), 0, -1) for start in (word[:end], word[:end].lower()))
        name = next((start for start in starts if start in _NAMED), None)
        if name is None:
            return []
        names.append(name)
        word = word[len(name) :]
    return names
