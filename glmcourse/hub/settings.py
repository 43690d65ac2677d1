"""JupyterHub's settings: those that we keep, and the files that are the instructor's to edit."""

import os
import re
import sys
import sysconfig
from pathlib import Path

from traitlets.config import Config

from glmcourse.errors import GLMError
from glmcourse.hub.layout import Layout
from glmcourse.hub.members import Members

PYTHON = [sys.executable, "-P", "-m"]  # -P: a student's numpy.py must not replace NumPy
PATH = os.pathsep.join([sysconfig.get_path("scripts"), "/usr/local/bin", "/usr/bin", "/bin"])

_CONFIG = """\
# JupyterHub's settings for the class. Edit freely: glmcourse never writes this file again.
# Then run: systemctl restart glm-hub
import sys

from glmcourse.hub import configure

c = get_config()  # noqa: F821
folder = {folder!a}
domain = {domain!a}

# The class list, the accounts, and each person's JupyterLab. Lines below override it.
configure(c, folder)

c.JupyterHub.bind_url = "https://:443"
c.JupyterHub.ssl_cert = f"{{folder}}/private/fullchain.pem"
c.JupyterHub.ssl_key = f"{{folder}}/private/privkey.pem"

# Each server is at NAME.domain, so that browsers keep one person's pages from another's.
c.JupyterHub.subdomain_host = f"https://{{domain}}"
c.JupyterHub.cookie_host_prefix_enabled = True

# For each of a student's processes: one thread for linear algebra, and this much memory.
c.Spawner.environment["OPENBLAS_NUM_THREADS"] = "1"
c.Spawner.environment["OMP_NUM_THREADS"] = "1"
c.Spawner.mem_limit = "2G"

# Stop a kernel after an idle hour, and a server after two. Saved work stays.
c.Spawner.args = [
    "--MappingKernelManager.cull_idle_timeout=3600",
    "--MappingKernelManager.cull_connected=True",
]
culler = [sys.executable, "-m", "jupyterhub_idle_culler", "--timeout=7200"]
scopes = ["list:users", "read:users:activity", "read:servers", "delete:servers"]
c.JupyterHub.services = [{{"name": "culler", "command": culler}}]
c.JupyterHub.load_roles = [{{"name": "culler", "services": ["culler"], "scopes": scopes}}]
"""

_SERVICE = """\
[Unit]
Description=JupyterHub for glmcourse
After=network.target

[Service]
ExecStart={python} -P -m jupyterhub --config {layout.config}
WorkingDirectory={layout.private}
# Debian's proxy finds its modules there, whoever packaged Node.js.
Environment=NODE_PATH=/usr/share/nodejs
Restart=always
RestartSec=5
# Students' servers carry on while the hub restarts, and when one of them runs out of memory.
KillMode=process
OOMPolicy=continue
TasksMax=infinity
LimitNOFILE=65536

[Install]
WantedBy=multi-user.target
"""


def configure(c: Config, folder: str | Path) -> None:
    """Give JupyterHub's settings `c` the class of the hub that `glmcourse hub` made in `folder`."""
    layout = Layout(Path(folder))
    members = Members.load(layout.members)
    listed = members.listed()

    c.JupyterHub.authenticator_class = "glmcourse.hub.signin.AccountPassword"
    c.AccountPassword.accounts = {name: each.account for name, each in listed.items()}
    c.Authenticator.allowed_users = set(listed)
    c.Authenticator.allow_all = False
    c.Authenticator.allow_existing_users = False  # or the database would remember who has left
    c.Authenticator.blocked_users = members.by_name.keys() - listed  # voids their cookies too

    c.JupyterHub.spawner_class = "glmcourse.hub.signin.AccountSpawner"
    c.AccountSpawner.folder = str(layout.folder)
    c.AccountSpawner.staff = members.staff
    c.AccountSpawner.accounts = {
        name: each.account if each.role == "student" else members.staff
        for name, each in listed.items()
    }
    c.Spawner.cmd = [*PYTHON, "glmcourse.hub.server"]
    c.Spawner.env_keep = []
    c.Spawner.environment = {"PATH": PATH, "LANG": "C.UTF-8"}
    c.Spawner.http_timeout = 300  # a whole class may sign in at once
    c.JupyterHub.cleanup_servers = False

    c.JupyterHub.db_url = f"sqlite:///{layout.private}/jupyterhub.sqlite"
    c.JupyterHub.upgrade_db = True
    c.JupyterHub.cookie_secret_file = str(layout.private / "cookie_secret")
    c.ConfigurableHTTPProxy.pid_file = str(layout.private / "proxy.pid")
    # Tokens go to these ports. Being under 1024, no student can take them while the hub is down.
    c.JupyterHub.hub_port = 881
    c.ConfigurableHTTPProxy.api_url = "http://127.0.0.1:882"


def config_file(layout: Layout, domain: str) -> str:
    label = r"[a-z0-9]([a-z0-9-]*[a-z0-9])?"
    if not re.fullmatch(rf"({label}\.)+[a-z]([a-z0-9-]*[a-z0-9])?", domain.lower()):
        raise GLMError(
            f"--domain takes the server's name alone, such as glm.example.edu, and not {domain!r}."
        )
    return _CONFIG.format(folder=str(layout.folder), domain=domain.lower())


def service_file(layout: Layout) -> str:
    return _SERVICE.format(python=sys.executable, layout=layout)
