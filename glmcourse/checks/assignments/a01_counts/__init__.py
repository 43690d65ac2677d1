"""Counts and the Poisson distribution."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a01_counts.computations import COMPUTATIONS
from glmcourse.checks.assignments.a01_counts.derivations import DERIVATIONS

QUESTIONS = [
    *DERIVATIONS,
    *COMPUTATIONS,
    Choice("still_poisson", 2, options="abcde", multiple=True),
    Choice("more_data", 1),
]
