import zipfile
from pathlib import Path

import openpyxl
import pytest

import synth


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in [["crank", "rod"], *rows]:
            sheet.append(row)
    return book


def cranks(book=None):
    if book:
        book.save("t.xlsx")
    return synth.evaluate("slider-crank", "t.xlsx", metrics=[])["crank"].tolist()


def save_with_result(book, result):
    book.save("plain.xlsx")
    with zipfile.ZipFile("plain.xlsx") as plain, zipfile.ZipFile(Path("t.xlsx"), "w") as changed:
        for name in plain.namelist():
            content = plain.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            changed.writestr(name, content.replace(b"<v></v>", b"<v>%d</v>" % result))


def test_the_visible_sheet_is_read_and_the_others_are_named():
    book = workbook(Old=[[1, 9]], New=[[2, 9]], Spare=[[3, 9]])
    book["Old"].sheet_state, book.active = "hidden", 1
    with pytest.warns(UserWarning, match=r"only the sheet 'New' is read, not 'Old' \(hidden\), 'Spare'"):
        assert cranks(book) == [2]


def test_hidden_rows_are_skipped_and_named():
    book = workbook(A=[[1, 9], [2, 9], [3, 9]])
    book["A"].row_dimensions[3].hidden = True
    with pytest.warns(UserWarning, match="hidden rows are skipped: 3"):
        assert cranks(book) == [1, 3]


def test_formulas_are_read_only_once_calculated():
    book = workbook(A=[[1, 9], ["=A2+1", "=A2+1"]])
    with pytest.raises(synth.InputError, match="sheet 'A', cell A3: its formula was never calculated"):
        cranks(book)
    save_with_result(book, 0)
    with pytest.raises(synth.InputError, match="cell A3"):
        cranks()
    save_with_result(book, 2)
    assert cranks() == [1, 2]
