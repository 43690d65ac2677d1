"""A multinomial log-likelihood that cannot overflow."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy import special

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray


def loglik(B: Array, X: Array, y: Array, *, slip: str = "") -> float:
    zeros, others = np.zeros((len(X), 1)), X @ B.T
    eta = np.hstack([others, zeros] if slip == "last" else [zeros, others])
    if slip == "categories_seen":
        eta = eta[:, : y.max() + 1]
    own = eta[np.arange(len(y)), y]
    if slip == "not_scaled":
        return own.sum()
    rows = own - special.logsumexp(others if slip == "no_one" else eta, axis=1)
    if slip == "no_axis":
        rows = own - special.logsumexp(eta)
    with np.errstate(all="ignore"):
        if slip == "overflow":
            rows = np.log(np.exp(own) / np.exp(eta).sum(axis=1))
        if slip == "underflow":
            rows = np.log(np.exp(rows))
        if slip == "one_shift":
            rows = own - eta.max() - np.log(np.exp(eta - eta.max()).sum(axis=1))
    return rows.mean() if slip == "mean" else rows[y > 0 if slip == "no_baseline" else ...].sum()


def misread(B: Array, X: Array, y: Array, *, slip: str) -> float:
    """Slips in the denominator, and in picking out each person's own category."""
    others, person = X @ B.T, np.arange(len(y))
    eta = np.column_stack([np.full(len(y), slip == "ones"), others])
    logs, own, top = special.log_softmax(eta, axis=1), eta[person, y], eta.max(axis=1)
    shifted = np.exp(others - top[:, None]).sum(axis=1)
    return {
        "ones": logs[person, y],
        "down_columns": special.log_softmax(eta, axis=0)[person, y],
        "shift_lost": logs[person, y] + top,
        "baseline_not_shifted": own - top - np.log1p(shifted),
        "separate_logits": own - np.logaddexp(0, others).sum(axis=1),
        "no_logs": np.exp(logs[person, y]),
        "every_category": logs,
        "every_pair": logs[:, y],
        "wrapped": logs[person, y] - own + others[person, y - 1],
        "off_by_one": logs[person, y - 1],
        "renumbered": logs[person, np.unique(y, return_inverse=True)[1]],
    }[slip].sum()


def clipped(B: Array, X: Array, y: Array, *, floor: float = 0, limit: float = np.inf) -> float:
    eta = np.column_stack([np.zeros(len(y)), np.clip(X @ B.T, -limit, limit)])
    logs = special.log_softmax(eta, axis=1)[np.arange(len(y)), y]
    return np.maximum(logs, np.log(floor)).sum()


def indicators(B: Array, X: Array, y: Array, *, count: Callable[[Array], int]) -> float:
    """With the categories counted from `y`, this raises an error when some are empty."""
    logs = special.log_softmax(np.column_stack([np.zeros(len(y)), X @ B.T]), axis=1)
    return np.sum(np.eye(count(y))[y] * logs)


def people(rng: np.random.Generator) -> Iterator[Case]:
    for label, n, p, J in [("three categories", 9, 2, 3), ("five categories", 12, 3, 5)]:
        X = np.column_stack([np.ones(n), rng.normal(size=(n, p - 1))])
        yield Case(label, rng.normal(size=(J - 1, p)), X, rng.permutation(n) % J)
    X = np.column_stack([np.ones(6), rng.normal(size=6)])
    yield Case("two empty categories", rng.normal(size=(4, 2)), X, np.tile([0, 2, 3], 2))
    # Each category dwarfs the others in some row. In the fourth, that is the baseline.
    signs = np.array([[1, 0], [-1, 0], [1, 0], [0, -1], [0.001, 0]])
    X = np.column_stack([np.ones(5), rng.uniform(850, 950, (5, 2)) * signs])
    B = np.column_stack([rng.normal(size=2), rng.uniform(0.95, 1.05, (2, 2)) * [[1, 1], [-1, 1]]])
    yield Case("huge linear predictors", B, X, np.array([0, 2, 1, 0, 1]))


QUESTIONS = [
    Function(
        "multinomial_loglik",
        3,
        loglik,
        cases=people,
        mistakes=[
            Mistake(name, partial(loglik, slip=name), hint)
            for name, hint in {
                "last": "That makes the last category the baseline. Its zeros belong in front.",
                "no_one": "The baseline has a term in the denominator too: exp(0).",
                "not_scaled": "That adds up linear predictors. Subtract each row's b(eta).",
                "no_baseline": "The people in the baseline category contribute too.",
                "mean": "That is the average over the people. Return the sum.",
                "no_axis": "That sums over the whole matrix. Each row has its own denominator.",
                "categories_seen": "An empty category still has a term in the denominator. Count "
                "the categories from `B`, and not from `y`.",
                # These give NaN, -inf and inf, each of which has more than one cause.
                "overflow": "An exponential overflowed, or became 0. Stay on the log scale, as "
                "`special.logsumexp` does.",
                "underflow": "An exponential overflowed, or became 0 before you took a log. Stay "
                "on the log scale, and take out each row's largest predictor, which may be the "
                "baseline's 0.",
                "one_shift": "A whole denominator seems to have become 0. Take out each row's own "
                "largest predictor, and not one number for all the rows.",
            }.items()
        ]
        + [
            Mistake(name, partial(misread, slip=name), hint)
            for name, hint in {
                "ones": "The baseline's linear predictor is 0. It is its exponential that is 1.",
                "down_columns": "That scales each column. It is each row that must add up to 1.",
                "shift_lost": "What you take out of each row's denominator must come out of its "
                "numerator too.",
                "baseline_not_shifted": "When you take out a row's largest predictor, the "
                "baseline's term is no longer 1.",
                "separate_logits": "A row's categories must share one denominator.",
                "no_logs": "That adds up the probabilities. Add their logarithms.",
                "every_category": "That adds over all the categories. Use only each person's own.",
                "every_pair": "That pairs each person with everyone's category. Index rows too.",
                "wrapped": "For the baseline, `y - 1` is -1, which picks the last category.",
                "off_by_one": "The categories in `y` are already numbered from 0.",
                "renumbered": "That numbers only the categories that occur. The empty ones keep "
                "their places.",
            }.items()
        ]
        + [
            Mistake(
                f"floor_{floor:.0e}",
                partial(clipped, floor=floor),
                f"That keeps each probability above {floor:.0e}, but the true one can be far "
                "smaller. Stay on the log scale.",
            )
            for floor in [1e-8, 1e-9, 1e-10, 1e-12, 1e-15, 2.0**-52, 1e-16, 1e-300, 2.0**-1022]
        ]
        + [
            Mistake(
                f"limit_{limit}",
                partial(clipped, limit=limit),
                f"Clipping the linear predictors at {limit} changes the answer. Take out each "
                "row's largest instead.",
            )
            for limit in [30, 50, 100, 500, 700, 709]
        ]
        + [
            Mistake(
                "too_few_columns",
                partial(indicators, count=lambda y: y.max() + 1),
                "It fails only when some categories are empty. They still need their columns, so "
                "count the categories from `B`, and not from `y`.",
            ),
            Mistake(
                "no_such_column",
                partial(indicators, count=lambda y: len(np.unique(y))),
                "An index is out of range only when some categories are empty. Count the "
                "categories from `B`, and not from `y`.",
            ),
        ],
    ),
]
