"""Wheels for the lab, packed from what is installed here, so that building needs no network."""

import io
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

from jupyterlite_pyodide_kernel.constants import PYODIDE_PYTHON_VERSION
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

import glmcourse
from glmcourse.checks import sealed
from glmcourse.errors import GLMError
from glmcourse.site.lab import pyodide
from glmcourse.workspace.folders import files_under

WANTED = ("ipython", "ipywidgets", "seaborn", "narwhals", "tqdm", "openpyxl", "defusedxml")
_ELSEWHERE = (*pyodide.PACKAGES, "widgetsnbextension", "jupyterlab-widgets")  # in the page itself
_BROWSER = {"sys_platform": "emscripten", "platform_system": "Emscripten", "extra": ""}
_BROWSER["python_version"] = PYODIDE_PYTHON_VERSION
_NOT_FOR_STUDENTS = ("cli", "grading", "workspace", "site", "hub", "course", "__main__.py")


def wheels(material: Path) -> dict[str, bytes]:
    """By file name: the library with the data and sealed files of `material`, and what it needs."""
    contents = {name: _installed(name) for name in sorted(_with_dependencies(WANTED))}
    contents["glmcourse"] = _library(material)
    return {
        f"{name.replace('-', '_')}-{metadata.version(name)}-py3-none-any.whl": _zipped(files)
        for name, files in contents.items()
    }


def _with_dependencies(names: Iterable[str]) -> set[str]:
    found = set()
    for name in set(map(str, map(canonicalize_name, names))).difference(_ELSEWHERE):
        required = map(Requirement, metadata.requires(name) or [])
        needed = [
            each.name for each in required if not each.marker or each.marker.evaluate(_BROWSER)
        ]
        found |= {name} | _with_dependencies(needed)
    return found


def _installed(name: str) -> dict[str, bytes]:
    """A package's files, less its programs and its compiled parts, which only speed it up."""
    if not (files := metadata.files(name)):
        raise GLMError(f"The installed {name} does not list its files. Use `python3 run.py site`.")
    return {
        file.as_posix(): file.read_binary()
        for file in files
        if file.parts[0] != ".." and file.suffix not in (".pyc", ".so", ".pyd")
        if file.name not in ("RECORD", "direct_url.json")  # these tell of this machine
    }


def _library(material: Path) -> dict[str, bytes]:
    package = Path(glmcourse.__file__).parent
    files = files_under(package, "glmcourse") | files_under(package.parent / "glmexam", "glmexam")
    files = {
        name: each for name, each in files.items() if name.split("/")[1] not in _NOT_FOR_STUDENTS
    }
    for name, content in files_under(material, "glmcourse/course").items():
        if name.startswith("glmcourse/course/data/") or name.endswith(sealed.SUFFIX):
            files[name] = content
    version = metadata.version("glmcourse")
    about = f"Metadata-Version: 2.1\nName: glmcourse\nVersion: {version}\n"
    return files | {f"glmcourse-{version}.dist-info/METADATA": about.encode()}


def _zipped(files: dict[str, bytes]) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in sorted(files.items()):  # undated: the same files, the same wheel
            archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
