"""GEE: its equations, its clusters, and what it says when there is no correlation to find."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import glmcourse as gc


def simulated(seed, clusters=60):
    rng = np.random.default_rng(seed)
    id = rng.permutation(np.repeat(np.arange(clusters), rng.integers(1, 7, clusters)))
    d = pd.DataFrame({"id": id, "x": rng.normal(size=len(id)), "arm": id % 2})
    frailty = rng.gamma(3, 1 / 3, clusters)[id]
    return d.assign(y=rng.poisson(frailty * np.exp(1 + 0.3 * d.x - 0.4 * d.arm)))


@pytest.fixture(scope="module")
def fit():
    return gc.gee("y ~ x + arm", simulated(1), "poisson", cluster="id")


def test_the_equations_hold_with_each_clusters_matrix_written_out():
    d = simulated(1).eval("y = y + 1")
    fit = gc.gee("y ~ x + arm", d, "gamma", cluster="id")  # whose link falls
    X, mu = np.c_[np.ones(len(d)), d.x, d.arm], fit.fitted.to_numpy()
    scores, information = [], 0
    for rows in d.groupby("id").indices.values():
        R = fit.correlation + (1 - fit.correlation) * np.eye(len(rows))
        V, D = fit.dispersion * np.outer(mu[rows], mu[rows]) * R, -(mu[rows, None] ** 2) * X[rows]
        scores.append(D.T @ np.linalg.solve(V, d.y.to_numpy()[rows] - mu[rows]))
        information += D.T @ np.linalg.solve(V, D)
    bread = np.linalg.inv(information)
    assert_allclose(bread @ np.sum(scores, axis=0), 0, atol=1e-8)
    assert_allclose(fit.naive_vcov, bread, rtol=1e-7)
    assert_allclose(fit.vcov, bread @ np.transpose(scores) @ scores @ bread, rtol=1e-7)


def test_independence_is_the_glm_with_a_sandwich(fit):
    ours, glm = fit.update(correlation="independence"), gc.glm(fit.formula, fit.data, "poisson")
    assert_allclose(ours.coef, glm.coef)
    assert_allclose(ours.vcov, gc.sandwich(glm, cluster="id") * 59 / 60)


def test_missing_ids_aliased_columns_and_a_dot(fit):
    d = pd.concat([fit.data, fit.data[:3].assign(id=np.nan)], ignore_index=True)
    with pytest.warns(gc.GLMWarning, match="aliased"):
        other = gc.gee("y ~ .", d.assign(twice=2 * d.x), "poisson", cluster="id")
    assert (other.n_dropped, other.n_clusters) == (3, 60)
    assert_allclose([other.coef, other.se], [[*fit.coef, np.nan], [*fit.se, np.nan]])


def test_wald_inference_and_prediction_use_the_sandwich(fit):
    assert gc.wald_test(fit, "arm").statistic == pytest.approx((fit.coef / fit.se)["arm"] ** 2)
    assert_allclose(np.log(gc.ratios(fit)["upper"]), fit.coef + 1.959964 * fit.se)
    band = fit.predict({"x": 0, "arm": 0}, "link", "confidence")
    assert band["se"].item() == pytest.approx(fit.se["Intercept"])


def test_a_cluster_whose_matrix_would_not_fit_in_memory():
    rng = np.random.default_rng(1)
    id = np.r_[np.zeros(100_000, int), np.repeat(np.arange(1, 5001), 20)]
    x = rng.normal(size=len(id))
    y = x + np.r_[1, rng.normal(size=5000)][id] + rng.normal(size=len(id))
    fit = gc.gee("y ~ x", {"x": x, "y": y}, cluster=id)
    assert_allclose([*fit.coef, fit.correlation], [0, 1, 0.5], atol=0.05)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.assign(id=np.arange(len(d))), "one row"),
        (lambda d: d.assign(y=d.y * d.arm), "Separation"),
        (lambda d: d.assign(y=np.where(d.id == d.id.mode()[0], 500, d.y)), "outside its range"),
    ],
)
def test_without_a_correlation_it_says_why_and_keeps_to_independence(fit, change, message):
    with pytest.warns(gc.GLMWarning, match=message):
        other = fit.update(data=change(fit.data))
    assert other.correlation == 0 and "(independence)" in repr(other.summary())


@pytest.mark.parametrize("correlation", ["exchangeable", "independence"])
@pytest.mark.parametrize(("term", "subset"), [("I(id == 7)", None), ("arm", "id < 2")])
def test_a_term_that_rests_on_one_cluster_is_said(fit, correlation, term, subset):
    with pytest.warns(gc.GLMWarning) as caught:
        fit.update(f"y ~ {term}", subset=subset, correlation=correlation)
    assert "sandwich is singular" in str(caught[-1].message)


@pytest.mark.filterwarnings("ignore::glmcourse.GLMWarning")
@pytest.mark.parametrize("is_gee", [True, False])
@pytest.mark.parametrize(
    ("terms", "clusters", "count"), [("arm", 2, 1), ("factor(id)", 4, 1), ("poly(x, 3)", 3, 3)]
)
def test_a_wald_test_refuses_a_singular_sandwich(is_gee, terms, clusters, count):
    data = simulated(1).eval(f"id = id % {clusters}")
    fit = gc.gee(f"y ~ {terms}", data, "poisson", "id")
    if not is_gee:
        fit = gc.glm(f"y ~ {terms}", data, "poisson")
    vcov = None if is_gee else gc.sandwich(fit, cluster="id")
    C = np.eye(len(fit.coef))[-count:]
    with pytest.raises(gc.GLMError, match="singular.*too few clusters"):
        gc.wald_test(fit, C, vcov=vcov)
    if count > 1:  # one constraint fewer than there are clusters can be tested
        b, V = C[1:] @ fit.coef, C[1:] @ np.asarray(fit.vcov if is_gee else vcov) @ C[1:].T
        want = b @ np.linalg.solve(V, b)
        assert gc.wald_test(fit, C[1:], vcov=vcov).statistic == pytest.approx(want)


def test_a_prediction_may_use_the_naive_covariance(fit):
    found = fit.predict({"x": 0, "arm": 0}, "link", "confidence", vcov=fit.naive_vcov)
    assert found["se"].item() == pytest.approx(fit.naive_vcov.iloc[0, 0] ** 0.5)


def test_few_clusters_are_said(fit):
    with pytest.warns(gc.GLMWarning, match="only 8 clusters"):
        fit.update(subset="id < 8")


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: m.aic, "no likelihood"),
        (lambda m: m.bic, "no likelihood"),
        (lambda m: gc.lr_test(m.update(". ~ x"), m), "gee has no likelihood"),
        (lambda m: gc.compare(m), "gee has no likelihood"),
        (lambda m: gc.step(m), "gc.gee"),
        (lambda m: m.update(cluster=None), "cluster="),
        (lambda m: m.update(cluster="ids"), "Did you mean 'id'"),
        (lambda m: m.update(cluster=np.ones(m.nobs)), "one cluster"),
        (lambda m: m.update(correlation="ar1"), "geepack"),
        (lambda m: m.update(family="negative_binomial"), "needs a likelihood"),
        (lambda m: m.update(link="sqrt", exposure=2), "log link"),
    ],
)
def test_refusals(fit, call, message):
    with pytest.raises(gc.GLMError, match=message):
        call(fit)


@pytest.mark.slow
def test_coverage():
    fits = [gc.gee("y ~ x + arm", simulated(seed, 100), "poisson", "id") for seed in range(600)]
    covered = np.mean([abs(m.coef - [1, 0.3, -0.4]) < 1.96 * m.se for m in fits], axis=0)
    assert_allclose(covered, 0.95, atol=0.03)
