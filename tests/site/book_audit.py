"""Read pages in the browser as on a phone, and list what is wrong with each."""

from collections import defaultdict
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

AUDIT = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
PHONE = {"width": 360, "height": 740}


def pages_of(book):
    found = (file.relative_to(book).as_posix() for file in book.rglob("*.html"))
    return sorted(name for name in found if not name.startswith("lab/"))


def audit(tab, address, book, blocked):
    """The faults of each page that has any."""
    faults, seen, now = defaultdict(list), {}, []
    tab.on("console", lambda said: said.type == "error" and now.append(f"console: {said.text}"))
    tab.on("pageerror", lambda error: now.append(f"script: {error}"))
    tab.set_viewport_size(PHONE)
    for name in pages_of(book):
        tab.goto(address + name.replace("#", "%23"))
        seen[name] = tab.evaluate(AUDIT)
        faults[name] += [*seen[name]["faults"], *now, *(f"other host: {url}" for url in blocked)]
        now.clear()
        blocked.clear()
    for name, found in seen.items():
        ours = {link for link in found["links"] if urlsplit(link)[1] == urlsplit(address)[1]}
        broken = [link for link in ours if not leads_somewhere(link, address, book, seen)]
        faults[name] += [f"broken link: {link.removeprefix(address)}" for link in broken]
    return {name: each for name, each in faults.items() if each}


def leads_somewhere(link, address, book, seen):
    if not link.startswith(address):
        return False
    url = urlsplit(link.removeprefix(address))
    path = unquote(url.path)
    if path == "lab/lab/index.html":  # a notebook that is in the lab also has a page
        return parse_qs(url.query)["path"][0].removesuffix(".ipynb") + ".html" in seen
    if url.fragment:
        return path in seen and unquote(url.fragment) in seen[path]["ids"]
    return (book / path).is_file()
