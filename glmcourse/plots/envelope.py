"""The simulated envelope of a Q-Q plot: where the sorted residuals lie when the model is true."""

import warnings
from dataclasses import replace

import numpy as np

from glmcourse import families
from glmcourse.arrays import Array, Seed, is_whole
from glmcourse.errors import GLMWarning
from glmcourse.estimates import Estimates
from glmcourse.inference.residuals import leverage, residuals
from glmcourse.inference.simulation import replicate, simulate, theta_counts_repeats


def usual_count(rows: int) -> int:
    """Fewer simulations for more rows. The extremes of 39 still make a 95% envelope."""
    return 0 if rows > 100_000 else int(np.clip(200_000 // rows, 39, 199))


def obstacle(fit: Estimates) -> str | None:
    """Why responses cannot be simulated from this fit, if they cannot."""
    if fit.family.distribution is None:
        return "the family has no distribution"
    if theta_counts_repeats(fit):
        return "theta was estimated with weights"
    if not fit.converged:
        return "the fit did not converge"
    if families.is_binomial(fit.family) and not is_whole(fit._problem.weights).all():
        return "the trials are not whole"
    return None


def simulated_residuals(fit: Estimates, kind: str, count: int, seed: Seed) -> Array:
    """Simulate, refit, and sort the standardized residuals: a row for each refit that worked.

    Every row is standardized by the leverages of the original fit, as the real residuals are.
    """
    rng = np.random.default_rng(seed)
    responses = simulate(fit, count, rng)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GLMWarning)  # the legend says how many refits were used
        refits = replicate(fit, responses)
    free, betas = 1 - leverage(fit), np.nan_to_num(refits.coef.to_numpy())
    rows = []
    for i in np.flatnonzero(~refits.failed & (refits.dispersion > 0)):
        problem = replace(fit._problem, y=np.log(responses[i]) if fit._is_logged else responses[i])
        if fit.theta_se is not None:
            problem = replace(problem, family=families.negative_binomial(refits.theta[i]))
        eta = problem.X @ betas[i] + problem.offset
        refit = Estimates(fit._sample, replace(fit._solution, problem=problem, eta=eta))
        dispersion = 1 if kind == "quantile" else refits.dispersion[i]
        values = residuals(refit, kind, False, rng)[free > 0]
        rows.append(np.sort(values / np.sqrt(dispersion * free[free > 0])))
    return np.array(rows)
