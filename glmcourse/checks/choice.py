"""Concept questions. Their keys are in the master notebook alone."""

import numpy as np

from glmcourse.checks import untrusted
from glmcourse.checks.question import Question, Record
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError


class Choice(Question):
    """The student picks one of the letters in `options`, or all that apply if `multiple`.

    With several, the credit is the share of right options picked less the share of wrong options
    picked, so picking them all earns nothing.
    """

    kind = "concept"

    def __init__(
        self, id: str, points: float, *, options: str = "abcd", multiple: bool = False
    ) -> None:
        super().__init__(id, points)
        self.options, self.multiple = list("".join(options).lower()), multiple

    def _draw(self, rng: np.random.Generator) -> Record:
        return {"probe": "choice"}

    def _judge(self, request: Record, observation: Record, key: Record | None) -> Verdict:
        letters = untrusted.items(observation, "letters", 1, 40)
        if not all(letter in self.options for letter in letters):
            return self._verdict("wrong", f"Choose from the letters {', '.join(self.options)}.")
        picked = set(letters)
        if len(picked) > 1 and not self.multiple:
            return self._verdict("wrong", "Choose just one letter.")
        chose = f"You chose {', '.join(sorted(picked))}."
        if key is None:
            return self._verdict("recorded", f"{chose} It is marked after you submit.")

        right = set("".join(key["key"]).lower()) - set(", ")
        if not right or not right <= set(self.options) or (len(right) > 1 and not self.multiple):
            raise GLMError(f"The key of question {self.id!r} does not fit its options.")
        others = set(self.options) - right
        share = len(picked & right) / len(right) - len(picked & others) / max(len(others), 1)
        hints = {letter.lower(): hint for letter, hint in key.get("hints", {}).items()}
        for letter in sorted(picked & others):
            if letter in hints:
                known = {"hint": hints[letter], "mistake": f"chose_{letter}"}
                return self._scored(max(share, 0), chose, **known)
        return self._scored(max(share, 0), chose)
