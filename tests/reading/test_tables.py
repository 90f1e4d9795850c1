import csv
import io
from pathlib import Path

import numpy as np
import openpyxl
import pytest

import synth
from synth.reading import limits
from synth.study.target import read_points

CLEAN = "crank,rod,offset\n50,140.5,-35.25\n40.5,200,0\n"
SEMICOLONS = CLEAN.replace(",", ";").replace(".", ",")
FORMS = {
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1251 title": ("Таблиця розмірів\n" + SEMICOLONS).encode("cp1251"),
    "windows-1251 units": SEMICOLONS.replace("rod", "rod (мм)").encode("cp1251"),
    "windows-1250": ("Długości ogniw\n" + SEMICOLONS).encode("cp1250"),
    "windows-1252": ("Längen à vérifier\n" + CLEAN).encode("cp1252"),
    "semicolons": SEMICOLONS,
    "excel's sep line": "sep=;\n" + SEMICOLONS,
    "quoted decimal commas": 'crank,rod,offset\n50,"140,5","-35,25"\n"40,5",200,0\n',
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "aligned": "  Crank   Rod (mm)  offset\n   50     140,5    -35,25\n   40,5   200        0\n",
    "headers": CLEAN.replace("crank,rod,offset", " CRANK , Rod (mm),offset [mm]"),
    "other units": "crank (cm);rod, m;offset\n5;0,1405;-35,25\n40,5 mm;0,2;0\n",
    "a row of units": "crank,rod,offset\ncm,mm,mm\n5,140.5,-35.25\n4.05,200,0\n",
    "title and comments": "Crank, rod and offset\n# rod: checked\n\n" + CLEAN + "# the end\n",
    "empty rows and trailing separators": CLEAN.replace("\n", ",,\n,,,\n\n"),
    "an empty first column": "".join(f";{line}\n" for line in SEMICOLONS.splitlines()),
    "unicode minus": CLEAN.replace("-", "−"),
}


