"""The equation (𝒜 - z) u = g for a polynomial g, solved in the field of A and z.

With u = W h it reads (D - z) h = W⁻¹ g, where D = <A x, ∇> keeps the degree. Let χ annihilate D
on one degree, and let r be χ without its factors t - z. Then

    h = -s(D) W⁻¹ g / r(z),    s(t) = (r(t) - r(z)) / (t - z).

So a solve is Horner's rule in the sparse operator D, with one division at the end, and s serves
every later right-hand side. If z is an eigenvalue, g must have no part in its generalized
eigenspace, and then u has none.
"""

from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress

from flint import fmpq, fmpq_mat

from ousym.algebra import univariate
from ousym.algebra.element import Element, Monomial
from ousym.algebra.matrix import Matrix
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.caching import cached_property
from ousym.config import check_limit
from ousym.spectral.indices import moved, support

#: Room for the growth of the entries of a matrix: over Q, and over any other field.
_RATIONAL_GROWTH, _GROWTH = 30, 1_000
#: From this dimension D is hardly sparse, and FLINT's elimination is quicker than Horner's rule.
_MANY_VARIABLES = 6


class Resolvent:
    """(<A x, ∇> - z)⁻¹. It acts on a ring's first variables, and the others are constants."""

    def __init__(self, drift: Matrix, z: Element) -> None:
        # With no symbols in the denominators, Horner's rule takes no greatest common divisors.
        self._scale = drift.field.common_denominator(e for row in drift.rows for e in row)
        self._scale *= z.tower.common_denominator([z * self._scale])
        self._drift = drift * drift.field.lower(self._scale)
        self._z = z * self._scale
        self._blocks: dict[int, _Block] = {}

    def __call__(self, source: Element, degree: int | None = None) -> Element:
        """The solution, without its terms of a higher degree than the one given."""
        ring, size = source.tower, self._drift.shape[0]
        parts: dict[int, dict[Monomial, fmpq]] = defaultdict(dict)
        for powers, value in source.raw_terms():
            parts[sum(powers[:size])][powers] = value
        # The highest degree comes first, so that a refusal does.
        kept = [n for n in sorted(parts, reverse=True) if degree is None or n <= degree]
        solved = (self._block(n, parts[n]).solve(parts[n], ring) for n in kept)
        return ring.sum(solved) * self._scale * ring.fraction(ring.unit, source.denominator)

    def _block(self, degree: int, terms: Iterable[Monomial]) -> "_Block":
        """The solver for one degree, which is rebuilt if these terms have new monomials."""
        needed = {powers[: self._drift.shape[0]] for powers in terms}
        known = self._blocks[degree].monomials if degree in self._blocks else []
        if not needed.issubset(known):
            self._blocks[degree] = _Block(self._drift, self._z, needed.union(known))
        return self._blocks[degree]


class _Block:
    """The operator <A x, ∇> - z on the monomials that it reaches from some of one degree."""

    def __init__(self, drift: Matrix, z: Element, start: Iterable[Monomial]) -> None:
        self.drift, self.z = drift, z
        self.monomials, self.matrix = flow_on_monomials(drift, start)

    def solve(self, terms: dict[Monomial, fmpq], ring: Tower) -> Element:
        size = self.drift.shape[0]
        if size >= _MANY_VARIABLES and self.matrix.rational is not None and self.z.is_rational:
            with suppress(ZeroDivisionError):
                return self._by_elimination(terms, ring)
        x = [ring.variable(i) for i in range(size)]
        velocity = {i: ring.dot(row, x) for i, row in enumerate(self.drift.rows)}
        part, total = ring.fraction(ring.context.from_dict(terms)), ring.zero
        s, factor = self._inverse
        for coefficient in reversed(s):
            total = part.times_plus(coefficient, total.derivative_along(velocity))
        return total * factor

    @cached_property
    def _inverse(self) -> tuple[Univariate, Element]:
        """The polynomial s and the number c for which c s(D) inverts D - z."""
        divisor = [-self.z, self.z.tower.one]
        quotient, remainder = univariate.divide(self.matrix.annihilating_polynomial(), divisor)
        while not remainder:
            quotient, remainder = univariate.divide(quotient, divisor)
        return quotient, -remainder[0].inverse()

    def _by_elimination(self, terms: dict[Monomial, fmpq], ring: Tower) -> Element:
        """Solve as a rational linear system, with a right side for each product of constants."""
        field, monomials = self.drift.field, self.monomials
        rests = list({powers[self.drift.shape[0] :] for powers in terms})
        right = Matrix(field, fmpq_mat([[terms.get(m + r, 0) for r in rests] for m in monomials]))
        shifted = self.matrix - Matrix.identity(field, len(monomials)) * self.z.rational
        values = (entry.rational for row in shifted.solve(right).rows for entry in row)
        places = (m + r for m in monomials for r in rests)
        return ring.fraction(ring.context.from_dict(dict(zip(places, values, strict=True))))


def flow_on_monomials(drift: Matrix, start: Iterable[Monomial]) -> tuple[list[Monomial], Matrix]:
    """The monomials that <A x, ∇> reaches from ``start``, and its matrix on them."""
    field, waiting = drift.field, list(start)
    images: dict[Monomial, dict[Monomial, Element]] = {}
    while waiting:
        if (monomial := waiting.pop()) in images:
            continue
        image = images[monomial] = {}
        for i in support(monomial):
            for j in drift.pattern[i]:
                target = moved(moved(monomial, i, -1), j, 1)
                image[target] = image.get(target, field.zero) + drift.rows[i][j] * monomial[i]
        waiting += image
        check_monomials(drift, len(images))
    return [*images], Matrix(field, ([each.get(m, 0) for each in images.values()] for m in images))


def check_monomials(drift: Matrix, count: int) -> None:
    """Refuse a matrix of <A x, ∇> on too many monomials."""
    growth = _GROWTH if drift.rational is None else _RATIONAL_GROWTH
    subject = "The operator on one degree takes room for {} entries or more"
    check_limit("dense_entries", growth * count**2, subject, "Choose a lower degree or order")
