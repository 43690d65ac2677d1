import collections
import copy
import json
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
import scipy.optimize
import sympy as sp

import glmcourse as gc
from glmcourse import fit_matrix as innocent_name
from glmcourse.checks import (
    Analysis,
    Case,
    Choice,
    Derivation,
    Function,
    Mistake,
    probe,
    redraw_counts,
    wire,
)
from tests.checks.masters import mark


def vectors(rng):
    yield Case("a long vector", rng.uniform(1, 2, 30))
    yield Case("a short vector", rng.uniform(1, 2, 3))


def question(answer=np.log, **options):
    return Function("q", 4, answer, **({"cases": vectors} | options))


def noisy(x):
    print("working", file=sys.stderr)
    warnings.warn("careful", stacklevel=1)
    return np.where(x > 0, np.log(x), np.log(0 * x))


@pytest.mark.parametrize(
    "answer",
    [
        noisy,
        lambda x: list(np.log(x)),
        lambda x: tuple(np.log(x)),
        lambda x: pd.Series(np.log(x), index=np.arange(len(x)) + 5),
        lambda x: pd.DataFrame({"log": np.log(x)}),
        lambda x: np.log(x)[:, None],
        lambda x: [sp.log(each) for each in x],
    ],
)
def test_harmless_differences_cost_nothing(answer, capsys):
    assert mark(question(), answer).points == 4
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("answer", "says"),
    [
        (3.0, "should be a function"),
        (lambda x: "log", "type `str`, but should be numeric"),
        (lambda x: (each for each in x), "type `generator`"),
        (lambda x: np.log(x).sum(), "short vector, the result is a single value"),
        (lambda x: np.log(-x), "NaN"),
        (lambda x: np.log(x).round(5) + 2e-5 * np.log(x), "close, but not close enough"),
        (lambda x: np.log(x[:3]), "long vector, the result is a vector of 3"),
        (lambda x: np.zeros(10**6), "very large array"),
        (lambda x: sys.exit(), "SystemExit"),
    ],
)
def test_faults_are_explained(answer, says):
    verdict = mark(question(), answer)
    assert verdict.points == 0 and says in verdict.message


def test_only_visible_inputs_are_shown_and_the_answer_never():
    asked = question()
    x = wire.unpack(asked.request()["cases"][1]["inputs"])[0][0]
    shown = mark(asked, np.sqrt).text()
    assert f"{x[0]:.6g}" in shown and f"{np.log(x[0]):.6g}" not in shown
    assert mark(asked, np.sqrt, seed="secret").detail == mark(asked, np.sqrt).detail


def test_a_typed_in_number_is_recognised():
    asked = question(lambda x: x.sum())
    first = wire.unpack(asked.request()["cases"][0]["inputs"])[0][0].sum()
    assert "never uses `counts`" in mark(asked, lambda counts: 4.5).hint
    assert "Compute it from the arguments" in mark(asked, lambda x: first + 0 * len(x)).hint
    assert mark(asked, lambda x: (x == 0).sum()).hint == ""


def designs(rng):
    for n, p in ((8, 2), (40, 3), (900, 4)):
        yield Case(f"{n} rows", rng.uniform(0.1, 0.9, (n, p)), rng.uniform(1, 2))


def spread(X, scale):
    return scale * np.sum((X - 0.5) ** 2) / (len(X) - X.shape[1])


def table(X, scale):
    return X[:2, :2] - 0.4


