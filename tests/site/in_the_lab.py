"""Things that a student does in the lab, beyond those of any JupyterLab."""

import re

from tests.support import jupyterlab, notebooks
from tests.support.commands import ROOT


def wait_for(page, path):
    """Wait for a notebook and for its Python, which is slow to start."""
    page.set_default_timeout(300_000)
    page.add_style_tag(content="* { animation: none !important }")  # spinners take a whole core
    kernel = f"{jupyterlab.NOTEBOOK}?.sessionContext?.session?.kernel"
    page.wait_for_function(f"Boolean(window.jupyterapp && {kernel})", polling=500)
    page.evaluate(f"() => void {kernel}.requestExecute({{code: '', silent: true}})")
    jupyterlab.wait_for_notebook(page, path)


def visit(page, address, path):
    page.goto(f"{address}lab/lab/index.html?path={path}")
    wait_for(page, path)


def fill_in(page, sources):
    """Set the text of cells, by their ids."""
    script = f"""sources => {{
        for (const cell of {jupyterlab.NOTEBOOK}.content.model.cells)
            if (cell.id in sources) cell.sharedModel.setSource(sources[cell.id]);
    }}"""
    page.evaluate(script, sources)


def worked_answers(name):
    """The cells of an assignment that a student writes, as its master has them."""
    master = notebooks.read(ROOT / "solutions" / name / f"{name}.ipynb")
    return {
        cell.id: re.sub(r"(?m)^.*(BEGIN|END) SOLUTION.*\n?", "", cell.source)
        for cell in master.cells
        if notebooks.marks(cell).get("solution")
    }


def verdicts(cells):
    """What the checks have said, by question."""
    outputs = [output for cell in cells for output in cell.get("outputs", [])]
    said = [output.get("metadata", {}).get("glmcourse") for output in outputs]
    return {each["question"]: each for each in said if each}


def download(page, folder):
    with page.expect_download() as started:
        page.get_by_role("button", name="Download this notebook").click()
    path = folder / started.value.suggested_filename
    started.value.save_as(path)
    return path
