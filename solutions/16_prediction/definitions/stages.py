"""An improper score in stages: its mean, its slope, and the forecast that it rewards."""

import sympy as sp

from glmcourse.checks import Derivation, Mistake

p, q = sp.symbols("p q", positive=True)
CHANCES = {p: (0.03, 0.97), q: (0.03, 0.97)}
expected = p * (1 - q) ** 3 + (1 - p) * q**3
variance, odds = p * (1 - p), p / (1 - p)

MEAN = Derivation(
    "cubic_mean",
    1,
    expected,
    symbols=CHANCES,
    closed_form=True,
    mistakes=[
        Mistake(
            "signed",
            p * (1 - q) ** 3 - (1 - p) * q**3,
            "The error's size is cubed, so neither outcome has a negative score.",
        ),
        Mistake("swapped", expected.subs(p, 1 - p), "When y is 1, how large is the error?"),
        Mistake(
            "own_weights",
            expected.subs(p, q),
            "Weight the outcomes by their true chances, and not by the forecast.",
        ),
        Mistake("mean_outcome", (p - q) ** 3, "y is 0 or 1, never p. Score each, then average."),
        Mistake("one_outcome", p * (1 - q) ** 3, "Add the term for y = 0."),
        Mistake("other_outcome", (1 - p) * q**3, "Add the term for y = 1."),
        Mistake(
            "signed_back", p * (q - 1) ** 3 + (1 - p) * q**3, "q - 1 is negative. Cube its size."
        ),
        Mistake(
            "mean_error", abs(p - q) ** 3, "That scores the mean of y. Score 0 and 1, then average."
        ),
        Mistake("cubed_last", (p * (1 - q) + (1 - p) * q) ** 3, "Cube first, then average."),
        Mistake("brier", variance + (q - p) ** 2, "That is the Brier score. Cube the error."),
        Mistake(
            "no_cube",
            p * (1 - q) + (1 - p) * q,
            "That is the mean size of the error. Cube it first.",
        ),
        Mistake("floor", variance + (q - p) ** 3, "Only a square splits into a floor and a gap."),
        Mistake(
            "floor_abs", variance + abs(q - p) ** 3, "The Brier score's split fails for a cube."
        ),
        Mistake("unweighted", (1 - q) ** 3 + q**3, "Weight each outcome's score by its chance."),
        Mistake("one_weight", p * (1 - q) ** 3 + q**3, "Weight the score for y = 0 by its chance."),
        Mistake(
            "cancelled", expected + 2 * p * q**3, "The terms in p q**3 add, and do not cancel."
        ),
        Mistake("split_cube", p * (1 - q**3) + (1 - p) * q**3, "(1 - q)**3 is not 1 - q**3."),
        Mistake(
            "roles",
            q * (1 - p) ** 3 + (1 - q) * p**3,
            "The forecast is q, and the true chance is p.",
        ),
    ],
)
SLOPE = Derivation(
    "cubic_slope",
    1,
    sp.diff(expected, q),
    symbols=CHANCES,
    closed_form=True,
    after=[MEAN],
    follows=lambda cubic_mean: sp.diff(cubic_mean, q),
    mistakes=[
        Mistake(
            "no_chain_rule",
            3 * p * (1 - q) ** 2 + 3 * (1 - p) * q**2,
            "The derivative of 1 - q is -1.",
        ),
        Mistake("by_p", sp.diff(expected, p), "Differentiate by the forecast q, and not by p."),
        Mistake("split_square", 3 * (q**2 - p), "(1 - q)**2 is not 1 - q**2."),
        Mistake(
            "cancelled",
            3 * (q**2 + 2 * p * q - p),
            "The two terms with p times the highest power of q add, and do not cancel.",
        ),
        Mistake(
            "kept_cubes", 3 * (1 - p) * q**3 - 3 * p * (1 - q) ** 3, "Lower each power by one."
        ),
        Mistake("brier", 2 * (q - p), "That is the slope of the Brier score."),
        Mistake(
            "mean_outcome", 3 * (q - p) ** 2, "That puts p for y. Start from both outcomes' scores."
        ),
        Mistake("one_outcome", -3 * p * (1 - q) ** 2, "Differentiate the term for y = 0 too."),
        Mistake("other_outcome", 3 * (1 - p) * q**2, "Differentiate the term for y = 1 too."),
        Mistake(
            "one_weight", 3 * q**2 - 3 * p * (1 - q) ** 2, "The term for y = 0 has lost its chance."
        ),
        Mistake("unweighted", 6 * q - 3, "Each term keeps its outcome's chance as a factor."),
    ],
)

QUESTIONS = [
    MEAN,
    SLOPE,
    Derivation(
        "cubic_best",
        2,
        sp.sqrt(p) / (sp.sqrt(p) + sp.sqrt(1 - p)),
        symbols=CHANCES,
        closed_form=True,
        after=[SLOPE],
        follows=lambda cubic_slope, cubic_best: sp.Eq(cubic_slope.subs(q, cubic_best), 0),
        mistakes=[
            Mistake("truth", p, "That is best under a proper score. Is your slope zero there?"),
            Mistake(
                "other_root",
                sp.sqrt(p) / (sp.sqrt(p) - sp.sqrt(1 - p)),
                "That root is not between 0 and 1. Take the other.",
            ),
            Mistake("odds", sp.sqrt(p / (1 - p)), "Those are the odds of q. Solve for q itself."),
            Mistake("inverse_odds", 1 / sp.sqrt(odds), "That is (1 - q) / q. Solve for q itself."),
            Mistake(
                "upside_down",
                1 / (1 + sp.sqrt(odds)),
                "That falls as p rises. Have p and 1 - p changed places?",
            ),
            Mistake(
                "squared", odds**2 / (1 + odds**2), "Undo a square with a root, not another square."
            ),
            Mistake(
                "cube_root",
                1 / (1 + 1 / sp.cbrt(odds)),
                "The slope has squares in it, and not cubes.",
            ),
            Mistake(
                "split_root", sp.sqrt(p), "Neither (1 - q)**2 nor sqrt(1 - p) splits term by term."
            ),
            Mistake(
                "collected",
                1 / (1 / sp.sqrt(odds) - 1),
                "Check the sign when you collect the terms in q.",
            ),
            Mistake(
                "cancelled",
                sp.sqrt(p**2 + p) - p,
                "In the slope, the terms in p q**2 do not cancel.",
            ),
            Mistake(
                "one_chance", sp.Rational(1, 4), "That is for p = 0.1 only. Give a formula in p."
            ),
            Mistake(
                "least_score",
                variance / (1 + 2 * sp.sqrt(variance)),
                "That is the least score. Give the q.",
            ),
        ],
    ),
]
