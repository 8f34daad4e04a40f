"""The arguments of ``OUOperator`` and of its ``subs``, as a model."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from reprlib import repr as short
from typing import Any
from unicodedata import normalize

import sympy

from ousym.algebra.names import canonical
from ousym.arguments.alignment import to_matrices
from ousym.errors import InputError
from ousym.expressions.guarded import unguarded
from ousym.model import Model
from ousym.reading.containers import to_table
from ousym.reading.files import UNKNOWN_LETTER
from ousym.reading.messages import warn
from ousym.reading.objects import to_scalar
from ousym.reading.spelling import appearance

#: Names that people give to the state when they type a whole drift in place of its coefficient.
_STATE_NAMES = frozenset({"x", "X", "x_t", "X_t"})
_NO_TIME = "Coefficients that depend on time are out of scope"


def to_model(
    drift: Any,
    noises: Mapping[str, Any],
    mean: Any,
    variables: Any,
    forcing: Any = None,
    require_stable: Any = True,
) -> Model:
    """Read the constructor's arguments. ``noises`` has the four that can give the noise."""
    given = {name: value for name, value in noises.items() if value is not None}
    if len(given) != 1:
        to_matrices({"A": drift})  # it may be a whole system, for which there is better advice
        received = "No noise was given"
        if given:
            received = " and ".join(given) + " were both given"
        raise InputError(f"{received}. Give exactly one of {', '.join(noises)}.")
    if mean is not None and forcing is not None:
        raise InputError(
            "mean and forcing were both given. Give mean for the drift A (X - mean), or forcing "
            "for A X + b."
        )
    if getattr(require_stable, "ndim", 0) or require_stable not in (True, False):
        raise InputError(f"require_stable is {short(require_stable)}. Give True or False.")
    columns = {k: v for k, v in {"mean": mean, "forcing": forcing}.items() if v is not None}
    symbols = () if variables is None else to_variables(variables)
    matrices = to_matrices({"A": drift, **given, **columns}, symbols)
    (name,), size = given, matrices["A"].rows
    columns = {key: _column(key, matrices[key], size) for key in columns}
    if variables is None:
        symbols = tuple(sympy.Symbol(f"x{k}") for k in range(1, size + 1))
    model = Model(
        matrices["A"],
        name,
        matrices[name],
        columns.get("mean", sympy.ImmutableMatrix.zeros(size, 1)),
        symbols,
        columns.get("forcing"),
        bool(require_stable),
    )
    parameters = _parameters(model.matrices.values())
    _warn_of_lookalikes([*(x.name for x in model.variables), *sorted(parameters)])
    if variables is None:
        _warn_of_state(model, parameters, drift)
    return model


def _parameters(matrices: Iterable[sympy.ImmutableMatrix]) -> set[str]:
    """The names of the symbols. A function of t is refused, and t itself gets a warning."""
    entries = [entry for matrix in matrices for entry in matrix.values() if not entry.is_Rational]
    for entry in entries:
        for call in entry.atoms(sympy.Function):
            if "t" in map(str, call.free_symbols):
                raise InputError(f"The model holds {call}. {_NO_TIME}: give constant ones.")
    names = {symbol.name for entry in entries for symbol in entry.free_symbols}
    if "t" in names:
        warn(
            f"The model holds t, which is taken as a constant parameter. {_NO_TIME}. "
            "If t is a constant, give it another name."
        )
    return names


