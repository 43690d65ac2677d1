"""One variable of a formula, such as log(dose), evaluated on a data frame."""

import copy
import re
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.arrays import Array
from glmcourse.design import functions
from glmcourse.design.evaluation import evaluate
from glmcourse.design.formula import OPERATORS, TOKEN
from glmcourse.design.rows import per_row
from glmcourse.errors import GLMError, listing, suggest

_PYTHON_WORDS = {"True", "False", "None", "and", "or", "not", "in", "is", "if", "else"}


class Expression:
    """Each name is looked up once: a column first, and else a variable of the caller.

    A name followed by a bracket is a function, so a column called `C` or `log` hides nothing.
    A caller's variable with a value for each row is added to `data` as a column. Whatever
    else is needed is kept, so that new rows are later treated just as the fitted ones were.
    """

    def __init__(self, text: str, data: pd.DataFrame, caller: Mapping[str, Any]) -> None:
        self.text = text
        self.columns: dict[str, str] = {}  # name in the code -> column
        self.kept: dict[str, Any] = {}  # name in the code -> constant or function
        self.borrowed: dict[str, Any] = {}  # what came from the caller, by the caller's name
        self.summaries: dict[int, Any] = {}  # numbers such as mean(x), from the fitted rows
        self.code = TOKEN.sub(lambda token: self._translate(token, data, caller), text)
        if not self.columns:
            raise GLMError(
                f"{text!r} in the formula uses no column, and no variable with one value for "
                f"each of the {len(data):,} rows. Put its values in a column of the data. "
                + suggest(text, data.columns)
            )

    def evaluate(self, data: pd.DataFrame) -> Any:
        """The values on these rows: a Categorical, or an array of one or more columns."""
        inputs = {name: _for_arithmetic(data[column]) for name, column in self.columns.items()}
        try:
            with np.errstate(all="ignore"):  # log(0) is refused afterwards, naming the row
                values = evaluate(self.code, inputs | self.kept, self.summaries)
        except GLMError:
            raise
        except Exception as error:
            text = [
                self.columns[name] for name, values in inputs.items() if values.dtype.kind == "O"
            ]
            remedy = f" {listing(text)} holds text: convert it with pd.to_numeric." if text else ""
            raise GLMError(f"{self.text!r} cannot be evaluated: {error}.{remedy}") from error
        if np.ndim(values) not in (1, 2) or len(values) != len(data):
            raise GLMError(f"{self.text!r} does not give one value for each row of the data.")
        if isinstance(getattr(values, "dtype", None), pd.CategoricalDtype):
            return pd.Categorical(values)
        return _as_array(values, self.text)

    def _translate(
        self, token: re.Match[str], data: pd.DataFrame, caller: Mapping[str, Any]
    ) -> str:
        name, bracket = token["quoted"] or token["name"], token["call"] or ""
        before, after = token.string[: token.start()], token.string[token.end() :]
        is_keyword = re.match(r"\s*=(?!=)", after) and not bracket
        if not name or is_keyword or before.endswith("."):
            return OPERATORS.get(token[0], token[0])
        slot = f"_{len(self.columns) + len(self.kept)}"
        head, dot, attribute = name.partition(".")

        if bracket and name in functions.NAMES:
            self.kept[slot] = partial(functions.call, name, {})
        elif not bracket and name in data.columns:
            self.columns[slot] = name
        elif name in _PYTHON_WORDS:
            return token[0]
        elif dot and head in data.columns:  # date.dt.month
            self.columns[slot] = head
            return f"{slot}.{attribute}{bracket}"
        else:
            value = self._look_up(name, caller, functions.NAMES if bracket else list(data.columns))
            is_option = re.search(r"\w\s*=\s*$", before)  # levels=mine may be as long as the data
            if _has_rows(value, len(data)) and not is_option:
                data[name] = per_row(value, data, repr(name))
                self.columns[slot] = name
            elif callable(value) != bool(bracket):
                known = functions.NAMES if bracket else data.columns
                raise GLMError(_unknown(name, bool(bracket), list(known)))
            else:
                self.kept[slot] = self.borrowed[name] = value if bracket else _copy(name, value)
        return slot + bracket

    def _look_up(self, name: str, caller: Mapping[str, Any], known: list[str]) -> Any:
        if name in caller:
            return caller[name]
        head, *attributes = name.split(".")
        try:
            value = caller[head] if head in caller else functions.CONSTANTS[head]
            for attribute in attributes:
                value = getattr(value, attribute)
        except (KeyError, AttributeError):
            raise GLMError(_unknown(name, known is functions.NAMES, known)) from None
        return value


def _has_rows(value: Any, rows: int) -> bool:
    if isinstance(value, list | tuple):
        return len(value) == rows and all(np.ndim(each) == 0 for each in value)
    return isinstance(value, pd.Series) or (np.ndim(value) == 1 and len(value) == rows)


def _as_array(values: Any, text: str) -> Array:
    """Numbers, booleans or labels. As in R, a time is the seconds since 1970."""
    kind = getattr(getattr(values, "dtype", None), "kind", "O")
    if np.ndim(values) == 2 or kind in "biuf":
        return values.to_numpy() if isinstance(values, pd.Series) else np.asarray(values)
    column = pd.Series(values)
    held = pd.api.types.infer_dtype(column)
    if kind == "M" or held in ("date", "datetime"):
        column = pd.to_datetime(column.astype(object), utc=True) - pd.Timestamp(0, tz="UTC")
    if column.dtype.kind == "m":
        return np.asarray(column.dt.total_seconds(), dtype=float)
    if kind == "c" or (held != "string" and not all(map(pd.api.types.is_hashable, column))):
        raise GLMError(f"{text!r} holds neither real numbers nor labels. Give one of those a row.")
    return np.asarray(column)


def _unknown(name: str, is_function: bool, known: list[str]) -> str:
    what = "There is no function" if is_function else "The data have no column"
    return f"{what} {name!r}. {suggest(name, known)}"


def _copy(name: str, value: Any) -> Any:
    try:
        return copy.deepcopy(value)
    except TypeError:
        raise GLMError(f"{name!r} is no column, but a {type(value).__name__} of yours.") from None


def _for_arithmetic(column: pd.Series) -> pd.Series:
    """Whole numbers become floats, which neither overflow nor refuse a negative power."""
    if column.dtype == object:
        column = column.infer_objects()
        if pd.api.types.infer_dtype(column) == "decimal":
            return column.astype(float)
    if column.dtype.kind == "b":
        return column.astype(bool)
    return column.astype(float) if column.dtype.kind in "iuf" else column
