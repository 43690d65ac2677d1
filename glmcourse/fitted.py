"""What every fitted model has, whether it is a GLM or one of the further models."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import special

from glmcourse.arrays import Array
from glmcourse.design.coding import INTERCEPT
from glmcourse.design.sample import Sample
from glmcourse.errors import GLMError
from glmcourse.families import Family
from glmcourse.fitting.problem import Problem
from glmcourse.links import Link


class Part(NamedTuple):
    """One linear predictor. A GLM has one, and a hurdle model two."""

    sample: Sample
    kept: Array  # which columns are not aliased
    rows: Array | slice = slice(None)  # those that its coefficients were learnt from

    @property
    def X(self) -> Array:
        """The design in those rows, without its aliased columns."""
        X = self.sample.X[self.rows]
        return X if self.kept.all() else X[:, self.kept]


class Fitted:
    """Rows, coefficients and their covariance.

    Attributes that begin with an underscore are for the rest of the library, and may change.
    """

    family: Family
    link: Link
    loglik: float
    converged: bool
    _function = "glm"  # the public function that makes such a fit
    _method = "profile"  # of its intervals, unless another is asked for
    _options: dict[str, Any]  # the arguments that it was given
    _sample: Sample
    _problem: Problem
    _parts: list[Part]
    _names: pd.Index  # of all the coefficients
    _kept: Array  # which of them are not aliased
    _beta: Array  # the estimates of those
    _root: Array  # root @ root.T is their covariance, with no digits lost
    _parameters: int  # how many were estimated: those, and theta or the like
    _infinite: list[str]  # the coefficients that have no finite estimate

    # The rows

    @property
    def formula(self) -> str | None:
        """The formula, written out in full; None for `fit_matrix`."""
        return str(self._sample.recipe.formula) if self._sample.recipe else None

    @property
    def data(self) -> pd.DataFrame:
        """The rows of the data frame that were used."""
        return self._sample.data[self._sample.used].copy()

    @property
    def y(self) -> pd.Series:
        """The response: a proportion, for the binomial families."""
        return self._by_row(self._sample.response.y, self._sample.response.name)

    @property
    def weights(self) -> pd.Series:
        """The prior weights, which include the trials of a grouped binomial response."""
        return self._by_row(self._sample.weights, "weights")

    @property
    def offset(self) -> pd.Series:
        """The known part of each row's linear predictor."""
        return self._by_row(self._sample.offset, "offset")

    @property
    def nobs(self) -> int:
        """The number of rows used."""
        return len(self._sample.response.y)

    @property
    def n_dropped(self) -> int:
        """How many rows were left out for a missing value."""
        return self._sample.missing

    # Coefficients

    @property
    def coef(self) -> pd.Series:
        """The estimate of beta; NaN where a column is aliased."""
        return self._by_column(self._beta, "coef")

    @property
    def vcov(self) -> pd.DataFrame:
        """The covariance of `coef`. For a GLM, it is dispersion * (X'WX)^-1."""
        root = self._spread(self._root)
        return pd.DataFrame(root @ root.T, self._names.copy(), self._names.copy())

    @property
    def se(self) -> pd.Series:
        """The standard errors: square roots of the diagonal of `vcov`."""
        return self._by_column(np.linalg.norm(self._root, axis=1), "se")

    @property
    def p_values(self) -> pd.Series:
        """Two-sided, for coef / se: from the t distribution where the dispersion is estimated."""
        return self._two_sided(self.coef / self.se).rename("p_value")

    @property
    def aliased(self) -> pd.Series:
        """True for each column that is a linear combination of earlier ones."""
        return pd.Series(~self._kept, self._names.copy(), name="aliased")

    def confint(self, level: float, method: str, *, vcov: Any = None) -> pd.DataFrame:
        raise NotImplementedError

    # Measures of fit

    @property
    def aic(self) -> float:
        """-2 loglik + 2k, where k counts an estimated dispersion, theta or sd too."""
        return -2 * self.loglik + 2 * self._parameters

    @property
    def bic(self) -> float:
        """-2 loglik + k log n."""
        return float(-2 * self.loglik + self._parameters * np.log(self._cases))

    # For the rest of the library

    @property
    def _cases(self) -> float:
        return self.nobs

    @property
    def _model_root(self) -> Array:
        """`_root` as the variance function would have it, where that is a sandwich's."""
        return self._root

    @property
    def _kind(self) -> str:
        """What to call the model in a table, a legend or a message."""
        return self.family.name

    @property
    def _t_df(self) -> float:
        """Degrees of freedom for t and F: infinite when the dispersion is known."""
        return np.inf

    @property
    def _is_logged(self) -> bool:
        """Whether the fitting was done on log y."""
        return self.family.name == "lognormal"

    @property
    def _ratios(self) -> list[str] | None:
        """The coefficients whose exponentials are ratios; None if the link makes none."""
        is_ratio = self.link.name in ("log", "logit", "cloglog") or self._is_logged
        return list(self._names) if is_ratio else None

    @property
    def _baselines(self) -> list[str]:
        """The coefficients that are intercepts."""
        return [INTERCEPT]

    def _mean(self, eta: Array) -> Array:
        return self.link.mu(eta)

    def _edges_beyond(self, small: "Fitted") -> int | None:
        """How many of our parameters `small` holds at the edge of their range.

        None if it is no special case of this kind of model, whatever the terms.
        """
        return None

    def _gain_over(self, small: "Fitted") -> float:
        """Half the likelihood-ratio statistic against a special case of this model."""
        return self.loglik - small.loglik

    def _two_sided(self, statistic: pd.Series) -> pd.Series:
        return 2 * special.stdtr(float(self._t_df), -statistic.abs())

    def _spread(self, values: Array) -> Array:
        """Widen the first axis from the kept coefficients to all of them."""
        wide = np.full((len(self._kept), *values.shape[1:]), np.nan)
        wide[self._kept] = values
        return wide

    def _by_row(self, values: Any, name: str) -> pd.Series:
        return pd.Series(values, self._sample.index, name=name, copy=True)

    def _by_column(self, values: Array, name: str) -> pd.Series:
        return pd.Series(self._spread(values), self._names.copy(), name=name)


def require_any_fit(*fits: Any) -> None:
    for fit in fits:
        if not isinstance(fit, Fitted):
            raise GLMError(f"This needs a model from glm(), but was given a {type(fit).__name__}.")
