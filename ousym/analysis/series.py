"""The coefficients g_n in g = Σ g_n φ_n.

They are those of W⁻¹ g in the modes. Since e_k · ∇ is the derivative in y_k, each is a Taylor
coefficient, and needs only the rates of its own index.
"""

from collections.abc import Iterator
from functools import partial
from math import comb

import sympy

from ousym.algebra.element import Element
from ousym.algebra.signs import Signs
from ousym.analysis.polynomials import Polynomials, check_expression
from ousym.analysis.projection import (
    approximate_part,
    exact_part,
    in_cases,
    merge_exponentials,
    stationary_law,
)
from ousym.analysis.smoothing import averaged, wick_ordered
from ousym.caching import cached_property
from ousym.config import limits
from ousym.errors import InputError
from ousym.integration.terms import NotClosedError
from ousym.spectral import sizes
from ousym.spectral.indices import Index, check_family, graded, moved
from ousym.spectral.modes import Modes


class ExpansionCoefficients:
    """A polynomial in the φ_n. With ``digits``, it stands for a function to that many digits."""

    def __init__(self, modes: Modes, polynomial: sympy.Expr, digits: int | None = None) -> None:
        self.modes, self.polynomial, self.digits = modes, polynomial, digits
        self.data = _to_polynomials(modes, polynomial)
        _check_size(modes, self.data.degree(self.data.values[0]))

    @cached_property
    def coefficients(self) -> dict[Index, Element]:
        """The nonzero ones, by degree. Each is a polynomial in the constants of ``data``."""
        start = averaged(self.data.values[0], self.modes.system)
        found = dict(self._taylor(start, (0,) * len(self.modes), 0))
        return {index: found[index] for index in graded(found)}

    @cached_property
    def zero(self) -> sympy.Expr:
        """The value of an absent coefficient: 0, but undefined where the integrals diverge."""
        cases = self.polynomial.atoms(sympy.Piecewise)
        return sympy.Add(*{sympy.Piecewise(*((0, where) for _, where in c.args)) for c in cases})

    def smoothed(self) -> sympy.Expr:
        """W⁻¹ g."""
        return self.data.written(averaged(self.data.values[0], self.modes.system))

    def _taylor(self, part: Element, index: Index, first: int) -> Iterator[tuple[Index, Element]]:
        """Yield the Taylor coefficients that extend ``index`` in mode ``first`` or later ones."""
        modes, data = self.modes, self.data
        if value := data.at_mean(part):
            yield index, value
        for k in range(first, len(modes)) if part != value else ():
            field = modes.rate(k, part.tower.field).tower
            dual = dict(enumerate(modes.evaluate(k, modes.dual_formula(k), field)))
            current = field.polynomials(data.names)(part)
            for power in range(1, data.degree(part) + 1):
                current = current.derivative_along(dual) / power
                yield from self._taylor(current, moved(index, k, power), k + 1)


def expand(
    modes: Modes, function: sympy.Expr, max_degree: int | None
) -> tuple[sympy.Expr, int | None]:
    """Project a function on polynomials. The digits are None unless quadrature was used."""
    system, function = modes.system, merge_exponentials(function)
    system.require_stationary("An expansion")
    if function.is_polynomial(*system.variables):
        data = Polynomials(modes, [function])
        polynomial = truncated(data, data.values[0], max_degree)
        _check_size(modes, data.degree(polynomial))
        return data.written(polynomial), None
    if max_degree is None:
        raise InputError(
            "g is not a polynomial in the variables, so its expansion does not end. Give "
            "max_degree."
        )
    _check_size(modes, max_degree)
    try:
        part = in_cases(
            modes, partial(exact_part, modes, stationary_law(system), function, max_degree)
        )
    except NotClosedError:
        return approximate_part(modes, function, max_degree)
    # Each odd power of |a| in terms of the first, so that the terms of a coefficient combine.
    moduli = (p for p in part.atoms(sympy.Pow) if isinstance(p.base, sympy.Abs) and p.exp.is_odd)
    real = {
        p: p.base * p.base.args[0] ** (p.exp - 1) for p in moduli if Signs().is_real(p.base.args[0])
    }
    return part.xreplace(real), None


def truncated(data: Polynomials, polynomial: Element, max_degree: int | None) -> Element:
    """The terms of the series up to a degree. Their sum needs no eigenvalue."""
    if max_degree is None:
        return polynomial
    parts = data.homogeneous_parts(averaged(polynomial, data.system))
    kept = data.ring.sum(part for degree, part in parts.items() if degree <= max_degree)
    return wick_ordered(kept, data.system)


def _to_polynomials(modes: Modes, polynomial: sympy.Expr) -> Polynomials:
    """Convert with symbolic rates adjoined first. In other radicals they hold in one regime."""
    has_radicals = any(p.free_symbols and not p.exp.is_Integer for p in polynomial.atoms(sympy.Pow))
    rates = [mode.rate for mode in modes] if has_radicals else []
    first = [k for k, rate in enumerate(rates) if rate.is_symbolic and rate.siblings.degree == 2]
    return Polynomials(modes, [polynomial], first)


def _check_size(modes: Modes, degree: int) -> None:
    count = comb(degree + len(modes), degree)
    check_family(count)
    hardest = sorted(range(len(modes)), key=lambda k: -modes[k].rate.siblings.degree)[:degree]
    most = limits.expression_terms // count
    check_expression(count * sizes.coefficient_length(modes, tuple(sorted(hardest)), 1, most))
