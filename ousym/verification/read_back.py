"""Checks that the SymPy expression which a user gets is the polynomial that was verified."""

from collections.abc import Sequence

import sympy

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.matrix import Matrix
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.roots import Root, select
from ousym.algebra.tower import Tower


class ExpressionReader(Converter):
    """Reads expressions into the ``field`` that some ``rates`` generate over the field ``base``.

    Each root in an expression is first compared with those rates. That is an exact test, and far
    quicker than factoring the root's polynomial over the field.
    """

    def __init__(
        self, base: Tower, field: Tower, rates: Sequence[Element], variables: Sequence[sympy.Symbol]
    ) -> None:
        super().__init__(field, variables)
        self._base, self._rates, self._variables = base, rates, variables

    def is_written_as(self, value: Element, expression: sympy.Expr) -> bool:
        """Whether the expression is exactly that value."""
        try:
            return self(expression) == value
        except NotAlgebraicError:
            return False

    def without_gaussian(
        self, expression: sympy.Expr, precision: Matrix, mean: Sequence[Element]
    ) -> sympy.Expr | None:
        """The expression without its factor exp(-zᵀ P z / 2), where z = x - mean, if it has it."""
        factors = sympy.Mul.make_args(expression)
        exponentials = [f for f in factors if isinstance(f, sympy.exp) and f.has(*self._variables)]
        ring = self.ring
        z = [ring.variable(i) - entry for i, entry in enumerate(mean)]
        exponent = ring.dot(z, (ring.dot(row, z) for row in precision.rows)) / -2
        if not self.is_written_as(exponent, sympy.Add(*(f.exp for f in exponentials))):
            return None
        return sympy.Mul(*(f for f in factors if f not in exponentials))

    def root(self, expression: sympy.Expr) -> Root:
        if isinstance(expression, OrderedRoot):
            lower = Converter(self._base)
            root = lower.root(expression)
            if lower.field is self._base:
                return root
        return super().root(expression)

    def _adjoin(self, root: Root) -> Element:
        for number in self._rates:
            is_sibling = not univariate.evaluate(root.siblings.polynomial, number)
            if is_sibling and select(root.siblings.roots, number.ball) is root:
                return number
        return super()._adjoin(root)
