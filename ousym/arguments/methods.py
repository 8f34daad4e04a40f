"""The arguments of an operator's methods, read in the symbols of its system.

Every doubt about a function, a time or a frequency is raised here. So a method that reads its
arguments with these routines warns and refuses as all the others do.
"""

import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate
from typing import Any, Protocol

import sympy
from flint import fmpq
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from ousym.algebra.from_sympy import Converter
from ousym.algebra.matrix import Matrix
from ousym.algebra.names import canonical
from ousym.arguments.alignment import to_matrices
from ousym.errors import InputError, RoundedInputWarning
from ousym.extras import require
from ousym.model import symmetric_part
from ousym.reading.label_order import matching
from ousym.reading.messages import warn
from ousym.reading.objects import to_expression
from ousym.reading.spelling import appearance
from ousym.spectral.indices import checked_count
from ousym.spectral.noise import check_symmetric, semidefinite_conditions
from ousym.spectral.rounding import slack
from ousym.spectral.system import System

_INEQUALITY = re.compile("(<=|>=|<|>)")
#: By rising precedence. A bar means "or" only between brackets, as |x| is meant as a modulus.
_CONNECTIVES = ((r"\bor\b|(?<=\))\s*\|\s*(?=\()", sympy.Or), (r"\band\b|&", sympy.And))
_INDEFINITE = "covariance has a negative eigenvalue within its rounding. It is used as it is."


class Scope(Protocol):
    """The names that an argument may refer to. A ``System`` is one."""

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]: ...

    @property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        """The parameters of the model."""


Read = Callable[[Scope, Any, str], sympy.Expr]


def to_expression_in(system: Scope, value: Any, name: str) -> sympy.Expr:
    """Read any expression in the system's symbols, with no warnings. Messages call it ``name``."""
    symbols = {symbol.name: symbol for symbol in (*system.variables, *system.symbols)}
    return to_expression(value, name, symbols)


def to_function(system: Scope, value: Any, name: str) -> sympy.Expr:
    """Read a function of the state. An inequality, or several joined, means its indicator."""
    if isinstance(value, str) and re.search("[<>≤≥]", value):
        value = _to_inequalities(system, value, name)
    if isinstance(value, sympy.Rel | BooleanFunction | BooleanAtom):
        value = sympy.Piecewise((1, value), (0, True))
    function = to_expression_in(system, value, name)
    _warn_of_unknown_symbols(system, function, name)
    return function


def _to_inequalities(system: Scope, text: str, name: str) -> sympy.Basic:
    """Inequalities or chains such as 1 < x1 <= 2, which ``and`` and ``or`` may join."""
    text = text.strip().replace("≤", "<=").replace("≥", ">=")
    depths = list(accumulate({"(": 1, ")": -1}.get(character, 0) for character in text))
    for pattern, connective in _CONNECTIVES:
        for match in re.finditer(pattern, text):
            if depths[match.start()] == 0:
                halves = text[: match.start()], text[match.end() :]
                return connective(*(_to_inequalities(system, half, name) for half in halves))
    if text.startswith("(") and text.endswith(")") and all(depths[:-1]):
        return _to_inequalities(system, text[1:-1], name)
    parts = _INEQUALITY.split(text)
    if len(parts) == 1 or any(depths[match.start()] for match in _INEQUALITY.finditer(text)):
        raise InputError(
            f"{name} mixes inequalities with other terms. Join inequalities as in 'x > 1 or "
            "y < 0', and write the indicator of x > 1 in a formula as heaviside(x - 1)."
        )
    sides = [to_expression_in(system, part, name) for part in parts[::2]]
    try:
        return sympy.And(*map(sympy.Rel, sides, sides[1:], parts[1::2]))
    except TypeError:
        raise InputError(f"{name} compares complex values. Compare real ones.") from None


