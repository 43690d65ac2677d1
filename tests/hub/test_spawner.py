"""What the spawner believes of the hub's database."""

import getpass
import os
from subprocess import PIPE, Popen
from types import SimpleNamespace

import pytest

pytestmark = pytest.mark.hub


def test_a_process_is_taken_for_a_server_only_if_it_is_that_members():
    from glmcourse.hub.signin import AccountSpawner

    def recalled(name, account, pid):
        spawner = AccountSpawner(user=SimpleNamespace(name=name), accounts={name: account})
        spawner.load_state({"pid": pid})
        return spawner.pid

    me, anns = getpass.getuser(), os.environ | {"JUPYTERHUB_USER": "ann"}
    with Popen(["cat"], stdin=PIPE, stdout=PIPE, env=anns, bufsize=0) as server:
        server.stdin.write(b"\n")
        server.stdout.readline()  # it has started
        assert recalled("ann", me, server.pid) == server.pid
        assert recalled("bo", me, server.pid) == 0
        assert recalled("ann", "glm-ann", server.pid) == 0  # as when an assistant joins the class
    assert recalled("ann", me, server.pid) == 0
