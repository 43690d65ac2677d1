"""The Wald, likelihood-ratio, score and F tests."""

from typing import Any

import numpy as np
from scipy import special

from glmcourse.arrays import Array, as_floats
from glmcourse.errors import GLMError, require_choice, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.fitted import Fitted, require_any_fit
from glmcourse.fitting.conditioning import independent_columns
from glmcourse.fitting.problem import Point
from glmcourse.inference.cautions import fits_exactly
from glmcourse.inference.combinations import covariance_root, read_combinations
from glmcourse.inference.nesting import on_boundary, require_nested, require_special_case
from glmcourse.inference.results import HypothesisTest, chi_squared, f_ratio


def wald_test(
    fit: Fitted, C: Any, d: Any = None, *, test: str = "chi2", vcov: Any = None
) -> HypothesisTest:
    """Test C beta = d by (C b - d)' (C vcov C')^-1 (C b - d).

    `C` is a matrix, or text such as "a + b = -1, c = 0". `d` is zero unless given.
    `test="f"` refers the statistic, divided by its df, to the F distribution.

    >>> import glmcourse as gc
    >>> m = gc.glm("breaks ~ tension", gc.load("warpbreaks"), "poisson")
    >>> wald_test(m, "tension[medium] = tension[high]")
    Wald test: chi-squared = 8.3256 on 1 df, p = 0.003909
    """
    require_any_fit(fit)
    if test == "f":
        require_fit(fit)
    require_choice("test", test, ["chi2", "f"])
    matrix, constants, _ = read_combinations(fit, C)
    target = np.ravel(as_floats(0 if d is None else d, "d"))
    if target.size not in (1, len(matrix)) or not np.isfinite(target).all():
        raise GLMError(f"d needs one finite number for each of the {len(matrix)} rows of C.")
    if not independent_columns(matrix.T).all():
        raise GLMError("One constraint is empty, or follows from the others. Leave it out.")
    gap = matrix @ fit._beta + constants - target
    root = covariance_root(fit, vcov)
    is_exact = isinstance(fit, Estimates) and np.isnan(dispersion_for_tests(fit))
    if not is_exact and root is not fit._model_root:
        _require_variance(matrix, root, fit._model_root)
    statistic = np.nan if is_exact else wald_statistic(gap, matrix @ root)
    if isinstance(fit, Estimates) and test == "f":
        return f_ratio("Wald test", statistic, len(matrix), fit.df_resid)
    return chi_squared("Wald test", statistic, len(matrix))


def lr_test(small: Fitted, large: Fitted) -> HypothesisTest:
    """The likelihood-ratio test: the fall in deviance, over the larger model's dispersion.

    Where theta or the power is estimated, and for further models, it is twice the gain in loglik.
    Poisson against negative binomial puts 1 / theta on the edge of its range, which halves the
    p-value. So does a GLM against one with a random intercept, or with a constant zero inflation.

    >>> import glmcourse as gc
    >>> small = gc.glm("breaks ~ tension", gc.load("warpbreaks"), "poisson")
    >>> lr_test(small, small.update(". ~ . + wool"))
    Likelihood-ratio test: chi-squared = 16.039 on 1 df, p = 6.206e-05
    """
    if (
        isinstance(small, Estimates)
        and isinstance(large, Estimates)
        and not large._solution.power_is_estimated
    ):
        df = require_nested(small, large, allow_boundary=True)
        if large.theta_se is None:
            return chi_squared("Likelihood-ratio test", _scaled_fall(small, large), df)
        boundary = on_boundary(small, large)
    else:
        df, boundary = require_special_case(small, large)
    statistic = max(2 * large._gain_over(small), 0)
    if not boundary:
        return chi_squared("Likelihood-ratio test", statistic, df)

    # Half the time the estimate is on the edge, and then it spends no degree of freedom.
    if df == 0 and statistic < 1e-10 * abs(large.loglik):
        statistic = 0
    on_edge = special.chdtrc(df, statistic) if df else statistic == 0
    p_value = (on_edge + special.chdtrc(df + 1, statistic)) / 2
    name = "Likelihood-ratio test on the boundary"
    return HypothesisTest(name, float(statistic), df + 1, float(p_value))


