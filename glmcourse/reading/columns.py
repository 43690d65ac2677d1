"""From columns of text to numbers, dates, truth values or labels."""

import re
from collections import Counter

import numpy as np
import pandas as pd

from glmcourse.errors import GLMError, warn
from glmcourse.reading import dates
from glmcourse.reading.cells import DATE, MISSING, is_missing_number, is_number, number
from glmcourse.reading.layout import Table
from glmcourse.reading.splitting import SPACES, WIDE_SPACES

IDENTIFIER = re.compile(r"0\d+|\d{16,}")  # as a number, it would lose zeros or digits
QUANTITY = re.compile(r"-?[$€£¥] ?-?\d[\d.,]*|-?\d[\d.,]*(?: ?[%$€£°]\w?| [^\W\d]\S{0,4})")
TRUTH = {"true": True, "false": False}


def convert(
    table: Table,
    sep: str,
    as_text: set[str],
    missing: list[str],
    decimal: str | None,
    date_format: str | None,
) -> pd.DataFrame:
    """Give each column its type, or say which cell stands in the way."""
    result: dict[str, pd.Series] = {}
    numeric: dict[str, list[str]] = {}
    for name, cells in table.columns.items():
        if name in as_text:
            result[name] = pd.Series([str(cell) for cell in cells])
            continue
        gaps = _spellings_of(missing, cells)
        cells = ["" if cell in gaps else cell for cell in cells]
        counts = Counter(cell for cell in cells if not is_missing_number(cell))
        if (found := _dates(name, cells, counts, table.lines, date_format)) is not None:
            result[name] = found
        elif _holds_numbers(name, cells, counts, table.lines):
            numeric[name] = cells
        else:
            result[name] = _labels(name, cells)

    marks = {name: _possible_marks(name, c, table.lines, decimal) for name, c in numeric.items()}
    proven = {possible for possible in marks.values() if len(possible) == 1}
    for name, cells in numeric.items():
        mark = marks[name]
        if len(mark) > 1:
            mark = _settle_mark(name, cells, table.lines, proven, sep)
        result[name] = _numbers(cells, mark)
        if re.search(r"(\b|_)date(\b|_)", name.lower()) and result[name].between(2e4, 6e4).all():
            warn(
                f"Column {name!r} was read as numbers, but looks like a spreadsheet's count of "
                "days. For dates, use pd.to_datetime(column, unit='D', origin='1899-12-30')."
            )
    return pd.DataFrame({name: result[name] for name in table.columns})


def _spellings_of(missing: list[str], cells: list[str]) -> set[str]:
    """The cells that the user calls missing. A code such as -99 also covers -99.0 and -99,00."""
    if not missing:
        return set()
    return {*missing, *(cell for cell in set(cells) if re.sub(r"[.,]00?$", "", cell) in missing)}


def _dates(
    name: str, cells: list[str], counts: Counter[str], lines: list[int], date_format: str | None
) -> pd.Series | None:
    date_like = sum(count for cell, count in counts.items() if DATE.fullmatch(cell))
    mostly = 2 * date_like > counts.total()
    if not mostly and not (date_format and counts):
        return None
    column = pd.Series([str(cell) if cell in counts else None for cell in cells])
    if date_format:
        given = dates.parse(column, date_format)
        if given.count() == counts.total():
            return given
        if mostly and given.count():
            i = (given.isna() & column.notna()).idxmax()
            raise GLMError(
                f"Column {name!r} has {cells[i]!r} on line {lines[i]}, which does not fit "
                f"date_format={date_format!r}. Correct one of them, or pass text=[{name!r}]."
            )
    return dates.recognise(name, column, lines) if mostly else None


