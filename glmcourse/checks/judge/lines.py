"""Mark a derivation. The last line of each part earns its mark, and errors are carried forward."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from glmcourse.checks import wire
from glmcourse.checks.judge import untrusted
from glmcourse.checks.judge.formula_hints import hint_for, spelt_out
from glmcourse.checks.judge.formulas import (
    TOLERANCE,
    Formula,
    read_formula,
    read_values,
    same,
    wrong_entries,
)
from glmcourse.checks.judge.scoring import Hint, best_hint, quoted, recognise, scored, tally
from glmcourse.checks.verdict import Verdict
from glmcourse.checks.wire import Record

CARRIED = 0.5  # the share for a stage that follows rightly from a wrong one
HIDDEN = 100  # grading's tolerance, against the self-check's


@dataclass
class _Stage:
    """What became of one part."""

    name: str
    share: float
    remark: str
    shown: Formula  # the line that the remark is about
    is_wrong: bool = False  # its value, whatever its form
    origin: "_Origin | None" = None  # if later stages may build on it


class _Origin(NamedTuple):
    """The stage in which an error began."""

    name: str
    is_listed: bool  # among the known mistakes, and so no shortcut


def judge_lines(sheet: Record, observation: Record) -> Verdict:
    return _Marking(sheet, observation).verdict()


def rule_holds(sides: Any) -> bool:
    """Whether the two sides of a stage's rule, as the probe reports them, are equal."""
    if sides is None:
        return False
    left, right = (
        read_values(untrusted.items({"side": side}, "side", 1, 2000))[:, None]
        for side in untrusted.items({"sides": sides}, "sides", 2, 2)
    )
    is_real = len(left) == len(right) and not np.isinf(left).any()
    return is_real and not wrong_entries(left, right, TOLERANCE.times(HIDDEN)).any()


