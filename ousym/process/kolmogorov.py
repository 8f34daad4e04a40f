"""The two Kolmogorov equations.

From x, X_t is Gaussian with the mean m = F x + b and the covariance Σ(t). So for a polynomial p,

    E[p(X_t) exp(a · X_t)] = exp(a · m + aᵀ Σ(t) a / 2) (exp(Tr(Σ(t) ∇²)/2) p)(m + Σ(t) a).

The ratio of a forward solution to the stationary density obeys the backward equation of the process
run backwards in time, so one computation serves both.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import comb

import sympy

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.analysis.density import stationary_density
from ousym.analysis.polynomials import Polynomials, check_expression, replaced
from ousym.analysis.series import truncated
from ousym.analysis.smoothing import occurring, smoothed, wick_ordered
from ousym.errors import InputError
from ousym.expressions.handing_out import handed_out
from ousym.integration.corners import is_affine
from ousym.integration.terms import terms_of
from ousym.process.general_means import conditional_mean
from ousym.process.moment_polynomials import MomentPolynomials
from ousym.spectral.indices import check_degree
from ousym.spectral.modes import Modes

#: The i of cos + i sin. It is kept apart from any in the coefficients, which need not be real.
_I = sympy.Dummy("i")


def solve_backward(modes: Modes, function: sympy.Expr, time: sympy.Expr) -> sympy.Expr:
    variables, terms = modes.system.variables, []
    if (waves := _waves(function, variables)) is None:
        return handed_out(conditional_mean(modes, function, time), variables)
    for exponent, amplitude in waves.items():
        is_plain = exponent == 0 and not amplitude.has(_I)
        process = MomentPolynomials(
            modes, [amplitude] if is_plain else [amplitude, exponent, _I], time
        )
        terms.append(_expected(process, *process.data.values))
    solution = sympy.Add(*terms)
    if is_affine(function, variables):
        solution = collected_linear(solution, variables)
    return handed_out(solution, variables)


def collected_linear(expression: sympy.Expr, symbols: Sequence[sympy.Symbol]) -> sympy.Expr:
    """An expression of degree one in some symbols, with one term for each, as ``coeff`` needs."""
    constant = expression.xreplace(dict.fromkeys(symbols, sympy.S.Zero))
    return sympy.Add(constant, *(symbol * expression.diff(symbol) for symbol in symbols))


def _waves(
    function: sympy.Expr, variables: Sequence[sympy.Symbol]
) -> dict[sympy.Expr, sympy.Expr] | None:
    """The polynomial before each exponential of a linear form, if the function is such a sum.

    Of two conjugate terms, one is counted twice.
    """

    def in_exponentials(node: sympy.Expr) -> sympy.Expr:
        if isinstance(node, sympy.cos | sympy.sin):
            ahead, behind = sympy.exp(_I * node.args[0]), sympy.exp(-_I * node.args[0])
            return (ahead + behind if isinstance(node, sympy.cos) else _I * (behind - ahead)) / 2
        if isinstance(node, sympy.cosh | sympy.sinh):
            return node.rewrite(sympy.exp, deep=False)
        is_exponential = node.is_Pow and node.base != 0 and not node.base.has(*variables)
        return sympy.exp(node.exp * sympy.log(node.base)) if is_exponential else node

    plain = function.replace(
        lambda node: (node.is_Function or node.is_Pow) and node.has(*variables), in_exponentials
    )
    letters = [_I, *(power for power in plain.atoms(sympy.exp) if power.has(*variables))]
    amplitudes: dict[sympy.Expr, sympy.Expr] = defaultdict(lambda: sympy.S.Zero)
    for (exponent, factor), value in terms_of(plain, letters).items():
        if not ((value * factor).is_polynomial(*variables) and is_affine(exponent, variables)):
            return None
        angle, amplitude = exponent.coeff(_I), value * factor.subs(_I**2, -1)
        if angle == 0:
            amplitudes[exponent] += amplitude
        elif not angle.could_extract_minus_sign():
            amplitudes[exponent] += 2 * amplitude
    check_expression(100 * len(amplitudes))
    return amplitudes


def _expected(process: MomentPolynomials, amplitude: Element, *wave: Element) -> sympy.Expr:
    """E[amplitude]. Given an exponent and i, the even part in i of E[amplitude exp(exponent)]."""
    data, size = process.data, process.system.dimension
    if not wave and (decaying := process.decaying(amplitude)) is not None:
        return decaying
    used = sorted({i for part in (amplitude, *wave) for i in occurring(part, size)})
    _check_pairings(data.degree(amplitude), len(used))
    ring, spread, quantities = process.covariance(used)
    quantities |= {i: process.mean(i, data.coordinates) for i in used}
    amplitude = smoothed(ring(amplitude), spread)
    if not wave:
        return process.written(amplitude, quantities)
    exponent, unit = map(ring, wave)
    slope = [exponent.derivative(k) for k in range(size)]
    shift = [ring.dot(spread[k], slope) if k in used else ring.zero for k in range(size)]

    def odd_and_even(value: Element) -> Iterator[Element]:
        for part in divmod(value.numerator % (unit**2 + 1).numerator, unit.numerator):
            yield ring.fraction(part, value.denominator)

    amplitude = replaced(amplitude, [ring.variable(k) + s for k, s in enumerate(shift)])
    exponent += ring.dot(slope, shift) / 2
    odd, even = (process.written(part, quantities) for part in odd_and_even(amplitude))
    angle, growth = (process.exponent(part, quantities) for part in odd_and_even(exponent))
    return (even * sympy.cos(angle) - odd * sympy.sin(angle)) * sympy.exp(growth)


def _check_pairings(degree: int, used: int) -> None:
    """A monomial in the ``used`` variables gives a term for each way to pair its factors."""
    pairs = used * (used + 1) // 2
    check_expression(
        sum(
            comb(degree - 2 * k + used - 1, used - 1) * comb(k + pairs - 1, k)
            for k in range(degree // 2 + 1 if used else 0)
        )
    )


def forward_from_function(
    modes: Modes, initial: sympy.Expr, time: sympy.Expr, max_degree: int | None
) -> sympy.Expr:
    modes.system.require_stationary("A start that is not a point or a Gaussian")
    density = stationary_density(modes)
    if (ratio := density.cofactor(initial)) is None:
        raise InputError(
            "initial is not a polynomial times op.density. Give such a product, or a point as a "
            "list of coordinates, with covariance= for a Gaussian around it."
        )
    process = MomentPolynomials(modes, [ratio], time, backwards=True)
    start = truncated(process.data, process.data.values[0], max_degree)
    return handed_out(_expected(process, start) * density.as_expr(), modes.system.variables)


def series_from_gaussian(
    modes: Modes,
    centre: Sequence[sympy.Expr],
    covariance: sympy.ImmutableMatrix,
    time: sympy.Expr,
    max_degree: int,
) -> sympy.Expr:
    modes.system.require_stationary("A series in the adjoint eigenfunctions")
    process = MomentPolynomials(modes, [*centre, *covariance], time, backwards=True)
    data, size = process.data, len(modes)
    offset = [value - mean for value, mean in zip(data.values, data.system.mean, strict=False)]
    start = Matrix(data.ring, (data.values[size * i :][:size] for i in range(1, size + 1)))
    series = _gaussian_ratio(data, offset, start, max_degree)
    density = stationary_density(modes).as_expr()
    return handed_out(_expected(process, series) * density, modes.system.variables)


def _gaussian_ratio(
    data: Polynomials, offset: Sequence[Element], covariance: Matrix, max_degree: int
) -> Element:
    """The ratio of a Gaussian to p, in the q_n / p up to a degree.

    It is W exp(offset · z + zᵀ (covariance - Σ) z / 2), where z = Σ⁻¹ (x - mean).
    """
    check_degree(max_degree)
    _check_pairings(max_degree, len(offset))
    check_expression(comb(max_degree + len(data.names), max_degree))
    excess = covariance - data.system.covariance
    ring, precision = data.ring, stationary_density(data.modes).precision
    z = [ring.dot(row, data.coordinates) for row in precision.rows]
    linear, quadratic = ring.dot(offset, z), ring.dot(z, (ring.dot(r, z) for r in excess.rows))
    parts = [ring.zero, ring.one]
    for degree in range(1, max_degree + 1):
        parts.append((linear * parts[-1] + quadratic * parts[-2]) / degree)
    return wick_ordered(ring.sum(parts), data.system)
