"""The mixed model: a GLM in which each cluster has a random intercept of its own."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from glmcourse import families, links
from glmcourse.arrays import Array
from glmcourse.design.expressions import Expression
from glmcourse.design.factors import codes_of, factor, numbering
from glmcourse.design.formula import sides, split
from glmcourse.design.rows import refuse_rows
from glmcourse.design.sample import Sample
from glmcourse.design.selection import require_rows
from glmcourse.design.syntax import read
from glmcourse.errors import GLMError, listing, refusing_by_name, require_choice
from glmcourse.estimates import Estimates
from glmcourse.fitted import Fitted, Part
from glmcourse.fitting.problem import Problem
from glmcourse.fitting.solve import solve
from glmcourse.further import counts, newton, quadrature
from glmcourse.further.base import FurtherFit
from glmcourse.further.call import Call
from glmcourse.further.grouping import require_variation, take_apart
from glmcourse.further.refinement import MOST_SD, climb_and_refine
from glmcourse.inference.prediction import new_rows

FEW_CLUSTERS = 10


@refusing_by_name
def glmm(
    formula: str,
    data: Any,
    family: str,
    link: str | None = None,
    *,
    weights: Any = None,
    offset: Any = None,
    exposure: Any = None,
    subset: Any = None,
    contrasts: Mapping[str, str] | None = None,
) -> "Mixed":
    """Fit g(mu_ij) = x_ij' beta + u_j, where cluster j's intercept u_j is N(0, sd^2).

    The formula names the clusters, as in "y ~ x + (1 | g)". `family` is "poisson", with the log
    link, or "binomial", with the logit. The other arguments are those of `glm`.

    >>> import glmcourse as gc
    >>> m = glmm("seizures ~ treatment + (1 | patient)", gc.load("seizures"), "poisson")
    >>> m.coef.round(3).to_dict(), round(m.sd, 3)
    ({'Intercept': 1.771, 'treatment[progabide]': -0.288}, 0.937)
    """
    options = {"weights": weights, "offset": offset, "exposure": exposure, "subset": subset}
    return Mixed(Call.of(formula, data, family=family, link=link, contrasts=contrasts, **options))


class Mixed(FurtherFit):
    """`sd` is the intercepts' standard deviation, and `n_nodes` the number of nodes that served."""

    _function = "glmm"

    def __init__(self, call: Call) -> None:
        sample, cluster = self._read(call)
        y, weights, offset = sample.response.y, sample.weights, sample.offset
        problem = Problem(sample.X, y, weights, offset, self.family, self.link)
        plain = Estimates(sample, solve(problem))  # the model with sd = 0
        _, Q, basis = newton.standardize(plain._solution.X)
        law = quadrature.poisson if self.family.name == "poisson" else quadrature.binomial
        blocks = list(quadrature.in_blocks(law, Q, y, weights, offset, cluster))

        # Below the least sd, no cluster's data could tell it from zero.
        eta = plain._solution.eta
        log_f, _, variance = law(y, eta)
        least_sd = 0.003 / np.sqrt(max(np.bincount(cluster, weights * variance).max(), 1))
        start = np.append((np.clip(eta, -10, None) - offset) @ Q / len(Q), 0)
        cases = len(y) * min(weights.mean(), 1)
        peak, self.n_nodes, error = climb_and_refine(blocks, start, cases, least_sd)

        self.sd = float(np.exp(peak.x[-1]))
        self.sd_se = self.sd * float(np.linalg.norm(peak.root[-1]))
        self.loglik = plain.loglik + peak.loglik - float(np.sum(weights * log_f))
        beta, root = basis @ peak.x[:-1], basis @ peak.root[:-1]
        infinite = plain._infinite
        converged = peak.converged and not infinite
        if self.sd <= least_sd or self.loglik <= plain.loglik:
            self.sd, self.sd_se, self.loglik = 0.0, np.nan, plain.loglik
            beta, root, converged = plain._beta, plain._root, plain.converged
            self._modes = np.zeros((2, len(self._levels)))
        else:
            self._modes = np.hstack([block.modes(peak.x[:-1], self.sd) for block in blocks])
        self._cluster, self.n_clusters = cluster, len(self._levels)
        parts, notes = [Part(sample, plain._kept)], self._cautions(converged, infinite, error)
        self._keep(call, parts, beta, root, converged, notes, extra=1, infinite=infinite)

    def _cautions(self, converged: bool, infinite: list[str], error: float) -> list[str]:
        notes = []
        if self.sd == 0:
            notes.append(
                "The random intercept's variance is estimated as zero, on the boundary: the "
                "clusters differ no more than chance allows, so this is the plain GLM's fit."
            )
        if self.sd > MOST_SD / 3 and not converged and not infinite:
            notes.append(
                "The random intercept's standard deviation runs to infinity, as the outcomes are "
                "all but fixed within each cluster. No estimate is to be trusted. Use gc.gee."
            )
        else:
            notes += newton.ending(converged, infinite)
        if self.sd and converged and error > 1e-3:
            notes.append(
                f"The standard deviation is so large that {self.n_nodes} nodes do not settle the "
                "integrals, and the estimates are rough. Compare them with gc.gee's."
            )
        if self.n_clusters < FEW_CLUSTERS:
            notes.append(
                f"There are only {self.n_clusters} clusters. With so few, the standard deviation "
                "is poorly estimated and tends to be too small, and so do the standard errors of "
                f"terms that differ between clusters. Consider {self._group.text!r} as a factor."
            )
        return notes

    def _read(self, call: Call) -> tuple[Sample, Array]:
        """The sample, and the number of each row's cluster."""
        self.family = families.get(call.options["family"])
        self.link = links.get(call.options["link"] or self.family.link)
        model = self.family.name, self.link.name
        if model not in [("poisson", "log"), ("binomial", "logit")]:
            raise GLMError(
                "gc.glmm fits 'poisson' with the log link and 'binomial' with the logit, not "
                f"{model[0]} with the {model[1]} link. R's lme4 and glmmTMB fit others."
            )
        if call.options["exposure"] is not None and self.link.name != "log":
            raise GLMError("An exposure multiplies the mean only under the log link. Drop it.")
        fixed, text = take_apart(call.formula)
        if text is None:
            raise GLMError(
                f"{call.formula!r} has no random intercept as a term of its own. Write it as "
                "y ~ x + (1 | g). For random slopes, see R's lme4 and glmmTMB."
            )
        require_rows(call.data)
        self._group = group = Expression(text, read(text), call.data, call.caller)
        if group.fitted.values.ndim > 1:
            raise GLMError(f"{text!r} has several columns. Give one label for each row.")
        gaps = {repr(text): group.fitted.gaps | group.fitted.undefined}
        [sample] = call.samples(self.family, fixed, gaps=gaps, hidden=group.columns)
        labels = factor(group.fitted.values[sample.used])
        present, cluster = np.unique(labels.codes, return_inverse=True)
        self._levels = labels.categories[present].rename(text)
        require_variation(sample, self.family, cluster, text)
        return sample, cluster

    @property
    def intercepts(self) -> pd.DataFrame:
        """For each cluster: the likeliest u given its data, the `se` of that, and its `rows`."""
        columns = {"estimate": self._modes[0], "se": self._modes[1]}
        return pd.DataFrame(columns | {"rows": np.bincount(self._cluster)}, self._levels.copy())

    @refusing_by_name
    def predict(  # type: ignore[override]
        self,
        new: Any = None,
        kind: str = "population",
        *,
        scale: str = "response",
        offset: Any = None,
        exposure: Any = None,
    ) -> pd.Series:
        """Predict the mean for new rows, or else for the fitted ones.

        population  averaged over all clusters: the mean for a row from a new one
        typical     in a cluster whose intercept is u = 0
        cluster     in the row's own cluster, which must be one of those fitted

        `scale="link"` gives the link of that mean.
        """
        require_choice("kind", kind, ["population", "typical", "cluster"])
        require_choice("scale", scale, ["response", "link"])
        rows = new_rows(self, new, self._options, offset=offset, exposure=exposure)
        eta = rows.X @ self._beta + rows.offset
        if kind == "cluster":
            cluster = self._cluster if new is None else self._clusters_of(rows.frame)
            eta = eta + np.append(self._modes[0], np.nan)[cluster]
        elif kind == "population" and self.family.name == "poisson":
            eta = eta + self.sd**2 / 2
        elif kind == "population":  # from the nearer tail, which keeps the digits
            rare = quadrature.normal_average(special.expit, -np.abs(eta), self.sd, 1)
            eta = -np.sign(eta) * special.logit(rare)
        return pd.Series(eta if scale == "link" else self._mean(eta), rows.frame.index, name="fit")

    def _clusters_of(self, frame: pd.DataFrame) -> Array:
        if lacking := [name for name in self._group.columns if name not in frame.columns]:
            raise GLMError(f"kind='cluster' needs the column {listing(lacking)} in the new rows.")
        found = self._group.evaluate(frame)
        cluster = codes_of(found.values, numbering(self._levels))
        problem = f"{self._group.text!r} names a cluster that was not fitted"
        remedy = "For a new cluster, use kind='population'."
        refuse_rows((cluster < 0) & ~found.gaps, frame.index, found.values, problem, remedy)
        return cluster

    def _frequencies(self, starts: Array) -> tuple[Array, Array]:
        """Over all clusters: with each one's own intercept, any model would seem to fit."""
        y, w = self._sample.response.y, self._sample.weights
        is_poisson = self.family.name == "poisson"

        def at_least(k: int, eta: Array) -> Array:
            if is_poisson:
                return w * counts.at_least(k, counts.mean_of(eta), np.inf)
            return (k <= w) * special.betainc(k, np.maximum(w - k + 1, 1), special.expit(eta))

        eta = self._parts[0].X @ self._beta + self._sample.offset
        observed = np.array([w @ (y >= k) if is_poisson else sum(w * y > k - 0.5) for k in starts])
        expected = [
            quadrature.normal_average(partial(at_least, k), eta, self.sd, 2 / k**0.5).sum()
            for k in starts[1:]
        ]
        return observed, np.array([observed[0], *expected])

    @property
    def formula(self) -> str:
        return f"{self._sample.formula} + (1 | {self._group.text})"

    def _updated(self, change: str) -> str:
        """The random intercept stays, unless a formula with no dot names another."""
        fixed, cluster = take_apart(change)
        text = self._sample.formula.updated(fixed)
        if cluster is None or "." in map(str.strip, split(sides(fixed)[1], "+", "-")):
            text += f" + (1 | {self._group.text})"
        return text if cluster is None else f"{text} + (1 | {cluster})"

    def _variables(self, formula: str) -> list[str]:
        return super()._variables(take_apart(formula)[0])

    def _borrowed(self) -> list[Any]:
        return [*super()._borrowed(), self._group.borrowed]

    def _facts(self) -> list[tuple[str, str]]:
        spread = f" (standard error {self.sd_se:.4g})" if self.sd else ""
        return [
            ("Clusters", f"{self.n_clusters} of {self._group.text}"),
            ("Intercepts' sd", f"{self.sd:.6g}{spread}"),
        ]

    def _edges_beyond(self, small: Fitted) -> int | None:
        """A GLM holds sd at zero."""
        if (small.family.name, small.link.name) != (self.family.name, self.link.name):
            return None
        if not isinstance(small, Mixed):
            return 1 if isinstance(small, Estimates) else None
        if not np.array_equal(pd.factorize(small._cluster)[0], pd.factorize(self._cluster)[0]):
            raise GLMError("The models are not nested: their clusters differ. Use compare().")
        return 0
