"""An instructor's course: an ordinary nbgrader folder, ready to release."""

from collections.abc import Mapping
from pathlib import Path

from traitlets.config import Config, PyFileConfigLoader

from glmcourse import material
from glmcourse.checks.loading import is_definition
from glmcourse.errors import GLMError
from glmcourse.workspace import environment, folders, guard, settings, upgrade
from glmcourse.workspace.folders import NBGRADER_CONFIG, STATE
from glmcourse.workspace.manifest import Manifest, write_whole
from glmcourse.workspace.release import student_version

_NOT_FOR_GIT = f"""\
# Students' work and marks, and the secret behind the hidden inputs.
/{STATE}/*
!/{folders.MANIFEST}
/autograded/
/exchange/
/feedback/
/gradebook.db*
/grades/
/submitted/
.ipynb_checkpoints/
"""


def teach(
    folder: Path,
    solutions: Path | None = None,
    exchange: Path | None = None,
    course_id: str | None = None,
) -> list[str]:
    """Make or update a course, and return the lines to tell the instructor."""
    folder = folders.absolute(folder)
    exchange = folders.absolute(exchange) if exchange else None
    _require_usable(folder, exchange, course_id)
    masters = _masters(folder, solutions)
    manifest = Manifest(folder)
    environment.activate()

    folder.mkdir(mode=0o700, parents=True, exist_ok=True)  # on a shared machine, keys stay private
    (folder / "solutions").mkdir(exist_ok=True)
    config = _configure(folder, exchange, course_id)
    upgrade.bring_in(manifest, config, masters | folders.shipped("notebooks", "data"))
    if folder.stat().st_mode & 0o001 and (folder / "solutions").stat().st_mode & 0o001:
        manifest.notes.append("Other accounts may be able to read this folder: chmod 700 it.")
    exchange = _open_exchange(config)

    assignments = folders.assignments_in(folder / "solutions")
    refusals = []
    for assignment in assignments:
        try:
            _generate(manifest, config, assignment)
        except GLMError as refusal:
            refusals.append(str(refusal))
    manifest.save()
    manifest.notes += upgrade.exposed_in_exchange(config)
    if refusals:
        raise GLMError("\n".join([*refusals, "The rest is ready.", *manifest.notes]))
    return [
        f"Course: {folder}",
        *manifest.report(),
        f"Assignments: {', '.join(assignments)}",
        f"Exchange: {exchange} (course id {config.CourseDirectory.course_id})",
        "Release them in Formgrader: run glmcourse lab in the course's folder.",
    ]


def load_config(folder: Path) -> Config:
    """A course's nbgrader settings, with the instructor's edits."""
    try:
        config = PyFileConfigLoader(NBGRADER_CONFIG, path=str(folder)).load_config()
    except Exception as error:  # the file is Python, and can fail in any way
        raise GLMError(f"{folder / NBGRADER_CONFIG} has a mistake in it: {error}") from None
    config.CourseDirectory.root = str(folder)
    return config


def _require_usable(folder: Path, exchange: Path | None, course_id: str | None) -> None:
    folders.require_own_folder(folder)
    settings.require_plain_path(folder)
    if exchange is not None:
        settings.require_plain_path(exchange)
    if course_id is not None:
        settings.require_course_id(course_id)
    used = (folder / folders.MANIFEST).exists() or (folder / NBGRADER_CONFIG).exists()
    if used and not (folder / "solutions").is_dir():
        raise GLMError(
            f"{folder} is a student's workspace, or a course of another kind. Name a new folder."
        )


def _masters(folder: Path, solutions: Path | None) -> dict[str, bytes]:
    """The files to bring into the course's solutions/."""
    if solutions is None:
        if folders.assignments_in(folder / "solutions"):
            return {}
        solutions = material.ROOT / "solutions"
        if not solutions.is_dir():
            raise GLMError(
                "The package has no solutions, because students install it. "
                "Give the solutions/ folder of the repository with --solutions PATH."
            )
    solutions = folders.solutions_at(solutions)
    names = folders.assignments_in(solutions)
    if not names:
        raise GLMError(
            f"{solutions} has no assignments. --solutions takes a folder that holds "
            "03_poisson/03_poisson.ipynb and the like."
        )
    masters: dict[str, bytes] = {}
    for name in names:
        masters |= folders.files_under(solutions / name, f"solutions/{name}")
    notebooks = [content for name, content in masters.items() if name.endswith(".ipynb")]
    if all(b"YOUR CODE HERE" in each and b"BEGIN SOLUTION" not in each for each in notebooks):
        raise GLMError(f"{solutions} has the students' versions. Give the solutions/ folder.")
    return {} if solutions == folder / "solutions" else masters


def _configure(folder: Path, exchange: Path | None, course_id: str | None) -> Config:
    for name, text in ((NBGRADER_CONFIG, settings.course_file()), (".gitignore", _NOT_FOR_GIT)):
        if not (folder / name).exists():
            write_whole(folder / name, text.encode())
    config = complete_settings(folder)
    changes = {}
    if exchange is not None and str(exchange) != config.Exchange.root:
        changes["Exchange.root"] = str(exchange)
    if course_id is not None and course_id != config.CourseDirectory.course_id:
        changes["CourseDirectory.course_id"] = course_id
    return _add_settings(folder, "From the command line; these replace any value above.", changes)


def complete_settings(folder: Path) -> Config:
    """Give a course of an earlier release the settings that it lacks."""
    config = load_config(folder)
    lacking = {
        name: value
        for name, value in settings.EXPORTERS.items()
        if name.partition(".")[2] not in config[name.partition(".")[0]]
    }
    comment = "Students get sealed files and no definitions; Formgrader needs no network."
    return _add_settings(folder, comment, lacking)


def _add_settings(folder: Path, comment: str, changes: Mapping[str, object]) -> Config:
    if changes:
        with (folder / NBGRADER_CONFIG).open("a", encoding="utf-8") as file:
            file.write(f"\n# {comment}\n{settings.as_python(changes)}")
    return load_config(folder)


def _open_exchange(config: Config) -> Path:
    """Make the exchange, with the permissions that nbgrader needs, unless it is there."""
    root, course_id = config.Exchange.get("root"), config.CourseDirectory.get("course_id")
    if not (root and course_id):
        raise GLMError(f"Set c.Exchange.root and c.CourseDirectory.course_id in {NBGRADER_CONFIG}.")
    course = Path(root, course_id)
    for path, mode in ((course.parent, 0o1777), (course, 0o755), (course / "outbound", 0o755)):
        if not path.is_dir():
            path.mkdir(parents=True)
            path.chmod(mode)
    return course.parent


def _generate(manifest: Manifest, config: Config, assignment: str) -> None:
    made = student_version(config, assignment)
    if exposed := [name for name in made if is_definition(name.partition("/")[2])]:
        raise GLMError(
            f"{exposed[0]} would reach students. Take your own GenerateAssignment.exporter_class "
            f"out of {NBGRADER_CONFIG}, or derive it from glmcourse.workspace.exporters.Release."
        )
    manifest.notes += guard.reweighted(made)
    folder = f"exercises/{assignment}"
    files = {f"exercises/{name}": content for name, content in made.items()}
    for name in [name for name in manifest.records if name.startswith(f"{folder}/")]:
        if name not in files:
            manifest.withdraw(name)
    for name in folders.files_under(manifest.folder / folder, folder):
        if is_definition(name.removeprefix(f"{folder}/")):  # left by Formgrader under 1.0.0
            manifest.move_to_backups(name)
    for name, content in files.items():
        manifest.put(name, content)
