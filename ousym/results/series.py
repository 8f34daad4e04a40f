"""A truncated perturbation series, as users hold and see it."""

from collections.abc import Hashable
from contextlib import suppress
from dataclasses import replace
from itertools import product
from typing import Any

import sympy

from ousym.description.formula import Description
from ousym.display import layout
from ousym.errors import InputError, TooLargeError
from ousym.expressions.guarded import unguarded
from ousym.expressions.handing_out import handed_out
from ousym.formulas.series import Statement, describe
from ousym.perturbation.fronts import Front
from ousym.perturbation.pade import pade
from ousym.perturbation.questions import Answer, MatrixQuestion, Question
from ousym.records.series import series_check
from ousym.records.value_record import polynomial_record
from ousym.records.values import Values
from ousym.results.any_format import Exportable
from ousym.spectral.indices import Index, checked_count
from ousym.verification.report import Verification
from ousym.verification.series import FullGenerator, verified

#: Past this order, the witness for a script's check would be far longer than the series.
_HIGHEST_CHECKED = 6


class Series(Exportable):
    """A power series in a small parameter, through a given order. It is asymptotic.

    Get one from the methods of a :class:`Perturbation`.

    Examples
    --------
    >>> import ousym
    >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 2)
    >>> print(P.eigenvalue(1))
    μ(1) = -1 - 3*eps + 18*eps**2 + O(eps**3)
    an asymptotic series, which need not converge
    """

    def __init__(self, front: Front, order: int, question: Question, answer: Answer) -> None:
        super().__init__(front.modes())
        self._front, self._order, self._question, self._answer = front, order, question, answer

    @property
    def coefficients(self) -> tuple[Any, ...]:
        """The coefficient of each of the :attr:`powers`, zeros included.

        Those of an eigenfunction or a density are functions of the :attr:`scaled_variables`, if
        there are any.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = -sin(x) dt + sqrt(2*T) dW").series("T", 3, at=[0])
        >>> P.expectation("x^2").coefficients
        (0, 1, 1/2, 13/24)
        """
        return tuple(
            self._handed_out(self._answer.factor * value)
            for value in self._coefficients_with_zeros()
        )

    @property
    def powers(self) -> tuple[sympy.Expr, ...]:
        """1, ε, ε², ..., or 1, 1/Ω, 1/Ω², ...

        They start lower if the quantity grows, as a count does. They include half powers for a
        function of scaled variables, and for a level with indices of odd and even degree.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = -sin(x) dt + sqrt(2*T) dW").series("T", 1, at=[0])
        >>> P.eigenvalue(1).powers, P.density.powers
        ((1, T), (1, sqrt(T), T))
        """
        return tuple(map(self._power, self._exponents))

    @property
    def scaled_variables(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The deviations from the fixed point, in units of the noise. Empty if nothing is scaled.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = -sin(x) dt + sqrt(2*T) dW").series("T", 1, at=[0])
        >>> P.density.scaled_variables
        {xi: x/sqrt(T)}
        """
        front = self._front
        places = zip(front.coordinates, front.variables, front.centre, strict=True)
        return {xi: (x - c) * self._power(-front.scale) for xi, x, c in places if front.scale}

    @property
    def indices(self) -> tuple[Index, ...]:
        """The index of an eigenvalue or eigenfunction, or those of the columns of a matrix.

        Examples
        --------
        >>> import ousym
        >>> sde = ousym.SDE("dx = -x dt + dW1; dy = (-2*y + eps*x^2) dt + dW2")
        >>> sde.series("eps", 1).effective_matrix(-2).indices
        ((0, 1), (2, 0))
        """
        return self._question.indices

    def as_expr(self) -> Any:
        """The truncated sum, with no O term, in the variables of the equation.

        Returns
        -------
        Expr or Matrix

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = -sin(x) dt + sqrt(2*T) dW").series("T", 1, at=[0])
        >>> P.expectation("x^2").as_expr()
        T
        """
        return self._handed_out(self._truncated_sum())

    _sympy_ = as_expr

    def pade(self, m: int, n: int) -> Any:
        """The Padé approximant, which is often accurate far beyond the reach of the series.

        Parameters
        ----------
        m, n : int
            The degrees of the numerator and the denominator, in steps of the :attr:`powers`.

        Returns
        -------
        Expr or Matrix
            The quotient that shares the first m + n + 1 coefficients. A matrix is treated entry by
            entry, and a density keeps its Gaussian factor.

        Raises
        ------
        InputError
            If the series is too short.
        NoSolutionError
            If there is no such quotient.

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 2)
        >>> P.expectation("x^2").pade(1, 1)
        (5*eps + 1)/(8*eps + 1)
        """
        m, n, exponents = checked_count(m, "m"), checked_count(n, "n"), self._exponents
        if m + n >= len(exponents):
            raise InputError(
                f"The degrees {m} and {n} need {m + n + 1} coefficients, but the series has "
                f"{len(exponents)}. Choose lower degrees, or a higher order."
            )
        values, step = self._coefficients_with_zeros(), self._power(exponents.step)
        if self._zero.is_Matrix:
            entries = [pade(series, m, n, step) for series in zip(*values, strict=True)]
            return self._handed_out(sympy.ImmutableMatrix(*self._zero.shape, entries))
        approximant = self._prefactor * pade(values, m, n, step) * self._power(exponents.start)
        return self._handed_out(approximant.xreplace(self.scaled_variables))

    def verify(self) -> Verification:
        """Have SymPy apply the full generator, and check that no power up to the order is left.

        The check shares no code with the computation. It needs whole polynomials where the
        computation needed only their low degrees, so it takes longer.

        Returns
        -------
        Verification

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - eps*x^3) dt + sqrt(2) dW").series("eps", 4)
        >>> P.expectation("x^2").verify()
        verified exactly by SymPy, applying the operator in x
        """
        return verified(self._question.check, self._front, self._generator, self._answer)

    def latex(self) -> str:
        r"""An ``aligned`` block, which unlike the display is exact and complete at any length.

        Returns
        -------
        str

        Examples
        --------
        >>> import ousym
        >>> P = ousym.SDE("dx = (-x - epsilon*x^3) dt + sqrt(2) dW").series("epsilon", 1)
        >>> print(P.eigenvalue(1).latex())
        \begin{aligned}
        \mu_{(1)} & = -1 - 3 \epsilon + O(\epsilon^{2}) \\
        ...
        """
        return layout.as_latex(self._complete_description())

    @property
    def _generator(self) -> FullGenerator:
        front, problem = self._front, self._front.problem
        return FullGenerator(
            *(problem.variables, problem.parameter, problem.derivatives, problem.jumps),
            *(front.coordinates, list(front.centre), front.scale, 2 * self._order),
        )

    def _handed_out(self, value: Any) -> Any:
        front = self._front
        return handed_out(value, (*front.variables, *front.coordinates, front.problem.parameter))

    def _truncated_sum(self) -> Any:
        terms, prefactor = [c * self._power(k) for k, c in self._terms], self._prefactor
        if self._zero.is_Matrix:
            return sum(terms, self._zero)
        if self._front.scale and self._answer.degree > 0:
            # Term by term, so that the half powers cancel.
            terms, prefactor = [sympy.expand_mul(t * prefactor, deep=False) for t in terms], 1
        return (prefactor * sympy.Add(*terms)).xreplace(self.scaled_variables)

    @property
    def _terms(self) -> tuple[tuple[int, Any], ...]:
        """The powers of h, which is the parameter's root, with their nonzero coefficients."""
        return tuple(sorted(self._answer.terms.items()))

    @property
    def _exponents(self) -> range:
        """The exponents of h that may occur. They are even, unless ξ → -ξ changes the quantity."""
        is_mixed = self._question.is_function or len({sum(n) % 2 for n in self.indices}) > 1
        step = 1 if is_mixed and self._front.scale % 2 else 2
        return range(min([0, *self._answer.terms]), 2 * self._order + 1, step)

    def _power(self, exponent: int) -> sympy.Expr:
        parameter, sign = self._front.small.as_base_exp()
        return parameter ** sympy.Rational(sign * exponent, 2)

    @property
    def _zero(self) -> Any:
        if isinstance(self._question, MatrixQuestion):
            return sympy.ImmutableMatrix.zeros(len(self.indices))
        return sympy.S.Zero

    def _coefficients_with_zeros(self) -> list[Any]:
        return [self._answer.terms.get(k, self._zero) for k in self._exponents]

    @property
    def _prefactor(self) -> sympy.Expr:
        """The factor that makes the leading term that of the linearization, in the variables x."""
        return self._answer.factor * self._power(self._front.scale * self._answer.degree)

    def _description(self, *, is_brief: bool = True) -> Description:
        statement = Statement(
            self._question.template,
            self._question.arguments,
            self.indices,
            self._prefactor,
            dict(zip(self.powers, self._coefficients_with_zeros(), strict=True)),
            self._power(2 * self._order + self._exponents.step),
            self.scaled_variables if self._question.is_function else {},
        )
        return describe(self._modes, statement, is_brief=is_brief)

    def _complete_description(self) -> Description:
        return self._description(is_brief=False)

    def _values(self) -> Values:
        table: dict[Index, Any] = {(k,): unguarded(c) for k, c in enumerate(self.coefficients)}
        if self._zero.is_Matrix:
            places = list(product(range(len(self.indices)), repeat=2))
            table = {(*k, i + 1, j + 1): m[i, j] for k, m in table.items() for i, j in places}
        named = {"truncatedSeries": self._truncated_sum(), "coefficients": table}
        named["parameterPowers"] = {(k,): power for k, power in enumerate(self.powers)}
        if self._question.is_function and self.scaled_variables:
            named["scaledVariables"] = sympy.Matrix(list(self.scaled_variables.items()))
        values = Values("An asymptotic series", named)
        if self._order <= _HIGHEST_CHECKED:
            with suppress(TooLargeError):
                check = series_check(self._front, self._question, self._generator, self._exponents)
                # Only an exact check will do, since high derivatives in floats lose their digits.
                if check and polynomial_record(self._modes.system, replace(values, check=check)):
                    return replace(values, check=check)
        return values

    def _identity(self) -> Hashable:
        return self._front.problem, self._order, self._question, self._terms

    def __reduce__(self) -> tuple[Any, ...]:
        return Series, (self._front, self._order, self._question, self._answer)

    __repr__ = Exportable.__str__
