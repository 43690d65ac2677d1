"""Pictures of the likelihood: one coefficient's profile, and the optimiser's path over two."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from glmcourse.arrays import Array
from glmcourse.errors import GLMError, require_choice
from glmcourse.estimates import require_fit
from glmcourse.fitting.problem import Point
from glmcourse.inference.combinations import position_of
from glmcourse.inference.intervals import critical_value
from glmcourse.inference.profile import Profile
from glmcourse.inference.profile import profile as profile_table
from glmcourse.model import Fit
from glmcourse.plots import canvas
from glmcourse.plots.canvas import BLUE, GREY, GUIDE, INK, RED, number, plain


def profile(fit: Fit, name: str, *, level: float = 0.95, ax: Axes | None = None) -> Axes:
    """The likelihood-ratio statistic for each value of a coefficient, beside Wald's parabola.

    Each interval is the range over which its curve lies under the cut-off.
    """
    require_fit(fit)
    _require_dispersion(fit)
    z, curve = critical_value(level), Profile(fit, position_of(fit, name))
    table, limits = profile_table(fit, name), np.array([curve.limit(side, z) for side in (-1, 1)])
    if z > 3:  # the usual grid ends at about this height
        ends = [curve.limit(side, z + 0.3) for side in (-1, 1)]
        ends = np.where(np.isinf(ends), table["value"].iloc[[0, -1]], ends).tolist()
        table = profile_table(fit, name, np.linspace(ends[0], ends[1], 61))
    values = table["value"].to_numpy()

    with canvas.panel(ax) as ax:
        label = f"Profile: {number(limits[0])} to {number(limits[1])}"
        ax.plot(values, table["statistic"], color=BLUE, label=label.replace("inf", "∞"))
        if not any(curve.open.values()):
            estimate, se = fit.coef[name], fit.se[name]
            label = f"Wald: {number(estimate - z * se)} to {number(estimate + z * se)}"
            ax.plot(values, ((values - estimate) / se) ** 2, "--", color=RED, label=label)
        finite = limits[np.isfinite(limits)]
        ax.axhline(z**2, **GUIDE | {"label": f"{100 * level:g}% cut-off"})
        ax.vlines(finite, 0, z**2, color=BLUE, linewidth=1, linestyle=":")
        ax.plot(finite, np.full(len(finite), z**2), "o", color=BLUE, ms=5)
        ax.set_ylim(0, max(10, z**2 + 2))
        ax.set(xlabel=f"Coefficient of {plain(name)}", ylabel="Likelihood-ratio statistic")
        ax.legend(loc="upper center")
    return ax


def path(
    *fits: Fit,
    names: Sequence[str] | None = None,
    labels: Sequence[str] | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Each fit's iterations, over contours of how far the log-likelihood is below its maximum.

    The fits are of one model, from different starts or by different methods. `names` picks two
    coefficients (by default the first two); the contours hold any others at their estimates.
    """
    legend, first = canvas.labels_for(fits, labels), fits[0]
    _require_dispersion(first)
    known = list(first.coef.dropna().index)
    names = known[:2] if names is None else [names] if isinstance(names, str) else list(names)
    for name in names:
        require_choice("coefficient", name, known)
    if len(names) != 2 or names[0] == names[1]:
        raise GLMError("A path is drawn over two coefficients. Give a model, or `names`, with two.")
    for fit in fits:
        same = (fit.family.name, fit.link.name) == (first.family.name, first.link.name)
        if not (same and fit.X.equals(first.X) and fit.y.equals(first.y)):
            raise GLMError("The paths must be of one model. Vary only `start` or `method`.")
    pair = [known.index(name) for name in names]
    columns = np.flatnonzero(first._solution.kept)[pair] - len(first.coef)
    tracks = [fit.history.iloc[:, columns].to_numpy(float) for fit in fits]

    best, visited = first._solution.beta[pair], np.vstack(tracks)
    reach = 3 * first.se[names].to_numpy() if first.converged else 0.1 * np.abs(best) + 0.1
    low, high = np.fmin(visited.min(0), best - reach), np.fmax(visited.max(0), best + reach)
    low, high = low - 0.1 * (high - low), high + 0.1 * (high - low)

    with canvas.panel(ax) as ax:
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
        _contours(ax, first, pair, low, high)
        for i, (track, name) in enumerate(zip(tracks, legend, strict=True)):
            color, steps = canvas.color_of(i), f"{len(track) - 1} steps"
            label = f"{name}: {steps}" if len(fits) > 1 or labels else steps
            ax.plot(*track.T, "o-", color=color, ms=5, lw=1.5, label=label, zorder=4)
            _number_steps(ax, track, high - low, color)
        if first.converged:
            ax.plot(*best, "*", color=INK, mec="white", ms=14, label="Maximum", zorder=5)
        ax.set_xlabel(plain(names[0]))
        ax.set_ylabel(plain(names[1]))
        ax.grid(False)
        ax.legend(frameon=True, facecolor="white", edgecolor="none", framealpha=0.85)
        what = "log-likelihood" if first.family.log_density else "quasi-likelihood"
        others = ", other coefficients fixed" if len(known) > 2 else ""
        canvas.note(ax, f"Contours: {what} less its maximum{others}")
    return ax


