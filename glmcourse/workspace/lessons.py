"""Run lessons, and store them with their outputs. In a checkout:

python -m glmcourse.workspace.lessons [LESSON ...]
"""

import argparse
import os
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from glmcourse import material


def store(path: Path) -> None:
    """Execute a notebook in place, keeping nothing that belongs to this one run."""
    notebook = nbformat.read(path, as_version=4)
    client = NotebookClient(
        notebook,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": str(path.parent)}},
    )
    client.execute(env=os.environ | {"TQDM_DISABLE": "1", "OPENBLAS_NUM_THREADS": "1"})
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        for output in cell.get("outputs", []):
            # A stored widget is dead without its kernel, and would hide the figure beside it.
            output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None)
    nbformat.write(notebook, path)


def main() -> None:
    folder = material.ROOT / "notebooks"
    known = sorted(path.stem for path in folder.glob("*.ipynb"))
    parser = argparse.ArgumentParser(description="Run lessons, and store their outputs.")
    parser.add_argument("lessons", nargs="*", help="all of them, unless some are named")
    for name in parser.parse_args().lessons or known:
        if name not in known:
            parser.error(f"there is no lesson {name!r} in {folder}")
        started, path = time.perf_counter(), folder / f"{name}.ipynb"
        store(path)
        print(f"{name}: {time.perf_counter() - started:.0f} s, {path.stat().st_size / 1e6:.2f} MB")


if __name__ == "__main__":
    main()
