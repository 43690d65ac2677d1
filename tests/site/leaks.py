"""Look through a site, archives included, for what only the solutions should have."""

import html
import re
import zipfile

from glmcourse.checks.loading import is_definition
from tests.support import notebooks

HIDDEN = re.compile(r"(?s)BEGIN (SOLUTION|HIDDEN TESTS|MARK SCHEME)(.*?)END \1")
LONG_ENOUGH = 60  # letters and digits: a shorter passage could be anyone's


def published(site):
    """The name and content of each file, and of each file in a wheel."""
    for path in sorted(each for each in site.rglob("*") if each.is_file()):
        name = path.relative_to(site).as_posix()
        if name.startswith(("lab/pyodide/", "lab/build/")):
            continue  # copies of other people's releases
        if path.suffix != ".whl":
            yield name, path.read_bytes()
        elif path.name.startswith("glmcourse"):
            with zipfile.ZipFile(path) as wheel:
                yield from ((f"{name}/{each}", wheel.read(each)) for each in wheel.namelist())


def letters(text):
    """Letters and digits alone, which survive JSON's escapes and a page's markup."""
    return re.sub(r"[^A-Za-z0-9]", "", text.replace("\\n", ""))


def passages(solutions):
    """The masters' answers, hidden tests and rubrics, and the files that define the questions."""
    for path in sorted(solutions.glob("*/*.ipynb")):
        for cell in notebooks.read(path).cells:
            for _, text in HIDDEN.findall(cell.source):
                yield f"{path.stem}, cell {cell.id}", letters(text)
    for path in sorted(solutions.glob("*/**/*.py")):
        yield str(path.relative_to(solutions)), letters(path.read_text(encoding="utf-8"))


def found_in(site, solutions):
    found, texts = [], []
    for name, content in published(site):
        if is_definition("/".join(name.split("/")[-2:])) or is_definition(name.split("/")[-1]):
            found.append(name)
        if name.endswith((".png", ".webp", ".woff", ".woff2")):
            continue
        text = re.sub(r'"image/png": ".*"', "", content.decode(errors="replace"))
        if name.endswith(".html"):
            text = html.unescape(re.sub(r"<[^>]*>", "", text))
        # The guide to writing questions has a master's cells of its own, as examples.
        if re.search(r"(^|/)(exercises|notebooks)/", name) and re.search(
            r"BEGIN SOLUTION|check\.hidden|\"key\":", text
        ):
            found.append(name)
        texts.append(letters(text))
    everything = " ".join(texts)
    secret = [(place, text) for place, text in passages(solutions) if len(text) >= LONG_ENOUGH]
    assert secret
    return found + [place for place, text in secret if text in everything]
