"""The ordinal model: ordered categories, as slices of a hidden measurement."""

from collections.abc import Mapping
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from glmcourse import links
from glmcourse.arrays import Array
from glmcourse.design.columns import kind_of
from glmcourse.design.factors import label
from glmcourse.design.sample import Sample
from glmcourse.errors import GLMError, listing, refusing_by_name, require_choice, warn
from glmcourse.fitted import Fitted, Part
from glmcourse.further import newton
from glmcourse.further.call import Call
from glmcourse.further.categories import Categories
from glmcourse.inference.prediction import new_rows
from glmcourse.links import Logs, ProbabilityLink


@refusing_by_name
def ordinal(
    formula: str,
    data: Any,
    weights: Any = None,
    link: str = "logit",
    *,
    offset: Any = None,
    subset: Any = None,
    contrasts: Mapping[str, str] | None = None,
) -> "Ordinal":
    """Fit link(P(y <= j)) = threshold_j - eta, where eta = X beta + offset.

    So a positive coefficient moves y towards its higher categories. Their order is that of a
    categorical's levels, or of numbers. `link` is "logit" (proportional odds), "probit",
    "cloglog" or "cauchit", and `weights` count repeats of a row.

    >>> import glmcourse as gc
    >>> ordinal("satisfaction ~ contact", gc.load("housing"), "count").coef.round(3).to_dict()
    {'contact[high]': 0.165, 'low|medium': -0.58, 'medium|high': 0.513}
    """
    options = {"weights": weights, "offset": offset, "subset": subset, "contrasts": contrasts}
    return Ordinal(Call.of(formula, data, link=link, **options))


def _has_no_order(sample: Sample) -> bool:
    """Whether the response is text, or a factor whose levels were only sorted for it."""
    assert sample.recipe is not None
    name, levels = sample.response.name, list(sample.response.levels)
    values = sample.recipe.expressions[name].fitted.values
    if kind_of(values) != "factor":
        return kind_of(values) == "text"
    is_given = values.ordered or "," in name  # as in factor(y, levels) or cut(x, 3)
    is_text = all(isinstance(level, str) for level in levels)
    return not is_given and is_text and levels in (sorted(levels), sorted(levels, key=str.lower))


def _logs(link: ProbabilityLink, ends: Array) -> Logs:
    """log F, log(1 - F), log f and f' / f, at ends that may be infinite."""
    is_infinite = np.isinf(ends)
    below, above, density, bend = link.logs(np.where(is_infinite, 0, ends))
    below = np.where(is_infinite, np.minimum(ends, 0), below)
    above = np.where(is_infinite, np.minimum(-ends, 0), above)
    return below, above, np.where(is_infinite, -np.inf, density), bend


def _log_between(upper: Logs, lower: Logs) -> Array:
    """log(F(upper) - F(lower)), from whichever tail keeps the digits."""
    is_high = lower[0] > lower[1]
    larger, smaller = np.where(is_high, lower[1], upper[0]), np.where(is_high, upper[1], lower[0])
    return larger + np.log(-np.expm1(smaller - larger))


class Slices:
    """Row i has probability F(a_i) - F(b_i): its category's two thresholds, each less eta."""

    def __init__(
        self, X: Array, y: Array, weights: Array, offset: Array, link: ProbabilityLink
    ) -> None:
        self.X, self.y, self.weights, self.offset, self.link = X, y, weights, offset, link
        thresholds = np.arange(y.max())[:, None]
        self.designs = [np.vstack([-X.T, thresholds == j]).T for j in (y, y - 1)]  # of a, and of b

    def height(self, x: Array) -> newton.Height:
        """x is beta and then the thresholds."""
        p = self.X.shape[1]
        eta, cuts = self.X @ x[:p] + self.offset, np.concatenate([[-np.inf], x[p:], [np.inf]])
        upper, lower = (_logs(self.link, cuts[j] - eta) for j in (self.y + 1, self.y))
        loglik = _log_between(upper, lower)
        score = [np.exp(upper[2] - loglik), -np.exp(lower[2] - loglik)]  # f(a) / P and -f(b) / P
        bends = upper[3], lower[3]

        def information(a: int, b: int) -> Array:
            return score[a] * (score[b] - (a == b) * bends[a])

        # a and b have the same coefficients, so their blocks are added up.
        apart, k = newton.chain_rule(self.designs, self.weights, loglik, score, information), len(x)
        return newton.Height(
            apart.loglik,
            apart.score.reshape(2, k).sum(axis=0),
            apart.information.reshape(2, k, 2, k).sum(axis=(0, 2)),
        )


