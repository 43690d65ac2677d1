"""A whole fit of a problem: start, climb, and say how the climb ended."""

from dataclasses import replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.errors import GLMError
from glmcourse.fitting import boundary, conditioning
from glmcourse.fitting.loop import Climb, Iteration, climb
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.separation import is_separated
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.start import first_guess, starts
from glmcourse.fitting.surface import Surface, prepare

MANY_ROWS = 100_000  # from here on, a fit to a sample of the rows provides the start
PILOT_SHARE = 1 / 16


class NoValidMeans(GLMError):
    """No coefficients keep every mean inside the family's range."""


@np.errstate(all="ignore")  # a trial step may overflow; the loop then halves it
def solve(problem: Problem, start: Array | None = None, method: str = "fisher") -> Solution:
    """Maximise the likelihood. `start` has a value for every column, aliased or not."""
    if start is None and len(problem.y) >= MANY_ROWS and (quick := _after_pilot(problem, method)):
        return quick
    surface = prepare(problem, lambda: first_guess(problem))

    # Try one start after another, until one leads to a maximum or there is none to be found.
    runs = [] if start is None else [_ascend(surface, surface.inward(start), method)]
    separated, own_starts = False, starts(surface)
    while not (separated or (runs and runs[-1].converged)):
        if (beta := next(own_starts, None)) is None:
            break
        runs.append(_ascend(surface, beta, method))
        if not runs[-1].converged and np.isfinite(runs[-1].last.deviance):
            separated = is_separated(surface.problem)

    best = runs[-1] if runs[-1].converged else min(runs, key=lambda run: run.history[-1].deviance)
    if not np.isfinite(best.history[-1].deviance):
        raise NoValidMeans(
            f"No coefficients were found that keep every mean in the range of the "
            f"{problem.family.name} family under the {problem.link.name} link. "
            "Use the family's default link, add an intercept, or give `start`."
        )
    restarted = start is not None and best is not runs[0]
    if separated:
        best = _until_settled(surface, best)
    return replace(_solution(problem, surface, best), separated=separated, restarted=restarted)


def _ascend(surface: Surface, beta: Array, method: str) -> Climb:
    """One climb from one start. It counts as converged only if it ends on a real peak."""
    run = climb(surface, beta, method)
    if not np.isfinite(run.last.deviance):
        return run
    stuck = not run.converged or boundary.touches_edge(surface, run.history[-1].beta)
    if stuck and boundary.reachable_edges(surface.problem):
        run = boundary.approach_edge(surface, run.history[0])
    if run.converged and _is_drifting(surface, run):
        return run._replace(converged=False, drifting=True)
    return run


def _is_drifting(surface: Surface, run: Climb) -> bool:
    """Whether the next step, which gains nothing, would still move some eta."""
    step = run.last.step()
    assert step is not None
    if np.abs(surface.times(step)).max() > 1e-4 * surface.eta_size:
        return True
    # Where rounding error is all that is left of the information, the step says nothing.
    return conditioning.condition(run.last.information) > 1e12 and is_separated(surface.problem)


def _until_settled(surface: Surface, run: Climb) -> Climb:
    """Cut a climb that has no end, where the deviance stops changing. The rest is rounding."""
    lowest = min(step.deviance for step in run.history)
    close = lowest + 1e-8 * min(1, surface.problem.weights.mean())
    history = run.history[: 1 + np.argmax([step.deviance <= close for step in run.history])]
    return Climb(history, False, surface.survey(history[-1].beta, "fisher"), drifting=True)


def _after_pilot(problem: Problem, method: str) -> Solution | None:
    """Start from a fit to a sample, which saves half the passes. None if anything is amiss."""
    sample = problem.take(np.random.default_rng(0).random(len(problem.y)) < PILOT_SHARE)
    small = prepare(sample, lambda: first_guess(sample))
    if not small.kept.all() or boundary.reachable_edges(problem):
        return None
    pilot = climb(small, next(starts(small)), method)
    if not pilot.converged or _is_drifting(small, pilot):
        return None
    surface = replace(small, problem=problem, noise=small.noise / PILOT_SHARE)
    # A step too small to show in the deviance needs no pass over the rows to check it.
    invisible = 1e-15 * pilot.last.deviance / PILOT_SHARE
    run = climb(surface, pilot.history[-1].beta, method, enough=invisible)
    step = run.last.step()
    if step is None or not run.converged:
        return None
    last = Iteration(run.history[-1].beta + step, run.last.deviance, 0, run.last.method)
    return _solution(problem, surface, run._replace(history=[*run.history, last]))


def _solution(problem: Problem, surface: Surface, run: Climb) -> Solution:
    beta, deviance = run.history[-1][:2]
    expected = run.last if run.last.method == "fisher" else surface.survey(beta, "fisher")
    return Solution(
        problem,
        kept=surface.kept,
        beta=surface.outward(beta),
        eta=surface.times(beta) + problem.offset,
        deviance=max(deviance, 0.0),
        root=surface.covariance_root(beta, expected.information),
        history=[step._replace(beta=surface.outward(step.beta)) for step in run.history],
        converged=run.converged,
        drifting=run.drifting,
        boundary=boundary.touches_edge(surface, beta),
    )
