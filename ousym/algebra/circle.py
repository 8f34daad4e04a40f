"""The numbers exp(2πi p/q) and cos(2π p/q), whose relations follow from their angles."""

from __future__ import annotations

from collections.abc import Iterator
from fractions import Fraction
from math import gcd

from flint import acb, fmpq, fmpq_poly, fmpz, fmpz_poly

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.roots import Root, RootSet, select
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.caching import cached_property


class Circle(RootSet):
    """The primitive roots of unity of one order, or their real parts."""

    def __init__(self, field: Tower, order: int, is_cosine: bool) -> None:
        self.order, self.is_cosine = order, is_cosine
        exact = fmpq_poly(fmpz_poly.cyclotomic(order))
        if is_cosine:
            exact = fmpq_poly(fmpz_poly.cos_minpoly(order)(fmpz_poly([0, 2])))
        super().__init__(univariate.monic([field(value) for value in exact.coeffs()]))

    @classmethod
    def of_degree(cls, field: Tower, degree: int) -> Iterator[Circle]:
        """All circles whose polynomial has this degree. The search uses φ(q) > q/7 for q < 10¹⁶."""
        for is_cosine, totient in ((True, 2 * degree), (False, degree)):
            for order in range(totient + 1, 7 * totient):
                if fmpz(order).euler_phi() == totient:
                    yield cls(field, order, is_cosine)

    @classmethod
    def point(cls, field: Tower, turn: Fraction, is_cosine: bool) -> Root:
        """The number at that fraction of a whole turn."""
        circle = cls(field, turn.denominator, is_cosine)
        return select(circle.roots, lambda: circle._ball(turn.numerator))

    @cached_property
    def steps(self) -> list[int]:
        """For each root, the p of least size for which its angle is 2π p/order."""
        lowest = 0 if self.is_cosine else -((self.order - 1) // 2)
        candidates = range(lowest, self.order // 2 + 1)
        coprime = (p for p in candidates if gcd(p, self.order) == 1)
        places = {select(self.roots, lambda p=p: self._ball(p)): p for p in coprime}  # type: ignore[misc]
        return [places[root] for root in self.roots]

    def _ball(self, step: int) -> acb:
        angle = acb(fmpq(2 * step, self.order))
        return angle.cos_pi() if self.is_cosine else angle.exp_pi_i()

    def multiple(self, count: int, value: Element) -> Element:
        """The number whose angle is ``count`` times that of ``value``."""
        if not self.is_cosine:
            return value**count
        chebyshev = fmpz_poly.chebyshev_t(count).coeffs()
        return univariate.evaluate(list(map(value.tower, chebyshev)), value)


def common_factor(polynomial: Univariate, wanted: Root, known: Root, value: Element) -> Univariate:
    """The part of a polynomial for ``wanted`` that agrees with ``known`` having that value.

    If their orders have the greatest common divisor g, a multiple of each angle is the same
    multiple of 2π/g. No other relation holds between the two.
    """
    first, second = wanted.siblings, known.siblings
    assert isinstance(first, Circle) and isinstance(second, Circle)
    if first.is_cosine != second.is_cosine:
        return polynomial
    common = gcd(first.order, second.order)
    count = first.steps[wanted.position] * pow(second.steps[known.position], -1, common) % common
    relation = first.multiple(first.order // common, univariate.unknown(value.tower))
    relation -= second.multiple(second.order // common * count, value)
    return univariate.gcd(polynomial, univariate.coefficients(relation))
