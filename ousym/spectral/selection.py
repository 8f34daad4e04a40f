"""The indices of true eigenfunctions that a request stands for."""

from itertools import chain, islice
from typing import Any

from ousym.errors import InputError, NoSolutionError
from ousym.spectral import indices
from ousym.spectral.eigenvalues import levels
from ousym.spectral.existence import obstacle
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes


def true_index(modes: Modes, index: Index) -> Index:
    """The index, if it uses true eigenvectors of the drift only."""
    for number in indices.support(index):
        if modes[number].depth:
            raise NoSolutionError(
                f"Mode {number + 1} is a generalized eigenvector of the defective drift, so the "
                f"index {index} has no true eigenfunction. Use generalized_eigenfunction({index}), "
                "or eigenspace(mu) for all the true ones."
            )
    return index


def family_indices(modes: Modes, max_degree: Any, up_to: Any, slowest: Any) -> list[Index]:
    """The indices that ``op.eigenfunctions`` is asked for, but for those with no eigenfunction."""
    given = sum(argument is not None for argument in (max_degree, up_to, slowest))
    if given != 1:
        raise InputError(f"{given} of max_degree, up_to and slowest were given. Give exactly one.")
    numbers = [number for number, mode in enumerate(modes) if not mode.depth]
    if max_degree is not None:
        degree = indices.checked_count(max_degree, "max_degree")
        return _existing(modes, indices.up_to_degree(degree, numbers, len(modes)))
    if up_to is not None:
        corner = true_index(modes, indices.checked_index(up_to, len(modes)))
        indices.check_family(indices.box_size(corner))
        return _existing(modes, indices.graded(indices.box(corner)))
    count = indices.checked_count(slowest, "slowest")
    indices.check_family(count)
    return list(islice(chain.from_iterable(levels(modes, numbers)), count))


def _existing(modes: Modes, candidates: list[Index]) -> list[Index]:
    return [index for index in candidates if not obstacle(modes, index)]
