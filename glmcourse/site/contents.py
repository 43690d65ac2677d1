"""What a site publishes: all that a student's workspace has, and the manual. Never an answer."""

import re
from pathlib import Path

import nbformat
from nbgrader.utils import compute_checksum, is_solution
from traitlets.config import Config

from glmcourse import material
from glmcourse.checks import sealed
from glmcourse.checks.loading import is_definition
from glmcourse.errors import GLMError
from glmcourse.workspace import folders, upgrade
from glmcourse.workspace.course import load_config

Files = dict[str, bytes]
_OF_A_MASTER = re.compile(r"BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)|check\.hidden\(")


def gather(course: Path | None) -> tuple[Files, list[str]]:
    """The files by their names, and the lines that say which assignments they hold."""
    files = folders.shipped("notebooks", "data", "docs")
    files["README.md"] = (material.ROOT / "README.md").read_bytes()
    ours = material.ROOT / "exercises", material.ROOT / "solutions"
    source, masters, notes = _released(course) if course else (*ours, [])
    names = folders.assignments_in(source)
    for assignment in names:
        for name, content in folders.files_under(source / assignment, assignment).items():
            if masters.is_dir() and not _comes_from_a_master(name, masters):
                notes.append(f"Left out {source / name}, since {masters} has no such file.")
                continue
            if fault := _gives_away(name, content):
                raise GLMError(f"{source / name} {fault}. {_remedy(course, source, assignment)}")
            files[f"exercises/{name}"] = content
    kept = [name for name in names if any(each.startswith(f"exercises/{name}/") for each in files)]
    return files, [*notes, f"Assignments: {', '.join(kept) or 'none'}"]


def _released(course: Path) -> tuple[Path, Path, list[str]]:
    """The folders of a course's released assignments and of its masters."""
    if not folders.is_course(course):
        raise GLMError(f"{course} is not a course. Name the folder that `glmcourse teach` made.")
    config: Config = load_config(course)
    if "exporter_class" not in config.GenerateAssignment:
        raise GLMError(
            f"{course} was made by an earlier glmcourse, whose assignments are not sealed. "
            "Upgrade it first: glmcourse teach COURSE --solutions PATH"
        )
    masters, outbound = course / "solutions", upgrade.outbound(config)
    if folders.assignments_in(outbound):
        return outbound, masters, []
    note = (
        "The course has released nothing to its exchange, so the site has all of exercises/. "
        "To choose, run `nbgrader release_assignment NAME` there, and build again."
    )
    return course / "exercises", masters, [note]


def _comes_from_a_master(name: str, masters: Path) -> bool:
    """Anything else was left there since: a solved copy, say, or a page of feedback."""
    assignment = name.partition("/")[0]
    return (
        (masters / name).is_file()
        or name.endswith(sealed.SUFFIX)
        and (masters / assignment).is_dir()
    )


def _gives_away(name: str, content: bytes) -> str:
    """Why a file of an assignment must not be published, if it must not."""
    if is_definition(name.partition("/")[2]):
        return "holds the questions' references"
    if not name.endswith(".ipynb"):
        return ""
    try:
        cells = nbformat.reads(content.decode(), as_version=4).cells
    except (ValueError, AttributeError, nbformat.ValidationError):
        return "cannot be read as a notebook"
    for cell in cells:
        if _OF_A_MASTER.search(cell.source):
            return "shows a solution or a key"
        answered = is_solution(cell) and cell.metadata.nbgrader.get("checksum") != compute_checksum(
            cell
        )
        if answered or cell.get("execution_count"):
            return "has been worked on, and could give answers away"
    return ""


def _remedy(course: Path | None, source: Path, assignment: str) -> str:
    if course is None:
        return "Move your copy elsewhere, and restore the original."
    again = f", then `nbgrader release_assignment {assignment} --force`"
    return f"Make it afresh with `glmcourse teach`{again if source.name == 'outbound' else ''}."
