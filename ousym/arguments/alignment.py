"""The matrices of one call, with their labelled rows and columns in one order."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import sympy

from ousym.errors import InputError
from ousym.reading.cells import is_counting
from ousym.reading.containers import to_table
from ousym.reading.label_order import KEYS, is_reordered, matching
from ousym.reading.messages import located, quote
from ousym.reading.objects import exact_matrices
from ousym.reading.tables import Options, Table, shapes_of
from ousym.reading.texts import read_text


def to_matrices(
    named: Mapping[str, object], variables: Iterable[object] = ()
) -> dict[str, sympy.ImmutableMatrix]:
    """Convert the matrices of one call together, so that they share symbols and one warning.

    Labelled rows and columns are put in the order of the labels of A, or else of ``variables``.

    >>> to_matrices({"A": "[-1 0.1; 0 -gamma]", "B": [0, "sqrt(2)"]})["A"].tolist()
    [[-1, 1/10], [0, -gamma]]
    """
    tables: dict[str, Table] = {}
    for name, value in named.items():
        dimension = tables["A"].shape[0] if "A" in tables else 0
        options = Options(fits=shapes_of(name, dimension) if "A" in named else None)
        with located(name):
            tables[name] = read_text(value, options) if isinstance(value, str) else to_table(value)
    return exact_matrices(_aligned(tables, list(map(str, variables))))


def _aligned(tables: Mapping[str, Table], variables: Sequence[str]) -> dict[str, Table]:
    """Permute the tables into the order of the drift's labels, or else of the variables."""
    axes = {name: _state_axes(name, table) for name, table in tables.items()}
    known = [(name, labels) for name, pair in axes.items() for labels in pair if labels]
    if not known:
        return dict(tables)
    named = [labels for _, labels in known if not is_counting(labels)]
    orders = [labels for labels in axes.get("A", ()) if labels]
    if len(orders) == 2 and (matching(*orders) or _share_a_label(*orders)):
        del orders[1]
    if orders and not is_counting(orders[0]):
        if any(is_reordered(order, variables) for order in orders):
            raise InputError(
                f"The variables {_listed(variables)} are the labels of A in another order. "
                "Give them in the order of A."
            )
    elif any(matching(labels, variables) for labels in named):
        orders.append(variables)
    elif other := next((labels for labels in named if is_reordered(labels, named[0])), None):
        raise InputError(
            f"{_listed(other)} and {_listed(named[0])} label the state in two orders, and A has no "
            "such labels. Give variables in the order of A."
        )
    orders = orders or named[:1]
    return {
        name: _permuted(table, *(_permutation(name, labels, orders) for labels in axes[name]))
        for name, table in tables.items()
    }


def _share_a_label(labels: Sequence[str], order: Sequence[str]) -> bool:
    shared = set(map(KEYS[1], labels)) & set(map(KEYS[1], order))
    return bool(shared) and not (is_counting(labels) or is_counting(order))


def _state_axes(name: str, table: Table) -> tuple[Sequence[str], Sequence[str]]:
    """The labels of the rows and of the columns, where those are coordinates of the state."""
    (height, width), side, top = table.shape, table.row_labels, table.column_labels
    if height != width:
        return (side, ()) if height > 1 or name == "B" else ((), top)
    if name == "B":  # its columns are the sources of noise, in any order
        has_own_names = side and not (top and is_counting(side))
        return (side, ()) if has_own_names else (top, top)
    if side and top and is_counting(side) != is_counting(top) and not matching(side, top):
        side = top = top if is_counting(side) else side
    return (side or top, top or side) if height > 1 else ((), ())


def _permutation(name: str, labels: Sequence[str], orders: Sequence[Sequence[str]]) -> list[int]:
    """Where the labels stand in the first order that matches them. Empty if none does."""
    for order in orders:
        if places := matching(labels, order):
            return places
        if len(labels) == len(order) and _share_a_label(labels, order):
            raise InputError(
                f"The labels {_listed(labels)} of {name} only partly match {_listed(order)}. Give "
                "each coordinate one label, or remove the labels to go by position."
            )
    return []


def _permuted(table: Table, rows: list[int], columns: list[int]) -> Table:
    if rows == sorted(rows) and columns == sorted(columns):
        return table
    height, width = table.shape
    rows, columns = rows or list(range(height)), columns or list(range(width))
    return replace(
        table,
        rows=[[table.rows[row][column] for column in columns] for row in rows],
        row_indices=[table.row_indices[row] for row in rows],
        column_indices=[table.column_indices[column] for column in columns],
    )


def _listed(labels: Sequence[str]) -> str:
    return quote(", ".join(labels))
