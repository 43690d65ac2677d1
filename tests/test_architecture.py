"""Imports run one way, down the table in docs/architecture.md."""

import ast
import re
from graphlib import TopologicalSorter

from glmcourse.material import ROOT

FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (ROOT / "glmcourse").rglob("*.py")
}


def imports(module):
    """The library's modules that this one imports, inside functions too."""
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names if alias.name in FILES)
        elif isinstance(node, ast.ImportFrom) and node.module in FILES:
            named = (f"{node.module}.{alias.name}" for alias in node.names)
            yield from (name if name in FILES else node.module for name in named)


def package(module):
    return [*module.split("."), "__init__"][1]


def test_modules_import_only_from_lower_floors():
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    rows = re.findall(r"^\| (`.*?) \|", page.split("## ")[1], flags=re.MULTILINE)
    floor = {name: depth for depth, row in enumerate(rows) for name in re.findall(r"\w+", row)}
    assert set(floor) == set(map(package, FILES))
    upward = [
        (module, other)
        for module in FILES
        for other in imports(module)
        if package(other) != package(module) and floor[package(other)] <= floor[package(module)]
    ]
    assert upward == []


def test_no_imports_go_round_in_a_circle():
    order = TopologicalSorter({module: set(imports(module)) - {module} for module in FILES})
    assert set(order.static_order()) == set(FILES)
