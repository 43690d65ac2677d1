"""A whole fit of a problem: start, climb, and say how the climb ended."""

from dataclasses import dataclass, replace
from itertools import chain

import numpy as np
from scipy.linalg import solve_triangular

from glmcourse.arrays import Array
from glmcourse.errors import GLMError
from glmcourse.fitting import conditioning
from glmcourse.fitting.loop import Climb, Iteration, climb
from glmcourse.fitting.problem import Point, Problem
from glmcourse.fitting.start import Start


class NoValidMeans(GLMError):
    """No coefficients keep every mean inside the family's range."""


@dataclass(frozen=True)
class Solution:
    """The outcome of a fit. `beta`, `root` and `history` cover the kept columns only."""

    problem: Problem
    kept: Array
    beta: Array
    eta: Array
    deviance: float
    root: Array  # root @ root.T is the inverse of X'WX
    history: list[Iteration]
    converged: bool
    drifting: bool  # the deviance has settled, but the coefficients have not
    boundary: bool  # some mean is on the edge of the family's range
    restarted: bool  # the start that was given led nowhere
    theta_se: float | None = None  # only when theta was estimated

    @property
    def point(self) -> Point:
        return Point(self.problem, self.eta)

    @property
    def X(self) -> Array:
        """The design without its aliased columns."""
        return self.problem.X if self.kept.all() else self.problem.X[:, self.kept]

    def spread(self, values: Array, fill: float = np.nan) -> Array:
        """Widen the last axis from the kept columns to all of them."""
        wide = np.full((*values.shape[:-1], len(self.kept)), fill)
        wide[..., self.kept] = values
        return wide


@np.errstate(all="ignore")  # a trial step may overflow; the loop then halves it
def solve(problem: Problem, start: Array | None = None, method: str = "fisher") -> Solution:
    """Maximise the likelihood. `start` has a value for every column, aliased or not."""
    setup = Start(problem)
    basis = setup.basis
    given = [] if start is None else [start[setup.kept]]
    if given and basis is not None:
        given = [solve_triangular(basis, given[0])]

    tries: list[_Outcome] = []
    for beta in chain(given, setup.candidates()):
        tries.append(_Outcome(setup, beta, method))
        if tries[-1].finished():
            break
    best = tries[-1] if tries[-1].finished() else min(tries, key=lambda each: each.deviance)
    if not np.isfinite(best.deviance):
        raise NoValidMeans(
            f"No coefficients were found that keep every mean in the range of the "
            f"{problem.family.name} family under the {problem.link.name} link. "
            "Use the family's default link, add an intercept, or give `start`."
        )

    history = best.run.history
    if basis is not None:
        history = [each._replace(beta=basis @ each.beta) for each in history]
    return Solution(
        problem,
        kept=setup.kept,
        beta=history[-1].beta,
        eta=best.eta,
        deviance=max(best.deviance, 0.0),
        root=best.root(),
        history=history,
        converged=best.run.converged and not best.drifting,
        drifting=best.drifting,
        boundary=best.boundary,
        restarted=bool(given) and best is not tries[0],
    )


class _Outcome:
    """One climb from one start."""

    def __init__(self, setup: Start, beta: Array, method: str) -> None:
        self.setup, problem = setup, setup.problem
        self.run = climb(problem, beta, method, setup.basis, setup.noise)
        self.deviance = self.run.history[-1].deviance
        self.boundary = self.drifting = False
        if not np.isfinite(self.deviance):
            return
        self.eta = self._times(self.run.history[-1].beta) + problem.offset

        edges = _reachable_edges(problem)
        if edges and (not self.run.converged or self._touches(edges)):
            self.run = self._approach(edges)
            self.eta = self._times(self.run.history[-1].beta) + problem.offset
            self.deviance = float(Point(problem, self.eta).unit_deviances().sum())
            self.boundary = self._touches(edges)

        if self.run.converged:
            size = setup.eta_size + np.abs(self.eta).max()
            self.drifting = bool(np.abs(self._times(self.run.next_step)).max() > 1e-4 * size)

    def finished(self) -> bool:
        return self.run.converged and not self.drifting

    def root(self) -> Array:
        """A square root of the inverse of the expected information, at the estimate."""
        problem, basis, beta = self.setup.problem, self.setup.basis, self.run.history[-1].beta
        gram = self.run.expected_information
        if gram is None:
            gram = np.sum([block.at(beta).information() for block in problem.blocks(basis)], axis=0)
        weighted = (
            block.X * np.sqrt(block.at(beta).working_weights())[:, None]
            for block in problem.blocks(basis)
        )
        root = conditioning.invert(conditioning.triangle(gram, weighted))
        return root if basis is None else basis @ root

    def _times(self, beta: Array) -> Array:
        blocks = self.setup.problem.blocks(self.setup.basis)
        return np.concatenate([block.X @ beta for block in blocks])

    def _touches(self, edges: list[float]) -> bool:
        mu = self.setup.problem.link.mu(self.eta)
        return any(
            np.any(np.abs(mu - edge) < 1e-7 * abs(self.setup.centre - edge)) for edge in edges
        )

    def _approach(self, edges: list[float]) -> Climb:
        """Find a maximum that may lie on the edge of the range, where halving alone gets stuck.

        Moving the responses that are on an edge a little inwards moves the maximum inside
        too. Shrinking that nudge then leads to the true maximum, by way of valid means only.
        """
        setup, run = self.setup, self.run
        problem, on_edge = setup.problem, np.isin(setup.problem.y, edges)
        history = run.history[:1]
        for nudge in 10.0 ** -np.arange(1, 11):
            y = np.where(on_edge, problem.y + nudge * (setup.centre - problem.y), problem.y)
            run = climb(replace(problem, y=y), history[-1].beta, "newton", setup.basis, setup.noise)
            history = history + run.history[1:]
        return Climb(history, run.converged, run.next_step, None)


def _reachable_edges(problem: Problem) -> list[float]:
    """The ends of the range that some response is on, and that a finite eta can reach."""
    ends = np.array(problem.family.mean_range, dtype=float)
    reachable = ends[np.isfinite(ends) & np.isfinite(problem.link.eta(ends))]
    return [end for end in reachable if np.any(problem.y == end)]
