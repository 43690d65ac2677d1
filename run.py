#!/usr/bin/env python3
"""Set up the course in a virtual environment, and run it.

  python3 run.py lab [DIR]     open the course in JupyterLab (your work goes in glm-workspace/)
  python3 run.py test [ARGS]   run the tests; ARGS go to pytest
  python3 run.py site DIR      build the web book, and the lab that runs in a browser
  python3 run.py COMMAND ...   any other command of glmcourse, such as check or grade

The first run installs the tested versions into .venv, or into the folder that GLMCOURSE_VENV names.
"""

# Standard library only, in syntax that an old Python can read far enough to say that it is old.
from __future__ import annotations

import hashlib
import os
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
OLDEST = (3, 11)
COMMANDS = ["lab", "init", "check", "teach", "grade", "student", "undo", "report", "exam"]
COMMANDS += ["site", "hub"]
EXTRAS = ("test", "site")  # these commands need more than a student does
PYTEST = ["--doctest-modules", "--nbval", "--nbval-current-env", "-ra"]
WORKERS = ["--numprocesses=2", "--dist=loadfile"]  # a notebook's cells must share one kernel


def say(message: str) -> None:
    print(f"run.py: {message}", file=sys.stderr, flush=True)


def stop(message: str) -> None:
    say(message)
    sys.exit(2)


def python_in(venv: Path) -> Path:
    return venv / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def works(python: Path) -> bool:
    """Whether an environment still runs: an upgrade of Python, or Ctrl+C, can break one."""
    probe = f"import pip, sys; sys.exit(sys.version_info < {OLDEST})"
    try:
        return subprocess.run([str(python), "-c", probe], capture_output=True).returncode == 0
    except OSError:
        return False


def make_environment(venv: Path) -> None:
    if works(python_in(venv)):
        return
    occupied = venv.exists() and (venv.is_file() or any(venv.iterdir()))
    if occupied:  # it may hold anything, so it is not ours to clear
        stop(f"{venv} is not a working Python environment. Delete or rename it, and try again.")
    say(f"making a Python environment in {venv}")
    if subprocess.call([sys.executable, "-m", "venv", str(venv)]) != 0:
        stop(
            "Python could not make it. On Debian or Ubuntu: sudo apt install python3-venv. "
            f"Then delete {venv}, and try again."
        )


def install(venv: Path, target: str) -> None:
    """Install the checkout, unless this environment has it with the same requirements."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    version = hashlib.sha256(wanted + os.fsencode(ROOT)).hexdigest()
    stamp = venv / "glmcourse-installed.txt"
    done = stamp.read_text(encoding="utf-8").split() if stamp.is_file() else []
    done = done if version in done else [version]
    if target in done:
        say(f"using {venv}")
        return
    say("installing the course and what it needs; the first time takes a few minutes")
    pip = [str(python_in(venv)), "-m", "pip", "install", "--disable-pip-version-check"]
    pip += ["--editable", target]
    failed = subprocess.call([*pip, "--constraint", "constraints.txt"], cwd=ROOT)
    if failed:
        say("the tested versions did not install; trying others, which the course should run on")
        failed = subprocess.call(pip, cwd=ROOT)
    if failed:
        stop("the installation failed, with the tested versions and without. pip says why above.")
    stamp.write_text("\n".join({*done, ".", target}), encoding="utf-8")


def hand_over(command: list[str]) -> int:
    """Let the command have the terminal, Ctrl+C and the exit code."""
    if os.name != "nt":
        os.execv(command[0], command)
    signal.signal(signal.SIGINT, lambda *_: None)
    return subprocess.call(command)


def main(arguments: list[str]) -> int:
    if not arguments or arguments[0] in ("-h", "--help"):
        print(__doc__)
        return 0
    if arguments[0] not in (*COMMANDS, "test"):
        stop(f"unknown command {arguments[0]!r}. Choose from test, {', '.join(COMMANDS)}.")
    if sys.version_info[:2] < OLDEST:
        stop(f"the course needs Python 3.11 or newer, and this is {sys.version.split()[0]}.")

    venv = Path(os.environ.get("GLMCOURSE_VENV") or ROOT / ".venv").expanduser().resolve()
    python = python_in(venv)
    make_environment(venv)
    install(venv, f".[{arguments[0]}]" if arguments[0] in EXTRAS else ".")
    os.environ["PATH"] = f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}"
    if arguments[0] != "test":
        # -P: a file called numpy.py in the student's folder must not replace NumPy.
        return hand_over([str(python), "-P", "-m", "glmcourse", *arguments])
    say("running the tests, doctests, lessons and solutions")
    os.chdir(ROOT)
    return hand_over([str(python), "-m", "pytest", *PYTEST, *WORKERS, *arguments[1:]])


if __name__ == "__main__":
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
    except OSError as error:
        stop(str(error))
