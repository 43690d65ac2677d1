"""Things that a user does in JupyterLab, for a Playwright page."""

NOTEBOOK = "window.jupyterapp.shell.currentWidget"


def wait_for_notebook(page, path):
    """Wait until this notebook is in front, with its kernel ready."""
    page.wait_for_function(
        """path => {
            const panel = window.jupyterapp?.shell.currentWidget;
            return panel?.context?.path === path
                && panel.sessionContext.session?.kernel?.status === 'idle';
        }""",
        arg=path,
    )
    page.locator("#jupyterlab-splash").wait_for(state="detached")


def command(page, name, **arguments):
    """Run one of JupyterLab's commands, as a menu does, and wait for it to end."""
    script = "async ([name, args]) => { await window.jupyterapp.commands.execute(name, args); }"
    page.evaluate(script, [name, arguments])


def open_notebook(page, path):
    command(page, "docmanager:open", path=path)
    wait_for_notebook(page, path)


def choose(page, menu, item):
    page.locator(".lm-MenuBar-item", has_text=menu).click()
    page.get_by_role("menuitem", name=item).click()


def cells(page):
    """The cells of the notebook in front, as they would be saved."""
    return page.evaluate(f"{NOTEBOOK}.content.model.toJSON().cells")


def run_all(page):
    """Run every cell, and fail unless each one ran without an error."""
    command(page, "notebook:clear-all-cell-outputs")
    command(page, "notebook:run-all-cells")
    for cell in cells(page):
        if cell["cell_type"] == "code" and cell["source"].strip():
            assert [each for each in cell["outputs"] if each["output_type"] == "error"] == []
            assert cell["execution_count"], cell["source"]


def go_to(page, index):
    """Scroll to a cell and select it. Returns its locator."""
    page.evaluate(
        f"""async index => {{
            const notebook = {NOTEBOOK}.content;
            notebook.deselectAll();
            notebook.activeCellIndex = index;
            await notebook.scrollToItem(index, 'center');
        }}""",
        index,
    )
    panel = page.evaluate(f"{NOTEBOOK}.id")
    return page.locator(f"[id='{panel}'] .jp-Cell[data-windowed-list-index='{index}']")


def type_into(page, index, text):
    go_to(page, index).locator(".cm-content").click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text(text)


def run_cell(page, index):
    cell = go_to(page, index)
    command(page, "notebook:run-cell")
    return cell
