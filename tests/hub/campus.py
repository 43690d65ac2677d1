"""A hub set up as docs/hub.md says, and people who visit it in Chromium."""

import base64
import csv
import re
import shlex
import shutil
from contextlib import contextmanager
from dataclasses import dataclass, field

from playwright.sync_api import sync_playwright

from tests.conftest import BROWSERS, QUIET
from tests.hub.machine import Machine, booted
from tests.support.commands import ROOT, run

NAME = "03_poisson"
DOMAIN = "glm.example.edu"
HUB = f"https://{DOMAIN}"
CONFIG = "/srv/glm-hub/jupyterhub_config.py"
EXPOSE = 'c.Spawner.args.append("--LabApp.expose_app_in_browser=True")\n'  # for tests to drive

TERMINAL = """async line => {
    const terminal = await window.jupyterapp.serviceManager.terminals.startNew();
    const said = await new Promise((resolve, reject) => {
        let all = '';
        setTimeout(() => reject(new Error(all)), 600000);
        terminal.messageReceived.connect((_, message) => {
            if (message.type !== 'stdout') return;
            all += message.content.join('');
            const found = all.match(/<begin>\\r\\n([^]*)<end (\\d+)>/);
            if (found) resolve([Number(found[2]), found[1].replaceAll('\\r', '')]);
        });
        terminal.send({type: 'stdin', content: [line + '\\n']});
    });
    await terminal.shutdown();
    return said;
}"""


def blocks(section, language="sh"):
    """The blocks of code in one section of the manual, each as a list of lines."""
    parts = re.split(r"(?m)^## ", (ROOT / "docs/hub.md").read_text(encoding="utf-8"))
    (text,) = [part for part in parts if part.startswith(section)]
    return [each.splitlines() for each in re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)]


@dataclass
class Visitor:
    """Someone with their own browser. Never use `page.request`, which is outside the machine."""

    page: object

    def sign_in(self, name, password):
        """Whether the hub let them in."""
        self.page.goto(f"{HUB}/hub/login")
        self.page.fill("#username_input", name)
        self.page.fill("#password_input", password)
        with self.page.expect_response(lambda each: each.request.method == "POST") as answer:
            self.page.click("#login_submit", no_wait_after=True)
        assert answer.value.status in (302, 403)
        if answer.value.status == 403:
            self.page.locator(".login_error").wait_for()
        return answer.value.status == 302

    def wait_for_lab(self):
        self.page.wait_for_function("window.jupyterapp?.restored.then(() => true)", timeout=300_000)
        self.page.locator("#jupyterlab-splash").wait_for(state="detached")
        self.base = self.page.evaluate("window.jupyterapp.serviceManager.serverSettings.baseUrl")

    def attempt(self, script):
        """Run a script in a terminal of their JupyterLab. Returns its exit code and its output."""
        packed = base64.b64encode(script.encode()).decode()
        line = f'printf \'<%s>\\n\' begin; bash -ec "$(base64 -d <<<{packed})"; echo "<end $?>"'
        return self.page.evaluate(TERMINAL, line)

    def run(self, script):
        code, said = self.attempt(script)
        assert code == 0, said
        return said

    def status_of(self, url):
        """Where a link leads them, in another tab."""
        tab = self.page.context.new_page()
        status = tab.goto(url).status
        tab.close()
        return status


@dataclass
class Campus:
    machine: Machine
    browser: object
    visitors: list = field(default_factory=list)

    def password(self, name):
        with self.machine.path("/srv/glm-hub/private/passwords.csv").open() as file:
            (row,) = [row for row in csv.DictReader(file) if row["username"] == name.lower()]
        return row["password"]

    def visitor(self):
        size = {"width": 1280, "height": 900}
        context = self.browser.new_context(viewport=size, ignore_https_errors=True)
        context.set_default_timeout(90_000)
        self.visitors.append(Visitor(context.new_page()))
        return self.visitors[-1]

    def member(self, name):
        """Someone who has signed in, and whose server is starting."""
        visitor = self.visitor()
        assert visitor.sign_in(name, self.password(name))
        return visitor


def _fill_clone(clone):
    shutil.copytree(ROOT / "solutions" / NAME, clone / "solutions" / NAME)
    shutil.copy(ROOT / "constraints.txt", clone)
    (clone / "class.csv").write_text("\n".join(blocks("The class list", "csv")[0]) + "\n")
    request = "req -x509 -newkey rsa:2048 -nodes -keyout privkey.pem -out fullchain.pem"
    run("openssl", *request.split(), "-subj", f"/CN={DOMAIN}", cwd=clone)


@contextmanager
def _browser_in(machine, folder):
    """Chromium on the machine's network, which is its loopback address and nothing else."""
    program = next(filter(None, map(shutil.which, BROWSERS)))
    wrapper = folder / "chromium"
    enter = f"nsenter --target={machine.first} --net"
    wrapper.write_text(f'#!/bin/sh\nexec {enter} {shlex.quote(program)} "$@"\n')
    wrapper.chmod(0o755)
    names = f"MAP {DOMAIN} 127.0.0.1, MAP *.{DOMAIN} 127.0.0.1, MAP * ~NOTFOUND"
    options = [each for each in QUIET if not each.startswith("--host-resolver-rules")]
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(
            executable_path=wrapper, args=[*options, f"--host-resolver-rules={names}"]
        )
        yield chromium
        chromium.close()


@contextmanager
def opened(folder, before=lambda machine: None):
    """A running hub. Its log, and what each visitor saw last, are left in `folder`."""
    _fill_clone(folder / "clone")
    with booted(folder / "clone", folder / "hub.log") as machine:
        before(machine)
        (lines,) = blocks("Set up")
        for line in lines:
            if line.startswith("systemctl"):
                with machine.path(CONFIG).open("a") as config:
                    config.write(EXPOSE)
            machine.follow(line)
        with _browser_in(machine, folder) as browser:
            campus = Campus(machine, browser)
            yield campus
            for number, visitor in enumerate(campus.visitors):
                if not visitor.page.is_closed():
                    visitor.page.screenshot(path=folder / f"last-{number}.png")
