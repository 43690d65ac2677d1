"""Analysis of deviance: between models, or term by term within one."""

from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.design.coding import INTERCEPT
from glmcourse.design.formula import Term
from glmcourse.errors import GLMError, require_choice, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.fitting.separation import find_escape
from glmcourse.fitting.solve import Solution, solve
from glmcourse.inference import hypotheses
from glmcourse.inference.nesting import require_nested
from glmcourse.inference.results import HypothesisTest, chi_squared, f_ratio


def anova(*fits: Estimates, type: int = 1, test: str | None = None) -> pd.DataFrame:
    """Test each model against the one before it or, given one model, each of its terms.

    Type 1 adds the terms in order. Type 2 tests each after all those that do not contain it.
    Type 3 tests each after all the others. `test` is "lr" (the default), "wald", "score" or "f".
    The dispersion is always the largest model's, and within one model theta is held fixed.

    >>> import glmcourse as gc
    >>> m = gc.glm("breaks ~ wool + tension", gc.load("warpbreaks"), "poisson")
    >>> anova(m, type=2).round(3)  # doctest: +NORMALIZE_WHITESPACE
             df  statistic  p_value
    term
    wool      1     16.039      0.0
    tension   2     70.942      0.0
    """
    if not fits:
        raise GLMError("anova needs at least one model from glm().")
    require_fit(*fits)
    test = "lr" if test is None else str(test).lower()
    require_choice("test", test, ["lr", "wald", "score", "f"])
    require_choice("type", type, [1, 2, 3])
    if test == "f":
        hypotheses.check_f_test(fits[-1])
    if len(fits) == 1:
        return _by_term(fits[0], type, test)
    if type != 1:
        raise GLMError("`type` is for the terms of one model. Give one model, or leave it out.")
    return _between(fits, test)


def _between(fits: tuple[Estimates, ...], test: str) -> pd.DataFrame:
    rows: list[dict[str, Any]] = [{}]
    dispersion = hypotheses.dispersion_for_tests(fits[-1])
    for small, large in pairwise(fits):
        if test == "lr" and large.theta_se is not None:
            result = hypotheses.lr_test(small, large)
            rows.append({"df": result.df} | _columns(result))
            continue
        df = require_nested(small, large)
        result = _test(small._solution, large._solution, test, dispersion, fits[-1]._t_df)
        fall = {"deviance": small.deviance - large.deviance} if fits[-1].theta_se is None else {}
        rows.append({"df": df} | fall | _columns(result))
    residual: list[dict[str, Any]]
    residual = [{"df_resid": fit.df_resid, "resid_deviance": fit.deviance} for fit in fits]
    if fits[-1].theta_se is not None:  # deviances at different thetas do not subtract
        residual = [{"df_resid": f.df_resid, "theta": f.theta, "loglik": f.loglik} for f in fits]
    names = [fit.formula or f"model {i + 1}" for i, fit in enumerate(fits)]
    table = [left | right for left, right in zip(residual, rows, strict=True)]
    return pd.DataFrame(table, pd.Index(names, name="model"))


def _by_term(fit: Estimates, type: int, test: str) -> pd.DataFrame:
    columns = fit._sample.terms
    everything, dispersion = list(columns), hypotheses.dispersion_for_tests(fit)
    if type == 3:
        _warn_of_treatment_coding(fit)

    @cache
    def fitted_with(terms: frozenset[Term]) -> Solution:
        if len(terms) == len(everything):
            return fit._solution
        if terms <= {()} and (terms or not fit._intercept):
            null = fit._null(same_theta=True)._solution
            return null if terms else replace(null, beta=np.zeros(0), kept=np.zeros(0, bool))
        chosen = sorted(j for term in terms for j in columns[term])
        solution = solve(replace(fit._problem, X=fit._problem.X[:, chosen]))
        if not solution.converged and not find_escape(solution).any():
            warn("A smaller model in this table did not converge, so its row is not to be trusted.")
        return solution

    rows: dict[str, dict[str, Any]] = {}
    if type == 1:
        rows["(null)"] = {"df_resid": fit.df_null, "resid_deviance": fit.null_deviance}
    for i, term in enumerate(everything):
        if not term and not (type == 3 and test == "wald"):
            continue
        others = everything[:i] if type == 1 else [each for each in everything if each != term]
        if type == 2:
            others = [each for each in others if not set(term) < set(each)]
        row: dict[str, Any] = {}
        if test == "wald" and type != 1 and not np.isnan(dispersion):
            result = _wald_after(fit, term, others)
        else:
            small, large = fitted_with(frozenset(others)), fitted_with(frozenset([*others, term]))
            result = _test(small, large, test, dispersion, fit._t_df)
            if type == 1:
                fall = small.deviance - large.deviance if result.df else 0.0
                row = {"df_resid": fit.nobs - len(large.beta), "resid_deviance": large.deviance}
                row |= {"df": result.df, "deviance": fall}
        rows[":".join(term) or INTERCEPT] = row | {"df": result.df} | _columns(result)
    if not rows:
        raise GLMError("The model has no terms to test. Add one, or test it with wald_test.")
    return pd.DataFrame(list(rows.values()), pd.Index(list(rows), name="term"))


@np.errstate(all="ignore")  # with no intercept, the first model's means may be out of range
def _test(
    small: Solution, large: Solution, test: str, dispersion: float, df_resid: float
) -> HypothesisTest:
    df = len(large.beta) - len(small.beta)
    if df == 0:  # the whole term is aliased
        return chi_squared(test, np.nan, 0)
    if test == "score":
        unscaled = hypotheses.score_statistic(small.point, large.X)
    elif test == "wald":  # how far the larger model's eta lies from all that the smaller can reach
        root_W = np.sqrt(large.point.working_weights())
        gap = root_W * (large.eta - small.problem.offset)
        Q = np.linalg.qr(small.X * root_W[:, None]).Q
        unscaled = float(np.sum((gap - Q @ (Q.T @ gap)) ** 2))
    else:
        unscaled = max(small.deviance - large.deviance, 0)
    if test == "f":
        return f_ratio(test, unscaled / dispersion, df, df_resid)
    return chi_squared(test, unscaled / dispersion, df)


def _wald_after(fit: Estimates, term: Term, others: list[Term]) -> HypothesisTest:
    """What `term` adds to the Wald statistic of the terms that are neither it nor `others`."""
    solution, columns = fit._solution, fit._sample.terms

    def joint(terms: list[Term]) -> tuple[float, int]:
        chosen = np.isin(np.flatnonzero(solution.kept), [j for t in terms for j in columns[t]])
        if not chosen.any():
            return 0.0, 0
        statistic = hypotheses.wald_statistic(solution.beta[chosen], fit._root[chosen])
        return statistic, int(chosen.sum())

    relatives = [each for each in columns if each != term and each not in others]
    (both, df_both), (alone, df_alone) = joint([term, *relatives]), joint(relatives)
    df = df_both - df_alone
    return chi_squared("wald", max(both - alone, 0) if df else np.nan, df)


def _columns(result: HypothesisTest) -> dict[str, float]:
    return {"statistic": result.statistic, "p_value": result.p_value}


def _warn_of_treatment_coding(fit: Estimates) -> None:
    if fit._sample.recipe is None:
        return
    variables = fit._sample.recipe.coding.variables
    for name in (name for term in fit._sample.terms if len(term) > 1 for name in term):
        if variables[name].levels and variables[name].contrast == "treatment":
            warn(
                f"With treatment coding, type 3 tests a main effect only at the reference level "
                f"of {name!r}. Refit with contrasts={{{name!r}: 'sum'}}, or use type=2."
            )
            return
