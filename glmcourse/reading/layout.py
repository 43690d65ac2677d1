"""From rows of cells to a table: find the header and row names, and refuse rows that do not fit."""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from glmcourse.errors import GLMError, listing
from glmcourse.reading.cells import Row, is_number, is_value, mostly_values
from glmcourse.reading.splitting import SAMPLE, SPACES, WIDE_SPACES, usual_width


@dataclass
class Table:
    columns: dict[str, list[str]]
    lines: list[int]  # the line on which each row starts
    row_names: list[str] | None = None


def arrange(
    rows: list[Row], sep: str, quoted: bool, header_line: int | None, names: list[str] | None
) -> Table:
    """Put cells under their column names. `quoted` says that the file starts as R's files do."""
    if header_line is not None:
        rows = [row for row in rows if row.line >= header_line]
        if not rows or rows[0].line != header_line:
            raise GLMError(f"header_line={header_line}, but that line is empty or skipped.")
    elif not rows:
        raise GLMError("The file is empty. Export the table again.")
    elif names is None:
        rows = rows[_find_header(rows, sep, quoted) :]
    if names is None:
        header, body = rows[0].cells, rows[1:]
    else:
        header, body = names, rows[1:] if header_line else rows
    if not body:
        raise GLMError(f"There are no rows of data below the header on line {rows[0].line}.")

    if names is None and _lacks_name_for_row_names(header, body, sep, quoted):
        header = ["", *header]
    columns = _columns(header, body, sep)
    row_names = None
    if header and not header[0] and any(columns[0]) and _distinct(columns[0]):
        row_names, header, columns = columns[0], header[1:], columns[1:]
        if _counts_rows(row_names):
            row_names = None

    rename = f"Mend the header, or pass names=[...] with header_line={rows[0].line}."
    for position, (name, column) in enumerate(zip(header, columns, strict=True), 1):
        if not name and any(column):
            raise GLMError(f"Column {position} has no name on line {rows[0].line}. {rename}")
    repeated = [name for name, count in Counter(header).items() if name and count > 1]
    if repeated:
        raise GLMError(f"More than one column is called {listing(repeated)}. {rename}")
    named = {str(name): column for name, column in zip(header, columns, strict=True) if name}
    return Table(named, [row.line for row in body], row_names)


def _find_header(rows: list[Row], sep: str, quoted: bool) -> int:
    """The position of the first row that names every column. What is above it is a title."""
    sample = rows[:SAMPLE]
    width, _ = usual_width(sample)
    full = [row.cells for row in sample if len(row.cells) == width]
    crowded = [cells for cells in full if sum(map(bool, cells)) > 1] or full
    used = [j for j in range(width) if any(cells[j] for cells in crowded)]
    by_spaces = sep in (SPACES, WIDE_SPACES)

    def names_all(cells: list[str]) -> bool:
        fits = used[-1] < len(cells) and not any(cells[width:])
        return fits and all(cells[j] for j in used[1:] or used)

    def heads_values(position: int) -> bool:
        """Whether the row has no number or date, and stands over a column of them."""
        if position >= len(sample) or not names_all(sample[position].cells):
            return False
        below = [row.cells for row in sample[position + 1 :] if len(row.cells) == width]
        return not any(map(is_value, sample[position].cells)) and any(
            sample[position].cells[j] not in ("", "NA") and mostly_values(row[j] for row in below)
            for j in used
        )

    found = next((i for i, row in enumerate(sample) if names_all(row.cells)), 0)
    gap_below = found + 1 < len(sample) and sample[found + 1].line > sample[found].line + 1
    if by_spaces and gap_below and heads_values(found + 1):
        found += 1  # a title with as many words as the table has columns
    elif width == 1 and gap_below and len(sample) > 2 and not is_value(sample[1].cells[0]):
        if not heads_values(1):
            raise GLMError(
                f"Line {sample[0].line} may be a title or the name of the only column. "
                f"Pass header_line={sample[1].line} or header_line={sample[0].line}."
            )
        found = 1
    if found and (not heads_values(found) or _is_header_with_gap(sample[found - 1].cells, width)):
        above = sample[found - 1]
        if _lacks_name_for_row_names(above.cells, rows[found:], sep, quoted):
            return found - 1
        set_apart = above.line + 1 < sample[found].line
        one_cell = all(sum(map(bool, row.cells)) == 1 for row in sample[:found])
        could_be_one_column = by_spaces or (sep == "," and width == 2 and " " not in above.cells[0])
        if not set_apart and (not one_cell or could_be_one_column):
            raise GLMError(
                f"Line {above.line} ({listing(above.cells, 6)}) does not name all {len(used)} "
                f"columns of line {sample[found].line}. If it is a title, pass "
                f"header_line={sample[found].line}. If it is the header, mend it or pass "
                f"names=[...] with header_line={above.line}. For a single column, pass sep='\\t'."
            )
    _require_names(sample[found], sample[found + 1 :])
    return found


