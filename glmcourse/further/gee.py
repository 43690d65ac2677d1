"""Generalized estimating equations: a GLM's mean, for rows that are correlated within clusters.

With Pearson residuals r and D = W^1/2 X, a GLM solves  D' r = 0.  GEE solves the sum over
clusters of  D' R^-1 r = 0,  where R is a working correlation matrix. If R has rho everywhere
off its diagonal, then for a cluster of m rows

    (1 - rho) R^-1 = I - c 1 1',   with  c = rho / (1 + (m - 1) rho),

so only each cluster's totals are needed, and never R itself.
"""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from glmcourse import families, links
from glmcourse.arrays import Array
from glmcourse.design.rows import describe, per_row
from glmcourse.errors import GLMError, listing, refusing_by_name, require_choice
from glmcourse.estimates import Estimates
from glmcourse.fitted import Part
from glmcourse.fitting.problem import Point, Problem
from glmcourse.fitting.solve import solve
from glmcourse.further.base import FurtherFit
from glmcourse.further.call import Call
from glmcourse.inference.cautions import fits_exactly

MAX_ITERATIONS = 200
FEW_CLUSTERS = 20


@refusing_by_name
def gee(
    formula: str,
    data: Any,
    family: str | families.Family = "gaussian",
    cluster: Any = None,
    correlation: str = "exchangeable",
    *,
    link: str | links.Link | None = None,
    weights: Any = None,
    offset: Any = None,
    exposure: Any = None,
    contrasts: Mapping[str, str] | None = None,
    subset: Any = None,
) -> "GEE":
    """Fit g(mu) = X beta + offset to rows that are independent only between clusters.

    `cluster` is a column, or a label for each row. `correlation` is "exchangeable" or
    "independence". The standard errors are the sandwich's, which hold even if that is wrong.

    >>> import glmcourse as gc
    >>> formula = "moderate_or_severe ~ treatment * month"
    >>> m = gee(formula, gc.load("toenail"), "binomial", cluster="patient")
    >>> round(m.correlation, 3), m.se.round(3).tolist()
    (0.422, [0.172, 0.259, 0.03, 0.054])
    """
    options = {"family": family, "cluster": cluster, "correlation": correlation, "link": link}
    options |= {"weights": weights, "offset": offset, "exposure": exposure}
    return GEE(Call.of(formula, data, **options, contrasts=contrasts, subset=subset))


class Equations(NamedTuple):
    """At one beta. The scores and the information are both multiplied by 1 - rho."""

    beta: Array
    rho: float
    scores: Array  # D' R^-1 r: a row for each cluster
    information: Array  # the sum of D' R^-1 D
    dispersion: float


class OutOfRange(Exception):
    """No correlation matrix has this rho off its diagonal."""


def working_correlation(point: Point, cluster: Array) -> float:
    """The mean of r_i r_j over the pairs within clusters, divided by the mean of r^2.

    As in geepack, the weights go into these two means, and not into the residuals.
    """

    def over_pairs(values: Array) -> float:
        return float(np.sum(np.bincount(cluster, values) ** 2 - np.bincount(cluster, values**2)))

    w, r = point.problem.weights, point.pearson_residuals()
    return over_pairs(np.sqrt(w) * r) / over_pairs(w) / float(r @ r / w.sum())


def equations(point: Point, beta: Array, rho: float, cluster: Array) -> Equations:
    r = point.pearson_residuals()
    D = point.weighted_X() * np.sign(point.dmu_deta)[:, None]  # mu may fall as eta rises
    c = rho / (1 + (np.bincount(cluster) - 1) * rho)
    totals = np.transpose([np.bincount(cluster, column) for column in D.T])
    scores = np.transpose([np.bincount(cluster, column * r) for column in D.T])
    scores -= totals * (c * np.bincount(cluster, r))[:, None]
    return Equations(beta, rho, scores, D.T @ D - (totals.T * c) @ totals, float(np.mean(r**2)))


@np.errstate(all="ignore")
def solve_exchangeable(problem: Problem, cluster: Array) -> tuple[Equations, bool]:
    """From beta = 0, estimate rho and take a scoring step, in turn, until beta settles."""
    beta, lowest = np.zeros(problem.X.shape[1]), -1 / (np.bincount(cluster).max() - 1)
    point = problem.at(beta)
    for _ in range(MAX_ITERATIONS):
        rho = working_correlation(point, cluster)
        if not lowest < rho * (1 + 1e-9) < 1:
            raise OutOfRange(f"{rho:.3g}, outside its range of {lowest:.3g} to 1")
        here = equations(point, beta, rho, cluster)
        score = here.scores.sum(axis=0)
        if not np.isfinite(here.information).all():
            break
        step = np.linalg.lstsq(here.information, score)[0]
        if score @ step <= 1e-16 * here.dispersion * (1 - rho):
            return here, True
        while not (point := problem.at(beta + step)).in_range().all() and step @ step > 0:
            step = step / 2
        beta = beta + step
    return here, False


