"""Excel workbooks."""

import datetime
import zipfile

import pandas as pd
import pytest
from openpyxl import Workbook

from glmcourse.errors import GLMError
from glmcourse.reading import read_table, workbook


@pytest.fixture
def file(tmp_path):
    return tmp_path / "mine.xlsx"


def book_of(*rows):
    book = Workbook()
    for row in rows:
        book.active.append(row)
    return book


def edit_sheet(file, old, new):
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = parts["xl/worksheets/sheet1.xml"].replace(b" />", b"/>").replace(b"<v></v>", b"<v/>")
    assert old in sheet
    parts["xl/worksheets/sheet1.xml"] = sheet.replace(old, new)
    with zipfile.ZipFile(file, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_a_table_under_a_title_with_merged_labels(file):
    book = book_of(
        ["Survey"],
        [],
        [None, "site", "day", "x", "typed", "wet"],
        [None, "Oslo", datetime.date(2024, 2, 1), 1.234, "1,5", True],
        [None, None, datetime.date(2024, 2, 2), "NA", "2", False],
    )
    book.active.merge_cells("B4:B5")
    book.create_sheet("Empty")
    book.save(file)
    expected = {
        "site": ["Oslo", "Oslo"],
        "day": pd.to_datetime(["2024-02-01", "2024-02-02"]),
        "x": [1.234, None],
        "typed": [1.5, 2],
        "wet": [True, False],
    }
    pd.testing.assert_frame_equal(read_table(file), pd.DataFrame(expected))


def test_ids_keep_the_zeros_that_the_sheet_shows(file):
    book = book_of(["id", "name"], [7, "Null"], [120, "NA"])
    book.active["A2"].number_format = "000"
    book.save(file)
    assert read_table(file, text=True).to_numpy().tolist() == [["007", "Null"], ["120", "NA"]]


def test_several_sheets_need_a_choice(file):
    book = book_of(["x"], [1])
    other = book.create_sheet("Second")
    other.append(["y"])
    other.append([2])
    book.save(file)
    with pytest.raises(GLMError, match="several sheets.*sheet='Sheet'"):
        read_table(file)
    with pytest.raises(GLMError, match="Did you mean 'Second'"):
        read_table(file, sheet="second")
    assert read_table(file, sheet="Second").to_dict("list") == {"y": [2]}


def test_formulas_need_their_results(file):
    book_of(["x", "y"], [2, "=A2*2"]).save(file)
    with pytest.raises(GLMError, match="Cell B2 has a formula"):
        read_table(file)
    edit_sheet(file, b"<v/>", b"<v>0</v>")  # the stand-in that some programs write
    with pytest.raises(GLMError, match="Cell B2 has a formula"):
        read_table(file)
    edit_sheet(file, b"<v>0</v>", b"<v>4</v>")
    assert list(read_table(file)["y"]) == [4]


def test_a_wrong_declared_size_loses_no_rows(file):
    book_of(["x", "y"], [1, 2], [3, 4]).save(file)
    edit_sheet(file, b'ref="A1:B3"', b'ref="A1:A2"')
    assert read_table(file).shape == (2, 2)


def test_limits(file, monkeypatch):
    book = book_of(["x", "y"], [1, 2])
    book.active["XFD1000"] = 1
    book.save(file)
    with pytest.raises(GLMError, match="more than 5,000,000 cells"):
        read_table(file)
    monkeypatch.setattr(workbook, "MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(GLMError, match="unpacks to more"):
        read_table(file)


def test_other_archives_and_damage(file):
    book_of(["x"], [1]).save(file)
    file.write_bytes(file.read_bytes()[:500])
    with pytest.raises(GLMError, match="damaged"):
        read_table(file)
    with zipfile.ZipFile(file, "w") as archive:
        archive.writestr("mine.csv", "x\n1\n")
    with pytest.raises(GLMError, match="not an .xlsx workbook"):
        read_table(file)