def _warn_of_lookalikes(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if (other := seen.setdefault(appearance(name), name)) != name:
            warn(
                f"{other} and {name} look alike, but {name} is a parameter of its own. "
                "If they are one, spell it in one way."
            )


def _warn_of_state(model: Model, parameters: set[str], drift: Any) -> None:
    """Warn where the default variables x1, x2, ... are not what the user seems to call them."""
    if state := _STATE_NAMES & parameters:
        warn(
            f"{min(state)} is taken as a constant parameter, beside the variable x1. A and B hold "
            "only coefficients: for a whole equation, use ousym.SDE. If a parameter is meant, name "
            "the state with variables=."
        )
    if isinstance(drift, str | list):  # these have no labels to look at
        return
    table, names = to_table(drift), [x.name for x in model.variables]
    for label, name in zip(table.column_labels or table.row_labels, names, strict=False):
        if label != name and label in names:
            warn(
                f"The coordinate that A labels {label} is the variable {name}, and {label} is "
                "another. Pass the labels of A as variables=."
            )
            return


def _column(name: str, matrix: sympy.ImmutableMatrix, size: int) -> sympy.ImmutableMatrix:
    """A vector that was given as a row or as a column, as a column."""
    if min(matrix.shape) != 1:
        raise InputError(f"{name} has shape {matrix.rows}x{matrix.cols}. Give {size} numbers.")
    return matrix if matrix.cols == 1 else matrix.T


def to_variables(value: Any) -> tuple[sympy.Symbol, ...]:
    """The symbols for the coordinates, from names or symbols."""
    if isinstance(value, str):
        value = value.replace(",", " ").split()
    entries = value if isinstance(value, Iterable | sympy.MatrixBase) else [value]
    symbols = [_variable(entry) for entry in entries]
    for symbol in symbols:
        if not symbol.assumptions0.items() <= sympy.Dummy(real=True).assumptions0.items():
            raise InputError(
                f"The variable {short(symbol.name)} has assumptions, but the process takes all "
                "real values. Give a plain symbol, or one that is only real."
            )
    if len({symbol.name for symbol in symbols}) < len(symbols):
        raise InputError(f"The variables {short(symbols)} repeat a name. Give each its own.")
    return tuple(symbols)


def _variable(entry: Any) -> sympy.Symbol:
    if isinstance(entry, sympy.Symbol):
        return entry
    name = entry.strip() if isinstance(entry, str) else ""
    if name.isidentifier():
        return sympy.Symbol(name)
    if re.sub("[₀-₉]", "0", name).isidentifier():
        return sympy.Symbol(canonical(name))  # x₁ is x_1, as in an entry
    if UNKNOWN_LETTER in name:
        raise InputError(f"The variable {short(name)} has a letter that was lost. Save as UTF-8.")
    raise InputError(
        f"The variable {short(entry)} is not a name. Give SymPy symbols, or names such as 'x' and "
        "'v'."
    )


def specialised(model: Model, arguments: tuple[Any, ...], named: Mapping[str, Any]) -> Model:
    """The model with values for some parameters, given in any of the ways that SymPy takes."""
    try:
        pairs = dict([arguments]) if len(arguments) == 2 else dict(*arguments)
    except (TypeError, ValueError):
        raise InputError(
            f"subs received {short(arguments)}. Give a dict, a symbol and its value, or keywords."
        ) from None
    fields = ("drift", "noise", "mean" if model.forcing is None else "forcing")
    matrices = {field: getattr(model, field) for field in fields}
    symbols = {s.name: s for matrix in matrices.values() for s in matrix.free_symbols}
    # Python normalizes a keyword, so that γₘ=2 arrives as γm.
    spellings = {normalize("NFKC", name).replace("_", ""): name for name in symbols if named}
    spellings |= {canonical(name): name for name in symbols}
    values = {}
    for key, value in {**pairs, **named}.items():
        name = str(key)
        if name not in symbols:
            name = spellings.get(canonical(name), name)
        if name not in symbols:
            known = f"Use one of {', '.join(sorted(symbols))}" if symbols else "It has none"
            raise InputError(f"{short(name)} is no parameter of the operator. {known}.")
        values[symbols[name]] = to_scalar(value, name, symbols)
    changed = {name: matrix.xreplace(values) for name, matrix in matrices.items()}
    if any(matrix.has(sympy.zoo, sympy.nan) for matrix in changed.values()):
        raise InputError(
            "These values make a denominator vanish. Choose values that meet op.assumptions."
        )
    _parameters([sympy.ImmutableMatrix([*values.values()])])
    return replace(model, **changed)


def to_shown(value: Any, read: Callable[[Any], sympy.Expr]) -> sympy.Basic:
    """Read the argument of ``show``. SymPy values stay as they are, floats included."""
    if isinstance(value, sympy.MatrixBase):
        return unguarded(value.as_immutable())
    if not isinstance(value, list | tuple):
        return unguarded(value) if isinstance(value, sympy.Expr | sympy.Rel) else read(value)
    rows = (row if isinstance(row, list | tuple) else [row] for row in value)
    table = [[to_shown(entry, read) for entry in row] for row in rows]
    if len({len(row) for row in table} - {0}) != 1 or not all(table):
        raise InputError("The rows are empty, or of unequal length. Give a matrix.")
    return sympy.ImmutableMatrix(table)
