"""SymPy arithmetic that bounds the size of each result before computing it.

SymPy evaluates ``9**9**9`` as soon as it is built, and factors whatever stands under a root.
It leaves ``(a + b)**999999`` alone, but the solvers would have to expand it.
"""

from collections.abc import Sequence
from fractions import Fraction
from math import ceil, comb, lcm, log10, prod
from typing import NamedTuple

import sympy

from ousym.config import check_limit, limits, readable
from ousym.errors import InputError, TooLargeError

#: Digits under a root, times the order of the root.
MAX_ROOT_DIGITS = 1_000
#: Operations on numbers of the largest size, in all the entries of one call.
MAX_LARGE_OPERATIONS = 20


class Size(NamedTuple):
    """Upper bounds for an expression, once it is expanded."""

    digits: float = 0
    degree: int = 0
    terms: int = 1
    root_order: int = 1
    radicand_digits: float = 0


class Arithmetic:
    """Sums, products and powers that draw on one budget, so that many large ones add up."""

    def __init__(self) -> None:
        self._work = 0.0
        self._sizes: dict[sympy.Expr, Size] = {}

    def apply(self, operation: type[sympy.Expr], *operands: sympy.Expr) -> sympy.Expr:
        if len(operands) == 1:
            return operands[0]
        size = self._bound(operation, operands)
        check_limit("digits", int(size.digits), "The number has about {} digits")
        check_limit("degree", size.degree, "The expression has degree {}")
        check_limit("degree", size.root_order, "The expression takes a root of order {}")
        check_limit("expression_terms", size.terms, "The expression expands to as many as {} terms")
        if size.radicand_digits * size.root_order > MAX_ROOT_DIGITS:
            raise TooLargeError(
                f"A root of order {size.root_order} of a number of about "
                f"{readable(round(size.radicand_digits))} digits is too large: order times digits "
                f"is limited to {MAX_ROOT_DIGITS:,}. Use a parameter in its place."
            )
        # Factoring costs as much as a gcd 200 times as long.
        self.spend(size.digits + 200 * size.radicand_digits, len(operands))
        return operation(*operands)

    def spend(self, digits: float, operations: int = 1) -> None:
        """Charge the budget for operations on numbers of this length, and refuse past it."""
        self._work += operations * digits**2  # the time of a gcd
        if self._work > MAX_LARGE_OPERATIONS * max(limits.digits, 100_000) ** 2:
            raise TooLargeError(
                "There are too many very long numbers. Shorten them, or raise ousym.limits.digits."
            )

    def size(self, value: sympy.Expr) -> Size:
        if value.is_Rational:
            return Size(digits=log10(max(abs(value.p), value.q)))
        if value not in self._sizes:
            self._sizes[value] = self._bound(value.func, value.args)
        return self._sizes[value]

    def _bound(self, operation: type[sympy.Expr], operands: Sequence[sympy.Expr]) -> Size:
        if operation is sympy.Pow:
            return self._power_bound(*operands)
        if operation not in (sympy.Add, sympy.Mul):
            return Size(degree=1)  # it counts as one variable
        digits, degrees, terms, orders, radicands = zip(*map(self.size, operands), strict=True)
        if operation is sympy.Mul:
            return Size(sum(digits), sum(degrees), prod(terms), lcm(*orders), sum(radicands))
        carry = log10(len(operands))
        return Size(sum(digits) + carry, max(degrees), sum(terms), lcm(*orders), max(radicands))

    def _power_bound(self, base: sympy.Expr, exponent: sympy.Expr) -> Size:
        if base == 0 and exponent.is_negative:
            raise InputError("This divides by zero. Give a finite number.")
        digits, degree, terms, root_order, radicand_digits = self.size(base)
        if exponent.is_Rational:
            times, order = -(-abs(exponent.p) // exponent.q), exponent.q
        else:  # once expanded, 2^(x + 99) has the factor 2^99
            times, order = ceil(10 ** self.size(exponent).digits), 1
        # These two come first: past them, the bounds themselves are too large to compute.
        check_limit("digits", int(Fraction(digits) * times), "The number has about {} digits")
        check_limit("degree", degree * times, "The expression has degree {}")
        return Size(
            digits and digits * times,
            degree * times,
            comb(terms - 1 + times, terms - 1),
            root_order * order,
            radicand_digits if order == 1 else digits,
        )
