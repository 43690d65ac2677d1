"""Sandwich covariances, which rest on the residuals instead of the variance function."""

from typing import Any

import numpy as np
import pandas as pd

from glmcourse.design import rows
from glmcourse.errors import GLMError, require_choice, warn
from glmcourse.estimates import Estimates, require_fit
from glmcourse.inference.residuals import leverage


def sandwich(fit: Estimates, kind: str = "HC0", *, cluster: Any = None) -> pd.DataFrame:
    """(X'WX)^-1 (sum of u u') (X'WX)^-1, where u is the score of a row, or of a whole cluster.

    "HC1" corrects by n / (n - p); "HC2" and "HC3" inflate each row by its leverage. With G
    clusters (a column name, or a label for each row) the result is multiplied by G / (G - 1).
    Pass it as `vcov=` to summary, confint, predict, ratios, wald_test or linear_combination.

    >>> import glmcourse as gc
    >>> m = gc.glm("breaks ~ wool", gc.load("warpbreaks"), "poisson")
    >>> np.sqrt(np.diag(sandwich(m))).round(3)
    array([0.096, 0.119])
    """
    require_fit(fit)
    require_choice("kind of sandwich", kind, ["HC0", "HC1", "HC2", "HC3"])
    if fit.df_resid == 0:
        raise GLMError("A saturated model has no residuals to build a sandwich from. Drop a term.")
    solution, n = fit._solution, fit.nobs
    scores = solution.point.row_scores()
    factor = n / fit.df_resid if kind == "HC1" else 1.0
    if kind in ("HC2", "HC3"):
        if cluster is not None:
            raise GLMError(f"{kind} is for independent rows. With clusters use 'HC0' or 'HC1'.")
        h = leverage(fit)
        rows.refuse_rows(
            h == 1, fit._sample.index, h, f"{kind} needs leverages below 1", "Use HC0."
        )
        scores = scores / (1 - h) ** (0.5 if kind == "HC2" else 1)

    # How far each row moves the estimate: (X'WX)^-1 times its score.
    influence = (solution.X @ solution.root * scores[:, None]) @ solution.root.T
    if cluster is not None:
        influence = pd.DataFrame(influence).groupby(_cluster_codes(fit, cluster)).sum().to_numpy()
        G = len(influence)
        factor = G / (G - 1) * ((n - 1) / fit.df_resid if kind == "HC1" else 1)
    wide, names = solution.spread(influence), fit._sample.names
    return pd.DataFrame(factor * wide.T @ wide, names, names)


def _cluster_codes(fit: Estimates, cluster: Any) -> Any:
    sample = fit._sample
    if np.ndim(cluster) == 1 and len(cluster) == len(sample.data):
        labels = rows.per_row(cluster, sample.data, "`cluster`")[sample.used]
    else:
        labels = rows.per_row(cluster, fit.data, "`cluster`")
    codes, clusters = pd.factorize(labels)
    problem = f"{rows.describe(cluster, '`cluster`')} has missing values"
    rows.refuse_rows(codes < 0, labels.index, labels.to_numpy(), problem, "Drop those rows first.")
    if len(clusters) < 2:
        raise GLMError("`cluster` puts every row in one cluster. Choose a finer grouping.")
    if len(clusters) < 20:
        warn(f"With only {len(clusters)} clusters, these standard errors tend to be too small.")
    return codes
