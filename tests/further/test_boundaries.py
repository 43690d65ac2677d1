"""Estimates that lie on a boundary or do not exist, and models that are refused."""

from functools import partial

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, special, stats

import glmcourse as gc
from tests.further.examples import MODELS, fitted, simulated

pytestmark = pytest.mark.filterwarnings("error")
DATA = simulated()
RARE = DATA.assign(g=np.where(DATA.index < 12, "b", "a"))  # twelve rows for a level to separate


def warned(match, function, *args, **options):
    with pytest.warns(gc.GLMWarning, match=match) as caught:
        fit = function(*args, **options)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert str(caught[0].message) in " ".join(repr(fit.summary()).split())
    return fit


@pytest.mark.parametrize("formula", ["y ~ 1", "y ~ 1 | x"])
def test_no_inflation(formula):
    data = pd.DataFrame({"y": [0, 1, 1, 1, 1, 2, 2, 3] * 4, "x": np.repeat([0, 1, 2, 3], 8)})
    fit = warned("no zero inflation", gc.zero_inflated, formula, data)
    plain = gc.glm("y ~ 1", data, "poisson")
    assert not fit.converged and fit.loglik == pytest.approx(plain.loglik)
    assert_allclose(fit.se["count_Intercept"], plain.se, rtol=1e-6)
    if formula == "y ~ 1":
        assert gc.lr_test(plain, fit).p_value == 1


@pytest.mark.parametrize("function", [gc.hurdle, gc.zero_inflated])
@pytest.mark.parametrize("level", [5, 10**9])
def test_theta_is_infinite_without_overdispersion(function, level):
    data = {"y": [0, 0, level - 1, level, level + 1] * 6}
    fit = warned("theta runs to infinity", function, "y ~ 1", data, "negative_binomial")
    poisson = function("y ~ 1", data)
    assert fit.theta == np.inf and fit.converged and poisson.theta is None
    assert_allclose(fit.vcov, poisson.vcov, atol=1e-12)
    assert fit.aic == pytest.approx(poisson.aic + 2)
    assert gc.lr_test(poisson, fit).p_value == 1


@pytest.mark.parametrize("family", ["poisson", "negative_binomial"])
def test_climbs_that_end_on_different_peaks(family):
    rng = np.random.default_rng(41)
    x, z = rng.normal(size=(2, 40))
    data = {"x": x, "z": z, "y": rng.negative_binomial(2, 1 / (1 + np.exp(x / 2)))}
    fit = warned("more than one peak", gc.zero_inflated, "y ~ x | x + z", data, family)
    assert fit.converged and f"of {fit.loglik:.2f} and" in fit._notes[0]


def few_rows(seed):
    rng = np.random.default_rng(seed)
    x, z = rng.normal(size=(2, 40))
    return {"x": x, "z": z, "y": rng.poisson(np.exp(0.5 + x / 2)) * (rng.random(40) > 0.2)}


def by_hand(data, a, b, c, d):
    """The zero-inflated Poisson log-likelihood of y ~ x | z."""
    pi, y = special.expit(c + d * data["z"]), data["y"]
    return np.log(pi * (y == 0) + (1 - pi) * stats.poisson.pmf(y, np.exp(a + b * data["x"]))).sum()


def test_a_peak_that_neither_of_the_first_climbs_finds():
    data = few_rows(33)
    fit = warned("more than one peak", gc.zero_inflated, "y ~ x | z", data)
    lower = -optimize.minimize(lambda x: -by_hand(data, *x), [0.5, 0.5, -2, 0]).fun
    assert fit.converged and by_hand(data, *fit.coef) == pytest.approx(fit.loglik)
    assert fit.loglik > lower + 1 and f"and {lower:.2f}" in fit._notes[0]


def test_a_peak_below_a_zero_part_that_runs_away():
    data = few_rows(10)
    fit = warned("only a local peak", gc.zero_inflated, "y ~ x | z", data)
    inside = data["z"] <= data["z"][data["y"] > 0].max()
    step = gc.glm("y ~ x", data, "poisson", subset=inside).loglik
    assert fit.converged and f"from {fit.loglik:.2f} to {step:.2f}" in fit._notes[0]


def test_slopes_of_an_inflation_that_is_not_there():
    data = {"y": [0, 1, 1, 1, 1, 2, 2, 3] * 4, "x": np.repeat([0, 1, 2, 3], 8)}
    small, large = (warned("no zero", gc.zero_inflated, f"y ~ 1 | {z}", data) for z in "1x")
    with pytest.warns(gc.GLMWarning, match="p-value does not hold"):
        gc.lr_test(small, large)


def test_theta_runs_to_zero_for_a_very_long_tail():
    data = {"y": [0] * 20 + [1] * 30 + [2, 2, 3, 9, 40, 300]}
    fit = warned("theta runs to zero", gc.hurdle, "y ~ 1", data, "negative_binomial")
    assert not fit.converged and fit.theta < 1e-6
    assert_allclose(fit.predict(), np.mean(data["y"]), rtol=1e-6)


