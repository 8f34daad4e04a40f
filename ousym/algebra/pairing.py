"""Irreducible polynomials whose roots are those of quadratics over a smaller field.

So it is for masses with dampers beside their springs, and for a Kronecker sum with a 2x2. The sums
of the pairs then are the roots of one factor of the polynomial of all sums of two roots.
"""

from math import comb
from typing import NamedTuple

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.extension import extend
from ousym.algebra.factoring import factor
from ousym.algebra.irreducibility import cycle_types
from ousym.algebra.roots import RootSet
from ousym.algebra.univariate import Univariate
from ousym.caching import remembered

#: The search is given up past this degree, or if a power sum has more terms.
_HIGHEST_DEGREE, _MOST_TERMS = 16, 2_000


class Pairing(NamedTuple):
    """The roots are mean + c ± √square(c), for each root c of ``centres``."""

    centres: RootSet
    square: Univariate


@remembered
def pairing_of(siblings: RootSet) -> Pairing | None:
    """Write the roots as pairs c ± √w over a field of half the degree, or give None."""
    field, degree = siblings.field, siblings.degree
    if degree % 2 or not 2 < degree <= _HIGHEST_DEGREE or siblings.family is None:
        return None
    # A permutation that keeps pairs together has its odd cycles in twos.
    types = cycle_types(siblings.polynomial, field, 30)
    if any(cycles.count(length) % 2 for cycles in types for length in cycles if length % 2):
        return None
    centred = [siblings.centred(codegree) for codegree in range(degree, -1, -1)]
    midpoints = _midpoints(centred)
    pieces = factor(midpoints, field) if midpoints else []
    halves = [piece for piece, power in pieces if power == 1 and len(piece) == degree // 2 + 1]
    if not halves:
        return None
    centres = RootSet(min(halves, key=lambda piece: len(repr(piece))), siblings.family)
    centre = extend(field, centres.roots[0], centres.polynomial)
    # About its centre a pair is ±u, so u² is a root of both the even and the odd part.
    about = univariate.shifted(centred, centre)
    common = univariate.gcd(about[::2], about[1::2])
    return Pairing(centres, centre.tower(-common[0]).in_last_root())


def _midpoints(polynomial: Univariate) -> Univariate | None:
    """The polynomial of the means of two different roots, by Newton's identities."""
    field, degree = polynomial[-1].tower, len(polynomial) - 1
    falling, count = polynomial[::-1], comb(degree, 2)
    sums, pair_sums, result = [field(degree)], list[Element](), [field.one]
    for m in range(1, count + 1):
        known = falling[1 : min(m, degree + 1)]
        value = -field.dot(known, sums[: -len(known) - 1 : -1])
        sums.append(value - falling[m] * m if m <= degree else value)
        if len(sums[m].numerator) > _MOST_TERMS:
            return None
    for m in range(1, count + 1):
        ordered = field.dot((sums[k] * comb(m, k) for k in range(m + 1)), sums[m::-1])
        pair_sums.append((ordered / 2**m - sums[m]) / 2)
        result.append(-field.dot(result, pair_sums[::-1]) / m)
    return result[::-1]
