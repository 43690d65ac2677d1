"""The negative binomial."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a10_negative_binomial.computations import COMPUTATIONS
from glmcourse.checks.assignments.a10_negative_binomial.derivations import DERIVATIONS

QUESTIONS = [
    *DERIVATIONS,
    *COMPUTATIONS,
    Choice("deviance_rose", 1),
    Choice("two_variances", 2, options="abcde", multiple=True),
]
