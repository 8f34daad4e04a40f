"""The operator's matrices, rates and modes, and its action on a function."""

from functools import partial
from typing import Any

import sympy

from ousym.algebra.to_sympy import root_to_sympy, to_sympy
from ousym.arguments.methods import to_expression_in, to_function
from ousym.caching import cached_property
from ousym.expressions.guarded import unguarded
from ousym.expressions.handing_out import handed_out
from ousym.formulas import overview
from ousym.formulas.conditions import describe as describe_conditions
from ousym.progress import progress
from ousym.results.result import Value
from ousym.results.shown import ShownTuple
from ousym.spectral import sizes
from ousym.spectral.assumptions import assumptions
from ousym.spectral.classification import Classification, classify
from ousym.spectral.modes import Modes
from ousym.spectral.system import System
from ousym.verification.expressions import DifferentialOperator
from ousym.verification.report import Verification


class SystemMethods(Value):
    """The part of ``OUOperator`` that the other parts build on."""

    _system: System
    _modes: Modes

    @property
    def A(self) -> sympy.ImmutableMatrix:
        """The drift.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").A.tolist()
        [[-1, 1], [0, -2]]
        """
        return self._system.model.drift

    @property
    def Q(self) -> sympy.ImmutableMatrix:
        """The diffusion matrix B Bᵀ/2.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").Q.tolist()
        [[1/2, 0], [0, 1/2]]
        """
        return self._system.model.diffusion

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols x_1, ..., x_d.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").variables
        (x, v)
        """
        return self._system.variables

    @cached_property
    def rates(self) -> tuple[sympy.Expr, ...]:
        """The λ_k, which are minus the eigenvalues of A, slowest first.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("oscillator").rates
        (1/2 - sqrt(3)*I/2, 1/2 + sqrt(3)*I/2)
        """
        values = (root_to_sympy(mode.rate) for mode in self._modes)
        return ShownTuple(values, partial(overview.rates, self._modes))

    @cached_property
    def modes(self) -> tuple[sympy.Expr, ...]:
        """The linear forms y_k = f_k · (x - mean), where f_kᵀ A = -λ_k f_kᵀ.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").modes
        (x1 + x2, x2)
        """
        modes = self._modes
        sizes.check_all_modes(modes)
        numbers = progress(range(len(modes)), "modes", len(modes))
        forms = (modes.linear_form(k, modes.field([k])) for k in numbers)
        values = (handed_out(to_sympy(form, self.variables), self.variables) for form in forms)
        return ShownTuple(values, partial(overview.modes_of, modes))

    @cached_property
    def assumptions(self) -> tuple[sympy.Basic, ...]:
        """The conditions on the symbols under which all results hold.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator("-kappa", "sigma").assumptions
        (kappa > 0,)
        """
        conditions = assumptions(self._modes)
        return ShownTuple(conditions, partial(describe_conditions, self._system, conditions))

    def classify(self) -> Classification:
        """Tell which of the paper's special cases applies, and what else holds of the system.

        Returns
        -------
        Classification
            It has ``kind``, ``reversible``, ``hypoelliptic``, ``elliptic`` and ``defective``.
            ``reversible`` takes every variable as even under time reversal, velocities too.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("rotation").classify().kind
        'normal'
        """
        return classify(self._modes)

    def apply(self, expr: Any) -> sympy.Expr:
        """Apply the generator 𝒜.

        Parameters
        ----------
        expr : expression or str
            Any function of the variables.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).apply("x1^2")
        1 - 2*x1**2
        """
        return self._applied(expr, is_adjoint=False)

    def apply_adjoint(self, expr: Any) -> sympy.Expr:
        """Apply the Fokker-Planck operator 𝒜*.

        Parameters
        ----------
        expr : expression or str
            Any function of the variables.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> op = ousym.OUOperator(-1, 1)
        >>> op.apply_adjoint(op.density)
        0
        """
        return self._applied(expr, is_adjoint=True)

    def _applied(self, expr: Any, is_adjoint: bool) -> sympy.Expr:
        function = to_function(self._system, expr, "expr")
        is_as_given = isinstance(expr, sympy.Expr) and unguarded(expr) == function
        if is_as_given and not function.is_polynomial(*self.variables):
            function = expr  # a density keeps its guards, and so its accuracy at short times
        return handed_out(self._differential.apply(function, is_adjoint), self.variables)

    def verify(self, expr: Any, mu: Any) -> Verification:
        """Check a candidate of your own: that 𝒜 expr = mu · expr, and that it is not zero.

        Parameters
        ----------
        expr, mu : expression or str
            A function of the variables, and a constant.

        Returns
        -------
        Verification
            It is true only if the claim is proved. Otherwise see its ``reason`` and ``residual``.

        Raises
        ------
        TooLargeError
            If the proof would have to multiply out too many terms.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).verify("x1^2 - 1", -2).residual
        -1
        """
        function = to_function(self._system, expr, "expr")
        return self._differential.verify(function, to_expression_in(self._system, mu, "mu"))

    @property
    def _differential(self) -> DifferentialOperator:
        system = self._system
        model = (
            self.A,
            self.Q,
            system.centre,
            self.variables,
            system.field.parameters,
            system.residual_forcing,
        )
        return DifferentialOperator(*model, lambda: self.assumptions)