@pytest.mark.parametrize("function", [gc.hurdle, gc.zero_inflated])
@pytest.mark.parametrize("value", [0, 4])
def test_separation_in_the_zero_part(function, value):
    data = RARE.assign(count=RARE["count"].mask(RARE.g == "b", value))
    match = r"Separation in the zero part.* for 'zero_g\[b\]'\."
    fit = warned(match, function, "count ~ x | z + g", data)
    assert not fit.converged and fit.se.drop("zero_g[b]").max() < 1


def test_a_level_whose_positive_counts_are_all_one():
    data = RARE.assign(count=RARE["count"].mask(RARE.g == "b", RARE["count"].clip(0, 1)))
    warned(r"count part.* for 'count_g\[b\]'\.", gc.hurdle, "count ~ g | 1", data)


def test_a_level_with_no_positive_count_has_no_count_coefficient():
    data = RARE.assign(count=RARE["count"].mask(RARE.g == "b", 0))
    fit = warned(r"'count_g\[b\]': aliased", gc.hurdle, "count ~ g | 1", data)
    with pytest.warns(gc.GLMWarning, match="12 predictions are NaN"):
        assert fit.predict().isna().equals(data.g == "b")


@pytest.mark.parametrize(
    ("function", "options", "names"),
    [
        (gc.multinomial, {}, r"'medium:g\[b\]', 'high:g\[b\]'"),
        *[
            (gc.ordinal, {"link": k}, r"'g\[b\]'")
            for k in ["logit", "probit", "cloglog", "cauchit"]
        ],
    ],
)
def test_separation_among_categories(function, options, names):
    data = RARE.assign(grade=RARE.grade.mask(RARE.g == "b", "low"))
    fit = warned(
        f"among the categories.* for {names}\\.", function, "grade ~ x + g", data, **options
    )
    assert fit.loglik == pytest.approx(function("grade ~ x", data[12:], **options).loglik, abs=1e-4)
    data = DATA.assign(grade=np.digitize(DATA.x, [-0.5, 0.5]))
    fit = warned("Separation.*x'", function, "grade ~ x", data, **options)
    assert not fit.converged and fit.loglik > -1e-3


def test_all_but_separated_data_have_an_estimate():
    y = np.repeat([0, 1, 2], 200)
    y[[199, 200, 399, 400]] = 1, 0, 2, 1
    for function in (gc.multinomial, gc.ordinal):
        assert function("y ~ x", {"y": y, "x": np.arange(600)}).converged


@pytest.mark.parametrize("function", [gc.multinomial, gc.ordinal])
def test_an_empty_category_is_left_out(function):
    with pytest.warns(gc.GLMWarning, match="empty category.*'medium'"):
        fit = function("grade ~ x", DATA, weights=1.0 * (DATA.grade != "medium"))
    assert fit.categories == ["low", "high"]


def test_the_order_of_text_is_not_assumed_in_silence():
    data = DATA.assign(grade=DATA.grade.astype(str))
    data["unordered"] = data.grade.astype("category")
    data["ordered"] = data.unordered.cat.as_ordered()
    for response in ["grade", "factor(grade)", "unordered"]:
        with pytest.warns(gc.GLMWarning, match="alphabetical: 'high', 'low', 'medium'"):
            gc.ordinal(f"{response} ~ x", data)
    for response in ["ordered", "factor(grade, levels=['high', 'low', 'medium'])"]:
        assert gc.ordinal(f"{response} ~ x", data).categories == ["high", "low", "medium"]
    fit = gc.ordinal("factor(grade, levels=['low', 'medium', 'high']) ~ x + g", data)
    assert_allclose(fit.coef, fitted("ordinal").coef)


@pytest.mark.parametrize("family", ["poisson", "binomial"])
def test_a_variance_of_zero(family):
    data = {"y": [0, 1, 1] * 12, "id": np.repeat(range(12), 3)}
    fit = warned("variance is estimated as zero", gc.glmm, "y ~ (1 | id)", data, family)
    plain = gc.glm("y ~ 1", data, family)
    assert (fit.sd, fit.loglik, fit.converged) == (0, plain.loglik, True)
    assert fit.vcov.equals(plain.vcov) and not fit.intercepts["estimate"].any()
    assert gc.lr_test(plain, fit).p_value == 1
    assert_allclose(fit.predict(), plain.fitted)


def test_few_clusters():
    fit = warned("only 5 clusters", gc.glmm, "events ~ x + (1 | id)", DATA[DATA.id < 5], "poisson")
    assert fit.n_clusters == 5


@pytest.mark.parametrize(("response", "family"), [("events", "poisson"), ("success", "binomial")])
def test_separation_in_a_mixed_model(response, family):
    data = RARE.assign(y=RARE[response].mask(RARE.g == "b", 0))
    fit = warned(r"Separation.* for 'g\[b\]'\.", gc.glmm, "y ~ x + g + (1 | id)", data, family)
    assert fit.sd == pytest.approx(gc.glmm("y ~ x + (1 | id)", data[12:], family).sd, rel=1e-4)


