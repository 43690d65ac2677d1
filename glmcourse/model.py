"""`glm` and `fit_matrix`, and the `Fit` that they return."""

import copy
from collections import ChainMap
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from glmcourse import families, links
from glmcourse.arrays import Array, Seed
from glmcourse.design.coding import factors_named
from glmcourse.design.formula import Formula, parse
from glmcourse.design.rows import as_frame, require_moderate
from glmcourse.design.sample import Sample, from_formulas, from_matrix
from glmcourse.errors import GLMError, frame_of_user, refusing_by_name, require_choice, warn
from glmcourse.estimates import Estimates, coefficient_vector
from glmcourse.families import Family
from glmcourse.fitting.negative_binomial import solve_with_theta
from glmcourse.fitting.power import solve_with_power
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.solve import solve
from glmcourse.inference import intervals, prediction, residuals, simulation
from glmcourse.inference.cautions import cautions
from glmcourse.links import Link
from glmcourse.summary import Summary, glm_facts, title

# Quantile residuals and prediction intervals are random, but should not change when rerun.
_SEED = 19720370


@refusing_by_name
def glm(
    formula: str,
    data: Any,
    family: str | Family = "gaussian",
    link: str | Link | None = None,
    weights: Any = None,
    offset: Any = None,
    contrasts: Mapping[str, str] | None = None,
    start: Any = None,
    method: str = "fisher",
    exposure: Any = None,
    subset: Any = None,
) -> "Fit":
    """Fit g(mu) = X beta + offset, where Var(y) = dispersion * V(mu) / weights.

    `weights`, `offset` and `exposure` are each a column name, a Series or an array; the log of
    an exposure is added to the offset. `contrasts` gives a factor "sum" coding instead of
    "treatment". `method` is "fisher" or "newton". `subset` is True for the rows to fit, or is a
    condition such as "x > 2".

    >>> import glmcourse as gc
    >>> glm("breaks ~ wool", gc.load("warpbreaks"), "poisson").coef.round(3).to_dict()
    {'Intercept': 3.435, 'wool[B]': -0.206}
    """
    require_formula_first(formula, family)
    options = {"family": family, "link": link, "weights": weights, "offset": offset}
    options |= {"contrasts": contrasts, "start": start, "method": method}
    options |= {"exposure": exposure, "subset": subset}
    data = as_frame(data)
    return _fit_formula(parse(formula, data.columns.tolist()), data, options, variables_of_caller())


def fit_matrix(
    X: Any,
    y: Any,
    family: str | Family = "gaussian",
    link: str | Link | None = None,
    weights: Any = None,
    offset: Any = None,
    start: Any = None,
    method: str = "fisher",
    exposure: Any = None,
    subset: Any = None,
) -> "Fit":
    """As `glm`, for a design matrix of your own. No intercept is added.

    >>> X = [[1, 0], [1, 0], [1, 1], [1, 1]]
    >>> fit_matrix(X, [1, 3, 4, 8], "poisson").fitted.round(6).tolist()
    [2.0, 2.0, 6.0, 6.0]
    """
    options = {"family": family, "link": link, "weights": weights, "offset": offset}
    options |= {"start": start, "method": method, "exposure": exposure, "subset": subset}
    return _fit(from_matrix(X, y, families.get(family), options), options)


