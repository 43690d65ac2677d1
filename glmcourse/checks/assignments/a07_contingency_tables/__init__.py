"""Contingency tables."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a07_contingency_tables.analyses import ANALYSES
from glmcourse.checks.assignments.a07_contingency_tables.derivations import DERIVATIONS
from glmcourse.checks.assignments.a07_contingency_tables.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("reading_a_model", 2, options="abcde", multiple=True),
    Choice("logistic_twin", 1),
]
