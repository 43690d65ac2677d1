"""The rest of the library takes a further model where that has a meaning, and else refuses it."""

import inspect

import matplotlib.pyplot as plt
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import glmcourse as gc
from tests.further.examples import MODELS, fit_model, fitted, simulated

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulated()
KINDS = ["hurdle", "inflated nb", "glmm binomial", "multinomial", "ordinal"]
# Those that are tested for their values, here or beside their own modules.
ACCEPTING = {"compare", "linear_combination", "lr_test", "ratios", "wald_test"}
ACCEPTING |= {"coefficients", "rootogram"}
FOR_TWO_PARTS = {"step", "cross_validate", "marginal_effects", "calibration"}
FITS = {"fit", "fits", "small", "large"}


@pytest.fixture(autouse=True)
def close_figures():
    yield
    plt.close("all")


def needs(function):
    parameters = inspect.signature(function).parameters.values()
    return [p.name for p in parameters if p.default is p.empty and p.kind != p.KEYWORD_ONLY]


PUBLIC = [getattr(module, name) for module in (gc, gc.plots) for name in module.__all__]
OF_FITS = [each for each in PUBLIC if inspect.isfunction(each) and FITS & set(needs(each))]


@pytest.mark.parametrize("function", [each for each in OF_FITS if each.__name__ not in ACCEPTING])
def test_every_other_function_refuses_by_name(function):
    for kind in KINDS[2:] if function.__name__ in FOR_TWO_PARTS else KINDS:
        with pytest.raises(gc.GLMError, match=MODELS[kind][0].__name__):
            function(*(fitted(kind) if each in FITS else "x" for each in needs(function)))


def test_no_function_of_a_fit_is_overlooked():
    others = {each.__name__ for each in PUBLIC if inspect.isfunction(each) and each not in OF_FITS}
    models = {"glm", "fit_matrix", "gee", "firth", *(each[0].__name__ for each in MODELS.values())}
    data = {"load", "datasets", "read_table", "contingency_table", "mosaic"}
    assert others - models - data == {"setup_notebook", "explore", "show", "use_style"}


@pytest.mark.parametrize("name", KINDS)
def test_what_only_a_glm_has_is_refused(name):
    fit = fitted(name)
    assert not hasattr(fit, "deviance") and not hasattr(fit, "nonsense")
    for attempt, match in [
        (lambda: fit.residuals(), "no `residuals`"),
        (lambda: fit.confint(method="profile"), "no profile"),
        (lambda: fit.predict(interval="confidence"), "no `interval`"),
        (lambda: fit.predict(kind="median"), "Unknown kind"),
        (lambda: gc.wald_test(fit, np.eye(1, len(fit.coef)), test="f"), "from glm"),
    ]:
        with pytest.raises(gc.GLMError, match=match):
            attempt()


@pytest.mark.parametrize("name", KINDS)
def test_wald_tests_ratios_and_the_forest_plot(name):
    fit = fitted(name)
    a, b = fit.coef.index[-2:]
    gap, V = fit.coef[a] - fit.coef[b], fit.vcov
    variance = V.loc[a, a] + V.loc[b, b] - 2 * V.loc[a, b]
    assert gc.wald_test(fit, f"{a} = {b}").statistic == pytest.approx(gap**2 / variance)
    assert gc.linear_combination(fit, f"{a} - {b}")["se"].item() == pytest.approx(variance**0.5)
    assert_allclose(fit.summary().table["p_value"], 2 * stats.norm.sf(abs(fit.coef / fit.se)))
    table = gc.ratios(fit)
    assert list(table.index) == [each for each in fit.coef.index if "|" not in each]
    assert_allclose(table["upper"], np.exp(fit.coef + 1.959964 * fit.se)[table.index], rtol=1e-6)
    ax = gc.plots.coefficients(fit, ratios=True)
    shown = [each for each in table.index if "Intercept" not in each]
    assert [each.get_text() for each in ax.get_yticklabels()] == shown
    assert_allclose(ax.lines[1].get_xdata(), table.loc[shown, "ratio"])


def test_a_forest_plot_tells_a_glm_from_a_mixed_model():
    ax = gc.plots.coefficients(gc.glm("events ~ x + g", DATA, "poisson"), fitted("glmm poisson"))
    assert [each.get_text() for each in ax.get_legend().get_texts()] == ["poisson", "glmm poisson"]
    assert "Wald" in ax.get_xlabel()


def drawn(fit, top):
    ax = gc.plots.rootogram(fit, max_count=top)
    return np.square([bar.get_height() for bar in ax.patches]), ax.lines[0].get_ydata() ** 2


@pytest.mark.parametrize("name", ["hurdle nb", "inflated"])
def test_the_rootogram_of_two_parts(name):
    fit = fit_model(name, weights="w")
    observed, expected = drawn(fit, 5)
    assert_allclose(observed, np.bincount(DATA["count"].clip(0, 5), DATA.w))
    assert_allclose(expected[:5], fit.weights @ fit.predict(kind="probabilities", max_count=4))
    assert expected.sum() == pytest.approx(DATA.w.sum())


def test_the_rootogram_of_a_mixed_model_is_over_all_clusters():
    fit = fitted("glmm binomial")
    assert_allclose(drawn(fit, 1)[1], [(1 - fit.fitted).sum(), fit.fitted.sum()])
    fit = fitted("glmm poisson")
    z, weights = np.polynomial.hermite_e.hermegauss(100)
    mu = np.outer(fit.predict(kind="typical"), np.exp(fit.sd * z))
    want = [(stats.poisson.pmf(k, mu) @ weights).sum() / weights.sum() for k in range(4)]
    assert_allclose(drawn(fit, 4)[1][:4], want, rtol=1e-5)
    with pytest.raises(gc.GLMError, match="ordinal"):
        gc.plots.rootogram(fitted("ordinal"))


