"""The density of X_t from a point or a Gaussian, in a form that does not cancel at short times.

It is Π W_ii exp(-|W z|²/2) / √(2π)^d, where z = x - E[X_t] and W Σ(t) Wᵀ = I. A Σ(t) that is
diagonal, a polynomial in t or of size two needs no named entry.
"""

from collections.abc import Sequence
from itertools import product
from math import comb

import sympy

from ousym.algebra.from_sympy import Converter
from ousym.algebra.matrix import Matrix
from ousym.algebra.parameters import parameters_of
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.analysis.density import missed_mode
from ousym.analysis.polynomials import check_expression
from ousym.errors import NoSolutionError
from ousym.expressions.handing_out import handed_out
from ousym.process.law import Law, law_of
from ousym.process.moment_polynomials import READABLE, MomentPolynomials
from ousym.process.time_functions import Covariance, Determinant, Whitening, dot
from ousym.spectral.modes import Modes

#: Past this, a polynomial Σ(t) has no density that is worth writing out.
_MOST_TERMS = 300


def transition_density(
    modes: Modes, centre: Sequence[sympy.Expr], covariance: sympy.ImmutableMatrix, time: sympy.Expr
) -> sympy.Expr:
    system, size = modes.system, len(modes)
    check_expression(size**3, "Use op.transition(t) on an array of times")
    law = law_of(system)
    if not covariance.is_zero_matrix:
        law = Law((*law.matrices[:3], covariance), law.known)
    _require_density(modes, law, time)
    process = MomentPolynomials(modes, centre, time)
    data = process.data
    start = [value - mean for value, mean in zip(data.values, system.mean, strict=True)]
    means = {i: process.mean(i, start) for i in range(size)}
    z = [
        system.variables[i] - process.written(x + system.mean[i], means, READABLE // size**2)
        for i, x in enumerate(data.coordinates)
    ]
    form, height = _quadratic_form_and_normalizer(law, z, time)
    # Looking for multiples of i π in the exponent would evaluate the entries many times over.
    bell = sympy.exp(-form / 2, evaluate=size == 1)
    height *= sympy.sqrt(2 * sympy.pi) ** -size
    density = sympy.Mul(*sympy.Mul.make_args(height), bell, evaluate=size == 1)
    return handed_out(density, system.variables)


def _quadratic_form_and_normalizer(
    law: Law, z: Sequence[sympy.Expr], time: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr]:
    """zᵀ Σ(t)⁻¹ z, and det Σ(t) to the power -1/2."""
    equations, forms, span = law.equations, law.closed_forms, range(len(z))
    if all(len(block) == 1 for block in equations.covariance_blocks) and all(
        forms.is_short(i, i) for i in span
    ):
        variances = [forms.written(forms.covariance(i, i), time) for i in span]
        form = sympy.Add(*(z[i] ** 2 / variances[i] for i in span))
        return form, 1 / sympy.sqrt(sympy.Mul(*variances))
    if _is_short_polynomial(law):
        return _by_conditioning(law, z, time)
    if len(z) == 2:
        return _in_the_plane(law, z, time)
    W = [[Whitening.of(law, i, j, time) for j in span] for i in span]
    return sympy.Add(*(dot(row, z) ** 2 for row in W)), sympy.Mul(*(W[i][i] for i in span))


def _in_the_plane(
    law: Law, z: Sequence[sympy.Expr], time: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr]:
    """The quadratic form zᵀ Σ(t)⁻¹ z and the factor det Σ(t)^(-1/2), in two dimensions.

    SymPy simplifies the textbook form far more quickly. But it cancels where the variables are
    almost fully correlated, as shared noise or a growing mode makes them. There the second is
    conditioned on the first.
    """
    a, b, c = (Covariance.of(law, i, j, time) for i, j in ((0, 0), (0, 1), (1, 1)))
    determinant, (_, Q, _, start) = Determinant.of(law, 0, 0, time), law.matrices
    if Q[0, 1] == start[0, 1] == 0 and law.is_stable:
        form = (c * z[0] ** 2 - 2 * b * z[0] * z[1] + a * z[1] ** 2) / determinant
    else:
        form = z[0] ** 2 / a + (a * z[1] - b * z[0]) ** 2 / (a * determinant)
    return form, 1 / sympy.sqrt(determinant)


def _is_short_polynomial(law: Law) -> bool:
    """Whether Σ(t) has few terms, and the determinant of a block few products of the symbols."""
    equations, forms, symbols = law.equations, law.closed_forms, len(law.symbols)
    pairs = list(product(range(equations.size), repeat=2))
    return (
        not any(equations.adjugate.characteristic_polynomial[:-1])
        and comb(max(map(len, equations.covariance_blocks)) + symbols, symbols) <= _MOST_TERMS
        and all(forms.is_short(i, j) for i, j in pairs)
        and sum(len(forms.covariance(i, j).numerator) for i, j in pairs) <= _MOST_TERMS
    )


def _by_conditioning(
    law: Law, z: Sequence[sympy.Expr], time: sympy.Expr
) -> tuple[sympy.Expr, sympy.Expr]:
    """zᵀ Σ(t)⁻¹ z as a sum of squares, and det Σ(t)^(-1/2), if Σ(t) is a polynomial in t."""
    forms, span, t = law.closed_forms, range(len(z)), sympy.Dummy("t", positive=True)
    convert = Converter(Tower(parameters_of([t], known=law.equations.field.parameters)))
    entries = [[convert(forms.written(forms.covariance(i, j), t)) for j in span] for i in span]
    rows = Matrix(convert.field, entries).beside(Matrix.identity(convert.field, len(z))).rows
    squares, determinant = [], convert.field.one
    for k in reversed(span):
        last, variance = rows[k], rows[k][k]
        rows = [[a - row[k] / variance * b for a, b in zip(row, last, strict=True)] for row in rows]
        weights = [to_sympy(weight).xreplace({t: time}) for weight in last[len(z) :]]
        squares.append(dot(weights, z) ** 2 / to_sympy(variance).xreplace({t: time}))
        determinant *= variance
    # Even powers of the time leave the root, and fourth powers of any symbol.
    outside, inside = sympy.S.One, sympy.S.One
    for base, power in to_sympy(determinant).as_powers_dict().items():
        half = 0
        if base.is_Symbol:
            half = power // 2 if base == t else power // 4 * 2
        outside, inside = outside * base**half, inside * base ** (power - 2 * half)
    outside, inside = (part.xreplace({t: time}) for part in (outside, inside))
    return sympy.Add(*squares), 1 / (outside * sympy.sqrt(inside))


def _require_density(modes: Modes, law: Law, time: sympy.Expr) -> None:
    system, equations = modes.system, law.equations
    if system.indefiniteness:
        raise NoSolutionError(
            "The noise has a negative eigenvalue within its rounding, so Σ(t) may have one too, "
            "and no density. Give the noise as a factor B."
        )
    if not equations.has_density:
        missed = (not system.instability and missed_mode(modes)) or "every direction"
        raise NoSolutionError(
            f"The noise does not reach {missed}, so the law lies in a hyperplane and has no "
            "density. Add noise, or give solve_forward a covariance that covers the rest."
        )
    if time.is_zero and len(equations.start.echelon()) < len(modes):
        raise NoSolutionError(
            "At t = 0 the law is concentrated, and has no density. Give a positive time, or a "
            "nonsingular covariance."
        )
