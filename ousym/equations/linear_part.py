"""The point to expand about, and the arguments of the ``OUOperator`` there."""

from collections.abc import Sequence
from typing import Any

import sympy
from sympy import ImmutableMatrix, Symbol

from ousym.algebra.signs import NEGATIVE, Signs
from ousym.equations.calculus import at_zero, is_finite
from ousym.equations.fixed_points import VectorField, brief, reduced
from ousym.equations.models import Equations, Network, Point
from ousym.errors import DoubtfulInputWarning, InputError
from ousym.reading.messages import warn


def flow_of(equations: Equations) -> VectorField:
    return VectorField(equations.variables, equations.ito_drift, equations.variables)


def flow_of_network(network: Network) -> VectorField:
    """The rate equations. Concentrations are not negative, and rate constants are positive."""
    for k, ((_, propensity), rate) in enumerate(zip(network.reactions, network.rates, strict=True)):
        if not is_finite(rate):
            raise InputError(
                f"reaction {k + 1}: The propensity {brief(propensity)} grows faster than the size "
                f"{network.size}. Divide it by the size once for each reactant after the first."
            )
    if not any(propensity.has(network.size) for _, propensity in network.reactions):
        warn(
            f"No propensity holds the size {network.size}, so constant ones vanish in a large "
            "system. Multiply those by the size, or name the right symbol as size=.",
            DoubtfulInputWarning,
        )
    domain = tuple(n if n.is_positive else sympy.Dummy(nonnegative=True) for n in network.variables)
    constants = sorted(network.parameters, key=str)
    signs = Signs(lambda: [constant > 0 for constant in constants])
    return VectorField(network.variables, network.drift, domain, signs)


def is_linear(equations: Equations) -> bool:
    """Whether the drift is affine and Q is constant."""
    variables, entries = equations.variables, [*flow_of(equations).jacobian, *equations.Q]
    return not any(reduced(entry).has(*variables) for entry in entries if entry.has(*variables))


def of_equations(equations: Equations, at: Point | None) -> dict[str, Any]:
    flow, variables = flow_of(equations), equations.variables
    name, noise = "Q", equations.Q
    if equations.has_unit_noises and not equations.B.has(*variables):
        name, noise = "B", equations.B  # which tells the operator that Q is semidefinite
    if at is None and is_linear(equations):
        # A linear SDE need not have a fixed point.
        point = (sympy.S.Zero,) * len(variables)
        offset = {"forcing": flow.value_at(flow.drift, point, "The drift")}
        if offset["forcing"].is_zero_matrix:
            offset = {}
    else:
        point = flow.chosen_point(at)
        offset = {"mean": ImmutableMatrix(point)}
    if noise.has(*variables):
        noise = flow.value_at(noise, point, "The noise")
    return {"A": flow.slopes_at(point), name: noise, **offset, "variables": _unsigned(variables)}


def of_network(network: Network, at: Point | None) -> dict[str, Any]:
    point = steady_state(network, at)
    flow = VectorField(network.variables, network.drift, network.variables)
    return {
        "A": flow.slopes_at(point),
        "Q": network.size * flow.value_at(network.Q, point, "The noise"),
        "mean": network.size * ImmutableMatrix(point),
        "variables": _unsigned(network.variables),
    }


def steady_state(network: Network, at: Point | None) -> Point:
    """In concentrations. A point that holds the size was given in counts."""
    if at is not None and any(value.has(network.size) for value in at):
        at = tuple(reduced(value / network.size) for value in at)
        if any(value.has(network.size) for value in at):
            raise InputError(f"at must be concentrations, or those times the size {network.size}.")
    flow = flow_of_network(network)
    point = flow.chosen_point(at)
    for k, rate in enumerate(flow.value_at(network.rates, point, "A propensity"), 1):
        if flow.signs.possible(rate) == NEGATIVE:
            raise InputError(
                f"reaction {k}: The propensity is negative at the steady state. Put the sign of a "
                "loss into its change."
            )
    return point


def unperturbed_point(equations: Equations, parameter: Symbol, at: Point | None) -> Point | None:
    """The centre of a small-noise expansion, or None if there is noise at parameter 0."""
    drift, Q = (
        matrix.applyfunc(lambda entry: at_zero(entry, parameter))
        for matrix in (equations.ito_drift, equations.Q)
    )
    if not (is_finite(drift) and is_finite(Q)):
        raise InputError(
            f"The equations are infinite at {parameter} = 0. Expand in another parameter, such as "
            f"1/{parameter}, which subs(...) can put in."
        )
    flow = VectorField(equations.variables, drift, equations.variables)
    if Q.is_zero_matrix:
        return flow.chosen_point(at)
    if at is not None:
        flow.chosen_point(at)
    return None


def _unsigned(variables: Sequence[Symbol]) -> list[Symbol]:
    """A Gaussian takes all real values, whatever was declared of the variables."""
    real = sympy.Dummy(real=True).assumptions0.items()
    return [x if x.assumptions0.items() <= real else Symbol(x.name) for x in variables]
