"""Whether two models may be compared."""

import numpy as np

from glmcourse.arrays import Array
from glmcourse.errors import GLMError, listing, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.fitting.conditioning import orthonormal


def require_same_rows(a: Estimates, b: Estimates) -> None:
    require_fit(a, b)
    if a.nobs != b.nobs or not a._sample.index.equals(b._sample.index):
        cause = " Missing values drop rows from one model only: call dropna() first."
        raise GLMError(
            f"The models were fitted to different rows ({a.nobs:,} and {b.nobs:,} of them). Fit "
            f"both to the same data frame.{cause if a.n_dropped != b.n_dropped else ''}"
        )
    if not np.allclose(a.y, b.y, rtol=1e-12, atol=0):
        raise GLMError(
            f"The models have different responses ({a.y.name!r} and {b.y.name!r}). To compare "
            "a model for log(y) with one for y, fit y with the lognormal family."
        )
    if not np.allclose(a.weights, b.weights, rtol=1e-12, atol=0):
        raise GLMError("The models have different weights. Give both the same.")


def on_boundary(small: Estimates, large: Estimates) -> bool:
    """Whether this is Poisson against a negative binomial whose theta was estimated."""
    return small.family.name == "poisson" and large.theta_se is not None


def require_nested(small: Estimates, large: Estimates, allow_boundary: bool = False) -> int:
    """Refuse unless `small` is a special case of `large`; return how many coefficients it lacks."""
    require_same_rows(small, large)
    boundary = allow_boundary and on_boundary(small, large)
    kinds = [_kind(fit) for fit in (small, large)]
    if small.link.name != large.link.name or (kinds[0] != kinds[1] and not boundary):
        remedy = "Compare them with compare()."
        if on_boundary(small, large) or on_boundary(large, small):
            remedy = "Use lr_test(poisson, negative_binomial), with the same link."
        raise GLMError(
            f"The models are not nested: one is {kinds[0]}, the other {kinds[1]}. {remedy}"
        )

    lacking = _outside(small, large)
    if lacking:
        if not _outside(large, small):
            raise GLMError("The larger model was given first. Give the smaller one first.")
        raise GLMError(
            f"The models are not nested: the second cannot reproduce {listing(lacking)} of the "
            "first. Add that to the second, or use compare() for their AIC."
        )
    df = small.df_resid - large.df_resid
    if df == 0 and not boundary:
        raise GLMError("The two models are the same, so there is nothing to test. Drop a term.")
    for fit in (small, large):
        if not fit.converged and not fit._escape.any():
            warn("One of the models did not converge, so this test is not to be trusted.")
    return df


def _kind(fit: Estimates) -> str:
    fixed = f" (theta {fit.theta})" if fit.theta is not None and fit.theta_se is None else ""
    return f"{fit.family.name}{fixed} with the {fit.link.name} link"


def _outside(small: Estimates, large: Estimates) -> list[str]:
    """The columns of `small`, and its offset, that the columns of `large` cannot make."""
    Q = np.linalg.qr(orthonormal(large._solution.X)[0]).Q
    offsets = small._problem.offset, large._problem.offset
    columns: Array = np.column_stack([small._problem.X, offsets[0] - offsets[1]])
    sizes = np.linalg.norm(np.column_stack([small._problem.X, np.abs(offsets).sum(axis=0)]), axis=0)
    left = np.linalg.norm(columns - Q @ (Q.T @ columns), axis=0)
    # Measure against the spread too: a timestamp is very nearly a constant.
    spread = np.linalg.norm(columns - columns.mean(axis=0), axis=0)
    outside = left > 1e-6 * spread + 1e-11 * sizes
    names = [*small._sample.names, "the offset"]
    return [name for name, out in zip(names, outside, strict=True) if out]
