"""The functions and constants that a formula may use without importing them."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from formulaic import transforms

from glmcourse.arrays import Array
from glmcourse.errors import GLMError, suggest


def label(level: Any) -> str:
    """How a level is written: 1996, not 1996.0."""
    is_whole = isinstance(level, float | np.floating) and float(level).is_integer()
    return str(int(level) if is_whole else level)


def factor(values: Any, levels: Any = None) -> pd.Categorical:
    """Treat values as categories. Unless `levels` or the column says otherwise, they are sorted."""
    column = pd.Series(values)
    if levels is None:
        if isinstance(column.dtype, pd.CategoricalDtype):
            return pd.Categorical(column)
        levels = sorted_levels(column)
    return pd.Categorical.from_codes(pd.Index(levels).get_indexer(column), pd.Index(levels))


def sorted_levels(values: Any) -> list[Any]:
    """The different values, without the missing ones."""
    return sorted(pd.factorize(values)[1], key=_alphabetical)


def relevel(values: Any, ref: Any, _state: dict[str, Any]) -> pd.Categorical:
    """Make `ref` the reference level."""
    categories = factor(values)
    levels = {label(level): level for level in categories.categories}
    if _state:  # new rows need not hold the reference; the fit knows its order already
        return categories
    if label(ref) not in levels:
        raise GLMError(f"There is no level {ref!r} to make the reference. {suggest(ref, levels)}")
    _state["ref"] = ref
    return categories.reorder_categories([levels.pop(label(ref)), *levels.values()])


def _alphabetical(level: Any) -> tuple[bool, Any, Any]:
    """As R sorts: a before B."""
    return (
        (True, level.casefold(), level.swapcase()) if isinstance(level, str) else (False, level, 0)
    )


def _unchanged(values: Any) -> Any:
    return values


def _numbers(values: Any) -> Array:
    return np.asarray(values, dtype=float)


def _cbind(successes: Any, failures: Any) -> Array:
    return np.column_stack([_numbers(successes), _numbers(failures)])


def _combine(*values: Any) -> list[Any]:
    return list(values)


def _log(values: Any, base: float | None = None) -> Any:
    return np.log(values) if base is None else np.log(values) / np.log(base)


def poly(values: Any, degree: int = 1, *, raw: bool = False, _state: dict[str, Any]) -> Any:
    """Polynomials that are orthogonal on the fitted rows or, if `raw`, the plain powers."""
    if not (raw or _state) and degree >= len(np.unique(values)):
        raise GLMError(
            f"poly() of degree {degree} needs at least {degree + 1} different values, but there "
            f"are {len(np.unique(values))}. Lower the degree."
        )
    return transforms.poly(values, degree, raw=raw, _state=_state)


def _sd(values: Any) -> float:
    return float(np.std(values, ddof=1))


# These learn something from the fitted rows, and keep it in `_state` for prediction.
STATEFUL: dict[str, Callable[..., Any]] = {
    "poly": poly,
    "bs": transforms.basis_spline,
    "scale": transforms.scale,
    "center": transforms.center,
    "relevel": relevel,
}

PLAIN: dict[str, Callable[..., Any]] = {
    "I": _unchanged,
    "offset": _unchanged,
    "factor": factor,
    "as_factor": factor,
    "C": factor,
    "cbind": _cbind,
    "c": _combine,
    "log": _log,
    "ifelse": np.where,
    "pmin": np.minimum,
    "pmax": np.maximum,
    "mean": np.mean,
    "median": np.median,
    "sd": _sd,
    "min": np.min,
    "max": np.max,
    "sum": np.sum,
    **{
        name: getattr(np, name)
        for name in ["log2", "log10", "log1p", "exp", "sqrt", "abs", "sin", "cos", "tan", "floor"]
    },
}

CONSTANTS = {"pi": np.pi, "TRUE": True, "FALSE": False, "np": np, "pd": pd}


def call(name: str, state: dict[str, Any], *args: Any, **kwargs: Any) -> Any:
    """Call one of the functions above."""
    if name in STATEFUL:
        result = STATEFUL[name](*args, _state=state, **kwargs)
        result = getattr(result, "__wrapped__", result)
        return np.column_stack(list(result.values())) if isinstance(result, dict) else result
    return PLAIN[name](*args, **kwargs)


NAMES = [*PLAIN, *STATEFUL]
