"""The description of the normal law of X_t given X_0, in the first of these forms that fits.

1. F and Σ(t) are written out.
2. F and the stationary Σ are written out, and Σ(t) = Σ - F Σ Fᵀ.
3. F is a sum over the rates or exp(t A), and Σ(t) is given by a formula.
"""

from collections.abc import Callable, Sequence

import sympy

from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.description.conversion import tree_of
from ousym.description.formula import Description, Formula, equation
from ousym.description.size import has_few_nodes, total_size
from ousym.description.thresholds import DIGITS, DISPLAY, LONG_STATEMENT, MOST_NODES, MOST_ROWS
from ousym.description.tree import Expression, call, total
from ousym.formulas import quantities, rules
from ousym.formulas.abbreviation import finish
from ousym.formulas.notation import Notation
from ousym.formulas.rates import Rates
from ousym.formulas.tabular import given_matrix
from ousym.formulas.time_entries import Residues, has_simple_rates
from ousym.process.time_functions import Entry
from ousym.spectral.modes import Modes


def describe(
    modes: Modes, time: sympy.Expr, moments: Callable[[], Sequence[sympy.ImmutableMatrix]]
) -> Description:
    """Describe the law at a time. ``moments`` gives F, Σ(t), and the mean from the origin."""
    law = _TransitionLaw(modes, time)
    if len(modes) > MOST_ROWS:
        definitions = law.by_formulas()
    else:
        propagator, covariance, offset = moments()
        vectors = law.vectors(offset)
        written = law.written_out(propagator, covariance, vectors)
        definitions = written or law.by_rates(propagator, covariance, vectors)
    return Description([law.statement()], definitions)


class _TransitionLaw:
    def __init__(self, modes: Modes, time: sympy.Expr) -> None:
        self._modes, self._system = modes, modes.system
        self._notation = notation = Notation(modes.system, time.free_symbols)
        self._time, self._times = tree_of(time), time.free_symbols - {*modes.system.symbols}
        self._F, self._shift = notation.unused("F", "G"), notation.unused("m", "b")
        self._covariance = call("of", notation.fixed("Sigma"), self._time)
        has_constant = any([*self._system.mean, *self._system.residual_forcing])
        #: Without a stationary mean to relax to, the mean is F x + m.
        self._is_shifted = bool(self._system.instability) and has_constant

    def statement(self) -> Formula:
        notation, mean = self._notation, list[Expression]()
        if self._is_shifted:
            mean = [rules.beside(self._F, notation.state), self._shift]
        else:
            mean += [call("mean")] if any(self._system.mean) else []
            mean.append(rules.beside(self._F, notation.centred_state))
        subject = call("conditional", self._time, notation.state)
        return Formula(subject, "~", call("normal", total(mean), self._covariance))

    def vectors(self, offset: sympy.ImmutableMatrix) -> list[quantities.Quantity]:
        """List the constant vector in the statement, if there is one."""
        if self._is_shifted:
            return [(self._shift, offset.expand())]
        return [(call("mean"), self._system.centre)] if any(self._system.mean) else []

    def written_out(
        self, F: sympy.Basic, covariance: sympy.Basic, vectors: Sequence[quantities.Quantity]
    ) -> list[Formula] | None:
        """Give the first or the second form, or None if neither fits."""
        if F.has(Entry):
            return None

        def described(name: Expression, value: sympy.Basic) -> list[Formula]:
            named = [(self._F, F), (name, value), *vectors]
            return list(quantities.describe(self._modes, named, times=self._times))

        is_stable = not self._system.instability
        lines = None
        if has_few_nodes(covariance, MOST_NODES):
            lines = described(self._covariance, covariance)
        if is_stable and (lines is None or total_size(lines) > LONG_STATEMENT):
            Sigma, stationary = self._notation.fixed("Sigma"), self._system.covariance
            other = described(Sigma, matrix_to_sympy(stationary))
            relaxed = equation(self._covariance, rules.relaxed_covariance(self._notation, self._F))
            if lines is None or 2 * total_size(other) < total_size(lines):
                place = [line.subject for line in other].index(Sigma)
                lines = [*other[:place], relaxed, *other[place:]]
        return lines if lines and total_size(lines) <= DISPLAY else None

    def by_rates(
        self, F: sympy.Basic, covariance: sympy.Basic, vectors: Sequence[quantities.Quantity]
    ) -> list[Formula]:
        """Give the third form, with a few digits of F and Σ(t) if they have no symbols."""
        notation, rates = self._notation, Rates(self._modes, self._notation)
        propagator, integral, *_ = self.by_formulas()
        lines = [propagator, integral]
        if not self._system.instability:
            relaxed = rules.relaxed_covariance(notation, self._F)
            lines[1] = equation(self._covariance, relaxed, rules.lyapunov(notation))
        if has_simple_rates(rates):
            lines[0] = equation(self._F, Residues(rates).matrix(self._time))
            lines += rates.definitions(range(len(self._modes)))
        if not (F.free_symbols or covariance.free_symbols):
            pairs = (self._F, F), (self._covariance, covariance)
            lines += filter(None, (given_matrix(name, m.evalf(DIGITS)) for name, m in pairs))
        lines += quantities.describe_briefly(self._modes, vectors)
        return list(finish(Description([], lines), notation))

    def by_formulas(self) -> list[Formula]:
        """Define F and Σ(t) by the formulas that hold for any drift, with nothing computed."""
        notation, time = self._notation, self._time
        A, Q = map(notation.fixed, "AQ")
        lines = [
            equation(self._F, rules.propagator(A, time)),
            equation(self._covariance, rules.integrated_covariance(notation, A, Q, time)),
        ]
        return [*lines, Formula(self._shift, "is the mean from 0")] if self._is_shifted else lines
