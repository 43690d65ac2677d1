"""The negative binomial's theta by maximum likelihood, in turn with beta."""

from dataclasses import replace

import numpy as np
from scipy.special import digamma, polygamma

from glmcourse import families
from glmcourse.arrays import Array
from glmcourse.distributions import log_ratio
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.solve import solve

MAX_ROUNDS = 100


def theta_score(theta: float | Array, y: Array, mu: Array, weights: Array) -> Array:
    """The derivative of the log-likelihood in theta."""
    # digamma(y + theta) - digamma(theta) - log(1 + mu / theta) + (mu - y) / (mu + theta),
    # grouped so that the large terms cancel before they are rounded.
    gap = (y - mu) / (mu + theta)
    rows = _digamma_less_log(y + theta) - _digamma_less_log(theta) + log_ratio(y, mu, theta) - gap
    return np.sum(weights * rows, axis=-1)


def _digamma_less_log(x: float | Array) -> Array:
    return np.where(x < 1000, digamma(x) - np.log(x), -(6 + 1 / x - 0.1 / x**3) / (12 * x))


def theta_information(theta: float | Array, y: Array, mu: Array, weights: Array) -> Array:
    """Minus the second derivative of the log-likelihood in theta."""
    rows = polygamma(1, theta) - polygamma(1, y + theta) - mu / (theta * (mu + theta))
    return np.sum(weights * (rows + (mu - y) / (mu + theta) ** 2), axis=-1)


def best_theta(y: Array, mu: Array, weights: Array) -> float:
    """The theta of highest likelihood for these means: infinite without overdispersion."""
    from scipy.optimize import brentq

    def score(log_theta: float) -> float:
        return float(theta_score(np.exp(log_theta), y, mu, weights))

    # There can be more than one peak, so look at each. Past the top of the grid, the
    # variance is within a part in 10,000 of the Poisson's.
    grid = np.arange(np.log(1e-8), np.log(1e4 * max(mu.max(), 1)) + 2, 2.0)
    rising = np.array([score(each) > 0 for each in grid])
    falls = np.flatnonzero(rising[:-1] & ~rising[1:])
    peaks = [np.exp(brentq(score, grid[i], grid[i + 1], xtol=1e-13)) for i in falls]
    return float(max([np.inf, *peaks], key=lambda theta: _loglik(theta, y, mu, weights)))


def _loglik(theta: float, y: Array, mu: Array, weights: Array) -> float:
    density = families.negative_binomial(theta).log_density
    assert density is not None
    return float(density(y, mu, 1.0, weights).sum())


def solve_with_theta(
    problem: Problem, start: Array | None = None, method: str = "fisher"
) -> Solution:
    """Maximise the likelihood in beta and theta together."""
    # The means of a Poisson fit can chase a large count and hide the overdispersion, so start
    # far from it. But then make sure that the Poisson limit is not a higher peak.
    found = _alternate(_fit(problem, 1.0, start, method))
    theta, y, weights = found.problem.family.theta, problem.y, problem.weights
    assert theta is not None
    if np.isfinite(theta):
        limit = _fit(problem, np.inf, found.spread(found.beta, 0), "newton")
        if _loglik(np.inf, y, limit.point.mu, weights) > _loglik(theta, y, found.point.mu, weights):
            return _alternate(replace(limit, restarted=found.restarted))
    return found


def _fit(problem: Problem, theta: float, start: Array | None, method: str) -> Solution:
    return solve(replace(problem, family=families.negative_binomial(theta)), start, method)


def _alternate(solution: Solution) -> Solution:
    """Fit theta for the means, then beta for that theta, until neither moves."""
    problem, history, restarted = solution.problem, solution.history, solution.restarted
    y, weights, theta, settled = problem.y, problem.weights, problem.family.theta, False
    assert theta is not None
    for _ in range(MAX_ROUNDS):
        previous, theta = theta, best_theta(y, solution.point.mu, weights)
        # Each round starts near its maximum, where Newton-Raphson is much the quicker.
        solution = _fit(problem, theta, solution.spread(solution.beta, 0), "newton")
        history = history + solution.history[1:]
        # Judge theta by what it does to the variance, mu (1 + mu / theta).
        mean = solution.point.mu.mean()
        settled = abs(np.log1p(mean / theta) - np.log1p(mean / previous)) < 1e-9
        if settled:
            break

    history = [*history[:-1], history[-1]._replace(beta=solution.beta, deviance=solution.deviance)]
    theta_se = np.nan
    if np.isfinite(theta):
        information = theta_information(theta, y, solution.point.mu, weights)
        theta_se = float(information**-0.5) if information > 0 else np.nan
    converged = solution.converged and bool(settled)
    return replace(
        solution, history=history, converged=converged, restarted=restarted, theta_se=theta_se
    )
