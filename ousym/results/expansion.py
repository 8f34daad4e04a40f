"""An expansion in eigenfunctions, as users hold and see it."""

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import sympy

from ousym.algebra.balls import approximate
from ousym.algebra.element import Element
from ousym.analysis.series import ExpansionCoefficients
from ousym.arguments.methods import label_positions, to_times
from ousym.caching import cached_property
from ousym.description.formula import Description
from ousym.expressions.guarded import unguarded
from ousym.expressions.handing_out import handed_out
from ousym.extras import require
from ousym.formulas import expansions, quantities
from ousym.formulas.notation import indexed
from ousym.records.checks import expansion_values
from ousym.records.values import Values
from ousym.results.any_format import Exportable
from ousym.results.result import Result
from ousym.spectral.indices import Index, checked_index
from ousym.spectral.modes import Modes

if TYPE_CHECKING:
    from ousym.evaluation.expansions import FloatExpansion


class Expansion(Exportable, Mapping[Index, sympy.Expr]):
    """The nonzero coefficients g_n in Σ g_n φ_n, by index n, from the lowest degree up.

    Get one from :meth:`OUOperator.expand`. As in a ``Counter``, any other index gives zero.

    Examples
    --------
    >>> import ousym
    >>> print(ousym.OUOperator(-1, 1).expand("x1^3"))
    Σ g_n φ_n with
    g(1) = 3/2
    g(3) = 1
    """

    def __init__(self, modes: Modes, polynomial: sympy.Expr, digits: int | None) -> None:
        super().__init__(modes, polynomial, digits)
        self._series = ExpansionCoefficients(modes, polynomial, digits)

    @property
    def exact(self) -> bool:
        """False if the coefficients come from quadrature, and so are floats.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).expand("x1^3").exact
        True
        """
        return self._series.digits is None

    def as_expr(self) -> sympy.Expr:
        """Sum the expansion.

        Returns
        -------
        sympy.Expr
            Σ g_n φ_n, as a polynomial in x. Its coefficients are floats unless ``exact``.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).expand("x1^3", max_degree=1).as_expr()
        3*x1/2
        """
        data, digits = self._series.data, self._series.digits
        polynomial = handed_out(data.written(data.values[0]), data.system.variables)
        if digits is None:
            return polynomial
        # Short decimals, so that the result can be read in again without a warning.
        rough = polynomial.evalf(digits)
        return rough.xreplace({f: sympy.Float(str(f), digits) for f in rough.atoms(sympy.Float)})

    _sympy_ = as_expr

    def __call__(self, points: Any, t: Any = 0) -> Any:
        """Evaluate E[g(X_t) | X_0 = x], which is Σ g_n exp(μ_n t) φ_n(x) without Jordan blocks.

        Parameters
        ----------
        points : array or data frame
            Its last axis has the d coordinates, as for an eigenfunction.
        t : float or array
            The time that has passed. It is broadcast against the other axes of the points.

        Returns
        -------
        numpy.ndarray
            It is real for a real g. Each term has a relative error below 1e-10. Where the terms
            overflow, or cancel to a millionth of their size, they are summed in higher precision.

        Raises
        ------
        InputError
            If the model or g has symbols.

        Examples
        --------
        >>> import ousym
        >>> ousym.OUOperator(-1, 1).expand("x1^2")(2, t=[0, 100]).tolist()
        [4.0, 0.5]
        """
        return self._on_arrays(points, t, gradient=False)[..., 0][()]

    def gradient(self, points: Any, t: Any = 0) -> Any:
        """Evaluate the first derivatives in x of what a call gives.

        Parameters
        ----------
        points, t
            As for a call.

        Returns
        -------
        numpy.ndarray
            Its last axis runs over the d derivatives.

        Examples
        --------
        >>> import ousym
        >>> ousym.example("triangular").expand("x1*x2").gradient([3, 4]).tolist()
        [4.0, 3.0]
        """
        return self._on_arrays(points, t, gradient=True)

    def _on_arrays(self, points: Any, t: Any, gradient: bool) -> Any:
        """Evaluate in floats. The last axis holds the derivatives, or the one value."""
        times = to_times(t)
        if order := label_positions(points, self._modes.system.variables):
            points = require("numpy", "Evaluating on arrays").asarray(points)[..., order]
        return self._in_floats(points, times, gradient)

    @cached_property
    def _in_floats(self) -> "FloatExpansion":
        from ousym.evaluation.expansions import FloatExpansion

        self._modes.system.require_numbers(*self._series.data.constants)
        items = self._series.coefficients.items()
        return FloatExpansion(
            self._modes, lambda digits: {n: self._rounded(g, digits) for n, g in items}
        )

    def __getitem__(self, index: Any) -> sympy.Expr:
        series, digits = self._series, self._series.digits
        value = series.coefficients.get(checked_index(index, len(series.modes)))
        if value is None:
            return series.zero
        if digits is None:
            return handed_out(series.data.written(value))
        return self._rounded(value, digits)

    def __contains__(self, index: object) -> bool:
        return checked_index(index, len(self._series.modes)) in self._series.coefficients

    def __iter__(self) -> Iterator[Index]:
        return iter(self._series.coefficients)

    def __len__(self) -> int:
        return len(self._series.coefficients)

    def _rounded(self, value: Element, digits: int) -> sympy.Expr:
        terms = (
            approximate(number.ball, digits)
            * sympy.Mul(*map(sympy.Pow, self._series.data.letters, powers)).evalf(digits)
            for powers, number in value.terms().items()
        )
        return sympy.Add(*terms)

    def _unguarded_items(self) -> Iterator[tuple[Index, sympy.Expr]]:
        return ((index, unguarded(value)) for index, value in self.items())

    def _description(self) -> Description:
        smoothed = self._series.smoothed if self.exact else None
        return expansions.describe(self._modes, self._unguarded_items(), len(self), smoothed)

    def _complete_description(self) -> Description:
        named = [(indexed("g", index), value) for index, value in self._unguarded_items()]
        if not named:
            return self._description()
        description = quantities.describe(self._modes, named)
        heading, lines = self._description().statements[0], description.statements
        if not self.exact:
            lines = [replace(line, relation="≈") for line in lines]
        return replace(description, statements=[heading, *lines])

    def _values(self) -> Values:
        coefficients = dict(self._unguarded_items()) or {(0,) * len(self._modes): self._series.zero}
        return expansion_values(self._modes, coefficients, unguarded(self.as_expr()), self.exact)

    def __eq__(self, other: object) -> bool:
        if isinstance(other, Expansion) and self._identity() != other._identity():
            return False
        return Mapping.__eq__(self, other)

    __hash__ = Result.__hash__

    def _identity(self) -> Hashable:
        return self._modes.system.identity, self.exact, tuple(self)

    def __repr__(self) -> str:
        count = "1 coefficient" if len(self) == 1 else f"{len(self):,} coefficients"
        return f"<Expansion with {count}, {'exact' if self.exact else 'approximate'}>"
