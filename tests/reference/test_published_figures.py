"""Figures that published lecture notes print from R.

R stops iterating early, so a figure holds to one unit of its last digit or to 1e-4 relative,
whichever is wider. Factor levels are in sorted order, unless the fixture lists them.
"""

from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import glmcourse as gc
from tests.reference.fixtures import read
from tests.support.lecture_data import lecture_data

pytestmark = pytest.mark.filterwarnings("error")

PUBLISHED = read("published")
MODELS = PUBLISHED["models"]
DERIVED = {
    "wald_lower": lambda m: m.confint(method="wald")["lower"],
    "wald_upper": lambda m: m.confint(method="wald")["upper"],
    "profile_lower": lambda m: m.confint()["lower"],
    "profile_upper": lambda m: m.confint()["upper"],
    "type3_wald": lambda m: gc.anova(m, type=3, test="wald")["statistic"],
    "type3_lr": lambda m: gc.anova(m, type=3)["statistic"],
    "minus_2_loglik": lambda m: -2 * m.loglik,
}


def fit(name):
    model = MODELS[name]
    data = gc.load(model["data"]) if "data" in model else lecture_data(model["lecture_data"])
    listed = PUBLISHED["levels"].get(model.get("lecture_data"), {})
    for column in data.select_dtypes(exclude="number"):
        text = data[column].astype(str)
        data[column] = pd.Categorical(text, listed.get(column, sorted(set(text))))
    options = {key: model.get(key) for key in ["family", "link", "contrasts"]}
    return gc.glm(model["formula"], data, **options)


def assert_prints_as(ours, printed, what):
    for value, text in zip(np.ravel(ours), np.ravel(printed), strict=True):
        unit = 0 if what == "df_resid" else 10.0 ** Decimal(str(text)).as_tuple().exponent
        assert value == pytest.approx(float(text), abs=unit, rel=1e-4), what


@pytest.mark.parametrize("name", [name for name in MODELS if MODELS[name]["figures"]])
def test_published_model(name):
    m = fit(name)
    for what, printed in MODELS[name]["figures"].items():
        assert_prints_as(DERIVED[what](m) if what in DERIVED else getattr(m, what), printed, what)


@pytest.mark.parametrize("case", PUBLISHED["tests"], ids="{0[test]}-{0[small]}-{0[large]}".format)
def test_published_test(case):
    result = getattr(gc, f"{case['test']}_test")(fit(case["small"]), fit(case["large"]))
    for what, printed in case["figures"].items():
        assert_prints_as(getattr(result, what), printed, what)
