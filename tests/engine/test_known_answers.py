"""Small inputs on which other tools go wrong. The printed figures are R's, where R is right."""

import numpy as np
import pandas as pd
import pytest

import glmcourse as gc
from tests.engine.examples import close, poisson, printed, small
from tests.support.lecture_data import lecture_data


def test_negative_binomial_estimates_theta():
    fit = gc.glm("y ~ x", small(), "negative_binomial")
    printed(fit.theta, "3.039234")
    printed(fit.coef["x"], "0.346096")
    assert len(fit.history) < 25  # each round of theta carries on from the last beta


@pytest.mark.parametrize(
    ("formula", "offset"), [("y ~ x + offset(log(t))", None), ("y ~ x", "log_t")]
)
def test_offset_reaches_predictions_and_the_null_deviance(formula, offset):
    data = small(log_t=np.log(small().t))
    fit = poisson(formula, data, offset=offset)
    printed(fit.predict(data)[6], "25.44529")
    printed(fit.null_deviance, "36.95600")


def test_an_offset_given_as_an_array_must_be_given_again():
    offset = np.log(small().t.to_numpy())
    fit = poisson(offset=offset)
    with pytest.raises(gc.GLMError, match="offset"):
        fit.predict(small())
    printed(fit.predict(small(), offset=offset)[6], "25.44529")


def test_offsets_add_up():
    half = np.log(small().t) / 2
    printed(poisson("y ~ x + offset(log(t) / 2)", offset=half).coef["x"], "0.220442")


def test_gamma_aic_and_t_test():
    fit = gc.glm("y ~ x", small(), "gamma", "log")
    printed(fit.aic, "50.33522")
    printed(fit.p_values["x"], "0.017940")


def test_weights_are_prior_weights():
    fit = gc.glm("y ~ x", small(), "gamma", "log", weights="t")
    assert fit.df_resid == 6
    printed(fit.se["x"], "0.110182")


def test_quasipoisson_has_a_dispersion_and_no_aic():
    fit = gc.glm("y ~ x", small(), "quasipoisson")
    printed(fit.dispersion, "5.506685")
    printed(fit.p_values["x"], "0.070734")
    assert np.isnan([fit.aic, fit.bic, fit.loglik]).all()


def test_a_factor_is_tested_as_a_whole():
    test = gc.lr_test(poisson(), poisson("y ~ x + g"))
    printed(test.statistic, "0.24839")
    printed(test.p_value, "0.88321")
    assert test.df == 2


@pytest.mark.parametrize(
    ("b", "success"),
    [
        (small().b == 1, "True"),
        ((small().b == 1).astype("boolean"), "True"),
        ((small().b == 1).astype(object), "True"),
        (small().b.map({0: "no", 1: "yes"}), "yes"),
        (pd.Categorical.from_codes(small().b, ["well", "ill"]), "ill"),
    ],
)
def test_the_second_outcome_is_success_and_the_summary_says_so(b, success):
    fit = gc.glm("b ~ x", small(b=b), "binomial")
    printed(fit.coef["x"], "0.594084")
    lines = str(fit.summary()).splitlines()
    assert any(success in line and "success" in line.lower() for line in lines)


def test_a_saturated_table_is_not_taken_for_separation():
    table = pd.DataFrame({"n": [10, 20, 30, 5], "a": list("ppqq"), "b": list("uvuv")})
    fit = poisson("n ~ a * b", table)
    printed(fit.coef["a[q]:b[v]"], "-2.484907")
    assert fit.converged and fit.deviance < 1e-12


@pytest.mark.parametrize("later", ["I(2 * x)", "I(x / 3 + 1000)", "I(0 * x)", "I(0 * x + 0.1)"])
def test_the_later_of_two_aliased_columns_gives_way(later):
    with pytest.warns(gc.GLMWarning, match="aliased") as caught:
        fit = poisson(f"y ~ x + {later}")
    assert later in str(caught[0].message)
    printed(fit.coef["x"], "0.301337")
    assert fit.aliased.tolist() == fit.coef.isna().tolist() == [False, False, True]
    close([fit.df_resid, fit.aic, fit.se["x"]], [6, poisson().aic, poisson().se["x"]])


