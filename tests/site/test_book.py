"""The course's own book, as a reader's browser shows it."""

import re
import shutil
from importlib import import_module

import nbformat
import pytest
from bs4 import BeautifulSoup

from glmcourse.material import ROOT
from tests.site.book_audit import PHONE, audit, pages_of
from tests.support.hosting import hosted, only_from

pytestmark = pytest.mark.site

NOTEBOOKS = sorted([*ROOT.glob("notebooks/*.ipynb"), *ROOT.glob("exercises/*/*.ipynb")])
MODULES = ["glmcourse", "glmexam"] + [
    f"glmcourse.{name}" for name in ("families", "links", "plots", "checks")
]


def test_no_page_has_a_fault(page, address, site, blocked):
    written = [*NOTEBOOKS, *ROOT.glob("docs/*.md"), ROOT / "data" / "SOURCES.md"]
    expected = {file.relative_to(ROOT).with_suffix(".html").as_posix() for file in written}
    assert expected < set(pages_of(site))
    assert audit(page, address, site, blocked) == {}


SPOILED = {
    "broken link: absent.html": '<a href="absent.html">a</a>',
    "broken link: spoiled.html#absent": '<a href="#absent">a</a>',
    "broken link: http": '<a href="/index.html">above the sub-path</a>',
    "broken link: lab/": '<a href="lab/lab/index.html?path=absent.ipynb">a</a>',
    "not typeset": '<span class="math">x</span>',
    "bad formula: \\frac": r'<details><span class="math">\(\frac1\)</span></details>',
    "bad formula: \\absent": r'<span class="math">\(\absent\)</span>',
    "raw markup": "<details><p>$x$</p></details>",
    "no alt text": '<img src="_static/icon.svg">',
    "broken picture": '<img src="absent.png" alt="A curve">',
    "console": "",  # the picture's 404
    "script": "<script>absent()</script>",
    "other host": '<img src="http://localhost:{port}/icon.svg" alt="A curve">',
    "too wide": '<p style="width: 400px">a</p>',
}


def test_the_audit_finds_each_kind_of_fault(browser, site, tmp_path):
    shutil.copytree(site / "_static", tmp_path / "_static")
    mathjax = '<script defer src="_static/mathjax/tex-chtml-full.js"></script>'
    with hosted(tmp_path) as address, browser.new_context() as context:
        # The other host is this same server, under another name.
        faults = "".join(SPOILED.values()).replace("{port}", address.split(":")[2].split("/")[0])
        front = (site / "index.html").read_text(encoding="utf-8")
        spoiled = front.replace("</article>", f"{mathjax}{faults}</article>")
        (tmp_path / "spoiled.html").write_text(spoiled, encoding="utf-8")
        only_from(address, context, blocked := [])
        found = audit(context.new_page(), address, tmp_path, blocked)["spoiled.html"]
    assert [kind for kind in SPOILED if not any(each.startswith(kind) for each in found)] == []


@pytest.mark.parametrize("notebook", NOTEBOOKS, ids=lambda file: file.parent.name[:2] + file.stem)
def test_a_page_has_all_that_its_notebook_stores(site, notebook):
    path = notebook.relative_to(ROOT)
    text = (site / path.with_suffix(".html")).read_text(encoding="utf-8")
    text = re.sub(r"<pre>.*?</pre>", "", text, flags=re.DOTALL)  # slow to parse
    shown = BeautifulSoup(text[text.index("<article") :], "html.parser").article
    cells = nbformat.read(notebook, as_version=4).cells
    outputs = [output for cell in cells for output in cell.get("outputs", [])]

    if any(cell.cell_type == "code" for cell in cells):
        button = shown.h1.find_next_sibling()
        assert button.a["href"].endswith(f"../lab/lab/index.html?path={path.as_posix()}")
        assert "kept in that browser only" in button.text
    assert [image["alt"] for image in shown.select("figure img")] == [
        output.metadata["image/png"]["alt"]
        for output in outputs
        if "image/png" in output.get("data", {})
    ]
    for selector, belongs in {
        ".cell_input": lambda cell: cell.cell_type == "code",
        "details:not([open]) .cell_input": lambda cell: "jupyter" in cell.metadata,
        "figure .still": lambda cell: cell.source.startswith("# Explorer:"),
        ".practise": lambda cell: "practice" in cell.metadata.get("tags", []),
    }.items():
        assert len(shown.select(selector)) == sum(map(belongs, cells)), selector
    folds = [fold for fold in shown.select("details") if not fold.find_parent(class_="cell")]
    assert len(folds) == sum(cell.source.count("<details>") for cell in cells)
    assert not any(fold.has_attr("open") or fold.select("details, .cell") for fold in folds)


