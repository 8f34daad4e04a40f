"""The operator 𝒜 + Σ h^k ℬ_k, where ℬ_k = Σ_α b_kα(x) ∂^α has polynomial coefficients.

Polynomials are in x - mean. A ring's variables after those are constants. Seen through the
smoothing W⁻¹, which makes 𝒜 keep the degree, the term b ∂^α raises the degree by at most
deg b - |α| and lowers it by at most deg b + |α|. The second bound tells which parts of an early
order cannot reach the answer in the orders that are left, and those are never computed.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import comb, floor

from ousym.algebra.element import Element
from ousym.algebra.graphs import closure, strong_components
from ousym.algebra.tower import Tower
from ousym.analysis.resolvent import check_monomials
from ousym.analysis.smoothing import occurring
from ousym.caching import cached_property
from ousym.config import check_limit
from ousym.spectral.indices import Index, support
from ousym.spectral.system import System

#: The coefficients of h^0, h^1, ...
PowerSeries = Sequence[Element]
#: For each k > 0, the nonzero b_kα by α.
Terms = Mapping[int, Mapping[Index, Element]]

_REMEDY = "Choose a lower order"
#: About how often a pivot recurs, counting the odd powers of h, which are often empty.
_REPEATS = 16


@dataclass(frozen=True)
class Perturbed:
    system: System
    ring: Tower
    terms: Terms

    def source(self, series: PowerSeries, power: int) -> Element:
        """The coefficient of h^power in Σ h^k ℬ_k u, for the known terms of a series u."""
        return self.ring.sum(
            b * derivative(series[power - k], alpha)
            for k, operator in self.terms.items()
            if k <= power and series[power - k]
            for alpha, b in operator.items()
        )

    def degree(self, polynomial: Element) -> int:
        size = self.system.dimension
        return max((int(sum(m[:size])) for m in polynomial.numerator.monoms()), default=0)

    @cached_property
    def rise(self) -> Fraction:
        """The most by which the perturbation raises the degree, per power of h."""
        return self._degree_change_per_order(-1)

    @cached_property
    def fall(self) -> Fraction:
        """The most by which the perturbation lowers the degree, per power of h."""
        return self._degree_change_per_order(1)

    def _degree_change_per_order(self, sign: int) -> Fraction:
        slopes = (
            Fraction(self.degree(b) + sign * sum(alpha), k)
            for k, operator in self.terms.items()
            for alpha, b in operator.items()
        )
        return max([Fraction(0), *slopes])

    def degrees(self, start: PowerSeries, order: int, seen: int | None) -> list[int]:
        """The degree to keep at each power of h, after a check that the work is within limits.

        The recursion is driven by ``start``. Its answer depends on the degrees up to ``seen``, or
        on all if that is None.
        """
        top = max((self.degree(g) - self.rise * k for k, g in enumerate(start) if g), default=0)
        degrees = [floor(top + self.rise * k) for k in range(order + 1)]
        if seen is not None:
            degrees = [min(n, floor(seen + self.fall * (order - k))) for k, n in enumerate(degrees)]
        self.check_size(start, max(0, *degrees), order)
        return degrees

    def check_size(self, start: PowerSeries, degree: int, order: int) -> None:
        check_limit("degree", degree, "The series needs polynomials of degree {}", _REMEDY)
        drift, used = self.system.A, self._variables_reached(start)
        blocks = strong_components(closure(drift.pattern))
        coupled = max((len(block) for block in blocks if block[0] in used), default=1)
        check_monomials(drift, comb(degree + coupled - 1, degree))
        # Each order divides by about one more pivot for each monomial. Few of them are distinct
        # polynomials in the symbols, and one symbol may only set the unit of time.
        pivots = order * comb(degree + coupled, degree)
        symbols = len(self.system.model.drift.free_symbols)
        if symbols >= self.system.dimension:
            symbols -= 1
        terms = comb(degree + len(used), degree) * comb(pivots // _REPEATS + symbols, symbols)
        check_limit("terms", terms, "The series needs polynomials of about {} terms", _REMEDY)
        subject = "The series needs polynomials of about {} digits"
        check_limit("total_digits", terms * pivots, subject, _REMEDY)

    def _variables_reached(self, start: PowerSeries) -> set[int]:
        size = self.system.dimension
        links = [set(row) for row in self.system.A.pattern]
        used = {i for g in start for i in occurring(g, size)}
        for operator in self.terms.values():
            for alpha, b in operator.items():
                for i in support(alpha):
                    links[i].update(occurring(b, size))
                if not any(alpha):
                    used.update(occurring(b, size))
        reached = closure([sorted(row) for row in links])
        return used.union(*(reached[i] for i in used))


def derivative(
    polynomial: Element, alpha: Index, step: Callable[[Element, int], Element] = Element.derivative
) -> Element:
    """Apply ∂^α to a polynomial. ``step`` takes one derivative in one variable."""
    for i in support(alpha):
        for _ in range(alpha[i]):
            polynomial = step(polynomial, i)
    return polynomial


def at_origin(polynomial: Element, size: int) -> Element:
    """Set the first ``size`` variables of a polynomial to zero."""
    origin: dict[str | int, int] = dict.fromkeys(range(size), 0)
    return polynomial.tower.fraction(polynomial.numerator.subs(origin), polynomial.denominator)
