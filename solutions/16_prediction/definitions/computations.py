"""Cross-validation by clinic, and a marginal effect with its standard error."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray
Rng = np.random.Generator


def slips(reference: Callable[..., Any], **hints: str) -> list[Mistake]:
    return [Mistake(slip, partial(reference, slip=slip), hint) for slip, hint in hints.items()]


def clinics(rng: Rng) -> Iterator[Case]:
    for label, sizes, rate in [
        ("three clinics of different sizes", [2, 3, 6], 3),
        ("a clinic with no visits, and one with a single patient", [3, 1, 4, 7], 1),
        ("two clinics, with counts in the hundreds", [3, 5], 200),
    ]:
        labels = rng.choice(60, len(sizes), replace=False)
        clinic = rng.permutation(np.repeat(labels, sizes))
        years = rng.uniform(0.4, 3, len(clinic)).round(2)
        y = 1 + rng.poisson(rate * years * np.where(clinic == labels[1], 1.6, 1))
        yield Case(label, y * (clinic != labels[0]) if rate == 1 else y, years, clinic)


def by_clinic(y: Array, years: Array, clinic: Array, slip: str = "") -> dict[str, Any]:
    other = clinic[:, None] != clinic
    train = {
        "one_row": 1 - np.eye(len(y)),
        "all_rows": np.ones(other.shape),
        "own_clinic": ~other,
    }.get(slip, other)
    rate, size = train @ y / (train @ years), (~other).sum(axis=1)
    mean_count, own_rate = train @ y / train.sum(axis=1), ~other @ y / (~other @ years)
    folds = len(set(clinic))
    predicted = {
        "mean_of_rates": years * (train @ (y / years)) / train.sum(axis=1),
        "mean_of_clinics": years * (other @ (own_rate / size)) / (folds - 1),
        "no_exposure": mean_count,
        "per_patient": mean_count * years,
        "all_years": train @ y / years.sum() * years,
        "all_visits": y.sum() / (train @ years) * years,
        "upside_down": years / rate,
        "rate": rate,
        "labels": rate * years * (clinic < folds),
        "last_label": rate * years * (clinic < clinic.max()),
    }.get(slip, rate * years)
    if slip in ("labels", "last_label"):  # any slip that makes the score infinite would match
        return {"predicted": predicted}
    mu = rate if slip == "rate_scored" else predicted
    constant = {
        "no_factorial": 0,
        "factorial_sign": -special.gammaln(y + 1),
        "gamma": special.gammaln(y),
        "gamma_guarded": special.gammaln(np.maximum(y, 1)),
        "log_y": np.log(np.maximum(y, 1)),
        "overflow": np.log(special.factorial(y)),
        "deviance": special.xlogy(y, y) - y,
    }.get(slip, special.gammaln(y + 1))
    scores = (slip != "no_mean") * mu - special.xlogy(y, mu) + constant
    score = {
        "total": scores.sum(),
        "per_clinic": scores.sum() / folds,
        "by_fold": np.average(scores, weights=1 / size),
        "last_fold": scores[clinic == clinic.max()].mean(),
        "log_last": -np.log(np.exp(-scores).mean()),
        "no_log": -np.exp(-scores).mean(),
        "deviance": 2 * scores.mean(),
        "power": -np.log(mu**y * np.exp(-mu) / special.factorial(y)).mean(),
    }.get(slip, scores.mean())
    return {"predicted": predicted, "log_score": score}


def probits(rng: Rng) -> Iterator[Case]:
    for label, n, centre, j in [
        ("one predictor", 8, [0.6, 0.9], 1),
        ("a negative effect, in the third of four columns", 15, [-0.7, 0.4, -1.1, 0.3], 2),
    ]:
        X = np.column_stack([np.ones(n), rng.normal(0.5, 1, (n, len(centre) - 1))]).round(2)
        beta = (centre + rng.uniform(-0.1, 0.1, len(centre))).round(2)
        yield Case(label, X, beta, np.linalg.inv(0.4 * X.T @ X), j)


def probit(X: Array, beta: Array, vcov: Array, j: int, slip: str = "") -> dict[str, float]:
    X = X.mean(axis=0, keepdims=True) if slip == "at_the_mean" else X
    eta = X @ beta
    risk = special.expit(eta) if slip == "logit" else stats.norm.cdf(eta)
    slope = {"cdf": risk, "density_of_mu": stats.norm.pdf(risk)}.get(slip, stats.norm.pdf(eta))
    bend = -eta
    if slip in ("logit", "variance"):
        slope, bend = risk * (1 - risk), 1 - 2 * risk
    bend = {
        "fixed_density": 0,
        "sign": eta,
        "logit_bend": 1 - 2 * risk,
        "no_eta": -1,
        "density_again": 1,
        "mu_for_eta": -risk,
        "x_for_eta": -X[:, j],
        "no_density": -eta / slope,
    }.get(slip, bend)
    j -= slip == "from_one"
    unit, change = np.eye(len(beta))[j], (slope * bend)[:, None]
    first = slope[:, None] * {
        "no_first_term": 0,
        "every_entry": 1,
        "first_summed": len(X) * unit,
        "first_times_beta": beta[j] * unit,
    }.get(slip, unit)
    second = (
        beta[j]
        * change
        * {
            "overwritten": X * (1 - unit),
            "no_beta": X / beta[j],
            "each_beta": X * beta / beta[j],
            "second_summed": X * len(X),
            "no_x": np.ones(X.shape),
            "column_j": X[:, [j]],
            "mean_x": X.mean(axis=0),
        }.get(slip, X)
    )
    rows = first + second
    gradient = rows.sum(axis=0) if slip == "both_summed" else rows.mean(axis=0)
    vcov = {
        "diagonal": np.diag(np.diag(vcov)),
        "one_entry": vcov * np.outer(unit, unit),
        "inverse": np.linalg.inv(vcov),
    }.get(slip, vcov)
    effect = {
        "coefficient": beta[j],
        "density_only": slope.mean(),
        "times_x": beta[j] * np.mean(slope * X[:, j]),
        "unit_step": np.mean(stats.norm.cdf(eta + beta[j]) - risk),
    }.get(slip, beta[j] * slope.mean())
    se = {
        "coefficient": np.sqrt(vcov[j, j]),
        "mean_se": np.sqrt(np.sum(rows @ vcov * rows, axis=1)).mean(),
    }.get(slip, np.sqrt(gradient @ vcov @ gradient))
    return {"effect": effect, "se": se}


QUESTIONS = [
    Function(
        "clinic_scores",
        3,
        by_clinic,
        cases=clinics,
        rtol=1e-5,
        mistakes=slips(
            by_clinic,
            one_row="That holds out one patient. Hold out the whole clinic.",
            all_rows="That rate comes from every row, so nothing is held out.",
            own_clinic="That rate is the clinic's own. Use the other clinics.",
            mean_of_rates="The estimate is not the mean of the patients' rates. Use the totals.",
            no_exposure="That leaves out `years`. A longer follow-up should have a larger mean.",
            rate="That is the rate. Multiply it by the row's `years`.",
            no_factorial="Keep the log(y!) in the log-probability.",
            by_fold="That averages the clinics' mean scores. Give every row the same weight.",
            total="That is the total score. Return the mean.",
            mean_of_clinics="That averages the other clinics' rates. Pool their totals.",
            per_patient="That rate is per patient. Divide the visits by the total of `years`.",
            all_years="Leave the held-out clinic out of the total of `years` too.",
            all_visits="Leave the held-out clinic out of the total of `y` too.",
            upside_down="The rate is upside down. It is visits over years.",
            labels="Some rows are never predicted. Do you loop over the labels in `clinic`?",
            last_label="The clinic with the highest label is never predicted.",
            rate_scored="That scores each count against the rate. Use its predicted mean.",
            factorial_sign="Check the sign of log(y!) in the log-probability.",
            gamma="log(y!) is gammaln(y + 1), and not gammaln(y).",
            gamma_guarded="That has log((y - 1)!) where log(y!) belongs.",
            log_y="That has log(y) where log(y!) belongs.",
            overflow="y! overflows for a large count. Find its logarithm with `special.gammaln`.",
            power="mu**y and y! overflow for a large count. Work in logarithms throughout.",
            no_mean="The probability also has the factor exp(-mu).",
            deviance="That is the mean deviance. Use minus the log-probability.",
            per_clinic="That divides the total by the number of clinics. Divide by the rows.",
            last_fold="That scores only the last clinic. Keep the scores of every fold.",
            log_last="Take the logarithm of each probability first, and average last.",
            no_log="That averages the probabilities. Take their logarithms.",
        ),
    ),
    Function(
        "probit_effect",
        3,
        probit,
        cases=probits,
        rtol=1e-4,
        mistakes=slips(
            probit,
            at_the_mean="That is the effect at the mean row. Average the rows' own effects.",
            logit="That is for the logit link. Here the mean is the normal distribution function.",
            variance="mu (1 - mu) is the slope only under the logit. Differentiate Phi.",
            fixed_density="The densities depend on `beta` too. Use the product rule.",
            sign="Check the sign of the derivative of the normal density.",
            logit_bend="The factor 1 - 2 mu is for the logit. Differentiate the normal density.",
            no_first_term="The gradient also has a term from differentiating `beta[j]` itself.",
            every_entry="The mean density belongs in entry `j` of the gradient only.",
            overwritten="Entry `j` of the gradient has both terms of the product rule.",
            diagonal="That leaves out the covariances. Use the whole of `vcov`.",
            one_entry="That uses only the variance of `beta[j]`. All of `beta` is uncertain.",
            inverse="`vcov` is the covariance already. Do not invert it.",
            cdf="That has Phi where its derivative, the density, belongs.",
            density_of_mu="Take the density at the linear predictor, and not at the probability.",
            coefficient="That is for the coefficient, and not for the effect on the probability.",
            density_only="The chain rule multiplies the density by `beta[j]`.",
            times_x="The derivative of eta by column `j` is `beta[j]`, with no x in it.",
            unit_step="That adds one whole unit. Take the derivative.",
            from_one="That is for the column before. `j` counts from 0.",
            no_eta="The derivative of the normal density has a factor of eta.",
            density_again="The normal density is not its own derivative.",
            mu_for_eta="The density's derivative has eta as a factor, and not the probability.",
            x_for_eta="The density's derivative has all of eta as a factor, and not column `j`.",
            no_density="The derivative of the normal density still has the density in it.",
            no_beta="The gradient's term from the densities keeps the factor `beta[j]`.",
            each_beta="The gradient's term from the densities has `beta[j]` in every entry.",
            first_times_beta="In the term from differentiating `beta[j]`, no `beta[j]` is left.",
            first_summed="The gradient's term from `beta[j]` is summed over the rows. Average it.",
            second_summed="The gradient's term from the densities is summed. Average it.",
            both_summed="That sums the rows' gradients. Average them, as for the effect.",
            no_x="The derivative of eta by `beta` is the row of `X`. That factor is missing.",
            column_j="Each entry of the gradient needs its own column of `X`, and not column `j`.",
            mean_x="In the gradient, multiply by each row of `X` first, and average last.",
            mean_se="That averages the rows' standard errors. Average their gradients.",
        ),
    ),
]
