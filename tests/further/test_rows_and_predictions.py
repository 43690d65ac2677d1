"""Which rows are fitted, what `update` changes, and what `predict` gives."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import special, stats

import glmcourse as gc
from tests.further.examples import MODELS, fit_model, fitted, simulated

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulated()
TWO_PART = ["hurdle", "hurdle nb", "inflated", "inflated nb"]


@pytest.mark.parametrize("name", MODELS)
def test_a_prediction_depends_on_its_own_row_alone(name):
    function, formula, options = MODELS[name]
    fit = function(formula.replace("x + g", "poly(x, 2) + g"), DATA, **options)
    new = DATA[5:9].assign(x=[*DATA.x[5:8], np.nan])
    together = fit.predict(new)
    assert list(together.index) == [5, 6, 7, 8]
    assert_allclose(together[:3], fit.fitted[5:8])
    assert_allclose(fit.predict(new[1:2]), together[1:2])
    assert np.isnan(together[3:]).all(axis=None)
    assert len(fit.predict(new[:0])) == 0
    with pytest.raises(gc.GLMError, match="no column 'g'"):
        fit.predict(new.drop(columns="g"))


@pytest.mark.parametrize("name", ["hurdle", "inflated", "glmm poisson", "multinomial", "ordinal"])
def test_missing_values_and_subset(name):
    data = DATA.assign(x=DATA.x.mask(DATA.index == 0), z=DATA.z.mask(DATA.index == 1))
    data = data.assign(id=DATA.id.mask(DATA.index == 1))
    lost = 1 if name in ("multinomial", "ordinal") else 2
    fit = fit_model(name, data, subset=DATA.index < 200)
    assert (fit.nobs, fit.n_dropped, len(fit.data)) == (200 - lost, lost, 200 - lost)
    assert_allclose(fit.coef, fit_model(name, DATA[lost:200]).coef)
    assert f"{lost} dropped for missing values, 40 outside the subset" in repr(fit.summary())


@pytest.mark.parametrize("name", TWO_PART)
def test_the_parts_of_a_prediction_fit_together(name):
    fit, new = fitted(name), DATA[:4]
    table = fit.predict(new, "probabilities", max_count=400)
    mean, zero = fit.predict(new), fit.predict(new, "zero")
    assert_allclose(table.sum(axis=1), 1)
    assert_allclose(table @ np.arange(401), mean)
    assert_allclose(fit.predict(new, "positive") * (1 - table[0]), mean)
    assert_allclose(zero, special.expit(fit.coef["zero_Intercept"] + fit.coef["zero_z"] * new.z))
    if "hurdle" in name:
        assert_allclose(table[0], 1 - zero)
    else:
        assert_allclose(mean, (1 - zero) * fit.predict(new, "count"))
    seen = fit.predict(kind="probabilities").to_numpy()[DATA.index, DATA["count"]]
    assert np.log(seen).sum() == pytest.approx(fit.loglik)


@pytest.mark.parametrize("name", ["hurdle", "inflated nb", "glmm poisson"])
def test_an_exposure_is_an_offset_of_the_counts(name):
    function, formula, options = MODELS[name]
    inside = function(formula.replace("~", "~ offset(log(t)) +"), DATA, **options)
    exposed, offset = fit_model(name, exposure="t"), fit_model(name, offset=np.log(DATA.t))
    new = DATA[:3].assign(t=7.0)
    assert_allclose(exposed.predict(new), inside.predict(new))
    assert_allclose(offset.predict(new, offset=np.log(7)), inside.predict(new))
    with pytest.raises(gc.GLMError, match="given its offset as values"):
        offset.predict(new)


@pytest.mark.parametrize("name", ["glmm poisson", "glmm binomial"])
def test_the_three_means_of_a_mixed_model(name):
    fit, new = fitted(name), DATA[:2]
    eta = fit.predict(new, "typical", scale="link")
    assert_allclose(eta, np.c_[[1, 1], new.x, new.g == "b"] @ fit.coef)
    own = fit.intercepts.loc[new.id, "estimate"].to_numpy()
    assert_allclose(fit.predict(new, "cluster"), fit.link.mu(eta + own))
    assert_allclose(fit.predict(kind="cluster")[:2], fit.link.mu(eta + own))
    spread = stats.norm(scale=fit.sd)
    average = spread.expect(lambda u: fit.link.mu(eta[0] + u), lb=-12, ub=12)
    assert fit.predict(new.drop(columns="id"))[0] == pytest.approx(average)
    assert np.isnan(fit.predict(new.assign(id=[0, None]), "cluster")).tolist() == [False, True]
    with pytest.raises(gc.GLMError, match="not fitted.*999.*population"):
        fit.predict(new.assign(id=999), "cluster")


def test_probabilities_of_categories():
    nominal, ordered = fitted("multinomial"), fitted("ordinal")
    for fit in (nominal, ordered):
        table = fit.predict()
        assert list(table.columns) == fit.categories == ["low", "medium", "high"]
        assert fit.y.equals(DATA.grade)
        seen = table.to_numpy()[DATA.index, DATA.grade.cat.codes]
        assert np.log(seen).sum() == pytest.approx(fit.loglik)
        assert_allclose(fit.predict({"x": [-1e4, 1e4], "g": ["a", "a"]}).sum(axis=1), 1)
    table = nominal.predict()
    assert_allclose(nominal.predict(kind="link")["high"], np.log(table["high"] / table["low"]))
    below = ordered.predict(kind="cumulative")
    assert_allclose(below, ordered.predict().cumsum(axis=1))
    want = ordered.thresholds["low|medium"] - ordered.predict(kind="link")
    assert_allclose(special.logit(below["low"]), want)


def test_another_baseline_is_the_same_model():
    fit = gc.multinomial("relevel(grade, 'high') ~ x + g", DATA)
    assert fit.coef["low:x"] == pytest.approx(-fitted("multinomial").coef["high:x"])
    assert_allclose(gc.compare(fit, fitted("multinomial"))["loglik"], fit.loglik)


@pytest.mark.parametrize(
    ("name", "change", "formula"),
    [
        ("hurdle", ". ~ . + t", "count ~ x + g + t | z + t"),
        ("hurdle", ". ~ . - g | 1", "count ~ x | 1"),
        ("inflated", ". ~ . | . + x", "count ~ x + g | z + x"),
        ("glmm poisson", ". ~ . - g", "events ~ x + (1 | id)"),
        ("glmm poisson", ". ~ (1 | id) + z", "events ~ z + (1 | id)"),
        ("glmm poisson", ". ~ 0 + offset(x / 2)", "events ~ 0 + offset(x / 2) + (1 | id)"),
        ("ordinal", ". ~ 1", "grade ~ 1"),
        ("multinomial", ". ~ . * z", "grade ~ x + g + z + x:z + g:z"),
    ],
)
def test_update(name, change, formula):
    function, _, options = MODELS[name]
    fit = fitted(name).update(change)
    assert fit.formula == formula
    assert fit.converged and fit.loglik == pytest.approx(function(formula, DATA, **options).loglik)


def test_the_callers_variables_are_read_and_remembered():
    def make():
        centre, nest = 3, DATA.id.to_numpy()  # noqa: F841
        return gc.glmm(
            "events ~ I(x - centre) + g + (1 | nest)", DATA, "poisson", contrasts={"g": "sum"}
        )

    fit = make()
    assert "g[S.a]" in fit.coef and fit.loglik == pytest.approx(fitted("glmm poisson").loglik)
    assert list(fit.update(". ~ . - g").coef.index) == ["Intercept", "I(x - centre)"]


def test_a_dot_leaves_out_the_clusters_and_a_test_is_no_bar():
    fit = gc.glmm(
        "events ~ . + (x > 1 | z > 1) + (1 | id)", DATA[["events", "x", "z", "id"]], "poisson"
    )
    assert list(fit.coef.index) == ["Intercept", "x", "z", "(x > 1 | z > 1)[True]"]


def test_clusters_may_be_text():
    fit = fit_model("glmm poisson", DATA.assign(id=[f"nest {each}" for each in DATA.id]))
    want = fitted("glmm poisson").intercepts.loc[7]
    pd.testing.assert_series_equal(fit.intercepts.loc["nest 7"], want, check_names=False)
