"""Data that may not be redistributed. Tests read it in place, and are skipped without it."""

import os
from pathlib import Path

import pandas as pd
import pytest

ROOT = Path(__file__).resolve().parents[2]
VARIABLE = "GLMCOURSE_LECTURE_DATA"


def lecture_data(name):
    """The table in NAME.csv, from the folder that the environment variable names."""
    folder = Path(os.environ.get(VARIABLE) or ROOT.parent / "shared" / "lecture_data")
    path = folder / f"{name}.csv"
    if not path.is_file():
        pytest.skip(f"{name}.csv is not distributed with the course: set {VARIABLE} to its folder")
    return pd.read_csv(path, encoding="utf-8")
