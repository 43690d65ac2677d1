"""A hurdle for visits to the doctor, and a Tweedie model for spending."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy import special, stats

import glmcourse as gc
from glmcourse.checks import Analysis, Mistake

WEST = gc.load("medical_visits").query("region == 'west'").reset_index(drop=True)
OLDER = gc.load("medical_spending").query(
    "age_years >= 40 and individual_deductible == 'no' and coinsurance_pct in [0, 95]"
)
OLDER = OLDER.assign(
    plan=pd.Categorical(np.where(OLDER["coinsurance_pct"] == 0, "free", "95"), ["free", "95"])
).reset_index(drop=True)


def some_rows(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A small resample, which is quick to fit."""
    rows = data.sample(rng.integers(400, 500), replace=True, random_state=rng)
    return rows.reset_index(drop=True)


def packed(*columns: pd.Series) -> bytes:
    return np.column_stack(columns).astype(float).tobytes()


@lru_cache(maxsize=32)  # the mistakes share the reference's fits
def fit_table(values: bytes, model: str) -> Any:
    table = pd.DataFrame(np.frombuffer(values).reshape(-1, 3), columns=["y", "x", "group"])
    if model in ("tweedie", "free_power"):
        family = gc.families.tweedie(1.7) if model == "tweedie" else "tweedie"
        fit = gc.glm("y ~ x + group", table, family)
        return fit, gc.estimate_dispersion(fit, "ml")
    return gc.hurdle("y ~ x + group", table, model)


