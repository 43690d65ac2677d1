"""From text to rows of cells: find the separator, and split on it.

`csv.Sniffer` always picks something, and is misled by titles and decimal commas. Here each
separator is tried with `csv.reader`, and a draw is reported.
"""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from glmcourse.errors import GLMError
from glmcourse.reading.cells import Row, is_missing_number, is_number, mostly_values, tidy

SPACES, WIDE_SPACES = " ", "  "  # any run of blanks; a run of two or more
_QUOTED = r'"((?:[^"\\]|\\.|"")*)"(?!\S)|' + r"'([^']*)'(?!\S)"
_WORD = {
    SPACES: re.compile(_QUOTED + r"|([^ \t]+)"),
    WIDE_SPACES: re.compile(_QUOTED + r"|([^ \t]+(?: [^ \t]+)*)"),
}
SAMPLE = 200  # rows that decide the layout


def split(text: str, sep: str | None, skip: set[int], is_csv: bool) -> tuple[list[Row], str]:
    """The rows that hold something, and the separator."""
    lines = text.split("\n")
    if declared := re.fullmatch(r'"?sep=(.)"?[,;\t ]*', lines[0], re.IGNORECASE):  # Excel's hint
        sep, skip = sep or declared[1], skip | {1}
    text = "\n".join("" if number in skip else line for number, line in enumerate(lines, 1))
    sep = sep or _detect(text, is_csv)
    return _rows(text, sep), sep


def usual_width(rows: list[Row]) -> tuple[int, int]:
    """The commonest number of cells above one, and how many rows have it."""
    widths = Counter(len(row.cells) for row in reversed(rows) if len(row.cells) > 1)
    return widths.most_common(1)[0] if widths else (1, 0)


def _rows(text: str, sep: str, most: int | None = None) -> list[Row]:
    def filled(rows: Iterator[Row]) -> list[Row]:
        return list(islice((row for row in rows if any(row.cells)), most))

    if sep == SPACES:
        return filled(_split_on_blanks(text, sep))
    if sep == WIDE_SPACES:
        return _split_tight_lines(filled(_split_on_blanks(text, sep)))
    try:
        return filled(_split_on_character(text, sep))
    except GLMError:
        # Two departures from CSV are common: padding after a closing quote, and R's \" for "".
        unpadded = re.sub(rf'" +(?={re.escape(sep)}|$)', '"', text, flags=re.MULTILINE)
        for mended in (unpadded, unpadded.replace('\\"', '""')):
            with suppress(GLMError):
                return filled(_split_on_character(mended, sep))
        raise


def _split_on_character(text: str, sep: str) -> Iterator[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=sep, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield Row(line, [tidy(cell) for cell in cells])
            line = reader.line_num + 1
    except csv.Error as error:
        raise GLMError(
            f"Line {line} cannot be split at {sep!r} ({error}). Look for a quotation mark that "
            f"is not closed, name the separator with sep=, or pass skip_lines=[{line}]."
        ) from None


def _split_on_blanks(text: str, sep: str) -> Iterator[Row]:
    for line, content in enumerate(io.StringIO(text), 1):
        words = _WORD[sep].findall(content.strip())
        cells = [re.sub(r'[\\"]"', '"', two) if two else one or bare for two, one, bare in words]
        if not re.fullmatch(r"\s*[-=]{3,}[-=\s]*", content):  # a ruled line
            yield Row(line, [tidy(cell) for cell in cells])


def _split_tight_lines(rows: list[Row]) -> list[Row]:
    """In aligned text the widest line, often the header, may have only one space between cells."""
    width, _ = usual_width(rows)
    for position, row in enumerate(rows):
        words = " ".join(row.cells).split(" ")
        short_header = position == 0 and len(words) == width - 1
        if len(row.cells) < width and (len(words) == width or short_header):
            rows[position] = Row(row.line, words)
    return rows


def _detect(text: str, is_csv: bool) -> str:
    start = "".join(islice(io.StringIO(text), 50 * SAMPLE))
    samples, scores = {}, {}
    for sep in ["\t", ";", ",", "|", SPACES, WIDE_SPACES]:
        try:
            rows = _rows(start, sep, SAMPLE)
        except GLMError:  # judge it without quotes; if it wins, the fault is reported later
            rows = _rows(re.sub(r'"[^"\n]*"|"', "x", start)[:100_000], sep, SAMPLE)
        samples[sep], scores[sep] = rows, _score(rows)
    if _is_column_of_numbers(samples["\t"]):
        return "\t"

    best = max("\t;,|", key=lambda sep: scores[sep])
    blanks = SPACES
    if scores[WIDE_SPACES] >= scores[SPACES] + 1 and not _joins_numbers(samples[WIDE_SPACES]):
        blanks = WIDE_SPACES
    width, _ = usual_width(samples[blanks])
    aligned = [row.cells for row in samples[blanks] if len(row.cells) == width]
    has_numbers = any(mostly_values(column) for column in zip(*aligned, strict=True))
    divides = scores[best] > 1 or (scores[best] > 0 and len(samples[best][0].cells) > 1)
    if scores[blanks] > max(1, scores[best]) and has_numbers:
        in_header = best != "\t" and any(best in cell for cell in aligned[0] if not is_number(cell))
        if not (divides and in_header and 2 * scores[best] > scores[blanks]):
            return blanks
    if divides:
        rivals = [sep for sep in ";,|" if scores[sep] == scores[best] and sep != best]
        if rivals and best != "\t":
            raise GLMError(
                f"The lines split as evenly at {best!r} as at {rivals[0]!r}. "
                f"Pass sep={best!r} or sep={rivals[0]!r}."
            )
        return best
    if scores[blanks] > 1 and '" "' in start:  # quoted words, as R writes them
        return blanks
    if not is_csv and 2 * sum(len(row.cells) > 1 for row in samples[blanks]) > len(samples[blanks]):
        raise GLMError(
            "The spaces in this file may separate columns, or only words. "
            f"Pass sep={blanks!r} for several columns, or sep='\\t' for one."
        )
    if all(re.search(r"\S[,;]\S", row.cells[0]) for row in samples["\t"]) and samples["\t"][1:]:
        raise GLMError(
            "Each line is one quoted cell with separators inside it. Remove the outer quotation "
            "marks, or pass sep='\\t' if there is only one column."
        )
    return "\t"  # a single column


def _score(rows: list[Row]) -> float:
    """How many rows have the usual width. R's header, one cell short, counts a half."""
    width, count = usual_width(rows)
    short_header = width > 2 and len(rows[0].cells) == width - 1
    return count + short_header / 2


def _is_column_of_numbers(rows: list[Row]) -> bool:
    """Whether one name stands over lines such as 1,5, whose commas then separate nothing."""
    if len(rows) < 2 or any(len(row.cells) > 1 for row in rows):
        return False
    name, *lines = (row.cells[0] for row in rows)
    if re.search("[,;|]", name) or (" " in name and any(" " in line for line in lines)):
        return False
    return all(is_number(line) or is_missing_number(line) for line in lines)


def _joins_numbers(rows: list[Row]) -> bool:
    """Whether some cell holds several numbers, so that single spaces separate too."""
    words = (cell.split(" ") for row in rows if len(row.cells) > 1 for cell in row.cells)
    return any(len(each) > 1 and all(map(is_number, each)) for each in words)
