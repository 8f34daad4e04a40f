"""The method of Zhang, Sahai and Marzouk (arXiv:2110.09229): back substitution.

In the basis y^m, the operator is μ_m on the diagonal plus Σ q_jk ∂_j ∂_k above it, where
q_jk = f_jᵀ Q f_k. That part lowers the degree by two, so all the unknowns of one degree depend
only on those two degrees higher, and the matrix need not be stored. For stable drift no
pivot vanishes, because μ_m - μ_n is a sum of rates.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping
from functools import reduce
from math import lcm
from operator import add, mul

from flint import fmpq

from ousym.algebra.coordinates import Coordinates
from ousym.algebra.element import Element, Monomial
from ousym.algebra.tower import Tower
from ousym.progress import progress
from ousym.spectral.indices import Index, reduced_size, support


def back_substitute(
    index: Index,
    rates: Mapping[int, Element],
    coupling: Callable[[int, int], Element],
    ring: Tower,
) -> Element:
    """Compute φ_n as a polynomial in the modes, from its leading term down."""
    numbers = support(index)
    # The coefficient of each ∂_j ∂_k with k <= j that does not take y^n to zero.
    rows = {j: {k: coupling(j, k) * 2 for k in numbers if k < j} for j in numbers}
    for j in numbers:
        if index[j] > 1:
            rows[j][j] = coupling(j, j)
    layers, steps = [ring.from_terms({index: 1})], _integer_rates(rates, index, ring.field)
    reciprocals: dict[int, Element] = {}

    def quotients(image: Element) -> Iterator[Element]:
        """Each y^m over its pivot μ_n - μ_m. Few pivots are distinct, so terms share a division."""
        groups: dict[int, dict[Monomial, fmpq]] = defaultdict(dict)
        for m, value in image.raw_terms():
            groups[sum(map(mul, steps, m))][m] = value
        plain: dict[Monomial, fmpq] = {}  # over rational pivots, where one polynomial is quicker
        for key, terms in groups.items():
            if key not in reciprocals:
                m = next(iter(terms))
                pivot = ring.field.dot((m[k] - index[k] for k in rates), rates.values())
                reciprocals[key] = ring(pivot.inverse())
            if (reciprocal := reciprocals[key]).is_rational:
                factor = reciprocal.rational
                plain.update((m, value * factor) for m, value in terms.items())
            else:
                yield ring.fraction(ring.context.from_dict(terms), image.denominator) * reciprocal
        yield ring.fraction(ring.context.from_dict(plain), image.denominator)

    def lowered(layer: Element) -> Element:
        """Σ q_jk ∂_j ∂_k."""
        if not Coordinates.suit(ring, reduced_size(index)):
            return ring.sum(layer.derivative(j).derivative_along(rows[j]) for j in rows)
        parts = Coordinates.of(layer)
        images = (parts.derivative(j).derivative_along(rows[j]) for j in rows)
        return reduce(add, images).as_element()

    for _ in progress(range(sum(index) // 2), "degrees", sum(index) // 2):
        layers.append(ring.sum(quotients(lowered(layers[-1]))))
    return ring.sum(layers)


def _integer_rates(rates: Mapping[int, Element], index: Index, field: Tower) -> list[int]:
    """Integers w_k such that Σ m_k w_k is equal for two m <= n exactly when Σ m_k λ_k is.

    The digits of w_k, in a large enough base, are the coordinates of λ_k in its field.
    """
    clearing = field.common_denominator(rates.values())
    terms = [(k, m, value) for k in rates for m, value in (rates[k] * clearing).raw_terms()]
    scale = lcm(*(int(value.q) for _, _, value in terms))
    base = 1 + sum(index[k] * abs(int(value * scale)) for k, _, value in terms)
    places: dict[Monomial, int] = {}
    steps = [0] * len(index)
    for k, m, value in terms:
        steps[k] += int(value * scale) * base ** places.setdefault(m, len(places))
    return steps