def _solve(
    glm: Estimates, problem: Problem, cluster: Array, correlation: str
) -> tuple[Equations, list[str]]:
    """Where no correlation can be estimated, say why, and keep to independence."""
    reason = ""
    if glm._infinite:
        reason = (
            f"Separation: there is no finite estimate for {listing(glm._infinite)}, so no "
            "correlation was estimated, and the tests mean nothing. Merge or drop the term."
        )
    elif not glm.converged or glm._solution.boundary:
        reason = (
            "The fit under independence did not converge inside the range of the means, so no "
            "correlation was estimated, and nothing here is to be trusted. Try another link."
        )
    elif correlation == "exchangeable":
        reason = "Each cluster has one row, so there is no correlation to estimate"
        try:
            if len(cluster) > cluster.max() + 1:
                found, settled = solve_exchangeable(problem, cluster)
                if settled:
                    return found, []
                reason = "The equations with an exchangeable correlation did not converge"
        except OutOfRange as estimate:
            reason = f"The working correlation is estimated as {estimate}"
        reason += ". This is the fit under independence, whose sandwich standard errors still hold."
    zero = np.zeros(len(glm._beta))
    return equations(problem.at(zero), zero, 0.0, cluster), [reason] if reason else []


class GEE(FurtherFit):
    """Besides `coef` and the rest: `correlation`, `dispersion`, `n_clusters` and `naive_vcov`."""

    _function = "gee"

    def __init__(self, call: Call) -> None:
        options = call.options
        self.family, self.link = _model(options)
        labels = per_row(options["cluster"], call.data, "`cluster`")
        gaps = {describe(options["cluster"], "`cluster`"): labels.isna().to_numpy()}
        hidden = [options["cluster"]] if isinstance(options["cluster"], str) else []
        (sample,) = call.samples(self.family, gaps=gaps, hidden=hidden)
        cluster, names = pd.factorize(labels[sample.used])
        self.n_clusters = len(names)
        if self.n_clusters < 2:
            raise GLMError("`cluster` puts every row in one cluster. Choose a finer grouping.")

        y, weights = sample.response.y, sample.weights
        start = solve(Problem(sample.X, y, weights, sample.offset, self.family, self.link))
        glm = Estimates(sample, start)
        if not len(start.beta) or not glm.df_resid or fits_exactly(glm):
            raise GLMError("GEE needs both coefficients and residuals. Add or drop a term.")
        # Measure beta from the GLM's estimate, in columns that are orthonormal under its weights.
        Q = np.asfortranarray(start.X @ start.root)
        problem = replace(start.problem, X=Q, offset=start.eta)
        found, notes = _solve(glm, problem, cluster, options["correlation"])

        # The sandwich is  bread (sum of score score') bread'.
        bread = start.root @ np.linalg.pinv(np.nan_to_num(found.information), hermitian=True)
        root = np.transpose(np.linalg.qr(found.scores @ bread.T, mode="r"))
        self.correlation, self.dispersion = found.rho, found.dispersion
        self._naive = found.dispersion * (1 - found.rho) * bread @ start.root.T
        self._independent_root = start.root * np.sqrt(found.dispersion)
        # The scores sum to zero, so what only one cluster informs has a score of zero in all.
        rounding = 1e-6 * (1 - found.rho) * np.sqrt(found.dispersion)
        rank = np.linalg.matrix_rank(np.nan_to_num(found.scores), rounding)
        if rank < len(start.beta) and not glm._infinite:
            notes.append(
                f"The sandwich is singular: the {self.n_clusters} clusters are too few for "
                f"{len(start.beta)} coefficients, or a term rests on one cluster alone. Some "
                "standard errors are then far too small, or zero. Merge or drop such a term."
            )
        elif self.n_clusters < max(FEW_CLUSTERS, 2 * len(start.beta)):
            notes.append(
                f"With only {self.n_clusters} clusters for {len(start.beta)} coefficients, the "
                "sandwich standard errors tend to be too small. Consider gc.glmm."
            )
        beta, parts = start.beta + start.root @ found.beta, [Part(sample, start.kept)]
        self._keep(call, parts, beta, root, glm.converged, notes, infinite=glm._infinite)

    @property
    def naive_vcov(self) -> pd.DataFrame:
        """The covariance that would hold if the working correlation were the true one."""
        return pd.DataFrame(self._spread(self._spread(self._naive).T), self._names, self._names)

    @property
    def aic(self) -> float:
        raise GLMError("A fit from gc.gee has no likelihood, and so no AIC or BIC. Use wald_test.")

    bic = aic

    @property
    def _model_root(self) -> Array:
        return self._independent_root

    def _facts(self) -> list[tuple[str, str]]:
        kind = "exchangeable" if self.correlation else "independence"
        return [
            ("Clusters", f"{self.n_clusters}"),
            ("Working correlation", f"{self.correlation:.4g} ({kind})"),
            ("Dispersion", f"{self.dispersion:.6g}"),
            ("Covariance", "sandwich"),
        ]


def _model(options: Mapping[str, Any]) -> tuple[families.Family, links.Link]:
    if options["cluster"] is None:
        raise GLMError("gee needs to know which rows belong together. Give cluster='a column'.")
    if str(options["correlation"]).lower() in ("ar1", "autoregressive", "unstructured"):
        raise GLMError(
            f"The {options['correlation']} working correlation is not supported: R's geepack and "
            "statsmodels have it. The standard errors under 'exchangeable' hold all the same."
        )
    require_choice("correlation", options["correlation"], ["exchangeable", "independence"])
    family = families.get(options["family"])
    if family in (families.LOGNORMAL, families.NEGATIVE_BINOMIAL, families.TWEEDIE):
        raise GLMError(
            f"The {family.name} family needs a likelihood, and GEE has none. Give one whose "
            "variance function is known, such as 'poisson' or gc.families.negative_binomial(2)."
        )
    link = links.get(family.link if options["link"] is None else options["link"])
    if options["exposure"] is not None and link.name != "log":
        raise GLMError(f"An exposure multiplies the mean only under the log link, not {link.name}.")
    return family, link
