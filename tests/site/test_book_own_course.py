"""A book of an instructor's own material, which may be imperfect."""

import base64
import io

import nbformat
import pytest
from bs4 import BeautifulSoup
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output, new_raw_cell
from PIL import Image

from glmcourse import GLMError
from tests.site.book_audit import audit
from tests.support.hosting import hosted, only_from

pytestmark = pytest.mark.site

LESSON = r"""# Rates of $\lambda$ & <more>

[Held back](../exercises/02_later/02_later.ipynb),
[released](<../exercises/week 1/días %231.ipynb>),
[Jupyter](#What's-next?), [GitHub](../docs/notes.md#again-1), [by hand](#spot),
[a key](../solutions/a.csv), [no heading](#absent), <a href="../docs/notes.md">in HTML</a>.

#### What's next?

<a id="spot"></a>
<div class="alert">Here $x^2$ is typeset, and <code>$y$</code> is not.</div>

% of cases, and a wide $a+b+c+d+e+f+g+h+i+j+k+l+m+n+o+p+q+r+s+t+u+v+w+x+y+z$.

\begin{align} a &= 1 \\ b &= 2 \end{align}

Text, $$c = 3$$ and text.

# A second title

```klingon
never closed
"""


def write(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    cells = [new_markdown_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    nbformat.write(new_notebook(cells=cells), path)


def build(material, target):
    from glmcourse.site.book import build_book

    return build_book(material, target)


@pytest.fixture(scope="module")
def own(tmp_path_factory):
    """The book, and the warnings that building it gave."""
    material, book = tmp_path_factory.mktemp("material"), tmp_path_factory.mktemp("book")
    Image.new("RGB", (900, 30), "teal").save(png := io.BytesIO(), "png")
    picture = {"image/png": base64.b64encode(png.getvalue()).decode()}
    widget = {"application/vnd.jupyter.widget-view+json": {"model_id": "a"}, "text/plain": "Slider"}
    outputs = [
        new_output("display_data", picture),
        new_output("display_data", widget),
        new_output("display_data", {"application/javascript": "absent()"}),
        new_output("error", ename="KeyError", evalue="a", traceback=["\x1b[31mKeyError\x1b[0m"]),
    ]
    write(
        material / "notebooks" / "rates.ipynb",
        new_code_cell("%matplotlib inline\n!ls ?  # --> <!--"),
        LESSON,
        "---\nAfter a rule\n\n---",
        "> ---\n\n<details><summary>Never closed</summary>\n\nA note[^1].\n\n[^1]: Its text.",
        new_raw_cell("raw"),
        new_code_cell("draw()", outputs=outputs),
    )
    write(material / "notebooks" / "empty.ipynb")
    folder = material / "exercises" / "week 1"
    write(
        folder / "días #1.ipynb",
        'No title. ![A map](<a map.png>) <img src="a%20map.png" alt="Again"> [Data](plots.csv)',
        "![Lost](lost.png)",
        new_markdown_cell("![Pasted](attachment:a.png)", attachments={"a.png": picture}),
    )
    (folder / "a map.png").write_bytes(png.getvalue())
    for name in ("exercises/week 1/plots.csv", "solutions/a.csv", "docs/notes.md"):
        (material / name).parent.mkdir(exist_ok=True)
        (material / name).write_bytes(b"# Notes\n\n## Again\n\n## Again\n\nCaf\xe9\n")
    return book, build(material, book)


def article(file):
    return BeautifulSoup(file.read_text(encoding="utf-8"), "html.parser").article


def test_each_flaw_gives_one_warning_that_names_its_page(own):
    assert sorted(own[1]) == [
        "exercises/week 1/días #1.ipynb: nothing is at 'lost.png', so it is shown as plain text.",
        "notebooks/rates.ipynb: a picture has no alt text.",
        "notebooks/rates.ipynb: nothing is at '#absent', so it is shown as plain text.",
        "notebooks/rates.ipynb: nothing is at '../solutions/a.csv', so it is shown as plain text.",
    ]


def test_links_lead_to_what_is_there_and_the_rest_are_words(own):
    lesson = article(own[0] / "notebooks" / "rates.html")
    paragraph = next(each for each in lesson("p") if each.text.startswith("Held back"))
    links = {link.text: link["href"] for link in paragraph("a")}
    assert set(links) == {"released", "Jupyter", "GitHub", "by hand", "in HTML"}
    notes = article(own[0] / "docs" / "notes.html")
    assert links["GitHub"] == "../docs/notes.html#" + notes("section")[2]["id"]
    assert not (own[0] / "solutions").exists()


def test_no_text_is_lost_and_there_is_one_title(own):
    lesson = article(own[0] / "notebooks" / "rates.html")
    assert len(lesson("h1")) == 1
    for words in ("# --> <!--", "% of cases", "never closed", "After a rule", "Slider", "KeyError"):
        assert words in lesson.text
    assignment = article(own[0] / "exercises" / "week 1" / "días #1.html")
    assert assignment.h1.text.startswith("días #1")
    assert [image["alt"] for image in assignment("img")] == ["A map", "Again", "Pasted"]


def test_the_pages_work_in_a_browser(own, browser):
    with hosted(own[0]) as address, browser.new_context() as context:
        only_from(address, context, blocked := [])
        faults = audit(context.new_page(), address, own[0], blocked)
    kinds = {name: [fault.split(":")[0] for fault in each] for name, each in faults.items()}
    assert kinds == {  # the four flaws that were warned of
        "exercises/week 1/días #1.html": ["dead link"],
        "notebooks/rates.html": ["no alt text", "dead link", "dead link"],
    }, faults


def test_a_course_may_have_released_nothing(tmp_path):
    write(tmp_path / "notebooks" / "01_a.ipynb", "# A\n\n[Go](../exercises/01_a/01_a.ipynb)")
    assert build(tmp_path, tmp_path / "book") == []
    assert "Assignment" not in (tmp_path / "book" / "index.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("text", ["", "{", "[]", "{}", '{"nbformat": 4, "cells": [3]}'])
def test_a_damaged_notebook_is_named(tmp_path, text):
    (tmp_path / "notebooks").mkdir()
    (tmp_path / "notebooks" / "a.ipynb").write_text(text)
    with pytest.raises(GLMError, match="notebooks/a.ipynb cannot be read as a notebook"):
        build(tmp_path, tmp_path / "book")
    assert not (tmp_path / "book").exists()


def test_a_folder_with_no_lesson_is_refused(tmp_path):
    with pytest.raises(GLMError, match="no lesson"):
        build(tmp_path, tmp_path / "book")
