"""A good start for very many rows, from a fit to a sample of them.

Most of the time of an iteration goes into X'WX, and a sample estimates that well. So a few
steps that use the sample's information, and only the score of all the rows, come so close
that the loop itself is needed for just one or two passes.
"""

from dataclasses import replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.fitting.boundary import reachable_edges
from glmcourse.fitting.loop import Climb, Iteration, climb
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.start import first_guess, starts
from glmcourse.fitting.surface import Surface, Survey, prepare

SHARE = 1 / 20
MAX_CHEAP_STEPS = 6


def climb_after_pilot(problem: Problem, method: str) -> tuple[Surface, Climb] | None:
    """The surface and a climb to its top, or None if anything is amiss."""
    sample = problem.take(np.flatnonzero(np.random.default_rng(0).random(len(problem.y)) < SHARE))
    small = prepare(sample, lambda: first_guess(sample))
    if not small.kept.all() or reachable_edges(problem):
        return None
    pilot = climb(small, next(starts(small)), method)
    if not pilot.converged or small.is_flat(pilot.last):
        return None

    surface = replace(small, problem=problem, noise=small.noise / SHARE)
    invisible = 1e-14 * pilot.last.deviance / SHARE  # a fall too small to show in the deviance
    beta = _cheap_steps(surface, pilot.history[-1].beta, pilot.last, invisible)
    run = climb(surface, beta, method, enough=invisible)
    step = run.last.step()
    if step is None or not run.converged:
        return None
    # The last step is too small to need another pass over the rows.
    last = Iteration(run.history[-1].beta + step, run.last.deviance, 0, run.last.method)
    return surface, run._replace(history=[*run.history, last])


def _cheap_steps(surface: Surface, beta: Array, pilot: Survey, enough: float) -> Array:
    """Step for as long as each step promises far less than the one before it."""
    inverse = SHARE * np.linalg.inv(pilot.information)
    before, promised_before = beta, np.inf
    for _ in range(MAX_CHEAP_STEPS):
        score = np.sum([point.score() for point in surface.points(beta)], axis=0)
        promised = score @ inverse @ score
        if not promised < promised_before / 10:
            return beta if promised < promised_before else before
        before, beta = beta, beta + inverse @ score
        if promised_before < np.inf and 3 * promised**2 < enough * promised_before:
            break  # at this rate, the next step would promise too little
        promised_before = promised
    return beta
