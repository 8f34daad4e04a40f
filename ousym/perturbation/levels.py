"""The effective matrix of a level of 𝒜, in Bloch's form.

A row Φ of functions starts from the φ_n of the level, and satisfies (𝒜 + Σ h^k ℬ_k) Φ = Φ M:

    𝒜 Φ_k - Φ_k M_0 = Σ_(j>0) Φ_(k-j) M_j - Σ_j ℬ_j Φ_(k-j).

The Φ_k with k > 0 have no part in the level, so M_k is the part of the last sum that lies in it.
M_0 is μ on the diagonal, and Jordan chains put entries above it. A simple eigenvalue is the 1 x 1
case.
"""

from collections.abc import Sequence
from math import factorial, prod

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.analysis.resolvent import Resolvent
from ousym.analysis.smoothing import averaged, wick_ordered
from ousym.perturbation.operator import Perturbed, at_origin, derivative
from ousym.progress import progress
from ousym.spectral.indices import Index, support
from ousym.spectral.modes import Modes
from ousym.spectral.solution import descend


def modes_of(indices: Sequence[Index]) -> list[int]:
    return sorted({k for index in indices for k in support(index)})


def effective_matrix(
    operator: Perturbed, modes: Modes, indices: Sequence[Index], order: int, *, functions: bool
) -> tuple[list[Matrix], list[list[Element]]]:
    """The coefficients M_k, and the series of Φ, which is complete only with ``functions``.

    The indices are in graded order, and are all those of one eigenvalue that the operator links.
    """
    system, ring, field = operator.system, operator.ring, operator.ring.field
    numbers, x = modes_of(indices), [ring.variable(i) for i in range(system.dimension)]
    forms = {k: ring.dot(modes.vector(k, field), x) for k in numbers}
    duals = {k: dict(enumerate(modes.evaluate(k, modes.dual_formula(k), field))) for k in numbers}
    mu = field.dot((-indices[0][k] for k in numbers), (modes.rate(k, field) for k in numbers))

    def coordinate(smoothed: Element, n: Index) -> Element:
        """The coefficient of y^n."""
        lowered = derivative(smoothed, n, lambda f, k: f.derivative_along(duals[k]))
        return at_origin(lowered, system.dimension) / prod(map(factorial, n))

    start = [prod((forms[k] ** n[k] for k in support(n)), start=ring.one) for n in indices]
    seen = None if functions else sum(indices[-1])
    degrees = operator.degrees([ring.sum(start)], order, seen)
    chains = [descend(modes, {n: 1}) for n in indices]
    nilpotent = Matrix(ring, ([chain.get(m, 0) for chain in chains] for m in indices))
    matrices = [nilpotent + Matrix.identity(ring, len(indices)) * ring(mu)]
    resolvent = Resolvent(system.A, mu)
    smoothed, basis = [start], [[wick_ordered(y, system)] for y in start]  # W⁻¹ Φ, and Φ
    for k in progress(range(1, order + 1), "orders", order):
        sources = [averaged(operator.source(series, k), system) for series in basis]
        matrices.append(Matrix(ring, ([coordinate(s, n) for s in sources] for n in indices)))
        if k == order and not functions:
            break
        row: list[Element] = []
        for i, source in enumerate(sources):
            known = [ring.dot(matrices[j].T.rows[i], smoothed[k - j]) for j in range(1, k + 1)]
            known.append(ring.dot(nilpotent.T.rows[i][:i], row))
            row.append(resolvent(ring.sum(known) - source, degrees[k]))
            basis[i].append(wick_ordered(row[i], system))
        smoothed.append(row)
    return matrices, basis
