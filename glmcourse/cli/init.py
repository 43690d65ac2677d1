"""Copy the lessons, exercises and data into a folder of your own.

Run it again to bring in new and corrected material. A file that you changed is kept, and its
corrected copy goes in updates/. To start a file afresh, rename or delete it and run init again.
"""

import argparse
from pathlib import Path

from glmcourse.workspace import student


def add_class_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--exchange",
        metavar="PATH",
        type=Path,
        help="join a class: the nbgrader exchange that your instructor named (needed only once)",
    )
    parser.add_argument(
        "--course-id", metavar="ID", help="which course to join, if the exchange has several"
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="your workspace; made if missing")
    add_class_arguments(parser)


def run(args: argparse.Namespace) -> int:
    print(*student.init(args.folder, args.exchange, args.course_id), sep="\n")
    return 0
