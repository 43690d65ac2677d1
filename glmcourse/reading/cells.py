"""Rows of text cells, and what a single cell can spell."""

import re
import unicodedata
from collections.abc import Iterable
from typing import NamedTuple

MISSING = frozenset(
    ["", "NA", "N/A", "n/a", "N.A.", "n.a.", "#N/A", "<NA>", "NaN", "nan", "NULL", "null", "\\N"]
    + [".", "..", "?", "-", "--", "\N{EN DASH}", "\N{EM DASH}"]
)
# Among words these may be real levels (None, Na, Null). Among numbers they cannot be.
_MISSING_NUMBER = {each.lower() for each in MISSING} | {"none", "missing", "nat", "*"}


def _number_pattern(decimal: str, thousands: str) -> re.Pattern[str]:
    whole = rf"[1-9]\d{{0,2}}([{thousands} '’])\d{{3}}(?:\1\d{{3}})*|\d+"
    digits = rf"(?:{whole})(?:[{decimal}]\d*)?|[{decimal}]\d+"
    return re.compile(rf"[+-]?(?:(?:{digits})(?:e[+-]?\d+)?|inf|infinity)", re.I | re.ASCII)


_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
DATE = re.compile(
    r"(\d{4}([-/.])\d\d?\2\d\d?"  # 2024-01-31
    r"|\d\d?([-/.])\d\d?\3(\d\d|\d{4})"  # 31/01/2024, 1/31/24
    r"|\d\d?[- ][A-Za-z]{3,9}[- ](\d\d|\d{4})"  # 31 Jan 2024
    r"|[A-Za-z]{3,9} \d\d?, \d{4})"  # January 31, 2024
    r"([ T]\d\d?:\d\d.*)?"
)


class Row(NamedTuple):
    line: int  # counted from 1, as an editor or a spreadsheet shows it
    cells: list[str]


class Stored(str):
    """A number that a workbook stores as a number, so that its decimal point is not in doubt."""


def tidy(cell: str) -> str:
    """A cell without padding, with plain spaces, and with accents in their composed form."""
    if cell.isascii():
        return cell.strip()
    cell = unicodedata.normalize("NFC", cell).replace("\N{NO-BREAK SPACE}", " ")
    return cell.strip().strip("\ufeff\u200b")


def number(cell: str, decimal: str) -> str | None:
    """The cell in Python's spelling, if it is a number with this decimal mark.

    >>> number("1.234,5", ","), number("1.234,5", ".")
    ('1234.5', None)
    """
    if isinstance(cell, Stored):
        return cell
    if not cell.isascii():  # no-break spaces, full-width digits, a typeset minus; but not 10²
        if any(each.isdigit() and not each.isdecimal() for each in cell):
            return None
        cell = unicodedata.normalize("NFKC", cell).replace("\N{MINUS SIGN}", "-")
    match = _NUMBER[decimal].fullmatch(cell)
    if not match:
        return None
    return (cell.replace(match[1], "") if match[1] else cell).replace(",", ".")


def is_number(cell: str) -> bool:
    return bool(number(cell, ".") or number(cell, ","))


def is_value(cell: str) -> bool:
    """Whether a cell is a number or a date, and so unlikely to be a column's name."""
    return is_number(cell) or bool(DATE.fullmatch(cell))


def is_missing_number(cell: str) -> bool:
    return cell.lower() in _MISSING_NUMBER


def mostly_values(cells: Iterable[str]) -> bool:
    """Whether at least half of the filled cells are numbers or dates."""
    filled = [cell for cell in cells if not is_missing_number(cell)]
    return bool(filled) and 2 * sum(map(is_value, filled)) >= len(filled)
