"""Eigenfunctions q_n = Π (-u_k · ∇)^(n_k) p of the Fokker-Planck operator.

On the ratio q_n/p, the factor -u_k · ∇ acts as z_k - u_k · ∇, with z_k = u_k · Σ⁻¹ (x - mean). So
the ratio is the polynomial φ_n with z_k in place of y_k, and b_jk = u_jᵀ Σ⁻¹ u_k in place of c_jk.
The z_k are the modes of the process run backwards in time.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from math import comb, prod
from typing import Any

from flint import acb, acb_mat

from ousym.algebra.chains import Vector
from ousym.algebra.element import Element
from ousym.algebra.graphs import closure, components
from ousym.algebra.tower import Tower
from ousym.analysis.density import stationary_density
from ousym.caching import cached_property, remembered
from ousym.spectral import sizes
from ousym.spectral.constants import Pair
from ousym.spectral.indices import Index, reduced_size, restricted
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution


class AdjointLetters:
    """The z_k and the b_jk, by the methods with which ``Modes`` gives the y_k and the c_jk."""

    def __init__(self, modes: Modes) -> None:
        self.modes, self.density = modes, stationary_density(modes)
        self.constants = _Constants(self)

    @remembered
    def covariance_with_state(self, number: int, field: Tower) -> Vector:
        """The right vector u_k, which is the covariance of x with z_k."""
        return self.modes.evaluate(number, self.modes.dual_formula(number), field)

    @remembered
    def vector(self, number: int, field: Tower) -> Vector:
        """The vector Σ⁻¹ u_k of the coefficients of z_k."""
        precision = self.density.precision
        return self.modes.evaluate(number, self.modes.dual_formula(number) @ precision, field)

    def linear_form(self, number: int, field: Tower) -> Element:
        """z_k as a polynomial in x."""
        system = self.modes.system
        ring = system.ring(field)
        centred = (ring.variable(i) - mean for i, mean in enumerate(system.mean))
        return ring.dot(self.vector(number, field), centred)

    @remembered
    def positions(self, number: int) -> set[int]:
        """Where Σ⁻¹ u_k may not be zero: at the variables that A or Q join to those of u_k."""
        own = {i for row in self.modes.dual_quotient(number).vector.pattern for i in row}
        return set().union(*(self._joined[i] for i in own))

    @cached_property
    def _joined(self) -> list[set[int]]:
        system = self.modes.system
        rows = zip(system.A.pattern, system.A.T.pattern, system.Q.pattern, strict=True)
        return closure([[*a, *b, *c] for a, b, c in rows])

    def vector_balls(self, numbers: Sequence[int]) -> dict[int, list[acb]]:
        precision = acb_mat(self.density.balls()[0])
        duals = self.modes.dual_balls(numbers).items()
        return {k: (acb_mat([dual]) * precision).entries() for k, dual in duals}


class _Constants:
    def __init__(self, letters: AdjointLetters) -> None:
        self.letters, self.modes = letters, letters.modes

    def __call__(self, j: int, k: int, field: Tower | None = None) -> Element:
        field = field or self.modes.field([j, k])
        return field.dot(
            self.letters.vector(j, field), self.letters.covariance_with_state(k, field)
        )

    def balls(self, vectors: dict[int, list[acb]]) -> dict[tuple[int, int], acb]:
        if not vectors:
            return {}
        duals = acb_mat(list(self.modes.dual_balls(list(vectors)).values()))
        table = acb_mat(list(vectors.values())) * duals.transpose()
        return {(j, k): table[a, b] for a, j in enumerate(vectors) for b, k in enumerate(vectors)}


@remembered
def _adjoint_letters(modes: Modes) -> AdjointLetters:
    return AdjointLetters(modes)


def modes_after(modes: Modes, number: int) -> int:
    """How many modes follow one in its Jordan chain."""
    return next(k for k in count(number + 1) if k == len(modes) or not modes[k].depth) - number - 1


class AdjointSolution(Solution):
    """q_n. Its polynomials are those of the ratio q_n/p, in x or in the z_k."""

    letters: AdjointLetters
    #: The entries of Σ⁻¹ can have hundreds of terms, which the count does not foresee.
    UNDERCOUNT = 10_000

    def __init__(self, modes: Modes, index: Index) -> None:
        self.density = stationary_density(modes)
        super().__init__(modes, {index: 1}, "ladder")
        self.letters = _adjoint_letters(modes)

    def with_index(self, index: Index) -> AdjointSolution:
        return AdjointSolution(self.modes, index)

    @property
    def is_measurable(self) -> bool:
        return self.density.is_small and super().is_measurable

    def __reduce__(self) -> tuple[Any, ...]:
        return adjoint_of, (Solution(self.modes, self.weights),)

    @cached_property
    def order(self) -> int:
        """The least k with (𝒜* - μ)^k q = 0. The u_k run through a Jordan chain backwards."""
        return 1 + sum(self.index[k] * modes_after(self.modes, k) for k in self.support)

    @cached_property
    def coupled_pairs(self) -> list[Pair]:
        positions = self.letters.positions
        return [(j, k) for j, k in self.occurring_pairs if positions(j) & positions(k)]

    @cached_property
    def factors(self) -> list[AdjointSolution]:  # type: ignore[override]
        """Solutions on uncoupled sets of modes, whose ratios to p multiply to q_n/p."""
        blocks = components(self.support, self.coupled_pairs)
        if len(blocks) < 2:
            return [self]
        return [AdjointSolution(self.modes, restricted(self.index, block)) for block in blocks]

    def terms(self, basis: str, most: int) -> int:
        if basis == "compact":
            return super().terms(basis, most)
        total = prod(self._monomials(factor, basis) for factor in self.factors)
        length = sizes.coefficient_length(self.modes, self.support, self.degree, most // total)
        return total * length

    def _monomials(self, factor: Solution, basis: str) -> int:
        if basis == "modal":
            return reduced_size(factor.index)
        used = set().union(*map(self.letters.positions, factor.support))
        if not factor.coupled_pairs and not any(self.system.mean[i] for i in used):
            return len(used) or 1  # one linear form, or none
        return comb(factor.degree + len(used), factor.degree)

    def fits(self, basis: str, most: int, digits: int | None = None) -> bool:
        return (basis == "compact" or self.density.is_small) and super().fits(basis, most, digits)

    @cached_property
    def digits(self) -> int:
        density = self.density
        bits = density.precision.height() if density.is_small else density.bits
        bits += max(entry.height() for entry in self.system.mean) + self.degree.bit_length()
        return self.degree * bits * 3 // 10 + 1


def adjoint_of(partner: Solution) -> AdjointSolution:
    return AdjointSolution(partner.modes, partner.index)
