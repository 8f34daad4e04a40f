"""Results from JSON. Each is computed again, and all that the file states is compared with it.

The comparison is by value. The file's roots are found by their polynomials and discs, so a file may
write a number over any tower.
"""

from collections.abc import Sequence

from flint import fmpq

from ousym.algebra import univariate
from ousym.algebra.balls import at_precision
from ousym.algebra.element import Element, Monomial
from ousym.algebra.roots import Root
from ousym.algebra.tower import Tower
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.errors import InputError
from ousym.reading.messages import quote
from ousym.records.eigenfunctions import forcing
from ousym.records.program_forms import FORMS, written_terms
from ousym.saving.fields import Field, parse_document
from ousym.saving.given_model import read_id, read_model
from ousym.saving.number_grammar import Numbers, rational, read_root
from ousym.spectral.indices import checked_index
from ousym.spectral.modes import Modes, rate_sum
from ousym.spectral.solution import Solution
from ousym.spectral.system import System


def from_json(text: str) -> tuple[list[Solution], bool]:
    """Load and check a file's solutions, and tell whether they were saved as a family."""
    document = parse_document(text)
    is_family, results = document["family"].get(bool), document["results"]
    if document["form"].get(str) not in FORMS:
        raise document["form"].error(f"This is none of {', '.join(FORMS)}")
    members = list(results) if is_family and results.get(list) else results.items(1)
    checker = _Checker(document)
    return [checker.solution(member) for member in members], is_family


