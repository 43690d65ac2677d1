"""The Tweedie distribution, and fits that are given their power or estimate it."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import glmcourse as gc

ONE = np.ones(1)
NODES, WEIGHTS = special.roots_sh_legendre(400)


def simulated(seed, n=300, power=1.4, dispersion=1.5):
    """Drawn amount by amount, and so not by the library's own shortcut."""
    rng = np.random.default_rng(seed)
    x, w = rng.normal(size=n), rng.uniform(0.5, 2, n)
    mu, shape = np.exp(0.3 + 0.5 * x), (2 - power) / (power - 1)
    rate = w * mu ** (2 - power) / (dispersion * (2 - power))
    row = np.repeat(np.arange(n), rng.poisson(rate))
    y = np.bincount(row, rng.gamma(shape, (mu / rate / shape)[row]), n)
    return pd.DataFrame({"x": x, "z": rng.normal(size=n), "w": w, "y": y})


@pytest.fixture(scope="module")
def fit():
    return gc.glm("y ~ x", simulated(1, n=1500), "tweedie", weights="w")


@pytest.mark.parametrize("power", [1.01, 1.2, 1.5, 1.9, 1.99])
@pytest.mark.parametrize("dispersion", [1e-7, 1e-3, 0.1, 0.8])
def test_the_density_integrates_to_the_moments_and_the_tails(power, dispersion):
    family, mu = gc.families.tweedie(power), 3.0
    sd, law = np.sqrt(dispersion * mu**power), family.distribution(mu * ONE, dispersion, ONE)
    least = 1e-30 if power > 1.5 else 1e-9  # above 1.5, the density is infinite at 0
    cuts = np.array([max(mu - 12 * sd, least), max(mu - 2 * sd, 0.3), mu + 0.7 * sd, mu + 40 * sd])

    def moments(low, high):
        y = low * (high / low) ** NODES  # Gauss-Legendre, in log y
        density = np.exp(family.log_density(y, mu, dispersion, ONE))
        return (density * (y - mu) ** np.c_[:3] * y) @ WEIGHTS * np.log(high / low)

    zero = np.exp(family.log_density(0 * ONE, mu, dispersion, ONE)) * (-mu) ** np.arange(3)
    low, middle, high = map(moments, cuts, cuts[1:])
    assert_allclose((zero + low + middle + high) / sd ** np.arange(3), [1, 0, 1], atol=1e-6)
    assert_allclose(np.exp(law.logcdf(cuts[1:2])), zero[0] + low[0], rtol=1e-6)
    assert_allclose(np.exp(law.logsf(cuts[2:3])), high[0], rtol=1e-6)


def test_the_power_is_the_maximum_and_counts_in_aic(fit):
    held = [fit.update(family=gc.families.tweedie(fit.power + h)) for h in (-0.01, 0, 0.01)]
    assert held[0].loglik < fit.loglik > held[2].loglik
    assert fit.aic == pytest.approx(held[1].aic + 2) == -2 * fit.loglik + 8
    assert fit.power == pytest.approx(1.4, abs=0.03)
    assert gc.estimate_dispersion(fit, "ml") == pytest.approx(1.5, rel=0.06)
    assert "profile likelihood" in repr(fit.summary())


def test_the_units_of_y_leave_the_power_alone(fit):
    assert fit.update("I(1e6 * y) ~ .").power == pytest.approx(fit.power, abs=1e-5)


def test_quantile_residuals_are_normal_even_at_the_zeros(fit):
    assert (fit.y == 0).mean() > 0.2
    assert stats.kstest(fit.residuals("quantile"), "norm").pvalue > 0.05


def test_simulation_has_the_mean_the_variance_and_the_zeros(fit):
    y, mu, phi = fit.simulate(200, seed=1), fit.fitted.to_numpy(), fit.dispersion / fit.weights
    z = (y - mu) / np.sqrt(phi * mu**fit.power).to_numpy()
    zeros = np.exp(-(mu ** (2 - fit.power)) / (phi * (2 - fit.power))).mean()
    assert_allclose([z.mean(), z.var(), (y == 0).mean()], [0, 1, zeros], atol=0.01)
    band = fit.predict({"x": [0.0], "w": [1.0]}, interval="prediction", count=100)
    assert band["lower"].item() == 0 < band["fit"].item() < band["upper"].item()


def test_likelihood_ratio_tests_allow_for_an_estimated_power(fit):
    larger, given = fit.update(". ~ . + z"), fit.update(family=gc.families.tweedie(1.5))
    for small, large, df in [(fit, larger, 1), (given, fit, 1), (given, larger, 2)]:
        test = gc.lr_test(small, large)
        assert (test.statistic, test.df) == (2 * (large.loglik - small.loglik), df)
    with pytest.raises(gc.GLMError, match="one power"):
        gc.f_test(fit, larger)
    with pytest.raises(gc.GLMError, match="not nested"):
        gc.lr_test(fit.update(family="quasipoisson"), larger)


@pytest.mark.parametrize(("limit", "power"), [(1, 1.01), (2, 1.99)])
def test_a_power_at_its_boundary_is_said(limit, power):
    rng = np.random.default_rng(2)
    y = rng.poisson(1.5, 200) if limit == 1 else rng.lognormal(0, 1, 200)
    with pytest.warns(gc.GLMWarning, match=f"boundary at {limit}"):
        assert gc.glm("y ~ 1", {"y": y}, "tweedie").power == power


@pytest.mark.parametrize("kind", ["counts", "halves", "rates"])
def test_a_local_peak_for_counts_is_said(kind):
    rng = np.random.default_rng(2)
    counts, w = rng.negative_binomial(1, 0.25, 200), np.ones(200)
    if kind == "rates":
        w = rng.uniform(0.5, 2, 200)
    unit = 0.5 if kind == "halves" else 1
    with pytest.warns(gc.GLMWarning, match="counts.*only a local peak"):
        fit = gc.glm("y ~ 1", {"y": unit * counts / w}, "tweedie", weights=w)
    comb = gc.families.tweedie(1.0001).log_density(
        unit * counts / w, fit.fitted.to_numpy(), unit, w
    )
    assert fit.power > 1.1 and comb.sum() > fit.loglik


@pytest.mark.filterwarnings("error")
def test_amounts_in_whole_pence_are_not_taken_for_counts(fit):
    assert fit.update("round(100 * y) ~ .").power == pytest.approx(fit.power, abs=0.01)


def test_refusals():
    for power in (1, 2, 2.5, "1.5", np.nan):
        with pytest.raises(gc.GLMError, match="between 1 and 2"):
            gc.families.tweedie(power)
    for y, cause in [([1, -1, 2], "zero or more"), ([0, 0, 0], "exactly"), ([2, 2, 2], "exactly")]:
        with pytest.raises(gc.GLMError, match=cause):
            gc.glm("y ~ 1", {"y": y}, "tweedie")


@pytest.mark.slow
def test_coverage_with_an_estimated_power():
    fits = [gc.glm("y ~ x", simulated(seed), "tweedie", weights="w") for seed in range(300)]
    covered = np.mean([abs(each.coef["x"] - 0.5) < 1.96 * each.se["x"] for each in fits])
    assert 0.92 < covered < 0.98
    assert np.mean([each.power for each in fits]) == pytest.approx(1.4, abs=0.01)
