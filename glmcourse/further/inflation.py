"""The zero-inflated model: some rows can only be zero, and we do not see which."""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from scipy import linalg, special

from glmcourse.arrays import Array
from glmcourse.errors import GLMError, refusing_by_name, warn
from glmcourse.estimates import Estimates
from glmcourse.fitted import Fitted, Part
from glmcourse.further import counts, newton
from glmcourse.further.call import Call
from glmcourse.further.counts import ZERO, Counts, Rows
from glmcourse.further.two_part import TwoPart, named


@refusing_by_name
def zero_inflated(
    formula: str,
    data: Any,
    family: str = "poisson",
    *,
    weights: Any = None,
    offset: Any = None,
    exposure: Any = None,
    subset: Any = None,
    contrasts: Mapping[str, str] | None = None,
) -> "ZeroInflated":
    """Fit P(y = 0) = pi + (1 - pi) f(0), and P(y = k) = (1 - pi) f(k) for k = 1, 2, ...

    In "y ~ x | z", f is "poisson" or "negative_binomial" with log mu = X beta, and pi, the
    chance of a structural zero, has logit pi = Z gamma. The other arguments are as in `hurdle`.

    >>> import glmcourse as gc
    >>> zero_inflated("articles ~ 1", gc.load("biochemists")).coef.round(3).to_dict()
    {'count_Intercept': 0.758, 'zero_Intercept': -1.345}
    """
    options = {"weights": weights, "offset": offset, "exposure": exposure, "subset": subset}
    return ZeroInflated(Call.of(formula, data, family=family, contrasts=contrasts, **options))


def mixture(y: Counts, eta: Array, zeta: Array, theta: float) -> Rows:
    """The log-likelihood, and its derivatives in zeta and then in the count part's predictors."""
    f, pi = y.rows(eta, theta), special.expit(zeta)
    # The chance r that a row is a structural zero, given its y. This is the E step of EM.
    log_odds = np.where(y.y == 0, zeta - f.loglik, -np.inf)
    r, other = special.expit(log_odds), special.expit(-log_odds)
    loglik = np.logaddexp(np.where(y.y == 0, zeta, -np.inf), f.loglik) - np.logaddexp(0, zeta)

    # The information that we should have if we saw which, less what is lost as we do not.
    information = -r * other * counts.outer(np.vstack([-np.ones_like(r), f.score]))
    information[0, 0] += pi * special.expit(-zeta)
    information[1:, 1:] += other * f.information
    return Rows(loglik, np.vstack([r - pi, other * f.score]), information)


def steps_beyond(Z: Array, positive: Array) -> list[Array]:
    """For both ends of each column, a zeta that turns steeply up past the last positive count."""
    return [8 * (z - z[positive].max()) for z in [*Z.T, *-Z.T] if np.ptp(z) > 1e-6]


def promise(here: newton.Height, q: int) -> float:
    """The log-likelihood that a Newton step foresees, with the first q parameters held."""
    score, information = here.score[q:], here.information[q:, q:]
    return here.loglik + abs(float(score @ np.linalg.lstsq(information, score)[0])) / 2


def other_peaks(peak: newton.Peak, lowest: float, highest: float, cases: float) -> list[str]:
    """What to say if other climbs ended at other log-likelihoods."""
    if highest > peak.loglik + 1e-6 * cases:
        return [
            f"This is only a local peak: the log-likelihood rises from {peak.loglik:.2f} to "
            f"{highest:.2f} as the zero part runs to infinity, making the zeros at one end of a "
            "term structural. The data say little about that part. Simplify it, or use gc.hurdle."
        ]
    if -np.inf < lowest < peak.loglik - 1e-6 * cases:
        return [
            "The likelihood has more than one peak: climbs from two sides ended at "
            f"log-likelihoods of {peak.loglik:.2f} and {lowest:.2f}. This is the higher, but "
            "there may be one higher still. Simplify the zero part, or use gc.hurdle."
        ]
    return []