def written(content, name="t.csv"):
    Path(name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return name


def read_designs(name):
    found = synth.evaluate("slider-crank", name, metrics=[])
    return np.array([found[column] for column in ("crank", "rod", "offset")]).T


EXPECTED = pytest.approx(np.array([[50, 140.5, -35.25], [40.5, 200, 0]]), rel=1e-14)


@pytest.mark.parametrize("form", FORMS)
def test_a_table_reads_alike_in_every_form(form):
    assert read_designs(written(FORMS[form])) == EXPECTED


def test_a_workbook_reads_alike():
    book = openpyxl.Workbook()
    book.active.append(["Notes"])
    sheet = book.create_sheet()
    for row in (["Designs"], [], ["Crank", "Rod (mm)", "offset"], [50, 140.5, "−35,25"], [40.5, 200, 0]):
        sheet.append(row)
    book.save("t.xlsx")
    assert read_designs("t.xlsx") == EXPECTED


@pytest.mark.parametrize(
    ("note", "encoding"), [("Перший варіант", "cp1251"), ("Długość", "cp1250"), ("Größe à côté", "cp1252")]
)
def test_extra_columns_pass_through_and_stay_text(cli, note, encoding):
    written(f"id;crank;rod;note\n007;50;200;{note}\n=1+1;50;200;-2+3\n".encode(encoding))
    first, second = csv.DictReader(io.StringIO(cli("evaluate slider-crank t.csv").out))
    assert (first["id"], first["note"], second["id"], second["note"]) == ("007", note, "'=1+1", "'-2+3")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("crank;rod\n50;1,250\n", "row 2, column 'rod': '1,250' can mean 1.25 or 1250"),
        ("crank;rod\n50,5;1.250\n", "row 2, column 'rod': '1.250' can mean"),
        ("crank,rod\n50,200\n\n50,\n", "row 4, column 'rod': the cell is empty"),
        ("crank,rod\n50,200\n#N/A,200\n", "row 3, column 'crank': '#N/A' is not a finite number"),
        ("crank,rod\n50,nan\n", "row 2, column 'rod'"),
        ("crank,rod\n50,-200\n", "row 2, column 'rod': -200 is out of range"),
        ("crank,rod\n50,5,200,5\n", "row 2: it has 4 cells under 2 headers"),
        ("crank,rod (deg)\n50,200\n", "measures an angle"),
        ("crank,rod,Rod\n50,200,1\n", "two columns for rod"),
        ("50,200\n", "no header"),
        ("crank,rod\n", "no rows"),
        ("", "is empty"),
        (b"PK\x03\x04broken", "xlsx"),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused_with_its_place(content, message):
    with pytest.raises(synth.InputError, match=message):
        synth.evaluate("slider-crank", written(content))


def test_other_cells_settle_a_decimal_comma():
    assert synth.evaluate("slider-crank", written("crank;rod\n0,25;1,250\n"))["rod"] == [1.25]


def test_a_column_that_is_nearly_a_parameter_is_warned_of():
    with pytest.warns(UserWarning, match="'ofset' is not used. Did you mean 'offset'"):
        synth.evaluate("slider-crank", written("crank,rod,ofset\n50,200,3\n"))


@pytest.mark.parametrize(
    "content",
    [
        "1.5,2\n3,-4.25\n",
        "1,5;2\n3;-4,25\n",
        "1.5,2,0\n3,-4.25,0.0",
        "1,5 2\n3 -4,25\n",
        "# my path\n1.5\t2\n3\t-4.25",
        "Х;У\n1,5;2\n3;-4,25",
        "y,x\n2,1.5\n-4.25,3",
    ],
)
def test_a_path_needs_no_header(content):
    found = read_points(Path(written(content)), {"x": "length", "y": "length"}, "mm")
    assert (found["x"].tolist(), found["y"].tolist()) == ([1.5, 3], [2, -4.25])


def test_a_repeated_first_point_counts_once():
    Path("d.toml").write_text(
        'mechanism = "slider-crank"\nparameters = { crank = 1, rod = 4 }\ntarget = { path = "t.csv" }'
    )
    errors = []
    for ending in ("", "2,0\n"):
        written("2,0\n0,1\n-1,0\n0,-1\n" + ending)
        errors.append(synth.analyse("d.toml")["metrics"]["path_error"])
    assert errors == pytest.approx([0.5, 0.5])


def test_a_front_saved_again_by_a_spreadsheet_still_opens():
    expected = synth.run("quick-return", out="r", evaluations=3000, jobs=1)["knee"]
    text = Path("r/front.csv").read_text("utf-8")
    written(text.replace(",", ";").replace(".", ",").replace("\n", "\r\n").encode("utf-16"), "r/front.csv")
    assert synth.pick("r")["metrics"] == expected["metrics"]


def test_too_much_is_refused_before_it_is_read():
    with open("t.csv", "wb") as file:
        file.truncate(limits.TABLE_BYTES + 1)
    with pytest.raises(synth.InputError, match="larger than the limit"):
        synth.evaluate("slider-crank", "t.csv")
    with pytest.raises(synth.InputError, match="limit of 2,000,000 rows"):
        synth.evaluate("slider-crank", written("crank,rod\n" + "1,4\n" * 2_100_000))
    with pytest.raises(synth.InputError, match="limit of 2,000 rows"):
        read_points(Path(written("1,2\n" * 2001)), {"x": "length", "y": "length"}, "mm")


@pytest.mark.parametrize(
    "ending", ["Total,90.5,340.5,-35.25", "Sum:,90.5,340.5,", "MEAN,45,170,-17\nMax,50,200,0", "Разом,90.5"]
)
def test_rows_of_totals_are_skipped_and_named(ending):
    with pytest.warns(UserWarning) as said:
        assert read_designs(written(f"name,crank,rod,offset\nmax,50,140.5,-35.25\nb,40.5,200,0\n{ending}")) == EXPECTED
    assert any("skipped as a summary of other rows: row 4" in str(each.message) for each in said)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("crank,rod\n1,5\n2,6\n3,7\n6,18\n", "row 5 is read, though it looks like a summary"),
        ("crank,rod,shift\n50,200,3\n", "change no result: 'shift'. To use one, .* offset"),
        ("offset = 5\ncrank,rod\n50,200\n", "not read: row 1"),
    ],
)
def test_what_may_be_meant_otherwise_is_named(content, message):
    with pytest.warns(UserWarning, match=message):
        synth.evaluate("slider-crank", written(content), metrics=[])


def test_a_column_of_units_is_used_up():
    found = synth.evaluate("slider-crank", written("crank,rod,unit\n1,4,in\n"), metrics=[])
    assert found["crank"] == [25.4] and "unit" not in found
