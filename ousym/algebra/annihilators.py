"""Whether a sum of a few algebraic numbers is zero, with no field that holds them all.

Split the sum in two. Each half is a root of an integer polynomial, the product over all the ways to
replace its terms by conjugates, which balls give exactly. The halves are equal if the squarefree
part of that polynomial is one-to-one on a ball around both. For four roots of degree d, as in a tie
between two real parts, the degree is d²/2 where the field's may be d⁴.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations, product
from math import comb, lcm, prod
from typing import Any, NamedTuple

from flint import acb, acb_poly, fmpq, fmpq_poly, fmpz_poly

from ousym.algebra.balls import refine
from ousym.algebra.factoring import norm_factors
from ousym.algebra.roots import Root, RootSet

#: The polynomial of one half takes a few seconds at this degree.
_HIGHEST_DEGREE = 3000

Term = tuple[Root, fmpq]


class _Group(NamedTuple):
    """``size`` distinct roots of one polynomial, with one weight."""

    siblings: RootSet
    weight: fmpq
    size: int


def sum_vanishes(terms: Sequence[Term]) -> bool | None:
    """Whether a weighted sum of roots without symbols is zero. None if it has too many terms."""
    ordered = sorted(terms, key=lambda term: term[1])
    middle = len(ordered) // 2
    halves = [(root, -weight) for root, weight in ordered[:middle]], ordered[middle:]
    shapes = frozenset(map(_groups, halves))
    for groups in shapes:
        if (
            prod(comb(_integer_polynomial(g.siblings).degree(), g.size) for g in groups)
            > _HIGHEST_DEGREE
        ):
            return None
    scale, slope = _scale_and_derivative(shapes)

    def attempt() -> bool | None:
        left, right = (sum((r.ball() * w for r, w in half), acb(0)) * scale for half in halves)
        if not left.overlaps(right):
            return False
        if acb_poly(slope)(left.union(right)).contains(0):
            return None
        return True

    return refine(attempt, max(64, 2 * slope.height_bits()))


def _groups(half: Sequence[Term]) -> frozenset[_Group]:
    counts = Counter((root.siblings, weight) for root, weight in half)
    return frozenset(_Group(*key, size) for key, size in counts.items())


@lru_cache(maxsize=32)
def _integer_polynomial(siblings: RootSet) -> Any:
    """The minimal polynomial over the integers."""
    (norm,) = norm_factors(siblings.polynomial, siblings.field)
    return fmpq_poly([coefficient.rational for coefficient in norm]).numer()


@lru_cache(maxsize=32)
def _scale_and_derivative(shapes: frozenset[frozenset[_Group]]) -> tuple[int, fmpz_poly]:
    """A scale that makes the halves integral, and the derivative of their polynomial."""
    groups = [group for shape in shapes for group in shape]
    scale = lcm(
        *(int(g.weight.q * _integer_polynomial(g.siblings).leading_coefficient()) for g in groups)
    )
    polynomial = prod((_annihilator(shape, scale) for shape in shapes), start=fmpz_poly([1]))
    return scale, (polynomial // polynomial.gcd(polynomial.derivative())).derivative()


def _annihilator(shape: frozenset[_Group], scale: int) -> fmpz_poly:
    """The integer polynomial whose roots are all the conjugates of a scaled half of the sum."""

    def attempt() -> fmpz_poly | None:
        choices = []
        for siblings, weight, size in shape:
            roots = [
                ball * (weight * scale) for ball, _ in _integer_polynomial(siblings).complex_roots()
            ]
            choices.append([sum(chosen) for chosen in combinations(roots, size)])
        sums = [sum(choice, acb(0)) for choice in product(*choices)]
        return acb_poly.from_roots(sums).unique_fmpz_poly()

    return refine(attempt, 256)
