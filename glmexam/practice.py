"""Problems in a notebook: shown, checked, and then worked."""

import base64
import secrets
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any

import pandas as pd
from IPython.core.getipython import get_ipython
from IPython.display import display

from glmcourse.checks.feedback import as_html
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError, listing
from glmexam.catalog import Kind, compose, select, time_for
from glmexam.drawing import generator, pick
from glmexam.layout import in_marks, table
from glmexam.parts import Outcome, Part, Unreadable

Seed = int | str | None


@dataclass(frozen=True)
class PartVerdict(Verdict):
    is_unreadable: bool = False

    @property
    def heading(self) -> str:
        words = "Could not be read" if self.is_unreadable else super().heading
        return f"({self.question}) {words.replace('point', 'mark')}"

    def text(self) -> str:
        return super().text().removeprefix(f"{self.question}: ")


class Problem:
    """One problem. It shows itself as the last line of a cell."""

    def __init__(self, kind: Kind, seed: int | str) -> None:
        self._kind, self._seed, self._question = kind, seed, kind.draw(seed)
        self._earned: dict[str, float] = {}

    def check(self, /, *in_order: Any, **answers: Any) -> None:
        """Mark answers, given as `a=1.23, b=...`, and fold the working of each attempt beneath."""
        labels = list(self._question.labelled)
        named = {key.lower(): answer for key, answer in answers.items()}
        answers = dict(zip(labels, in_order, strict=False)) | named
        if len(in_order) > len(labels):
            _show(f"There are only {len(labels)} parts. Name each answer, as in `a=1.23`.")
            return
        strays = [key for key in answers if key not in labels and not _is_blank(answers[key])]
        if strays:
            _show(f"There is no part {listing(strays)}. The parts are a to {labels[-1]}.")
        verdicts = self._mark(answers)
        if all(_is_blank(answers.get(label)) for label in labels):
            _show(
                f"Not answered yet. Put your answers to parts a to {labels[-1]} in place of `...`."
            )
            return
        for verdict in verdicts:
            _show(verdict.text(), as_html(verdict))
        _show(f"**{sum(self._earned.values()):g} of {self._kind.marks} marks.**")
        if tried := [each.question for each in verdicts if each.status != "unanswered"]:
            summary = "<summary>Worked solution of the parts that you tried</summary>"
            _show(f"<details>{summary}\n\n{self._worked(tried)}\n\n</details>")

    def solution(self) -> None:
        """Show the whole worked solution."""
        _show(self._worked(self._question.labelled))

    def _mark(self, answers: Mapping[str, Any]) -> list[PartVerdict]:
        parts = self._question.labelled.items()
        verdicts = [_verdict(label, part, answers.get(label)) for label, part in parts]
        self._earned = {each.question: each.points for each in verdicts}
        return verdicts

    def _worked(self, labels: Iterable[str]) -> str:
        shown: set[str] = set()
        blocks = []
        for label in labels:
            part = self._question.labelled[label]
            notes = "\n".join(f"- {note}" for note in part.notes() if not note.startswith("Slip"))
            blocks.append(f"**({label})** {part.solution(shown)}\n\n{notes}")
        return "\n\n".join(blocks)

    def _opening(self) -> str:
        kind = self._kind
        facts = f"`{kind.name}`, seed {self._seed}. Lesson {kind.lesson}, {kind.marks} marks."
        return f"**{kind.title}**\n\n{facts} Any data are invented.\n\n{self._question.text}"

    def _parts(self) -> str:
        return "\n\n".join(
            f"**({label})** {part.prompt} *[{in_marks(part.marks)}]* {part.how_to_type()}".strip()
            for label, part in self._question.labelled.items()
        )

    def __repr__(self) -> str:
        picture = self._question.picture
        return "\n\n".join([self._opening(), *([picture.alt] if picture else []), self._parts()])

    def _ipython_display_(self) -> None:
        _show(self._opening())
        if picture := self._question.picture:
            metadata = {"image/png": {"alt": picture.alt, "width": 700}}
            forms = {
                "image/png": base64.b64encode(picture.png()).decode(),
                "text/plain": "<Figure>",
            }
            display(forms, metadata=metadata, raw=True)
            # JupyterLab drops the alt text of an output, so screen readers get it from here.
            _show(f"<details><summary>The plots in words</summary>\n\n{picture.alt}\n\n</details>")
        _show(self._parts())


