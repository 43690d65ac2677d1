"""A student's first day, in a real JupyterLab. Screenshots are left in the test's folder."""

import shutil
import sys
from contextlib import chdir

import pytest

from glmcourse.workspace.course import teach
from tests.support import jupyterlab, notebooks
from tests.support.commands import ROOT, nbgrader
from tests.support.jupyterlab import answer, index_of
from tests.support.notebooks import UNWEIGHTED, WEIGHTED

pytestmark = pytest.mark.browser
NAME = "03_poisson"
WELCOME, LESSON = "notebooks/00_welcome.ipynb", f"notebooks/{NAME}.ipynb"
ASSIGNMENT = f"exercises/{NAME}/{NAME}.ipynb"


@pytest.fixture
def course(tmp_path):
    if sys.platform == "win32":
        pytest.skip("nbgrader has no exchange on Windows")
    shutil.copytree(ROOT / "solutions" / NAME, tmp_path / "masters" / NAME)
    teach(tmp_path / "course", tmp_path / "masters")
    with chdir(tmp_path / "course"):
        nbgrader("release_assignment", NAME)
    return tmp_path / "course"


def photograph(page, first, last, path):
    top, bottom = first.bounding_box(), last.bounding_box()
    height = bottom["y"] + bottom["height"] - top["y"]
    page.screenshot(path=path, clip=top | {"height": height})


def test_from_the_welcome_to_handing_in(course, start_lab, page, tmp_path):
    lab = start_lab(tmp_path / "mon travail é", "--exchange", course / "exchange")
    page.goto(lab.url())
    jupyterlab.wait_for_notebook(page, WELCOME)
    page.screenshot(path=tmp_path / "welcome.png")
    assert page.locator(".jp-Dialog").count() == 0
    assert page.get_by_role("tab", name="Create Assignment").count() == 0
    jupyterlab.run_all(page)
    practice = jupyterlab.go_to(page, index_of(page, lambda cell: "Checker(" in cell["source"]))
    practice.locator(".jp-OutputArea-output", has_text="Hint:").locator("mjx-container").wait_for()
    practice.screenshot(path=tmp_path / "hint.png")  # docs/images/hint.png: it gives nothing away

    jupyterlab.open_notebook(page, LESSON)
    jupyterlab.run_all(page)
    explorer = index_of(page, lambda cell: "widget-view" in str(cell.get("outputs")))
    jupyterlab.move_explorer(page, explorer, tmp_path)

    jupyterlab.choose(page, "Nbgrader", "Assignment List")
    page.get_by_role("button", name="Fetch", exact=True).click()
    page.get_by_role("button", name="Submit", exact=True).wait_for()

    jupyterlab.open_notebook(page, LESSON)
    linking = index_of(page, lambda cell: f"](../{ASSIGNMENT})" in cell["source"])
    jupyterlab.go_to(page, linking).locator(f"a[href*='{ASSIGNMENT}']").first.click()
    jupyterlab.wait_for_notebook(page, ASSIGNMENT)
    jupyterlab.run_all(page)
    page.screenshot(path=tmp_path / "assignment.png")

    cells = answer(page, "irls_step", UNWEIGHTED, "the regression must be weighted")
    assert "Hint:" in cells[1].inner_text()
    photograph(page, *cells, tmp_path / "wrong.png")
    photograph(
        page, *answer(page, "irls_step", WEIGHTED, "(3 of 3 points)"), tmp_path / "right.png"
    )
    jupyterlab.command(page, "docmanager:save")

    jupyterlab.choose(page, "Nbgrader", "Assignment List")
    page.get_by_role("button", name="Submit", exact=True).click()
    page.locator("#submitted_assignments_list", has_text=NAME).wait_for()
    with chdir(course):
        nbgrader("collect", NAME)
    (handed_in,) = course.glob(f"submitted/*/{NAME}/{NAME}.ipynb")
    assert WEIGHTED in [cell.source for cell in notebooks.read(handed_in).cells]
