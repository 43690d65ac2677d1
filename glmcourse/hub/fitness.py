"""Refuse a machine, a folder or a set of solutions on which a hub would fail or leak."""

import os
import re
import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

from glmcourse import material
from glmcourse.errors import GLMError
from glmcourse.hub.layout import Layout
from glmcourse.workspace import folders

INSTALL = "Install it as docs/hub.md shows: `/opt/glmcourse/bin/pip install '.[hub]'`."


def require_machine() -> None:
    if sys.platform != "linux":
        raise GLMError("A hub needs a Linux server, such as Debian or Ubuntu.")
    if os.geteuid() != 0:
        raise GLMError("This makes accounts, so run it as root.")
    if folders.has_solutions():
        raise GLMError(
            f"Students must be able to read the program, but this one is in {material.ROOT}, "
            f"with the solutions. {INSTALL}"
        )
    if not (find_spec("jupyterhub") and find_spec("jupyterhub_idle_culler")):
        raise GLMError(f"JupyterHub is not in this environment. {INSTALL}")
    for path in (Path(sys.prefix), Path(sys.executable).resolve().parent, material.ROOT):
        if closed := closed_folder(path):
            raise GLMError(
                f"Students could not run {sys.executable}, since {closed} is closed to them. "
                f"Use the system's Python, and umask 022. {INSTALL}"
            )
    if not shutil.which("configurable-http-proxy"):
        raise GLMError("JupyterHub needs its proxy: apt install node-configurable-http-proxy")


def require_folder(layout: Layout) -> None:
    folder = layout.folder
    if not re.fullmatch(r"[\w./-]+", str(folder)):
        raise GLMError(f"Keep the path {folder} to letters, digits, '.', '-' and '_'.")
    if not folder.parent.is_dir():
        raise GLMError(f"There is no folder {folder.parent}. Name one such as /srv/glm-hub.")
    is_used = folder.exists() and (folder.is_file() or any(folder.iterdir()))
    if is_used and not (layout.members.exists() or layout.private.exists()):
        raise GLMError(f"{folder} holds something else. Name a new folder, such as /srv/glm-hub.")
    if closed := closed_folder(folder.parent):
        raise GLMError(f"Students could not hand in to {folder}, since {closed} is closed to them.")
    for above in filter(Path.exists, (folder, *folder.parents)):
        if above.stat().st_uid != 0 or above.stat().st_mode & 0o022:
            raise GLMError(
                f"Root will run the settings in {folder}, but others can change {above}. "
                "Name a folder such as /srv/glm-hub."
            )


def require_hidden(solutions: Path) -> None:
    """Neither the solutions nor the history of the clone that has them may be open to students."""
    if not folders.assignments_in(solutions):
        raise GLMError(f"{solutions} has no assignments. Give the repository's solutions/ folder.")
    for secret in (solutions, solutions.parent / ".git"):
        if secret.is_dir() and not closed_folder(secret):
            whole = solutions.parent if (solutions.parent / ".git").exists() else solutions
            raise GLMError(f"Students could read {secret}. First run: chmod 700 {whole}")


def closed_folder(path: Path) -> Path | None:
    """The folder that keeps other accounts out of this one, if any does."""
    return next((each for each in (path, *path.parents) if not each.stat().st_mode & 0o001), None)
