"""Profile likelihood: hold one coefficient at a value, and refit all the others."""

from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.arrays import as_floats
from glmcourse.errors import GLMError, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.fitting.separation import find_escape
from glmcourse.fitting.solve import NoValidMeans, solve
from glmcourse.inference.cautions import fits_exactly
from glmcourse.inference.combinations import position_of


def profile(fit: Estimates, name: str, values: Any = None) -> pd.DataFrame:
    """The profile of one coefficient, at `values` or else across its 99.9% interval.

    `statistic` is the likelihood-ratio statistic for that value. `signed_root` is its square
    root, negative below the estimate: a straight line wherever the Wald interval is exact.

    >>> import glmcourse as gc
    >>> m = gc.glm("breaks ~ wool", gc.load("warpbreaks"), "poisson")
    >>> profile(m, "wool[B]", [0.0]).round(3)
       value  deviance  statistic  signed_root
    0    0.0   297.372     16.039        4.005
    """
    require_fit(fit)
    curve = Profile(fit, position_of(fit, name))
    if curve.exact:
        raise GLMError("The model fits exactly, so there is no dispersion to go by. Drop a term.")
    if values is None:
        low, high = (curve.limit(side, 3.29) for side in (-1, 1))
        reach = 10 * float(curve.stride)
        if np.isinf([low, high]).all():
            low, high = -reach, reach
        low = high - reach if np.isinf(low) else low
        values = np.linspace(low, low + reach if np.isinf(high) else high, 61)
    grid = np.ravel(as_floats(values, "`values`"))
    if not grid.size or not np.isfinite(grid).all():
        raise GLMError("`values` must be finite numbers. Give some, or leave it out.")
    table = pd.DataFrame({"value": grid, "deviance": [curve.deviance(each) for each in grid]})
    table["statistic"] = (table["deviance"] - fit.deviance).clip(lower=0) / fit.dispersion
    return table.assign(signed_root=np.sign(grid - curve.estimate) * np.sqrt(table["statistic"]))


class Profile:
    """The profile deviance of the kept coefficient at position `j`."""

    def __init__(self, fit: Estimates, j: int) -> None:
        self.fit, solution = fit, fit._solution
        self.column = solution.X[:, j]
        self.others = replace(fit._problem, X=np.delete(solution.X, j, axis=1))
        self.estimate, self.stride = solution.beta[j], np.linalg.norm(fit._root[j])
        self.name = fit._sample.names[np.flatnonzero(solution.kept)[j]]
        self.doubted, self.exact = False, fits_exactly(fit)
        self.open = {-1: False, 1: False}  # the sides on which the deviance never rises
        if not solution.converged:
            escape = fit._escape
            if not escape.any():
                raise GLMError(
                    "The fit did not converge, so there is no maximum to profile from. "
                    "Try another link or `start`."
                )
            self.open = {-1: escape.down[solution.kept][j], 1: escape.up[solution.kept][j]}
        if any(self.open.values()):  # the estimate and its standard error mean nothing
            self.stride = 1 / (np.std(self.column) or np.abs(self.column).max())
        # Near the estimate, the other coefficients move in step with this one.
        self.rest = np.delete(solution.beta, j)
        covariances = solution.root @ solution.root[j]
        self.trend = np.delete(covariances / covariances[j], j)

    def deviance(self, value: float) -> float:
        """The least deviance with the coefficient at `value`: its column becomes an offset."""
        problem = replace(self.others, offset=self.others.offset + value * self.column)
        start = self.rest + self.trend * (value - self.estimate) if self.fit.converged else None
        try:
            solution = solve(problem, start)
        except NoValidMeans:
            return np.inf
        if self.fit.converged and not (solution.converged or solution.drifting or self.doubted):
            self.doubted = not find_escape(solution).any()
        return solution.deviance

    def limit(self, side: int, z: float) -> float:
        """Where the root of the likelihood-ratio statistic reaches z, on side -1 or +1."""
        from scipy.optimize import brentq

        if self.open[side]:
            return side * np.inf
        if self.exact:  # no dispersion to go by
            return np.nan

        @cache  # brentq asks again for the ends of its bracket
        def excess(value: float) -> float:
            if value == self.estimate:
                return -z
            statistic = max(self.deviance(value) - self.fit.deviance, 0) / self.fit.dispersion
            return min(np.sqrt(statistic) - z, 1e3)

        # Stride out until the sign changes. With no finite estimate to set out from, start
        # at 0, which may lie on either side of the limit.
        near, inside = self.estimate, True
        if self.open[-side]:
            near, inside = 0.0, excess(0.0) < 0
        stride = 1.1 * z * self.stride * (side if inside else -side)
        for _ in range(40):
            far = near + stride
            if (excess(far) < 0) != inside:
                root = float(brentq(excess, near, far, xtol=1e-10 * abs(stride)))
                if self.doubted:
                    warn(f"Some refits did not converge: the limit for {self.name!r} is rough.")
                return root
            near, stride = far, 2 * stride
        return side * np.inf
