"""The library's reference: an entry for each public name, from its signature and docstring."""

import functools
import inspect
from collections.abc import Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any

from glmcourse.model import Fit
from glmcourse.site.book.docstrings import as_markdown
from glmcourse.site.book.rendering import render

_MODULES = {
    "glmcourse": "Models and inference",
    "glmcourse.families": "Families",
    "glmcourse.links": "Links",
    "glmcourse.plots": "Plots",
    "glmcourse.checks": "Checks",
    "glmexam": "Exam problems",
}
# The headings of the first page, by the part of the library that a name comes from.
_TOPICS = {
    "model": "Fitting",
    "inference": "Tests, intervals and simulation",
    "further": "Further models",
    "predicting": "Prediction",
}
_OTHER = "Data, tables and the rest"


@dataclass
class Entry:
    kind: str  # a directive of Sphinx's Python domain
    signature: str
    text: str
    members: list["Entry"] = field(default_factory=list)


def pages() -> dict[str, str]:
    """The Markdown of each page, by its path."""
    texts = {"reference/index.md": render("reference.md", modules=_MODULES)}
    for name, title in _MODULES.items():
        module = import_module(name)
        topics: dict[str, list[Entry]] = {topic: [] for topic in [*_TOPICS.values(), _OTHER, ""]}
        for public in sorted(
            module.__all__, key=lambda each: (each[0].isupper(), each != "glm", each)
        ):
            thing = getattr(module, public)
            if inspect.ismodule(thing):
                continue
            topic = (
                _TOPICS.get(thing.__module__.split(".")[1], _OTHER) if name == "glmcourse" else ""
            )
            topics[topic].append(_entry(public, thing))
        summary = as_markdown(module.__doc__ or "")
        values = {"module": name, "title": title, "summary": summary, "topics": topics}
        texts[f"reference/{name}.md"] = render("module.md", **values)
    return texts


def _entry(name: str, thing: Any) -> Entry:
    if not callable(thing):
        return Entry("data", name, f"`{thing!r}`")
    text = as_markdown(inspect.getdoc(thing) or "")
    if not inspect.isclass(thing):
        return Entry("function", name + _parameters(thing), text)
    if issubclass(thing, Exception):
        return Entry("exception", name, text)
    call = "" if thing is Fit else _parameters(thing)  # only `glm` makes one
    return Entry("class", name + call, text, list(_members(thing)))


def _members(owner: type) -> Iterator[Entry]:
    for name, member in inspect.getmembers(owner):
        if name.startswith("_") or name in getattr(owner, "__dataclass_fields__", {}):
            continue
        text = as_markdown(inspect.getdoc(member) or "")
        if isinstance(member, property | functools.cached_property):
            yield Entry("attribute", name, text)
        elif inspect.isfunction(member):
            yield Entry("method", name + _parameters(member), text)


class _Verbatim(str):
    def __repr__(self) -> str:
        return str(self)


def _parameters(function: Any) -> str:
    """As in a call: without `self` or annotations, and with a function's name for its address."""
    shown = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        if inspect.isfunction(default):
            default = _Verbatim(default.__name__)
        if parameter.name != "self":
            shown.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(shown))
