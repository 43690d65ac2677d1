"""A student's workspace: their own copy of the lessons, exercises and data."""

import sys
from pathlib import Path

from glmcourse.errors import GLMError, listing, require_choice
from glmcourse.workspace import folders, settings
from glmcourse.workspace.folders import NBGRADER_CONFIG
from glmcourse.workspace.manifest import Manifest


def init(folder: Path, exchange: Path | None = None, course_id: str | None = None) -> list[str]:
    """Make or update a workspace, and return the lines to tell the student."""
    folder = folders.absolute(folder)
    folders.require_own_folder(folder)
    if folders.is_course(folder):
        raise GLMError(f"{folder} is an instructor's course. Name another folder for a workspace.")
    if course_id is not None and exchange is None:
        raise GLMError("--course-id picks a course in an exchange, so give --exchange as well.")
    return fill(folder, exchange, course_id)


def fill(folder: Path, exchange: Path | None, course_id: str | None) -> list[str]:
    """The work of `init`, for a folder that is known to be a workspace."""
    manifest = Manifest(folder)
    if exchange is not None:
        _join_class(manifest, folders.absolute(exchange), course_id)
    # In a class, exercises/ is filled by Assignment List: the instructor may have edited them.
    wanted = ["notebooks", "data"] + ([] if in_class(folder) else ["exercises"])
    manifest.bring_in(folders.shipped(*wanted))
    return [f"Workspace: {folder}", *manifest.report()]


def in_class(folder: Path) -> bool:
    return (folder / "exercises" / NBGRADER_CONFIG).is_file()


def _join_class(manifest: Manifest, exchange: Path, course_id: str | None) -> None:
    course_id = _choose_course(exchange, course_id)
    settings.require_plain_path(manifest.folder)
    # Assignment List reads the settings in the workspace, and then again in exercises/.
    for name, way in ((NBGRADER_CONFIG, "exercises"), (f"exercises/{NBGRADER_CONFIG}", ".")):
        manifest.put(name, settings.student_file(exchange, course_id, way).encode())
    for assignment in folders.assignments_in(manifest.folder / "exercises"):
        _make_way_for_fetch(manifest, f"exercises/{assignment}")
    manifest.notes.append(
        f"Joined the course {course_id}. Fetch and submit in Nbgrader > Assignment List."
    )


def _choose_course(exchange: Path, course_id: str | None) -> str:
    if sys.platform == "win32":
        raise GLMError("nbgrader's exchange does not work on Windows. Hand in the .ipynb file.")
    if not exchange.is_dir():
        raise GLMError(f"There is no exchange at {exchange}. Ask your instructor for its path.")
    courses = sorted(path.parent.name for path in exchange.glob("*/outbound"))
    if not courses:
        raise GLMError(f"{exchange} has no course in it. Ask your instructor for the exchange.")
    if course_id is None and len(courses) > 1:
        raise GLMError(f"The exchange has {listing(courses)}. Choose one with --course-id.")
    require_choice("course", course_id or courses[0], courses)
    return course_id or courses[0]


def _make_way_for_fetch(manifest: Manifest, assignment: str) -> None:
    """Remove an assignment that was never started, since nbgrader will not fetch over it."""
    path = manifest.folder / assignment
    names = list(folders.files_under(path, assignment))
    if not any(name in manifest.records for name in names):
        return  # fetched, or the student's own
    if any(manifest.edited(name) for name in names):
        manifest.notes.append(
            f"Kept your {assignment}: Assignment List will submit it. "
            "To fetch your instructor's version, rename that folder first."
        )
        return
    for name in names:
        manifest.withdraw(name)
    if any(path.iterdir()):  # checkpoints may hold earlier work
        manifest.move_to_backups(assignment)
    else:
        path.rmdir()
