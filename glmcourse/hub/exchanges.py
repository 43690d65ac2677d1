"""Make an nbgrader exchange for each student, which only they and the instructors can enter.

In one that a class shares, work is hidden only by its random name, and anyone can hand in under
any name. These all lead to the same released assignments.
"""

import os
import pwd
import shutil
from pathlib import Path

from glmcourse.hub.layout import COURSE_ID, Layout
from glmcourse.hub.members import Members

# nbgrader wants a root that the student can write to. The sticky bit keeps the rest in place.
STUDENT = {
    ".": 0o1770,
    COURSE_ID: 0o750,
    f"{COURSE_ID}/inbound": 0o770,
    f"{COURSE_ID}/feedback": 0o750,
}


def provide(layout: Layout, members: Members) -> None:
    staff = pwd.getpwnam(members.staff)
    layout.exchanges.mkdir(exist_ok=True)
    layout.exchanges.chmod(0o711)
    _make(layout.released, {".": 0o755}, staff.pw_uid, staff.pw_gid, {})

    closed, root = layout.staff_exchange.parent, layout.staff_exchange.name
    modes = {".": 0o700, root: 0o777, f"{root}/{COURSE_ID}": 0o755}
    link = {f"{root}/{COURSE_ID}/outbound": layout.released}
    _make(closed, modes, staff.pw_uid, staff.pw_gid, link)

    link = {f"{COURSE_ID}/outbound": layout.released}
    for student in members.listed("student").values():
        group = pwd.getpwnam(student.account).pw_gid
        _make(layout.exchange_of(student.account), STUDENT, staff.pw_uid, group, link)


def _make(top: Path, modes: dict[str, int], owner: int, group: int, links: dict[str, Path]) -> None:
    """Build it where only root can reach, and never touch it again: others could put links in."""
    if top.exists():
        return
    closed = top.with_name(".partial")
    shutil.rmtree(closed, ignore_errors=True)
    closed.mkdir(mode=0o700)
    draft = closed / top.name
    for name, mode in modes.items():
        (draft / name).mkdir()
        os.chown(draft / name, owner, group)
        (draft / name).chmod(mode)
    for name, target in links.items():
        (draft / name).symlink_to(target)
    draft.rename(top)
    closed.rmdir()
