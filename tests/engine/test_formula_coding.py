"""Formulas give the columns that R's model.matrix gives, in the same order."""

import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import glmcourse as gc
from tests.engine.examples import close, poisson, small

HERE = Path(__file__).parent
DATA = pd.read_csv(HERE / "model_matrix_data.csv", encoding="utf-8")
LINES = (HERE / "model_matrices.tsv").read_text(encoding="utf-8").splitlines()
CASES = [line.split("\t") for line in LINES]


@pytest.mark.parametrize(("terms", "summed", "sums"), CASES, ids=[case[0] for case in CASES])
def test_columns_are_rs_and_new_rows_get_the_same(terms, summed, sums):
    warnings.filterwarnings("ignore", "No estimate for")  # R codes some with aliased columns
    fit = gc.glm(f"y ~ {terms}", DATA, contrasts=dict.fromkeys(summed.split(), "sum"))
    i = np.arange(1, len(DATA) + 1)
    ours = fit.X.to_numpy().T @ np.column_stack([np.sin(i), np.sqrt(i)])
    close(ours.ravel(), np.array(sums.split(), dtype=float), rel=1e-9, abs=1e-9)
    close(fit.predict(DATA.iloc[[7, 2]]), fit.fitted.iloc[[7, 2]], abs=1e-9)
    close(fit.update().fitted, fit.fitted, abs=1e-9)


@pytest.mark.parametrize(
    ("terms", "names"),
    [
        ("g + I(x^2)", ["g[b]", "g[c]", "I(x^2)"]),
        ("factor(b):x", ["factor(b)[0]:x", "factor(b)[1]:x"]),
        ("poly(x, 2)", ["poly(x, 2)[1]", "poly(x, 2)[2]"]),
        ("I((x>2)&(t<3))", ["I(x > 2 & t < 3)[True]"]),
        ("x +\n t", ["x", "t"]),
    ],
)
def test_column_names(terms, names):
    assert list(poisson(f"y ~ {terms}").coef.index) == ["Intercept", *names]


def test_sum_coding_names_the_levels_it_keeps():
    fit = poisson("y ~ g", contrasts={"g": "sum"})
    assert list(fit.coef.index) == ["Intercept", "g[S.a]", "g[S.b]"]
    close(fit.coef["Intercept"], np.log([11, 5, 9.5]).mean())


def test_a_categorical_keeps_its_order_and_loses_unused_levels():
    g = pd.Categorical(small().g, ["z", "c", "a", "b"])
    assert list(poisson("y ~ g", small(g=g)).coef.index) == ["Intercept", "g[a]", "g[b]"]


@pytest.mark.parametrize(
    "name",
    ["a b", "a.b", "lambda", "in", "True", "1", "0", "x^2", "a:b", "a~b", "it's", "µg", "n(%)"]
    + ["C", "I", "log", "pi", "np", "Größe"],
)
def test_any_column_name_works_quoted_in_a_call_and_through_the_dot(name):
    data = small()[["y", "x"]].rename(columns={"x": name})
    for formula in [f"y ~ `{name}`", f"y ~ I(exp(log(`{name}`)))", "y ~ ."]:
        fit = poisson(formula, data)
        close(fit.coef, poisson().coef)
        close(fit.update().predict(data), fit.fitted)


def test_a_column_does_not_hide_the_function_of_its_name():
    fit = poisson("y ~ I(C^2) + C(I)", small(C=small().x, I=small().b))
    close(fit.coef, poisson("y ~ I(x^2) + b").coef)


def test_grouped_response_equals_proportions_with_weights():
    data = small(n=small().y + 5 * small().t)
    grouped = gc.glm("cbind(y, n - y) ~ x", data, "binomial")
    weighted = gc.glm("y / n ~ x", data, "binomial", weights="n")
    close([*grouped.coef, *grouped.se, grouped.aic], [*weighted.coef, *weighted.se, weighted.aic])


def test_dot_leaves_out_both_columns_of_a_grouped_response():
    assert (
        gc.glm("cbind(y, t) ~ .", small()[["x", "y", "t"]], "binomial").formula == "cbind(y, t) ~ x"
    )


