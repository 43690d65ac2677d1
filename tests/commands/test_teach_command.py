import datetime
import functools
import os
import shutil

import nbgrader.api
import pytest
from nbgrader.api import Gradebook

from glmcourse.workspace.course import load_config
from tests.support import notebooks
from tests.support.notebooks import answer_cell, check_cell

MASTER, RELEASED = "solutions/task/task.ipynb", "exercises/task/task.ipynb"
DUE = datetime.datetime(2030, 1, 31, 17)
schema_version = functools.cache(nbgrader.api.get_alembic_version)  # 3 s for each new gradebook


@pytest.fixture
def course(tmp_path, release, glmcourse, monkeypatch):
    monkeypatch.setattr(nbgrader.api, "get_alembic_version", schema_version)
    folder = tmp_path / "cours d'été"
    glmcourse("teach", folder, "--solutions", release / "solutions")
    return folder


def gradebook(course):
    return Gradebook(f"sqlite:///{course / 'gradebook.db'}")


def mark_by_hand(course):
    with gradebook(course) as book:
        book.update_or_create_assignment("task", duedate=DUE)
        book.add_student("ada")
        book.add_submission("task", "ada")
        book.find_grade("check", "task", "task", "ada").manual_score = 0.5
        book.db.commit()


def text(path):
    return path.read_text(encoding="utf-8")


def test_students_versions_have_no_answers_and_no_hidden_tests(course):
    assert [cell.source for cell in notebooks.read(course / RELEASED).cells][1] == "assert x"
    assert "x = 42" not in text(course / RELEASED)
    with gradebook(course) as book:
        assert "x == 42" in book.find_source_cell("check", "task", "task").source


@pytest.mark.skipif(os.name == "nt", reason="Windows has no permission bits")
def test_the_course_is_private_and_a_shared_exchange_is_open(course, tmp_path, glmcourse):
    glmcourse("teach", course, "--exchange", tmp_path / "shared", "--course-id", "stat-402")
    assert course.stat().st_mode & 0o077 == 0
    assert (tmp_path / "shared").stat().st_mode & 0o777 == 0o777
    assert (tmp_path / "shared/stat-402/outbound").is_dir()


def test_teaching_again_loses_nothing(course, release, tmp_path, glmcourse):
    mark_by_hand(course)
    notebooks.write(course / MASTER, answer_cell("answer", "x = 1"), check_cell("check", "x", 5))
    with (course / "nbgrader_config.py").open("a", encoding="utf-8") as file:
        file.write("c.ClearSolutions.code_stub = {'python': '# à vous'}\n")
    notebooks.write(course / RELEASED, "edited by hand")
    notebooks.write(release / MASTER, answer_cell("answer", "x = 2"), check_cell("check", "x"))

    glmcourse("teach", course, "--solutions", release, "--exchange", tmp_path / "new")

    assert "x = 1" in text(course / MASTER) and "x = 2" in text(course / "updates" / MASTER)
    assert "# à vous" in text(course / RELEASED)
    assert "edited by hand" in text(course / "backups/1" / RELEASED)
    assert load_config(course).Exchange.root == str(tmp_path / "new")
    with gradebook(course) as book:
        assert book.find_assignment("task").duedate == DUE
        assert book.find_assignment("task").max_score == 5
        assert book.find_submission("task", "ada").score == 0.5


def test_a_change_of_points_alone_is_an_edit(course, release, glmcourse):
    notebooks.write(release / MASTER, answer_cell("answer", "x = 1"), check_cell("check", "x"))
    glmcourse("teach", course, "--solutions", release)
    notebooks.write(course / MASTER, answer_cell("answer", "x = 1"), check_cell("check", "x", 9))
    notebooks.write(release / MASTER, answer_cell("answer", "x = 2"), check_cell("check", "x"))
    assert f"Kept your {MASTER}" in glmcourse("teach", course, "--solutions", release)


def test_an_upgrade_does_not_add_questions_to_a_graded_assignment(course, release, glmcourse):
    mark_by_hand(course)
    notebooks.write(release / MASTER, answer_cell("answer", "x = 1"), check_cell("another", "x"))
    assert f"updates/{MASTER}" in glmcourse("teach", course, "--solutions", release)
    assert "another" not in text(course / MASTER) + text(course / RELEASED)


def test_a_broken_master_is_named_and_spoils_nothing_else(course, glmcourse):
    before = text(course / RELEASED)
    notebooks.write(course / MASTER, check_cell("twice", "1"), check_cell("twice", "2"))
    notebooks.write(course / "solutions/mine/mine.ipynb", check_cell("check", "1"))
    printed = glmcourse("teach", course, expect=2)
    assert "student version of task" in printed and "twice" in printed
    assert "Traceback" not in printed
    assert text(course / RELEASED) == before
    assert (course / "exercises/mine/mine.ipynb").exists()


def test_a_course_can_be_moved(course, tmp_path):
    moved = shutil.move(course, tmp_path / "moved")
    assert load_config(moved).Exchange.root == str(tmp_path / "moved/exchange")


@pytest.mark.parametrize(
    ("name", "cause"),
    [("nbgrader_config.py", "has a mistake"), ("gradebook.db", "cannot be opened")],
)
def test_a_damaged_file_is_named_and_kept(course, glmcourse, name, cause):
    (course / name).write_bytes(b"not what it should be " * 100)
    printed = glmcourse("teach", course, expect=2)
    assert name in printed and cause in printed
    assert (course / name).read_bytes().startswith(b"not what")


def test_mistakes_are_refused_before_anything_is_made(tmp_path, release, glmcourse):
    new = tmp_path / "new"
    assert "no assignments" in glmcourse("teach", new, "--solutions", tmp_path / "typo", expect=2)
    blanks = release / "exercises"
    assert "students' versions" in glmcourse("teach", new, "--solutions", blanks, expect=2)
    assert "course id" in glmcourse("teach", new, "--course-id", "../up", expect=2)
    assert "'['" in glmcourse("teach", new / "term [1]", expect=2)
    shutil.rmtree(release / "solutions")
    assert "--solutions" in glmcourse("teach", new, expect=2)
    assert not new.exists()


def test_a_workspace_and_a_course_are_never_mixed(course, tmp_path, glmcourse):
    assert "instructor's course" in glmcourse("init", course, expect=2)
    glmcourse("init", tmp_path / "work")
    assert "workspace" in glmcourse("teach", tmp_path / "work", expect=2)
    assert not (tmp_path / "work/solutions").exists()