@pytest.mark.parametrize(
    ("right", "slip", "says"),
    [
        (spread, lambda v, X, s: -v, "wrong sign"),
        (spread, lambda v, X, s: 2 * v, "always 2 times"),
        (spread, lambda v, X, s: 100 * v, "percentage"),
        (spread, lambda v, X, s: 1 / v, "reciprocal"),
        (spread, lambda v, X, s: np.log(v), "logarithm"),
        (spread, lambda v, X, s: np.exp(v), "exp of"),
        (spread, lambda v, X, s: round(v**2, 5), "square of"),
        (spread, lambda v, X, s: v**0.5, "square root of"),
        (spread, lambda v, X, s: 1 - v, "other tail"),
        (spread, lambda v, X, s: v / s, "factor of `scale`"),
        (spread, lambda v, X, s: v * len(X), "number of rows"),
        (spread, lambda v, X, s: v * (1 - X.shape[1] / len(X)), "degrees of freedom"),
        (spread, lambda v, X, s: round(v, 2), "four decimals"),
        (spread, lambda v, X, s: v if len(X) < 99 else -v, "wrong for 900 rows"),
        (spread, lambda v, X, s: v * (1 + X[0, 0] / 1000), ""),
        (table, lambda v, X, s: v.T, "transpose"),
        (table, lambda v, X, s: v[::-1], "wrong places"),
        (table, lambda v, X, s: abs(v), "lost its sign"),
        (table, lambda v, X, s: v * np.eye(2), "diagonal is right"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_common_slips_are_diagnosed_and_nothing_is_guessed(right, slip, says):
    verdict = mark(question(right, cases=designs), lambda X, scale: slip(right(X, scale), X, scale))
    assert verdict.points == 0 and says in verdict.hint and bool(says) == bool(verdict.hint)


@pytest.mark.parametrize("scale", [np.exp, np.positive])
def test_an_interval_of_the_wrong_width_is_recognised(scale):
    def interval(z, shift=0):
        return lambda x: tuple(
            scale(x.mean() + shift * x[0] + sign * z * x.std()) for sign in (-1, 1)
        )

    assert "wrong width" in mark(question(interval(1.96)), interval(2)).hint
    assert mark(question(interval(1.96)), interval(2, shift=0.1)).hint == ""


def test_swapped_parts_are_recognised_and_inputs_have_the_students_names():
    ends = question(lambda x: {"low": x.min(), "high": x.max()})
    verdict = mark(ends, lambda counts: {"low": counts.max(), "high": counts.min()})
    assert "right value for `high`" in verdict.hint and verdict.detail.startswith("counts = ")


@pytest.mark.parametrize("seed", [0, "secret"])
def test_four_decimals_are_enough(seed):
    for decimals in (4, 5, 9):
        verdict = mark(question(rtol=1e-12, atol=0), lambda x, d=decimals: np.log(x).round(d), seed)
        assert verdict.points == 4 and "rounded" in verdict.message
    assert "rounded" not in mark(question(), np.log, seed).message
    assert mark(question(), lambda x: np.log(x).round(3), seed).points == 0
    assert mark(question(), lambda x: np.log(x).round(4) + 1e-4, seed).points == 0


def test_a_passed_self_check_earns_the_mark_unless_it_was_tailored():
    asked = question(lambda x: x.sum())

    def only_on(cases):
        firsts = [wire.unpack(case["inputs"])[0][0][0] for case in cases]
        return lambda x: x.sum() + (x[0] not in firsts)

    cases = asked.request("secret")["cases"]
    visible, long, short = cases[:2], cases[2::2], cases[3::2]
    assert visible == asked.request()["cases"] and len(long) == len(short) == 2
    assert mark(asked, only_on(visible + long + short[:1]), "secret").points == 4
    for tailored in (visible, visible + long, visible + long[:1] + short[:1]):
        assert mark(asked, only_on(tailored)).points == 4
        verdict = mark(asked, only_on(tailored), "secret")
        assert verdict.points == 0 and "not on others" in verdict.message
    assert mark(asked, only_on(visible[1:] + long + short), "secret").points == 0


def test_grading_is_looser_than_the_self_check():
    def off(x):
        return np.log(x) * (1 + 1.5e-6)

    assert (mark(question(), off).points, mark(question(), off, "secret").points) == (0, 4)


def test_stubs_are_not_answered_yet():
    def stub(x):
        raise NotImplementedError

    for answer in (stub, ..., None, lambda x: ..., lambda x: None):
        assert mark(question(), answer).status == "unanswered"


def test_an_exception_is_shown_at_the_students_own_line():
    def broken(x):
        return np.linalg.inv(x)

    verdict = mark(question(), broken)
    assert verdict.status == "error" and "`LinAlgError` in `broken`" in verdict.message
    assert verdict.detail.startswith("return np.linalg.inv(x)")


def test_changing_an_input_is_pointed_out():
    verdict = mark(question(), lambda x: np.log(x, out=x))
    assert verdict.points == 4 and "in place" in verdict.message
    assert "in place" not in mark(question(), np.log).message


def test_an_endless_loop_is_stopped():
    def endless(x):
        while True:
            pass

    assert "still running" in mark(question(seconds=0.05), endless).message


def log_mean(x):
    return np.log(x.mean())


def by_library(x):
    return innocent_name(np.ones((len(x), 1)), x, "gamma", link="log").coef


def by_statsmodels(x):
    import statsmodels.api as sm

    return np.log(sm.OLS(x, np.ones(len(x))).fit().params)


def by_scipy(x):
    return scipy.optimize.brentq(lambda b: np.exp(b) - x.mean(), -5, 5)


@pytest.mark.parametrize(
    ("answer", "options", "refused"),
    [
        (by_library, {}, "glmcourse.fit_matrix"),
        (by_library, {"library": True}, None),
        (by_library, {"library": True, "forbid": ["scipy"]}, None),
        (by_library, {"library": True, "forbid": ["glmcourse.fit_matrix"]}, "glmcourse.fit_matrix"),
        (by_statsmodels, {}, "statsmodels.OLS"),
        (by_scipy, {}, None),
        (by_scipy, {"forbid": ["scipy.optimize"]}, "scipy.brentq"),
    ],
)
def test_forbidden_routines_are_caught_under_any_name(answer, options, refused):
    if answer is by_statsmodels:
        pytest.importorskip("statsmodels.api")
    verdict = mark(question(log_mean, **options), answer)
    assert verdict.points == (0 if refused else 4)
    assert not refused or f"`{refused}`" in verdict.message


def test_parts_earn_their_share():
    slip = Mistake("slip", lambda x: {"top": x.min()}, "Look at the other end.")
    parts = question(lambda x: {"sum": x.sum(), "top": x.max()}, mistakes=[slip])
    pair = collections.namedtuple("pair", "top sum")
    assert mark(parts, lambda x: pair(x.max(), x.sum())).points == 4
    assert mark(parts, lambda x: (x.sum(), x.max())).points == 4
    assert mark(parts, lambda x: {"sum": x.sum()}).points == 2
    verdict = mark(parts, lambda x: {"sum": x.sum(), "top": x.min()})
    assert (verdict.points, verdict.status, verdict.mistake) == (2, "partial", "slip")
    assert "dict with the keys `sum`, `top`" in mark(parts, np.sum).message
    whole = question(lambda x: (x.sum(), "Yes"), partial=False)
    assert mark(whole, lambda x: [x.sum(), "yes"]).points == 4
    assert mark(whole, lambda x: (x.sum(), "no")).points == 0


def test_labelled_results_are_matched_by_label():
    ends = question(lambda x: pd.Series({"low": x.min(), "high": x.max()}))
    assert mark(ends, lambda x: {"high": x.max(), "low": x.min()}).points == 4
    assert mark(ends, lambda x: [x.min(), x.max()]).points == 4
    assert mark(ends, lambda x: pd.Series({"high": x.min(), "low": x.max()})).points == 0


def test_cases_that_defeat_the_reference_are_drawn_again():
    roots = question(np.sqrt, cases=lambda rng: [Case("a number", rng.normal())])
    for seed in range(20):
        assert wire.unpack(roots.request(seed)["cases"][0]["inputs"])[0][0] > 0
    with pytest.raises(gc.GLMError, match="every draw of a short vector: IndexError"):
        question(lambda x: x[99]).request()


@pytest.mark.parametrize("name", list(gc.datasets().get("name", gc.datasets().index)))
def test_every_data_set_crosses_unchanged(name):
    data = gc.load(name)
    pd.testing.assert_frame_equal(wire.unpack(json.loads(json.dumps(wire.pack(data)))), data)


def test_a_cross_table_crosses_unchanged():
    data = gc.load("warpbreaks")
    table = pd.crosstab([data["wool"], data["tension"]], data["breaks"] > 25)
    pd.testing.assert_frame_equal(wire.unpack(json.loads(json.dumps(wire.pack(table)))), table)


def test_resamples_keep_every_level_and_redrawn_counts_stay_in_range():
    table = pd.DataFrame({"g": pd.Categorical(list("abcd")), "s": [0, 3, 5, 9], "n": 9})
    for options in ({}, {"resample": redraw_counts("s", "n")}, {"resample": redraw_counts("n")}):
        cases = Analysis("q", 1, len, data=table, **options).request(1)["cases"]
        frames = [wire.unpack(case["inputs"])[0][0] for case in cases]
        assert frames[0].equals(table) and not any(each.equals(table) for each in frames[1:])
        assert all(set(each["g"]) == set("abcd") and each["s"].max() <= 9 for each in frames)


@pytest.mark.parametrize(
    ("answer", "points"),
    [("ac", 4), (["C", "a"], 4), ("(a) and (c)", 4), ("a", 2), ("abc", 2), ("abcd", 0), (1, 0)],
)
def test_multiple_choice(answer, points):
    assert mark(Choice("q", 4, multiple=True), answer, key={"key": "ac"}).points == points


def test_the_self_check_of_a_choice_says_only_that_it_is_well_formed():
    choice = Choice("q", 1)
    assert {mark(choice, letter).status for letter in "abcd"} == {"recorded"}
    assert mark(choice, "e").status == mark(choice, "ab").status == "wrong"


def mangled(value):
    """Copies of an observation with one piece, at any depth, replaced by junk."""
    yield from (None, True, -1, 10**400, "10**10**10" * 1000, [], [[]], {}, [10**9] * 9, np.nan)
    if isinstance(value, dict | list):
        for place in value if isinstance(value, dict) else range(min(len(value), 2)):
            for junk in mangled(value[place]):
                changed = copy.copy(value)
                changed[place] = junk
                yield changed


x = sp.Symbol("x")


@pytest.mark.parametrize(
    ("asked", "wrong"),
    [
        (question(mistakes=[Mistake("root", np.sqrt, "Hint.")]), pd.Series),
        (question(), lambda x: 1 / 0),
        (question(lambda x: {"a": x, "b": "text"}), lambda x: {"a": -x, "b": "other"}),
        (Derivation("q", 1, x**2, symbols=[x], mistakes=[Mistake("m", x, "Hint.")]), [x, x**3]),
        (Choice("q", 1), "a"),
    ],
)
def test_a_malformed_observation_earns_nothing(asked, wrong):
    request = asked.request()
    for observation in mangled(probe.observe(request, {"q": wrong})):
        verdict = asked.judge(request, observation, {"key": "b"})
        assert verdict.points == 0 and len(verdict.text()) < 2000


def test_the_probe_imports_no_question():
    code = "import sys, glmcourse.checks.probe, glmcourse.checks.expressions; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "glmcourse.checks.probe" in loaded
    assert "checks.question" not in loaded


def test_the_error_of_a_32_bit_numpy_comes_with_its_remedy():
    question = Function("total", 1, np.sum, cases=lambda rng: [Case("counts", np.arange(4))])
    narrowed = mark(question, lambda y: y.astype("int64").astype("int32", casting="safe"))
    assert ".astype(int)" in narrowed.message
    assert ".astype(int)" not in mark(question, lambda y: y + "text").message
