"""Errors are carried forward from one stage of a derivation to the next."""

import pytest
import sympy as sp

from glmcourse import GLMError
from glmcourse.checks import Derivation, probe, sealed
from glmcourse.checks.judge import judge
from tests.checks.masters import mark

y, x, beta, mu = sp.symbols("y x beta mu")
DOMAIN = {"symbols": {y: range(1, 9), x: (0.5, 2), beta: (-1, 1)}, "define": {mu: sp.exp(beta * x)}}
mean = sp.exp(beta * x)

LOGLIK = Derivation("loglik", 2, y * beta * x - mean, constant_free_of=[beta], **DOMAIN)
SCORE = Derivation(
    "score", 2, x * (y - mean), after=[LOGLIK], follows=lambda loglik: loglik.diff(beta), **DOMAIN
)
REST = Derivation(
    "rest",
    6,
    {"observed": x**2 * mean, "estimate": sp.log(y) / x, "se": 1 / (x * sp.sqrt(y))},
    after=[SCORE],
    follows={
        "observed": lambda score: -score.diff(beta),
        "estimate": lambda score, estimate: sp.Eq(score.subs(beta, estimate), 0),
        "se": lambda observed, estimate: 1 / sp.sqrt(observed.subs(beta, estimate)),
    },
    **DOMAIN,
)
SLIP = {"loglik": y * beta * x - 2 * mean, "score": x * (y - 2 * mean)}


@pytest.mark.parametrize("seed", [0, "secret"])
@pytest.mark.parametrize("loglik", [SLIP["loglik"], [mu, y * sp.log(mu) - 2 * mu + sp.Symbol("C")]])
def test_a_stage_that_follows_from_a_wrong_one_earns_half(loglik, seed):
    verdict = mark(SCORE, SLIP["score"], seed, earlier={"loglik": loglik})
    assert verdict.points == 1 and "The error began in `loglik`" in verdict.message


def test_the_error_is_traced_to_its_start_through_solving_and_substituting():
    rest = {"observed": 2 * x**2 * mean, "estimate": sp.log(y / 2) / x, "se": 1 / (x * sp.sqrt(y))}
    verdict = mark(REST, rest, earlier=SLIP)
    assert verdict.points == 1 + 1 + 2 and verdict.message.count("began in `loglik`") == 2
    verdict = mark(REST, rest, earlier=SLIP | {"loglik": LOGLIK.answer})
    assert verdict.points == 4 and "began in `score`" in verdict.message


def test_an_error_is_carried_between_the_parts_of_one_answer():
    rest = REST.answer | {"observed": x * mean, "se": 1 / sp.sqrt(x * y)}
    verdict = mark(REST, rest, earlier={"score": SCORE.answer})
    assert verdict.points == 0 + 2 + 1 and "began in `observed`" in verdict.message
    assert "factor of `x`" in verdict.hint


def test_a_right_stage_needs_no_earlier_one_and_a_new_error_earns_nothing():
    for earlier in ({}, SLIP, {"loglik": "text"}):
        assert mark(SCORE, SCORE.answer, earlier=earlier).points == 2
        assert mark(SCORE, x * (y - 3 * mean), earlier=earlier).points == 0
    assert mark(SCORE, SLIP["score"], earlier={"loglik": LOGLIK.answer}).points == 0


@pytest.mark.parametrize("loglik", [0, 1, beta, 3 * beta, beta**2, y, y * beta, x * y + beta])
def test_a_trivial_stage_earns_nothing_for_those_after_it(loglik):
    score = sp.diff(loglik, beta)
    assert mark(SCORE, score, earlier={"loglik": loglik}).points == 0
    rest = {"observed": -sp.diff(score, beta)}
    assert mark(REST, rest, earlier={"loglik": loglik, "score": score}).points == 0


def test_matrices_and_constants_are_carried_too():
    a, b = sp.symbols("a b")
    right, wrong = y * sp.log(a + b * x) - a * b, y * sp.log(a + b * x) + a * b
    symbols = {y: range(1, 9), x: (1, 2), a: (1, 2), b: (1, 2)}
    asked = Derivation(
        "q",
        6,
        {"l": right, "U": right.diff(sp.Matrix([a, b])), "P": right.subs(a, b)},
        symbols=symbols,
        constant_free_of={"P": [b]},
        follows={"U": lambda l: sp.Matrix([l.diff(a), l.diff(b)]), "P": lambda l: l.subs(a, b)},  # noqa: E741
    )
    answer = {"l": wrong, "U": [wrong.diff(a), wrong.diff(b)], "P": y * sp.log(b) + b**2}
    assert mark(asked, answer).points == 2


def test_a_sealed_file_carries_errors_forward_too():
    sheet = sealed.loads(sealed.dumps({"score": SCORE.sheet(SCORE.request())}), "")["score"]
    assert judge(sheet, probe.observe(sheet["request"], SLIP)).points == 1


@pytest.mark.parametrize(
    ("rule", "says"),
    [
        (lambda loglik: -loglik.diff(beta), "does not lead from"),
        (lambda logliks: logliks, "takes 'logliks'"),
        (lambda loglik: sp.sin(loglik), "applies sin"),
        (lambda loglik: loglik * sp.Symbol("z"), "needs 'z'"),
        (lambda loglik: SCORE.answer, "tie this stage"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_faulty_rule_is_the_authors_error(rule, says):
    with pytest.raises(GLMError, match=says):
        mark(Derivation("q", 1, SCORE.answer, after=[LOGLIK], follows=rule, **DOMAIN), 1)


def test_an_estimate_that_is_not_real_everywhere_is_still_carried_forward():
    score = x * (y - 3 - mean)  # its root has no real value where y < 3
    rest = REST.answer | {"estimate": sp.log(y - 3) / x}
    assert mark(REST, rest, earlier={"score": score}).points == 2 + 1 + 2
