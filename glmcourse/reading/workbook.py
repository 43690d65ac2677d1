"""From an Excel workbook (.xlsx) to rows of cells."""

import datetime
import io
import re
import warnings
import zipfile
from contextlib import closing
from typing import Any

from glmcourse.errors import GLMError, listing, suggest
from glmcourse.reading.cells import Row, Stored, tidy
from glmcourse.reading.decoding import SAVE_AS

MAX_UNPACKED_BYTES = 100_000_000
MAX_CELLS = 5_000_000
TOO_MANY_CELLS = f"The sheet spans more than {MAX_CELLS:,} cells. Copy the table to a new workbook."


def read_sheet(raw: bytes, sheet: str | None) -> list[Row]:
    """The rows of the named sheet, or of the only one that holds anything, all equally wide."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive, warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")  # about styles that it drops
            return _read(raw, archive, sheet)
    except GLMError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise GLMError(f"The workbook is damaged ({error}). {SAVE_AS}") from error


def _read(raw: bytes, archive: zipfile.ZipFile, sheet: str | None) -> list[Row]:
    from openpyxl import load_workbook

    if "xl/workbook.xml" not in archive.namelist():
        raise GLMError(f"The file is a zip archive or a document, not an .xlsx workbook. {SAVE_AS}")
    # zipfile never unpacks more than the size that an entry declares.
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise GLMError(
            f"The workbook unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB. "
            "Save the sheet that you need as CSV."
        )
    # Programs that cannot calculate store 0 for each formula, and ask Excel to put that right.
    uncalculated = bool(re.search(rb'fullCalcOnLoad="(1|true)"', archive.read("xl/workbook.xml")))
    with (
        closing(load_workbook(io.BytesIO(raw), read_only=True, data_only=True)) as values,
        closing(load_workbook(io.BytesIO(raw), read_only=True)) as formulas,
    ):
        name = _choose(values.worksheets, sheet)
        xml = archive.read(values[name]._worksheet_path)
        if re.search(rb"<(\w+:)?f[ >/]", xml):
            _require_results(values[name], formulas[name], uncalculated)
        grid = [[_text(cell) for cell in row] for row in _cells(values[name])]
    width = max(map(len, grid), default=0)
    if width * len(grid) > MAX_CELLS:
        raise GLMError(TOO_MANY_CELLS)
    grid = [cells + [""] * (width - len(cells)) for cells in grid]
    _fill_merged(grid, xml)
    return [Row(line, cells) for line, cells in enumerate(grid, 1) if any(cells)]


def _cells(sheet: Any) -> Any:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    count = 0
    for row in sheet.iter_rows():
        count += max(len(row), 1)
        if count > MAX_CELLS:
            raise GLMError(TOO_MANY_CELLS)
        yield row


def _choose(sheets: list[Any], wanted: str | None) -> str:
    names = [sheet.title for sheet in sheets]
    if wanted is not None:
        if wanted not in names:
            raise GLMError(f"The workbook has no sheet {wanted!r}. {suggest(wanted, names)}")
        return wanted
    filled = [
        sheet.title
        for sheet in sheets
        if sheet.sheet_state == "visible"
        and any(cell.value is not None for row in _cells(sheet) for cell in row)
    ]
    if len(filled) > 1:
        raise GLMError(
            f"The workbook has several sheets: {listing(filled)}. "
            f"Name one, as in sheet={filled[0]!r}."
        )
    return str((filled or names)[0])


def _require_results(values: Any, formulas: Any, uncalculated: bool) -> None:
    for results, sources in zip(_cells(values), _cells(formulas), strict=True):
        for result, source in zip(results, sources, strict=True):
            absent = result.value is None and result.data_type != "str"  # "" is a result
            if source.data_type == "f" and (absent or (uncalculated and result.value == 0)):
                raise GLMError(
                    f"Cell {source.coordinate} has a formula whose result was never saved. "
                    "Open the workbook in a spreadsheet program, recalculate it and save it."
                )


def _text(cell: Any) -> str:
    value = cell.value
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        if value == int(value) and re.fullmatch("00+", cell.number_format):  # 7 shown as 007
            return str(int(value)).zfill(len(cell.number_format))
        return Stored(value)
    if isinstance(value, datetime.datetime):
        return str(value).removesuffix(" 00:00:00")
    return tidy(str(value))


def _fill_merged(grid: list[list[str]], xml: bytes) -> None:
    """A label merged down several rows is stored in the first, but belongs to them all."""
    from openpyxl.utils import range_boundaries

    covered = 0
    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        column, first, _, last = range_boundaries(span.decode("ascii"))
        below = grid[first:last]
        covered += len(below)
        if covered > MAX_CELLS:
            raise GLMError(TOO_MANY_CELLS)
        for cells in below:
            if any(cells) and column <= len(cells):
                cells[column - 1] = grid[first - 1][column - 1]
