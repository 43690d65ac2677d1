"""The last pass over a page's HTML: its links and pictures, wide tables, and the lab's button."""

import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, cast
from urllib.parse import unquote

from bs4 import BeautifulSoup, Tag
from docutils import nodes
from sphinx.application import Sphinx
from sphinx.builders.html import StandaloneHTMLBuilder
from sphinx.util import logging

from glmcourse.site.book.contents import name_of
from glmcourse.site.book.formulas import let_wrap
from glmcourse.site.book.links import Links, in_lab
from glmcourse.site.book.rendering import render

_ELSEWHERE = re.compile(r"[a-z][a-z0-9+.-]*:|//", flags=re.IGNORECASE)
_CODE = re.compile(r"<pre><span></span>[\s\S]*?</pre>")
_log = logging.getLogger(__name__)


@dataclass
class Finisher:
    """A handler of Sphinx's event `html-page-context`."""

    material: Path
    pages: list[str]

    def __call__(self, app: Sphinx, name: str, _: str, context: dict[str, Any], tree: Any) -> None:
        if tree is None:  # the search page
            app.add_js_file("results.js", loading_method="defer")
            context["has_maths_elements"] = True
            return
        page = next((page for page in self.pages if name_of(page) == name), f"{name}.md")
        anchors = {each: app.env.metadata[name_of(each)]["anchors"] for each in [*self.pages, page]}
        links = Links(self.material, Path(app.outdir), anchors)
        # Most of a page's tags only colour its code. Parsing is quicker with that as a comment.
        body = _parsed(_CODE.sub(r"<!--\g<0>-->", context["body"]))
        for link in body.select("a[href]:not(.internal, .headerlink, .lab, [role^=doc-])"):
            _resolve(link, "href", page, links)
        if name == "index":
            _typeset_titles(app, body)
        for image in body.select("img[src]"):
            if not image.get("alt"):
                _log.warning("%s: a picture has no alt text.", page)
                image["alt"] = "A picture with no description"
            _resolve(image, "src", page, links)
        for table in body.select(".cell_output table, table:not(.table)"):
            table.wrap(body.new_tag("div", attrs={"class": "scrolls"}))
        if body.h1 and (body.select_one(".cell") or page.startswith("exercises/")):
            body.h1.insert_after(_parsed(render("lab.html", lab=in_lab(page))))
        let_wrap(body)
        context["body"] = re.sub(f"<!--({_CODE.pattern})-->", r"\1", str(body))
        in_sidebar = any(title.next_node(nodes.math) for title in app.env.titles.values())
        context["has_maths_elements"] = in_sidebar or bool(body.select_one(".math"))


def _parsed(html: str) -> BeautifulSoup:
    return BeautifulSoup(html, "html.parser")


def _resolve(tag: Tag, attribute: str, page: str, links: Links) -> None:
    """Point a link or a picture at its place in the book, or else leave its words alone."""
    link = str(tag[attribute])
    if _ELSEWHERE.match(link):
        return
    if address := links.address(page, link):
        tag[attribute] = address
        return
    if tag.name == "img":
        tag.string, tag.can_be_empty_element = str(tag["alt"]), False
    tag.name, tag.attrs = "span", {}
    if not links.is_held_back(page, link):
        _log.warning("%s: nothing is at %r, so it is shown as plain text.", page, unquote(link))
        tag["class"] = "dead-link"


def _typeset_titles(app: Sphinx, front: BeautifulSoup) -> None:
    """In a link to a lesson, Sphinx leaves a formula of its title as TeX."""
    builder = cast(StandaloneHTMLBuilder, app.builder)
    for link in front.select(".cards a.internal"):
        title = app.env.titles[name_of(unquote(str(link["href"])))]
        link.clear()
        link.append(_parsed(builder.render_partial(title.deepcopy())["title"]))
