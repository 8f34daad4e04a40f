"""The classical product form of an eigenfunction, as users hold and see it."""

from typing import Any

import sympy

from ousym.algebra.to_sympy import to_sympy
from ousym.description.formula import Description
from ousym.display import layout
from ousym.expressions.handing_out import handed_out
from ousym.formulas import classical_products
from ousym.reading.objects import to_expression
from ousym.results.result import IndexedResult
from ousym.spectral import classical
from ousym.spectral.indices import check_degree, checked_count
from ousym.spectral.solution import Solution


def hermite_laguerre_ito(m: int, n: int, z: Any, zbar: Any, rho: Any = 1) -> sympy.Expr:
    """Return the Hermite-Laguerre-Itô polynomial J_(m,n)(z, z̄; ρ).

    It is Σ_k (-ρ)^k k! binomial(m, k) binomial(n, k) z^(m-k) z̄^(n-k).

    Parameters
    ----------
    m, n : int
        The degrees in z and in z̄.
    z, zbar : expression or str
        The two arguments, which need not be conjugate.
    rho : expression or str, default 1
        The variance E[z z̄].

    Returns
    -------
    sympy.Expr

    Raises
    ------
    InputError
        If a degree is not a natural number, or an argument cannot be read.

    Examples
    --------
    >>> import ousym
    >>> ousym.hermite_laguerre_ito(2, 1, "z", 3, 1)
    3*z**2 - 2*z
    """
    m, n = checked_count(m, "m"), checked_count(n, "n")
    check_degree(m + n)
    values = map(to_expression, (z, zbar, rho), ("z", "zbar", "rho"))
    return classical.hermite_laguerre_ito(m, n, *values)


class ClassicalEigenfunction(IndexedResult):
    """A product of He_n over the real modes and J_(m,n) over the conjugate pairs.

    Examples
    --------
    >>> import ousym
    >>> op = ousym.OUOperator([[-1, 2], [-2, -1]], [[1, 0], [0, 1]])
    >>> print(op.classical_eigenfunction((2, 1)))
    φ~(2,1) = J_(2,1)(z1, z2; rho1)
    μ = -3 + 2*I
    where
    z_(1,2) = x1 ∓ I*x2
    rho1 = 1
    """

    def __init__(self, solution: Solution) -> None:
        super().__init__(solution)
        self._factors = classical.factors(solution.modes, solution.index)

    def as_expr(self) -> sympy.Expr:
        """Return the product in the variables, not multiplied out.

        Returns
        -------
        sympy.Expr

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).classical_eigenfunction(2).as_expr()
        2*x1**2 - 1
        """
        product = sympy.Mul(*map(self._expression, self._factors))
        return handed_out(product, self._modes.system.variables)

    def latex(self) -> str:
        r"""Write the product, μ and the arguments of the factors as LaTeX.

        Returns
        -------
        str
            An ``aligned`` block, for math mode with amsmath.

        Examples
        --------
        >>> import ousym
        >>> print(ousym.OUOperator(-1, 1).classical_eigenfunction(2).latex().splitlines()[1])
        \tilde{\varphi}_{(2)} & = \operatorname{He}_{2}(z_{1}) \\
        """
        return layout.as_latex(
            classical_products.describe(self._solution, self._factors, is_capped=False)
        )

    def _expression(self, factor: classical.Factor) -> sympy.Expr:
        variables = self._solution.system.variables
        scale = sympy.sqrt(to_sympy(factor.squared_scale))
        arguments = [scale * to_sympy(form, variables) for form in factor.forms]
        degrees = [self.index[number] for number in factor.numbers]
        if factor.rho is None:
            unknown = sympy.Dummy()
            return sympy.hermite_prob_poly(degrees[0], unknown).xreplace({unknown: arguments[0]})
        (m, n), (z, conjugate) = degrees, arguments
        return classical.hermite_laguerre_ito(m, n, z, conjugate, to_sympy(factor.rho))

    def _description(self) -> Description:
        return classical_products.describe(self._solution, self._factors, is_capped=True)

    def __repr__(self) -> str:
        return f"ClassicalEigenfunction(index={self.index})"
