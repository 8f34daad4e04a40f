"""The arguments of ``SDE`` and ``MasterEquation`` and of their ``subs``, as models."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from reprlib import repr as short
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.identities import vanishes
from ousym.algebra.names import canonical
from ousym.equations.calculus import is_finite, substituted
from ousym.equations.formula import check_names
from ousym.equations.models import Equations, Network
from ousym.equations.scope import Rows, Scope, rows_of, symbols_in
from ousym.equations.text import read_equations
from ousym.errors import InputError

_CALCULI = {"ito": False, "itô": False, "itō": False, "stratonovich": True}


def to_equations(
    drift: Any, noises: Mapping[str, Any], variables: Any, correlation: Any, calculus: Any
) -> Equations:
    """From a text if none of the ``noises`` is given, and otherwise from matrices."""
    if calculus is not None and str(calculus).lower() not in _CALCULI:
        raise InputError(f"calculus is {short(calculus)}. Give 'ito' or 'stratonovich'.")
    given = {name: rows_of(value, name) for name, value in noises.items() if value is not None}
    correlations = [] if correlation is None else rows_of(correlation, "correlation")
    if not given and isinstance(drift, list | tuple) and all("=" in str(line) for line in drift):
        drift = "\n".join(map(str, drift))
    if not given and isinstance(drift, str):
        scope = Scope(symbols_in(correlations), variables)
        equations = read_equations(drift, scope.names, scope.by_name)
    elif len(given) != 1:
        raise InputError(
            f"Give equations as text, or else a drift with exactly one of {', '.join(noises)}."
        )
    elif isinstance(drift, str) and "=" in drift:
        raise InputError(f"The equations state their own noise. Leave out {min(given)}.")
    else:
        equations = _from_matrices(
            rows_of(drift, "drift"), *given.popitem(), variables, correlations
        )
    if correlations:
        equations = _correlated(equations, correlations)
    _check_covariance(equations.correlation, "The correlation", len(equations.noises))
    check_names(s.name for s in (*equations.variables, *equations.parameters))
    if calculus is not None:
        if equations.is_stratonovich and not _CALCULI[calculus.lower()]:
            raise InputError(
                f"∘ marks Stratonovich's calculus, not {calculus!r}. Drop one of them."
            )
        equations = replace(equations, is_stratonovich=_CALCULI[calculus.lower()])
    if equations.is_stratonovich and equations.correlation.has(*equations.variables):
        raise InputError("Stratonovich's drift depends on B itself, not only on B Bᵀ. Give B.")
    return equations


def _from_matrices(
    drift: Rows, name: str, noise: Rows, variables: Any, correlation: Rows
) -> Equations:
    if min(len(drift), len(drift[0])) > 1:
        raise InputError(
            "drift is a matrix. Give one formula for each variable, or use OUOperator(A, B)."
        )
    column = [[entry] for row in drift for entry in row]
    size, default = len(column), [f"x{k + 1}" for k in range(len(column))]
    symbols = symbols_in([*drift, *noise, *correlation])
    scope = Scope(symbols, default if variables is None else variables)
    if len(scope.names) != size:
        raise InputError(f"There are {len(scope.names)} variables, but drift has length {size}.")
    velocity, matrix = scope.matrix(column, "drift"), scope.matrix(noise, name)
    if variables is None and not velocity.has(*scope.variables):
        raise InputError("The variables are not named. Give them, as in variables='x v'.")
    if matrix.rows != size:
        raise InputError(f"{name} has {matrix.rows} rows. Give {size}, one for each variable.")
    noises = ("W",) if matrix.cols == 1 else tuple(f"W{k + 1}" for k in range(matrix.cols))
    identity = ImmutableMatrix.eye(matrix.cols)
    if name == "B":
        return Equations(scope.variables, velocity, matrix, noises, identity)
    _check_covariance(matrix, name, size)
    covariance = 2 * matrix if name == "Q" else matrix
    return Equations(scope.variables, velocity, identity, noises, covariance)


def _correlated(equations: Equations, rows: Rows) -> Equations:
    """For two noises, one number is their correlation coefficient."""
    if not equations.has_unit_noises:
        raise InputError("The noise already has its correlations. Leave out correlation.")
    if len(equations.noises) == 2 and len(rows) == len(rows[0]) == 1:
        rows = [[1, rows[0][0]], [rows[0][0], 1]]
    scope = Scope(equations.parameters, equations.variables)
    correlation = scope.matrix(rows, "correlation")
    if correlation.has(*equations.variables):
        raise InputError("correlation holds a variable. Give constants, or give the noise as Q.")
    return replace(equations, correlation=correlation)


def _check_covariance(matrix: ImmutableMatrix, name: str, size: int) -> None:
    if matrix.shape != (size, size):
        raise InputError(f"{name} has shape {matrix.rows}x{matrix.cols}. Give {size}x{size}.")
    if not all(map(vanishes, matrix - matrix.T)):
        raise InputError(f"{name} is not symmetric. Correct its entries.")
    is_rational = all(entry.is_Rational for entry in matrix)
    if any(entry.is_negative for entry in matrix.diagonal()) or (
        is_rational and min((-matrix).charpoly().all_coeffs()) < 0
    ):
        raise InputError(f"{name} is not positive semidefinite, so no noise has it. Check it.")


def specialised_equations(equations: Equations, values: Mapping[Symbol, Expr]) -> Equations:
    matrices = (equations.drift, equations.B, equations.correlation)
    drift, B, correlation = (m.applyfunc(lambda e: _specialised(e, values)) for m in matrices)
    _check_covariance(correlation, "The covariance of the noises", B.cols)
    return replace(equations, drift=drift, B=B, correlation=correlation)


def specialised_network(network: Network, values: Mapping[Symbol, Expr]) -> Network:
    if network.size in values:
        raise InputError(
            f"The size {network.size} must stay a symbol. Give it a value in a result."
        )
    reactions = ((change, _specialised(rate, values)) for change, rate in network.reactions)
    return replace(network, reactions=tuple(reactions))


def _specialised(formula: Expr, values: Mapping[Symbol, Expr]) -> Expr:
    result = substituted(formula, values)
    if result.has(sympy.I) or not is_finite(result):
        raise InputError("These values make a coefficient infinite or complex. Choose others.")
    return result


def to_network(reactions: Any, variables: Any, size: Any) -> Network:
    if isinstance(reactions, Mapping):
        reactions = reactions.items()
    pairs = list(reactions) if isinstance(reactions, Iterable) else []
    if not pairs or not all(isinstance(pair, list | tuple) and len(pair) == 2 for pair in pairs):
        raise InputError("Give the reactions as a list of pairs (change, propensity).")
    if not (isinstance(size, Symbol) or (isinstance(size, str) and size.isidentifier())):
        raise InputError(f"size is {short(size)}. Give the symbol for it, such as 'Omega'.")
    known = symbols_in([[rate for _, rate in pairs], [size]])
    scope = Scope(known, variables)
    size = scope.by_name.setdefault(canonical(str(size)), Symbol(canonical(str(size))))
    if not scope.variables or size in scope.variables:
        raise InputError("Name the counts, apart from the size, as in variables='m p'.")
    read = (
        (_change(change, scope, f"reaction {k}"), scope.expression(rate, f"reaction {k}"))
        for k, (change, rate) in enumerate(pairs, 1)
    )
    network = Network(scope.variables, size, tuple(read))
    check_names(s.name for s in (*network.variables, size, *network.parameters))
    if not any(rate.has(*network.variables) for _, rate in network.reactions):
        raise InputError(f"No propensity holds any of {', '.join(scope.names)}. Check variables=.")
    return network


def _change(change: Any, scope: Scope, place: str) -> tuple[int, ...]:
    if isinstance(change, Mapping):
        named = {canonical(str(key)): step for key, step in change.items()}
        change = [named.pop(name, 0) for name in scope.names]
        if named:
            raise InputError(f"{place}: {min(named)} is not one of {', '.join(scope.names)}.")
    steps = scope.matrix(rows_of(change, place), place)
    if len(steps) != len(scope.names) or not all(step.is_Integer for step in steps):
        raise InputError(
            f"{place}: The change is {short(change)}. Give an integer for each of "
            f"{', '.join(scope.names)}, and then the propensity."
        )
    return tuple(map(int, steps))
