"""Write the notebook that Formgrader shows. Nothing of the student's in it can act in a browser.

Formgrader puts a notebook's HTML in the instructor's page as it is. So outputs are kept only
as text and PNG, and tags and links in the student's prose are broken apart.
"""

import base64
import copy
import json
import re
from typing import Any

from glmcourse.grading.master import Master
from glmcourse.grading.steps import Step

MAX_PROSE = 200_000
MAX_PICTURE = 8_000_000  # characters of base 64
SIGNATURES = {b"\x89PNG\r\n\x1a\n": "image/png", b"\xff\xd8\xff": "image/jpeg"}

Output = dict[str, Any]


def inert(markdown: str) -> str:
    r"""Markdown that reads the same, mathematics included, but has no tag and no link.

    >>> print(inert("$a<b$ <img onerror=x> [here](javascript:x)"))
    $a< b$ < img onerror=x> [here] (javascript :x)
    """
    markdown = re.sub(r"<(?=\S)", "< ", markdown)
    markdown = re.sub(r"\](?=[(:])", "] ", markdown)
    markdown = re.sub(r"(?i)(javascript|vbscript|data):", r"\1 :", markdown)
    return re.sub(r"\\(?=href|require|style|class|cssId|unicode|mmlToken|bbox)", " ", markdown)


def picture(data: object) -> dict[str, str] | None:
    """A PNG or JPEG, encoded afresh; None for anything else."""
    if isinstance(data, list):
        data = "".join(map(str, data))
    if not isinstance(data, str) or len(data) > MAX_PICTURE:
        return None
    try:
        raw = base64.b64decode(data)
    except ValueError:
        return None
    kinds = [kind for signature, kind in SIGNATURES.items() if raw.startswith(signature)]
    return {kinds[0]: base64.b64encode(raw).decode()} if kinds else None


def text_output(text: str, stream: str = "stdout") -> Output:
    return {"output_type": "stream", "name": stream, "text": text}


def error_output(name: str, message: str) -> Output:
    traceback = [f"{name}: {message}"]
    return {"output_type": "error", "ename": name, "evalue": message, "traceback": traceback}


def shown(kind: str, content: str) -> Output | None:
    """One of a worker's outputs, in the notebook format."""
    if kind in ("stdout", "stderr"):
        return text_output(content, kind)
    data = picture(content) if kind == "png" else {"text/plain": content}
    return {"output_type": "display_data", "data": data, "metadata": {}} if data else None


def _prose(step: Step) -> dict[str, Any]:
    """The student's text, followed by the pictures that they pasted into it."""
    source = re.sub(r"!\[[^\]\n]{0,200}\]\(attachment:[^)\n]{0,200}\)", "", step.cell.source)
    bundles = [each for each in step.cell.attachments.values() if isinstance(each, dict)]
    found = [picture(data) for bundle in bundles for data in bundle.values()]
    inline = r"!\[[^\]\n]{0,200}\]\(data:image/\w+;base64,([\w+/=]*)\)"  # as Colab pastes them
    found += [picture(data) for data in re.findall(inline, source)]
    source = re.sub(inline, "", source)
    attachments = {f"picture{n}": each for n, each in enumerate(filter(None, found), start=1)}
    cut = "\n\n(The rest was cut.)" if len(source) > MAX_PROSE else ""
    links = "".join(f"\n\n![Pasted picture](attachment:{name})" for name in attachments)
    return {"source": inert(source[:MAX_PROSE]) + cut + links, "attachments": attachments}


def notebook(
    master: Master, steps: list[Step], outputs: dict[int, list[Output]], notes: list[str]
) -> str:
    """The repaired notebook as JSON. Test cells appear as released, without their hidden part."""
    cells: list[dict[str, Any]] = []
    if notes:
        text = "\n".join(f"- {inert(' '.join(note.split()))}" for note in notes)
        banner = f"**Notes from grading**\n\n{text}"
        cells.append({"cell_type": "markdown", "metadata": {}, "source": banner})
    for at, step in enumerate(steps):
        cell = copy.deepcopy(dict(step.slot.cell)) if step.slot else {"metadata": {}}
        cell |= {"cell_type": step.cell.kind, "source": step.cell.source}
        if step.cell.kind == "code":
            cell |= {"outputs": outputs.get(at, []), "execution_count": None}
        elif step.is_students:
            cell |= _prose(step)
        cells.append(cell)
    for at, cell in enumerate(cells):
        cell["id"] = f"cell-{at}"
    whole = {"cells": cells, "metadata": master.metadata, "nbformat": 4, "nbformat_minor": 5}
    return json.dumps(whole, indent=1, ensure_ascii=False) + "\n"
