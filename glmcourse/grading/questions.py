"""The course's own questions, set on inputs that are drawn from the course's secret."""

import ast
import hmac
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from glmcourse.checks import question as checks
from glmcourse.checks.loading import load_questions, read_test_cell
from glmcourse.checks.verdict import Verdict
from glmcourse.errors import GLMError


@dataclass
class Question:
    definition: checks.Question
    key: dict[str, Any] | None
    request: dict[str, Any]  # what the student's process is asked; it holds no key
    more_tests: str  # what else the instructor put in the test cell

    def judge(self, observation: Any) -> Verdict:
        return self.definition.judge(self.request, observation, self.key)


def checkers(code: str) -> set[str]:
    """The assignments that code makes a checker for.

    >>> checkers('check = Checker("03_poisson")')
    {'03_poisson'}
    """
    return set(re.findall(r"""Checker\(\s*["']([^"'\n]{1,80})["']""", code))


def load(name: str, folder: Path, tests: dict[str, str], secret: str) -> dict[str, Question]:
    """The question behind each test cell that has one, by the cell's id."""
    known = load_questions(name, folder)
    asked = {}
    for grade_id, source in tests.items():
        if (found := read_test_cell(source)) is None:
            continue
        question_id, key = found
        if question_id not in known:
            raise GLMError(f"The test cell {grade_id!r} checks {question_id!r}: no such question.")
        question = known[question_id]
        if question.kind == "concept" and key is None:
            raise GLMError(f'Give {grade_id!r} its key: check.hidden("{question_id}", key="a").')
        seed = hmac.new(secret.encode(), f"{name}/{question_id}".encode(), "sha256").hexdigest()
        asked[grade_id] = Question(question, key, question.request(seed), _without_checks(source))
    return asked


class _DropChecks(ast.NodeTransformer):
    def visit_Call(self, node: ast.Call) -> ast.AST:
        is_check = ast.unparse(node.func) in ("check", "check.hidden")
        return ast.Constant(None) if is_check else self.generic_visit(node)


def _without_checks(source: str) -> str:
    r"""The rest of a test cell. This goes to the student's process, so the key must not be in it.

    >>> _without_checks('check("a")\nassert a\ncheck.hidden("a", key="b")')
    'assert a'
    """
    statements = map(ast.unparse, _DropChecks().visit(ast.parse(source)).body)
    return "\n".join(statement for statement in statements if statement != "None")
