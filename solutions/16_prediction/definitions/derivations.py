"""The optimism of a mean, and two marginal effects."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

p, n, x, mu = sp.symbols("p n x mu", positive=True)
a, b, c, d, z = sp.symbols("a b c d z", real=True)
variance = p * (1 - p)
mean = sp.exp(a + b * sp.log(x) + c * z + d * x * z)
base, raised = mean.subs(z, 0), mean.subs(z, 1)

QUESTIONS = [
    Derivation(
        "three_briers",
        3,
        {
            "own": variance * (n - 1) / n,
            "new": variance * (n + 1) / n,
            "left_out": variance * n / (n - 1),
        },
        symbols={p: (0.03, 0.97), n: range(2, 30)},
        closed_form=True,
        mistakes=[
            Mistake(
                "known_chance",
                dict.fromkeys(["new", "left_out"], variance),
                "That is for a forecast of p itself. The fitted mean varies too.",
            ),
            Mistake(
                "outcome_only",
                {"own": variance},
                "That is Var(y) alone. Var(y - forecast) also has the forecast's variance, "
                "and twice a covariance.",
            ),
            Mistake(
                "no_covariance",
                {"own": variance * (n + 1) / n},
                "A row is correlated with a mean that includes it.",
            ),
            Mistake(
                "forecast_only",
                {"own": variance / n, "new": variance / n, "left_out": variance / (n - 1)},
                "That is the variance of the forecast. The outcome varies too.",
            ),
            Mistake(
                "all_rows",
                {"left_out": variance * (n + 1) / n},
                "How many rows is the model fitted to, when one is left out?",
            ),
            Mistake(
                "still_inside",
                {"new": variance * (n - 1) / n, "left_out": variance * (n - 2) / (n - 1)},
                "This row is independent of its forecast, so their variances add.",
            ),
            Mistake(
                "own_again",
                {"left_out": variance * (n - 1) / n},
                "A row that is left out is not part of its forecast.",
            ),
            Mistake(
                "one_fewer",
                {"new": variance * n / (n - 1)},
                "For a new row, the model is fitted to all n.",
            ),
            Mistake(
                "half_changed",
                {"left_out": variance * (n + 1) / (n - 1)},
                "Put n - 1 for n throughout the score of a new row.",
            ),
            Mistake(
                "old_divisor",
                {"left_out": variance * (1 + (n - 1) / n**2)},
                "The mean of the other rows divides their sum by n - 1, and not by n.",
            ),
            Mistake(
                "old_divisor_biased",
                {"left_out": variance * (1 + (n - 1) / n**2) + (p / n) ** 2},
                "That forecast divides the other rows' sum by n. How many of them are there?",
            ),
            Mistake(
                "others_only",
                {"own": variance * (1 + (n - 1) / n**2)},
                "The row is in its own forecast too, so its weight in the error is less than 1.",
            ),
            Mistake(
                "covariance_added",
                {"own": variance * (n + 3) / n},
                "The variance of a difference subtracts the covariance.",
            ),
            Mistake(
                "covariance_only",
                {"own": variance * (n - 2) / n},
                "Add the variance of the forecast itself.",
            ),
            Mistake(
                "own_share",
                {"own": variance * (1 - 1 / n) ** 2},
                "The other n - 1 outcomes make the forecast vary too.",
            ),
            Mistake(
                "no_error",
                {"own": sp.S.Zero},
                "The errors average to zero, but their squares do not.",
            ),
            Mistake(
                "one_row",
                dict.fromkeys(["new", "left_out"], 2 * variance),
                "A mean varies less than one outcome does.",
            ),
            Mistake(
                "squared_count",
                {"new": variance * (1 + n**-2), "left_out": variance * (1 + (n - 1) ** -2)},
                "The variance of a mean is divided by the count, and not by its square.",
            ),
            Mistake(
                "sum",
                {"new": variance * (n + 1), "left_out": variance * n},
                "That is multiplied by the number of fitted rows. Score one row.",
            ),
            Mistake(
                "poisson",
                {"own": p * (n - 1) / n, "new": p * (n + 1) / n, "left_out": p * n / (n - 1)},
                "The variance of an outcome that is 0 or 1 is not p.",
            ),
        ],
    ),
    Derivation(
        "two_effects",
        2,
        {"x": mean * (b / x + d * z), "z": raised - base},
        symbols={a: (-1, 1), b: (-1, 1), c: (-1, 1), d: (-0.5, 0.5), x: (0.3, 4), z: [0, 1]},
        define={mu: mean},
        closed_form=True,
        mistakes=[
            Mistake(
                "link_scale",
                {"x": b / x + d * z, "z": c + d * x},
                "That is the effect on the logarithm of the mean. Find it for the mean.",
            ),
            Mistake("no_interaction", {"x": mean * b / x}, "x is in the interaction too."),
            Mistake("no_chain_rule", {"x": mean * (b + d * z)}, "What is the derivative of log x?"),
            Mistake(
                "derivative",
                {"z": sp.diff(mean, z)},
                "z is only ever 0 or 1. Subtract the two means, and do not differentiate.",
            ),
            Mistake(
                "own_mean",
                {"z": mean * (sp.exp(c + d * x) - 1)},
                "mu is the mean at the row's own z. Start from the mean at z = 0.",
            ),
            Mistake("ratio", {"z": sp.exp(c + d * x)}, "That is the ratio of the two means."),
            Mistake(
                "relative",
                {"z": sp.exp(c + d * x) - 1},
                "That is the relative change. Give the difference.",
            ),
            Mistake(
                "lost_z", {"x": mean * (b / x + d)}, "The derivative of d x z still has z in it."
            ),
            Mistake("lost_log", {"x": mean * d * z}, "x is in the term b log x too."),
            Mistake("kept_x", {"x": mean * (b / x + d * x * z)}, "Differentiate d x z as well."),
            Mistake(
                "by_z", {"x": mean * (b / x + d * x)}, "Differentiate d x z by x, and not by z."
            ),
            Mistake(
                "kept_log", {"x": mean * (b * sp.log(x) + d * z)}, "Differentiate b log x as well."
            ),
            Mistake("bracket", {"x": mean * b / x + d * z}, "The mean multiplies both terms."),
            Mistake(
                "logit",
                {"x": mean * (1 - mean) * (b / x + d * z)},
                "mu (1 - mu) is for the logit link.",
            ),
            Mistake(
                "at_zero", {"x": base * b / x}, "That is for z = 0 only. Keep z in the formula."
            ),
            Mistake(
                "at_one",
                {"x": raised * (b / x + d)},
                "That is for z = 1 only. Keep z in the formula.",
            ),
            Mistake("main_effect", {"z": base * (sp.exp(c) - 1)}, "z is in the interaction too."),
            Mistake(
                "kept_z", {"z": mean - base}, "Put z = 1 in the first mean, so that no z is left."
            ),
            Mistake("one_mean", {"z": raised}, "That is the mean at z = 1. Subtract the other."),
            Mistake(
                "own_top",
                {"z": mean * (1 - sp.exp(-c - d * x))},
                "mu is the mean at z = 1 only if the row's z is 1.",
            ),
            Mistake(
                "kept_interaction",
                {"z": raised - base * sp.exp(d * x)},
                "At z = 0 the interaction vanishes.",
            ),
            Mistake(
                "cancelled",
                {"z": sp.exp(c + d * x) * sp.exp(a) - sp.exp(a)},
                "b log x does not cancel from a difference of means.",
            ),
            Mistake(
                "split_exp",
                {"z": base * (sp.exp(c) + sp.exp(d * x) - 1)},
                "The exp of a sum is a product.",
            ),
        ],
    ),
]
