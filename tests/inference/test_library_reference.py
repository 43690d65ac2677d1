"""The reference leaves out no public name, and mentions none that does not exist."""

import re

import glmcourse as gc
from tests.support.commands import ROOT

PAGE = (ROOT / "docs" / "library.md").read_text(encoding="utf-8")


def mentioned(prefix):
    return set(re.findall(rf"`{re.escape(prefix)}\.(\w+)", PAGE))


def test_every_exported_name():
    assert mentioned("gc") | {"plots"} == set(gc.__all__)
    assert mentioned("gc.families") | {"Family"} == set(gc.families.__all__)
    assert mentioned("gc.links") | {"Link"} == set(gc.links.__all__)


def test_every_attribute_of_a_fit():
    assert mentioned("m") == {name for name in dir(gc.Fit) if not name.startswith("_")}


def test_only_the_public_names_are_offered():
    assert dir(gc) == sorted(gc.__all__)
