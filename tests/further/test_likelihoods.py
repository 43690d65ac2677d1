"""Derivatives, integrals and invariances: what must hold whatever the data."""

import pickle

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, special, stats

import glmcourse as gc
from glmcourse.further import cumulative, hurdles, inflation, newton, nominal, quadrature
from glmcourse.further.counts import Counts, theta_in
from tests.further.examples import MODELS, fit_model, fitted, simulated

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulated()
X, W = np.c_[np.ones(len(DATA)), DATA.x], DATA.t.to_numpy()
COUNT, GRADE = DATA["count"].to_numpy(float), DATA.grade.cat.codes.to_numpy(int)


def truncated(x):
    return hurdles.truncated(Counts(COUNT + 1), X @ x[:2], theta_in(x, 2)).total([X], W)


def mixture(x):
    return inflation.mixture(Counts(COUNT), X @ x[2:4], X @ x[:2], theta_in(x, 4)).total([X, X], W)


def clusters(law, y):
    [block] = quadrature.in_blocks(law, X, y.to_numpy(float), W, 0 * W, DATA.id.to_numpy())
    return lambda x: block.height(x, 63)


def slices(link):
    return cumulative.Slices(X[:, 1:], GRADE, W, DATA.z.to_numpy() / 2, gc.links.get(link)).height


HEIGHTS = {
    "truncated poisson": (truncated, [0.4, 0.3]),
    "truncated nb": (truncated, [0.4, 0.3, -0.5]),
    "truncated nb, large theta": (truncated, [0.4, 0.3, 6]),
    "mixture poisson": (mixture, [-1, 0.2, 0.4, 0.3]),
    "mixture nb": (mixture, [-1, 0.2, 0.4, 0.3, 1]),
    "glmm poisson": (clusters(quadrature.poisson, DATA.events), [0.2, 0.4, -0.3]),
    "glmm binomial": (clusters(quadrature.binomial, DATA.success), [0.2, 0.4, 0.3]),
    "multinomial": (lambda x: nominal.height(x, X, GRADE, W), [0.1, -0.2, 0.3, 0.4]),
    **{link: (slices(link), [0.3, -1, 0.5]) for link in ["logit", "probit", "cloglog", "cauchit"]},
}


@pytest.mark.parametrize("name", HEIGHTS)
def test_the_score_and_information_are_the_derivatives(name):
    height, x = HEIGHTS[name]
    pairs = [(height(x + h), height(x - h)) for h in 1e-5 * np.eye(len(x))]
    here = height(np.array(x))
    assert_allclose(here.score, [(a.loglik - b.loglik) / 2e-5 for a, b in pairs], 1e-6, 1e-6)
    assert_allclose(here.information, [(b.score - a.score) / 2e-5 for a, b in pairs], 1e-6, 1e-6)


@pytest.mark.parametrize("theta", [0.01, 3.0, 49.5, 2000.0, np.inf])
def test_count_probabilities(theta):
    y = np.array([0, 1, 2, 49, 50, 51, 3000.0])
    law = stats.poisson(40) if theta == np.inf else stats.nbinom(theta, theta / (theta + 40))
    assert_allclose(Counts(y).log_f(np.full(7, 40.0), theta), law.logpmf(y), rtol=1e-10)


def test_the_climb_halves_its_steps_and_turns_from_a_valley():
    def height(x):  # -log(1 + x^2) bends up beyond 1, and Newton overshoots just inside that
        return newton.Height(
            -np.log1p(x[0] ** 2), -2 * x / (1 + x**2), np.array([2 * (1 - x**2) / (1 + x**2) ** 2])
        )

    for start in [0.99, 30.0]:
        peak = newton.climb(height, np.array([start]), 1)
        assert peak.converged and abs(peak.x[0]) < 1e-8


def test_a_mixed_likelihood_is_the_integral():
    fit, total = fitted("glmm poisson"), 0
    typical = fit.predict(kind="typical")
    u = np.linspace(-8, 8, 1601)
    for _, rows in DATA.groupby("id"):
        mu = np.outer(np.exp(u), typical[rows.index])
        curve = stats.poisson.pmf(rows.events, mu).prod(axis=1) * stats.norm.pdf(u, scale=fit.sd)
        total += np.log(integrate.trapezoid(curve, u))
    assert fit.loglik == pytest.approx(total, abs=1e-5)
    assert fit.aic == pytest.approx(8 - 2 * total)


