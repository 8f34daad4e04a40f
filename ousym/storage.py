"""Saving results, and loading them with a check."""

import os
from collections.abc import Sequence
from typing import Any

from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.reading.messages import located
from ousym.results.adjoint_eigenfunction import AdjointEigenfunction
from ousym.results.any_format import exported
from ousym.results.eigenfunction import Eigenfunction
from ousym.results.family import Family
from ousym.results.function import WeightedPolynomial
from ousym.saving.disk import read_text, write_atomically
from ousym.saving.loading import from_json


def save(
    result: WeightedPolynomial | Sequence[WeightedPolynomial],
    path: str | os.PathLike[str],
    form: str = "auto",
) -> None:
    """Write an eigenfunction, an adjoint one, or a list of either, as exact JSON.

    Parameters
    ----------
    result : Eigenfunction, AdjointEigenfunction or list
        A list must be of one kind and of one operator.
    path : str or os.PathLike
        The file. It is replaced only once the new text is complete.
    form : {"auto", "x", "compact", "recurrence"}
        By default, the first form that is of a moderate size.

    Raises
    ------
    InputError
        If the result is of another kind, or the file cannot be written.

    Examples
    --------
    >>> import ousym, tempfile
    >>> phi = ousym.OUOperator(-1, 1).eigenfunction(2)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ousym.save(phi, f"{folder}/phi.json")
    ...     ousym.load(f"{folder}/phi.json") == phi
    True
    """
    members: Sequence[Any] = result if isinstance(result, list | tuple) else [result]
    solutions = Family(members)._solutions()
    write_atomically(path, exported(solutions, "json", form, is_family=members is result))


def load(path: str | os.PathLike[str]) -> WeightedPolynomial | Family:
    """Read what ``save`` wrote, and check it by computing it again.

    Parameters
    ----------
    path : str or os.PathLike
        A file from ``save``, or from the format json of an eigenfunction or a family.

    Returns
    -------
    Eigenfunction, AdjointEigenfunction or Family
        A family if a list was saved.

    Raises
    ------
    InputError
        If the file cannot be read, is damaged, or differs from the result that it describes.

    Examples
    --------
    >>> import ousym, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     ousym.save(ousym.OUOperator(-1, 1).adjoint_eigenfunction(2), f"{folder}/q.json")
    ...     ousym.load(f"{folder}/q.json").eigenvalue
    -2
    """
    text = read_text(path)
    with located(os.fspath(path)):
        solutions, is_family = from_json(text)
    kind = AdjointEigenfunction if isinstance(solutions[0], AdjointSolution) else Eigenfunction
    return Family(map(kind, solutions)) if is_family else kind(solutions[0])
