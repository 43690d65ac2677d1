"""Rows that fit the table but are not observations: totals, notes, dashes, a second header."""

import re

import numpy as np
import pandas as pd

from glmcourse.errors import GLMError
from glmcourse.reading.layout import Table

TOTAL = re.compile(
    r"((grand|sub)[ -]?)?(totals?|totale|totaal|sum|summe|suma|somme|gesamt|итого|合计|合計):?",
    re.IGNORECASE,
)
PERHAPS_A_LEVEL = {"mean", "average", "all", "overall"}
LAST = 3  # rows at the end that are looked at


def refuse_summary_labels(table: Table, as_text: set[str]) -> None:
    """Refuse a repeated header, and a closing row labelled as a total or holding only a note."""
    names, columns = list(table.columns), list(table.columns.values())
    if names[0] in as_text:
        return
    for i, line in enumerate(table.lines):
        if columns[0][i] == names[0] and [column[i] for column in columns] == names:
            raise _not_data(line, "repeats the header", names[0])
    if len(names) == 1:
        return
    for i in range(max(1, len(table.lines) - LAST), len(table.lines)):
        filled = [(name, cells[i]) for name, cells in table.columns.items() if cells[i]]
        if not filled:
            continue
        name, label = filled[0]
        if name in as_text or table.columns[name].count(label) > 1:
            continue
        if TOTAL.fullmatch(label):
            raise _not_data(table.lines[i], f"is labelled {label!r}, like a summary", name)
        set_apart = table.lines[i] > table.lines[i - 1] + 1
        wordy = re.search(r"^[#*]|\D:|\S+ \S+ \S", label) or (set_apart and " " in label)
        if len(filled) == 1 and name == names[0] and wordy:
            raise _not_data(table.lines[i], f"holds only {label[:60]!r}, like a note", name)


def refuse_totals(table: Table, data: pd.DataFrame, as_text: set[str]) -> None:
    """Refuse a last row that is the sum of the others, or is labelled as their mean."""
    first = next(iter(table.columns))
    if first in as_text or len(data) < 3:
        return
    numbers = data.select_dtypes("number").dropna(axis="columns", subset=data.index[-1:])
    numbers = numbers.loc[:, np.isfinite(numbers.fillna(0)).all()]
    above, last = numbers.iloc[:-1], numbers.iloc[-1]
    adds_up = np.isclose(above.sum(), last, rtol=1e-9, atol=0)
    telling = int(((above > 0).sum() >= 3).sum())  # 0 + 1 = 1 is no evidence
    has_gap = any(not cells[-1] and all(cells[:-1]) for cells in table.columns.values())
    if adds_up.all() and telling >= (1 if has_gap else 2):
        raise _not_data(table.lines[-1], "is the total of the rows above it", first)
    labels = [cells[-1] for cells in table.columns.values() if cells.count(cells[-1]) == 1]
    is_mean = np.isclose(above.mean(), last, rtol=0.01, atol=0)
    if PERHAPS_A_LEVEL & {label.lower() for label in labels} and (adds_up | is_mean).any():
        raise _not_data(table.lines[-1], "is a summary of the rows above it", first)
    if table.row_names and TOTAL.fullmatch(table.row_names[-1]):
        raise _not_data(table.lines[-1], f"is labelled {table.row_names[-1]!r}", first)


def refuse_row_of_dashes(table: Table, as_text: set[str], missing: list[str]) -> None:
    """Refuse a first row that only rules off the header, or says that there are no units."""
    cells = {column[0] for column in table.columns.values()} - {""}
    if as_text != set(table.columns) and cells == {"-"} and "-" not in missing:
        raise GLMError(
            f"Line {table.lines[0]} holds only dashes. Pass skip_lines=[{table.lines[0]}] to leave "
            "it out, or missing=['-'] if it is an observation with every value missing."
        )


def _not_data(line: int, why: str, column: str) -> GLMError:
    return GLMError(
        f"Line {line} {why}. Pass skip_lines=[{line}] to leave it out, "
        f"or text=[{column!r}] if it is an observation."
    )
