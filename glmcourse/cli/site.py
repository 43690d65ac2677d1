"""Build the course as a static web site: a book, and a lab that runs in the browser.

Any static host can serve DIR, at any path. Run it again to bring the site up to date.
The site holds no solution, key or reference.
"""

import argparse
from importlib.util import find_spec
from pathlib import Path

from glmcourse.errors import GLMError

TOOLS = ("sphinx", "myst_nb", "sphinx_book_theme", "jupyterlite_core", "jupyterlite_pyodide_kernel")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", metavar="DIR", type=Path, help="the site; made if missing")
    parser.add_argument(
        "--course",
        metavar="DIR",
        type=Path,
        help="take the assignments that this course has released (default: all that are shipped)",
    )
    parser.add_argument(
        "--pyodide",
        metavar="DIR",
        type=Path,
        help="an unpacked release of Pyodide to copy from, for a lab that needs no other host",
    )


def run(args: argparse.Namespace) -> int:
    if missing := [tool for tool in TOOLS if find_spec(tool) is None]:
        raise GLMError(
            f"{missing[0]} is not installed. Use `python3 run.py site`, or install glmcourse with "
            "its extra: pip install '.[site]'"
        )
    from glmcourse.site.build import build_site

    for line in build_site(args.folder, args.course, args.pyodide):
        print(line, flush=True)
    return 0