class _Marking:
    def __init__(self, sheet: Record, observation: Record) -> None:
        self.sheet, self.observation, self.request = sheet, observation, sheet["request"]
        self.tolerance = TOLERANCE if self.request["visible"] else TOLERANCE.times(HIDDEN)
        self.expected = list(self._read(sheet["expected"]).values())
        count = len(self.expected)
        self.lines = [
            [self._formula(each) for each in untrusted.items({"a": part}, "a", 0, wire.MOST_LINES)]
            for part in untrusted.items(observation, "parts", count, count)
        ]
        self.stages: dict[tuple[str, int], _Stage] = {}
        for name, earlier in sheet["earlier"].items():
            seen = untrusted.field(
                untrusted.field(observation, "earlier", dict, {}), name, dict, {}
            )
            if "parts" in seen:
                self.stages |= _Marking(earlier, seen).stages
        self.own = []
        for part, name in enumerate(self.request["parts"] or [sheet["id"]]):
            self.stages[sheet["id"], part] = stage = self._mark(part, f"`{name}`")
            self.own.append(stage)

    def _formula(self, seen: Any) -> Formula:
        return read_formula(seen, len(self.request["points"]))

    def _read(self, parts: list[Any]) -> dict[int, Formula]:
        return {i: self._formula(seen) for i, seen in enumerate(parts) if seen}

    def _same(self, given: Formula, expected: Formula) -> bool:
        return same(given, expected, self.tolerance)

    def _listed(self, given: dict[int, Formula]) -> tuple[int, Hint] | None:
        return recognise(self.sheet, given, self.expected, self._read, self._same)

    def verdict(self) -> Verdict:
        right = [stage.share == 1 for stage in self.own]
        if all(right):
            stage, hint = max(self.own, key=lambda each: bool(each.remark)), Hint()
            message = stage.remark
        else:
            part, hint = self._hint() or (right.index(False), Hint())
            stage = self.own[part]
            carried = [s.remark for s in self.own if s is not stage and s.is_wrong and s.share]
            message = tally([s.name for s in self.own], right) + " ".join([stage.remark, *carried])
        latex = stage.shown.text("latex", 2000) if self.request["visible"] else ""
        shown = {"detail": stage.shown.text(), "latex": latex if len(latex) <= 2000 else ""}
        share = sum(each.share for each in self.own) / len(self.own)
        return scored(self.sheet, share, message, hint, **shown)

    def _hint(self) -> tuple[int, Hint] | None:
        """For a part whose error is its own, if there is one."""
        wrong = [i for i, stage in enumerate(self.own) if stage.is_wrong]
        begun = [i for i in wrong if not self.own[i].share]
        last = {i: self.lines[i][-1] for i in begun}
        if listed := self._listed(last) or self._listed({i: self.own[i].shown for i in begun}):
            return listed
        if not begun:  # a listed mistake with the same values would blame the wrong stage
            return (wrong[0], Hint("Mend the earlier stage first.", "carried")) if wrong else None
        return best_hint({i: self._unlisted(i, line) for i, line in last.items()})

    def _unlisted(self, part: int, line: Formula) -> Hint:
        for other, expected in enumerate(self.expected):
            if line.uses and self._same(line, expected):
                return Hint(f"That is the right answer for {self.own[other].name}.", "swapped")
        if self._strangers(line):
            return Hint()
        return hint_for(line, self.expected[part], self.request)

    def _mark(self, part: int, name: str) -> _Stage:
        lines = self.lines[part]
        if not lines:
            return _Stage(name, 0, f"{name} is missing.", Formula("is missing"))
        last = lines[-1]
        if not self._same(last, self.expected[part]):
            return self._mark_wrong(part, name)
        if unfinished := self._unfinished(part):
            return _Stage(name, 0, f"{name} is true so far. {unfinished}", last)
        counted = self.sheet["steps"] > 1
        if (false := self._false_line(part)) is not None:
            remark = (
                f"The result is right, but step {lines[false].step} of {name} is not equal to it."
            )
            cost = "" if counted else " That costs nothing."
            return _Stage(name, 0.5 if counted else 1, remark + cost, lines[false])
        if len({line.text() for line in lines}) < self.sheet["steps"]:
            working = f"as a list of at least {self.sheet['steps']} different steps"
            return _Stage(
                name, 0.5, f"The result is right. Show your working too, {working}.", Formula()
            )
        return _Stage(name, 1, "", Formula())

    def _unfinished(self, part: int) -> str:
        last, allowed = self.lines[part][-1], self.sheet["in_terms_of"][part]
        if self.sheet["closed_form"] and last.flag("open"):
            return "Now work out the derivative, sum or integral."
        if allowed and not last.uses & self.request["points"][0].keys() <= set(allowed):
            return f"Now write it in terms of {quoted(allowed)} alone."
        return ""

    def _strangers(self, line: Formula) -> list[str]:
        return sorted(line.uses - self.request["points"][0].keys())

    def _false_line(self, part: int) -> int | None:
        """The first line that is surely not equal to the result.

        One with the student's own abbreviations may be true, and so may an equation to be solved.
        """
        follows_a_true_line = False
        for i, line in enumerate(self.lines[part]):
            is_true = self._same(line, self.expected[part])
            unsure = line.problem or line.flag("unsure") or self._strangers(line)
            claimed = {"left": False, "right": follows_a_true_line}.get(line.text("side"), True)
            if line.problem == wire.FALSE or (claimed and not is_true and not unsure):
                return i
            follows_a_true_line = is_true
        return None

    def _mark_wrong(self, part: int, name: str) -> _Stage:
        lines, expected = self.lines[part], self.expected[part]
        last = lines[-1]
        sources = self._wrong_sources(part)
        origin = self._carried(part, sources) if sources else self._begun(part, name)
        passed_on = origin if last.uses else None  # nothing is built on a constant
        if sources and origin and not self._unfinished(part):
            remark = f"Your {name} follows rightly from your earlier work, so it earns half."
            remark += f" The error began in {origin.name}."
            return _Stage(name, CARRIED, remark, last, True, passed_on)

        true = [i for i, line in enumerate(lines) if self._same(line, expected)]
        at = true[-1] + 1 if true and not lines[true[-1] + 1].problem else len(lines) - 1
        line = lines[at]
        if line.problem:
            fault = line.problem
        elif strangers := self._strangers(line):
            known = self.sheet["in_terms_of"][part] or list(self.request["points"][0])
            fault = f"uses `{strangers[0]}`, but should be written with {quoted(known)}"
        elif line.shape != expected.shape:
            fault = f"is {_size(line.shape)}, but should be {_size(expected.shape)}"
        elif true and lines[true[-1]].step < line.step:
            fault = f"does not follow from step {lines[true[-1]].step}"
        else:
            fault = "is not equal to what the question asks for"
        subject = f"Step {line.step} of {name}" if last.step > 1 else f"Your {name}"
        return _Stage(name, 0, f"{subject} {fault}.", line, True, passed_on)

    def _wrong_sources(self, part: int) -> list[_Stage]:
        """The wrong stages from which this part follows rightly."""
        rule, count = self.request["rules"][part], len(self.expected)
        if not rule or "followed" not in self.observation:
            return []
        if not rule_holds(untrusted.items(self.observation, "followed", count, count)[part]):
            return []
        used = (self.stages.get(tuple(each)) for each in rule["stages"])
        return [stage for stage in used if stage and stage.is_wrong]

    def _carried(self, part: int, sources: list[_Stage]) -> _Origin | None:
        origins = [stage.origin for stage in sources if stage.origin]
        if len(origins) < len(sources):
            return None
        is_fair = all(each.is_listed for each in origins) or self._keeps_its_symbols(part)
        return origins[0] if is_fair else None

    def _begun(self, part: int, name: str) -> _Origin | None:
        """None for a trivial answer, which would make the later stages easy."""
        last = self.lines[part][-1]
        if self._listed({part: last}):
            return _Origin(name, True)
        is_attempt = self._keeps_its_symbols(part) and not self._is_a_multiple_of_a_symbol(part)
        return _Origin(name, False) if is_attempt else None

    def _keeps_its_symbols(self, part: int) -> bool:
        """A slip leaves a formula with at least half of the symbols that it should have."""
        last, abbreviations = self.lines[part][-1], self.request["abbreviations"]
        mine, right = (spelt_out(f.uses, abbreviations) for f in (last, self.expected[part]))
        return (
            not last.problem and not self._strangers(last) and 2 * len(mine & right) >= len(right)
        )

    def _is_a_multiple_of_a_symbol(self, part: int) -> bool:
        last = self.lines[part][-1]
        if len(last.uses) != 1:
            return False
        points, baselines = self.request["points"], self.request["forms"][part]["baselines"]
        (name,) = last.uses
        x = np.array(
            [p[name] - (b[name] if b else 0) for p, b in zip(points, baselines, strict=True)]
        )
        with np.errstate(all="ignore"):
            multiples = (last.values / x[:, None])[x != 0]
        return np.allclose(multiples, multiples[:1])


def _size(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"a {shape[0]} by {shape[1]} matrix"
    return f"a vector of {shape[0]}" if shape else "a single expression"
