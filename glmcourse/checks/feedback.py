"""Show a verdict, in a notebook or a terminal."""

import re
from html import escape

from IPython.core.getipython import get_ipython
from IPython.display import display

from glmcourse.checks.verdict import Verdict

# Text keeps the theme's colour. The accent is a border and a tint, which suit light and dark.
_ACCENTS = {
    "correct": ("#2e9e5b", "&#10003;"),
    "partial": ("#d9930d", "&#9680;"),
    "unanswered": ("#8a8a8a", "&#9675;"),
    "recorded": ("#3a8fd9", "&#9679;"),
}
_FAILED = ("#d9534f", "&#10007;")
_CODE = '<code style="background:#8883;color:inherit;padding:0 .25em">{}</code>'
_PRE = "margin:.4em 0 .4em 1em;background:none;color:inherit;white-space:pre-wrap"


def show(verdict: Verdict) -> None:
    """Display the verdict. Programs find it in the output's metadata, under "glmcourse"."""
    if get_ipython() is None:
        print(verdict.text())
        return
    facts = {
        name: getattr(verdict, name) for name in ("question", "status", "points", "max_points")
    }
    forms = {"text/plain": verdict.text(), "text/html": as_html(verdict)}
    display(forms, raw=True, metadata={"glmcourse": facts})


def as_html(verdict: Verdict) -> str:
    colour, sign = _ACCENTS.get(verdict.status, _FAILED)
    rows = [f"<strong>{sign} {escape(verdict.heading)}</strong>", _prose(verdict.message)]
    if verdict.latex:
        rows.append(rf"&emsp;$\displaystyle {escape(verdict.latex)}$")
    elif verdict.detail:
        rows.append(f'<pre style="{_PRE}">{escape(verdict.detail)}</pre>')
    if verdict.hint:
        rows.append(f"<strong>Hint:</strong> {_prose(verdict.hint)}")
    body = "".join(f'<div style="margin:.25em 0">{row}</div>' for row in rows if row)
    box = f"border-left:4px solid {colour};background:{colour}1f;padding:.35em .8em;text-align:left"
    return f'<div style="{box}">{body}</div>'


def _prose(text: str) -> str:
    return re.sub(r"`([^`]*)`", lambda found: _CODE.format(found[1]), escape(text))
