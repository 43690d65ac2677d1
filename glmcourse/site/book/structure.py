"""Bring a page that was written for Jupyter or GitHub into the shape that Sphinx expects."""

import re
from html import escape
from typing import Any

from docutils import nodes
from sphinx.transforms import SphinxTransform

from glmcourse.site.book.links import anchor_key

_CODE_TAG_OR_FORMULA = re.compile(
    r"<(code|pre|script|style)\b.*?</\1>|<[^>]*>|\\\$"
    r"|\$\$(?P<display>[^<]+?)\$\$|\$(?P<inline>[^$<]+?)\$",
    flags=re.DOTALL,
)


class Structure(SphinxTransform):
    default_priority = 200  # before docutils and Sphinx judge the page

    def apply(self, **kwargs: Any) -> None:
        for raw in list(self.document.findall(nodes.raw)):
            if "mathjax_ignore" not in raw.astext():
                raw[:] = [nodes.Text(_CODE_TAG_OR_FORMULA.sub(_marked, raw.astext()))]
        for rule in list(self.document.findall(nodes.transition)):  # docutils limits their places
            rule.replace_self(_raw("<hr>"))
        for image in list(self.document.findall(nodes.image)):  # `links.py` copies the file
            source, alt = escape(image["uri"]), escape(image.get("alt", ""))
            image.replace_self(_raw(f'<img src="{source}" alt="{alt}">'))
        self.put_under_one_title()
        self.env.metadata[self.env.docname]["anchors"] = self.anchors()

    def put_under_one_title(self) -> None:
        """The first heading is the title. A page with none is named after its file."""
        parts = list(self.document.children)
        top = next((part for part in parts if isinstance(part, nodes.section)), None)
        if top is None:
            top = nodes.section("", nodes.title(text=self.env.docname.split("/")[-1]))
            self.document.set_id(top)
            parts.append(top)
        place = parts.index(top)
        top[:] = [top[0], *parts[:place], *top[1:], *parts[place + 1 :]]
        self.document[:] = [top]

    def anchors(self) -> dict[str, str]:
        """The id that each anchor leads to. GitHub numbers the repeats of a heading from 1."""
        ids: dict[str, str] = {}
        for section in self.document.findall(nodes.section):
            key = first = anchor_key(section[0].astext())
            repeats = 0
            while key in ids:
                repeats += 1
                key = f"{first}{repeats}"
            ids[key] = section["ids"][0]
        for raw in self.document.findall(nodes.raw):
            for name in re.findall(r"""<[^>]*\s(?:id|name)=["']([^"']+)""", raw.astext()):
                ids[anchor_key(name)] = name
        return ids


def _marked(match: re.Match[str]) -> str:
    """Jupyter typesets between dollar signs in HTML too. Mark such a formula as Sphinx does."""
    if match["display"]:
        return rf'<span class="math nohighlight">\[{match["display"]}\]</span>'
    if match["inline"]:
        return rf'<span class="math nohighlight">\({match["inline"]}\)</span>'
    return "$" if match[0] == r"\$" else match[0]


def _raw(html: str) -> nodes.raw:
    return nodes.raw("", html, format="html")