class _Checker:
    """Builds the operator of a file, and compares what the file states with what that gives."""

    def __init__(self, document: Field) -> None:
        self.document, self.form = document, document["form"].get(str)
        model, symbols = read_model(document)
        self.is_adjoint = "adjoint" in document and document["adjoint"].get(bool)
        self.is_first_version = document["version"].get(int) == 1
        is_plain = model.require_stable and model.forcing is None and not self.is_adjoint
        if self.is_first_version and not is_plain:
            raise document["version"].error("Version 1 cannot hold what this file does")
        with document["model"].located():
            self.system = system = System(model)
        self.modes = Modes(system)
        ids = {symbol: name for name, symbol in symbols.items()}
        self.parameters = {
            ids.get(parameter.symbol, "pi"): system.field.parameter(k)
            for k, parameter in enumerate(system.field.parameters)
        }
        self._check_reference(document["reference"])
        self.roots: dict[str, Root] = {}
        self._numbers: dict[Tower, Numbers] = {}
        known = system.rates.multiplicity
        for field in document["roots"]:
            name = read_id(field, [*self.parameters, *self.roots])
            self.roots[name] = read_root(field, self.numbers(system.field), known)
        self._compare_rows(document["A"], system.A.rows)
        self._compare_rows(document["Q"], system.Q.rows)
        self._compare_row(document["mean"], system.mean)
        if model.forcing is not None:
            self._compare_row(document["forcing"], forcing(system))
        self.rates = {} if self.form == "x" else self._check_modes()

    def numbers(self, field: Tower) -> Numbers:
        return self._numbers.setdefault(field, Numbers(field, self.parameters, self.roots))

    def _check_reference(self, reference: Field) -> None:
        """Check the reference point, which fixes the order of the modes and the roots in discs."""
        for name, parameter in self.parameters.items():
            if not _is_reference_value(parameter, rational(reference[name])):
                raise reference[name].error("This is not the parameter's reference value")

    def _check_modes(self) -> dict[int, Field]:
        """Check the stored modes, and return their stored rates by number."""
        modes, rates = self.modes, {}
        if self.is_first_version:
            self._compare_rows(self.document["covariance"], self.system.covariance.rows)
        for mode in self.document["modes"]:
            k = mode["number"].get(int) - 1
            if not 0 <= k < len(modes):
                raise mode["number"].error("There is no such mode")
            field = modes.field([k])
            self._compare(mode["rate"], modes.rate(k, field))
            if self.is_first_version or "vector" in mode:
                self._compare_vector(mode, k, field)
            rates[k] = mode["rate"]
        return rates

    def _compare_vector(self, mode: Field, number: int, field: Tower) -> None:
        """Compare vector/scale by cross-multiplying, since a division in the field is slow."""
        modes, numbers = self.modes, self.numbers(field)
        vector, scale = (
            modes.dual_quotient(number) if self.is_adjoint else modes.eigenvector_quotient(number)
        )
        divisor = univariate.evaluate(scale, modes.rate(number, field))
        stored = field.one if self.is_first_version else numbers(mode["scale"])
        if not stored:
            raise mode["scale"].error("This is zero")
        entries = modes.evaluate(number, vector, field)
        for place, entry in zip(mode["vector"].items(len(entries)), entries, strict=True):
            if numbers(place) * divisor != entry * stored:
                raise _altered_error(place)

    def solution(self, member: Field) -> Solution:
        """The solution that a stored result names, once all that it states has been checked."""
        solution = self._solution_from_weights(member["combination"])
        if member["order"].get(int) != solution.order:
            raise member["order"].error(f"This differs from the true order, {solution.order}")
        if self.form != "recurrence":
            with member.located():
                expected = written_terms(solution, self.form)
            self._compare_terms(member["terms"], expected)
        if self.form == "x":
            self._compare(member["eigenvalue"], solution.eigenvalue)
            if "relations" in member:
                for relation in member["relations"]:
                    self._compare(relation, solution.field.zero)
        else:
            self._compare_rate_sum(member["eigenvalue"], solution)
        return solution

    def _solution_from_weights(self, combination: Field) -> Solution:
        weights = {}
        for part in combination:
            entries = [entry.get(int) for entry in part["index"]]
            with part.located():
                index = checked_index(entries, len(self.modes))
            weight = rational(part["weight"])
            if not weight or weight.q != 1 or index in weights:
                raise part.error("Each index should come once, with a nonzero integer weight")
            weights[index] = int(weight)
        decays = [rate_sum(self.modes, index) for index in weights]
        if not decays or any(decay != decays[0] for decay in decays):
            raise combination.error("This should list indices with the same rates")
        if self.is_adjoint and list(weights.values()) != [1]:
            raise combination.error("An adjoint eigenfunction has one index, of weight 1")
        with combination.located():
            if self.is_adjoint:
                return AdjointSolution(self.modes, index)
            return Solution(self.modes, weights)

    def _compare_terms(self, terms: Field, expected: dict[Monomial, Element]) -> None:
        for term in terms:
            powers = tuple(power.get(int) for power in term["powers"])
            if powers not in expected:
                raise term.error("The eigenfunction has no such term, or has it only once")
            self._compare(term["coefficient"], expected.pop(powers))
        if expected:
            raise terms.error(f"The term with powers {list(max(expected))} is missing")

    def _compare_rate_sum(self, eigenvalue: Field, solution: Solution) -> None:
        """Compare μ with -Σ n_k λ_k, in unknowns for the roots, whose field may be too large."""
        if missing := set(solution.support) - self.rates.keys():
            raise self.document["modes"].error(f"Mode {min(missing) + 1} is missing")
        ring = Tower(self.system.field.parameters).polynomials(f"r_{name}" for name in self.roots)
        values = {name: ring.variable(k) for k, name in enumerate(self.roots)}
        values |= {name: ring.parameter(k) for k, name in enumerate(self.parameters)}
        formal = Numbers(ring, values, {})
        rates = (formal(self.rates[k]) * solution.index[k] for k in solution.support)
        if formal(eigenvalue) + ring.sum(rates):
            raise _altered_error(eigenvalue)

    def _compare_rows(self, stored: Field, rows: Sequence[Sequence[Element]]) -> None:
        for field, row in zip(stored.items(len(rows)), rows, strict=True):
            self._compare_row(field, row)

    def _compare_row(self, stored: Field, row: Sequence[Element]) -> None:
        for field, value in zip(stored.items(len(row)), row, strict=True):
            self._compare(field, value)

    def _compare(self, stored: Field, value: Element) -> None:
        if self.numbers(value.tower)(stored) != value:
            raise _altered_error(stored)


def _is_reference_value(parameter: Element, value: fmpq) -> bool:
    """Whether a stored decimal is the parameter's reference value, to six places."""
    return at_precision(64, lambda: abs(parameter.ball() - value) < fmpq(1, 10**6))


def _altered_error(stored: Field) -> InputError:
    return stored.error(
        f"{quote(stored.get(str))} differs from the value that the model gives, so the file was "
        "altered here, in a root or in the model"
    )
