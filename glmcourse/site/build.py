"""Gather what is to be published, make the book and the lab from it, and put them in place."""

import shlex
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

from glmcourse.site import contents, placing
from glmcourse.site.book import build_book
from glmcourse.site.lab import pyodide
from glmcourse.site.lab.lite import build_lab
from glmcourse.workspace.folders import absolute
from glmcourse.workspace.manifest import write_whole


def build_site(folder: Path, course: Path | None, pyodide_folder: Path | None) -> Iterator[str]:
    """Build the site, and yield lines to tell its maker. A failure leaves `folder` as it was."""
    folder = absolute(folder)
    placing.require_usable(folder)
    runtime = pyodide.files(absolute(pyodide_folder)) if pyodide_folder else None
    files, notes = contents.gather(absolute(course) if course else None)
    yield from notes
    with TemporaryDirectory(prefix="glmcourse-site-") as scratch:
        material, site = Path(scratch, "material"), Path(scratch, "site")
        for name, content in files.items():
            write_whole(material / name, content)
        yield "Building the book."
        yield from (f"Flaw: {flaw}" for flaw in build_book(material, site))
        yield "Building the lab."
        build_lab(material, site / "lab", runtime)
        placing.replace(folder, site)
    megabytes = sum(path.stat().st_size for path in folder.rglob("*") if path.is_file()) / 1e6
    yield f"Site: {folder} ({megabytes:.0f} MB)"
    if runtime is None:
        yield "The lab loads Python from Pyodide's own host. To serve it yourself, give --pyodide."
    serve = f"python3 -m http.server --bind 127.0.0.1 --directory {shlex.quote(str(folder))}"
    yield f"To look at it, open http://127.0.0.1:8000 after: {serve}"
