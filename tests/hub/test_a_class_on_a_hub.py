"""A term on a real JupyterHub. The tests are one story, so they run in order, in one process.

Each refusal has a control: the same thing succeeds for the person who is meant to do it.
Screenshots and the hub's log are left in the folder `hub0` of pytest's --basetemp.
"""

import csv
import io
import json
import os
import shlex
import sys
from pathlib import Path
from urllib.parse import urlsplit

import pytest

from tests.support import jupyterlab, notebooks
from tests.support.commands import ROOT

pytestmark = pytest.mark.hub
NAME = "03_poisson"
MASTER = ROOT / "solutions" / NAME / f"{NAME}.ipynb"
POINTS = sum(notebooks.auto_graded_points(notebooks.read(MASTER)).values())
WELCOME, WORK = "notebooks/00_welcome.ipynb", f"exercises/{NAME}/{NAME}.ipynb"
ANN, BO = "Ann.Lee@example.edu", "root"  # as the manual's class list has them
ANNS, BOS = "/home/glm-ann-lee/glm-workspace", "/home/glm-root/glm-workspace"
COURSE, EXCHANGE = "/home/glm-staff/glm-course", "/srv/glm-hub/exchange"
SET_UP = "/opt/glmcourse/bin/glmcourse hub /srv/glm-hub"
CONFIG = "/srv/glm-hub/jupyterhub_config.py"
PASSWORD = "of-their-own-account"


def a_careless_server(machine):
    """It leaves homes open, and has an outsider's account. The clone is not shut yet."""
    machine.as_root(
        "echo 'HOME_MODE 0755' >> /etc/login.defs; useradd --create-home eve\n"
        f"printf '%s:{PASSWORD}\\n' eve root | chpasswd"
    )
    options = "--domain a.example --roster class.csv --instructor prof --solutions solutions"
    assert "Students could read" in machine.as_root(f"{SET_UP} {options}", expect=2)
    assert "run it as root" in machine.as_root(f"runuser -u eve -- {SET_UP}", expect=2)
    assert not machine.path("/srv/glm-hub").exists()


@pytest.fixture(scope="module")
def shots(tmp_path_factory):
    return tmp_path_factory.mktemp("hub")


@pytest.fixture(scope="module")
def campus(shots):
    assert sys.platform == "linux" and os.geteuid() == 0, "namespaces need root, on Linux"
    from tests.hub.campus import opened

    with opened(shots, a_careless_server) as campus:
        yield campus


@pytest.fixture(scope="module")
def manual():
    from tests.hub.campus import blocks

    return blocks


@pytest.fixture(scope="module")
def people(campus):
    visitors = [campus.member(name) for name in (ANN.upper(), BO, "prof")]
    for visitor in visitors:
        visitor.wait_for_lab()
    return visitors


def assignment_list(student):
    jupyterlab.choose(student.page, "Nbgrader", "Assignment List")
    student.page.locator("#refresh_assignments_list").click()


def press(student, button):
    student.page.get_by_role("button", name=button, exact=True).click()


def formgrader(prof, page):
    frame = prof.page.locator("iframe").element_handle().content_frame()
    frame.goto(f"{prof.base}formgrader/{page}")
    return frame


def marks(prof):
    rows = csv.DictReader(io.StringIO(prof.run(f"cat grades/{NAME}.csv").lstrip("\ufeff")))
    return {row["student"]: float(row["score"] or "nan") for row in rows}


def permitted(visitor, scripts):
    """Those of the scripts that succeed. The rest must fail for lack of permission."""
    said = visitor.run("\n".join(f'echo "$( ({s}) 2>&1 >/dev/null | tail -1)"' for s in scripts))
    errors = dict(zip(scripts, said.splitlines(), strict=True))
    assert [
        e for e in errors.values() if e and "denied" not in e and "not permitted" not in e
    ] == []
    return [script for script, error in errors.items() if not error]


