"""Letters for the roots and parameters of some towers, and their elements in those letters.

A root has one letter in all the towers, though each tower has its own relations. So the members of
a family share their letters without a field that holds them all.
"""

from collections.abc import Hashable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from math import lcm

from flint import fmpq, fmpq_mpoly

from ousym.algebra.branches import tie
from ousym.algebra.element import Element
from ousym.algebra.factoring import norm_factors, vanishing_at
from ousym.algebra.roots import Root, RootSet, select
from ousym.algebra.tower import Tower, indexed
from ousym.description.formula import equation
from ousym.description.record import NamedRoot, Relation
from ousym.description.tree import Expression, Letter, Quotient, call, monomial, multiple, total
from ousym.formulas.rates import Rates
from ousym.records.discs import Isolated, isolating_disc, reference_point
from ousym.spectral.modes import Modes


class Alphabet:
    def __init__(self, rates: Rates, fields: Iterable[Tower]) -> None:
        modes, base, self._rates = rates.modes, rates.system.field, rates
        parameters = {
            Letter(p.symbol.name, p.symbol) if p.is_symbolic else Letter("pi"): p
            for p in base.parameters
        }
        roots = _in_order(modes, fields)
        numbers = {modes[k].rate: k for k in reversed(range(len(modes)))}
        others = count(1)
        letters = [
            rates.notation("lambda", numbers[root]) if root in numbers else _letter(root, others)
            for root in roots.values()
        ]
        #: The letters as unknowns with no relations, the last root first as in a tower.
        self._free = Tower(base.parameters).polynomials(indexed("r", len(roots)))
        self._places = {key: place for place, key in enumerate(reversed(roots))}
        self._letters = [*reversed(letters), *parameters]
        self._images: dict[Tower, list[fmpq_mpoly]] = {}
        isolated = list(map(self._isolated, letters, roots.values()))
        #: Values of the parameters at which the discs hold.
        self.reference = reference_point(parameters, isolated)
        self.roots = list(map(self._named, isolated, roots.values()))

    def __call__(self, *summands: Element) -> Expression:
        """A sum of numbers, which need not lie in one field."""
        if len(summands) == 1 and summands[0].is_rational:
            return summands[0].rational
        value = self._free.sum(map(self._lifted, summands))
        if value.denominator.is_one():
            return self._expanded(value.numerator)
        parts = value.numerator, value.denominator
        scale = _common_denominator(parts)
        return Quotient(*(self._expanded(part * scale) for part in parts))

    def relations(self, fields: Iterable[Tower]) -> list[Relation]:
        """The relations of fields that agree on the roots they share, in the order of reduction."""
        found = {}
        for field in fields:
            for generator, relation in zip(field.generators, field.relations, strict=True):
                scaled = Element(field, relation, field.unit)
                divisor = self._lifted(generator.scale) ** generator.degree
                found[self._places[_key(generator.root)]] = self._lifted(scaled) / divisor
        return [(self._collected(found[k], k), self._letters[k]) for k in sorted(found)]

    def ties(self, field: Tower) -> list[Expression]:
        """The relations with symbols that are of lower degree than their roots' own polynomials.

        Two roots that are each chosen on their own, at other values, need not satisfy these.
        """
        relations = (Element(field, relation, field.unit) for relation in field.relations)
        return [
            self(relation)
            for generator, relation in zip(field.generators, relations, strict=True)
            if generator.degree < generator.root.siblings.degree and relation.is_symbolic
        ]

    def _lifted(self, value: Element) -> Element:
        free, field = self._free, value.tower
        if value.is_rational or field is free:
            return free(value)
        if field not in self._images:
            images = [
                free.variable(self._places[_key(generator.root)]).numerator
                * generator.scale.numerator.project_to_context(free.context)
                for generator in reversed(field.generators)
            ]
            self._images[field] = images + list(free.context.gens()[len(self._places) :])
        numerator = value.numerator.compose(*self._images[field], ctx=free.context)
        return free.fraction(numerator, value.denominator.project_to_context(free.context))

    def _expanded(self, polynomial: fmpq_mpoly) -> Expression:
        return total(monomial(value, self._letters, powers) for powers, value in polynomial.terms())

    def _collected(self, polynomial: Element, place: int) -> Expression:
        letters = self._letters[: len(self._places)]
        terms = sorted(polynomial.terms().items(), key=lambda t: (t[0][place], t[0]), reverse=True)
        return total(monomial(self(value), letters, powers) for powers, value in terms)

    def _isolated(self, letter: Letter, root: Root) -> Isolated:
        if not root.is_symbolic:
            root = _over_rationals(root)
        lifted = [self._lifted(coefficient) for coefficient in root.siblings.polynomial]
        denominator = self._free.common_denominator(lifted)
        cleared = [(coefficient * denominator).numerator for coefficient in lifted]
        scale = _common_denominator(cleared)
        coefficients = [self._expanded(value * scale) for value in cleared]
        return Isolated(letter, root, coefficients, isolating_disc(root))

    def _named(self, isolated: Isolated, root: Root) -> NamedRoot:
        letter, _, coefficients, disc = isolated
        # Closed forms take a radical that is tied to others in terms of those, and so must we.
        radical = root.radical if root.radical and tie(root) is None else None
        closed = call("root", self(radical[0]), radical[1]) if radical else self._rates.closed(root)
        named = NamedRoot(
            subject=letter,
            relation="=",
            value=closed,
            coefficients=coefficients,
            disc=disc,
            closed=closed,
            is_radical=radical is not None,
        )
        if radical:
            return named
        centre = total([disc.real, *[multiple(disc.imaginary, call("i"))] * bool(disc.imaginary)])
        value = call("within", named.polynomial, disc.radius, centre)
        if not named.is_rational:
            values = (call("=", *pair) for pair in self.reference.items())
            value = call("at", value, call("list", *values))
        asides = () if closed is None else (equation(letter, closed),)
        return replace(named, relation="is the root of", value=value, asides=asides)


def _key(root: Root) -> Hashable:
    """Two quadratics may each bring their own copy of one square root."""
    return root if root.radical is None else (repr(root.radical[0]), root.radical[1])


def _in_order(modes: Modes, fields: Iterable[Tower]) -> dict[Hashable, Root]:
    """The entries' roots, then radicals, then rates: each relation needs only earlier ones."""
    base = [generator.root for generator in modes.system.field.generators]
    later = dict.fromkeys(g.root for field in fields for g in field.generators[len(base) :])
    rates = {root: place for place, root in enumerate(modes.system.rates.roots)}
    return {_key(root): root for root in base + sorted(later, key=lambda r: rates.get(r, -1))}


def _letter(root: Root, numbers: Iterator[int]) -> Letter:
    is_unit = root.radical is not None and root.radical[0] == -1 and root.radical[1] == 2
    return Letter("i" if is_unit else f"r{next(numbers)}")


def _over_rationals(root: Root) -> Root:
    """The same number as a root of a polynomial that other systems can solve by itself."""
    siblings = root.siblings
    if not any(coefficient.has_generators for coefficient in siblings.polynomial):
        return root
    factors = norm_factors(siblings.polynomial, siblings.field)
    return select(RootSet(vanishing_at(factors, root, siblings.field.zero)).roots, root.ball)


def _common_denominator(polynomials: Iterable[fmpq_mpoly]) -> fmpq:
    return fmpq(lcm(*(int(c.q) for polynomial in polynomials for c in polynomial.coeffs())))
