"""Model checking."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a05_model_checking.analyses import ANALYSES
from glmcourse.checks.assignments.a05_model_checking.derivations import DERIVATIONS
from glmcourse.checks.assignments.a05_model_checking.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("small_deviance", 1),
    Choice("fair_comparisons", 2, options="abcde", multiple=True),
]
