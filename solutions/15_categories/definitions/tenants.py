"""Tenants' satisfaction, and their contact with their neighbours."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd

import glmcourse as gc
from glmcourse.checks import Analysis, Mistake, redraw_counts

HOUSING = ["satisfaction", "influence", "dwelling", "contact", "count"]
TERMS = "influence * dwelling + contact"


def fit(data: pd.DataFrame, terms: str = TERMS, link: str = "logit") -> tuple[Any, ...]:
    """The ratio for contact, and each row's probabilities with low and with high contact."""
    return cached_fit(tuple(data[HOUSING].itertuples(index=False, name=None)), terms, link)


@lru_cache(maxsize=32)  # the mistakes share the reference's fits
def cached_fit(rows: tuple[Any, ...], terms: str, link: str) -> tuple[Any, ...]:
    data = pd.DataFrame(rows, columns=HOUSING)
    data["satisfaction"] = pd.Categorical(data["satisfaction"], ["low", "medium", "high"])
    data["contact"] = data["contact"].eq("high").astype(int)
    if link == "multinomial":
        model, name = gc.multinomial(f"satisfaction ~ {terms}", data, "count"), "high:contact"
    else:
        model, name = gc.ordinal(f"satisfaction ~ {terms}", data, "count", link), "contact"
    return np.exp(model.coef[name]), *(model.predict(data.assign(contact=c)) for c in (0, 1))


def contact(
    data: pd.DataFrame, *, terms: str = TERMS, link: str = "logit", level: str = "high"
) -> dict[str, float]:
    ratio, low, high = fit(data, terms, link)
    return {"ratio": ratio, "difference": np.average((high - low)[level], weights=data["count"])}


def wrong_difference(data: pd.DataFrame, *, slip: str) -> dict[str, float]:
    low, high = (each["high"].to_numpy() for each in fit(data)[1:])
    gain, count = high - low, data["count"].to_numpy()
    close = data["contact"].eq("high").to_numpy()
    first = (data["influence"].eq("low") & data["dwelling"].eq("tower")).to_numpy()
    differences = {
        "rows_averaged": gain.mean(),
        "not_divided": gain @ count,
        "divided_by_rows": gain @ count / len(data),
        "own_groups": np.average(high, weights=count * close)
        - np.average(low, weights=count * ~close),
        "high_contact_only": np.average(gain, weights=count * close),
        "low_contact_only": np.average(gain, weights=count * ~close),
        "satisfied_only": np.average(gain, weights=count * data["satisfaction"].eq("high")),
        "one_group": gain[first].mean(),
        "from_observed": np.average(gain * ~close, weights=count),
        "same_frame": 0,
    }
    return {"difference": differences[slip]}


def averaged_ratio(data: pd.DataFrame, *, odds: bool) -> dict[str, float]:
    low, high = (np.average(each["high"], weights=data["count"]) for each in fit(data)[1:])
    return {"ratio": high / low * ((1 - low) / (1 - high) if odds else 1)}


def other_tenants(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """Fresh counts, with the levels of contact exchanged, so that the association is reversed."""
    exchanged = pd.Categorical.from_codes(
        1 - data["contact"].cat.codes, dtype=data["contact"].dtype
    )
    return redraw_counts("count")(data.assign(contact=exchanged), rng)


def as_observed(data: pd.DataFrame) -> dict[str, float]:
    groups = (data[data["contact"] == level] for level in ["low", "high"])
    low, high = (np.average(d["satisfaction"] == "high", weights=d["count"]) for d in groups)
    return {"ratio": high / (1 - high) * (1 - low) / low, "difference": high - low}


DIFFERENCES = {
    "rows_averaged": "That averages over the rows. Each row stands for `count` tenants.",
    "not_divided": "That is the total over the tenants. Divide by their number.",
    "divided_by_rows": "That divides by the number of rows. Divide by the number of tenants.",
    "own_groups": "That compares two different sets of tenants. Predict for every tenant twice.",
    "high_contact_only": "That averages over the tenants with high contact. Use them all.",
    "low_contact_only": "That averages over the tenants with low contact. Use them all.",
    "satisfied_only": "That averages over the highly satisfied tenants. Use them all.",
    "one_group": "That is for low influence in a tower. Average over all the tenants.",
    "from_observed": "One of your predictions keeps the observed `contact`. Set it in both.",
    "same_frame": "Your two predictions are the same. Make each from its own copy of `data`, "
    "with `contact` set.",
}

QUESTIONS = [
    Analysis(
        "contact_and_satisfaction",
        3,
        contact,
        data="housing",
        resample=other_tenants,
        rtol=5e-4,
        mistakes=[
            Mistake(
                "additive",
                partial(contact, terms="influence + dwelling + contact"),
                "That model lacks the interaction of influence and dwelling.",
            ),
            Mistake(
                "no_weights",
                lambda data: {"ratio": 1, "difference": 0},
                "That finds no association at all. Does your fit use `count` as its weights?",
            ),
            Mistake(
                "lowest_category",
                partial(contact, level="low"),
                "That is the change in the chance of low satisfaction.",
            ),
            Mistake(
                "as_observed",
                as_observed,
                "That compares two different sets of tenants, as observed. Use the fitted model.",
            ),
            Mistake(
                "middle_category",
                partial(contact, level="medium"),
                "That is the change in the chance of medium satisfaction.",
            ),
            Mistake(
                "contact_alone",
                partial(contact, terms="contact"),
                "That model has `contact` alone. It needs influence and dwelling too.",
            ),
            Mistake(
                "probit",
                partial(contact, link="probit"),
                "That is the probit fit. Use the logit link.",
            ),
            Mistake(
                "multinomial",
                partial(contact, link="multinomial"),
                "That is the multinomial fit, which ignores the order. Use `gc.ordinal`.",
            ),
            Mistake(
                "risk_ratio",
                partial(averaged_ratio, odds=False),
                "That `ratio` divides two probabilities. The odds ratio comes from a coefficient.",
            ),
            Mistake(
                "averaged_odds",
                partial(averaged_ratio, odds=True),
                "That `ratio` comes from averaged probabilities. The model's own odds ratio is "
                "for tenants with the same influence and dwelling.",
            ),
            *(
                Mistake(name, partial(wrong_difference, slip=name), hint)
                for name, hint in DIFFERENCES.items()
            ),
        ],
    ),
]
