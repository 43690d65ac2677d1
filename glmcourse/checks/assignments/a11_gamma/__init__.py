"""Gamma regression."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a11_gamma.analyses import ANALYSES
from glmcourse.checks.assignments.a11_gamma.derivations import DERIVATIONS
from glmcourse.checks.assignments.a11_gamma.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("change_of_units", 2, options="abcde", multiple=True),
    Choice("small_deviance", 1),
]
