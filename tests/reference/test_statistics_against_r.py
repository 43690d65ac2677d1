"""Tests, intervals and diagnostics, against R's stats, MASS, car, statmod and sandwich."""

import numpy as np
import pytest

import glmcourse as gc
from tests.reference.fixtures import assert_agrees, fit_case, numbers, read

pytestmark = pytest.mark.filterwarnings("error")

STATISTICS = read("statistics")


@pytest.fixture(scope="module", params=STATISTICS)
def entry(request):
    return STATISTICS[request.param]


@pytest.fixture(scope="module")
def m(entry):
    return fit_case(entry["case"])


@pytest.fixture(scope="module")
def r(entry):
    return entry["expected"]


def test_covariance_and_wald_intervals(m, r):
    assert_agrees(m.vcov.iloc[1], r["vcov"])
    assert_agrees(m.confint(0.9, "wald"), r["wald_interval"])


def test_profile_limits_solve_the_equation_that_mass_interpolates(m, r):
    limits = m.confint()
    assert_agrees(limits, r["profile"])
    # MASS's spline is good to about a hundredth of a standard error.
    gaps = limits.to_numpy() - numbers(r["mass_profile"]).reshape(-1, 2)
    assert np.all(np.abs(gaps) < 0.01 * m.se.to_numpy()[:, None])


def test_profile_curve_passes_through_the_limits(m, r):
    curve = gc.profile(m, m.coef.index[1], r["profile"][2:4])
    assert_agrees(curve["signed_root"], [-1.959963985, 1.959963985])


def test_ratios_are_the_exponential_of_the_limits(m, r):
    if m.link.name in ("log", "logit", "cloglog"):
        assert_agrees(gc.ratios(m)[["lower", "upper"]], np.exp(r["profile"]))
    else:
        with pytest.raises(gc.GLMError, match="not a ratio"):
            gc.ratios(m)


def test_wald_test_and_linear_combination(m, r):
    _, a, b, c, *_ = m.coef.index
    C = np.zeros((2, len(m.coef)))
    C[0, 1:3], C[1, 2:4] = [1, -1], [2, 1]
    options = {"wald_chi2": {}, "wald_f": {"test": "f"}, "wald_robust": {"vcov": gc.sandwich(m)}}
    for name, option in options.items():
        for hypothesis in [(C, [0.1, 0]), (f"{a} - {b} = 0.1, 2 * {b} = -{c}",)]:
            result = gc.wald_test(m, *hypothesis, **option)
            assert_agrees([result.statistic, result.p_value], r[name], name)
            assert result.df == 2
    table = gc.linear_combination(m, f"{a} - 2 * {b} + 1")
    assert_agrees(table[["estimate", "se"]], r["combination"])


def test_score_and_observed_information_away_from_the_estimate(m, r):
    assert_agrees(m.score(1.01 * m.coef), r["score"])
    assert_agrees(m.information(1.01 * m.coef, "observed")["x"], r["observed_information"])


def test_pseudo_r2_and_compare(m, r):
    assert_agrees(gc.pseudo_r2(m), r["r2"])
    assert_agrees(gc.compare(m)[["r2_deviance", "r2_adjusted", "r2_mcfadden"]], r["r2"])


def test_residuals_and_influence(m, r):
    rows = dict(r["rows"])
    if "quantile_from" in rows:
        low, high = numbers(rows.pop("quantile_from")), numbers(rows.pop("quantile_to"))
        for seed in range(5):
            ours = m.residuals("quantile", seed=seed)[:8]
            assert np.all((low < ours) & (ours < high))
    for name, values in rows.items():
        if hasattr(m, name) and name != "deviance":
            ours = getattr(m, name)
        else:
            ours = m.residuals(name.removeprefix("standardized_"), name.startswith("standardized"))
        assert_agrees(ours[:8], values, name)


def test_anova_of_each_type_with_each_test(m, r):
    for name, expected in r["terms"].items():
        kind, test = name.split()
        table = gc.anova(m, type=int(kind), test=test)
        for column in {"resid_deviance", "df_resid"} & set(expected):
            assert_agrees(table[column], expected[column], f"{name}: {column}")
        table = table.drop("(null)", errors="ignore")
        assert list(table.index) == [term.strip("()") for term in expected["terms"]]
        for column in ["df", "statistic", "p_value"]:
            assert_agrees(table[column], expected[column], f"{name}: {column}")


def test_tests_between_models(entry, m, r):
    fits = [*(fit_case(entry["case"], formula) for formula in entry["case"]["smaller"]), m]
    expected = dict(r["between"])
    if "last_wald" in expected:
        last = gc.anova(*fits, test="wald").iloc[-1]
        assert_agrees(last[["statistic", "p_value"]], expected.pop("last_wald"))
    for test, values in expected.items():
        table = gc.anova(*fits, test=test).iloc[1:]
        assert_agrees([table["statistic"], table["p_value"]], values, test)
        result = getattr(gc, f"{test}_test")(*fits[1:])
        assert_agrees([result.statistic, result.p_value], values[1::2], test)
        assert result.df == 3


def test_sandwich(m, r):
    for name, values in r["sandwich"].items():
        V = gc.sandwich(m, name[:3], cluster="group" if "cluster" in name else None)
        assert_agrees([np.sqrt(np.diag(V)), V.iloc[-1]], values, name)
        assert_agrees(m.summary(vcov=V).table["se"], values[: len(V)], name)
