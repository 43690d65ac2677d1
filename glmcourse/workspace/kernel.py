"""Run a student's cells one by one in a Jupyter kernel, outliving loops and crashes."""

import re
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass, field
from pathlib import Path
from queue import Empty
from typing import Any, Self

import psutil
import zmq
from jupyter_client.kernelspec import KernelSpecManager
from jupyter_client.manager import KernelManager

from glmcourse.errors import GLMError

MOST_SHOWN = 100  # displays kept from one cell


@dataclass
class Outcome:
    """What came of one cell. It ran to its end if `error` is empty."""

    error: str = ""
    message: str = ""
    shown: list[dict[str, Any]] = field(default_factory=list)  # each with its data and metadata


class Kernel:
    """A kernel of this Python. If a cell kills it, the cells before that one are run again."""

    def __init__(self, folder: Path, timeout: float) -> None:
        self.folder, self.timeout = folder, timeout
        self.history: list[str] = []
        self.alive = False

    def __enter__(self) -> Self:
        self.scratch = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
        return self

    def __exit__(self, *_: object) -> None:
        self._stop()
        self.scratch.cleanup()

    def run(self, source: str) -> Outcome:
        while not self.alive:
            self._start()
            self._replay()
        outcome = self._execute(source)
        if self.alive:
            self.history.append(source)
        return outcome

    def _replay(self) -> None:
        for source in list(self.history):
            self._execute(source)
            if not self.alive:
                self.history.remove(source)
                return

    def _start(self) -> None:
        # With no folders to search, `python3` can only mean the interpreter that we run in.
        self.manager = KernelManager(
            kernel_name="python3",
            kernel_spec_manager=KernelSpecManager(kernel_dirs=[]),
            connection_file=str(Path(self.scratch.name, "kernel.json")),
        )
        if zmq.has("curve") and self.manager.has_trait("transport_encryption"):
            self.manager.transport_encryption = "auto"  # or other accounts could listen to it
        self.manager.start_kernel(
            cwd=str(self.folder),
            extra_arguments=["--HistoryManager.enabled=False"],
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
        )
        self.process = psutil.Process(self.manager.provisioner.pid)  # type: ignore[union-attr]
        self.client = self.manager.client()
        self.client.start_channels()
        self.alive = True
        try:
            self.client.wait_for_ready(timeout=120)
        except RuntimeError:
            raise GLMError(
                f"{sys.executable} could not start in {self.folder}. If a file there is named "
                "like one of Python's own, such as random.py, rename it."
            ) from None

    def _stop(self) -> None:
        if self.alive:
            self.alive = False
            self.client.stop_channels()
            self.manager.shutdown_kernel(now=True)

    def _execute(self, source: str) -> Outcome:
        request = self.client.execute(source, allow_stdin=False, stop_on_error=False)
        outcome = Outcome()
        trouble = self._listen(request, outcome)
        if trouble is None:
            return outcome
        self._stop()  # an interrupt can be ignored, and would leave the cell's work half done
        return Outcome("Stopped", trouble)

    def _listen(self, request: str, outcome: Outcome) -> str | None:
        """Fill in the outcome until the cell ends. If it does not end well, say why."""
        deadline = time.monotonic() + self.timeout
        while time.monotonic() < deadline:
            if trouble := self._health():
                return trouble
            try:
                message = self.client.get_iopub_msg(timeout=0.1)
            except Empty:
                continue
            content = message["content"]
            if message["parent_header"].get("msg_id") != request:
                continue
            if message["msg_type"] == "error":
                outcome.error = content["ename"]
                outcome.message = re.sub(r"\x1b\[[0-9;]*m", "", content["evalue"])
            elif message["msg_type"] == "display_data" and len(outcome.shown) < MOST_SHOWN:
                outcome.shown.append(content)
            elif content.get("execution_state") == "idle":
                return "it calls exit(). Take that out." if self._exiting(request) else None
        return f"it ran for more than {self.timeout:g} seconds. Is there an endless loop?"

    def _health(self) -> str | None:
        try:
            used = self.process.memory_info().rss if self.manager.is_alive() else None
        except psutil.Error:
            used = None
        if used is None:
            return "Python itself quit or crashed."
        if used > psutil.virtual_memory().total / 2:
            return "it took half of this computer's memory. Is there an endless loop?"
        return None

    def _exiting(self, request: str) -> bool:
        """IPython's `exit()` lets its cell finish, and only then ends the kernel."""
        try:
            reply = self.client.get_shell_msg(timeout=5)
            while reply["parent_header"].get("msg_id") != request:
                reply = self.client.get_shell_msg(timeout=5)
        except Empty:
            return False
        return any(each.get("source") == "ask_exit" for each in reply["content"].get("payload", []))
