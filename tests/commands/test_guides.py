"""The commands in the guides' `sh` blocks, run as a term would run them."""

import csv
import os
import re
import shlex
import shutil
import sys
import zipfile

import pytest

from tests.support import notebooks
from tests.support.commands import ROOT, nbgrader

NAME = "03_poisson"
MASTER = ROOT / "solutions" / NAME / f"{NAME}.ipynb"
GUIDES = ["student-guide.md", "instructor-guide.md", "contributing.md"]


def text_of(guide):
    return (ROOT / "docs" / guide).read_text(encoding="utf-8")


def commands_in(guide):
    blocks = re.findall(r"```sh\n(.*?)```", text_of(guide), flags=re.DOTALL)
    return [line for block in blocks for line in block.splitlines()]


@pytest.mark.skipif(sys.platform == "win32", reason="nbgrader has no exchange on Windows")
def test_a_term_as_the_guides_tell_it(tmp_path, glmcourse, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(MASTER.parent, tmp_path / "solutions" / NAME)
    answers = tmp_path / "my-work/exercises" / NAME / f"{NAME}.ipynb"

    def follow(line):
        words = [re.sub(r"^(~|/srv)", lambda _: str(tmp_path), each) for each in shlex.split(line)]
        if words[0] == "cd":
            os.chdir(words[1])
        else:
            {"glmcourse": glmcourse, "nbgrader": nbgrader}[words[0]](*words[1:])

    init, check, join = commands_in("student-guide.md")
    follow(init)
    notebooks.solve(answers, MASTER)
    follow(check)
    with zipfile.ZipFile(tmp_path / "submissions.zip", "w") as archive:
        archive.write(answers, f"lovelaceada_1815_1852_{NAME}.ipynb")

    for line in commands_in("instructor-guide.md"):
        follow(line)
        if "release_assignment" in line:
            with monkeypatch.context() as as_student:
                as_student.chdir(tmp_path)
                follow(join)
                os.chdir("my-work")
                nbgrader("submit", NAME)

    with (tmp_path / "glm-course/term.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    points = sum(notebooks.auto_graded_points(notebooks.read(MASTER)).values())
    assert [(float(row["score"]), row["duedate"][:4]) for row in rows] == [(points, "2031")] * 2
    os.chdir(tmp_path / "my-work")
    nbgrader("fetch_feedback", NAME)
    assert len(list(answers.parent.glob("feedback/*/*.html"))) == 1


@pytest.mark.parametrize("guide", GUIDES)
def test_links_lead_somewhere(guide):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", text_of(guide)):
        assert (ROOT / "docs" / (file or guide)).is_file()
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(file or guide), flags=re.MULTILINE)
            assert anchor in [each.lower().replace(" ", "-") for each in headings]
