"""The exponential family."""

from glmcourse.checks import Choice
from glmcourse.checks.assignments.a02_exponential_family.computations import COMPUTATIONS
from glmcourse.checks.assignments.a02_exponential_family.consequences import CONSEQUENCES
from glmcourse.checks.assignments.a02_exponential_family.forms import FORMS

QUESTIONS = [
    *FORMS,
    *CONSEQUENCES,
    *COMPUTATIONS,
    Choice("which_are_glms", 2, options="abcde", multiple=True),
]
