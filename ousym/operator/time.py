"""The operator's process in time: its transition law, correlations and Kolmogorov equations."""

from typing import Any

import sympy

from ousym.arguments.methods import (
    is_point,
    to_frequency,
    to_function,
    to_max_degree,
    to_observable,
    to_point,
    to_spread,
    to_time,
)
from ousym.operator.system import SystemMethods
from ousym.process import correlation, kolmogorov
from ousym.process.transition_density import transition_density
from ousym.results.transition import Transition


class TimeMethods(SystemMethods):
    """The part of ``OUOperator`` that takes a time or a frequency."""

    def transition(self, t: Any) -> Transition:
        """The Gaussian law of X_t given X_0, for any drift.

        Parameters
        ----------
        t : expression or str
            The time that has passed: a number that is not negative, or a formula in symbols.

        Returns
        -------
        Transition

        Raises
        ------
        InputError
            If the time holds a symbol t that is also in the model. Coefficients are constant.

        Warns
        -----
        DoubtfulInputWarning
            If the time is another symbol of the model.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, "sqrt(2)").transition("t").covariance[0, 0]
        1 - exp(-2*t)
        """
        return Transition(self._modes, to_time(self._system, t))

    def correlation(self, f: Any, g: Any, t: Any) -> sympy.Expr:
        """The stationary correlation E[f(X_0) g(X_t)] - E[f] E[g].

        Parameters
        ----------
        f, g : expression or str
            Polynomials in the variables.
        t : expression or str
            The lag, as for :meth:`transition`.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        NoSolutionError
            If there is no stationary law.

        Warns
        -----
        DoubtfulInputWarning
            If f or g has none of the variables.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, "sqrt(2)").correlation("x1^2", "x1^2", "t")
        2*exp(-2*t)
        """
        pair = to_observable(self._system, f, "f"), to_observable(self._system, g, "g")
        return correlation.correlation(self._modes, *pair, to_time(self._system, t))

    def spectral_density(self, f: Any, g: Any, omega: Any) -> sympy.Expr:
        """The integral over all t of the :meth:`correlation` times exp(-i omega t).

        Parameters
        ----------
        f, g : expression or str
            Polynomials in the variables.
        omega : expression or str
            The angular frequency, which is real.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        NoSolutionError
            If there is no stationary law.

        Warns
        -----
        DoubtfulInputWarning
            If f or g has none of the variables, or the frequency is a symbol of the model.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, "sqrt(2)").spectral_density("x1^2", "x1^2", "w")
        8/(w**2 + 4)
        """
        pair = to_observable(self._system, f, "f"), to_observable(self._system, g, "g")
        return correlation.spectral_density(self._modes, *pair, to_frequency(self._system, omega))

    def solve_backward(self, g: Any, t: Any) -> sympy.Expr:
        """The conditional mean E[g(X_t) | X_0 = x], which solves ∂u/∂t = 𝒜 u.

        Parameters
        ----------
        g : expression or str
            A sum of polynomials times exponentials, sines and cosines of linear forms.
        t : expression or str
            As for :meth:`transition`. With ``T - t``, the result solves ∂Φ/∂t + 𝒜 Φ = 0 with
            the terminal value Φ(T) = g.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        InputError
            If g has another form.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).solve_backward("x1^2", "t")
        (x1**2 - 1/2)*exp(-2*t) + 1/2
        """
        function, time = to_function(self._system, g, "g"), to_time(self._system, t)
        return kolmogorov.solve_backward(self._modes, function, time)

    def solve_forward(
        self, initial: Any, t: Any, *, covariance: Any = None, max_degree: int | None = None
    ) -> sympy.Expr:
        """Solve the Fokker-Planck equation ∂ρ/∂t = 𝒜* ρ.

        Parameters
        ----------
        initial : expression, sequence or dict
            A polynomial times :attr:`density`, or the coordinates of a point.
        t : expression or str
            As for :meth:`transition`.
        covariance : matrix, optional
            Start from a Gaussian with this covariance, centred on the point.
        max_degree : int, optional
            Give the series in the q_n through this degree.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        NoSolutionError
            If the law at that time has no density.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).solve_forward([3], "t", max_degree=1)
        (6*x1*exp(-t) + 1)*exp(-x1**2)/sqrt(pi)
        """
        system, time, degree = self._system, to_time(self._system, t), to_max_degree(max_degree)
        if covariance is None and not is_point(initial):
            function = to_function(system, initial, "initial")
            return kolmogorov.forward_from_function(self._modes, function, time, degree)
        start = to_point(system, initial, "initial"), to_spread(system, covariance)
        if degree is None:
            return transition_density(self._modes, *start, time)
        return kolmogorov.series_from_gaussian(self._modes, *start, time, degree)
