"""Lists, arrays, data frames and the matrices of other libraries, as tables."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import flint
import mpmath
import sympy

from ousym.errors import InputError
from ousym.extras import require
from ousym.reading.tables import Table, check_shape

_SEQUENCES = (list, tuple, range, sympy.Tuple)


def to_table(value: Any) -> Table:
    """The rows of a matrix, with its labels. A scalar is 1x1, and a flat sequence is a column."""
    table = Table.of(_rows(value))
    as_read, side, top = getattr(value, "_labelled", (None, (), ()))
    if isinstance(value, sympy.MatrixBase):
        side, top = (side, top) if as_read == value else ((), ())  # it was changed in place
    elif hasattr(value, "dims") and hasattr(value, "indexes"):  # xarray
        side, top, *_ = *(value.indexes.get(axis, ()) for axis in value.dims), (), ()
    elif hasattr(value, "shape"):  # pandas and its like
        side, top = getattr(value, "index", ()), getattr(value, "columns", ())
    height, width = table.shape
    return replace(table, row_labels=_labels(side, height), column_labels=_labels(top, width))


def _labels(labels: Any, count: int) -> list[str]:
    return list(map(str, labels)) if hasattr(labels, "__len__") and len(labels) == count else []


def _rows(value: object) -> list[Sequence[Any]]:
    if (items := _items(value)) is None:
        return [[value]]
    check_shape(len(items))
    rows = [_items(item) for item in items]
    if all(row is None for row in rows):
        return [[item] for item in items]
    if None in rows:
        raise InputError(
            f"row {rows.index(None) + 1}: This is a single entry, but other rows are lists. "
            "Put every row in brackets."
        )
    return [row for row in rows if row is not None]


def _items(value: Any) -> Sequence[Any] | None:
    """What a container holds along its first axis, or None for a single entry."""
    if isinstance(value, _SEQUENCES):
        return value
    if isinstance(value, flint.fmpz_mat | flint.fmpq_mat):
        check_shape(value.nrows(), value.ncols())
        return list(value.tolist())
    if isinstance(value, mpmath.matrix):
        check_shape(value.rows, value.cols)
        return list(value.tolist())
    if isinstance(value, sympy.MatrixExpr) and not isinstance(value, sympy.MatrixBase):
        raise InputError("This is a matrix expression. Write it out with .as_explicit().")
    shape = getattr(value, "shape", None)
    if isinstance(shape, tuple):
        if not shape:
            return None
        check_shape(*shape)
    if isinstance(value, sympy.MatrixBase | sympy.NDimArray):
        return list(value.tolist())
    if hasattr(value, "to_Matrix"):  # SymPy's DomainMatrix
        return _items(value.to_Matrix())
    if hasattr(value, "toarray"):  # SciPy's sparse matrices
        return _items(value.toarray())
    if hasattr(value, "__array__"):
        return _array_items(require("numpy", "Reading an array").asanyarray(value))
    return None


def _array_items(array: Any) -> Sequence[Any] | None:
    check_shape(*array.shape)
    if array.ndim == 0:
        return None
    # tolist is faster, but it would widen float32 and turn dates into integers.
    if array.dtype.kind in "iu" or array.dtype == float:
        return list(array.tolist())
    if array.ndim == 1:
        return list(array)
    return [list(row.flat) for row in array]
