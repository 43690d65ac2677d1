"""Mark the results of a student's function.

Grading repeats the self-check, and then makes sure that the answer was not tailored to it: on
hidden inputs, it must be right for every kind of case and for most cases. So an answer that passes
the self-check does not lose its marks to one unlucky draw.
"""

import json
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from glmcourse.checks import wire
from glmcourse.checks.judge import slips, untrusted
from glmcourse.checks.judge.compare import Result, Tolerance, difference, in_order, read_result
from glmcourse.checks.judge.scoring import Hint, best_hint, failed, quoted, recognise, scored, tally
from glmcourse.checks.verdict import Verdict
from glmcourse.checks.wire import Record

REPEATED, HIDDEN = 2, 10  # grading's tolerances on visible and hidden inputs, against the check's
MOST_MISSED = 1 / 3  # of the hidden cases

Part = list[Result]  # one part of an answer, in each case


def judge_results(sheet: Record, observation: Record) -> Verdict:
    if routine := untrusted.text(observation, "forbidden", 80):
        message = f"Your function calls `{routine}`, which does the work that is asked of you."
        return failed(sheet, "forbidden", f"{message} Build the result from its formula.")
    if "slow" in observation:
        message = (
            f"`{sheet['id']}` was still running after {sheet['request']['seconds']:g} seconds."
        )
        return failed(sheet, "error", message, Hint("Does every loop have a way to end?"))
    return _Marking(sheet, observation).verdict()


