"""The adjacent-category model, in three stages: log-likelihood, score and information."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

a, b, eta, n, y0, y1, y2 = sp.symbols("a b eta n y0 y1 y2", real=True)
cases = y0 + y1 + y2
COMMON = {
    "symbols": dict.fromkeys([a, b, eta], (-1.5, 1.5)) | dict.fromkeys([y0, y1, y2], range(1, 20)),
    "define": {n: cases},
    "closed_form": True,
}


def loglik(first: sp.Expr, second: sp.Expr, count: sp.Expr = cases, base: int = 1) -> sp.Expr:
    """From the log odds of categories 1 and 2 against category 0."""
    return y1 * first + y2 * second - count * sp.log(base + sp.exp(first) + sp.exp(second))


LOGITS = a + eta, a + b + 2 * eta
right = loglik(*LOGITS)
total = 1 + sp.exp(LOGITS[0]) + sp.exp(LOGITS[1])
p1, p2 = (sp.exp(each) / total for each in LOGITS)
mean, square = p1 + 2 * p2, p1 + 4 * p2
unchained = loglik(a + eta, b + eta)  # as if both equations were against category 0

LOGLIK = Derivation(
    "adjacent_loglik",
    2,
    right,
    constant_free_of=[a, b, eta],
    mistakes=[
        Mistake(
            "baseline_logits",
            unchained,
            "The second equation compares category 2 with category 1, and not with category 0.",
        ),
        Mistake(
            "eta_once",
            loglik(a + eta, a + b + eta),
            "From category 0 to category 2 is two steps, and each has its own eta.",
        ),
        Mistake(
            "no_a",
            loglik(a + eta, b + 2 * eta),
            "The log odds of category 2 against category 0 add both steps, intercepts and all.",
        ),
        Mistake(
            "one_case",
            loglik(*LOGITS, count=1),
            "Every person's probability has the same denominator. How many people are there?",
        ),
        Mistake(
            "first_left_out",
            loglik(*LOGITS, count=y1 + y2),
            "The people in category 0 contribute too: their probability is not 1.",
        ),
        Mistake(
            "first_only",
            loglik(*LOGITS, count=y0),
            "The probabilities of categories 1 and 2 have the same denominator as that of 0.",
        ),
        Mistake(
            "no_one",
            loglik(*LOGITS, base=0),
            "The denominator needs a term for each category, including category 0.",
        ),
        Mistake(
            "two_binomials",
            y1 * (a + eta)
            - (y0 + y1) * sp.log(1 + sp.exp(a + eta))
            + y2 * (b + eta)
            - (y1 + y2) * sp.log(1 + sp.exp(b + eta)),
            "Two binomials count category 1 twice. Find the three probabilities first.",
        ),
        Mistake(
            "not_scaled",
            loglik(*LOGITS, count=0),
            "Those are logs of odds against category 0. Scale the odds to add up to 1.",
        ),
        Mistake(
            "one_step_above",
            right - y2 * (a + eta),
            "The term in y2 needs the log odds of category 2 against category 0: both steps.",
        ),
        Mistake(
            "one_step_below",
            unchained + y2 * (a + eta),
            "The denominator needs the odds of category 2 against category 0: both steps.",
        ),
        Mistake(
            "no_a_above", right - y2 * a, "The term in y2 has lost the intercept of the first step."
        ),
        Mistake(
            "eta_once_above",
            right - y2 * eta,
            "The term in y2 has lost the eta of one of its two steps.",
        ),
        Mistake("minus_eta", right.subs(eta, -eta), "This model adds eta to each intercept."),
        Mistake(
            "odds_added",
            loglik(a + eta, sp.log(sp.exp(a + eta) + sp.exp(b + eta))),
            "That adds the odds of the two steps. Odds multiply, and their logs add.",
        ),
        Mistake(
            "no_log_below",
            loglik(*LOGITS, count=0) - cases * total,
            "The denominator needs its logarithm too.",
        ),
        Mistake(
            "no_logs",
            y0 / total + y1 * p1 + y2 * p2,
            "Each count multiplies the log of its probability.",
        ),
        Mistake(
            "likelihood", p1**y1 * p2**y2 / total**y0, "That is the likelihood. Take its logarithm."
        ),
    ],
    **COMMON,
)
SCORE = Derivation(
    "adjacent_score",
    1,
    y1 + 2 * y2 - cases * mean,
    after=[LOGLIK],
    follows=lambda adjacent_loglik: adjacent_loglik.diff(eta),
    mistakes=[
        Mistake(
            "no_inner",
            y1 + 2 * y2 - cases * (p1 + p2),
            "One exponent in the denominator has 2 eta. The chain rule brings that factor down.",
        ),
        Mistake(
            "no_twos",
            y1 + y2 - cases * (p1 + p2),
            "Eta enters twice into the log odds of category 2 against category 0.",
        ),
        Mistake(
            "log_only",
            y1 + 2 * y2 - cases / total,
            "The derivative of log(f) is f' / f. You have 1 / f.",
        ),
        Mistake(
            "one_case",
            y1 + 2 * y2 - mean,
            "That subtracts the expected answer of one person. How many are there?",
        ),
        Mistake("y2_once", y1 + y2 - cases * mean, "In the log-likelihood, y2 multiplies 2 eta."),
        Mistake("no_denominator", y1 + 2 * y2, "The log of the denominator depends on eta too."),
        Mistake(
            "not_divided",
            y1 + 2 * y2 - cases * mean * total,
            "The derivative of log(f) is f' / f. You have f' alone.",
        ),
        Mistake(
            "one_kept",
            y1 + 2 * y2 - cases * (mean + 1 / total),
            "The 1 in the denominator is a constant, so its derivative is 0.",
        ),
        Mistake(
            "no_one",
            y1 + 2 * y2 - cases * mean * total / (total - 1),
            "The denominator has lost the term for category 0.",
        ),
        Mistake(
            "first_left_out",
            y1 + 2 * y2 - (y1 + y2) * mean,
            "The people in category 0 contribute too: their probability depends on eta.",
        ),
        Mistake(
            "first_only",
            y1 + 2 * y2 - y0 * mean,
            "The denominator is in every person's probability, and not only in category 0's.",
        ),
        Mistake(
            "baseline_logits",
            unchained.diff(eta),
            "That is the score if both equations compare with category 0. The second does not.",
        ),
    ],
    **COMMON,
)

QUESTIONS = [
    LOGLIK,
    SCORE,
    Derivation(
        "adjacent_information",
        2,
        cases * (square - mean**2),
        after=[SCORE],
        follows=lambda adjacent_score: -adjacent_score.diff(eta),
        mistakes=[
            Mistake(
                "numerator_only",
                cases * square,
                "The denominator depends on eta too. Use the quotient rule.",
            ),
            Mistake(
                "no_inner",
                cases * (mean - mean**2),
                "Differentiating the numerator brings down another factor of 2 in one term.",
            ),
            Mistake(
                "no_covariance",
                cases * (p1 * (1 - p1) + 4 * p2 * (1 - p2)),
                "That treats the counts as independent. Their covariance is missing.",
            ),
            Mistake(
                "one_case",
                square - mean**2,
                "That is the information from one person.",
            ),
            Mistake(
                "denominator_only",
                -cases * mean**2,
                "The numerator depends on eta too. Use the quotient rule.",
            ),
            Mistake(
                "quotient_plus",
                cases * (square + mean**2),
                "The quotient rule subtracts its second term.",
            ),
            Mistake(
                "not_squared",
                cases * (square - mean**2) * total,
                "The quotient rule divides by the square of the denominator.",
            ),
            Mistake(
                "no_inner_below",
                cases * (square - mean * (p1 + p2)),
                "Differentiating the denominator brings down a factor of 2 in one term.",
            ),
            Mistake(
                "no_inner_at_all",
                cases * (mean - mean * (p1 + p2)),
                "Each time that you differentiate the term with 2 eta, a factor of 2 comes down.",
            ),
            Mistake(
                "mean_not_squared",
                cases * (square - mean),
                "The second term of the quotient rule is a product of two factors. One is missing.",
            ),
            Mistake(
                "no_twos",
                cases * (p1 + p2) * (1 - p1 - p2),
                "That treats categories 1 and 2 alike. Eta enters twice into the odds of "
                "category 2.",
            ),
            Mistake(
                "binomial_variances",
                cases * (p1 * (1 - p1) + p2 * (1 - p2)),
                "That adds two binomial variances. The score has y1 + 2 y2, and the counts covary.",
            ),
            Mistake(
                "covariance_once",
                cases * (square - mean**2 + 2 * p1 * p2),
                "The cross term is half of what it should be: a covariance appears twice.",
            ),
            Mistake(
                "baseline_logits",
                -unchained.diff(eta, 2),
                "That is right if both equations compare with category 0. The second does not.",
            ),
        ],
        **COMMON,
    ),
]
