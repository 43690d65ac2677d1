"""Statistics that belong to one family, against R, mostly on the course's own data."""

import numpy as np
import pytest

import glmcourse as gc
from tests.reference.fixtures import SAMPLE, assert_agrees, fit_case, read

pytestmark = pytest.mark.filterwarnings("error", "ignore:.*expected counts are below 5")

EXAMPLES = read("examples")


def example(name):
    return fit_case(EXAMPLES[name]["case"]), EXAMPLES[name]["expected"]


def named(*prefixes):
    return pytest.mark.parametrize("name", [each for each in EXAMPLES if each.startswith(prefixes)])


@named("poisson", "binomial")
def test_goodness_of_fit_and_overdispersion(name):
    m, r = example(name)
    both = [gc.goodness_of_fit(m, kind) for kind in ["deviance", "pearson"]]
    assert_agrees(
        [[each.statistic for each in both], [each.p_value for each in both]], r["goodness"]
    )
    for method in {"score", "adjusted", "regression"} & set(r):
        result = gc.overdispersion_test(m, method)
        assert_agrees([result.statistic, result.p_value], r[method], method)


@named("poisson")
def test_poisson_against_negative_binomial(name):
    m, r = example(name)
    result = gc.lr_test(m, m.update(family="negative_binomial"))
    assert_agrees([result.statistic, result.p_value], r["boundary"])


@named("dose")
def test_inverse_prediction(name):
    m, r = example(name)
    table = gc.inverse_predict(m, r["means"], "log10_dose", method="fieller")
    assert_agrees(table["estimate"], r["estimate"])
    assert_agrees(table["se"], r["se"])
    reach = table[["lower", "upper"]].sub(table["estimate"], axis=0)
    assert_agrees(reach, np.reshape(r["fieller"], (3, 2)) - np.c_[r["estimate"]])


@named("gamma")
def test_three_estimates_of_dispersion(name):
    m, r = example(name)
    for method, value in r.items():
        assert_agrees(gc.estimate_dispersion(m, method), value, method)


@named("theta", "lognormal")
def test_negative_binomial_and_lognormal_fits(name):
    m, r = example(name)
    for attribute, value in r.items():
        assert_agrees(getattr(m, attribute), value, attribute)


def test_clusters_of_unequal_size():
    m, r = example("clustered")
    assert_agrees(np.sqrt(np.diag(gc.sandwich(m, cluster="brood"))), r["se"])


def test_normal_intervals_are_those_of_lm():
    m, r = example("normal")
    columns, new = ["fit", "lower", "upper"], SAMPLE[:3]
    assert_agrees(m.predict(new, interval="confidence", level=0.9)[columns], r["confidence"])
    # A simulated 5% quantile has a standard error of 2.2 / sqrt(count) standard deviations.
    count = 10_000
    ours = m.predict(new, interval="prediction", level=0.9, count=count)
    gaps = ours[columns].to_numpy() - np.reshape(r["prediction"], (3, 3))
    assert np.abs(gaps).max() < 4 * 2.2 / np.sqrt(count) * ours["se"].max()


def test_an_aliased_column_is_passed_over():
    with pytest.warns(gc.GLMWarning, match="aliased"):
        m, r = example("aliased")
    table = gc.anova(m).iloc[1:]
    for column in ["df", "deviance", "p_value"]:
        assert_agrees(table[column], r[column], column)
    assert_agrees(m.leverage[:8], r["leverage"])
    assert_agrees(m.cooks_distance[:8], r["cooks_distance"])
    assert_agrees(np.sqrt(np.diag(gc.sandwich(m, "HC1")))[~m.aliased], r["sandwich"])


def test_profile_of_a_small_sample_is_exact_where_mass_is_not():
    m = gc.glm("b ~ x", {"x": range(1, 9), "b": [0, 0, 1, 0, 1, 0, 1, 1]}, "binomial")
    r = EXAMPLES["small_profile"]["expected"]
    assert_agrees(m.confint().loc["x"], r["exact"])
    assert 1e-5 < np.abs(np.subtract(r["mass"], r["exact"])).max() < 1e-3
