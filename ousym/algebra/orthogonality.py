"""Proofs that fᵀ Q g = 0, for left eigenvectors f and g of A, true or generalized.

A vector is a root λ, where -λ is its eigenvalue, with a matrix whose row i is the coefficient of
λ^i. The field of two roots can be far too large to build, so it is the last resort.
"""

from collections.abc import Mapping

from flint import fmpq

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin, adjoin_all
from ousym.algebra.matrix import Matrix
from ousym.algebra.roots import Root, RootSet
from ousym.caching import cached_property
from ousym.errors import TooLargeError

#: The largest product of two roots' degrees for which their field is built.
_SMALL_FIELD = 100


class Orthogonality:
    def __init__(self, matrix: Matrix, form: Matrix, conjugate: Mapping[Root, Root]) -> None:
        self.matrix, self.form, self.conjugate = matrix, form, conjugate
        self._tables: dict[tuple[RootSet, RootSet], list[tuple[Matrix, Matrix, Matrix]]] = {}

    @cached_property
    def is_self_adjoint(self) -> bool:
        """A Q = Q Aᵀ. Then Q takes each left eigenvector to a right one of the same eigenvalue."""
        product = self.matrix @ self.form
        return product == product.T

    @cached_property
    def is_normal(self) -> bool:
        """A commutes with Aᵀ and Q. Then Q takes it to a right one of the conjugate eigenvalue."""
        a, q = self.matrix, self.form
        return a @ a.T == a.T @ a and a @ q == q @ a

    @cached_property
    def gradient(self) -> Matrix | None:
        """For a self-adjoint or normal A, the M with M Σ = -Q, where A Σ + Σ Aᵀ = -2 Q."""
        if self.is_self_adjoint:
            return self.matrix
        return (self.matrix + self.matrix.T) * fmpq(1, 2) if self.is_normal else None

    def is_proved(self, first: Root, left: Matrix, second: Root, right: Matrix) -> bool:
        """Whether fᵀ Q g = 0 is proved, for vectors that are polynomials in these two roots."""
        if first is not second and self.is_self_adjoint:
            return True
        if first is not self.conjugate[second] and self.is_normal:
            return True
        table = self._table(first.siblings, left, second.siblings, right)
        if not table:
            return True
        if first is not second and first.siblings.degree * second.siblings.degree > _SMALL_FIELD:
            return False
        try:
            field = adjoin_all(table.field, (first, second))
        except TooLargeError:
            return False
        return not bivariate(table, adjoin(field, first), adjoin(field, second))

    def _table(self, first: RootSet, left: Matrix, second: RootSet, right: Matrix) -> Matrix:
        """left @ Q @ rightᵀ, which is kept, since all the roots of a polynomial share it."""
        known = self._tables.setdefault((first, second), [])
        for a, b, table in known:
            if a == left and b == right:
                return table
        known.append((left, right, table := left @ self.form @ right.T))
        return table


def bivariate(table: Matrix, first: Element, second: Element) -> Element:
    """Σ table[a, b] first^a second^b, for two elements of one field."""
    return first.tower.dot(table.at(first), univariate.powers(second, table.shape[1]))
