"""Pyodide, the Python that runs in a browser: what the lab needs of one of its releases."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from jupyterlite_pyodide_kernel.constants import PYODIDE_LOCK, PYODIDE_MJS, PYODIDE_VERSION
from packaging.utils import canonicalize_name

from glmcourse.errors import GLMError

# Those that have compiled parts, or are large. `wheels` supplies the others.
PACKAGES = ("micropip", "numpy", "scipy", "pandas", "matplotlib", "sympy", "charset-normalizer")
IF_THERE = ("statsmodels", "scikit-learn")  # for students to compare with; loaded when imported
RUNTIME = (PYODIDE_MJS, "pyodide.asm.mjs", "pyodide.asm.wasm", "python_stdlib.zip")
_REMEDY = f"Give --pyodide the unpacked pyodide-{PYODIDE_VERSION}.tar.bz2 of Pyodide's releases."

Lock = dict[str, dict[str, Any]]


def files(folder: Path) -> dict[str, bytes]:
    """The few files of a release that the lab uses, with a lock file that lists just those."""
    if (folder / "pyodide" / PYODIDE_LOCK).is_file():  # as the archive unpacks
        folder /= "pyodide"
    lock = _read_lock(folder)
    known = {
        str(canonicalize_name(name)): entry for name, entry in lock.get("packages", {}).items()
    }
    chosen = _with_dependencies(PACKAGES, known)
    for name in IF_THERE:
        more = _with_dependencies([name], known) if name in known else {}
        if all((folder / entry["file_name"]).is_file() for entry in more.values()):
            chosen |= more
    found = {name: _read(folder, name) for name in RUNTIME}
    for entry in chosen.values():
        name = entry["file_name"]
        found[name] = _read(folder, name)
        if hashlib.sha256(found[name]).hexdigest() != entry["sha256"]:
            raise GLMError(
                f"{folder / name} is damaged: it does not match {PYODIDE_LOCK}. {_REMEDY}"
            )
    return found | {PYODIDE_LOCK: json.dumps(lock | {"packages": chosen}).encode()}


def _read_lock(folder: Path) -> dict[str, Any]:
    content = _read(folder, PYODIDE_LOCK)
    try:
        lock = json.loads(content)
        python = lock["info"]["python"]
    except (ValueError, LookupError, TypeError):
        raise GLMError(f"{folder / PYODIDE_LOCK} is damaged. {_REMEDY}") from None
    if "".join(python.split(".")[:2]) != PYODIDE_VERSION.split(".")[0]:
        raise GLMError(
            f"{folder} has Python {python}, which the lab's kernel does not run. {_REMEDY}"
        )
    return lock


def _read(folder: Path, name: str) -> bytes:
    if not (folder / name).is_file() or Path(name).name != name:
        raise GLMError(f"{folder} has no {name}. {_REMEDY}")
    return (folder / name).read_bytes()


def _with_dependencies(names: Iterable[str], known: Lock) -> Lock:
    chosen: Lock = {}
    for name in map(canonicalize_name, names):
        if name not in known:
            raise GLMError(f"This {PYODIDE_LOCK} does not list {name}. {_REMEDY}")
        chosen |= {name: known[name]} | _with_dependencies(known[name]["depends"], known)
    return chosen
