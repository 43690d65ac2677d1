"""What must hold for every family and link, on seeded data."""

import numpy as np
import pytest
from scipy import integrate

import glmcourse as gc
from tests.engine.examples import PAIRS, close, simulated

LINKS = [gc.links.get(name) for name in sorted({link for _, link in PAIRS})]
LINKS += [gc.links.power(1 / 3), gc.links.power(-0.5), gc.links.power(2)]
FAMILIES = [gc.families.get(name) for name in sorted({family for family, _ in PAIRS})]
FAMILIES += [gc.families.negative_binomial(1.7), gc.families.quasi(1.5), gc.families.quasi(2.5)]


def fit(data, family, link, **options):
    return gc.glm("y ~ x + z", data, family, link, **{"weights": "w", "offset": "o"} | options)


@pytest.fixture(scope="module", params=PAIRS, ids="-".join)
def case(request):
    data = simulated(*request.param)
    return data, request.param, fit(data, *request.param)


def gradient(function, beta, steps):
    return np.array(
        [(function(beta + h) - function(beta - h)) / (2 * h.sum()) for h in np.diag(steps)]
    )


def away_from_the_top(model):
    return (model.coef + model.se * [1, -1.5, 0.5]).to_numpy()


def test_score_is_the_gradient_and_vanishes_at_the_estimate(case):
    model = case[-1]
    beta = away_from_the_top(model)
    close(model.score(beta), gradient(model.loglik_at, beta, 1e-4 * model.se), rel=1e-6)
    assert model.converged
    close(model.score() * model.se, 0, abs=1e-7)


def test_observed_information_is_minus_the_hessian(case):
    model = case[-1]
    beta, units = away_from_the_top(model), np.outer(model.se, model.se)
    hessian = gradient(model.score, beta, 1e-4 * model.se)
    close(model.information(beta, "observed") * units, -hessian * units, abs=1e-7)


def test_covariance_is_the_inverse_of_the_expected_information(case):
    model = case[-1]
    close(model.vcov, np.linalg.inv(model.information()))


def test_newton_ends_where_fisher_does(case):
    data, pair, model = case
    newton = fit(data, *pair, method="newton")
    close((newton.coef - model.coef) / model.se, 0, abs=1e-7)
    close(newton.se, model.se)


def test_weights_equal_repeated_rows(case):
    data, (family, link), _ = case
    times = 1 + data.index % 3
    weighted = fit(data, family, link, weights=data.w * times)
    repeated = fit(data.loc[data.index.repeat(times)], family, link)
    close((weighted.coef - repeated.coef) / weighted.se, 0, abs=1e-7)
    close(weighted.deviance, repeated.deviance)
    close(weighted.vcov / weighted.dispersion, repeated.vcov / repeated.dispersion, rel=1e-6)


def test_rescaling_a_column_rescales_its_coefficient_only(case):
    data, pair, model = case
    scaled, factors = fit(data.assign(x=data.x * 1e9, z=data.z * 1e-7), *pair), [1, 1e9, 1e-7]
    close((scaled.coef * factors - model.coef) / model.se, 0, abs=1e-7)
    close([*(scaled.se * factors), scaled.aic], [*model.se, model.aic])


def test_history_holds_the_deviance_of_each_beta_and_never_rises(case):
    data, (_, link), model = case
    model = fit(data, model.family, link)  # with theta, if there is one, held fixed
    history = model.history
    mu = model.link.mu(history[model.coef.index].to_numpy() @ model.X.T.to_numpy() + data.o.values)
    close(history["deviance"], model.family.unit_deviance(data.y.values, mu) @ data.w.values)
    assert (history["deviance"].diff()[1:] <= 1e-11 * model.deviance).all()
    assert history[model.coef.index].iloc[-1].tolist() == model.coef.tolist()


def test_batched_refits_equal_single_fits(case):
    data, pair, _ = case
    if pair[0] in ("poisson", "negative_binomial"):  # weighted counts would be drawn as rates
        data = data.assign(w=1)
    model = fit(data, *pair)
    responses = model.simulate(2, seed=1)
    many = gc.replicate(model, responses)
    for i, y in enumerate(responses):
        one = fit(data.assign(y=y), *pair)
        close((many.coef.iloc[i] - one.coef) / one.se, 0, abs=1e-6)
        close([*many.se.iloc[i], many.deviance[i]], [*one.se, one.deviance], rel=1e-6)


@pytest.mark.parametrize("link", LINKS, ids=repr)
def test_link_round_trip_and_derivatives(link):
    mu = np.random.default_rng(1).uniform(0.02, 0.98, 50)
    eta = link.eta(mu)
    h = 1e-6 * np.maximum(np.abs(eta), 0.01)
    close(link.mu(eta), mu, rel=1e-12)
    close(link.dmu_deta(eta), (link.mu(eta + h) - link.mu(eta - h)) / (2 * h), rel=1e-6)
    bend = (link.dmu_deta(eta + h) - link.dmu_deta(eta - h)) / (2 * h)
    close(link.curvature(eta), bend, rel=1e-6, abs=1e-8)


@pytest.mark.parametrize("name", ["logit", "probit", "cauchit", "cloglog"])
def test_logarithms_of_a_probability_link_agree_with_it(name):
    link, eta = gc.links.get(name), np.linspace(-4, 2, 12)
    mu, slope = link.mu(eta), link.dmu_deta(eta)
    close(link.logs(eta), [np.log(mu), np.log1p(-mu), np.log(slope), link.curvature(eta) / slope])


@pytest.mark.parametrize("family", FAMILIES, ids=repr)
def test_unit_deviance_is_the_integral_that_the_variance_defines(family):
    for y, mu in [(0.2, 0.7), (0.9, 0.1), (1e-4, 0.5), (0.5, 0.5001)]:
        area = integrate.quad(lambda t, y=y: (y - t) / family.variance(t), mu, y, epsabs=0)[0]
        close(family.unit_deviance(np.array([y]), np.array([mu])), 2 * area, rel=1e-6)


@pytest.mark.parametrize("family", ["gaussian", "gamma", "inverse_gaussian"])
@pytest.mark.parametrize("link", ["identity", "log", "inverse"])
@pytest.mark.parametrize("unit", [1e-12, 1e12])
def test_the_units_of_y_do_not_matter(family, link, unit):
    data = simulated("gamma", "log")
    plain, scaled = (gc.glm("y ~ x", data.assign(y=data.y * u), family, link) for u in (1, unit))
    close(scaled.fitted / unit, plain.fitted)
    close(scaled.p_values["x"], plain.p_values["x"], rel=1e-6)
