"""Python's arithmetic, adjusted where a formula should mean what it means in R."""

import ast
from functools import lru_cache, reduce
from types import CodeType
from typing import Any

import numpy as np


def evaluate(code: str, names: dict[str, Any], summaries: dict[int, Any]) -> Any:
    """Run an expression. `summaries` keeps single numbers such as mean(x) from the first run."""

    def remembered(position: int, value: Any) -> Any:
        """New rows must be centred on the mean of the fitted rows, not on their own."""
        return summaries.setdefault(position, value) if np.ndim(value) == 0 else value

    helpers = {
        "_remembered": remembered,
        "_number": _number,
        "_all": lambda *parts: reduce(np.logical_and, parts),
        "_any": lambda *parts: reduce(np.logical_or, parts),
        "_not": np.logical_not,
        "_among": lambda values, chosen: np.isin(np.asarray(values), chosen),
    }
    return eval(_compile(code), {"__builtins__": {}}, names | helpers)


def _number(values: Any) -> Any:
    """True + True is 2, although NumPy makes it True."""
    is_logical = getattr(getattr(values, "dtype", None), "kind", "") == "b"
    return values.astype(float) if is_logical else values


@lru_cache(maxsize=256)
def _compile(code: str) -> CodeType:
    tree = _AsInR().visit(ast.parse(code.strip(), mode="eval"))
    return compile(ast.fix_missing_locations(tree), "<formula>", "eval")


def _call(helper: str, *arguments: ast.expr) -> ast.Call:
    return ast.Call(ast.Name(helper, ast.Load()), list(arguments), [])


class _AsInR(ast.NodeTransformer):
    """Sends operators and calls through the helpers of `evaluate`."""

    def __init__(self) -> None:
        self.calls = 0

    def visit(self, node: Any) -> Any:
        node = self.generic_visit(node)
        match node:
            case ast.BinOp(left, operator, right):
                return ast.BinOp(_call("_number", left), operator, _call("_number", right))
            case ast.UnaryOp(ast.USub() as operator, operand):
                return ast.UnaryOp(operator, _call("_number", operand))
            case ast.UnaryOp(ast.Not(), operand):
                return _call("_not", operand)
            case ast.BoolOp(operator, parts):
                return _call("_all" if isinstance(operator, ast.And) else "_any", *parts)
            case ast.Compare(left, [ast.In()], [right]):
                return _call("_among", left, right)
            case ast.Call():
                self.calls += 1
                return _call("_remembered", ast.Constant(self.calls), node)
        return node
