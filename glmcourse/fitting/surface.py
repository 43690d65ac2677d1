"""The log-likelihood as the loop sees it: a function of beta, summed over blocks of rows."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.linalg import lapack, solve_triangular

from glmcourse.arrays import Array
from glmcourse.fitting import conditioning
from glmcourse.fitting.problem import Point, Problem


class Survey(NamedTuple):
    deviance: float
    score: Array
    information: Array
    method: str  # "fisher" if the information is the expected, "newton" if the observed

    def step(self) -> Array | None:
        """information^-1 score, or None if the information is not positive definite."""
        if not len(self.score):
            return self.score
        _, step, failed = lapack.dposv(self.information, self.score)  # by Cholesky's method
        return None if failed or not np.isfinite(step).all() else step


@dataclass(frozen=True)
class Surface:
    """A problem made safe to climb. If there is a basis, each beta here is for X @ basis."""

    problem: Problem  # without its aliased columns
    kept: Array  # which of the original columns those are
    root: Array  # root @ root.T is the inverse of X'WX at the first guess
    basis: Array | None  # `root` again, if X is ill-conditioned
    noise: float  # the deviance of an exact fit, from rounding error alone
    eta_size: float  # what counts as a large change in eta

    def survey(self, beta: Array, method: str) -> Survey:
        """The deviance, score and information. Out of range, the deviance is infinite."""
        deviance, score, information = 0.0, np.zeros(len(beta)), np.zeros((len(beta), len(beta)))
        for point in self.points(beta):
            if not point.in_range().all():
                return Survey(np.inf, score, information, method)
            deviance += point.unit_deviances().sum()
            score += point.score()
            information += point.information(observed=method == "newton")
        usable = np.isfinite(deviance) and np.isfinite(information).all()
        return Survey(deviance if usable else np.inf, score, information, method)

    def rounding(self, deviance: float) -> float:
        """How far rounding error can move a deviance of this size."""
        return 1e-12 * abs(deviance) + np.sqrt(self.noise * abs(deviance)) + self.noise

    def is_flat(self, top: Survey) -> bool:
        """Whether the step from `top`, which gains nothing, would still move some eta."""
        step = top.step()
        return step is None or bool(np.abs(self.times(step)).max() > 1e-4 * self.eta_size)

    def points(self, beta: Array) -> Iterator[Point]:
        return (block.at(beta) for block in self.problem.blocks(self.basis))

    def times(self, beta: Array) -> Array:
        """X beta."""
        if self.basis is None:
            return self.problem.X @ beta
        return np.concatenate([block.X @ beta for block in self.problem.blocks(self.basis)])

    def inward(self, beta: Array) -> Array:
        """From a coefficient for each original column to the surface's own."""
        beta = beta[self.kept]
        if self.basis is None or not len(beta):
            return beta
        return solve_triangular(self.basis, beta, check_finite=False)

    def outward(self, values: Array) -> Array:
        """From the surface's own coefficients to those of the kept columns."""
        return values if self.basis is None else self.basis @ values

    def covariance_root(self, beta: Array, information: Array) -> Array:
        """A square root of the inverse of X'WX, given the expected information at `beta`."""
        R = conditioning.triangle(information, _weighted(self.points(beta)))
        return self.outward(conditioning.invert(R))


def prepare(problem: Problem, guess: Callable[[], Iterator[Point]]) -> Surface:
    """Look at X'WX for a guess at the means. Drop aliased columns; change basis if need be."""
    p = problem.X.shape[1]
    gram, noise, eta_size = np.zeros((p, p)), 0.0, 0.0
    for point in guess():
        gram += point.information()
        size = np.abs(point.eta) + np.abs(point.mu / point.dmu_deta) + np.abs(point.problem.offset)
        noise += float(point.working_weights() @ (1e-13 * size) ** 2)
        eta_size = max(eta_size, size.max())

    R = conditioning.triangle(gram, _weighted(guess()))
    if conditioning.condition(gram) <= conditioning.WELL_CONDITIONED:
        return Surface(problem, np.ones(p, bool), conditioning.invert(R), None, noise, eta_size)
    kept = conditioning.independent_columns(R)
    if not kept.all():  # very uneven weights can make a column seem aliased: ask X itself
        rows = (block.X for block in problem.blocks())
        kept = conditioning.independent_columns(
            conditioning.triangle(problem.X.T @ problem.X, rows)
        )
        problem = replace(problem, X=problem.X[:, kept])
        R = np.asarray(np.linalg.qr(R[:, kept], mode="r"))
    root = conditioning.invert(R)
    return Surface(problem, kept, root, root, noise, eta_size)


def _weighted(points: Iterator[Point]) -> Iterator[Array]:
    return (point.weighted_X() for point in points)
