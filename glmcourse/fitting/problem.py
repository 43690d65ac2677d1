"""A model as arrays, and its deviance, score and information at any linear predictor."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.families import Family
from glmcourse.links import Link

# Sums over rows are taken a block at a time. A block stays in the processor's cache,
# and no temporary array is as large as X.
BLOCK_ROWS = 8192


@dataclass(frozen=True)
class Problem:
    """g(mu) = X beta + offset, and Var(y) = dispersion * V(mu) / weights."""

    X: Array
    y: Array
    weights: Array
    offset: Array
    family: Family
    link: Link

    def at(self, beta: Array) -> "Point":
        return Point(self, self.X @ beta + self.offset)

    def take(self, rows: Array | slice) -> "Problem":
        """The same model for some of the rows."""
        X, y, weights, offset = self.X[rows], self.y[rows], self.weights[rows], self.offset[rows]
        return Problem(X, y, weights, offset, self.family, self.link)

    def blocks(self, basis: Array | None = None) -> Iterator["Problem"]:
        """The rows, a block at a time, with X @ basis in place of X if a basis is given."""
        for first in range(0, len(self.y), BLOCK_ROWS):
            block = self.take(slice(first, first + BLOCK_ROWS))
            yield block if basis is None else replace(block, X=block.X @ basis)


class Point:
    """Every row of a problem at one value of eta. All of it is for a dispersion of 1."""

    def __init__(self, problem: Problem, eta: Array) -> None:
        self.problem = problem
        self.eta = eta
        self.mu = problem.link.mu(eta)
        self.dmu_deta = problem.link.dmu_deta(eta)
        self.variance = problem.family.variance(self.mu)

    def in_range(self) -> Array:
        """Which rows have a mean that the family allows."""
        low, high = self.problem.family.mean_range
        low_eta, high_eta = self.problem.link.eta_range
        return (low < self.mu) & (self.mu < high) & (low_eta < self.eta) & (self.eta < high_eta)

    def unit_deviances(self) -> Array:
        """Each row's share of the deviance, w d(y, mu)."""
        return self.problem.weights * self.problem.family.unit_deviance(self.problem.y, self.mu)

    def pearson_residuals(self) -> Array:
        """(y - mu) / sqrt(V(mu) / w)."""
        return (self.problem.y - self.mu) * np.sqrt(self.problem.weights / self.variance)

    def working_residuals(self) -> Array:
        """y - mu, carried to the scale of eta. The working response is z = eta + this."""
        return (self.problem.y - self.mu) / self.dmu_deta

    def working_weights(self) -> Array:
        """W = w (dmu/deta)^2 / V(mu). The expected information is X' W X."""
        return self.problem.weights * self.dmu_deta * (self.dmu_deta / self.variance)

    def observed_weights(self) -> Array:
        """The weights of the observed information: W, less a term whose expectation is zero."""
        problem = self.problem
        # The derivative of (dmu/deta) / V(mu) in eta, which is zero for a canonical link.
        bend = problem.link.curvature(self.eta) / self.variance
        bend = bend - (self.dmu_deta / self.variance) ** 2 * problem.family.dvariance_dmu(self.mu)
        return self.working_weights() - problem.weights * (problem.y - self.mu) * bend

    def row_scores(self) -> Array:
        """The derivative of each row's log-likelihood in eta: w (y - mu) (dmu/deta) / V(mu)."""
        return self.problem.weights * (self.problem.y - self.mu) * (self.dmu_deta / self.variance)

    def score(self) -> Array:
        """The gradient of the log-likelihood in beta."""
        return self.row_scores() @ self.problem.X

    def information(self, observed: bool = False) -> Array:
        """Minus the Hessian of the log-likelihood in beta, or its expectation."""
        X = self.problem.X
        W = self.observed_weights() if observed else self.working_weights()
        return (X.T * W) @ X
