"""Two properties of cumulative models with three categories."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

a, b, eta = sp.symbols("a b eta", real=True)
THRESHOLDS = {a: (-1.5, 0.3), b: (0.5, 1.5)}


def logistic(t: sp.Expr) -> sp.Expr:
    return 1 / (1 + sp.exp(-t))


def above(t: sp.Expr) -> sp.Expr:
    """1 - F(t), under the cloglog link."""
    return sp.exp(-sp.exp(t))


middle = above(a - eta) - above(b - eta)

QUESTIONS = [
    Derivation(
        "middle_peak",
        2,
        {"eta": (a + b) / 2, "probability": logistic((b - a) / 2) - logistic((a - b) / 2)},
        symbols=THRESHOLDS,
        closed_form=True,
        follows={"probability": lambda eta: logistic(b - eta) - logistic(a - eta)},
        mistakes=[
            Mistake(
                "plus_eta",
                {"eta": -(a + b) / 2},
                "Check the sign: in this model, eta is subtracted from each threshold.",
            ),
            Mistake(
                "half_gap",
                {"eta": (b - a) / 2},
                "That is a distance. If both thresholds rise by 1, so should the best eta.",
            ),
            Mistake(
                "cumulative",
                {"probability": logistic((b - a) / 2)},
                "That is P(Y <= 2) at the peak. Take away the first category.",
            ),
            Mistake(
                "at_zero",
                {"probability": logistic(b) - logistic(a)},
                "That is the probability when eta is 0. Put in the best eta.",
            ),
            Mistake(
                "whole_gap",
                {"probability": logistic(b - a) - logistic(a - b)},
                "A half is missing. Check how far each threshold is from the best eta, and the "
                "halves in any identity that you used.",
            ),
            Mistake(
                "minus_half_gap",
                {"eta": (a - b) / 2},
                "If both thresholds rise by 1, so should the best eta. Check the signs of a and b.",
            ),
            Mistake(
                "zero",
                {"eta": sp.Integer(0)},
                "The peak is at 0 only if a = -b. Set the derivative of P(Y = 2) to zero.",
            ),
            Mistake(
                "at_a",
                {"eta": a},
                "At that eta, P(Y <= 1) is a half. The peak depends on both thresholds.",
            ),
            Mistake(
                "at_b",
                {"eta": b},
                "At that eta, P(Y <= 2) is a half. The peak depends on both thresholds.",
            ),
            Mistake(
                "end_category",
                {"probability": logistic((a - b) / 2)},
                "That is the probability of an end category at the peak. The middle has what "
                "both leave.",
            ),
            Mistake(
                "gap_inside",
                {"probability": logistic(b - a)},
                "F(u) - F(v) is not F(u - v). Work out each term at the best eta.",
            ),
            Mistake(
                "eta_added",
                {"probability": logistic((a + 3 * b) / 2) - logistic((3 * a + b) / 2)},
                "That adds the best eta to each threshold. The model subtracts it.",
            ),
        ],
    ),
    Derivation(
        "stopping",
        2,
        {
            "chance": 1 - sp.exp(sp.exp(a - eta) - sp.exp(b - eta)),
            "intercept": sp.log(sp.exp(b) - sp.exp(a)),
        },
        symbols=THRESHOLDS | {eta: (-0.5, 1.5)},
        closed_form=True,
        follows={"intercept": lambda chance: sp.log(-sp.log(1 - chance)) + eta},
        mistakes=[
            Mistake(
                "unconditional",
                {"chance": middle},
                "That is P(Y = 2). Divide by the chance of getting that far.",
            ),
            Mistake(
                "goes_on",
                {"chance": above(b - eta) / above(a - eta)},
                "That is the chance of going on past stage 2, having reached it.",
            ),
            Mistake(
                "wrong_condition",
                {"chance": middle / (1 - above(b - eta))},
                "That is conditional on Y <= 2. The condition is Y >= 2.",
            ),
            Mistake(
                "strictly_above",
                {"chance": middle / above(b - eta)},
                "That divides by P(Y > 2). The condition includes Y = 2.",
            ),
            Mistake(
                "logs_subtracted",
                {"intercept": b - a},
                "The log of a difference is not the difference of the logs.",
            ),
            Mistake(
                "no_log",
                {"intercept": sp.exp(b) - sp.exp(a)},
                "That is exp(c). The link takes two logarithms.",
            ),
            Mistake(
                "first_stage",
                {"chance": middle / (1 - above(a - eta))},
                "That divides by P(Y = 1). Those who reach stage 2 are all the others.",
            ),
            Mistake(
                "cumulative",
                {"chance": 1 - above(b - eta)},
                "That is P(Y <= 2), which counts those who left at stage 1.",
            ),
            Mistake(
                "cumulative_above",
                {"chance": (1 - above(b - eta)) / above(a - eta)},
                "The numerator is P(Y <= 2). It should be P(Y = 2).",
            ),
            Mistake(
                "logit",
                {"chance": 1 - logistic(eta - b) / logistic(eta - a)},
                "That uses the logistic F. Here the link is the cloglog.",
            ),
            Mistake(
                "plus_eta",
                {"chance": 1 - above(b + eta) / above(a + eta)},
                "In this model, eta is subtracted from each threshold.",
            ),
            Mistake(
                "exponents_subtracted",
                {"chance": 1 - above(b - a)},
                "exp(u) - exp(v) is not exp(u - v), so eta does not cancel.",
            ),
            Mistake(
                "thresholds_subtracted",
                {"chance": 1 - above(b - a - eta), "intercept": b - a},
                "exp(b) - exp(a) is not exp(b - a).",
            ),
            Mistake(
                "exponents_added",
                {
                    "chance": 1 - above(a - eta) * above(b - eta),
                    "intercept": sp.log(sp.exp(a) + sp.exp(b)),
                },
                "Dividing one exponential by another subtracts their exponents. Yours are added.",
            ),
            Mistake(
                "same_threshold",
                {"intercept": b},
                "F(b - eta) is P(Y <= 2), and not the conditional chance.",
            ),
            Mistake(
                "no_exps",
                {"intercept": sp.log(b - a)},
                "Inside the logarithm, a and b have lost their exponentials.",
            ),
            Mistake(
                "eta_left",
                {"intercept": sp.log(sp.exp(b) - sp.exp(a)) - eta},
                "That is c - eta. The intercept is free of eta.",
            ),
        ],
    ),
]
