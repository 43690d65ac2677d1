"""Where the climb begins."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.fitting import conditioning
from glmcourse.fitting.problem import Point, Problem


def eta_limits(problem: Problem) -> tuple[float, float]:
    """The interval of eta whose means the family allows."""
    with np.errstate(all="ignore"):
        ends = problem.link.eta(np.array(problem.family.mean_range, dtype=float))
    if np.isnan(ends).any() or ends[0] == ends[1] or problem.family.mean_range[0] == -np.inf:
        return problem.link.eta_range
    return max(ends.min(), problem.link.eta_range[0]), min(ends.max(), problem.link.eta_range[1])


class Start:
    """A first guess that each mean is its own y, and what that guess tells about X.

    kept    which columns are not aliased
    root    the inverse of R, where R'R = X'WX for the kept columns
    basis   `root`, if X is so ill-conditioned that the loop should work on X @ basis
    noise   the fall in deviance that is mere rounding error
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._choose_inner_values()
        p = problem.X.shape[1]
        gram, self.noise, self.eta_size = np.zeros((p, p)), 0.0, 0.0
        for point in self._points():
            gram += point.information()
            size = np.abs(point.eta) + np.abs(point.mu / point.dmu_deta)
            self.eta_size = max(self.eta_size, size.max())
            size = size + np.abs(point.problem.offset)
            self.noise += point.working_weights() @ (1e-13 * size) ** 2

        weighted = (
            each.problem.X * np.sqrt(each.working_weights())[:, None] for each in self._points()
        )
        R = conditioning.triangle(gram, weighted)
        ill_conditioned = conditioning.condition(gram) > conditioning.WELL_CONDITIONED
        self.kept = conditioning.independent_columns(R) if ill_conditioned else np.ones(p, bool)
        if not self.kept.all():
            self.problem = replace(problem, X=problem.X[:, self.kept])
            R = np.linalg.qr(R[:, self.kept], mode="r")
        self.root = conditioning.invert(R)
        self.basis = self.root if ill_conditioned else None

    def candidates(self) -> Iterator[Array]:
        """Starting coefficients, best first: each is made only if the one before it failed."""
        yield self._regress(flat=False)
        yield self._regress(flat=True)
        inside = self._most_central()
        if inside is not None:
            yield inside

    def _choose_inner_values(self) -> None:
        """Choose stand-ins for responses at which the link or the variance breaks down."""
        y, (low, high) = self.problem.y, self.problem.family.mean_range
        mean = np.average(y, weights=self.problem.weights)
        choices = np.array([mean, np.abs(y).mean(), 0.5, low + 0.5, high - 0.5, (low + high) / 2])
        self.centre = choices[np.argmax(self._usable(choices))]
        above, below = (
            np.min(y, where=y > low, initial=np.inf),
            np.max(y, where=y < high, initial=-np.inf),
        )
        self.near_low = (low + min(self.centre, above)) / 2
        self.near_high = (high + max(self.centre, below)) / 2

    def _usable(self, mu: Array) -> Array:
        low, high = self.problem.family.mean_range
        point = Point(self.problem, self.problem.link.eta(mu))
        # Going there and back must return mu: the inverse of a square root is never negative.
        return (low < mu) & (mu < high) & point.in_range() & (point.mu * mu >= 0)

    def _points(self, basis: Array | None = None) -> Iterator[Point]:
        low, high = self.problem.family.mean_range
        for block in self.problem.blocks(basis):
            mu = np.where(block.y <= low, self.near_low, block.y)
            mu = np.where(block.y >= high, self.near_high, mu)
            point = Point(block, block.link.eta(mu))
            usable = point.in_range()
            yield (
                point
                if usable.all()
                else Point(block, block.link.eta(np.where(usable, mu, self.centre)))
            )

    def _regress(self, flat: bool) -> Array:
        """Weighted least squares of the working response, or of one constant eta, on X."""
        total = np.zeros(len(self.root))
        for point in self._points(self.basis):
            z = (
                self.problem.link.eta(self.centre)
                if flat
                else point.eta + point.working_residuals()
            )
            total += (point.working_weights() * (z - point.problem.offset)) @ point.problem.X
        return total if self.basis is not None else self.root @ (self.root.T @ total)

    def _most_central(self) -> Array | None:
        """Coefficients that keep every eta as far inside its limits as can be: a linear program."""
        from scipy.optimize import linprog

        low, high = eta_limits(self.problem)
        if np.isinf([low, high]).all() or not len(self.root):
            return None
        centre = self.problem.link.eta(self.centre)
        unit = min(centre - low, high - centre)
        Q, offset = self.problem.X @ self.root, self.problem.offset
        lengths = np.abs(Q).max(axis=0)
        sides = [(sign, end) for sign, end in [(-1, low), (1, high)] if np.isfinite(end)]
        best = linprog(  # the last unknown is the margin
            c=np.append(np.zeros(Q.shape[1]), -1),
            A_ub=np.vstack([np.c_[sign * Q / lengths, np.ones(len(Q))] for sign, _ in sides]),
            b_ub=np.concatenate([sign * (end - offset) / unit for sign, end in sides]),
            bounds=[(None, None)] * Q.shape[1] + [(0, 1)],
        )
        if not best.success:
            return None
        found = best.x[:-1] * unit / lengths
        return found if self.basis is not None else self.root @ found