def _require_dispersion(fit: Fit) -> None:
    if not fit.dispersion > 0:
        raise GLMError("The fit is exact, so there is no dispersion to scale by. Drop a term.")


def _contours(ax: Axes, fit: Fit, pair: list[int], low: Array, high: Array) -> None:
    x, y, drop = _surface(fit, pair, low, high)
    seen = drop[(low[1] <= y) & (y <= high[1]) & np.isfinite(drop)]
    heights = np.array([m * 10.0**k for k in range(12) for m in (1, 3)])
    heights = heights[heights <= max(np.quantile(seen, 0.98) if seen.size else 0, 3)]
    heights = heights[:: len(heights) // 7 + 1]
    shades = [(GREY, alpha) for alpha in np.linspace(0.3, 0.03, len(heights))]
    ax.contourf(x, y, drop, [-np.inf, *heights], colors=shades)
    lines = ax.contour(x, y, drop, heights, colors=GREY, linewidths=0.6)
    # Label only the contours that are wide enough, across the ridge, to have room for it.
    widths = [np.where(drop <= h, np.abs(np.gradient(y, axis=1)), 0).sum(1).max() for h in heights]
    roomy = heights[np.array(widths) > 0.13 * (high[1] - low[1])]
    ax.clabel(lines, roomy, fmt=lambda h: f"\N{MINUS SIGN}{number(h)}", fontsize="x-small")


def _surface(fit: Fit, pair: list[int], low: Array, high: Array) -> tuple[Array, Array, Array]:
    """The fall in log-likelihood, on a grid that follows the ridge and is finest at the top."""
    solution, size = fit._solution, 81 if fit.nobs < 2000 else 41
    X, best = solution.X[:, pair], solution.beta[pair]
    information = (X.T * solution.point.working_weights()) @ X / fit.dispersion
    slope = -information[0, 1] / information[1, 1] if fit.converged else 0

    def spaced(start: float, stop: float, fine: float) -> Array:
        fine = fine if fit.converged else stop - start
        return fine * np.sinh(np.linspace(np.arcsinh(start / fine), np.arcsinh(stop / fine), size))

    dx = spaced(low[0] - best[0], high[0] - best[0], fit.se.dropna().iloc[pair[0]])
    ridge = slope * dx
    below, above = low[1] - best[1] - ridge.max(), high[1] - best[1] - ridge.min()
    dy = ridge[:, None] + spaced(below, above, information[1, 1] ** -0.5)
    deviance = np.empty((size, size))
    with np.errstate(all="ignore"):
        for i in range(size):
            point = Point(fit._problem, solution.eta + dx[i] * X[:, 0] + np.outer(dy[i], X[:, 1]))
            deviance[i] = np.where(point.in_range(), point.unit_deviances(), np.nan).sum(axis=1)
    x = np.repeat(best[0] + dx[:, None], size, axis=1)
    return x, best[1] + dy, (deviance - fit.deviance) / (2 * fit.dispersion)


def _number_steps(ax: Axes, track: Array, span: Array, color: str) -> None:
    """Number the start, and each later step that stands clear of those numbered and of the end."""
    taken = [track[-1]]
    for step, point in enumerate(track):
        if step == 0 or np.linalg.norm((taken - point) / span, axis=1).min() > 0.05:
            text = str(step) if step else "start"
            ax.annotate(text, point, (5, 5), textcoords="offset points", color=color, size="small")
            taken.append(point)
