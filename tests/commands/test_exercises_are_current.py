import pytest

from glmcourse.errors import GLMError
from glmcourse.workspace.folders import assignments_in, files_under
from glmcourse.workspace.release import exercise_files, regenerate
from tests.support import notebooks
from tests.support.commands import ROOT

REMEDY = "exercises/ is stale. Run: python -m glmcourse.workspace.release"


def test_every_solution_has_its_exercise_and_no_other():
    assert assignments_in(ROOT / "solutions"), "there are no solutions"
    assert assignments_in(ROOT / "exercises") == assignments_in(ROOT / "solutions"), REMEDY


@pytest.mark.parametrize("name", assignments_in(ROOT / "solutions"))
def test_an_exercise_is_what_nbgrader_makes_of_its_solution(name):
    stored, fresh = files_under(ROOT / "exercises" / name, name), exercise_files(ROOT, name)
    assert [file for file in stored | fresh if stored.get(file) != fresh.get(file)] == [], REMEDY
    for marker in (b"BEGIN SOLUTION", b"HIDDEN TESTS", b"MARK SCHEME"):
        assert not any(marker in content for content in stored.values())


def test_regenerating_one_assignment_leaves_the_others(release):
    other = notebooks.write(release / "exercises/other/other.ipynb", "1")
    regenerate(release, ["task"])
    assert other.exists()
    assert "assert x" in (release / "exercises/task/task.ipynb").read_text(encoding="utf-8")
    assert not (release / "gradebook.db").exists()
    regenerate(release, [])
    assert not other.exists()
    with pytest.raises(GLMError, match="Did you mean 'task'"):
        regenerate(release, ["tusk"])
