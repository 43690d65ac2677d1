"""Where the climb begins: with the guess that each mean is its own y."""

from collections.abc import Iterator

import numpy as np

from glmcourse.arrays import Array
from glmcourse.fitting.problem import Point, Problem
from glmcourse.fitting.surface import Surface


def starts(surface: Surface) -> Iterator[Array]:
    """Starting coefficients, best first: each is made only if the one before it failed."""
    yield _regress(surface, constant=None)  # one step of IRLS from the guess
    eta = surface.problem.link.eta(np.array([central_mean(surface.problem)]))[0]
    yield _regress(surface, constant=eta)  # the same mean in every row
    inside = _farthest_from_the_limits(surface, eta)
    if inside is not None:
        yield inside


def first_guess(problem: Problem, basis: Array | None = None) -> Iterator[Point]:
    """mu = y, block by block, with a stand-in wherever y itself cannot be a mean."""
    y, (low, high) = problem.y, problem.family.mean_range
    centre = central_mean(problem)
    # A response on the edge of the range moves half-way to the nearest one inside.
    near_low = (low + np.min(y, where=y > low, initial=centre)) / 2
    near_high = (high + np.max(y, where=y < high, initial=centre)) / 2
    for block in problem.blocks(basis):
        mu = np.where(block.y <= low, near_low, np.where(block.y >= high, near_high, block.y))
        yield Point(block, block.link.eta(np.where(_can_be_means(block, mu), mu, centre)))


def central_mean(problem: Problem) -> float:
    """The mean of y or, where the family or the link cannot take that, some value they can."""
    y, (low, high) = problem.y, problem.family.mean_range
    mean = np.average(y, weights=problem.weights)
    choices = np.array([mean, np.abs(y).mean(), 0.5, low + 0.5, high - 0.5, (low + high) / 2])
    return choices[np.argmax(_can_be_means(problem, choices))]


def eta_limits(problem: Problem) -> tuple[float, float]:
    """The interval of eta whose means the family allows."""
    with np.errstate(all="ignore"):
        ends = problem.link.eta(np.array(problem.family.mean_range, dtype=float))
    if np.isnan(ends).any() or ends[0] == ends[1] or problem.family.mean_range[0] == -np.inf:
        return problem.link.eta_range
    return max(ends.min(), problem.link.eta_range[0]), min(ends.max(), problem.link.eta_range[1])


def _can_be_means(problem: Problem, mu: Array) -> Array:
    low, high = problem.family.mean_range
    point = Point(problem, problem.link.eta(mu))
    # Going there and back must return mu: the inverse of a square root is never negative.
    return (low < mu) & (mu < high) & point.in_range() & (point.mu * mu >= 0)


def _regress(surface: Surface, constant: float | None) -> Array:
    """Weighted least squares on X, of the working response or else of a constant eta."""
    p = len(surface.root)
    total, gram = np.zeros(p), np.zeros((p, p))  # X'Wz and X'WX
    for point in first_guess(surface.problem, surface.basis):
        z = point.eta + point.working_residuals() if constant is None else constant
        total += (point.working_weights() * (z - point.problem.offset)) @ point.problem.X
        if surface.basis is not None:
            gram += point.information()
    if surface.basis is None:
        return surface.root @ (surface.root.T @ total)
    return total + (total - gram @ total)  # X'WX = I + E, whose inverse is I - E for tiny E


def _farthest_from_the_limits(surface: Surface, centre: float) -> Array | None:
    """Coefficients that keep every eta inside its limits by a margin: a linear program."""
    from scipy.optimize import linprog

    problem, p = surface.problem, len(surface.root)
    low, high = eta_limits(problem)
    if np.isinf([low, high]).all() or not p:
        return None
    # The solver's tolerances are absolute, so everything is scaled to be near 1.
    unit = min(centre - low, high - centre)
    Q = problem.X @ surface.root
    lengths = np.abs(Q).max(axis=0)
    if not (np.isfinite(Q).all() and lengths.all() and unit > 0):
        return None
    sides = [(sign, end) for sign, end in [(-1, low), (1, high)] if np.isfinite(end)]
    best = linprog(  # the last unknown is the margin
        c=np.append(np.zeros(p), -1),
        A_ub=np.vstack([np.c_[sign * Q / lengths, np.ones(len(Q))] for sign, _ in sides]),
        b_ub=np.concatenate([sign * (end - problem.offset) / unit for sign, end in sides]),
        bounds=[(None, None)] * p + [(0, 1)],
    )
    if not best.success:
        return None
    found = best.x[:-1] * unit / lengths
    return found if surface.basis is not None else surface.root @ found
