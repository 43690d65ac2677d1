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
        polling=200,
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
            errors = [each for each in cell["outputs"] if each["output_type"] == "error"]
            assert not errors, "\n".join([cell["source"], *errors[0]["traceback"]])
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


def index_of(page, wanted):
    return next(i for i, cell in enumerate(cells(page)) if wanted(cell))


def move_explorer(page, index, shots):
    """Move the first control of a cell's explorer, and see its picture change."""
    cell = go_to(page, index)
    picture = cell.locator("img.widget-image[src^='blob:']")
    before, address = picture.screenshot(), picture.get_attribute("src")
    control = cell.locator(".noUi-handle, .widget-toggle-button:not(.mod-active)").first
    if control.get_attribute("role") == "slider":
        at_top = control.get_attribute("aria-valuenow") == control.get_attribute("aria-valuemax")
        control.press("PageDown" if at_top else "PageUp")
    else:
        control.click()
    cell.locator(f"img.widget-image:not([src='{address}'])").wait_for()
    assert picture.screenshot() != before
    assert "Cannot draw" not in cell.inner_text()
    page.screenshot(path=shots / f"explorer-{index}.png")


def answer(page, question, code, verdict):
    """Type an answer to a question, check it, and wait for the verdict."""
    check = index_of(page, lambda cell: cell["source"].strip() == f'check("{question}")')
    type_into(page, check - 1, code)
    answer_cell = run_cell(page, check - 1)
    check_cell = run_cell(page, check)
    check_cell.locator(".jp-OutputArea-output", has_text=verdict).wait_for()
    return answer_cell, check_cell
