"""A polynomial in the brackets that make it shortest to read: (a - d)² + 4 b c, D (1 + k τ)² + E.

The polynomial is factored. Each factor then stays multiplied out, or becomes a sum of parts that
are collected in turn. The parts are the terms with each power of the main variables, or of any one
variable, or a completed square and the rest.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import prod
from typing import NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly

#: Longer polynomials rarely factor, and nobody reads them.
_MOST_TERMS_FACTORED = 400
#: Squares and single variables are tried only on a sum of at most this many terms.
_MOST_TERMS_SPLIT = 24
#: Past this, as for a general determinant, trying each variable is slow and gains little.
_MOST_TERMS_TIMES_VARIABLES = 150


class Product(NamedTuple):
    """A rational number times powers of factors."""

    coefficient: fmpq
    factors: tuple[tuple[Factor, int], ...]


#: A polynomial that is to be written out term by term, or a sum of products.
Factor: TypeAlias = fmpq_mpoly | tuple[Product, ...]


def collect(polynomial: fmpq_mpoly, main: Sequence[int] = (), saving: int = 0) -> Product:
    """Return the polynomial as a product of nested sums.

    ``main`` has the positions of the variables in which a reader expects it to be collected, if
    any. A sum is split only where that saves ``saving`` percent of its length.

    >>> from flint import fmpq_mpoly_ctx
    >>> a, b, c = fmpq_mpoly_ctx.get(("a", "b", "c"), "lex").gens()
    >>> ((parts, power),) = collect((a - b) ** 2 + 4 * c).factors
    >>> [(part.coefficient, *part.factors) for part in parts]
    [(1, (a - b, 2)), (4, (c, 1))]
    """
    return _Collector(main, saving).product(polynomial, thorough=True)


class _Collector:
    """Searches for the shortest brackets. Unless ``thorough``, it tries fewer splits."""

    def __init__(self, main: Sequence[int], saving: int) -> None:
        self._main, self._saving = main, saving
        self._sums: dict[tuple[str, bool], Factor] = {}

    def product(self, polynomial: fmpq_mpoly, thorough: bool) -> Product:
        if polynomial.is_constant():
            return Product(sum(polynomial.coeffs(), fmpq()), ())
        if len(polynomial) > _MOST_TERMS_FACTORED:
            return Product(fmpq(1), ((polynomial, 1),))
        coefficient, pieces = polynomial.factor()
        factors: list[tuple[Factor, int]] = []
        sums: dict[int, list[fmpq_mpoly]] = defaultdict(list)
        for piece, power in pieces:
            if len(piece) == 1:
                factors.append((piece, int(power)))
            else:
                sums[int(power)].append(piece)
        for power, group in sums.items():
            if len(group) > 1:
                # a² - b² is shorter than its factors.
                choices = [prod(group[1:], start=group[0])], group
                group = min(choices, key=lambda c: sum(2 + _length(self._sum(p, False)) for p in c))
            for piece in group:
                sign = self._sign(piece)
                coefficient *= sign**power
                factors.append((self._sum(sign * piece, thorough), power))
        return Product(coefficient, tuple(factors))

    def _sum(self, polynomial: fmpq_mpoly, thorough: bool) -> Factor:
        key = str(polynomial), thorough
        if key not in self._sums:
            self._sums[key] = polynomial
            splits = [parts for parts in self._splits(polynomial, thorough) if len(parts) > 1]
            if splits:
                best = min(splits, key=lambda parts: _length(self._products(parts, False)))
                collected = self._products(best, thorough)
                if 100 * (_length(collected) + 1) < (100 - self._saving) * _length(polynomial):
                    self._sums[key] = collected
        return self._sums[key]

    def _products(self, parts: Sequence[fmpq_mpoly], thorough: bool) -> tuple[Product, ...]:
        return tuple(self.product(part, thorough) for part in parts)

    def _splits(self, polynomial: fmpq_mpoly, thorough: bool) -> Iterator[list[fmpq_mpoly]]:
        yield _by_powers(polynomial, self._main)
        places = [place for place, degree in enumerate(polynomial.degrees()) if degree]
        if len(places) > 1 and 3 < len(polynomial) <= _MOST_TERMS_SPLIT:
            yield from _completed_squares(polynomial)
            if thorough and len(places) * len(polynomial) <= _MOST_TERMS_TIMES_VARIABLES:
                for place in places:
                    yield sorted(_by_powers(polynomial, [place]), key=len, reverse=True)

    def _sign(self, polynomial: fmpq_mpoly) -> int:
        """Return the sign that gives λ² - 3λ and a - λ in the main λ, or else more plus signs."""
        leading = _by_powers(polynomial, self._main)[0]
        degree = sum(leading.degrees()[place] for place in self._main)
        sign = 1 if leading.leading_coefficient() > 0 else -1
        if degree > 1:
            return sign
        balance = sum(1 if number > 0 else -1 for number in polynomial.coeffs())
        if balance:
            return 1 if balance > 0 else -1
        return -sign if degree else sign


def _by_powers(polynomial: fmpq_mpoly, places: Sequence[int]) -> list[fmpq_mpoly]:
    """Split the terms by their powers of some variables, from the highest degree down."""
    groups: dict[tuple[int, ...], dict[tuple[int, ...], fmpq]] = defaultdict(dict)
    for exponents, number in polynomial.terms():
        groups[tuple(exponents[place] for place in places)][exponents] = number
    falling = sorted(groups, key=lambda powers: (sum(powers), powers), reverse=True)
    return [polynomial.context().from_dict(groups[powers]) for powers in falling]


def _completed_squares(polynomial: fmpq_mpoly) -> Iterator[list[fmpq_mpoly]]:
    """Yield (2 a x + b)²/(4 a) and a shorter rest, wherever a x² + b x leads in a power x."""
    for place, degree in enumerate(polynomial.degrees()):
        if degree == 0 or degree % 2:
            continue
        layers = {part.degrees()[place]: part for part in _by_powers(polynomial, [place])}
        if degree // 2 in layers:
            top, middle = layers[degree], layers[degree // 2]
            square, remainder = divmod((2 * top + middle) ** 2, 4 * top)
            if not remainder and 0 < len(polynomial - square) < len(polynomial) - 1:
                yield [square, polynomial - square]


def _length(factor: Factor) -> int:
    """Count the letters, digits, exponents, signs and brackets that a reader takes in."""
    if isinstance(factor, tuple):
        return sum(map(_product_length, factor)) + len(factor) - 1
    length = len(factor) - 1
    for exponents, number in factor.terms():
        length += sum(min(int(k), 2) for k in exponents)
        if abs(number) != 1 or not any(exponents):
            length += _digits(number)
    return length


def _product_length(product: Product) -> int:
    coefficient, factors = product
    if abs(coefficient) == 1 and [power for _, power in factors] == [1]:
        return _length(factors[0][0])
    length = _digits(coefficient) if abs(coefficient) != 1 or not factors else 0
    for factor, power in factors:
        brackets = 2 if len(factor) > 1 else 0
        exponent = 1 if power > 1 else 0
        length += _length(factor) + brackets + exponent
    return length


def _digits(number: fmpq) -> int:
    """Estimate the digits of a fraction and its bar, from bits, as long ones are slow to print."""
    length = 1 + number.p.bit_length() * 3 // 13
    return length if number.q == 1 else length + 2 + number.q.bit_length() * 3 // 13
