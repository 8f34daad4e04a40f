"""Correlations and spectra on arrays, computed in balls and rounded to floats.

Let the rows of U and V be the coefficients of linear functions f and g. Then

    C(t) = U Σ exp(Aᵀ t) Vᵀ,    S(ω) = U (-i ω - A)⁻¹ 2 Q (i ω - Aᵀ)⁻¹ Vᵀ,

with Σ in balls, so that no rate and no exact Σ is needed. For other polynomials, the correlation is
a polynomial in the entries of exp(A t) Σ, and the spectrum is the exact rational function of ω.
"""

from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import product
from typing import Any

import numpy
import sympy
from flint import acb, acb_mat, arb, arb_mat, ctx

from ousym.algebra.balls import accurate_or_zero
from ousym.algebra.from_sympy import enclose
from ousym.algebra.matrix import Matrix
from ousym.analysis.covariance_balls import from_covariance
from ousym.expressions.lambdified import DOUBLE
from ousym.process.correlation import FREQUENCY, in_lagged_covariance, unguarded_spectrum
from ousym.process.law import law_of
from ousym.progress import progress
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

Functions = Sequence[sympy.Expr]
#: The entries of a matrix at one time or frequency, row by row, at the working precision.
Entries = Callable[[float], Sequence[Any]]


def correlations(modes: Modes, first: Functions, second: Functions, times: Any) -> Any:
    """Cov(f(X_0), g(X_t)) as an array, with the axes of the times, then one for f and one for g."""
    system = modes.system
    U, V = _linear_coefficients(system, first), _linear_coefficients(system, second)
    letters = sympy.Matrix(*system.A.shape, lambda i, j: sympy.Dummy())

    def linear() -> Entries:
        drift, before, after = system.A.balls().real.transpose(), _balls(U), _balls(V).transpose()
        before *= _covariance(system)
        return lambda time: (before * (drift * arb(time)).exp() * after).entries()

    def nonlinear() -> Entries:
        drift, covariance = system.A.balls().real, _covariance(system)
        values = _evaluator(formulas, letters.flat())
        return lambda time: values(((drift * arb(time)).exp() * covariance).entries())

    if U and V:
        return _tabulated(linear, times, (len(first), len(second)))
    formulas = [in_lagged_covariance(modes, f, g, letters) for f, g in product(first, second)]
    return _tabulated(nonlinear, times, (len(first), len(second)))


def spectra(modes: Modes, first: Functions, second: Functions, frequencies: Any) -> Any:
    """Spectral densities, with the axes of the frequencies, then one for f and one for g."""
    system = modes.system
    U, V = _linear_coefficients(system, first), _linear_coefficients(system, second)

    def linear() -> Entries:
        drift, noise = system.A.balls(), system.Q.balls() * 2
        identity = Matrix.identity(system.field, system.dimension).balls()
        before, after = _balls(U), _balls(V).transpose()

        def entries(omega: float) -> Any:
            response = (identity * acb(0, omega) - drift).inv(nonstop=True)
            return (
                before * response.conjugate() * noise * (response.transpose() * after)
            ).entries()

        return entries

    def nonlinear() -> Entries:
        values = _evaluator(formulas, [FREQUENCY])
        return lambda omega: values([omega])

    if U and V:
        return _tabulated(linear, frequencies, (len(first), len(second)))
    formulas = [unguarded_spectrum(modes, f, g) for f, g in product(first, second)]
    return _tabulated(nonlinear, frequencies, (len(first), len(second)))


def _linear_coefficients(system: System, functions: Functions) -> list[Functions]:
    """The gradient of each function if all are linear, or else no rows. Symbols are refused."""
    variables = system.variables
    system.require_numbers(*(s for f in functions for s in f.free_symbols.difference(variables)))
    rows: list[Functions] = [[f.diff(x) for x in variables] for f in functions]
    return [] if any(entry.free_symbols for row in rows for entry in row) else rows


def _balls(rows: Sequence[Functions]) -> Any:
    """Enclose a matrix in balls, which are real if possible, since those multiply faster."""
    matrix = acb_mat([list(map(enclose, row)) for row in rows])
    return matrix.real if all(entry.imag.is_zero() for entry in matrix.entries()) else matrix


def _covariance(system: System) -> arb_mat:
    """Σ, with exact zeros between variables that share no noise."""
    rows = from_covariance(system, arb_mat.tolist, ctx.prec)
    sparsity = law_of(system).equations.covariance_sparsity
    span = range(system.dimension)
    return arb_mat([[rows[i][j] if j in sparsity[i] else 0 for j in span] for i in span])


def _evaluator(formulas: Functions, letters: Functions) -> Callable[[Sequence[Any]], list[acb]]:
    """The formulas as a function of their letters. Their constants are enclosed only once."""
    constants: dict[sympy.Expr, acb] = {}
    for formula in formulas:
        known = constants | dict.fromkeys(letters, acb(1))
        enclose(formula, known)
        constants = {node: ball for node, ball in known.items() if node.is_number}

    def values(numbers: Sequence[Any]) -> list[acb]:
        known = constants | dict(zip(letters, map(acb, numbers), strict=True))
        return [enclose(formula, known) for formula in formulas]

    return values


def _tabulated(prepare: Callable[[], Entries], points: Any, shape: tuple[int, int]) -> Any:
    """Tabulate a matrix function in accurate floats. ``prepare`` builds it once per precision."""
    prepared = cache(lambda bits: prepare())

    def entries(point: float) -> Sequence[Any]:
        return prepared(ctx.prec)(point)

    distinct, places = numpy.unique(points.ravel(), return_inverse=True)
    table = numpy.empty((len(distinct), shape[0] * shape[1]), complex)
    for k, point in progress(enumerate(distinct.tolist()), "values", len(distinct)):
        table[k] = [_rounded(ball) for ball in accurate_or_zero(partial(entries, point), DOUBLE)]
    if not table.imag.any():
        table = table.real
    return table[places].reshape(*points.shape, *shape)


def _rounded(ball: arb | acb) -> complex:
    """Round a ball to a float. A real or imaginary part that may be zero becomes zero."""
    if isinstance(ball, acb):
        return complex(_rounded(ball.real), _rounded(ball.imag))
    return 0.0 if ball.contains(0) else float(ball)
