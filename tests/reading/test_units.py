import warnings
from pathlib import Path

import pytest
from scipy import constants as c

import synth
from synth.reading.tables import read_table
from synth.reading.values import kind_of, read_value
from tests.helpers import shipped

SIZES = {
    "N": {"N|н|Н": 1, "kN|кН|KN": 1e3, "mN": 1e-3, "MN": 1e6, "lbf|lb": c.lbf, "kgf|кгс": c.kgf, "тс": 1e3 * c.g},
    "N·m": {
        "N·m|Nm|N*m|N.m|N m|N-m|N⋅m|nm|Н·м|Нм": 1,
        "N·mm|Nmm|mNm|mN·m": 1e-3,
        "kN·m|kNm|кН·м": 1e3,
        "lbf·ft|ft-lb|ft lbs|ftlb|lb.ft": c.lbf * c.foot,
        "lbf·in|in-lbf": c.lbf * c.inch,
        "oz·in": c.oz * c.g * c.inch,
        "кгс·см": c.kgf / 100,
    },
    "kg": {"t|т": 1e3, "oz": c.oz, "g": 1e-3, "lb|lbs": c.lb},
    "kg·m²": {
        "kg·m²|kg*m^2|kgm2|kg m**2|кг·м²": 1,
        "kg·mm²|kgmm2": 1e-6,
        "g·cm²|gcm²": 1e-7,
        "lb·in²": c.lb * c.inch**2,
        "lb·in·s²": c.lbf * c.inch,
    },
    "rad/s": {"rpm|1/min|min⁻¹|об/хв|об/мин|rev / min": c.pi / 30, "об/с": 2 * c.pi},
    "m/s": {"m/s|м/с": 1, "mm/s": 1e-3, "m/min|м/хв": 1 / 60, "km/h": c.kmh},
    "m/s²": {"m/s^2|m/s²|m/s2|m/s/s|m·s⁻²|м/с²": 1, "mm/s²": 1e-3, "g|G": c.g},
    "rad/s²": {"rad/s^2|рад/с²": 1, "°/s²": c.degree, "rpm/s": c.pi / 30},
    "W": {"W|Вт|N·m/s": 1, "kW|кВт": 1e3, "hp": c.hp, "PS|л.с.|к. с.": 75 * c.g},
    "J": {"J|Дж|N·m": 1, "kJ": 1e3},
    "N/m": {"lbf/in|lb/in": c.lbf / c.inch, "кгс/мм": 1e3 * c.g},
    "N·m/rad": {"Nm/rad": 1, "N·m/deg|Nm/°|Н·м/град": 1 / c.degree},
    "N·s/m": {"Ns/m|N/(m/s)|kg/s|Н·с/м": 1, "N·s/mm": 1e3},
    "N·m·s/rad": {"Nms/rad|N·m/(rad/s)": 1, "N·m/rpm": 30 / c.pi},
    "Pa": {"MPa|N/mm²|МПа": 1e6, "GPa": 1e9, "psi": c.psi, "bar": c.bar},
    "kg/m³": {"kg/m^3": 1, "g/cm³|г/см³|t/m3": 1e3, "lb/in³": c.lb / c.inch**3},
    "length/s²": {"m/s^2": 1e3, "g": 1e3 * c.g},
    "length/s": {"m/min": 1e3 / 60},
    "length/rad": {"cm/rad": 10, "mm/deg": 1 / c.degree},
}


@pytest.mark.parametrize("kind", SIZES)
def test_units_have_their_tabulated_sizes(kind):
    for spellings, size in SIZES[kind].items():
        for unit in spellings.split("|"):
            assert read_value(f"2,5 {unit}", kind) == pytest.approx(2.5 * size, rel=1e-12), unit


@pytest.mark.parametrize(
    ("unit", "kind"),
    [
        *[("kg", "N"), ("mn", "N"), ("N", "N·m"), ("N·m", "N·m/rad"), ("N/m", "N·m"), ("kgmm", "kg·m²")],
        *[("1/s", "rad/s"), ("g", "m/s"), ("g", "length"), ("N/", "N"), ("(N", "N"), ("t", ""), ("yd", "length²")],
    ],
)
def test_a_wrong_unit_is_refused_without_advice_to_drop_it(unit, kind):
    with pytest.raises(synth.InputError) as caught:
        read_value(f"5 {unit}", kind)
    assert "no unit" not in str(caught.value) and "unit out" not in str(caught.value)


@pytest.mark.parametrize(
    ("metric", "limit", "cure"),
    [
        ("peak_acceleration", "400 m/s^2", "output_acceleration"),
        ("peak_acceleration", "40 g", "output_acceleration"),
        ("peak_velocity", "2 m/s", "output_speed"),
    ],
)
def test_a_rate_by_time_points_to_the_metric_by_time(metric, limit, cure):
    with pytest.raises(synth.InputError, match=f"{cure} .*machine.speed"):
        synth.run(shipped("regulated-drive", constraints={metric: {"max": limit}}))


def column(text, name, kind):
    Path("t.csv").write_text(text, encoding="utf-8")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return read_table(Path("t.csv"), ["rod", "load.constant", "AB.mass"]).numbers(name, kind, "mm")[0]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("rod,load.constant (kN)\n5,2\n", "N"),
        ("rod,load.constant_kN\n5,2\n", "N"),
        ("rod;load.constant, kN m\n5;2\n", "N·m"),
        ("rod,load.constant [kN/(m/s)]\n5,2\n", "N·s/m"),
        ("rod,load.constant_N\n5,2000\n", "N"),
        ("rod,load.constant\nmm,kN\n5,2\n", "N"),
        ("mm,kN\nrod,load.constant\n5,2\n", "N"),
        ("rod,load.constant,unit\n5,2,kN\n", "N"),
        ("rod,load.constant\n5,2 kN\n", "N"),
        ("# forces in kN\nrod,load.constant\n5,2\n", "N"),
        ("# torques in kN·m\nrod,load.constant\n5,2\n", "N·m"),
    ],
)
def test_a_table_gives_a_load_its_unit_in_every_way(text, kind):
    assert (column(text, "load.constant", kind), column(text, "rod", "length")) == (2000, 5)


def test_a_torque_under_a_foreign_unit_of_force_is_not_guessed():
    with pytest.raises(synth.InputError, match="in the header"):
        column("# Units: lbf, in\nrod,load.constant\n5,2\n", "load.constant", "N·m")


def test_short_units_do_not_capture_labels():
    text = "# Point N, x(t), inertia in kg·cm²\nrod_n,rod,rod_t,AB.mass\n1,5,3,2\n"
    assert (column(text, "rod", "length"), column(text, "AB.mass", "kg")) == (5, 2)
    assert column("rod AB.mass label\n5 2 N\n", "AB.mass", "kg") == 2
    assert kind_of("5 t") == ""
