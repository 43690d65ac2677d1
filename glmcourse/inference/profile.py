"""Profile likelihood: hold one coefficient at a value, and refit all the others."""

from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glmcourse.arrays import Array, as_floats
from glmcourse.errors import GLMError, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solve import NoValidMeans, solve
from glmcourse.inference.cautions import fits_exactly
from glmcourse.inference.combinations import position_of

STEEP = 10  # a rise in scaled deviance that is too much for one step
MAX_STEPS = 12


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


class Foothold(NamedTuple):
    """A refit at one value: the other coefficients, and how fast they move with that value."""

    value: float
    deviance: float
    rest: Array
    trend: Array

    def guess(self, value: float) -> Array:
        return self.rest + self.trend * (value - self.value)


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
            if not (escape.any() or solution.drifting):
                raise GLMError(
                    "The fit did not converge, so there is no maximum to profile from. "
                    "Try another link or `start`."
                )
            self.open = {-1: escape.down[solution.kept][j], 1: escape.up[solution.kept][j]}
            # A standard error may now mean nothing: move eta by about 1 at most.
            unit = 1 / (np.std(self.column) or np.abs(self.column).max())
            self.stride = unit if any(self.open.values()) else np.fmin(self.stride, unit)
        # Near the estimate, the other coefficients move in step with this one.
        covariances = solution.root @ solution.root[j]
        rest, trend = np.delete(solution.beta, j), np.delete(covariances / covariances[j], j)
        self.known = [Foothold(self.estimate, fit.deviance, rest, np.nan_to_num(trend))]

    @np.errstate(all="ignore")
    def deviance(self, value: float) -> float:
        """The least deviance with the coefficient at `value`.

        A refit can stall if it starts far from its answer. So where the likelihood falls
        steeply, walk to `value` from the nearest refit, by steps that each start well.
        """
        last = min(self.known, key=lambda each: abs(each.value - value))
        for _ in range(MAX_STEPS):
            steps = (last.value + (value - last.value) / 2**k for k in range(1, 8))
            hopeless = last.deviance > self.fit.deviance + 2 * STEEP * self.fit.dispersion
            if hopeless or not self._is_steep(last, value):
                break
            step = next((each for each in steps if not self._is_steep(last, each)), None)
            if step is None or not np.isfinite(self._refit(last, step)):
                break
            last = self.known[-1]
        return self._refit(last, value)

    def _held_at(self, value: float) -> Problem:
        """The model in which this coefficient's column has become an offset."""
        return replace(self.others, offset=self.others.offset + value * self.column)

    def _is_steep(self, last: Foothold, value: float) -> bool:
        point = self._held_at(value).at(last.guess(value))
        rise = point.unit_deviances().sum() - last.deviance
        return bool(point.in_range().all() and rise > STEEP * self.fit.dispersion)

    def _refit(self, last: Foothold, value: float) -> float:
        afresh = not self.fit.converged and self._is_steep(last, value)
        try:
            solution = solve(self._held_at(value), None if afresh else last.guess(value))
        except NoValidMeans:
            return np.inf
        if not (solution.converged or solution.drifting or solution.separated):
            self.doubted = True
        rest = solution.spread(solution.beta, 0.0)
        trend = last.trend if value == last.value else (rest - last.rest) / (value - last.value)
        self.known.append(Foothold(value, solution.deviance, rest, trend))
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
