"""Short spellings of the numbers that are rational functions of the entries and the rates.

The rates are unknowns here. They are only ever reduced by relations that hold for any distinct
roots of their polynomials, so a spelling is true however those roots are numbered.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

import sympy
from flint import fmpq_mpoly

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.parameters import Parameter
from ousym.algebra.primitives import formula, is_closed
from ousym.algebra.roots import Root
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.description.conversion import tree_of
from ousym.description.normalizer import distribute_minus, product
from ousym.description.polynomials import PolynomialWriter
from ousym.description.size import size
from ousym.description.thresholds import GLANCE
from ousym.description.tree import Expression, Letter


class Spelled(NamedTuple):
    value: Element
    tree: Expression


class Speller:
    """Writes elements of ``free``, the field of rational functions in all the letters.

    ``rates`` have letters, in the order of the modes. Any other rate must lie in ``field``, that
    of the entries. The quartic rates in ``closed`` are defined by their closed forms, so they may
    be treated as roots of quadratics over one square root: see ``_split_quartics``.
    """

    def __init__(
        self,
        field: Tower,
        rates: Mapping[Root, Letter],
        is_decimal: bool,
        closed: Collection[Root] = (),
    ) -> None:
        field, quadratics = _split_quartics(field, closed)
        self._field = field
        own = [field.variable(k) for k in range(field.context.nvars())]
        # As in a tower, each relation leads with its own letter when the last comes first.
        atoms = [*list(rates.values())[::-1], *(tree_of(to_sympy(value)) for value in own)]
        self._places = {root: place for place, root in enumerate(list(rates)[::-1])}
        self._polynomials = {r: quadratics.get(r, r.siblings.polynomial) for r in rates}
        self.free = Tower(tuple(Parameter(sympy.Dummy()) for _ in atoms))
        self._letters = list(self.free.context.gens())
        self._writer = PolynomialWriter(atoms, len(rates), len(field.generators), is_decimal)

    def lift(self, value: Element) -> Element:
        """Map an element of the field of the entries into ``free``."""
        if value.is_rational:
            return self.free(value.rational)
        field = self._field
        value = field(value) if field.contains(value.tower) else field.lower(value)
        return self.free.fraction(*map(self._lift, (value.numerator, value.denominator)))

    def _lift(self, polynomial: fmpq_mpoly) -> fmpq_mpoly:
        return polynomial.compose(*self._letters[len(self._places) :], ctx=self.free.context)

    def rate(self, root: Root) -> Element:
        if root in self._places:
            return self.free.parameter(self._places[root])
        return self.lift(root.siblings.trace)

    def at(self, coefficients: Iterable[Element], root: Root) -> Element:
        """Evaluate a polynomial over the entries at a rate."""
        return univariate.evaluate(list(map(self.lift, coefficients)), self.rate(root))

    def write(self, value: Element) -> Expression:
        """Write an element of ``free`` as one fraction, with both its sides collected."""
        if value.is_rational:
            return value.rational
        return product(self._writer(value.numerator), over=self._writer(value.denominator))

    def entry(self, value: Element) -> Expression:
        """Write an element of the field of the entries that is to stand by itself."""
        return distribute_minus(self.write(self.lift(value)))

    def shortest(self, *values: Element) -> Spelled:
        """Spell a number, given in some equal ways, with the help of the rates' relations."""
        equals = {repr(other): other for value in values for other in self._equals(value)}.values()
        most = 2 * min(map(term_count, equals)) + GLANCE
        spellings = [Spelled(v, self.write(v)) for v in equals if term_count(v) <= most]

        def cost(spelled: Spelled) -> int:
            """A rate in a denominator could make it vanish where the value exists."""
            has_rate = any(spelled.value.denominator.degrees()[: len(self._places)])
            return size(spelled.tree) + (2 if has_rate else 0)

        return min(spellings, key=cost)

    def _equals(self, value: Element) -> Iterator[Element]:
        """Yield the value as it is, reduced, and with quadratic roots out of its denominator."""
        yield self._reduce(value, [])
        degrees = (value.numerator * value.denominator).degrees()
        roots = [root for root, place in self._places.items() if degrees[place] > 0][::-1]
        yield (value := self._reduce(value, roots))
        for root in (root for root in roots if len(self._polynomials[root]) == 3):
            place, trace = self._places[root], -self.lift(self._polynomials[root][1])
            yield (value := self._rationalize(value, place, trace, roots))
            for other in roots:
                if other is not root and self._polynomials[other] == self._polynomials[root]:
                    yield self._substitute(value, place, trace - self.rate(other))
        radical = self._field.generators[-1].root.radical if self._field.generators else None
        if radical and radical[1] == 2:
            yield self._rationalize(value, len(self._places), self.free.zero, roots)

    def _rationalize(
        self, value: Element, place: int, trace: Element, roots: Sequence[Root]
    ) -> Element:
        """Extend a reduced fraction by the conjugate of its denominator in one quadratic root."""
        above, below = map(self.free.fraction, (value.numerator, value.denominator))
        conjugate = self._substitute(below, place, trace - self.free.parameter(place))
        if conjugate == below:
            return value
        return self._reduce(above * conjugate, roots) / self._reduce(below * conjugate, roots)

    def _substitute(self, value: Element, place: int, image: Element) -> Element:
        """Replace a letter in a value whose numerator is linear in it."""
        slope = self.free.fraction(value.numerator.derivative(place), value.denominator)
        return value + slope * (image - self.free.parameter(place))

    def _reduce(self, value: Element, roots: Sequence[Root]) -> Element:
        """Take the remainders of both sides of a fraction by the relations of some rates."""
        above, below = value.numerator, value.denominator
        for place, relation in reversed(list(self._relations(roots))):
            degree = relation.degrees()[place]
            excess = max(above.degrees()[place], below.degrees()[place]) - degree + 1
            if excess > 0:
                lead = (relation // self._letters[place] ** degree) ** excess
                above, below = above * lead % relation, below * lead % relation
        return self.free.fraction(above, below)

    def _relations(self, roots: Sequence[Root]) -> Iterator[tuple[int, fmpq_mpoly]]:
        """Yield the relations of the field, and divided differences of the rates' polynomials."""
        for level, relation in enumerate(self._field.relations):
            last = len(self._places) + len(self._field.generators) - 1
            yield last - level, self._lift(relation)
        previous: dict[str, tuple[int, fmpq_mpoly]] = {}
        for root in roots:
            place, letters = self._places[root], self._letters
            if (key := repr(self._polynomials[root])) in previous:
                before, relation = previous[key]
                moved = relation.compose(*letters[:before], letters[place], *letters[before + 1 :])
                relation = (moved - relation) / (letters[place] - letters[before])
            else:
                relation = self.at(self._polynomials[root], root).numerator
            previous[key] = place, relation
            yield place, relation


def term_count(value: Element) -> int:
    return len(value.numerator) + len(value.denominator)


def _split_quartics(field: Tower, rates: Collection[Root]) -> tuple[Tower, dict[Root, Univariate]]:
    """Return a field with one more square root, and the quadratic of each quartic rate over it.

    That root is i for a rotation and the splitting of the frequencies for two masses, and
    eigenvectors are short in it. Without one such root for all the rates, the field stays.
    """
    values = {r: formula(r) for r in rates if r.siblings.degree == 4 and is_closed(r)}
    middles = {value.tower.below for value in values.values()}
    middle = middles.pop() if len(middles) == 1 else None
    if middle is None or middle.below is not field or not middle.generators[-1].root.radical:
        return field, {}
    quadratics: dict[Root, Univariate] = {}
    for root, value in values.items():
        if (
            value.tower.degree != 4 * field.degree
            or value.tower.generators[-1].root.radical is None
        ):
            return field, {}
        trace = 2 * middle(value.in_last_generator()[0])
        quadratics[root] = [middle.lower(value * (trace - value)), -trace, middle.one]
    return middle, quadratics
