"""Fixtures for tests that drive JupyterLab in a browser."""

import os
import shutil
from contextlib import ExitStack

import pytest

from tests.support.commands import running_lab

BROWSERS = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",  # workers too
]


def _without_browser(reason):
    if os.environ.get("GLMCOURSE_REQUIRE_BROWSER"):
        pytest.fail(f"{reason}, and GLMCOURSE_REQUIRE_BROWSER is set")
    pytest.skip(reason)


@pytest.fixture(scope="module")
def browser():
    """Headless Chromium. One to a module: Playwright's event loop would upset later kernels."""
    program = next(filter(None, map(shutil.which, BROWSERS)), None)
    if program is None:
        _without_browser("there is no Chromium on PATH")
    try:
        from playwright.sync_api import sync_playwright
    except ImportError:
        _without_browser("Playwright is not installed")
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=program, args=QUIET)
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser, tmp_path):
    """A browser tab. Its last state is kept as last.png in the test's folder."""
    context = browser.new_context(viewport={"width": 1280, "height": 1000})
    context.set_default_timeout(90_000)
    tab = context.new_page()
    yield tab
    if not tab.is_closed():
        tab.screenshot(path=tmp_path / "last.png")
    context.close()


@pytest.fixture
def start_lab(tmp_path_factory):
    """`start_lab(folder, *arguments)` runs `glmcourse lab` until the test ends."""
    with ExitStack() as stack:
        yield lambda folder, *arguments, **options: stack.enter_context(
            running_lab(folder, tmp_path_factory.mktemp("home"), *arguments, **options)
        )
