"""Read and run the master notebooks in solutions/."""

import contextlib
import functools
import io
import json
import warnings
from dataclasses import dataclass
from pathlib import Path
from unittest import mock

import matplotlib.pyplot as plt
import nbformat

from glmcourse.checks import probe
from glmcourse.checks.loading import load_questions, read_test_cell

ROOT = Path(__file__).parents[2]
ASSIGNMENTS = sorted(path.parent.name for path in ROOT.glob("solutions/*/*.ipynb"))


def mark(question, answer, seed=0, key=None, **changes):
    """Mark an answer as the grader would, with JSON between the two sides."""
    request = question.request(seed)
    sent = json.loads(json.dumps(request | changes))
    observation = json.loads(json.dumps(probe.observe(sent, {question.id: answer})))
    return question.judge(request, observation, key)


def meta(cell):
    return cell.metadata.get("nbgrader", {})


def read_cells(path):
    return nbformat.read(path, as_version=4).cells


def run(cells, folder):
    """Run code cells in this process, and yield each with the namespace that it leaves."""
    namespace = {"__name__": "__main__", "display": print}
    for cell in cells:
        if cell.cell_type != "code":
            continue
        with (
            contextlib.chdir(folder),
            contextlib.redirect_stdout(io.StringIO()),
            mock.patch.object(plt, "show"),
            warnings.catch_warnings(),
        ):
            warnings.simplefilter("ignore")
            if read_test_cell(cell.source) is None:
                plt.switch_backend("agg")
                exec(cell.source, namespace)
                plt.close("all")
        yield cell, namespace


@dataclass
class Master:
    name: str
    cells: list
    questions: dict
    keys: dict
    answers: dict  # as each stands at its test cell
    namespace: dict  # at the end of the notebook

    def of_kind(self, *kinds):
        return [question for question in self.questions.values() if question.kind in kinds]


@functools.cache
def master(name):
    folder = ROOT / "solutions" / name
    cells = read_cells(folder / f"{name}.ipynb")
    keys, answers = {}, {}
    for cell, namespace in run(cells, folder):
        if found := read_test_cell(cell.source):
            keys[found[0]], answers[found[0]] = found[1], namespace.get(found[0])
    return Master(name, cells, load_questions(name, folder), keys, answers, namespace)
