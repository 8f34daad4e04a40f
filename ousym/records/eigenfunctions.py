"""Eigenfunctions as a record. Only the form x needs Σ, or a field of several rates."""

from collections.abc import Iterator, Sequence
from itertools import starmap

from ousym.algebra import univariate
from ousym.algebra.element import Element, Monomial
from ousym.algebra.matrix import Matrix
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.description.record import EigenfunctionRecord, Member, ModeRecord
from ousym.description.tree import Expanded, Expression, Letter, Variable, call, matrix
from ousym.records.alphabet import Alphabet
from ousym.records.program_forms import all_pairs, chosen_form, has_short_covariance, written_terms
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution
from ousym.spectral.system import System

#: About the most bits in an eigenvector that is written out.
LONGEST_VECTOR = 100_000


def eigenfunction_record(solutions: Sequence[Solution], form: str) -> EigenfunctionRecord:
    """The record of solutions of one kind, which share their ``modes``."""
    form = chosen_form(solutions, form)
    terms = [written_terms(solution, form) for solution in solutions]  # refuses what is too large
    parts = _Parts(solutions, form)
    return EigenfunctionRecord(
        named=dict(parts.operator()),
        variables=parts.variables,
        parameters=parts.write.reference,
        roots=parts.write.roots,
        members=list(map(parts.member, solutions, terms)),
        modes={number: parts.mode(number) for number in parts.fields},
        form=form,
        is_adjoint=parts.is_adjoint,
    )


class _Parts:
    """Writes the parts of a record, with each number in the normal form of its field."""

    def __init__(self, solutions: Sequence[Solution], form: str) -> None:
        self.sample, self.form = solutions[0], form
        self.modes, self.system = self.sample.modes, self.sample.system
        self.is_adjoint = isinstance(self.sample, AdjointSolution)
        self.variables = [Variable(x.name, x) for x in self.system.variables]
        if form == "x":
            self.fields, fields = {}, [solution.field for solution in solutions]
        else:
            self.fields = {k: self.modes.field([k]) for k in _needed_modes(solutions)}
            fields = list(self.fields.values())
        self.write = Alphabet(self.system.field.parameters, fields, self.modes)
        self._relations = self.write.relations(self.fields.values())

    def _mode_letter(self, number: int) -> Letter:
        return Variable("z" if self.is_adjoint else "y", None, (number + 1,))

    def _constant_letter(self, j: int, k: int) -> Letter:
        """Past nine modes every constant has a separator, as in ``compact()``."""
        stem = "b" if self.is_adjoint else "c"
        separator = "_" if len(self.modes) > 9 else ""
        return Letter(f"{stem}{j + 1}{separator}{k + 1}")

    def member(self, solution: Solution, terms: dict[Monomial, Element]) -> Member:
        write, support = self.write, solution.support
        unknowns: list[Letter]
        if self.form == "x":
            unknowns, graded = [*self.variables], len(self.modes)
            summands, field = [solution.eigenvalue], solution.field
            relations, ties = write.relations([field]), write.ties(field)
        else:
            constants = starmap(self._constant_letter, all_pairs(solution))
            unknowns = [*map(self._mode_letter, support), *constants]
            summands = [self.modes.rate(k, self.fields[k]) * -solution.index[k] for k in support]
            graded, relations, ties = len(support), self._relations, []
        monomials = sorted(terms, key=lambda m: (sum(m[:graded]), m), reverse=True)
        polynomial = Expanded(unknowns, {m: write(terms[m]) for m in monomials})
        return Member(
            polynomial=None if self.form == "recurrence" else polynomial,
            weights=solution.weights,
            order=solution.order,
            eigenvalue=write(*summands),
            relations=relations,
            ties=ties,
        )

    def mode(self, number: int) -> ModeRecord:
        modes, field, write = self.modes, self.fields[number], self.write
        rows, scale = (
            modes.dual_quotient(number) if self.is_adjoint else modes.eigenvector_quotient(number)
        )
        if len(scale) == 1:
            rows, scale = rows * scale[0].inverse(), [field.one]
        rate, siblings = modes.rate(number, field), modes[number].rate.siblings
        bits = sum(len(value.numerator) * value.height() for value in siblings.polynomial)
        is_simple = modes.system.rates.multiplicity[siblings] == 1
        if is_simple and siblings.degree > 2 and bits * len(modes) > LONGEST_VECTOR:
            entries = rows.part([siblings.degree - 1], range(len(modes))).rows[0]
            minimal = list(map(write, reversed(siblings.polynomial)))
        else:
            entries, minimal = modes.evaluate(number, rows, field), []
        pairs = {k: (min(number, k), max(number, k)) for k in self.fields}
        return ModeRecord(
            letter=self._mode_letter(number),
            rate=write(rate),
            vector=list(map(write, entries)),
            scale=write(univariate.evaluate(scale, rate)),
            link=_link(modes, number, self.is_adjoint),
            minimal=minimal,
            constants={k: self._constant_letter(*pair) for k, pair in pairs.items()},
            resonances=[k for k, pair in pairs.items() if modes.constants.has_zero_pivot(*pair)],
        )

    def operator(self) -> Iterator[tuple[str, Expression]]:
        """The operator's vectors and matrices, by the names that scripts and files give them."""
        system, sample = self.system, self.sample
        yield "coordinates", call("vector", *self.variables)
        yield "A", self._matrix(system.A)
        yield "Q", self._matrix(system.Q)
        yield "mean", self._vector(system.mean)
        if system.model.forcing is not None:
            yield "forcing", self._vector(forcing(system))
        if self.form != "x" and not self.is_adjoint and has_short_covariance(system):
            yield "covariance", self._matrix(system.covariance)
        if isinstance(sample, AdjointSolution):
            if self.form == "x" or sample.density.is_small:
                yield "inverseSigma", self._matrix(sample.density.precision)
            else:
                polynomial = system.adjugate.characteristic_polynomial
                yield "charCoefficients", self._vector(polynomial[-2::-1])

    def _vector(self, values: Sequence[Element]) -> Expression:
        return call("vector", *map(self.write, values))

    def _matrix(self, values: Matrix) -> Expression:
        return matrix([list(map(self.write, row)) for row in values.rows])


def forcing(system: System) -> list[Element]:
    """The constant term of the drift."""
    rows = zip(system.residual_forcing, system.A.rows, strict=True)
    return [residual - system.field.dot(row, system.mean) for residual, row in rows]


def _needed_modes(solutions: Sequence[Solution]) -> list[int]:
    """The modes that occur or that their chains lead to, and at least one: a matrix needs a row."""
    modes, is_adjoint = solutions[0].modes, isinstance(solutions[0], AdjointSolution)
    waiting: set[int | None] = {k for solution in solutions for k in solution.support}
    needed: set[int] = set()
    while waiting:
        if (number := waiting.pop()) is not None and number not in needed:
            needed.add(number)
            waiting.add(_link(modes, number, is_adjoint))
    return sorted(needed) or [len(modes) - 1 if is_adjoint else 0]


def _link(modes: Modes, number: int, is_adjoint: bool) -> int | None:
    """The mode that the drift maps this one to in a Jordan chain, if there is one."""
    if is_adjoint and number + 1 < len(modes) and modes[number + 1].depth:
        return number + 1
    if not is_adjoint and modes[number].depth:
        return number - 1
    return None
