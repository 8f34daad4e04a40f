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
from typing import NamedTuple

from flint import fmpq

from ousym.algebra import univariate
from ousym.algebra.element import Element, Monomial
from ousym.algebra.matrix import Matrix
from ousym.algebra.univariate import Univariate
from ousym.config import check_limit
from ousym.spectral.indices import moved, support

#: Room for the growth of the entries of a matrix: over Q, and over any other field.
_RATIONAL_GROWTH, _GROWTH = 30, 1_000


class _Inverse(NamedTuple):
    """(D - z)⁻¹ on the span of some monomials is ``scale`` times a ``polynomial`` in D."""

    monomials: set[Monomial]
    polynomial: Univariate
    scale: Element


class Resolvent:
    """(<A x, ∇> - z)⁻¹. It acts on a ring's first variables, and the others are constants."""

    def __init__(self, drift: Matrix, z: Element) -> None:
        # With no symbols in the denominators, Horner's rule takes no greatest common divisors.
        self._scale = drift.field.common_denominator(e for row in drift.rows for e in row)
        self._scale *= z.tower.common_denominator([z * self._scale])
        self._drift = drift * drift.field.lower(self._scale)
        self._z = z * self._scale
        self._inverses: dict[int, _Inverse] = {}

    def __call__(self, source: Element, degree: int | None = None) -> Element:
        """The solution, without its terms of a higher degree than the one given."""
        ring, size = source.tower, self._drift.shape[0]
        parts: dict[int, dict[Monomial, fmpq]] = defaultdict(dict)
        for powers, value in source.raw_terms():
            parts[sum(powers[:size])][powers] = value
        # The highest degree comes first, so that a refusal does.
        kept = [n for n in sorted(parts, reverse=True) if degree is None or n <= degree]
        x = [ring.variable(i) for i in range(size)]
        velocity = {i: ring.dot(row, x) for i, row in enumerate(self._drift.rows)}
        solved = []
        for n in kept:
            inverse = self._inverse(n, {powers[:size] for powers in parts[n]})
            part, total = ring.fraction(ring.context.from_dict(parts[n])), ring.zero
            for coefficient in reversed(inverse.polynomial):
                total = part.times_plus(coefficient, total.derivative_along(velocity))
            solved.append(total * inverse.scale)
        return ring.sum(solved) * ring.fraction(ring.unit, source.denominator)

    def _inverse(self, degree: int, monomials: set[Monomial]) -> _Inverse:
        if degree in self._inverses:
            if monomials <= self._inverses[degree].monomials:
                return self._inverses[degree]
            monomials |= self._inverses[degree].monomials
        reached, matrix = flow_on_monomials(self._drift, monomials)
        factor = [-self._z, self._z.tower.one]
        quotient, remainder = univariate.divide(matrix.annihilating_polynomial(), factor)
        while not remainder:
            quotient, remainder = univariate.divide(quotient, factor)
        self._inverses[degree] = _Inverse(set(reached), quotient, -self._scale / remainder[0])
        return self._inverses[degree]


def flow_on_monomials(drift: Matrix, start: Iterable[Monomial]) -> tuple[list[Monomial], Matrix]:
    """All that some monomials lead to under <A x, ∇>, and its matrix on those."""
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