class Paper:
    """A mixed paper. It shows all its questions as the last line of a cell."""

    def __init__(self, kinds: list[Kind], seed: int | str, minutes: float | None) -> None:
        self._problems = [Problem(kind, seed) for kind in kinds]
        self._marks = sum(kind.marks for kind in kinds)
        self._heading = f"{self._marks} marks in {time_for(kinds, minutes)} minutes (seed {seed})"

    def question(self, number: int) -> Problem:
        """The question of that number, counting from 1."""
        if not isinstance(number, int) or not 1 <= number <= len(self._problems):
            raise GLMError(f"The questions are numbered from 1 to {len(self._problems)}.")
        return self._problems[number - 1]

    def score(self) -> None:
        """Show the marks from the latest check of each question."""
        earned = [sum(each._earned.values()) for each in self._problems]
        rows = [
            [f"{i + 1}. {each._kind.title}", each._kind.lesson, f"{earned[i]:g}", each._kind.marks]
            for i, each in enumerate(self._problems)
        ]
        last = ["Total", "", f"{sum(earned):g}", self._marks]
        _show(table(["Question", "Lesson", "Marks", "Out of"], [*rows, last]))

    def __repr__(self) -> str:
        questions = (f"Question {i}. {each!r}" for i, each in enumerate(self._problems, 1))
        return "\n\n".join([self._heading, *questions])

    def _ipython_display_(self) -> None:
        _show(f"**A paper of {self._heading}**")
        for number, each in enumerate(self._problems, 1):
            _show(f"---\n\n**Question {number}**")
            each._ipython_display_()


def kinds(lessons: Iterable[int] | int | None = None) -> pd.DataFrame:
    """The kinds of problem, with their lessons and marks."""
    rows = [(each.name, each.lesson, each.marks, each.title) for each in select(lessons, None)]
    return pd.DataFrame(rows, columns=["kind", "lesson", "marks", "title"]).set_index("kind")


def problem(kind: str | None = None, *, lesson: int | None = None, seed: Seed = None) -> Problem:
    """A problem of one kind, from one lesson, or from any. Without a seed it is new each time."""
    if kind is not None and not isinstance(kind, str):
        raise GLMError('Name a kind in quotes, as in `"rate_ratio"`, or a lesson as `lesson=3`.')
    seed = _or_fresh(seed)
    return Problem(pick(generator(seed, "kind"), select(lesson, kind)), seed)


def paper(
    *,
    lessons: Iterable[int] | int | None = None,
    kinds: Iterable[str] | None = None,
    minutes: float | None = None,
    seed: Seed = None,
) -> Paper:
    """A mixed paper of up to `minutes`: 90, or whatever the named kinds take."""
    seed = _or_fresh(seed)
    return Paper(compose(seed, lessons, kinds, minutes), seed, minutes)


def _or_fresh(seed: Seed) -> int | str:
    return secrets.randbelow(1_000_000) if seed is None else seed


def _is_blank(answer: Any) -> bool:
    if isinstance(answer, list | tuple):
        return all(map(_is_blank, answer))
    return answer is None or answer is ... or (isinstance(answer, str) and not answer.strip(". "))


def _verdict(label: str, part: Part, answer: Any) -> PartVerdict:
    try:
        outcome = Outcome("unanswered") if _is_blank(answer) else part.judge(answer)
    except Unreadable as advice:
        return PartVerdict(label, 0, part.marks, "unanswered", str(advice), is_unreadable=True)
    earned = {"correct": part.marks, "partial": part.marks // 2}.get(outcome.status, 0)
    return PartVerdict(label, earned, part.marks, *outcome)


def _show(markdown: str, html: str = "") -> None:
    if get_ipython() is None:
        print(markdown)
    else:
        rich = {"text/html": html} if html else {"text/markdown": markdown}
        display({"text/plain": markdown} | rich, raw=True)
