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
      | (?P<other>\s*\*\*\s*|%in%|%%|!=|.)""",
    re.VERBOSE | re.DOTALL,
)
# R's operators in Python's spelling. Like R's, `and` and `or` bind less tightly than < and >.
OPERATORS = {"^": "**", "&": " and ", "|": " or ", "!": " not ", "%in%": " in ", "%%": "%"}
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

    def updated(self, change: str) -> str:
        """The text of a new formula, in which a dot stands for what was on that side."""
        left, right = _sides(change)
        terms = " + ".join(":".join(term) for term in self.terms)
        new = _fill_dots(right, f"({terms})" if terms else str(int(self.intercept)))
        if new != right:  # what the dot brings that is not a term
            new = " + ".join([*([] if self.intercept else ["0"]), *self.offsets, new])
        return f"{_fill_dots(left or '.', self.response)} ~ {new}"

    def __str__(self) -> str:
        parts = [":".join(term) for term in self.terms] + list(self.offsets)
        return f"{self.response} ~ {' + '.join(parts if self.intercept else ['0', *parts]) or 1}"


def parse(text: str, columns: Iterable[str]) -> Formula:
    """Read a formula. A dot stands for every column that is not in the response."""
    columns = list(columns)
    left, right = _sides(text)
    if not left:
        raise GLMError(f"The formula {text!r} has no response. Write it as 'y ~ x'.")
    used = {part for name in names_in(left) for part in (name, name.partition(".")[0])}
    right = _fill_dots(right, f"({' + '.join(f'`{c}`' for c in columns if c not in used) or 1})")
    spelling = _Spelling(columns)
    python = spelling.for_python(right)
    try:
        parsed = _PARSER.get_terms(f"_ ~ {python}").rhs
        appearance = [spelling.for_show(token.token) for token in _PARSER.get_tokens(python)]
    except (FormulaicError, SyntaxError) as error:
        reason = spelling.restore(str(error).splitlines()[0].split(" (<unknown>")[0])
        raise GLMError(f"The formula {text!r} cannot be read: {reason}") from None

    intercept, terms = False, []
    for term in parsed:
        kinds = [factor.eval_method.value for factor in term.factors]
        if kinds == ["literal"]:
            intercept = True
        elif "literal" in kinds:
            raise GLMError(f"{text!r} does arithmetic on a term. Wrap it in I(), as in I(2 * x).")
        else:
            terms.append([spelling.for_show(factor.expr) for factor in term.factors])

    # R's order: main effects first, and within a term the variables as they first appear.
    ordered = [tuple(sorted(term, key=appearance.index)) for term in sorted(terms, key=len)]
    offsets = [term for term in ordered if any(each.startswith("offset(") for each in term)]
    if any(len(term) > 1 for term in offsets):
        raise GLMError(f"{text!r} has an offset inside an interaction. Add it on its own.")
    return Formula(
        spelling.for_show(spelling.for_python(left, arithmetic=True)),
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


class _Spelling:
    """Carries a formula into Python's syntax, which formulaic reads, and back again."""

    def __init__(self, columns: list[str]) -> None:
        self.columns = set(columns)
        self.aliases: dict[str, str] = {}  # for names that Python would misread: a.b, lambda

    def for_python(self, side: str, arithmetic: bool = False) -> str:
        pieces, in_call = [], [arithmetic]  # for each open bracket: is it within a function?
        for token in TOKEN.finditer(side):
            piece, name = token[0], token["quoted"] or token["name"]
            if token["call"] and not keyword.iskeyword(name):
                piece = re.sub(r"^as\.", "as_", name) + "("
            elif token["quoted"] or (name in self.columns and not _is_plain(name)):
                piece = name if _is_plain(name) else self._alias(name)
            elif piece == "|" and not in_call[-1]:
                raise GLMError(f"{side!r} has a '|'. Random effects are not supported.")
            elif piece == "{" and not in_call[-1]:
                raise GLMError(f"{side!r} has braces. Wrap arithmetic in I(), as in I(x + 1).")
            elif piece == "%in%" and not in_call[-1]:
                piece = ":"
            elif piece == "^" or in_call[-1]:
                piece = OPERATORS.get(piece, piece)
            if token["call"] or piece == "(":
                in_call.append(in_call[-1] or bool(token["call"]))
            elif piece == ")" and len(in_call) > 1:
                in_call.pop()
            pieces.append(piece.replace("\n", " "))
        return "".join(pieces)

    def for_show(self, expression: str) -> str:
        """R's operators again, and back-quotes only where they are needed."""
        in_r = {python.strip(): r for r, python in OPERATORS.items()}

        def respell(token: re.Match[str]) -> str:
            if token["name"] in in_r:
                return in_r[token["name"]] + (token["call"] or "")
            return "^" if token[0].strip() == "**" else token[0]

        return self.restore(TOKEN.sub(respell, expression.strip()))

    def restore(self, text: str) -> str:
        for name, alias in self.aliases.items():
            bare = re.fullmatch(r"[^\W\d][\w.]*", name)
            text = text.replace(alias, name if bare else f"`{name}`")
        return text

    def _alias(self, name: str) -> str:
        return self.aliases.setdefault(name, f"_column{len(self.aliases)}_")


def _is_plain(name: str) -> bool:
    """Whether Python reads the name as it stands: it would turn a micro sign into a Greek mu."""
    return name.isascii() and name.isidentifier() and not keyword.iskeyword(name)
