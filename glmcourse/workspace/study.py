"""`glmcourse check --solutions`: grade one notebook in a throw-away course, for its own author."""

import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

from glmcourse import material
from glmcourse.checks.loading import checkers
from glmcourse.errors import GLMError, listing
from glmcourse.grading import files, pages, submission
from glmcourse.grading.examiner import Examiner
from glmcourse.grading.intake import Delivery
from glmcourse.grading.master import Assignment, Master
from glmcourse.grading.process import Limits
from glmcourse.grading.record import Record
from glmcourse.grading.repair import repair
from glmcourse.grading.sandbox import Sandbox
from glmcourse.grading.store import Store, write
from glmcourse.grading.worked import attempts
from glmcourse.workspace import folders, selfcheck, settings

FEEDBACK = "feedback"  # nbgrader never submits a folder of this name
MEMORY = 2048  # megabytes, as for `glmcourse grade`
WHAT_TO_GIVE = (
    "Give --solutions DIR, where DIR is a full clone of the course, its solutions/ folder, "
    "or one assignment's folder in that."
)


def study(path: Path, solutions: Path | None, timeout: float, say: Callable[[str], None]) -> bool:
    """Report the marks, write the page, and return whether every automatic mark is full."""
    selfcheck.require_timeout(timeout)
    path = selfcheck.locate(path)
    code = "\n".join(c.source for c in selfcheck.read_cells(path) if c.cell_type == "code")
    source = _find_master(path, code, solutions)
    with tempfile.TemporaryDirectory(prefix="glmcourse-") as scratch:
        store = _course(Path(scratch, "course"), source)
        assignment = Assignment(store)
        master = _one_master(assignment, path)
        assignment.masters = [master]
        sandbox = Sandbox(Path(scratch), source.name, [store.root, source])
        examiner = Examiner(assignment, sandbox, Limits(float(timeout), MEMORY))
        record, _ = examiner.examine(_delivery(path, code, source.name), "")
    if record.failure:
        raise GLMError(record.failure)
    return _report(path, master, record, say)


def _find_master(path: Path, code: str, solutions: Path | None) -> Path:
    """The folder of the notebook's master. Its `Checker` says which, or else its name does."""
    if solutions is None and not folders.has_solutions():
        raise GLMError(f"This copy of the course has no solutions. {WHAT_TO_GIVE}")
    given = folders.solutions_at(solutions or material.ROOT)
    if not given.is_dir():
        raise GLMError(f"{given} is not a folder. {WHAT_TO_GIVE}")
    offered = {name: given / name for name in folders.assignments_in(given)}
    offered |= {given.name: given} if any(given.glob("*.ipynb")) else {}
    masters = {name: folder for name, folder in offered.items() if _has_answers(folder)}
    if not masters:
        raise GLMError(f"{given} has no notebooks with solutions in them. {WHAT_TO_GIVE}")
    named = sorted(checkers(code), key=code.index)
    for name in named or [path.stem, path.parent.name]:
        if name in masters:
            return masters[name]
    wanted = named[0] if named else f"{path.name}, which has no `Checker(...)` to go by"
    raise GLMError(f"{given} has solutions to {listing(masters, 3)}, but none to {wanted}.")


def _has_answers(folder: Path) -> bool:
    return any(b"BEGIN SOLUTION" in path.read_bytes() for path in folder.glob("*.ipynb"))


def _course(root: Path, source: Path) -> Store:
    left_out = shutil.ignore_patterns(".*", "__pycache__", FEEDBACK)
    shutil.copytree(source, root / "solutions" / source.name, ignore=left_out)
    write(root / folders.NBGRADER_CONFIG, settings.course_file())
    write(root / folders.STATE / "secret", "the same hidden inputs on every run")
    return Store(root, source.name)


def _one_master(assignment: Assignment, path: Path) -> Master:
    named = [each for each in assignment.masters if each.name == path.stem] or assignment.masters
    if len(named) > 1:
        names = listing(f"{each.name}.ipynb" for each in named)
        raise GLMError(f"This assignment has several notebooks: {names}. Give yours its own name.")
    return named[0]


def _delivery(path: Path, code: str, assignment: str) -> Delivery:
    """The notebook with the files of its assignment's folder; anywhere else, those it mentions."""
    if path.parent.name == assignment:
        beside = [each for each in files.in_folder(path.parent) if each.parts[0] != FEEDBACK]
    else:
        mentioned = (each for each in path.parent.iterdir() if each.is_file() and each.stem in code)
        beside = [files.File((p.name,), p.stat().st_size, p.read_bytes) for p in mentioned]
    kept, refused = files.contents(beside)
    kept = {name: data for name, data in kept.items() if not submission.may_be_notebook(name, data)}
    return Delivery(kept | {path.name: path.read_bytes()}, {}, refused, {}, "")


def _report(path: Path, master: Master, record: Record, say: Callable[[str], None]) -> bool:
    marks, results = record.marks[master.name], []
    for slot in master.graded:
        if slot.is_test:
            mark, most = marks[slot.grade_id], slot.points or 0
            status = "correct" if mark.answered and mark.points == most else "wrong"
            results.append(
                selfcheck.Result(slot.grade_id, mark.points or 0, most, status, mark.message)
            )
            say(str(results[-1]))
    summary = [selfcheck.tally(results)]
    if by_hand := sum(slot.points or 0 for slot in master.graded if not slot.is_test):
        summary.append(f"Mark your written answers yourself. Points for them: {by_hand:g}.")
    notes = record.repairs + record.remarks + record.doubts
    say("\n".join(["", *(f"Note: {note}" for note in notes), *summary]))

    steps = repair(master, submission.read_notebook(path.name, path.read_bytes())).steps
    page = path.parent / FEEDBACK / f"{master.name}.html"
    pages.write_study(page, master, list(attempts(master, steps, marks)), summary, notes)
    say(f"Worked answers to what you attempted: {page}")
    return all(result.passed for result in results)
