"""An SDE as SymPy values: its Itô form, its generator and its linear part."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Self

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.identities import expanded_terms, vanishes
from ousym.caching import cached_property
from ousym.config import limits
from ousym.equations.calculus import Point, at_zero, derivative, is_finite, specialised
from ousym.equations.fixed_points import VectorField, reduced
from ousym.errors import InputError
from ousym.spectral.indices import Index, moved, support


@dataclass(frozen=True)
class Equations:
    """dX = drift dt + B dW, with dW dWᵀ = correlation dt. ``noises`` names the entries of W.

    A noise that was given by its covariance has B = I, and that covariance as its correlation.
    """

    variables: tuple[Symbol, ...]
    drift: ImmutableMatrix
    B: ImmutableMatrix
    noises: tuple[str, ...]
    correlation: ImmutableMatrix
    is_stratonovich: bool = False

    @property
    def has_unit_noises(self) -> bool:
        return bool(self.correlation == sympy.eye(len(self.noises)))

    @cached_property
    def Q(self) -> ImmutableMatrix:
        return (self.B * self.correlation * self.B.T / 2).expand()

    @cached_property
    def ito_drift(self) -> ImmutableMatrix:
        """The drift in Itô form. Stratonovich's gains Σ_j ∂_j B C Bᵀ e_j / 2, for correlation C."""
        drift = self.drift
        if self.is_stratonovich:
            for j, x in enumerate(self.variables):
                drift += (derivative(self.B, x) * self.correlation * self.B[j, :].T / 2).expand()
        return drift

    @property
    def parameters(self) -> set[Symbol]:
        symbols = self.drift.free_symbols | self.B.free_symbols | self.correlation.free_symbols
        return set(symbols) - set(self.variables)

    @cached_property
    def flow(self) -> VectorField:
        return VectorField(self.variables, self.ito_drift, self.variables)

    @property
    def is_linear(self) -> bool:
        """Whether the drift is affine and Q is constant."""
        x, entries = self.variables, [*self.flow.jacobian, *self.Q]
        return not any(reduced(entry).has(*x) for entry in entries if entry.has(*x))

    @property
    def generator(self) -> tuple[tuple[Index, Expr], ...]:
        """The generator <drift, ∇> + Tr(Q ∇²), as pairs of α and a coefficient of ∂^α."""
        origin = (0,) * len(self.variables)
        first = [(moved(origin, i, 1), value) for i, value in enumerate(self.ito_drift)]
        second = [(moved(moved(origin, i, 1), j, 1), q) for (i, j), q in self.Q.todok().items()]
        return (*first, *second)

    def apply(self, g: Expr) -> Expr:
        """Apply the generator to g. A polynomial result is expanded, unless it is too long."""
        x, terms = self.variables, []
        for alpha, coefficient in self.generator:
            steps = [x[i] for i in support(alpha) for _ in range(alpha[i])]
            terms.append(coefficient * reduce(derivative, steps, g))
        value = sympy.Add(*terms)
        if value.is_polynomial(*x) and expanded_terms(value) <= limits.expression_terms:
            return value.expand()
        return value

    def linear_part(self, at: Point | None) -> dict[str, Any]:
        """The arguments of the ``OUOperator`` that linearizes the SDE at a fixed point."""
        name, noise = "Q", self.Q
        if self.has_unit_noises and not self.B.has(*self.variables):
            name, noise = "B", self.B  # which tells the operator that Q is semidefinite
        if at is None and self.is_linear:
            # A linear SDE need not have a fixed point.
            point = (sympy.S.Zero,) * len(self.variables)
            forcing = self.flow.value_at(self.ito_drift, point, "The drift")
            offset = {} if forcing.is_zero_matrix else {"forcing": forcing}
        else:
            point = self.flow.chosen_point(at)
            offset = {"mean": ImmutableMatrix(point)}
        if noise.has(*self.variables):
            noise = self.flow.value_at(noise, point, "The noise")
        return {"A": self.flow.slopes_at(point), name: noise, **offset}

    def unperturbed_point(self, parameter: Symbol, at: Point | None) -> Point | None:
        """The centre of a small-noise expansion, or None if there is noise at parameter 0."""
        drift, Q = (m.applyfunc(lambda e: at_zero(e, parameter)) for m in (self.ito_drift, self.Q))
        if not (is_finite(drift) and is_finite(Q)):
            raise InputError(
                f"The equations are infinite at {parameter} = 0. Expand in another parameter, such "
                f"as 1/{parameter}, which subs(...) can put in."
            )
        flow = VectorField(self.variables, drift, self.variables)
        if all(map(vanishes, Q)):
            return flow.chosen_point(at)
        if at is not None:
            flow.chosen_point(at)
        return None

    def specialised(self, values: Mapping[Symbol, Expr]) -> Self:
        matrices = (self.drift, self.B, self.correlation)
        drift, B, correlation = (m.applyfunc(lambda e: specialised(e, values)) for m in matrices)
        check_covariance(correlation, "The covariance of the noises", B.cols)
        return replace(self, drift=drift, B=B, correlation=correlation)


def check_covariance(matrix: ImmutableMatrix, name: str, size: int) -> None:
    if matrix.shape != (size, size):
        raise InputError(f"{name} has shape {matrix.rows}x{matrix.cols}. Give {size}x{size}.")
    if not all(map(vanishes, matrix - matrix.T)):
        raise InputError(f"{name} is not symmetric. Correct its entries.")
    is_rational = all(entry.is_Rational for entry in matrix)
    if any(entry.is_negative for entry in matrix.diagonal()) or (
        is_rational and min((-matrix).charpoly().all_coeffs()) < 0
    ):
        raise InputError(f"{name} is not positive semidefinite, so no noise has it. Check it.")