def test_a_student_lands_on_the_welcome_page_before_anything_is_released(campus, people, shots):
    ann, bo, prof = people
    jupyterlab.wait_for_notebook(ann.page, WELCOME)
    ann.page.screenshot(path=shots / "landing.png")
    assert ann.page.locator(".jp-Dialog").count() == 0
    code = f"[...{jupyterlab.NOTEBOOK}.model.cells].filter(cell => cell.type === 'code')"
    assert set(ann.page.evaluate(f"{code}.map(cell => cell.trusted)")) == {True}
    jupyterlab.run_all(ann.page)
    assignment_list(ann)
    ann.page.get_by_text("There are no assignments to fetch.").wait_for()

    said = bo.run("id -un; pwd; echo $OPENBLAS_NUM_THREADS; ulimit -d")
    assert said.split() == ["glm-root", BOS, "1", str(2 * 2**20)]
    assert len({urlsplit(each.base).hostname for each in people}) == 3
    assert campus.machine.as_root("find /home/glm-* -user root") == ""


def test_only_the_instructor_has_the_instructors_tools(people, shots):
    ann, _, prof = people
    prof.page.frame_locator("iframe").get_by_role("link", name=NAME).wait_for()
    prof.page.screenshot(path=shots / "formgrader.png")

    def tools(visitor):
        names = [f"@jupyter/nbgrader:{name}" for name in ("formgrader", "create-assignment")]
        shown = visitor.page.evaluate("n => n.map(x => jupyterapp.isPluginActivated(x))", names)
        return [*shown, visitor.status_of(f"{visitor.base}formgrader/manage_assignments")]

    assert tools(prof) == [True, True, 200]
    assert tools(ann) == [False, False, 404]
    assert ann.status_of(f"{ann.base}formgraders") == 404
    assert ann.status_of("https://glm.example.edu/hub/admin") == 403


def test_nobody_gets_in_who_is_not_on_the_list(campus):
    machine, outsider = campus.machine, campus.visitor()
    check = f"import pamela; [pamela.authenticate(n, '{PASSWORD}') for n in ('eve', 'root')]"
    machine.as_root(f"/opt/glmcourse/bin/python -c {shlex.quote(check)}")  # these are right
    assert not outsider.sign_in("eve", PASSWORD)
    assert not outsider.sign_in("root", PASSWORD)  # the machine's root is not the student
    assert not outsider.sign_in("glm-ann-lee", campus.password(ANN))
    assert not outsider.sign_in(ANN, campus.password(BO))
    outsider.page.context.close()


def test_a_server_answers_only_its_owner(campus, people):
    ann, bo, prof = people
    assert ann.status_of(f"{ann.base}lab") == 200
    assert [bo.status_of(f"{each.base}lab") for each in (ann, prof)] == [403, 403]

    (server,) = campus.machine.processes("glm-ann-lee", "jupyterhub.singleuser")
    ask = f"""python -c "import os, requests
headers = dict(Authorization='token ' + os.environ['JUPYTERHUB_API_TOKEN'])
url = '{server.environ()["JUPYTERHUB_SERVICE_URL"]}api/contents'
print(requests.get(url, headers=headers).status_code, requests.get(url).status_code)" """
    assert (ann.run(ask).split(), bo.run(ask).split()) == (["200", "403"], ["403", "403"])


def test_a_kernel_cannot_be_overheard(campus, people):
    ann, bo, _ = people
    (file,) = campus.machine.path("/home/glm-ann-lee").glob(".local/share/jupyter/*/kernel-*.json")
    kernel = json.loads(file.read_bytes())
    offered = "jupyterapp.serviceManager.kernelspecs.specs.kernelspecs.python3.metadata.debugger"
    assert ann.page.evaluate(offered) is False
    listen = """import sys, zmq
ear = zmq.Context().socket(zmq.SUB)
if key := sys.argv[2].encode():
    ear.curve_serverkey, (ear.curve_publickey, ear.curve_secretkey) = key, zmq.curve_keypair()
ear.subscribe(b'news for ' + key)
ear.connect('tcp://127.0.0.1:' + sys.argv[1])
print(bool(ear.poll(60_000 if key else 2_000)))"""  # a kernel greets whoever asks for a new topic
    line = ["python", "-c", listen, str(kernel["iopub_port"])]
    assert ann.run(shlex.join([*line, kernel["curve_publickey"]])).strip() == "True"
    assert bo.run(shlex.join([*line, ""])).strip() == "False"


