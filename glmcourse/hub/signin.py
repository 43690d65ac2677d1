"""What JupyterHub needs in order to go from a member's name to their account."""

import pwd
from collections.abc import Callable
from pathlib import Path
from typing import Any

import psutil
from jupyterhub.auth import PAMAuthenticator
from jupyterhub.spawner import LocalProcessSpawner, set_user_setuid
from tornado.web import HTTPError
from traitlets import Dict, Unicode

from glmcourse.hub.layout import Layout


class AccountPassword(PAMAuthenticator):
    """Asks for the password of the member's own account. No other account is ever tried."""

    accounts = Dict(config=True, help="Each member's account, by the name that they sign in with.")

    async def authenticate(self, handler: Any, data: dict[str, str]) -> str | None:
        name = self.normalize_username(data["username"].strip())
        if name not in self.accounts:
            return None
        is_right = await super().authenticate(handler, data | {"username": self.accounts[name]})
        return name if is_right else None

    def system_user_exists(self, user: Any) -> bool:
        return True  # `glmcourse hub` makes them, under other names


class AccountSpawner(LocalProcessSpawner):
    """Starts a student's server in their account, and an instructor's in the course's."""

    folder = Unicode(config=True, help="The hub's folder.")
    staff = Unicode(config=True, help="The account that owns the course.")
    accounts = Dict(config=True, help="The account that runs each member's server.")

    @property
    def account(self) -> str:
        if self.user.name not in self.accounts:  # whichever authenticator let them in
            raise HTTPError(403, "You are not on the class list.")
        return self.accounts[self.user.name]

    def make_preexec_fn(self, name: str) -> Callable[[], None]:
        return set_user_setuid(self.account)

    def user_env(self, env: dict[str, str]) -> dict[str, str]:
        home = pwd.getpwnam(self.account).pw_dir
        return env | {"USER": self.account, "HOME": home, "SHELL": "/bin/bash"}

    def get_args(self) -> list[str]:
        exchange = Layout(Path(self.folder)).exchange_of(self.account)
        return ["staff" if self.account == self.staff else str(exchange), *super().get_args()]

    def load_state(self, state: dict[str, Any]) -> None:
        """Servers outlive the hub, but after a reboot their numbers belong to other processes."""
        is_stale = "pid" in state and not self._is_still_theirs(state["pid"])
        super().load_state(state | {"pid": 0} if is_stale else state)

    def _is_still_theirs(self, pid: int) -> bool:
        try:
            process = psutil.Process(pid)
            name, account = process.environ().get("JUPYTERHUB_USER"), process.username()
        except psutil.Error:
            return False
        # Someone who has left has no account here, and JupyterHub is about to stop their server.
        return name == self.user.name and account == self.accounts.get(name, account)
