"""Names and definitions for the entries of F(t) and Σ(t) that are SymPy functions."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from flint import fmpq

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.univariate import Univariate
from ousym.description.conversion import TreeBuilder
from ousym.description.formula import Formula, equation
from ousym.description.normalizer import (
    common_factors,
    distribute_minus,
    is_negative,
    negated,
    product,
)
from ousym.description.size import estimated_size, is_readable
from ousym.description.thresholds import DEFINITION, MOST_IN_A_ROW, SMALL_DIMENSION
from ousym.description.tree import Expression, Letter, call, total
from ousym.formulas import rules
from ousym.formulas.rates import Rates
from ousym.formulas.speller import Speller
from ousym.formulas.tabular import fits_a_table, given_matrix, table
from ousym.process.law import BACKWARDS, Law, law_of
from ousym.process.time_functions import Covariance, Entry, Propagator, Whitening

#: The letters for each kind of matrix, in order of preference. The first is the operator's own.
_STEMS = {
    Propagator: ("F", "G", "H", "K"),
    Covariance: ("Sigma", "C", "V", "P"),
    Whitening: ("W", "U", "L", "T"),
}


class NamedEntries:
    """Gives a letter to each matrix that has entries in an expression, and defines it.

    A matrix may belong to another law than the operator's: one with values put for the symbols,
    one that runs backwards, or one that carries a derivative.
    """

    def __init__(self, entries: Iterable[Entry], rates: Rates) -> None:
        self._rates, self._notation = rates, rates.notation
        self._entries = sorted(entries, key=self._order)
        self._letters: dict[tuple[type[Entry], Law], Letter] = {}

    @property
    def _own(self) -> Law:
        return law_of(self._rates.system)

    def _law(self, entry: Entry) -> Law:
        law = entry.law.at(entry.values)
        return self._own if law.matrices == self._own.matrices else law

    def _order(self, entry: Entry) -> tuple[object, ...]:
        law = self._law(entry)
        return law != self._own, law.digest, entry.letter, entry.place, str(entry.time)

    def _letter(self, kind: type[Entry], law: Law) -> Letter:
        if (kind, law) not in self._letters:
            stems = _STEMS[kind] if law == self._own else _STEMS[kind][1:]
            taken = [letter.name for letter in self._letters.values()]
            self._letters[kind, law] = self._notation.unused(*stems, besides=taken)
        return self._letters[kind, law]

    def names(self, convert: TreeBuilder) -> dict[Entry, Expression]:
        """Return a name such as F_ij(t) for each entry."""
        names: dict[Entry, Expression] = {}
        for entry in self._entries:
            letter, (i, j) = self._letter(entry.func, self._law(entry)), entry.place
            subscripted = replace(letter, subscripts=(i + 1, j + 1))
            names[entry] = call("of", subscripted, convert.alone(entry.time))
        return names

    def definitions(self, convert: TreeBuilder) -> tuple[list[Formula], bool]:
        """Define the names. Also say whether the definitions use the rates."""
        own = [e for e in self._entries if e.func is Propagator and self._law(e) == self._own]
        uses_rates = bool(own) and has_simple_rates(self._rates)
        lines = self._by_residues(own, convert) if uses_rates else []
        rest = [entry for entry in self._entries if not (uses_rates and entry in own)]
        laws = [*dict.fromkeys([self._own, *map(self._law, rest)])] if rest else []
        for entry in rest:
            number = laws.index(self._law(entry))
            lines += self._by_rule(entry.func, laws[number], number, convert.alone(entry.time))
        return [*dict.fromkeys(lines)], uses_rates

    def _by_residues(self, entries: Sequence[Entry], convert: TreeBuilder) -> list[Formula]:
        """Write out a few short entries of F(t), or else give the formula for all of it."""
        residues, times = Residues(self._rates), [convert.alone(e.time) for e in entries]
        if len(entries) <= MOST_IN_A_ROW and residues.is_small:
            pairs = zip(entries, times, strict=True)
            lines = [equation(convert(e), residues.entry(*e.place, t)) for e, t in pairs]
            if is_readable(lines):
                return lines
        F, rule = self._letter(Propagator, self._own), rules.propagator_by_residues
        return [equation(call("of", F, t), rule(self._notation, t)) for t in times]

    def _by_rule(self, kind: type[Entry], law: Law, number: int, time: Expression) -> list[Formula]:
        """Define a matrix by those of its law, which is the operator's if ``number`` is 0."""
        notation, name = self._notation, call("of", self._letter(kind, law), time)
        if kind is Whitening:
            covariance = call("of", self._letter(Covariance, law), time)
            definition = rules.whitening(notation, name, covariance)
            return [definition, *self._by_rule(Covariance, law, number, time)]
        A, Q, start = (notation(stem, number - 1) for stem in "AQS")
        if not number:
            A, Q = map(notation.fixed, "AQ")
        given = [(A, "drift", law.matrices[0])]
        value = F = rules.propagator(A, time)
        if kind is Covariance:
            value = rules.integrated_covariance(notation, A, Q, time)
            given.append((Q, "matrix Q", law.matrices[1]))
            if not law.matrices[3].is_zero_matrix:
                value = total([rules.beside(F, start, rules.transposed(call("group", F))), value])
                given.append((start, "initial covariance", law.matrices[3]))
        lines = [equation(name, value)]
        for letter, meaning, matrix in given if number else ():
            lines.append(given_matrix(letter, matrix) or Formula(letter, _in_words(meaning, law)))
        return lines