def test_outcomes_that_a_covariate_settles_within_each_cluster():
    data = pd.DataFrame({"id": np.repeat(range(15), 6), "x": np.tile(range(6), 15)})
    data["y"] = data.x > data.id % 5
    fit = warned("runs to infinity", gc.glmm, "y ~ x + (1 | id)", data, "binomial")
    assert not fit.converged


@pytest.mark.parametrize("name", MODELS)
def test_an_aliased_column(name):
    function, formula, options = MODELS[name]
    fit = warned("aliased", function, formula.replace("x +", "x + I(2 * x) +"), DATA, **options)
    assert fit.coef.isna().equals(fit.aliased) and fit.confint().isna().any(axis=1).equals(
        fit.aliased
    )
    assert_allclose(fit.se.dropna(), fitted(name).se)
    assert fit.aic == pytest.approx(fitted(name).aic)
    assert_allclose(fit.predict(DATA[:3]), fitted(name).fitted[:3])


glmm = partial(gc.glmm, family="poisson")
REFUSED = [
    *[
        (function, *rest)
        for function in (gc.hurdle, gc.zero_inflated)
        for rest in [
            ("I(count + 1) ~ x", {}, "no zeros"),
            ("I(0 * count) ~ x", {}, "all zeros"),
            ("success ~ x", {}, "all positive counts equal to 1"),
            ("I(count / 2) ~ x", {}, "whole counts"),
            ("I(count - 1) ~ x", {}, "zero or more"),
            ("count ~ x | z | t", {}, "two parts"),
            ("count ~ x |", {}, "two parts"),
            ("count ~ x | 0", {}, "is empty"),
            ("count ~ x + (1 | id)", {}, "gc.glmm"),
            ("count ~ x", {"family": "gamma"}, "tweedie"),
            ("count ~ x", {"family": gc.families.negative_binomial(2)}, "theta=2"),
            ("count ~ x", {"penalty": 1}, "glmnet"),
        ]
    ],
    (glmm, "events ~ x", {}, "no random intercept"),
    (glmm, "events ~ x * (1 | id)", {}, "of its own.*lme4"),
    (gc.gee, "events ~ x", {"groups": "id"}, "`cluster`"),
    (glmm, "events ~ (x | id)", {}, "random slopes.*lme4"),
    (glmm, "events ~ (1 + x || id)", {}, "random slopes.*lme4"),
    (glmm, "events ~ (1 | id) + (0 + x | id)", {}, "random slopes.*lme4"),
    (glmm, "events ~ (1 | id) + (1 | g)", {}, "crossed.*lme4"),
    (glmm, "events ~ (1 | g / id)", {}, "nested.*lme4"),
    (glmm, "events ~ (1 | g:id)", {}, "paste"),
    (glmm, "events ~ (1 | nest)", {}, "no column 'nest'"),
    (glmm, "events ~ s(x) + (1 | id)", {}, "Penalties.*mgcv"),
    (glmm, "events ~ (1 | id)", {"family": "negative_binomial"}, "glmmTMB"),
    (glmm, "success ~ (1 | id)", {"family": "binomial", "link": "probit"}, "lme4"),
    (glmm, "success ~ (1 | id)", {"family": "binomial", "exposure": "t"}, "log link"),
    (glmm, "events ~ (1 | id)", {"subset": "id == 3"}, "only one cluster"),
    (glmm, "I(0 * events) ~ (1 | id)", {}, "always 0"),
    (glmm, "success ~ (1 | x)", {"family": "binomial"}, "one row"),
    (glmm, "id > 9 ~ (1 | id)", {"family": "binomial"}, "never varies"),
    (gc.multinomial, "grade ~ x + offset(z)", {}, "no offset"),
    (gc.multinomial, "grade ~ x", {"offset": "z"}, "takes no `offset`"),
    (gc.multinomial, "cbind(count, events) ~ x", {}, "pd.melt"),
    (gc.multinomial, "x ~ z", {}, "240 different values"),
    (gc.multinomial, "grade ~ x", {"subset": "grade == 'low'"}, "1 different value "),
    (gc.ordinal, "grade ~ 0 + x", {}, "thresholds"),
    (gc.ordinal, "grade ~ x", {"link": "log"}, "not log"),
    (gc.ordinal, "grade ~ x", {"weights": "x"}, "negative"),
    (gc.glm, "events ~ x + (1 | id)", {}, "gc.glmm"),
    (gc.glm, "count ~ x | z", {}, "gc.hurdle"),
    (gc.glm, "count ~ x", {"alpha": 0.1}, "glum"),
]


@pytest.mark.parametrize(("function", "formula", "options", "match"), REFUSED)
def test_refusals(function, formula, options, match):
    with pytest.raises(gc.GLMError, match=match):
        function(formula, DATA, **options)


def test_an_update_cannot_add_a_second_intercept():
    with pytest.raises(gc.GLMError, match="crossed"):
        fitted("glmm poisson").update(". ~ . + (1 | g)")
