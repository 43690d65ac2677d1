"""What can be told of a hub without running one. No account is made here."""

import sys
from pathlib import Path

import pytest
from traitlets.config import PyFileConfigLoader

from glmcourse.cli import main
from glmcourse.errors import GLMError
from glmcourse.hub import fitness, settings
from glmcourse.hub.layout import Layout
from glmcourse.hub.members import Members, read_students
from tests.support import notebooks

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="a hub is for Linux")


@pytest.fixture
def students(tmp_path):
    def read(*lines):
        (tmp_path / "class.csv").write_text("\n".join(lines) + "\n", encoding="utf-8")
        return read_students(tmp_path / "class.csv")

    return read


def enrolled(students, taken=()):
    members = Members()
    members.replace(students, ["Prof"], set(taken).__contains__)
    return members


@pytest.mark.parametrize(
    "lines, name, gradebook_id",
    [
        (["username", "A.Lee"], "a.lee", "A.Lee"),
        (["id,login,email", "007,ALee,ann@x.edu"], "alee", "007"),
        (["id,email", "007,ann@x.edu"], "007", "007"),
        (
            ["name,email", "Ann Lee,Ann.O'Lee+glm@x.edu"],
            "ann.o'lee+glm@x.edu",
            "Ann.O'Lee+glm@x.edu",
        ),
        (
            [
                "Student,ID,SIS User ID,SIS Login ID,Section,Quiz (8)",
                "Points Possible,,,,,10",
                '"Lee, Ann",11,9001,alee,A,',
                f'"Student, Test",12,,{"a1" * 20},A,',
            ],
            "alee",
            "alee",
        ),
    ],
)
def test_the_name_to_sign_in_with_and_the_id_for_marks(students, lines, name, gradebook_id):
    assert {k: row["id"] for k, row in students(*lines).items()} == {name: gradebook_id}


@pytest.mark.parametrize(
    "lines, said",
    [
        (["name", "Ann Lee"], "'Ann Lee' no name to sign in with"),
        (["username", "ann lee"], "Nobody can sign in as 'ann lee'"),
        (["username", "../ann"], "Nobody can sign in"),
        (["username", "-r"], "Nobody can sign in"),
        (["username", "Ann", "ann"], "twice"),
        (["id,login", "ann,", "2,Ann"], "two students who would sign in as 'ann'"),
        (["username", "PROF"], "both an instructor and on the class list"),
        (["username,section", ",A"], "lists no student"),
    ],
)
def test_a_class_list_that_cannot_be_used(students, lines, said):
    with pytest.raises(GLMError, match=said):
        enrolled(students(*lines))


def test_no_account_is_shared_or_taken_over(students):
    names = ["root", "staff", "a.b", "a_b", "a.b@x.edu", "zoë", "李", "x" * 60, "x" * 61, "bo"]
    members = enrolled(students("username", *names), taken=["glm-bo"])
    assert members.staff == "glm-staff"
    assert [members.by_name[name].account.removeprefix("glm-") for name in names] == [
        *("root", "staff-2", "a-b", "a-b-2", "a-b-3", "zoe", "user"),
        *("x" * 22, "x" * 22 + "-2", "bo-2"),
    ]


def test_a_student_keeps_their_account_and_id_through_later_lists(students):
    members = enrolled(students("username", "A.Lee"))
    members.replace(students("username", "a_lee"), None, lambda _: False)
    assert list(members.listed()) == ["prof", "a_lee"]
    assert members.by_name["a_lee"].account == "glm-a-lee-2"
    members.replace(students("id,login", "17,a.lee"), None, lambda _: False)
    members.replace(None, ["ta"], lambda _: False)
    assert list(members.listed()) == ["a.lee", "ta"]
    back = members.by_name["a.lee"]
    assert (back.account, back.details["id"]) == ("glm-a-lee", "A.Lee")


FIRST_FORMAT = """{"version": 1, "staff": "glm-staff", "by_name": {
"prof": {"account": "glm-prof", "role": "instructor", "listed": true, "details": {}},
"ann": {"account": "glm-ann", "role": "student", "listed": true, "details": {"id": "Ann"}},
"bo": {"account": "glm-bo", "role": "student", "listed": false, "details": {"id": "bo"}}}}"""


def test_the_written_settings_let_in_the_class_and_nobody_else(tmp_path):
    layout = Layout(tmp_path)
    layout.members.write_text(FIRST_FORMAT)
    layout.config.write_text(settings.config_file(layout, "GLM.example.edu"))
    c = PyFileConfigLoader(str(layout.config)).load_config()
    assert c.Authenticator == {
        "allowed_users": {"prof", "ann"},
        "blocked_users": {"bo"},
        "allow_all": False,
        "allow_existing_users": False,
    }
    assert c.AccountPassword.accounts == {"prof": "glm-prof", "ann": "glm-ann"}
    assert c.AccountSpawner.accounts == {"prof": "glm-staff", "ann": "glm-ann"}
    assert c.JupyterHub.subdomain_host == "https://glm.example.edu"


@pytest.mark.parametrize(
    "text, said",
    [("{", "damaged"), ('{"version": 1}', "damaged"), ('{"version": 2}', "later glmcourse")],
)
def test_a_record_that_cannot_be_read(tmp_path, text, said):
    (tmp_path / "members.json").write_text(text)
    with pytest.raises(GLMError, match=said):
        Members.load(tmp_path / "members.json")


@pytest.mark.parametrize("domain", ["https://glm.edu", "glm.edu:443", "10.0.0.1", "glm", "*.a.edu"])
def test_a_domain_is_a_name(tmp_path, domain):
    with pytest.raises(GLMError, match="name alone"):
        settings.config_file(Layout(tmp_path), domain)


def test_folders_that_cannot_hold_a_hub(tmp_path):
    (tmp_path / "used").mkdir()
    (tmp_path / "used/thesis.tex").touch()
    tmp_path.chmod(0o700)
    refusals = {
        tmp_path / "a b": "letters, digits",
        tmp_path / "no/hub": "There is no folder",
        tmp_path / "used": "holds something else",
        tmp_path / "hub": "closed to them",
        Path("/tmp/no-such-glm-hub"): "others can change /tmp",
    }
    for folder, said in refusals.items():
        with pytest.raises(GLMError, match=said):
            fitness.require_folder(Layout(folder))
    fitness.require_folder(Layout(Path("/no-such-glm-hub")))


def test_a_clones_history_must_be_hidden_with_its_solutions(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # with paths that begin here, only these folders' modes count
    solutions = notebooks.write("clone/solutions/task/task.ipynb", "42").parents[1]
    Path("clone/.git").mkdir()
    for folder in (".", "clone", "clone/.git"):
        Path(folder).chmod(0o755)
    solutions.chmod(0o700)
    with pytest.raises(GLMError, match=r"could read clone/\.git\. First run: chmod 700 clone"):
        fitness.require_hidden(solutions)
    Path("clone").chmod(0o700)
    fitness.require_hidden(solutions)
    with pytest.raises(GLMError, match="has no assignments"):
        fitness.require_hidden(Path("clone/answers"))


@pytest.mark.parametrize("user, said", [(0, "with the solutions"), (1000, "as root")])
def test_the_command_is_refused_in_a_checkout(tmp_path, monkeypatch, capsys, user, said):
    monkeypatch.setattr("os.geteuid", lambda: user)
    assert main(["hub", str(tmp_path / "hub")]) == 2
    assert said in capsys.readouterr().err
