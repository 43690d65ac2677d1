"""Questions answered with a function, which is tried on generated inputs."""

import inspect
import json
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.checks import untrusted, wire
from glmcourse.checks.calling import describe_parts
from glmcourse.checks.compare import NEARLY, Result, difference, read_result
from glmcourse.checks.question import Mistake, Parts, Question, Record, tally
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError, GLMWarning

_DRAWS = 40  # attempts at a case on which the reference works
_LIBRARIES = ["glmcourse", "statsmodels", "sklearn", "glum"]


class Case:
    """One call: a label that completes "For ...", then the arguments.

    The label is shown to students even when the inputs are hidden.
    """

    def __init__(self, label: str, /, *args: Any, **kwargs: Any) -> None:
        self.label, self.args, self.kwargs = label, args, kwargs


class Function(Question):
    """The student writes a function that agrees with `answer` on every case.

    `cases(rng)` yields the same number of `Case`s for any NumPy generator. A case on which
    `answer` fails, gives NaN or issues a `GLMWarning` is drawn again, unless `may_warn` is set.

    If `answer` returns a dict or a tuple, each entry is a part with an equal share of the points,
    unless `partial` is false. Values agree within `atol + rtol * |expected|`.

    Calls of glmcourse, statsmodels, scikit-learn and glum are refused unless `library` is true.
    `forbid` adds modules ("scipy.optimize") or routines ("glmcourse.lr_test"). All the cases
    together may take `seconds` of processor time.
    """

    kind = "implementation"

    def __init__(
        self,
        id: str,
        points: float,
        answer: Callable[..., Any],
        *,
        cases: Callable[[np.random.Generator], Iterable[Case]],
        mistakes: Iterable[Mistake] = (),
        rtol: float = 1e-6,
        atol: float = 1e-8,
        partial: bool = True,
        library: bool = False,
        forbid: Iterable[str] = (),
        may_warn: bool = False,
        seconds: float = 10,
    ) -> None:
        super().__init__(id, points, mistakes)
        self.answer, self.cases, self.rtol, self.atol = answer, cases, rtol, atol
        self.partial, self.may_warn, self.seconds = partial, may_warn, seconds
        forbid = [forbid] if isinstance(forbid, str) else forbid
        self.forbid = ["glmcourse.checks", *([] if library else _LIBRARIES), *forbid]

    def _draw(self, rng: np.random.Generator) -> Record:
        found: dict[int, Record] = {}
        for _ in range(_DRAWS):
            drawn = list(self.cases(rng))
            if not drawn or not all(isinstance(case, Case) for case in drawn):
                raise GLMError(f"The cases of question {self.id!r} must yield `Case` objects.")
            for i, case in enumerate(drawn):
                if i in found:
                    continue
                packed = {"label": case.label, "inputs": wire.pack((case.args, case.kwargs))}
                result, trouble = self._run(self.answer, packed)
                if trouble:
                    cause = f"{case.label}: {trouble}"
                else:
                    found[i], parts = packed, _part_names(result)
            if len(found) >= len(drawn):
                cases = [found[i] for i in sorted(found)]
                limits = {"forbid": self.forbid, "seconds": self.seconds}
                return {"probe": "function", "cases": cases, "parts": parts} | limits
        raise GLMError(f"The answer of question {self.id!r} fails on every draw of {cause}")

    def _run(self, function: Callable[..., Any], case: Record) -> tuple[Any, str]:
        """What one of our own functions returns or raises, and any reason to avoid the case."""

        def run() -> tuple[Any, str]:
            args, kwargs = wire.unpack(case["inputs"])
            with warnings.catch_warnings(record=True) as heard, np.errstate(all="ignore"):
                warnings.simplefilter("always")
                try:
                    result = function(*args, **kwargs)
                except Exception as error:
                    return error, repr(error)
            pieces = [wire.describe(each) for each in wire.split(result, _part_names(result)) or []]
            if kinds := [piece["type"] for piece in pieces if "type" in piece]:
                return result, f"it returns {kinds[0]}, not numbers or text"
            doubts = [str(each.message) for each in heard if issubclass(each.category, GLMWarning)]
            if any(value != value for piece in pieces for value in piece["values"]):
                doubts.append("it returns NaN")
            return result, doubts[0] if doubts and not self.may_warn else ""

        return self._cached(("run", function, json.dumps(case)), run)

    def _evaluate(self, function: Callable[..., Any], request: Record) -> dict[int, list[Result]]:
        """For each part that one of our own functions returns, its result in each case."""
        results = [self._run(function, case)[0] for case in request["cases"]]
        described = [
            {"error": {"type": type(result).__name__}}
            if isinstance(result, Exception)
            else describe_parts(result, request["parts"])
            for result in results
        ]
        parts = enumerate(_by_part(described, request))
        return {i: part for i, part in parts if any(each.instead != "nothing" for each in part)}

    def _same(self, given: list[Result], expected: list[Result]) -> bool:
        pairs = zip(given, expected, strict=True)
        return not any(difference(a, b, self.rtol, self.atol) for a, b in pairs)

    def _judge(self, request: Record, observation: Record, key: Record | None) -> Verdict:
        if routine := untrusted.text(observation, "forbidden", 80):
            message = f"Your function calls `{routine}`, which does the work that is asked of you."
            return self._verdict("forbidden", f"{message} Build the result from its formula.")
        if "slow" in observation:
            message = f"`{self.id}` was still running after {self.seconds:g} seconds."
            return self._verdict("error", message, hint="Does every loop have a way to end?")
        cases = request["cases"]
        results = untrusted.items(observation, "results", len(cases), len(cases))
        given = _by_part(results, request)
        if all(result.instead == "nothing" for part in given for result in part):
            message = f"`{self.id}` returns nothing. Complete it, and end it with `return`."
            return self._verdict("unanswered", message)

        expected = self._cached(
            ("expected", request["digest"]),
            lambda: list(self._evaluate(self.answer, request).values()),
        )
        right = [self._same(a, b) for a, b in zip(given, expected, strict=True)]
        note = ""
        if any(result.get("changed") is True for result in results):
            note = " Your function also changes its inputs in place: work on a copy instead."
        if all(right):
            return self._scored(1, f"`{self.id}` is right on all {len(cases)} inputs.{note}")

        part, known = self._recognise(
            request, given, expected, lambda wrong: self._evaluate(wrong, request), self._same
        )
        smallest_first = sorted(range(len(cases)), key=lambda i: len(json.dumps(cases[i])))
        for i in smallest_first:
            if "error" in results[i]:
                message, detail = _explain_error(results[i]["error"], cases[i]["label"])
                return self._verdict("error", message, detail=detail, **known)
        if part is None or right[part]:
            part = right.index(False)
        fixed = len(cases) > 1 and self._same(given[part], given[part][:1] * len(cases))
        if fixed and not known and given[part][0].values is not None:
            known = {"hint": "It is the same for every input. Compute it from the arguments."}
        faults = [
            difference(a, b, self.rtol, self.atol)
            for a, b in zip(given[part], expected[part], strict=True)
        ]
        i = next(i for i in smallest_first if faults[i])
        if faults[i] == NEARLY and not known:
            known = {"hint": "Do not round, or stop iterating too soon."}
        names = [_quoted(name) for name in request["parts"] or []] or ["the result"]
        message = f"{tally(names, right)}For {cases[i]['label']}, {names[part]} {faults[i]}.{note}"
        if request["parts"] and "parts" not in results[i]:
            form = "tuple of" if names[0].startswith("item ") else "dict with the keys"
            listed = f"{len(names)} items" if form == "tuple of" else ", ".join(names)
            message = f"For {cases[i]['label']}, `{self.id}` should return a {form} {listed}."
        detail = self._show(cases[i], names[part], given[part][i]) if request["visible"] else ""
        share = sum(right) / len(right) if self.partial else 0
        return self._scored(share, message, detail=detail, **known)

    def _show(self, case: Record, name: str, result: Result) -> str:
        """A failing input, where it is small enough to read, and what the student got."""
        args, kwargs = wire.unpack(case["inputs"])
        names = list(inspect.signature(self.answer).parameters)
        shown = dict(zip(names, args, strict=False)) | kwargs
        if result.values is not None:
            shown["your " + name.strip("`").removeprefix("the ")] = result.values
        return "\n".join(f"{name} = {_brief(value)}" for name, value in shown.items())


