"""Bring the labelled rows and columns of one system's matrices into one order."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import product

from ousym.errors import InputError
from ousym.reading.cells import are_labels, is_counting
from ousym.reading.messages import quote
from ousym.reading.spelling import appearance
from ousym.reading.tables import Table

_UNIT = re.compile(r"\s*[(\[][^\d].*")
_DERIVATIVE = re.compile(r"^d(?=.)|/dt$|_?dot$|'$")
#: Ways to compare labels, from the strictest on: x is X (m), and then also dx/dt.
_KEYS: tuple[Callable[[str], str], ...] = (
    str,
    lambda label: appearance(_UNIT.sub("", label)).strip().casefold(),
    lambda label: _DERIVATIVE.sub("", _KEYS[1](label)),
)


def matching(labels: Sequence[str], order: Sequence[str]) -> list[int] | None:
    """Where each of ``order`` stands in ``labels``, if these are the same in some order."""
    if tuple(labels) == tuple(order):
        return list(range(len(order)))
    ours, theirs = ([list(map(key, line)) for key in _KEYS] for line in (labels, order))
    pairs = *product(ours, theirs), (_stems(labels), theirs[0]), (ours[0], _stems(order))
    for keys, wanted in pairs:
        if len(set(keys)) == len(keys) and sorted(keys) == sorted(wanted):
            return list(map(keys.index, wanted))
    return None


def _stems(labels: Sequence[str]) -> list[str]:
    """Strip what all labels share, as sigma_ in sigma_x and sigma_v, unless digits are left."""
    sides = (zip(*(label[::step] for label in labels), strict=False) for step in (1, -1))
    start, end = (next((k for k, at in enumerate(side) if len({*at}) > 1), 0) for side in sides)
    stems = [label[start : len(label) - end] for label in labels]
    return stems if are_labels(stems) else list(labels)


def aligned(tables: Mapping[str, Table], variables: Sequence[str]) -> dict[str, Table]:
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


def is_reordered(labels: Sequence[str], order: Sequence[str]) -> bool:
    places = matching(labels, order) or []
    return places != sorted(places)


def check_one_order(column_labels: Sequence[str], row_labels: Sequence[str]) -> None:
    if is_reordered(column_labels, row_labels):
        raise InputError(
            "The columns have the names of the rows, in another order. Put them in one order."
        )


def _share_a_label(labels: Sequence[str], order: Sequence[str]) -> bool:
    shared = set(map(_KEYS[1], labels)) & set(map(_KEYS[1], order))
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
