"""A whole fit of a problem: start, climb, and say how the climb ended."""

from dataclasses import replace

import numpy as np

from glmcourse.arrays import Array
from glmcourse.errors import GLMError
from glmcourse.fitting import boundary, conditioning
from glmcourse.fitting.loop import MAX_ITERATIONS, Climb, Iteration, climb
from glmcourse.fitting.pilot import climb_after_pilot
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.separation import is_separated
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.start import first_guess, starts
from glmcourse.fitting.surface import Surface, prepare

MANY_ROWS = 100_000  # from here on, a fit to a sample of the rows provides the start


class NoValidMeans(GLMError):
    """No coefficients keep every mean inside the family's range."""


@np.errstate(all="ignore")  # a trial step may overflow; the loop then halves it
def solve(problem: Problem, start: Array | None = None, method: str = "fisher") -> Solution:
    """Maximise the likelihood. `start` has a value for every column, aliased or not."""
    many_rows = start is None and len(problem.y) >= MANY_ROWS
    if many_rows and (quick := climb_after_pilot(problem, method)):
        return _solution(problem, *quick)
    surface = prepare(problem, lambda: first_guess(problem))
    given = None if start is None else _ascend(surface, surface.inward(start), method)
    if given and given.converged:
        return _solution(problem, surface, given)

    # Try one start after another, until one leads to the only maximum or there is none to find.
    runs, separated = [given] if given else [], False
    for beta in starts(surface):
        runs.append(run := _ascend(surface, beta, method))
        if not run.converged and np.isfinite(run.last.deviance):
            separated = is_separated(surface.problem)
        if separated or (run.converged and _is_concave(surface, run)):
            break

    best = _best(runs, surface)
    if not np.isfinite(best.history[-1].deviance):
        raise NoValidMeans(
            f"No coefficients were found that keep every mean in the range of the "
            f"{problem.family.name} family under the {problem.link.name} link. "
            "Use the family's default link, add an intercept, or give `start`."
        )
    restarted = given is not None and best is not given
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
    if not run.converged:
        return run
    # Where rounding error is all that is left of the information, even the step says nothing.
    singular = conditioning.condition(run.last.information) > 1e12
    if surface.is_flat(run.last) or (singular and is_separated(surface.problem)):
        return run._replace(converged=False, drifting=True)
    return run


def _is_concave(surface: Surface, run: Climb) -> bool:
    """Whether every row's log-likelihood bends down. If one does not, there may be other peaks."""
    points = surface.points(run.history[-1].beta)
    return all(np.all(p.observed_weights() >= -1e-6 * p.working_weights()) for p in points)


def _best(runs: list[Climb], surface: Surface) -> Climb:
    """The climb that ended highest. Among equals, the first that converged."""
    lowest = min(run.history[-1].deviance for run in runs)
    close = lowest + 1e-7 * abs(lowest) + 2 * surface.noise
    level = [run for run in runs if run.history[-1].deviance <= close]
    return next((run for run in level if run.converged), level[0])


def _until_settled(surface: Surface, run: Climb) -> Climb:
    """Cut a climb that has no end, where the deviance stops changing. The rest is rounding."""
    history = list(run.history)
    # Under a heavy-tailed link the information gives out first, so carry on the same way.
    while 1 < len(history) < 2 * MAX_ITERATIONS:
        beta = history[-1].beta + 2 * (history[-1].beta - history[-2].beta)
        deviance = surface.survey(beta, "fisher").deviance
        if not deviance < history[-1].deviance:
            break
        history.append(Iteration(beta, deviance, 0, "extrapolation"))
    lowest = min(step.deviance for step in history)
    close = lowest + 1e-8 * min(1, surface.problem.weights.mean())
    history = history[: 1 + np.argmax([step.deviance <= close for step in history])]
    return Climb(history, False, surface.survey(history[-1].beta, "fisher"), drifting=True)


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
