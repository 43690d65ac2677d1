"""The truncated geometric, in stages."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

y, mu = sp.symbols("y mu", positive=True)
eta = sp.Symbol("eta", real=True)

mean = sp.exp(eta)
whole = y * eta - (y + 1) * sp.log(1 + mean)
truncated = whole - sp.log(mean / (1 + mean))
score = (y - 1 - mean) / (1 + mean)
observed = y * mean / (1 + mean) ** 2
log_total = sp.log(1 + mean)
GEOMETRIC = {
    "symbols": {y: range(1, 12), eta: (-2, 2)},
    "define": {mu: mean},
    "closed_form": True,
}

loglik_stage = Derivation(
    "geometric_loglik",
    1,
    truncated,
    **GEOMETRIC,
    mistakes=[
        Mistake("not_truncated", whole, "That is the whole geometric. Allow for the missing zero."),
        Mistake(
            "divided_by_zero_chance",
            whole + log_total,
            "That divides by f(0). Divide by the chance of a positive count.",
        ),
        Mistake(
            "multiplied",
            whole + sp.log(mean / (1 + mean)),
            "That multiplies by the chance of a positive count. The probabilities must go up.",
        ),
        Mistake(
            "poisson_zero",
            whole - sp.log(1 - sp.exp(-mean)),
            "exp(-mu) is the Poisson's chance of a zero. Put y = 0 in this f.",
        ),
        Mistake("no_logarithm", sp.exp(truncated), "That is the probability. Take its logarithm."),
        Mistake(
            "bracket",
            truncated - 2 * log_total,
            "Subtracting log(mu / (1 + mu)) adds log(1 + mu). Check that sign.",
        ),
        Mistake(
            "eta_added",
            truncated + 2 * eta,
            "Subtracting log(mu / (1 + mu)) takes log(mu) away. Check that sign.",
        ),
        Mistake(
            "numerator_only",
            whole - eta,
            "A log(1 + mu) is lost. Check the denominator of 1 - f(0).",
        ),
        Mistake(
            "power",
            truncated + log_total,
            "The multiple of log(1 + mu) is out by one. Check the powers in f(y) and f(0).",
        ),
        Mistake(
            "split_logarithm",
            whole - log_total,
            "log(1 - f(0)) is not -log f(0). Work out 1 - f(0) first.",
        ),
        Mistake(
            "divisor_not_logged",
            whole - mean / (1 + mean),
            "Take the logarithm of the divisor too.",
        ),
        Mistake(
            "logs_divided",
            whole / sp.log(mean / (1 + mean)),
            "The logarithm of a ratio is a difference.",
        ),
        Mistake(
            "mu_for_eta",
            (y - 1) * mean - y * log_total,
            "The logarithm of a power of mu has log(mu), which is eta.",
        ),
    ],
)
score_stage = Derivation(
    "geometric_score",
    1,
    score,
    **GEOMETRIC,
    after=[loglik_stage],
    follows=lambda geometric_loglik: sp.diff(geometric_loglik, eta),
    mistakes=[
        Mistake("by_mu", score / mean, "That is the derivative in mu. Carry it to eta."),
        Mistake(
            "not_truncated", sp.diff(whole, eta), "That is the score before the zero is cut off."
        ),
        Mistake(
            "chain_rule",
            y - 1 - y / (1 + mean),
            "The derivative of log(1 + exp(eta)) needs the chain rule.",
        ),
        Mistake(
            "canonical",
            y - 1 - mean,
            "A score is y less its mean only under the canonical link, which this is not.",
        ),
        Mistake(
            "mu_held_fixed",
            y - 1,
            "A term in mu was held fixed. Write exp(eta) for every mu first.",
        ),
        Mistake(
            "all_held_fixed",
            sp.Integer(0),
            "SymPy holds mu fixed. Write exp(eta) for it, and keep y in the result.",
        ),
        Mistake(
            "first_by_mu",
            (y - 1) / mean - y * mean / (1 + mean),
            "log(mu) is eta, so its derivative is not 1 / mu.",
        ),
        Mistake("chain_twice", score * mean, "That has the factor d mu / d eta once too often."),
        Mistake(
            "poisson",
            y - mean,
            "That is the Poisson's score. Differentiate your own log-likelihood.",
        ),
        Mistake(
            "truncated_poisson",
            y - mean / (1 - sp.exp(-mean)),
            "That is the score of a truncated Poisson.",
        ),
        Mistake(
            "eta_lost",
            y / (1 + mean),
            "A constant is lost. The divisor 1 - f(0) brings a term in eta.",
        ),
        Mistake(
            "divisor_in_part",
            y - 1 - (y + 1) * mean / (1 + mean),
            "log(1 - f(0)) has two terms that depend on eta.",
        ),
    ],
)

QUESTIONS = [
    loglik_stage,
    score_stage,
    Derivation(
        "geometric_information",
        3,
        {"observed": observed, "mean": 1 + mean, "expected": mean / (1 + mean)},
        **GEOMETRIC,
        after=[score_stage],
        follows={
            "observed": lambda geometric_score: -sp.diff(geometric_score, eta),
            "mean": lambda geometric_score, mean: sp.Eq(geometric_score.subs(y, mean), 0),
            "expected": lambda observed, mean: observed.subs(y, mean),
        },
        mistakes=[
            Mistake(
                "hessian", {"observed": -observed}, "Information is minus the second derivative."
            ),
            Mistake(
                "chain_once",
                {"observed": observed / mean},
                "The second differentiation needs the factor d mu / d eta too.",
            ),
            Mistake(
                "mean_before_truncation",
                {"mean": mean},
                "mu is the mean with the zeros in. Cutting them off raises it.",
            ),
            Mistake(
                "poisson_mean",
                {"mean": mean / (1 - sp.exp(-mean))},
                "That is the mean of a truncated Poisson. This f(0) is different.",
            ),
            Mistake(
                "y_as_mu",
                {"expected": observed.subs(y, mean)},
                "That replaces y by mu, which is not the mean of a positive count.",
            ),
            Mistake(
                "variance",
                {"expected": mean * (1 + mean)},
                "That is the variance of Y, which is the information only under a canonical link.",
            ),
            Mistake(
                "not_averaged",
                {"expected": observed},
                "The expected information cannot depend on y. Replace y by its mean.",
            ),
            Mistake(
                "not_truncated",
                {"observed": -sp.diff(whole, eta, 2)},
                "The factor y + 1 is the whole geometric's. The divisor 1 - f(0) changes it.",
            ),
            Mistake(
                "mu_held_fixed",
                {"observed": sp.Integer(0)},
                "SymPy holds mu fixed. Write exp(eta) for it before you differentiate.",
            ),
            Mistake(
                "by_mu",
                {
                    "observed": (y - 1) / mean**2 - y / (1 + mean) ** 2,
                    "expected": 1 / (mean * (1 + mean)),
                },
                "That is the information about mu. Differentiate in eta.",
            ),
            Mistake(
                "no_quotient_rule",
                {"observed": y * mean / (1 + mean)},
                "The denominator 1 + mu depends on eta too. Use the quotient rule.",
            ),
            Mistake(
                "quotient_sign",
                {"observed": observed * (1 + 2 * mean)},
                "The two terms of the quotient rule are subtracted.",
            ),
            Mistake(
                "no_y",
                {"observed": mean / (1 + mean)},
                "The observed information depends on y here. Differentiate the whole score.",
            ),
            Mistake(
                "mean_over_zero_chance",
                {"mean": mean * (1 + mean)},
                "That mean is mu / f(0). Divide by the chance of a positive count.",
            ),
            Mistake(
                "mean_multiplied",
                {"mean": mean**2 / (1 + mean)},
                "That multiplies mu by 1 - f(0). Cutting off the zero must raise the mean.",
            ),
            Mistake(
                "scaling_only",
                {"mean": (1 + mean) / mean},
                "That is only 1 / (1 - f(0)), the factor that scales up the mean.",
            ),
        ],
    ),
]
