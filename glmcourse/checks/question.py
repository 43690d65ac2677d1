"""What every kind of question shares: requests, partial credit and recognised mistakes."""

import hashlib
import json
import keyword
import threading
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from glmcourse.checks import untrusted
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError

VISIBLE = 0  # the seed of the self-check

Record = dict[str, Any]  # JSON-able
Parts = list[Any]  # an answer's values, one entry for each of its parts

# References run one at a time: warning filters and SymPy's precision are global.
_LOCK = threading.RLock()


@dataclass(frozen=True)
class Mistake:
    """A likely wrong answer, in the same form as the right one, and the hint that it earns.

    `name` identifies it in the class report. Where the answer is a dict of parts, give only the
    parts that go wrong.
    """

    name: str
    answer: Any
    hint: str


class Question(ABC):
    """A question whose `id` is both its nbgrader id and the variable that holds the answer."""

    kind: str

    def __init__(self, id: str, points: float, mistakes: Iterable[Mistake] = ()) -> None:
        if not isinstance(id, str) or not id.isidentifier() or keyword.iskeyword(id):
            raise GLMError(f"The question id {id!r} must be a name that a variable can have.")
        if not isinstance(points, int | float) or not points > 0:
            raise GLMError(f"Question {id!r} must be worth a positive number of points.")
        self.id, self.points, self.mistakes = id, points, list(mistakes)
        if len({mistake.name for mistake in self.mistakes}) < len(self.mistakes):
            raise GLMError(f"Two mistakes of question {id!r} have the same name. Rename one.")
        self._cache: dict[tuple[Any, ...], Any] = {}

    def request(self, seed: int | str = VISIBLE) -> Record:
        """The inputs to try the answer on. The same seed gives the same inputs."""

        def draw() -> Record:
            rng = np.random.default_rng(int(_digest([self.id, seed]), 16))
            request = {"name": self.id, "visible": seed == VISIBLE} | self._draw(rng)
            return request | {"digest": _digest(request)}

        return self._cached(("request", seed), draw)

    def judge(self, request: Record, observation: Any, key: Record | None = None) -> Verdict:
        """Mark what the probe saw. Whatever is malformed earns nothing."""
        try:
            if untrusted.field(observation, "unanswered", bool, False):
                return self._verdict("unanswered", f"Write `{self.id}` and run its cell first.")
            if problem := untrusted.text(observation, "problem", 400):
                return self._verdict("wrong", problem)
            return self._judge(request, observation, key)
        except untrusted.Malformed:
            return self._verdict("error", "Your answer could not be read.")

    @abstractmethod
    def _draw(self, rng: np.random.Generator) -> Record: ...

    @abstractmethod
    def _judge(self, request: Record, observation: Record, key: Record | None) -> Verdict: ...

    def _cached(self, key: tuple[Any, ...], compute: Callable[[], Any]) -> Any:
        with _LOCK:
            if key not in self._cache:
                self._cache[key] = compute()
            return self._cache[key]

    def _verdict(self, status: str, message: str, share: float = 0, **more: Any) -> Verdict:
        points = self.points if share == 1 else round(share * self.points, 2)
        return Verdict(self.id, points, self.points, status, message, **more)

    def _scored(self, share: float, message: str, **more: Any) -> Verdict:
        status = "correct" if share == 1 else "partial" if share > 0 else "wrong"
        return self._verdict(status, message, share, **more)

    def _recognise(
        self,
        request: Record,
        given: Parts,
        expected: Parts,
        evaluate: Callable[[Any], Mapping[int, Any]],
        same: Callable[[Any, Any], bool],
    ) -> tuple[int | None, Record]:
        """The listed mistake that best explains the given parts: its first part, hint and name.

        `evaluate` gives the values of a wrong answer, by the position of each part that it has.
        """

        def altered_parts() -> list[dict[int, Any]]:
            wrong = [evaluate(mistake.answer) for mistake in self.mistakes]
            return [{i: v for i, v in each.items() if not same(v, expected[i])} for each in wrong]

        best, part, found = (False, 0), None, {}
        alterations = self._cached(("mistakes", request["digest"]), altered_parts)
        for mistake, altered in zip(self.mistakes, alterations, strict=True):
            matches = [i for i, value in altered.items() if same(given[i], value)]
            if matches and (fit := (len(matches) == len(altered), len(matches))) > best:
                best, part, found = fit, matches[0], {"hint": mistake.hint, "mistake": mistake.name}
        return part, found


def tally(names: Sequence[str], right: Sequence[bool]) -> str:
    """Say which parts are right, for an answer that has several.

    >>> tally(["`a`", "`b`", "`c`"], [True, False, False])
    'Right: `a`. Not yet: `b`, `c`. '
    """
    if not any(right):
        return ""
    good = ", ".join(name for name, ok in zip(names, right, strict=True) if ok)
    bad = ", ".join(name for name, ok in zip(names, right, strict=True) if not ok)
    return f"Right: {good}. " + (f"Not yet: {bad}. " if right.count(False) > 1 else "")


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value, default=str).encode()).hexdigest()
