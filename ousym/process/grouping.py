"""A sum of products as a SymPy expression, in brackets that have their common factors in front."""

from collections import defaultdict
from collections.abc import Sequence
from functools import reduce

import sympy
from flint import fmpq, fmpq_mpoly

from ousym.algebra.element import Element
from ousym.algebra.rationals import rational
from ousym.algebra.to_sympy import to_sympy

Key = tuple[sympy.Expr, ...]
Terms = dict[Key, Element]

#: Bits in the longest rational that is worth taking out of a bracket by itself.
_LONGEST_CONTENT = 8
#: The same, where symbols come out with it.
_WORD = 64


def nested(terms: Terms, *factors: sympy.Expr) -> sympy.Expr:
    """Write Π factors · Σ value · Π key in nested brackets, one level for each place of a key."""
    return sympy.Mul(*_factors(terms), *factors) if terms else sympy.S.Zero


def scaled(factor: sympy.Expr, value: Element) -> sympy.Expr:
    """Multiply so that a number stays outside: t (a + b)/2, where SymPy has t (a/2 + b/2)."""
    number = _rational_content([value]) if value else fmpq(1)
    return sympy.Mul(factor, rational(number), to_sympy(value / number))


def _factors(terms: Terms) -> list[sympy.Expr]:
    """The factors of ``nested``, not multiplied yet, since SymPy would distribute a number."""
    if len(terms) == 1:
        ((key, value),) = terms.items()
        return [*_number_and_rest(value), *key]
    content, groups = _content(list(terms.values())), defaultdict[sympy.Expr, Terms](dict)
    inverse = content.inverse()
    for (first, *rest), value in terms.items():
        groups[first][tuple(rest)] = value * inverse
    products = [[first, *_factors(group)] for first, group in groups.items()]
    inner = products[0] if len(products) == 1 else [sympy.Add(*(sympy.Mul(*p) for p in products))]
    return [*_number_and_rest(content), *inner]


def _number_and_rest(value: Element) -> list[sympy.Expr]:
    number = _rational_content([value]) if value.is_symbolic else fmpq(1)
    return [rational(number), to_sympy(value / number)]


def _content(values: Sequence[Element]) -> Element:
    """The common factor to take out of some values, chosen to leave the least to read."""
    field, number = values[0].tower, _rational_content(values)
    above = reduce(fmpq_mpoly.gcd, (value.numerator for value in values))
    if field.fraction(above).has_generators:
        above = field.unit
    shared = field.fraction(above, reduce(fmpq_mpoly.gcd, (value.denominator for value in values)))
    cleared = field.fraction(above, field.common_denominator(values).numerator)

    def length(content: Element) -> int:
        parts = [content, *(value / content for value in values)]
        sides = (side for part in parts for side in (part.numerator, part.denominator))
        return sum(len(side) if side.is_constant() else len(side) + 1 for side in sides)

    content = shared if shared == cleared else min(shared, cleared, key=length)
    has_unit = any(abs(c) == 1 for value in values for c in value.numerator.coeffs())
    is_long = number.height_bits() > _LONGEST_CONTENT
    # Taking out a long rational leaves integers that overflow in floats.
    if (content.is_rational and (has_unit or is_long)) or number.height_bits() > _WORD:
        number = fmpq(-1 if number < 0 else 1)
        return field(number) if content.is_rational else content * number
    return content * number


def _rational_content(values: Sequence[Element]) -> fmpq:
    """The gcd of all coefficients, negated if every value leads with a minus sign."""
    size = reduce(fmpq.gcd, (abs(c) for value in values for c in value.numerator.coeffs()))
    return -size if all(v.numerator.leading_coefficient() < 0 for v in values) else size
