"""The one error and the one warning of the library."""

import difflib
import functools
import inspect
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from types import FrameType
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Result = TypeVar("Result")

PENALTIES = "Penalties are not supported: glum, scikit-learn and R's glmnet and mgcv have them."
_INSTEAD = {
    name: remedy
    for names, remedy in {
        "penalty alpha lambda_ lam l1_ratio L1_wt decay ridge lasso": PENALTIES,
        "random groups cluster id re_formula": "Give gc.gee a `cluster`, or gc.glmm a (1 | g).",
        "offset exposure": "Its categories have no rate for one to multiply.",
        "nAGQ": "gc.glmm adds nodes until its integrals settle.",
        "dist": "Give `family`.",
        "link": "Its links are fixed.",
        "scale type": "Choose what to predict with `kind`.",
        "interval level": "It gives no intervals. Use confint(), or gc.linear_combination.",
    }.items()
    for name in names.split()
}


class GLMError(ValueError):
    """A refusal. The message names the cause and a remedy."""


class GLMWarning(UserWarning):
    """A result was computed, but there is a statistical reason to doubt it."""


def frame_of_user() -> tuple[FrameType, int]:
    """The nearest caller that is not the library's own code, and how many calls away it is."""
    package = str(Path(__file__).parent) + os.sep
    frame, distance = sys._getframe(), 0
    while frame.f_back is not None and frame.f_code.co_filename.startswith(package):
        frame, distance = frame.f_back, distance + 1
    return frame, distance


def warn(message: str) -> None:
    """Issue a `GLMWarning` that points at the user's line, not at the library's."""
    warnings.warn(message, GLMWarning, stacklevel=frame_of_user()[1])


def suggest(name: object, known: Iterable[object]) -> str:
    """A sentence that offers the nearest known name, or else lists them.

    >>> suggest("tick", ["ticks", "year"])
    "Did you mean 'ticks'?"
    """
    names = [str(each) for each in known]
    by_lower_case = {each.lower(): each for each in names}
    near = difflib.get_close_matches(str(name).lower(), by_lower_case, n=1)
    if near:
        return f"Did you mean {by_lower_case[near[0]]!r}?"
    return f"Choose from {listing(names)}."


def listing(items: Iterable[object], most: int = 12) -> str:
    """Quote items for a message, cutting a long list short."""
    quoted = [repr(str(item)) for item in items]
    more = f" and {len(quoted) - most:,} more" if len(quoted) > most else ""
    return ", ".join(quoted[:most]) + more


def require_choice(what: str, value: object, choices: Iterable[object]) -> None:
    """Refuse a value that is not one of the choices."""
    options = list(choices)
    if value not in options:
        raise GLMError(f"Unknown {what} {value!r}. {suggest(value, options)}")


def refusing_by_name(function: Callable[Arguments, Result]) -> Callable[Arguments, Result]:
    """Explain an argument that other functions or packages have, and this one has not."""
    lacking = _INSTEAD.keys() - inspect.signature(function).parameters.keys()

    @functools.wraps(function)
    def checked(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Result:
        for name in sorted(lacking & kwargs.keys()):
            raise GLMError(f"{function.__qualname__} takes no `{name}`. {_INSTEAD[name]}")
        return function(*args, **kwargs)

    return checked
