import shutil

import pytest

from glmcourse.workspace.course import teach
from tests.grading import quiz


@pytest.fixture(scope="session")
def template(tmp_path_factory):
    """A course that has the quiz. Tests work on copies."""
    folder = tmp_path_factory.mktemp("template")
    quiz.write_master(folder / "masters")
    teach(folder / "course", folder / "masters")
    shutil.rmtree(folder / "course" / "notebooks", ignore_errors=True)
    return folder / "course"


@pytest.fixture
def course(template, tmp_path):
    return shutil.copytree(template, tmp_path / "my cöurse")
