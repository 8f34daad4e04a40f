"""Which positions are connected, so that work and its estimates split over blocks."""

from collections.abc import Iterable, Sequence

from sympy.utilities.iterables import connected_components


def closure(neighbours: Iterable[Iterable[int]]) -> list[set[int]]:
    """What each vertex of a directed graph reaches, itself included (Warshall, on bits)."""
    masks = [sum(1 << j for j in {i, *near}) for i, near in enumerate(neighbours)]
    for k in range(len(masks)):
        masks = [mask | masks[k] if mask >> k & 1 else mask for mask in masks]
    return [{j for j in range(len(masks)) if mask >> j & 1} for mask in masks]


def components(vertices: Iterable[int], edges: Iterable[tuple[int, int]]) -> list[tuple[int, ...]]:
    """The connected components of an undirected graph, in order."""
    return sorted(tuple(sorted(c)) for c in connected_components(([*vertices], [*edges])))


def strong_components(reach: Sequence[set[int]]) -> list[tuple[int, ...]]:
    """The strongly connected components of a ``closure``, each after all that it reaches."""
    blocks = {tuple(j for j in sorted(far) if i in reach[j]) for i, far in enumerate(reach)}
    return sorted(blocks, key=lambda block: (len(reach[block[0]]), block))
