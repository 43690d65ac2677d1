"""What `glmcourse site` takes, refuses and replaces. tests/site/ builds and opens a real site."""

import hashlib
import json
import os
import shutil
import stat
from contextlib import chdir

import nbformat
import pytest

from glmcourse.cli import site as command
from glmcourse.site import build
from glmcourse.site.lab import pyodide
from glmcourse.workspace.course import teach
from tests.support import notebooks
from tests.support.commands import nbgrader

TASK = "exercises/task/task.ipynb"


@pytest.fixture(autouse=True)
def plain_copy(release, monkeypatch):
    """In place of Sphinx and JupyterLite, publish what they would be given."""
    (release / "README.md").write_text("# A course\n")

    def book(material, target):
        shutil.copytree(material, target)
        return []

    def lab(material, target, runtime):
        target.mkdir()
        (target / "runtime.json").write_text(json.dumps(sorted(runtime or [])))

    monkeypatch.setattr(build, "build_book", book)
    monkeypatch.setattr(build, "build_lab", lab)


@pytest.fixture(scope="module")
def taught(tmp_path_factory):
    folder = tmp_path_factory.mktemp("teaching")
    hidden = "assert x\n### BEGIN HIDDEN TESTS\nassert x == 42\n### END HIDDEN TESTS"
    for name in ("task", "exam"):
        cells = notebooks.answer_cell("answer", "x = 42"), notebooks.check_cell("check", hidden)
        notebooks.write(folder / "masters" / name / f"{name}.ipynb", *cells)
    (folder / "masters/task/table.csv").write_text("y\n1\n")
    teach(folder / "course", folder / "masters")
    return folder / "course"


@pytest.fixture
def course(taught, tmp_path):
    return shutil.copytree(taught, tmp_path / "course", ignore=shutil.ignore_patterns("notebooks"))


def release_to_the_class(course, name):
    with chdir(course):
        nbgrader("release_assignment", name)


def assignments(site):
    return sorted(path.name for path in site.glob("exercises/*"))


def test_only_what_is_released_is_published(course, glmcourse, tmp_path):
    site = tmp_path / "a site é"
    assert "released nothing" in glmcourse("site", site, "--course", course)
    assert assignments(site) == ["exam", "task"]

    (site / "CNAME").write_text("example.org")
    (site / "exercises/notes.txt").write_text("mine")
    release_to_the_class(course, "task")
    assert "Assignments: task\n" in glmcourse("site", site, "--course", course)
    assert assignments(site) == ["notes.txt", "task"]
    assert (site / "CNAME").read_text() == "example.org"
    assert not [p for p in site.rglob("*") if p.is_file() and b"42" in p.read_bytes().split()]


def test_a_file_left_beside_an_assignment_stays_out(course, glmcourse, tmp_path):
    shutil.copy(course / "solutions/task/task.ipynb", course / "exercises/task/task-Copy1.ipynb")
    (course / "exercises/task/feedback").mkdir()
    (course / "exercises/task/feedback/task.html").write_text("x = 42")
    printed = glmcourse("site", tmp_path / "site", "--course", course)
    assert "task-Copy1.ipynb" in printed and "task.html" in printed
    assert sorted(os.listdir(tmp_path / "site/exercises/task")) == ["table.csv", "task.ipynb"]


def answered(course):
    notebook = notebooks.read(course / TASK)
    notebook.cells[0].source = "x = 42"
    nbformat.write(notebook, course / TASK)


def worked_in_a_new_cell(course):
    notebook = notebooks.read(course / TASK)
    notebook.cells.append(nbformat.v4.new_code_cell("x = 42", execution_count=1))
    nbformat.write(notebook, course / TASK)


def with_definitions(course):
    for folder in ("solutions", "exercises"):
        (course / folder / "task/questions.py").write_text("QUESTIONS = []")


def of_the_first_release(course):
    settings = course / "nbgrader_config.py"
    settings.write_text(settings.read_text().replace("c.GenerateAssignment", "# "))


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (answered, "has been worked on"),
        (worked_in_a_new_cell, "has been worked on"),
        (lambda c: shutil.copy(c / "solutions/task/task.ipynb", c / TASK), "shows a solution"),
        (with_definitions, "references"),
        (lambda c: (c / TASK).write_text("<<<<<<< HEAD"), "cannot be read"),
        (lambda c: (c / TASK).write_text("[]"), "cannot be read"),
        (of_the_first_release, "Upgrade it first"),
        (lambda c: shutil.rmtree(c / "solutions"), "is not a course"),
    ],
)
def test_what_could_give_answers_away_is_refused(spoil, cause, course, glmcourse, tmp_path):
    spoil(course)
    assert cause in glmcourse("site", tmp_path / "site", "--course", course, expect=2)
    assert not (tmp_path / "site").exists()