def _holds_numbers(name: str, cells: list[str], counts: Counter[str], lines: list[int]) -> bool:
    if not counts:
        return set(cells) <= MISSING
    if any(IDENTIFIER.fullmatch(cell) for cell in counts) and not any(
        re.search("[.,]", cell) for cell in counts
    ):
        return False
    words = [cell for cell in counts if not is_number(cell)]
    if not words:
        return True
    first_only = words == cells[:1] and counts[words[0]] == 1 and len(counts) > 1
    if 2 * sum(counts[word] for word in words) >= counts.total() and not first_only:
        return False
    line = lines[cells.index(words[0])]
    header = f", header_line={line} if it has the column names" if line == lines[0] else ""
    raise GLMError(
        f"Column {name!r} holds numbers, but line {line} has {words[0][:60]!r}. Correct it, or "
        f"pass missing=[{words[0][:60]!r}] if it marks a gap, skip_lines=[{line}] if the line is "
        f"not data (units, a total){header}, or text=[{name!r}] if the column holds labels."
    )


def _labels(name: str, cells: list[str]) -> pd.Series:
    distinct = set(cells)
    gaps = MISSING - {"-", "--"} if "+" in distinct else MISSING
    levels = distinct - gaps
    if "NA" in distinct and levels and all(re.fullmatch("[A-Z]{2}", each) for each in levels):
        raise GLMError(
            f"Column {name!r} holds two-letter codes, so 'NA' may be a code or a missing value. "
            f"Pass text=[{name!r}] to keep it, or missing=['NA']."
        )
    if levels and all(level.lower() in TRUTH for level in levels):
        truths = [TRUTH.get(cell.lower()) for cell in cells]
        return pd.Series(truths, dtype="boolean" if None in truths else bool)
    if levels and all(QUANTITY.fullmatch(level) for level in levels):
        warn(
            f"Column {name!r} was kept as text, because cells such as {min(levels)!r} have a unit. "
            f"For numbers, move the unit to the header. For labels, pass text=[{name!r}]."
        )
    return pd.Series([np.nan if cell in gaps else str(cell) for cell in cells])


def _possible_marks(name: str, cells: list[str], lines: list[int], decimal: str | None) -> str:
    """The decimal marks under which every cell of the column is a number."""
    possible = decimal or ".,"
    for cell in dict.fromkeys(cells):
        if cell.isdecimal() or is_missing_number(cell):
            continue
        left = "".join(mark for mark in possible if number(cell, mark))
        if not left:
            raise GLMError(
                f"Column {name!r} has {cell!r} on line {lines[cells.index(cell)]}, but the decimal "
                f"mark {'given' if decimal else 'above it'} is {possible!r}. Correct it, or pass "
                f"{'another decimal= or ' if decimal else ''}text=[{name!r}]."
            )
        possible = left
    return possible


def _settle_mark(name: str, cells: list[str], lines: list[int], proven: set[str], sep: str) -> str:
    """The mark for a column that fits both. It matters only for cells such as 1,234 and 1.234."""
    doubtful = [c for c in cells if ("." in c or "," in c) and number(c, ".") != number(c, ",")]
    if not doubtful:
        return "."
    # Commas and spaces between columns go with decimal points, unless something says otherwise.
    points_expected = sep in (",", SPACES, WIDE_SPACES) and not any("," in c for c in doubtful)
    if proven == {"."} or (points_expected and not proven):
        return "."
    if proven == {","} and not points_expected:
        return ","
    cell = doubtful[0]
    raise GLMError(
        f"Column {name!r} has {cell!r} on line {lines[cells.index(cell)]}. Pass decimal='.' if "
        f"that is {number(cell, '.')}, or decimal=',' if it is {number(cell, ',')}."
    )


def _numbers(cells: list[str], mark: str) -> pd.Series:
    plain = [cell if cell.isdecimal() else number(cell, mark) or "nan" for cell in cells]
    if all(cell.lstrip("+-").isdecimal() and len(cell) < 19 for cell in plain):
        return pd.Series([int(cell) for cell in plain], dtype="int64")
    return pd.Series([float(cell) for cell in plain], dtype="float64")
