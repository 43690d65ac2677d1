"""The course's notebooks, run to their ends in the lab.

Each takes about a minute, so a sample is run unless GLMCOURSE_WHOLE_LAB is set.
"""

import os
import re
from collections import defaultdict

import pytest

from tests.site import in_the_lab
from tests.support import jupyterlab, notebooks
from tests.support.commands import ROOT

pytestmark = pytest.mark.site


def each(pattern, *sample):
    found = [path.stem for path in sorted(ROOT.glob(pattern))]
    return pytest.mark.parametrize("name", found if os.getenv("GLMCOURSE_WHOLE_LAB") else sample)


def printed(cells, skipped):
    """The words of each cell's output. Warnings are kept apart, since their place can vary."""
    words = defaultdict(list)
    for cell in cells:
        for output in [] if cell["id"] in skipped else cell.get("outputs", []):
            text = output.get("text") or output["data"].get("text/plain", "")
            words[cell["id"], output.get("name")] += text.split()
    return {place: " ".join(each) for place, each in words.items() if each}  # not a cleared bar


def folded_answers(cells):
    return {
        cell.id: re.search(r"(?s)```python\n(.*?)```", after.source)[1]
        + cell.source.split("\n")[-1]
        for cell, after in zip(cells, cells[1:], strict=False)
        if "practice" in cell.metadata.get("tags", [])
    }


@each("notebooks/*.ipynb", "03_poisson")
def test_a_lesson_prints_what_is_stored_and_its_explorers_move(
    name, page, address, blocked, tmp_path
):
    stored = notebooks.read(ROOT / "notebooks" / f"{name}.ipynb").cells
    answers = folded_answers(stored)
    in_the_lab.visit(page, address, f"notebooks/{name}.ipynb")
    in_the_lab.fill_in(page, answers)
    jupyterlab.run_all(page)
    ran = jupyterlab.cells(page)[: len(stored)]

    practice = in_the_lab.verdicts([cell for cell in ran if cell["id"] in answers])
    assert [each["status"] for each in practice.values()] == ["correct"] * len(answers)
    for index, cell in enumerate(ran):
        for output in cell.get("outputs", []):
            assert output.get("data", {}).get("image/png", "iVBOR").startswith("iVBOR")
        if cell["cell_type"] == "code" and "explore(" in cell["source"]:
            jupyterlab.move_explorer(page, index, tmp_path)
    explorers = sum(cell.source.count("plots.explore(") for cell in stored)
    assert len(list(tmp_path.glob("explorer-*.png"))) == explorers
    assert printed(ran, answers) == printed(stored, answers)
    assert blocked == []


@each("exercises/*/*.ipynb", "14_clustered")
def test_an_assignments_worked_answers_pass_every_check(name, page, address, blocked):
    in_the_lab.visit(page, address, f"exercises/{name}/{name}.ipynb")
    in_the_lab.fill_in(page, in_the_lab.worked_answers(name))
    jupyterlab.run_all(page)
    said = in_the_lab.verdicts(jupyterlab.cells(page))
    master = notebooks.read(ROOT / "solutions" / name / f"{name}.ipynb")
    assert len(said) == len(notebooks.auto_graded_points(master))
    assert [v for v in said.values() if v["status"] not in ("correct", "recorded")] == []
    assert blocked == []
