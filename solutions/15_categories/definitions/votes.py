"""Votes and views on Europe."""

from functools import lru_cache, partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import softmax
from scipy.stats import chi2

import glmcourse as gc
from glmcourse.checks import Analysis, Mistake

PREDICTORS = ["euroscepticism", "knowledge", "blair", "hague"]
ADDITIVE = " + ".join(PREDICTORS)
FULL = f"{ADDITIVE} + euroscepticism:knowledge"
ELECTOR = np.array([1, 9, 3, 4, 2, 27])


def some_voters(data: pd.DataFrame, rng: np.random.Generator) -> pd.DataFrame:
    """A small resample, which is quick to fit."""
    return data.sample(500, replace=True, random_state=rng).reset_index(drop=True)


def fit(data: pd.DataFrame, terms: str = FULL) -> Any:
    party = (data["vote"] == "labour") + 2 * (data["vote"] == "liberal_democrat")
    return cached_fit(np.column_stack([party, data[PREDICTORS]]).astype(float).tobytes(), terms)


@lru_cache(maxsize=64)  # the mistakes share the reference's fits
def cached_fit(values: bytes, terms: str) -> Any:
    data = pd.DataFrame(np.frombuffer(values).reshape(-1, 5), columns=["vote", *PREDICTORS])
    return gc.multinomial(f"vote ~ {terms}", data)


def coefficients(data: pd.DataFrame, terms: str = FULL) -> np.ndarray:
    """A row for each party, from the Conservatives' zeros down."""
    B = fit(data, terms).coef.to_numpy().reshape(2, -1)
    return np.pad(B, [(1, 0), (0, 6 - B.shape[1])])


def statistic(data: pd.DataFrame, *, small: str = ADDITIVE, large: str = FULL) -> dict[str, float]:
    return {"statistic": 2 * (fit(data, large).loglik - fit(data, small).loglik)}


def europe(
    data: pd.DataFrame, *, knowledge: int = 3, rival: int = 1, chosen: int = 0, slip: str = ""
) -> dict[str, float]:
    B = coefficients(data, ADDITIVE if slip == "additive" else FULL)
    elector = {
        "no_product": [1, 9, 3, 4, 2, 0],
        "no_intercept": [0, 9, 3, 4, 2, 27],
        "leaders_exchanged": [1, 9, 3, 2, 4, 27],
    }.get(slip, ELECTOR)
    eta = B @ elector
    return statistic(data) | {
        "ratio": np.exp(-B[rival, 1] - knowledge * B[rival, 5]),
        "conservative": softmax(eta[:2] if slip == "two_parties" else eta)[chosen],
    }


def upside_down(data: pd.DataFrame, *, knowledge: int = 3) -> dict[str, float]:
    return {"ratio": 1 / europe(data, knowledge=knowledge)["ratio"]}


def wrong_ratio(data: pd.DataFrame, *, slip: str, power: int) -> dict[str, float]:
    B = coefficients(data)
    main, knowledge, product = -power * B[1, [1, 2, 5]]
    eta = B @ ELECTOR
    before, after = softmax(eta)[0], softmax(eta + B[:, 1] + 3 * B[:, 5])[0]
    ratios = {
        "half_negated": np.exp(main - 3 * product),
        "interaction_alone": np.exp(3 * product),
        "both_tripled": np.exp(3 * (main + product)),
        "with_knowledge": np.exp(main + 3 * knowledge + 3 * product),
        "ratios_added": np.exp(main) + 3 * np.exp(product),
        "odds": np.exp(-power * eta[1]),
        "against_all": (after / (1 - after) * (1 - before) / before) ** power,
        "risk_ratio": (after / before) ** power,
    }
    return {"ratio": ratios[slip]}


def wald(data: pd.DataFrame) -> dict[str, float]:
    model, products = fit(data), [5, 11]
    estimates = model.coef.to_numpy()[products]
    covariance = np.asarray(model.vcov)[np.ix_(products, products)]
    return {"statistic": estimates @ np.linalg.solve(covariance, estimates)}


