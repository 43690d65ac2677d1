"""Poisson regression."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a03_poisson.analyses import ANALYSES
from glmcourse.checks.assignments.a03_poisson.derivations import DERIVATIONS
from glmcourse.checks.assignments.a03_poisson.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("same_steps", 1),
    Choice("fitted_totals", 2, options="abcde", multiple=True),
]
