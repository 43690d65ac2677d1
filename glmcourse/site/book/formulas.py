"""Formulas that fit a phone. MathJax 3 breaks no line, so a display is cut where it may wrap."""

import re

from bs4 import BeautifulSoup, NavigableString, Tag

_TOKEN = re.compile(r"\\[a-zA-Z]+|\\.|.", flags=re.DOTALL)
_GROUPS = {"{": 1, "}": -1, r"\left": 1, r"\right": -1, r"\begin": 1, r"\end": -1}
_BRACKETS = {"(": 1, ")": -1, "[": 1, "]": -1, r"\{": 1, r"\}": -1}
# Each of these may reach across a cut, so a formula that has one is left whole.
_WHOLE = r"""\\ & % \tag \not \over \choose \atop \overset \underset \stackrel
\color \bf \rm \it \cal \small \large \Large \textstyle \scriptstyle"""


def clauses(tex: str) -> list[list[str]]:
    r"""Cut into clauses at each \qquad, and those before each " =", outside all brackets.

    >>> clauses(r"P(Y = y) = p,\qquad p > 0")
    [['P(Y = y) ', '= p,'], [' p > 0']]
    """
    found, groups, brackets = [[""]], 0, 0
    for token in _TOKEN.findall(tex):
        groups += _GROUPS.get(token, 0)
        brackets += _BRACKETS.get(token, 0)
        outside, before = groups == brackets == 0, found[-1][-1]
        if groups == 0 and token in _WHOLE.split():
            return [[tex]]
        if outside and token == r"\qquad":
            found.append([""])
        elif outside and token in ("=", r"\approx") and before.strip() and before[-1].isspace():
            found[-1].append(token)
        else:
            found[-1][-1] += token
    return found


def let_wrap(body: BeautifulSoup) -> None:
    for display in body.select("div.math"):
        tex = display.get_text().strip()
        if tex.startswith(r"\[") and (cut := clauses(tex[2:-2])) != [[tex[2:-2]]]:
            display.clear()
            display["class"] = "math nohighlight wraps"
            display.extend([_clause(body, pieces) for pieces in cut])
    for formula in body.select("span.math"):  # so that no line begins with its full stop
        after = formula.next_sibling
        if isinstance(after, NavigableString) and (marks := re.match(r"[.,;:?)]+", after)):
            formula.append(marks[0])
            after.replace_with(after[marks.end() :])


def _clause(body: BeautifulSoup, pieces: list[str]) -> Tag:
    clause = body.new_tag("span")
    for place, piece in enumerate(pieces):
        left = "{}" if place else ""  # gives a relation its space
        clause.append(body.new_tag("span", string=rf"\(\displaystyle {left}{piece} \)"))
    return clause
