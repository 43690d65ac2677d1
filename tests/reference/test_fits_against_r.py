"""Every family and link pair, against R run to convergence."""

import re

import pandas as pd
import pytest

from tests.reference.fixtures import assert_agrees, fit_case, read

pytestmark = pytest.mark.filterwarnings("error", "ignore:No estimate for .*aliased")

FITS = read("fits")
NEW = pd.DataFrame(
    {"x": [0.25, 1.5], "gappy": [0.25, 1.5], "g": ["c", "b"], "h": ["u", "v"], "o": [0.01, 0.04]}
)


def as_r_spells(name):
    name = re.sub(r"\[S\.(\w)\]", lambda level: "1" if level[1] in "au" else "2", name)
    return re.sub(r"[\[\]]", "", name).replace("Intercept", "(Intercept)")


@pytest.mark.parametrize("name", FITS)
def test_fit_agrees_with_r(name):
    m, expected = fit_case(FITS[name]["case"]), dict(FITS[name]["expected"])
    assert m.converged
    assert [as_r_spells(each) for each in m.coef.index] == expected.pop("names")
    assert_agrees(m.p_values.dropna(), expected.pop("p_values"), "p_values")
    for scale in ["link", "response"]:
        table = m.predict(NEW, scale, "confidence")
        assert_agrees([table["fit"], table["se"]], expected.pop(scale), scale)
    for attribute, value in expected.items():
        assert_agrees(getattr(m, attribute), value, attribute)
