"""`refit` and `replicate` give what fitting one response at a time gives."""

import warnings

import numpy as np
import pandas as pd
import pytest

import glmcourse as gc
from tests.reference.fixtures import SAMPLE

pytestmark = pytest.mark.filterwarnings("error", "ignore:No estimate for .*aliased")

MODELS = [
    ("positive", "gaussian", None, "w"),
    ("positive", "gaussian", "log", None),
    ("positive", "gamma", None, "w"),
    ("positive", "gamma", "log", None),
    ("positive", "inverse_gaussian", None, None),
    ("positive", "lognormal", None, "w"),
    ("positive", gc.families.quasi(1.5), "log", None),
    ("count", "poisson", None, None),
    ("count", "poisson", "identity", None),
    ("count", "quasipoisson", None, "w"),
    ("count", "negative_binomial", None, None),
    ("count", gc.families.negative_binomial(2.5), "sqrt", None),
    ("I(successes / trials)", "binomial", "cloglog", "trials"),
    ("I(successes / trials)", "quasibinomial", None, "trials"),
    ("binary", "binomial", "cauchit", None),
]


def one_by_one(m, family, responses):
    with warnings.catch_warnings(action="ignore", category=gc.GLMWarning):
        return [gc.fit_matrix(m.X, y, family, m.link, m.weights, m.offset) for y in responses]


@pytest.mark.parametrize(("response", "family", "link", "weights"), MODELS, ids=str)
def test_replicates_equal_single_fits(response, family, link, weights):
    m = gc.glm(f"{response} ~ x + I(2 * x) + h", SAMPLE, family, link, weights, offset="o")
    rng = np.random.default_rng(3)
    if m.family.distribution:
        responses = m.simulate(8, rng)
    else:
        responses = [rng.permutation(m.y) for _ in range(8)]
    many, singles = gc.replicate(m, responses), one_by_one(m, family, responses)
    assert not many.failed.any()
    for name in ["coef", "se", "fitted", "deviance", "pearson_chi2", "dispersion", "theta"]:
        expected = np.array([getattr(single, name) for single in singles], dtype=float)
        np.testing.assert_allclose(getattr(many, name), expected, rtol=1e-6, err_msg=name)
    pd.testing.assert_frame_equal(gc.refit(m, responses), many.coef)


@pytest.mark.parametrize(
    ("formula", "family", "link"),
    [("b ~ x", "binomial", None), ("b ~ x", "binomial", "probit"), ("b ~ g", "poisson", None)],
)
def test_exactly_the_separated_replicates_are_marked_and_counted(formula, family, link):
    data = {"x": range(8), "b": [0, 0, 1, 0, 1, 0, 1, 1], "g": list("aaaabbbb")}
    m = gc.glm(formula, data, family, link)
    responses = m.simulate(25, seed=2)
    singles = one_by_one(m, family, responses)
    separated = np.array([not gc.separation(single).empty for single in singles])
    assert 0 < separated.sum() < 25
    with pytest.warns(gc.GLMWarning, match=f"{separated.sum()} of 25 replicates"):
        many = gc.replicate(m, responses)
    assert many.failed.tolist() == separated.tolist()
    assert many.coef.attrs["failed"] == separated.sum()
    assert many.coef[separated].isna().all(axis=None) and np.isnan(many.fitted[separated]).all()
    expected = np.array([single.coef for single in singles])[~separated]
    np.testing.assert_allclose(many.coef[~separated], expected, rtol=1e-6, atol=1e-7)


def test_a_replicate_without_overdispersion_has_infinite_theta():
    m = gc.glm("count ~ x", SAMPLE, "negative_binomial")
    many = gc.replicate(m, [m.y, m.fitted.round()])
    assert many.theta.tolist() == [pytest.approx(m.theta), np.inf]
    assert not many.failed.any()


def test_a_resample_that_loses_a_level_fails():
    m = gc.glm("y ~ g", {"y": [3, 4, 5, 6, 7, 9], "g": list("aaaaab")}, "poisson")
    with pytest.warns(gc.GLMWarning, match="replicates had no finite estimate"):
        table = gc.bootstrap(m, 30, seed=1, kind="case")
    assert 0 < table.attrs["failed"] == table.isna().all(axis=1).sum() < 30


@pytest.mark.parametrize("kind", ["parametric", "case"])
def test_a_seed_repeats_the_bootstrap(kind):
    m = gc.glm("count ~ x", SAMPLE, "poisson")
    first, again, other = (gc.bootstrap(m, 5, seed, kind=kind) for seed in (1, 1, 2))
    assert first.equals(again) and not first.equals(other)


def test_a_theta_estimated_with_weights_is_not_simulated_from():
    m = gc.glm("count ~ x", SAMPLE, "negative_binomial", weights="w")
    with pytest.raises(gc.GLMError, match="Repeat the rows"):
        gc.bootstrap(m, 10, seed=1)
    assert gc.bootstrap(m, 2, seed=1, kind="case").notna().all(axis=None)
