"""The front of a stochastic differential equation, which need not be linear."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import sympy

from ousym.arguments.methods import to_function
from ousym.description.formula import Description
from ousym.display import layout
from ousym.equations import linear_part
from ousym.equations.arguments import specialised_equations, to_equations
from ousym.equations.generators import apply_diffusion
from ousym.equations.models import Equations, Point
from ousym.equations.scope import Scope
from ousym.formulas.equations import describe_sde
from ousym.operator import OUOperator
from ousym.results.perturbation import Perturbation, sde_series
from ousym.results.result import Value


class SDE(Value):
    """The stochastic differential equation dX = drift(X) dt + B(X) dW.

    Parameters
    ----------
    drift : str, or a list of formulas
        The equations as a paper writes them, plain or in LaTeX, separated by lines or semicolons.
        Or the drift of each variable, as text or in SymPy, if the noise is given beside it.
    B, Q, noise_covariance : matrix, optional
        With a list of drifts, exactly one of B, Q = B Bᵀ/2 and B Bᵀ.
    variables : str, or a list of names or symbols
        The variables in order. A text names its own. A symbol that is declared positive rules out
        the fixed points where it is not.
    correlation : matrix, optional
        C in dW dWᵀ = C dt, or for two noises their correlation coefficient. Noises are in the
        order of their numbers, or else of their first appearance.
    calculus : {"ito", "stratonovich"}, optional
        Itô's, unless the text has ``∘ dW``.

    Raises
    ------
    InputError
        For whatever is not understood in full, such as an explicit t or a second derivative.

    Examples
    --------
    >>> import ousym
    >>> sde = ousym.SDE("dx/dt = v; m dv/dt = -g v - k x + s xi(t)")
    >>> sde.linearize().A.tolist()
    [[0, 1], [-k/m, -g/m]]
    >>> ousym.SDE(["x - x^3"], ["s"], variables="x")
    dx = (-x**3 + x) dt + s dW
    """

    def __init__(
        self,
        drift: Any,
        B: Any = None,
        *,
        Q: Any = None,
        noise_covariance: Any = None,
        variables: Any = None,
        correlation: Any = None,
        calculus: str | None = None,
    ) -> None:
        noises = {"B": B, "Q": Q, "noise_covariance": noise_covariance}
        self.__setstate__(to_equations(drift, noises, variables, correlation, calculus))

    def __getstate__(self) -> Equations:
        return replace(self._equations)  # a copy has no cached values

    def __setstate__(self, equations: Equations) -> None:
        self._equations = equations
        self._scope = Scope(equations.parameters, equations.variables)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols of the variables, in order.

        >>> import ousym
        >>> ousym.SDE("dX_t = V_t dt; dV_t = -V_t dt + dW_t").variables
        (X, V)
        """
        return self._equations.variables

    @property
    def drift(self) -> sympy.ImmutableMatrix:
        """The drift in Itô's calculus, as a column.

        >>> import ousym
        >>> ousym.SDE("dx = 2 x dW", calculus="stratonovich").drift
        Matrix([[2*x]])
        """
        return self._equations.ito_drift

    @property
    def Q(self) -> sympy.ImmutableMatrix:
        """The diffusion matrix B C Bᵀ/2, where C is the correlation of the noises.

        >>> import ousym
        >>> ousym.SDE("dr = k (b - r) dt + s sqrt(r) dW").Q
        Matrix([[r*s**2/2]])
        """
        return self._equations.Q

    def subs(self, /, *substitutions: Any, **values: Any) -> SDE:
        """The SDE for particular values of some parameters.

        >>> import ousym
        >>> ousym.SDE("dx = -k x dt + s dW").subs(k=2)
        dx = -2*x dt + s dW
        """
        sde = object.__new__(type(self))
        chosen = self._scope.values(substitutions, values)
        sde.__setstate__(specialised_equations(self._equations, chosen))
        return sde

    def apply(self, expr: Any) -> sympy.Expr:
        """The generator <drift, ∇> + Tr(Q ∇²) applied to a function, as text or in SymPy.

        >>> import ousym
        >>> ousym.SDE("dx = -x^3 dt + dW").apply("x^2")
        1 - 2*x**4
        """
        return apply_diffusion(self._equations, to_function(self._scope, expr, "expr"))

    def fixed_points(self) -> list[Point]:
        """The real zeros of the Itô drift, stable or not, exactly.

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
        return linear_part.flow_of(self._equations).fixed_points()

    def linearize(self, at: Any = None, *, require_stable: bool = True) -> OUOperator:
        """The Ornstein-Uhlenbeck operator at a fixed point. For a linear SDE it is exact.

        Parameters
        ----------
        at : point, optional
            Its coordinates in order, or by name in a dict. By default, the one stable fixed point.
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
        arguments = linear_part.of_equations(self._equations, self._scope.point(at))
        return OUOperator(**arguments, require_stable=require_stable)

    def series(self, parameter: Any, order: int, at: Any = None) -> Perturbation:
        """The perturbation expansion in a parameter, through a given power of it.

        Parameters
        ----------
        parameter : str or Symbol
            Where it is 0, either the SDE is linear and stable, or its noise vanishes.
        order : int
            The highest power.
        at : point, optional
            For vanishing noise, the fixed point at parameter 0. By default, the one stable one.

        Returns
        -------
        Perturbation
            Its methods give means, eigenvalues, the density and spectra, each as a series.

        Raises
        ------
        InputError, UnstableDriftError
            If neither case holds, and as for :meth:`linearize`.

        Examples
        --------
        >>> import ousym
        >>> sde = ousym.SDE("dx = (-x - eps x^3) dt + sqrt(2) dW")
        >>> sde.series("eps", 3).eigenvalue(1).coefficients
        (-1, -3, 18, -261)
        """
        symbol = self._scope.parameter(parameter)
        point = linear_part.unperturbed_point(self._equations, symbol, self._scope.point(at))
        return sde_series(self.variables, self.drift, self.Q, symbol, order, point)

    def _identity(self) -> Hashable:
        return self.variables, self.drift.expand(), self.Q

    def _description(self) -> Description:
        e = self._equations
        return describe_sde(e.variables, e.drift, e.B, e.noises, e.correlation, e.is_stratonovich)

    def __repr__(self) -> str:
        return layout.as_text(self._description())
