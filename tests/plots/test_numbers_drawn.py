import numpy as np
import pandas as pd
import pytest
from matplotlib.collections import PathCollection, PolyCollection
from matplotlib.colors import to_hex
from numpy.testing import assert_allclose
from scipy import stats

import glmcourse as gc
from glmcourse import plots
from glmcourse.plots.envelope import simulated_residuals


def dots(ax, which=0):
    scatters = [each for each in ax.collections if isinstance(each, PathCollection)]
    return np.ma.filled(scatters[which].get_offsets(), np.nan).T


def line(ax, label):
    return next(each for each in ax.lines if each.get_label().startswith(label)).get_xydata().T


def band(ax):
    polygon = next(each for each in ax.collections if isinstance(each, PolyCollection))
    x, y = polygon.get_paths()[0].vertices.T
    return pd.Series(y).groupby(x).agg(["min", "max"]).to_numpy().T


def test_the_panel_draws_the_fits_own_residuals(gala):
    trend, normal, spread, influence = plots.diagnostics(gala, count=19).axes
    r = gala.residuals(standardized=True)
    assert_allclose(dots(trend), [gala.fitted, r])
    assert_allclose(dots(normal), [stats.norm.ppf((np.arange(30) + 0.5) / 30), np.sort(r)])
    assert_allclose(dots(spread)[1], np.sqrt(r.abs()))
    assert_allclose(dots(influence), [gala.leverage, gala.residuals("pearson", True)])


def test_influence_names_the_worst_rows_and_draws_cooks_contours(gala):
    ax = plots.influence(gala, names="island")
    worst = gala.data["island"][gala.cooks_distance.nlargest(3).index]
    assert {text.get_text() for text in ax.texts} == set(worst)
    h, r = line(ax, "Cook's distance 0.5")[:, :100]
    assert_allclose(r**2 * h / (3 * (1 - h)), 0.5)


def test_residuals_against_a_factor_mark_each_mean(breaks):
    fit = breaks.update(". ~ wool")
    ax = plots.residuals(fit, "tension", "response")
    means = fit.residuals("response").groupby(fit.data["tension"], observed=True).mean()
    assert_allclose([each[0, 1] for each in ax.collections[-1].get_segments()], means)
    assert [each.get_text() for each in ax.get_xticklabels()] == ["low", "medium", "high"]


def test_the_trend_recovers_a_term_that_was_left_out():
    x = np.linspace(-1, 1, 1000)
    fit = gc.glm("y ~ x", {"x": x, "y": x**2})
    at, trend = plots.residuals(fit, "x", "response").lines[-1].get_xydata().T
    assert_allclose(trend, at**2 - 1 / 3, atol=0.001)


@pytest.mark.parametrize("family", ["poisson", "negative_binomial", "gamma", "lognormal"])
@pytest.mark.parametrize("kind", ["deviance", "pearson"])
def test_simulated_residuals_are_those_of_a_real_refit(breaks, family, kind):
    fit = breaks.update(". ~ wool + tension", family=family)
    again = fit.update(data=fit.data.assign(breaks=fit.simulate(1, seed=3)[0]))
    expected = again.residuals(kind) / np.sqrt(again.dispersion * (1 - fit.leverage))
    assert_allclose(simulated_residuals(fit, kind, 1, 3)[0], np.sort(expected), atol=1e-5)


@pytest.mark.parametrize("kind", ["deviance", "quantile"])
def test_the_envelope_holds_a_true_model_and_not_a_false_one(gala, kind):
    def inside(fit):
        ax = plots.qq(fit, kind, count=39)
        (lower, upper), r = band(ax), dots(ax)[1]
        return np.mean((lower <= r) & (r <= upper))

    true = [gala.update(data=gala.data.assign(species=y)) for y in gala.simulate(4, seed=1)]
    assert np.mean([inside(fit) for fit in true]) > 0.85
    assert inside(gala) < 0.3


def test_a_missing_envelope_is_explained(gala, separated):
    for fit, why in [(gala.update(family="quasipoisson"), "distribution"), (separated, "converge")]:
        ax = plots.qq(fit)
        assert why in ax.texts[0].get_text()
        assert_allclose(dots(ax)[1], np.sort(fit.residuals(standardized=True)))


def test_the_curve_and_band_are_the_predictions_at_the_stated_values(gala):
    ax = plots.fitted_curve(gala, "area_km2", at={"elevation_m": 500}, level=0.9)
    x, y = line(ax, "_curve")
    expected = gala.predict({"area_km2": x, "elevation_m": 500}, interval="confidence", level=0.9)
    assert_allclose([y, *band(ax)], expected[["fit", "lower", "upper"]].T)
    assert ax.get_title("right") == "90% confidence interval at elevation_m = 500"


def test_grouped_binomial_curves_are_proportions(beetles):
    ax = plots.fitted_curve(
        beetles, interval="prediction", weights=10, at={"log10_dose": [1.7, 1.77]}
    )
    assert_allclose(dots(ax)[1], beetles.data.eval("killed / exposed"))
    assert_allclose(band(ax)[:, 1], [0.2, 0.8])


def test_a_factor_on_each_axis_gives_the_cell_means(breaks):
    ax = plots.fitted_curve(breaks, "tension", by="wool")
    drawn = [each.get_ydata() for each in ax.lines if each.get_label() == "_curve"]
    means = breaks.data.groupby(["wool", "tension"], observed=True)["breaks"].mean()
    assert_allclose(np.ravel(drawn), means)


