"""The first-order operators that move an index up or down by one.

|          | on φ_n             | on q_n             |
|----------|--------------------|--------------------|
| raising  | y_k - (Σ f_k) · ∇  | -u_k · ∇           |
| lowering | u_k · ∇            | y_k + (Σ f_k) · ∇  |

Here u_k is the right eigenvector. Each of the second column is the transpose of the other one in
the first.
"""

from contextlib import suppress
from typing import Any

import sympy

from ousym.algebra.matrix import Matrix
from ousym.algebra.to_sympy import to_sympy
from ousym.analysis.density import stationary_density
from ousym.analysis.polynomials import Polynomials
from ousym.errors import InputError, NoSolutionError
from ousym.expressions.handing_out import handed_out
from ousym.spectral.indices import checked_count
from ousym.spectral.modes import Modes


def raising(modes: Modes, number: Any, function: sympy.Expr, adjoint: bool) -> sympy.Expr:
    k = _checked_mode(modes, number)
    if adjoint:
        form, along = modes.formula(k) * 0, -modes.dual_formula(k)
    else:
        form, along = modes.formula(k), -_covariance_formula(modes, k, "Raising φ_n")
    return handed_out(_apply(modes, k, form, along, function), modes.system.variables)


def lowering(modes: Modes, number: Any, function: sympy.Expr, adjoint: bool) -> sympy.Expr:
    k = _checked_mode(modes, number)
    if adjoint:
        form, along = modes.formula(k), _covariance_formula(modes, k, "Lowering q_n")
    else:
        form, along = modes.formula(k) * 0, modes.dual_formula(k)
    return handed_out(_apply(modes, k, form, along, function), modes.system.variables)


def _covariance_formula(modes: Modes, k: int, what: str) -> Matrix:
    """The vector Σ f_k as a polynomial in λ_k. ``what`` names the task in a refusal."""
    modes.system.require_stationary(what)
    return modes.formula(k) @ modes.system.covariance


def _apply(modes: Modes, k: int, form: Matrix, along: Matrix, function: sympy.Expr) -> sympy.Expr:
    """form · (x - mean) + along · ∇, for two vectors of polynomials in λ_k."""
    system = modes.system
    if function.is_polynomial(*system.variables):
        data = Polynomials(modes, [function], [k])
        (polynomial,) = data.values
        factor = data.ring.dot(modes.evaluate(k, form, data.field), data.coordinates)
        direction = dict(enumerate(modes.evaluate(k, along, data.field)))
        return data.written(factor * polynomial + polynomial.derivative_along(direction))
    with suppress(NoSolutionError):  # there may be no density
        density = stationary_density(modes)
        if (ratio := density.cofactor(function)) is not None:
            twisted = form - along @ density.precision
            return _apply(modes, k, twisted, along, ratio) * density.as_expr()
    field = modes.field([k])
    vectors = (map(to_sympy, modes.evaluate(k, formula, field)) for formula in (form, along))
    terms = list(zip(*vectors, system.variables, system.centre, strict=True))
    multiplier = sympy.Add(*(weight * (x - mean) for weight, _, x, mean in terms))
    return sympy.Add(multiplier * function, *(v * function.diff(x) for _, v, x, _ in terms))


def _checked_mode(modes: Modes, number: Any) -> int:
    k = checked_count(number, "The mode k")
    if k >= len(modes):
        raise InputError(
            f"There is no mode k = {k}. Count from 0, as in op.rates[k], up to {len(modes) - 1}."
        )
    return k
