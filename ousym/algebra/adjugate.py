"""Rows of adj(z I - M) as polynomials in z. At a simple eigenvalue they are left eigenvectors.

Row i of (z I - M)⁻¹ involves only the positions that i reaches through nonzero entries. Its
numerator and denominator are taken on those alone, so other blocks do not lengthen them.
"""

from math import perm

from ousym.algebra import univariate
from ousym.algebra.graphs import closure, strong_components
from ousym.algebra.matrix import Matrix
from ousym.algebra.univariate import Univariate
from ousym.caching import cached_property, remembered
from ousym.progress import progress

Block = tuple[int, ...]


class Adjugate:
    def __init__(self, matrix: Matrix, transpose: "Adjugate | None" = None) -> None:
        self.matrix, self._transpose = matrix, transpose

    @cached_property
    def T(self) -> "Adjugate":
        return Adjugate(self.matrix.T, self)

    @cached_property
    def reach(self) -> list[set[int]]:
        """For each row of the adjugate, the columns in which it may be nonzero."""
        return closure(self.matrix.pattern)

    @cached_property
    def blocks(self) -> dict[Block, Univariate]:
        """The blocks of the block triangular form, and their characteristic polynomials."""
        if self._transpose:
            return self._transpose.blocks
        blocks = sorted(strong_components(self.reach))
        return {b: self.matrix.part(b, b).characteristic_polynomial() for b in blocks}

    @cached_property
    def characteristic_polynomial(self) -> Univariate:
        return univariate.product(list(self.blocks.values()))

    @remembered
    def denominator(self, position: int) -> Univariate:
        """The p with row(z) @ (z I - M) = p(z) e, where e is 1 at that position."""
        reach = self.reach[position]
        return univariate.product([p for block, p in self.blocks.items() if block[0] in reach])

    @remembered
    def row(self, position: int) -> Matrix:
        """One row of the adjugate, as a matrix with the coefficient of z^k in row k."""
        size = self.matrix.shape[0]
        unit = Matrix.identity(self.matrix.field, size).part([position], range(size))
        rows, coefficients = [unit], self.denominator(position)[-2:0:-1]
        for coefficient in progress(coefficients, "eigenvector", len(coefficients)):
            rows.append(rows[-1] @ self.matrix + unit * coefficient)
        return Matrix.stacked(rows[::-1])

    def eigenvector(self, minimal: Univariate) -> Matrix:
        """A left eigenvector, as a polynomial in a root of the simple factor ``minimal``.

        The last comes first, since its leading entry, the divisor, tends to have the least degree.
        """
        *others, last = blocks = self.blocks
        block = next((b for b in others if not univariate.divide(blocks[b], minimal)[1]), last)
        return next(filter(None, (reduced(self.row(i), minimal) for i in reversed(block))))

    @cached_property
    def _annihilator(self) -> Univariate:
        return self.matrix.annihilating_polynomial()

    def is_provably_semisimple(self, minimal: Univariate) -> bool:
        """Whether a factor has no Jordan block, as FLINT's minimal polynomial shows at once."""
        is_rational = self.matrix.rational is not None
        return is_rational and univariate.multiplicity(minimal, self._annihilator) == 1

    def eigenspace(self, minimal: Univariate, dimension: int) -> list[Matrix]:
        """A basis of the generalized eigenvectors of a repeated factor, modulo that factor.

        At a root of order k of its denominator, a row and its first k - 1 derivatives are such
        vectors. The coefficients of one span the same space as its conjugates do, so a rank over
        the field of the entries tells whether it is new.
        """
        found: list[Matrix] = []
        for position in range(self.matrix.shape[0]):
            for order in range(univariate.multiplicity(minimal, self.denominator(position))):
                vector = reduced(self.row(position), minimal, order)
                if vector and Matrix.stacked([*found, vector]).has_independent_rows():
                    found.append(vector)
                if len(found) == dimension:
                    return found
        raise ValueError("the dimension is not the factor's multiplicity")


def reduced(polynomials: Matrix, modulus: Univariate, order: int = 0) -> Matrix:
    """A derivative of each column modulo a monic polynomial, with a row for each lower power."""
    field, degree = polynomials.field, len(modulus) - 1
    if polynomials.shape[0] == degree and not order:
        return polynomials
    images = [[field.zero] * degree] * order
    power = [field.one, *[field.zero] * (degree - 1)]
    for k in range(order, polynomials.shape[0]):
        images.append([entry * perm(k, order) for entry in power] if order else power)
        *lower, top = field.zero, *power
        power = [a - top * b if top else a for a, b in zip(lower, modulus, strict=False)]
    return Matrix(field, images).T @ polynomials
