"""Separation, a maximum on the boundary, and plain failure are each reported for what they are."""

import warnings
from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, special

import glmcourse as gc
from glmcourse.fitting import loop
from tests.engine.examples import close, poisson, small

QUASI_SEPARATED = {"x": [1, 2, 3, 3, 4, 5], "y": [0, 0, 0, 1, 1, 1]}


def with_warnings(function, *args, **options):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", gc.GLMWarning)
        return function(*args, **options), " ".join(str(each.message) for each in caught)


@pytest.mark.parametrize("link", ["logit", "probit", "cloglog", "cauchit"])
@pytest.mark.parametrize("options", [{}, {"method": "newton"}, {"start": [-300, 100]}])
def test_quasi_complete_separation_names_the_column(link, options):
    with pytest.warns(gc.GLMWarning, match="no finite estimate for .*'x'"):
        fit = gc.glm("y ~ x", QUASI_SEPARATED, "binomial", link, **options)
    assert not fit.converged
    close(fit.deviance, 4 * np.log(2), rel=1e-8)


def test_a_separated_fit_stops_at_moderate_values_with_no_wald_significance():
    with pytest.warns(gc.GLMWarning, match="Separation"):
        fit = gc.glm("high_grade ~ .", gc.load("endometrial"), "binomial")
    assert 15 < fit.coef.iloc[1] < 30 and fit.p_values.iloc[1] > 0.99
    assert fit.history[fit.coef.index].iloc[-1].tolist() == fit.coef.tolist()


@pytest.mark.parametrize("family", ["poisson", "quasipoisson", "negative_binomial"])
def test_a_level_with_only_zeros_is_named_alone(family):
    with pytest.warns(gc.GLMWarning, match=r"no finite estimate for 'g\[b\]'\."):
        fit = gc.glm("y ~ g", small(y=[2, 1, 0, 0, 15, 4, 30, 11]), family)
    close(fit.fitted[[0, 4]], [11, 9.5], rel=1e-6)


@pytest.mark.parametrize("start", [None, [-1.386, 1.099], [-40, 39]])
def test_a_reference_level_with_only_zeros_is_never_taken_for_convergence(start):
    for counts in [(1, 0, 0, 0), (2, 0, 0, 0), (1, 1, 2, 0), (1, 1, 1, 1), (2, 2, 1, 2)]:
        data = {"y": [0, 0, 0, 0, *counts], "g": list("aaaabbbb")}
        with pytest.warns(gc.GLMWarning, match="Separation"):
            assert not poisson("y ~ g", data, start=start).converged


def test_separation_is_found_exactly_when_the_outcomes_do_not_overlap():
    x = np.array([1, 2, 3, 3, 4, 9])
    for outcomes in product([0, 1], repeat=6):
        y = np.array(outcomes)
        ones, zeros = x[y == 1], x[y == 0]
        overlap = 0 < y.sum() < 6 and ones.min() < zeros.max() and zeros.min() < ones.max()
        fit, said = with_warnings(gc.fit_matrix, np.c_[np.ones(6), x], y, "binomial")
        assert fit.converged == overlap == ("Separation" not in said), outcomes


def test_separation_by_a_combination_of_columns():
    x, z = np.random.default_rng(0).normal(size=(2, 500))
    with pytest.warns(gc.GLMWarning, match="no finite estimate for .*'x', 'z'"):
        gc.glm("y ~ x + z", {"y": x > z, "x": 1e6 + x, "z": 1e-6 * z}, "binomial")


def test_extreme_probabilities_alone_are_not_separation():
    data = {"x": [-900, -2, -1, 0, 1, 2, 900], "y": [0, 0, 1, 0, 1, 1, 1]}
    inner = pd.DataFrame(data)[1:-1]
    close(gc.glm("y ~ x", data, "binomial").coef, gc.glm("y ~ x", inner, "binomial").coef)


