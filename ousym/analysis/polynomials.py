"""A user's polynomials as elements, in the centred variables x - mean.

Algebraic coefficients extend the system's field, so that they cancel against the rates. A foreign
constant, such as a new symbol or exp(1), becomes one more variable after the d of x. All that is
done to the polynomials commutes with putting a number in its place.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from math import comb, prod
from typing import Any

import sympy
from flint import fmpq

from ousym.algebra.element import Element, Monomial
from ousym.algebra.extension import adjoin_all
from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.identities import BranchFreeConverter
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.to_sympy import root_to_sympy, to_sympy
from ousym.algebra.tower import Tower
from ousym.config import check_limit
from ousym.errors import TooLargeError
from ousym.spectral.indices import check_degree
from ousym.spectral.modes import Modes

#: The most by which coefficients may multiply the degree of the field. Further ones are foreign.
_LARGEST_EXTENSION = 64
_PARTS = (sympy.re, sympy.im, sympy.conjugate)


class Polynomials(Converter):
    """The ``values`` of expressions, in a ``ring`` over ``field`` and the rates ``numbers``."""

    def __init__(
        self,
        modes: Modes,
        expressions: Sequence[sympy.Expr],
        numbers: Iterable[int] = (),
        *,
        field: Tower | None = None,
    ) -> None:
        self.modes, self.system = modes, modes.system
        variables = self.system.variables
        for expression in expressions:
            _check_size(expression, variables)
        expressions = [_in_rates(modes, expression) for expression in expressions]
        leaves = {leaf for expression in expressions for leaf in _leaves(expression)}
        rates = named_rates(modes, leaves)
        numbers = sorted({*numbers, *(number for number, _ in rates.values())})
        field = adjoin_all(field or self.system.field, (modes[k].rate for k in numbers))
        others = sorted(leaves - {*variables, *rates}, key=sympy.default_sort_key)
        field, algebraic = _algebraic(others, field)
        self.constants = tuple(leaf for leaf in others if leaf not in algebraic)
        super().__init__(field, (*variables, *self.constants))
        self._seen.update(algebraic)
        for root, (number, scale) in rates.items():
            self._seen[root] = modes.rate(number, field) / self(scale)
        for variable, mean in zip(variables, self.system.mean, strict=True):
            self._seen[variable] += mean
        values = [self(expression) for expression in expressions]
        self.values = [self.ring(value) for value in values]

    @property
    def letters(self) -> tuple[sympy.Expr, ...]:
        """What the ring's variables stand for, once the mean is restored."""
        return (*self.system.variables, *self.constants)

    @property
    def coordinates(self) -> list[Element]:
        """x - mean."""
        return [self.ring.variable(i) for i in range(self.system.dimension)]

    def written(self, polynomial: Element) -> sympy.Expr:
        """Convert a polynomial in x - mean to a SymPy expression in x."""
        ring, mean = polynomial.tower.polynomials(self.names), self.system.mean
        polynomial = ring(polynomial)
        if any(mean):
            polynomial = replaced(polynomial, [ring.variable(i) - m for i, m in enumerate(mean)])
        check_expression(len(polynomial.numerator))
        return to_sympy(polynomial, self.letters)

    def homogeneous_parts(self, polynomial: Element) -> dict[int, Element]:
        """The nonzero part of each degree in x - mean."""
        size = self.system.dimension
        return grouped(polynomial, lambda powers: (sum(powers[:size]), powers))

    def parts_by_degrees(
        self, polynomial: Element, blocks: Sequence[Sequence[int]]
    ) -> dict[Monomial, Element]:
        """The nonzero parts, by their degrees in each of some sets of variables."""
        return grouped(polynomial, lambda m: (tuple(sum(m[i] for i in b) for b in blocks), m))

    def coefficients(self, polynomial: Element) -> dict[Monomial, Element]:
        """The coefficient of each monomial in x - mean, as a polynomial in the constants."""
        size = self.system.dimension
        return grouped(polynomial, lambda powers: (powers[:size], (0,) * size + powers[size:]))

    def degree(self, polynomial: Element) -> int:
        size = self.system.dimension
        return max((int(sum(m[:size])) for m in polynomial.numerator.monoms()), default=0)

    def at_mean(self, polynomial: Element) -> Element:
        origin: dict[str | int, int] = dict.fromkeys(range(self.system.dimension), 0)
        return polynomial.tower.fraction(polynomial.numerator.subs(origin), polynomial.denominator)


