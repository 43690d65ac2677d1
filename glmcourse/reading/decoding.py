"""From the bytes of a text file to its characters."""

import codecs
import re
import unicodedata

from glmcourse.errors import GLMError

MARKS = {  # the UTF-32 mark begins like the UTF-16 one, so it comes first
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
CODE_PAGES = {
    "cp1252": "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gbk": "simplified Chinese",
    "cp950": "traditional Chinese",
    "cp949": "Korean",
}
SIGNATURES = {
    b"\xd0\xcf\x11\xe0": "an old Excel workbook (.xls), or one with a password",
    b"%PDF-": "a PDF",
    b"\x1f\x8b": "compressed with gzip, as R's .rds and .RData files are",
    b"$FL2": "an SPSS file",
    b"<stata_dta>": "a Stata file",
    b"{\\rtf": "a rich-text document",
}
SAVE_AS = "Save the table as CSV (UTF-8) or .xlsx, and read that."


def decode(raw: bytes, encoding: str | None) -> str:
    """The text of a file, with every line ending in a plain line feed."""
    for signature, kind in SIGNATURES.items():
        if raw.startswith(signature):
            raise GLMError(f"The file is {kind}. {SAVE_AS}")
    marked = next((name for mark, name in MARKS.items() if raw.startswith(mark)), None)
    encoding = marked or encoding or _detect(raw)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise GLMError(f"Unknown encoding {encoding!r}. Try 'utf-8' or 'cp1252'.") from None
    except UnicodeError as error:
        raise GLMError(f"The file is not valid {encoding} ({error}). {SAVE_AS}") from None
    if "\0" in text:
        raise GLMError(f"The file is not plain text: it holds NUL characters. {SAVE_AS}")
    if re.match(r'\s*(<(!doctype|html|table|\?xml)|\[\s*[{\[]|\{\s*")', text, re.IGNORECASE):
        raise GLMError(f"The file is a web page, XML or JSON, not a plain table. {SAVE_AS}")
    text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    return text.lstrip("\ufeff").rstrip("\x1a")  # DOS ended its files with \x1a


def _detect(raw: bytes) -> str:
    if b"\0" in raw:  # UTF-16 without a mark has a NUL in every other byte of plain text
        even, odd = raw[0::2].count(0), raw[1::2].count(0)
        if max(even, odd) > len(raw) / 8 and min(even, odd) < max(even, odd) / 10:
            return "utf-16-be" if even > odd else "utf-16-le"
        return "latin-1"  # binary: decodes whatever it holds, and is then refused
    try:
        raw.decode("utf-8")
    except UnicodeDecodeError as error:
        return _code_page(raw, error.start)
    return "utf-8"


def _code_page(raw: bytes, position: int) -> str:
    """A code page, but only if all those that make sense of the file give the same text.

    A statistical guess is often wrong on a few names, so it only orders the suggestions.
    """
    lines = raw.splitlines()
    unusual = b"\n".join(dict.fromkeys(line for line in lines if not line.isascii()))
    as_utf8 = unusual.decode("utf-8", "replace")
    invalid = as_utf8.count("\ufffd")
    if sum(not character.isascii() for character in as_utf8) - invalid > invalid:
        raise GLMError(
            f"The file is mostly UTF-8, but line {len(raw[: position + 1].splitlines())} is not. "
            "Retype its accented letters, or name the file's code page with encoding=."
        )
    readings = {}
    for page in CODE_PAGES:
        try:
            text = unusual.decode(page)
        except UnicodeDecodeError:
            continue
        if not any(_mixes_scripts(word) for word in set(re.findall(r"\w+", text))):
            readings[page] = text
    if len(set(readings.values())) == 1 and "cp1252" in readings:
        return "cp1252"
    raise GLMError(
        "The file is not UTF-8, and does not say which code page it uses. Name it with encoding=, "
        f"or save the file as UTF-8.{_suggestions(unusual, readings)}"
    )


def _mixes_scripts(word: str) -> bool:
    """Whether a word has both Latin and other letters, as 'Zürich' has when read as Cyrillic."""
    if word.isascii():
        return False
    names = [unicodedata.name(letter, "") for letter in word if letter.isalpha()]
    latin = {name.startswith(("LATIN", "MICRO", "MASCULINE", "FEMININE")) for name in names}
    return len(latin) == 2


def _suggestions(unusual: bytes, readings: dict[str, str]) -> str:
    """One line of the file as each code page reads it, so that its owner can pick."""
    from charset_normalizer import from_bytes

    if not readings:
        return ""
    matches = from_bytes(unusual, cp_isolation=list(readings))
    likely = [page for match in matches for page in match.could_be_from_charset]
    pages = [page for page in dict.fromkeys(["cp1252", *likely, *readings]) if page in readings]
    versions = zip(*(readings[page].split("\n")[:200] for page in pages), strict=True)
    telling = max(versions, key=lambda lines: len(set(lines)))
    start = max(0, next(i for i, each in enumerate(telling[0]) if not each.isascii()) - 20)
    return " Which is right?" + "".join(
        f"\n  encoding={page!r} ({CODE_PAGES[page]}): {line[start : start + 60]!r}"
        for page, line in zip(pages, telling, strict=True)
    )
