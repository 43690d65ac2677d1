"""By seeded simulation: intervals cover the truth, and a boundary test keeps its size."""

import numpy as np
import pytest
from scipy import stats

import glmcourse as gc
from tests.further.examples import fit_model, simulated

pytestmark = [pytest.mark.slow, pytest.mark.filterwarnings("ignore::glmcourse.GLMWarning")]
RUNS = 300
# The counts are zero-inflated, which for a hurdle's count part is the same; g moves nothing.
TRUTH = {
    "hurdle": {"count_x": 0.5, "count_Intercept": 1},
    "hurdle nb": {"count_x": 0.5, "count_Intercept": 1},
    "inflated": {"count_x": 0.5, "zero_z": 1},
    "inflated nb": {"count_x": 0.5, "zero_z": 1},
    "glmm poisson": {"x": 0.5, "Intercept": 0},
    "glmm binomial": {"x": 0.5, "Intercept": 0},
    "multinomial": {"medium:g[b]": 0, "high:g[b]": 0},
    "ordinal": {"x": 0.5, "medium|high": 0.7},
}


def is_near(count, rate):
    low, high = stats.binom.interval(0.999, RUNS, rate)
    return low <= count <= high


@pytest.mark.parametrize("name", TRUTH)
def test_intervals_cover(name):
    covered = 0
    for seed in range(RUNS):
        fit = fit_model(name, simulated(480, seed, theta=2.0 if "nb" in name else 1e9))
        (lower, upper), truth = fit.confint().loc[list(TRUTH[name])].T.to_numpy(), TRUTH[name]
        covered += (lower < list(truth.values())) & (list(truth.values()) < upper)
    print(name, covered / RUNS)
    assert all(is_near(count, 0.95) for count in covered)


@pytest.mark.parametrize(
    ("function", "formula"), [(gc.glmm, "y ~ x + (1 | id)"), (gc.zero_inflated, "y ~ x | 1")]
)
def test_boundary_tests_keep_their_size(function, formula):
    rng, rejected = np.random.default_rng(5), 0
    for _ in range(RUNS):
        x = rng.normal(size=600)
        data = {"x": x, "id": np.arange(600) // 4, "y": rng.poisson(np.exp(0.5 + 0.3 * x))}
        test = gc.lr_test(gc.glm("y ~ x", data, "poisson"), function(formula, data, "poisson"))
        rejected += test.p_value < 0.2  # a level at which half of it would be seen
    print(formula, rejected / RUNS)
    assert is_near(rejected, 0.2)
