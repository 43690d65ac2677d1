"""Set up a JupyterHub for a class, on a Linux server. Run it as root.

It makes an account and an exchange for each person, the course, and DIR/jupyterhub_config.py.
The first run needs --domain, --roster, --instructor and --solutions. Run it again with a new class
list to add and remove students, or with --solutions after an upgrade. Nothing is ever deleted,
and your settings are kept. docs/hub.md has the whole set-up.

example:
  glmcourse hub /srv/glm-hub --domain glm.example.edu --roster class.csv \\
      --instructor prof --solutions solutions
"""

import argparse
from pathlib import Path

from glmcourse.cli import printable


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("folder", metavar="DIR", type=Path, help="the hub's folder; made if missing")
    add("--domain", metavar="NAME", help="the server's name, such as glm.example.edu")
    add("--roster", metavar="FILE", type=Path, help="the whole class list; it replaces the last")
    add("--encoding", metavar="NAME", help="of the roster, if it cannot be told (such as cp1252)")
    add(
        "--instructor",
        metavar="NAME",
        action="append",
        help="who signs in to Formgrader; once for each of them, as these replace the last",
    )
    add("--solutions", metavar="PATH", type=Path, help="the solutions/ folder of the repository")


def run(args: argparse.Namespace) -> int:
    from glmcourse.hub import fitness

    fitness.require_machine()  # before the imports that only Unix has
    from glmcourse.hub.install import install

    lines = install(
        args.folder, args.domain, args.roster, args.encoding, args.instructor, args.solutions
    )
    print(*map(printable, lines), sep="\n")
    return 0