def test_a_folder_with_other_files_is_refused(course, release, glmcourse):
    assert "is not a site" in glmcourse("site", course, expect=2)
    assert "originals" in glmcourse("site", release, expect=2)
    assert "is a file" in glmcourse("site", course / "gradebook.db", expect=2)


def test_a_record_cannot_delete_outside_the_site_and_a_damaged_one_is_refused(glmcourse, tmp_path):
    site, outside = tmp_path / "site", tmp_path / "thesis.txt"
    outside.write_text("mine")
    glmcourse("site", site)
    record = site / ".glmcourse-site.json"
    record.write_text(json.dumps({"format": 1, "files": ["../thesis.txt", str(outside)]}))
    glmcourse("site", site)
    assert outside.exists()
    record.write_text("{")
    assert "damaged" in glmcourse("site", site, expect=2)


@pytest.mark.skipif(os.name == "nt", reason="Windows has no such modes")
def test_a_web_server_can_read_the_files(glmcourse, tmp_path):
    before = os.umask(0o022)
    try:
        glmcourse("site", tmp_path / "site")
    finally:
        os.umask(before)
    assert all(p.stat().st_mode & stat.S_IROTH for p in (tmp_path / "site").rglob("[!.]*"))


def test_a_missing_tool_is_named(glmcourse, tmp_path, monkeypatch):
    monkeypatch.setattr(command, "TOOLS", ["no_such_tool"])
    assert "no_such_tool is not installed" in glmcourse("site", tmp_path / "site", expect=2)


@pytest.fixture
def runtime(tmp_path):
    """A release of Pyodide in miniature, as its archive unpacks."""
    folder = tmp_path / "download/pyodide"
    folder.mkdir(parents=True)
    needs = dict.fromkeys([*pyodide.PACKAGES, "python-dateutil", "unwanted"], [])
    needs |= {"pandas": ["python_dateutil"], "statsmodels": ["scipy"], "scikit-learn": []}
    checksum = hashlib.sha256(b"").hexdigest()
    packages = {
        name: {"file_name": f"{name}.whl", "depends": depends, "sha256": checksum}
        for name, depends in needs.items()
    }
    for name in (*pyodide.RUNTIME, *(f"{each}.whl" for each in needs if each != "scikit-learn")):
        (folder / name).touch()
    lock = {"info": {"python": "3.14.2"}, "packages": packages}
    (folder / "pyodide-lock.json").write_text(json.dumps(lock))
    return folder


def test_of_pyodide_only_what_the_lab_uses_is_copied(runtime, glmcourse, tmp_path):
    assert "own host" not in glmcourse("site", tmp_path / "site", "--pyodide", runtime.parent)
    copied = set(json.loads((tmp_path / "site/lab/runtime.json").read_text()))
    assert copied == set(os.listdir(runtime)) - {"unwanted.whl"}
    listed = json.loads(pyodide.files(runtime)["pyodide-lock.json"])["packages"]
    assert {f"{name}.whl" for name in listed} == {name for name in copied if name.endswith(".whl")}


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("scipy.whl", None, "has no scipy.whl"),
        ("scipy.whl", "half a file", "scipy.whl is damaged"),
        ("pyodide-lock.json", None, "has no pyodide-lock.json"),
        ("pyodide-lock.json", "<html>", "is damaged"),
        ("pyodide-lock.json", '{"info": {"python": "3.12.7"}}', "has Python 3.12.7"),
        ("pyodide-lock.json", '{"info": {"python": "3.14.0"}}', "does not list micropip"),
    ],
)
def test_a_wrong_pyodide_is_refused(name, content, cause, runtime, glmcourse, tmp_path):
    (runtime / name).unlink()
    if content:
        (runtime / name).write_text(content)
    assert cause in glmcourse("site", tmp_path / "site", "--pyodide", runtime, expect=2)
