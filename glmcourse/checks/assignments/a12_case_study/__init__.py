"""The case study: two-part models, the bootstrap and validation."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a12_case_study.computations import COMPUTATIONS
from glmcourse.checks.assignments.a12_case_study.derivations import DERIVATIONS

QUESTIONS = [
    *DERIVATIONS,
    *COMPUTATIONS,
    Choice("sound_practice", 2, options="abcde", multiple=True),
]
