"""Start one member's JupyterLab. The hub runs this in their account, and never as root:

python -m glmcourse.hub.server (staff | EXCHANGE) [OPTIONS FOR JUPYTER]
"""

import os
import resource
import sys
from pathlib import Path
from typing import Any

from glmcourse.errors import GLMError
from glmcourse.grading import startup
from glmcourse.hub.layout import COURSE, COURSE_ID
from glmcourse.workspace import folders, student

EVERYONE: dict[str, Any] = {
    # Or any account on the machine could listen to a kernel, and read its code and output.
    "KernelManager": {"transport_encryption": "required"},
    "LabApp": {"extension_manager": "readonly"},
    # A login shell would lose the PATH that has glmcourse and nbgrader.
    "ServerApp": {"terminado_settings": {"shell_command": ["/bin/bash"]}},
}
# Formgrader is a frame inside JupyterLab, and JupyterHub forbids all frames.
FRAMES = {"headers": {"Content-Security-Policy": "frame-ancestors 'self'"}}
STAFF = EVERYONE | {
    "ServerApp": EVERYONE["ServerApp"] | {"tornado_settings": FRAMES},
    "ExchangeFactory": {
        "collect": "glmcourse.hub.plugins.Collect",
        "release_feedback": "glmcourse.hub.plugins.ReleaseFeedback",
    },
}
# JupyterHub's own server, less the slow import that `startup.hurry` does without.
SERVE = """import sys
sys.modules["rfc3987_syntax"] = None
from jupyterhub.singleuser import main
main()"""


def main(role: str, *options: str) -> None:
    startup.hurry()
    from glmcourse.workspace import lab

    os.umask(0o077)
    Path.home().chmod(0o700)
    teaching = role == "staff"
    folder = Path.home() / (COURSE if teaching else folders.DEFAULT_NAME)
    if not teaching:
        _limit_memory()
        try:
            student.fill(folder, Path(role), COURSE_ID)
        except (GLMError, OSError) as error:  # they must get in, if only to mend it
            print(f"{folder} was not brought up to date: {error}", file=sys.stderr)

    files = lab.overrides(folder, teaching)
    files[lab.KERNEL]["metadata"]["debugger"] = False  # its port would be open to every account
    files["jupyter_config.json"] = STAFF if teaching else EVERYONE
    lab.prepare(folder, Path.home() / ".glmcourse-hub", files)
    landing = "/lab?formgrader=true" if teaching else f"/lab/tree/{lab.WELCOME}"
    os.environ.setdefault("JUPYTERHUB_DEFAULT_URL", landing)
    os.environ["JUPYTERHUB_ROOT_DIR"] = str(folder)
    # Start afresh, or each server would hold NumPy, SciPy and pandas, which only kernels need.
    os.execv(sys.executable, [sys.executable, "-P", "-c", SERVE, *options])


def _limit_memory() -> None:
    """Turn a slip into a MemoryError, before it fills the machine. A student could lift this."""
    if most := os.environ.get("MEM_LIMIT"):  # from Spawner.mem_limit, which nothing else enforces
        ceiling = resource.getrlimit(resource.RLIMIT_DATA)[1]
        resource.setrlimit(resource.RLIMIT_DATA, (int(most), ceiling))


if __name__ == "__main__":
    main(*sys.argv[1:])
