"""Compare one result of a function with another: by type, then shape, then value."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from glmcourse.checks import untrusted
from glmcourse.checks.wire import MOST_VALUES

NEARLY = "is close, but not close enough"


@dataclass(frozen=True)
class Result:
    """An array of numbers or text; or, with no `values`, what came in its place."""

    values: np.ndarray | None = None
    labels: tuple[list[str], ...] = ()
    instead: str = ""

    @property
    def is_text(self) -> bool:
        return self.values is not None and self.values.dtype.kind == "U"


def read_result(described: Any) -> Result:
    if kind := untrusted.text(described, "type", 40):
        return Result(instead=kind)
    shape = untrusted.shape(described)
    if (size := math.prod(shape)) > MOST_VALUES or math.prod(filter(None, shape)) > MOST_VALUES:
        return Result(instead="very large array")
    values = untrusted.items(described, "values", size, size)
    if any(isinstance(value, str) for value in values):
        texts = [each if isinstance(each, str) else str(untrusted.number(each)) for each in values]
        array = np.array([each[:200].strip().casefold() for each in texts])
    else:
        array = np.array([untrusted.number(value) for value in values], dtype=float)
    labels = untrusted.field(described, "labels", list, [])
    if labels and len(labels) != len(shape):
        raise untrusted.Malformed("labels")
    for axis, length in zip(labels, shape, strict=False):
        fits = isinstance(axis, list) and len(axis) in (0, length)
        if not fits or not all(isinstance(label, str) for label in axis):
            raise untrusted.Malformed("labels")
    # A column or a row is as good as a vector, and a vector of one as good as a number.
    kept = tuple(axis for axis, length in zip(labels, shape, strict=False) if length != 1)
    return Result(array.reshape([length for length in shape if length != 1]), kept)


def difference(given: Result, expected: Result, rtol: float, atol: float) -> str:
    """How the given result differs, to follow its name in a sentence; "" if it does not.

    >>> difference(Result(np.zeros(3)), Result(np.array(1.0)), 1e-6, 0)
    'is a vector of 3, but should be a single value'
    """
    if expected.values is None:
        return "" if given.instead == expected.instead else "differs"
    if given.instead == "nothing":
        return "is missing"
    if given.values is None or given.is_text != expected.is_text:
        found = f"is of type `{given.instead or ('str' if given.is_text else 'float')}`"
        return f"{found}, but should be {'text' if expected.is_text else 'numeric'}"
    if given.values.shape != expected.values.shape:
        return f"is {_size(given.values)}, but should be {_size(expected.values)}"
    values = _in_order(given.values, given.labels, expected.labels)
    if expected.is_text:
        return "" if np.array_equal(values, expected.values) else "is not the right text"
    with np.errstate(all="ignore"):
        if np.allclose(values, expected.values, rtol, atol, equal_nan=True):
            return ""
        if np.allclose(values, expected.values, max(2e-3, 10 * rtol), atol, equal_nan=True):
            return NEARLY
    if (~np.isfinite(values) & np.isfinite(expected.values)).any():
        return "has NaN or infinite values"
    return "has the wrong value" + ("s" if values.size > 1 else "")


def _in_order(
    values: np.ndarray, labels: tuple[list[str], ...], wanted: tuple[list[str], ...]
) -> np.ndarray:
    """Put labelled rows and columns in the order wanted, where the labels are the same."""
    for axis, (have, want) in enumerate(zip(labels, wanted, strict=False)):
        position = {label: i for i, label in enumerate(have)}
        if have and len(position) == len(have) == len(want) and position.keys() == set(want):
            values = values.take([position[label] for label in want], axis)
    return values


def _size(values: np.ndarray) -> str:
    if values.ndim < 2:
        return f"a vector of {values.size}" if values.ndim else "a single value"
    return f"an array of shape {values.shape}"
