import pytest

from glmcourse import material
from glmcourse.cli import main
from tests.support import notebooks
from tests.support.commands import private_environment


@pytest.fixture(autouse=True)
def private_jupyter(tmp_path, monkeypatch):
    for variable, value in private_environment(tmp_path).items():
        monkeypatch.setenv(variable, value)


@pytest.fixture
def glmcourse(capsys):
    """Run the command in this process. Returns all that it printed."""

    def command(*arguments, expect=0):
        try:
            code = main([str(each) for each in arguments])
        except SystemExit as stop:
            code = stop.code
        printed = "".join(capsys.readouterr())
        assert code == expect, printed
        return printed

    return command


@pytest.fixture
def release(tmp_path, monkeypatch):
    """A tiny release in place of the real material, for a test to correct and add to."""
    root = tmp_path / "release"
    notebooks.write(root / "notebooks/lesson.ipynb", "1 + 1")
    notebooks.write(root / "exercises/task/task.ipynb", "# YOUR CODE HERE")
    notebooks.write(
        root / "solutions/task/task.ipynb",
        notebooks.answer_cell("answer", "x = 42"),
        notebooks.check_cell(
            "check", "assert x\n### BEGIN HIDDEN TESTS\nassert x == 42\n### END HIDDEN TESTS"
        ),
    )
    (root / "data").mkdir()
    (root / "data/counts.csv").write_bytes(b"y\n1\n")
    monkeypatch.setattr(material, "ROOT", root)
    return root
