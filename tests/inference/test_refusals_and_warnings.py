"""A bad argument is refused with its cause, and a doubtful result comes with a warning."""

import numpy as np
import pytest
from scipy.stats import chi2

import glmcourse as gc
from tests.reference.fixtures import SAMPLE

pytestmark = pytest.mark.filterwarnings("error")

NB = "negative_binomial"


@pytest.fixture(scope="module")
def m():
    return gc.glm("count ~ x + g", SAMPLE, "poisson")


def model(formula, family, **options):
    return gc.glm(formula, SAMPLE, family, **options)


REFUSALS = [
    ("between 0 and 1", lambda m: m.confint(95)),
    ("between 0 and 1", lambda m: m.predict(interval="confidence", level="0.9")),
    ("Did you mean 'profile'", lambda m: m.confint(method="profiled")),
    ("no use for `vcov`", lambda m: m.confint(vcov=m.vcov)),
    ("rows and columns", lambda m: m.summary(vcov=np.eye(2))),
    ("negative variance", lambda m: m.summary(vcov=-m.vcov)),
    ("not symmetric", lambda m: m.summary(vcov=np.triu(m.vcov))),
    ("semi-definite", lambda m: m.summary(vcov=np.where(np.eye(4), 1, 2))),
    ("Did you mean 'pearson'", lambda m: m.residuals("person")),
    ("no distribution", lambda m: m.update(family="quasipoisson").residuals("quantile")),
    ("`seed`", lambda m: m.residuals("quantile", seed=-1)),
    ("`seed`", lambda m: gc.bootstrap(m, 5, "one")),
    ("positive whole number", lambda m: m.simulate(0)),
    ("positive whole number", lambda m: gc.bootstrap(m, 2.5, kind="case")),
    ("one response to a row", lambda m: gc.refit(m, m.simulate(3, 1).T)),
    ("zero or more", lambda m: gc.refit(m, [-m.y])),
    ("not finite", lambda m: gc.refit(m, [m.y * np.nan])),
    ("proportions", lambda m: gc.refit(model("binary ~ x", "binomial"), [m.y])),
    ("no column 'g'", lambda m: m.predict({"x": 1})),
    ("'g' has the level 'z'", lambda m: m.predict({"x": 1, "g": "z"})),
    ("takes none", lambda m: m.predict(SAMPLE, offset=1)),
    ("offset as values", lambda m: m.update(offset=SAMPLE.o).predict(SAMPLE)),
    ("drop `scale`", lambda m: m.predict(scale="link", interval="prediction")),
    ("must be positive", lambda m: m.predict(SAMPLE, interval="prediction", weights=0)),
    ("its weight", lambda m: m.update(weights=SAMPLE.w).predict(SAMPLE, interval="prediction")),
    ("cannot be simulated", lambda m: m.predict({"x": 400, "g": "a"}, interval="prediction")),
    ("no coefficient 'g.d.'", lambda m: gc.wald_test(m, "g[d] = 0")),
    ("no coefficient '_9'", lambda m: gc.wald_test(m, "_9 = 0")),
    ("no coefficient 'z'", lambda m: gc.linear_combination(m, {"z": 1})),
    ("not linear", lambda m: gc.wald_test(m, "x * g[b] = 1")),
    ("not linear", lambda m: gc.wald_test(m, "x > 0")),
    ("not linear", lambda m: gc.wald_test(m, "")),
    ("4 coefficients", lambda m: gc.wald_test(m, [0, 1])),
    ("no rows", lambda m: gc.wald_test(m, np.zeros((0, 4)))),
    ("numbers only", lambda m: gc.wald_test(m, ["x", 1])),
    ("follows from the others", lambda m: gc.wald_test(m, "x = 0, 2 * x = 0")),
    ("one finite number", lambda m: gc.wald_test(m, "x", [1, 2])),
    ("larger model was given first", lambda m: gc.lr_test(m, m.update(". ~ x"))),
    ("are the same", lambda m: gc.score_test(m, m.update(". ~ g + I(x + 1)"))),
    ("cannot reproduce 'x'", lambda m: gc.lr_test(m, m.update(". ~ g * h"))),
    ("'the offset'", lambda m: gc.lr_test(m.update(". ~ x", offset="o"), m)),
    ("different rows", lambda m: gc.anova(m, m.update(". ~ gappy + g"))),
    ("different weights", lambda m: gc.compare(m, m.update(weights="w"))),
    ("different responses", lambda m: gc.compare(m, m.update("trials ~ ."))),
    ("sqrt link", lambda m: gc.lr_test(m, m.update(". ~ . + h", link="sqrt"))),
    ("Use lr_test", lambda m: gc.score_test(m, m.update(family=NB))),
    ("no dispersion for an F", lambda m: gc.anova(m.update(family=NB), test="f")),
    ("at least one model", lambda m: gc.anova()),
    ("given a list", lambda m: gc.compare([m, m])),
    ("Unknown type", lambda m: gc.anova(m, type=4)),
    ("terms of one model", lambda m: gc.anova(m.update(". ~ x"), m, type=2)),
    ("no terms", lambda m: gc.anova(m.update(". ~ 1"), type=2)),
    ("tests nothing", lambda m: gc.goodness_of_fit(m.update(family="quasipoisson"))),
    ("Group them", lambda m: gc.overdispersion_test(model("binary ~ x", "binomial"))),
    ("saturated", lambda m: gc.overdispersion_test(m.update(". ~ x", data=SAMPLE[:2]))),
    ("no likelihood for phi", lambda m: gc.estimate_dispersion(m, "ml")),
    ("no estimate named 'g'", lambda m: gc.profile(m, "g")),
    ("must be finite", lambda m: gc.profile(m, "x", [np.nan])),
    ("No poisson mean", lambda m: gc.inverse_predict(m, -1, "x", {"g": "a"})),
    ("depends on 'g'", lambda m: gc.inverse_predict(m, 9, "x")),
    ("dictionary", lambda m: gc.inverse_predict(m, 9, "x", "a")),
    ("no numeric variable", lambda m: gc.inverse_predict(m, 9, "g")),
    ("not a straight line", lambda m: gc.inverse_predict(m.update(". ~ x + I(x^2)"), 9, "x")),
    ("independent rows", lambda m: gc.sandwich(m, "HC3", cluster="group")),
    ("missing values", lambda m: gc.sandwich(m, cluster="gappy")),
    ("one cluster", lambda m: gc.sandwich(m, cluster=np.ones(48))),
]
WARNINGS = [
    ("only 3 clusters", lambda m: gc.sandwich(m, cluster="g")),
    ("reference level", lambda m: gc.anova(m.update(". ~ x * g"), type=3)),
    ("fixes the dispersion", lambda m: gc.f_test(m.update(". ~ x"), m)),
    ("below 5", lambda m: gc.goodness_of_fit(model("binary ~ x", "binomial"))),
    ("different scales", lambda m: gc.compare(m, m.update(family="gaussian"))),
    (
        "weights as precisions",
        lambda m: gc.compare(
            *(model("positive ~ x", f, weights="w") for f in ["gaussian", "gamma"])
        ),
    ),
]


