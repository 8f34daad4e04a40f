"""Modes and constants in the normal form of their field, which suits numbers and short radicals."""

from collections.abc import Iterable, Sequence
from math import prod

from ousym.algebra.branches import tie
from ousym.algebra.element import Element
from ousym.algebra.roots import Root
from ousym.description.size import estimated_size
from ousym.description.thresholds import (
    DIGITS_PER_TERM,
    FIELD_DEGREE,
    MOST_SYMBOLIC_TERMS,
    MOST_TERMS,
    PAGE,
    UNFACTORED,
)
from ousym.description.tree import Expression
from ousym.formulas.glossary import Coefficients, Glossary
from ousym.spectral.solution import Solution


class NormalForms(Glossary):
    def vector(self, number: int) -> Sequence[Expression] | None:
        if not self._is_cheap([number]):
            return None
        entries = self.sample.letters.vector(number, self.modes.field([number]))
        return list(map(self.rates.number, entries)) if estimated_size(entries) <= PAGE else None

    def constant(self, j: int, k: int) -> Expression | None:
        degree = prod(self.modes[number].rate.siblings.degree for number in {j, k})
        if degree > FIELD_DEGREE or not self._is_cheap([j, k]):
            return None
        value = self.sample.letters.constants(j, k)
        return self.rates.number(value) if estimated_size([value]) <= PAGE else None

    def modal_coefficients(self, solution: Solution) -> Coefficients | None:
        return self.short_coefficients(solution, "modal")

    def short_coefficients(self, solution: Solution, basis: str) -> Coefficients | None:
        """Write the coefficients in x - mean or in the modes, unless they would fill pages."""
        most = MOST_SYMBOLIC_TERMS if self.system.field.parameters else MOST_TERMS
        if not self._is_cheap(solution.support):
            return None
        if not solution.fits(basis, most, DIGITS_PER_TERM * most):
            return None
        value = _centred_polynomial(solution, basis)
        if len(value.numerator) > PAGE or estimated_size([value]) > UNFACTORED:
            return None
        return self.rates.coefficients(value)

    def all_coefficients(self, solution: Solution, basis: str) -> Coefficients:
        """Write the coefficients in x - mean or in the modes, however long they are."""
        rates = self._symbolic_rates(solution.support)
        roots = (root for rate in rates for root in rate.siblings.roots)
        is_tied = len(rates) > 1 and any(tie(root) is not None for root in roots)
        return self.rates.coefficients(_centred_polynomial(solution, basis), named=not is_tied)

    def _is_cheap(self, numbers: Sequence[int]) -> bool:
        is_quick = self.has_quick_form and all(map(self.has_quick_normal_form, numbers))
        return is_quick and len(self._symbolic_rates(numbers)) < 2

    def _symbolic_rates(self, numbers: Iterable[int]) -> list[Root]:
        """List the named rates with symbols.

        The field of two may use a relation that their letters do not imply, and finding out
        whether it does is slow.
        """
        named = {self.modes[k].rate for k in numbers} & self.rates.letters.keys()
        return [rate for rate in named if rate.is_symbolic]


def _centred_polynomial(solution: Solution, basis: str) -> Element:
    """Return the polynomial in the modes, or that in x with its variables standing for x - mean."""
    value, mean = solution.polynomial(basis), solution.system.mean
    if basis != "x" or not any(mean):
        return value
    return value.substitute([value.tower.variable(i) + m for i, m in enumerate(mean)], value.tower)
