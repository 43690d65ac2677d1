"""Text files as people save them give the clean table, or an error that names the way out."""

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

from glmcourse.catalog import FOLDER, load
from glmcourse.errors import GLMError, GLMWarning
from glmcourse.reading import read_table, table

CLEAN = pd.DataFrame(
    {"site": ["Zürich", "St Ann", "Oslo"], "n": [1200, 5, 7], "area": [1.5, np.nan, 2500.25]}
)
CSV = "site,n,area\nZürich,1200,1.5\nSt Ann,5,\nOslo,7,2500.25\n"
SEMICOLONS = CSV.replace(",", ";").replace(".", ",")
BY_R = '"site" "n" "area"\n"1" "Zürich" 1200 1.5\n"2" "St Ann" 5 NA\n"3" "Oslo" 7 2500.25\n'
ALIGNED = """\
site       n     area
Zürich  1200      1.5
St Ann     5        .
Oslo       7  2500.25
"""


@pytest.fixture
def read(tmp_path):
    def save_and_read(content, name="mine.csv", **arguments):
        file = tmp_path / name
        file.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
        return read_table(file, **arguments)

    return save_and_read


GAPS = ["NA", "n/a", "#N/A", "None", ".", "-", "?"]
UNICODE = ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]
SAME = {
    "plain": CSV,
    **{name: CSV.encode(name) for name in UNICODE},
    "cp1252": CSV.encode("cp1252"),
    "separate accents": CSV.replace("ü", "u\u0308"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "tabs": CSV.replace(",", "\t"),
    "bars": CSV.replace(",", "|"),
    "decimal commas": SEMICOLONS,
    "sep line": "sep=;\n" + SEMICOLONS,
    "thousands points": SEMICOLONS.replace("1200", "1.200").replace("2500", "2.500"),
    "thousands spaces": SEMICOLONS.replace("1200", "1\u00a0200"),
    "thousands commas": CSV.replace("1200", '"1,200"'),
    "title": "Survey, spring 2024\n\n" + CSV,
    "padded title": "Survey,,\nExported:,2024-01-02,\n" + CSV,
    "title with a comma": "Survey, spring\n" + SEMICOLONS,
    "empty rows": CSV.replace("\n", "\n\n,,\n  \n"),
    "padded cells": CSV.replace(",", " , ").replace("Oslo", '"Oslo"'),
    "closing separators": CSV.replace("\n", ",\n"),
    "closing separators below the header": CSV.replace("\n", ",\n").replace("area,", "area"),
    "aligned": ALIGNED,
    "aligned under a title": "Three small sites\n\n" + ALIGNED,
    "write.table": BY_R,
    "write.table with decimal commas": BY_R.replace(".", ","),
    "write.csv": '"",' + BY_R.replace(" ", ",").replace("St,", "St "),
    "write.csv2": '"";' + BY_R.replace(" ", ";").replace("St;", "St ").replace(".", ","),
    "pandas": CLEAN.to_csv(),
    **{f"gap {gap}": CSV.replace(",5,", f",5,{gap}") for gap in GAPS},
}


@pytest.mark.parametrize("form", SAME)
@pytest.mark.parametrize("name", ["mine.csv", "mine.txt"])
def test_same_as_the_clean_file(read, form, name):
    assert_frame_equal(read(SAME[form], name), CLEAN)


@pytest.mark.parametrize("name", [f.stem for f in FOLDER.glob("*.csv") if f.stat().st_size < 2e5])
def test_course_data_read_as_they_load(name):
    expected = load(name)
    labels = dict.fromkeys(expected.select_dtypes("category"), str)
    assert_frame_equal(read_table(FOLDER / f"{name}.csv"), expected.astype(labels))


DAY = pd.Timestamp
# The file, what the error must say, the arguments that settle it, and the first column then.
AMBIGUOUS = [
    ("x;y\n1,234;1\n", "decimal='.' if that is 1234", {"decimal": "."}, [1234]),
    ("x;y\n1.234;1\n", "decimal=',' if it is 1234", {"decimal": ","}, [1234]),
    ("x\ty\n1.234\t1\n", "decimal=", {"decimal": "."}, [1.234]),
    ('x,y\n"1,234",1\n', "decimal=", {"decimal": ","}, [1.234]),
    ("x\n1,234\n2,500\n", "decimal=", {"decimal": ","}, [1.234, 2.5]),
    ("x;y\n1,5;1\n2.5;2\n", "'2.5' on line 3", {"text": "x"}, ["1,5", "2.5"]),
    ("x,y\nŁódź,1\n".encode("cp1250"), "cp1250.*Łódź", {"encoding": "cp1250"}, ["Łódź"]),
    ("x,y\nИван,1\n".encode("cp1251"), "cp1251.*Иван", {"encoding": "cp1251"}, ["Иван"]),
    ("x,y\n山田,1\n".encode("cp932"), "cp932.*山田", {"encoding": "cp932"}, ["山田"]),
    ("x,y\nGenève,1\n".encode("cp1252"), "cp1252.*Genève", {"encoding": "cp1252"}, ["Genève"]),
    ("x,y\n01/02/2024,1\n", "%d/%m/%Y", {"date_format": "%d/%m/%Y"}, [DAY(2024, 2, 1)]),
    ("x,y\n1/31/24,1\n", "two-digit year", {"date_format": "%m/%d/%y"}, [DAY(2024, 1, 31)]),
    ("x\n2024-02-28\n2024-02-30\n", "line 3", {"skip_lines": 3}, [DAY(2024, 2, 28)]),
    ("x, kg;y\n1,5;2\n", "sep=';'", {"sep": ";"}, [1.5]),
    ("1,2\n3,4\n", "names=", {"names": ["x", "y"]}, [1, 3]),
    ("a,u\nb,u\na,v\n", "names=", {"names": ["x", "y"]}, ["a", "b", "a"]),
    ("x,1990,1991\na,1,2\n", "header_line=1", {"header_line": 1}, ["a"]),
    ("x,x\n1,2\n", "called 'x'", {"header_line": 1, "names": ["x", "y"]}, [1]),
    ("x,,z\na,b,c\nd,e,f\n", "names=", {"header_line": 1, "names": list("xyz")}, ["a", "d"]),
    ("x,y\n5,2,5\n7,3,5\n", "names=", {"header_line": 1, "names": list("xyz")}, [5, 7]),
    ("x\nLee, Ann\nRay, Bob\n", "sep=", {"sep": "\t"}, ["Lee, Ann", "Ray, Bob"]),
    ("x,y\n1,2\n3\n4,5\n", "Line 3 has 1 cell", {"skip_lines": [3]}, [1, 4]),
    ("x,y\n1,2\n3,4,5\n4,5\n", "Line 3 has 3 cell", {"skip_lines": [3]}, [1, 4]),
    ('x,y\n1,2\n"3,4\n4,5\n', "Line 3.*quotation", {"skip_lines": [3]}, [1, 4]),
    ("x,y\nkg,m\n1,2\n", r"skip_lines=\[2\]", {"skip_lines": [2]}, [1]),
    ("x,y\na,b\nx,y\nc,d\n", "Line 1", {"skip_lines": [3]}, ["a", "c"]),
    ("x,y\na,1\nb,2\nTotal,3\n", r"skip_lines=\[4\]", {"skip_lines": [4]}, ["a", "b"]),
    ("x,y\na,1\nb,2\nMean,1.5\n", "summary", {"skip_lines": [4]}, ["a", "b"]),
    ("x,y\n-,-\n1,2\n", "only dashes", {"skip_lines": [2]}, [1]),
    ("x,,z\nkg,m,s\n1,2,3\n", "does not name all", {"header_line": 2}, [1]),
    ("id,y\n1,2,5\n2,3,5\n", "names=", {"header_line": 1, "names": ["", "x", "y"]}, [2, 3]),
    ("Class list\n\nname\nAnn\n", "header_line=3", {"header_line": 3}, ["Ann"]),
    ('"x,y"\n"1,2"\n', "one quoted cell", {"sep": "\t"}, [1.2]),
    ("x,y\nShell,1\nTotal,3\n", r"text=\['x'\]", {"text": ["x"]}, ["Shell", "Total"]),
    ("x,y\na,1\nb,2\nc,4\n,7\n", "total of the rows", {"skip_lines": [5]}, ["a", "b", "c"]),
    ("x,y\na,1\nSource: a survey,\n", "like a note", {"skip_lines": [3]}, ["a"]),
    ("x,y\n1,1\n2,1\n<5,1\n", "line 4 has '<5'", {"missing": ["<5"]}, [1, 2, np.nan]),
    ("x,y\nEU,1\nNA,2\n", "two-letter", {"text": ["x"]}, ["EU", "NA"]),
    ("x,y\nEU,1\nNA,2\n", "two-letter", {"missing": "NA"}, ["EU", np.nan]),
]


@pytest.mark.parametrize("content, message, arguments, first_column", AMBIGUOUS)
def test_ambiguity_is_reported_and_can_be_settled(read, content, message, arguments, first_column):
    with pytest.raises(GLMError, match=message):
        read(content)
    found = read(content, **arguments).iloc[:, 0]
    pd.testing.assert_series_equal(found, pd.Series(first_column, name=found.name))


@pytest.mark.parametrize(
    "content, expected",
    [
        ("x\n1,5\n2,25\n3\n", [1.5, 2.25, 3]),
        ("x,y\n1.234,1\n", [1.234]),
        ("x;y\n1,234;0,5\n", [1.234]),
        ("x,y\n−1.5e3,1\nInf,2\n", [-1500, np.inf]),
        ("x,y\nNone,1\nMild,2\nNA,3\n", ["None", "Mild", np.nan]),
        ("x,y\n+,1\n-,2\n", ["+", "-"]),
        ("x,y\n007,1\n120,2\n", ["007", "120"]),
        ("x,y\n12345678901234567891,1\n", ["12345678901234567891"]),
        ("x,y\nTRUE,1\nFALSE,2\n", [True, False]),
        ("x,y\npoor,1\ngood,2\naverage,9\n", ["poor", "good", "average"]),
        ("Counts\n\nx\n1\n2\n", [1, 2]),
        ("g x   y\na 1   2\nb 3   4\n", [1, 3]),
        ("      x count\n St Ann     5\n   Oslo     7\n", ["St Ann", "Oslo"]),
        ("x,y\nAnn\u00a0Lee,1\n", ["Ann Lee"]),
        ("x,y\n2024-01-01T10:00+01:00,1\n", [DAY("2024-01-01 09:00Z")]),
        ("x,y\nT,1\nF,2\n", ["T", "F"]),
        ("x\nAnn Lee\nBob Ray\n", ["Ann Lee", "Bob Ray"]),
        ("x,tags\n1,a;b\n2,c;d\n", [1, 2]),
        ('x,y\n"two\nlines, ""quoted""",1\n', ['two\nlines, "quoted"']),
        ('"x"\t"y"\n"5\\" nail"\t1\n', ['5" nail']),
        ('"x"\n"1" 5\n"2" 7\n', [5, 7]),
        ("x,y\n31/01/2024,1\n01/02/2024,2\n", [DAY(2024, 1, 31), DAY(2024, 2, 1)]),
        ("x,y\n1/31/2024 14:30,1\n", [DAY(2024, 1, 31, 14, 30)]),
        ("x,y\n3 May 2024,1\n4 Jun 2024,1\n", [DAY(2024, 5, 3), DAY(2024, 6, 4)]),
    ],
)
def test_values(read, content, expected):
    pd.testing.assert_series_equal(read(content)["x"], pd.Series(expected, name="x"))


def test_row_names_become_the_index(read):
    expected = pd.DataFrame({"y": [58, 31], "x": [1.5, 2.0]}, index=["Baltra", "Eden"])
    assert_frame_equal(read('"","y","x"\n"Baltra",58,1.5\n"Eden",31,2\n'), expected)
    assert_frame_equal(read("       y   x\nBaltra 58 1.5\nEden   31 2.0\n", "a.dat"), expected)


def test_a_missing_code_covers_its_spellings(read):
    found = read("x,y\n-99,-99.0\n1,2.5\n", missing=-99)
    assert found.isna().to_numpy().tolist() == [[True, True], [False, False]]


def test_serial_dates_are_pointed_out(read):
    with pytest.warns(GLMWarning, match="count of days"):
        assert list(read("date,y\n45292,1\n")["date"]) == [45292]


@pytest.mark.parametrize("cell", ["346 m", "12%", "$5.50"])
def test_units_in_cells_are_pointed_out(read, cell):
    with pytest.warns(GLMWarning, match="have a unit"):
        assert list(read(f"x,y\n{cell},1\n")["x"]) == [cell]


def test_a_roster_stays_text(read):
    rows = [
        ["Points Possible", "", "10.00"],
        ["Null, Nan", "007", ""],
        ["NA", "1e5", "NA"],
        ["李明", "0042", "1,234"],
        ["Total", "12", "01/02/2024"],
    ]
    expected = pd.DataFrame(rows, columns=["Student", "ID", "Quiz (12)"])
    content = expected.to_csv(index=False).replace("Points", "    Points")
    assert_frame_equal(read(content, text=True), expected)


@pytest.mark.parametrize(
    "content, arguments, message",
    [
        ("", {}, "mine.csv: The file is empty"),
        ("x,y\n", {}, "no rows"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", {}, "old Excel"),
        (bytes(range(256)), {}, "not plain text"),
        ("<!DOCTYPE html>\n<p>Sign in", {}, "web page"),
        ("x\nééé\n".encode() + b"caf\xe9\n", {}, "mostly UTF-8, but line 3"),
        ("x,y\n2024-01-01 10:00Z,1\n2024-01-01 11:00,2\n", {}, "time zone"),
        (CSV, {"encoding": "klingon"}, "Unknown encoding"),
        (CSV, {"encoding": "ascii"}, "not valid ascii"),
        (CSV, {"sep": r"\s+"}, "not a separator"),
        (CSV, {"decimal": ";"}, "decimal mark"),
        (CSV, {"decimal": ","}, "'1.5' on line 2"),
        (CSV, {"header_line": 0}, "from 1"),
        (CSV, {"header_line": 99}, "header_line=99"),
        (CSV, {"text": ["sight"]}, "Choose from|Did you mean"),
        (CSV, {"names": ["a"]}, "header has 1"),
        (CSV, {"sheet": "a"}, "no sheets"),
        (CSV, {"date_format": "%Q"}, "date_format"),
    ],
)
def test_refusals(read, content, arguments, message):
    with pytest.raises(GLMError, match=message):
        read(content, **arguments)


def test_spaces_in_a_text_file_of_words_are_ambiguous(read):
    with pytest.raises(GLMError, match="only words"):
        read("full name\nAnn Lee\nBob Ray\n", "a.txt")
    assert read("full name\nAnn Lee\nBob Ray\n", "a.txt", sep=" ").shape == (2, 2)


def test_paths_and_size(read, tmp_path, monkeypatch):
    read(CSV)
    with pytest.raises(GLMError, match="Did you mean 'mine.csv'"):
        read_table(tmp_path / "mien.csv")
    with pytest.raises(GLMError, match="folder"):
        read_table(tmp_path)
    monkeypatch.setattr(table, "MAX_BYTES", 10)
    with pytest.raises(GLMError, match="limit"):
        read(CSV)