@pytest.mark.parametrize(("cause", "call"), REFUSALS, ids=[cause for cause, _ in REFUSALS])
def test_refusal(m, cause, call):
    with pytest.raises(gc.GLMError, match=cause):
        call(m)


@pytest.mark.parametrize(("cause", "call"), WARNINGS, ids=[cause for cause, _ in WARNINGS])
def test_warning_points_at_the_users_line(m, cause, call):
    with pytest.warns(gc.GLMWarning, match=cause) as caught:
        call(m)
    assert [each.filename for each in caught] == [__file__]


def test_a_constraint_can_be_tested_through_an_offset(m):
    held = m.update("count ~ g + offset(0.1 * x)")
    assert gc.lr_test(held, m).statistic == pytest.approx(gc.profile(m, "x", 0.1).statistic[0])


def test_every_way_to_write_a_hypothesis_gives_the_same_test(m):
    expected = gc.wald_test(m, [[0, 0, 1, 0], [0, 0, 0, 1]]).statistic
    for C in ["g[b] = g[c] = 0", ["g[b]", "g[c]"], "`g[b]` == 0; (g[c] - g[b]) / 2e-1 = 0"]:
        assert gc.wald_test(m, C).statistic == pytest.approx(expected)


def test_cluster_labels_follow_their_rows_when_some_are_dropped(m):
    gappy = m.update(". ~ gappy")
    expected = gc.sandwich(gappy.update(data=SAMPLE.dropna()), cluster="group")
    for labels in ["group", SAMPLE.group[::-1], SAMPLE.group.to_numpy(), gappy.data.group]:
        np.testing.assert_allclose(gc.sandwich(gappy, cluster=labels), expected)


def test_the_boundary_test_with_added_terms_mixes_two_chi_squareds(m):
    result = gc.lr_test(m.update(". ~ x"), m.update(family=NB))
    assert result.p_value == pytest.approx(chi2.sf(result.statistic, [2, 3]).mean())
