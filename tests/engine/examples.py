"""Small data sets and helpers that the engine's tests share."""

import numpy as np
import pandas as pd

import glmcourse as gc

PAIRS = [
    (family, link)
    for family, links in {
        "gaussian": "identity log inverse",
        "binomial": "logit probit cauchit cloglog log identity",
        "poisson": "log identity sqrt",
        "gamma": "inverse log identity",
        "inverse_gaussian": "inverse_squared inverse log identity",
        "negative_binomial": "log sqrt identity",
    }.items()
    for link in links.split()
]


def small(**changes):
    table = {
        "x": [1, 2, 3, 4, 5, 6, 7, 8],
        "y": [2, 1, 7, 3, 15, 4, 30, 11],
        "t": [1, 2, 1, 3, 2, 1, 4, 2],
        "b": [0, 0, 1, 0, 1, 0, 1, 1],
        "g": list("aabbccaa"),
    }
    return pd.DataFrame(table).assign(**changes)


def poisson(formula="y ~ x", data=None, **options):
    return gc.glm(formula, small() if data is None else data, "poisson", **options)


def simulated(family, link, rows=60, seed=0):
    """Data whose maximum lies inside the range for every link, with weights w and offset o."""
    rng = np.random.default_rng([seed, PAIRS.index((family, link))])
    x, z = rng.uniform(-1, 1, (2, rows))
    w = rng.integers(3, 7, rows)
    mu = 1 + 0.25 * x - 0.1 * z
    y = {
        "gaussian": lambda: rng.normal(10 * mu),
        "binomial": lambda: rng.binomial(w, 0.45 * mu) / w,
        "poisson": lambda: rng.poisson(10 * mu),
        "gamma": lambda: rng.gamma(8, mu / 8),
        "inverse_gaussian": lambda: rng.wald(mu, 10),
        "negative_binomial": lambda: rng.poisson(rng.gamma(4, 5 * mu)),
    }[family]()
    o = 0.02 * gc.links.get(link).eta(np.mean(y)) * rng.uniform(-1, 1, rows)
    return pd.DataFrame({"y": y, "x": x, "z": z, "w": w, "o": o})


def close(actual, expected, rel=1e-7, abs=0):
    np.testing.assert_allclose(np.asarray(actual, dtype=float), expected, rtol=rel, atol=abs)


def printed(actual, text):
    """Agreement with a printed figure, to all its digits."""
    assert f"{actual:.{len(text.partition('.')[2])}f}" == text
