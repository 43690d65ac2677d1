"""Build JupyterLite with the course's files, its Python packages, and a strip on keeping work."""

import hashlib
import json
import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from jupyter_core.paths import jupyter_path
from jupyterlite_pyodide_kernel.constants import PYODIDE_KERNEL_NPM_NAME, PYODIDE_KERNEL_PLUGIN_ID

from glmcourse.checks import sealed
from glmcourse.errors import GLMError
from glmcourse.site.lab import pyodide
from glmcourse.site.lab.wheels import wheels
from glmcourse.workspace.folders import files_under
from glmcourse.workspace.manifest import write_whole

EXTENSIONS = (PYODIDE_KERNEL_NPM_NAME, "@jupyter-widgets/jupyterlab-manager")
STRIP = Path(__file__).with_name("strip.html")
# Pyodide reads a package's address from the kernel's script, in extensions/@jupyterlite/*/static/.
_FROM_THE_KERNEL = "../../../../"


def build_lab(material: Path, target: Path, runtime: dict[str, bytes] | None) -> None:
    """`runtime` has Pyodide's files. Without it, the kernel loads them from Pyodide's own host."""
    # A folder named by its content, so that no browser's cache mixes two builds.
    packages = {
        f"wheels/{hashlib.sha256(content).hexdigest()[:8]}/{name}": content
        for name, content in wheels(material).items()
    }
    with TemporaryDirectory(prefix="glmcourse-lab-") as scratch:
        for folder in ("notebooks", "exercises", "data"):
            for name, content in files_under(material / folder, folder).items():
                # JupyterLite rewrites JSON as it reads it, so the checks use the wheel's copies.
                if not name.endswith(sealed.SUFFIX):
                    write_whole(Path(scratch, "files", name), content)
        page = {"jupyter-lite-schema-version": 0, "jupyter-config-data": _page(packages, runtime)}
        Path(scratch, "jupyter-lite.json").write_text(json.dumps(page), encoding="utf-8")
        _run_jupyterlite(Path(scratch), target)
    served = packages | {f"pyodide/{name}": content for name, content in (runtime or {}).items()}
    for name, content in served.items():
        write_whole(target / name, content)
    index = target / "lab" / "index.html"
    index.write_bytes(index.read_bytes().replace(b"</body>", STRIP.read_bytes() + b"</body>"))


def _page(packages: dict[str, bytes], runtime: dict[str, bytes] | None) -> dict[str, Any]:
    preloaded = [*pyodide.PACKAGES, *(_FROM_THE_KERNEL + name for name in packages)]
    kernel: dict[str, Any] = {"loadPyodideOptions": {"packages": preloaded}}
    if runtime:
        kernel |= {"pyodideUrl": f"./pyodide/{pyodide.RUNTIME[0]}", "disablePyPIFallback": True}
    return {
        "appName": "glmcourse",
        "exposeAppInBrowser": True,  # for the strip's button
        "litePluginSettings": {PYODIDE_KERNEL_PLUGIN_ID: kernel},
        # Forget the open tabs: each would start a Python of its own on every later visit.
        "enableMemoryStorage": True,
        "workspacesStorageDrivers": ["memoryStorageDriver"],
        "settingsOverrides": {"@jupyterlab/docmanager-extension:plugin": {"autosaveInterval": 3}},
    }


def _run_jupyterlite(scratch: Path, target: Path) -> None:
    build = {
        "output_dir": str(target),
        "apps": ["lab"],
        "ignore_sys_prefix": ["federated_extensions"],  # nbgrader's need a server
        "federated_extensions": [str(_extension(name)) for name in EXTENSIONS],
        "no_sourcemaps": True,
        "no_unused_shared_packages": True,
    }
    settings = scratch / "jupyter_lite_config.json"
    settings.write_text(json.dumps({"LiteBuildConfig": build}), encoding="utf-8")
    command = [sys.executable, "-P", "-m", "jupyterlite_core", "build"]
    done = subprocess.run(command, cwd=scratch, capture_output=True, text=True, errors="replace")
    if done.returncode != 0:
        raise GLMError(f"JupyterLite could not build the lab:\n{done.stderr[-2000:]}")


def _extension(name: str) -> Path:
    for folder in jupyter_path("labextensions", name):
        if Path(folder, "package.json").is_file():
            return Path(folder)
    raise GLMError(f"JupyterLab's extension {name} is not installed. Use `python3 run.py site`.")