def test_more_columns_than_rows():
    X = np.random.default_rng(0).normal(size=(8, 20))
    with pytest.warns(gc.GLMWarning, match="aliased"):
        fit = gc.fit_matrix(X, small().y, "poisson")
    assert fit.aliased.tolist() == [False] * 8 + [True] * 12
    close(fit.fitted, small().y)


@pytest.mark.parametrize("scale", [1e4, 1e-12, 1e15])
def test_the_units_of_x_do_not_matter(scale):
    printed(poisson(data=small(x=small().x * scale)).coef["x"] * scale, "0.301337")


@pytest.mark.parametrize("method", ["fisher", "newton"])
def test_identity_link_needs_no_start(method):
    fit = poisson(data=small(y=[1, 0, 1, 2, 4, 9, 14, 20]), link="identity", method=method)
    printed(fit.coef["Intercept"], "-1.37703")
    printed(fit.coef["x"], "1.72267")


def test_log_binomial_on_heart_attacks_needs_no_start():
    formula = "cbind(deaths, patients - deaths) ~ age_group + severity + delay + region"
    fit = gc.glm(formula, lecture_data("heart_attack"), "binomial", "log")
    printed(fit.deviance, "149.321")
    assert fit.converged


def test_a_step_that_overshoots_is_halved():
    fit = gc.glm("y ~ 1", {"y": [1] * 6 + [0] * 3}, "binomial", start=[5])
    close(fit.coef, np.log(2))
    assert fit.history["halvings"].max() > 0


@pytest.mark.parametrize("start", [[0, 200], [-800, 0], [1e300, 0], [np.inf, 0]])
def test_a_hopeless_start_is_reported_and_replaced(start):
    with pytest.warns(gc.GLMWarning, match="did not converge from `start`"):
        printed(poisson(start=start).coef["x"], "0.301337")


@pytest.mark.parametrize("column", ["x", "y", "t"])
def test_a_row_with_a_missing_value_is_dropped_and_counted(column):
    data = small(unused=np.nan)
    data[column] = data[column].where(data.index != 2)
    fit = poisson("y ~ x + offset(log(t))", data)
    printed(fit.coef["x"], "0.281659")
    assert (fit.n_dropped, fit.nobs) == (1, 7) and 2 not in fit.fitted.index
    assert any("1" in line and "missing" in line for line in str(fit.summary()).splitlines())


def test_a_series_is_aligned_by_its_index():
    data = small()
    printed(poisson(offset=np.log(data.t)[::-1]).coef["x"], "0.220442")
    close(poisson(weights=data.t[::-1]).coef, poisson(weights="t").coef)
    close(gc.fit_matrix(poisson().X, data.y[::-1], "poisson").coef, poisson().coef)


@pytest.mark.parametrize(
    ("formula", "new", "message"),
    [("y ~ g", {"g": "z"}, "'g'.*'z'"), ("y ~ x:factor(b)", {"x": 1, "b": 7}, r"factor\(b\).*'7'")],
)
def test_an_unseen_level_is_refused(formula, new, message):
    with pytest.raises(gc.GLMError, match=message):
        poisson(formula).predict(new)


def test_rows_of_no_weight_or_no_trials_count_for_nothing():
    fit, rest = poisson(weights=[0] + [1] * 7), poisson(data=small()[1:])
    close([*fit.coef, fit.df_resid, fit.aic], [*rest.coef, rest.df_resid, rest.aic])
    data = small(y=[0, *small().y[1:]], t=[0, *small().t[1:]])
    fits = [gc.glm("cbind(y, t) ~ x", rows, "binomial") for rows in (data, data[1:])]
    close([fits[0].df_resid, fits[0].aic], [fits[1].df_resid, fits[1].aic])
