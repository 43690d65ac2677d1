"""Held-out scores for birth weight, and marginal effects on visits."""

from functools import lru_cache, partial

import numpy as np
import pandas as pd
from scipy import special, stats

import glmcourse as gc
from glmcourse.checks import Analysis, Mistake

BIRTHS = gc.load("birth_weight")
BIRTHS["fold"] = np.arange(len(BIRTHS)) % 5
VISITS = gc.load("medical_visits").iloc[::8].reset_index(drop=True)


@lru_cache(maxsize=512)  # the mistakes share the reference's fits
def cached_logistic(values: bytes, columns: int) -> np.ndarray:
    table = np.frombuffer(values).reshape(-1, columns)
    return gc.fit_matrix(table[:, 1:], table[:, 0], "binomial").coef.to_numpy()


def logistic(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    return cached_logistic(np.column_stack([y, X]).tobytes(), X.shape[1] + 1)


def least_squares(X: np.ndarray, y: np.ndarray) -> np.ndarray:
    return np.linalg.lstsq(X, y, rcond=None)[0]


def design(data: pd.DataFrame) -> tuple[np.ndarray, np.ndarray]:
    numbers = [np.ones(len(data)), data["mother_age_years"], data["mother_weight_lb"]]
    factors = [data["race"] == "black", data["race"] == "other", data["smoker"] == "yes"]
    return np.column_stack([*numbers, *factors]), data["low_weight"].to_numpy()


def births(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    X, y = design(data)
    lost = {"no_age": [1], "no_weight": [2], "no_race": [3, 4], "no_smoker": [5]}
    X = np.delete(X, lost.get(slip, []), axis=1)
    own = X @ (logistic(*design(BIRTHS)) if slip == "global_fit" else logistic(X, y))
    if slip in lost or slip == "global_fit":
        return {"own": np.mean((y - special.expit(own)) ** 2)}
    if slip == "gaussian":
        return {"own": np.mean((y - X @ least_squares(X, y)) ** 2)}
    dealt = np.random.default_rng(1).permutation(len(y))  # as `gc.cross_validate` deals them
    folds = {"random_five": dealt % 5, "random_ten": dealt % 10, "by_row": np.arange(len(y)) % 5}
    fold = folds.get(slip, data["fold"].to_numpy())
    by_fold = np.array([logistic(X[fold != k], y[fold != k]) for k in np.unique(fold)])
    eta = own if slip == "nothing_held_out" else np.sum(X * by_fold[fold], axis=1)
    if slip == "fold_order":
        eta = eta[np.argsort(fold, kind="stable")]
    chances = special.expit([own, eta])
    log_scores = -np.log(np.where(y, chances, 1 - chances))
    own_scores, scores = {
        "log_score": log_scores,
        "deviance": 2 * log_scores,
        "absolute": np.abs(y - chances),
        "classified": y != (chances > 0.5),
        "link_scale": (y - np.array([own, eta])) ** 2,
    }.get(slip, (y - chances) ** 2)
    if slip == "training":
        trained = (y - special.expit(by_fold @ X.T)) ** 2
        return {"own": np.mean([trained[k, fold != k].mean() for k in range(5)])}
    weights = {"by_fold": 1 / np.bincount(fold)[fold], "last_fold": fold == 4}.get(slip)
    return {
        "own": own_scores.mean(),
        "held_out": np.average(scores, weights=weights),
        "slope": calibration_slope(own if slip == "own_slope" else eta, y, fold, slip),
    }


def calibration_slope(eta: np.ndarray, y: np.ndarray, fold: np.ndarray, slip: str) -> float:
    q = special.expit(eta)
    against = {"probabilities": q, "straight_line": q, "log": np.log(q), "odds": np.exp(eta)}
    X = np.column_stack([np.ones(len(y)), against.get(slip, eta)])
    if slip == "fold_slopes":
        return np.mean([logistic(X[fold == k], y[fold == k])[1] for k in range(5)])
    fit = least_squares if slip in ("no_family", "straight_line") else logistic
    return fit(X[:, 1:] if slip == "no_intercept" else X, y)[0 if slip == "intercept" else -1]


@lru_cache(maxsize=64)
def fitted(values: bytes, terms: str, family: str) -> gc.Fit:
    rows = pd.DataFrame(np.frombuffer(values).reshape(-1, 4), columns=["y", "x", "insured", "age"])
    return gc.glm(f"y ~ insured + {terms}", rows.assign(square=rows["x"] ** 2), family)


def visits(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    x, insured = (
        data["chronic_conditions"].to_numpy(),
        (data["private_insurance"] == "yes").to_numpy(),
    )
    table = np.column_stack([data["office_visits"], x, insured, data["age_years"]])
    terms = {
        "no_square": "x + ns(age, 3)",
        "only_square": "square + ns(age, 3)",
        "straight_age": "x + square + age",
        "no_age": "x + square",
    }.get(slip, "x + square + ns(age, 3)")
    family = "gaussian" if slip == "gaussian" else "quasipoisson"
    fit = fitted(table.astype(float).tobytes(), terms, family)
    linear, square, gap = (fit.coef.get(name, 0) for name in ["x", "square", "insured"])
    slope, mu = linear + 2 * square * x, fit.fitted.to_numpy()
    without = mu * np.exp(-gap * insured)
    if slip == "at_the_mean":
        mu, without = stats.gmean(mu), stats.gmean(without)
    chronic = {
        "square_fixed": linear * mu,
        "square_alone": 2 * square * x * mu,
        "no_two": (linear + square * x) * mu,
        "no_x": (linear + 2 * square) * mu,
        "added": (linear + square) * mu,
        "coefficient": linear,
        "link_scale": slope,
        "gaussian": slope,
        "means_multiplied": slope.mean() * mu,
        "logit": slope * mu * (1 - mu),
        "one_more": mu * np.expm1(slope + square),
    }.get(slip, slope * mu)
    rise = without * np.expm1(gap)
    insurance = {
        "link_scale": gap,
        "gaussian": gap,
        "derivative": gap * mu,
        "ratio": np.exp(gap),
        "relative": np.expm1(gap),
        "own_mean": mu * np.expm1(gap),
        "uninsured_moved": rise * (1 - insured),
        "insured_moved": rise * insured,
        "among_insured": np.mean(rise * insured) / insured.mean(),
        "two_groups": fit.fitted[insured].mean() - fit.fitted[~insured].mean(),
    }.get(slip, rise)
    return {"chronic": np.mean(chronic), "insurance": np.mean(insurance)}


QUESTIONS = [
    Analysis(
        "birth_scores",
        3,
        births,
        data=BIRTHS,
        mistakes=[
            Mistake(slip, partial(births, slip=slip), hint)
            for slip, hint in {
                "nothing_held_out": "That predicts from the fit to all rows. Refit for each fold.",
                "by_fold": "That averages the folds' means. Give every row the same weight.",
                "probabilities": "Regress on the predicted log odds, and not on the probabilities.",
                "fold_order": "The predictions are in the folds' order. Put them in the rows'.",
                "no_intercept": "Give the calibration line an intercept.",
                "intercept": "That is the calibration line's intercept. Return its slope.",
                "own_slope": "On a fit's own rows the slope is always 1. Use the held-out ones.",
                "random_five": "That deals five random folds. Use the column `fold`.",
                "random_ten": "That uses the default of ten random folds. Use the column `fold`.",
                "by_row": "That makes the folds from the rows' order. Use the column `fold`.",
                "global_fit": "That model is fitted to `births`. Fit it to the argument `data`.",
                "no_age": "That model lacks `mother_age_years`.",
                "no_weight": "That model lacks `mother_weight_lb`.",
                "no_race": "That model lacks `race`.",
                "no_smoker": "That model lacks `smoker`.",
                "gaussian": "That model is fitted by least squares. Name the binomial family.",
                "log_score": "That is the log score. The Brier score is the squared error.",
                "deviance": "That is the mean deviance. The Brier score is the squared error.",
                "absolute": "That is the mean size of the errors. Square them.",
                "classified": "That is the share classified wrongly. Score the probabilities.",
                "link_scale": "That scores the log odds. Score the probabilities.",
                "training": "That averages the folds' training scores. Fit once to all the rows.",
                "last_fold": "That scores only the last fold. Keep the predictions of every fold.",
                "log": "Regress on the log odds, and not on the log of the probability.",
                "odds": "Regress on the logarithm of the odds.",
                "no_family": "The calibration line is fitted by least squares. Make it logistic.",
                "straight_line": "That is least squares on q. Fit a logistic line in log odds.",
                "fold_slopes": "That averages a slope for each fold. Fit one line to all the rows.",
            }.items()
        ],
    ),
    Analysis(
        "visit_effects",
        2,
        visits,
        data=VISITS,
        mistakes=[
            Mistake(slip, partial(visits, slip=slip), hint)
            for slip, hint in {
                "square_fixed": "That holds the square fixed. Differentiate through both terms.",
                "no_square": "That model has no square. In a formula, write a power inside I().",
                "straight_age": "That model is straight in age. Use the spline.",
                "link_scale": "That is on the scale of the link. Give the effect in visits.",
                "one_more": "That adds one whole condition. Take the derivative.",
                "derivative": "Insurance is a factor. Predict at both levels, and subtract.",
                "ratio": "That is the ratio of the means. Give their difference.",
                "two_groups": "That compares different people. Put everyone at each level.",
                "only_square": "That model has only the square. Keep the straight term too.",
                "no_age": "That model lacks the spline in age.",
                "gaussian": "That model is fitted by least squares. Name the quasi-Poisson family.",
                "square_alone": "That differentiates only the square. Add the straight term.",
                "no_two": "The derivative of a square has a factor of 2.",
                "no_x": "The derivative of the square depends on each row's number of conditions.",
                "added": "That adds the two columns' effects. The square moves at its own rate.",
                "coefficient": "That is one coefficient. Differentiate the mean itself.",
                "means_multiplied": "Multiply each row's slope by its own mean, then average.",
                "at_the_mean": "That is the effect at the mean row. Average the rows' own effects.",
                "logit": "mu (1 - mu) is for the logit link. What is the slope of exp?",
                "relative": "That is the relative change. Give the difference, in visits.",
                "own_mean": "Some fitted means include insurance. Start every row from none.",
                "uninsured_moved": "That subtracts the fitted means. Subtract the means at `no`.",
                "insured_moved": "That starts from the fitted means. Put everyone at `yes`.",
                "among_insured": "That averages over the insured only. Average over everyone.",
            }.items()
        ],
    ),
]
