"""A built site, served on the loopback address under a sub-path, and a tab that can reach it alone.

GLMCOURSE_SITE names a site that is already built, to save building it again.
"""

import os
from pathlib import Path

import pytest

from glmcourse import material
from tests.support.hosting import hosted, only_from


@pytest.fixture(scope="session")
def site(tmp_path_factory):
    if built := os.environ.get("GLMCOURSE_SITE"):
        return Path(built).resolve()
    from glmcourse.site.book import build_book

    folder = tmp_path_factory.mktemp("site")
    build_book(material.ROOT, folder)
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
