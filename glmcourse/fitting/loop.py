"""Fisher scoring and Newton-Raphson, with step halving.

Both repeat  beta <- beta + information^-1 score.  Fisher scoring takes the expected
information and Newton-Raphson the observed. With a canonical link they are the same.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.linalg import LinAlgError, cho_factor, cho_solve

from glmcourse.arrays import Array
from glmcourse.fitting.problem import Problem

MAX_ITERATIONS = 100
MAX_HALVINGS = 60
TOLERANCE = 1e-18  # on the square of the next step, measured in standard errors
FISHER_PATIENCE = 25  # Fisher scoring can crawl near the maximum; Newton-Raphson then finishes


class Iteration(NamedTuple):
    beta: Array
    deviance: float
    halvings: int
    method: str


class Survey(NamedTuple):
    deviance: float
    score: Array
    information: Array


@dataclass(frozen=True)
class Climb:
    history: list[Iteration]
    converged: bool
    next_step: Array
    expected_information: Array | None  # at the last beta, if it was computed there


def climb(problem: Problem, beta: Array, method: str, basis: Array | None, noise: float) -> Climb:
    """Climb the log-likelihood from `beta`. Steps smaller than `noise` are rounding error."""
    here = survey(problem, beta, method, basis)
    history = [Iteration(beta, here.deviance, 0, "start")]
    step, converged, used = np.zeros_like(beta), False, method

    while np.isfinite(here.deviance) and len(history) <= MAX_ITERATIONS:
        used = method
        direction = solve_for_step(here)
        if direction is None and method == "newton":  # far from the top, it may point downhill
            used, here = "fisher", survey(problem, beta, "fisher", basis)
            direction = solve_for_step(here)
        if direction is None:
            break
        step = direction

        # score @ step is the fall in deviance that the full step promises.
        converged = here.score @ step <= TOLERANCE * here.deviance / len(problem.y) + noise
        if converged:
            break
        if len(history) >= FISHER_PATIENCE:
            method = "newton"

        # Halve the step until the means are in range and the deviance does not rise.
        highest = here.deviance * (1 + 1e-12) + np.sqrt(noise * abs(here.deviance)) + noise
        for halvings in range(MAX_HALVINGS):
            trial = beta + step / 2**halvings
            there = survey(problem, trial, method, basis)
            if there.deviance <= highest:
                break
        else:
            break
        beta, here = trial, there
        history.append(Iteration(beta, here.deviance, halvings, used))

    expected = here.information if converged and used == "fisher" else None
    return Climb(history, bool(converged), step, expected)


def survey(problem: Problem, beta: Array, method: str, basis: Array | None) -> Survey:
    """The deviance, score and information at `beta`. Out of range, the deviance is infinite."""
    deviance, score, information = 0.0, np.zeros(len(beta)), np.zeros((len(beta), len(beta)))
    for block in problem.blocks(basis):
        point = block.at(beta)
        if not point.in_range().all():
            return Survey(np.inf, score, information)
        deviance += point.unit_deviances().sum()
        score += point.score()
        information += point.information(observed=method == "newton")
    return Survey(deviance if np.isfinite(information).all() else np.inf, score, information)


def solve_for_step(here: Survey) -> Array | None:
    """information^-1 score, or None if the information is not positive definite."""
    try:
        return cho_solve(cho_factor(here.information), here.score)
    except (LinAlgError, ValueError):
        return None
