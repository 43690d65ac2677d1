"""Binomial regression."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a08_binomial.analyses import ANALYSES
from glmcourse.checks.assignments.a08_binomial.derivations import DERIVATIONS
from glmcourse.checks.assignments.a08_binomial.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("swapped_outcomes", 2, options="abcde", multiple=True),
    Choice("large_deviance", 1),
]
