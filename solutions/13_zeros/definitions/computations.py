"""A hurdle's log-likelihood, a turn of EM, and a print-out."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
from scipy import special, stats

from glmcourse.checks import Case, Function, Mistake

Array = np.ndarray
Rng = np.random.Generator


def slips(reference: Callable[..., Any], **hints: str) -> list[Mistake]:
    return [Mistake(name, partial(reference, slip=name), hint) for name, hint in hints.items()]


def hurdle_rows(rng: Rng) -> Iterator[Case]:
    for label, y, level, theta in [
        ("zeros, ones and larger counts", [0, 1, 4, 0, 2, 1], 2, 2.5),
        ("no zeros, and a small theta", [1, 3, 9], 1, 0.4),
        ("counts in the hundreds, whose factorials overflow", [0, 250, 0, 400], 300, 5),
    ]:
        n = len(y)
        p, mu = rng.uniform(0.55, 0.95, n).round(2), (level * rng.uniform(0.5, 1.5, n)).round(2)
        yield Case(label, rng.permutation(y), p, mu, round(theta * rng.uniform(0.7, 1.3), 2))
    p, mu = np.array([0.001, 0.001, 0.999, 0.999]), rng.uniform(0.05, 0.5, 4).round(2)
    yield Case("chances near 0 and 1", np.array([0, 2, 0, 1]), p, mu, 1.5)


def hurdle_loglik(y: Array, p: Array, mu: Array, theta: float, slip: str = "") -> float:
    theta = 1 / theta if slip == "reciprocal" else theta
    p = 1 - p if slip in ("p_as_zero", "inflated_by_p") else p
    success = (mu if slip == "reversed" else theta) / (mu + theta)
    f = stats.poisson(mu) if slip == "poisson" else stats.nbinom(theta, success)
    log_f = f.logpmf(y)
    log_f = {
        "no_factorial": log_f + special.gammaln(y + 1),
        "gamma_of_y": log_f + np.log(np.maximum(y, 1)),
        "no_gamma_theta": log_f + special.gammaln(theta),
        "kernel": theta * np.log(success) + y * np.log1p(-success),
        "pmf_not_logged": np.exp(log_f),
        "overflow": np.where(y > 170, np.nan, log_f),
        "infinite_factorial": np.where(y > 170, -np.inf, log_f),
    }.get(slip, log_f)
    zero = {
        "poisson_zero": np.exp(-mu),
        "no_power": success,
        "reciprocal_zero": (1 + mu * theta) ** (-1 / theta),
        "cut_at_one": f.cdf(1),
    }.get(slip, f.pmf(0))
    cut = {
        "not_truncated": 0,
        "multiplied": -np.log1p(-zero),
        "over_zero_chance": np.log(zero),
        "split_logarithm": -np.log(zero),
        "cut_not_logged": 1 - zero,
        "one_less_log": 1 - np.log(zero),
        "logged_twice": np.log(1 - np.log(zero)),
    }.get(slip, np.log1p(-zero))
    positive = log_f - cut + (0 if slip in ("no_hurdle", "count_only") else np.log(p))
    extra = {"cut_all": -cut, "zero_in_f": log_f, "count_all": log_f - cut, "p_all": np.log(p)}
    at_zero = 0 if slip in ("no_zeros", "count_only") else np.log1p(-p) + extra.get(slip, 0)
    if slip in ("inflated", "inflated_by_p"):
        positive, at_zero = positive + cut, np.log(1 - p + p * zero)
    rows = np.where(y > 0, positive, at_zero)
    chances = np.exp(rows).sum()
    return {"not_logged": chances, "log_of_sum": np.log(chances)}.get(slip, rows.sum())


def followed(rng: Rng) -> Iterator[Case]:
    for label, zeros, positives, longest, rate in [
        ("short times, and many zeros", 6, 3, 1.5, 0.8),
        ("long times, and a low rate", 2, 6, 12, 0.2),
        ("a high rate", 3, 4, 0.6, 4),
    ]:
        y = rng.permutation(np.append(np.zeros(zeros, int), rng.integers(1, 7, positives)))
        t = (longest * rng.uniform(0.15, 1, len(y))).round(2)
        pi, rate = round(rng.uniform(0.15, 0.7), 2), round(rate * rng.uniform(0.6, 1.4), 2)
        yield Case(label, y, t, pi, rate)


def em_turn(y: Array, t: Array, pi: float, rate: float, slip: str = "") -> dict[str, float]:
    pi = 1 - pi if slip == "pi_reversed" else pi
    time = {"no_time_in_e": 1, "mean_time": t.mean(), "over_time": 1 / t}.get(slip, t)
    zero = stats.poisson.pmf(y, rate * t) if slip == "own_count" else np.exp(-rate * time)
    r = pi / (pi + (1 if slip == "share_left_out" else 1 - pi) * zero)
    r = {
        "prior": pi + 0 * r,
        "complement": 1 - r,
        "all_structural": 1 + 0 * r,
        "integer": 0 * r,
        "poisson_on_top": r * zero,
    }.get(slip, r)
    r = r if slip in ("every_row", "own_count") else r * (y == 0)
    times = {
        "no_time_in_m": 1 - r,
        "unweighted": t,
        "one_weight": (1 - r.mean()) * t,
        "old_weight": (1 - pi) * t,
        "positives_only": (y > 0) * t,
        "structural_time": r * t,
    }
    new_rate = {
        "mean_of_rates": np.average(y / t, weights=1 - r),
        "plain_mean_of_rates": np.mean(y / t),
        "weighted_by_r": 0,
        "old_rate": rate,
    }.get(slip, (1 - r) @ y / times.get(slip, (1 - r) * t).sum())
    new_pi = {"zeros_only": r[y == 0].mean(), "old_pi": pi, "pi_by_time": r @ t / t.sum()}
    return {"pi": new_pi.get(slip, r.mean()), "rate": new_rate}


def printouts(rng: Rng) -> Iterator[Case]:
    yield Case("the printed numbers", 1.2, 0.25, -0.8, -0.9, 1.5)
    for label, low, high in [
        ("both slopes positive", [0.2, 0.1, -2, 0.4, 2], [0.9, 0.6, -1, 1.2, 4]),
        ("a negative count slope", [-0.6, -0.9, 0.2, -1.5, 0.3], [-0.1, -0.3, 1, -0.5, 0.8]),
        ("large coefficients", [4, 4, -5, 4, 0.2], [5, 5, -4, 5, 0.3]),
    ]:
        yield Case(label, *rng.uniform(low, high).round(2))


def inflated(
    b0: float, b1: float, g0: float, g1: float, theta: float, slip: str = ""
) -> dict[str, float]:
    count = {"no_b0": b1, "no_b1": b0}.get(slip, b0 + b1)
    mu = np.array([np.exp(b0), np.exp(b0) + np.exp(b1) if slip == "added" else np.exp(count)])
    logit = np.array([g0, {"no_g0": g1, "no_g1": g0}.get(slip, g0 + g1)])
    wrong = {"as_hurdle": special.expit(-logit), "odds": np.exp(logit), "log_odds": logit}
    pi = wrong.get(slip, special.expit(logit))
    theta = 1 / theta if slip == "reciprocal" else theta
    f0 = {
        "poisson_zero": np.exp(-mu),
        "no_power": theta / (mu + theta),
        "reversed": (mu / (mu + theta)) ** theta,
        "power_sign": (1 + mu / theta) ** theta,
        "mean_as_mu": (1 + (1 - pi) * mu / theta) ** -theta,
    }.get(slip, (1 + mu / theta) ** -theta)
    zero = pi + (1 if slip == "share_left_out" else 1 - pi) * f0
    means = {
        "count_ratio": mu,
        "odds_ratio": mu / np.exp(logit),
        "both_ratios": mu * np.exp(logit),
        "zero_ratio": 1 - pi,
        "any_visit": (1 - zero) * mu,
        "truncated": (1 - pi) * mu / (1 - f0),
    }.get(slip, (1 - pi) * mu)
    zeros = {"structural_only": pi, "count_only": f0, "ordinary_only": (1 - pi) * f0}
    structural = {"prior": pi, "f0_on_top": pi * f0 / zero, "over_f0": pi / f0}
    row = 0 if slip == "uninsured" else 1
    return {
        "ratio": means[1] / means[0],
        "zero": zeros.get(slip, zero)[row],
        "structural": structural.get(slip, pi / zero)[row],
    }


RECIPROCAL = "That uses 1 / `theta` as the shape. The variance is mu + mu**2 / theta."
POISSON_ZERO = "exp(-mu) is the Poisson's chance of a zero. Use the negative binomial's."
NO_POWER = "theta / (mu + theta) is only SciPy's second argument. f(0) is a power of it."
REVERSED = "That has mu / (mu + theta) where theta / (mu + theta) belongs."

QUESTIONS = [
    Function(
        "hurdle_loglik",
        3,
        hurdle_loglik,
        cases=hurdle_rows,
        mistakes=slips(
            hurdle_loglik,
            not_truncated="Past the hurdle a zero is impossible, so scale up the probabilities.",
            multiplied="That multiplies by 1 - f(0). The probabilities must go up.",
            p_as_zero="`p` is the chance of a positive count, and not of a zero.",
            no_hurdle="A positive count must first clear the hurdle. Include that chance.",
            no_zeros="The rows with a zero contribute too.",
            cut_all="Only the positive rows are divided by 1 - f(0). A zero has no count part.",
            no_factorial="Keep every constant, including the factorial of `y`.",
            poisson_zero=POISSON_ZERO,
            reciprocal=RECIPROCAL,
            reversed=REVERSED,
            no_power=NO_POWER,
            poisson="Those are Poisson probabilities. The count part is negative binomial.",
            gamma_of_y="The factorial of `y` is the gamma function of `y + 1`.",
            no_gamma_theta="Keep every constant, including the gamma function of `theta`.",
            kernel="Keep every constant: the gamma functions and the factorial are missing.",
            pmf_not_logged="That adds f(y) itself, where its logarithm belongs.",
            overflow="Large counts give NaN. Gamma functions and powers overflow: use logs.",
            infinite_factorial="A large count's factorial or power is out of range. Work in logs.",
            reciprocal_zero="Your f(0) has 1 / `theta` for its shape, unlike your f(y).",
            cut_at_one="That cuts off the ones too. SciPy's `sf(k)` is the chance of more than k.",
            over_zero_chance="That divides by f(0). Divide by the chance of a positive count.",
            split_logarithm="That multiplies by f(0). log(1 - f(0)) is not -log f(0).",
            cut_not_logged="Take the logarithm of the divisor 1 - f(0) too.",
            one_less_log="That has 1 - log f(0). Subtract f(0) from 1 first, and then take logs.",
            logged_twice="Your divisor is 1 - log f(0). It needs f(0) itself, not its logarithm.",
            count_only="That is the count part alone. Add the logistic part.",
            zero_in_f="A zero comes from the hurdle alone, so f(0) does not multiply its chance.",
            count_all="The count part is summed over the positive rows alone.",
            p_all="Only the positive rows contribute log `p`.",
            inflated="That is a zero-inflated model. In a hurdle the count part gives no zeros.",
            inflated_by_p="That is zero inflation with `p` for pi. A hurdle truncates its counts.",
            not_logged="That adds the probabilities. Add their logarithms.",
            log_of_sum="That is the logarithm of a sum. Take each row's logarithm, and then add.",
        ),
    ),
    Function(
        "em_turn",
        4,
        em_turn,
        cases=followed,
        mistakes=slips(
            em_turn,
            no_time_in_e="The chance of an ordinary zero depends on that patient's time `t`.",
            share_left_out="An ordinary zero needs a patient who is not structural. Weight it so.",
            prior="That leaves each zero's chance at `pi`. Update it by Bayes' rule.",
            complement="Your E step gives the chance that a zero is not structural.",
            all_structural="That treats every zero as structural. Each is only probably so.",
            every_row="A patient with a positive count cannot be a structural zero.",
            zeros_only="That averages over the zeros. `pi` is a share of all the patients.",
            no_time_in_m="That is a count per patient. The rate is per unit of time.",
            unweighted="The time of a structural zero is not time at risk. Weight the times.",
            one_weight="Each patient has a weight, for their own time. You have averaged them.",
            mean_of_rates="That averages the patients' own rates. Solve the score equation.",
            pi_reversed="`pi` is the chance of being structural. Your E step has it the other way.",
            mean_time="Your E step uses the average time. Each patient has their own.",
            over_time="The Poisson mean is `rate` times `t`, and your E step divides.",
            own_count="A structural zero cannot give a positive count, so Bayes' rule gives 0.",
            integer="Your E step gives 0 for everyone. Is it stored in integers, like `y`?",
            poisson_on_top="A structural zero is certainly 0. Check the top of Bayes' rule.",
            old_weight="That weights every time by 1 - the old `pi`. Use the E step's weights.",
            positives_only="That leaves out the zeros' time. Each may have been at risk.",
            structural_time="Weight each time by the chance of not being structural.",
            plain_mean_of_rates="That averages `y / t`, without weights. Solve the weighted score.",
            weighted_by_r="No visit is counted. Weight by the chance of not being structural.",
            old_rate="That is the `rate` that you were given. Return the new one.",
            old_pi="That is the `pi` that you were given. Return the new one.",
            pi_by_time="`pi` is a share of patients, so do not weight it by their times.",
        ),
    ),
    Function(
        "inflated_printout",
        3,
        inflated,
        cases=printouts,
        rtol=1e-4,
        mistakes=slips(
            inflated,
            count_ratio="That is the ratio of mu. Insurance also changes the structural zeros.",
            odds_ratio="That multiplies by a ratio of odds. The mean needs a ratio of chances.",
            as_hurdle="This zero part gives the chance of a structural zero, not its complement.",
            structural_only="The count part can give a zero too.",
            share_left_out="Only those who are not structural can give an ordinary zero.",
            prior="That is the chance before the count is seen. Use Bayes' rule.",
            no_power=NO_POWER,
            reversed=REVERSED,
            uninsured="That is for a person without insurance.",
            odds="exp of a log odds is the odds. Turn it into a chance.",
            log_odds="That uses the log odds as a chance. Undo the logit first.",
            no_b0="An insured person's log mu includes the intercept `b0`.",
            no_b1="An insured person's log mu includes the slope `b1`.",
            no_g0="An insured person's log odds include the intercept `g0`.",
            no_g1="An insured person's log odds include the slope `g1`.",
            added="Add `b0` and `b1` first, and then take exp.",
            power_sign="Your f(0) is above 1. Check the sign of its power.",
            mean_as_mu="That puts the overall mean in f(0), which needs the count part's mu.",
            both_ratios="That multiplies the two parts' ratios. Work out each group's mean.",
            zero_ratio="That compares only the chances of not being structural. mu differs too.",
            any_visit="That multiplies mu by the chance of a visit, but mu allows for zeros.",
            truncated="That truncates the count part, as a hurdle would. Here it may give zeros.",
            count_only="That is the count part's chance of a zero. Allow for the structural zeros.",
            ordinary_only="That is the chance of an ordinary zero. Add the structural ones.",
            f0_on_top="A structural zero is certainly 0. Check the top of Bayes' rule.",
            over_f0="Bayes' rule divides by the chance of any zero, and not by f(0).",
            poisson_zero=POISSON_ZERO,
            reciprocal=RECIPROCAL,
        ),
    ),
]
