"""The paper's matrix M: the operator on the monomials y^m, in lexicographic order.

Column m holds μ_m on the diagonal, and above it q_jk times the coefficient of ∂_j ∂_k y^m, where
q_jk = f_jᵀ Q f_k. Each entry needs two roots at most, so no common field is built.
"""

from collections.abc import Iterator
from typing import Any

from ousym.algebra.balls import refine
from ousym.algebra.root_sums import is_zero
from ousym.caching import cached_property
from ousym.config import check_limit
from ousym.errors import InputError, NoSolutionError
from ousym.extras import require
from ousym.spectral import indices
from ousym.spectral.constants import Pair
from ousym.spectral.indices import Index, moved
from ousym.spectral.modes import Modes, rate_sum


class TriangularMatrix:
    """M on the monomials below y^index. Its entries are generated when they are asked for."""

    def __init__(self, modes: Modes, index: Index, basis: str) -> None:
        if basis not in ("reduced", "full"):
            raise InputError(f"There is no basis {basis!r}. Use 'reduced' or 'full'.")
        self.modes, self.index, self.basis = modes, index, basis
        self.support = indices.support(index)
        if forced := [k for k in self.support if modes.is_moved_by_forcing(k)]:
            raise NoSolutionError(
                f"The forcing moves mode {forced[0] + 1}, which has rate zero, so the operator "
                "does not have the paper's matrix. Choose an index without that mode."
            )
        self.size = self._basis_size(index)
        check_limit("terms", self.size, "The basis has {} monomials", "Choose a lower index")

    @cached_property
    def indices(self) -> tuple[Index, ...]:
        if self.basis == "full":
            return tuple(indices.box(self.index))
        return tuple(indices.reduced_box(self.index))

    @cached_property
    def pairs(self) -> list[Pair]:
        """The j <= k whose coupling is not zero. A ball proves that of most."""
        couplings = self.modes.couplings
        return [
            pair
            for pair in indices.pairs_in(self.index)
            if not couplings.vanishes(*pair)
            and (not couplings.may_vanish(*pair) or couplings(*pair))
        ]

    def above_diagonal(self) -> Iterator[tuple[int, int, Pair, int]]:
        """Row, column, and the coupling and the integer whose product is the entry."""
        places = {index: place for place, index in enumerate(self.indices)}
        for index, column in places.items():
            for j, k in self.pairs:
                multiple = 2 * index[j] * index[k]
                if j == k:
                    multiple = index[j] * (index[j] - 1)
                if multiple:
                    yield places[moved(moved(index, j, -1), k, -1)], column, (j, k), multiple

    @cached_property
    def nonzeros(self) -> int:
        """The number of entries that are not zero, counted without generating them."""
        diagonal = sum(map(any, self.indices))
        if not self.modes.all_decay:
            zero = self.modes.system.field.zero
            diagonal = sum(not is_zero(rate_sum(self.modes, m), zero) for m in self.indices)
        # The entry of a pair is in each column whose monomial y_j y_k divides.
        above = 0
        for j, k in self.pairs:
            quotient = moved(moved(self.index, j, -1), k, -1)
            above += self._basis_size(quotient)
        return diagonal + above

    def _basis_size(self, index: Index) -> int:
        return indices.box_size(index) if self.basis == "full" else indices.reduced_size(index)

    @cached_property
    def floats(self) -> tuple[Any, dict[Pair, complex]]:
        """The diagonal as an array, and the couplings."""
        numpy = require("numpy", "A matrix in floating point")
        modes = self.modes
        modes.system.require_numbers()

        def attempt() -> list[complex] | None:
            table = modes.couplings.balls(modes.vector_balls(self.support))
            balls = [*(mode.rate.ball() for mode in modes), *(table[pair] for pair in self.pairs)]
            if any(ball.rel_accuracy_bits() < 60 for ball in balls):
                return None
            return [float(b.real) if b.imag.is_zero() else complex(b) for b in balls]

        numbers = refine(attempt, 256)
        rates, values = numbers[: len(modes)], numbers[len(modes) :]
        couplings = dict(zip(self.pairs, values, strict=True))
        used = [rate if power else 0 for rate, power in zip(rates, self.index, strict=True)]
        return -(numpy.array(self.indices, float) @ numpy.array(used)), couplings

    def multiply(self, vector: Any) -> Any:
        """M @ vector without M: the vector is laid out on the box of indices, and shifted."""
        numpy = require("numpy", "A matrix in floating point")
        diagonal, couplings = self.floats
        places, vector = self._places, numpy.ravel(vector)
        kind = numpy.result_type(vector, diagonal)
        box = numpy.zeros([self.index[k] + 1 for k in self.support] or [1], kind)
        box.flat[places] = vector

        def derivative(array: Any, number: int) -> Any:
            axis = self.support.index(number)
            shape = [-1 if other == axis else 1 for other in range(array.ndim)]
            return numpy.roll(array * numpy.arange(array.shape[axis]).reshape(shape), -1, axis)

        slopes = {k: derivative(box, k) for k in self.support}
        image = numpy.zeros_like(box)
        for j, k in self.pairs:
            image += derivative(slopes[j], k) * (couplings[j, k] * (1 if j == k else 2))
        return diagonal * vector + image.flat[places]

    @cached_property
    def _places(self) -> list[int]:
        """Where each monomial of the basis lies in the flattened box of all m <= n."""
        kept = set(self.indices)
        return [place for place, index in enumerate(indices.box(self.index)) if index in kept]
