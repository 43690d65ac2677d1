"""The library's docstrings, which are plain text for `help`, as Markdown."""

import re

# "name  meaning" or "name: meaning", and the indented lines that carry it on
_ENTRY = re.compile(r"^(\S+?)(?: {2,}|: )(.*(?:\n +.*)*)\n?", flags=re.MULTILINE)


def as_markdown(docstring: str) -> str:
    """Prose stays prose, an example becomes code, and a column of terms becomes a list.

    >>> print(as_markdown("w * y, or `a * b`."))
    w \\* y, or `a * b`.
    """
    return "\n\n".join(_block(block) for block in docstring.strip().split("\n\n"))


def _block(text: str) -> str:
    if text.startswith(">>>"):
        return f"```pycon\n{text}\n```"
    entries = _ENTRY.findall(text)
    if len(entries) > 1 and not _ENTRY.sub("", text):
        return "\n".join(f"- `{term}`: {_prose(meaning)}" for term, meaning in entries)
    return _prose(text)


def _prose(text: str) -> str:
    """Escape what Markdown would take for markup, except in code. Quoted values are code too."""
    parts = re.split(r'(`[^`]*`|"[^"]*")', " ".join(text.split()))
    parts[::2] = [re.sub(r"([\\*_<>\[\]$#&~])", r"\\\1", part) for part in parts[::2]]
    parts[1::2] = [f"`{part.strip('`')}`" for part in parts[1::2]]
    return "".join(parts)
