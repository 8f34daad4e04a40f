"""How long a form of φ_n will be, estimated before any of it is computed.

φ_n is a product over the blocks of modes that nonzero constants join, and so are its sizes. The
estimates decide only which form is used, never a result. With symbols they are rough, so
``growth`` measures a size before it is refused.
"""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import combinations
from math import comb, exp, log, perm, pi, prod

from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin
from ousym.algebra.graphs import components
from ousym.caching import remembered
from ousym.config import check_limit
from ousym.spectral.constants import Pair
from ousym.spectral.indices import Index, pairs_in, reduced_size, restricted, support
from ousym.spectral.modes import Modes

#: Dividing in the field of a rate is quick up to this many digits a number, and this many terms.
_QUICK_DIGITS, _QUICK_TERMS = 3_000, 100
#: Terms of a norm that lengthen a coefficient by about its own size, and the most that are counted.
_NORM_TERMS, _MOST_PRODUCTS = 1_000, 2_000_000


def monomials(modes: Modes, index: Index, pairs: Collection[Pair], basis: str) -> int:
    """About this many monomials in x, in the modes or in letters, given the coupled pairs."""
    numbers = support(index)
    pairs = [(j, k) for j, k in pairs if index[j] and index[k]]
    if basis != "x":
        coupled = set(pairs)
        blocks = [restricted(index, block) for block in components(numbers, pairs)]
        if basis == "compact":
            return prod(compact_terms(n, coupled) for n in blocks)
        if len(coupled) == len(pairs_in(index)):
            return reduced_size(index)
        return prod(min(reduced_size(n), 4 * compact_terms(n, coupled)) for n in blocks)
    used = {k: set(modes.positions(k)) for k in numbers}
    joined = {k for pair in pairs for k in pair}

    def in_block(block: Sequence[int]) -> int:
        positions, degree = set().union(*(used[k] for k in block)), sum(index[k] for k in block)
        if any(modes.system.mean[i] for i in positions):
            degrees = range(degree + 1)
        elif joined.intersection(block):
            degrees = range(degree, -1, -2)
        else:
            degrees = range(degree, degree + 1)
        dense = sum(comb(total + len(positions) - 1, total) for total in degrees)
        return min(dense, prod(comb(index[k] + len(used[k]), index[k]) for k in block))

    sharing = [(j, k) for j, k in combinations(numbers, 2) if used[j] & used[k]]
    return prod(map(in_block, components(numbers, pairs + sharing)))


def compact_terms(index: Index, pairs: Collection[Pair] | None = None) -> int:
    """The coefficient of t^n in Π_k 1/(1 - t_k) Π_pairs 1/(1 - t_j t_k), by its saddle point."""
    point = dict.fromkeys(support(index), 0.1)
    pairs = [pair for pair in pairs_in(index) if pairs is None or pair in pairs]
    if not pairs:
        return 1
    partners = {k: [sum(pair) - k for pair in pairs if k in pair] for k in point}

    def moments(k: int) -> tuple[float, float]:
        """Mean and variance of the power of t_k."""
        ratios = [(1, point[k])]
        ratios += [((j, k).count(k), point[j] * point[k]) for j in partners[k]]
        return (
            sum(w * r / (1 - r) for w, r in ratios),
            sum(w * w * r / (1 - r) ** 2 for w, r in ratios),
        )

    for _ in range(12):
        for k, t in point.items():
            odds = t / (1 - t) * (index[k] / moments(k)[0]) ** 0.7
            point[k] = odds / (1 + odds)
    size = -sum(log(1 - point[j] * point[k]) for j, k in pairs)
    for k, t in point.items():
        size -= index[k] * log(t) + log(1 - t) + log(2 * pi * moments(k)[1]) / 2
    decades = max(0, int(size / log(10)) - 6)
    return max(1, round(exp(size - decades * log(10)))) * int(10**decades)