class _Marking:
    def __init__(self, sheet: Record, observation: Record) -> None:
        self.sheet, self.observation, request = sheet, observation, sheet["request"]
        self.cases = [case for case in request["cases"] if "kind" not in case]
        self.hidden = request["cases"][len(self.cases) :]
        self.names = [_quoted(name) for name in request["parts"] or []] or ["the result"]
        self.tolerance = Tolerance(sheet["rtol"], sheet["atol"])
        if not request["visible"]:
            self.tolerance = self.tolerance.times(REPEATED)
        count, shown = len(request["cases"]), len(self.cases)
        results = untrusted.items(observation, "results", count, count)
        self.results = results[:shown]
        self.given, self.hidden_given = map(self._by_part, (self.results, results[shown:]))
        self.expected = self._by_part(sheet["expected"][:shown])
        self.hidden_expected = self._by_part(sheet["expected"][shown:])

    def verdict(self) -> Verdict:
        name = self.sheet["id"]
        if all(result.instead == "nothing" for part in self.given for result in part):
            message = f"`{name}` returns nothing. Complete it, and end it with `return`."
            return failed(self.sheet, "unanswered", message)
        passed = [self._same(a, b) for a, b in zip(self.given, self.expected, strict=True)]
        missed = [self._missed_when_hidden(part) for part in range(len(passed))]
        right = [ok and not label for ok, label in zip(passed, missed, strict=True)]
        share = sum(right) / len(right) if self.sheet["partial"] or all(right) else 0
        if not all(passed):
            return self._explain(passed, right, share)
        if all(right):
            inputs = f"all {len(self.cases)} inputs" if not self.hidden else "the inputs tried"
            return scored(self.sheet, 1, f"`{name}` is right on {inputs}.{self._notes()}")
        part = right.index(False)
        message = (
            f"{tally(self.names, right)}For {missed[part]}, {self.names[part]} is right on the "
            "numbers of the self-check, but not on others. It must work for any such input."
        )
        return scored(self.sheet, share, message)

    def _by_part(self, results: list[Any]) -> list[Part]:
        parts: list[Part] = [[] for _ in self.names]
        for result in results:
            if not isinstance(result, dict):
                raise untrusted.Malformed("result")
            if "parts" in result and "error" not in result:
                read = map(read_result, untrusted.items(result, "parts", len(parts), len(parts)))
            else:
                instead = untrusted.text(result.get("error", result), "type", 40)
                read = (Result(instead=instead) for _ in parts)  # type: ignore[assignment]
            for part, each in zip(parts, read, strict=True):
                part.append(each)
        return parts

    def _faults(self, given: Part, expected: Part, tolerance: Tolerance | None = None) -> list[str]:
        pairs = zip(given, expected, strict=True)
        return [difference(a, b, tolerance or self.tolerance) for a, b in pairs]

    def _same(self, given: Part, expected: Part) -> bool:
        pairs = zip(given, expected, strict=True)
        return not any(difference(a, b, self.tolerance) for a, b in pairs)

    def _missed_when_hidden(self, part: int) -> str:
        """The label of a hidden case that shows the answer to be tailored; "" if it is not."""
        loose = Tolerance(self.sheet["rtol"], self.sheet["atol"]).times(HIDDEN)
        faults = self._faults(self.hidden_given[part], self.hidden_expected[part], loose)
        missed = [case for case, fault in zip(self.hidden, faults, strict=True) if fault]
        met = {case["kind"] for case, fault in zip(self.hidden, faults, strict=True) if not fault}
        too_many = len(missed) > MOST_MISSED * len(self.hidden)
        return next((case["label"] for case in missed if too_many or case["kind"] not in met), "")

    def _notes(self) -> str:
        notes, exact = "", replace(self.tolerance, rounding=False)
        pairs = zip(self.given, self.expected, strict=True)
        if any(self._same(a, b) and any(self._faults(a, b, exact)) for a, b in pairs):
            notes += " It looks rounded, which costs nothing, but round only when you print."
        if any(result.get("changed") is True for result in self.results):
            notes += " Your function also changes its inputs in place: work on a copy instead."
        return notes

    def _explain(self, passed: list[bool], right: list[bool], share: float) -> Verdict:
        def read(gives: list[Any]) -> dict[int, Part]:
            parts = enumerate(self._by_part(gives))
            return {i: part for i, part in parts if any(r.instead != "nothing" for r in part)}

        wrong = {i: self.given[i] for i, ok in enumerate(passed) if not ok}
        listed = recognise(self.sheet, wrong, self.expected, read, self._same)
        part, hint = listed or best_hint({i: self._hint(i) for i in wrong})
        smallest_first = sorted(enumerate(self.cases), key=lambda each: len(json.dumps(each[1])))
        for i, case in smallest_first:
            if "error" in self.results[i]:
                message, detail = _explain_error(self.results[i]["error"], case["label"])
                if not listed:
                    hint = Hint(
                        self._where_wrong(self._faults(self.given[part], self.expected[part]))
                    )
                return failed(self.sheet, "error", message, hint, detail=detail)

        faults = self._faults(self.given[part], self.expected[part])
        i, case = next((i, case) for i, case in smallest_first if faults[i])
        message = f"For {case['label']}, {self.names[part]} {faults[i]}."
        if self.sheet["request"]["parts"] and "parts" not in self.results[i]:
            form = f"dict with the keys {', '.join(self.names)}"
            if self.names[0].startswith("item "):
                form = f"tuple of {len(self.names)} items"
            message = f"For {case['label']}, `{self.sheet['id']}` should return a {form}."
        shown = dict(self._inputs[i])
        if (values := self.given[part][i].values) is not None:
            shown["your " + self.names[part].strip("`").removeprefix("the ")] = values
        detail = "\n".join(f"{name} = {_brief(value)}" for name, value in shown.items())
        message = tally(self.names, right) + message + self._notes()
        return scored(self.sheet, share, message, hint, detail=detail)

    @cached_property
    def _inputs(self) -> list[dict[str, Any]]:
        """Each case's inputs, by the names that they have in the student's own function."""
        names = untrusted.names(self.observation, "parameters")
        names += self.sheet["parameters"][len(names) :]
        unpacked = (wire.unpack(case["inputs"]) for case in self.cases)
        return [dict(zip(names, args, strict=False)) | kwargs for args, kwargs in unpacked]

    def _hint(self, part: int) -> Hint:
        """The slip that explains a wrong part, or else something true that narrows the search."""
        given, expected = self.given[part], self.expected[part]
        for other, theirs in enumerate(self.expected):
            if (
                other != part
                and self._same(given, theirs)
                and not self._same(given, given[:1] * len(given))
            ):
                return Hint(f"That is the right value for {self.names[other]}.", "swapped")
        values = self._numbers(expected)
        numeric = bool(values and self._numbers(given))
        if numeric:
            mine = [in_order(a, b) for a, b in zip(given, expected, strict=True)]
            if slip := slips.diagnose(mine, values, self._inputs, self.tolerance):
                return slip
        for other in range(part + 1, len(self.expected)) if numeric else ():
            ends = [
                [self._numbers(each[i]) for i in (part, other)]
                for each in (self.given, self.expected)
            ]
            if all(map(all, ends)) and (
                text := slips.wrong_width(ends[0], ends[1], self.tolerance)
            ):
                return Hint(text, "width")
        if unused := self._unused():
            return Hint(f"Your function never uses {quoted(unused)}.", "unused_input")
        faults = self._faults(given, expected)
        is_fixed = self._same(given, given[:1] * len(given)) and given[0].values is not None
        if numeric and is_fixed and not faults[0] and np.any(values[0] % 1):
            text = f"It is right for {self.cases[0]['label']}, and stays so for every other input."
            return Hint(f"{text} Compute it from the arguments.", "typed_in")
        return Hint(
            self._where_wrong(faults)
            or (slips.wrong_entries(mine, values, self.tolerance) if numeric else "")
        )

    @staticmethod
    def _numbers(part: Part) -> list[np.ndarray]:
        """The part's values in each case; none unless they are all numbers."""
        values = [each.values for each in part if each.values is not None and not each.is_text]
        return values if len(values) == len(part) else []

    def _unused(self) -> list[str]:
        names = untrusted.names(self.observation, "parameters")
        unused = set(untrusted.names(self.observation, "unused"))
        needed = zip(names, self.sheet["parameters"], strict=False)
        return [
            name for name, ours in needed if name in unused and ours not in self.sheet["unused"]
        ]

    def _where_wrong(self, faults: list[str]) -> str:
        labels = [
            (case["label"], bool(fault)) for case, fault in zip(self.cases, faults, strict=True)
        ]
        bad = list(dict.fromkeys(label for label, is_wrong in labels if is_wrong))
        good = list(dict.fromkeys(label for label, _ in labels if label not in bad))
        if not good:
            return ""
        return (
            f"It is right for {'; '.join(good[:3])}. It is wrong for {'; '.join(bad[:3])}. "
            "What is different there?"
        )


def _quoted(name: str) -> str:
    return name if name.startswith("item ") else f"`{name}`"


def _explain_error(error: Any, label: str) -> tuple[str, str]:
    kind, says = untrusted.text(error, "type", 40), untrusted.text(error, "message", 300)
    line, source = untrusted.text(error, "line", 8), untrusted.text(error, "source")
    place = f" in `{untrusted.text(error, 'function', 40)}`, at line {line} of its cell"
    message = f"For {label}, your code raised `{kind}`{place if line else ''}."
    if "dtype('int64') to dtype('int32')" in says:
        message += " In a browser, NumPy wants counts and positions as `.astype(int)`."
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
