"""Read what a student put in their exchange, trusting none of it."""

import os
import re
import stat
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path

from nbgrader.utils import parse_utc

from glmcourse.grading import files
from glmcourse.grading.intake.delivered import RECEIPTS

TIMESTAMP, SECRET = RECEIPTS
COPYING = timedelta(minutes=1)  # nbgrader reads the clock first, and then copies


@dataclass
class Submission:
    files: dict[str, bytes]  # without the timestamp
    time: datetime  # in UTC
    warnings: list[str]


def newest_first(inbound: Path, assignment: str) -> list[tuple[datetime, Path]]:
    """Folders called NAME+ASSIGNMENT+TIME+RANDOM, with the time that each claims."""
    found = []
    for path in inbound.iterdir():
        parts = path.name.split("+")
        if len(parts) > 2 and parts[1] == assignment and path.is_dir() and not path.is_symlink():
            try:
                found.append((parse_utc(parts[2]), path))
            except (ValueError, OverflowError):
                continue
    return sorted(found, reverse=True)


def read(folder: Path, claimed: datetime, owner: int) -> Submission:
    """The owner's plain files, and when they last changed, which no student can set back."""
    changes = [folder.lstat().st_ctime]

    def read_own(listed: files.File) -> bytes:
        # Ask of the open file: a link may have taken the place of what was listed.
        flags = os.O_RDONLY | os.O_NOFOLLOW | os.O_NONBLOCK
        with open(os.open(folder.joinpath(*listed.parts), flags), "rb") as file:
            status = os.fstat(file.fileno())
            if status.st_uid != owner or not stat.S_ISREG(status.st_mode):
                raise OSError("it is not the student's own")
            content = file.read(listed.size)
            changes.append(os.fstat(file.fileno()).st_ctime)
        return content

    listed = [
        replace(each, read=partial(read_own, each)) if each.read else each
        for each in files.in_folder(folder)
        if each.parts[0] not in RECEIPTS or each.parts == (SECRET,)
    ]
    kept, warnings = files.contents(listed)
    if not re.fullmatch(rb"[0-9a-f]{16,256}", kept.get(SECRET, b"")):
        kept.pop(SECRET, None)  # it names their page of feedback
    changed = datetime.fromtimestamp(max(changes), UTC).replace(tzinfo=None)
    if abs(changed - claimed) <= COPYING:
        return Submission(kept, claimed, warnings)
    warnings.append(
        f"It is dated {claimed:%Y-%m-%d %H:%M} UTC, but was last changed at "
        f"{changed:%Y-%m-%d %H:%M} UTC, and that is the time that counts."
    )
    return Submission(kept, changed, warnings)
