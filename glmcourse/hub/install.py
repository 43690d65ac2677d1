"""Make a hub, or bring it up to date."""

import os
import pwd
import shutil
import subprocess
import tempfile
from collections.abc import Sequence
from pathlib import Path

from glmcourse.errors import GLMError, listing
from glmcourse.hub import accounts, exchanges, fitness, settings
from glmcourse.hub.layout import COURSE, COURSE_ID, Layout
from glmcourse.hub.members import Members, read_students
from glmcourse.workspace import folders
from glmcourse.workspace.manifest import write_whole


def install(
    folder: Path,
    domain: str | None,
    roster: Path | None,
    encoding: str | None,
    instructors: Sequence[str] | None,
    solutions: Path | None,
) -> list[str]:
    """Do the work of `glmcourse hub`, and return the lines to tell the instructor."""
    layout = Layout(folders.absolute(folder))
    fitness.require_folder(layout)
    if is_new := not layout.config.exists():
        given = {"domain": domain, "roster": roster, "instructor": instructors}
        if lacking := [f"--{k}" for k, v in (given | {"solutions": solutions}).items() if not v]:
            raise GLMError(f"{layout.folder} is not a hub yet, so give {', '.join(lacking)}.")
    config = settings.config_file(layout, domain) if domain else ""
    if solutions:
        solutions = folders.solutions_at(solutions)
        fitness.require_hidden(solutions)
    members = Members() if is_new and not layout.members.exists() else Members.load(layout.members)
    before = set(members.listed())
    students = read_students(roster, encoding) if roster else None
    members.replace(students, instructors, accounts.is_taken)

    os.umask(0o077)
    layout.private.mkdir(parents=True, exist_ok=True)
    layout.private.chmod(0o700)
    layout.folder.chmod(0o711)
    write_whole(layout.members, members.stored())  # first, so that no account is left unrecorded
    welcomed = accounts.provide(members, layout.passwords)
    os.chown(layout.members, 0, pwd.getpwnam(members.staff).pw_gid)
    layout.members.chmod(0o640)
    exchanges.provide(layout, members)
    lines = [f"Hub: {layout.folder}", *_changes(members, before)]
    if welcomed:
        lines.append(f"New passwords: {len(welcomed)}, at the end of {layout.passwords}")
    if solutions:
        lines += _teach(layout, members.staff, solutions)

    if not layout.service.exists():
        write_whole(layout.service, settings.service_file(layout).encode())
        layout.service.chmod(0o644)
    if not is_new:
        unused = " To change the domain, edit it." if domain else ""
        return [*lines, f"Kept {layout.config}.{unused}", "Now run: systemctl restart glm-hub"]
    write_whole(layout.config, config.encode())
    return [
        *lines,
        f"Settings: {layout.config}",
        f"Put the certificate for {domain} and *.{domain} in {layout.private}, as fullchain.pem "
        f"and privkey.pem. Then run: systemctl enable --now {layout.service}",
    ]


def _changes(members: Members, before: set[str]) -> list[str]:
    now = members.listed().keys()
    lines = [f"Instructors: {listing(members.listed('instructor'))}"]
    lines.append(f"Students: {len(members.listed('student'))}")
    if before and now - before:
        lines.append(f"Added: {listing(sorted(now - before))}")
    if before - now:
        lines.append(f"Removed, with their files kept: {listing(sorted(before - now))}")
    return lines


def _teach(layout: Layout, account: str, solutions: Path) -> list[str]:
    """Run `teach` as the course's account, on a copy of the solutions that it can read."""
    staff = pwd.getpwnam(account)
    with tempfile.TemporaryDirectory(dir=layout.folder) as scratch:
        copy = shutil.copytree(solutions, Path(scratch, "solutions"))
        for path in (copy, *copy.rglob("*")):
            path.chmod(0o755)
        os.chown(scratch, 0, staff.pw_gid)
        os.chmod(scratch, 0o750)
        options = [f"--solutions={copy}", f"--exchange={layout.staff_exchange}"]
        options.append(f"--course-id={COURSE_ID}")
        done = subprocess.run(
            [*settings.PYTHON, "glmcourse", "teach", f"~/{COURSE}", *options],
            user=staff.pw_uid,
            group=staff.pw_gid,
            extra_groups=[],
            cwd="/",
            env={"HOME": staff.pw_dir, "PATH": settings.PATH, "LANG": "C.UTF-8"},
            start_new_session=True,  # the course's settings are code: keep it off root's terminal
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
    if done.returncode:
        raise GLMError(f"The accounts are ready, but the course is not.\n{done.stderr.strip()}")
    return done.stdout.splitlines()[:-2]  # the last two are about another kind of exchange
