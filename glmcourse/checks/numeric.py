"""Evaluate a SymPy expression at a point, to 50 digits, with a limit on the work.

Nothing is simplified, and symbols are known by name alone. A symbol or function that the point
does not have takes an arbitrary value, so that it matters only if it fails to cancel.
"""

import zlib
from collections.abc import Mapping
from typing import Any

import mpmath
import sympy as sp
from sympy.core.function import AppliedUndef

DIGITS = 50
mp = mpmath.mp.clone()
mp.dps = DIGITS

Point = Mapping[str, Any]

_BUDGET = 50_000  # nodes visited, for one point
_LARGEST = 10**6  # of an exponent, or the argument of a function that grows like one
_FUNCTIONS = {
    sp.exp: mp.exp,
    sp.log: mp.log,
    sp.gamma: mp.gamma,
    sp.loggamma: mp.loggamma,
    sp.factorial: mp.factorial,
    sp.binomial: mp.binomial,
    sp.polygamma: mp.psi,
    sp.erf: mp.erf,
    sp.sin: mp.sin,
    sp.cos: mp.cos,
    sp.tan: mp.tan,
    sp.atan: mp.atan,
    sp.Abs: abs,
    sp.sign: mp.sign,
}


class TooMuchWork(Exception):
    """The expression needs too many terms, or numbers too large to compute."""


def value_at(expression: sp.Basic, point: Point) -> Any:
    """The value, which may be complex; NaN where the expression is undefined.

    >>> y = sp.Symbol("y")
    >>> float(value_at(sp.Sum(y, (y, 1, 4)) / sp.gamma(y + 1), {"y": 2}))
    5.0
    """
    try:
        return _Walk().value(expression, {name: mp.convert(each) for name, each in point.items()})
    except (ZeroDivisionError, ValueError):  # a pole
        return mp.nan


def arbitrary(name: str, *args: Any) -> Any:
    """A smooth function of the arguments, between 0.2 and 0.8, and another for each name."""
    angle = zlib.crc32(name.encode("utf-8", "replace")) + mp.fsum(
        arg / mp.sqrt(i) for i, arg in enumerate(args, 2)
    )
    return 0.5 + 0.3 * mp.sin(angle)


def by_name(expression: sp.Basic) -> sp.Basic:
    """Make one symbol of those that share a name and differ in their assumptions."""
    symbols = expression.atoms(sp.Symbol)
    return expression.xreplace({each: sp.Symbol(each.name, real=True) for each in symbols})


def differentiated(expression: sp.Basic) -> sp.Basic:
    """Carry out the derivatives and limits that were left unevaluated."""

    def carry_out(node: sp.Basic) -> sp.Basic:
        for power in node.atoms(sp.Pow):
            if power.exp.is_number:
                _small(value_at(power.exp, {}))
        node = by_name(node)
        # A substitution is only renamed, so that it still binds the variable of its derivative.
        return node if isinstance(node, sp.Subs) else node.doit(deep=False)

    kinds = (sp.Derivative, sp.Limit, sp.Subs)
    return expression.replace(lambda node: isinstance(node, kinds), carry_out)


def _small(value: Any) -> Any:
    if mp.isfinite(value) and abs(value) > _LARGEST:
        raise TooMuchWork
    return value


class _Walk:
    def __init__(self) -> None:
        self.visits = 0

    def value(self, node: Any, point: Point) -> Any:
        self.visits += 1
        if self.visits > _BUDGET:
            raise TooMuchWork
        if node.is_Symbol:
            return point[node.name] if node.name in point else arbitrary(node.name)
        if node is sp.oo or node is -sp.oo:
            return mp.mpf(float(node))
        if node.is_Rational:
            return mp.mpf(node.p) / node.q
        if node.is_Float or node.is_NumberSymbol:
            return mp.convert(node if node.is_Float else node.evalf(DIGITS))
        if isinstance(node, sp.Sum | sp.Product | sp.Integral):
            return self._over_limits(node, node.limits, point)
        if isinstance(node, sp.Subs):
            pairs = zip(node.variables, node.point, strict=True)
            return self.value(
                node.expr, {**point, **{s.name: self.value(v, point) for s, v in pairs}}
            )
        if isinstance(node, sp.Piecewise):
            holding = (piece for piece, condition in node.args if self._holds(condition, point))
            return self.value(next(holding, sp.nan), point)
        args = [self.value(arg, point) for arg in node.args]
        if isinstance(node, AppliedUndef):
            return arbitrary(node.name, *args)
        if node.is_Add:
            return mp.fsum(args)
        if node.is_Mul:
            return mp.fprod(args)
        if node.is_Pow:
            if args[0] and mp.isfinite(args[0]):
                _small(args[1] * mp.log(abs(args[0])) / 100)
            return mp.power(args[0], args[1])
        if isinstance(node, sp.UnevaluatedExpr):
            return args[0]
        if node.func is sp.exp and mp.re(args[0]) < -_LARGEST:
            return mp.zero
        if node.func not in (sp.log, sp.Abs, sp.sign):
            args = [_small(arg) for arg in args]
        if node.func in _FUNCTIONS:
            return _FUNCTIONS[node.func](*args)
        return _by_sympy(node, args)

    def _holds(self, condition: Any, point: Point) -> bool:
        if condition.is_Relational:
            gap = self.value(condition.lhs, point) - self.value(condition.rhs, point)
            return bool(condition.func(int(mp.sign(mp.re(gap))), 0))
        return bool(condition.func(*(self._holds(each, point) for each in condition.args)))

    def _over_limits(self, node: Any, limits: Any, point: Point) -> Any:
        if not limits:
            return self.value(node.function, point)
        index, low, high = limits[-1]
        low, high = self.value(low, point), self.value(high, point)

        def term(at: Any) -> Any:
            return self._over_limits(node, limits[:-1], {**point, index.name: at})

        if isinstance(node, sp.Integral):
            with mp.workdps(20):
                return mp.quad(term, [low, high])
        terms: list[Any] = []
        largest = mp.zero
        while low + len(terms) <= high:
            terms.append(term(low + len(terms)))
            largest = max(largest, abs(terms[-1]))
            if mp.isinf(high) and len(terms) > 20 and max(map(abs, terms[-3:])) <= 1e-20 * largest:
                break
        return mp.fprod(terms) if isinstance(node, sp.Product) else mp.fsum(terms)


def _by_sympy(node: Any, args: list[Any]) -> Any:
    """Any other function or constant."""
    exact = [sp.Integer(int(arg)) if mp.isint(arg) and abs(arg) < 200 else arg for arg in args]
    numbers = [arg if isinstance(arg, sp.Basic) else sp.Float(str(arg), DIGITS) for arg in exact]
    value = (node.func(*numbers) if args else node).evalf(DIGITS)
    if value in (sp.nan, sp.zoo):
        return mp.nan
    real, imaginary = (mp.convert(each) for each in value.as_real_imag())
    return mp.mpc(real, imaginary) if imaginary else real
