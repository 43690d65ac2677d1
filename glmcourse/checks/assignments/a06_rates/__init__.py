"""Rates and offsets."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a06_rates.analyses import ANALYSES
from glmcourse.checks.assignments.a06_rates.derivations import DERIVATIONS
from glmcourse.checks.assignments.a06_rates.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("months_to_years", 1),
    Choice("splitting_a_row", 2, options="abcde", multiple=True),
]
