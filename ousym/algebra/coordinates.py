"""A polynomial over a small number field, as one rational polynomial for each basis element.

A product with a constant is then a few sums, where an ``Element`` needs a product of polynomials
and a division by the relations. The sums grow as the square of the degree, so large fields lose.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from flint import fmpq_mpoly

from ousym.algebra.element import Element
from ousym.algebra.tower import Tower

#: The field's degree at most, and the monomials at least, for FLINT's gain to outweigh Python's.
_LARGEST_DEGREE, _FEWEST_MONOMIALS = 4, 2_000


class Coordinates:
    def __init__(self, ring: Tower, parts: Iterable[fmpq_mpoly]) -> None:
        self.ring, self.parts = ring, list(parts)

    @staticmethod
    def suit(ring: Tower, monomials: int) -> bool:
        """Whether this representation is faster than ``Element``, for so many monomials."""
        is_small = not ring.parameters and 1 < ring.degree <= _LARGEST_DEGREE
        return is_small and monomials > _FEWEST_MONOMIALS

    @classmethod
    def of(cls, polynomial: Element) -> Coordinates:
        ring, rest, parts = polynomial.tower, polynomial.numerator, []
        for member in reversed(ring.field.basis()):
            part, rest = divmod(rest, ring(member).numerator)
            parts.append(part)
        return cls(ring, reversed(parts))

    def as_element(self) -> Element:
        total, *others = (Element(self.ring, part, self.ring.unit) for part in self.parts)
        for part, member in zip(others, self.ring.field.basis()[1:], strict=True):
            total = part.times_plus(member, total)
        return total

    def __bool__(self) -> bool:
        return any(self.parts)

    def __add__(self, other: Coordinates) -> Coordinates:
        return Coordinates(self.ring, (a + b for a, b in zip(self.parts, other.parts, strict=True)))

    def __mul__(self, factor: int) -> Coordinates:
        return Coordinates(self.ring, (part * factor for part in self.parts))

    def times_plus(self, factor: Element, addend: Coordinates) -> Coordinates:
        """self * factor + addend, for a constant or rational factor. It may reuse the addend."""
        if factor.has_generators:
            return addend._plus([(factor, self)])
        products = [part * self.ring(factor).numerator for part in self.parts]
        for product, part in zip(products, addend.parts, strict=True):
            product.iadd(part)
        return Coordinates(self.ring, products)

    def derivative(self, position: int) -> Coordinates:
        """The derivative in the variable at this position."""
        return Coordinates(self.ring, (part.derivative(position) for part in self.parts))

    def derivative_along(self, direction: Mapping[int, Element]) -> Coordinates:
        return (self * 0)._plus((c, self.derivative(k)) for k, c in direction.items())

    def _plus(self, terms: Iterable[tuple[Element, Coordinates]]) -> Coordinates:
        """Adds Σ constant · polynomial in place. FLINT scales a part, and back, in one step."""
        basis = self.ring.field.basis()
        totals = {b.numerator.monomial(0): p for b, p in zip(basis, self.parts, strict=True)}
        for constant, polynomial in terms:
            for member, part in zip(basis, polynomial.parts, strict=True):
                for monomial, entry in (member * constant).numerator.terms():
                    part.imul(entry)
                    totals[monomial].iadd(part)
                    part.imul(1 / entry)
        return self