@pytest.mark.parametrize("name", MODULES)
def test_the_reference_has_every_public_name(site, name):
    text = (site / "reference" / f"{name}.html").read_text(encoding="utf-8")
    public = {f"{name}.{each}" for each in import_module(name).__all__}
    assert public - set(MODULES) <= set(re.findall(r'id="(.*?)"', text))


def test_a_link_from_the_glossary_lands_on_its_section(page, address):
    page.goto(address + "notebooks/glossary.html")
    page.locator("li", has_text="Aliased.").get_by_role("link").click()
    page.wait_for_url("**/03_poisson.html#there-is-no-summit")
    page.evaluate("async () => { await MathJax.startup.promise; await document.fonts.ready }")
    top = "document.querySelector(':target').getBoundingClientRect().top"
    page.wait_for_function(f"0 <= {top} && {top} < 200", timeout=20_000)


def test_folds_open_on_a_click(page, address):
    page.goto(address + "notebooks/03_poisson.html")
    answer = page.locator("details", has_text="The score is")
    drawing = page.locator("details", has_text="# Explorer:").first
    for fold, inside in [(answer.first, ["mjx-container", "pre .o"]), (drawing, ["pre"])]:
        parts = [fold.locator(selector).first for selector in inside]
        for part in parts:
            part.wait_for(state="attached")
            assert not part.is_visible()
        fold.locator("summary").click()
        assert all(part.is_visible() for part in parts)


@pytest.mark.parametrize("size", [{"width": 1280, "height": 900}, PHONE], ids=["desk", "phone"])
def test_search_finds_a_term_from_its_one_box(page, address, size):
    page.set_viewport_size(size)
    page.goto(address + "docs/library.html")
    buttons = page.locator(".search-button__button:visible")
    on_screen = "all => all.filter(it => it.getBoundingClientRect().left >= 0).length"
    assert buttons.evaluate_all(on_screen) == 1
    buttons.last.click()
    page.keyboard.type("overdispersion")
    page.keyboard.press("Enter")
    page.get_by_text("Search finished").wait_for()
    assert page.locator("input[type=search]:visible").count() == 1
    found = page.locator("ul.search li > a").evaluate_all("all => all.map(it => it.href)")
    assert any(link.startswith(address + "notebooks/09_overdispersion.html") for link in found)
    assert address + "reference/glmcourse.html#glmcourse.overdispersion_test" in found
    page.wait_for_function(
        "() => document.querySelector('.context mjx-container')"
        " && !document.querySelector('.context .math:not(:has(mjx-container))')"
    )


def test_the_menus_open_on_a_phone(page, address):
    page.set_viewport_size(PHONE)
    page.goto(address)
    page.locator(".primary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Glossary").click()
    page.wait_for_url("**/glossary.html")
    page.locator(".secondary-toggle:visible").click()
    page.locator("dialog[open]").get_by_role("link", name="Notation").click()
    page.wait_for_url("**/glossary.html#notation")


def test_the_book_has_no_leftovers_and_keeps_its_licences(site):
    files = [file for file in site.rglob("*") if file.is_file()]
    files = [file for file in files if file.relative_to(site).parts[0] != "lab"]
    kinds = {".html", ".css", ".js", ".webp", ".png", ".svg", ".woff", ".woff2", ".txt"}
    assert {file.suffix for file in files if file.name[0] != "."} <= kinds
    assert sum(file.stat().st_size for file in files) < 16e6
    here = re.compile(re.escape(f"{ROOT}/").encode() + rb"|/site-packages/sphinx|/tmp/tmp")
    assert [file.name for file in files if here.search(file.read_bytes())] == []
    licences = (site / "_static" / "licences.txt").read_text(encoding="utf-8")
    for words in ("Apache License", "Sphinx team", "Bootstrap", "Font Awesome"):
        assert words in licences
