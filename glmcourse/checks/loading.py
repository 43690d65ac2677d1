"""Find an assignment's definitions or its sealed files, and read a test cell of its master."""

import ast
import re
from pathlib import Path
from typing import Any

from glmcourse import material
from glmcourse.checks import sealed
from glmcourse.checks.question import Question
from glmcourse.errors import GLMError

OWN_FILE = "questions.py"  # an instructor's: no release writes a file of this name
DEFINITIONS = "definitions"  # the folder of the questions that come with a master
LESSON_CHECKS = "notebooks/checks"


def is_definition(name: str) -> bool:
    """Whether a file in a master's folder holds references, as an editor's copy of one does.

    >>> [is_definition(each) for each in ("questions.py~", "definitions/a.py", "data/a.csv")]
    [True, True, False]
    """
    return bool(re.fullmatch(rf"[#.]?{re.escape(OWN_FILE)}[^/]*|{DEFINITIONS}/.*\.py[^/]*", name))


def load_questions(assignment: str, folder: str | Path) -> dict[str, Question]:
    """The questions for a master in this folder, by id.

    Those in `questions.py` take the place of any given one with the same id.
    """
    own = [Path(folder, OWN_FILE)] if Path(folder, OWN_FILE).is_file() else []
    return _by_id(assignment, given_files(assignment, folder)) | _by_id(assignment, own)


def given_files(assignment: str, folder: str | Path) -> list[Path]:
    """The files in `definitions/`. A master that was copied without them uses the original's."""
    folders = (Path(folder), Path(folder).absolute().parent / assignment)
    found = (sorted((each / DEFINITIONS).glob("[!._]*.py")) for each in folders)
    return next(filter(None, found), [])


def _by_id(assignment: str, files: list[Path]) -> dict[str, Question]:
    questions: dict[str, Question] = {}
    for question in (question for file in files for question in _defined_in(file)):
        if questions.setdefault(question.id, question) is not question:
            raise GLMError(f"{assignment} has two questions called {question.id!r}. Rename one.")
    return questions


def _defined_in(path: Path) -> list[Question]:
    # Not imported: all assignments use the same file names, and none should leave bytecode.
    names: dict[str, Any] = {"__name__": "questions", "__file__": str(path.resolve())}
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), names)
    except Exception as error:
        raise GLMError(f"{path} does not run. {type(error).__name__}: {error}") from error
    listed = names.get("QUESTIONS")
    if not isinstance(listed, list | tuple) or not all(isinstance(q, Question) for q in listed):
        raise GLMError(f"{path} must end with a list of its questions: QUESTIONS = [...].")
    return list(listed)


def installed_seal(assignment: str) -> Path | None:
    """The sealed file that comes with glmcourse, if the assignment or lesson is one of its own."""
    # A site installs an instructor's assignments, whose folders may have names of their own.
    names = (f"exercises/{Path.cwd().name}", f"exercises/{assignment}", LESSON_CHECKS)
    paths = (material.ROOT / name / sealed.file_name(assignment) for name in names)
    return next((path for path in paths if path.is_file()), None)


def checkers(code: str) -> set[str]:
    """The assignments that code makes a checker for.

    >>> checkers('check = Checker("03_poisson")')
    {'03_poisson'}
    """
    return set(re.findall(r"""Checker\(\s*["']([^"'\n]{1,80})["']""", code))


def read_test_cell(source: str) -> tuple[str, dict[str, Any] | None] | None:
    """The id and key of the question that a cell checks; None for any other cell.

    >>> read_test_cell('check("link")\\ncheck.hidden("link", key="b", hints={"a": "Why?"})')
    ('link', {'key': 'b', 'hints': {'a': 'Why?'}})
    >>> read_test_cell("assert x == 1") is None
    True
    """
    try:
        tree = ast.parse(source)
    except SyntaxError:
        return None
    ids, key = set(), None
    for node in ast.walk(tree):
        if isinstance(node, ast.Call) and ast.unparse(node.func) in ("check", "check.hidden"):
            try:
                given = {str(each.arg): ast.literal_eval(each.value) for each in node.keywords}
                ids.add(ast.literal_eval(node.args[0]) if node.args else given["question"])
            except (ValueError, KeyError, TypeError):
                raise GLMError(
                    f"Write the arguments of {ast.unparse(node.func)}(...) out in full, without "
                    f"variables, at line {node.lineno} of its test cell."
                ) from None
            if given.get("key") is not None:
                key = {"key": given["key"], "hints": given.get("hints") or {}}
    if len(ids) > 1:
        raise GLMError(f"One test cell checks {sorted(ids)}. Give each question its own cell.")
    return (ids.pop(), key) if ids else None
