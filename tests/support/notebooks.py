"""Small assignments for tests, and the real ones as a student would answer them."""

from pathlib import Path

import nbformat
from nbformat.v4 import new_code_cell, new_notebook

KERNEL = {"kernelspec": {"name": "python3", "language": "python", "display_name": "Python 3"}}
# A wrong and a right answer to a question of assignment 3.
UNWEIGHTED = """\
def irls_step(beta, X, y):
    eta = X @ beta
    mu = np.exp(eta)
    z = eta + (y - mu) / mu
    return np.linalg.solve(X.T @ X, X.T @ z)"""
WEIGHTED = UNWEIGHTED.replace("X.T @", "(X.T * mu) @")


def read(path):
    return nbformat.read(path, as_version=4)


def write(path, *cells):
    """Write a notebook of cells, or of code given as text. Cell ids are the same every time."""
    cells = [new_code_cell(cell) if isinstance(cell, str) else cell for cell in cells]
    for number, cell in enumerate(cells):
        cell.id = f"cell-{number}"
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=cells, metadata=KERNEL), path)
    return Path(path)


def _nbgrader_cell(source, name, **flags):
    marks = {"grade": False, "solution": False, "locked": False, "task": False, **flags}
    return new_code_cell(
        source, metadata={"nbgrader": {**marks, "grade_id": name, "schema_version": 3}}
    )


def answer_cell(name, code):
    return _nbgrader_cell(f"### BEGIN SOLUTION\n{code}\n### END SOLUTION", name, solution=True)


def check_cell(name, code, points=1):
    return _nbgrader_cell(code, name, grade=True, locked=True, points=points)


def marks(cell):
    return cell.metadata.get("nbgrader", {})


def auto_graded_points(notebook):
    """The points of each test cell, by its name."""
    cells = [marks(cell) for cell in notebook.cells]
    return {c["grade_id"]: c["points"] for c in cells if c.get("grade") and not c.get("solution")}


def solve(released, master):
    """Set the master's answers into a student's copy, and change nothing else."""
    answers = {marks(c)["grade_id"]: c for c in read(master).cells if marks(c).get("solution")}
    notebook = read(released)
    for cell in notebook.cells:
        if marks(cell).get("solution"):
            lines = answers[marks(cell)["grade_id"]].source.splitlines()
            kept = [x for x in lines if "BEGIN SOLUTION" not in x and "END SOLUTION" not in x]
            cell.source = "\n".join(kept)
    nbformat.write(notebook, released)
