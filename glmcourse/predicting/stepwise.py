"""Stepwise selection: drop or add the one term that lowers AIC most, until none does."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glmcourse.design.formula import Formula, parse
from glmcourse.errors import GLMError, GLMWarning, listing, require_choice, warn
from glmcourse.estimates import Estimates
from glmcourse.fitting.solve import NoValidMeans, solve
from glmcourse.further.two_part import formulas_of_parts
from glmcourse.predicting.models import require_supported

Terms = dict[frozenset[str], str]  # each term's variables, and its text


class Move(NamedTuple):
    part: int  # which linear predictor: a two-part model has a second
    sign: str
    term: frozenset[str]
    text: str


def step(fit: Any, scope: Any = None, direction: str | None = None, k: float = 2) -> Any:
    """The model at which no one term, dropped or added, lowers AIC = -2 loglik + k parameters.

    `scope` has the terms that may be added, as in "~ (a + b + c)^2", or is a dictionary of
    that, "upper", and of the terms that must stay, "lower". `direction` is "backward" without a
    scope and "both" with one; it may also be "forward". k = log(n) gives BIC. A term stays while
    an interaction contains it. The result's `steps` is the path. Its p-values are too small,
    since they make no allowance for the search.

    >>> import glmcourse as gc
    >>> formula = "switched ~ log(arsenic) * distance_m"
    >>> chosen = step(gc.glm(formula, gc.load("wells"), "binomial"))
    >>> chosen.steps["change"].tolist()
    ['start', '- log(arsenic):distance_m']
    """
    require_supported(fit, "step", ["glm", "hurdle", "zero_inflated"])
    if fit.formula is None:
        raise GLMError("step needs a formula, to know the terms. Fit with glm, not fit_matrix.")
    if not np.isfinite(fit.aic):
        cause = f"The {fit.family.name} family has no likelihood"
        raise GLMError(
            f"{cause if np.isnan(fit.aic) else 'The model fits exactly'}, so there is no AIC to "
            "step by. Test terms with anova, or compare models with cross_validate."
        )
    direction = direction or ("backward" if scope is None else "both")
    require_choice("direction", direction, ["backward", "forward", "both"])
    if direction == "forward" and scope is None:
        raise GLMError(
            "Going forward needs a `scope`: the terms that may be added, as in '~ a + b'."
        )
    if not isinstance(k, int | float | np.number) or not 0 <= k < np.inf:
        raise GLMError(f"`k` is the penalty for each parameter, such as 2, and cannot be {k!r}.")
    lower, upper = _read_scope(fit, scope)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore", GLMWarning)  # only the chosen model's are of interest
        widest = fit
        if scope is not None and direction != "backward":
            widest = fit.update(_change([" + ".join([".", *each.values()]) for each in upper]))
        # AIC compares models only on the same rows, so those with a gap stay out throughout.
        same_rows = {"subset": pd.Series(widest._sample.used, widest._sample.data.index)}
        same_rows = same_rows if widest.n_dropped else {}
        here = fit.update(**same_rows) if widest.nobs < fit.nobs else fit
        path = [("start", here._parameters, _aic(here, k))]
        while move := _best(here, widest, _moves(here, lower, upper, direction), k, same_rows):
            there = _after(here, move, same_rows)
            if not _aic(there, k) < _aic(here, k) + 1e-7:
                break
            where = ["count: ", "zero: "][move.part] if len(fit._parts) > 1 else ""
            path.append((f"{where}{move.sign} {move.text}", there._parameters, _aic(there, k)))
            here = there
        if same_rows and here.update(subset=fit._options["subset"]).nobs == here.nobs:
            same_rows = {"subset": fit._options["subset"]}  # its own gaps leave those rows out

    if widest.nobs < fit.nobs:
        warn(
            f"{fit.nobs - widest.nobs:,} rows have a missing value in `scope`, and were left out "
            "of every model, so that their AICs compare."
        )
    chosen = here.update(**same_rows)
    chosen.steps = pd.DataFrame(path, columns=["change", "parameters", "aic"]).rename_axis("step")
    return chosen


def _aic(fit: Any, k: float) -> float:
    return float(-2 * fit.loglik + k * fit._parameters)


def _moves(fit: Any, lower: list[Terms], upper: list[Terms], direction: str) -> list[Move]:
    """Those that keep marginality: a:b may be in a model only beside a and b."""
    moves = []
    for i, part in enumerate(fit._parts):
        now = _terms(part.sample.formula)
        absent = {term: text for term, text in upper[i].items() if term not in now}
        is_last = len(fit._parts) > 1 and len(now) == 1 and not part.sample.formula.intercept
        if direction != "forward" and not is_last:  # a part cannot be left empty
            free = [t for t in now if t not in lower[i] and not any(t < other for other in now)]
            moves += [Move(i, "-", term, now[term]) for term in free]
        if direction != "backward":
            ready = [t for t in absent if not any(other < t for other in absent)]
            moves += [Move(i, "+", term, absent[term]) for term in ready]
    return moves


def _best(fit: Any, widest: Any, moves: list[Move], k: float, rows: dict[str, Any]) -> Move | None:
    """As in R, a term that is wholly aliased is dropped first, and is never added."""
    best, lowest, idle = None, 0.0, None
    for move in moves:
        if isinstance(fit, Estimates):
            rise, added = _try_columns(fit, widest, move)
        else:
            there = _after(fit, move, rows)
            rise, added = 2 * (fit.loglik - there.loglik), there._parameters - fit._parameters
        if added == 0 and move.sign == "-":
            idle = move
        elif added and rise + k * added < lowest - 1e-9:
            best, lowest = move, rise + k * added
    return idle or best


def _try_columns(fit: Estimates, widest: Estimates, move: Move) -> tuple[float, int]:
    """What a move adds to -2 loglik, and to the number of coefficients.

    As in R and in `anova`, the dispersion, theta and power are held while a term is tried.
    """
    source = (fit if move.sign == "-" else widest)._sample
    columns = next(own for term, own in source.terms.items() if set(term) == move.term)
    X, start = fit._problem.X, fit._solution.spread(fit._beta, 0)
    if move.sign == "-":
        X, start = np.delete(X, columns, axis=1), np.delete(start, columns)
    else:
        X, start = np.hstack([X, source.X[:, columns]]), np.append(start, np.zeros(len(columns)))
    try:
        tried = solve(replace(fit._problem, X=X), start if fit.converged else None)
    except NoValidMeans:
        return np.inf, -1
    added = len(tried.beta) - len(fit._beta)
    if fit.family.name in ("gaussian", "lognormal"):  # whose dispersion has a closed form
        return 2 * (fit.loglik - Estimates(fit._sample, tried).loglik), added
    return (tried.deviance - fit.deviance) / fit.dispersion, added


def _after(fit: Any, move: Move, rows: dict[str, Any]) -> Any:
    sides = [
        f". {move.sign} {move.text}" if i == move.part else "." for i in range(len(fit._parts))
    ]
    return fit.update(_change(sides), **rows)


def _change(sides: list[str]) -> str:
    return ". ~ " + " | ".join(sides)


def _terms(formula: Formula) -> Terms:
    return {frozenset(term): formula._typed(term) for term in formula.terms}


def _read_scope(fit: Any, scope: Any) -> tuple[list[Terms], list[Terms]]:
    """For each part of the model, the terms that must stay, and those that may come."""
    limits = dict(scope) if isinstance(scope, Mapping) else {"upper": scope}
    for name in limits:
        require_choice("limit of `scope`", name, ["lower", "upper"])
    lower = _read_limit(fit, limits.get("lower") or "1")
    for part, kept in zip(fit._parts, lower, strict=True):
        if lacking := [kept[term] for term in kept if term not in _terms(part.sample.formula)]:
            raise GLMError(
                f"The lower scope has {listing(lacking)}, but the model has not. Add it."
            )
    return lower, _read_limit(fit, limits.get("upper") or ".")


def _read_limit(fit: Any, limit: Any) -> list[Terms]:
    text = getattr(limit, "formula", limit)  # another fit stands for its terms
    if not isinstance(text, str):
        raise GLMError(
            f"`scope` must be text such as '~ a * b', not a {type(limit).__name__}; or a "
            "dictionary of such text, under 'lower' and 'upper'."
        )
    text, columns = text if "~" in text else f"~ {text}", fit._sample.data.columns.tolist()
    changes = formulas_of_parts(text) if len(fit._parts) > 1 else [text]
    pairs = zip(fit._parts, changes, strict=True)
    return [_terms(parse(part.sample.formula.updated(each), columns)) for part, each in pairs]
