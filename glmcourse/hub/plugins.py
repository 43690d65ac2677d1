"""nbgrader's Collect and Release Feedback, for a hub where each student has an exchange."""

import os
import pwd
import shutil
from datetime import datetime
from pathlib import Path

from nbgrader.api import MissingEntry
from nbgrader.exchange import default

from glmcourse.errors import GLMError
from glmcourse.grading import files
from glmcourse.grading.classlists import Roster
from glmcourse.grading.person import Person
from glmcourse.grading.roster import People
from glmcourse.grading.store import Store, write
from glmcourse.hub import submissions
from glmcourse.hub.layout import COURSE_ID, Layout
from glmcourse.hub.members import Members
from glmcourse.hub.submissions import TIMESTAMP, Submission


class _OnHub(default.Exchange):
    """Finds whose exchange is whose. The name that a student puts on their work plays no part."""

    def init_src(self) -> None:
        self.layout = Layout.around(Path(self.root))
        try:
            self.store = Store(Path(self.coursedir.root), self.coursedir.assignment_id)
            members = Members.load(self.layout.members).by_name.values()
            students = [each for each in members if each.role == "student"]
            # As `grade --roster` would match them, so that an id outlasts a rename or a merge.
            rows = [Person(**each.details) for each in students]  # type: ignore[arg-type]
            people = People(self.store).add_roster(Roster("the class list", rows, set(), None))
        except GLMError as error:
            self.fail(str(error))
        self.students = [
            (person, member.account)
            for person, member in zip(people, students, strict=True)
            if member.listed and self.coursedir.student_id in ("", "*", person.id)
        ]

    def init_dest(self) -> None:
        pass

    def folder_of(self, account: str, name: str) -> Path:
        return self.layout.exchange_of(account) / COURSE_ID / name


class Collect(_OnHub, default.ExchangeCollect):
    def copy_files(self) -> None:
        due = self._enrol()
        chosen: dict[str, Submission] = {}
        for person, account in self.students:
            work = self._choose(person.id, account, due if self.before_duedate else None)
            if work and (person.id not in chosen or work.time > chosen[person.id].time):
                chosen[person.id] = work  # after a merge, one student has two accounts
        for student, work in chosen.items():
            self._take(student, work)
        self.log.info(f"{len(chosen)} of {len(self.students)} students have handed in.")

    def _enrol(self) -> datetime | None:
        """Put the class in the gradebook, so that it shows who is missing. Returns the due date."""
        with self.store.gradebook() as book:
            known = {each.id for each in book.students}
            for person in {p.id: p for p, _ in self.students if p.id not in known}.values():
                book.add_student(
                    person.id,
                    first_name=person.first_name or None,
                    last_name=person.last_name or person.name or None,
                    email=person.email or None,
                    lms_user_id=person.canvas_id or None,
                )
            try:
                return book.find_assignment(self.store.assignment).duedate
            except MissingEntry:
                return None

    def _choose(self, student: str, account: str, due: datetime | None) -> Submission | None:
        """Their last submission; or their last in time, if there is a `due` date to keep."""
        inbound, last = self.folder_of(account, "inbound"), None
        for claimed, folder in submissions.newest_first(inbound, self.store.assignment):
            try:
                work = submissions.read(folder, claimed, pwd.getpwnam(account).pw_uid)
            except (OSError, KeyError) as error:
                self.log.warning(f"{student}: a submission cannot be read: {error!r}")
                continue
            if due is None or work.time <= due:
                return work
            last = last or work
        return last

    def _take(self, student: str, work: Submission) -> None:
        folder = self.store.submitted(student)
        if folder.is_dir():
            held = files.contents(files.in_folder(folder))[0]
            held.pop(TIMESTAMP, None)
            if held == work.files:  # it keeps its time, even if the exchange was moved since
                self.log.info(f"No newer submission to collect: {student}")
                return
            if not (self.update or self.before_duedate):
                self.log.info(f"Submission already exists, use --update to update: {student}")
                return
            before = self.coursedir.get_existing_timestamp(str(folder))
            if before and before >= work.time and not self.before_duedate:
                self.log.info(f"No newer submission to collect: {student}")
                return
            shutil.rmtree(folder)
        self.log.info(f"Collecting submission: {student} {self.store.assignment}")
        for warning in work.warnings:
            self.log.warning(f"{student}: {ascii(warning)[1:-1]}")
        write(folder / TIMESTAMP, f"{work.time:%Y-%m-%d %H:%M:%S.%f} UTC")
        for name, content in work.files.items():
            try:
                write(folder / name, content)
            except OSError as error:  # such as a name that is too long; the others must go on
                self.log.warning(f"{student}: {name!a} was not copied: {error.strerror}.")


class ReleaseFeedback(_OnHub, default.ExchangeReleaseFeedback):
    def copy_files(self) -> None:
        for person, account in self.students:
            self.src_path = str(self.store.feedback(person.id))
            self.dest_path = str(self.folder_of(account, "feedback"))
            super().copy_files()
            for page in os.scandir(self.dest_path):
                os.chmod(page, 0o644)  # it was copied from the course, where all is private
