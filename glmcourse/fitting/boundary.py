"""A maximum on the edge of the range, such as a probability of 1 under the log link.

Step halving alone gets stuck against such an edge, short of the maximum. But moving the
responses that are on the edge a little inwards moves the maximum inside too. Shrinking that
nudge then leads to the true maximum, by way of valid means only.
"""

from dataclasses import replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.fitting.loop import Climb, Iteration, climb
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.start import central_mean
from glmcourse.fitting.surface import Surface

NUDGES = 10.0 ** -np.arange(1, 11)  # as shares of the way from the edge to the mean response


def reachable_edges(problem: Problem) -> list[float]:
    """The ends of the range that some response is on, and that a finite eta can reach."""
    ends = np.array(problem.family.mean_range, dtype=float)
    reachable = ends[np.isfinite(ends) & np.isfinite(problem.link.eta(ends))]
    return [end for end in reachable if np.any(problem.y == end)]


def touches_edge(surface: Surface, beta: Array) -> bool:
    """Whether some mean is on a reachable edge, as nearly as the smallest nudge allows."""
    problem = surface.problem
    edges = reachable_edges(problem)
    if not edges:
        return False
    mu, centre = problem.link.mu(surface.times(beta) + problem.offset), central_mean(problem)
    return any(np.any(np.abs(mu - edge) < 1e-7 * abs(centre - edge)) for edge in edges)


def approach_edge(surface: Surface, start: Iteration) -> Climb:
    """Climb again from `start`, for smaller and smaller nudges."""
    problem, history = surface.problem, [start]
    on_edge = np.isin(problem.y, reachable_edges(problem))
    inwards = np.where(on_edge, central_mean(problem) - problem.y, 0)
    weakest = np.min((problem.weights * np.abs(inwards))[on_edge])

    for nudge in NUDGES:
        nudged = replace(surface, problem=replace(problem, y=problem.y + nudge * inwards))
        run = climb(nudged, history[-1].beta, "newton", enough=1e-4 * nudge * weakest)
        for step in run.history[1:]:  # record the deviance of the real responses
            history.append(step._replace(deviance=surface.survey(step.beta, "fisher").deviance))
    return Climb(history, run.converged, run.last)
