"""A throw-away server: namespaces with their own accounts, folders, processes and loopback."""

import configparser
import os
import shlex
import subprocess
import sys
import time
from contextlib import contextmanager
from pathlib import Path

import psutil

from tests.support.commands import ROOT, run

KINDS = ("mnt", "pid", "net", "ipc")
CLONE = "/home/admin/glmcourse"
ENVIRONMENT = {"PATH": "/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin", "LANG": "C.UTF-8"}

# The first process. When its input closes it ends, and the kernel ends all the others.
BOOT = r"""
set -eu
venv=$1 python=$2 checkout=$3 given=$4 clone=$5
ip link set lo up
mount -t tmpfs -o mode=755 tmpfs /run
mkdir -m 700 /run/parts && cd /run/parts
mkdir etc etc.work venv venv.work venv.all python given
mount -t overlay -o "lowerdir=/etc,upperdir=$PWD/etc,workdir=$PWD/etc.work" overlay /etc
mount -t overlay -o "lowerdir=$venv,upperdir=$PWD/venv,workdir=$PWD/venv.work" overlay venv.all
mount --bind -o ro "$python" python
cp -r "$given/." given
for folder in "$checkout" /home /srv /opt /root /var/log; do
    mount -t tmpfs -o mode=755 tmpfs "$folder"
done
for folder in /tmp /var/tmp /dev/shm; do mount -t tmpfs tmpfs "$folder"; done
mount -o remount,bind,ro /
mkdir -p "$python" /opt/glmcourse "$clone"
mount --bind python "$python"
mount --bind venv.all /opt/glmcourse
cp -r given/. "$clone"
echo ready
read -r _
"""


class Machine:
    def __init__(self, first, log):
        self.first, self.log, self.service = first, log, None
        self.files = Path(f"/proc/{first}/root")

    def path(self, name):
        """A file of the machine, as seen from outside."""
        return self.files / name.lstrip("/")

    def require_apart(self):
        """Fail unless whatever is done inside leaves the real machine as it is."""
        for kind in KINDS:
            assert os.readlink(f"/proc/{self.first}/ns/{kind}") != os.readlink(
                f"/proc/self/ns/{kind}"
            )
        for folder in ("/etc", "/home", "/srv", "/opt", "/var/log"):
            assert self.path(folder).stat().st_dev != Path(folder).stat().st_dev
        assert os.statvfs(self.files).f_flag & os.ST_RDONLY

    def _inside(self, *command):
        self.require_apart()
        return ["nsenter", f"--target={self.first}", "-m", "-p", "-n", "-i", *command]

    def as_root(self, script, expect=0):
        """Run a line as root would, in the clone."""
        line = self._inside("bash", "-ec", f"cd {CLONE}; {script}")
        return run(*line, env=ENVIRONMENT, expect=expect)

    def follow(self, line):
        """Do a line of the manual. There is no systemd here, so its part is played."""
        if line.startswith("systemctl enable --now "):
            self.unit = line.split()[-1]
            return self.start()
        if line == "systemctl restart glm-hub":
            self.stop()
            return self.start()
        return self.as_root(line)

    def start(self):
        unit = configparser.ConfigParser()
        unit.read_string(self.path(self.unit).read_text(encoding="utf-8"))
        service = unit["Service"]
        command = ["env", "-C", service["WorkingDirectory"], service["Environment"]]
        with self.log.open("ab") as log:
            earlier = log.tell()
            self.service = psutil.Popen(
                self._inside(*command, *shlex.split(service["ExecStart"])),
                env=ENVIRONMENT,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + 180
        while b"JupyterHub is now running" not in (said := self.log.read_bytes()[earlier:]):
            assert self.service.poll() is None and time.monotonic() < deadline, said.decode()
            time.sleep(0.2)

    def stop(self):
        """Signal the hub alone, as KillMode=process does."""
        (hub,) = self.service.children()
        hub.terminate()
        self.service.wait(60)

    def uid(self, account):
        lines = self.path("/etc/passwd").read_text(encoding="utf-8").splitlines()
        return next(int(line.split(":")[2]) for line in lines if line.startswith(f"{account}:"))

    def processes(self, account, containing=""):
        """Those of an account, or with no account, all of the machine's."""
        tops = [psutil.Process(self.first), self.service]
        found, uid = [], account and self.uid(account)
        for each in (child for top in tops for child in top.children(recursive=True)):
            try:
                if uid in (None, each.uids().real) and containing in " ".join(each.cmdline()):
                    found.append(each)
            except psutil.Error:
                continue
        return found


@contextmanager
def booted(given, log):
    """A machine with glmcourse in /opt/glmcourse, and the files of `given` in its CLONE.

    To save minutes, that environment is an overlay on this one, with the wheel installed in it.
    """
    run(sys.executable, "-m", "build", "--wheel", "--outdir", given, ROOT)
    accounts = Path("/etc/passwd").read_bytes()
    apart = ["--mount", "--propagation=private", "--pid", "--net", "--ipc", "--mount-proc"]
    paths = [sys.prefix, sys.base_prefix, ROOT, given, CLONE]
    with psutil.Popen(
        ["unshare", *apart, "--fork", "--kill-child", "bash", "-c", BOOT, "boot", *map(str, paths)],
        env=ENVIRONMENT,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as holder:
        assert holder.stdout.readline() == b"ready\n"
        machine = Machine(holder.children()[0].pid, log)
        machine.as_root(
            f"grep -Il '^#!{sys.prefix}/' /opt/glmcourse/bin/* "
            f"| xargs sed -i '1s|{sys.prefix}|/opt/glmcourse|'\n"
            "pip='/opt/glmcourse/bin/pip install --no-index --constraint constraints.txt'\n"
            "$pip --force-reinstall --no-deps *.whl\n"
            "$pip 'glmcourse[hub]'"  # which fails if anything is missing
        )
        try:
            yield machine
        finally:
            holder.stdin.close()
            if machine.service:
                machine.service.wait(60)
    assert Path("/etc/passwd").read_bytes() == accounts
