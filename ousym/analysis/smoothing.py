"""Gaussian smoothing of polynomials, on which the whole package rests.

W⁻¹ = exp(Tr(Σ ∇²)/2) takes g to E[g(x + Z)], for Z of covariance Σ. Since 𝒜 W = W <A x, ∇>, it
turns a question about 𝒜 into one about the linear flow, and it needs no eigenvalue.
"""

from collections.abc import Mapping, Sequence

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.caching import remembered
from ousym.spectral.system import System

#: Some rows of a matrix, by their numbers.
Rows = Mapping[int, Sequence[Element]]

#: From this dimension, this many rows of a rational Σ take less time than all of it.
_LARGE, _FEW_ROWS = 20, 3


def smoothed(polynomial: Element, covariance: Rows, sign: int = 1) -> Element:
    """exp(sign Tr(C ∇²)/2), in the variables that C has rows for. C need not be positive."""
    ring = polynomial.tower
    rows = {i: {j: row[j] for j in covariance if row[j]} for i, row in covariance.items()}
    terms = [polynomial]
    while terms[-1]:
        second = (terms[-1].derivative(i).derivative_along(row) for i, row in rows.items())
        terms.append(ring.sum(second) / (2 * sign * len(terms)))
    return ring.sum(terms)


def averaged(polynomial: Element, system: System, sign: int = 1) -> Element:
    """W⁻¹ g, which has y^n wherever g has φ_n."""
    used = occurring(polynomial, system.dimension)
    curved = [i for i in used if occurring(polynomial.derivative(i), system.dimension)]
    return smoothed(polynomial, covariance_rows(system, curved), sign)


def wick_ordered(polynomial: Element, system: System) -> Element:
    """W h, which has φ_n wherever h has y^n."""
    return averaged(polynomial, system, -1)


def occurring(polynomial: Element, count: int) -> list[int]:
    """Which of the first variables occur."""
    return [i for i, degree in enumerate(polynomial.numerator.degrees()[:count]) if degree > 0]


def covariance_rows(system: System, numbers: Sequence[int]) -> Rows:
    """Some rows of Σ, by number. In many dimensions, a few are found without the rest."""
    is_rational = system.A.rational is not None and system.Q.rational is not None
    if is_rational and system.dimension >= _LARGE and len(numbers) <= _FEW_ROWS:
        return {i: _covariance_row(system, i) for i in numbers}
    return {i: system.covariance.rows[i] for i in numbers}


@remembered
def _covariance_row(system: System, number: int) -> list[Element]:
    """One row of Σ, from p(A) Σ e = -Σ_k A^k 2 Q g_k, where (z I + Aᵀ) g(z) = p(z) e."""
    A, adjugate, span = system.A, system.adjugate, range(system.dimension)
    sources, identity = system.Q @ adjugate.row(number).T, Matrix.identity(A.field, len(span))
    left, right = identity, sources.part(span, [0]) * 0
    for k, coefficient in reversed(list(enumerate(adjugate.denominator(number)[:-1]))):
        left, right = A @ left + identity * coefficient, A @ right + sources.part(span, [k])
    return left.solve(right * -2).T.rows[0]
