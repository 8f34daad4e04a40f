"""The number of terms of φ_n with symbols, extrapolated from the φ_m of lower degree.

Counting all monomials in the symbols overestimates it by orders of magnitude, because a model with
physical units is homogeneous in several ways, and each way fixes one exponent. The exponents that
occur are the lattice points of a polytope that grows in proportion to the degree s. So their number
is close to C (s + a)^r, where r is the polytope's dimension. Small φ_m give r, a and C.
"""

from collections.abc import Callable, Iterator
from math import ceil, log2

from flint import fmpz_mat

from ousym.algebra.element import Element
from ousym.spectral.indices import Index, moved, support

#: A φ_m of this many terms takes some hundredths of a second, and is enough to extrapolate from.
SAMPLE_TERMS = 3_000
#: So many of the exponents are enough to find the dimension of them all.
_RANK_ROWS = 300
#: The growth is uneven at low degrees, so an extrapolation is multiplied by this.
_MARGIN = 1.5


def measured_terms(index: Index, compute: Callable[[Index], Element], enough: int) -> int:
    """About how many terms ``compute(index)`` has. For a short polynomial this is exact.

    The samples end with the first that has over ``enough`` terms.
    """
    counts = {0: 1}
    for lower in _path(index):
        sample = compute(lower)
        counts[sum(lower)] = len(sample.numerator)
        if lower != index and len(sample.numerator) > enough:
            return _extrapolated(counts, _dimension(sample), index)
    return counts[sum(index)]


def _path(index: Index) -> Iterator[Index]:
    """Indices that rise to ``index`` in its own proportions, by a quarter of their degree a step.

    >>> list(_path((3, 1)))
    [(1, 0), (1, 1), (2, 1), (3, 1)]
    """
    lower, due = (0,) * len(index), 1
    for degree in range(1, sum(index) + 1):
        lagging = min(support(index), key=lambda k: (lower[k] / index[k], -index[k]))
        lower = moved(lower, lagging, 1)
        if degree == due or lower == index:
            yield lower
            due += max(1, degree // 4)


def _dimension(polynomial: Element) -> int:
    """The number of directions in which the exponents can grow. Those of roots are bounded."""
    monomials, tower = polynomial.numerator.monoms(), polynomial.tower
    rows = [(1, *m) for m in monomials[:: 1 + len(monomials) // _RANK_ROWS]]
    start = 1 + len(tower.variables)
    of_roots = [(1, *row[start : start + len(tower.generators)]) for row in rows]
    return max(1, fmpz_mat(rows).rank() - fmpz_mat(of_roots).rank())


def _extrapolated(counts: dict[int, int], dimension: int, index: Index) -> int:
    """Fit C (s + a)^r through two of the ``counts`` by degree, and evaluate it at the index.

    The two are a round of the modes apart, because one mode adds more terms than another, and an
    even degree more than an odd one.
    """
    *others, last = counts
    earlier = others[-max(2, len(support(index))) :][0]
    # The r-th root of the count is linear in the degree.
    ratio = min(1, counts[earlier] / counts[last]) ** (1 / dimension)
    bits = dimension * log2(1 + (1 - ratio) * (sum(index) - last) / (last - earlier))
    return ceil(_MARGIN * counts[last] * 2 ** (bits % 1)) << int(bits)
