"""Correlation that fades with time, and an odds ratio averaged over two kinds of litter."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

v, k, c = sp.symbols("v k c", positive=True)
rho = sp.Symbol("rho", real=True)
risk = (k * c / (1 + k * c) + k / (c + k)) / 2


def with_odds_ratio(risk: sp.Expr) -> dict[str, sp.Expr]:
    return {"risk": risk, "odds_ratio": risk / (1 - risk)}


QUESTIONS = [
    Derivation(
        "fading",
        2,
        {"mean": v * (3 + 4 * rho + 2 * rho**2) / 9, "slope": v * (1 - rho**2) / 2},
        symbols={v: (0.5, 5), rho: (-0.9, 0.9)},
        closed_form=True,
        mistakes=[
            Mistake(
                "exchangeable",
                {"mean": v * (1 + 2 * rho) / 3, "slope": v * (1 - rho) / 2},
                "The first and third visits have the correlation rho**2, not rho.",
            ),
            Mistake(
                "covariances_once",
                {"mean": v * (3 + 2 * rho + rho**2) / 9, "slope": v * (2 - rho**2) / 4},
                "Each covariance appears twice in the variance of a sum or a difference.",
            ),
            Mistake(
                "divisor_not_squared",
                {"mean": v * (3 + 4 * rho + 2 * rho**2) / 3, "slope": v * (1 - rho**2)},
                "Dividing a variable by a number divides its variance by the square.",
            ),
            Mistake(
                "independent", {"mean": v / 3, "slope": v / 2}, "That leaves out the covariances."
            ),
            Mistake(
                "covariance_added",
                {"slope": v * (1 + rho**2) / 2},
                "In a difference, the covariance is subtracted.",
            ),
            Mistake(
                "correlation_as_covariance",
                {"mean": (3 * v + 4 * rho + 2 * rho**2) / 9, "slope": (v - rho**2) / 2},
                "A covariance is the correlation times v.",
            ),
            Mistake(
                "v_as_sd",
                {"mean": v**2 * (3 + 4 * rho + 2 * rho**2) / 9, "slope": v**2 * (1 - rho**2) / 2},
                "`v` is already a variance. Do not square it.",
            ),
            Mistake(
                "covariance_v_squared",
                {
                    "mean": (3 * v + v**2 * (4 * rho + 2 * rho**2)) / 9,
                    "slope": (v - v**2 * rho**2) / 2,
                },
                "A covariance is the correlation times two standard deviations, each sqrt(v).",
            ),
            Mistake(
                "no_divisor",
                {"mean": v * (3 + 4 * rho + 2 * rho**2), "slope": 2 * v * (1 - rho**2)},
                "That is the variance before dividing by 3 for the mean, or by 2 for the slope.",
            ),
            Mistake(
                "pair_missed",
                {"mean": v * (3 + 2 * rho + 2 * rho**2) / 9},
                "Two pairs of visits are neighbours: 1 with 2, and 2 with 3.",
            ),
            Mistake(
                "lags_swapped",
                {"mean": v * (3 + 2 * rho + 4 * rho**2) / 9},
                "Two pairs are one step apart, and only one pair is two steps apart.",
            ),
            Mistake(
                "variances_subtracted",
                {"slope": -v * rho**2 / 2},
                "The two variances are added, even in a difference.",
            ),
            Mistake(
                "lag_of_three",
                {"mean": v * (3 + 4 * rho + 2 * rho**3) / 9, "slope": v * (1 - rho**3) / 2},
                "Times 1 and 3 are two steps apart.",
            ),
            Mistake(
                "neighbours_only",
                {"mean": v * (3 + 4 * rho) / 9},
                "The first and third visits are correlated too.",
            ),
        ],
    ),
    Derivation(
        "two_kinds",
        2,
        {"risk": risk, "odds_ratio": sp.factor(risk / (1 - risk))},
        symbols={k: (0.2, 5), c: (1.5, 8)},
        closed_form=True,
        follows={"odds_ratio": lambda risk: risk / (1 - risk)},
        mistakes=[
            Mistake(
                "typical",
                {"risk": k / (1 + k), "odds_ratio": k},
                "That holds for a litter whose odds were 1. Average the two kinds' risks first.",
            ),
            Mistake(
                "odds_averaged",
                {
                    "risk": k * (c + 1 / c) / (2 + k * (c + 1 / c)),
                    "odds_ratio": k * (c + 1 / c) / 2,
                },
                "That averages the odds. Turn each into a risk first.",
            ),
            Mistake(
                "odds_divided",
                {"risk": sp.Rational(1, 2)},
                "That is the risk without exposure. Both kinds have their odds multiplied by k.",
            ),
            Mistake(
                "odds_as_risk",
                {"risk": k * (c + 1 / c) / 2},
                "Those are odds. Odds of o mean a risk of o / (1 + o).",
            ),
            Mistake(
                "not_halved",
                {"risk": 2 * risk},
                "That adds the two risks. Each kind is half of the litters.",
            ),
            Mistake(
                "risks_multiplied",
                {"risk": k / 2},
                "The poison multiplies the odds by k, and not the risk.",
            ),
            Mistake(
                "one_kind",
                with_odds_ratio(k * c / (1 + k * c)),
                "That is for the litters whose odds were c. Average over both kinds.",
            ),
            Mistake(
                "one_kind_exposed",
                with_odds_ratio((k * c / (1 + k * c) + 1 / (1 + c)) / 2),
                "The odds 1/c are multiplied by k too.",
            ),
            Mistake(
                "old_denominators",
                {"risk": (k * c / (1 + k * c) + k / (1 + c)) / 2},
                "The second kind's new odds, k/c, belong in the denominator of its risk too.",
            ),
            Mistake(
                "fraction_cleared",
                with_odds_ratio((k * c / (1 + k * c) + k / (1 + k * c)) / 2),
                "Check the second kind's risk. Its odds are k/c.",
            ),
            Mistake(
                "survival",
                with_odds_ratio(1 - risk),
                "That is for survival. Odds of o mean a risk of o / (1 + o).",
            ),
            Mistake(
                "unexposed_risk_as_odds",
                {"odds_ratio": 2 * risk / (1 - risk)},
                "That is twice too large. A risk of one half means odds of 1.",
            ),
            Mistake(
                "unexposed_odds_averaged",
                {"odds_ratio": risk / (1 - risk) / ((c + 1 / c) / 2)},
                "Find the unexposed odds from the overall risk of one half. Odds do not average.",
            ),
            Mistake(
                "risk_ratio",
                {"odds_ratio": 2 * risk},
                "That is the ratio of the two risks. Compare their odds.",
            ),
        ],
    ),
]
