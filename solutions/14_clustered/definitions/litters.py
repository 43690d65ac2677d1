"""A litter's likelihood, and its own level."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import optimize, special, stats

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray


def litters(rng: np.random.Generator) -> Iterator[Case]:
    for label, dead, size, eta, sd in [
        ("an ordinary litter", rng.integers(2, 6), 9, 0.8, 1.3),
        ("no deaths, at a high risk and a small sd", 0, 2, 3.97, 0.12),
        ("a peak more than 5 sd from zero (all dead, at a low risk)", 17, 17, -3.8, 0.5),
        ("a narrow peak (a large litter, and a large sd)", rng.integers(7, 11), 17, 3.5, 2.9),
        ("a peak beyond u = 6 (all dead, and a large sd)", 17, 17, -3.9, 2.9),
        ("a long tail to the right (a litter of one, which dies)", 1, 1, -3.7, 2.9),
        ("a long tail to the left (a litter of one, which lives)", 0, 1, 3.7, 2.9),
    ]:
        eta, sd = eta + rng.uniform(-0.03, 0.03), sd * rng.uniform(0.9, 1.03)
        yield Case(label, int(dead), int(size), round(eta, 2), round(sd, 2))


def loglik(dead: int, size: int, eta: float, sd: float, slip: str = "") -> float:
    z = np.linspace(-10, 10, 801)
    weights, risk = special.softmax(-(z**2) / 2), special.expit(eta + sd * z)
    if slip == "risk_averaged":
        return stats.binom.logpmf(dead, size, weights @ risk)
    terms = special.xlogy(dead, risk) + special.xlogy(size - dead, special.expit(-eta - sd * z))
    terms += np.log(special.comb(size, dead))
    return weights @ terms if slip == "log_averaged" else special.logsumexp(terms, b=weights)


def on_nodes(z: Array, weights: Array, dead: int, size: int, eta: float, sd: float) -> float:
    return np.log(weights @ stats.binom.pmf(dead, size, special.expit(eta + sd * z)))


def fixed_nodes(count: int, *litter: Any) -> float:
    z, weights = special.roots_hermitenorm(count)
    return on_nodes(z, weights / weights.sum(), *litter)


def cut_short(variable: str, low: float, high: float, *litter: Any, points: int = 0) -> float:
    """The integral over part of the line; or a plain sum of `points`, whose ends count in full."""
    z = np.linspace(low, high, points or 2001) / (litter[3] if variable == "u" else 1)
    weights = stats.norm.pdf(z) * (z[1] - z[0])
    weights[[0, -1]] /= 1 if points else 2
    return on_nodes(z, weights, *litter)


def density_twice(dead: int, size: int, eta: float, sd: float) -> float:
    return loglik(dead, size, eta, sd / np.sqrt(2)) - np.log(4 * np.pi) / 2


def laplace(dead: int, size: int, eta: float, sd: float) -> float:
    u, risk = level(dead, size, eta, sd).values()
    top = stats.binom.logpmf(dead, size, risk) - (u / sd) ** 2 / 2
    return top - np.log(1 + sd**2 * size * risk * (1 - risk)) / 2


def level(dead: int, size: int, eta: float, sd: float) -> dict[str, float]:
    u = optimize.brentq(lambda u: dead - size * special.expit(eta + u) - u / sd**2, -50, 50)
    return at(u, eta)


def mean_level(dead: int, size: int, eta: float, sd: float) -> dict[str, float]:
    u = sd * np.linspace(-10, 10, 801)
    density = stats.binom.pmf(dead, size, special.expit(eta + u)) * stats.norm.pdf(u / sd)
    return at(np.average(u, weights=density), eta)


def at(u: float, eta: float) -> dict[str, float]:
    return {"u": u, "risk": special.expit(eta + u)}


def bounded(end: float, dead: int, size: int, eta: float, sd: float) -> dict[str, float]:
    return at(np.clip(level(dead, size, eta, sd)["u"], -end, end), eta)


def newton(steps: int, dead: int, size: int, eta: float, sd: float) -> dict[str, float]:
    u = 0.0
    for _ in range(steps):
        p = special.expit(eta + u)
        u += (dead - size * p - u / sd**2) / (size * p * (1 - p) + sd**-2)
    return at(u, eta)


def narrow_bracket(*litter: Any) -> dict[str, float]:
    if abs((found := level(*litter))["u"]) > 5:
        raise ValueError("no root between the ends")
    return found


VARIANCE = "That takes `sd` for the variance. It is the standard deviation."
SQUARED = "That gives u the standard deviation `sd**2`. Is `sd` squared, or applied twice?"

QUESTIONS = [
    Function(
        "litter_loglik",
        3,
        loglik,
        cases=litters,
        atol=1e-3,
        mistakes=[
            Mistake(
                "no_coefficient",
                lambda *a: loglik(*a) - np.log(special.comb(a[1], a[0])),
                "Include the binomial coefficient.",
            ),
            Mistake(
                "risk_averaged",
                partial(loglik, slip="risk_averaged"),
                "That gives each fetus its own u. Put the whole binomial inside the integral.",
            ),
            Mistake(
                "log_averaged",
                partial(loglik, slip="log_averaged"),
                "That averages the logarithm. Average the probability, and take the log last.",
            ),
            Mistake("variance", lambda *a: loglik(*a[:3], np.sqrt(a[3])), VARIANCE),
            Mistake(
                "weights_not_scaled",
                lambda *a: loglik(*a) + np.log(2 * np.pi) / 2,
                "The normal density's constant is missing. Your weights should add up to 1.",
            ),
            Mistake(
                "other_nodes",
                lambda *a: loglik(*a[:3], a[3] / np.sqrt(2)),
                "Those nodes are for exp(-t**2). Multiply them by the square root of 2.",
            ),
            Mistake("variance_as_scale", lambda *a: loglik(*a[:3], a[3] ** 2), SQUARED),
            *(
                Mistake(
                    f"nodes_{count}",
                    partial(fixed_nodes, count),
                    f"{count} fixed nodes miss a narrow or far peak. Adapt them, or use a grid.",
                )
                for count in (3, 5, 7, 10, 15, 20, 25, 30, 40, 50, 60, 80, 100)
            ),
            *(
                Mistake(
                    f"{name}_to_{end}",
                    partial(cut_short, name, -end, end),
                    f"That integrates only as far as {end}{unit}. Some integrands reach further.",
                )
                for name, unit, ends in [
                    ("u", "", (3, 4, 5, 6, 8, 10)),
                    ("z", " times `sd`", (3, 4, 5, 6)),
                ]
                for end in ends
            ),
            *(
                Mistake(
                    f"{name}_to_{end}_by_{points}",
                    partial(cut_short, name, -end, end, points=points),
                    f"A grid of some {points - 1} steps is fine, but it stops too soon, at {edge}.",
                )
                for name, end, edge in [("u", 5, "5"), ("z", 4, "4 `sd`"), ("z", 5, "5 `sd`")]
                for points in (1001, 2001, 4001)
            ),
            Mistake(
                "half_line",
                partial(cut_short, "z", 0, 10),
                "That integrates over positive u only. It can be negative too.",
            ),
            Mistake(
                "no_integral",
                lambda *a: stats.binom.logpmf(a[0], a[1], special.expit(a[2])),
                "That sets u to 0. Average the probability over u.",
            ),
            Mistake(
                "peak_alone",
                lambda *a: stats.binom.logpmf(a[0], a[1], level(*a)["risk"]),
                "That is at the likeliest u. Average over all u.",
            ),
            Mistake(
                "standard_normal",
                lambda *a: loglik(*a[:3], 1),
                "That gives u a standard deviation of 1. Use `sd`.",
            ),
            Mistake(
                "sd_too_many",
                lambda *a: loglik(*a) + np.log(a[3]),
                "The integral is `sd` times too large. Is it over u, or over z?",
            ),
            Mistake(
                "sd_too_few",
                lambda *a: loglik(*a) - np.log(a[3]),
                "The integral is divided by `sd` once too often. Check the density and spacing.",
            ),
            Mistake(
                "density_twice",
                density_twice,
                "The weights already hold the normal density. Do not multiply by it again.",
            ),
            Mistake(
                "other_weights",
                lambda *a: loglik(*a) + np.log(np.pi) / 2,
                "Those weights add up to the square root of pi. Divide by that.",
            ),
            Mistake(
                "other_rule",
                lambda *a: loglik(*a[:3], a[3] / np.sqrt(2)) + np.log(np.pi) / 2,
                "That rule is for exp(-t**2). Rescale its nodes and its weights.",
            ),
            Mistake(
                "survivors",
                lambda *a: loglik(*a[:2], -a[2], a[3]),
                "That gives survival the log odds `eta + u`. They are for death.",
            ),
            Mistake("laplace", laplace, "That is the Laplace approximation. Use more nodes."),
        ],
    ),
    Function(
        "litter_level",
        2,
        level,
        cases=litters,
        atol=1e-4,
        mistakes=[
            Mistake("variance", lambda *a: level(*a[:3], np.sqrt(a[3])), VARIANCE),
            Mistake(
                "standardized",
                lambda *a: {"u": level(*a)["u"] / a[3]},
                "That is z, the level in standard deviations. Return u.",
            ),
            Mistake("mean", mean_level, "That uses the mean of u given the data. Find the peak."),
            Mistake(
                "whole_predictor",
                lambda *a: {"u": level(*a)["u"] + a[2]},
                "That is `eta + u`. Return u alone.",
            ),
            *(
                Mistake(
                    f"bounded_{end}",
                    partial(bounded, end),
                    f"Your search gets no further than {end} from zero. Widen it, or add steps.",
                )
                for end in (3, 4, 5, 6)
            ),
            Mistake(
                "narrow_bracket",
                narrow_bracket,
                "It fails where the peak is far from zero. Is your search wide enough?",
            ),
            Mistake(
                "overshoot",
                partial(newton, 100),
                "Newton's method is jumping to and fro across the peak. Limit each step, say to 1.",
            ),
            Mistake(
                "overshoot_odd",
                partial(newton, 101),
                "Newton's steps overshoot, and never settle. Limit each, say to 1.",
            ),
            Mistake(
                "one_step",
                partial(newton, 1),
                "That is one Newton step from zero. Go on until the steps are tiny.",
            ),
            *(
                Mistake(
                    f"grid_{digits}",
                    lambda *a, digits=digits: at(round(level(*a)["u"], digits), a[2]),
                    f"That has u to {digits} decimals only. Refine it with a root finder.",
                )
                for digits in (2, 3)
            ),
            Mistake("variance_as_scale", lambda *a: level(*a[:3], a[3] ** 2), SQUARED),
            Mistake(
                "standard_normal",
                lambda *a: level(*a[:3], 1),
                "That gives u a standard deviation of 1. Use `sd`.",
            ),
            Mistake(
                "not_halved",
                lambda *a: level(*a[:3], a[3] / np.sqrt(2)),
                "The pull to zero is twice too strong. The log density is -u**2 / (2 sd**2).",
            ),
            Mistake(
                "halved_twice",
                lambda *a: level(*a[:3], a[3] * np.sqrt(2)),
                "The pull to zero is only half of what it should be. Check the factor of 2.",
            ),
            Mistake(
                "multiplied",
                lambda *a: level(*a[:3], 1 / a[3]),
                "The pull to zero divides by the variance: a large `sd` pulls less.",
            ),
            Mistake(
                "z_throughout",
                lambda *a: at(level(*a)["u"] / a[3], a[2]),
                "That takes z for u, in the risk too. Multiply it by `sd`.",
            ),
            Mistake(
                "search_without_eta",
                lambda *a: at(level(*a[:2], 0, a[3])["u"], a[2]),
                "The binomial in your search needs the log odds `eta + u`.",
            ),
            Mistake(
                "survivors",
                lambda *a: level(a[1] - a[0], *a[1:]),
                "That swaps the dead and the living.",
            ),
            Mistake(
                "typical_risk",
                lambda *a: {"risk": special.expit(a[2])},
                "That is the risk at u = 0. Use the litter's own u.",
            ),
            Mistake(
                "raw_risk",
                lambda *a: {"risk": a[0] / a[1]},
                "That is the share that died. Find the risk from `eta + u`.",
            ),
            Mistake(
                "sd_twice",
                lambda *a: {"risk": special.expit(a[2] + a[3] * level(*a)["u"])},
                "u is already on the scale of the log odds. Do not multiply it by `sd`.",
            ),
            Mistake(
                "no_eta",
                lambda *a: {"risk": special.expit(level(*a)["u"])},
                "The litter's log odds have `eta` in them too.",
            ),
        ],
    ),
]