def grouped(
    polynomial: Element, split: Callable[[Monomial], tuple[Any, Monomial]]
) -> dict[Any, Element]:
    """The terms by the key that ``split`` gives each, with the monomial that it leaves."""
    ring, groups = polynomial.tower, defaultdict[Any, dict[Monomial, fmpq]](dict)
    for powers, value in polynomial.raw_terms():
        key, rest = split(powers)
        groups[key][rest] = value
    return {
        key: ring.fraction(ring.context.from_dict(groups[key]), polynomial.denominator)
        for key in sorted(groups)
    }


def replaced(polynomial: Element, images: Sequence[Element]) -> Element:
    """The polynomial with its first variables replaced, in the ring of the images."""
    ring, count = images[0].tower, len(polynomial.tower.variables)
    return polynomial.substitute([*images, *map(ring.variable, range(len(images), count))], ring)


def check_expression(terms: int, alternative: str = "Choose a lower degree") -> None:
    check_limit("expression_terms", terms, "The answer would have about {} terms", alternative)


def named_rates(
    modes: Modes, expressions: Iterable[sympy.Expr]
) -> dict[sympy.Expr, tuple[int, sympy.Expr]]:
    """Map each named root that is a rate up to a factor to that mode's number and the factor."""
    roots = {root for e in expressions for root in e.atoms(sympy.CRootOf, OrderedRoot)}
    found = {}
    for number, mode in enumerate(modes if roots else ()):
        if mode.rate.siblings.degree > 2:
            scale, root = root_to_sympy(mode.rate).as_coeff_Mul()
            if root in roots:
                found[root] = number, scale
    return found


def conjugate_rates(modes: Modes, expression: sympy.Expr) -> dict[sympy.Expr, sympy.Expr]:
    """The conjugate of each named rate in an expression, unless it depends on symbols."""
    return {
        root: root_to_sympy(modes[modes.conjugates[number]].rate) / scale
        for root, (number, scale) in named_rates(modes, [expression]).items()
        if not root.free_symbols
    }


def _in_rates(modes: Modes, expression: sympy.Expr) -> sympy.Expr:
    """Write re, im and conjugate of a rate in it and its conjugate, so that they can cancel."""
    if not expression.has(*_PARTS):
        return expression
    images = {function: function for function in expression.atoms(sympy.Function)}  # left whole
    for root, mirror in conjugate_rates(modes, expression).items():
        values = (root + mirror) / 2, sympy.I * (mirror - root) / 2, mirror
        images |= {part(root, evaluate=False): v for part, v in zip(_PARTS, values, strict=True)}
    return expression.xreplace(images)


def _leaves(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    """What an expression is a polynomial in, over Q."""
    if expression.is_Add or expression.is_Mul:
        for argument in expression.args:
            yield from _leaves(argument)
    elif _is_whole_power(expression):
        yield from _leaves(expression.base)
    elif not expression.is_Rational:
        yield expression


def _is_whole_power(expression: sympy.Expr) -> bool:
    return bool(expression.is_Pow and expression.exp.is_Integer and expression.exp > 0)


def _algebraic(
    constants: Iterable[sympy.Expr], field: Tower
) -> tuple[Tower, dict[sympy.Expr, Element]]:
    """The constants that fit in a small extension of a field, with that extension."""
    largest, values = field.degree * _LARGEST_EXTENSION, {}
    for constant in constants:
        if any(part.free_symbols for part in constant.atoms(*_PARTS, sympy.Abs)):
            continue  # a field would fix it as it is at the reference point
        convert = BranchFreeConverter(field)
        with suppress(NotAlgebraicError, TooLargeError):
            value = convert(constant)
            if convert.field.degree <= largest:
                field, values[constant] = convert.field, value
    return field, values


def _degree(expression: sympy.Expr, variables: Collection[sympy.Symbol]) -> int:
    """A bound on the degree in some variables, found without multiplying out."""
    if expression.is_Add or expression.is_Mul:
        degrees = [_degree(argument, variables) for argument in expression.args]
        return max(degrees) if expression.is_Add else sum(degrees)
    if _is_whole_power(expression):
        return int(expression.exp) * _degree(expression.base, variables)
    return int(expression in variables)


def _check_size(expression: sympy.Expr, variables: Sequence[sympy.Symbol]) -> None:
    used = expression.free_symbols.intersection(variables)
    degree = _degree(expression, used)
    check_degree(degree)
    box = prod(_degree(expression, [variable]) + 1 for variable in used)
    terms = min(box, comb(degree + len(used), degree))
    check_limit("terms", terms, "The polynomial spans {} monomials", "Choose a lower degree")
