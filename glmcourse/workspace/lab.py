"""Start JupyterLab on a workspace or a course, without touching the user's Jupyter settings."""

import json
import os
import sys
from pathlib import Path
from typing import Any

import nbformat
from ipykernel.kernelspec import get_kernel_dict
from nbformat.sign import NotebookNotary

from glmcourse.workspace import environment, folders, student
from glmcourse.workspace.manifest import write_whole

WELCOME = "notebooks/00_welcome.ipynb"
KERNEL = "kernels/python3/kernel.json"


def launch(folder: Path, options: list[str]) -> None:
    """Run JupyterLab in this process until it is stopped."""
    from jupyterlab.labapp import LabApp

    prepare(
        folder, folder / folders.STATE / "jupyter", overrides(folder, folders.is_course(folder))
    )
    LabApp.launch_instance(argv=command_line(folder, options))


def prepare(folder: Path, place: Path, files: dict[str, Any]) -> None:
    """Make this process ready to serve `folder`. Our settings for Jupyter go in `place`."""
    for name, content in files.items():
        write_whole(place / name, json.dumps(content, indent=1).encode())
    environment.put_first("JUPYTER_PATH", str(place))
    environment.put_first("JUPYTER_CONFIG_PATH", str(place))
    environment.activate()
    _trust_shipped_notebooks(folder)
    os.chdir(folder)  # nbgrader looks for its settings in the working directory


def command_line(folder: Path, options: list[str]) -> list[str]:
    """Our options, less those that the user gave, and then theirs."""
    ours = {"ServerApp.ip": "127.0.0.1", "ServerApp.root_dir": str(folder)}
    if not folders.is_course(folder):
        ours["LabApp.default_url"] = f"/lab/tree/{WELCOME}"
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        ours["ServerApp.allow_root"] = "True"
    aliases = {"ip": "ServerApp.ip", "notebook-dir": "ServerApp.root_dir"}
    for option in options:
        name = option.lstrip("-").partition("=")[0]
        ours.pop(aliases.get(name, name), None)
    return [f"--{name}={value}" for name, value in ours.items()] + options


def overrides(folder: Path, teaching: bool) -> dict[str, Any]:
    """Our settings for Jupyter, by the name of their file."""
    # Of nbgrader's four tools, offer those that can work here: the others open on an error.
    offered = {
        "formgrader": teaching,
        "course-list": False,
        "assignment-list": student.in_class(folder),
        "validate-assignment": True,
    }
    served = {f"nbgrader.server_extensions.{k.replace('-', '_')}": v for k, v in offered.items()}
    served["jupyter_server_mathjax"] = teaching
    shown = offered | {"create-assignment": teaching, "menu": teaching or student.in_class(folder)}
    hidden = {f"@jupyter/nbgrader:{name}": not on for name, on in shown.items()}
    hidden["@jupyterlab/apputils-extension:announcements"] = True
    kernel = get_kernel_dict() | {"display_name": "Python 3 (glmcourse)"}
    kernel["argv"][0] = sys.executable
    return {
        KERNEL: kernel,  # comes before any `python3` of the user's
        "jupyter_server_config.json": {"ServerApp": {"jpserver_extensions": served}},
        "labconfig/page_config.json": {"disabledExtensions": hidden},
    }


def _trust_shipped_notebooks(folder: Path) -> None:
    """JupyterLab shows stored widgets and styles only in notebooks that it trusts.

    A signature covers the content, so signing ours vouches for nothing that anyone has altered.
    """
    notary = NotebookNotary()
    for name, content in folders.shipped("notebooks", "exercises").items():
        if name.endswith(".ipynb") and (folder / name).is_file():
            notary.sign(nbformat.reads(content.decode(), as_version=4))
    notary.store.close()