# Slips in the ratio, each of which may also be upside down.
RATIOS = {
    "interaction_alone": "That `ratio` leaves out the coefficient of `euroscepticism` itself.",
    "both_tripled": "The 3 multiplies only the interaction's coefficient.",
    "with_knowledge": "The coefficient of `knowledge` is in both odds, so it cancels.",
    "ratios_added": "Add the coefficients before you exponentiate.",
    "odds": "That is one elector's odds. You need the factor by which a point multiplies them.",
    "half_negated": "The two coefficients in the slope need the same change of sign.",
}
SMALL_MODELS = {
    "no_main_effects": ("blair + hague", "`euroscepticism` and `knowledge`"),
    "no_euroscepticism": ("knowledge + blair + hague", "`euroscepticism`"),
    "no_knowledge_term": ("euroscepticism + blair + hague", "`knowledge`"),
    "no_leaders": ("euroscepticism + knowledge", "`blair` and `hague`"),
    "null_model": ("1", "every predictor"),
}

QUESTIONS = [
    Analysis(
        "europe_and_votes",
        3,
        europe,
        data=gc.load("british_votes")[["vote", *PREDICTORS]],
        resample=some_voters,
        rtol=5e-4,
        mistakes=[
            Mistake(
                "no_knowledge",
                partial(europe, knowledge=0),
                "That `ratio` is for a `knowledge` of 0. The interaction adds to the slope.",
            ),
            Mistake(
                "interaction_once",
                partial(europe, knowledge=1),
                "That `ratio` is for a `knowledge` of 1.",
            ),
            Mistake(
                "liberal_democrat",
                partial(europe, rival=2),
                "That `ratio` is against the Liberal Democrats.",
            ),
            Mistake(
                "upside_down",
                upside_down,
                "That is Labour against Conservative. Which party is the baseline?",
            ),
            Mistake(
                "as_printed",
                partial(upside_down, knowledge=0),
                "That `ratio` is Labour against Conservative, and for a `knowledge` of 0.",
            ),
            Mistake(
                "labour",
                partial(europe, chosen=1),
                "That is the probability of a Labour vote.",
            ),
            Mistake(
                "p_value",
                lambda data: {"statistic": chi2.sf(europe(data)["statistic"], 2)},
                "That is as small as the p-value. Return the statistic itself.",
            ),
            Mistake(
                "additive",
                partial(europe, slip="additive"),
                "Those come from the model without the interaction.",
            ),
            Mistake(
                "no_product",
                partial(europe, slip="no_product"),
                "This elector's linear predictors need the interaction term too.",
            ),
            Mistake(
                "two_parties",
                partial(europe, slip="two_parties"),
                "That probability leaves out the Liberal Democrats.",
            ),
            Mistake(
                "no_intercept",
                partial(europe, slip="no_intercept"),
                "This elector's linear predictors need their intercepts too.",
            ),
            Mistake(
                "leaders_exchanged",
                partial(europe, slip="leaders_exchanged"),
                "That probability is for a `blair` of 2 and a `hague` of 4.",
            ),
            Mistake(
                "third_party",
                partial(europe, chosen=2),
                "That is the probability of a Liberal Democrat vote.",
            ),
            Mistake(
                "upside_down_once",
                partial(upside_down, knowledge=1),
                "That `ratio` is Labour against Conservative, and for a `knowledge` of 1.",
            ),
            Mistake(
                "against_all",
                partial(wrong_ratio, slip="against_all", power=1),
                "That `ratio` is for Conservative against both other parties. Use Labour alone.",
            ),
            Mistake(
                "risk_ratio",
                partial(wrong_ratio, slip="risk_ratio", power=1),
                "That `ratio` divides two probabilities of a Conservative vote. Use the odds "
                "against Labour.",
            ),
            Mistake(
                "wald", wald, "That is the Wald statistic. Compare the log-likelihoods of two fits."
            ),
            Mistake(
                "same_model",
                lambda data: {"statistic": 0},
                "That `statistic` is 0. Does your smaller model still have the interaction?",
            ),
            Mistake(
                "aic",
                lambda data: {"statistic": statistic(data)["statistic"] - 4},
                "That is the difference in AIC, which includes a penalty for two coefficients.",
            ),
            Mistake(
                "leaders_in_neither",
                partial(
                    statistic,
                    small="euroscepticism + knowledge",
                    large="euroscepticism * knowledge",
                ),
                "Both models need `blair` and `hague`.",
            ),
            *(
                Mistake(
                    name,
                    partial(statistic, small=terms),
                    f"Your smaller model also drops {lost}. Drop only the interaction.",
                )
                for name, (terms, lost) in SMALL_MODELS.items()
            ),
            *(
                Mistake(name + suffix, partial(wrong_ratio, slip=name, power=power), hint + more)
                for name, hint in RATIOS.items()
                for suffix, power, more in [
                    ("", 1, ""),
                    ("_inverted", -1, " Check which party is the baseline, too."),
                ]
            ),
        ],
    ),
]
