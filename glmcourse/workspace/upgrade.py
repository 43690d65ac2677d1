"""Bring a course up to this release without changing what its students were asked."""

import json
from pathlib import Path

from nbgrader.api import Gradebook
from nbgrader.coursedir import CourseDirectory
from sqlalchemy.exc import SQLAlchemyError
from traitlets.config import Config

from glmcourse.checks.loading import OWN_FILE
from glmcourse.errors import GLMError, listing
from glmcourse.workspace.manifest import Manifest


def bring_in(manifest: Manifest, config: Config, files: dict[str, bytes]) -> None:
    """Update the masters, except those in use that would gain or lose a graded cell."""
    changing = {
        name
        for name, content in files.items()
        if name.startswith("solutions/") and name.endswith(".ipynb")
        if (path := manifest.folder / name).is_file()
        if _graded_cells(content) != _graded_cells(path.read_bytes())
    }
    in_use = _in_use(config)
    held = {name for name in changing if name.split("/")[1] in in_use}
    replaced = sorted(name for name in changing - held if not manifest.edited(name))
    if replaced:
        for name in replaced:  # students may have been given it in a way that leaves no trace
            manifest.move_to_backups(name, quietly=True)
        manifest.notes.append(
            f"The questions of {listing(name.split('/')[1] for name in replaced)} have changed. If "
            "your class has begun one of these, copy its earlier master back from backups/ and run "
            "teach again, so that they are marked on what they were asked."
        )
    manifest.bring_in(files, hold=held)


def exposed_in_exchange(config: Config) -> list[str]:
    """Notes on definitions that release 1.0.0 handed out with an assignment."""
    return [
        f"The exchange still offers the {OWN_FILE} of {path.parent.name}. To replace it with a "
        f"sealed file: nbgrader release_assignment {path.parent.name} --force"
        for path in sorted(outbound(config).glob(f"*/{OWN_FILE}"))
    ]


def outbound(config: Config) -> Path:
    """Where the course's released assignments are."""
    course = config.CourseDirectory
    return Path(
        course.root, config.Exchange.get("root", ""), course.get("course_id", ""), "outbound"
    )


def _in_use(config: Config) -> set[str]:
    """The assignments that are released, collected or marked."""
    course = CourseDirectory(config=config)
    try:
        with Gradebook(course.db_url, course.course_id) as gradebook:
            marked = {each.name for each in gradebook.assignments if each.num_submissions}
    except SQLAlchemyError as error:
        cause = str(error).splitlines()[0]
        raise GLMError(f"The gradebook {course.db_url} cannot be opened: {cause}") from None
    collected = Path(course.root, course.submitted_directory).glob("*/*/")
    return marked | {path.name for path in (*collected, *outbound(config).glob("*/"))}


def _graded_cells(notebook: bytes) -> set[str]:
    try:
        marks = [cell["metadata"].get("nbgrader", {}) for cell in json.loads(notebook)["cells"]]
    except (ValueError, LookupError, TypeError):
        return set()
    return {each["grade_id"] for each in marks if "grade_id" in each}
