"""The one type of exact number, which is also the one type of polynomial."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, TypeAlias

from flint import acb, fmpq, fmpq_mpoly, fmpq_poly, fmpz

from ousym.algebra.balls import at_precision, sign_of_nonzero

if TYPE_CHECKING:
    # An element holds its tower, and a tower makes elements, as with any parent in algebra.
    from ousym.algebra.tower import Tower

Scalar: TypeAlias = int | fmpz | fmpq
Monomial: TypeAlias = tuple[int, ...]


class Element:
    """A reduced FLINT polynomial over a monic denominator in the parameters alone.

    Elements are immutable. Two can be combined when the tower of one contains that of the other.
    """

    __slots__ = ("denominator", "numerator", "tower")

    def __init__(self, tower: Tower, numerator: fmpq_mpoly, denominator: fmpq_mpoly) -> None:
        self.tower, self.numerator, self.denominator = tower, numerator, denominator

    def __repr__(self) -> str:
        return f"({self.numerator})/({self.denominator})"

    def __bool__(self) -> bool:
        return not self.numerator.is_zero()

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Element | int | fmpz | fmpq):
            return NotImplemented
        a, b = self._unify(other)
        return a.numerator == b.numerator and a.denominator == b.denominator

    def _unify(self, other: Element | Scalar) -> tuple[Element, Element]:
        if not isinstance(other, Element):
            return self, self.tower(other)
        if other.tower is self.tower:
            return self, other
        field = max(self.tower, other.tower, key=lambda tower: len(tower.generators))
        names = max(self.tower.variables, other.tower.variables, key=len)
        tower = field.polynomials(names)
        return tower(self), tower(other)

    def __neg__(self) -> Element:
        return Element(self.tower, -self.numerator, self.denominator)

    def __add__(self, other: Element | Scalar) -> Element:
        a, b = self._unify(other)
        if a.denominator.is_one() and b.denominator.is_one():
            return Element(a.tower, a.numerator + b.numerator, a.denominator)
        return a.tower.dot((1, 1), (a, b))

    def __sub__(self, other: Element | Scalar) -> Element:
        return self + -other

    def __rsub__(self, other: Scalar) -> Element:
        return -self + other

    def __mul__(self, other: Element | Scalar) -> Element:
        if not isinstance(other, Element):
            scaled = self.numerator * other
            return Element(self.tower, scaled, self.denominator) if other else self.tower.zero
        a, b = self._unify(other)
        denominator = a.denominator * b.denominator if a.tower.parameters else None
        return a.tower.fraction(a.numerator * b.numerator, denominator)

    __radd__ = __add__
    __rmul__ = __mul__

    def times_plus(self, factor: Element, addend: Element) -> Element:
        """self * factor + addend. The product is added to in place, which saves copying it."""
        product, addend = (self * factor)._unify(addend)
        if product.tower.parameters or not product:
            return product + addend
        product.numerator.iadd(addend.numerator)
        return product

    def __truediv__(self, other: Element | Scalar) -> Element:
        return self * (other.inverse() if isinstance(other, Element) else 1 / fmpq(other))

    def __pow__(self, exponent: int) -> Element:
        if exponent < 0:
            return self.inverse() ** -exponent
        if exponent <= 1:
            return self if exponent else self.tower.one
        if not self.has_generators:
            return Element(self.tower, self.numerator**exponent, self.denominator**exponent)
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def inverse(self) -> Element:
        """The inverse of a nonzero constant."""
        tower = self.tower
        if not self:
            raise ZeroDivisionError("zero has no inverse")
        if tower.variables:
            return tower(tower.field.lower(self).inverse())
        if tower.below is None:
            lead = self.numerator.leading_coefficient()
            return Element(tower, self.denominator / lead, self.numerator / lead)
        if self.numerator.degrees()[0] == 0:
            return tower(tower.below.lower(self).inverse())
        if tower.context.nvars() == 1:
            _, inverse, _ = _univariate(self.numerator).xgcd(_univariate(tower.relations[0]))
            terms: dict[Monomial, fmpq] = {
                (power,): value for power, value in enumerate(inverse.coeffs())
            }
            return Element(tower, tower.context.from_dict(terms), tower.unit)
        # Faddeev-LeVerrier: a cofactor whose product with self lies one level down.
        slope = tower.fraction(tower.relations[-1].derivative(0))
        cofactor, product = tower.one, self
        for step in range(1, tower.generators[-1].degree):
            trace = (product * slope).in_last_generator()[-1]
            cofactor = product - trace / step
            product = self * cofactor
        return cofactor * product.inverse()

    @property
    def is_rational(self) -> bool:
        return self.numerator.is_constant() and self.denominator.is_one()

    @property
    def rational(self) -> fmpq:
        """The value of an element that ``is_rational``."""
        return self.numerator.leading_coefficient()

    @property
    def is_symbolic(self) -> bool:
        """Whether the value depends on a symbol, directly or through a generator."""
        tower = self.tower
        if not any(parameter.is_symbolic for parameter in tower.parameters):
            return False
        degrees = (self.numerator * self.denominator).degrees()[len(tower.variables) :]
        symbolic = [generator.root.is_symbolic for generator in reversed(tower.generators)]
        symbolic += [parameter.is_symbolic for parameter in tower.parameters]
        return any(flag and degree > 0 for flag, degree in zip(symbolic, degrees, strict=True))

    @property
    def has_generators(self) -> bool:
        start = len(self.tower.variables)
        degrees = self.numerator.degrees()[start : start + len(self.tower.generators)]
        return any(degree > 0 for degree in degrees)

    def height(self) -> int:
        """Bits in the longest rational coefficient."""
        return max((value.height_bits() for value in self.numerator.coeffs()), default=0)

    def ball(self) -> acb:
        """An enclosure of a constant at the working precision, with symbols at their reference."""
        if self.is_rational:
            return acb(self.rational)
        values = [acb(0)] * len(self.tower.variables)
        values += [generator.ball() for generator in reversed(self.tower.generators)]
        values += [acb(parameter.ball()) for parameter in self.tower.parameters]
        return _evaluate(self.numerator, values) / _evaluate(self.denominator, values)

    @property
    def is_evidently_real(self) -> bool:
        return at_precision(64, lambda: self.ball().imag.is_zero())

    def sign(self) -> int:
        """The sign of a real constant, with the symbols at their reference point."""
        return sign_of_nonzero(lambda: self.ball().real) if self else 0

    def in_last_generator(self) -> list[Element]:
        """Coordinates over the field below, in the powers of the last generator."""
        tower = self.tower
        assert tower.below is not None
        below, letter = tower.below.polynomials(tower.variables), len(tower.variables)
        rest, denominator = self.numerator, self.denominator.project_to_context(below.context)
        parts = []
        for _ in range(tower.generators[-1].degree):
            rest, part = divmod(rest, tower.context.gen(letter))
            parts.append(below.fraction(part.project_to_context(below.context), denominator))
        return parts

    def in_last_root(self) -> list[Element]:
        """Coordinates in the powers of the last root, of which the generator is a multiple."""
        scale = self.tower.generators[-1].scale
        parts = self.in_last_generator()
        return parts if scale == 1 else [part * scale**k for k, part in enumerate(parts)]

    def coordinates(self) -> list[Element]:
        """Coordinates in ``tower.basis()``."""
        if self.tower.below is None:
            return [self]
        return [entry for part in self.in_last_generator() for entry in part.coordinates()]

    def terms(self) -> dict[Monomial, Element]:
        """The nonzero coefficient of each monomial in the variables."""
        count, field = len(self.tower.variables), self.tower.field
        groups: dict[Monomial, dict[Monomial, fmpq]] = defaultdict(dict)
        for exponents, coefficient in self.raw_terms():
            groups[exponents[:count]][exponents[count:]] = coefficient
        denominator = self.denominator.project_to_context(field.context)
        return {
            monomial: field.fraction(field.context.from_dict(group), denominator)
            for monomial, group in groups.items()
        }

    def raw_terms(self) -> list[tuple[Monomial, fmpq]]:
        """The numerator's terms in variables, generators and parameters alike."""
        return [(tuple(map(int, exponents)), value) for exponents, value in self.numerator.terms()]

    def derivative(self, position: int) -> Element:
        """The derivative in the ring's variable at this position."""
        numerator = self.numerator.derivative(position)
        if self.denominator.is_one():
            return Element(self.tower, numerator, self.denominator)
        return self.tower.fraction(numerator, self.denominator)

    def derivative_along(self, direction: Mapping[int, Element]) -> Element:
        """The sum of ``direction[k]`` times the derivative in variable k."""
        ring = self.tower
        if ring.parameters:
            return ring.dot(direction.values(), map(self.derivative, direction))
        total = ring.context.constant(0)
        for position, weight in direction.items():
            term = self.numerator.derivative(position)
            term.imul(weight.rational if weight.is_rational else ring(weight).numerator)
            if total.is_zero():
                total = term
            else:
                total.iadd(term)
        return ring.fraction(total)

    def substitute(self, values: Sequence[Element], ring: Tower) -> Element:
        """Put elements of ``ring`` in place of the variables."""
        values = [ring(value) for value in values]
        if not (ring.generators or ring.parameters):
            composed = self.numerator.compose(*(v.numerator for v in values), ctx=ring.context)
            return Element(ring, composed, ring.unit)
        return _horner(self.terms(), values, ring)


def _horner(terms: dict[Monomial, Element], values: Sequence[Element], ring: Tower) -> Element:
    """Horner's rule, which reduces after each product where FLINT's ``compose`` could not."""
    position = next((k for k in range(len(values)) if any(m[k] for m in terms)), None)
    if position is None:
        return ring.sum(terms.values())
    layers: dict[int, dict[Monomial, Element]] = defaultdict(dict)
    for monomial, coefficient in terms.items():
        layers[monomial[position]][monomial[position + 1 :]] = coefficient
    result = ring.zero
    for power in range(max(layers), -1, -1):
        result = result * values[position] + _horner(layers[power], values[position + 1 :], ring)
    return result


def _evaluate(polynomial: fmpq_mpoly, values: Sequence[acb]) -> acb:
    total = acb(0)
    for exponents, coefficient in polynomial.terms():
        term = acb(coefficient)
        for value, exponent in zip(values, exponents, strict=True):
            if exponent:
                term *= value**exponent
        total += term
    return total


def _univariate(polynomial: fmpq_mpoly) -> fmpq_poly:
    return fmpq_poly([polynomial[(k,)] for k in range(polynomial.degrees()[0] + 1)])
