"""A reaction network: how it is given, its rate equations and its linear noise approximation."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from reprlib import repr as short
from typing import Any, Self

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.names import canonical
from ousym.algebra.signs import NEGATIVE, Signs
from ousym.caching import cached_property
from ousym.equations.calculus import Point, at_zero, is_finite, specialised
from ousym.equations.fixed_points import VectorField, brief, reduced
from ousym.equations.formula import check_names
from ousym.equations.symbol_table import SymbolTable, rows_of, symbols_in
from ousym.errors import DoubtfulInputWarning, InputError
from ousym.reading.messages import warn


@dataclass(frozen=True)
class Network:
    """Reactions, each a change in the counts with the probability of that jump per unit time."""

    variables: tuple[Symbol, ...]
    size: Symbol
    reactions: tuple[tuple[tuple[int, ...], Expr], ...]

    @property
    def parameters(self) -> set[Symbol]:
        symbols = {symbol for _, rate in self.reactions for symbol in rate.free_symbols}
        return {self.size, *symbols} - {*self.variables}

    @cached_property
    def rates(self) -> ImmutableMatrix:
        """The limits of propensity/size in a large system. Here the variables are counts/size."""
        small, rates = sympy.Dummy(positive=True), []
        scaling = {n: n / small for n in self.variables} | {self.size: 1 / small}
        for k, (_, propensity) in enumerate(self.reactions, 1):
            rates.append(at_zero(small * sympy.expand_func(propensity).xreplace(scaling), small))
            if not is_finite(rates[-1]):
                raise InputError(
                    f"reaction {k}: The propensity {brief(propensity)} grows faster than the size "
                    f"{self.size}. Divide it by the size once for each reactant after the first."
                )
        return ImmutableMatrix(rates)

    @property
    def stoichiometry(self) -> ImmutableMatrix:
        """A column of changes for each reaction."""
        return ImmutableMatrix([change for change, _ in self.reactions]).T

    @cached_property
    def flow(self) -> VectorField:
        """The rate equations. Concentrations are not negative, and rate constants are positive."""
        drift, constants = self.stoichiometry * self.rates, self.parameters - {self.size}
        if not any(propensity.has(self.size) for _, propensity in self.reactions):
            warn(
                f"No propensity holds the size {self.size}, so constant ones vanish in a large "
                "system. Multiply those by the size, or name the right symbol as size=.",
                DoubtfulInputWarning,
            )
        domain = [n if n.is_positive else sympy.Dummy(nonnegative=True) for n in self.variables]
        signs = Signs(lambda: [constant > 0 for constant in sorted(constants, key=str)])
        return VectorField(self.variables, drift, tuple(domain), signs)

    def steady_state(self, at: Point | None) -> Point:
        """The chosen fixed point, in concentrations. An ``at`` that holds the size is in counts."""
        if at is not None and any(value.has(self.size) for value in at):
            at = tuple(reduced(value / self.size) for value in at)
            if any(value.has(self.size) for value in at):
                raise InputError(f"at must be concentrations, or those times the size {self.size}.")
        point = self.flow.chosen_point(at)
        for k, rate in enumerate(self.flow.value_at(self.rates, point, "A propensity"), 1):
            if self.flow.signs.possible(rate) == NEGATIVE:
                raise InputError(
                    f"reaction {k}: The propensity is negative at the steady state. Put the sign "
                    "of a loss into its change."
                )
        return point

    def linear_part(self, at: Point | None) -> dict[str, Any]:
        """The arguments of the ``OUOperator`` for the linear noise approximation, in the counts."""
        self._warn_of_lost_terms()
        point = self.steady_state(at)
        Q = self.stoichiometry * sympy.diag(*self.rates) * self.stoichiometry.T / 2
        return {
            "A": self.flow.slopes_at(point),
            "Q": self.size * self.flow.value_at(Q, point, "The noise"),
            "mean": self.size * ImmutableMatrix(point),
        }

    def _warn_of_lost_terms(self) -> None:
        """Warn if a propensity, or one of its parameters, plays no part in a large system."""
        for k, (_, propensity) in enumerate(self.reactions):
            rate = self.rates[k]
            lost = propensity.free_symbols - rate.free_symbols - {self.size}
            if lost or (rate == 0 and propensity != 0):
                kept = self.size * rate.xreplace({n: n / self.size for n in self.variables})
                warn(
                    f"reaction {k + 1}: In a large system, {brief(propensity)} is taken as "
                    f"{brief(kept)}. Multiply constant sources, and thresholds for counts, by "
                    f"{self.size}.",
                    DoubtfulInputWarning,
                )

    def specialised(self, values: Mapping[Symbol, Expr]) -> Self:
        if self.size in values:
            raise InputError(f"The size {self.size} must stay a symbol. Substitute in a result.")
        reactions = ((change, specialised(rate, values)) for change, rate in self.reactions)
        return replace(self, reactions=tuple(reactions))


def to_network(reactions: Any, variables: Any, size: Any) -> Network:
    if isinstance(reactions, Mapping):
        reactions = reactions.items()
    pairs = list(reactions) if isinstance(reactions, Iterable) else []
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("Give the reactions as a list of pairs (change, propensity).")
    if not (isinstance(size, Symbol) or (isinstance(size, str) and size.isidentifier())):
        raise InputError(f"size is {short(size)}. Give the symbol for it, such as 'Omega'.")
    known = symbols_in([[rate for _, rate in pairs], [size]])
    table = SymbolTable(known, variables)
    size = table.by_name.setdefault(canonical(str(size)), Symbol(canonical(str(size))))
    if not table.variables or size in table.variables:
        raise InputError("Name the counts, apart from the size, as in variables='m p'.")
    read = (
        (_read_change(change, table, f"reaction {k}"), table.expression(rate, f"reaction {k}"))
        for k, (change, rate) in enumerate(pairs, 1)
    )
    network = Network(table.variables, size, tuple(read))
    check_names(s.name for s in (*network.variables, *network.parameters))
    if not any(rate.has(*network.variables) for _, rate in network.reactions):
        raise InputError(f"No propensity holds any of {', '.join(table.names)}. Check variables=.")
    return network


def _read_change(change: Any, table: SymbolTable, place: str) -> tuple[int, ...]:
    if isinstance(change, Mapping):
        named = {canonical(str(key)): step for key, step in change.items()}
        change = [named.pop(name, 0) for name in table.names]
        if named:
            raise InputError(f"{place}: {min(named)} is not one of {', '.join(table.names)}.")
    steps = table.matrix(rows_of(change, place), place)
    if len(steps) != len(table.names) or not all(step.is_Integer for step in steps):
        raise InputError(
            f"{place}: The change is {short(change)}. Give an integer for each of "
            f"{', '.join(table.names)}, and then the propensity."
        )
    return tuple(map(int, steps))