def score_test(small: Estimates, large: Estimates) -> HypothesisTest:
    """Rao's test: U' I^-1 U, the larger model's score and information at the smaller's estimate.

    >>> import glmcourse as gc
    >>> small = gc.glm("breaks ~ tension", gc.load("warpbreaks"), "poisson")
    >>> score_test(small, small.update(". ~ . + wool"))
    Score test: chi-squared = 16.011 on 1 df, p = 6.299e-05
    """
    df = require_nested(small, large)
    statistic = score_statistic(small._solution.point, large._solution.X)
    return chi_squared("Score test", statistic / dispersion_for_tests(large), df)


def f_test(small: Estimates, large: Estimates) -> HypothesisTest:
    """The fall in deviance for each degree of freedom, over the larger model's dispersion.

    >>> import glmcourse as gc
    >>> small = gc.glm("breaks ~ tension", gc.load("warpbreaks"), "quasipoisson")
    >>> f_test(small, small.update(". ~ . + wool"))
    F test: F = 3.7636 on 1 and 50 df, p = 0.05803
    """
    df = require_nested(small, large)
    check_f_test(large)
    return f_ratio("F test", _scaled_fall(small, large), df, large._t_df)


def check_f_test(fit: Estimates) -> None:
    if fit.theta_se is not None:
        raise GLMError("The negative binomial has no dispersion for an F test. Use lr_test.")
    if fit.family.dispersion is not None:
        warn(
            f"The {fit.family.name} family fixes the dispersion, so this F test is only the "
            "likelihood-ratio test again. To allow for overdispersion, refit with a quasi family."
        )


def dispersion_for_tests(fit: Estimates) -> float:
    """The dispersion, or NaN where dividing by it would only magnify rounding error."""
    if fits_exactly(fit):
        warn("The model fits exactly, which leaves no dispersion to test against. Drop a term.")
        return np.nan
    return fit.dispersion


def wald_statistic(gap: Array, root: Array) -> float:
    """gap' (root root')^-1 gap, without forming the product."""
    if not np.isfinite(root).all():
        return np.nan
    if not independent_columns(root.T).all():
        raise GLMError("The covariance is singular for these constraints. Test fewer of them.")
    return float(np.sum(np.linalg.solve(np.linalg.qr(root.T).R.T, gap) ** 2))


def score_statistic(point: Point, X: Array) -> float:
    """U' I^-1 U for the columns X: the part of the Pearson residuals that they would explain."""
    root_W = np.sqrt(point.working_weights())
    Q = np.linalg.qr(X * root_W[:, None]).Q
    return float(np.sum((Q.T @ (root_W * point.working_residuals())) ** 2))


def _require_variance(matrix: Array, root: Array, model_root: Array) -> None:
    """A sandwich's zero is rounding error, which only the model's own variance shows as small."""
    if not (np.isfinite(root).all() and np.isfinite(model_root).all()):
        return
    R = np.linalg.qr((matrix @ model_root).T).R
    ratios = np.linalg.svd(np.linalg.solve(R.T, matrix @ root), compute_uv=False)
    largest = np.max(np.linalg.norm(root, axis=1) / np.linalg.norm(model_root, axis=1), initial=1)
    if np.sum(ratios > 1e-6 * largest) < len(matrix):
        raise GLMError(
            "The covariance is singular for these constraints: it gives some combination of them "
            "no variance. A sandwich does so if there are too few clusters, or a term rests on one "
            "cluster or row alone. Test fewer constraints, or merge or drop such a term."
        )


def _scaled_fall(small: Estimates, large: Estimates) -> float:
    return max(small.deviance - large.deviance, 0) / dispersion_for_tests(large)