def _warn_of_unknown_symbols(system: Scope, function: sympy.Expr, name: str) -> None:
    """Warn where a new symbol, which counts as a constant, was probably meant as a known one."""
    known = {appearance(symbol.name): symbol for symbol in (*system.symbols, *system.variables)}
    is_numbered = {"x1", "x2"} <= known.keys()
    for symbol in sorted(map(str, function.free_symbols - {*system.symbols, *system.variables})):
        # A response, such as the derivative of a conditional mean, may hold only the time.
        if symbol != "t" and function.free_symbols.isdisjoint(system.variables):
            doubt = "and none of the variables"
        elif appearance(symbol) in known:
            doubt = f"in place of {known[appearance(symbol)]}"
        elif is_numbered and re.fullmatch("x[0-9]+", appearance(symbol)):
            doubt = "with the number of no variable"
        else:
            continue
        warn(
            f"{name} has the unknown symbol {symbol} {doubt}, so it is taken as a constant. "
            + _list_variables(system)
        )
        return


def to_observable(system: Scope, value: Any, name: str) -> sympy.Expr:
    """Read a polynomial for a correlation or a spectrum, and warn if it is a constant."""
    function = to_polynomial(system, value, name)
    is_result = hasattr(value, "eigenvalue")  # a loop over a family starts with φ_0 = 1
    others = set(map(str, function.free_symbols.difference(system.symbols)))
    if others <= {"t"}.difference(map(str, system.variables)) and not is_result:
        warn(
            f"{name} is a constant, which is correlated with nothing. Give a function of the "
            f"variables, and not a position. {_list_variables(system)}"
        )
    return function


def _list_variables(system: Scope) -> str:
    names = [x.name for x in system.variables]
    if len(names) == 1:
        return f"The variable is {names[0]}."
    if len(names) > 12:
        names[10:-1] = ["..."]
    return f"The variables are {', '.join(names)}."


def to_polynomial(system: Scope, value: Any, name: str) -> sympy.Expr:
    function = to_function(system, value, name)
    if not function.is_polynomial(*system.variables):
        raise InputError(
            f"{name} is not a polynomial in the variables. Give one, such as op.expand({name}, "
            f"max_degree=4), which truncates the eigenfunction series of {name}."
        )
    return function


def to_constant(system: Scope, value: Any, name: str) -> sympy.Expr:
    """Read a real expression that is free of the variables."""
    constant = to_expression_in(system, value, name)
    if clash := constant.free_symbols.intersection(system.variables):
        raise InputError(
            f"{name} contains the variable {min(map(str, clash))}. Use another symbol."
        )
    if constant.is_extended_real is False:
        raise InputError(f"{name} is not real. Give a real number or a symbol.")
    return constant


def to_time(system: Scope, value: Any) -> sympy.Expr:
    """Read one elapsed time. It may be built of parameters, as 1/gamma is."""
    if is_point(value) and getattr(value, "shape", None) != ():
        raise InputError(
            "t holds several times. Give a symbol, and then call the transition on your times, or "
            "lambdify the formula."
        )
    if (time := to_constant(system, value, "t")).is_negative:
        raise InputError("t is negative. Give the time that has passed, such as T - t before T.")
    if any(symbol.name == "t" for symbol in time.free_symbols.intersection(system.symbols)):
        raise InputError(
            "The time t is also a symbol of the model, but ousym has no coefficients that depend "
            "on time. If the model's t is a constant, rename it, or use another symbol for the "
            "time."
        )
    _warn_of_parameter(system, time, "time")
    if time.is_Add and len(time.args) == 2 and any((-term).is_Symbol for term in time.args):
        for term in time.args:  # the horizon of T - t
            _warn_of_parameter(system, term, "time")
    return time


def to_frequency(system: Scope, value: Any) -> sympy.Expr:
    frequency = to_constant(system, value, "omega")
    _warn_of_parameter(system, frequency, "frequency")
    return frequency


def _warn_of_parameter(system: Scope, value: sympy.Expr, role: str) -> None:
    if value in system.symbols:
        warn(
            f"The {role} {value} is also a parameter of the model, and the two are taken as equal. "
            f"For a {role} that varies on its own, use another symbol."
        )


def to_max_degree(value: Any) -> int | None:
    return None if value is None else checked_count(value, "max_degree")


