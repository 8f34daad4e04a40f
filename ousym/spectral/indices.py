"""Multi-indices: checking them, and listing sets of them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import combinations_with_replacement, product
from math import comb, prod
from numbers import Integral
from operator import index as as_integer
from reprlib import repr as short
from typing import Any, TypeAlias

import sympy

from ousym.config import check_limit
from ousym.errors import InputError

Index: TypeAlias = tuple[int, ...]


def checked_index(value: Any, dimension: int, name: str = "index") -> Index:
    """A tuple of ``dimension`` nonnegative integers, from a sequence or from a dict by position.

    In one dimension a number will do.

    >>> checked_index({0: 2, 3: 1}, 5)
    (2, 0, 0, 1, 0)
    """
    example = (1,) + (0,) * (dimension - 1) if dimension <= 8 else "(1, 0, ..., 0)"
    remedy = (
        f"Give {dimension} nonnegative integers in order, such as {example}, or a dict of those "
        "that are not zero, such as {0: 1}."
    )
    entries = [value] if isinstance(value, Integral) else value
    if isinstance(value, Mapping | sympy.Dict):
        entries = _filled(value, dimension, name)
    try:
        if isinstance(entries, str | bytes | set) or any(type(e) is bool for e in entries):
            raise TypeError
        index = tuple(as_integer(entry) for entry in entries)
    except TypeError:
        raise InputError(f"The {name} {short(value)} is not a list of integers. {remedy}") from None
    check_degree(sum(map(abs, index)))
    if len(index) != dimension:
        raise InputError(f"The {name} {short(index)} has length {len(index)}. {remedy}")
    if min(index) < 0:
        raise InputError(f"The {name} {short(index)} has a negative entry. {remedy}")
    return index


def _filled(powers: Mapping[Any, Any], dimension: int, name: str) -> list[Any]:
    """The powers in order, with zeros for the positions that are left out."""
    entries = [0] * dimension
    for key, power in powers.items():
        if isinstance(key, bool) or not isinstance(key, Integral) or not 0 <= int(key) < dimension:
            raise InputError(
                f"The {name} has the key {short(key)}. Give positions from 0 to {dimension - 1} "
                "as keys, and their powers as values."
            )
        entries[int(key)] = power
    return entries


def checked_count(value: Any, name: str, least: int = 0) -> int:
    """An integer argument that is at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} is {short(value)}. Give an integer that is at least {least}.")
    return int(value)


def check_degree(degree: int) -> None:
    check_limit("degree", degree, "The polynomial has degree {}", "Choose a lower degree")


def check_family(size: int) -> None:
    check_limit("family", size, "That would list {} indices or more", "Ask for fewer")


def support(index: Index) -> tuple[int, ...]:
    """The positions of the powers that are not zero."""
    return tuple(k for k, power in enumerate(index) if power)


def pairs_in(index: Index) -> list[tuple[int, int]]:
    """The j <= k for which y_j y_k divides y^n."""
    pairs = combinations_with_replacement(support(index), 2)
    return [(j, k) for j, k in pairs if j != k or index[k] > 1]


def moved(index: Index, number: int, step: int) -> Index:
    """The index with ``step`` added to the power at position ``number``."""
    return (*index[:number], index[number] + step, *index[number + 1 :])


def restricted(index: Index, numbers: Collection[int]) -> Index:
    """The index with zeros outside these positions."""
    return tuple(power if k in numbers else 0 for k, power in enumerate(index))


def box_size(index: Index) -> int:
    """The number of m <= n."""
    return prod(power + 1 for power in index)


def reduced_size(index: Index) -> int:
    """The number of m <= n with |n| - |m| even."""
    return (box_size(index) + 1) // 2


def box(index: Index) -> Iterator[Index]:
    """All m <= n, in lexicographic order."""
    return product(*(range(power + 1) for power in index))


def reduced_box(index: Index) -> Iterator[Index]:
    """The m <= n with |n| - |m| even: the only monomials in the modes that φ_n can have."""
    parity = sum(index) % 2
    return (m for m in box(index) if sum(m) % 2 == parity)


def of_degree(degree: int, numbers: Sequence[int], dimension: int) -> Iterator[Index]:
    """The indices of one degree on some modes, the first mode's powers falling."""
    for choice in combinations_with_replacement(numbers, degree):
        index = [0] * dimension
        for number in choice:
            index[number] += 1
        yield tuple(index)


def up_to_degree(degree: int, numbers: Sequence[int], dimension: int) -> list[Index]:
    """The indices on some modes through a degree, lowest first."""
    check_degree(degree)
    check_family(comb(degree + len(numbers), degree))
    return [m for total in range(degree + 1) for m in of_degree(total, numbers, dimension)]


def graded(indices: Iterable[Index]) -> list[Index]:
    """Sorted by degree, and within a degree by falling powers of the first modes."""
    return sorted(indices, key=lambda m: (sum(m), [-power for power in m]))
