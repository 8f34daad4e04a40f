"""The forms of an eigenfunction that users hold: every coefficient, or the compact form."""

from collections.abc import Hashable

import sympy

from ousym.algebra.element import Element
from ousym.algebra.names import canonical_symbols
from ousym.algebra.to_sympy import coefficients_to_sympy, to_sympy
from ousym.caching import cached_property
from ousym.description.formula import Description, Formula
from ousym.expressions.handing_out import handed_out
from ousym.formulas import eigenfunctions, notation
from ousym.results.result import Result
from ousym.spectral.solution import Solution


class _Form(Result):
    """What is common to a polynomial in x, in the modes, and in compact form."""

    def __init__(self, solution: Solution, basis: str) -> None:
        super().__init__(solution, basis)
        self._solution, self._basis = solution, basis

    @property
    def _element(self) -> Element:
        return self._solution.polynomial(self._basis)

    @property
    def variables(self) -> tuple[sympy.Symbol, ...]:
        """The symbols that the exponents refer to.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("kramers").eigenfunction((1, 0)).polynomial("modal").variables
        (y1, y2)
        """
        solution, symbol = self._solution, notation.Notation(self._solution.system).symbol
        mode, constant = notation.stems_of(solution)
        if self._basis == "x":
            return solution.system.variables
        if self._basis == "modal":
            return tuple(symbol(mode, k) for k in range(len(self._modes)))
        constants = (symbol(constant, *pair) for pair in solution.pairs)
        return (*(symbol(mode, k) for k in solution.support), *constants)

    def __len__(self) -> int:
        """The number of nonzero terms."""
        numerator, count = self._element.numerator, len(self.variables)
        if numerator.context().nvars() == count:
            return len(numerator)
        return len({monomial[:count] for monomial in numerator.monoms()})

    def __bool__(self) -> bool:
        return True

    def coefficients(self) -> dict[tuple[int, ...], sympy.Expr]:
        """Return the nonzero coefficients.

        Returns
        -------
        dict
            SymPy expressions, keyed by the tuples of exponents of ``variables``.

        Raises
        ------
        TooLargeError
            If it would have more terms than ``ousym.limits.expression_terms``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2).polynomial().coefficients()
        {(2,): 1, (0,): -1/2}
        """
        coefficients = coefficients_to_sympy(self._within_limit())
        return {powers: handed_out(value) for powers, value in coefficients.items()}

    def as_expr(self) -> sympy.Expr:
        """Return the polynomial as a SymPy expression in ``variables``.

        Returns
        -------
        sympy.Expr

        Raises
        ------
        TooLargeError
            If it would have more terms than ``ousym.limits.expression_terms``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).eigenfunction(2).polynomial("modal").as_expr()
        y1**2 - 1/2
        """
        return handed_out(to_sympy(self._within_limit(), self.variables), self.variables)

    _sympy_ = as_expr

    def _within_limit(self) -> Element:
        """Compute the polynomial, unless its estimate or then its real size is past the limit."""
        self._solution.check_expression_size(self._basis)
        element = self._element
        self._solution.check_expression_size(self._basis)
        return element

    def _identity(self) -> Hashable:
        """The variables and terms, with canonical names, since older files spell them otherwise."""
        terms = self.coefficients()
        renaming = canonical_symbols(set().union(*(value.free_symbols for value in terms.values())))
        return self.variables, frozenset(
            (m, value.xreplace(renaming)) for m, value in terms.items()
        )

    def __hash__(self) -> int:
        return hash(self.variables)

    def _description(self) -> Description:
        return eigenfunctions.describe_form(self._solution, self._basis) or self._too_long()

    def _too_long(self) -> Description:
        count = "has 1 term" if len(self) == 1 else f"has {len(self):,} terms"
        words = f"{count} and is too long to show: see `as_expr()`"
        return Description([Formula(notation.name(self._solution), words)])


class Polynomial(_Form):
    """An eigenfunction with every coefficient computed, in x or in the modes.

    Examples
    --------
    >>> import ousym
    >>> phi = ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]]).eigenfunction((2, 1))
    >>> phi.polynomial("modal").coefficients()
    {(2, 1): 1, (1, 0): -2/3, (0, 1): -1}
    """

    def __repr__(self) -> str:
        return f"Polynomial(index={self._solution.index}, basis={self._basis!r}, terms={len(self)})"


class CompactForm(_Form):
    """An integer polynomial in symbols y_k for the modes and c_jk for their covariances.

    No number field is needed to write it. When even this is too long, it is displayed as the
    recurrence that defines it.

    Examples
    --------
    >>> import ousym
    >>> phi = ousym.OUOperator([[-1, 1], [0, -2]], [[1, 0], [0, 1]]).eigenfunction((2, 1))
    >>> phi.compact().as_expr()
    -c11*y2 - 2*c12*y1 + y1**2*y2
    >>> phi.compact().definitions
    {y1: x1 + x2, y2: x2, c11: 1, c12: 1/3, c22: 1/4}
    """

    @cached_property
    def definitions(self) -> dict[sympy.Symbol, sympy.Expr]:
        """The exact value of each symbol. A mode needs one root, and a constant at most two.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("vasicek").eigenfunction(2).compact().definitions
        {y1: r - theta, c11: sigma**2/(2*kappa)}
        """
        solution, letters = self._solution, self._solution.letters
        forms = [letters.linear_form(k, self._modes.field([k])) for k in solution.support]
        values = [*forms, *(letters.constants(*pair) for pair in solution.pairs)]
        x = solution.system.variables
        return {
            name: handed_out(to_sympy(value, x[: len(value.tower.variables)]), x)
            for name, value in zip(self.variables, values, strict=True)
        }

    def _too_long(self) -> Description:
        return eigenfunctions.describe([self._solution], "recurrence")

    def __repr__(self) -> str:
        return f"CompactForm(index={self._solution.index})"
