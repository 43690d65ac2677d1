"""The tail of a Tweedie distribution."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import stats

from glmcourse.checks import Case, Function, Mistake

# Sums whose last term is at a multiple of lambda, give or take one.
MULTIPLES = {
    f"{times} times lambda{text}": (times, more)
    for times in (2, 3, 5)
    for more, text in [(-1, " less one"), (0, ""), (1, " plus one")]
}


def thresholds(rng: np.random.Generator) -> Iterator[Case]:
    for label, multiple, mu, rate, xi in [
        ("few amounts", 1.5, 5, 1.2, 1.6),
        ("a threshold of zero", 0, 2, 0.8, 1.3),
        ("a bill far in the tail, where late terms of the sum matter", 12, 300, 1.5, 1.85),
        ("a lambda near 250, where the sum must run well past 250", 1.04, 100, 248, 1.1),
    ]:
        mu, xi = round(mu * rng.uniform(0.8, 1.2), 2), round(xi + rng.uniform(-0.03, 0.03), 3)
        phi = mu ** (2 - xi) / ((2 - xi) * rate * rng.uniform(0.97, 1))
        yield Case(label, round(multiple * mu * rng.uniform(0.97, 1.03), 2), mu, round(phi, 4), xi)


def tweedie_tail(t: float, mu: float, phi: float, xi: float, slip: str = "") -> float:
    rate, shape = mu ** (2 - xi) / (phi * (2 - xi)), (2 - xi) / (xi - 1)
    scale = mu / (rate * shape)
    rate = {"mu_as_lambda": mu, "brackets": rate * (2 - xi) ** 2}.get(slip, rate)
    last = {"short_sum": 100, "below_250": 249, "to_250": 250, "to_300": 300, "to_mean": int(rate)}
    last |= {name: int(times * rate) + more for name, (times, more) in MULTIPLES.items()}
    j = np.arange(0 if slip == "from_zero" else 1, last.get(slip, 599) + 1)
    shapes = {"one_amount": shape, "scaled_up": shape, "mean_number": rate * shape}
    scales = {"scale_as_rate": 1 / scale, "scaled_up": j * scale, "both": j * scale, "no_scale": 1}
    where = {"loc" if slip == "location" else "scale": scales.get(slip, scale)}
    amounts = stats.gamma(shapes.get(slip, j * shape), **where)
    each = {"lower": amounts.cdf, "density": amounts.pdf}.get(slip, amounts.sf)(t)
    tail, zero = np.sum(stats.poisson.pmf(j, rate) * each), np.exp(-rate)
    variance = phi * mu**xi
    return {
        "given_positive": tail / (1 - zero),
        "times_positive": tail * (1 - zero),
        "with_zero": tail + zero,
        "zero_twice": tail - zero,
        "overflow": np.nan if rate > 100 else tail,
        "nan_at_zero": tail if t else np.nan,
        "one_at_zero": tail if t else 1,
        "atom_at_zero": tail if t else zero,
        "normal": stats.norm.sf(t, mu, np.sqrt(variance)),
        "one_gamma": stats.gamma.sf(t, mu**2 / variance, scale=variance / mu),
    }.get(slip, tail)


HINTS = {
    "one_amount": "That is the tail of one amount. A total's shape grows with their number.",
    "scaled_up": "A total of j amounts is not j times one amount: their shapes add.",
    "both": "In a total of j amounts the shapes add, and the scale stays as it is.",
    "mean_number": "That fixes the number of amounts at lambda. Sum over every number.",
    "scale_as_rate": "s is a scale, and you have used it as a rate.",
    "location": "After the shape, SciPy's gamma takes a location. Pass s as `scale=`.",
    "no_scale": "Your gamma has a scale of 1. The amounts have the scale s.",
    "lower": "That adds the gamma's lower tails. You need the chance of exceeding `t`.",
    "density": "That is the density at `t`. You need the chance of exceeding it.",
    "mu_as_lambda": "The mean number of amounts is lambda, and not `mu`.",
    "brackets": "That multiplies by 2 - xi, which belongs in the divisor of lambda.",
    "given_positive": "That is the chance given that Y is positive. Do not condition.",
    "times_positive": "The Poisson weights allow for a zero already. Do not scale the sum down.",
    "with_zero": "With no amounts the total is 0, which does not exceed `t`.",
    "zero_twice": "That takes off the chance of a zero, which your sum had left out already.",
    "short_sum": "Your sum stops too soon when lambda is large.",
    "below_250": "Your sum stops just short of 250. That bounds lambda, and not the count.",
    "to_250": "Your sum stops at 250 amounts. That bounds lambda, and not the count.",
    "to_300": "Your sum stops at about 300 amounts, which is too soon for this accuracy.",
    "to_mean": "Your sum stops at lambda, which is only the mean number of amounts.",
    "from_zero": "Every result is NaN. Does your sum include j = 0? A gamma needs a shape above 0.",
    "overflow": "A large lambda gives NaN. Do powers or factorials overflow? Try `stats.poisson`.",
    "nan_at_zero": "Only `t` = 0 gives NaN. Does your sum include j = 0, which has no gamma?",
    "one_at_zero": "Y can be exactly 0, so it is not certain to exceed a `t` of 0.",
    "atom_at_zero": "At `t` = 0 you give the chance of a zero. Give that of exceeding it.",
    "normal": "That is a normal approximation. Sum over the number of amounts.",
    "one_gamma": "That is one gamma with the right mean and variance, which is not exact.",
} | {name: f"Your sum stops at about {name}, too soon when lambda is small." for name in MULTIPLES}

QUESTIONS = [
    Function(
        "tweedie_tail",
        3,
        tweedie_tail,
        cases=thresholds,
        rtol=1e-4,
        mistakes=[Mistake(name, partial(tweedie_tail, slip=name), h) for name, h in HINTS.items()],
    )
]