class ZeroInflated(TwoPart):
    """The likelihood may have several peaks, so it is climbed from more than one side."""

    _function = "zero_inflated"
    _zero_part = "log odds of a structural zero"

    def __init__(self, call: Call) -> None:
        count, zero = self._read(call)
        kept, Q, basis = newton.standardize(count.X)
        zero_kept, Z, zero_basis = newton.standardize(zero.X)
        y, weights, cases = Counts(count.response.y), count.weights, count.weights.sum()
        q, p = len(zero_basis), len(zero_basis) + len(basis)

        def height(x: Array) -> newton.Height:  # x is gamma, beta and any log theta
            eta, zeta = Q @ x[q:p] + count.offset, Z @ x[:q] + zero.offset
            return mixture(y, eta, zeta, counts.theta_in(x, p)).total([Z, Q], weights)

        def start(zeta: Array | float, eta: Array) -> Array:  # by least squares
            return np.append((zeta - zero.offset) @ Z, (eta - count.offset) @ Q) / len(Q)

        # Every zero is structural; or else few are.
        positive = y.y > 0
        rate = np.mean(np.log(y.y[positive]) - count.offset[positive])
        many = start(2 - 4.0 * positive, np.log(y.y, out=rate + count.offset, where=positive))
        few = start(-3.0, np.log(y.y + 0.5))
        climb = partial(newton.climb, height, cases=cases)
        ends = [climb(many), climb(few)]
        peak = counts.highest(ends, cases)
        if self.family.name == "negative_binomial":
            climb = partial(counts.climb_with_theta, height, y=y.y, cases=cases)
            ends = [climb(many), climb(few)]
            peak = counts.highest([peak, *ends], cases)

        # Or only the zeros at one end of a column are. That can win if zeta is loosely known.
        rivals, error = [], np.linalg.norm(peak.root[:q], axis=1).max(initial=0)
        if peak.converged and error * np.sqrt(weights.mean()) > 0.15:
            eta = Q @ peak.x[q:p] + count.offset
            tries = [start(zeta, eta) for zeta in steps_beyond(Z, positive)]
            hopes = [promise(height(np.append(x, peak.x[p:])), q) for x in tries]
            least = peak.loglik - 9 if len(Z) > 300 else -np.inf  # with few rows, climbs are cheap
            rivals = [climb(tries[i]) for i in np.argsort(hopes)[-2:] if hopes[i] > least]
            peak = counts.highest([peak, *(each for each in rivals if each.converged)], cases)

        basis = linalg.block_diag(zero_basis, basis)
        names = named("zero", np.array(zero.names)[zero_kept])
        names += named("count", np.array(count.names)[kept])
        infinite = newton.runaways(peak, basis, names, cases)
        notes = []
        pi = special.expit(Z @ peak.x[:q] + zero.offset)
        self._is_plain = not peak.converged and pi.max() < 1e-6
        if self._is_plain:
            notes.append(
                "There is no zero inflation: the count part alone expects this many zeros, so the "
                "chance of a structural zero runs to 0. The zero part's values are only where the "
                f"fitting stopped. Use gc.glm with the {self.family.name} family."
            )
            infinite = list(dict.fromkeys(names[:q] + infinite))
            notes += newton.ending(True, infinite[q:], " in the count part")
        else:
            in_zero = set(infinite) <= set(names[:q])
            notes += newton.ending(peak.converged, infinite, " in the zero part" * in_zero)
        if peak.converged:
            heights = [each.loglik for each in ends + rivals]
            notes += other_peaks(peak, min(heights[:2]), max(heights), cases)

        self.loglik = peak.loglik
        basis = linalg.block_diag(basis, np.eye(len(peak.x) - p))
        basis = np.vstack([basis[q:p], basis[:q], basis[p:]])  # the count part is shown first
        parts = [Part(count, kept), Part(zero, zero_kept)]
        x, root = basis @ peak.x, basis @ peak.root
        self._keep_both(call, parts, x, root, peak.converged, notes, infinite)

    def _log_c(self, mu: Array, zeta: Array, theta: float) -> Array:
        return special.log_expit(-zeta)

    def _log_zero(self, mu: Array, zeta: Array, theta: float) -> Array:
        return np.logaddexp(zeta, ZERO.log_f(mu, theta)) + special.log_expit(-zeta)

    def _edges_beyond(self, small: Fitted) -> int | None:
        """A GLM holds pi at zero."""
        Z = self._parts[1].X
        is_plain = isinstance(small, ZeroInflated) and small._is_plain
        if is_plain and Z.shape[1] > small._parts[1].X.shape[1]:
            warn(
                "The smaller model has no inflation. On that boundary the zero part's slopes "
                "mean nothing, and the chi-squared p-value does not hold. Use compare()."
            )
        if not isinstance(small, Estimates):
            return super()._edges_beyond(small)
        edges = self._theta_beyond(small)
        if edges is None or small.link.name != "log":
            return None
        if Z.shape[1] > 1 or np.ptp(Z) > 0:
            raise GLMError(
                "Without inflation the zero part's slopes mean nothing, so the statistic has no "
                "chi-squared distribution. Test the GLM against 'y ~ x | 1', or use compare()."
            )
        return edges + 1
