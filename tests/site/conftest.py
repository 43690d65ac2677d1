"""A built site, served on the loopback address under a sub-path, and a tab that can reach it alone.

GLMCOURSE_SITE names a site that is already built, to save building it again.
"""

import os
from pathlib import Path

import pytest

from glmcourse.cli import main
from tests.support.hosting import hosted, only_from


@pytest.fixture(scope="session")
def pyodide():
    if folder := os.environ.get("GLMCOURSE_PYODIDE"):
        return Path(folder).resolve()
    pytest.fail("Set GLMCOURSE_PYODIDE to an unpacked release of Pyodide.")


@pytest.fixture(scope="session")
def site(tmp_path_factory, request):
    if built := os.environ.get("GLMCOURSE_SITE"):
        return Path(built).resolve()
    folder = tmp_path_factory.mktemp("site")
    assert main(["site", str(folder), "--pyodide", str(request.getfixturevalue("pyodide"))]) == 0
    return folder


@pytest.fixture(scope="session")
def address(site):
    """The site's address, ending in a slash."""
    with hosted(site) as url:
        yield url


@pytest.fixture
def blocked():
    """The addresses on other hosts that the page asked for. None of them was contacted."""
    return []


@pytest.fixture
def page(page, address, blocked):
    only_from(address, page.context, blocked)
    return page
