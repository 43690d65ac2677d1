"""The hub's Collect and Release Feedback, with one account playing every part."""

import os
import shutil
import sys
from datetime import UTC, datetime, timedelta

import pytest

from glmcourse.cli import main
from glmcourse.grading.store import Store
from glmcourse.hub.layout import Layout
from glmcourse.hub.members import Member, Members
from glmcourse.workspace.course import load_config, teach
from tests.support import notebooks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a hub is for Linux")
SECRET = "5e" * 64


def now(**shift):
    return datetime.now(UTC).replace(tzinfo=None) + timedelta(**shift)


class Class:
    """Ann is the one student, and her account is that of whoever runs the tests."""

    def __init__(self, folder, course):
        import pwd

        self.layout, self.course = Layout(folder / "hub"), folder / "course"
        shutil.copytree(course, self.course)
        self.layout.staff_exchange.mkdir(parents=True)
        account = pwd.getpwuid(os.getuid()).pw_name
        ann = Member(account, "student", details={"id": "Ann", "email": "ann@x.edu"})
        self.layout.members.write_bytes(Members("staff", {"ann": ann}).stored())
        self.box = self.layout.exchange_of(account) / "glm"
        for name in ("inbound", "feedback"):
            (self.box / name).mkdir(parents=True)
        self.store = Store(self.course, "task")

    def hand_in(self, text, time, name="ann", secret=SECRET):
        folder = self.box / "inbound" / f"{name}+task+{time:%Y-%m-%d %H:%M:%S.%f} UTC+x"
        folder.mkdir()
        (folder / "task.ipynb").write_text(text)
        (folder / "timestamp.txt").write_text("2001-01-01 00:00:00 UTC")
        (folder / "submission_secret.txt").write_text(secret)
        return folder

    def run(self, plugin, **options):
        from nbgrader.coursedir import CourseDirectory

        from glmcourse.hub import plugins

        config = load_config(self.course)
        config.Exchange.root = str(self.layout.staff_exchange)
        course = CourseDirectory(config=config, assignment_id="task")
        getattr(plugins, plugin)(course, config=config, **options).start()

    def collect(self, student="Ann", **options):
        """What the course then holds for the student, and its time."""
        self.run("Collect", **options)
        folder = self.store.submitted(student)
        return (folder / "task.ipynb").read_text(), self.store.layout.get_existing_timestamp(folder)


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    folder = tmp_path_factory.mktemp("taught")
    cells = notebooks.answer_cell("answer", "x = 1"), notebooks.check_cell("check", "assert x")
    notebooks.write(folder / "masters/task/task.ipynb", *cells)
    teach(folder / "course", folder / "masters")
    return folder / "course"


@pytest.fixture
def hub(tmp_path, course):
    return Class(tmp_path, course)


def test_the_last_submission_is_taken_and_replaced_only_on_update(hub):
    first, second, third = now(seconds=-3), now(seconds=-2), now(seconds=-1)
    hub.hand_in("second", second, name="somebody")
    hub.hand_in("first", first)
    (hub.box / "inbound/ann+task+soon").mkdir()
    (hub.box / "inbound/ann+task+2999-01-01").symlink_to(hub.store.source)
    assert hub.collect() == ("second", second)
    assert hub.store.submitters() == ["Ann"]
    hub.hand_in("third", third)
    assert hub.collect() == ("second", second)
    assert hub.collect(update=True) == ("third", third)


def test_work_cannot_be_backdated_and_keeps_its_time_once_collected(hub):
    before = now(seconds=-1)
    folder = hub.hand_in("late", now(days=-3))
    _, time = hub.collect()
    assert before < time <= now()
    (folder / "task.ipynb").chmod(0o640)  # as moving the exchange would
    assert hub.collect(update=True) == ("late", time)


def test_before_the_due_date(hub):
    early, late = now(seconds=-4), now()
    with hub.store.gradebook() as book:
        book.update_or_create_assignment("task", duedate=now(seconds=-2))
    hub.hand_in("early", early)
    hub.hand_in("late", late)
    hub.hand_in("backdated", now(days=-1))
    assert hub.collect() == ("late", late)
    assert hub.collect(before_duedate=True) == ("early", early)


def test_only_the_students_own_plain_files_are_read(hub):
    from glmcourse.hub import submissions

    folder = hub.hand_in("work", now(), secret="")
    (folder / "master.ipynb").symlink_to(hub.store.source / "task.ipynb")
    (folder / "solutions").symlink_to(hub.store.source)
    os.mkfifo(folder / "pipe")
    assert submissions.read(folder, now(), os.getuid()).files == {"task.ipynb": b"work"}
    assert submissions.read(folder, now(), os.getuid() + 1).files == {}


def test_work_and_feedback_follow_a_rename(hub):
    hub.hand_in("first", now(seconds=-1))
    hub.collect()
    assert main(["student", "rename", "Ann", "a.lee", "--course", str(hub.course)]) == 0
    hub.hand_in("second", now())
    assert hub.collect("a.lee", update=True)[0] == "second"
    assert hub.store.submitters() == ["a.lee"]

    pages = hub.store.feedback("a.lee")
    pages.mkdir(parents=True)
    for name, text in {
        "task.html": "Good",
        "timestamp.txt": "",
        "submission_secret.txt": SECRET,
    }.items():
        (pages / name).write_text(text)
        (pages / name).chmod(0o600)
    hub.run("ReleaseFeedback")
    (page,) = (hub.box / "feedback").iterdir()
    assert (page.read_text(), page.stat().st_mode & 0o777) == ("Good", 0o644)
