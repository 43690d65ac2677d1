"""Questions answered with a function of a data frame, which is also tried on resamples."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.catalog import load
from glmcourse.checks.function import Case, Function
from glmcourse.checks.question import Mistake

Resampler = Callable[[pd.DataFrame, np.random.Generator], pd.DataFrame]


def repeat_rows(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Every row once, and some again, in a new order.

    No level or cell of a table can vanish, so what can be estimated from the data can be
    estimated from the resample.
    """
    n = len(data)
    again = rng.integers(n, size=rng.integers(n // 4 + 1, n + 2))
    return data.iloc[rng.permutation(np.append(np.arange(n), again))].reset_index(drop=True)


def redraw_counts(column: str, trials: str | None = None) -> Resampler:
    """A resampler for a small table: it keeps the rows, and draws one column of counts afresh.

    Counts are Poisson about those observed, or binomial if `trials` names a column.
    """

    def redraw(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
        if trials is None:
            counts = rng.poisson(data[column] + 0.5)
        else:
            counts = rng.binomial(data[trials], (data[column] + 0.5) / (data[trials] + 1))
        return data.assign(**{column: counts})

    return redraw


class Analysis(Function):
    """The student writes a function of one data frame, and may use any library.

    `data` is a data frame or the name of a data set. The function is tried on it and on three
    resamples, made by `resample(data, rng)`, so that a typed-in number fails. Other options are
    those of `Function`.
    """

    kind = "analysis"

    def __init__(
        self,
        id: str,
        points: float,
        answer: Callable[[pd.DataFrame], Any],
        *,
        data: str | pd.DataFrame,
        resample: Resampler = repeat_rows,
        mistakes: Iterable[Mistake] = (),
        **options: Any,
    ) -> None:
        def cases(rng: np.random.Generator) -> Iterator[Case]:
            frame = load(data) if isinstance(data, str) else data
            yield Case("the data as given", frame)
            for _ in range(3):
                yield Case("a resample of the data", resample(frame.copy(), rng))

        # Libraries stop iterating at different points, so the last digits differ between them.
        options = {"rtol": 1e-4, "atol": 1e-7, "library": True} | options
        super().__init__(id, points, answer, cases=cases, mistakes=mistakes, **options)
