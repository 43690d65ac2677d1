"""A repaired notebook: the cells to run, in order, and what was done to get them."""

from dataclasses import dataclass, field

from glmcourse.grading.master import Slot
from glmcourse.grading.submission import Cell


@dataclass
class Step:
    """A cell of the repaired notebook. One that the student added has no slot."""

    cell: Cell
    slot: Slot | None = None
    keep: frozenset[str] = frozenset()  # answers given elsewhere, which this blank must not undo

    @property
    def is_students(self) -> bool:
        return self.slot is None or self.cell.source != self.slot.released

    @property
    def label(self) -> str:
        if self.slot and self.slot.grade_id:
            return f"cell {self.slot.grade_id!r}"
        return f"the cell that begins {self.cell.source.strip().partition(chr(10))[0][:40]!r}"


@dataclass
class Repaired:
    name: str  # of the file
    steps: list[Step] = field(default_factory=list)
    repairs: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)  # guesses that a person should confirm

    def answers(self) -> list[str]:
        steps = (step for step in self.steps if step.slot and step.slot.is_answer)
        return [step.cell.source for step in steps if step.is_students]
