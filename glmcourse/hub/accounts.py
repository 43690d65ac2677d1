"""The members' Unix accounts and first passwords."""

import csv
import grp
import os
import pwd
import secrets
import subprocess
from pathlib import Path

from glmcourse.errors import GLMError
from glmcourse.hub.members import Members

HOMES = Path("/home")
LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that looks like another


def is_taken(account: str) -> bool:
    """Whether the name is in use: for an account, a group, or a home that someone left."""
    for look_up in (pwd.getpwnam, grp.getgrnam):
        try:
            look_up(account)
        except KeyError:
            continue
        return True
    return os.path.lexists(HOMES / account)


def provide(members: Members, passwords: Path) -> list[str]:
    """Make the accounts that are missing, and close those of people who have left.

    Returns the names of those who were given a password. An interrupted run can be repeated.
    """
    listed = members.listed()
    for account in (members.staff, *(each.account for each in listed.values())):
        try:
            pwd.getpwnam(account)
        except KeyError:
            _add(account)
    lines = Path("/etc/shadow").read_text(encoding="utf-8", errors="replace").splitlines()
    shadow = {fields[0]: fields for fields in (line.split(":") for line in lines)}
    for member in members.by_name.values():
        expiry = "" if member.listed else "1"  # in days since 1970
        if member.account in shadow and shadow[member.account][7] != expiry:
            _run("usermod", f"--expiredate={expiry}", member.account)

    new = {name: _password() for name, each in listed.items() if shadow[each.account][1] == "!"}
    if new:
        with open(passwords, "a", newline="", encoding="utf-8") as file:
            rows = csv.writer(file)
            if not file.tell():
                rows.writerow(["username", "email", "password", "account"])
            for name, password in new.items():
                member = listed[name]
                rows.writerow([name, member.details.get("email", ""), password, member.account])
        _run("chpasswd", given="".join(f"{listed[n].account}:{p}\n" for n, p in new.items()))
    return list(new)


def _add(account: str) -> None:
    """With a closed home whatever the machine's defaults, and no shell for ssh to start."""
    home = ["--create-home", f"--home-dir={HOMES / account}", "--key=HOME_MODE=0700"]
    _run("useradd", *home, "--user-group", "--shell=/usr/sbin/nologin", account)


def _password() -> str:
    return "-".join("".join(secrets.choice(LETTERS) for _ in range(4)) for _ in range(4))


def _run(program: str, *arguments: str, given: str = "") -> None:
    command = [f"/usr/sbin/{program}", *arguments]
    done = subprocess.run(command, input=given, capture_output=True, text=True)
    if done.returncode:
        raise GLMError(f"{program} failed: {done.stderr.strip()} Mend that, and run this again.")
