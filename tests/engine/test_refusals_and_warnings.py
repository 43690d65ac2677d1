"""Bad input is refused, or warned of, with the name of the column and a remedy."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest

import glmcourse as gc
from tests.engine.examples import close, poisson, small


def spoilt(column, value):
    values = small()[column].tolist()
    values[2] = value
    return small(**{column: values})


REFUSALS = [
    # formula, data, options, what the message must say
    ("y ~ x", spoilt("y", -1), {}, "zero or more.*'y'.*row 2 has -1.*Correct"),
    ("y ~ x", spoilt("y", 0), {"family": "gamma"}, "positive.*'y'.*row 2.*zeros apart"),
    ("y ~ x", spoilt("y", 0), {"family": "inverse_gaussian"}, "positive.*'y'"),
    ("y ~ x", spoilt("y", 0), {"family": "lognormal"}, "positive.*'y'"),
    ("y ~ x", spoilt("y", -2), {"family": "negative_binomial"}, "zero or more.*'y'"),
    ("y ~ x", small(), {"family": "binomial"}, "between 0 and 1.*'y'.*cbind"),
    ("g ~ x", small(), {}, "'g' must be numeric.*binomial"),
    ("g ~ x", small(g="a"), {"family": "binomial"}, "'g' is always 'a'"),
    ("cbind(y, t - y) ~ x", small(), {"family": "binomial"}, "more successes than trials.*row 0"),
    ("cbind(-y, t) ~ x", small(), {"family": "binomial"}, "negative successes"),
    ("cbind(y, t) ~ x", small(), {}, "2 columns.*binomial"),
    ("y ~ x", spoilt("t", -1), {"weights": "t"}, "'t' must not be negative.*row 2.*Correct"),
    ("y ~ x", spoilt("t", np.inf), {"weights": "t"}, "'t' is not finite.*row 2"),
    ("y ~ x", spoilt("t", np.inf), {"offset": "t"}, "'t' is not finite.*row 2"),
    ("y ~ x", spoilt("x", -np.inf), {}, "'x' is not finite.*row 2.*drop"),
    ("y ~ x", spoilt("y", np.inf), {}, "'y' is not finite.*row 2.*drop"),
    ("y ~ x + offset(log(t))", spoilt("t", 0), {}, r"log\(t\).*row 2.*zero exposure"),
    ("y ~ log(x - 3)", small(), {}, r"log\(x - 3\).*positive"),
    ("y ~ x", small(x=small().x * 1e200), {}, "'x' is of the order.*Rescale"),
    ("y ~ x", small(y=small().y * 1e-200), {"family": "gamma"}, "'y' is of the order.*Rescale"),
    ("y ~ dosee", small(dose=1), {}, "no column 'dosee'. Did you mean 'dose'"),
    ("Y ~ x", small(), {}, "no column 'Y'. Did you mean 'y'"),
    ("y ~ x", small(time=1), {"weights": "tme"}, "no column 'tme'.*Did you mean 'time'"),
    ("y ~ sqr(x)", small(), {}, "no function 'sqr'. Did you mean 'sqrt'"),
    ("y ~ x", small(), {"family": "poison"}, "Did you mean 'poisson'"),
    ("y ~ x", small(), {"link": "loggit"}, "Did you mean 'logit'"),
    ("y ~ x", small(), {"method": "newtons"}, "Did you mean 'newton'"),
    ("y ~ g", small(g="a"), {}, "'g' has only one level.*Take it out"),
    ("y ~ g", small(), {"weights": small().g == "a"}, "'g' has only one level"),
    ("y ~ x", small(x=np.nan), {}, "No rows are left.*'x'.*Leave out"),
    ("y ~ x", small(), {"weights": 0}, "No rows are left.*weights"),
    ("y ~ x", small()[:0], {}, "no rows.*filter"),
    ("y ~ x", small(), {"weights": [1, 2]}, "8 rows.*`weights`.*one value for each"),
    ("y ~ x", small(), {"weights": {1: 2}}, "`weights` is a dict"),
    ("y ~ x", small(), {"weights": "g"}, "'g' must hold numbers"),
    ("y ~ x", small(), {"offset": small().t[1:]}, "index of `offset`.*to_numpy"),
    ("y ~ x", small(), {"start": [1]}, "`start`.*Intercept, x"),
    ("y ~ g", small(), {"contrasts": {"x": "sum"}}, "'x', which is no factor"),
    ("y ~ g", small(), {"contrasts": {"g": "helmert"}}, "'treatment', 'sum'"),
    ("y ~ x", small().rename(columns={"t": "x"}), {}, "more than one column named 'x'"),
    ("y ~ x", small(x=small().x + 1j), {}, "'x' holds neither"),
    ("y ~ x", small(x=[[1]] * 8), {}, "'x' holds neither"),
    ("y ~ log(g)", small(), {}, "'g' holds text"),
    ("y ~ poly(b, 2)", small(), {}, "3 different values.*Lower"),
    ("y ~ offset(poly(x, 2))", small(), {}, "more than one column"),
    ("y ~ x:offset(t)", small(), {}, "offset inside an interaction"),
    ("y ~ x + (1 | g)", small(), {}, "Random effects"),
    ("y ~ y + x", small(), {}, "both sides"),
    ("y ~ 2:x", small(), {}, r"Wrap it in I\(\)"),
    ("y ~ {x + 1}", small(), {}, r"braces.*I\(\)"),
    ("y ~ (x", small(), {}, "cannot be read"),
    ("y = x", small(), {}, "response ~ terms"),
    ("~ x", small(), {}, "no response"),
    (small(), "y ~ x", {}, "formula comes first"),
    ("y ~ x", small().to_numpy(), {}, "must be a data frame"),
    ("y ~ 0 + I(x - 4)", small(), {"link": "identity"}, "keep every mean.*add an intercept"),
]


@pytest.mark.parametrize(
    ("formula", "data", "options", "message"), REFUSALS, ids=[row[-1] for row in REFUSALS]
)
def test_glm_refuses(formula, data, options, message):
    with pytest.raises(gc.GLMError, match=message):
        gc.glm(formula, data, **{"family": "poisson"} | options)


@pytest.mark.parametrize(
    ("X", "y", "message"),
    [
        (small()[["x", "g"]], small().y, "'g' of X must hold numbers"),
        (spoilt("x", np.inf)[["x"]], small().y, "'x' of X is not finite.*row 2"),
        (np.ones((3, 1)), [1, 2], "3 rows.*y has shape"),
        (np.ones((2, 1)), [[1, 2], [1]], "y must hold numbers"),
        (np.ones((2, 2, 2)), [1, 2], "shape"),
        (np.ones((0, 2)), [], "no rows"),
    ],
)
def test_fit_matrix_refuses(X, y, message):
    with pytest.raises(gc.GLMError, match=message):
        gc.fit_matrix(X, y, "poisson")


@pytest.mark.parametrize("theta", [0, -1, np.nan, "2", None])
def test_theta_must_be_a_positive_number(theta):
    with pytest.raises(gc.GLMError, match="positive number"):
        gc.families.negative_binomial(theta)


@pytest.mark.parametrize("test", [gc.lr_test, gc.score_test, gc.anova])
def test_models_that_cannot_be_compared_are_refused(test):
    with pytest.raises(gc.GLMError, match="nested"):
        test(poisson(), poisson("y ~ t + b"))
    with pytest.raises(gc.GLMError, match="rows"):
        test(poisson(), poisson("y ~ x + t", spoilt("t", np.nan)))


@pytest.mark.parametrize("term", ["id", "factor(number)", "id:g"])
def test_an_id_column_is_refused_before_any_matrix_is_built(term):
    number = np.arange(20_000)
    data = pd.DataFrame({"y": number % 3, "number": number, "id": [f"p{i}" for i in number]})
    tracemalloc.start()
    try:
        with pytest.raises(gc.GLMError, match="too large.*If it is an id") as caught:
            poisson(f"y ~ {term}", data.assign(g=number % 2 == 0))
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert repr(term) in str(caught.value)
    assert peak < 50e6  # the matrix would take 3 GB


@pytest.mark.parametrize(
    ("formula", "data", "family", "message"),
    [
        ("y ~ x", spoilt("y", 2.5), "poisson", "'y' is not whole.*offset"),
        ("y ~ x", spoilt("y", 2.5), "negative_binomial", "'y' is not whole"),
        ("b ~ x", spoilt("b", 0.5), "binomial", "'b' is not a whole number.*weights"),
        ("y ~ t", small(t=small().t.astype(str)), "poisson", "'t' holds numbers.*to_numeric"),
        ("y ~ t", spoilt("t", "n/a"), "poisson", "'t' holds numbers.*'n/a'"),
        ("y ~ t", small(t=["1,5", "2,5"] * 4), "poisson", "'t' holds numbers"),
        ("y ~ x", small(y=small().y.astype(str)), "poisson", "'y' holds numbers stored as text"),
        ("g ~ x", small(), "binomial", "3 levels: 'a' is failure"),
        ("y ~ x", small()[:2], "gamma", "No degrees of freedom"),
        ("t ~ x", small(), "negative_binomial", "theta runs to infinity"),
    ],
)
def test_glm_warns_at_the_users_line(formula, data, family, message):
    with pytest.warns(gc.GLMWarning, match=message) as caught:
        gc.glm(formula, data, family)
    assert [each.filename for each in caught] == [__file__]


def test_what_is_meant_gets_no_warning():
    close(poisson("y ~ factor(b)", small(b=small().b.astype(str))).coef, poisson("y ~ b").coef)
    rates = gc.glm("y ~ x", small(y=small().y / 4), "quasipoisson")
    close(rates.coef["x"], poisson().coef["x"])


def test_a_family_whose_unit_deviance_lacks_a_term_is_refused():
    family = gc.Family("mine", np.square, lambda y, mu: -2 * np.log(y / mu), link="log")
    with pytest.raises(gc.GLMError, match="unit_deviance of the mine family is negative"):
        gc.glm("breaks ~ wool", gc.load("warpbreaks"), family)
