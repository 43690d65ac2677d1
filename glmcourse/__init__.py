"""Generalized linear models, written to be read.

The names in `__all__` are the public interface. The modules behind them may be rearranged.
"""

from importlib import import_module
from typing import Any

from glmcourse import families, links
from glmcourse.catalog import datasets, load
from glmcourse.errors import GLMError, GLMWarning
from glmcourse.families import Family
from glmcourse.further.cumulative import ordinal
from glmcourse.further.firth import firth
from glmcourse.further.gee import gee
from glmcourse.further.hurdles import hurdle
from glmcourse.further.inflation import zero_inflated
from glmcourse.further.mixed import glmm
from glmcourse.further.nominal import multinomial
from glmcourse.inference.adequacy import (
    compare,
    estimate_dispersion,
    goodness_of_fit,
    overdispersion_test,
    pseudo_r2,
    separation,
)
from glmcourse.inference.anova import anova
from glmcourse.inference.hypotheses import f_test, lr_test, score_test, wald_test
from glmcourse.inference.intervals import linear_combination, ratios
from glmcourse.inference.inverse import inverse_predict
from glmcourse.inference.profile import profile
from glmcourse.inference.robust import sandwich
from glmcourse.inference.simulation import bootstrap, refit, replicate
from glmcourse.links import Link
from glmcourse.model import Fit, fit_matrix, glm
from glmcourse.notebook import setup_notebook
from glmcourse.predicting.collinearity import vif
from glmcourse.predicting.effects import marginal_effects
from glmcourse.predicting.stepwise import step
from glmcourse.predicting.validation import cross_validate
from glmcourse.reading import read_table
from glmcourse.tables import contingency_table

__all__ = [
    "Family",
    "Fit",
    "GLMError",
    "GLMWarning",
    "Link",
    "anova",
    "bootstrap",
    "compare",
    "contingency_table",
    "cross_validate",
    "datasets",
    "estimate_dispersion",
    "f_test",
    "families",
    "firth",
    "fit_matrix",
    "gee",
    "glm",
    "glmm",
    "goodness_of_fit",
    "hurdle",
    "inverse_predict",
    "linear_combination",
    "links",
    "load",
    "lr_test",
    "marginal_effects",
    "multinomial",
    "ordinal",
    "overdispersion_test",
    "plots",
    "profile",
    "pseudo_r2",
    "ratios",
    "read_table",
    "refit",
    "replicate",
    "sandwich",
    "score_test",
    "separation",
    "setup_notebook",
    "step",
    "vif",
    "wald_test",
    "zero_inflated",
]


def __dir__() -> list[str]:
    """What the Tab key offers."""
    return list(__all__)


def __getattr__(name: str) -> Any:
    """Load the plots, and so matplotlib, only when they are first used."""
    if name == "plots":
        return import_module("glmcourse.plots")
    raise AttributeError(f"module 'glmcourse' has no attribute {name!r}")
