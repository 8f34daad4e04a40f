"""The operator and its adjoint on any SymPy expression, and the check of a user's candidate."""

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import sympy
from sympy.core.function import AppliedUndef

from ousym.algebra.element import Element
from ousym.algebra.from_sympy import NotAlgebraicError
from ousym.algebra.identities import MOST_EXPANDED, BranchFreeConverter, expanded_terms, vanishes
from ousym.algebra.matrix import Matrix
from ousym.algebra.parameters import Parameter, parameters_of
from ousym.algebra.signs import Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.config import check_limit
from ousym.errors import InputError
from ousym.verification.candidates import has_nonzero_value, is_analytic, is_nonzero
from ousym.verification.explicit import ExplicitClaim, verify_explicit
from ousym.verification.report import NONZERO_RESIDUAL, ZERO_FUNCTION, Verification
from ousym.verification.second_order import SecondOrder

#: SymPy takes some seconds to multiply out this many terms, and FLINT does better.
_MANY_TERMS = 4 * MOST_EXPANDED


@dataclass(frozen=True)
class DifferentialOperator:
    """<A (x - mean) + residual_forcing, ∇> + Tr(Q ∇²), from the user's own matrices."""

    drift: sympy.ImmutableMatrix
    diffusion: sympy.ImmutableMatrix
    mean: sympy.ImmutableMatrix
    variables: tuple[sympy.Symbol, ...]
    parameters: tuple[Parameter, ...]
    residual_forcing: Sequence[Element]
    #: A claim must hold for all values of the symbols that meet these.
    conditions: Callable[[], Iterable[sympy.Basic]]

    def apply(self, function: sympy.Expr, is_adjoint: bool = False) -> sympy.Expr:
        """Apply the operator or its adjoint, and expand a polynomial unless it would swell.

        The adjoint is the Fokker-Planck operator, -div(drift · p) + Tr(Q ∇² p).
        """
        result = self._unexpanded(function, is_adjoint)
        if result.is_polynomial(*self.variables) and not _swells(result, function, _MANY_TERMS):
            return result.expand()
        return result

    def _unexpanded(self, function: sympy.Expr, is_adjoint: bool = False) -> sympy.Expr:
        velocity = (
            self.drift * (sympy.ImmutableMatrix(self.variables) - self.mean) + self._forcing_column
        )
        constant = 0
        if is_adjoint:
            constant, velocity = -self.drift.trace(), -velocity
        diffusion = {(j, k): q for (j, k), q in self.diffusion.todok().items() if j <= k}
        operator = SecondOrder(constant, dict(enumerate(velocity)), diffusion)
        return operator.apply(function, lambda f, k: f.diff(self.variables[k]))

    @property
    def _forcing_column(self) -> sympy.ImmutableMatrix:
        return sympy.ImmutableMatrix([to_sympy(entry) for entry in self.residual_forcing])

    def verify(self, function: sympy.Expr, eigenvalue: sympy.Expr) -> Verification:
        """Prove or refute the eigenvalue equation, or report why it is undecided."""
        if eigenvalue.free_symbols & set(self.variables):
            raise InputError(f"mu is {eigenvalue}, which holds a variable. Give a constant.")
        given = sympy.Tuple(function, eigenvalue, self.drift, self.diffusion, self.mean)
        if values := _fixed_values(given):
            function, eigenvalue, drift, diffusion, mean = given.xreplace(values)
            if sympy.Tuple(function, eigenvalue).has(sympy.zoo, sympy.nan):
                raise InputError("The candidate divides by a symbol that is zero. Correct it.")
            fixed = replace(self, drift=drift, diffusion=diffusion, mean=mean)
            return fixed.verify(function, eigenvalue)
        signs = Signs(self.conditions)
        if _swells(function, function, MOST_EXPANDED) or expanded_terms(eigenvalue) > MOST_EXPANDED:
            # One value refutes a wrong candidate, with nothing multiplied out.
            real = self._on_real_points(function)
            residual = self._unexpanded(real) - eigenvalue * real
            if has_nonzero_value(residual, signs):
                return Verification(residual, "sympy", reason=NONZERO_RESIDUAL)
        terms = expanded_terms(function) * expanded_terms(eigenvalue)
        check_limit("terms", terms, "The candidate expands to as many as {} terms")
        # The coefficients of a high power are long too, so its limit is lower.
        terms = max(map(expanded_terms, function.atoms(sympy.Pow)), default=1)
        check_limit("expression_terms", terms, "A power in the candidate has up to {} terms")
        with suppress(NotAlgebraicError):
            claim = self._claim(function, eigenvalue)
            is_long = len(claim.polynomial.numerator) > _MANY_TERMS
            return verify_explicit(claim, "flint" if is_long else "sympy")
        function = signs.resolved(self._on_real_points(function))
        residual = self.apply(function) - eigenvalue * function
        if has_nonzero_value(residual, signs):
            return Verification(residual, "sympy", reason=NONZERO_RESIDUAL)
        if self._vanishes(residual, signs):
            residual = sympy.S.Zero
        if not is_analytic(function, self.variables, signs):
            reason = "undecided, as the function may have a pole, a jump or a kink"
        elif residual != 0:
            reason = "undecided, as ousym cannot decide whether the residual vanishes"
        elif is_nonzero(function, self.variables, signs):
            reason = ""
        elif self._vanishes(function, signs):
            reason = ZERO_FUNCTION
        else:
            reason = "undecided, as the function may be zero"
        return Verification(residual, "sympy", reason=reason)

    def _on_real_points(self, function: sympy.Expr) -> sympy.Expr:
        """Work out re, im, conjugate and Abs, with the variables taken as real."""
        if not function.has(sympy.re, sympy.im, sympy.conjugate, sympy.Abs):
            return function
        real = {x: sympy.Dummy(real=True) for x in self.variables}
        return function.xreplace(real).xreplace({image: x for x, image in real.items()})

    def _vanishes(self, expression: sympy.Expr, signs: Signs) -> bool:
        return vanishes(expression, self.parameters) or vanishes(
            signs.resolved(expression), self.parameters
        )

    def _claim(self, function: sympy.Expr, eigenvalue: sympy.Expr) -> ExplicitClaim:
        """The candidate as an exact polynomial. Raises ``NotAlgebraicError`` if it is none."""
        parameters = parameters_of([function, eigenvalue], self.variables, known=self.parameters)
        convert = BranchFreeConverter(Tower(parameters), self.variables)
        drift, diffusion, mean, residual_forcing = (
            [[convert(entry) for entry in row] for row in matrix.tolist()]
            for matrix in (self.drift, self.diffusion, self.mean.T, self._forcing_column.T)
        )
        value, polynomial = convert(eigenvalue), convert(function)
        return ExplicitClaim(
            self.variables,
            Matrix(convert.field, drift),
            Matrix(convert.field, diffusion),
            mean[0],
            convert.ring(polynomial),
            value,
            residual_forcing=residual_forcing[0],
        )


def _fixed_values(given: sympy.Basic) -> dict[sympy.Expr, sympy.Expr]:
    """The unknowns whose assumptions leave them one value. The proofs take all others to vary."""
    values = {}
    for unknown in given.atoms(sympy.Symbol, AppliedUndef):
        if unknown.is_infinite or not unknown.is_commutative:
            raise InputError(f"The assumptions on {unknown} make it no number. Use a plain symbol.")
        if unknown.is_zero:
            values[unknown] = sympy.S.Zero
        elif unknown.is_prime and unknown.is_even:
            values[unknown] = sympy.Integer(2)
    return values


def _swells(expression: sympy.Expr, given: sympy.Expr, most: int) -> bool:
    """Whether it multiplies out to over ``most`` terms, and to far more than the user gave."""
    terms = expanded_terms(expression)
    return terms > most and terms > 10 * sum(1 for _ in sympy.preorder_traversal(given))
