"""The Tweedie power by profile likelihood: for each power, the best beta and dispersion."""

from dataclasses import replace

import numpy as np

from glmcourse import families, tweedie
from glmcourse.arrays import Array, is_whole
from glmcourse.errors import GLMError
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.solve import solve

LIMITS = (1.01, 1.99)  # at 1 the distribution is a scaled Poisson, and at 2 a gamma


def is_coarse(y: Array) -> bool:
    """Whether y is whole multiples of one unit, and mostly ten or fewer of them.

    Near a power of 1 the density is a comb, whose first ten teeth or so are sharp. They can be
    laid on such values, so the likelihood has a peak there that says nothing of the variance.

    >>> is_coarse(np.array([0, 0.5, 1, 4])), is_coarse(np.array([0.0, 120, 121, 400]))
    (True, False)
    """
    gaps = np.diff(np.unique(np.append(y, 0)))
    units = y[y > 0] / gaps[gaps > 1e-9 * y.max()].min()
    return bool(np.median(units) < 10.5 and is_whole(units).all())


def solve_with_power(
    problem: Problem, start: Array | None = None, method: str = "fisher"
) -> Solution:
    """Maximise the likelihood in beta, the dispersion and the power together."""
    from scipy.optimize import minimize_scalar

    def fit(power: float, start: Array | None, method: str) -> Solution:
        return solve(replace(problem, family=families.tweedie(float(power))), start, method)

    middle = fit(1.5, start, method)
    y, mu = problem.y, middle.point.mu
    if not y.any() or abs(y - mu).max() <= 1e-7 * y.max():
        raise GLMError(
            "The model fits every row exactly, which leaves nothing to estimate the Tweedie power "
            "from. Drop a term, or give the power, as in gc.families.tweedie(1.5)."
        )
    tried = {1.5: middle}

    def nearest(power: float) -> Array | None:
        known = tried[min(tried, key=lambda each: abs(each - power))]
        return known.spread(known.beta, 0) if known.converged else None

    def loss(power: float) -> float:
        tried[power] = found = fit(power, nearest(power), "newton")
        return -tweedie.best_dispersion(power, y, found.point.mu, problem.weights)[1]

    power = minimize_scalar(loss, bounds=LIMITS, method="bounded", options={"xatol": 1e-5}).x
    power = next((limit for limit in LIMITS if abs(power - limit) < 1e-4), float(power))
    found = tried[power] if power in tried else fit(power, nearest(power), "newton")
    history = middle.history + found.history[-1:]  # the first climb, and where the search ended
    return replace(found, history=history, restarted=middle.restarted, power_is_estimated=True)
