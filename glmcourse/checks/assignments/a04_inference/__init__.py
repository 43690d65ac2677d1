"""Inference."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a04_inference.analyses import ANALYSES
from glmcourse.checks.assignments.a04_inference.derivations import DERIVATIONS
from glmcourse.checks.assignments.a04_inference.implementations import IMPLEMENTATIONS

QUESTIONS = [
    *DERIVATIONS,
    *IMPLEMENTATIONS,
    *ANALYSES,
    Choice("tests_disagree", 1),
    Choice("recoding", 2, options="abcde", multiple=True),
]
