"""Two print-outs: a change of baseline, and an ordinal model with the other sign."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from scipy.special import expit

from glmcourse.checks import Case, Function, Mistake


def travel(
    bus: float, cycle: float, se_bus: float, se_cycle: float, covariance: float, *, km: int = 3
) -> dict[str, float]:
    se = np.sqrt(se_bus**2 + se_cycle**2 - 2 * covariance)
    return {"ratio": np.exp(km * (cycle - bus)), "z": (cycle - bus) / se}


def journeys(rng: np.random.Generator) -> Iterator[Case]:
    yield Case("the printed numbers", -0.08, -0.31, 0.04, 0.07, 0.0011)
    for label, centre in [("slopes of opposite sign", [-0.2, 0.15]), ("both rising", [0.4, 0.1])]:
        errors = rng.uniform(0.05, 0.12, 2)
        covariance = rng.uniform(0.25, 0.6) * errors.prod()
        yield Case(label, *np.round([*(centre * rng.uniform(0.8, 1.2, 2)), *errors, covariance], 4))


def pain(a1: float, a2: float, a3: float, drug: float) -> dict[str, float]:
    return {
        "ratio": np.exp(-drug),
        "mild": expit(a2 + drug) - expit(a1 + drug),
        "risk_ratio": expit(-a3 - drug) / expit(-a3),
    }


def trials(rng: np.random.Generator) -> Iterator[Case]:
    yield Case("the printed numbers", -1.62, -0.35, 1.04, 0.78)
    for label, centre in [
        ("a harmful drug", [-0.9, 0.5, 2.2, -0.6]),
        ("severe pain is common", [-3, -1.8, -0.6, 1.4]),
    ]:
        yield Case(label, *np.round(centre + rng.uniform(-0.25, 0.25, 4), 2))


def covariance_times(factor: float, *figures: float) -> dict[str, float]:
    return travel(*figures[:4], factor * figures[4])


def with_se(se: Callable[..., float]) -> Callable[..., dict[str, float]]:
    """The right slope, over a wrong function of the two errors and the covariance."""
    return lambda bus, cycle, *errors: {"z": (cycle - bus) / se(*errors)}


QUESTIONS = [
    Function(
        "travel_printout",
        2,
        travel,
        cases=journeys,
        rtol=1e-4,
        mistakes=[
            Mistake(
                "no_covariance",
                partial(covariance_times, 0),
                "Both slopes are measured against the same drivers. Use their `covariance`.",
            ),
            Mistake(
                "covariance_added",
                partial(covariance_times, -1),
                "That is the variance of a sum. You need that of a difference.",
            ),
            Mistake(
                "covariance_once",
                partial(covariance_times, 0.5),
                "The covariance appears twice in the variance of a difference.",
            ),
            Mistake("one_km", partial(travel, km=1), "That ratio is for 1 km."),
            Mistake(
                "against_car",
                lambda bus, cycle, se_bus, se_cycle, covariance: travel(0, cycle, 0, se_cycle, 0),
                "That compares cycling with the car. Compare it with the bus.",
            ),
            Mistake(
                "upside_down",
                lambda bus, cycle, *errors: travel(cycle, bus, *errors),
                "That is the bus against cycling. Turn it round.",
            ),
            Mistake(
                "three_times",
                lambda bus, cycle, *errors: {"ratio": 3 * np.exp(cycle - bus)},
                "Each kilometre multiplies the odds again. The 3 belongs in the exponent.",
            ),
            Mistake(
                "upside_down_one_km",
                lambda bus, cycle, *errors: {"ratio": np.exp(bus - cycle)},
                "That ratio is for the bus against cycling, and for 1 km.",
            ),
            Mistake(
                "against_car_one_km",
                lambda bus, cycle, *errors: {"ratio": np.exp(cycle)},
                "That ratio is for cycling against the car, and for 1 km.",
            ),
            Mistake(
                "no_brackets",
                lambda bus, cycle, *errors: {"ratio": np.exp(3 * cycle - bus)},
                "The 3 km multiply both slopes.",
            ),
            Mistake(
                "slopes_added",
                lambda bus, cycle, *errors: travel(-bus, cycle, *errors),
                "That adds the two slopes. For the car to cancel, subtract one from the other.",
            ),
            Mistake(
                "slopes_divided",
                lambda bus, cycle, *errors: {"ratio": np.exp(3 * cycle / bus)},
                "Dividing one odds by another subtracts their logs. That divides the slopes.",
            ),
            Mistake(
                "odds_subtracted",
                lambda bus, cycle, *errors: {"ratio": np.exp(3 * cycle) - np.exp(3 * bus)},
                "That subtracts two odds ratios. Subtract on the log scale.",
            ),
            Mistake(
                "z_for_three_km",
                with_se(lambda s, t, c: np.sqrt(s**2 + t**2 - 2 * c) / 3),
                "That `z` has the slope for 3 km over the standard error for 1 km.",
            ),
            Mistake(
                "old_se",
                with_se(lambda s, t, c: t),
                "The new slope is a difference of two estimates, so it has a new standard error.",
            ),
            Mistake(
                "variance",
                with_se(lambda s, t, c: s**2 + t**2 - 2 * c),
                "That divides by the variance. Take its square root.",
            ),
            Mistake(
                "not_squared",
                with_se(lambda s, t, c: np.sqrt(s + t - 2 * c)),
                "Square the standard errors to get the variances.",
            ),
            Mistake(
                "errors_added",
                with_se(lambda s, t, c: s + t),
                "Standard errors do not add. Work with the variances and the `covariance`.",
            ),
            Mistake(
                "errors_subtracted",
                with_se(lambda s, t, c: t - s),
                "Standard errors do not subtract. Work with the variances and the `covariance`.",
            ),
            Mistake(
                "as_correlation",
                with_se(lambda s, t, c: np.sqrt(s**2 + t**2 - 2 * c * s * t)),
                "That treats `covariance` as a correlation. It is already on the scale of a "
                "variance.",
            ),
            Mistake(
                "covariance_squared",
                with_se(lambda s, t, c: np.sqrt(s**2 + t**2 - 2 * c**2)),
                "The `covariance` needs no squaring.",
            ),
            Mistake(
                "z_subtracted",
                lambda bus, cycle, s, t, c: {"z": cycle / t - bus / s},
                "That subtracts two Wald statistics. Divide the new slope by its own standard "
                "error.",
            ),
        ],
    ),
    Function(
        "pain_printout",
        3,
        pain,
        cases=trials,
        rtol=1e-4,
        mistakes=[
            Mistake(
                "our_sign",
                lambda a1, a2, a3, drug: pain(a1, a2, a3, -drug),
                "This program adds the coefficient to the intercepts, where ours subtracts it.",
            ),
            Mistake(
                "less_pain",
                lambda a1, a2, a3, drug: {"ratio": np.exp(drug)},
                "That is the odds ratio for being at or below a level. You need being above it.",
            ),
            Mistake(
                "cumulative",
                lambda a1, a2, a3, drug: {"mild": expit(a2 + drug)},
                "That is the chance of mild pain or less. Take away the lowest category.",
            ),
            Mistake(
                "moderate",
                lambda a1, a2, a3, drug: {"mild": expit(a3 + drug) - expit(a2 + drug)},
                "That is the chance of moderate pain. Which two intercepts enclose mild?",
            ),
            Mistake(
                "placebo",
                lambda a1, a2, a3, drug: {"mild": expit(a2) - expit(a1)},
                "That chance of mild pain is on the placebo.",
            ),
            Mistake(
                "odds_for_risk",
                lambda a1, a2, a3, drug: {"risk_ratio": np.exp(-drug)},
                "That `risk_ratio` is a ratio of odds. Find the two probabilities first.",
            ),
            Mistake(
                "risk_for_odds",
                lambda a1, a2, a3, drug: {"ratio": expit(-a2 - drug) / expit(-a2)},
                "That `ratio` divides two probabilities. Turn each into odds first.",
            ),
            Mistake(
                "not_severe",
                lambda a1, a2, a3, drug: {"risk_ratio": expit(a3 + drug) / expit(a3)},
                "That compares the chances of moderate pain or less. Severe pain is the rest.",
            ),
            Mistake(
                "odds_on_drug",
                lambda a1, a2, a3, drug: {"ratio": np.exp(-a2 - drug)},
                "That is the odds on the drug. Divide by those on the placebo.",
            ),
            Mistake(
                "odds_of_less",
                lambda a1, a2, a3, drug: {"ratio": np.exp(a2 + drug)},
                "That is the odds of mild pain or less, on the drug. You need a ratio of two odds.",
            ),
            Mistake(
                "no_pain",
                lambda a1, a2, a3, drug: {"mild": expit(a1 + drug)},
                "That is the chance of no pain. Which two intercepts enclose mild?",
            ),
            Mistake(
                "worse",
                lambda a1, a2, a3, drug: {"mild": expit(-a2 - drug)},
                "That is the chance of pain worse than mild. Which two intercepts enclose mild?",
            ),
            Mistake(
                "cumulative_our_sign",
                lambda a1, a2, a3, drug: {"mild": expit(a2 - drug)},
                "That `mild` is cumulative, and it subtracts a coefficient that this program adds.",
            ),
            Mistake(
                "drug_once",
                lambda a1, a2, a3, drug: {"mild": expit(a2 + drug) - expit(a1)},
                "The drug moves both of the cumulative probabilities that enclose mild.",
            ),
            Mistake(
                "logits_subtracted",
                lambda a1, a2, a3, drug: {"mild": expit(a2 - a1 + drug)},
                "Turn each logit into a probability before you subtract.",
            ),
            Mistake(
                "drug_cancelled",
                lambda a1, a2, a3, drug: {"mild": expit(a2 - a1)},
                "That subtracts two logits, so the drug cancels. Subtract the probabilities.",
            ),
            Mistake(
                "odds_subtracted",
                lambda a1, a2, a3, drug: {"mild": np.exp(a2 + drug) - np.exp(a1 + drug)},
                "That subtracts two odds. Turn each into a probability first.",
            ),
            Mistake(
                "wrong_cut",
                lambda a1, a2, a3, drug: {"risk_ratio": expit(-a2 - drug) / expit(-a2)},
                "That `risk_ratio` is for moderate or severe pain. Which intercept lies just "
                "below severe?",
            ),
            Mistake(
                "moderate_risk",
                lambda a1, a2, a3, drug: {
                    "risk_ratio": (expit(a3 + drug) - expit(a2 + drug)) / (expit(a3) - expit(a2))
                },
                "That `risk_ratio` is for moderate pain. Severe pain lies above the last "
                "intercept.",
            ),
            Mistake(
                "risk_difference",
                lambda a1, a2, a3, drug: {"risk_ratio": expit(a3) - expit(a3 + drug)},
                "That is the difference of the two risks. Divide them.",
            ),
            Mistake(
                "risk_on_drug",
                lambda a1, a2, a3, drug: {"risk_ratio": expit(-a3 - drug)},
                "That is the risk on the drug. Divide by that on the placebo.",
            ),
        ],
    ),
]
