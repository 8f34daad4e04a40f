"""The long-time cumulant rates of ∫ V dt + ∫ g ∘ dX, by tilting the generator.

With ∇ + s g in place of ∇, and s V added, the generator is 𝒜 + s ℬ_1 + s² ℬ_2, where

    ℬ_1 = V + g · A (x - mean) + div(Q g) + 2 (Q g) · ∇,    ℬ_2 = g · Q g.

Its eigenvalue that starts at 0 is Σ κ_k s^k / k!.
"""

from collections.abc import Sequence
from math import factorial

import sympy

from ousym.analysis.polynomials import Polynomials
from ousym.config import check_limit
from ousym.perturbation.levels import effective_matrix
from ousym.perturbation.operator import Perturbed
from ousym.spectral.indices import moved
from ousym.spectral.modes import Modes


def cumulants(
    modes: Modes, observable: sympy.Expr, current: Sequence[sympy.Expr], order: int
) -> tuple[sympy.Expr, ...]:
    system = modes.system
    system.require_stationary("A cumulant rate")
    check_limit("degree", order, "The order is {}", "Choose a lower order")
    data, origin = Polynomials(modes, [observable, *current]), (0,) * system.dimension
    ring, (potential, *g) = data.ring, data.values
    velocity = [ring.dot(row, data.coordinates) for row in system.A.rows]
    weighted = [ring.dot(row, g) for row in system.Q.rows]
    divergence = ring.sum(entry.derivative(i) for i, entry in enumerate(weighted))
    linear = {moved(origin, i, 1): entry * 2 for i, entry in enumerate(weighted) if entry}
    linear[origin] = potential + ring.dot(g, velocity) + divergence
    operator = Perturbed(system, ring, {1: linear, 2: {origin: ring.dot(g, weighted)}})
    series, _ = effective_matrix(operator, modes, [origin], order, functions=False)
    return tuple(data.written(series[k].rows[0][0] * factorial(k)) for k in range(1, order + 1))