def to_times(times: Any) -> Any:
    """Read times as a NumPy array of finite floats, none of them negative."""
    numpy = require("numpy", "Evaluating on arrays")
    with suppress(TypeError, ValueError, OverflowError):
        if not numpy.iscomplexobj(times):
            array = numpy.asarray(times, dtype=float)
            if (numpy.isfinite(array) & (array >= 0)).all():
                return array
    raise InputError("The times must be finite real numbers, none negative. Give an array of such.")


def is_point(initial: Any) -> bool:
    """Whether initial data have coordinates, rather than being a function of x."""
    if isinstance(initial, sympy.Expr):
        return bool(initial.is_Matrix)
    return not isinstance(initial, str) and hasattr(initial, "__len__")


def to_point(
    system: System, point: Any, name: str, read: Read = to_constant
) -> sympy.ImmutableMatrix:
    """Read a point as a column. A mapping gives the coordinates by name."""
    size = system.dimension
    if isinstance(point, Mapping):
        named = {canonical(str(key)): value for key, value in point.items()}
        try:
            point = [named[canonical(x.name)] for x in system.variables]
        except KeyError as missing:
            raise InputError(
                f"{name} has no value for {missing}. Give {size} coordinates, one for each "
                f"variable. {_list_variables(system)}"
            ) from None
    matrix = to_matrices({name: point}, system.variables)[name]
    if sorted(matrix.shape) != [1, size]:
        raise InputError(
            f"{name} has shape {matrix.rows}x{matrix.cols}. Give {size} coordinates, one for each "
            "variable."
        )
    return sympy.ImmutableMatrix([read(system, entry, name) for entry in matrix])


def label_positions(points: Any, variables: Sequence[sympy.Symbol]) -> list[int] | None:
    """Where each variable stands among the labels of a data frame's columns, or of a series.

    Without labels that name all the variables there is no answer, and position decides.
    """
    if hasattr(points, "dims") and hasattr(points, "indexes"):  # xarray
        found = points.indexes.get(points.dims[-1], ()) if points.dims else ()
    else:
        found = getattr(points, "columns", getattr(points, "index", ()))
    if not hasattr(found, "__len__"):  # the index of a list is a method
        return None
    labels, names = list(map(str, found)), [x.name for x in variables]
    if all(labels.count(name) == 1 for name in names):
        return [labels.index(name) for name in names]
    if len(labels) != len(names):
        return None
    if places := matching(labels, names):
        return places
    misplaced = [a for a, b in zip(labels, names, strict=True) if a != b and a in names]
    if misplaced:
        warn(
            f"Only some labels are variables, so the coordinates go by position, and the one "
            f"labelled {misplaced[0]} is not taken as {misplaced[0]}. Use the variables' names."
        )
    return None


def to_spread(system: System, covariance: Any) -> sympy.ImmutableMatrix:
    """Read the covariance of a Gaussian start. None means a point, whose covariance is zero."""
    size, name = system.dimension, "covariance"
    if covariance is None:
        return sympy.ImmutableMatrix.zeros(size)
    spread = to_matrices({name: covariance}, system.variables)[name]
    spread = spread.applyfunc(lambda e: to_constant(system, e, name))
    if spread.shape != (size, size):
        raise InputError(
            f"covariance has shape {spread.rows}x{spread.cols}. Give a {size}x{size} matrix."
        )
    convert, room = Converter.covering(spread.flat()), slack(spread)
    rows = [[convert(entry) for entry in row] for row in spread.tolist()]
    matrix = Matrix(convert.field, rows)
    asymmetry = check_symmetric(name, matrix, room)
    symmetric, remedy = (matrix + matrix.T) * fmpq(1, 2), "No Gaussian has it. Check its signs."
    _, indefiniteness = semidefinite_conditions(name, symmetric, room, remedy)
    warn_of_noise(asymmetry, indefiniteness and _INDEFINITE)
    return symmetric_part(spread)


def warn_of_noise(*remarks: str) -> None:
    """Say what was overlooked in a covariance that was computed in floats, if anything."""
    if message := " ".join(filter(None, remarks)):
        warn(message, RoundedInputWarning)
