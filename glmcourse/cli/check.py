"""Run an assignment from top to bottom, and print the points and hints for each question.

The notebook is not changed. Only the visible checks run. The exit code is 0 when all of them
pass, and 1 otherwise.
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("notebook", metavar="NOTEBOOK", type=Path, help="the assignment, as saved")
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=30,
        help="stop a cell that runs longer than this (default: %(default)s)",
    )


def run(args: argparse.Namespace) -> int:
    from glmcourse.workspace.selfcheck import check_notebook

    return 0 if check_notebook(args.notebook, args.timeout, print) else 1
