"""`step` and `vif`. Their agreement with R is in tests/reference."""

import numpy as np
import pytest

import glmcourse as gc


def test_an_interaction_keeps_its_parts_and_the_lower_scope_stays(d):
    fit = gc.glm("y ~ x * z + noise + g + offset(log(t))", d, "poisson", contrasts={"g": "sum"})
    chosen = gc.step(fit, k=5)
    assert chosen.formula == "y ~ x + z + x:z + offset(log(t))"
    assert chosen.steps["change"].tolist() == ["start", "- g", "- noise"]
    assert chosen.steps["aic"].iloc[-1] == pytest.approx(-2 * chosen.loglik + 5 * 4)
    assert gc.step(fit, {"lower": "~ x:z"}, k=1e4).formula == chosen.formula
    assert not hasattr(fit, "steps")


def test_a_scope_may_use_the_callers_functions(d):
    def bent(z):
        return z * (abs(z) < 1.5)

    chosen = gc.step(gc.glm("y ~ bent(z)", d, "poisson", exposure="t").update("~ 1"), "x * bent(z)")
    assert chosen.steps["change"][1] == "+ x"
    forward = gc.step(chosen.update("~ . + bent(z) + noise"), "x * bent(z)", "forward")
    assert "noise" in forward.formula and "x:bent(z)" in forward.formula


def test_every_model_has_the_same_rows(d):
    d.loc[:19, "noise"] = np.nan
    d.index = d.index // 2
    backward = gc.step(gc.glm("y ~ x + noise", d, "poisson"), k=10)
    with pytest.warns(gc.GLMWarning, match="20 rows have a missing value"):
        forward = gc.step(gc.glm("y ~ 1", d, "poisson"), "~ x + noise", k=10)
    want = gc.glm("y ~ x", d.dropna(), "poisson")
    assert backward.aic == pytest.approx(want.aic) == forward.aic
    assert gc.step(gc.glm("y ~ noise + z", d, "poisson"), {"lower": "noise"}).n_dropped == 20


def test_an_aliased_term_goes_first(d):
    with pytest.warns(gc.GLMWarning, match="aliased"):
        fit = gc.glm("y ~ x + I(2 * x) + noise", d, "poisson")
    assert gc.step(fit).steps["change"][1] == "- I(2 * x)"
    with pytest.raises(gc.GLMError, match="aliased"):
        gc.vif(fit)


def test_each_part_of_a_hurdle_keeps_its_own_terms(d):
    chosen = gc.step(gc.hurdle("zeros ~ x + z", d, "negative_binomial"), k=5)
    assert chosen.formula == "zeros ~ x | z"


def test_vif_is_one_over_one_less_r_squared(d):
    d["z"] += 1e4 * d.x
    left = 1 - gc.pseudo_r2(gc.glm("z ~ x + g", d))["deviance"]
    assert gc.vif(gc.glm("y ~ x + g + z", d))["vif"]["z"] == pytest.approx(1 / left, rel=1e-6)
    assert gc.vif(gc.glm("y ~ g", d)).to_numpy().tolist() == [[2, 1]]
    with pytest.warns(gc.GLMWarning, match="intercept"):
        gc.vif(gc.glm("y ~ 0 + x + t", d))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: gc.step(m.update(family="quasipoisson")), "quasipoisson family has no likel"),
        (lambda m: gc.step(gc.fit_matrix(m.X, m.y)), "needs a formula"),
        (lambda m: gc.step(m, {"lower": "~ z"}), "lower scope has 'z'"),
        (lambda m: gc.step(m, {"uper": "~ z"}), "Did you mean 'upper'"),
        (lambda m: gc.step(m, "~ nois"), "Did you mean 'noise'"),
        (lambda m: gc.step(m, ["z"]), "must be text"),
        (lambda m: gc.step(m, direction="forward"), "needs a `scope`"),
        (lambda m: gc.step(m, k=-1), "penalty"),
        (lambda m: gc.vif(m.update("~ 1")), "no terms"),
    ],
)
def test_refusals(d, call, message):
    with pytest.raises(gc.GLMError, match=message):
        call(gc.glm("y ~ x", d, "poisson"))


def test_a_part_with_no_intercept_keeps_its_last_term():
    data = {"y": [0, 0, 1, 1, 2, 2, 4, 4] * 3, "z": [-1, 1] * 12}
    assert gc.step(gc.hurdle("y ~ z | 0 + z", data)).formula == "y ~ 1 | 0 + z"