def insurance(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    y, x = data["office_visits"], data["chronic_conditions"]
    insured = data["private_insurance"] == "yes"
    family = "poisson" if slip == "poisson" else "negative_binomial"
    fit = fit_table(packed(y, x, insured), family)
    y, x, insured = y.to_numpy(), x.to_numpy(), insured.to_numpy()
    beta, gamma = fit.coef.to_numpy().reshape(2, 3)

    def f(k: int, mu: Any) -> Any:
        if slip in ("poisson", "poisson_chances"):
            return stats.poisson.pmf(k, mu)
        return stats.nbinom.pmf(k, fit.theta, fit.theta / (mu + fit.theta))

    def parts(x: Any, group: Any) -> tuple[Any, Any, Any]:
        """The chance of a visit, mu, and the chance that the count part is positive."""
        mu = np.exp(beta[0] + beta[1] * x + beta[2] * group)
        p = special.expit(gamma[0] + gamma[1] * x + gamma[2] * group)
        return 1 - p if slip == "p_as_zero" else p, mu, 1 - (slip != "not_truncated") * f(0, mu)

    at = x.mean() if slip == "average_person" else x
    (p0, mu0, kept0), (p1, mu1, kept1) = parts(at, 0), parts(at, 1)
    no, yes = p0 * mu0 / kept0, p1 * mu1 / kept1
    fitted = fit.fitted.to_numpy()
    p, mu, kept = parts(x, {"all_insured": 1, "none_insured": 0}.get(slip, insured))
    one = p * f(1, mu) / kept
    went = np.mean(y[insured] > 0), np.mean(y[~insured] > 0)
    odds_ratio = {
        "count_part": np.exp(beta[2]),
        "chronic": np.exp(gamma[1]),
        "with_intercept": np.exp(gamma[0] + gamma[2]),
        "chances": np.mean(p1) / np.mean(p0),
        "average_odds": np.exp(special.logit(np.mean(p1)) - special.logit(np.mean(p0))),
        "raw_odds": np.exp(special.logit(went[0]) - special.logit(went[1])),
    }
    mean_ratio = {
        "count_ratio": np.exp(beta[2]),
        "both_ratios": np.exp(beta[2] + gamma[2]),
        "positive_only": np.mean(mu1 / kept1) / np.mean(mu0 / kept0),
        "zero_only": np.mean(p1) / np.mean(p0),
        "mean_of_ratios": np.mean(yes / no),
        "averaged_parts": p1.mean() * np.mean(mu1 / kept1) / (p0.mean() * np.mean(mu0 / kept0)),
        "real_groups": fitted[insured].mean() / fitted[~insured].mean(),
        "raw_ratio": y[insured].mean() / y[~insured].mean(),
        "same_frame": 1,
    }
    ones = {
        "observed": y == 1,
        "mean_as_mu": p * f(1, fitted) / (1 - f(0, fitted)),
        "plain_at_mean": f(1, fitted),
        "no_hurdle": one / p,
        "count_alone": f(1, mu),
        "positive_rows": one[y > 0],
        "zeros": 1 - p,
        "twos": p * f(2, mu) / kept,
        "share": one / len(y),
    }
    return {
        "odds_ratio": odds_ratio.get(slip, np.exp(gamma[2])),
        "mean_ratio": mean_ratio.get(slip, np.mean(yes) / np.mean(no)),
        "ones": ones.get(slip, one).sum(),
    }


def spending(data: pd.DataFrame, slip: str = "") -> dict[str, float]:
    y, x, paying = data["spending_usd"], data["chronic_disease_index"], data["plan"] == "95"
    fit, phi = fit_table(packed(y, x, paying), slip if slip == "free_power" else "tweedie")
    y, x, paying = y.to_numpy(), x.to_numpy(), paying.to_numpy()
    others = {"pearson": fit.dispersion, "deviance": fit.deviance / fit.df_resid, "no_phi": 1}
    phi, beta, fitted = others.get(slip, phi), fit.coef.to_numpy(), fit.fitted.to_numpy()

    def share(plan: int) -> float:
        rows = paying == plan
        at = {"everyone": x, "average_index": x.mean(), "own_index": x[rows].mean(), "no_index": 0}
        mu = np.exp(beta[0] + beta[1] * at.get(slip, x[rows]) + beta[2] * plan)
        mu = {"average_mean": mu.mean(), "eta": np.log(mu), "all_rows": fitted}.get(slip, mu)
        power = 0.7 if slip == "power" else 0.3
        rate = mu**power / (phi * {"divisor": 1, "brackets": 1 / 0.3}.get(slip, power))
        zero = np.exp(-rate)
        wrong = {
            "observed": y[rows] == 0,
            "lambda": rate,
            "average_lambda": np.exp(-rate.mean()),
            "poisson_zero": np.exp(-mu),
            "number": zero.sum(),
            "of_everyone": zero.sum() / len(y),
            "no_rows": np.nan if plan else zero,
        }
        return np.mean(wrong.get(slip, zero))

    ratio = {
        "raw_ratio": y[paying].mean() / y[~paying].mean(),
        "real_groups": fitted[paying].mean() / fitted[~paying].mean(),
        "index": np.exp(beta[1]),
        "with_intercept": np.exp(beta[0] + beta[2]),
    }
    return {"ratio": ratio.get(slip, np.exp(beta[2])), "zero_free": share(0), "zero_95": share(1)}


INSURANCE_HINTS = {
    "poisson": "That is a Poisson hurdle, which is the default. Ask for the negative binomial.",
    "count_part": "That ratio is from the count part. The odds of a visit are in the zero part.",
    "count_ratio": "That is the ratio of mu. The overall mean involves both parts.",
    "positive_only": "That compares the means given a visit. Include those who make none.",
    "mean_of_ratios": "That averages each person's ratio. Average the means first, then divide.",
    "average_person": "That predicts for one average person. Predict for each, and then average.",
    "not_truncated": "Past the hurdle the distribution is truncated. Divide by 1 - f(0).",
    "mean_as_mu": "That puts the overall mean for mu. f needs the mean before truncation.",
    "observed": "That is the number observed. Add up the model's chances of one visit.",
    "poisson_chances": "Your chances are the Poisson's. Use the negative binomial, with its theta.",
    "p_as_zero": "A hurdle's zero part gives the chance of a visit, and not of none.",
    "chronic": "That is the odds ratio for a chronic condition. Pick the coefficient by name.",
    "with_intercept": "That is the odds for one kind of person. In a ratio the intercept cancels.",
    "chances": "That is a ratio of chances. `odds_ratio` is a ratio of odds.",
    "average_odds": "That compares the odds of two average chances. Use a coefficient.",
    "raw_odds": "That is the sample's odds ratio. The model allows for chronic conditions.",
    "both_ratios": "That multiplies the two parts' ratios. Predict the means, and average them.",
    "zero_only": "That compares the chances of a visit. `mean_ratio` compares numbers of visits.",
    "averaged_parts": "That averages each part first. Multiply them for each person, then average.",
    "real_groups": "That compares the people who really are insured with the rest. Set everyone.",
    "raw_ratio": "That is the ratio of the sample means. Predict for everyone, both ways.",
    "same_frame": "Your two averages are the same. Is each from its own copy of `data`?",
    "all_insured": "`ones` is for everyone set to insured. Use the people as they really are.",
    "none_insured": "`ones` is for everyone set to uninsured. Use the people as they really are.",
    "plain_at_mean": "That is a plain negative binomial at the overall mean, with no hurdle.",
    "no_hurdle": "That is the chance of one visit given any. Multiply by the chance of any.",
    "count_alone": "That is the count part's f(1). Allow for the hurdle, and for the truncation.",
    "positive_rows": "That sums over those who made a visit. Everyone had a chance of making one.",
    "zeros": "That is the expected number with no visit. The first column is for a count of 0.",
    "twos": "That is the expected number with two visits. The columns start at a count of 0.",
    "share": "That is the expected share. `ones` is a number of people.",
}
SPENDING_HINTS = {
    "pearson": "That uses Pearson's dispersion. Use the maximum-likelihood estimate.",
    "free_power": "That fit estimates the power. Hold it at 1.7, with `gc.families.tweedie(1.7)`.",
    "average_mean": "Find each person's chance from their own fitted mean, and then average.",
    "divisor": "The divisor in lambda has a factor besides the dispersion.",
    "brackets": "That multiplies by 2 - xi, which belongs in the divisor of lambda.",
    "everyone": "That sets everyone to each plan. Average over the people who are really on it.",
    "observed": "Those are the shares observed. Give the shares that the model expects.",
    "raw_ratio": "That is the ratio of the sample means. The model allows for chronic disease.",
    "deviance": "That uses the deviance's dispersion. Use the maximum-likelihood estimate.",
    "no_phi": "The dispersion is missing from lambda.",
    "average_index": "That predicts at the average disease index. Use each person's own.",
    "own_index": "That predicts for each plan's average person. Average the people's own chances.",
    "no_index": "That predicts at a disease index of 0. Use each person's own.",
    "eta": "That puts the linear predictor in lambda, which needs the fitted mean.",
    "all_rows": "That averages over both plans together. Take each plan's own people.",
    "power": "That has xi - 1 in lambda, where 2 - xi belongs.",
    "lambda": "That is the mean number of amounts. Find the chance that there are none.",
    "average_lambda": "That averages lambda first. Find each person's chance, and then average.",
    "poisson_zero": "Your chances are all but 0. The Poisson mean is lambda: check its formula.",
    "number": "That is the expected number of zeros. Divide by the number on the plan.",
    "of_everyone": "That divides by everyone. Divide by the number on the plan.",
    "no_rows": "`zero_95` is NaN. Did you select any rows? The plan's name is the string '95'.",
    "real_groups": "That compares each plan's own people, whose disease indexes differ.",
    "index": "That is the ratio for the disease index. Pick the coefficient by name.",
    "with_intercept": "That is a mean on the 95% plan. In a ratio the intercept cancels.",
}

QUESTIONS = [
    Analysis(
        id,
        3,
        answer,
        data=data,
        resample=some_rows,
        rtol=3e-4,
        mistakes=[Mistake(name, partial(answer, slip=name), hint) for name, hint in hints.items()],
    )
    for id, answer, data, hints in [
        ("insured_visits", insurance, WEST, INSURANCE_HINTS),
        ("tweedie_spending", spending, OLDER, SPENDING_HINTS),
    ]
]
