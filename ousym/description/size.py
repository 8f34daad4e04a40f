"""The one measure of length for formulas: the letters, digits, signs and brackets to be read."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import islice

import sympy
from flint import fmpq, fmpz

from ousym.algebra.element import Element
from ousym.description.formula import Formula
from ousym.description.thresholds import DEFINITION, NAME_COST, PAGE
from ousym.description.tree import (
    Call,
    Digits,
    Expression,
    Foreign,
    Letter,
    Quotient,
    Sum,
    Term,
    Variable,
    parts_of,
)

_WORDS = ("cos", "sin", "cosh", "sinh", "log", "erf", "erfc", "of")


def size(value: Expression | Formula) -> int:
    """Count the marks of a tree or a formula. How a user's symbol is spelled does not matter.

    >>> size(Quotient(Sum((Letter("a"), fmpq(1))), fmpq(12)))
    6
    """
    if isinstance(value, Formula):
        return 2 + sum(map(size, value.expressions()))
    if isinstance(value, fmpq):
        numerator = _integer_size(value.p)
        return numerator if value.q == 1 else numerator + 1 + _integer_size(value.q)
    return _tree_size(value)


def total_size(formulas: Iterable[Formula]) -> int:
    return sum(map(size, formulas))


@lru_cache(maxsize=4096)
def _tree_size(value: Expression) -> int:
    match value:
        case Sum(terms):
            return sum(map(size, terms)) + len(terms) - 1
        case Term(coefficient, powers):
            number = 0 if abs(coefficient) == 1 else size(coefficient)
            exponents = sum(1 for _, k in powers if k > 1)
            brackets = sum(2 for base, _ in powers if isinstance(base, Sum))
            return number + exponents + brackets + sum(map(size, parts_of(value)))
        case Call(name, arguments) if name in _WORDS:
            return 4 + sum(map(size, arguments))
        case Quotient() | Call():
            return 1 + sum(map(size, parts_of(value)))
        case Letter(_, _, subscripts) if subscripts or isinstance(value, Variable):
            return 2
        case Digits(text):
            return _digits_size(len(text) - 1)
        case Foreign(foreign) if not value.is_root:
            return 2 * int(foreign.count(lambda _: True))
    return 1


def _integer_size(n: fmpz) -> int:
    if n.bit_length() < 64:
        return _digits_size(len(str(abs(n))))
    return _digits_size(n.bit_length() * 3 // 10)


def _digits_size(count: int) -> int:
    """The size of a number with so many digits. It grows faster, as nobody reads long ones."""
    return count + count**2 // 6


def estimated_size(values: Iterable[Element]) -> int:
    """Estimate the size of some field elements from their terms, without writing them."""
    parts = (part for v in values for part in (v.numerator, v.denominator) if not part.is_one())
    return sum(size(coefficient) + 2 for part in parts for coefficient in part.coeffs())


def has_few_nodes(expression: sympy.Basic, most: int) -> bool:
    """Whether a SymPy expression has at most so many nodes. No more than those are visited."""
    return next(islice(sympy.preorder_traversal(expression), most, None), None) is None


def is_readable(definitions: Iterable[Formula], longest: int = DEFINITION) -> bool:
    """Whether each definition is short enough to write out, and all of them fit a page."""
    sizes = list(map(size, definitions))
    return max(sizes, default=0) <= longest and sum(sizes) <= PAGE


def is_worth_naming(length: int, count: int) -> bool:
    """Whether a letter for a part that occurs ``count`` times saves more than it costs."""
    return (count - 1) * length > count + NAME_COST
