"""Letters for the roots and parameters of some towers, and their elements in those letters.

A root has one letter in all the towers, though each tower has its own relations. So the members of
a family share their letters without a field that holds them all.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import count
from math import lcm

from flint import fmpq, fmpq_mpoly

from ousym.algebra.branches import tie
from ousym.algebra.element import Element
from ousym.algebra.factoring import norm_factors, vanishing_at
from ousym.algebra.offsets import Offset
from ousym.algebra.parameters import Parameter
from ousym.algebra.roots import Root, RootSet, select
from ousym.algebra.to_sympy import closed_form
from ousym.algebra.tower import Tower, indexed
from ousym.description.record import IsolatedRoot, Relation
from ousym.description.tree import Expression, Letter, Quotient, call, monomial, nodes, total
from ousym.errors import InputError
from ousym.records.discs import isolating_disc, reference_point
from ousym.records.expressions import NotExportableError, ProgramTrees
from ousym.spectral.modes import Modes

#: The most nodes in a closed form that is given beside a root's polynomial.
_LONGEST_CLOSED_FORM = 100


class Alphabet:
    """Writes the elements of ``fields``. With ``modes``, their rates get the letters lambda_k."""

    def __init__(
        self, parameters: Sequence[Parameter], fields: Iterable[Tower], modes: Modes | None = None
    ) -> None:
        for parameter in parameters:
            if isinstance(parameter, Offset):
                raise InputError(
                    f"The mean holds {parameter.symbol}, which is not algebraic. To export or "
                    "save, put a symbol in its place, as in OUOperator(op.A, Q=op.Q, mean=...)."
                )
        symbols = {
            Letter(p.symbol.name, p.symbol) if p.is_symbolic else Letter("pi"): p
            for p in parameters
        }
        found = [generator.root for field in fields for generator in field.generators]
        rates: dict[Root, Letter] = {}
        if modes is not None:
            found = _rates_last(modes, found)
            rates = {modes[k].rate: rate_letter(k) for k in reversed(range(len(modes)))}
        roots, others = {_key(root): root for root in found}, count(1)
        letters = [rates.get(root) or _letter(root, others) for root in roots.values()]
        #: The letters as unknowns with no relations, the last root first as in a tower.
        self._free = Tower(tuple(parameters)).polynomials(indexed("r", len(roots)))
        self._places = {key: place for place, key in enumerate(reversed(roots))}
        self._letters = [*reversed(letters), *symbols]
        self._images: dict[Tower, list[fmpq_mpoly]] = {}
        self.roots = list(map(self._isolated, letters, roots.values()))
        #: Values of the parameters at which the discs hold.
        self.reference = reference_point(
            symbols, list(zip(self.roots, roots.values(), strict=True))
        )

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
        """The same number as a polynomial in the letters, which satisfy no relations."""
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
        """A polynomial in the roots, by falling powers of the root at ``place``."""
        letters = self._letters[: len(self._places)]
        terms = sorted(polynomial.terms().items(), key=lambda t: (t[0][place], t[0]), reverse=True)
        return total(monomial(self(value), letters, powers) for powers, value in terms)

    def _isolated(self, letter: Letter, root: Root) -> IsolatedRoot:
        """The root with its disc, and with its polynomial cleared of denominators."""
        solved = root if root.is_symbolic else _over_rationals(root)
        lifted = [self._lifted(coefficient) for coefficient in solved.siblings.polynomial]
        denominator = self._free.common_denominator(lifted)
        cleared = [(coefficient * denominator).numerator for coefficient in lifted]
        scale = _common_denominator(cleared)
        # Closed forms take a radical that is tied to others in terms of those, and so must we.
        radical = root.radical if root.radical and tie(root) is None else None
        return IsolatedRoot(
            letter=letter,
            coefficients=[self._expanded(value * scale) for value in cleared],
            disc=isolating_disc(solved),
            closed=call("root", self(radical[0]), radical[1]) if radical else _closed(root),
            is_radical=radical is not None,
        )


def rate_letter(number: int) -> Letter:
    """The letter for the rate of a mode that is numbered from 0."""
    return Letter("lambda", None, (number + 1,))


def _closed(root: Root) -> Expression | None:
    """The root in radicals, cosines or roots of unity, if it has such a form that is short."""
    form = closed_form(root)
    try:
        tree = None if form is None else ProgramTrees()(form)
    except NotExportableError:  # it is written in terms of another root
        return None
    if tree is None or len(list(nodes(tree))) > _LONGEST_CLOSED_FORM:
        return None
    return tree


def _key(root: Root) -> Hashable:
    """A key that is equal for the copies of one square root that two quadratics may bring."""
    if root.radical is None:
        return root
    radicand, index = root.radical
    generators = radicand.tower.generators if radicand.has_generators else ()
    return repr(radicand), index, tuple(_key(generator.root) for generator in generators)


def _rates_last(modes: Modes, roots: Sequence[Root]) -> list[Root]:
    """Order the roots so that each needs only earlier ones: entries, radicals, then rates."""
    base = [generator.root for generator in modes.system.field.generators]
    places = {root: place for place, root in enumerate(modes.system.rates.roots)}
    later = (root for root in dict.fromkeys(roots) if root not in base)
    return base + sorted(later, key=lambda root: places.get(root, -1))


def _letter(root: Root, numbers: Iterator[int]) -> Letter:
    if root.radical is not None and root.radical[0] == -1 and root.radical[1] == 2:
        return Letter("i")
    return Letter(f"r{next(numbers)}")


def _over_rationals(root: Root) -> Root:
    """The same number as a root of a polynomial that other systems can solve by itself."""
    siblings = root.siblings
    if not any(coefficient.has_generators for coefficient in siblings.polynomial):
        return root
    factors = norm_factors(siblings.polynomial, siblings.field)
    return select(RootSet(vanishing_at(factors, root, siblings.field.zero)).roots, root.ball)


def _common_denominator(polynomials: Iterable[fmpq_mpoly]) -> fmpq:
    return fmpq(lcm(*(int(c.q) for polynomial in polynomials for c in polynomial.coeffs())))