@pytest.mark.parametrize("way", ["formula", "column", "values"])
def test_an_offset_puts_data_and_curve_at_one_exposure(way):
    data = gc.load("doctors").assign(log_years=lambda d: np.log(d["person_years"]))
    term, offset, at = {
        "formula": ("+ offset(log(person_years))", None, {"person_years": 1000}),
        "column": ("", "log_years", {"log_years": np.log(1000)}),
        "values": ("", data["log_years"].to_numpy(), {"offset": np.log(1000)}),
    }[way]
    fit = gc.glm(f"deaths ~ age_midpoint {term}", data, "poisson", offset=offset)
    ax = plots.fitted_curve(fit, at=at)
    assert_allclose(dots(ax)[1], 1000 * data["deaths"] / data["person_years"])
    x, y = line(ax, "_curve")
    assert_allclose(y, 1000 * np.exp(fit.coef.iloc[0] + fit.coef.iloc[1] * x))


def test_the_rootogram_hangs_observed_from_expected():
    fit = gc.glm("deaths ~ 1", gc.load("horse_kicks"), "poisson")
    ax = plots.rootogram(fit, max_count=3)
    expected = 280 * np.append(stats.poisson.pmf([0, 1, 2], 0.7), stats.poisson.sf(2, 0.7))
    assert_allclose([bar.get_height() ** 2 for bar in ax.patches], [144, 91, 32, 13])
    assert_allclose([(bar.get_y() + bar.get_height()) ** 2 for bar in ax.patches], expected)


def test_pooled_and_binomial_rootograms_lose_no_rows(gala, beetles):
    for fit in (gala, beetles):
        ax = plots.rootogram(fit)
        assert len(ax.patches) <= 61
        assert sum(bar.get_height() ** 2 for bar in ax.patches) == pytest.approx(fit.nobs)
        assert np.sum(line(ax, "Expected")[1] ** 2) == pytest.approx(fit.nobs)


def test_mean_variance_shows_sample_variances_and_each_familys_curve(breaks):
    quasi, nb = (breaks.update(family=name) for name in ("quasipoisson", "negative_binomial"))
    ax = plots.mean_variance(breaks, quasi, nb)
    cells = breaks.data.groupby(["wool", "tension"], observed=True)["breaks"].agg(["mean", "var"])
    assert_allclose(dots(ax), cells.sort_values("mean").T)
    mu, variance = line(ax, "negative binomial")
    assert_allclose(variance, mu + mu**2 / nb.theta)
    assert_allclose(line(ax, "quasipoisson")[1], quasi.dispersion * mu)


def test_the_profile_crosses_the_cut_off_at_the_interval(beetles):
    ax = plots.profile(beetles, "log10_dose", level=0.9)
    limits, cut = beetles.confint(0.9).loc["log10_dose"], stats.chi2.ppf(0.9, 1)
    assert_allclose(ax.lines[-1].get_xydata().T, [limits, [cut, cut]])
    assert_allclose(np.interp(limits, *line(ax, "Profile")), cut, atol=0.01)
    wald = beetles.confint(0.9, "wald").loc["log10_dose"]
    assert_allclose(np.interp(wald, *line(ax, "Wald")), cut, atol=0.01)


def test_coefficients_draw_each_fits_intervals(gala):
    robust = gc.sandwich(gala)
    ax = plots.coefficients(gala, gala, ratios=True, vcov=[None, robust], labels=["a", "b"])
    assert ax.get_xscale() == "log"
    for bars, name, vcov in zip(ax.collections, "ab", [None, robust], strict=True):
        expected = gc.ratios(gala, method="wald", vcov=vcov).iloc[1:]
        assert_allclose(line(ax, name)[0], expected["ratio"])
        assert_allclose(np.array(bars.get_segments())[..., 0], expected[["lower", "upper"]])


def test_an_infinite_limit_is_an_arrow(separated):
    ax = plots.coefficients(separated)
    assert [each.get_marker() for each in ax.lines[2:]] == [">"]
    assert np.isnan(line(ax, "binomial")[0]).all()
    assert ax.collections[0].get_segments()[0][0, 0] == separated.confint().iloc[1, 0]
    wald = plots.coefficients(separated, ratios=True, method="wald")
    assert [each.get_marker() for each in wald.lines[2:]] == ["<", ">"]


def test_mosaic_areas_are_counts_and_colours_are_residuals():
    table = gc.contingency_table(gc.load("admissions"), count="count")
    tiles = plots.mosaic(table, "department * (gender + decision)").patches
    areas = [tile.get_width() * tile.get_height() for tile in tiles]
    assert_allclose(areas, np.ravel(table.observed) / table.total)
    assert all(tile.get_bbox().count_overlaps([t.get_bbox() for t in tiles]) == 1 for tile in tiles)
    # Given the department, only the women of A stand out: fewer rejected, more admitted.
    colors = [to_hex(tile.get_facecolor()) for tile in tiles]
    assert colors == ["#e6e6e6"] * 2 + ["#f0c3a0", "#a3cce3"] + ["#e6e6e6"] * 20


def test_the_path_is_the_history_over_true_contours(gala):
    fit = gala.update(". ~ log(area_km2)", start=[2, 0.5])
    ax = plots.path(fit)
    assert_allclose(ax.lines[0].get_xydata(), fit.history[fit.coef.index])
    contours = ax.collections[1]
    assert len(contours.levels) > 3
    for height, path in zip(contours.levels, contours.get_paths(), strict=True):
        drops = [fit.loglik - fit.loglik_at(beta) for beta in path.vertices[::10]]
        assert_allclose(drops, height, rtol=0.05)
