"""The paper's special cases: products of Hermite and Hermite-Laguerre-Itô polynomials."""

from dataclasses import dataclass
from math import comb, factorial

import sympy

from ousym.algebra.chains import Vector
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.tower import Tower
from ousym.errors import NoSolutionError
from ousym.spectral.classification import obstacle_to_normality
from ousym.spectral.indices import Index, support
from ousym.spectral.modes import Modes


def hermite_laguerre_ito(
    m: int, n: int, z: sympy.Expr, conjugate: sympy.Expr, rho: sympy.Expr
) -> sympy.Expr:
    """The polynomial J_(m,n)(z, z̄; ρ)."""
    return sympy.Add(
        *(
            (-rho) ** k
            * factorial(k)
            * comb(m, k)
            * comb(n, k)
            * z ** (m - k)
            * conjugate ** (n - k)
            for k in range(min(m, n) + 1)
        )
    )


@dataclass(frozen=True)
class Factor:
    """He_n(s u) for one real mode u, or J_(m,n)(s u, s ū; ρ) for a conjugate pair."""

    numbers: tuple[int, ...]
    forms: tuple[Element, ...]
    #: s²: it gives a real mode unit variance, and a complex one a gradient of length √2.
    squared_scale: Element
    rho: Element | None = None


def factors(modes: Modes, index: Index) -> list[Factor]:
    """One factor for each real mode and each conjugate pair in the index."""
    modes.system.require_stationary("The classical product")
    if obstacle := obstacle_to_normality(modes.system):
        raise NoSolutionError(
            f"There is no classical product, because {obstacle}. Use eigenfunction(n), which "
            "needs no such condition."
        )
    firsts = sorted({min(k, modes.conjugates[k]) for k in support(index)})
    return [_factor(modes, number) for number in firsts]


def _factor(modes: Modes, number: int) -> Factor:
    system, partner = modes.system, modes.conjugates[number]
    field = modes.field([number, partner])
    vector, mirrored, variance = _independent(modes, number, field)
    ring = system.ring(field)
    centred = [ring.variable(i) - mean for i, mean in enumerate(system.mean)]
    if partner == number:
        return Factor((number,), (ring.dot(vector, centred),), variance.inverse())
    squared_scale = field.dot(vector, mirrored).inverse() * 2
    forms = ring.dot(vector, centred), ring.dot(mirrored, centred)
    return Factor((number, partner), forms, squared_scale, variance * squared_scale)


def _independent(modes: Modes, number: int, field: Tower) -> tuple[Vector, Vector, Element]:
    """A mode made independent of the earlier ones of its rate, its conjugate, and its variance.

    This is Gram-Schmidt in Σ. Where Q is a multiple of the identity on the eigenspace it gives
    orthogonal directions, and elsewhere it avoids the new roots that eigenvectors of Q would need.
    """

    def covariance(first: Matrix, second: Matrix) -> Element:
        return (first @ modes.system.covariance @ second.T).rows[0][0]

    done: list[tuple[Matrix, Matrix, Element]] = []
    for k in range(number - modes[number].chain, number + 1):
        vector, mirrored = (
            Matrix(field, [modes.vector(j, field)]) for j in (k, modes.conjugates[k])
        )
        for earlier, earlier_mirrored, variance in done:
            vector -= earlier * (covariance(vector, earlier_mirrored) / variance)
            mirrored -= earlier_mirrored * (covariance(mirrored, earlier) / variance)
        done.append((vector, mirrored, covariance(vector, mirrored)))
    return vector.rows[0], mirrored.rows[0], done[-1][2]
