"""A student's memory on a real hub, in each lesson. As root, with the extras `hub` and `test`:

    python -m benchmarks.hub [LESSON ...]

It sets up the hub of docs/hub.md in namespaces of its own, signs in with Chromium, and runs each
lesson in a fresh kernel. A peak is the kernel's high-water mark of resident memory (VmHWM).
"""

import re
import sys
import tempfile
from pathlib import Path

from tests.hub.campus import opened
from tests.support import jupyterlab
from tests.support.commands import ROOT

STUDENT, ACCOUNT = "root", "glm-root"


def peak(process):
    status = Path(f"/proc/{process.pid}/status").read_text(encoding="utf-8")
    return int(re.search(r"VmHWM:\s*(\d+) kB", status)[1]) / 1024


def seconds(process):
    return sum(process.cpu_times()[:2])


def shut(page):
    page.evaluate(f"{jupyterlab.NOTEBOOK}.sessionContext.shutdown()")
    page.evaluate(f"{jupyterlab.NOTEBOOK}.dispose()")


def main(lessons):
    with tempfile.TemporaryDirectory() as scratch, opened(Path(scratch)) as campus:
        machine, student = campus.machine, campus.member(STUDENT)
        student.wait_for_lab()
        jupyterlab.wait_for_notebook(student.page, "notebooks/00_welcome.ipynb")
        (server,) = machine.processes(ACCOUNT, "jupyterhub.singleuser")
        (idle,) = machine.processes(ACCOUNT, "ipykernel")
        print(f"Signing in: {seconds(server) + seconds(idle):.0f} CPU seconds")
        print(f"A kernel that has run nothing: {peak(idle):.0f} MB")
        shut(student.page)

        print(f"{'Lesson':24}{'Kernel, MB':>12}{'Server, MB':>12}{'Both':>8}{'CPU seconds':>13}")
        for lesson in lessons:
            jupyterlab.open_notebook(student.page, f"notebooks/{lesson}.ipynb")
            jupyterlab.run_all(student.page)
            (kernel,) = machine.processes(ACCOUNT, "ipykernel")
            its, servers = peak(kernel), peak(server)
            figures = f"{its:12.0f}{servers:12.0f}{its + servers:8.0f}{seconds(kernel):13.0f}"
            print(f"{lesson:24}{figures}", flush=True)
            shut(student.page)

        roots = machine.processes("root", "jupyterhub") + machine.processes("root", "http-proxy")
        print(f"The hub, its proxy and its culler: {sum(map(peak, set(roots))):.0f} MB")
        megabytes = machine.as_root(f"du -sm /home/{ACCOUNT}").split()[0]
        print(f"The student's home: {megabytes} MB")


if __name__ == "__main__":
    main(sys.argv[1:] or sorted(path.stem for path in ROOT.glob("notebooks/[0-9]*.ipynb"))[1:])