def _in_words(meaning: str, law: Law) -> str:
    """Say what a matrix of another law is, where it is too large for a table."""
    if law.mark.removeprefix(BACKWARDS):
        return f"is the {meaning} of X together with its derivative in a symbol"
    if law.mark:
        return f"is the {meaning} of X run backwards"
    return f"is the {meaning} for which this expression was computed"


def has_simple_rates(rates: Rates) -> bool:
    return max(rates.system.rates.multiplicity.values()) == 1


class Residues:
    """For simple rates, F = Σ_k adj(A + λ_k I) exp(-λ_k t)/p'(λ_k), with p(λ) = det(λ I + A)."""

    def __init__(self, rates: Rates) -> None:
        system, notation = rates.system, rates.notation
        self._notation, self._adjugate, self._size = notation, system.adjugate, system.dimension
        self._root, self._rate = rates.modes[0].rate, notation("lambda", notation.k)
        self._speller = Speller(system.field, {self._root: self._rate}, notation.is_decimal)
        self._polynomial = self._adjugate.characteristic_polynomial
        #: Whether the adjugate is short enough to write out.
        self.is_small = (
            self._size <= SMALL_DIMENSION and estimated_size(self._polynomial) <= DEFINITION
        )

    def entry(self, i: int, j: int, time: Expression) -> Expression:
        term = self._weighted(self._numerator(i, j), time)
        if is_negative(term):
            return negated(call("sum", Letter(self._notation.k), negated(term)))
        return call("sum", Letter(self._notation.k), term)

    def matrix(self, time: Expression) -> Expression:
        """Write F with its adjugate in a table, or if that does not fit by the general formula."""
        span = range(self._size if self.is_small else 0)
        rows = [[self._numerator(i, j) for j in span] for i in span]
        weight = self._weighted(fmpq(1), time) if rows else fmpq(1)
        # What the entries share goes into the weight, where their denominator cancels.
        shared = common_factors([entry for row in rows for entry in row if entry != 0])
        factor = product(fmpq(-1 if is_negative(weight) else 1), *shared[-1:])
        weight = product(weight, factor)
        rows = [[distribute_minus(product(entry, over=factor)) for entry in row] for row in rows]
        if not (rows and fits_a_table(rows)):
            return rules.propagator_by_residues(self._notation, time)
        return call("sum", Letter(self._notation.k), table(rows, weight))

    def _at_rate(self, polynomial: Univariate) -> Element:
        return self._speller.at(polynomial, self._root)

    def _numerator(self, i: int, j: int) -> Expression:
        """Write an entry of the adjugate, whose rows come over the polynomial of their block."""
        others = self._at_rate(self._polynomial) / self._at_rate(self._adjugate.denominator(i))
        return self._speller.write(self._at_rate(self._adjugate.row(i).T.rows[j]) * others)

    def _weighted(self, numerator: Expression, time: Expression) -> Expression:
        slope = self._speller.write(self._at_rate(univariate.derivative(self._polynomial)))
        return product(numerator, rules.decay(self._rate, time), over=slope)
