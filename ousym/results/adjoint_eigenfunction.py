"""An eigenfunction of the Fokker-Planck operator, as users hold and see it."""

import sympy

from ousym.analysis.adjoint_solution import AdjointSolution, adjoint_of
from ousym.formulas.notation import index_text
from ousym.results.function import WeightedPolynomial
from ousym.spectral.solution import Solution


class AdjointEigenfunction(WeightedPolynomial):
    """q_n = Π (-u_k · ∇)^(n_k) p, a polynomial times the stationary density p.

    Get one from :meth:`OUOperator.adjoint_eigenfunction`.

    Examples
    --------
    >>> import ousym
    >>> print(ousym.OUOperator(-1, 1).adjoint_eigenfunction(2))
    q(2) = (4*x1**2 - 2)*p(x1)
    μ = -2
    where
    p(x1) = exp(-x1**2)/sqrt(pi)
    """

    _solution: AdjointSolution

    def __init__(self, partner: Solution) -> None:
        super().__init__(adjoint_of(partner))

    @property
    def _weight(self) -> sympy.Expr:
        return self._solution.density.as_expr()

    def __repr__(self) -> str:
        order = f", order={self.order}" if self.order > 1 else ""
        return f"AdjointEigenfunction(index={index_text(self.index)}{order})"
