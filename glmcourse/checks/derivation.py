"""Questions answered with SymPy, and marked by evaluation at points of the stated domain."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import sympy as sp

from glmcourse.checks import untrusted
from glmcourse.checks.domains import Domain
from glmcourse.checks.expressions import MOST_ENTRIES, MOST_STEPS, NOT_REAL, read_expressions
from glmcourse.checks.question import Mistake, Question, Record, tally
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError

_POINTS = 12
_RTOL, _ATOL = 1e-9, 1e-11  # room for a Python float such as 1/3, but not for 0.3333


@dataclass(frozen=True)
class _Step:
    problem: str = ""
    shape: tuple[int, ...] = ()
    values: list[float | None] = field(default_factory=list)  # NaN if not real, None if undefined
    text: str = ""
    latex: str = ""
    is_open: bool = False  # holds an unevaluated sum, integral, derivative or limit


class Derivation(Question):
    """The student gives a SymPy expression or matrix equal to `answer`, or steps that end in it.

    If `answer` is a dict, each entry is a part with an equal share of the points.

    `symbols` maps each symbol to an interval `(low, high)`, or to a `range` or list of values; a
    plain list of symbols takes these from their assumptions. `where` is a condition that ties
    them, such as `y <= n`. `define` adds abbreviations that may be used, as `{mu: exp(eta)}`.

    With `constant_free_of`, a list of symbols, any term without them may be added or left out; a
    dict gives such a list for some parts only. `steps` asks for at least so many lines, each equal
    to the one before. `closed_form` refuses an unevaluated sum, integral or derivative in the
    last line, and is implied by `steps`.
    """

    kind = "derivation"

    def __init__(
        self,
        id: str,
        points: float,
        answer: Any,
        *,
        symbols: Mapping[sp.Symbol, Any] | Iterable[sp.Symbol],
        mistakes: Iterable[Mistake] = (),
        where: Any = None,
        define: Mapping[sp.Symbol, sp.Expr] | None = None,
        constant_free_of: Mapping[str, Iterable[sp.Symbol]] | Iterable[sp.Symbol] = (),
        steps: int = 1,
        closed_form: bool = False,
    ) -> None:
        super().__init__(id, points, mistakes)
        self.answer, self.steps, self.closed_form = answer, steps, closed_form or steps > 1
        self.domain = Domain(symbols, define or {}, where)
        self.parts = list(answer) if isinstance(answer, dict) else None
        self.varying = [
            list(constant_free_of.get(name, ()))
            if isinstance(constant_free_of, Mapping)
            else list(constant_free_of)
            for name in self.parts or [id]
        ]
        if strays := [s for each in self.varying for s in each if s not in self.domain.ranges]:
            raise GLMError(f"In question {id!r}, add {strays[0]} to `symbols`.")

    def _draw(self, rng: np.random.Generator) -> Record:
        points = self.domain.points(rng, _POINTS)
        answers = self.answer.values() if self.parts else [self.answer]
        forms = [
            {
                "shape": [size for size in getattr(answer, "shape", ()) if size != 1],
                "baselines": [self.domain.moved(p, free, rng) if free else None for p in points],
            }
            for answer, free in zip(answers, self.varying, strict=True)
        ]
        return {"probe": "expression", "parts": self.parts, "points": points, "forms": forms}

    def _evaluate(self, answer: Any, request: Record) -> dict[int, _Step]:
        """The last step of each part of one of our own answers."""
        parts = enumerate(_read_parts(read_expressions(answer, request), request))
        return {i: steps[-1] for i, steps in parts if steps}

    def _expected(self, request: Record) -> list[_Step]:
        expected = list(self._evaluate(self.answer, request).values())
        for step in expected:
            defined = [value for value in step.values if value is not None]
            if step.problem or not defined or not all(map(math.isfinite, defined)):
                problem = step.problem or "is not a real number throughout its domain"
                raise GLMError(f"The answer of question {self.id!r} {problem}.")
        return expected

    def _judge(self, request: Record, observation: Record, key: Record | None) -> Verdict:
        expected = self._cached(("expected", request["digest"]), lambda: self._expected(request))
        parts = _read_parts(observation, request)
        names = [f"`{name}`" for name in self.parts or [self.id]]
        marks = [self._mark(*each) for each in zip(names, parts, expected, strict=True)]
        right = [share == 1 for share, _, _ in marks]
        if all(right):
            count = len(parts[0])
            return self._scored(1, f"All {count} steps hold." if count > 1 else "")

        part, known = self._recognise(
            request,
            [step for _, _, step in marks],
            expected,
            lambda wrong: self._evaluate(wrong, request),
            _same,
        )
        _, message, step = marks[right.index(False) if part is None or right[part] else part]
        share = sum(share for share, _, _ in marks) / len(marks)
        latex = step.latex if request["visible"] else ""
        message = tally(names, right) + message
        return self._scored(share, message, detail=step.text, latex=latex, **known)

    def _mark(self, name: str, steps: list[_Step], expected: _Step) -> tuple[float, str, _Step]:
        """The share earned by one part, what to say of it, and the step to show."""
        if not steps:
            return 0, f"{name} is missing.", _Step("is missing")
        last = steps[-1]
        unfinished = self.closed_form and last.is_open
        # A right result with faulty or missing working earns half.
        share = 0.5 if _same(last, expected) and not unfinished else 0
        for number, step in enumerate(steps, 1):
            if _same(step, expected):
                continue
            subject = f"Step {number} of {name}" if len(steps) > 1 else f"Your {name}"
            if step.problem:
                fault = step.problem
            elif step.shape != expected.shape:
                fault = f"is {_size(step.shape)}, but should be {_size(expected.shape)}"
            elif number > 1:
                fault = f"does not follow from step {number - 1}"
            else:
                fault = "is not equal to what the question asks for"
            return share, f"{subject} {fault}.", step
        if unfinished:
            return 0, f"{name} is true so far. Now work out the derivative, sum or integral.", last
        if len({step.text for step in steps}) < self.steps:
            working = f"Show your working too, as a list of at least {self.steps} different steps."
            return share, f"The result is right. {working}", _Step("is too short")
        return 1, "", last


def _read_parts(observation: Record, request: Record) -> list[list[_Step]]:
    count = len(request["forms"])
    return [
        [_read_step(step) for step in untrusted.items({"steps": steps}, "steps", 0, MOST_STEPS)]
        for steps in untrusted.items(observation, "parts", count, count)
    ]


def _read_step(step: Any) -> _Step:
    if problem := untrusted.text(step, "problem", 300):
        return _Step(problem)
    shape = untrusted.shape(step)
    if not 0 < (size := math.prod(shape)) <= MOST_ENTRIES:
        raise untrusted.Malformed("shape")
    values = [
        None if value is None else math.nan if value == NOT_REAL else untrusted.number(value)
        for value in untrusted.items(step, "values", size * _POINTS, size * _POINTS)
    ]
    latex = untrusted.text(step, "latex", 2000)
    is_open = untrusted.field(step, "open", bool)
    shown = untrusted.text(step, "text", 300)
    return _Step("", shape, values, shown, "" if len(latex) > 2000 else latex, is_open)


def _same(given: _Step, expected: _Step) -> bool:
    """Equal wherever both are defined, which for each entry must be half the points or more.

    That forgives a removable gap: y * gamma(y) is y! except at zero.
    """
    if given.problem or expected.problem or given.shape != expected.shape:
        return False
    size = math.prod(expected.shape)
    for entry in range(size):
        pairs = zip(given.values[entry::size], expected.values[entry::size], strict=True)
        wanted = [(a, b) for a, b in pairs if b is not None]
        both = [(a, b) for a, b in wanted if a is not None]
        if not both or 2 * len(both) < len(wanted):
            return False
        for a, b in both:
            neither_real = math.isnan(a) and math.isnan(b)
            if not neither_real and not math.isclose(a, b, rel_tol=_RTOL, abs_tol=_ATOL):
                return False
    return True


def _size(shape: tuple[int, ...]) -> str:
    if len(shape) > 1:
        return f"a {shape[0]} by {shape[1]} matrix"
    return f"a vector of {shape[0]}" if shape else "a single expression"
