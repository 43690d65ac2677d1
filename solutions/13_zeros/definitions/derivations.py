"""A hurdle as inflation, and the zeros of a Tweedie model."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

mu, p, xi, phi = sp.symbols("mu p xi phi", positive=True)
beta0, beta1 = sp.symbols("beta0 beta1", real=True)

poisson_positive = 1 - sp.exp(-mu)

QUESTIONS = [
    Derivation(
        "hurdle_as_inflation",
        2,
        {"pi": 1 - p / poisson_positive, "largest_p": poisson_positive},
        symbols={p: (0.05, 0.35), mu: (0.5, 4)},
        closed_form=True,
        follows={"largest_p": lambda pi, largest_p: sp.Eq(pi.subs(p, largest_p), 0)},
        mistakes=[
            Mistake(
                "all_zeros",
                {"pi": 1 - p},
                "That is the chance of any zero. The Poisson part supplies some of those.",
            ),
            Mistake(
                "excess",
                {"pi": 1 - p - sp.exp(-mu)},
                "Only the rows that are not structural can give a Poisson zero.",
            ),
            Mistake(
                "complement",
                {"pi": p / poisson_positive},
                "That is the chance of not being a structural zero.",
            ),
            Mistake(
                "p_as_zero",
                {"pi": 1 - (1 - p) / poisson_positive, "largest_p": sp.exp(-mu)},
                "Here p is the chance of a positive count, and not of a zero.",
            ),
            Mistake(
                "multiplied",
                {"pi": 1 - p * poisson_positive},
                "That multiplies p by 1 - f(0). Solve your equation for 1 - pi again.",
            ),
            Mistake(
                "zero_chance",
                {"pi": 1 - p * sp.exp(mu)},
                "A positive count needs the Poisson's 1 - f(0), and not its f(0).",
            ),
            Mistake(
                "no_structural_term",
                {"pi": 1 - (1 - p) * sp.exp(mu)},
                "The chance of a zero includes the structural zeros themselves.",
            ),
            Mistake(
                "collecting",
                {"pi": (1 - p - sp.exp(-mu)) / (1 + sp.exp(-mu))},
                "Check a sign where you multiply out (1 - pi) exp(-mu).",
            ),
            Mistake(
                "given_zero",
                {"pi": (1 - p / poisson_positive) / (1 - p)},
                "That is the share of the zeros that are structural. pi is a share of all rows.",
            ),
            Mistake(
                "any_p",
                {"largest_p": sp.Integer(1)},
                "Inflation can only add zeros. For which p is pi not negative?",
            ),
        ],
    ),
    Derivation(
        "tweedie_link",
        2,
        {"intercept": (2 - xi) * beta0 - sp.log(phi * (2 - xi)), "slope": (2 - xi) * beta1},
        symbols={beta0: (-2, 2), beta1: (-2, 2), phi: (0.5, 5), xi: (1.1, 1.9)},
        closed_form=True,
        mistakes=[
            Mistake(
                "same_slope",
                {"slope": beta1},
                "That is the slope of log(mu). The number of amounts grows as a power of mu.",
            ),
            Mistake(
                "power_forgotten",
                {"intercept": beta0 - sp.log(phi * (2 - xi))},
                "The power of mu multiplies the whole linear predictor, its intercept too.",
            ),
            Mistake(
                "divisor_forgotten",
                {"intercept": (2 - xi) * beta0},
                "The divisor in lambda leaves a term when you take logarithms.",
            ),
            Mistake(
                "divisor_added",
                {"intercept": (2 - xi) * beta0 + sp.log(phi * (2 - xi))},
                "The logarithm of a divisor is subtracted.",
            ),
            Mistake(
                "divided_after",
                {"intercept": beta0 / phi, "slope": beta1 / phi},
                "That divides after taking the logarithm. The log of a ratio is a difference.",
            ),
            Mistake(
                "divisor_not_logged",
                {"intercept": (2 - xi) * (beta0 - phi)},
                "Take the logarithm of the divisor in lambda too.",
            ),
            Mistake(
                "phi_only",
                {"intercept": (2 - xi) * beta0 - sp.log(phi)},
                "The divisor in lambda has a factor besides phi.",
            ),
            Mistake(
                "bracket",
                {"intercept": (2 - xi) * beta0 - sp.log(phi / (2 - xi))},
                "Both factors of lambda's divisor have their logarithms subtracted.",
            ),
            Mistake(
                "power_on_all",
                {"intercept": (2 - xi) * (beta0 - sp.log(phi * (2 - xi)))},
                "The power 2 - xi is on mu alone, and not on the divisor.",
            ),
            Mistake(
                "line_in_log_mu",
                {"intercept": -sp.log(phi * (2 - xi)), "slope": 2 - xi},
                "That is for a line in log(mu). Put in the linear predictor, for a line in x.",
            ),
            Mistake(
                "same_intercept",
                {"intercept": beta0},
                "That is the intercept of log(mu). Write 1 - p in terms of lambda first.",
            ),
            Mistake(
                "constant_in_slope",
                {"slope": (2 - xi) * beta1 - sp.log(phi * (2 - xi))},
                "A term without x belongs to the intercept alone.",
            ),
        ],
    ),
]
