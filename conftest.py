"""What pytest collects: tests, the library's doctests, and lessons and solutions through nbval."""

import os
from pathlib import Path

# Two test workers share the cores, and one thread gives the same digits on every run.
for variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(variable, "1")
os.environ["TQDM_DISABLE"] = "1"  # on a slow machine, a progress bar would be new output to nbval

ROOT = Path(__file__).parent
COLLECTED = {"tests": "test_*.py", "notebooks": "*.ipynb", "solutions": "*.ipynb"}
collect_ignore = ["glmcourse/hub"]  # it has no doctests, and importing it needs Unix and JupyterHub


def pytest_ignore_collect(collection_path):
    for folder, pattern in COLLECTED.items():
        if collection_path.is_file() and collection_path.is_relative_to(ROOT / folder):
            return None if collection_path.match(pattern) else True
    return None


def pytest_collectstart(collector):
    # Solutions are stored without outputs, so they have only to run: nbval's lax mode.
    if hasattr(collector, "compare_outputs") and collector.path.is_relative_to(ROOT / "solutions"):
        collector.compare_outputs = False
