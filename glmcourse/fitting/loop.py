"""Fisher scoring and Newton-Raphson, with step halving.

Both repeat  beta <- beta + information^-1 score.  Fisher scoring takes the expected
information and Newton-Raphson the observed. With a canonical link they are the same.
"""

from typing import NamedTuple

import numpy as np

from glmcourse.arrays import Array
from glmcourse.fitting.surface import Surface, Survey

MAX_ITERATIONS = 100
MAX_HALVINGS = 60
TOLERANCE = 1e-18  # on the square of the next step, measured in standard errors
FISHER_PATIENCE = 25  # Fisher scoring can crawl near the maximum; Newton-Raphson then finishes


class Iteration(NamedTuple):
    beta: Array
    deviance: float
    halvings: int
    method: str


class Climb(NamedTuple):
    history: list[Iteration]
    converged: bool
    last: Survey  # the deviance, score and information where it ended
    drifting: bool = False  # the deviance has settled, but the coefficients have not


def climb(surface: Surface, beta: Array, method: str, enough: float = 0.0) -> Climb:
    """Climb the log-likelihood from `beta`, until the deviance cannot fall by `enough`."""
    here = surface.survey(beta, method)
    history = [Iteration(beta, here.deviance, 0, "start")]

    while np.isfinite(here.deviance) and len(history) <= MAX_ITERATIONS:
        step = here.step()  # information^-1 score
        if step is None and method == "newton":  # far from the top, it may point downhill
            here = surface.survey(beta, "fisher")
            step = here.step()
        if step is None:
            break

        # score @ step is the fall in deviance that the full step promises.
        dispersion = here.deviance / len(surface.problem.y)  # roughly
        if here.score @ step <= TOLERANCE * dispersion + surface.noise + enough:
            return Climb(history, True, here)
        if len(history) >= FISHER_PATIENCE:
            method = "newton"

        # Halve the step until the means are in range and the deviance does not rise.
        for halvings in range(MAX_HALVINGS):
            trial = beta + step / 2**halvings
            there = surface.survey(trial, method)
            if there.deviance <= here.deviance + surface.rounding(here.deviance):
                break
        else:
            break
        if np.array_equal(trial, beta):  # halved away to nothing
            break
        history.append(Iteration(trial, there.deviance, halvings, here.method))
        beta, here = trial, there

    return Climb(history, False, here)