def polynomial_length(modes: Modes, index: Index, pairs: Collection[Pair], most: int) -> int:
    """Rational numbers in one coefficient of φ_n, counting only the parameters that it involves."""
    numbers, length = support(index), 1
    if modes.system.field.parameters:
        blocks = components(numbers, [(j, k) for j, k in pairs if index[j] and index[k]])
        coupled = {k for pair in pairs for k in pair}
        used = [_parameters(modes, block, block[0] in coupled) for block in blocks]
        degrees = [sum(index[k] for k in block) for block in blocks]
        apart = prod(comb(n + len(names), n) for n, names in zip(degrees, used, strict=True))
        length = min(apart, comb(sum(index) + len(set().union(*used)), sum(index)))
        length *= max((_inverse_length(modes, k) for k in coupled), default=1)
    return length * _field_degree(modes, numbers, most // length)


def coefficient_length(modes: Modes, numbers: tuple[int, ...], degree: int, most: int) -> int:
    """Rational numbers in a coefficient of that degree in the data of some modes."""
    length = comb(degree + len(modes.system.field.parameters), degree)
    return length * _field_degree(modes, numbers, most // length)


def _field_degree(modes: Modes, numbers: Sequence[int], most: int) -> int:
    """The degree of the field of some rates. Past ``most`` it is bounded, and not built."""
    field = modes.system.field
    for k in numbers:
        if field.degree > most:
            return modes.system.field.degree * largest_field_degree(modes, numbers)
        field = adjoin(field, modes[k].rate).tower
    return field.degree


def largest_field_degree(modes: Modes, numbers: Iterable[int]) -> int:
    """The degree that some rates have over the entries, if no relation holds between them."""
    counts = Counter(rate.siblings for rate in {modes[k].rate for k in numbers})
    return prod(perm(siblings.degree, count) for siblings, count in counts.items())


def _parameters(modes: Modes, numbers: Sequence[int], is_coupled: bool) -> set[int]:
    """The positions of the parameters that occur in a block of modes, and in its constants."""
    system = modes.system
    positions = {i for k in numbers for i in modes.positions(k)}
    entries: list[Element] = [system.mean[i] for i in positions]
    for k in numbers:
        entries += (entry for row in modes.eigenvector_quotient(k).vector.rows for entry in row)
        if is_coupled or modes[k].rate.siblings.degree > 1:
            entries += modes[k].rate.siblings.polynomial
    if is_coupled:
        entries += (system.Q.rows[i][j] for i in positions for j in positions)
    parts = (part for entry in entries if entry for part in (entry.numerator, entry.denominator))
    start = len(system.field.generators)
    return {i for part in parts for i, degree in enumerate(part.degrees()[start:]) if degree > 0}


@remembered
def _inverse_length(modes: Modes, number: int) -> int:
    """The factor by which dividing a mode by its leading entry lengthens the coefficients."""
    siblings, context = modes[number].rate.siblings, modes.system.field.context
    if (
        len(modes.eigenvector_quotient(number).scale) == 1
        or _inversion_terms(modes, number) < _NORM_TERMS
    ):
        return 1
    # With no signs nothing cancels, and products that are alike still fall on one term.
    terms = context.from_dict({m: 1 for c in siblings.polynomial for m in c.numerator.monoms()})
    power = terms
    for _ in range(siblings.degree - 2):
        if len(power) * len(terms) > _MOST_PRODUCTS:
            return len(power) * len(terms) // _NORM_TERMS
        power *= terms
    return len(power) // _NORM_TERMS or 1


def _inversion_terms(modes: Modes, number: int) -> int:
    """Terms that an inversion makes of the parameters: it multiplies all conjugates but one."""
    siblings = modes[number].rate.siblings
    if not modes.system.field.parameters:
        return 1
    excess = sum(len(value.numerator) - 1 for value in siblings.polynomial if value)
    return comb(excess + siblings.degree - 1, excess)


def is_quick_to_divide(modes: Modes, numbers: Iterable[int]) -> bool:
    """Whether normalizing these eigenvectors, and computing their constants, is cheap."""
    return all(
        _inversion_terms(modes, k) <= _QUICK_TERMS
        and max(modes.eigenvector_quotient(k).divided_bits, _pivot_bits(modes, k)) * 3 // 10
        <= _QUICK_DIGITS
        for k in numbers
    )


def check_all_modes(modes: Modes) -> None:
    """Refuse to write out every mode, each a polynomial in its rate, if that is too long."""
    digits = sum(
        len(modes)
        * mode.rate.siblings.degree
        * modes.eigenvector_quotient(k).divided_bits
        * 3
        // 10
        for k, mode in enumerate(modes)
    )
    alternative = "Display or evaluate the eigenfunctions of degree one"
    check_limit("total_digits", digits, "The exact modes have about {} digits", alternative)


def coefficient_digits(modes: Modes, index: Index) -> int:
    """Digits in one rational number of a coefficient."""
    system, degree = modes.system, sum(index)
    shared = (
        system.Q.height() + 2 * max(mean.height() for mean in system.mean) + degree.bit_length()
    )
    bits = 0
    for k in support(index):
        constant_bits = shared
        if degree > 1:
            constant_bits += _pivot_bits(modes, k)
        # A constant c_jk takes the place of two modes.
        bits += index[k] * (modes.eigenvector_quotient(k).divided_bits + constant_bits // 2)
    return bits * 3 // 10 + 1


def _pivot_bits(modes: Modes, number: int) -> int:
    """About the height of 1/(λ_j + λ_k), where λ_k is the rate of this mode."""
    minimal: Sequence[Element] = modes[number].rate.siblings.polynomial
    return max(value.height() for value in minimal) * len(minimal) // 2
