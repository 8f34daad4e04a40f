"""The operator's stationary law, and means and expansions under it."""

from functools import partial
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps

from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis import moments, poisson, series
from ousym.analysis.decaying import decaying_part
from ousym.analysis.density import stationary_density
from ousym.arguments.methods import to_function, to_max_degree, to_point, to_polynomial
from ousym.arguments.sequences import to_functions
from ousym.caching import cached_property
from ousym.config import check_limit
from ousym.errors import InputError
from ousym.expressions.handing_out import handed_out
from ousym.formulas import overview
from ousym.operator.system import SystemMethods
from ousym.perturbation.cumulants import cumulants
from ousym.results.eigenfunction import Eigenfunction
from ousym.results.expansion import Expansion
from ousym.results.shown import capped
from ousym.spectral.indices import checked_count


class StatisticsMethods(SystemMethods):
    """The part of ``OUOperator`` that needs a stationary law."""

    @property
    def mean(self) -> sympy.ImmutableMatrix:
        """The stationary mean, as a column.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-2, 1, forcing=6).mean
        Matrix([[3]])
        """
        self._system.require_stationary("The mean")
        return self._system.centre

    @cached_property
    def covariance(self) -> sympy.ImmutableMatrix:
        """The stationary covariance Σ, which solves A Σ + Σ Aᵀ + 2 Q = 0.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").covariance.tolist()
        [[T/omega**2, 0], [0, T]]
        """
        matrix = matrix_to_sympy(self._system.covariance)
        return capped(handed_out(matrix), partial(overview.covariance, self._modes, matrix))

    @cached_property
    def density(self) -> sympy.Expr:
        """The stationary density p, a Gaussian. It exists if the noise reaches every mode.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).density
        exp(-x1**2)/sqrt(pi)
        """
        return stationary_density(self._modes).as_expr()

    def expectation(self, g: Any) -> sympy.Expr | sympy.ImmutableMatrix:
        """The mean E[g] under the stationary law.

        Parameters
        ----------
        g : expression, str or matrix
            A function of the variables, or a matrix or nested list of functions. An inequality
            stands for its indicator, whose mean is a probability. ``and`` and ``or`` join them.

        Returns
        -------
        sympy.Expr or sympy.ImmutableMatrix
            A ``Float`` comes from quadrature, and all else is exact. A ``Piecewise`` gives the
            conditions on the symbols.

        Raises
        ------
        NoSolutionError
            If g involves a mode that does not decay, or its mean does not exist.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).expectation("x1^4")
        3/4
        >>> ousym.OUOperator(-1, 1).expectation([[1, "x1"], ["x1", "x1^2"]]).tolist()
        [[1, 0], [0, 1/2]]
        """
        entries, shaped = to_functions(self._system, g, "g")
        modes, functions = decaying_part(self._modes, entries, "An expectation")
        means = {f: moments.expectation(modes, f) for f in dict.fromkeys(functions)}
        return shaped([means[f] for f in functions])

    def inner_product(self, f: Any, g: Any, *, digits: int | None = None) -> sympy.Expr:
        """The inner product E[conjugate(f) g] under the stationary law.

        Parameters
        ----------
        f, g : expression or str
            Functions of the variables. Symbols count as real.
        digits : int, optional
            Give a number with this many digits. For eigenfunctions it is certified, and quick in
            any dimension.

        Returns
        -------
        sympy.Expr
            As for :meth:`expectation`.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).inner_product("I*x1", "x1")
        -I/2
        """
        digits = _checked_digits(digits)
        if self._is_own(f) and self._is_own(g):
            return moments.of_eigenfunctions(f._solution, g._solution, digits)
        first, second = to_function(self._system, f, "f"), to_function(self._system, g, "g")
        return self._rounded(moments.inner_product(self._modes, first, second), digits)

    def norm(self, f: Any, *, digits: int | None = None) -> sympy.Expr:
        """The square root of the :meth:`inner_product` of a function with itself.

        Parameters
        ----------
        f : expression or str
        digits : int, optional
            Give a number with this many digits. For eigenfunctions it is certified, and quick in
            any dimension.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).norm("x1 + I")
        sqrt(6)/2
        >>> op = ousym.example("oscillator")
        >>> op.norm(op.eigenfunction((1, 2)), digits=10)
        4.898979486
        """
        digits = _checked_digits(digits)
        if self._is_own(f):
            return moments.of_eigenfunctions(f._solution, f._solution, digits, root=True)
        return self._rounded(moments.norm(self._modes, to_function(self._system, f, "f")), digits)

    def _is_own(self, function: Any) -> bool:
        """Whether it is an eigenfunction of this operator, and so known by its indices."""
        if not isinstance(function, Eigenfunction):
            return False
        return function._solution.system.model == self._system.model

    def _rounded(self, value: sympy.Expr, digits: int | None) -> sympy.Expr:
        if digits is None:
            return value
        self._system.require_numbers(value)
        if any(prec_to_dps(number._prec) < digits for number in value.atoms(sympy.Float)):
            raise InputError(
                f"There is no closed form, and quadrature gives fewer than {digits} digits. Leave "
                "digits out."
            )
        return value.evalf(digits)

    def expand(self, g: Any, max_degree: int | None = None) -> Expansion:
        """Expand a function in the eigenfunctions, as g = Σ g_n φ_n.

        Parameters
        ----------
        g : expression or str
        max_degree : int, optional
            Where to truncate. Only a polynomial needs none.

        Returns
        -------
        Expansion
            A mapping from each index n to g_n = ∫ g q_n / n!.

        Raises
        ------
        NoSolutionError
            If there is no stationary law, or a coefficient does not exist.

        Examples
        --------
        >>> import ousym
        >>> dict(ousym.OUOperator(-1, 1).expand("x1^2"))
        {(0,): 1/2, (2,): 1}
        """
        function, degree = to_function(self._system, g, "g"), to_max_degree(max_degree)
        return Expansion(self._modes, *series.expand(self._modes, function, degree))

    def solve_poisson(self, g: Any) -> sympy.Expr:
        """Solve the Poisson equation 𝒜 u = g - E[g].

        Parameters
        ----------
        g : expression or str
            A polynomial in the variables.

        Returns
        -------
        sympy.Expr
            The polynomial u with E[u] = 0.

        Raises
        ------
        NoSolutionError
            If there is no stationary law.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).solve_poisson("x1^2")
        1/4 - x1**2/2
        """
        return poisson.solve_poisson(self._modes, to_polynomial(self._system, g, "g"))

    def cumulants(
        self, observable: Any = None, *, current: Any = None, order: int = 4
    ) -> tuple[sympy.Expr, ...]:
        """The long-time cumulants of ∫ V dt + ∫ g ∘ dX, each divided by the time.

        Parameters
        ----------
        observable : expression or str, optional
            The polynomial V.
        current : sequence, optional
            The polynomials g, one for each variable. The integral is Stratonovich's.
        order : int
            How many cumulants to give.

        Returns
        -------
        tuple of sympy.Expr
            The rate of the mean, that of the variance, and so on.

        Raises
        ------
        NoSolutionError
            If there is no stationary law.

        Examples
        --------
        >>> import ousym
        >>> op = ousym.OUOperator([[-2, -1], [-1, -2]], Q=[[3, 0], [0, 1]], variables="x y")
        >>> op.cumulants(current=["-y", "x"])
        (-1, 13/2, -39/4, 663/8)
        """
        if observable is None and current is None:
            raise InputError("There is nothing to integrate. Give an observable or a current.")
        system = self._system
        if observable is None:
            observable = 0
        if current is None:
            current = [0] * system.dimension
        potential = to_polynomial(system, observable, "observable")
        weights = list(to_point(system, current, "current", to_polynomial))
        rates = cumulants(self._modes, potential, weights, checked_count(order, "order", 1))
        return tuple(map(handed_out, rates))


def _checked_digits(digits: Any) -> int | None:
    if digits is None:
        return None
    count = checked_count(digits, "digits", 1)
    check_limit("digits", count, "A value was asked for to {} digits")
    return count