@pytest.mark.parametrize("name", MODELS)
def test_weights_equal_repeats(name):
    weighted, repeated = (
        fit_model(name, weights="w"),
        fit_model(name, DATA.loc[DATA.index.repeat(DATA.w)]),
    )
    assert_allclose(weighted.coef, repeated.coef, atol=1e-6)
    assert_allclose(weighted.vcov, repeated.vcov, atol=1e-6)
    assert weighted.loglik == pytest.approx(repeated.loglik)
    if name in ("multinomial", "ordinal"):
        assert weighted.bic == pytest.approx(repeated.bic)


@pytest.mark.parametrize("name", MODELS)
def test_units_and_the_order_of_rows_change_nothing(name):
    data = DATA.assign(x=1e12 + 1e7 * DATA.x, z=1e-9 * DATA.z).sample(frac=1, random_state=1)
    fit, plain = fit_model(name, data), fitted(name)
    slopes = [each for each in fit.coef.index if each.endswith("x")]
    assert fit.converged and fit.loglik == pytest.approx(plain.loglik, abs=1e-6)
    assert_allclose(1e7 * fit.coef[slopes], plain.coef[slopes], rtol=1e-6)
    assert_allclose(1e7 * fit.se[slopes], plain.se[slopes], rtol=1e-6)
    assert_allclose(fit.fitted.sort_index(), plain.fitted, rtol=1e-6)


@pytest.mark.parametrize("name", ["hurdle nb", "inflated nb", "multinomial", "ordinal"])
@pytest.mark.parametrize("weight", [1e-9, 1e9])
def test_the_scale_of_the_weights_moves_no_estimate(name, weight):
    fit = fit_model(name, weights=np.full(len(DATA), weight))
    assert fit.converged
    assert_allclose(fit.coef, fitted(name).coef, atol=1e-7)


@pytest.mark.parametrize("name", MODELS)
def test_a_fit_survives_pickling(name):
    fit = pickle.loads(pickle.dumps(fitted(name)))
    assert repr(fit.summary()) == repr(fitted(name).summary())
    assert fit.predict(DATA[:3]).equals(fitted(name).predict(DATA[:3]))


def test_two_categories_are_a_logistic_regression():
    glm = gc.glm("success ~ x", DATA, "binomial")
    both = gc.multinomial("success ~ x", DATA), gc.ordinal("success ~ x", DATA)
    assert_allclose(both[0].coef, glm.coef)
    assert_allclose(both[1].coef, [glm.coef["x"], -glm.coef["Intercept"]])
    assert_allclose(gc.compare(glm, *both)["aic"], glm.aic)


def test_huge_counts_leave_a_linear_model_for_the_cluster_means():
    """With a billion events, a cluster's intercept is known, and sd is their spread."""
    rng = np.random.default_rng(3)
    u, cluster = rng.normal(size=30), np.repeat(np.arange(30), 4)
    data = pd.DataFrame({"y": rng.poisson(np.exp(21 + u[cluster])), "id": cluster})
    fit = gc.glmm("y ~ (1 | id)", data, "poisson")
    found = fit.coef.item(), fit.sd, fit.se.item(), fit.sd_se
    assert_allclose(found, [21 + u.mean(), u.std(), u.std() / 30**0.5, u.std() / 60**0.5], 1e-4)


def test_clusters_may_be_split_into_blocks(monkeypatch):
    whole = fitted("glmm binomial")
    monkeypatch.setattr(quadrature, "BLOCK_ROWS", 50)
    split = fit_model("glmm binomial")
    assert_allclose(split.vcov, whole.vcov)
    assert_allclose(split.intercepts, whole.intercepts)


@pytest.mark.parametrize("sd", [0.0, 0.3, 12.0])
def test_the_average_over_a_normal_intercept(sd):
    eta = np.array([-9.0, 0.4])
    want = [stats.norm.expect(lambda z, e=e: special.expit(e + sd * z), epsabs=0) for e in eta]
    assert_allclose(quadrature.normal_average(special.expit, eta, sd, 1), want, rtol=1e-7)