def _is_header_with_gap(cells: list[str], width: int) -> bool:
    is_detail = cells[0].startswith("#") or cells[0].endswith(":") or any(map(is_value, cells))
    return len(cells) == width > 2 and cells.count("") == 1 and not is_detail


def _require_names(header: Row, body: list[Row]) -> None:
    """Refuse a first row that looks like data: numbers, dates, or values that recur below."""
    recurs = all(
        any(row.cells[j : j + 1] == [cell] for row in body)
        for j, cell in enumerate(header.cells)
        if cell
    )
    if recurs or any(map(is_value, header.cells)):
        raise GLMError(
            f"Line {header.line} ({listing(header.cells, 6)}) looks like data, not column names. "
            f"If the file has no header, pass names=[...]. If these are the names, pass "
            f"header_line={header.line}, or else the number of the line that has them."
        )


def _lacks_name_for_row_names(header: list[str], body: list[Row], sep: str, quoted: bool) -> bool:
    """Whether this is R's write.table, whose rows have one cell more than the header."""
    rows = [row.cells for row in body]
    if not all(header) or any(len(cells) != len(header) + 1 for cells in rows):
        return False
    first = [cells[0] for cells in rows]
    if not _distinct(first) or not any(cells[-1] for cells in rows):
        return False
    if sep == "," and not quoted:  # the extra cell may be the far side of a decimal comma
        digits = [all(map(str.isdecimal, column)) for column in zip(*rows, strict=True)]
        if any(left and right for left, right in pairwise(digits[1:])):
            return False
    labelled = sep in (SPACES, WIDE_SPACES, "\t") and not any(map(is_number, first))
    over_values = any(map(is_value, rows[0][1:])) and len(header) > 1
    return quoted or _counts_rows(first) or (labelled and over_values)


def _distinct(cells: list[str]) -> bool:
    return all(cells) and len(set(cells)) == len(cells)


def _counts_rows(cells: list[str]) -> bool:
    """Whether these are R's 1, 2, 3 or pandas' 0, 1, 2, which say nothing."""
    return any(all(cell == str(n) for n, cell in enumerate(cells, start)) for start in (0, 1))


def _columns(header: list[str], body: list[Row], sep: str) -> list[list[str]]:
    width = len(header)
    needed = max(j for j, name in enumerate(header, 1) if name)
    for row in body:
        if len(row.cells) < needed or any(row.cells[width:]):
            raise GLMError(
                f"Line {row.line} has {len(row.cells)} cell(s), but the header has {needed}: "
                f"{listing(row.cells, 8)}. Fill each gap with NA and quote values that contain "
                f"{sep!r}, or name another separator with sep=. If the line is a note, pass "
                f"skip_lines=[{row.line}]."
            )
    return [[row.cells[j] if j < len(row.cells) else "" for row in body] for j in range(width)]
