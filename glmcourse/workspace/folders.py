"""Telling a workspace from a course, and finding the material in a folder."""

from pathlib import Path

from glmcourse import material
from glmcourse.errors import GLMError

DEFAULT_NAME = "glm-workspace"
STATE = ".glmcourse"
MANIFEST = f"{STATE}/manifest.json"
NBGRADER_CONFIG = "nbgrader_config.py"


def absolute(path: Path) -> Path:
    return path.expanduser().resolve()


def is_course(folder: Path) -> bool:
    return (folder / NBGRADER_CONFIG).is_file() and (folder / "solutions").is_dir()


def has_solutions() -> bool:
    """Whether this is a full clone: an installed package and a students' copy have none."""
    return bool(assignments_in(material.ROOT / "solutions"))


def solutions_at(given: Path) -> Path:
    """What --solutions names: that folder, or the solutions/ of a clone or a course."""
    given = absolute(given)
    return given / "solutions" if (given / "solutions").is_dir() else given


def default_folder() -> Path:
    """The workspace or course that the user is in, or else a new one beside them."""
    here = Path.cwd()
    for folder in (here, *here.parents):
        if (folder / MANIFEST).is_file():
            return folder
    return here / DEFAULT_NAME


def require_own_folder(folder: Path) -> None:
    """Refuse a path that cannot be a workspace or a course."""
    if folder.exists() and not folder.is_dir():
        raise GLMError(f"{folder} is a file. Name a folder; it is made if it does not exist.")
    originals = [material.ROOT / name for name in ("notebooks", "exercises", "solutions", "data")]
    if folder == material.ROOT or any(folder.is_relative_to(each) for each in originals):
        raise GLMError(
            f"{folder} holds the course's originals. Name another folder, such as {DEFAULT_NAME}."
        )


def files_under(folder: Path, prefix: str) -> dict[str, bytes]:
    """The contents of a folder, by the name `prefix/...`, without checkpoints and caches."""
    files = {}
    for path in sorted(folder.rglob("*")):
        name = path.relative_to(folder)
        if path.is_file() and not any(part.startswith((".", "__pycache__")) for part in name.parts):
            files[f"{prefix}/{name.as_posix()}"] = path.read_bytes()
    return files


def shipped(*names: str) -> dict[str, bytes]:
    """The files that this release has in the named folders."""
    return {k: v for name in names for k, v in files_under(material.ROOT / name, name).items()}


def assignments_in(folder: Path) -> list[str]:
    """The names of the sub-folders that hold a notebook."""
    names = {path.parent.name for path in folder.glob("*/*.ipynb")}
    return sorted(name for name in names if not name.startswith("."))
