"""Exact detection of separation: directions in which the likelihood rises for ever.

A response on the edge of its range (a count of 0; a proportion of 0 or 1) is fitted better
and better as its eta runs off to infinity. If some direction d moves such rows the right
way and moves no other row at all, the likelihood has no maximum. The conditions on d are
linear, so linear programming decides whether there is one.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import null_space

from glmcourse.arrays import Array
from glmcourse.fitting.conditioning import orthonormal
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solution import Solution

_ZERO = 1e-8


@dataclass(frozen=True)
class Escape:
    """For each column of X, whether its coefficient can run to minus or to plus infinity."""

    down: Array
    up: Array

    def any(self) -> bool:
        return bool(self.down.any() or self.up.any())


def is_separated(problem: Problem) -> bool:
    """Whether there is such a direction. X must have no aliased columns."""
    return _has_direction(_conditions(problem)[0])


def find_escape(solution: Solution) -> Escape:
    """Which coefficients such directions move, and which way."""
    cone, to_beta = _conditions(replace(solution.problem, X=solution.X))
    down, up = np.zeros((2, len(solution.beta)))
    if _has_direction(cone):
        for j, coefficient in enumerate(_unit_rows(to_beta)):
            down[j] = _can_rise(-coefficient, cone, measure=-coefficient)
            up[j] = _can_rise(coefficient, cone, measure=coefficient)
    return Escape(solution.spread(down, 0) == 1, solution.spread(up, 0) == 1)


def _conditions(problem: Problem) -> tuple[Array, Array]:
    """The directions are those with cone @ d >= 0. They move beta in the sense of to_beta @ d."""
    p = problem.X.shape[1]
    wish = np.zeros(len(problem.y))  # the way in which each row's eta would like to run
    for end in problem.family.mean_range:
        with np.errstate(all="ignore"):
            eta = problem.link.eta(np.array([end], dtype=float))[0]
        if np.isinf(eta):
            wish[problem.y == end] = np.sign(eta)
    if not (wish.any() and p):
        return np.zeros((0, 0)), np.zeros((p, 0))

    Q, basis = orthonormal(problem.X)
    held = Q[wish == 0]
    free = null_space(np.linalg.qr(held, mode="r"), _ZERO) if len(held) else np.eye(p)
    cone = _unit_rows(wish[wish != 0, None] * _unit_rows(Q[wish != 0]) @ free)
    return cone, _unit_rows(basis, 0) @ free


def _has_direction(cone: Array) -> bool:
    return bool(cone.any()) and _can_rise(cone.mean(axis=0), cone, measure=cone)


def _unit_rows(matrix: Array, negligible: float = _ZERO**1.5) -> Array:
    lengths = np.linalg.norm(matrix, axis=1, keepdims=True)
    return np.divide(matrix, lengths, out=np.zeros_like(matrix), where=lengths > negligible)


def _can_rise(goal: Array, cone: Array, measure: Array) -> bool:
    """Maximise goal @ d where cone @ d >= 0, and say whether any of measure @ d is positive."""
    from scipy.optimize import linprog

    if not goal.any():
        return False
    # Few rows bind, so begin with a few and add those that the answer violates.
    rows = np.arange(min(len(cone), 200))
    while True:
        best = linprog(
            -goal / np.linalg.norm(goal),
            A_ub=-cone[rows],
            b_ub=np.zeros(len(rows)),
            bounds=(-1, 1),
            options={"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10},
        )
        if not best.success:
            return False
        margins = cone @ best.x
        worst = np.argsort(margins)[:200]
        violated = np.setdiff1d(worst[margins[worst] < -1e-10], rows)
        if not violated.size:
            return bool(np.max(measure @ best.x) > _ZERO)
        rows = np.append(rows, violated)
