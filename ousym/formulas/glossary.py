"""The letters of the modes and of their constants, and what they stand for.

They are y_k and c_jk for φ, and z_k and b_jk for the ratio of q to the density. A definition is
written out when a person could read it. Otherwise it is given by the rule that fixes it exactly,
and by a few digits. ``NormalForms`` and ``NamedRates`` are the two ways to write values out.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence

from flint import fmpq

from ousym.algebra.balls import at_precision
from ousym.algebra.element import Monomial
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.caching import cached_property, remembered
from ousym.description.conversion import tree_of
from ousym.description.decimals import approximations, rounded_tree
from ousym.description.formula import Formula, equation, in_one_line, letters_of
from ousym.description.merging import merge_by_sign, merge_by_subscript
from ousym.description.normalizer import distribute_minus, factor_out, polynomial
from ousym.description.size import estimated_size, is_readable, size, total_size
from ousym.description.thresholds import (
    DEFINITION,
    INVERTED_COVARIANCE,
    LINE,
    MOST_ROUNDED_CONSTANTS,
    MOST_ROUNDED_ENTRIES,
    PAGE,
    ROUGH_BITS,
    SHORT_DEFINITION,
    SHORT_MODE,
    VECTOR_DIGITS,
)
from ousym.description.tree import Expression, Letter, Sum, call, letters_in, rewritten, total
from ousym.formulas import rules
from ousym.formulas.notation import stems_of, variables
from ousym.formulas.rates import Rates
from ousym.formulas.sampled_waves import wave_definitions
from ousym.spectral.sizes import is_quick_to_divide
from ousym.spectral.solution import Solution

Pair = tuple[int, int]
Coefficients = dict[Monomial, Expression]


class Glossary(ABC):
    """The letters for eigenfunctions of the same kind as ``sample``, on the modes ``numbers``."""

    def __init__(self, sample: Solution, numbers: Sequence[int], rates: Rates) -> None:
        self.sample, self.modes, self.system = sample, sample.modes, sample.system
        self.numbers, self.rates, self.notation = numbers, rates, rates.notation
        self.is_adjoint = isinstance(sample, AdjointSolution)
        is_rule_helpful = self.is_adjoint if self.system.symbols else bool(rates.letters)
        self.longest_definition = SHORT_DEFINITION if is_rule_helpful else DEFINITION

    # Values. Each is None if its estimate shows that it is too long to be worth computing.

    @abstractmethod
    def vector(self, number: int) -> Sequence[Expression] | None:
        """Write the gradient of a mode."""

    @abstractmethod
    def constant(self, j: int, k: int) -> Expression | None:
        """Write the constant of two modes."""

    @abstractmethod
    def modal_coefficients(self, solution: Solution) -> Coefficients | None:
        """Write the coefficients of an eigenfunction as a polynomial in all the modes."""

    @remembered
    def has_small_vector(self, number: int) -> bool:
        """Whether the exact vector of a mode is short before it is scaled."""
        if isinstance(self.sample, AdjointSolution) and not self.sample.density.is_small:
            return False
        if self.modes[number].rate.siblings.degree * len(self.modes) > PAGE:
            return False
        rows = self.modes.eigenvector_quotient(number).vector.rows
        return estimated_size(entry for row in rows for entry in row) <= PAGE

    def has_quick_normal_form(self, number: int) -> bool:
        """Whether scaling the vector of a mode, an inversion in the field of its rate, is cheap."""
        return self.has_small_vector(number) and is_quick_to_divide(self.modes, [number])

    @cached_property
    def has_quick_form(self) -> bool:
        """Whether the matrix in the constants is cheap. Q is, and Σ⁻¹ is if Σ is short."""
        if not isinstance(self.sample, AdjointSolution):
            return True
        if not self.sample.density.is_small:
            return False
        if not self.system.symbols or self.modes.couplings.orthogonality.gradient is not None:
            return True
        entries = (entry for row in self.system.covariance.rows for entry in row if entry)
        return estimated_size(entries) <= INVERTED_COVARIANCE

    # Letters

    def mode(self, number: int | str) -> Letter:
        return self.notation(stems_of(self.sample)[0], number)

    def pair(self, j: int | str, k: int | str) -> Letter:
        return self.notation(stems_of(self.sample)[1], j, k)

    @remembered
    def written_mode(self, number: int) -> Expression | None:
        """Write a mode as a linear form in the variables."""
        vector = self.vector(number)
        return None if vector is None else self._linear_form(vector)

    def _linear_form(self, vector: Sequence[Expression]) -> Expression:
        span = range(len(vector))
        units = {tuple(int(i == k) for i in span): vector[k] for k in span if vector[k] != 0}
        return self.about_the_mean(self.polynomial(units, variables(self.system)))

    def polynomial(self, coefficients: Coefficients, unknowns: Sequence[Letter]) -> Expression:
        """Sum the terms. For the adjoint, which is not monic, their common factor goes in front."""
        value = polynomial(coefficients, unknowns)
        return factor_out(value, keep_variables=True) if self.is_adjoint else value

    def about_the_mean(self, value: Expression) -> Expression:
        """Put x - mean in place of each x. In a sum of several, each keeps its brackets."""
        images = self._offsets

        def rule(node: Expression) -> Expression | None:
            if not (isinstance(node, Sum) and len(images.keys() & letters_in(node)) > 1):
                return images.get(node)
            terms = (call("group", term) if term in images else term for term in node.terms)
            return total(rewritten(term, rule) for term in terms)

        return rewritten(value, rule) if images else value

    @cached_property
    def _offsets(self) -> dict[Expression, Expression]:
        means = zip(variables(self.system), self.system.centre, strict=True)
        return {x: rules.difference(x, tree_of(mean)) for x, mean in means if mean != 0}

    # Definitions

    def definitions(self, letters: Collection[Letter]) -> list[Formula]:
        """Define the modes, constants and rates among some letters, and all that those need."""
        pairs = [(j, k) for j in self.numbers for k in self.numbers if self.pair(j, k) in letters]
        paired = self.modes.with_earlier({number for pair in pairs for number in pair})
        constants = self._written_constants(pairs)
        numbers = {k for k in self.numbers if self.mode(k) in letters}
        if constants is None and not self.is_adjoint:
            numbers.update(paired)  # the rule for c_jk speaks of their vectors
        modes = self._written_modes(sorted(numbers))
        if modes is None and constants and max(map(size, constants)) > SHORT_MODE:
            constants = None
        if constants is None:
            constants = self._constant_rule(paired, has_vectors=modes is None)
        if modes is None:
            modes = self._mode_rule(sorted(numbers))
        if any(letters_in(line.value) for line in constants if line.value is not None):
            constants += self._constant_digits(pairs)
        return [
            *modes,
            *constants,
            *self.rate_definitions({*letters, *letters_of(modes + constants)}),
        ]

    def rate_definitions(self, letters: Collection[Letter]) -> list[Formula]:
        """Define the rates among some letters. The general λ_k stands for all of ours."""
        if self.notation("lambda", self.notation.k) in letters:
            return self.rates.definitions(self.numbers)
        return self.rates.definitions_among(letters)

    def mode_definitions(self) -> list[Formula]:
        return self._written_modes(self.numbers) or self._mode_rule(self.numbers)

    def waves(self, numbers: Sequence[int]) -> list[Formula]:
        """Define some modes as samples of one wave. Empty if they are not."""
        return [] if self.is_adjoint else wave_definitions(self.modes, numbers, self.notation)

    def _written_modes(self, numbers: Sequence[int]) -> list[Formula] | None:
        if waves := self.waves(numbers):
            return waves
        lines = []
        for k in numbers:
            if (form := self.written_mode(k)) is None:
                return None
            lines.append(equation(self.mode(k), form))
        lines = merge_by_sign(merge_by_subscript(lines, self.notation.k))
        return lines if is_readable(lines, self.longest_definition) else None

    def _mode_rule(self, numbers: Sequence[int]) -> list[Formula]:
        rule = (rules.adjoint_mode if self.is_adjoint else rules.mode)(self.notation)
        lines = [equation(self.mode(self.notation.k), rule), *self.vector_rules()]
        if not self.system.symbols and len(numbers) * len(self.modes) <= MOST_ROUNDED_ENTRIES:
            balls = at_precision(ROUGH_BITS, lambda: self.sample.letters.vector_balls(numbers))
            for number, vector in balls.items():
                digits = [fmpq(1) if b == 1 else rounded_tree(b, VECTOR_DIGITS) for b in vector]
                lines.append(Formula(self.mode(number), "≈", self._linear_form(digits)))
        return lines

    def vector_rules(self) -> list[Formula]:
        """State what fixes the f_k and, for the adjoint, the u_k."""
        multiplicity = self.system.rates.multiplicity
        is_simple = all(multiplicity[self.modes[k].rate.siblings] == 1 for k in self.numbers)
        left = rules.left_eigenvector(self.notation, is_simple)
        return [rules.dual_basis(self.notation), left] if self.is_adjoint else [left]

    def _written_constants(self, pairs: Sequence[Pair]) -> list[Formula] | None:
        if not pairs:
            return []
        lines = min(self.constant_blocks(pairs), key=total_size, default=None)
        if lines and self.rates.letters:  # the rule is in the rates too, and serves for all
            longest = SHORT_DEFINITION if self.system.symbols else LINE
            return lines if total_size(lines) <= longest else None
        return lines if lines and is_readable(lines, self.longest_definition) else None

    def constant_blocks(self, pairs: Sequence[Pair]) -> Iterator[list[Formula]]:
        """Yield the ways to write out the constants of some pairs. Here it is a line for each."""
        lines: list[Formula] = []
        for pair in pairs:
            if total_size(lines) > PAGE or (value := self.constant(*pair)) is None:
                return
            lines.append(equation(self.pair(*pair), distribute_minus(value)))
        yield lines

    def _constant_rule(self, numbers: Sequence[int], has_vectors: bool) -> list[Formula]:
        """The general formula for the constants. With ``has_vectors``, f_k or u_k is defined."""
        notation = self.notation
        if self.is_adjoint:
            return [rules.adjoint_constant(notation), *([] if has_vectors else self.vector_rules())]
        rule = rules.constant(notation, self.modes, numbers)
        gradient = equation(notation("f", notation.k), call("gradient", self.mode(notation.k)))
        return [rule if has_vectors else in_one_line([rule, gradient])]

    def _constant_digits(self, pairs: Sequence[Pair]) -> list[Formula]:
        if self.system.symbols or len(pairs) > MOST_ROUNDED_CONSTANTS:
            return []
        exact, numbers = self.sample.letters, sorted({k for pair in pairs for k in pair})
        balls = at_precision(ROUGH_BITS, lambda: exact.constants.balls(exact.vector_balls(numbers)))
        return approximations({self.pair(*pair): balls[pair] for pair in pairs})