class Ordinal(Categories):
    _function = "ordinal"
    link: ProbabilityLink

    def __init__(self, call: Call) -> None:
        link = links.get(call.options["link"])
        if not isinstance(link, ProbabilityLink):
            raise GLMError(
                f"gc.ordinal needs the logit, probit, cloglog or cauchit link, not {link.name}."
            )
        self.link = link
        [sample] = call.samples(None)
        y, weights, levels = sample.response.y, sample.weights, sample.response.levels
        if not sample.formula.intercept:
            raise GLMError("The thresholds are the model's intercepts. Take out the 0 or the -1.")
        if len(levels) > 2 and _has_no_order(sample):
            warn(
                f"The order of {sample.response.name!r} was taken as alphabetical: "
                f"{listing(levels)}. To give the order, write factor(y, levels=[...]) in the "
                "formula, or use an ordered categorical."
            )

        # Q's first column is the constant. The others are centred, which shifts the thresholds.
        kept, Q, inner = newton.standardize(sample.X)
        p, count, cases = len(inner) - 1, len(levels) - 1, weights.sum()
        basis = np.eye(p + count)
        basis[:p, :p], basis[p:, :p] = inner[1:, 1:], -inner[0, 1:]
        shares = np.cumsum(np.bincount(y, weights))[:-1] / cases
        start = np.append(
            -sample.offset @ Q[:, 1:] / len(Q), link.eta(shares) + sample.offset.mean()
        )
        peak = newton.climb(Slices(Q[:, 1:], y, weights, sample.offset, link).height, start, cases)

        names = [*sample.names[1:], *(f"{label(a)}|{label(b)}" for a, b in pairwise(levels))]
        all_kept = np.append(kept[1:], np.ones(count, bool))
        self._keep_peak(call, Part(sample, kept), peak, basis, names, all_kept)

    @property
    def thresholds(self) -> pd.Series:
        """The last entries of `coef`."""
        return self.coef.iloc[1 - len(self.categories) :].rename("threshold")

    @refusing_by_name
    def predict(  # type: ignore[override]
        self, new: Any = None, kind: str = "probabilities", *, offset: Any = None
    ) -> Any:
        """A column for each category, of "probabilities" or "cumulative" ones; or eta ("link")."""
        require_choice("kind", kind, ["probabilities", "cumulative", "link"])
        rows = new_rows(self, new, self._options, offset=offset)
        p = rows.X.shape[1] - 1
        eta = rows.X @ np.append(0, self._beta[:p]) + rows.offset
        if kind == "link":
            return pd.Series(eta, rows.frame.index, name="fit")
        ends = np.concatenate([[-np.inf], self._beta[p:], [np.inf]]) - eta[:, None]
        with np.errstate(all="ignore"):
            upper, lower = _logs(self.link, ends[:, 1:]), _logs(self.link, ends[:, :-1])
            logs = upper[0] if kind == "cumulative" else _log_between(upper, lower)
        return self._frame(np.exp(logs), rows.frame.index, self.categories)

    def _facts(self) -> list[tuple[str, str]]:
        return [*super()._facts(), ("Model", f"{self.link.name}(P(y <= j)) = threshold_j - eta")]

    @property
    def _ratios(self) -> list[str] | None:
        """Odds ratios for being above any given category. A threshold makes none."""
        return list(self._names[: 1 - len(self.categories)]) if self.link.name == "logit" else None

    @property
    def _baselines(self) -> list[str]:
        return list(self.thresholds.index)

    def _edges_beyond(self, small: Fitted) -> int | None:
        if not isinstance(small, Ordinal) or small.link.name != self.link.name:
            return None
        if not np.array_equal(small._sample.response.y, self._sample.response.y):
            raise GLMError("The models are not nested: their categories are in different orders.")
        return 0
