"""Whether two lines of labels name the same coordinates, and in which order."""

import re
from collections.abc import Callable, Sequence
from itertools import product

from ousym.errors import InputError
from ousym.reading.cells import are_labels
from ousym.reading.spelling import appearance

_UNIT = re.compile(r"\s*[(\[][^\d].*")
_DERIVATIVE = re.compile(r"^d(?=.)|/dt$|_?dot$|'$")
#: Ways to compare labels, from the strictest on: x is X (m), and then also dx/dt.
KEYS: tuple[Callable[[str], str], ...] = (
    str,
    lambda label: appearance(_UNIT.sub("", label)).strip().casefold(),
    lambda label: _DERIVATIVE.sub("", KEYS[1](label)),
)


def matching(labels: Sequence[str], order: Sequence[str]) -> list[int] | None:
    """Where each of ``order`` stands in ``labels``, if these are the same in some order."""
    if tuple(labels) == tuple(order):
        return list(range(len(order)))
    ours, theirs = ([list(map(key, line)) for key in KEYS] for line in (labels, order))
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


def is_reordered(labels: Sequence[str], order: Sequence[str]) -> bool:
    places = matching(labels, order) or []
    return places != sorted(places)


def check_one_order(column_labels: Sequence[str], row_labels: Sequence[str]) -> None:
    if is_reordered(column_labels, row_labels):
        raise InputError(
            "The columns have the names of the rows, in another order. Put them in one order."
        )
