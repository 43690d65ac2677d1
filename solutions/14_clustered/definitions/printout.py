"""Reading a Poisson mixed model's print-out."""

from collections.abc import Iterator

import numpy as np
from scipy import stats

from glmcourse.checks import Case, Function, Mistake


def printouts(rng: np.random.Generator) -> Iterator[Case]:
    yield Case("the printed numbers", 1.42, -0.35, 0.64)
    yield Case("a large variance", *rng.uniform([-1.5, 0.2, 1.4], [-0.5, 0.9, 2.5]).round(2))
    yield Case("a small variance", *rng.uniform([2, -0.9, 0.1], [3, -0.2, 0.3]).round(2))


def reading(intercept: float, effect: float, variance: float) -> dict[str, float]:
    eta = intercept + effect
    return {
        "median": np.exp(eta),
        "mean": np.exp(eta + variance / 2),
        "share": stats.norm.sf(-effect / np.sqrt(variance)),
    }


QUESTIONS = [
    Function(
        "mixed_printout",
        3,
        reading,
        cases=printouts,
        rtol=1e-4,
        mistakes=[
            Mistake(
                "variance_as_sd",
                lambda b0, b1, variance: reading(b0, b1, variance**2),
                "The print-out gives the variance, and not the standard deviation.",
            ),
            Mistake(
                "untreated",
                lambda b0, b1, variance: reading(b0 - b1, b1, variance),
                "That is for untreated patients. Add the effect of treatment.",
            ),
            Mistake(
                "typical_as_mean",
                lambda b0, b1, variance: {"mean": np.exp(b0 + b1)},
                "That sets u to 0. The mean of exp(u) is more than 1.",
            ),
            Mistake(
                "not_halved",
                lambda b0, b1, variance: {"mean": np.exp(b0 + b1 + variance)},
                "The mean of exp(u) has half of the variance in its exponent.",
            ),
            Mistake(
                "no_root",
                lambda b0, b1, variance: {"share": stats.norm.cdf(b1 / variance)},
                "Standardize u by its standard deviation, and not by its variance.",
            ),
            Mistake(
                "sd_in_mean",
                lambda b0, b1, variance: {"mean": np.exp(b0 + b1 + np.sqrt(variance) / 2)},
                "The exponent has half of the variance, and not of the standard deviation.",
            ),
            Mistake(
                "mean_lowered",
                lambda b0, b1, variance: {"mean": np.exp(b0 + b1 - variance / 2)},
                "The mean lies above the median. Check the sign of the variance's term.",
            ),
            Mistake(
                "added_outside",
                lambda b0, b1, variance: {"mean": np.exp(b0 + b1) + variance / 2},
                "The variance's term belongs in the exponent.",
            ),
            Mistake(
                "all_halved",
                lambda b0, b1, variance: {"mean": np.exp((b0 + b1 + variance) / 2)},
                "Only the variance is halved. Check your brackets.",
            ),
            Mistake(
                "no_intercept",
                lambda b0, b1, variance: reading(0, b1, variance),
                "That leaves out the intercept. exp(effect) is a ratio of rates.",
            ),
            Mistake(
                "effect_subtracted",
                lambda b0, b1, variance: reading(b0, -b1, variance),
                "`effect` has its own sign. Add it to the intercept.",
            ),
            Mistake(
                "rates_added",
                lambda b0, b1, variance: {"median": np.exp(b0) + np.exp(b1)},
                "Add the coefficients first, and then take exp.",
            ),
            Mistake(
                "log_scale",
                lambda b0, b1, variance: {"median": b0 + b1, "mean": b0 + b1 + variance / 2},
                "That is on the log scale. A rate is exp of the linear predictor.",
            ),
            Mistake(
                "other_tail",
                lambda b0, b1, variance: {"share": stats.norm.sf(b1 / np.sqrt(variance))},
                "That is the share below the untreated median. You need effect + u > 0.",
            ),
            Mistake(
                "sign_lost",
                lambda b0, b1, variance: {"share": stats.norm.sf(abs(b1) / np.sqrt(variance))},
                "That takes the effect to be negative. It can have either sign.",
            ),
            Mistake(
                "no_scale",
                lambda b0, b1, variance: {"share": stats.norm.cdf(b1)},
                "That gives u a standard deviation of 1. Use the print-out's.",
            ),
            Mistake(
                "untreated_mean",
                lambda b0, b1, variance: {
                    "share": stats.norm.cdf((b1 - variance / 2) / np.sqrt(variance))
                },
                "That compares with the mean rate of untreated patients. Use their median.",
            ),
            Mistake(
                "centred_on_mean",
                lambda b0, b1, variance: {
                    "share": stats.norm.cdf((b1 + variance / 2) / np.sqrt(variance))
                },
                "Log rates are centred on intercept + effect, with no term in the variance.",
            ),
            Mistake(
                "intercept_left",
                lambda b0, b1, variance: {"share": stats.norm.cdf((b0 + b1) / np.sqrt(variance))},
                "That is the share above a rate of 1. Compare with the untreated median.",
            ),
            Mistake(
                "scales_mixed",
                lambda b0, b1, variance: {
                    "share": stats.norm.sf(np.exp(b0), np.exp(b0 + b1), np.sqrt(variance))
                },
                "It is the logarithms of the rates that are normal. Compare on that scale.",
            ),
            Mistake(
                "threshold_not_logged",
                lambda b0, b1, variance: {
                    "share": stats.norm.sf(np.exp(b0), b0 + b1, np.sqrt(variance))
                },
                "That compares a log rate with a rate. Take the logarithm of the median too.",
            ),
            Mistake(
                "two_random_patients",
                lambda b0, b1, variance: {"share": reading(b0, b1, 2 * variance)["share"]},
                "That compares two random patients. The untreated one here has u = 0.",
            ),
        ],
    ),
]