def test_release_fetch_and_submit(campus, people, manual, shots):
    ann, bo, prof = people
    prof.run("\n".join(manual("An assignment")[0]))
    for student in (ann, bo):
        assignment_list(student)
        press(student, "Fetch")
        student.page.get_by_role("button", name="Submit", exact=True).wait_for()
    notebooks.solve(campus.machine.path(f"{ANNS}/{WORK}"), MASTER)
    ann.page.locator("#fetched_assignments_list a", has_text=NAME).first.click()
    press(ann, "Validate")
    for _ in range(900):  # it has a kernel of its own, which must be encrypted too
        if said := b"".join(map(Path.read_bytes, campus.machine.path("/tmp").glob("tmp*.json"))):
            break
        ann.page.wait_for_timeout(100)
    assert b"curve_secretkey" in said
    ann.page.get_by_text("Your notebook passes all the tests").wait_for()
    ann.page.locator(".jp-Dialog").get_by_role("button", name="OK").click()
    for student in (ann, bo):
        press(student, "Submit")
        student.page.locator("#submitted_assignments_list", has_text=NAME).wait_for()
    ann.page.screenshot(path=shots / "assignment-list.png")


def test_work_goes_to_whoever_handed_it_in_and_links_are_not_followed(campus, people, manual):
    _, bo, prof = people
    bo.run(f"""
        cd {EXCHANGE}/glm-root/glm/inbound
        mine=$(echo *) && hers='{ANN}+{NAME}+2999-01-01 00:00:00 UTC+x'
        cp -r "$mine" "$hers" && ln -s {COURSE}/solutions/{NAME}/{NAME}.ipynb "$hers/link.ipynb"
        chmod -R a+rX "$hers" && mkdir 'glm-root+{NAME}+no time at all'
    """)
    said = prof.run("\n".join(manual("An assignment")[1]))
    assert "link.ipynb was not read" in said and "that is the time that counts" in said
    assert "NOT be confined" not in said
    assert marks(prof) == {ANN: POINTS, BO: 0}
    assert not list(campus.machine.path(COURSE).glob("submitted/*/*/link.ipynb"))
    bo.run(f"rm -r {EXCHANGE}/glm-root/glm/inbound/{ANN}+*")


def test_marking_by_hand_and_feedback(campus, people, manual, shots):
    ann, bo, prof = people
    frame = formgrader(prof, "manage_assignments")
    with prof.page.expect_response(lambda each: "/collect" in each.url) as collected:
        frame.locator("td.collect a").click()
    assert "2 of 2 students have handed in" in collected.value.json()["log"]

    frame = formgrader(prof, f"manage_students/{ANN}/{NAME}")
    frame.goto(frame.get_by_role("link", name=NAME).last.evaluate("link => link.href"))
    frame.wait_for_function("document.querySelector('input#irls_step')?.placeholder === '3'")
    frame.wait_for_function("window.MathJax?.loaded")
    typed = {"input#explain_start": "2.5", "textarea#explain_start-comment": "Well argued."}
    for field, text in typed.items():
        with prof.page.expect_response(lambda each: each.request.method == "PUT"):
            frame.fill(field, text)
            frame.locator(field).blur()
    prof.page.screenshot(path=shots / "marking.png")

    prof.run("\n".join(manual("An assignment")[2]))
    assert marks(prof) == {ANN: POINTS + 2.5, BO: 0}
    assignment_list(ann)
    press(ann, "Fetch Feedback")
    ann.page.get_by_text("view feedback").wait_for()
    (page,) = campus.machine.path(ANNS).glob(f"exercises/{NAME}/feedback/*/{NAME}.html")
    assert "Well argued." in page.read_text(encoding="utf-8")
    (page,) = campus.machine.path(EXCHANGE).glob("glm-root/glm/feedback/*.html")
    assert "Well argued." not in page.read_text(encoding="utf-8")


