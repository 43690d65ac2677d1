"""An ordinal probit fit."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

import glmcourse as gc
from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray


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


def logistic_density(x: Array, Y: Array, *, rounds: int, spread: bool) -> dict[str, float]:
    """The lesson's Fisher scoring, with the normal F but still F (1 - F) for its density."""
    cuts = np.linspace(-1, 1, Y.shape[1] - 1) if spread else pooled(x, Y)["thresholds"]
    A = np.array([[np.append(-each, cut) for cut in np.eye(len(cuts))] for each in x])
    psi, n = np.append(0, cuts), Y.sum(axis=1, keepdims=True)
    for _ in range(rounds):
        F = special.ndtr(A @ psi)
        P = np.diff(F, axis=1, prepend=0, append=1)
        d = np.diff((F * (1 - F))[:, :, None] * A, axis=1, prepend=0, append=0)
        information = np.einsum("ij,ija,ijb->ab", n / P, d, d)
        psi += np.linalg.solve(information, np.einsum("ij,ija->a", Y / P, d))
    return {"slope": psi[0]}


QUESTIONS = [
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
            *(
                Mistake(
                    name,
                    partial(logistic_density, rounds=rounds, spread=spread),
                    f"F (1 - F) is the density of the logistic alone. Use `stats.norm.pdf`{more}.",
                )
                for name, rounds, spread, more in [
                    ("logistic_density", 60, False, ""),
                    ("logistic_density_overshoots", 60, True, ", or the steps can overshoot"),
                    (
                        "logistic_density_ten_steps",
                        10,
                        True,
                        ", and go on until the steps are tiny",
                    ),
                ]
            ),
        ],
    ),
]
