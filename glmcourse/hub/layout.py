"""What is where in a hub's folder. docs/hub.md has the same as a table."""

from dataclasses import dataclass
from pathlib import Path
from typing import Self

COURSE_ID = "glm"
COURSE = "glm-course"  # in the home of the account that instructors share


@dataclass(frozen=True)
class Layout:
    folder: Path

    @classmethod
    def around(cls, staff_exchange: Path) -> Self:
        """The hub whose `staff_exchange` this would be."""
        return cls(staff_exchange.parent.parent.parent)

    @property
    def config(self) -> Path:
        return self.folder / "jupyterhub_config.py"

    @property
    def service(self) -> Path:
        return self.folder / "glm-hub.service"

    @property
    def members(self) -> Path:
        return self.folder / "members.json"

    @property
    def private(self) -> Path:
        return self.folder / "private"

    @property
    def passwords(self) -> Path:
        return self.private / "passwords.csv"

    @property
    def exchanges(self) -> Path:
        return self.folder / "exchange"

    @property
    def released(self) -> Path:
        return self.exchanges / "released"

    @property
    def staff_exchange(self) -> Path:
        """nbgrader opens this one to everyone at each release, so it lies in a closed folder."""
        return self.exchanges / "staff" / "root"

    def exchange_of(self, account: str) -> Path:
        """A student's own exchange."""
        return self.exchanges / account
