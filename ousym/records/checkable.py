"""Eigenfunctions for a program to check. Only the form x needs Σ, or a field of several rates."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, starmap

from ousym.algebra import univariate
from ousym.algebra.element import Element, Monomial
from ousym.algebra.matrix import Matrix
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.caching import cached_property
from ousym.description.formula import Formula, equation
from ousym.description.record import Member, Mode, Record
from ousym.description.tree import (
    Expanded,
    Expression,
    Letter,
    Quotient,
    call,
    matrix,
    monomial,
    multiple,
    total,
)
from ousym.formulas.glossary import Glossary
from ousym.formulas.notation import indexed, name, variables
from ousym.records.alphabet import Alphabet
from ousym.records.program_forms import all_pairs, chosen_form, has_short_covariance, written_terms
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution
from ousym.spectral.system import System

#: About the most bits in an eigenvector that is written out.
LONGEST_VECTOR = 100_000


def describe(solutions: Sequence[Solution], form: str) -> Record:
    """Solutions that come from ``of_one_operator``."""
    form = chosen_form(solutions, form)
    terms = [written_terms(solution, form) for solution in solutions]  # refuses what is too large
    glossary = _Checkable(solutions, form)
    members = list(map(glossary.member, solutions, terms))
    return Record(members, [*glossary.write.roots, *glossary.modal(), *glossary.operator()])


class _Checkable(Glossary):
    """Each number in the normal form of a field, over letters for all its roots."""

    is_for_people = False

    def __init__(self, solutions: Sequence[Solution], form: str) -> None:
        super().__init__(solutions[0], [] if form == "x" else _needed_modes(solutions))
        self.form, self._fields = form, {k: self.modes.field([k]) for k in self.numbers}
        fields = [s.field for s in solutions] if form == "x" else self._fields.values()
        self.write = Alphabet(self.rates, fields)
        self._relations = self.write.relations(self._fields.values())

    def pair(self, j: int | str, k: int | str) -> Letter:
        """Past nine modes every constant has a separator, as in ``compact()``."""
        if isinstance(j, str) or isinstance(k, str) or len(self.modes) <= 9:
            return super().pair(j, k)
        return Letter(f"{self.notation(self.stems[1]).name}{j + 1}_{k + 1}")

    def member(self, solution: Solution, terms: dict[Monomial, Element]) -> Member:
        write, support = self.write, solution.support
        unknowns: list[Letter]
        if self.form == "x":
            unknowns, graded = [*variables(self.system)], len(self.modes)
            summands, field = [solution.eigenvalue], solution.field
            relations, ties = write.relations([field]), write.ties(field)
        else:
            unknowns = [*map(self.mode, support), *starmap(self.pair, all_pairs(solution))]
            summands = [self.modes.rate(k, self._fields[k]) * -solution.index[k] for k in support]
            graded, relations, ties = len(support), self._relations, []
        monomials = sorted(terms, key=lambda m: (sum(m[:graded]), m), reverse=True)
        value: Expression = Expanded(unknowns, {m: write(terms[m]) for m in monomials})
        if self.form == "recurrence":
            value = total(multiple(w, indexed("H", n)) for n, w in solution.weights.items())
        return Member(
            subject=Quotient(name(solution), self.density) if self.is_adjoint else name(solution),
            relation="=",
            value=value,
            form=self.form,
            weights=solution.weights,
            order=solution.order,
            eigenvalue=write(*summands),
            relations=relations,
            ties=ties,
        )

    def modal(self) -> Iterator[Formula]:
        """The modes, their constants and the density."""
        modes = list(map(self._mode, self.numbers))
        yield from modes
        if any(mode.minimal for mode in modes):
            yield from self.vector_rules(self.numbers)
        if modes:
            pairs = list(combinations_with_replacement(self.numbers, 2))
            yield self.constant_rule(pairs, by_rule=False)[0]
        for mode in modes:
            zeros = (mode.constants[k] for k in mode.resonances if k >= mode.number)
            yield from (Formula(None, "except that", call("=", zero, 0)) for zero in zeros)
        if self.is_adjoint:
            yield self.density_rule()

    def _mode(self, number: int) -> Mode:
        modes, field, write = self.modes, self._fields[number], self.write
        rows, scale = (modes.unscaled_dual if self.is_adjoint else modes.unscaled)(number)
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
        vector, divisor = list(map(write, entries)), write(univariate.evaluate(scale, rate))
        link, constants = _link(modes, number, self.is_adjoint), modes.constants
        pairs = {k: (min(number, k), max(number, k)) for k in self.numbers}
        mode = Mode(
            subject=self.mode(number),
            relation="=",
            value=self.by_vector(number + 1),
            number=number,
            rate=write(rate),
            vector=vector,
            scale=divisor,
            link=link,
            minimal=minimal,
            constants={k: self.pair(*pair) for k, pair in pairs.items()},
            resonances=[k for k, pair in pairs.items() if constants.has_zero_pivot(*pair)],
        )
        return self._written_out(mode)

    def _written_out(self, mode: Mode) -> Mode:
        def scaled(value: Expression) -> Expression:
            return value if mode.scale == 1 else Quotient(value, mode.scale)

        rate, value = self.notation("lambda", mode.number), mode.value
        asides = [equation(rate, mode.rate)] * (mode.rate != multiple(1, rate))
        if mode.link is not None:
            asides.append(Formula(None, "linked in a Jordan chain to", self.mode(mode.link)))
        if self.is_adjoint and not mode.minimal:
            asides.append(equation(f"u_{mode.number + 1}", scaled(call("vector", *mode.vector))))
        elif not mode.minimal:
            terms = zip(mode.vector, self._offsets, strict=True)
            value = scaled(total(monomial(f, [x], [1]) for f, x in terms if f != 0))
        return replace(mode, value=value, asides=tuple(asides))

    @cached_property
    def _offsets(self) -> list[Expression]:
        """x - mean."""
        pairs = zip(variables(self.system), self.system.mean, strict=True)
        return [total([x, multiple(-1, self.write(m))]) if m else x for x, m in pairs]

    def operator(self) -> Iterator[Formula]:
        system, write, sample = self.system, self.write, self.sample
        rules = (call("rule", *pair) for pair in write.reference.items())
        yield equation("reference", call("list", *rules))
        yield equation("coordinates", call("vector", *variables(system)))
        yield self._matrix("A", system.A)
        yield self._matrix("Q", system.Q)
        yield self._vector("mean", system.mean)
        if system.model.forcing is not None:
            yield self._vector("forcing", forcing(system))
        if self.form != "x" and not self.is_adjoint and has_short_covariance(system):
            yield self._matrix("covariance", system.covariance)
        if isinstance(sample, AdjointSolution):
            if self.form == "x" or sample.density.is_small:
                yield self._matrix("inverseSigma", sample.density.precision)
            else:
                polynomial = system.adjugate.characteristic_polynomial
                yield self._vector("charCoefficients", polynomial[-2::-1])

    def _vector(self, subject: str, values: Sequence[Element]) -> Formula:
        return equation(subject, call("vector", *map(self.write, values)))

    def _matrix(self, subject: str, values: Matrix) -> Formula:
        return equation(subject, matrix([list(map(self.write, row)) for row in values.rows]))


def forcing(system: System) -> list[Element]:
    """The constant term of the drift."""
    rows = zip(system.push, system.A.rows, strict=True)
    return [push - system.field.dot(row, system.mean) for push, row in rows]


def _needed_modes(solutions: Sequence[Solution]) -> list[int]:
    """Those that occur, and those that their chains lead to. Never none: matrices need a row."""
    modes, is_adjoint = solutions[0].modes, isinstance(solutions[0], AdjointSolution)
    waiting: set[int | None] = {k for solution in solutions for k in solution.support}
    needed: set[int] = set()
    while waiting:
        if (number := waiting.pop()) is not None and number not in needed:
            needed.add(number)
            waiting.add(_link(modes, number, is_adjoint))
    return sorted(needed) or [len(modes) - 1 if is_adjoint else 0]


def _link(modes: Modes, number: int, is_adjoint: bool) -> int | None:
    if is_adjoint:
        return number + 1 if number + 1 < len(modes) and modes[number + 1].depth else None
    return number - 1 if modes[number].depth else None
