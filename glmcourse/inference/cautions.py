"""What a reader of a fit must be told: the warnings of `glm`, repeated in its summary."""

import numpy as np

from glmcourse.errors import listing
from glmcourse.estimates import Estimates
from glmcourse.fitted import Fitted
from glmcourse.fitting import power


def fits_exactly(fit: Estimates) -> bool:
    """Whether the dispersion is to be estimated, but only rounding error is left to go by."""
    if fit.family.dispersion is not None:
        return False
    y, mu = fit._problem.y, fit._solution.point.mu
    return fit.df_resid == 0 or bool(np.abs(y - mu).max() <= 1e-13 * np.abs(y).max())


def aliasing(fit: Fitted) -> list[str]:
    if fit._kept.all():
        return []
    return [
        f"No estimate for {listing(fit._names[~fit._kept])}: aliased, as a linear combination "
        "of earlier columns. Drop it from the model."
    ]


def cautions(fit: Estimates) -> list[str]:
    solution, y, notes = fit._solution, fit._problem.y, aliasing(fit)
    if fit._infinite:
        notes.append(
            f"Separation: there is no finite estimate for {listing(fit._infinite)}. "
            "The values shown are only where the fitting stopped, and their Wald tests mean "
            "nothing. Use lr_test and profile intervals, or merge or drop the term."
        )
    elif not solution.converged:
        notes.append(
            f"The fit did not converge in {len(solution.history) - 1} iterations, so its "
            "estimates are not to be trusted. Look at `.history`; try another link or `start`."
        )
    elif solution.restarted:
        notes.append("The fit did not converge from `start`, so it began again from its own start.")
    if solution.boundary:
        notes.append(
            f"The maximum is on the boundary: some fitted means are at the edge of the "
            f"{fit.family.name} range, where standard errors and Wald tests do not hold. "
            f"Consider another link than {fit.link.name}."
        )
    if fit.theta == np.inf and fit.theta_se is not None:
        notes.append(
            "theta runs to infinity: the counts are not overdispersed, so this is the Poisson "
            "fit. Use the poisson family."
        )
    if solution.power_is_estimated and fit.power in power.LIMITS:
        limit, family = (1, "quasipoisson") if fit.power == power.LIMITS[0] else (2, "gamma")
        cause = "the response may be counts, or rounded" if limit == 1 else "there may be no zeros"
        notes.append(
            f"The power runs to its boundary at {limit}, and was stopped at {fit.power}: {cause}. "
            f"Consider the {family} family, or give the power, as in gc.families.tweedie(1.5)."
        )
    elif solution.power_is_estimated and any(map(power.is_coarse, [y, y * fit._problem.weights])):
        notes.append(
            "The response is counts, or is coarsely rounded, but the Tweedie likelihood is for "
            f"continuous amounts. It has no bound as the power nears 1, so {fit.power:.3g} is only "
            "a local peak. Use the negative_binomial or quasipoisson family, or give the power."
        )
    if fit.df_resid == 0 and fit.family.dispersion is None:
        notes.append(
            "No degrees of freedom are left to estimate the dispersion, so there are no standard "
            "errors. Drop a term."
        )
    return notes
