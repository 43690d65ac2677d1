"""A multinomial log-likelihood that cannot overflow, and an ordinal probit fit."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

import glmcourse as gc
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


def probit(x: Array, Y: Array, *, link: str = "probit") -> dict[str, Any]:
    return probit_fit(tuple(x), tuple(map(tuple, Y)), link)


@lru_cache(maxsize=16)  # the mistakes share the reference's fits
def probit_fit(x: tuple[float, ...], counts: tuple[Any, ...], link: str) -> dict[str, Any]:
    Y = np.array(counts)
    rows, J = Y.shape
    cells = pd.DataFrame({"x": np.repeat(x, J), "y": np.tile(np.arange(J), rows)})
    fit = gc.ordinal("y ~ x", cells, Y.ravel(), link)
    return {"slope": fit.coef["x"], "thresholds": fit.thresholds.to_numpy()}


def tables(rng: np.random.Generator) -> Iterator[Case]:
    for label, slope, cuts in [
        ("three categories", 0.7, [0.4, 1.3]),
        ("five categories and a falling response", -0.5, [-1.7, -1, -0.4, 0.6]),
        ("an empty cell", 0.9, [-0.6, 0.5, 1.2]),
    ]:
        x = np.linspace(-1, 2, 4) + rng.uniform(-0.2, 0.2, 4)
        below = stats.norm.cdf(np.array(cuts) - slope * x[:, None])
        Y = 1 + rng.multinomial(rng.integers(30, 70, 4), np.diff(below, prepend=0, append=1))
        if label == "an empty cell":
            Y[0, -1] = 0
        yield Case(label, x, Y)


def pooled(x: Array, Y: Array) -> dict[str, Array]:
    return {"thresholds": stats.norm.ppf(np.cumsum(Y.sum(axis=0))[:-1] / Y.sum())}


def reported(change: Callable[[Array], Array]) -> Callable[..., dict[str, Array]]:
    """The right fit, with something done to its thresholds."""
    return lambda x, Y: {"thresholds": change(probit(x, Y)["thresholds"])}


def log_gaps(cuts: Array) -> Array:
    return np.append(cuts[0], np.log(np.diff(cuts)))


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
        ],
    ),
    Function(
        "fit_ordinal_probit",
        4,
        probit,
        cases=tables,
        rtol=1e-3,
        atol=1e-3,
        mistakes=[
            Mistake(
                "logit",
                partial(probit, link="logit"),
                "That is the cumulative logit fit. Here F is the normal distribution function.",
            ),
            Mistake(
                "plus_eta",
                lambda x, Y: {"slope": -probit(x, Y)["slope"]},
                "The model subtracts `slope * x` from each threshold.",
            ),
            Mistake(
                "pooled",
                pooled,
                "Those thresholds are for a slope of 0. Estimate them together with the slope.",
            ),
            Mistake(
                "log_gaps", reported(log_gaps), "Turn the logs of the gaps back into thresholds."
            ),
            Mistake(
                "gaps",
                reported(lambda cuts: np.diff(cuts, prepend=0)),
                "After the first, those are the gaps between the thresholds. Add them up.",
            ),
            Mistake(
                "proportions",
                lambda x, Y: probit(x, Y / Y.sum(axis=1, keepdims=True)),
                "That gives every group the same weight. The log-likelihood uses the counts.",
            ),
            Mistake(
                "half_added",
                lambda x, Y: probit(x, Y + 0.5),
                "That adds a half to every count. An empty cell needs no repair here.",
            ),
            Mistake(
                "gaps_from_first",
                reported(lambda cuts: cuts[0] + np.append(0, np.diff(cuts))),
                "That adds each gap to the first threshold. Add it to the one before.",
            ),
            Mistake(
                "logs_summed",
                reported(lambda cuts: np.cumsum(log_gaps(cuts))),
                "That adds up the logs of the gaps. Exponentiate them first.",
            ),
            Mistake(
                "first_exponentiated",
                reported(lambda cuts: cuts - cuts[0] + np.exp(cuts[0])),
                "The first threshold is not a logarithm. Exponentiate only the gaps.",
            ),
            Mistake(
                "infinite_ends",
                reported(lambda cuts: np.r_[-np.inf, cuts, np.inf]),
                "Return only the J - 1 finite thresholds.",
            ),
            Mistake(
                "centred",
                lambda x, Y: probit(x - x.mean(), Y),
                "Those thresholds are for a centred `x`. Convert them back.",
            ),
            Mistake(
                "first_for_slope",
                lambda x, Y: {"slope": probit(x, Y)["thresholds"][0]},
                "That `slope` is the first threshold. Check the order of your parameters.",
            ),
            Mistake(
                "last_left_out",
                lambda x, Y: {"slope": probit(x, Y[:, :-1])["slope"]},
                "That leaves out the highest category. Its probability is what the others leave.",
            ),
            Mistake(
                "first_left_out",
                lambda x, Y: {"slope": probit(x, Y[:, 1:])["slope"]},
                "That leaves out the lowest category. Its probability is the first cumulative one.",
            ),
            Mistake(
                "not_moved",
                lambda x, Y: {"slope": 0},
                "The slope is 0 for every table. Does your loss depend on it, is the loss finite "
                "at the start, and do you return the final values?",
            ),
            Mistake(
                "not_a_number",
                lambda x, Y: {"slope": np.nan},
                "The search broke down. Keep the thresholds in order from the start, so that "
                "every probability is positive, and check any derivatives against the normal "
                "density.",
            ),
        ],
    ),
]
