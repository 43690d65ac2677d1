"""Confidence intervals for coefficients, their ratios and their combinations."""

from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from glmcourse.errors import GLMError, require_choice
from glmcourse.estimates import Estimates, require_fit
from glmcourse.inference.combinations import covariance_root, read_combinations
from glmcourse.inference.profile import Profile
from glmcourse.inference.progress import progress


def critical_value(level: float, df: float = np.inf) -> float:
    """How many standard errors a two-sided interval reaches: normal, or t on `df`."""
    if not isinstance(level, float | np.floating) or not 0 < level < 1:
        raise GLMError(f"`level` must lie between 0 and 1, such as 0.95, not {level!r}.")
    return float(special.stdtrit(float(df), (1 + level) / 2))


def confint(fit: Estimates, level: float, method: str, vcov: Any) -> pd.DataFrame:
    require_choice("method", method, ["profile", "wald"])
    z, beta = critical_value(level), fit._solution.beta
    if method == "wald":
        se = np.linalg.norm(covariance_root(fit, vcov), axis=1)
        lower, upper = beta - z * se, beta + z * se
    elif vcov is not None:
        raise GLMError("A profile interval has no use for `vcov`. Add method='wald'.")
    else:
        curves = (Profile(fit, j) for j in progress(range(len(beta)), "Profiling"))
        limits = [(curve.limit(-1, z), curve.limit(1, z)) for curve in curves]
        lower, upper = np.reshape(limits, (len(beta), 2)).T
    return pd.concat([fit._by_column(lower, "lower"), fit._by_column(upper, "upper")], axis=1)


def ratios(
    fit: Estimates, level: float = 0.95, method: str = "profile", *, vcov: Any = None
) -> pd.DataFrame:
    """exp(coef) and its interval: rate ratios for a log link, odds ratios for the logit.

    The intercept's row is not a ratio, but the baseline rate or odds.

    >>> import glmcourse as gc
    >>> ratios(gc.glm("breaks ~ wool", gc.load("warpbreaks"), "poisson")).round(3)
                ratio   lower   upper
    Intercept  31.037  28.983  33.186
    wool[B]     0.814   0.735   0.900
    """
    require_fit(fit)
    if fit.link.name not in ("log", "logit", "cloglog") and not fit._is_logged:
        raise GLMError(
            f"exp(coef) is not a ratio under the {fit.link.name} link. Refit with the log or "
            "logit link, or compare two predictions."
        )
    table = pd.concat([fit.coef.rename("ratio"), confint(fit, level, method, vcov)], axis=1)
    with np.errstate(over="ignore"):
        return np.exp(table)


def linear_combination(
    fit: Estimates, C: Any, level: float = 0.95, *, vcov: Any = None
) -> pd.DataFrame:
    """Estimate each row c of C beta, with standard error sqrt(c' vcov c) and a Wald interval.

    `C` is a matrix, or text such as "a - b". With an estimated dispersion, t replaces z.

    >>> import glmcourse as gc
    >>> m = gc.glm("breaks ~ tension", gc.load("warpbreaks"), "poisson")
    >>> linear_combination(m, "tension[high] - tension[medium]").round(3).to_numpy()
    array([[-0.197,  0.068, -0.331, -0.063]])
    """
    require_fit(fit)
    matrix, constants, labels = read_combinations(fit, C)
    estimate = matrix @ fit._solution.beta + constants
    se = np.linalg.norm(matrix @ covariance_root(fit, vcov), axis=1)
    reach = critical_value(level, fit._t_df) * se
    columns = {"estimate": estimate, "se": se, "lower": estimate - reach, "upper": estimate + reach}
    return pd.DataFrame(columns, labels)
