"""The arguments of ``SDE``: a text, or else a drift and a noise."""

from collections.abc import Mapping
from dataclasses import replace
from reprlib import repr as short
from typing import Any

from sympy import ImmutableMatrix

from ousym.equations.diffusion import Equations, check_covariance
from ousym.equations.formula import check_names
from ousym.equations.symbol_table import Rows, SymbolTable, rows_of, symbols_in
from ousym.equations.text import read_equations
from ousym.errors import InputError

_CALCULI = {"ito": False, "itô": False, "itō": False, "stratonovich": True}


def to_equations(
    drift: Any, noises: Mapping[str, Any], variables: Any, correlation: Any, calculus: Any
) -> Equations:
    """Read an SDE from a text if none of the ``noises`` is given, and otherwise from matrices."""
    if calculus is not None and str(calculus).lower() not in _CALCULI:
        raise InputError(f"calculus is {short(calculus)}. Give 'ito' or 'stratonovich'.")
    given = {name: rows_of(value, name) for name, value in noises.items() if value is not None}
    correlations = [] if correlation is None else rows_of(correlation, "correlation")
    if not given and isinstance(drift, list | tuple) and all("=" in str(line) for line in drift):
        drift = "\n".join(map(str, drift))
    if not given and isinstance(drift, str):
        table = SymbolTable(symbols_in(correlations), variables)
        equations = read_equations(drift, table.names, table.by_name)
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
    check_covariance(equations.correlation, "The correlation", len(equations.noises))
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
    table = SymbolTable(symbols, default if variables is None else variables)
    if len(table.names) != size:
        raise InputError(f"There are {len(table.names)} variables, but drift has length {size}.")
    velocity, matrix = table.matrix(column, "drift"), table.matrix(noise, name)
    if variables is None and not velocity.has(*table.variables):
        raise InputError("The variables are not named. Give them, as in variables='x v'.")
    if matrix.rows != size:
        raise InputError(f"{name} has {matrix.rows} rows. Give {size}, one for each variable.")
    noises = ("W",) if matrix.cols == 1 else tuple(f"W{k + 1}" for k in range(matrix.cols))
    identity = ImmutableMatrix.eye(matrix.cols)
    if name == "B":
        return Equations(table.variables, velocity, matrix, noises, identity)
    check_covariance(matrix, name, size)
    covariance = 2 * matrix if name == "Q" else matrix
    return Equations(table.variables, velocity, identity, noises, covariance)


def _correlated(equations: Equations, rows: Rows) -> Equations:
    """Give the noises this correlation matrix. For two, one number is the coefficient."""
    if not equations.has_unit_noises:
        raise InputError("The noise already has its correlations. Leave out correlation.")
    if len(equations.noises) == 2 and len(rows) == len(rows[0]) == 1:
        rows = [[1, rows[0][0]], [rows[0][0], 1]]
    table = SymbolTable(equations.parameters, equations.variables)
    correlation = table.matrix(rows, "correlation")
    if correlation.has(*equations.variables):
        raise InputError("correlation holds a variable. Give constants, or give the noise as Q.")
    return replace(equations, correlation=correlation)
