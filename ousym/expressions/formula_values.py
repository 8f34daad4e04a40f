"""Values of a formula whose terms may cancel: in floats with an error estimate, or in balls."""

from functools import cache, lru_cache, reduce
from operator import add, mul
from typing import Any

import sympy
from flint import acb, arb

from ousym.algebra.balls import accurate_or_zero
from ousym.algebra.from_sympy import enclose
from ousym.algebra.ordered_root import OrderedRoot, numpy_root
from ousym.expressions.cancellation import magnification
from ousym.expressions.lambdified import DOUBLE, BallFunction

#: A value in floats stands if its error is at most this many roundings, which is about 1e-13.
_MOST_ROUNDINGS = 2**9
#: A formula that cancels this far, in bits, is zero.
_ZERO_BITS = 30_000


class FormulaFunction(BallFunction):
    """A formula as a function of its ``symbols``."""

    def __init__(self, formula: sympy.Expr) -> None:
        self.formula, self.symbols = formula, tuple(sympy.ordered(formula.free_symbols))
        self._roots = [root for root in formula.atoms(OrderedRoot) if not root.is_number]

    @lru_cache(maxsize=4096)  # noqa: B019
    def ball(self, point: tuple[sympy.Expr, ...], bits: int) -> acb:
        """The value at exact numbers, or the limit where it is 0/0, as at critical damping."""
        ball = self._enclose(point, bits)
        if ball.is_finite() or not point:
            return ball
        near, nearer = (self._enclose(_nearby_point(point, k * bits), bits) for k in (4, 8))
        return nearer if abs(near - nearer) <= abs(nearer) * arb(2) ** (8 - DOUBLE) else ball

    def _enclose(self, point: tuple[sympy.Expr, ...], bits: int) -> acb:
        values = dict(zip(self.symbols, point, strict=True))
        values |= {root: root.xreplace(values) for root in self._roots}

        def attempt() -> list[acb]:
            return [enclose(self.formula, {key: enclose(value) for key, value in values.items()})]

        return accurate_or_zero(attempt, bits, arb(2) ** -_ZERO_BITS)[0]

    def estimate(self, arrays: list[Any]) -> Any:
        import numpy as np

        inputs, errors = dict(zip(self.symbols, arrays, strict=True)), {}

        @cache
        def value(node: sympy.Expr) -> Any:
            if node in inputs:
                return inputs[node]
            if node.is_number:
                errors[node] = 1
                return _constant(node)
            if isinstance(node, OrderedRoot):
                coefficients = (np.nan_to_num(value(c)) for c in node.args[0])
                return numpy_root(tuple(coefficients), int(node.args[1]))
            if node.is_Add or node.is_Mul:
                return reduce(add if node.is_Add else mul, map(value, node.args))
            if node.is_Pow:
                return _power(value(node.base), node.exp)
            return getattr(np, type(node).__name__)(value(node.args[0]))

        with np.errstate(all="ignore"):
            values = value(self.formula)
            is_accurate = magnification(self.formula, value, errors) <= _MOST_ROUNDINGS
        # Balls have nothing to say of an infinite time, where floats may.
        is_final = is_accurate & np.isfinite(values) | ~np.isfinite(arrays).all(axis=0)
        return np.where(is_final, values, np.nan)


@lru_cache(maxsize=4096)
def number_ball(number: sympy.Expr, bits: int) -> acb:
    """A number to that relative accuracy."""
    return FormulaFunction(number)._enclose((), bits)


def _constant(number: sympy.Expr) -> complex:
    value = complex(number_ball(number, DOUBLE))
    return value if value.imag else value.real


def _nearby_point(point: tuple[sympy.Expr, ...], bits: int) -> tuple[sympy.Expr, ...]:
    """A point close by, in a direction that no simple relation between the symbols keeps."""
    steps = (sympy.Rational(sympy.prime(k + 20), 2**bits) for k in range(len(point)))
    return tuple(x + step for x, step in zip(point, steps, strict=True))


def _power(base: Any, exponent: sympy.Rational) -> Any:
    """SymPy's principal power, which NumPy gives neither for a negative float nor for -3 - 0j."""
    import numpy as np

    if exponent.is_Integer:
        return base ** int(exponent)
    if np.iscomplexobj(base) or np.any(base < 0):
        base = base + 0j
        # Rounding may have put a negative number on either side of the cut.
        is_beside_cut = (base.imag != 0) & (abs(base.imag) < -1e-9 * base.real)
        base = np.where(is_beside_cut, np.nan, base)
    root = np.sqrt(base) if exponent.q == 2 else base ** (1 / exponent.q)
    return root**exponent.p
