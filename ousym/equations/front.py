"""What ``SDE`` and ``MasterEquation`` have in common."""

from dataclasses import replace
from typing import Any, Generic, Self, TypeVar

import sympy

from ousym.display import layout
from ousym.equations.calculus import Point
from ousym.equations.diffusion import Equations
from ousym.equations.network import Network
from ousym.equations.symbol_table import SymbolTable
from ousym.operator import OUOperator
from ousym.results.result import Value

Given = TypeVar("Given", Equations, Network)


class NonlinearSystem(Value, Generic[Given]):
    """Equations that have fixed points, and an Ornstein-Uhlenbeck operator at each."""

    _equations: Given

    def __getstate__(self) -> Given:
        return replace(self._equations)  # a copy has no cached values

    def __setstate__(self, equations: Given) -> None:
        self._equations = equations
        self._table = SymbolTable(equations.parameters, equations.variables)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols of the variables, in order.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dX_t = V_t dt; dV_t = -V_t dt + dW_t").variables
        (X, V)
        """
        return self._equations.variables

    def subs(self, /, *substitutions: Any, **values: Any) -> Self:
        """The equations for particular values of some parameters. A system's size stays a symbol.

        Parameters
        ----------
        *substitutions, **values
            A dict, a symbol and its value, or keywords.

        Returns
        -------
        SDE or MasterEquation

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = -k x dt + s dW").subs(k=2)
        dx = -2*x dt + s dW
        """
        system = object.__new__(type(self))
        system.__setstate__(self._equations.specialised(self._table.values(substitutions, values)))
        return system

    def fixed_points(self) -> list[Point]:
        """The real zeros of the Itô drift or of the rate equations, stable or not, exactly.

        For reactions they are concentrations n/size, none negative, and parameters count as
        positive.

        Returns
        -------
        list of tuple
            The coordinates of each point. An angle is given in one period. With symbols, a point
            is listed if it may be real for some of their values.

        Raises
        ------
        NoSolutionError
            If the points are not isolated.
        InputError, TooLargeError
            If the equations are too hard. ``at=`` still takes a point that you know.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = (2 x - x^3) dt + dW").fixed_points()
        [(-sqrt(2),), (0,), (sqrt(2),)]
        """
        return self._equations.flow.fixed_points()

    def linearize(self, at: Any = None, *, require_stable: bool = True) -> OUOperator:
        """The Ornstein-Uhlenbeck operator at a fixed point. For a linear SDE it is exact.

        For reactions it is the linear noise approximation, in the counts.

        Parameters
        ----------
        at : point, optional
            Its coordinates in order, or by name in a dict. By default, the one stable fixed point.
            For reactions it is in concentrations, or in counts if it holds the size.
        require_stable : bool
            As for :class:`OUOperator`.

        Returns
        -------
        OUOperator
            With the drift's Jacobian as A, the noise at the point, and the point as its mean.

        Raises
        ------
        InputError
            If several points may be stable, which it lists, or if ``at`` is no fixed point.
        UnstableDriftError
            If the point is not stable, or none is.

        Examples
        --------
        >>> import ousym
        >>> op = ousym.SDE("dx = (2 x - x^3) dt + x dW").linearize(at="sqrt(2)")
        >>> op.A, op.Q, op.mean
        (Matrix([[-4]]), Matrix([[1]]), Matrix([[sqrt(2)]]))
        """
        arguments = self._equations.linear_part(self._table.point(at))
        # A Gaussian takes all real values, whatever sign was declared of a variable.
        real = sympy.Dummy(real=True).assumptions0.items()
        x = [x if x.assumptions0.items() <= real else sympy.Symbol(x.name) for x in self.variables]
        return OUOperator(**arguments, variables=x, require_stable=require_stable)

    def __repr__(self) -> str:
        return layout.as_text(self._description())
