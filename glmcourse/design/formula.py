"""An R-style formula, taken apart into response, terms and offsets. formulaic does the algebra."""

import keyword
import re
from collections.abc import Iterable
from dataclasses import dataclass

from formulaic.errors import FormulaicError
from formulaic.parser import DefaultFormulaParser

from glmcourse.errors import GLMError

Term = tuple[str, ...]  # the variables that are multiplied together: ("a", "b") is a:b

# Quoted text, numbers and names are each one token, so that nothing inside them is rewritten.
TOKEN = re.compile(
    r"""(?P<text>"[^"]*"|'[^']*')
      | `(?P<quoted>[^`]*)`
      | (?P<number>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)
      | (?P<name>[^\W\d][\w.]*)(?P<call>\s*\()?
      | (?P<other>\s*\*\*\s*|%in%|.)""",
    re.VERBOSE | re.DOTALL,
)
_PARSER = DefaultFormulaParser()


@dataclass(frozen=True)
class Formula:
    """Each variable is the text of an expression, such as "log(dose)".

    >>> formula = parse("y ~ (a + b)^2 + I(x^2) + offset(log(n))", [])
    >>> formula.terms, formula.offsets
    ((('a',), ('b',), ('I(x^2)',), ('a', 'b')), ('offset(log(n))',))
    """

    response: str
    intercept: bool
    terms: tuple[Term, ...]
    offsets: tuple[str, ...]

    @property
    def variables(self) -> list[str]:
        return list(dict.fromkeys(variable for term in self.terms for variable in term))

    def _parts(self) -> list[str]:
        return [":".join(term) for term in self.terms] + list(self.offsets)

    def updated(self, change: str) -> str:
        """The text of a new formula, in which a dot stands for what was on that side."""
        left, right = _sides(change)
        old = f"({' + '.join(self._parts())})" if self._parts() else str(int(self.intercept))
        new = _fill_dots(right, old)
        if new != right and not self.intercept:
            new = f"0 + {new}"
        return f"{_fill_dots(left or '.', self.response)} ~ {new}"

    def __str__(self) -> str:
        parts = self._parts() if self.intercept else ["0", *self._parts()]
        return f"{self.response} ~ {' + '.join(parts) or 1}"


def parse(text: str, columns: Iterable[str]) -> Formula:
    """Read a formula. A dot stands for every column that is not in the response."""
    columns = list(columns)
    left, right = _sides(text)
    if not left:
        raise GLMError(f"The formula {text!r} has no response. Write it as 'y ~ x'.")
    left, right = _for_python(left, columns), _for_python(right, columns)
    used = names_in(left)
    right = _fill_dots(right, f"({' + '.join(f'`{c}`' for c in columns if c not in used) or 1})")
    try:
        parsed = _PARSER.get_terms(f"y ~ {right}").rhs
    except (FormulaicError, SyntaxError) as error:
        reason = str(error).splitlines()[0]
        raise GLMError(f"The formula {text!r} cannot be read: {reason}") from None
    if isinstance(parsed, tuple):
        raise GLMError(f"The formula {text!r} has a '|'. Random effects are not supported.")

    intercept, terms = False, []
    for term in parsed:
        kinds = [factor.eval_method.value for factor in term.factors]
        if kinds == ["literal"]:
            intercept = True
        elif "literal" in kinds:
            raise GLMError(f"{text!r} does arithmetic on a term. Wrap it in I(), as in I(2 * x).")
        else:
            spelt = zip(term.factors, kinds, strict=True)
            terms.append(
                [_tidy(f"`{f.expr}`" if kind == "lookup" else f.expr) for f, kind in spelt]
            )

    # R's order: main effects first, and within a term the variables as they first appear.
    appearance = list(dict.fromkeys(variable for term in terms for variable in term))
    ordered = [tuple(sorted(term, key=appearance.index)) for term in sorted(terms, key=len)]
    offsets = [term for term in ordered if any(each.startswith("offset(") for each in term)]
    if any(len(term) > 1 for term in offsets):
        raise GLMError(f"{text!r} has an offset inside an interaction. Add it on its own.")
    return Formula(
        _tidy(left),
        intercept,
        terms=tuple(term for term in ordered if term not in offsets),
        offsets=tuple(term[0] for term in offsets),
    )


def names_in(expression: str) -> list[str]:
    """The names that an expression reads, other than those of functions."""
    tokens = TOKEN.finditer(expression)
    return [name for t in tokens if (name := t["quoted"] or t["name"]) and not t["call"]]


def _sides(text: str) -> tuple[str, str]:
    if not isinstance(text, str):
        raise GLMError(f"The formula must be text such as 'y ~ x', not a {type(text).__name__}.")
    tildes = [token.start() for token in TOKEN.finditer(text) if token[0] == "~"]
    if not tildes or not text[tildes[0] + 1 :].strip():
        raise GLMError(f"The formula {text!r} needs the form 'response ~ terms', as in 'y ~ x'.")
    return text[: tildes[0]].strip(), text[tildes[0] + 1 :].strip()


def _fill_dots(side: str, filling: str) -> str:
    return TOKEN.sub(lambda token: filling if token[0] == "." else token[0], side)


def _for_python(side: str, columns: list[str]) -> str:
    """Make ^ a power, and quote the names that Python would misread (a.b, lambda)."""

    def respell(token: re.Match[str]) -> str:
        name = token["name"]
        if name and token["call"]:
            return name.replace("as.", "as_") + "(" if name.startswith("as.") else name + "("
        if name in columns and not _is_plain(name):
            return f"`{name}`"
        return {"^": "**", "\n": " "}.get(token[0], token[0])

    return TOKEN.sub(respell, side)


def _tidy(expression: str) -> str:
    """The spelling that is shown: x^2, and back-quotes only where they are needed."""

    def respell(token: re.Match[str]) -> str:
        name = token["quoted"]
        if name and re.fullmatch(r"[^\W\d][\w.]*", name):
            return name
        return "^" if token[0].strip() == "**" else token[0]

    return TOKEN.sub(respell, expression)


def _is_plain(name: str) -> bool:
    return name.isidentifier() and not keyword.iskeyword(name)
