"""The slowest eigenvalues of an operator, as users hold and see them."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from itertools import islice
from typing import Any, NamedTuple

import sympy

from ousym.algebra.balls import at_precision
from ousym.algebra.root_sums import enclose
from ousym.description.formula import Description
from ousym.formulas import overview
from ousym.results.result import Result
from ousym.spectral.eigenvalues import eigenvalue_expression, levels
from ousym.spectral.indices import Index, check_family
from ousym.spectral.modes import Modes, rate_sum


class Level(NamedTuple):
    """One eigenvalue. Its multiplicity counts generalized eigenfunctions too.

    It is ``resonant`` when different multiples of the distinct rates add up to it.
    """

    eigenvalue: sympy.Expr
    multiplicity: int
    indices: tuple[Index, ...]
    resonant: bool


class Spectrum(Result, Sequence[Level]):
    """The slowest distinct eigenvalues, as a sequence of levels by increasing decay rate.

    Get one from :meth:`OUOperator.spectrum`.

    Examples
    --------
    >>> import ousym
    >>> ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]]).spectrum(3)[2]
    Level(eigenvalue=-2, multiplicity=2, indices=((0, 1), (2, 0)), resonant=True)
    """

    def __init__(self, modes: Modes, groups: list[list[Index]]) -> None:
        super().__init__(modes, groups)
        self._groups = groups

    @classmethod
    def _slowest(cls, modes: Modes, count: int) -> Spectrum:
        check_family(count)
        groups, total = [], 0
        for group in islice(levels(modes, range(len(modes))), count):
            check_family(total := total + len(group))
            groups.append(group)
        return cls(modes, groups)

    def _identity(self) -> Hashable:
        return tuple(self)

    def __len__(self) -> int:
        return len(self._groups)

    def __getitem__(self, position: Any) -> Any:
        if isinstance(position, slice):
            return Spectrum(self._modes, self._groups[position])
        group = self._groups[position]
        first = rate_sum(self._modes, group[0])
        resonant = any(rate_sum(self._modes, index) != first for index in group)
        return Level(
            eigenvalue_expression(self._modes, group[0]), len(group), tuple(group), resonant
        )

    def plot(self, ax: Any = None) -> Any:
        """Draw the eigenvalues in the complex plane, with their multiplicities.

        Parameters
        ----------
        ax : matplotlib.axes.Axes, optional
            Where to draw. By default a new figure is made.

        Returns
        -------
        matplotlib.axes.Axes

        Raises
        ------
        InputError
            If the operator has symbols.

        Examples
        --------
        >>> import ousym
        >>> len(ousym.example("oscillator").spectrum(6).plot().collections[0].get_offsets())
        6
        """
        from ousym.display.plots import plot_spectrum

        self._modes.system.require_numbers()
        sums = [rate_sum(self._modes, group[0]) for group in self._groups]
        points = at_precision(128, lambda: [-complex(enclose(weights).mid()) for weights in sums])
        return plot_spectrum(points, list(map(len, self._groups)), ax)

    def _description(self) -> Description:
        return overview.spectrum(self._modes, self._groups)

    __repr__ = Result.__str__
