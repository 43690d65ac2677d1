"""A scoring step of GEE, with a correlation that fades."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray


def studies(rng: np.random.Generator) -> Iterator[Case]:
    for label, sizes, columns, rho in [
        ("five patients with three visits each", [3] * 5, 2, 0.5),
        ("one to six visits, with patients' rows mixed up", [1, 6, 2, 5, 4, 3, 4], 3, 0.7),
        ("a negative correlation", [4, 3, 4, 2, 4], 2, -0.4),
    ]:
        cluster = np.repeat(rng.choice(90, len(sizes), replace=False), sizes)
        cluster = rng.permutation(cluster) if "mixed" in label else cluster
        X = np.column_stack([np.ones(len(cluster)), rng.normal(size=(len(cluster), columns - 1))])
        beta = np.array([1.5, -0.5, 0.3])[:columns] + rng.uniform(-0.1, 0.1, columns)
        y = rng.poisson(np.exp(X @ beta) * rng.gamma(3, 1 / 3, 90)[cluster])
        rho = round(rho + rng.uniform(-0.1, 0.1), 2)
        yield Case(label, X.round(2), y, cluster, beta.round(2), rho)


def working(cluster: Array, rho: float, slip: str) -> Array:
    """The correlations of all the rows, with zeros between patients."""
    same = cluster[:, None] == cluster
    visit = np.arange(len(cluster)) if slip == "row_numbers" else np.tril(same).sum(axis=1)
    lag = abs(visit[:, None] - visit)
    return same * {
        "exchangeable": rho ** np.minimum(lag, 1),
        "independence": lag == 0,
        "sign_lost": abs(rho) ** lag,
        "neighbours_only": (lag < 2) * rho**lag,
    }.get(slip, rho**lag)


def step(
    X: Array, y: Array, cluster: Array, beta: Array, rho: float, slip: str = ""
) -> dict[str, Array]:
    if slip == "runs":
        cluster = np.cumsum(np.diff(cluster, prepend=0) != 0)
    kept = {
        "single_rows": np.bincount(cluster)[cluster] > 1,
        "labels": cluster < len(set(cluster)),
        "last_label": cluster < cluster.max(),
    }.get(slip, slice(None))
    X, y, cluster = X[kept], y[kept], cluster[kept]
    mu = special.expit(X @ beta) if slip in ("logit", "logit_mean") else np.exp(X @ beta)
    v = mu * (1 - mu) if slip == "logit" else mu
    R, same = working(cluster, rho, slip), cluster[:, None] == cluster
    scale = {"no_variances": np.ones(len(y)), "no_root": v}.get(slip, np.sqrt(v))
    slope = {"no_slope": np.ones(len(y)), "logit_slope": mu * (1 - mu)}.get(slip, v)
    D = slope[:, None] * X
    V = {"one_side": v[:, None] * R, "one_side_right": R * v}.get(slip, R * np.outer(scale, scale))
    weighted = V @ D if slip == "not_inverted" else np.linalg.solve(V, D)
    residuals = (y - mu) / np.sqrt(v) if slip == "pearson" else y - mu
    A, terms = D.T @ weighted, weighted * residuals[:, None]
    bread, U, meat = np.linalg.inv(A), terms.sum(axis=0), terms.T @ same @ terms
    last = terms[cluster == cluster.max()].sum(axis=0)
    meat = {
        "by_row": terms.T @ terms,
        "total_score": np.outer(U, U),
        "inner_product": np.full_like(meat, np.trace(meat)),
        "last_patient": np.outer(last, last),
    }.get(slip, meat)
    covariance = {
        "naive": bread,
        "elementwise": bread * meat * bread,
        "one_slice": bread @ meat,
        "meat_alone": meat,
        "a_as_bread": A @ meat @ A,
    }.get(slip, bread @ meat @ bread)
    move = {"subtracted": -bread @ U, "score_alone": U, "a_as_bread": A @ U}.get(slip, bread @ U)
    return {"beta": beta + move, "se": np.sqrt(np.diag(covariance))}


def corrected(*args: Any) -> dict[str, Array]:
    count = len(set(args[2]))
    return {"se": step(*args)["se"] * np.sqrt(count / (count - 1))}


def solved(X: Array, y: Array, cluster: Array, beta: Array, rho: float) -> dict[str, Array]:
    for _ in range(50):
        beta = step(X, y, cluster, beta, rho)["beta"]
    return {"beta": beta}


SLIPS = {
    "exchangeable": "That gives every pair `rho`. It should fade with the lag.",
    "row_numbers": "Count the lag among the patient's own rows, not all the rows.",
    "no_variances": "That uses R as V. Scale it by the standard deviations.",
    "no_root": "Scale R by the standard deviations, and not by the variances.",
    "one_side": "V is symmetric. Scale R on both sides, by standard deviations.",
    "total_score": "That meat uses U. Add an outer product for each patient.",
    "no_slope": "D is the derivative of the means, and not of the predictor.",
    "by_row": "Add up each patient's terms before you take the outer product.",
    "naive": "That is from the inverse of A alone. Make the whole sandwich.",
    "independence": "That V is diagonal. Is R unused, or multiplied by a diagonal matrix with `*`?",
    "sign_lost": "That loses the sign of `rho`. Only the lag has an absolute value.",
    "neighbours_only": "Visits that are two or more steps apart are correlated too.",
    "runs": "A patient's rows need not be next to each other. Select them by label.",
    "single_rows": "A patient with a single row counts too.",
    "labels": "The labels are not 0, 1, 2 and so on. Loop over those that occur in `cluster`.",
    "last_label": "The patient with the largest label is left out. Check your loop's end.",
    "logit": "That is the lesson's logistic model. Here the mean is exp(X beta), and V(mu) is mu.",
    "logit_mean": "The means are exp(X beta), and not its inverse logit.",
    "logit_slope": "That D is for the logit link. Differentiate exp(X beta).",
    "one_side_right": "That scales R on one side only. Use standard deviations, on both sides.",
    "not_inverted": "U and A have the inverse of V in them.",
    "pearson": "U has the plain residuals, y - mu. V does the scaling.",
    "inner_product": "That meat has inner products. Use `np.outer` on each patient's score.",
    "last_patient": "That meat has only the last patient. Add up all of them.",
    "elementwise": "Multiply the sandwich's matrices with `@`, and not with `*`.",
    "one_slice": "The sandwich has the inverse of A on both sides.",
    "meat_alone": "That is the meat alone. Put the inverse of A on both sides.",
    "a_as_bread": "That has A where its inverse belongs.",
    "subtracted": "A is minus the derivative of U, so the step is added to `beta`.",
    "score_alone": "The step is the inverse of A times U, and not U alone.",
}

QUESTIONS = [
    Function(
        "gee_step",
        4,
        step,
        cases=studies,
        mistakes=[
            *(Mistake(slip, partial(step, slip=slip), hint) for slip, hint in SLIPS.items()),
            Mistake("solved", solved, "That solves the equations. Take just one step."),
            Mistake("corrected", corrected, "Leave out the factor G / (G - 1)."),
            Mistake(
                "step_alone",
                lambda *a: {"beta": step(*a)["beta"] - a[3]},
                "That is the step. Add it to `beta`.",
            ),
            Mistake(
                "after_the_step",
                lambda *a: {"se": step(*a[:3], step(*a)["beta"], a[4])["se"]},
                "Work out the sandwich at the `beta` that you were given, before the step.",
            ),
        ],
    ),
]
