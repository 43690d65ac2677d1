"""Overdispersion."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a09_overdispersion.computations import COMPUTATIONS
from glmcourse.checks.assignments.a09_overdispersion.derivations import DERIVATIONS

QUESTIONS = [
    *DERIVATIONS,
    *COMPUTATIONS,
    Choice("quasi_changes", 2, options="abcde", multiple=True),
    Choice("pupils_in_classes", 1),
]
