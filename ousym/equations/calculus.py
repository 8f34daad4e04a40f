"""Derivatives, values and limits of real formulas, where SymPy's own would mislead."""

from collections.abc import Mapping
from typing import TypeVar

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.signs import factored
from ousym.errors import InputError

Point = tuple[Expr, ...]
Formula = TypeVar("Formula", Expr, ImmutableMatrix)
_NOT_FINITE = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.AccumBounds, sympy.Limit)
_JUMPS = (sympy.sign, sympy.Heaviside, sympy.DiracDelta)


def is_finite(value: Formula) -> bool:
    return not value.has(*_NOT_FINITE)


def derivative(formula: Formula, x: Symbol) -> Formula:
    """Differentiate with all symbols taken as real, so that a modulus has a derivative."""
    kinks = formula.atoms(sympy.Abs, sympy.sign)
    real = {s: sympy.Dummy(real=True) for k in kinks for s in k.free_symbols if s.is_real is None}
    slope = formula.xreplace(real).diff(real.get(x, x))
    return slope.xreplace({stand_in: symbol for symbol, stand_in in real.items()})


def substituted(expression: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Substitute values, or give nan at a pole or a jump. SymPy makes h (x/h - 1) zero at h = 0."""

    def at_values(part: Expr) -> Expr:
        return part.subs(values, simultaneous=True)

    if not all(is_finite(at_values(part)) for part in expression.atoms(sympy.Pow, sympy.Function)):
        return sympy.nan
    jumps = {j: sympy.Dummy() for j in expression.atoms(*_JUMPS) if at_values(j.args[0]) == 0}
    value = at_values(expression.xreplace(jumps))
    return sympy.nan if value.has(*jumps.values()) else value


def specialised(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    """Substitute values for parameters, and refuse an infinite or complex result."""
    result = substituted(formula, values)
    if result.has(sympy.I) or not is_finite(result):
        raise InputError("These values make a coefficient infinite or complex. Choose others.")
    return result


def at_zero(expression: Expr, symbol: Symbol) -> Expr:
    """The limit as a symbol falls to 0. Cancelling is tried first, since limits can be slow."""
    zero = {symbol: sympy.S.Zero}
    value = substituted(expression, zero)
    if not is_finite(value):
        value = substituted(factored(expression), zero)
    if not is_finite(value) and not expression.is_rational_function(symbol):
        value = sympy.limit(expression, symbol, 0)
    return value