class Fit(Estimates):
    """A fitted GLM: its numbers (`coef`, `se`, `deviance`, ...), and what can be done with it."""

    def __init__(self, sample: Sample, solution: Solution, options: dict[str, Any]) -> None:
        super().__init__(sample, solution)
        self._options = options

    def __repr__(self) -> str:
        return f"{title(self)}\n{self.coef.to_string()}"

    def summary(self, *, vcov: Any = None) -> Summary:
        """The table of coefficients, and the measures of fit. `vcov` may come from `sandwich`."""
        return Summary(self, vcov, title(self), glm_facts(self), cautions(self))

    def confint(
        self, level: float = 0.95, method: str = "profile", *, vcov: Any = None
    ) -> pd.DataFrame:
        """Confidence intervals, in the columns `lower` and `upper`.

        "profile" holds the values that the likelihood-ratio test accepts; "wald" is
        coef +- z se. As in R, both use the normal quantile z, whatever the family.
        """
        return intervals.confint(self, level, method, vcov)

    def residuals(
        self, kind: str = "deviance", standardized: bool = False, *, seed: Seed = _SEED
    ) -> pd.Series:
        """One of five kinds of residual.

        response  y - mu
        working   (y - mu) g'(mu)
        pearson   (y - mu) / sqrt(V(mu) / w)
        deviance  sign(y - mu) sqrt(w d(y, mu))
        quantile  the normal quantile of F(y), randomised for counts

        Standardizing divides by the estimated standard deviation: for the deviance and
        Pearson residuals, that is sqrt(dispersion (1 - leverage)).
        """
        return self._by_row(residuals.residuals(self, kind, standardized, seed), kind)

    @property
    def leverage(self) -> pd.Series:
        """The diagonal of the hat matrix, W^1/2 X (X'WX)^-1 X' W^1/2."""
        return self._by_row(residuals.leverage(self), "leverage")

    @property
    def cooks_distance(self) -> pd.Series:
        """r^2 h / (p (1 - h)), for standardized Pearson residual r and leverage h."""
        return self._by_row(residuals.cooks_distance(self), "cooks_distance")

    def predict(
        self,
        new: Any = None,
        scale: str = "response",
        interval: str | None = None,
        level: float = 0.95,
        *,
        offset: Any = None,
        exposure: Any = None,
        weights: Any = None,
        vcov: Any = None,
        count: int = 2000,
        seed: Seed = _SEED,
    ) -> Any:
        """Predict mu, or eta with `scale="link"`, for new rows or else for the fitted ones.

        With an `interval`, the result is a data frame of fit, se, lower and upper.
        "confidence" is for the mean. "prediction" is for a new response, by a parametric
        bootstrap of `count` refits; `weights` are then its weights or numbers of trials.
        """
        require_choice("interval", interval, [None, "confidence", "prediction"])
        rows = prediction.new_rows(self, new, self._options, offset=offset, exposure=exposure)
        if interval != "prediction":
            return prediction.predict(self, rows, scale, interval, level, vcov)
        if scale != "response" or vcov is not None:
            raise GLMError("A prediction interval simulates responses: drop `scale` and `vcov`.")
        if new is None and weights is None:
            weights = self.weights
        weights = prediction.new_weights(self, rows, weights, self._options["weights"])
        return prediction.prediction_interval(self, rows, weights, level, count, seed)

    def simulate(self, count: int = 1, seed: Seed = None) -> Array:
        """Responses drawn from the fitted model, one to a row, on the scale of `y`."""
        return simulation.simulate(self, count, seed)

    def update(self, formula: str | None = None, **changes: Any) -> "Fit":
        """Fit again with changes: ". ~ . + x" adds a term, and any argument of `glm` may be given.

        A new family brings its own default link, unless `link` is given too.
        """
        recipe = self._sample.recipe
        if recipe is None:
            raise GLMError("Only a model with a formula can be updated. Call fit_matrix again.")
        for name in changes:
            require_choice("argument", name, ["data", *self._options])
        data = as_frame(changes.pop("data", self._sample.data))
        require_arrays_follow(self._sample, self._options, data, changes)
        parsed = parse(recipe.formula.updated(formula or ". ~ ."), data.columns.tolist())
        parsed = parsed.without_subtracted()
        options = self._options | {
            "start": None,
            "link": None if "family" in changes else self._options["link"],
            "contrasts": contrasts_left(self._options["contrasts"] or {}, parsed.variables),
        }
        borrowed = [each.borrowed for each in recipe.expressions.values()]
        return _fit_formula(
            parsed, data, options | changes, ChainMap(*borrowed, variables_of_caller())
        )


def require_formula_first(formula: Any, family: Any) -> None:
    if any(hasattr(each, "columns") or isinstance(each, Mapping) for each in (formula, family)):
        raise GLMError(
            "The formula comes first, then the data, and then the family: "
            "glm('y ~ x', data, 'poisson')."
        )


def require_arrays_follow(
    old: Sample, options: Mapping[str, Any], data: pd.DataFrame, changes: Mapping[str, Any]
) -> None:
    """An array is matched by position, so it cannot follow its rows into other data."""
    if data.index.equals(old.data.index):
        return
    for name in ("weights", "offset", "exposure", "subset", "cluster"):
        given: Any = options.get(name)
        if name not in changes and np.ndim(given) and not isinstance(given, pd.Series | pd.Index):
            raise GLMError(
                f"`{name}` was given as an array, for other rows than these. Give it again."
            )


def contrasts_left(contrasts: Mapping[str, str], variables: list[str]) -> dict[str, str]:
    """Those of the factors that an update has left in the model."""
    return {key: how for key, how in contrasts.items() if factors_named(key, variables)}


def variables_of_caller() -> dict[str, Any]:
    frame, _ = frame_of_user()
    return {**frame.f_globals, **frame.f_locals}


def _fit_formula(
    formula: Formula, data: pd.DataFrame, options: dict[str, Any], caller: Mapping[str, Any]
) -> Fit:
    family = families.get(options["family"])
    return _fit(from_formulas([formula], data, family, options, caller)[0], options)


def _fit(sample: Sample, options: dict[str, Any]) -> Fit:
    require_choice("method", options["method"], ["fisher", "newton"])
    family = families.get(options["family"])
    link = links.get(family.link if options["link"] is None else options["link"])
    if options["exposure"] is not None and link.name != "log" and family.name != "lognormal":
        raise GLMError(
            f"An exposure multiplies the mean only under the log link, not {link.name}. Give "
            "link='log', or put offset(log(...)) in the formula if you mean that."
        )
    y = sample.response.y
    if family.name == "lognormal":
        if link.name not in ("identity", "log"):
            raise GLMError("The lognormal model is linear in log y. Leave out `link`.")
        y, link = np.log(y), links.get("identity")
    problem = Problem(sample.X, y, sample.weights, sample.offset, family, link)

    start = options["start"]
    if start is not None:
        start = np.nan_to_num(coefficient_vector(start, sample.names, "`start`"))
    estimates_theta = family.name == "negative_binomial" and family.theta is None
    fitter = solve_with_power if family == families.TWEEDIE else solve
    solution = (solve_with_theta if estimates_theta else fitter)(problem, start, options["method"])

    for j in np.flatnonzero(~solution.kept):  # a column out of all scale only seems aliased
        require_moderate(sample.X[:, j], f"The column {sample.names[j]!r}")

    fit = Fit(sample, solution, {name: copy.deepcopy(value) for name, value in options.items()})
    for note in cautions(fit):
        warn(note)
    return fit
