"""The modes y_k = f_k · (x - mean), and the right vectors u_k.

Each f_k is a polynomial in its rate λ_k, found once for all the roots of an irreducible factor.
It enters a field only when an index needs it, together with just the other rates of that index.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from math import prod
from typing import Any, NamedTuple

from flint import acb, acb_mat, ctx

from ousym.algebra import univariate
from ousym.algebra.adjugate import Adjugate, reduced
from ousym.algebra.balls import refine
from ousym.algebra.chains import Vector, generalized_kernel, jordan_chains
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin, adjoin_all, extend
from ousym.algebra.matrix import Matrix, pivot
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.caching import cached_property, remembered
from ousym.config import check_limit
from ousym.progress import progress
from ousym.spectral.constants import Constants, Couplings
from ousym.spectral.indices import Index, support
from ousym.spectral.system import System

#: Conjugate modes share one formula: that of their factor, chain and depth.
FormulaKey = tuple[RootSet, int, int]


@dataclass(frozen=True)
class Mode:
    """Vector ``depth`` of Jordan chain ``chain`` of a rate. Depth 0 is a true eigenvector."""

    rate: Root
    chain: int
    depth: int

    @property
    def formula_key(self) -> FormulaKey:
        return self.rate.siblings, self.chain, self.depth


class VectorQuotient(NamedTuple):
    """The quotient vector(λ)/scale(λ), left standing, since dividing in the field is slow.

    Row i of ``vector`` is the coefficient of λ^i. Both are reduced by the minimal polynomial of λ,
    so an entry is zero only if it looks like zero. ``scale`` has no trailing zeros.
    """

    vector: Matrix
    scale: Univariate

    @property
    def divided_bits(self) -> int:
        """About the height of the quotient. Dividing by a polynomial brings in a determinant."""
        if len(self.scale) == 1:
            return self.vector.height()
        return self.vector.height() * (self.vector.shape[0] + 1) // 2


class Modes(Sequence[Mode]):
    """The modes in order, with f_kᵀ A = -λ_k f_kᵀ, plus f_(k-1)ᵀ when mode k has depth."""

    def __init__(self, system: System) -> None:
        self.system = system
        self.couplings, self.constants = Couplings(self), Constants(self)
        #: The best enclosure so far of each vector, after its accuracy in bits.
        self._balls: dict[tuple[str, int], tuple[int, list[acb]]] = {}

    @cached_property
    def _modes(self) -> list[Mode]:
        return [
            Mode(rate, chain, depth)
            for rate in self.system.rates.roots
            for chain, length in enumerate(self._chain_lengths(rate.siblings))
            for depth in range(length)
        ]

    def __len__(self) -> int:
        return self.system.dimension

    def __getitem__(self, number: Any) -> Any:
        return self._modes[number]

    @property
    def is_defective(self) -> bool:
        return any(mode.depth for mode in self)

    @cached_property
    def all_decay(self) -> bool:
        """Whether all rates have a positive real part, so that every index has an eigenfunction."""
        return self.system.is_stable_at_reference

    def with_earlier(self, numbers: Iterable[int]) -> list[int]:
        """Some modes, and those before them in their Jordan chains."""
        return sorted({k - i for k in numbers for i in range(self[k].depth + 1)})

    def is_moved_by_forcing(self, number: int) -> bool:
        """Whether the forcing moves y_k. It reaches only modes of rate zero."""
        forcing = self.system.residual_forcing
        return any(forcing) and bool(
            self[number].rate.siblings.degree == 1
            and self.eigenvector_quotient(number).vector @ Matrix(self.system.field, [forcing]).T
        )

    @cached_property
    def conjugates(self) -> list[int]:
        """The number of the mode that is the complex conjugate of each."""
        numbers = {mode: number for number, mode in enumerate(self)}
        conjugate = self.system.rates.conjugate
        return [numbers[Mode(conjugate[mode.rate], mode.chain, mode.depth)] for mode in self]

    def _is_simple(self, siblings: RootSet) -> bool:
        return self.system.rates.multiplicity[siblings] == 1

    @remembered
    def _chain_lengths(self, siblings: RootSet) -> list[int]:
        """The sizes of the Jordan blocks of each of these conjugate rates."""
        count = self.system.rates.multiplicity[siblings]
        if count == 1 or self.system.adjugate.is_provably_semisimple(siblings.polynomial):
            return [1] * count
        return list(map(len, self._chains(siblings)))

    @remembered
    def any_rate(self, siblings: RootSet) -> Element:
        """One of these conjugate roots, in a field of its own. Formulas in it hold for them all."""
        return extend(self.system.field, siblings.roots[0], siblings.polynomial)

    def _eigenspace(self, adjugate: Adjugate, siblings: RootSet) -> Matrix:
        """A basis of the generalized eigenvectors on one side, over the field of ``any_rate``."""
        rate, count = self.any_rate(siblings), self.system.rates.multiplicity[siblings]
        if siblings.degree == 1:
            shifted = adjugate.matrix - Matrix.identity(rate.tower, len(self)) * rate
            return generalized_kernel(shifted, count)
        vectors = adjugate.eigenspace(siblings.polynomial, count)
        return Matrix(rate.tower, (vector.at(rate) for vector in vectors))

    @remembered
    def _chains(self, siblings: RootSet) -> list[list[Vector]]:
        """The Jordan chains of left vectors of these conjugate rates, in an echelon scale."""
        rate, adjugate = self.any_rate(siblings), self.system.adjugate
        basis = Matrix(rate.tower, self._eigenspace(adjugate, siblings).echelon())
        if adjugate.is_provably_semisimple(siblings.polynomial):
            return [[row] for row in basis.rows]
        places, count = list(map(pivot, basis.rows)), basis.shape[0]
        action = basis @ self.system.A.part(range(len(self)), places)
        chains = jordan_chains(action + Matrix.identity(rate.tower, count) * rate, count)
        return [(Matrix(rate.tower, chain) @ basis).rows for chain in chains]

    def eigenvector_quotient(self, number: int) -> VectorQuotient:
        """f_k. For a simple rate, a row of adj(A + λ I) over its first nonzero entry."""
        return self._quotient_of(self[number].formula_key)

    @remembered
    def _quotient_of(self, key: FormulaKey) -> VectorQuotient:
        siblings, chain, depth = key
        if not self._is_simple(siblings):
            vector = self.in_powers(self._chains(siblings)[chain][depth], siblings)
            return VectorQuotient(vector, [self.system.field.one])
        vector = self.system.adjugate.eigenvector(siblings.polynomial)
        return VectorQuotient(vector, _column_polynomial(vector, _nonzero_columns(vector)[0]))

    def dual_quotient(self, number: int) -> VectorQuotient:
        """The right vector u_k with f_j · u_k = δ_jk."""
        key = self[number].formula_key
        return self._duals(key[0])[key]

    @remembered
    def _duals(self, siblings: RootSet) -> dict[FormulaKey, VectorQuotient]:
        """The right vectors u_k for one irreducible factor of the characteristic polynomial."""
        system, minimal = self.system, siblings.polynomial
        if self._is_simple(siblings):
            # The residue of the resolvent is u fᵀ, and f has a 1 in its first nonzero place.
            place, adjugate = (
                _nonzero_columns(self._quotient_of((siblings, 0, 0)).vector)[0],
                system.adjugate.T,
            )
            slope = univariate.divide(univariate.derivative(adjugate.denominator(place)), minimal)
            return {
                (siblings, 0, 0): VectorQuotient(reduced(adjugate.row(place), minimal), slope[1])
            }
        rate, chains = self.any_rate(siblings), self._chains(siblings)
        left = Matrix(rate.tower, (vector for chain in chains for vector in chain))
        right = self._eigenspace(system.adjugate.T, siblings)
        keys = ((siblings, c, k) for c, chain in enumerate(chains) for k in range(len(chain)))
        return {
            key: VectorQuotient(self.in_powers(vector, siblings), [system.field.one])
            for key, vector in zip(keys, (right @ left.T).solve(right).rows, strict=True)
        }

    def formula(self, number: int) -> Matrix:
        """f_k over the system's field: row i is the coefficient of λ_k^i. It costs an inversion."""
        return self.formula_of(self[number].formula_key)

    @remembered
    def formula_of(self, key: FormulaKey) -> Matrix:
        siblings, quotient = key[0], self._quotient_of(key)
        positions = _nonzero_columns(quotient.vector)
        if siblings.is_rational or len(quotient.scale) == 1 or len(positions) > siblings.degree:
            return self._divided(quotient, siblings)
        # With symbols it is quicker to solve f · (-A)^i e = λ^i, where f · e is the leading 1.
        units = Matrix.identity(self.system.field, len(self)).part(positions, range(len(self)))
        images = [units.part([0], range(len(self)))]
        while len(images) < siblings.degree:
            images.append(-images[-1] @ self.system.A.T)
        return (units @ Matrix.stacked(images).T).solve(units)

    def dual_formula(self, number: int) -> Matrix:
        """The right vector u_k as a polynomial in its rate: row i is the coefficient of λ_k^i."""
        return self._dual_formula_of(self[number].formula_key)

    @remembered
    def _dual_formula_of(self, key: FormulaKey) -> Matrix:
        return self._divided(self._duals(key[0])[key], key[0])

    def _divided(self, quotient: VectorQuotient, siblings: RootSet) -> Matrix:
        """Carry out the division, modulo the minimal polynomial of the rate."""
        vector, scale = quotient
        if len(scale) == 1:
            return vector * scale[0].inverse()
        digits = quotient.divided_bits * prod(vector.shape) * 3 // 10
        subject = "A mode has about {} digits once it is divided out"
        check_limit("total_digits", digits, subject, "Display or export it, or use evalf()")
        rate = self.any_rate(siblings)
        multiples = [univariate.evaluate(scale, rate).inverse()]
        for _ in progress(range(1, siblings.degree), "scaling", siblings.degree - 1):
            multiples.append(multiples[-1] * rate)
        return self.in_powers(multiples, siblings) @ vector

    def in_powers(self, vector: Vector, siblings: RootSet) -> Matrix:
        """Write a vector over the field of ``any_rate`` with the coefficient of λ^i in row i."""
        field = self.any_rate(siblings).tower
        if siblings.degree == 1:
            return Matrix(field, [vector])
        return Matrix(self.system.field, (field(entry).in_last_root() for entry in vector)).T

    def field(self, numbers: Iterable[int]) -> Tower:
        """The field that the rates of some modes generate."""
        return adjoin_all(self.system.field, (self[number].rate for number in sorted(numbers)))

    def rate(self, number: int, field: Tower) -> Element:
        return adjoin(field, self[number].rate)

    def evaluate(self, number: int, formula: Matrix, field: Tower) -> Vector:
        """A vector of polynomials in λ_k, in a field that holds λ_k."""
        return formula.at(self.rate(number, field))

    @remembered
    def vector(self, number: int, field: Tower) -> Vector:
        """The left vector f_k, in a field that holds its rate."""
        return self.evaluate(number, self.formula(number), field)

    @remembered
    def covariance_with_state(self, number: int, field: Tower) -> Vector:
        """Σ f_k, the covariance of x with y_k."""
        return self.evaluate(number, self._covariance_formula(self[number].formula_key), field)

    @remembered
    def _covariance_formula(self, key: FormulaKey) -> Matrix:
        """Like ``formula``, for Σ f_k."""
        return self.formula_of(key) @ self.system.covariance

    @remembered
    def linear_form(self, number: int, field: Tower) -> Element:
        """y_k as a polynomial in x."""
        ring = self.system.ring(field)
        centred = (ring.variable(i) - mean for i, mean in enumerate(self.system.mean))
        return ring.dot(self.vector(number, field), centred)

    def positions(self, number: int) -> list[int]:
        """Where f_k is not zero."""
        return _nonzero_columns(self.eigenvector_quotient(number).vector)

    def vector_balls(self, numbers: Sequence[int]) -> dict[int, list[acb]]:
        """f_k, with each entry accurate to the working precision. No field is built."""
        result = {k: self._enclose(k, "left", self.eigenvector_quotient(k)) for k in numbers}
        for number in (k for k in numbers if not self[k].depth):
            result[number][self.positions(number)[0]] = acb(1)
        return result

    def dual_balls(self, numbers: Sequence[int]) -> dict[int, list[acb]]:
        """u_k, with each entry accurate to the working precision."""
        return {k: self._enclose(k, "right", self.dual_quotient(k)) for k in numbers}

    def _enclose(self, number: int, side: str, quotient: VectorQuotient) -> list[acb]:
        """Balls for a left or a right vector. The most accurate ones so far are kept."""
        bits, (vector, scale) = ctx.prec, quotient

        def attempt() -> tuple[int, list[acb]] | None:
            rate = self[number].rate.ball()
            powers = acb_mat([[rate**i for i in range(vector.shape[0])]])
            divisor = sum(c.ball() * powers[0, i] for i, c in enumerate(scale))
            balls = [entry / divisor for entry in (powers * vector.balls()).entries()]
            accuracy = min(ctx.prec, *(ball.rel_accuracy_bits() for ball in balls))
            return (accuracy, balls) if accuracy >= bits else None

        if self._balls.get((side, number), (0,))[0] < bits:
            # The terms of a polynomial of high degree cancel to a few bits for each degree.
            self._balls[side, number] = refine(attempt, bits + 16 + 4 * vector.shape[0])
        return list(self._balls[side, number][1])


def rate_sum(modes: Modes, index: Index) -> dict[Root, int]:
    """Σ n_k λ_k, as the multiple of each distinct rate."""
    total: dict[Root, int] = {}
    for k in support(index):
        total[modes[k].rate] = total.get(modes[k].rate, 0) + index[k]
    return total


def _nonzero_columns(vector: Matrix) -> list[int]:
    return sorted(set().union(*vector.pattern))


def _column_polynomial(vector: Matrix, position: int) -> Univariate:
    """One entry of a vector of polynomials in λ, as its list of coefficients."""
    degree = max(i for i, row in enumerate(vector.pattern) if position in row)
    return vector.part(range(degree + 1), [position]).T.rows[0]
