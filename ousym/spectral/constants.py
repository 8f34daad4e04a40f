"""The couplings q_jk = f_jᵀ Q f_k, and the constants c_jk that the eigenfunctions are written in.

    (λ_j + λ_k) c_jk = 2 q_jk + c'_jk + c'_kj,

where a prime steps the first subscript back along its Jordan chain, or gives zero. For stable
drift that makes c_jk = f_jᵀ Σ f_k, without Σ. For any drift, c_jk exists unless the pivot
λ_j + λ_k is zero under something that is not. Zero over zero is taken as zero.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from itertools import combinations_with_replacement
from typing import TYPE_CHECKING

from flint import acb, acb_mat, ctx

from ousym.algebra import univariate
from ousym.algebra.balls import accurately, at_precision
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.orthogonality import Orthogonality, bivariate
from ousym.algebra.root_sums import combine, is_zero
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.tower import Tower
from ousym.caching import cached_property, remembered
from ousym.errors import NoSolutionError

if TYPE_CHECKING:
    from ousym.spectral.modes import FormulaKey, Modes

Pair = tuple[int, int]
#: A ball of this precision shows of nearly every coupling that it is not zero.
_ROUGH = 64


class BilinearForm(ABC):
    """A symmetric table on the modes, each entry computed when it is first needed."""

    def __init__(self, modes: Modes) -> None:
        self.modes = modes

    def __call__(self, j: int, k: int, field: Tower | None = None) -> Element:
        """In a field that holds both rates, by default the least."""
        return self._value(min(j, k), max(j, k), field or self.modes.field([j, k]))

    @abstractmethod
    def _value(self, j: int, k: int, field: Tower) -> Element: ...

    def _at_rates(self, table: Matrix, j: int, k: int, field: Tower) -> Element:
        """Evaluate the polynomial whose coefficient of λ_j^a λ_k^b is table[a, b]."""
        return bivariate(table, self.modes.rate(j, field), self.modes.rate(k, field))


class Couplings(BilinearForm):
    """q_jk = f_jᵀ Q f_k."""

    @remembered
    def _value(self, j: int, k: int, field: Tower) -> Element:
        table = self._table(self.modes[j].formula_key, self.modes[k].formula_key)
        return self._at_rates(table, j, k, field)

    @remembered
    def _table(self, left: FormulaKey, right: FormulaKey) -> Matrix:
        """q_jk as a polynomial in the two rates, so long sums are taken outside their field."""
        return self._image(left) @ self.modes.formula_of(right).T

    @remembered
    def _image(self, key: FormulaKey) -> Matrix:
        """f_kᵀ Q, with the coefficient of λ^i in row i."""
        return self.modes.formula_of(key) @ self.modes.system.Q

    @cached_property
    def orthogonality(self) -> Orthogonality:
        system = self.modes.system
        return Orthogonality(system.A, system.Q, system.rates.conjugate)

    def vanishes(self, j: int, k: int) -> bool:
        """Whether the entry is known to be zero. This is cheap, and may miss a zero."""
        return self._vanishes(min(j, k), max(j, k))

    @remembered
    def _vanishes(self, j: int, k: int) -> bool:
        modes = self.modes
        return self.may_vanish(j, k) and self.orthogonality.is_proved(
            modes[j].rate,
            modes.eigenvector_quotient(j).vector,
            modes[k].rate,
            modes.eigenvector_quotient(k).vector,
        )

    def may_vanish(self, j: int, k: int) -> bool:
        """False if a ball shows that the coupling is not zero."""
        product = at_precision(_ROUGH, lambda: self._rough(j)[1] * self._rough(k)[0])
        return bool(product[0, 0].contains(0))

    @remembered
    def _rough(self, number: int) -> tuple[acb_mat, acb_mat]:
        """Rough balls for the column f_k and the row f_kᵀ Q."""
        row = acb_mat([self.modes.vector_balls([number])[number]])
        return row.transpose(), row * self.modes.system.Q.balls()

    def balls(self, vectors: Mapping[int, Sequence[acb]]) -> dict[Pair, acb]:
        """The values at the working precision, from ``Modes.vector_balls``."""
        if not vectors:
            return {}
        stacked = acb_mat(list(vectors.values()))
        table = stacked * self.modes.system.Q.balls() * stacked.transpose()
        return {
            (j, k): acb(0) if table[a, b].contains(0) and self.vanishes(j, k) else table[a, b]
            for a, j in enumerate(vectors)
            for b, k in enumerate(vectors)
        }


class Constants(BilinearForm):
    """c_jk, which is the covariance of y_j and y_k if the drift is stable."""

    def _earlier(self, j: int, k: int) -> list[Pair]:
        """The pairs (j - 1, k) and (k - 1, j), as far as they lie in the same Jordan chains."""
        return [(a - 1, b) for a, b in ((j, k), (k, j)) if self.modes[a].depth]

    def sources(self, j: int, k: int) -> list[Pair]:
        """The pairs whose couplings enter c_jk, which are those earlier in the Jordan chains."""
        starts = [range(n - self.modes[n].depth, n + 1) for n in (j, k)]
        return sorted({(min(a, b), max(a, b)) for a in starts[0] for b in starts[1]})

    @remembered
    def vanishes(self, j: int, k: int) -> bool:
        return all(self.modes.couplings.vanishes(*pair) for pair in self.sources(j, k))

    @remembered
    def has_zero_pivot(self, j: int, k: int) -> bool:
        """Whether λ_j + λ_k = 0."""
        modes = self.modes
        if modes.all_decay:
            return False
        return is_zero(combine({modes[j].rate: 1}, 1, {modes[k].rate: 1}), modes.system.field.zero)

    def exists(self, j: int, k: int) -> bool:
        return not self.has_zero_pivot(j, k) or self.vanishes(j, k)

    @remembered
    def _value(self, j: int, k: int, field: Tower) -> Element:
        modes = self.modes
        if not self.exists(j, k):
            raise NoSolutionError(
                f"Modes {j + 1} and {k + 1} have no constant, since their rates sum to zero."
            )
        earlier = (self(*pair, field) for pair in self._earlier(j, k))
        numerator = sum(earlier, modes.couplings(j, k, field) * 2)
        return numerator * self._reciprocal(j, k, field) if numerator else numerator

    def _reciprocal(self, j: int, k: int, field: Tower) -> Element:
        """1/(λ_j + λ_k), with an inversion in the field of one rate at most."""
        first: Root = self.modes[j].rate
        second: Root = self.modes[k].rate
        total = self.modes.rate(j, field) + self.modes.rate(k, field)
        if not total.has_generators:
            return total.inverse()
        if first is second:
            lowest, *others = first.siblings.polynomial
            return univariate.evaluate(others, total / 2) / (lowest * -2)
        table = self._reciprocals(first.siblings, second.siblings)
        return total.inverse() if table is None else self._at_rates(table, j, k, field)

    @remembered
    def _reciprocals(self, first: RootSet, second: RootSet) -> Matrix | None:
        """1/(λ_j + λ_k) as a table of powers of the two rates. None if such a sum is zero."""
        rate = self.modes.any_rate(first)
        quotient, remainder = univariate.divide(second.polynomial, [rate, rate.tower.one])
        if not remainder:
            return None
        factor = -remainder[0].inverse()
        return self.modes.in_powers([value * factor for value in quotient], first)

    def balls(self, vectors: Mapping[int, Sequence[acb]]) -> dict[Pair, acb]:
        """Balls for all c_jk of these modes. One that does not exist is zero, and is never used."""
        modes = self.modes
        numbers = modes.with_earlier(vectors)
        chains = {**modes.vector_balls([k for k in numbers if k not in vectors]), **vectors}
        couplings = modes.couplings.balls(chains)
        result: dict[Pair, acb] = {}
        for j, k in combinations_with_replacement(numbers, 2):
            value = couplings[j, k] * 2 + sum(result[pair] for pair in self._earlier(j, k))
            is_trivial = value.is_zero() or self.has_zero_pivot(j, k)
            value = acb(0) if is_trivial else value / self._pivot_ball(j, k)
            result[j, k] = result[k, j] = value
        return {(j, k): result[j, k] for j in vectors for k in vectors}

    def _pivot_ball(self, j: int, k: int) -> acb:
        """A ball for λ_j + λ_k that has the working precision, however nearly the rates cancel."""
        first, second = self.modes[j].rate, self.modes[k].rate
        return accurately(lambda: first.ball() + second.ball(), ctx.prec - 8)
