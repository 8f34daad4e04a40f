"""The front of the master equation of a reaction network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import sympy

from ousym.arguments.methods import to_function
from ousym.description.formula import Description
from ousym.display import layout
from ousym.equations import linear_part
from ousym.equations.arguments import specialised_network, to_network
from ousym.equations.generators import apply_jumps
from ousym.equations.models import Network, Point
from ousym.equations.scope import Scope
from ousym.formulas.equations import describe_reactions
from ousym.operator import OUOperator
from ousym.results.perturbation import Perturbation, master_series
from ousym.results.result import Value


class MasterEquation(Value):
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

    def __getstate__(self) -> Network:
        return replace(self._network)  # a copy has no cached values

    def __setstate__(self, network: Network) -> None:
        self._network = network
        self._scope = Scope({*network.parameters, network.size}, network.variables)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols of the counts, in order.

        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").variables
        (n,)
        """
        return self._network.variables

    @property
    def size(self) -> sympy.Symbol:
        """The symbol for the size of the system.

        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").size
        V
        """
        return self._network.size

    def subs(self, /, *substitutions: Any, **values: Any) -> MasterEquation:
        """The network for particular values of some parameters. The size stays a symbol.

        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").subs(k=6, g=2).fixed_points()
        [(3,)]
        """
        master = object.__new__(type(self))
        chosen = self._scope.values(substitutions, values)
        master.__setstate__(specialised_network(self._network, chosen))
        return master

    def apply(self, expr: Any) -> sympy.Expr:
        """The generator Σ propensity · (g(n + change) - g(n)), applied to a function g.

        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").apply("n")
        V*k - g*n
        """
        return apply_jumps(self._network, to_function(self._scope, expr, "expr"))

    def fixed_points(self) -> list[Point]:
        """The steady states of the rate equations, as concentrations n/size that are not negative.

        Parameters count as positive here. Otherwise it is as :meth:`SDE.fixed_points`.

        >>> import ousym
        >>> ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").fixed_points()
        [(k/g,)]
        """
        return linear_part.flow_of_network(self._network).fixed_points()

    def linearize(self, at: Any = None, *, require_stable: bool = True) -> OUOperator:
        """The linear noise approximation, as an Ornstein-Uhlenbeck operator in the counts.

        Parameters
        ----------
        at : point, optional
            A steady state in concentrations, or in counts if it holds the size. By default, the
            one stable steady state.
        require_stable : bool
            As for :class:`OUOperator`.

        Raises
        ------
        InputError, UnstableDriftError
            As for :meth:`SDE.linearize`.

        Examples
        --------
        >>> import ousym
        >>> op = ousym.MasterEquation([(+1, "k V"), (-1, "g n")], "n", "V").linearize()
        >>> op.mean, op.covariance
        (Matrix([[V*k/g]]), Matrix([[V*k/g]]))
        """
        arguments = linear_part.of_network(self._network, self._scope.point(at))
        return OUOperator(**arguments, require_stable=require_stable)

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
        point = linear_part.steady_state(self._network, self._scope.point(at))
        return master_series(self.variables, self._network.reactions, self.size, order, point)

    def _identity(self) -> Hashable:
        reactions = Counter((change, rate.expand()) for change, rate in self._network.reactions)
        return self.variables, self.size, frozenset(reactions.items())

    def _description(self) -> Description:
        return describe_reactions(self.variables, self._network.reactions)

    def __repr__(self) -> str:
        return layout.as_text(self._description())
