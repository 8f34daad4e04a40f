"""The perturbation theory of one equation, from which users take its series."""

from collections.abc import Hashable
from typing import Any

import sympy

from ousym.algebra.to_sympy import root_to_sympy
from ousym.arguments.methods import to_expression_in, to_frequency, to_function, to_observable
from ousym.caching import cached_property
from ousym.config import check_limit
from ousym.description.formula import Description, remark
from ousym.errors import InputError, NoSolutionError
from ousym.formulas import overview
from ousym.perturbation import questions
from ousym.perturbation.fronts import Front, Problem
from ousym.results.result import Value
from ousym.results.series import Series
from ousym.spectral.eigenvalues import indices_of
from ousym.spectral.indices import Index, checked_count, checked_index


class Perturbation(Value):
    """An equation expanded about an Ornstein-Uhlenbeck process. It computes only what is asked.

    Get one from :meth:`SDE.series` or :meth:`MasterEquation.series`. Functions are given in the
    equation's own variables, and may hold the parameter. They may be any analytic functions in a
    small-noise or system-size expansion, and are polynomials otherwise.

    Examples
    --------
    >>> import ousym
    >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 3)
    >>> P.expectation("x^2").coefficients
    (1, -3, 24, -297)
    """

    def __init__(self, problem: Problem, order: Any) -> None:
        self._order = checked_count(order, "order")
        check_limit("degree", self._order, "The order is {}", "Choose a lower order")
        self._front = Front(problem)

    @property
    def parameter(self) -> sympy.Symbol:
        """The small parameter, or the size of a master equation.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = (-2*x - eps*x^3) dt + dW").series("eps", 3).parameter
        eps
        """
        return self._front.problem.parameter

    @property
    def rates(self) -> tuple[sympy.Expr, ...]:
        """The λ_k of the unperturbed process, to which the places of an index belong.

        Examples
        --------
        >>> import ousym
        >>> ousym.SDE("dx = (-2*x - eps*x^3) dt + dW").series("eps", 3).rates
        (2,)
        """
        return tuple(root_to_sympy(mode.rate) for mode in self._front.modes())

    def expectation(self, g: Any) -> Series:
        """E[g] under the stationary law.

        Parameters
        ----------
        g : str or Expr
            A function of the variables.

        Returns
        -------
        Series

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = -sin(x) dt + sqrt(2*T) dW").series("T", 2, at=[0])
        >>> P.expectation("cos(x)").coefficients
        (1, -1/2, -1/8)
        """
        return self._series(questions.MeanQuestion((to_function(self._front, g, "g"),)))

    def eigenvalue(self, n: Any) -> Series:
        """The eigenvalue of the generator that starts from μ_n = -Σ n_k λ_k.

        Parameters
        ----------
        n : tuple of int
            The index, with a place for each of the :attr:`rates`.

        Returns
        -------
        Series

        Raises
        ------
        NoSolutionError
            If n mixes with other indices of the same μ_n. Use :meth:`effective_matrix` then.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 3)
        >>> P.eigenvalue(1).coefficients
        (-1, -3, 18, -261)
        """
        return self._series(questions.EigenvalueQuestion(indices=(self._index(n),)))

    def eigenfunction(self, n: Any) -> Series:
        """The eigenfunction of the generator that starts from φ_n. No correction has a part in φ_n.

        Parameters
        ----------
        n : tuple of int
            The index, with a place for each of the :attr:`rates`.

        Returns
        -------
        Series

        Raises
        ------
        NoSolutionError
            If n mixes with other indices of the same μ_n. Use :meth:`effective_matrix` then.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 1)
        >>> first, correction = P.eigenfunction(1).coefficients
        >>> first, correction.coeff(first, 3)
        (x, -1/2)
        """
        return self._series(questions.EigenfunctionQuestion(indices=(self._index(n),)))

    @cached_property
    def density(self) -> Series:
        """The stationary density: a Gaussian times polynomials. Every truncation has mass 1.

        Raises
        ------
        NoSolutionError
            If the noise of the unperturbed process does not reach every mode.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 1)
        >>> gaussian, correction = P.density.coefficients
        >>> (correction / gaussian).subs("x", 0)
        3/4
        """
        return self._series(questions.DensityQuestion())

    def spectral_density(self, f: Any, g: Any, omega: Any) -> Series:
        """The integral over all t of Cov(f(X_0), g(X_t)) exp(-i omega t), in the stationary state.

        Parameters
        ----------
        f, g : str or Expr
            Functions of the variables.
        omega : number or symbol
            The angular frequency.

        Returns
        -------
        Series

        Raises
        ------
        InputError
            If omega holds a variable or the parameter, or is not algebraic.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 1)
        >>> P.spectral_density("x", "x", "w").coefficients
        (2/(w**2 + 1), -12/(w**2 + 1)**2)
        """
        frequency = to_frequency(self._front, omega)
        if frequency.has(self.parameter):
            raise InputError(f"omega contains {self.parameter}. Give a number or another symbol.")
        pair = self._observable(f, "f"), self._observable(g, "g")
        return self._series(questions.SpectrumQuestion((*pair, frequency)))

    def effective_matrix(self, mu: Any) -> Series:
        """The matrix M of the generator L on all that starts from one eigenvalue: L Φ = Φ M.

        Φ is a row of functions that start from the φ_n of the series' ``indices``. The eigenvalues
        of M are those into which a resonant or defective level splits.

        Parameters
        ----------
        mu : number or formula
            An eigenvalue -Σ n_k λ_k of the unperturbed process.

        Returns
        -------
        Series

        Raises
        ------
        NoSolutionError
            If ``mu`` is no eigenvalue of the unperturbed process.

        Examples
        --------
        >>> import ousym
        >>> sde = ousym.SDE("dx = (-x + eps*y) dt + dW1; dy = (-y + eps*x) dt + dW2")
        >>> sde.series("eps", 2).effective_matrix(-1).as_expr().tolist()
        [[-1, eps], [eps, -1]]
        """
        value = to_expression_in(self._front, mu, "mu")
        if not (indices := indices_of(self._front.modes(), value)):
            raise NoSolutionError(
                f"{value} is no eigenvalue {self._front.where}. Give -Σ n_k λ_k, where the λ_k are "
                "this object's rates."
            )
        return self._series(questions.MatrixQuestion(indices=tuple(indices)))

    def _series(self, question: questions.Question) -> Series:
        answer = question.answer(self._front, 2 * self._order)
        return Series(self._front, self._order, question, answer)

    def _observable(self, value: Any, name: str) -> sympy.Expr:
        """Read any function for a spectrum, polynomial or not. A constant gets a warning."""
        function = to_expression_in(self._front, value, name)
        if function.has(*self._front.variables):
            return function
        return to_observable(self._front, function, name)

    def _index(self, n: Any) -> Index:
        return checked_index(n, len(self._front.variables))

    def _identity(self) -> Hashable:
        return self._front.problem, self._order

    def __reduce__(self) -> tuple[Any, ...]:
        return Perturbation, (self._front.problem, self._order)

    def __repr__(self) -> str:
        return f"<Perturbation through order {self._order} in {self._front.small}>"

    def _description(self) -> Description:
        rates = overview.rates(self._front.modes())
        note = remark(f"perturbation series through order {self._order}, about the rates")
        return Description([note, *rates.statements], rates.definitions)
