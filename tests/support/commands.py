"""Running glmcourse, nbgrader and JupyterLab as a user would."""

import json
import os
import socket
import subprocess
import sys
import time
import urllib.request
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

import psutil
from jupyter_core.application import NoStart

ROOT = Path(__file__).resolve().parents[2]


def private_environment(home):
    """Environment variables under which Jupyter reads and writes only below `home`."""
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("JUPYTER", "PYTHONPATH"))}
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    return kept | {name: str(Path(home, name.lower())) for name in names} | {"PYTHONUTF8": "1"}


def run(*command, cwd=None, env=None, expect=0):
    """Run a program and return all that it printed. Fails unless it exits with `expect`."""
    done = subprocess.run(
        [str(part) for part in command],
        cwd=cwd,
        env=env,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        errors="replace",
        timeout=900,
    )
    assert done.returncode == expect, done.stdout
    return done.stdout


def nbgrader(*arguments):
    """nbgrader's command line, in this process: a new one would spend 3 s on imports."""
    from nbgrader.apps.nbgraderapp import NbGraderApp

    app, search_path, hook = NbGraderApp.instance(), list(sys.path), sys.excepthook
    try:
        app.initialize([str(each) for each in arguments])
        with suppress(NoStart):  # how Jupyter's commands say that a subcommand has run
            app.start()
    finally:
        app.reset()
        sys.path[:], sys.excepthook = search_path, hook


@dataclass
class Lab:
    """A running JupyterLab."""

    base: str
    info: dict
    process: psutil.Process
    log: Path

    def url(self, path=""):
        return f"{self.base}/{quote(path)}?token={self.info['token']}"

    def get(self, path):
        with open_directly(self.url(path)) as response:
            return json.load(response)


def open_directly(url):
    return urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=60)


@contextmanager
def running_lab(folder, home, *arguments, command=(sys.executable, "-m", "glmcourse"), env=None):
    """Start `glmcourse lab` on a free port, and stop it and its kernels afterwards."""
    env = private_environment(home) | (env or {})
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    line = [*command, "lab", folder, *arguments, "--", "--no-browser", f"--port={port}"]
    line.append("--LabApp.expose_app_in_browser=True")  # `jupyterapp`, for tests to drive
    Path(home).mkdir(parents=True, exist_ok=True)
    log = Path(home, "lab.log")
    with log.open("wb") as output:
        process = psutil.Popen(
            [str(part) for part in line],
            cwd=home,
            env=env,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=subprocess.STDOUT,
        )
    try:
        yield _wait_for_server(process, Path(env["JUPYTER_RUNTIME_DIR"]), log)
    finally:
        _stop(process)


def _wait_for_server(process, runtime, log):
    deadline = time.monotonic() + 180
    while process.poll() is None and time.monotonic() < deadline:
        for file in runtime.glob("jpserver-*.json"):
            try:
                info = json.loads(file.read_text(encoding="utf-8"))
                lab = Lab(f"http://127.0.0.1:{info['port']}", info, process, log)
                lab.get("api/status")
            except (OSError, ValueError):
                continue
            return lab
        time.sleep(0.1)
    raise AssertionError(f"JupyterLab did not start:\n{log.read_text(encoding='utf-8')}")


def _stop(process):
    if process.poll() is not None:
        return
    family = [process, *process.children(recursive=True)]
    process.terminate()
    for survivor in psutil.wait_procs(family, timeout=5)[1]:
        survivor.kill()
