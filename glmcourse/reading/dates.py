"""From a column of text to dates, when it can be read in only one way."""

import re

import pandas as pd

from glmcourse.errors import GLMError

DAYS = [
    *(f"%Y{mark}%m{mark}%d" for mark in "/."),
    *(
        f"{a}{m}{b}{m}{y}"
        for y in ("%Y", "%y")
        for m in "/.-"
        for a, b in [("%d", "%m"), ("%m", "%d")]
    ),
    *(f"%d{m}{month}{m}{y}" for y in ("%Y", "%y") for m in " -" for month in ("%b", "%B")),
    "%b %d, %Y",
    "%B %d, %Y",
]
TIMES = [" %H:%M", " %H:%M:%S", " %I:%M %p", " %I:%M:%S %p"]


def parse(cells: pd.Series, date_format: str) -> pd.Series:
    """Dates in this format, and NaT for other cells. Times with a zone are converted to UTC."""
    zoned = cells.fillna("").str.contains(r":\d\d(?:\.\d+)? ?(?:Z|[+-]\d\d:?\d*)$")
    if zoned.any() and not zoned[cells.notna()].all():
        raise GLMError("Only some times in a column have a time zone. Add the rest, or use text=.")
    try:
        return pd.to_datetime(cells, format=date_format, errors="coerce", utc=bool(zoned.any()))
    except (ValueError, re.error) as error:
        raise GLMError(f"date_format={date_format!r} cannot be used: {error}") from None


def recognise(name: str, cells: pd.Series, lines: list[int]) -> pd.Series | None:
    """The dates in a column of date-like cells, or None if none of them is a date."""
    filled = cells.dropna()
    times = TIMES if ":" in filled.iloc[0] else [""]
    formats = [day + time for day in DAYS for time in times]
    if re.match(r"\d{4}-", filled.iloc[0]):
        formats = ["ISO8601"]
    start = filled.drop_duplicates().head(20)
    readings = {form: parse(cells, form) for form in formats if parse(start, form).notna().any()}
    if not readings:
        return None
    whole = {form: dates for form, dates in readings.items() if dates.count() == len(filled)}
    if not whole:
        nearest = max(readings.values(), key=lambda dates: dates.count())
        i = (nearest.isna() & cells.notna()).idxmax()
        raise GLMError(
            f"Column {name!r} holds dates, but {cells[i]!r} on line {lines[i]} is not one, or is "
            f"written in another way. Correct it, or pass missing=[{cells[i]!r}], "
            f"skip_lines=[{lines[i]}] or text=[{name!r}]."
        )
    form, dates = next(iter(whole.items()))
    if "%y" in form or not all(dates.equals(other) for other in whole.values()):
        doubt = "has a two-digit year" if "%y" in form else "may have the day or the month first"
        options = " or ".join(f"date_format={each!r}" for each in whole)
        raise GLMError(
            f"Column {name!r} holds dates, but {filled.iloc[0]!r} on line "
            f"{lines[filled.index[0]]} {doubt}. Pass {options}, or text=[{name!r}]."
        )
    return dates
