"""The book: the course's notebooks and guides as web pages, made by Sphinx from stored outputs."""

import io
import os
import shutil
import tempfile
from pathlib import Path

from sphinx.application import Sphinx
from sphinx.errors import SphinxError
from sphinx.util.console import strip_escape_sequences
from sphinx.util.docutils import docutils_namespace, patch_docutils

from glmcourse.errors import GLMError
from glmcourse.site.book import assets, cells, contents, reference, settings
from glmcourse.site.book.finishing import Finisher
from glmcourse.site.book.structure import Structure


def build_book(material: Path, target: Path) -> list[str]:
    """Write the book into `target`, from a folder laid out like the checkout.

    Returns the flaws in its pages, such as a link that leads nowhere.
    """
    material = material.resolve()
    pages = contents.find(material)
    try:
        with tempfile.TemporaryDirectory() as scratch:
            source, built = (Path(scratch).resolve() / name for name in ("source", "html"))
            _stage(material, pages, source, built)
            flaws = _run_sphinx(source, built, Finisher(material, pages))
            assets.complete(built)
            shutil.copytree(built, target, dirs_exist_ok=True)
    except (OSError, SphinxError) as error:
        raise GLMError(f"The book could not be built: {error}") from error
    return flaws


def _stage(material: Path, pages: list[str], source: Path, built: Path) -> None:
    """Write what Sphinx reads into `source`, and the notebooks' pictures into `built`."""
    texts = contents.lists(material, pages) | reference.pages()
    for page in pages:
        if page.endswith(".ipynb"):
            texts[page] = cells.for_reading(material, page, built)
        else:
            texts[page] = (material / page).read_text(encoding="utf-8", errors="replace")
    for name, text in texts.items():
        (source / name).parent.mkdir(parents=True, exist_ok=True)
        (source / name).write_text(text, encoding="utf-8")


def _run_sphinx(source: Path, built: Path, finisher: Finisher) -> list[str]:
    """Build, and return Sphinx's warnings."""
    log = io.StringIO()
    with patch_docutils(), docutils_namespace():
        trees = source.with_name("trees")
        app = Sphinx(source, None, built, trees, "html", settings.sphinx(), None, log)
        app.add_transform(Structure)
        app.connect("html-page-context", finisher, priority=400)  # before MathJax is added
        app.build()
    text = strip_escape_sequences(log.getvalue()).replace(f"{source}{os.sep}", "")
    return [line.replace("WARNING: ", "") for line in text.splitlines() if line.strip()]
