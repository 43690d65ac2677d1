"""Where a link that was written for Jupyter or GitHub leads in the book."""

import posixpath
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote, unquote

from glmcourse.site.book.contents import name_of

_PUBLIC = ("notebooks/", "exercises/", "docs/", "data/")


def to_root(page: str) -> str:
    return "../" * page.count("/")


def in_lab(page: str) -> str:
    """The address, from a notebook's own page, that opens it in the lab."""
    return f"{to_root(page)}lab/lab/index.html?path={quote(page)}"


def anchor_key(text: str) -> str:
    """What a heading has in common with both Jupyter's and GitHub's anchor for it.

    >>> anchor_key("Simpson's-paradox"), anchor_key("simpsons-paradox")
    ('simpsonsparadox', 'simpsonsparadox')
    """
    return "".join(filter(str.isalnum, text.lower()))


def path_from_root(page: str, link: str) -> str:
    """The file that a link on this page names."""
    path = unquote(link.partition("#")[0].partition("?")[0])
    return posixpath.normpath(posixpath.join(posixpath.dirname(page), path)) if path else page


@dataclass
class Links:
    material: Path
    book: Path
    anchors: Mapping[str, Mapping[str, str]]  # for each page, ids by `anchor_key`

    def address(self, page: str, link: str) -> str | None:
        """The link's address in the book, if it has one. A file that it names is copied there."""
        path = path_from_root(page, link)
        if path in self.anchors:
            address = "" if path == page else to_root(page) + quote(name_of(path)) + ".html"
            if anchor := link.partition("#")[2]:
                place = self.anchors[path].get(anchor_key(unquote(anchor)))
                return f"{address}#{quote(place)}" if place else None
            return address or "#"
        if path.startswith(_PUBLIC) and (self.material / path).is_file():
            (self.book / path).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(self.material / path, self.book / path)
            return link
        return link if path.startswith("_figures/") else None

    def is_held_back(self, page: str, link: str) -> bool:
        """Whether the link is to an assignment that has not been released."""
        parts = path_from_root(page, link).split("/")
        return parts[0] == "exercises" and not self.material.joinpath(*parts[:2]).exists()