def test_students_are_kept_from_each_other_and_from_the_course(campus, people):
    ann, bo, prof = people
    box = f"{EXCHANGE}/glm-ann-lee/glm"
    (handed_in,) = (f"'{box}/inbound/{p.name}'" for p in campus.machine.path(box).glob("inbound/*"))
    (feedback,) = (f"{box}/feedback/{p.name}" for p in campus.machine.path(box).glob("feedback/*"))
    anns = [  # tried with their exact names, which a classmate would not even know
        f"cat {ANNS}/{WORK}",
        "ls /home/glm-ann-lee",
        f"ls {box}/inbound",
        f"cat {handed_in}/{NAME}.ipynb",
        f"cat {feedback}",
        f"touch {handed_in}/{NAME}.ipynb",
        f"mkdir {box}/inbound/forged",
        f"rm -r {handed_in}",
    ]
    released = f"{EXCHANGE}/released/{NAME}"
    staffs = [
        f"cat {COURSE}/solutions/{NAME}/{NAME}.ipynb",
        f"cat {COURSE}/.glmcourse/secret",
        f"cat {COURSE}/gradebook.db",
        "cat /srv/glm-hub/members.json",
        f"ls {EXCHANGE}/staff/root",
        f"touch {released}/{NAME}.ipynb",
        f"touch {released}/more",
        f"touch {EXCHANGE}/glm-root/glm/feedback/forged.html",
        f"mv {EXCHANGE}/glm-root/glm {EXCHANGE}/glm-root/x && mv {EXCHANGE}/glm-root/{{x,glm}}",
    ]
    roots = [
        f"cat /srv/glm-hub/private/{name}"
        for name in ("jupyterhub.sqlite", "cookie_secret", "passwords.csv", "privkey.pem")
    ]
    roots += [f"cat {CONFIG}", "ls /home/admin/glmcourse/solutions"]
    roots += ["touch /opt/glmcourse/bin/glmcourse"]
    assert permitted(bo, anns + staffs + roots) == []
    assert permitted(prof, staffs + roots) == staffs
    assert permitted(ann, anns) == anns
    campus.machine.as_root("\n".join(f"{each} >/dev/null" for each in roots))


def test_a_new_class_list(campus, people, manual):
    ann, bo, _ = people
    machine = campus.machine
    config = machine.path(CONFIG).read_bytes()
    kernels = machine.processes("glm-ann-lee", "ipykernel")
    assert kernels and machine.processes("glm-root", "jupyterhub.singleuser")

    def enrol(*names):
        machine.as_root(f"printf '%s\\n' username {' '.join(names)} > class.csv")
        for line in manual("The class list")[0]:
            machine.follow(line)

    enrol(ANN, "eve")
    assert machine.path(CONFIG).read_bytes() == config
    assert all(each.is_running() for each in kernels)
    assert not machine.processes("glm-root", "jupyterhub.singleuser")
    spawn = "https://glm.example.edu/hub/spawn"  # with the cookies that they had
    assert ann.status_of(spawn) == 200 and bo.status_of(spawn) in (403, 404)
    eve = campus.visitor()
    assert not eve.sign_in(BO, campus.password(BO))
    assert not eve.sign_in("eve", PASSWORD)
    assert eve.sign_in("eve", campus.password("eve"))
    eve.wait_for_lab()
    assert eve.run("id -un").strip() == "glm-eve"
    for visitor in (*people, eve):
        visitor.page.close()

    # He comes back, to files of his own that are named like things of ours. By now there is
    # single sign-on, played by an authenticator that vouches for anyone.
    machine.as_root(f"""echo 'c.JupyterHub.authenticator_class = "dummy"' >> {CONFIG}""")
    machine.as_root(f"runuser -u glm-root -- sh -c 'cd {BOS}; mkdir solutions; echo 1/0 >json.py'")
    enrol(ANN, BO)
    again = campus.visitor()
    assert not again.sign_in("eve", "vouched for")
    assert again.sign_in(BO, "vouched for")
    again.wait_for_lab()
    again.run(f"test -f {WORK}")
    assert again.status_of(f"{again.base}formgrader/manage_assignments") == 404
