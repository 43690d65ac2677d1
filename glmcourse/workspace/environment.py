"""Make the programs that we start come from our Python environment, activated or not."""

import os
import sysconfig


def put_first(variable: str, folder: str) -> None:
    """Move a folder to the front of a search path such as PATH."""
    others = [each for each in os.environ.get(variable, "").split(os.pathsep) if each]
    os.environ[variable] = os.pathsep.join(dict.fromkeys([folder, *others]))


def activate() -> None:
    """nbgrader runs `alembic` by name, and users type `glmcourse` in JupyterLab's terminals."""
    put_first("PATH", sysconfig.get_path("scripts"))
