"""A notebook as it is to be read: drawing code folded, and nothing left that needs a kernel."""

from pathlib import Path
from typing import Any
from urllib.parse import quote

import nbformat
from nbformat import NotebookNode, v4

from glmcourse.errors import GLMError
from glmcourse.site.book import pictures
from glmcourse.site.book.links import in_lab, to_root
from glmcourse.site.book.rendering import render

_READABLE = ["text/html", "text/markdown", "text/latex", "text/plain"]
_PYTHON = {"language_info": {"name": "python", "pygments_lexer": "ipython3"}}


def for_reading(material: Path, page: str, book: Path) -> str:
    """The text of the notebook that Sphinx reads. Its pictures are written into `book`."""
    try:
        cells = nbformat.read(material / page, as_version=4).cells
        shown = [_cell(cell, page, book) for cell in cells if cell.source.strip()]
    except (ValueError, TypeError, AttributeError, nbformat.ValidationError) as error:
        raise GLMError(f"{page} cannot be read as a notebook: {error}") from error
    return nbformat.writes(v4.new_notebook(cells=shown, metadata=_PYTHON))


def _cell(cell: NotebookNode, page: str, book: Path) -> NotebookNode:
    if cell.cell_type == "raw":
        return v4.new_raw_cell(cell.source)
    if cell.cell_type == "markdown":
        return v4.new_markdown_cell(_prose(cell, page, book))
    metadata: dict[str, Any] = {"tags": []}
    outputs = _outputs(cell, page, book)
    if cell.metadata.get("jupyter", {}).get("source_hidden"):
        prompts = {"code_prompt_show": "Show the code", "code_prompt_hide": "Hide the code"}
        metadata = {"tags": ["hide-input"], "mystnb": prompts}
    if "practice" in cell.metadata.get("tags", []):  # its stored output is "Not answered yet"
        metadata["tags"].append("practice")
        outputs = [_html(render("practice.html", lab=in_lab(page)))]
    return v4.new_code_cell(cell.source, outputs=outputs, metadata=metadata)


def _prose(cell: NotebookNode, page: str, book: Path) -> str:
    text = cell.source
    if text.strip() == "YOUR ANSWER HERE":
        return '<p class="blank">Your answer goes here, in the lab.</p>'
    for name, data in cell.get("attachments", {}).items():
        if pictures.kind_in(data):
            file = to_root(page) + pictures.save(data, book)[0]
            for spelling in (name, quote(name)):
                text = text.replace(f"attachment:{spelling}", file)
    return text


def _outputs(cell: NotebookNode, page: str, book: Path) -> list[NotebookNode]:
    shown, alt = [], None
    for output in cell.outputs:
        data = output.get("data")
        if data is None:  # printed text, or a traceback
            shown.append(output)
        elif kind := pictures.kind_in(data):
            told = output.metadata.get(kind, {})
            alt = told.get("alt", "")
            file, size = pictures.save(data, book, told.get("width"))
            lab = in_lab(page) if "plots.explore(" in cell.source else None
            figure = render("figure.html", file=to_root(page) + file, size=size, alt=alt, lab=lab)
            shown.append(_html(figure))
        elif data.get("text/plain", "") != alt:  # or else a caption, which the figure now has
            readable = {kind: data[kind] for kind in _READABLE if kind in data}
            shown += [v4.new_output("display_data", readable)] if readable else []
    return shown


def _html(text: str) -> NotebookNode:
    return v4.new_output("display_data", {"text/html": text})
