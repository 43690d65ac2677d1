import nbformat
import pytest

from tests.support import notebooks
from tests.support.commands import ROOT
from tests.support.notebooks import check_cell

NAME = "03_poisson"
MASTER = ROOT / "solutions" / NAME / f"{NAME}.ipynb"
STUBBORN_LOOP = """
import signal
signal.signal(signal.SIGINT, signal.SIG_IGN)
while True: print("x" * 100)
"""


@pytest.fixture
def assignment(tmp_path, glmcourse):
    glmcourse("init", tmp_path / "à moi")
    return tmp_path / "à moi/exercises" / NAME / f"{NAME}.ipynb"


def outcomes(printed):
    lines = [line.split() for line in printed.splitlines() if line.startswith(("pass", "FAIL"))]
    return {words[2]: words[0] for words in lines}


def questions():
    return list(notebooks.auto_graded_points(notebooks.read(MASTER)))


def test_a_blank_assignment_fails_every_question_and_is_not_changed(assignment, glmcourse):
    before = assignment.read_bytes()
    printed = glmcourse("check", assignment.parent, expect=1)
    assert outcomes(printed) == dict.fromkeys(questions(), "FAIL")
    assert printed.lower().count("not answered yet") == len(questions())
    assert assignment.read_bytes() == before


def test_a_solved_assignment_passes_even_without_its_metadata(assignment, glmcourse):
    notebooks.solve(assignment, MASTER)
    notebook = notebooks.read(assignment)
    for part in (notebook, *notebook.cells):
        part.metadata = {}
    assignment.write_bytes(nbformat.writes(notebook).encode("utf-8-sig"))
    assert outcomes(glmcourse("check", assignment)) == dict.fromkeys(questions(), "pass")


def test_deleting_or_emptying_a_check_does_not_pass_it(assignment, glmcourse):
    notebooks.solve(assignment, MASTER)
    notebook = notebooks.read(assignment)
    deleted, emptied, *rest = questions()
    cells = {notebooks.marks(cell).get("grade_id"): cell for cell in notebook.cells}
    notebook.cells.remove(cells[deleted])
    cells[emptied].source = "pass"
    nbformat.write(notebook, assignment)
    printed = glmcourse("check", assignment, expect=1)
    assert outcomes(printed) == {deleted: "FAIL", emptied: "FAIL"} | dict.fromkeys(rest, "pass")
    assert "is missing" in printed and "has been edited" in printed


def test_errors_loops_and_crashes_cost_only_what_needs_them(tmp_path, glmcourse):
    (tmp_path / "beside.txt").write_bytes(b"7")
    path = notebooks.write(
        tmp_path / "mine.ipynb",
        "x = int(open('beside.txt').read())",
        "def broken(:",
        "input()",
        STUBBORN_LOOP,
        "exit()",
        check_cell("crashes", "import os; os._exit(1)", points=2),
        check_cell("wrong", "assert x == 8, 'Count again.'", points=4),
        check_cell("right", "assert x == 7", points=3),
    )
    printed = glmcourse("check", path, "--timeout", 3, expect=1)
    assert outcomes(printed) == {"crashes": "FAIL", "wrong": "FAIL", "right": "pass"}
    for cause in ("SyntaxError", "endless loop", "calls exit()", "crashed", "Count again."):
        assert cause in printed
    assert "3 of 9 points" in printed


def test_a_notebook_without_checks_is_not_a_pass(tmp_path, glmcourse):
    path = notebooks.write(tmp_path / "notes.ipynb", nbformat.v4.new_markdown_cell("Notes"))
    assert "no checks" in glmcourse("check", path, expect=2)


@pytest.mark.parametrize(
    "content", [b"", b"%PDF-1.7\xff", b'{"cells": [', b"[]", b'{"cells": [1]}']
)
def test_what_is_not_a_notebook_is_refused(tmp_path, glmcourse, content):
    (tmp_path / "a.ipynb").write_bytes(content)
    assert "not a Jupyter notebook" in glmcourse("check", tmp_path / "a.ipynb", expect=2)


def test_other_mistakes_are_refused(tmp_path, glmcourse):
    assert "typo.ipynb" in glmcourse("check", tmp_path / "typo.ipynb", expect=2)
    assert "is a folder" in glmcourse("check", tmp_path, expect=2)
    assert "positive" in glmcourse("check", "a.ipynb", "--timeout", "nan", expect=2)
