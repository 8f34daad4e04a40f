"""The front of a stochastic differential equation, which need not be linear."""

from collections.abc import Hashable
from typing import Any

import sympy

from ousym.arguments.methods import to_function
from ousym.description.formula import Description
from ousym.equations.arguments import to_equations
from ousym.equations.diffusion import Equations
from ousym.equations.front import NonlinearSystem
from ousym.formulas.equations import describe_sde
from ousym.perturbation.fronts import Problem
from ousym.results.perturbation import Perturbation


class SDE(NonlinearSystem[Equations]):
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

    @property
    def drift(self) -> sympy.ImmutableMatrix:
        """The drift in Itô's calculus, as a column.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = 2 x dW", calculus="stratonovich").drift
        Matrix([[2*x]])
        """
        return self._equations.ito_drift

    @property
    def Q(self) -> sympy.ImmutableMatrix:
        """The diffusion matrix B C Bᵀ/2, where C is the correlation of the noises.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dr = k (b - r) dt + s sqrt(r) dW").Q
        Matrix([[r*s**2/2]])
        """
        return self._equations.Q

    def apply(self, expr: Any) -> sympy.Expr:
        """The generator <drift, ∇> + Tr(Q ∇²) applied to a function.

        Parameters
        ----------
        expr : str or Expr
            A function of the variables.

        Returns
        -------
        Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = -x^3 dt + dW").apply("x^2")
        1 - 2*x**4
        """
        return self._equations.apply(to_function(self._table, expr, "expr"))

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
        symbol = self._table.parameter(parameter)
        point = self._equations.unperturbed_point(symbol, self._table.point(at))
        problem = Problem(self.variables, symbol, point, self._equations.generator)
        return Perturbation(problem, order)

    def _identity(self) -> Hashable:
        return self.variables, self.drift.expand(), self.Q

    def _description(self) -> Description:
        e = self._equations
        return describe_sde(e.variables, e.drift, e.B, e.noises, e.correlation, e.is_stratonovich)
