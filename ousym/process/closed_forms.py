"""F(t), b(t) and Σ(t) in exponentials, sines and cosines, for rates of degree one or two.

They are polynomials in t and a few letters: E = exp(-a t) for a rate a, and for a pair a ± i m √ρ
also C = cos(m √ρ t) and S = sin(m √ρ t)/√ρ. These are even in √ρ. So the root enters no field, and
a formula with symbols holds whichever sign ρ has.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache, reduce
from itertools import product
from math import comb
from typing import NamedTuple

import sympy
from flint import fmpq

from ousym.algebra.element import Element, Monomial
from ousym.algebra.extension import adjoin, adjoin_all
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import indexed
from ousym.caching import remembered
from ousym.process.grouping import Key, Terms, nested, scaled
from ousym.process.moment_equations import MomentEquations

#: Real square roots that enter the field, to give two exponentials rather than cosh and sinh.
_MOST_RADICALS = 3
#: A row of F that has more distinct factors, or more entries, than this is too long to read.
_MOST_FACTORS, _MOST_ENTRIES = 8, 20
#: Unrelated rates in an entry of F, and of Σ(t). A denominator has each difference, or sum, of two.
_MOST_UNRELATED = {1: 6, 2: 4}
#: Bits in the longest radicand that is short enough to read.
_LONGEST_RADICAND = 63


#: A product of sines and cosines, and its coefficient.
_Term = tuple[sympy.Expr, Element]


class _Wave(NamedTuple):
    """The frequency m √ρ of a pair of rates."""

    multiple: Element
    radicand: Element

    def letters(self, time: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """C and S. They are hyperbolic if ρ is negative at the reference point."""
        root, sign = _square_root(self.radicand)
        angle = to_sympy(self.multiple) * time * root
        if sign > 0:
            return sympy.cos(angle), sympy.sin(angle) / root
        return sympy.cosh(angle), sympy.sinh(angle) / root


class ClosedForms:
    """The entries, in a ``ring`` whose variables are t, each E, each C and each S."""

    def __init__(self, equations: MomentEquations) -> None:
        self.equations = equations
        factors = [siblings for siblings in equations.rates.multiplicity if siblings.degree <= 2]
        real = [s for s in factors if s.degree == 2 and s.roots[0].is_real]
        split = [s for s in real if not s.roots[0].is_symbolic][:_MOST_RADICALS]
        self.field = adjoin_all(equations.field, (siblings.roots[0] for siblings in split))
        self._pairs = {s: _wave(s) for s in factors if s.degree == 2 and s not in split}
        self._decays: dict[Root, Element] = {}
        for siblings in factors:
            if siblings in self._pairs:
                self._decays[siblings.roots[0]] = siblings.trace / 2
            else:
                self._decays |= {root: adjoin(self.field, root) for root in siblings.roots}
        waves = list(self._pairs.values())
        self._waves = [wave for k, wave in enumerate(waves) if wave not in waves[:k]]
        counts = {"E": len(self._decays), "C": len(self._waves), "S": len(self._waves)}
        self.names = ("t", *(name for stem, n in counts.items() for name in indexed(stem, n)))
        self.ring = self.field.polynomials(self.names)

    def is_short(self, *rows: int) -> bool:
        """Whether a row of F, or the entry of Σ(t) on two rows, is short enough to write out."""
        equations = self.equations
        varying = {s for row in rows for s in equations.poles(row) if s.roots[0].is_symbolic}
        unrelated = min(len(varying), len(self.field.parameters))
        return unrelated <= _MOST_UNRELATED[len(rows)] and all(map(self._is_short_row, rows))

    @remembered
    def _is_short_row(self, row: int) -> bool:
        poles, entries = self.equations.poles(row), len(self.equations.adjugate.reach[row])
        is_short = len(poles) <= _MOST_FACTORS and entries <= _MOST_ENTRIES
        return is_short and all(map(_has_short_rates, poles))

    @remembered
    def propagator(self, row: int) -> list[Element]:
        """A row of F, without the terms in rates of higher degree."""
        equations, ring = self.equations, self.ring
        total = [ring.zero] * equations.size
        for place, root in enumerate(self._decays, 1):
            if root.siblings in equations.poles(row):
                numerators, divisor = equations.residue(row, root)
                inverse = divisor.inverse()
                for j, numerator in enumerate(numerators):
                    for (power,), value in numerator.terms().items():
                        letters = ring.variable(0) ** power * ring.variable(place)
                        total[j] += self._in_letters(value * inverse, root) * letters
        return total

    def _in_letters(self, coefficient: Element, root: Root) -> Element:
        """The factor of E in coefficient · exp(-root t), plus the conjugate term of a pair."""
        if root.siblings.degree == 1:
            return coefficient
        constant, slope = coefficient.in_last_root()
        even = constant + slope * self._decays[root]
        if (wave := self._pairs.get(root.siblings)) is None:
            return even
        place = 1 + len(self._decays) + self._waves.index(wave)
        cosine, sine = self.ring.variable(place), self.ring.variable(place + len(self._waves))
        return (cosine * even + sine * slope * wave.multiple * wave.radicand) * 2

    def offset(self, row: int) -> Element:
        """An entry of b(t)."""
        time, terms = self.ring.variable(0), self.equations.offset_coefficients
        return self.ring.sum(time**k * term.rows[row][0] for k, term in enumerate(terms, 1))

    def particular(self, row: int, column: int) -> Element:
        """An entry of P(t)."""
        time, terms = self.ring.variable(0), self.equations.particular_covariance
        return self.ring.sum(time**k * term.rows[row][column] for k, term in enumerate(terms))

    @remembered
    def covariance(self, row: int, column: int) -> Element:
        """An entry of Σ(t)."""
        moved = self.ring.dot(self._excess(row), self.propagator(column))
        return self.particular(row, column) + moved

    @remembered
    def _excess(self, row: int) -> list[Element]:
        """A row of F (Σ(0) - P(0))."""
        excess = self.equations.start - self.equations.particular_covariance[0]
        return [self.ring.dot(column, self.propagator(row)) for column in excess.rows]

    def written(
        self,
        polynomial: Element,
        time: sympy.Expr,
        letters: Sequence[sympy.Expr] = (),
        *,
        in_multiple_angles: bool = True,
        from_start: bool = False,
    ) -> sympy.Expr:
        """The polynomial as an expression, collected by decay and then by frequency.

        ``letters`` stand for its variables before t. Without ``in_multiple_angles``, products of
        sines and cosines stay products. With ``from_start``, each plain decay is exp(-a t) - 1,
        which spares the long constant that would make up the value at t = 0.
        """
        field, count, waves = polynomial.tower.field, len(letters) + 1, len(self._waves)
        rewrite = self._harmonics if in_multiple_angles else self._product
        exponentials: dict[Monomial, sympy.Expr] = {}
        terms: Terms = defaultdict(lambda: field.zero)
        for monomial, value in polynomial.terms().items():
            decay = monomial[count : count + len(self._decays)]
            if decay not in exponentials:
                rate = self.field.dot(decay, self._decays.values())
                exponentials[decay] = sympy.exp(scaled(-time, rate))
            powers = sympy.Mul(*(x**k for x, k in zip((*letters, time), monomial, strict=False)))
            rest = monomial[count + len(decay) :]
            choices = (rewrite(k, rest[k], rest[k + waves], time) for k in range(waves))
            for choice in product(*choices):
                key = exponentials[decay], sympy.Mul(*(wave for wave, _ in choice)), powers
                if from_start and any(decay) and not any(rest) and not monomial[count - 1]:
                    terms[sympy.S.One, *key[1:]] += value
                    key = key[0] - 1, *key[1:]
                terms[key] += reduce(Element.__mul__, (weight for _, weight in choice), value)
        return nested(dict(self._over_radicands(*term) for term in terms.items() if term[1]))

    def _over_radicands(self, key: Key, value: Element) -> tuple[Key, Element]:
        """Keep a radicand in a denominator as it stands under its root, so that the two combine."""
        divisor = sympy.S.One
        for radicand in (value.tower(wave.radicand) for wave in self._waves):
            factor = radicand.numerator / radicand.numerator.term_content()
            while len(factor) > 1 and not value.denominator % factor:
                root, sign = _square_root(radicand)
                value, divisor = value * radicand * sign, divisor * root**2
        return (key[0], 1 / divisor, *key[1:]), value

    @remembered
    def _harmonics(self, number: int, cosines: int, sines: int, time: sympy.Expr) -> list[_Term]:
        """C^cosines S^sines as a sum over multiples of the angle."""
        scale, terms = self._waves[number].radicand ** -(sines // 2), []
        for k, weight in _fourier(cosines, sines).items():
            C, S = self._waves[number].letters(k * time)
            terms.append(_term(S if sines % 2 else C, scale * weight))
        return terms

    def _product(self, number: int, cosines: int, sines: int, time: sympy.Expr) -> list[_Term]:
        """C^cosines S^sines as it is."""
        C, S = self._waves[number].letters(time)
        return [_term(C**cosines * S**sines, self.field.one)]


def _term(wave: sympy.Expr, weight: Element) -> _Term:
    """Move the rational factor of a sine or cosine into its weight."""
    factor, rest = wave.as_coeff_Mul()
    return rest, weight * as_fmpq(factor)


def _has_short_rates(siblings: RootSet) -> bool:
    if siblings.degree != 2:
        return siblings.degree == 1
    return _wave(siblings).radicand.height() <= _LONGEST_RADICAND


@remembered
def _wave(pair: RootSet) -> _Wave:
    rate = adjoin(pair.field, pair.roots[0])
    square = pair.polynomial[0] - (pair.trace / 2) ** 2
    multiple = rate.in_last_root()[1]
    multiple *= multiple.sign()
    return _Wave(multiple, square / multiple**2)


def _square_root(radicand: Element) -> tuple[sympy.Expr, int]:
    """√ρ or √(-ρ), whichever is real at the reference point, and the sign under that root."""
    sign = radicand.sign()
    return sympy.sqrt(sympy.expand_mul(to_sympy(radicand * sign), deep=False)), sign


@cache
def _fourier(cosines: int, sines: int) -> dict[int, fmpq]:
    """The weights of cos(k θ) in cos^cosines θ sin^sines θ; of sin(k θ), if ``sines`` is odd."""
    weights: dict[int, fmpq] = defaultdict(fmpq)
    for a, b in product(range(cosines + 1), range(sines + 1)):
        if (k := cosines + sines - 2 * (a + b)) >= 0:
            count = (-1) ** (b + sines // 2) * comb(cosines, a) * comb(sines, b) * (2 if k else 1)
            weights[k] += fmpq(count, 2 ** (cosines + sines))
    return {k: weight for k, weight in weights.items() if weight}
