import matplotlib.pyplot as plt
import pytest

import glmcourse as gc


@pytest.fixture(autouse=True)
def figures_off_screen():
    plt.switch_backend("agg")
    with plt.rc_context():
        yield
    plt.close("all")


@pytest.fixture(scope="session")
def gala():
    return gc.glm("species ~ log(area_km2) + elevation_m", gc.load("gala"), "poisson")


@pytest.fixture(scope="session")
def beetles():
    return gc.glm("cbind(killed, exposed - killed) ~ log10_dose", gc.load("beetles"), "binomial")


@pytest.fixture(scope="session")
def breaks():
    return gc.glm("breaks ~ wool * tension", gc.load("warpbreaks"), "poisson")


@pytest.fixture(scope="session")
def separated():
    with pytest.warns(gc.GLMWarning, match="Separation"):
        return gc.glm("high_grade ~ neovascularization", gc.load("endometrial"), "binomial")
