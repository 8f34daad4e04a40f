"""Modes and constants as rational functions of letters for the rates.

f_k is a quotient of polynomials in λ_k, and c_jk = 2 f_jᵀ Q f_k/(λ_j + λ_k). No field of the rates
is built, and nothing is multiplied out unless that makes it shorter.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from flint import fmpq

from ousym.algebra.element import Element, Monomial
from ousym.algebra.matrix import Matrix
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.caching import cached_property, remembered
from ousym.description.formula import Formula, equation, in_one_line
from ousym.description.merging import subscript_range
from ousym.description.normalizer import add, distribute_minus, factor_out, power, product
from ousym.description.size import estimated_size, size
from ousym.description.thresholds import (
    LINE,
    LONGEST_EQUATION,
    MOST_LISTED,
    MOST_TERMS,
    PAGE,
    SHORT_DEFINITION,
    SHORT_MODE,
    SPELLED_TERMS,
)
from ousym.description.tree import Expression, matrix, resubscripted, total
from ousym.formulas.glossary import Coefficients, Glossary, Pair
from ousym.formulas.speller import Spelled, Speller, term_count
from ousym.formulas.tabular import fits_a_table, matrix_formulas
from ousym.spectral.solution import Solution


class NamedRates(Glossary):
    @cached_property
    def _speller(self) -> Speller:
        letters = self.rates.letters
        closed = [rate for rate in letters if self.rates.closed(rate)]
        return Speller(self.system.field, letters, self.notation.is_decimal, closed)

    @property
    def _bilinear_form(self) -> Matrix:
        """The matrix between two eigenvectors in their constant: Q, or Σ⁻¹ for the adjoint."""
        sample = self.sample
        return sample.density.precision if isinstance(sample, AdjointSolution) else self.system.Q

    # Vectors

    @remembered
    def _eigenvector(self, number: int) -> list[Spelled] | None:
        """Spell f_k, or u_k for the adjoint, as a quotient or in its normal form."""
        if not self.has_small_vector(number):
            return None
        modes, speller, rate = self.modes, self._speller, self.modes[number].rate
        vector, scale = (modes.dual_quotient if self.is_adjoint else modes.eigenvector_quotient)(
            number
        )
        divisor = speller.at(scale, rate)
        equals = [[speller.at(column, rate) / divisor for column in vector.T.rows]]
        is_quick = self.has_quick_normal_form(number)
        if not is_quick and estimated_size(equals[0]) > LONGEST_EQUATION:
            return None
        if is_quick and len(scale) > 1:
            normal = (modes.dual_formula if self.is_adjoint else modes.formula)(number)
            if estimated_size(entry for row in normal.rows for entry in row) <= PAGE:
                equals.append([speller.at(column, rate) for column in normal.T.rows])
        return [speller.shortest(*values) for values in zip(*equals, strict=True)]

    def _entries(self, number: int | str) -> list[Expression] | None:
        """Write an eigenvector. For a letter as its number, write one formula that all satisfy."""
        found = set()
        for k in self.numbers if isinstance(number, str) else [number]:
            if (vector := self._eigenvector(k)) is None:
                return None
            images: dict[int | str, int | str] = {k + 1: number} if isinstance(number, str) else {}
            found.add(tuple(resubscripted(entry.tree, images) for entry in vector))
        return list(found.pop()) if len(found) == 1 else None

    def _image(self, vector: Sequence[Spelled]) -> list[Element]:
        """Multiply an eigenvector by the bilinear form."""
        speller, values = self._speller, [entry.value for entry in vector]
        return [
            speller.free.dot(map(speller.lift, row), values) for row in self._bilinear_form.rows
        ]

    def vector(self, number: int) -> Sequence[Expression] | None:
        if not self.has_quick_form or (spelled := self._eigenvector(number)) is None:
            return None
        if not self.is_adjoint:
            return [entry.tree for entry in spelled]
        image = self._image(spelled)
        if sum(map(term_count, image)) > MOST_TERMS:
            return None
        return [self._speller.shortest(value).tree for value in image]

    def vector_rules(self) -> list[Formula]:
        """For the adjoint, write u_k out if it is short, as it may be where Σ⁻¹ u_k is not."""
        k = self.notation.k if len(self.numbers) > 1 else self.numbers[0]
        entries = self._entries(k) if self.is_adjoint else None
        column = [[distribute_minus(entry)] for entry in entries or ()]
        longest = SHORT_DEFINITION if self.system.symbols else SHORT_MODE  # else digits follow
        if not (column and fits_a_table(column) and size(matrix(column)) <= longest):
            return super().vector_rules()
        lines = matrix_formulas(self.notation("u", k), column, self.notation)
        if isinstance(k, str):
            lines.append(subscript_range(k, (n + 1 for n in self.numbers)))
        return [in_one_line(lines)]

    # Constants

    def _rate_sum(self, *numbers: int) -> Element:
        return self._speller.free.sum(self._speller.rate(self.modes[k].rate) for k in numbers)

    def _bilinear_formula(self, j: int | str, k: int | str) -> Expression | None:
        """Write c_jk or b_jk from the entries of the two vectors, with nothing multiplied out."""
        left, right = self._entries(j), self._entries(k)
        numbers = [n for n in (j, k) if isinstance(n, int)] or self.numbers
        is_chained = not self.is_adjoint and any(self.modes[n].depth for n in numbers)
        if left is None or right is None or is_chained or not self.has_quick_form:
            return None
        form, speller = self._bilinear_form, self._speller
        places = [(a, b) for a, row in enumerate(form.pattern) for b in sorted(row) if a <= b]
        if estimated_size(form.rows[a][b] for a, b in places) > PAGE:
            return None
        terms = []
        for a, b in places:
            products = [product(left[a], right[b])]
            if a != b:
                products.append(product(left[b], right[a]))
            terms.append(product(speller.write(speller.lift(form.rows[a][b])), add(products)))
        numerator = factor_out(add(terms))
        if self.is_adjoint:
            return numerator
        if isinstance(j, str):
            return product(
                fmpq(2), numerator, over=total(self.notation("lambda", n) for n in (j, k))
            )
        return product(fmpq(2), numerator, over=speller.write(self._rate_sum(*numbers)))

    @remembered
    def constant(self, j: int, k: int) -> Expression | None:
        """Write a constant as one fraction, or by its formula if that is shorter."""
        speller, left, right = self._speller, self._eigenvector(j), self._eigenvector(k)
        divisor = speller.free.one if self.is_adjoint else self._rate_sum(j, k) / 2
        tree = self._bilinear_formula(j, k) if divisor else None
        if left is None or right is None or tree is None or size(tree) > PAGE:
            return None
        value = speller.free.dot((f.value for f in left), self._image(right)) / divisor
        if term_count(value) > SPELLED_TERMS:
            return tree
        return min(speller.shortest(value).tree, tree, key=size)

    def constant_blocks(self, pairs: Sequence[Pair]) -> Iterator[list[Formula]]:
        """Yield a line for each constant, and one formula for all."""
        if len(pairs) <= MOST_LISTED:
            yield from super().constant_blocks(pairs)
        j, k = self.notation.j, self.notation.k
        if len(pairs) > 1 and (value := self._bilinear_formula(j, k)) is not None:
            yield [equation(self.pair(j, k), value)]

    # Coefficients

    def modal_coefficients(self, solution: Solution) -> Coefficients | None:
        """Put the constants into the compact form."""
        if not solution.fits("compact", MOST_TERMS):
            return None
        constants = {}
        for pair in solution.coupled_pairs:
            if (constant := self.constant(*pair)) is None or size(constant) > LINE:
                return None
            constants[pair] = constant
        terms: dict[Monomial, list[Expression]] = defaultdict(list)
        for powers, number in solution.polynomial("compact").raw_terms():
            exponents = dict(zip([*solution.support, *solution.pairs], powers, strict=True))
            factors = (power(c, exponents.get(pair, 0)) for pair, c in constants.items())
            monomial = tuple(exponents.get(k, 0) for k in range(len(self.modes)))
            terms[monomial].append(product(number, *factors))
        return {monomial: factor_out(add(parts)) for monomial, parts in terms.items()}
