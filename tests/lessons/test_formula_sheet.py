"""Every formula in the tables of the sheet, read from the notebook, against the library."""

import nbformat
import numpy as np
import pytest
from numpy.testing import assert_allclose

import glmcourse as gc
from glmcourse.arrays import slope
from glmcourse.material import ROOT
from tests.lessons.latex import evaluate

MU, Y = np.array([0.2, 0.45, 0.9]), np.array([0.6, 0.1, 0.7])


def table(heading):
    cells = nbformat.read(ROOT / "notebooks" / "formula_sheet.ipynb", 4).cells
    (text,) = [cell.source for cell in cells if cell.source.startswith(f"## {heading}")]
    rows = [line.strip("|").split("|") for line in text.splitlines() if line.startswith("|")]
    return [[cell.strip(" `") for cell in row] for row in rows[2:]]


@pytest.mark.parametrize("row", table("Families"), ids=lambda row: row[0])
def test_family(row):
    name, canonical, cumulant, variance, deviance, phi, link = row
    family = gc.families.get(name)
    if name == "negative_binomial":
        family = gc.families.negative_binomial(1.7)
    names = {r"\mu": MU, "y": Y, "k": 1.7}
    assert_allclose(evaluate(variance, names), family.variance(MU))
    assert_allclose(evaluate(deviance, names), family.unit_deviance(Y, MU))
    assert (family.dispersion, family.link) == (None if phi == "estimated" else float(phi), link)

    def theta(mu):
        return evaluate(canonical, names | {r"\mu": mu})

    def b(theta):
        return evaluate(cumulant, {r"\theta": theta, "k": 1.7})

    assert_allclose(slope(b, theta(MU)), MU, rtol=1e-6)
    assert_allclose(1 / slope(theta, MU), family.variance(MU), rtol=1e-6)


@pytest.mark.parametrize("row", table("Links"), ids=lambda row: row[0])
def test_link(row):
    link = gc.links.get(row[0])
    eta = link.eta(MU)
    assert_allclose(evaluate(row[1], {r"\mu": MU}), eta)
    assert_allclose(evaluate(row[2], {r"\eta": eta}), MU)
    assert_allclose(evaluate(row[3], {r"\mu": MU, r"\eta": eta}), link.dmu_deta(eta))


def fit(family):
    """Weights, an offset and a link that is not canonical, so that no factor is 1."""
    rng, data = np.random.default_rng(1), gc.load("warpbreaks")
    extras = {"weights": rng.integers(1, 4, len(data)), "offset": rng.uniform(size=len(data))}
    return gc.glm("breaks ~ wool + tension", data, family, "sqrt", **extras)


def symbols(m, beta):
    X, y, w, o = (each.to_numpy() for each in (m.X, m.y, m.weights, m.offset))
    eta = X @ beta + o
    mu, dmu = m.link.mu(eta), m.link.dmu_deta(eta)
    V = m.family.variance(mu)
    names = {"X": X, "y": y, "w": w, "o": o, r"\eta": eta, r"\mu": mu, r"\mu'": dmu, "V": V}
    names |= {"W": np.diag(w * dmu**2 / V), "z": eta - o + (y - mu) / dmu, r"\phi": m.dispersion}
    names |= {"d": m.family.unit_deviance(y, mu), "n": m.nobs, "p": len(beta), "D": m.deviance}
    return names | {r"\mathcal{I}": m.information(beta).to_numpy(), r"\ell": m.loglik}


def test_fitting_and_checking():
    rows = table("Fitting and checking")
    sheet = {row[i]: row[i + 1] for row in rows for i in (0, 2)}

    def agree(label, names, value):
        assert_allclose(evaluate(sheet.pop(label), names), value, rtol=1e-7, err_msg=label)

    m = fit("gamma")
    away = m.coef.to_numpy() * 1.02
    agree("Score $U$", symbols(m, away), m.score(away))
    agree(r"Expected information $\mathcal{I}$", symbols(m, away), m.information(away))
    agree(
        r"Next $\beta$ in IRLS", symbols(m, away), m.update(start=away).history.iloc[1, 3:].tolist()
    )

    at = symbols(m, m.coef.to_numpy()) | {"k": 5, "D_0": m.null_deviance}
    at |= {"r": m.residuals("pearson").to_numpy(), "h": m.leverage.to_numpy()}
    working = m.residuals("working")
    expected = {
        "Working weight": (m.residuals("pearson") / working) ** 2,
        "Working response $z$": m.linear_predictor - m.offset + working,
        r"Covariance of $\hat\beta$": m.vcov,
        "Deviance $D$": m.deviance,
        r"Pearson estimate of $\phi$": m.dispersion,
        "AIC": m.aic,
        "BIC": m.bic,
        "Working residual": working,
        "Pearson residual $r$": m.residuals("pearson"),
        "Deviance residual": m.residuals("deviance"),
        "Leverage $h$": m.leverage,
        "Standardized residual": m.residuals("pearson", standardized=True),
        "Cook's distance": m.cooks_distance,
        "Deviance pseudo $R^2$": gc.pseudo_r2(m)["deviance"],
    }
    for label, value in expected.items():
        agree(label, at, value)

    m = fit("poisson")
    logliks = {r"\ell": m.loglik, r"\ell_0": m.update(". ~ 1").loglik}
    agree("McFadden pseudo $R^2$", logliks, gc.pseudo_r2(m)["mcfadden"])
    assert not sheet, "these formulas have no test"


def test_tests():
    sheet = {row[0]: row[1] for row in table("Tests")}
    large = fit("gamma")
    small = large.update(". ~ wool")
    C, d, null = np.eye(4)[2:], np.array([0.1, -0.2]), [*small.coef, 0, 0]
    names = symbols(large, large.coef.to_numpy()) | {"C": C, "d": d, "q": 2, "D_0": small.deviance}
    names |= {r"\hat\beta": large.coef.to_numpy(), "U_0": large.score(null).to_numpy()}
    names |= {r"\mathcal{I}_0": large.information(null).to_numpy()}
    counts = gc.glm("breaks ~ wool", gc.load("warpbreaks"), "poisson")
    expected = {
        "Wald": (names, gc.wald_test(large, C, d)),
        "Likelihood ratio": (names, gc.lr_test(small, large)),
        "Score": (names, gc.score_test(small, large)),
        "F": (names, gc.f_test(small, large)),
        "Poisson overdispersion": (symbols(counts, counts.coef), gc.overdispersion_test(counts)),
    }
    assert set(expected) == set(sheet)
    for label, (known, result) in expected.items():
        assert_allclose(evaluate(sheet[label], known), result.statistic, err_msg=label)
