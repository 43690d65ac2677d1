"""Read a SymPy answer: its parts, their steps, and the value of each at the request's points."""

import numbers
from collections.abc import Mapping
from typing import Any

import numpy as np
import sympy as sp
from sympy.core.function import AppliedUndef

from glmcourse.checks import wire
from glmcourse.checks.numeric import TooMuchWork, differentiated, mp, value_at

MOST_STEPS = 30
MOST_ENTRIES = 100
NOT_REAL = "not real"


class _Unreadable(Exception):
    """Its message completes a sentence that starts with the answer's name."""


def read_expressions(answer: Any, request: Mapping[str, Any]) -> dict[str, Any]:
    pieces = wire.split(answer, request["parts"])
    if pieces is None:
        keys = ", ".join(f"`{name}`" for name in request["parts"])
        return {"problem": f"`{request['name']}` should be a dict with the keys {keys}."}
    forms = zip(pieces, request["forms"], strict=True)
    parts = [
        [_read_step(step, form, request) for step in _steps(piece, form["shape"])]
        for piece, form in forms
    ]
    return {"parts": parts} if any(parts) else {"unanswered": True}


def _steps(piece: Any, shape: list[int]) -> list[Any]:
    """Tell a list of steps from a list that is a vector or a matrix."""
    steps = [piece]
    if isinstance(piece, list | tuple):
        filled = [each for each in piece if each is not ... and each is not None]
        nested = any(isinstance(each, list | tuple) for each in filled)
        matrices = all(getattr(each, "is_Matrix", False) for each in filled)
        one_vector = len(shape) == 1 and nested and all(np.size(each) == 1 for each in filled)
        if not shape or matrices or (len(shape) == 1 and nested and not one_vector):
            steps = filled
    return [step for step in steps if step is not ... and step is not None][-MOST_STEPS:]


def _read_step(step: Any, form: Mapping[str, Any], request: Mapping[str, Any]) -> dict[str, Any]:
    try:
        shown, entries, shape = _entries(step)
        read = {"text": sp.sstr(shown, order="none")[:400], "latex": sp.latex(shown, order="none")}
        read["text"] = " ".join(read["text"].split())
        read["open"] = any(e.has(sp.Derivative, sp.Sum, sp.Integral, sp.Limit) for e in entries)
        entries = [differentiated(entry) for entry in entries]
        _require_known_symbols(entries, list(request["points"][0]))
        values = [
            _value(entry, point, baseline)
            for point, baseline in zip(request["points"], form["baselines"], strict=True)
            for entry in entries
        ]
        return read | {"shape": shape, "values": values}
    except _Unreadable as reason:
        return {"problem": str(reason)}
    except (TooMuchWork, OverflowError, RecursionError):
        return {"problem": "is too large to evaluate"}
    except Exception:
        return {"problem": "could not be evaluated as a number"}


def _entries(step: Any) -> tuple[Any, list[sp.Expr], list[int]]:
    """The step as SymPy, its entries, and its shape without the dimensions of length one."""
    if isinstance(step, sp.Equality):
        step = step.rhs
    if isinstance(step, sp.Derivative) and step.expr.is_Matrix:
        step = step.doit()
    if isinstance(step, sp.MatrixExpr) and not isinstance(step, sp.MatrixBase):
        step = step.doit(deep=False).as_explicit()
    if isinstance(step, sp.MatrixBase | sp.NDimArray):
        step = step.tolist()
    array = np.array(step, dtype=object).squeeze()
    if not 0 < array.size <= MOST_ENTRIES or array.ndim > 2:
        raise _Unreadable("does not have the right shape")
    entries = [_expression(entry) for entry in array.ravel()]
    shown = sp.Matrix(len(array), array.size // len(array), entries) if array.ndim else entries[0]
    return shown, entries, list(array.shape)


def _expression(entry: Any) -> sp.Expr:
    if isinstance(entry, str):
        raise _Unreadable("is text. Leave out the quotes, and build it from the SymPy symbols")
    if isinstance(entry, numbers.Real) and not isinstance(entry, bool | sp.Basic):
        return sp.Integer(int(entry)) if isinstance(entry, numbers.Integral) else sp.Float(entry)
    if isinstance(entry, sp.Poly):
        return entry.as_expr()
    if isinstance(entry, sp.logic.boolalg.Xor):
        raise _Unreadable("uses `^`. In Python a power is written `**`")
    if not isinstance(entry, sp.Expr):
        raise _Unreadable(f"is of type `{type(entry).__name__}`, but should be a SymPy expression")
    return entry


def _require_known_symbols(entries: list[sp.Expr], known: list[str]) -> None:
    used = {str(each) for e in entries for each in e.free_symbols | e.atoms(AppliedUndef)}
    if unknown := sorted(used - set(known)):
        raise _Unreadable(
            f"uses `{unknown[0]}`, but should be written with "
            + ", ".join(f"`{name}`" for name in known)
        )


def _value(entry: sp.Expr, point: Mapping[str, Any], baseline: Any) -> float | str | None:
    """None where undefined. Taking away the value at a baseline removes a permitted constant."""
    value = value_at(entry, point)
    if baseline is not None:
        value -= value_at(entry, baseline)
    if not mp.isfinite(value):
        return None
    if abs(mp.im(value)) > 1e-12 * (1 + abs(value)):
        return NOT_REAL
    return float(mp.re(value))
