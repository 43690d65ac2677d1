"""Who may sign in to a hub, and who once could. This is kept in its `members.json`."""

import json
import re
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field
from itertools import count
from pathlib import Path
from typing import Self

from glmcourse.errors import GLMError, listing
from glmcourse.grading.classlists import read_roster
from glmcourse.grading.person import NAMES, Person, words

VERSION = 1
KEPT = ("id", *NAMES, "email", "login", "number", "canvas_id")  # of a row of the class list


@dataclass
class Member:
    account: str  # on the machine
    role: str  # "student" or "instructor"
    listed: bool = True
    details: dict[str, str] = field(default_factory=dict)  # what the class list says of them


@dataclass
class Members:
    """A member is never forgotten, so that their account cannot pass to someone else."""

    staff: str = ""  # the account that owns the course, and runs every instructor's server
    by_name: dict[str, Member] = field(default_factory=dict)  # in lower case, as they sign in

    @classmethod
    def load(cls, path: Path) -> Self:
        try:
            stored = json.loads(path.read_bytes())
            if stored["version"] <= VERSION:
                people = {name: Member(**each) for name, each in stored["by_name"].items()}
                return cls(stored["staff"], people)
        except FileNotFoundError:
            raise GLMError(f"There is no {path}. Make the hub with `glmcourse hub`.") from None
        except (ValueError, LookupError, TypeError, AttributeError):
            raise GLMError(f"{path} is damaged. Restore it from a backup.") from None
        raise GLMError(f"{path} was written by a later glmcourse. Upgrade glmcourse.")

    def stored(self) -> bytes:
        return json.dumps({"version": VERSION, **asdict(self)}, indent=1).encode()

    def listed(self, role: str | None = None) -> dict[str, Member]:
        return {k: m for k, m in self.by_name.items() if m.listed and role in (None, m.role)}

    def replace(
        self,
        students: dict[str, dict[str, str]] | None,
        instructors: Sequence[str] | None,
        is_taken: Callable[[str], bool],
    ) -> None:
        """Take new lists; None keeps one. `is_taken` says whether the machine has an account."""
        if students is None:
            students = {name: each.details for name, each in self.listed("student").items()}
        teaching = [sign_in_name(name) for name in instructors or self.listed("instructor")]
        if both := sorted(students.keys() & teaching):
            raise GLMError(
                f"{listing(both)} cannot be both an instructor and on the class list: "
                "instructors see the solutions. Take them off one or the other."
            )
        self.staff = self.staff or self._free_account("staff", is_taken)
        for member in self.by_name.values():
            member.listed = False
        for name in (*teaching, *students):
            known = self.by_name.get(name)
            account = known.account if known else self._free_account(name, is_taken)
            details = students.get(name, {})
            if known and known.details and details:  # their marks are under the first id
                details = details | {"id": known.details["id"]}
            role = "student" if name in students else "instructor"
            self.by_name[name] = Member(account, role, True, details)

    def _free_account(self, name: str, is_taken: Callable[[str], bool]) -> str:
        """A plain name that nobody has, so that a student called `root` is not root."""
        plain = "-".join(re.findall("[a-z0-9]+", " ".join(words(name.partition("@")[0]))))
        stem = f"glm-{plain[:22].strip('-') or 'user'}"
        ours = {self.staff, *(each.account for each in self.by_name.values())}
        names = (f"{stem}-{number}" if number > 1 else stem for number in count(1))
        return next(each for each in names if each not in ours and not is_taken(each))


def sign_in_name(name: str) -> str:
    """JupyterHub puts names in lower case, and in addresses."""
    if not re.fullmatch(r"\w[\w.@+'-]{0,99}", name):
        raise GLMError(
            f"Nobody can sign in as {name!r}. A name begins with a letter or digit, and has up to "
            "100 letters, digits and . @ + ' _ - with no space."
        )
    return name.lower()


def read_students(roster: Path, encoding: str | None = None) -> dict[str, dict[str, str]]:
    """The rows of a class list, by the name that each student signs in with."""
    students: dict[str, dict[str, str]] = {}
    for person in read_roster(roster, encoding).people:
        if person.is_test_student:
            continue
        if not (given := person.login or person.id or person.email):
            raise GLMError(
                f"{roster.name} gives {_label(person)!r} no name to sign in with. "
                "Give everyone a username, an id or an email."
            )
        if (name := sign_in_name(given)) in students:
            raise GLMError(f"{roster.name} has two students who would sign in as {name!r}.")
        details = {key: value for key in KEPT if (value := getattr(person, key))}
        students[name] = details | {"id": person.id or given}
    if not students:
        raise GLMError(f"{roster.name} lists no student.")
    return students


def _label(person: Person) -> str:
    return person.full_name or person.number or person.canvas_id or person.moodle_id
