"""Install from each kind of source in a new environment, and use the course there."""

import csv
import os
import re
import shutil
import sys
import tarfile
import zipfile

import pytest

from glmcourse.workspace.folders import shipped
from tests.support import notebooks
from tests.support.commands import ROOT, private_environment, run, running_lab

pytestmark = pytest.mark.install
NAME = "03_poisson"
MASTER = ROOT / "solutions" / NAME / f"{NAME}.ipynb"


@pytest.fixture(scope="module")
def archives(tmp_path_factory):
    """The sdist, and the wheel that is built from it."""
    folder = tmp_path_factory.mktemp("dist")
    run(sys.executable, "-m", "build", "--outdir", folder, ROOT)
    return {"wheel": next(folder.glob("*.whl")), "sdist": next(folder.glob("*.tar.gz"))}


def test_the_archives_carry_the_course_and_no_answers(archives):
    with zipfile.ZipFile(archives["wheel"]) as archive:
        wheel = {name: archive.read(name) for name in archive.namelist()}
    with tarfile.open(archives["sdist"]) as archive:
        sdist = {m.name.split("/", 1)[1]: archive.extractfile(m).read() for m in archive}
    for name, content in shipped("notebooks", "exercises", "data", "docs").items():
        assert wheel[f"glmcourse/course/{name}"] == sdist[name] == content
    for name, content in (wheel | sdist).items():
        assert not {"solutions", "tests", ".ipynb_checkpoints"} & set(name.split("/"))
        assert not (name.endswith(".ipynb") and b"BEGIN SOLUTION" in content), name
        assert not (name.endswith(".py") and re.search(rb"(?m)^QUESTIONS\b", content)), name


def install(source, place):
    """Returns the folder of the new environment's programs. It is never activated."""
    run(sys.executable, "-m", "venv", place / "env")
    programs = place / "env" / ("Scripts" if os.name == "nt" else "bin")
    pip = (programs / "python", "-m", "pip", "install", "--no-compile")
    run(*pip, "--constraint", "constraints.txt", source, cwd=ROOT)
    return programs


@pytest.fixture
def place(tmp_path, monkeypatch):
    """A folder with spaces and accents, and a PATH without the tests' own environment."""
    ours = os.path.dirname(sys.executable)
    path = [each for each in os.environ["PATH"].split(os.pathsep) if each != ours]
    monkeypatch.setenv("PATH", os.pathsep.join(path))
    monkeypatch.delenv("PYTHONDONTWRITEBYTECODE", raising=False)
    folder = tmp_path / "Année d'étude 2"
    folder.mkdir()
    yield folder
    shutil.rmtree(folder / "env", ignore_errors=True)  # most of a gigabyte


@pytest.mark.parametrize("kind", ["wheel", "git"])  # pip would make this wheel from the sdist
def test_a_student_and_an_instructor_get_all_the_way(kind, place, request):
    source = f"git+{ROOT.as_uri()}" if kind == "git" else request.getfixturevalue("archives")[kind]
    programs = install(source, place)

    def call(program, *arguments, expect=0):
        env = private_environment(place)
        return run(programs / program, *arguments, cwd=place, env=env, expect=expect)

    assert str(place) in call("python", "-c", "import glmcourse; print(glmcourse.__file__)")
    with running_lab("mon travail", place, command=[programs / "glmcourse"]) as lab:
        assert lab.get("api/contents/notebooks/00_welcome.ipynb")["type"] == "notebook"
        assert str(place) in lab.get("api/kernelspecs")["kernelspecs"]["python3"]["spec"]["argv"][0]
    work = place / "mon travail"
    call("python", "-m", "pytest", "--nbval-lax", work / "notebooks" / f"{NAME}.ipynb")

    answers = work / "exercises" / NAME / f"{NAME}.ipynb"
    assert "not answered yet" in call("glmcourse", "check", answers, expect=1).lower()
    shutil.copytree(answers.parent, place / "rendus/blank")
    notebooks.solve(answers, MASTER)
    call("glmcourse", "check", answers)
    shutil.copytree(answers.parent, place / "rendus/zoë")

    assert "--solutions" in call("glmcourse", "teach", "le cours", expect=2)
    call("glmcourse", "teach", "le cours", "--solutions", ROOT / "solutions")
    call("glmcourse", "grade", NAME, "rendus", "--course", "le cours")
    with (place / "le cours/grades" / f"{NAME}.csv").open(encoding="utf-8-sig") as file:
        scores = {row["student"]: float(row["score"]) for row in csv.DictReader(file)}
    points = sum(notebooks.auto_graded_points(notebooks.read(MASTER)).values())
    assert scores == {"zoë": points, "blank": 0}

    if kind == "git":  # here, since one more environment would cost a minute
        assert_run_py_opens_a_clone_and_leaves_it_clean(place)


def assert_run_py_opens_a_clone_and_leaves_it_clean(place):
    clone = place / "clone"
    run("git", "clone", "--quiet", ROOT, clone)
    env = {"GLMCOURSE_VENV": str(place / "env")}
    command = [sys.executable, clone / "run.py"]
    first = run(*command, "init", "glm-workspace", cwd=clone, env=private_environment(place) | env)
    assert "installing" in first
    with running_lab(clone / "glm-workspace", place / "home", command=command, env=env) as lab:
        assert lab.get("api/contents/notebooks/00_welcome.ipynb")["writable"]
        assert "installing" not in lab.log.read_text(encoding="utf-8")
    assert run("git", "status", "--porcelain", cwd=clone) == ""
