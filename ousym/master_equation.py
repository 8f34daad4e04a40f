"""The front of the master equation of a reaction network."""

from collections import Counter
from collections.abc import Hashable
from typing import Any

import sympy

from ousym.description.formula import Description
from ousym.equations.front import NonlinearSystem
from ousym.equations.network import Network, to_network
from ousym.formulas.equations import describe_reactions
from ousym.perturbation.fronts import Problem
from ousym.results.perturbation import Perturbation


class MasterEquation(NonlinearSystem[Network]):
    """Counts n that jump by integers, at rates that depend on n and on the size of the system.

    Parameters
    ----------
    reactions : list of (change, propensity)
        The change has an integer for each count, in order or by name in a dict. The propensity is
        a formula in the counts and the size, as text or in SymPy. At fixed n/size, it must grow no
        faster than the size.
    variables : str, or a list of names or symbols
        The counts.
    size : str or Symbol
        The symbol for the size of the system, such as its volume.

    Examples
    --------
    >>> import ousym
    >>> pairs = [(+1, "Omega"), (-2, "n (n - 1)/(2 Omega)")]
    >>> ousym.MasterEquation(pairs, variables="n", size="Omega")
    n -> n + 1 at the rate Omega
    n -> n - 2 at the rate (n - 1)*n/(2*Omega)
    """

    def __init__(self, reactions: Any, variables: Any = "n", size: Any = "Omega") -> None:
        self.__setstate__(to_network(reactions, variables, size))

    @property
    def size(self) -> sympy.Symbol:
        """The symbol for the size of the system.

        Examples
        --------
        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").size
        V
        """
        return self._equations.size

    def series(self, order: int, at: Any = None) -> Perturbation:
        """Van Kampen's expansion in the size of the system.

        Parameters
        ----------
        order : int
            The highest power of 1/size.
        at : point, optional
            As for :meth:`linearize`.

        Returns
        -------
        Perturbation
            Its methods give means, eigenvalues, the density and spectra, each as a series.

        Examples
        --------
        >>> import ousym
        >>> pairs = [(+1, "Omega"), (-2, "n (n - 1)/(2 Omega)")]
        >>> ousym.MasterEquation(pairs, "n", "Omega").series(2).eigenvalue(1).coefficients
        (-2, 1/4, -1/64)
        """
        network = self._equations
        point = network.steady_state(self._table.point(at))
        problem = Problem(self.variables, network.size, point, jumps=network.reactions)
        return Perturbation(problem, order)

    def _identity(self) -> Hashable:
        reactions = Counter((change, rate.expand()) for change, rate in self._equations.reactions)
        return self.variables, self.size, frozenset(reactions.items())

    def _description(self) -> Description:
        return describe_reactions(self.variables, self._equations.reactions)
