import json
import sys
import urllib.error

import nbformat
import pytest
from nbformat.sign import NotebookNotary

from glmcourse.workspace import folders
from glmcourse.workspace.lab import command_line
from tests.support import notebooks
from tests.support.commands import open_directly, running_lab


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """A user who already has another Python registered as `python3`."""
    folder = tmp_path_factory.mktemp("home")
    kernel = folder / "jupyter_data_dir/kernels/python3/kernel.json"
    kernel.parent.mkdir(parents=True)
    other = {"argv": ["/elsewhere/python"], "display_name": "Other", "language": "python"}
    kernel.write_bytes(json.dumps(other).encode())
    return folder


@pytest.fixture(scope="module")
def lab(home):
    with running_lab("mon travail é", home, env={"JUPYTER_PREFER_ENV_PATH": "0"}) as running:
        yield running


def test_it_listens_on_loopback_only(lab):
    sockets = lab.process.net_connections()
    assert {each.laddr.ip for each in sockets if each.status == "LISTEN"} == {"127.0.0.1"}


def test_it_needs_its_token(lab):
    assert "notebooks" in [each["name"] for each in lab.get("api/contents")["content"]]
    with pytest.raises(urllib.error.HTTPError, match="403"):
        open_directly(f"{lab.base}/api/contents")


def test_notebooks_run_in_this_python(lab):
    assert lab.get("api/kernelspecs")["kernelspecs"]["python3"]["spec"]["argv"][0] == sys.executable


def test_a_student_is_not_served_the_instructors_tools(lab):
    with pytest.raises(urllib.error.HTTPError, match="404"):
        lab.get("formgrader/api/status")
    assert "[E " not in lab.log.read_text(encoding="utf-8")


def test_lessons_are_trusted_until_someone_alters_them(lab, home):
    notary = NotebookNotary(data_dir=str(home / "jupyter_data_dir"))
    lesson = notebooks.read(home / "mon travail é/notebooks/00_welcome.ipynb")
    assert notary.check_signature(lesson)
    lesson.cells.append(nbformat.v4.new_code_cell("1"))
    assert not notary.check_signature(lesson)
    notary.store.close()


def test_the_users_options_replace_ours(tmp_path):
    assert "--ServerApp.ip=127.0.0.1" in command_line(tmp_path, ["--port", "9999"])
    line = command_line(tmp_path, ["--ip", "::1"])
    assert line[-2:] == ["--ip", "::1"] and "--ServerApp.ip=127.0.0.1" not in line


def test_the_default_folder_is_the_workspace_one_is_in(tmp_path, release, glmcourse, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert folders.default_folder() == tmp_path / "glm-workspace"
    glmcourse("init", "mine")
    monkeypatch.chdir(tmp_path / "mine/exercises/task")
    assert folders.default_folder() == tmp_path / "mine"
