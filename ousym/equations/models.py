"""An SDE and a reaction network, as SymPy values. This is all of them that is pickled."""

from dataclasses import dataclass

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.caching import cached_property
from ousym.equations.calculus import at_zero, derivative

Point = tuple[Expr, ...]
#: The change in each count, and the probability of that jump per unit time.
Reaction = tuple[tuple[int, ...], Expr]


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
        """Stratonovich's drift gains Σ_j ∂_j B C Bᵀ e_j / 2, where C is the correlation."""
        drift = self.drift
        if self.is_stratonovich:
            for j, x in enumerate(self.variables):
                drift += (derivative(self.B, x) * self.correlation * self.B[j, :].T / 2).expand()
        return drift

    @property
    def parameters(self) -> set[Symbol]:
        symbols = self.drift.free_symbols | self.B.free_symbols | self.correlation.free_symbols
        return set(symbols) - set(self.variables)


@dataclass(frozen=True)
class Network:
    """Reactions among the counts ``variables``, in a system of a given size."""

    variables: tuple[Symbol, ...]
    size: Symbol
    reactions: tuple[Reaction, ...]

    @property
    def parameters(self) -> set[Symbol]:
        symbols = {symbol for _, rate in self.reactions for symbol in rate.free_symbols}
        return symbols - {*self.variables, self.size}

    @cached_property
    def rates(self) -> ImmutableMatrix:
        """The limits of propensity/size in a large system. Here the variables are counts/size."""
        small = sympy.Dummy(positive=True)
        scaling = {n: n / small for n in self.variables} | {self.size: 1 / small}
        scaled = (small * sympy.expand_func(rate).xreplace(scaling) for _, rate in self.reactions)
        return ImmutableMatrix([at_zero(rate, small) for rate in scaled])

    @property
    def stoichiometry(self) -> ImmutableMatrix:
        """A column of changes for each reaction."""
        return ImmutableMatrix([change for change, _ in self.reactions]).T

    @property
    def drift(self) -> ImmutableMatrix:
        """The right side of the rate equations, for counts/size."""
        return self.stoichiometry * self.rates

    @property
    def Q(self) -> ImmutableMatrix:
        """The diffusion matrix of the counts, divided by the size."""
        return self.stoichiometry * sympy.diag(*self.rates) * self.stoichiometry.T / 2
