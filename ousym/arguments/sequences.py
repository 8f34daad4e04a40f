"""Several functions, times or frequencies in the place of one."""

from collections.abc import Callable, Mapping, Set
from contextlib import suppress
from functools import partial
from operator import itemgetter
from typing import Any

import sympy

from ousym.arguments.methods import Scope, is_point, to_function, to_observable
from ousym.errors import InputError
from ousym.extras import require
from ousym.reading.containers import to_table

Shaper = Callable[[list[sympy.Expr]], Any]


def is_sequence(value: Any) -> bool:
    """Whether there are several values in an order. An array with no axes is one value."""
    if isinstance(value, Mapping | Set | bytes):
        return False
    return is_point(value) and getattr(value, "shape", None) != ()


def to_observables(system: Scope, value: Any, name: str) -> list[sympy.Expr]:
    """Read a list of polynomials from a sequence, a vector, or one polynomial alone."""
    if not is_sequence(value):
        return [to_observable(system, value, name)]
    is_vector = isinstance(value, sympy.MatrixBase) and 1 in value.shape
    if not len(value) or (len(getattr(value, "shape", ())) > 1 and not is_vector):
        raise InputError(f"{name} is empty or has several axes. Give a flat list of functions.")
    return [to_observable(system, entry, f"{name}[{k}]") for k, entry in enumerate(value)]


def to_functions(system: Scope, value: Any, name: str) -> tuple[list[sympy.Expr], Shaper]:
    """Read one function or a matrix of them, with a way to give as many results the same shape."""
    if not isinstance(value, list | tuple) and not tuple(getattr(value, "shape", ())):
        return [to_function(system, value, name)], itemgetter(0)
    rows = to_table(value).rows
    entries = [to_function(system, entry, name) for row in rows for entry in row]
    return entries, partial(sympy.ImmutableMatrix, len(rows), len(rows[0]))


def to_reals(values: Any, name: str) -> Any:
    """Read an array of finite floats. Refuse truth values and dates, which NumPy would convert."""
    numpy = require("numpy", "Evaluating on arrays")
    with suppress(TypeError, ValueError, OverflowError):
        if numpy.asarray(values).dtype.kind in "iufO":
            array = numpy.asarray(values).astype(float)
            if numpy.isfinite(array).all():
                return array
    raise InputError(
        f"{name} holds several values, and not all are finite real numbers. Give an array of such, "
        "or one symbol for a formula."
    )
