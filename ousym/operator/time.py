"""The operator's process in time: its transition law, correlations and Kolmogorov equations."""

from typing import Any

import sympy

from ousym.analysis.decaying import decaying_part
from ousym.arguments.methods import (
    is_point,
    to_frequency,
    to_function,
    to_max_degree,
    to_point,
    to_spread,
    to_time,
)
from ousym.arguments.sequences import is_sequence, to_functions, to_observables, to_reals
from ousym.errors import InputError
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

    def correlation(self, f: Any, g: Any, t: Any) -> Any:
        """The stationary correlation E[f(X_0) g(X_t)] - E[f] E[g].

        If the drift is not stable, f and g must involve only modes that decay. Their linear terms
        may also involve a quantity that the drift conserves and the noise does not move.

        Parameters
        ----------
        f, g : expression, str or sequence
            Polynomials in the variables. Two sequences give the matrix whose entry (i, j) is the
            correlation of f[i] and g[j].
        t : expression, str or array
            The lag, as for :meth:`transition`, or an array or list of lags.

        Returns
        -------
        sympy.Expr, sympy.ImmutableMatrix or numpy.ndarray
            An array has the axes of t, and then one for each sequence. It is complex only if some
            value is. Each value is proved to be within 3e-16 of its own modulus, unless it
            underflows.

        Raises
        ------
        NoSolutionError
            If f or g has no stationary law.
        InputError
            If t is an array, and the model or the functions hold symbols.

        Warns
        -----
        DoubtfulInputWarning
            If f or g has none of the variables, or if the drift is not stable and symbolic rates
            are assumed to decay.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, "sqrt(2)").correlation("x1^2", "x1^2", "t")
        2*exp(-2*t)
        >>> op = ousym.example("triangular")
        >>> op.correlation(op.variables, op.variables, 0).tolist()
        [[7/12, 1/12], [1/12, 1/4]]
        >>> op.correlation(op.variables, "x2", [0, 0.5, 1]).shape
        (3, 2)
        """
        first, second = to_observables(self._system, f, "f"), to_observables(self._system, g, "g")
        modes, both = decaying_part(self._modes, first + second, "A correlation", centred=True)
        first, second = both[: len(first)], both[len(first) :]
        if is_sequence(t):
            if ((times := to_reals(t, "t")) < 0).any():
                raise InputError("A lag is negative. For the lag -t, exchange f and g and give t.")
            from ousym.process.correlation_arrays import correlations

            return _with_axes(correlations(modes, first, second, times), f, g)
        time = to_time(self._system, t)
        rows = [[correlation.correlation(modes, a, b, time) for b in second] for a in first]
        return _as_matrix(rows, f, g)

    def spectral_density(self, f: Any, g: Any, omega: Any) -> Any:
        """The integral over all t of the :meth:`correlation` times exp(-i omega t).

        Parameters
        ----------
        f, g : expression, str or sequence
            As for :meth:`correlation`.
        omega : expression, str or array
            The angular frequency, which is real, or an array or list of frequencies.

        Returns
        -------
        sympy.Expr, sympy.ImmutableMatrix or numpy.ndarray
            With the shape and the accuracy of a :meth:`correlation`.

        Raises
        ------
        NoSolutionError, InputError
            As for :meth:`correlation`.

        Warns
        -----
        DoubtfulInputWarning
            As for :meth:`correlation`, and if the frequency is a symbol of the model.

        Examples
        --------
        >>> import ousym
        >>> op = ousym.OUOperator(-1, "sqrt(2)")
        >>> op.spectral_density("x1^2", "x1^2", "w")
        8/(w**2 + 4)
        >>> op.spectral_density("x1^2", "x1^2", [0, 2, 4])
        array([2. , 1. , 0.4])
        """
        first, second = to_observables(self._system, f, "f"), to_observables(self._system, g, "g")
        modes, both = decaying_part(self._modes, first + second, "A spectral density", centred=True)
        first, second = both[: len(first)], both[len(first) :]
        if is_sequence(omega):
            frequencies = to_reals(omega, "omega")
            from ousym.process.correlation_arrays import spectra

            return _with_axes(spectra(modes, first, second, frequencies), f, g)
        w = to_frequency(self._system, omega)
        rows = [[correlation.spectral_density(modes, a, b, w) for b in second] for a in first]
        return _as_matrix(rows, f, g)

    def solve_backward(self, g: Any, t: Any) -> sympy.Expr | sympy.ImmutableMatrix:
        """The conditional mean E[g(X_t) | X_0 = x], which solves ∂u/∂t = 𝒜 u.

        Parameters
        ----------
        g : expression, str or matrix
            A function whose :meth:`expectation` is exact for any mean, such as a polynomial, an
            exponential or max(x1, 0), or a matrix of such. An inequality gives its probability.
        t : expression or str
            As for :meth:`transition`. With ``T - t``, the result solves ∂Φ/∂t + 𝒜 Φ = 0 with
            the terminal value Φ(T) = g.

        Returns
        -------
        sympy.Expr or sympy.ImmutableMatrix
            A ``Piecewise`` sets t = 0 apart, or gives the conditions under which the mean exists.

        Raises
        ------
        InputError
            If there is no closed form, as for tanh(x1). Quadrature is never used.
        NoSolutionError
            If the mean does not exist.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).solve_backward("x1^2", "t")
        (x1**2 - 1/2)*exp(-2*t) + 1/2
        >>> ousym.OUOperator(-1, 1).solve_backward("x1 > 6", 1).subs("x1", 0).evalf(6)
        3.58021e-20
        """
        functions, shaped = to_functions(self._system, g, "g")
        time = to_time(self._system, t)
        return shaped([kolmogorov.solve_backward(self._modes, f, time) for f in functions])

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


def _as_matrix(rows: list[list[sympy.Expr]], f: Any, g: Any) -> Any:
    """The matrix, or its one entry if neither f nor g is a sequence."""
    if is_sequence(f) or is_sequence(g):
        return sympy.ImmutableMatrix(rows)
    return rows[0][0]


def _with_axes(values: Any, f: Any, g: Any) -> Any:
    """Keep each of the last two axes only if its argument is a sequence."""
    unused = [axis for axis, given in ((-2, f), (-1, g)) if not is_sequence(given)]
    return values.squeeze(tuple(unused))
