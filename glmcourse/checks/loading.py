"""Find an assignment's questions, and read a test cell of its master notebook."""

import ast
import importlib
import importlib.util
from pathlib import Path
from typing import Any

from glmcourse.checks.question import Question
from glmcourse.errors import GLMError

OWN_FILE = "questions.py"


def load_questions(assignment: str, folder: str | Path | None = None) -> dict[str, Question]:
    """The questions shipped for an assignment, and those in the folder's `questions.py`, by id."""
    listed: list[Question] = []
    shipped = f"glmcourse.checks.assignments.a{assignment}"
    if f"a{assignment}".isidentifier() and importlib.util.find_spec(shipped):
        listed += importlib.import_module(shipped).QUESTIONS
    if folder is not None and Path(folder, OWN_FILE).is_file():
        listed += _own_questions(Path(folder, OWN_FILE))
    questions: dict[str, Question] = {}
    for question in listed:
        if questions.setdefault(question.id, question) is not question:
            raise GLMError(f"{assignment} has two questions called {question.id!r}. Rename one.")
    return questions


def _own_questions(path: Path) -> list[Question]:
    # Not imported: every assignment's file has the same name, and none should leave bytecode.
    names: dict[str, Any] = {"__name__": "questions", "__file__": str(path.resolve())}
    try:
        exec(compile(path.read_bytes(), str(path), "exec"), names)
    except Exception as error:
        raise GLMError(f"{path} does not run. {type(error).__name__}: {error}") from error
    listed = names.get("QUESTIONS")
    if not isinstance(listed, list | tuple) or not all(isinstance(q, Question) for q in listed):
        raise GLMError(f"{path} must end with a list of its questions: QUESTIONS = [...].")
    return list(listed)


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
