"""Correlations of polynomials in the stationary state, and their Fourier transforms.

Let f̃ = W⁻¹ f and g̃ = W⁻¹ g, without their constants, and let <x^m, x^n> = m! δ_mn. By Isserlis,

    Cov(f(X_0), g(X_t)) = <f̃(x), g̃(F Σ x)> = <f̃(Σ x), exp(t D) g̃>,    D = <A x, ∇>.

D keeps the degree. So the transform is a resolvent of D on each degree, and needs no eigenvalue.
Both are sums over the independent blocks of the system, and over its sources of noise.
The system is stable: ``analysis.decaying`` finds the stable part of one that is not.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from math import comb, factorial, prod

import sympy

from ousym.algebra import univariate
from ousym.algebra.element import Element, Monomial
from ousym.algebra.factoring import factor
from ousym.algebra.graphs import components
from ousym.algebra.matrix import Matrix
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import indexed
from ousym.algebra.univariate import Univariate
from ousym.analysis.density import independent_blocks
from ousym.analysis.polynomials import Polynomials, check_expression, grouped, replaced
from ousym.analysis.resolvent import Resolvent, flow_on_monomials
from ousym.analysis.smoothing import Rows, averaged, covariance_rows, occurring
from ousym.config import check_limit
from ousym.expressions.handing_out import handed_out
from ousym.process.grouping import nested
from ousym.process.moment_polynomials import MomentPolynomials
from ousym.spectral.indices import support
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

#: Irreducible polynomials with their multiplicities.
Factors = Sequence[tuple[Univariate, int]]

#: With one symbol for all, the entries of a matrix share their denominators in SymPy's cache.
FREQUENCY = sympy.Dummy("w")
#: Room for the growth of a matrix's entries: for each bit in those of A, and at most.
_GROWTH_PER_BIT, _MOST_GROWTH = 16, 1_000


def correlation(modes: Modes, f: sympy.Expr, g: sympy.Expr, time: sympy.Expr) -> sympy.Expr:
    """Cov(f(X_0), g(X_time)) in the stationary state, for polynomials f and g."""
    process = MomentPolynomials(modes, [f, g], time)
    data = process.data
    pairs, groups = _isserlis(data)
    covariance = covariance_rows(data.system, sorted({j for _, j in pairs}))

    def written(rows: Rows) -> sympy.Expr:
        entries = (process.mean(i, rows[j]) for i, j in pairs)
        quantities = dict(enumerate(entries, len(data.names)))
        return sympy.Add(*(process.written(group, quantities) for group in groups))

    sources = []
    if all(sum(m[len(data.names) :]) == 1 for group in groups for m in group.terms()):
        sources = list(map(written, _by_noise_strength(data.system, covariance)))
    # As in a spectrum, sources that all drive the same decays share their terms.
    if len({frozenset(source.atoms(sympy.Function)) for source in sources}) > 1:
        return handed_out(sympy.Add(*sources))
    return handed_out(written(covariance))


def in_lagged_covariance(
    modes: Modes, f: sympy.Expr, g: sympy.Expr, letters: sympy.Matrix
) -> sympy.Expr:
    """The correlation as a polynomial in some letters, which stand for the entries of F Σ."""
    data = Polynomials(modes, [f, g])
    pairs, groups = _isserlis(data)
    names = [*data.letters, *(letters[pair] for pair in pairs)]
    return sympy.Add(*(to_sympy(group, names) for group in groups))


def spectral_density(modes: Modes, f: sympy.Expr, g: sympy.Expr, omega: sympy.Expr) -> sympy.Expr:
    if omega.is_number and (value := _at_frequency(modes, f, g, omega)) is not None:
        return handed_out(value)
    return handed_out(unguarded_spectrum(modes, f, g)).xreplace({FREQUENCY: omega})


def unguarded_spectrum(modes: Modes, f: sympy.Expr, g: sympy.Expr) -> sympy.Expr:
    """The spectral density as a rational function of ``FREQUENCY``."""
    data = Polynomials(modes, [f, g])
    return sympy.Add(*(_spectrum_of_parts(data, a, b) for _, a, b in _matching_parts(data)))


def _at_frequency(
    modes: Modes, f: sympy.Expr, g: sympy.Expr, omega: sympy.Expr
) -> sympy.Expr | None:
    """The spectral density at one number ω, by two linear solves.

    It is None if ω is not in a field, and for linear functions, whose formula needs no Σ.
    """
    data = Polynomials(modes, [f, g, sympy.I * omega])
    *pair, z = data.values
    if occurring(z, len(data.names)) or min(map(data.degree, pair)) < 2:
        return None
    ahead, behind = (Resolvent(data.system.A, data.field.lower(s)) for s in (z, -z))
    terms = []
    for _, first, second in _matching_parts(data):
        if z:
            _flow_matrix(
                data, first, second
            )  # for its refusal, as these solves need the same polynomial
        forwards = _covariance_of_parts(data, first, ahead(second))
        terms.append(data.written(-forwards - _covariance_of_parts(data, second, behind(first))))
    return sympy.Add(*terms)


def _isserlis(data: Polynomials) -> tuple[list[tuple[int, int]], list[Element]]:
    """Apply Isserlis's theorem: the places of F Σ that occur, and a polynomial in those entries.

    The polynomial comes in terms, one for each set of independent blocks.
    """
    size, parts = data.system.dimension, list(_matching_parts(data))
    early, late = (occurring(value, size) for value in data.values)
    pairs = list(product(late, early))
    for _, first, second in parts:
        degree = data.degree(first)
        products = len(first.numerator) * len(second.numerator) * factorial(degree)
        check_expression(min(products, comb(len(pairs) + degree - 1, degree)))
    ring = data.field.polynomials((*data.names, *indexed("k", len(pairs))))
    images = [ring.zero] * size
    for place, (i, j) in enumerate(pairs, len(data.names)):
        images[i] += ring.variable(place) * ring.variable(j)
    groups = defaultdict[frozenset[int], Element](lambda: ring.zero)
    for blocks, first, second in parts:
        groups[blocks] += _fischer_product(data, first, replaced(ring(second), images))
    return pairs, list(groups.values())


def _matching_parts(data: Polynomials) -> Iterator[tuple[frozenset[int], Element, Element]]:
    """The parts of f̃ and g̃ that have the same degree in each independent block of the system.

    Each pair comes after the numbers of its blocks. The highest degree is first, so that a refusal
    is too.
    """
    blocks = independent_blocks(data.system)
    # Up to degree 2, W⁻¹ changes only the constant, which is not worth an exact Σ.
    smooth = (averaged(v, data.system) if data.degree(v) > 2 else v for v in data.values[:2])
    first, second = (data.parts_by_degrees(value, blocks) for value in smooth)
    for degrees in sorted(first.keys() & second.keys(), key=sum, reverse=True):
        if any(degrees):
            yield frozenset(support(degrees)), first[degrees], second[degrees]


def _by_noise_strength(system: System, covariance: Rows) -> list[Rows]:
    """Split rows of Σ into summands, by the symbols that occur only in the noise.

    The list is empty if there is one such part, or more than there are variables.
    """
    field, drift = system.field, system.model.drift.free_symbols
    places = [
        len(field.generators) + k
        for k, parameter in enumerate(field.parameters)
        if parameter.is_symbolic and parameter.symbol not in drift
    ]
    parts: dict[Monomial, dict[int, list[Element]]] = defaultdict(
        lambda: {i: [field.zero] * system.dimension for i in covariance}
    )
    for i, j in product(covariance, range(system.dimension)) if places else ():
        entry = field(covariance[i][j])
        split = grouped(entry, lambda powers: (tuple(powers[k] for k in places), powers))
        for strength, value in split.items():
            parts[strength][i][j] = value
    return list(parts.values()) if 1 < len(parts) <= system.dimension else []


def _fischer_product(data: Polynomials, first: Element, second: Element) -> Element:
    """The bilinear form with <x^m, x^n> = m! δ_mn."""
    left, right = data.coefficients(first), data.coefficients(second)
    shared = [monomial for monomial in left if monomial in right]
    weighted = (left[m] * prod(map(factorial, m)) for m in shared)
    return second.tower.dot(weighted, (right[m] for m in shared))


def _spectrum_of_parts(data: Polynomials, first: Element, second: Element) -> sympy.Expr:
    """The spectral density of two homogeneous parts, as the sum of two Laplace transforms."""
    system, p = data.system, _flow_matrix(data, first, second).annihilating_polynomial()
    s = data.field.polynomials((*data.names, "s")).variable(len(data.names))
    ahead, behind = (
        _resolvent_numerator(data, second, p, s),
        _resolvent_numerator(data, first, p, -s),
    )

    def from_noise(rows: Iterable[int]) -> Element:
        """For linear functions, A Σ + Σ Aᵀ = -2 Q takes Σ out of the sum."""
        noise = ((i, dict(enumerate(system.Q.rows[i]))) for i in rows)
        return s.tower.sum(behind.derivative(i) * ahead.derivative_along(q) for i, q in noise) * 2

    if data.degree(first) == 1:
        numerators = list(map(from_noise, _noise_sources(system)))
    else:
        forwards = _covariance_of_parts(data, first, ahead) * univariate.evaluate(p, -s)
        numerators = [
            forwards + _covariance_of_parts(data, second, behind) * univariate.evaluate(p, s)
        ]
    factors = factor(p, system.field)
    # Sources that drive the same poles share a fraction.
    fractions = defaultdict[tuple[int, ...], Element](lambda: s.tower.zero)
    for numerator in filter(None, numerators):
        fractions[_cancelled(numerator, factors, s)[1]] += numerator
    terms = (_fraction_to_sympy(data, numerator, factors, s) for numerator in fractions.values())
    return sympy.Add(*terms)


def _flow_matrix(data: Polynomials, first: Element, second: Element) -> Matrix:
    """The matrix of <A x, ∇> on the monomials that two polynomials reach, unless too large."""
    monomials = [*data.coefficients(first), *data.coefficients(second)]
    reached, matrix = flow_on_monomials(data.system.A, monomials)
    room = len(reached) ** 2 * min(_GROWTH_PER_BIT * data.system.A.height(), _MOST_GROWTH)
    if data.degree(first) > 1:
        subject = "The spectrum takes room for {} entries or more"
        check_limit("dense_entries", room, subject, "Transform the correlation on an array of lags")
    return matrix


def _noise_sources(system: System) -> Sequence[Sequence[int]]:
    """The sets of variables whose noises are independent. With numbers, they stay together."""
    span = range(system.dimension)
    if not system.symbols:
        return [span]
    return components(span, ((i, j) for i, row in enumerate(system.Q.pattern) for j in row))


def _cancelled(numerator: Element, factors: Factors, s: Element) -> tuple[Element, tuple[int, ...]]:
    """Cancel numerator / Π (q(s) q(-s))^k, and return the new numerator and powers k."""
    coefficients, powers = _in_last_variable(numerator), []
    for piece, power in factors:
        sign = (-1) ** (len(piece) - 1)
        square = univariate.evaluate(piece, s) * univariate.evaluate(piece, -s)
        divisor = _in_last_variable(square * sign)
        while power and not (division := univariate.divide(coefficients, divisor))[1]:
            coefficients, power = [c * sign for c in division[0]], power - 1
        powers.append(power)
    return univariate.evaluate(coefficients, s), tuple(powers)


def _fraction_to_sympy(
    data: Polynomials, numerator: Element, factors: Factors, s: Element
) -> sympy.Expr:
    """Write numerator / Π |q(i ω)|^2k in lowest terms, with each |q|² as a sum of two squares.

    Each q stays monic in its numbers, since long integers would overflow in floats.
    """
    numerator, powers = _cancelled(numerator, factors, s)
    divisors = []
    for (piece, _), power in zip(factors, powers, strict=True):
        scale = data.system.field.common_denominator(piece)  # k - m ω², for k/m - ω²
        plus, minus = (univariate.evaluate(piece, s * sign) * scale for sign in (1, -1))
        even, odd = (_at_i_omega(half / 2, data.letters) for half in (plus + minus, plus - minus))
        numerator *= scale ** (2 * power)
        divisors.append((even**2 + (odd / sympy.I) ** 2) ** -power)
    return _at_i_omega(numerator, data.letters, *divisors)


def _resolvent_numerator(data: Polynomials, part: Element, p: Univariate, s: Element) -> Element:
    """The polynomial p(s) (s - D)⁻¹ part in s, where p annihilates D = <A x, ∇>."""
    velocity = {i: data.ring.dot(row, data.coordinates) for i, row in enumerate(data.system.A.rows)}
    term, total = part, s.tower(part)
    for coefficient in p[-2:0:-1]:
        term = term.derivative_along(velocity) + part * coefficient
        total = total * s + term
    return total


def _covariance_of_parts(data: Polynomials, first: Element, second: Element) -> Element:
    """The stationary covariance of the Wick-ordered forms of two homogeneous polynomials."""
    x = data.coordinates
    rows = covariance_rows(data.system, occurring(first, len(x)))
    images = [data.ring.dot(rows[i], x) if i in rows else x[i] for i in range(len(x))]
    return _fischer_product(data, replaced(first, images), second)


def _in_last_variable(polynomial: Element) -> Univariate:
    ring = polynomial.tower
    layers = univariate.layers(polynomial.numerator, len(ring.variables) - 1)
    return [ring.fraction(layer, polynomial.denominator) for layer in layers]


def _at_i_omega(
    polynomial: Element, letters: Sequence[sympy.Expr], *factors: sympy.Expr
) -> sympy.Expr:
    """Put i ω for the last variable of a polynomial, and multiply it by ``factors`` in SymPy."""
    terms = {}
    for (*powers, n), value in polynomial.terms().items():
        monomial = sympy.Mul(*(x**k for x, k in zip(letters, powers, strict=True)))
        terms[sympy.I ** (n % 2), monomial, FREQUENCY**n] = value * (-1) ** (n // 2)
    return nested(terms, *factors)
