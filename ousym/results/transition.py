"""The Gaussian law of X_t given X_0."""

from itertools import product
from typing import Any

import sympy
from flint import arb

from ousym.algebra.balls import accurate_or_zero
from ousym.analysis.polynomials import check_expression
from ousym.arguments.methods import to_expression_in, to_point, to_spread, to_times
from ousym.caching import cached_property
from ousym.description.formula import Description
from ousym.expressions.guarded import unguarded
from ousym.expressions.handing_out import handed_out
from ousym.expressions.lambdified import DOUBLE
from ousym.extras import require
from ousym.formulas import transitions
from ousym.process.law import law_of
from ousym.process.time_functions import Covariance, Entry, Propagator
from ousym.process.transition_density import transition_density
from ousym.progress import progress
from ousym.records.checks import Moments, transition_values
from ousym.records.values import Values
from ousym.results.any_format import Exportable
from ousym.spectral.modes import Modes
from ousym.verification.moment_equations import Residue, verify_residues, verify_transition
from ousym.verification.report import Verification


class Transition(Exportable):
    """X_t given X_0 = x0 is normal, with the mean F x0 + a constant, and the covariance Σ(t).

    Get one from :meth:`OUOperator.transition`.

    Examples
    --------
    >>> import ousym
    >>> step = ousym.OUOperator([[0, 1], [0, 0]], [0, 1], require_stable=False).transition("t")
    >>> step.propagator.tolist(), step.covariance.tolist()
    ([[1, t], [0, 1]], [[t**3/3, t**2/2], [t**2/2, t]])
    """

    def __init__(self, modes: Modes, time: sympy.Expr) -> None:
        super().__init__(modes, time)
        self._system, self._time = modes.system, time
        self._law = law_of(modes.system)

    @cached_property
    def propagator(self) -> sympy.ImmutableMatrix:
        """F = exp(A t), the matrix that carries the mean from time 0 to time t.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("critical").transition("t").propagator[0, 0]
        (t + 1)*exp(-t)
        """
        size, forms = self._law.size, self._law.closed_forms
        return self._matrix(Propagator, all(map(forms.is_short, range(size))))

    @cached_property
    def covariance(self) -> sympy.ImmutableMatrix:
        """Σ(t), the integral of F 2 Q Fᵀ from 0 to t.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("vasicek").transition("t").covariance[0, 0]
        sigma**2*(1 - exp(-2*kappa*t))/(2*kappa)
        """
        pairs, forms = product(range(self._law.size), repeat=2), self._law.closed_forms
        return self._matrix(Covariance, all(forms.is_short(i, j) for i, j in pairs))

    def _matrix(self, kind: type[Entry], is_written_out: bool) -> sympy.ImmutableMatrix:
        law, time = self._law, self._time
        check_expression(law.size**2, "Call the transition on an array of times")
        entry = kind.formula if is_written_out else kind.of
        places = list(product(range(law.size), range(law.size)))
        if kind is Covariance:
            places = [(min(place), max(place)) for place in places]
        values = {(i, j): entry(law, i, j, time) for i, j in set(places)}
        entries = [values[place] for place in places]
        return handed_out(sympy.ImmutableMatrix(law.size, law.size, entries))

    @cached_property
    def _offset(self) -> sympy.ImmutableMatrix:
        """The mean of X_t for a start at the system's centre."""
        forms, span = self._law.closed_forms, range(len(self._modes))
        forced = sympy.ImmutableMatrix([forms.written(forms.offset(i), self._time) for i in span])
        return self._system.centre + forced

    def mean(self, x0: Any) -> sympy.ImmutableMatrix:
        """The mean of X_t, given X_0.

        Parameters
        ----------
        x0 : sequence or mapping
            The start, in numbers or symbols. It may be the operator's variables.

        Returns
        -------
        sympy.ImmutableMatrix
            A column, collected in the symbols of ``x0``.

        Raises
        ------
        InputError
            If ``x0`` does not have one coordinate for each variable.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("vasicek").transition("t").mean("r0")[0].coeff("r0")
        exp(-kappa*t)
        """
        start = to_point(self._system, x0, "x0", to_expression_in)
        F = self.propagator
        return handed_out(F * start + (self._offset - F * self._system.centre), start.free_symbols)

    def density(self, x0: Any) -> sympy.Expr:
        """The density of X_t, given X_0.

        Parameters
        ----------
        x0 : sequence or mapping
            The start, in numbers or in symbols other than the variables.

        Returns
        -------
        sympy.Expr
            A Gaussian in the operator's variables.

        Raises
        ------
        NoSolutionError
            If t is 0, or the noise does not reach every direction.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(0, 1, require_stable=False).transition("t").density("y")
        sqrt(2)*exp(-(x1 - y)**2/(2*t))/(2*sqrt(pi)*sqrt(t))
        """
        start, spread = to_point(self._system, x0, "x0"), to_spread(self._system, None)
        return transition_density(self._modes, start, spread, self._time)

    def __call__(self, times: Any) -> tuple[Any, Any]:
        """F and Σ(t) in floats. Every entry is right to about its last bit, at any step.

        Parameters
        ----------
        times : float or array
            Times that take the place of t. None may be negative.

        Returns
        -------
        F, Sigma : numpy.ndarray
            Each has the shape of ``times``, followed by (d, d).

        Raises
        ------
        InputError
            If the model has symbols, or a time is negative or not finite.
        TooLargeError
            If a time is so long that a growing mode cancels to over 40,000 bits.

        Examples
        --------
        >>> import ousym
        >>> F, Sigma = ousym.example("oscillator").transition("t")([1e-9, 1])
        >>> F.shape, f"{Sigma[0, 0, 0]:.12g}"
        ((2, 2, 2), '6.66666666167e-28')
        """
        numpy = require("numpy", "Evaluating on arrays")
        self._system.require_numbers()
        array, law, size = to_times(times), self._law, len(self._modes)
        steps, places = numpy.unique(array.ravel(), return_inverse=True)
        values = numpy.empty((len(steps), 2 * size * size))
        for k in progress(range(len(steps)), "times", len(steps)):
            time = sympy.Rational(float(steps[k]))

            def enclose(time: sympy.Rational = time) -> list[arb]:
                return [entry for matrix in law.moments(time) for entry in matrix.real.entries()]

            values[k] = [float(ball) for ball in accurate_or_zero(enclose, DOUBLE)]
        F, covariance = values.reshape(-1, 2, size, size).swapaxes(0, 1)
        shape = (*array.shape, size, size)
        return F[places].reshape(shape), covariance[places].reshape(shape)

    def verify(self) -> Verification:
        """Check F' = A F, Σ' = A Σ + Σ Aᵀ + 2 Q, the equation of the mean, and their starts.

        For named entries, the sums over the rates that define them are checked. A time that is not
        a symbol is a substitution into the law that is checked.

        Returns
        -------
        Verification
            It is true if all the equations hold.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").transition("t").verify()
        verified exactly by SymPy, differentiating in t
        """
        system, model = self._system, self._system.model
        if not self._time.is_Symbol or self._time in system.symbols:
            return Transition(self._modes, sympy.Dummy("t")).verify()
        forcing = -model.drift * model.mean if model.forcing is None else model.forcing
        (F, covariance, mean), span = self._moments(), range(system.dimension)
        equations, forms = self._law.equations, self._law.closed_forms
        named_F = self._matrix(Propagator, False) if F.has(Entry) else F * 0
        named_excess = F * 0
        if covariance.has(Entry):
            P = [[forms.written(forms.particular(i, j), self._time) for j in span] for i in span]
            named_excess = self._matrix(Covariance, False) - sympy.Matrix(P)
        report = verify_transition(
            (model.drift, model.diffusion, forcing),
            (F, covariance, mean),
            (named_F, named_excess, named_F * -system.centre),
            self._time,
            system.field.parameters,
        )
        if not (report and F.has(Entry)):
            return report
        roots = ((i, siblings.roots[0]) for i in span for siblings in equations.poles(i))
        residues = [Residue(i, r, equations.rate(r), *equations.residue(i, r)) for i, r in roots]
        return verify_residues(system.A, residues)

    def latex(self) -> str:
        r"""The display as LaTeX.

        Returns
        -------
        str
            An ``aligned`` block with the law, F and Σ(t).

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).transition("t").latex().splitlines()[2])
        \text{where}\quad F & = e^{-t} \\[4pt]
        """
        return self._latex()

    def _moments(self) -> Moments:
        """F, Σ(t) and the mean from the origin, as plain formulas."""
        mean = self.mean([0] * len(self._modes))
        return unguarded(self.propagator), unguarded(self.covariance), unguarded(mean)

    def _description(self) -> Description:
        return transitions.describe(self._modes, self._time, self._moments)

    def _values(self) -> Values:
        def moments_at(time: sympy.Expr) -> Moments:
            return Transition(self._modes, time)._moments()

        return transition_values(self._modes, self._time, moments_at)

    def __repr__(self) -> str:
        return f"Transition(t={self._time}, dimension={self._system.dimension})"
