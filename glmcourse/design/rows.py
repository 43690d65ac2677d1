"""Matching values to the rows of a data frame, and naming the row that is at fault."""

from typing import Any

import numpy as np
import pandas as pd

from glmcourse.arrays import Array, as_floats
from glmcourse.errors import GLMError, listing, suggest


def as_frame(data: Any, what: str = "data") -> pd.DataFrame:
    """A private copy, so that later changes to the caller's frame change nothing here."""
    if not isinstance(data, pd.DataFrame | dict):
        raise GLMError(f"`{what}` must be a data frame, not a {type(data).__name__}.")
    try:
        one_row = isinstance(data, dict) and all(np.ndim(each) == 0 for each in data.values())
        frame = pd.DataFrame([data] if one_row else data).copy(deep=True)
    except ValueError as error:
        raise GLMError(f"`{what}` cannot be made into a data frame: {error}.") from None
    if not all(isinstance(column, str) for column in frame.columns):
        frame.columns = [str(column) for column in frame.columns]
    if frame.columns.has_duplicates:
        twice = frame.columns[frame.columns.duplicated()]
        raise GLMError(f"`{what}` has more than one column named {listing(twice)}. Rename one.")
    return frame


def per_row(values: Any, data: pd.DataFrame, what: str) -> pd.Series:
    """A column name, a Series (aligned by its index), an array or one number, as a Series."""
    if isinstance(values, str):
        if values not in data.columns:
            raise GLMError(
                f"The data have no column {values!r} for {what}. {suggest(values, data)}"
            )
        return data[values]
    if isinstance(values, pd.Series):
        if values.index.equals(data.index):
            return values.copy()
        if values.index.has_duplicates or not data.index.isin(values.index).all():
            raise GLMError(
                f"The index of {what} does not match the rows of the data. Give it the same "
                "index, or pass `.to_numpy()` to match by position."
            )
        return values.reindex(data.index)
    if isinstance(values, dict | set) or callable(values):
        raise GLMError(
            f"{what} is a {type(values).__name__}. Give a column name, a Series or an array."
        )
    if np.ndim(values) > 1 or (np.ndim(values) == 1 and len(values) != len(data)):
        raise GLMError(
            f"There are {len(data):,} rows, but {what} has shape {np.shape(values)}. "
            "Give one value for each row."
        )
    return pd.Series(values, index=data.index, copy=True)


def numbers_per_row(values: Any, data: pd.DataFrame, what: str) -> Array:
    return as_floats(per_row(values, data, what), describe(values, what))


def describe(values: Any, what: str) -> str:
    """What to call weights or an offset in a message: by their column, where they have one."""
    name = values if isinstance(values, str) else getattr(values, "name", None)
    return what if name is None else f"{what} {str(name)!r}"


def refuse_rows(bad: Array, index: pd.Index, values: Any, problem: str, remedy: str) -> None:
    """Raise an error that shows the first bad row, if there is one."""
    if bad.any():
        first, count = int(np.argmax(bad)), int(bad.sum())
        others = f", and {count - 1:,} more row{'s' * (count > 2)}" if count > 1 else ""
        raise GLMError(f"{problem} (row {index[first]} has {values[first]}{others}). {remedy}")


def require_moderate(values: Array, what: str) -> None:
    """Refuse numbers whose squares and cubes a float cannot hold."""
    peak = max(values.max(), -values.min())
    if peak > 1e100 or 0 < peak < 1e-100:
        raise GLMError(f"{what} is of the order of {peak:.0e}. Rescale it, to be nearer to 1.")


def require_finite(values: Array, index: pd.Index, what: str) -> None:
    remedy = "Correct or drop those rows."
    if "log" in what or "offset" in what:
        remedy = "A logarithm needs a positive value, so drop rows with zero exposure or less."
    bad = ~np.isfinite(values)
    rows = np.asarray(bad.any(axis=1)) if bad.ndim > 1 else bad
    refuse_rows(rows, index, values, f"{what} is not finite", remedy)
