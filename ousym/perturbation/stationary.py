"""Means, spectra and the density of the stationary law of L = 𝒜 + Σ h^k ℬ_k.

All rest on (L - z) u = g - c for a constant c, which is solved one power of h at a time:

    (𝒜 - z) u_k = g_k - Σ_j ℬ_j u_(k-j) - c_k.

For z = 0, c is E[g]. For z = iω, -Cov(f, u) is the Laplace transform of the correlation of f and g.
The density p r has the same recursion for r, under the reversed process with the drift Σ Aᵀ Σ⁻¹.
"""

from collections.abc import Sequence
from operator import add, sub
from typing import NamedTuple

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.analysis.resolvent import Resolvent
from ousym.analysis.smoothing import averaged, wick_ordered
from ousym.perturbation.operator import Perturbed, PowerSeries, at_origin, derivative
from ousym.progress import progress


class Solved(NamedTuple):
    """The series c and u of (L - z) u = g - c."""

    constant: list[Element]
    function: list[Element]


def solve(operator: Perturbed, g: PowerSeries, z: Element, seen: int | None) -> Solved:
    """Solve (L - z) u = g - c for the series c and u. ``seen`` is as in ``Perturbed.degrees``."""
    system, resolvent = operator.system, Resolvent(operator.system.A, z)
    constants: list[Element] = []
    solution: list[Element] = []
    for k, degree in enumerate(progress(operator.degrees(g, len(g) - 1, seen), "orders", len(g))):
        source = averaged(g[k] - operator.source(solution, k), system)
        constants.append(at_origin(source, system.dimension))
        solution.append(wick_ordered(resolvent(source - constants[k], degree), system))
    return Solved(constants, solution)


def spectral_density(
    operator: Perturbed, f: PowerSeries, g: PowerSeries, z: Element, *, witness: bool
) -> list[Solved]:
    """The series of -Cov(f, (L - z)⁻¹ g) - Cov(g, (L + z)⁻¹ f), as the first result's constant.

    The solves after it are those for E[f], E[g], (L + z)⁻¹ f and (L - z)⁻¹ g.
    """

    def seen_by(other: PowerSeries) -> int | None:
        if witness:
            return None
        return max(operator.degree(part) - int(operator.fall * k) for k, part in enumerate(other))

    zero, for_mean = z * 0, seen_by([operator.ring.one])
    means = [solve(operator, series, zero, for_mean) for series in (f, g)]
    behind, ahead = solve(operator, f, -z, seen_by(g)), solve(operator, g, z, seen_by(f))
    halves = [
        product(list(map(sub, mean.constant, series)), solved.function)
        for mean, series, solved in zip(means, (f, g), (ahead, behind), strict=True)
    ]
    return [solve(operator, list(map(add, *halves)), zero, for_mean), *means, behind, ahead]


def density_ratio(operator: Perturbed, precision: Matrix, order: int) -> list[Element]:
    """The series of r, where p r is the stationary density and p is the Gaussian with this Σ⁻¹."""
    system, ring = operator.system, operator.ring
    x = [ring.variable(i) for i in range(system.dimension)]
    operator.check_size(x, int(operator.fall * order), order)
    resolvent = Resolvent(system.covariance @ system.A.T @ precision, ring.field.zero)

    def adjoint_step(r: Element, i: int) -> Element:
        """-∂_i (p r) / p."""
        return r * ring.dot(precision.rows[i], x) - r.derivative(i)

    ratio = [ring.one]
    for power in progress(range(1, order + 1), "orders", order):
        source = ring.sum(
            derivative(b * ratio[power - k], alpha, adjoint_step)
            for k, terms in operator.terms.items()
            if k <= power
            for alpha, b in terms.items()
        )
        ratio.append(wick_ordered(resolvent(averaged(-source, system)), system))
    return ratio


def product(a: Sequence[Element], b: Sequence[Element]) -> list[Element]:
    """Multiply two truncated power series."""
    return [a[0].tower.dot(a[: k + 1], b[k::-1]) for k in range(len(a))]
