"""Names and definitions for the entries of F(t) and Σ(t) that are SymPy functions."""

from collections.abc import Sequence

from flint import fmpq

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.univariate import Univariate
from ousym.description.conversion import TreeBuilder
from ousym.description.formula import Formula, equation
from ousym.description.normalizer import distribute_minus, is_negative, negated, product
from ousym.description.size import estimated_size, is_readable
from ousym.description.thresholds import DEFINITION, MOST_IN_A_ROW, SMALL_DIMENSION
from ousym.description.tree import Expression, Letter, call
from ousym.formulas import rules
from ousym.formulas.notation import Notation
from ousym.formulas.rates import Rates
from ousym.formulas.speller import Speller
from ousym.formulas.tabular import fits_a_table, table
from ousym.process.law import BACKWARDS, law_of
from ousym.process.time_functions import Covariance, Entry, Propagator, Whitening


def entry_name(entry: Entry, convert: TreeBuilder, is_whole: bool = False) -> Expression:
    """Return F_ij(t), or with ``is_whole`` F(t). Values put for the symbols follow the time."""
    is_scalar = is_whole or not isinstance(entry, Propagator | Covariance | Whitening)
    place = () if is_scalar else tuple(k + 1 for k in entry.place)
    mark = entry.mark.replace("_", "")
    values = entry.args[4:] if _has_values(entry) else ()
    arguments = map(convert.alone, (entry.time, *values))
    return call("of", Letter(entry.letter + mark, None, place), call("list", *arguments))


def _has_values(entry: Entry) -> bool:
    """Whether anything has been substituted for the symbols of the entry's law."""
    return bool(entry.args[4:] != entry.law.symbols)


def entry_definitions(
    entries: Sequence[Entry], rates: Rates, convert: TreeBuilder
) -> tuple[list[Formula], list[int]]:
    """Define some entries. Also return the numbers of the rates that the definitions use."""
    own = law_of(rates.system)
    is_own = all(entry.law == own and not _has_values(entry) for entry in entries)
    times = {e: convert.alone(e.time) for e in entries if isinstance(e, Propagator)}
    lines: list[Formula] = []
    if is_own and times and has_simple_rates(rates):
        residues = Residues(rates)
        if len(times) <= MOST_IN_A_ROW and residues.is_small:
            lines = [equation(convert(e), residues.entry(*e.place, t)) for e, t in times.items()]
        if not lines or not is_readable(lines):
            names = {entry_name(entry, convert, is_whole=True): t for entry, t in times.items()}
            for name, time in names.items():
                lines.append(equation(name, rules.propagator_by_residues(rates.notation, time)))
    rest = (entry for entry in entries if not (lines and entry in times))
    meanings = dict.fromkeys(_meaning(entry, is_own, convert, rates.notation) for entry in rest)
    return [*lines, *meanings], list(range(len(rates.modes))) if lines else []


def _meaning(entry: Entry, is_own: bool, convert: TreeBuilder, notation: Notation) -> Formula:
    """Define the matrix of an entry: by a formula if it is the operator's own, or else in words."""
    name, time = entry_name(entry, convert, is_whole=True), convert.alone(entry.time)
    if is_own and isinstance(entry, Propagator):
        return equation(name, rules.propagator(notation, time))
    if is_own and isinstance(entry, Covariance):
        return equation(name, rules.integrated_covariance(notation, time))
    if isinstance(entry, Propagator):
        words = "is the propagator"
    elif isinstance(entry, Covariance):
        words = "is the covariance of the law"
    else:
        words = "is the inverse of the lower Cholesky factor of the covariance"
    if entry.mark.startswith(BACKWARDS):
        words += " backwards"
    if entry.mark.removeprefix(BACKWARDS):
        words += ", for X together with its derivative in a symbol"
    return Formula(
        name, words + (", with those values for the symbols" if _has_values(entry) else "")
    )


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
        if is_negative(weight):
            weight, rows = negated(weight), [[product(fmpq(-1), e) for e in row] for row in rows]
        rows = [list(map(distribute_minus, row)) for row in rows]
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
