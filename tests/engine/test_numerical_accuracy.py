"""Ill-conditioned designs, extreme values and many rows."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import glmcourse as gc
from glmcourse.fitting import solve
from tests.engine.examples import close, poisson, simulated, small

# Certified values for the Longley data: NIST Statistical Reference Datasets, public domain.
LONGLEY_COEF = [
    -3482258.63459582,
    15.0618722713733,
    -0.358191792925910e-01,
    -2.02022980381683,
    -1.03322686717359,
    -0.511041056535807e-01,
    1829.15146461355,
]
LONGLEY_SE = [
    890420.383607373,
    84.9149257747669,
    0.334910077722432e-01,
    0.488399681651699,
    0.214274163161675,
    0.226073200069370,
    455.478499142212,
]


def test_longley_to_ten_digits():
    longley = pytest.importorskip("statsmodels.datasets.longley")
    fit = gc.glm("TOTEMP ~ .", longley.load_pandas().data)
    close(fit.coef, LONGLEY_COEF, rel=1e-10)
    close(fit.se, LONGLEY_SE, rel=1e-10)


def test_an_exact_quintic_is_recovered():
    x = np.arange(21.0)
    X = np.vander(x, 6, increasing=True)
    close(gc.fit_matrix(X, X.sum(axis=1)).coef, 1, rel=1e-8)


@pytest.mark.parametrize("family", ["gaussian", "poisson", "gamma", "negative_binomial"])
@pytest.mark.parametrize("tick", [1, 3600])
def test_a_timestamp_fits_as_well_as_the_time_since_the_first(family, tick):
    plain = gc.glm("y ~ x", small(x=tick * small().x), family)
    stamped = gc.glm("y ~ x", small(x=1_700_000_000 + tick * small().x), family)
    # Any method that is as stable as QR loses the ratio of the origin to the spread.
    rel = max(1e-9, 4 * np.finfo(float).eps * 1.7e9 / tick)
    close([stamped.coef["x"], stamped.se["x"]], [plain.coef["x"], plain.se["x"]], rel=rel)
    close(stamped.fitted, plain.fitted, rel=10 * rel)


def test_a_raw_cubic_in_the_year_equals_the_orthogonal_one():
    data = small(x=1990 + 4 * small().x)
    raw, orthogonal = poisson("y ~ x + I(x^2) + I(x^3)", data), poisson("y ~ poly(x, 3)", data)
    close(raw.fitted, orthogonal.fitted, rel=1e-7)
    close(raw.p_values.iloc[-1], orthogonal.p_values.iloc[-1], rel=1e-7)


def test_a_duration_is_aliased_with_its_two_timestamps():
    data = small(start=1.7e9 + 1000.1 * small().x, length=small().t / 3)
    with pytest.warns(gc.GLMWarning, match="'length': aliased"):
        poisson("y ~ start + I(start + length) + length", data.assign(length=data.length * 1e3))


def test_very_uneven_working_weights_do_not_make_a_column_aliased():
    data = small(x=1e6 + small().x, y=[2, 1, 7, 3, 15, 4, 30, 1e14])
    fit, plain = (poisson("y ~ x", rows) for rows in (data, data.assign(x=small().x)))
    close(fit.coef["x"], plain.coef["x"], rel=1e-6)


def test_counts_in_the_trillions():
    fit = poisson(data=small(y=small().y * 10**12))
    close([fit.coef["x"], fit.deviance / 1e12], [poisson().coef["x"], poisson().deviance])


def test_negative_binomial_deviance_of_a_mean_far_too_large():
    deviance = gc.families.negative_binomial(2).unit_deviance(np.array([5.0]), np.array([1e20]))
    close(deviance, 2 * (5 * np.log(5 / 7) + 2 * np.log(1e20 / 7)), rel=1e-12)


def test_a_very_large_theta_settles():
    y = np.array([1000 - 32, 1000 + 32] * 50 + [1000] * 2)  # the variance is 1003.9
    fit = gc.glm("y ~ 1", {"y": y}, "negative_binomial")
    assert fit.converged
    close(fit.theta, 1000**2 / (y.var() - 1000), rel=0.01)


LOG_CHANCES = {
    "logit": lambda eta: (special.log_expit(eta), special.log_expit(-eta)),
    "probit": lambda eta: (special.log_ndtr(eta), special.log_ndtr(-eta)),
    "cloglog": lambda eta: (np.log(-np.expm1(-np.exp(eta))), -np.exp(eta)),
}


@pytest.mark.parametrize("method", ["fisher", "newton"])
@pytest.mark.parametrize(("link", "far"), [("logit", 999), ("probit", 20), ("cloglog", 7)])
def test_a_failure_where_success_is_certain_to_the_last_digit(link, far, method):
    x, successes = np.array([-1.0, 0, 1, far]), np.array([2000, 5000, 8000, 0])
    failures = np.array([8000, 5000, 2000, 1])

    def minus_loglik(beta):
        success, failure = LOG_CHANCES[link](beta[0] + beta[1] * x)
        return -(successes @ success + failures @ failure)

    data = {"x": x, "s": successes, "f": failures}
    fit = gc.glm("cbind(s, f) ~ x", data, "binomial", link, method=method)
    best = optimize.minimize(minus_loglik, [0, 0.5], method="Nelder-Mead", tol=1e-9)
    assert fit.converged and fit.fitted.iloc[-1] > 1 - 1e-15
    close(fit.coef, best.x, abs=1e-6)
    choose = -np.log(successes + failures + 1) - special.betaln(successes + 1, failures + 1)
    close(fit.loglik, choose.sum() - best.fun, rel=1e-9)


@pytest.mark.parametrize(
    ("family", "link", "origin"),
    [("poisson", "log", 0), ("binomial", "probit", 0), ("gamma", "identity", 1e5)],
)
def test_starting_from_a_sample_of_the_rows_changes_nothing(family, link, origin, monkeypatch):
    data = simulated(family, link, rows=solve.MANY_ROWS)
    data["x"] += origin
    quick = gc.glm("y ~ x + z", data, family, link, weights="w", offset="o")
    monkeypatch.setattr(solve, "MANY_ROWS", np.inf)
    plain = quick.update()
    assert quick.history["deviance"][0] != plain.history["deviance"][0]
    close([*quick.coef, *quick.se, quick.deviance], [*plain.coef, *plain.se, plain.deviance])


def test_rare_levels_among_many_rows():
    data = pd.DataFrame({"y": np.arange(solve.MANY_ROWS) % 4, "g": "common"})
    data.loc[[1, 7], "g"] = "rare"
    close(poisson("y ~ g", data).fitted[1], 2)
    data.loc[[1, 7], "y"] = 0
    with pytest.warns(gc.GLMWarning, match=r"no finite estimate for 'g\[rare\]'"):
        poisson("y ~ g", data)


@pytest.mark.parametrize("origin", [0, 1e9])
def test_extra_memory_is_at_most_one_and_a_half_times_x(origin):
    rng = np.random.default_rng(0)
    X = np.c_[np.ones(120_000), rng.normal(size=(120_000, 19))]
    y = rng.poisson(np.exp(0.2 * X[:, 1]))
    X[:, 1] += origin
    tracemalloc.start()
    try:
        fit = gc.fit_matrix(X, y, "poisson")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert abs(fit.coef["x1"] - 0.2) < 4 * fit.se["x1"] < 0.02
    assert peak <= 1.5 * X.nbytes