def test_variables_and_functions_of_the_caller():
    k, z = 2, np.array([3.0, 1, 4, 1, 5, 9, 2, 6])

    def half(values):
        return values / 2

    fit = gc.glm("y ~ I(x^k) + z + half(t)", small(), "poisson")
    data = small(square=small().x ** k, z=z, halved=half(small().t))
    close(fit.coef, poisson("y ~ square + z + halved", data).coef)


def test_a_column_wins_over_a_variable_of_the_caller():
    x = np.arange(8.0)[::-1]  # noqa: F841
    close(gc.glm("y ~ x", small(), "poisson").coef, poisson().coef)


def test_a_callers_series_is_aligned_by_its_index():
    z = small().x[::-1]  # noqa: F841
    close(gc.glm("y ~ z", small()[2:], "poisson").coef, poisson(data=small()[2:]).coef)


def test_an_option_as_long_as_the_data_is_not_taken_for_a_column():
    order = ["c", "a", "b"]  # noqa: F841
    fit = gc.glm("y ~ factor(g, levels=order)", small().iloc[[0, 2, 4]], "poisson")
    close(fit.predict({"g": "b"}), 7)
    close(fit.coef.iloc[0], np.log(15))


@pytest.mark.parametrize(
    "term", ["I(x - x.mean())", "I(x / np.std(x))", "I(x / max(x))", "scale(x)", "center(x)"]
)
def test_new_rows_are_centred_and_scaled_as_the_fitted_ones(term):
    close(poisson(f"y ~ {term}").predict(small()[:3]), poisson().fitted[:3])


@pytest.mark.parametrize(
    ("old", "change", "new"),
    [
        ("y ~ x", ". ~ . + g", "y ~ x + g"),
        ("y ~ x * t", ". ~ . - x:t", "y ~ x + t"),
        ("y ~ x + t", "~ .^2", "y ~ x + t + x:t"),
        ("y ~ 1", ". ~ . + x", "y ~ x"),
        ("y ~ x - 1", ". ~ . + t", "y ~ 0 + x + t"),
        ("y ~ x - 1", ". ~ . + 1", "y ~ x"),
        ("y ~ x", ". ~ . - 1", "y ~ 0 + x"),
        ("y ~ x + I(x^2)", ". ~ . - I(x**2)", "y ~ x"),
        ("y ~ x", "I(2 * .) ~ .", "I(2 * y) ~ x"),
        ("y ~ x + offset(log(t))", ". ~ . * b", "y ~ x + b + x:b + offset(log(t))"),
        ("y ~ x + offset(log(t))", ". ~ . - x", "y ~ offset(log(t))"),
        ("y ~ x + offset(log(t))", ". ~ . - offset(log(t))", "y ~ x"),
    ],
)
def test_update_rewrites_the_formula(old, change, new):
    updated = poisson(old).update(change)
    assert updated.formula == new
    close(updated.coef, poisson(new).coef)


def test_update_keeps_the_options_that_still_apply():
    fit = poisson("y ~ x + g", weights="t", link="sqrt", contrasts={"g": "sum"})
    close(fit.update(". ~ . - g").coef, poisson(weights="t", link="sqrt").coef)
    assert "g[S.a]" in fit.update(". ~ . - x").coef
    assert fit.update(family="gamma").link.name == "inverse"


def test_update_takes_a_series_to_new_data_but_not_an_array():
    data, fewer = small(), small()[:1:-1]
    close(poisson(weights=data.t).update(data=fewer).coef, poisson(data=fewer, weights="t").coef)
    by_position = poisson(weights=data.t.to_numpy())
    close(by_position.update(data=small(y=2 * data.y)).coef["x"], by_position.coef["x"])
    with pytest.raises(gc.GLMError, match="`weights` was given as an array.*again"):
        by_position.update(data=data[::-1])


def test_update_says_when_it_removes_nothing():
    with pytest.warns(gc.GLMWarning, match=r"changes nothing.*factor\(b\)"):
        poisson("y ~ factor(b)").update(". ~ . - b")