def glm(formula, family="poisson", **options):
    return gc.glm(formula, DATA, family, **options)


def constant(name):
    return fitted(name).update(". ~ . | 1")


@pytest.mark.parametrize("name", MODELS)
def test_a_term_is_tested_on_chi_squared(name):
    large = fitted(name)
    small = large.update(". ~ . - g | ." if "|" in large.formula[-4:] else ". ~ . - g")
    test, df = gc.lr_test(small, large), 2 if name == "multinomial" else 1
    assert (test.df, test.statistic) == (df, 2 * (large.loglik - small.loglik))
    assert test.p_value == pytest.approx(stats.chi2.sf(test.statistic, df))
    with pytest.raises(gc.GLMError, match="smaller one first"):
        gc.lr_test(large, small)
    with pytest.raises(gc.GLMError, match="the same"):
        gc.lr_test(large, large)


@pytest.mark.parametrize(
    ("pair", "df"),
    [
        (lambda: (glm("success ~ x + g", "binomial"), fitted("glmm binomial")), 1),
        (lambda: (glm("events ~ x"), fitted("glmm poisson")), 2),
        (lambda: (glm("count ~ x + g"), constant("inflated")), 1),
        (lambda: (glm("count ~ x + g", "negative_binomial"), constant("inflated nb")), 1),
        (lambda: (fitted("inflated"), fitted("inflated nb")), 1),
        (lambda: (constant("hurdle"), fitted("hurdle nb")), 2),
    ],
)
def test_boundary_tests(pair, df):
    small, large = pair()
    test = gc.lr_test(small, large)
    fewer = stats.chi2.sf(test.statistic, df - 1) if df > 1 else 0
    assert "boundary" in test.name and test.df == df
    want = (fewer + stats.chi2.sf(test.statistic, df)) / 2
    assert test.p_value == pytest.approx(want, rel=1e-9, abs=0)
    assert large.aic - small.aic == pytest.approx(2 * df - test.statistic)
    with pytest.raises(gc.GLMError, match="smaller one first"):
        gc.lr_test(large, small)


def test_proportional_odds_against_free_probabilities():
    housing = gc.load("housing")
    small = gc.ordinal("satisfaction ~ influence + dwelling + contact", housing, "count")
    large = gc.multinomial("satisfaction ~ influence * dwelling * contact", housing, "count")
    test = gc.lr_test(small, large)
    shares = housing["count"] / housing.groupby(["influence", "dwelling", "contact"])[
        "count"
    ].transform("sum")
    assert test.df == 40
    assert test.statistic == pytest.approx(2 * (housing["count"] @ np.log(shares) - small.loglik))


@pytest.mark.parametrize(
    ("pair", "match"),
    [
        (lambda: (glm("count ~ x"), fitted("hurdle")), "not nested"),
        (lambda: (constant("hurdle"), fitted("inflated")), "not nested"),
        (lambda: (constant("hurdle nb"), fitted("hurdle")), "not nested"),
        (lambda: (fitted("hurdle").update(". ~ z | 1"), fitted("hurdle")), "reproduce 'z'"),
        (lambda: (fitted("hurdle").update(". ~ 1 | x"), fitted("hurdle")), "reproduce 'x'"),
        (lambda: (glm("count ~ x"), fitted("inflated")), r"x \| 1"),
        (lambda: (glm("count ~ x"), constant("inflated nb")), "one at a time"),
        (lambda: (glm("count ~ x", "quasipoisson"), constant("inflated")), "not nested"),
        (lambda: (glm("events ~ x", "negative_binomial"), fitted("glmm poisson")), "not nested"),
        (
            lambda: (glm("success ~ x", "binomial", link="probit"), fitted("glmm binomial")),
            "not nested",
        ),
        (lambda: (glm("events ~ x", exposure="t"), fitted("glmm poisson")), "the offset"),
        (lambda: (glm("count ~ x"), fitted("glmm poisson")), "different responses"),
        (lambda: (glm("events ~ x", subset="x > 0"), fitted("glmm poisson")), "different rows"),
        (
            lambda: (gc.glmm("events ~ (1 | I(id // 2))", DATA, "poisson"), fitted("glmm poisson")),
            "clusters",
        ),
        (lambda: (fitted("ordinal"), fitted("multinomial")), "not nested"),
        (lambda: (gc.ordinal("grade ~ x", DATA, link="probit"), fitted("ordinal")), "not nested"),
        (lambda: (gc.ordinal("relevel(grade, 'high') ~ x", DATA), fitted("ordinal")), "orders"),
    ],
)
def test_what_is_not_nested_is_refused(pair, match):
    small, large = pair()
    with pytest.raises(gc.GLMError, match=match):
        gc.lr_test(small, large)


def test_compare():
    fits = [glm("count ~ x"), fitted("hurdle nb"), fitted("inflated")]
    table = gc.compare(*fits)
    assert list(table["family"]) == ["poisson", "hurdle negative_binomial", "zero_inflated poisson"]
    assert_allclose(table["aic"], -2 * table["loglik"] + [4, 12, 10])
    assert_allclose(table["bic"], -2 * table["loglik"] + np.log(240) * np.array([2, 6, 5]))
    assert table["deviance"].isna().tolist() == [False, True, True]