def test_log_binomial_reports_the_boundary_and_reaches_the_maximum_on_it():
    data = small()
    with pytest.warns(gc.GLMWarning, match="boundary"):
        fit = gc.glm("b ~ x", data, "binomial", "log")
    assert fit.converged and fit.fitted.between(0, 1).all()

    def deviance(slope):  # along the edge, where the last probability is 1
        mu = np.exp(slope * (data.x - 8))
        return -2 * np.sum(special.xlogy(data.b, mu) + special.xlog1py(1 - data.b, -mu))

    best = optimize.minimize_scalar(deviance, bounds=(0.01, 1), options={"xatol": 1e-10})
    close([fit.coef["x"], fit.deviance], [best.x, best.fun], rel=1e-6)


def test_history_on_the_way_to_a_boundary_is_that_of_the_real_responses():
    data = small(y=[0, 0, 1, 2, 4, 9, 14, 20])
    with pytest.warns(gc.GLMWarning, match="boundary"):
        fit = poisson(data=data, link="identity")
    close(fit.coef, np.array([-1, 1]) * 50 / 28, rel=1e-7)  # the line through (1, 0)
    mu = fit.history[["Intercept", "x"]].to_numpy() @ fit.X.to_numpy().T
    close(fit.history["deviance"], 2 * special.kl_div(data.y.to_numpy(), mu).sum(axis=1), rel=1e-9)
    assert fit.history["deviance"].iloc[-1] == fit.deviance


@pytest.mark.parametrize(
    ("family", "link", "y"),
    [("binomial", "identity", 1), ("binomial", "log", 1), ("poisson", "sqrt", 0)],
)
def test_every_response_on_the_boundary(family, link, y):
    fit, said = with_warnings(gc.glm, "y ~ x", small(y=y), family, link, weights=7 * small().t)
    assert "boundary" in said and "not converge" not in said
    close(fit.fitted, y, abs=1e-8)


def test_running_out_of_iterations_is_reported(monkeypatch):
    monkeypatch.setattr(loop, "MAX_ITERATIONS", 2)
    with pytest.warns(gc.GLMWarning, match="did not converge in 2 iterations"):
        fit = gc.glm("y ~ x", small(), "gamma", "log")
    assert not fit.converged and "did not converge" in str(fit.summary())


def test_a_mean_that_the_link_cannot_reach_is_not_called_converged():
    with pytest.warns(gc.GLMWarning, match="did not converge"):
        fit = gc.glm("y ~ g", small(y=[2, 1, -7, -3, 15, 4, 30, 11]), "gaussian", "log")
    assert not fit.converged


def test_a_null_model_with_no_valid_means_has_no_deviance():
    data = {"y": [0.3, 0.4, 0.6, 0.5], "x": [0, 1, 2, 3]}
    fit = gc.glm("y ~ x + offset(x)", data, "quasibinomial", "identity")
    assert fit.converged and np.isnan(fit.null_deviance)


@pytest.mark.parametrize("y", [[5, 2, 120, 4, 14, 6], [1, 54, 14, 16, 14, 15]])
def test_the_higher_of_two_peaks_is_found(y):
    fit = gc.glm("y ~ x", {"x": range(6), "y": y}, "gamma", "identity")
    ends = np.geomspace(0.5, 200, 300)  # a grid of lines, by their first and last means
    share = np.arange(6) / 5
    ratio = y / (ends[:, None, None] * (1 - share) + ends[:, None] * share)
    grid = 2 * np.sum(ratio - 1 - np.log(ratio), axis=-1)
    assert fit.converged and grid.min() - 0.01 < fit.deviance <= grid.min()


def test_the_negative_binomial_is_never_less_likely_than_the_poisson():
    data = {
        "x": [5.1, 1.599, 0.623, 1.557, 0.684],
        "z": [0.367, 0.352, 0.617, 0.481, 2.399],
        "y": [0, 9, 21, 0, 13080],
    }
    with pytest.warns(gc.GLMWarning, match="theta runs to infinity"):
        fit = gc.glm("y ~ x + z", data, "negative_binomial")
    close(fit.loglik, poisson("y ~ x + z", data).loglik)
