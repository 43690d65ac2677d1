"""Reading what make_fixtures.R wrote, and fitting the same cases with the library."""

import json
from pathlib import Path

import numpy as np
import pandas as pd

import glmcourse as gc

FOLDER = Path(__file__).parent
SAMPLE = pd.read_csv(FOLDER / "sample.csv")


def read(name):
    return json.loads((FOLDER / f"{name}.json").read_text(encoding="utf-8"))


def fit_case(case, formula=None):
    formula = formula or case["formula"]
    family, link = case["family"], case.get("link")
    if family == "quasi":
        family = gc.families.quasi(case["variance"])
    if "theta" in case:
        family = gc.families.negative_binomial(case["theta"])
    if isinstance(link, float):
        link = gc.links.power(1 / 3)
    terms = formula.split()
    contrasts = {name: how for name, how in case.get("contrasts", {}).items() if name in terms}
    data = gc.load(case["data"]) if "data" in case else SAMPLE
    return gc.glm(formula, data, family, link, case.get("weights"), case.get("offset"), contrasts)


def numbers(values):
    """R's NA, NaN and Inf arrive as text."""
    return np.array([np.nan if each == "NA" else float(each) for each in np.ravel(values)])


def assert_agrees(ours, theirs, what="", rtol=1e-6):
    ours, theirs = np.ravel(np.asarray(ours, dtype=float)), numbers(theirs)
    assert ours.shape == theirs.shape, what
    np.testing.assert_allclose(ours, theirs, rtol=rtol, atol=0, err_msg=what)
