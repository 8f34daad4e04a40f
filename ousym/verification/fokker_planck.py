"""Applies the Fokker-Planck operator to a polynomial times a Gaussian, in x or in letters.

In letters, 𝒜* (r p) is p times an operator on r. By the Lyapunov equation that operator has, in
z_k = u_k · Σ⁻¹ (x - mean) and b_jk = u_jᵀ Σ⁻¹ u_k, the form that 𝒜 has in y_k and c_jk. So only the
definitions need a check of their own. It needs no Σ, unless z_k and b_jk are written out.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from ousym.algebra import univariate
from ousym.algebra.graphs import components
from ousym.algebra.matrix import Matrix
from ousym.algebra.orthogonality import bivariate
from ousym.verification.definitions import Definitions, chain_faults
from ousym.verification.explicit import ExplicitClaim, verify_explicit
from ousym.verification.report import Verification


class AdjointVerification(Verification):
    """The report on (𝒜* - μ)^order q = 0. Its residual is divided by the Gaussian."""

    def _repr_latex_(self) -> str:
        ordinary = super()._repr_latex_()
        return ordinary.replace(r"\mathcal{A}", r"\mathcal{A}^*").replace(r"\varphi", "q")


@dataclass(frozen=True)
class AdjointDefinitions(Definitions):
    """Its drift is Aᵀ and its vectors are the u_k. Their scale does not matter to the equation."""

    #: Σ⁻¹, if any z_k or b_jk is written out.
    precision: Matrix | None = None

    def name(self, number: int) -> str:
        return f"right eigenvector {self.drift.shape[0] - number}"

    def faults(self) -> Iterator[str]:
        yield from chain_faults(self)
        modes, size = self.modes, self.drift.shape[0]
        heads = [mode for mode in modes.values() if not mode.follows]
        for root in {mode.root for mode in heads}:
            # The coefficients of an eigenvector span the same space as its conjugates do.
            span = Matrix.stacked([mode.vector for mode in heads if mode.root is root])
            if not span.has_independent_rows():
                yield "the vectors are dependent"
        # Σ⁻¹ is block diagonal where both A and Q are.
        patterns = (self.drift.pattern, self.diffusion.pattern)
        edges = ((i, j) for rows in patterns for i, row in enumerate(rows) for j in row)
        block = {i: group for group in components(range(size), edges) for i in group}
        for pair in self.uncoupled:
            first, second = (
                {block[i] for row in modes[k].vector.pattern for i in row} for k in pair
            )
            if first & second:
                yield "a constant is not shown to vanish"
        if self.precision is not None:
            yield from self._value_faults(self.precision)

    def _value_faults(self, precision: Matrix) -> Iterator[str]:
        """Check Σ⁻¹ by the Lyapunov equation, and then the z_k and b_jk that are made from it."""
        # Over one denominator, the products need no greatest common divisors.
        denominator = precision.field.common_denominator(e for row in precision.rows for e in row)
        cleared = precision * denominator
        product = self.drift @ cleared
        residual = (product + product.T) * denominator + cleared @ self.diffusion @ cleared * 2
        if residual or precision != precision.T or not precision.has_independent_rows():
            yield "Σ⁻¹ does not solve the Lyapunov equation"
        for k, form in self.forms.items():
            mode = self.modes[k]
            if not self.is_linear_form(form, mode.vector @ precision, mode.scale):
                yield f"the linear form of {self.name(k)} is wrong"
        for (j, k), constant in self.constants.items():
            a, b, rates = self.modes[j], self.modes[k], (constant.first, constant.second)
            scale = univariate.evaluate(a.scale, rates[0]) * univariate.evaluate(b.scale, rates[1])
            if constant.value * scale != bivariate(a.vector @ precision @ b.vector.T, *rates):
                yield f"the constant of {self.name(j)} and {self.name(k)} is wrong"


def verify_adjoint(claim: ExplicitClaim, precision: Matrix, engine: str) -> Verification:
    """Check the claim for 𝒜* and its polynomial times exp(-zᵀ P z / 2), where z = x - mean.

    With M = A + Q P, the product rule leaves on the polynomial the operator
    Tr(Q ∇²) - <(M + Q P) z, ∇> + zᵀ P M z - Tr M. Nothing is assumed of the symmetric matrix P: a
    wrong one leaves a residual.
    """
    ring, pull = claim.polynomial.tower, claim.diffusion @ precision
    z, m = [ring.variable(i) - mean for i, mean in enumerate(claim.mean)], claim.drift + pull
    quadratic = ring.dot(z, (ring.dot(row, z) for row in (precision @ m).rows))
    shifted = replace(claim, drift=-m - pull, eigenvalue=claim.eigenvalue + m.trace - quadratic)
    return AdjointVerification(**vars(verify_explicit(shifted, engine)))