def _part_names(result: Any) -> list[str] | None:
    if isinstance(result, Mapping):
        return [str(name) for name in result]
    if isinstance(result, tuple):
        return [f"item {i + 1}" for i in range(len(result))]
    return None


def _quoted(name: str) -> str:
    return name if name.startswith("item ") else f"`{name}`"


def _by_part(results: list[Any], request: Record) -> Parts:
    count = len(request["parts"] or [None])
    by_case = []
    for result in results:
        if not isinstance(result, dict):
            raise untrusted.Malformed("result")
        if "error" in result:
            by_case.append([Result(instead=untrusted.text(result["error"], "type", 40))] * count)
        elif "parts" in result:
            by_case.append(list(map(read_result, untrusted.items(result, "parts", count, count))))
        else:
            by_case.append([Result(instead=untrusted.text(result, "type", 40))] * count)
    return [list(part) for part in zip(*by_case, strict=True)]


def _explain_error(error: Any, label: str) -> tuple[str, str]:
    kind, says = untrusted.text(error, "type", 40), untrusted.text(error, "message", 300)
    line, source = untrusted.text(error, "line", 8), untrusted.text(error, "source")
    place = f" in `{untrusted.text(error, 'function', 40)}`, at line {line} of its cell"
    message = f"For {label}, your code raised `{kind}`{place if line else ''}."
    return message, f"{source}\n{kind}: {says}".strip()


def _brief(value: Any) -> str:
    if isinstance(value, pd.DataFrame):
        return f"a data frame of {len(value):,} rows"
    if not isinstance(value, np.ndarray | pd.Series):
        return repr(value)[:200]
    array = np.asarray(value)
    if array.size > 16:
        return f"an array of shape {array.shape}"
    listed = np.array2string(array, separator=", ", formatter={"float_kind": "{:.6g}".format})
    return " ".join(listed.split())
