"""Which pages there are, and the two that list them: the front page and the assignments."""

import re
from pathlib import Path
from posixpath import splitext

from glmcourse.errors import GLMError
from glmcourse.site.book.rendering import render

_PAGES = ["README.md", "notebooks/*.ipynb", "exercises/*/*.ipynb", "docs/*.md", "data/*.md"]
# Every other notebook in their folder is a lesson.
_COMPANIONS = ["00_welcome", "refresher", "exam_practice", "formula_sheet", "glossary"]


def find(material: Path) -> list[str]:
    """The files that become pages, as paths from `material`."""
    found = [file.relative_to(material) for each in _PAGES for file in sorted(material.glob(each))]
    pages = [file.as_posix() for file in found if "/." not in f"/{file.as_posix()}"]
    if not any(page.startswith("notebooks/") for page in pages):
        raise GLMError(f"There is no lesson to make a book of in {material / 'notebooks'}.")
    return pages


def name_of(page: str) -> str:
    """Sphinx's name for a page."""
    return splitext(page)[0]


def lists(material: Path, pages: list[str]) -> dict[str, str]:
    """The Markdown of the listing pages. The README's tables describe and order what they list."""
    readme = (material / "README.md").read_text("utf-8", "replace") if "README.md" in pages else ""
    rows = re.findall(r"^\| \[.*?\]\((.*?)\) \| (.*?) \|$", readme, flags=re.MULTILINE)
    about = {name_of(page): words for page, words in rows}
    names = [name_of(page) for page in pages]

    def under(folder: str) -> list[str]:
        return [name for name in names if name.startswith(f"{folder}/")]

    lessons = [name for name in under("notebooks") if name.split("/")[1] not in _COMPANIONS]
    guides = [name for name in about if name in under("docs")]
    values = {
        "names": names,
        "about": about,
        "lessons": lessons,
        "assignments": under("exercises"),
        "data": under("data"),
        "guides": guides + [name for name in under("docs") if name not in guides],
    }
    listings = ["index.md", "assignments.md"] if under("exercises") else ["index.md"]
    return {listing: render(listing, **values) for listing in listings}
