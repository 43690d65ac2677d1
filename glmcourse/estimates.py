"""What a fit found: coefficients, deviances, dispersion and likelihood."""

# What `Fitted` declares as attributes is computed here, when it is first needed.
# mypy: disable-error-code="override"

from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from glmcourse import tweedie
from glmcourse.arrays import Array, as_floats
from glmcourse.design.rows import has_names, require_names
from glmcourse.design.sample import Sample
from glmcourse.errors import GLMError, require_choice
from glmcourse.families import Family
from glmcourse.fitted import Fitted, Part, require_any_fit
from glmcourse.fitting.negative_binomial import solve_with_theta
from glmcourse.fitting.problem import Point, TailPoint
from glmcourse.fitting.separation import Escape, find_escape
from glmcourse.fitting.solution import Solution
from glmcourse.fitting.solve import NoValidMeans, solve
from glmcourse.links import Link


class Estimates(Fitted):
    """The numbers of a fitted GLM. `Fit` adds the methods that need inference."""

    def __init__(self, sample: Sample, solution: Solution) -> None:
        self._sample = sample
        self._solution = solution
        self._problem = solution.problem

    # The model

    @cached_property
    def family(self) -> Family:
        """The family, with any estimated theta or power."""
        return self._problem.family

    @cached_property
    def link(self) -> Link:
        """The link g, for which g(mu) = eta."""
        return self._problem.link

    @property
    def X(self) -> pd.DataFrame:
        """The design matrix."""
        return pd.DataFrame(self._problem.X, self._sample.index, self._sample.names, copy=True)

    # Estimates

    @property
    def theta(self) -> float | None:
        """The negative binomial's theta; None for other families."""
        return self.family.theta

    @property
    def theta_se(self) -> float | None:
        """The standard error of theta, if theta was estimated."""
        return self._solution.theta_se

    @property
    def power(self) -> float | None:
        """The Tweedie family's power; None for other families."""
        return self.family.power

    @property
    def linear_predictor(self) -> pd.Series:
        """eta = X beta + offset."""
        return self._by_row(self._solution.eta, "linear_predictor")

    @property
    def fitted(self) -> pd.Series:
        """mu, the fitted mean of each row."""
        return self._by_row(self._mean(self._solution.eta), "fitted")

    # How the fitting went

    @cached_property
    def converged(self) -> bool:
        """Whether a finite maximum was reached."""
        return self._solution.converged

    @property
    def history(self) -> pd.DataFrame:
        """For each iteration: the deviance, the halvings of its step, the method, and beta.

        While theta is being estimated, each deviance is for the theta of that iteration.
        """
        steps = self._solution.history
        betas = self._solution.spread(np.array([step.beta for step in steps]))
        record = pd.DataFrame([step[1:] for step in steps], columns=steps[0]._fields[1:])
        table = pd.concat([record, pd.DataFrame(betas, columns=self._sample.names)], axis=1)
        return table.rename_axis("iteration")

    # Measures of fit

    @property
    def df_resid(self) -> int:
        """The rows used, less the coefficients estimated."""
        return self.nobs - len(self._solution.beta)

    @property
    def df_null(self) -> int:
        """The rows used, less one for an intercept."""
        return self.nobs - len(self._intercept)

    @property
    def deviance(self) -> float:
        """The sum of w d(y, mu), not divided by the dispersion."""
        return float(self._solution.deviance)

    @property
    def scaled_deviance(self) -> float:
        """The deviance over the dispersion."""
        return self.deviance / self.dispersion if self.dispersion else np.nan

    @cached_property
    def null_deviance(self) -> float:
        """The deviance with only the intercept and the offset, where the model has them."""
        try:
            return self._null(same_theta=True).deviance
        except NoValidMeans:  # the offset alone spans more than the range allows
            return np.nan

    @cached_property
    def pearson_chi2(self) -> float:
        """The sum of w (y - mu)^2 / V(mu)."""
        return float(np.sum(self._solution.point.pearson_residuals() ** 2))

    @property
    def dispersion(self) -> float:
        """The family's own value, or else pearson_chi2 / df_resid."""
        if self.family.dispersion is not None:
            return float(self.family.dispersion)
        return self.pearson_chi2 / self.df_resid if self.df_resid else np.nan

    @cached_property
    def loglik(self) -> float:
        """The log-likelihood; NaN for a quasi family.

        As in R, an unknown dispersion is taken here as deviance / n, not as `dispersion`.
        That is far from the maximum where there are zeros, so a Tweedie fit finds the maximum.
        """
        if self.power is not None and self.df_resid:
            y, mu = self._problem.y, self._solution.point.mu
            return tweedie.best_dispersion(self.power, y, mu, self._problem.weights)[1]
        dispersion = self.family.dispersion
        if dispersion is None:
            n = self.nobs if self.family.name == "gaussian" else self._problem.weights.sum()
            dispersion = self.deviance / n
            if self.family.log_density and not (dispersion and self.df_resid):
                return np.inf  # a perfect fit
        return self._loglik(self._solution.point, dispersion)

    # The likelihood at any beta, with `dispersion` and `theta` held at their estimates

    def loglik_at(self, beta: Any) -> float:
        """The log-likelihood at `beta`: minus infinity where a mean is out of range."""
        with np.errstate(all="ignore"):
            point = self._at(beta)
            return self._loglik(point, self.dispersion) if point.in_range().all() else -np.inf

    def score(self, beta: Any = None) -> pd.Series:
        """The gradient of the log-likelihood: X' w (y - mu) (dmu/deta) / (dispersion V(mu))."""
        return pd.Series(self._at(beta).score() / self.dispersion, self._sample.names, name="score")

    def information(self, beta: Any = None, kind: str = "expected") -> pd.DataFrame:
        """The "expected" information X'WX / dispersion, or the "observed": minus the Hessian."""
        require_choice("kind of information", kind, ["expected", "observed"])
        matrix = self._at(beta).information(observed=kind == "observed") / self.dispersion
        return pd.DataFrame(matrix, self._sample.names, self._sample.names)

    # For the rest of the library

    @cached_property
    def _kept(self) -> Array:
        return self._solution.kept

    @cached_property
    def _beta(self) -> Array:
        return self._solution.beta

    @cached_property
    def _parts(self) -> list[Part]:
        return [Part(self._sample, self._kept)]

    @cached_property
    def _root(self) -> Array:
        return self._solution.root * np.sqrt(self.dispersion)

    @property
    def _t_df(self) -> float:
        return self.df_resid if self.family.dispersion is None else np.inf

    @cached_property
    def _parameters(self) -> int:
        extra = (self.family.dispersion is None) + (self.theta_se is not None)
        return len(self._solution.beta) + extra + self._solution.power_is_estimated

    @property
    def _intercept(self) -> list[int]:
        return self._sample.terms.get((), [])

    @cached_property
    def _names(self) -> pd.Index:
        return pd.Index(self._sample.names)

    @cached_property
    def _escape(self) -> Escape:
        return find_escape(self._solution)

    @cached_property
    def _infinite(self) -> list[str]:
        return [] if self.converged else list(self._names[self._escape.down | self._escape.up])

    def _mean(self, eta: Array) -> Array:
        return np.exp(eta + self.dispersion / 2) if self._is_logged else self.link.mu(eta)

    def _edges_beyond(self, small: Fitted) -> int | None:
        is_alike = (small.family.name, small.link.name) == ("tweedie", self.link.name)
        return 0 if self._solution.power_is_estimated and is_alike else None

    def _null(self, same_theta: bool) -> "Estimates":
        problem = replace(self._problem, X=self._problem.X[:, self._intercept])
        if not self._intercept:  # nothing to fit, and the means may be out of range
            with np.errstate(all="ignore"):
                deviance = float(problem.point(problem.offset).unit_deviances().sum())
            none = np.zeros(0)
            bare = replace(self._solution, problem=problem, eta=problem.offset, deviance=deviance)
            bare = replace(bare, kept=none.astype(bool), beta=none, root=np.zeros((0, 0)))
            return Estimates(self._sample, bare)
        fitter = solve if same_theta or self.theta_se is None else solve_with_theta
        return Estimates(self._sample, fitter(problem))

    def _loglik(self, point: Point, dispersion: float) -> float:
        density, y, weights = self.family.log_density, self._problem.y, self._problem.weights
        if density is None:
            return np.nan
        trials = self._sample.response.trials
        if trials is None:
            rows = density(y, point.mu, dispersion, weights)
        else:
            rows = weights / trials * density(y, point.mu, dispersion, trials)
        if isinstance(point, TailPoint):  # put back what the rounding of mu took away
            rows = rows + (Point.unit_deviances(point) - point.unit_deviances()) / (2 * dispersion)
        return float(np.sum(rows))

    def _at(self, beta: Any) -> Point:
        if beta is None:
            return self._solution.point
        if self._sample.is_named and has_names(beta):
            require_names(list(beta.keys()), self._sample.names, "`beta`")
        values = coefficient_vector(beta, self._sample.names, "`beta`")
        return self._problem.at(np.where(np.isnan(values) & ~self._solution.kept, 0, values))


def coefficient_vector(values: Any, names: list[str], what: str) -> Array:
    """One number for each column. A Series that has the columns' names is matched by name."""
    if isinstance(values, pd.Series | dict) and set(values.keys()) == set(names):
        values = [values[name] for name in names]
    vector = np.atleast_1d(as_floats(values, what))
    if vector.shape != (len(names),):
        raise GLMError(
            f"{what} has shape {vector.shape}, but the model has {len(names)} coefficients. "
            f"Give one number for each of: {', '.join(names)}."
        )
    return vector


def require_fit(*fits: Any) -> None:
    require_any_fit(*fits)
    for fit in fits:
        if not isinstance(fit, Estimates):
            raise GLMError(
                f"This needs a model from glm(), and is not for one from gc.{fit._function}. "
                "Use that fit's summary(), confint() and predict(), or gc.wald_test."
            )
