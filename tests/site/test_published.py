"""What the built site holds, and must not."""

import shutil
import sys
import tempfile
import zipfile

import pytest

from tests.site import leaks
from tests.support.commands import ROOT

pytestmark = pytest.mark.site
MASTER = ROOT / "solutions" / "03_poisson"


def test_it_holds_no_solution_key_or_reference(site):
    assert leaks.found_in(site, ROOT / "solutions") == []


def test_that_search_finds_a_master_a_definition_and_an_answer_on_a_page(tmp_path):
    shutil.copy(MASTER / "03_poisson.ipynb", tmp_path / "copy.txt")
    assert len(leaks.found_in(tmp_path, ROOT / "solutions")) > 10
    (tmp_path / "copy.txt").unlink()

    definition = next(MASTER.glob("definitions/*.py"))
    with zipfile.ZipFile(tmp_path / "glmcourse.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        wheel.write(definition, "innocent.py")
    place, text = max(
        leaks.passages(ROOT / "solutions"), key=lambda p: "cell" in p[0] and len(p[1])
    )
    (tmp_path / "page.html").write_text("".join(f"<b>{letter}</b>" for letter in text))
    expected = [place, f"03_poisson/definitions/{definition.name}"]
    assert leaks.found_in(tmp_path, ROOT / "solutions") == expected


def test_it_names_no_folder_of_the_machine_that_built_it(site):
    folders = [f"{each}/".encode() for each in (ROOT, sys.prefix, f"{tempfile.gettempdir()}")]
    folders[-1] += b"glmcourse-"
    assert [name for name, text in leaks.published(site) if any(f in text for f in folders)] == []
