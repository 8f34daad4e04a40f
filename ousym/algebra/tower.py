"""Towers of fields, and polynomial rings over them.

A tower is Q, then parameters, then one algebraic generator at a time. Each generator has a monic
relation that is irreducible over all that lies below it, so a reduced element is zero only if it
looks like zero. There is no primitive element, whose coefficients would be far larger.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from math import prod
from typing import TYPE_CHECKING

from flint import acb, fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from ousym.algebra.element import Element, Monomial, Scalar
from ousym.algebra.parameters import Parameter

if TYPE_CHECKING:
    # This circle is the induction that defines a tower: its top generator is a root of a
    # polynomial over the tower below. A tower only holds its roots, and never makes one.
    from ousym.algebra.roots import Root


@dataclass(frozen=True, eq=False)
class Generator:
    """The number ``scale * root``. The scale keeps parameters out of the relation's denominator."""

    root: Root
    scale: Element
    relation: fmpq_mpoly
    degree: int

    def ball(self) -> acb:
        return self.scale.ball() * self.root.ball()


class Tower:
    """A field, or with ``variables`` the ring of polynomials over it.

    FLINT sees the variables, then the generators from the last to the first, then the parameters.
    In lexicographic order each relation then leads with a pure power of its own generator.
    """

    def __init__(
        self,
        parameters: tuple[Parameter, ...] = (),
        generators: tuple[Generator, ...] = (),
        variables: tuple[str, ...] = (),
        *,
        field: Tower | None = None,
        below: Tower | None = None,
    ) -> None:
        self.parameters, self.generators, self.variables = parameters, generators, variables
        #: The field of coefficients, and that field without its last generator.
        self.field: Tower = field or self
        self.below = below
        self.degree = prod(generator.degree for generator in generators)
        self.context = _context(variables, len(generators), len(parameters))
        self.relations = [g.relation.project_to_context(self.context) for g in generators]
        self._reductions = [
            (len(variables) + k, generators[~k].degree, self.relations[~k])
            for k in range(len(generators))
        ]
        self.unit = self.context.constant(1)
        self.zero = Element(self, self.context.constant(0), self.unit)
        self.one = Element(self, self.unit, self.unit)
        #: Roots that have been adjoined to this field, each in the field that it generates.
        self.adjoined: dict[Root, Element] = {}
        self._rings: dict[tuple[str, ...], Tower] = {(): self.field}

    def polynomials(self, variables: Iterable[str]) -> Tower:
        """The ring of polynomials over this tower's field. Names ``g0``, ``p0``, ... are taken."""
        names, rings = tuple(variables), self.field._rings
        if names not in rings:
            ring = Tower(
                self.parameters, self.generators, names, field=self.field, below=self.below
            )
            rings.setdefault(names, ring)
        return rings[names]

    def extend(self, root: Root, minimal: Sequence[Element], scale: Element) -> Element:
        """``root`` in a new field, given its minimal polynomial over this one."""
        degree = len(minimal) - 1
        context = _context((), len(self.generators) + 1, len(self.parameters))
        relation = context.constant(0)
        for power, coefficient in enumerate(minimal):
            integral = self(coefficient) * scale ** (degree - power)
            relation += integral.numerator.project_to_context(context) * context.gen(0) ** power
        generator = Generator(root, scale, relation, degree)
        field = Tower(self.parameters, (*self.generators, generator), below=self)
        return field.generator(len(self.generators)) / scale

    def variable(self, position: int) -> Element:
        return Element(self, self.context.gen(position), self.unit)

    def generator(self, level: int) -> Element:
        return self.variable(len(self.variables) + len(self.generators) - 1 - level)

    def parameter(self, position: int) -> Element:
        return self.variable(len(self.variables) + len(self.generators) + position)

    def basis(self) -> list[Element]:
        """The products of powers of the generators that span this field over the parameters."""
        if self.below is None:
            return [self.one]
        top, lower = self.generator(len(self.generators) - 1), self.below.basis()
        return [top**k * member for k in range(self.generators[-1].degree) for member in lower]

    def contains(self, other: Tower) -> bool:
        return (
            self.parameters == other.parameters
            and self.generators[: len(other.generators)] == other.generators
            and set(other.variables) <= set(self.variables)
        )

    def __call__(self, value: Element | Scalar) -> Element:
        """A rational, or an element of a smaller tower, as an element of this one."""
        if not isinstance(value, Element):
            return Element(self, self.context.constant(value), self.unit) if value else self.zero
        if value.tower is self:
            return value
        if value.is_rational:
            return self(value.rational)
        if not self.contains(value.tower):
            raise TypeError("the element belongs to an unrelated tower")
        return self.lower(value)

    def lower(self, value: Element) -> Element:
        """An element of a larger tower that uses only what this one has."""
        return Element(
            self,
            value.numerator.project_to_context(self.context),
            value.denominator.project_to_context(self.context),
        )

    def fraction(self, numerator: fmpq_mpoly, denominator: fmpq_mpoly | None = None) -> Element:
        """The element that an unreduced fraction stands for."""
        for position, degree, relation in self._reductions:
            if numerator.degrees()[position] >= degree:
                numerator %= relation
        if denominator is None or denominator.is_one():
            return Element(self, numerator, self.unit)
        common = numerator.gcd(denominator) * denominator.leading_coefficient()
        return Element(self, numerator / common, denominator / common)

    def dot(self, left: Iterable[Element | Scalar], right: Iterable[Element]) -> Element:
        """A sum of products, reduced once at the end."""
        numerator, denominator = self.context.constant(0), self.unit
        for weight, value in zip(left, right, strict=True):
            if not (weight and value):
                continue
            first, second = self(weight), self(value)
            product = first.numerator * second.numerator
            if self.parameters and not (
                denominator.is_one() and first.denominator.is_one() and second.denominator.is_one()
            ):
                divisor = first.denominator * second.denominator
                common = divisor.gcd(denominator)
                numerator *= divisor / common
                product *= denominator / common
                denominator = denominator * (divisor / common)
            numerator.iadd(product)
        return self.fraction(numerator, denominator)

    def sum(self, values: Iterable[Element]) -> Element:
        """Adds in pairs, since a running total would be copied once for every term."""
        terms = [self(value) for value in values] or [self.zero]
        while len(terms) > 1:
            pairs = zip(terms[::2], terms[1::2], strict=False)
            terms = [a + b for a, b in pairs] + terms[len(terms) // 2 * 2 :]
        return terms[0]

    def from_terms(self, terms: Mapping[Monomial, Element | Scalar]) -> Element:
        """The polynomial with these coefficients."""
        padding = (0,) * (len(self.generators) + len(self.parameters))
        return self.sum(
            self(coefficient) * Element(self, self.context.term(fmpq(1), m + padding), self.unit)
            for m, coefficient in terms.items()
        )

    def common_denominator(self, values: Iterable[Element]) -> Element:
        """The least polynomial in the parameters that clears the denominators of all values."""
        result = self.unit
        for value in values:
            denominator = self(value).denominator
            result = result * (denominator / denominator.gcd(result))
        return Element(self, result, self.unit)


def indexed(stem: str, count: int) -> tuple[str, ...]:
    """Names for the variables of a ring."""
    return tuple(f"{stem}{position}" for position in range(count))


def _context(variables: tuple[str, ...], generators: int, parameters: int) -> fmpq_mpoly_ctx:
    names = variables + indexed("g", generators)[::-1] + indexed("p", parameters)
    return fmpq_mpoly_ctx.get(names, "lex")
