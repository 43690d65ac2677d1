"""`read_table`: check the arguments, then take a file through each step of reading."""

import os
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from typing import Any

import pandas as pd

from glmcourse.errors import GLMError, require_choice, suggest
from glmcourse.reading.cells import Row, tidy
from glmcourse.reading.columns import convert
from glmcourse.reading.decoding import decode
from glmcourse.reading.layout import arrange
from glmcourse.reading.splitting import WIDE_SPACES, split
from glmcourse.reading.strays import refuse_row_of_dashes, refuse_summary_labels, refuse_totals
from glmcourse.reading.workbook import read_sheet

MAX_BYTES = 50_000_000


def read_table(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    sep: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
    names: Iterable[str] | None = None,
    skip_lines: Iterable[int] = (),
    decimal: str | None = None,
    date_format: str | None = None,
    missing: Iterable[str | float] = (),
    text: bool | Iterable[str] = False,
) -> pd.DataFrame:
    r"""Read a table from a text file or an .xlsx workbook of up to 50 MB.

    The path is usually enough. Where a file can be read in two ways, a `GLMError` names the
    cause and the argument that settles it. Lines are counted from 1, as an editor shows them.

    encoding: the code page of a file that is not Unicode, such as "cp1252".
    sep: the character between cells; " " for any run of blanks, "  " for two or more.
    sheet: the name of a workbook's sheet.
    header_line: the line with the column names. All above it is ignored.
    names: column names for a file without any. With `header_line`, they replace that line's.
    skip_lines: lines that are not data, such as units, totals and notes.
    decimal: "." or ",". The other one may then group thousands.
    date_format: how dates are written, such as "%d/%m/%Y".
    missing: more spellings of a missing value, such as -99.
    text: columns to keep as written, or True for all. Their cells are only trimmed.

    >>> import tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     file = Path(folder, "plots.csv")
    ...     _ = file.write_bytes(b"Field trial\n\nplot;area\nA;1,5\nB;n/a\n")
    ...     read_table(file)
      plot  area
    0    A   1.5
    1    B   NaN
    """
    skip = _listed(skip_lines)
    _check_arguments(path, encoding, sep, decimal, date_format, header_line, skip)
    if names is not None:
        names = [tidy(str(name)) for name in _listed(names)]
        if not any(names):
            raise GLMError("names= needs a name for each column, as in names=['y', 'x'].")
    file = Path(path).expanduser()
    try:
        rows, sep, quoted = _read_rows(file, encoding, sep, sheet, header_line, set(skip))
        table = arrange(rows, sep, quoted, header_line, names)
        as_text = set(table.columns if text is True else _listed(text or ()))
        for name in as_text:
            require_choice("column", name, table.columns)
        refuse_summary_labels(table, as_text)
        gaps = [str(each) for each in _listed(missing)]
        refuse_row_of_dashes(table, as_text, gaps)
        data = convert(table, sep, as_text, gaps, decimal, date_format)
        refuse_totals(table, data, as_text)
    except GLMError as error:
        raise GLMError(f"{file.name}: {error}") from None
    if table.row_names:
        whole = text is not True and all(_is_row_number(name) for name in table.row_names)
        data.index = pd.Index([int(name) if whole else str(name) for name in table.row_names])
    return data


def _is_row_number(name: str) -> bool:
    return name.isdecimal() and len(name) < 16 and name == str(int(name))


def _listed(value: Any) -> list[Any]:
    """Let a single item stand for a list of one."""
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _check_arguments(
    path: object,
    encoding: object,
    sep: object,
    decimal: object,
    date_format: object,
    header_line: object,
    skip: list[object],
) -> None:
    if not isinstance(path, str | os.PathLike):
        raise GLMError(f"read_table needs the path of a file, not a {type(path).__name__}.")
    if "://" in str(path):
        raise GLMError("read_table reads files on this computer. Download the file first.")
    for name, value in {"encoding": encoding, "sep": sep, "date_format": date_format}.items():
        if not isinstance(value, str | None):
            raise GLMError(f"{name}= must be text, not {value!r}.")
    if isinstance(sep, str) and sep != WIDE_SPACES and (len(sep) != 1 or sep in '"\r\n'):
        raise GLMError(f"sep={sep!r} is not a separator. Pass one character, or ' ' for blanks.")
    if decimal is not None:
        require_choice("decimal mark", decimal, [".", ","])
    for line in skip if header_line is None else [header_line, *skip]:
        if not isinstance(line, Integral) or int(line) < 1:
            raise GLMError(f"header_line and skip_lines count lines from 1, so {line!r} is none.")


def _read_rows(
    file: Path,
    encoding: str | None,
    sep: str | None,
    sheet: str | None,
    header_line: int | None,
    skip: set[int],
) -> tuple[list[Row], str, bool]:
    """The rows, their separator (none in a workbook), and whether the file opens with a quote."""
    raw = _read_bytes(file)
    if raw.startswith(b"PK\x03\x04"):
        return [row for row in read_sheet(raw, sheet) if row.line not in skip], "", False
    if sheet is not None:
        raise GLMError("This is not an .xlsx workbook, so it has no sheets. Leave out sheet=.")
    content = decode(raw, encoding)
    skip = skip | set(range(1, min(header_line or 1, len(content))))
    rows, sep = split(content, sep, skip, is_csv=file.suffix.lower() == ".csv")
    return rows, sep, content.startswith('"')


def _read_bytes(file: Path) -> bytes:
    try:
        if not file.exists():
            beside = sorted(each.name for each in file.parent.glob("*.*"))
            near = f" {suggest(file.name, beside)}" if beside else ""
            raise GLMError(f"There is no such file in {file.parent.resolve()}.{near}")
        if not file.is_file():
            raise GLMError("This is a folder or a device. Give the path of a file.")
        if file.stat().st_size > MAX_BYTES:
            raise GLMError(
                f"The file is larger than the limit of {MAX_BYTES // 10**6} MB. "
                "Use pandas.read_csv, which is built for large files."
            )
        return file.read_bytes()
    except OSError as error:
        raise GLMError(
            f"The file cannot be opened ({error.strerror}). If another program has it, close that."
        ) from None
