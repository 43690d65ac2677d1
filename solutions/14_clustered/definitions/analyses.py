"""Seizures by estimating equations, and litters with a random intercept."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

import glmcourse as gc
from glmcourse.checks import Analysis, Mistake

EPILEPSY, RATS = gc.load("seizures"), gc.load("rat_litters")
RATS = RATS.assign(litter=range(len(RATS)), iron=(RATS["treatment"] != "untreated").astype(int))


def some_patients(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Whole patients, relabelled. The largest total is 18's, count 8's and baseline 15's."""
    chosen = rng.random(60) < 0.8
    chosen[[8, 15, 18]], chosen[[25, 49]] = True, False
    data.loc[data["patient"] == 18, "baseline_seizures"] = rng.integers(60, 85)
    kept = data[chosen[data["patient"]]]
    return kept.assign(patient=100 + rng.permutation(60)[kept["patient"]]).reset_index(drop=True)


@lru_cache(maxsize=64)  # the mistakes share the reference's fits
def poisson(values: bytes, columns: int) -> gc.Fit:
    table = np.frombuffer(values).reshape(-1, columns)
    return gc.fit_matrix(table[:, 1:], table[:, 0], "poisson")


def trial(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    """Every patient has four rows with the same covariates, so GEE's estimate is the GLM's."""
    baseline = data["baseline_seizures"] if slip == "no_log" else np.log(data["baseline_seizures"])
    X = np.column_stack([np.ones(len(data)), data["treatment"] == "progabide", baseline])
    X = X[:, :2] if slip == "unadjusted" else X
    y, patient = data["seizures"].to_numpy(), pd.factorize(data["patient"])[0]
    totals = data.groupby("patient")["seizures"].sum()
    worst = {
        "one_count": data["patient"].iloc[y.argmax()],
        "baseline": data["patient"].iloc[data["baseline_seizures"].argmax()],
        "position": totals.argmax(),
        "smallest": totals.idxmin(),
        "nobody": -1,
        "total_as_label": totals.max(),
        "typed_label": 49,
    }
    kept = data["patient"].to_numpy() != worst.get(slip, totals.idxmax())
    table = np.column_stack([y, X])
    fit, rest = (poisson(rows.tobytes(), rows.shape[1]) for rows in (table, table[kept]))
    term = {"intercept": 0, "last_term": 2}.get(slip, 1)
    mu, ratio = np.asarray(fit.fitted), np.exp(fit.coef.iloc[term])
    moves = (X @ np.asarray(fit.vcov))[:, term] * (y - mu)
    sandwich, count = np.linalg.norm(np.bincount(patient, moves)), patient.max() + 1
    pearson = (y - mu) / np.sqrt(mu)
    se = {
        "poisson": fit.se.iloc[1],
        "quasi": fit.se.iloc[1] * np.sqrt(pearson @ pearson / (len(y) - X.shape[1])),
        "naive": fit.se.iloc[1] * np.linalg.norm(np.bincount(patient, pearson)) / np.sqrt(len(y)),
        "by_row": np.linalg.norm(moves),
        "corrected": sandwich * np.sqrt(count / (count - 1)),
        "se_of_ratio": sandwich * ratio,
        "se_divided": sandwich / ratio,
        "log_of_se": np.log(sandwich),
    }.get(slip, sandwich)
    return {"ratio": ratio, "se": se, "without": np.exp(rest.coef.iloc[term])}


def one_row(data: pd.DataFrame, by_label: bool = False) -> dict[str, float]:
    """With a row gone the patients differ in size, and GEE is no longer the GLM."""
    counts = data.groupby("patient")["seizures"].sum() if by_label else data["seizures"]
    rest = data.drop(counts.idxmax())
    fit = gc.gee("seizures ~ treatment + log(baseline_seizures)", rest, "poisson", "patient")
    return {"without": np.exp(fit.coef.iloc[1])}


def whole_trial(data: pd.DataFrame) -> dict[str, float]:
    """The refit uses the notebook's own frame, which has none of a resample's labels."""
    return {"without": trial(EPILEPSY)["without" if data["patient"].max() < 100 else "ratio"]}


def more_litters(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Every litter, and some again as new litters."""
    again = data.sample(rng.integers(15, 40), replace=True, random_state=rng)
    return pd.concat([data, again], ignore_index=True).assign(litter=lambda rows: rows.index)


@lru_cache(maxsize=16)
def mixed(values: bytes) -> Any:
    rows = pd.DataFrame(np.frombuffer(values).reshape(-1, 3), columns=["dead", "n", "iron"])
    rows["litter"] = rows.index
    return gc.glmm("cbind(dead, n - dead) ~ iron + (1 | litter)", rows, "binomial")


def iron(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    if slip == "size_as_failures":
        data = data.assign(litter_size=data["litter_size"] + data["dead"])
    fit = mixed(data[["dead", "litter_size", "iron"]].to_numpy(float).tobytes())
    (intercept, slope), sd = fit.coef, fit.sd
    spread = {"variance_as_scale": sd**2, "sd_as_variance": np.sqrt(sd), "unit_sd": 1}.get(slip, sd)
    z, eta = np.linspace(-8, 8, 161), np.array([intercept, intercept + slope])
    risks = special.expit(np.add.outer(eta, spread * z)) @ special.softmax(-(z**2) / 2)
    dead, size, group = (data[name].to_numpy() for name in ["dead", "litter_size", "iron"])
    levels = fit.intercepts["estimate"].to_numpy()
    p0, p1 = {
        "typical": special.expit(eta),
        "observed": np.bincount(group, dead) / np.bincount(group, size),
        "mean_share": np.bincount(group, dead / size) / np.bincount(group),
        "own_risks": np.bincount(group, special.expit(eta[group] + levels)) / np.bincount(group),
        "three_nodes": special.expit(np.add.outer(eta, sd * np.sqrt(3) * np.r_[-1:2]))
        @ [1, 4, 1]
        / 6,
    }.get(slip, risks)
    average = {
        "approximate": np.exp(slope / np.sqrt(1 + 0.346 * sd**2)),
        "lognormal": np.exp(slope + sd**2 / 2),
        "risk_ratio": p1 / p0,
        "difference": p1 - p0,
        "brackets": p1 / (1 - p1) / p0 / (1 - p0),
        "odds_alone": p1 / (1 - p1),
        "exp_of_risks": np.exp(p1 - p0),
    }.get(slip, p1 / (1 - p1) / (p0 / (1 - p0)))
    specific = {"intercept": intercept, "odds_alone": intercept + slope}.get(slip, slope)
    sd = {
        "variance": sd**2,
        "sd_se": fit.sd_se,
        "shrunken": levels.std(),
        "shrunken_sample": levels.std(ddof=1),
    }.get(slip, sd)
    return {"sd": sd, "specific": np.exp(specific), "average": average}


QUESTIONS = [
    Analysis(
        "progabide",
        3,
        trial,
        data=EPILEPSY,
        resample=some_patients,
        mistakes=[
            Mistake(slip, partial(trial, slip=slip), hint)
            for slip, hint in {
                "poisson": "That standard error is the Poisson GLM's. Use the sandwich.",
                "by_row": "That sandwich takes the rows to be independent. Cluster by patient.",
                "corrected": "That has the factor G / (G - 1), which `gc.gee` leaves out.",
                "unadjusted": "That model leaves out the baseline count.",
                "no_log": "The model has the logarithm of the baseline count.",
                "one_count": "That finds the largest single count. Add up each patient's first.",
                "baseline": "That goes by the baseline count. Use the total of `seizures`.",
                "smallest": "That leaves out the patient with the smallest total.",
                "nobody": "Nobody was left out. Filter by the label (`idxmax`), and refit.",
                "typed_label": "That always leaves out patient 49. Find the patient from `data`.",
                "total_as_label": "`max` gives the largest total. `idxmax` gives its patient.",
                "quasi": "That standard error is the quasi-Poisson's. Use GEE's sandwich.",
                "naive": "That is GEE's naive standard error. Use the sandwich.",
                "se_of_ratio": "That `se` is for the ratio. Its logarithm is the coefficient.",
                "se_divided": "The coefficient is already the logarithm. Keep its `se` as it is.",
                "log_of_se": "That is the logarithm of `se`. Give the coefficient's own.",
                "intercept": "That is for the intercept. Use the coefficient of treatment.",
                "last_term": "That is for the baseline count. Use the coefficient of treatment.",
                "position": "`argmax` gives a position. You need that patient's label.",
            }.items()
        ]
        + [
            Mistake("one_row", one_row, "That leaves out one row. Leave out the whole patient."),
            Mistake("whole_trial", whole_trial, "The second fit uses `epilepsy`. Use `data`."),
            Mistake(
                "row_label",
                partial(one_row, by_label=True),
                "`drop` takes a row's label, and not a patient's. Filter on `patient`.",
            ),
        ],
    ),
    Analysis(
        "iron_odds",
        3,
        iron,
        data=RATS,
        resample=more_litters,
        rtol=1e-3,
        mistakes=[
            Mistake(slip, partial(iron, slip=slip), hint)
            for slip, hint in {
                "typical": "That `average` compares typical litters. Average each risk over u.",
                "approximate": "That is the approximate attenuation. Use the two average risks.",
                "risk_ratio": "That `average` is the ratio of the two risks. Compare their odds.",
                "observed": "That `average` is from the observed risks. Use the mixed fit's.",
                "mean_share": "That averages the litters' observed shares. Use the fit's risks.",
                "own_risks": "That averages these litters' own risks. Average over the normal u.",
                "three_nodes": "Three nodes are too few. Let `predict` do the averaging.",
                "variance_as_scale": "That `average` gives u the standard deviation `sd**2`.",
                "sd_as_variance": "That `average` takes the fit's `sd` for a variance.",
                "unit_sd": "That `average` gives u a standard deviation of 1. Use the fit's.",
                "lognormal": "The factor exp(sd**2 / 2) is for the log link. Average the risks.",
                "difference": "That `average` is a difference of risks. Compare their odds.",
                "brackets": "That divides by both p and 1 - p. Put brackets round the odds.",
                "odds_alone": "Those are the odds with iron. Divide them by the odds without.",
                "exp_of_risks": "`predict` gives risks, and not log odds. Turn each into odds.",
                "intercept": "That is from the intercept. Use the coefficient of `iron`.",
                "sd_se": "That is the standard error of `sd`, and not `sd` itself.",
                "shrunken": "The estimated intercepts are shrunken. Use the fit's own `sd`.",
                "shrunken_sample": "That is the shrunken intercepts' spread. Use the fit's `sd`.",
                "size_as_failures": "`cbind` takes the dead and the living, not the litter's size.",
                "variance": "That is the variance of the intercepts. Take its square root.",
            }.items()
        ],
    ),
]
