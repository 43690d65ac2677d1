"""From an instructor's course to a mark, by way of a site and a student's browser."""

import csv
import shutil
from contextlib import chdir

import nbformat
import pytest

from glmcourse.cli import main
from glmcourse.workspace.course import teach
from tests.site import in_the_lab, leaks
from tests.support import jupyterlab, notebooks
from tests.support.commands import ROOT, nbgrader
from tests.support.hosting import hosted
from tests.support.notebooks import UNWEIGHTED, WEIGHTED

pytestmark = pytest.mark.site
NAME, HELD_BACK = "03_poisson", "04_inference"
OWN_NAME = "homework_1"
ASSIGNMENT = f"exercises/{OWN_NAME}/{NAME}.ipynb"
OWN_WORDS = "Hand this in by the second Friday."


@pytest.fixture(scope="module")
def course(tmp_path_factory):
    """It has two assignments, and has released one, under its own name and in its own words."""
    folder = tmp_path_factory.mktemp("teaching")
    for name, own_name in ((NAME, OWN_NAME), (HELD_BACK, HELD_BACK)):
        shutil.copytree(ROOT / "solutions" / name, folder / "masters" / own_name)
    path = folder / "masters" / OWN_NAME / f"{NAME}.ipynb"
    master = notebooks.read(path)
    master.cells[0].source += f"\n\n{OWN_WORDS}"
    nbformat.write(master, path)
    teach(folder / "course", folder / "masters")
    with chdir(folder / "course"):
        nbgrader("release_assignment", OWN_NAME)
    return folder / "course"


@pytest.fixture(scope="module")
def site(course):
    """Built with no --pyodide, so its lab asks Pyodide's own host."""
    assert main(["site", str(course.with_name("site")), "--course", str(course)]) == 0
    return course.with_name("site")


@pytest.fixture(scope="module")
def address(site):
    with hosted(site) as url:
        yield url


@pytest.fixture
def page(page, pyodide):
    """The browser answers for Pyodide's host from a folder, and nothing leaves the machine."""
    from jupyterlite_pyodide_kernel.constants import PYODIDE_CDN_URL

    def answer(route):
        file = pyodide / route.request.url.rpartition("/")[2]
        route.fulfill(path=file, headers={"Access-Control-Allow-Origin": "*"})

    page.context.route(f"{PYODIDE_CDN_URL}/*", answer)
    return page


def test_the_site_has_the_released_assignment_and_nothing_private(course, site):
    assert OWN_WORDS in (site / "exercises" / OWN_NAME / f"{NAME}.html").read_text(encoding="utf-8")
    names = [name for name, _ in leaks.published(site) if "exercises/" in name]
    assert [name for name in names if NAME in name] and not [n for n in names if HELD_BACK in n]
    assert leaks.found_in(site, course / "solutions") == []


def test_from_the_button_to_a_mark(course, page, address, blocked, tmp_path):
    page.goto(f"{address}exercises/{OWN_NAME}/{NAME}.html")
    page.goto(page.locator("a[href*='lab/index.html?path=']").first.evaluate("link => link.href"))
    in_the_lab.wait_for(page, ASSIGNMENT)
    assert "kept in this browser only" in page.locator("#glm-strip").inner_text()
    assert page.locator(".jp-Dialog").count() == 0

    worked = in_the_lab.worked_answers(NAME)
    in_the_lab.fill_in(page, dict(list(worked.items())[:3]))
    jupyterlab.run_all(page)
    jupyterlab.answer(page, "irls_step", WEIGHTED, "(3 of 3 points)")
    right = in_the_lab.verdicts(jupyterlab.cells(page))
    first = in_the_lab.download(page, tmp_path / "class" / "right")
    jupyterlab.answer(page, "irls_step", UNWEIGHTED, "the regression must be weighted")
    page.screenshot(path=tmp_path / "wrong.png")
    wrong = in_the_lab.verdicts(jupyterlab.cells(page))
    in_the_lab.download(page, tmp_path / "class" / "wrong")
    assert first.name == f"{NAME}.ipynb"

    page.wait_for_function(f"!{jupyterlab.NOTEBOOK}.model.dirty")  # nobody has pressed Save
    page.reload()
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.context?.isReady")
    assert UNWEIGHTED in [cell["source"] for cell in jupyterlab.cells(page)]
    page.goto("about:blank")
    assert blocked == []

    main(["grade", OWN_NAME, str(tmp_path / "class"), "--course", str(course)])
    with (course / "grades" / f"{OWN_NAME}.csv").open(encoding="utf-8-sig") as file:
        scores = {row["student"]: float(row["score"]) for row in csv.DictReader(file)}
    shown = {"right": right, "wrong": wrong}
    assert scores == {who: sum(v["points"] for v in said.values()) for who, said in shown.items()}
    assert scores["right"] - 3 == scores["wrong"] > 0
