"""The quantities that have a series: how the engine finds each, and what proves it.

Series run through h^last. A check asks the engine again, for the witnesses that the verifier
needs. That takes longer, since no degree can be left out of those.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import sympy

from ousym.algebra.element import Element
from ousym.algebra.graphs import closure
from ousym.algebra.matrix import Matrix
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis.density import stationary_density
from ousym.errors import InputError, NoSolutionError
from ousym.perturbation import levels, stationary
from ousym.perturbation.fronts import Front, Workspace
from ousym.perturbation.splitting import branch
from ousym.spectral.eigenvalues import eigenvalue_expression, indices_of
from ousym.spectral.indices import Index, support
from ousym.verification.series import FullGenerator, Powers


class Answer(NamedTuple):
    """A series: factor · Σ terms[k] h^k. It has the physical dimension of x^degree."""

    terms: Powers
    factor: sympy.Expr = sympy.S.One
    degree: int = 0


@dataclass(frozen=True)
class Question(ABC):
    """A quantity whose series can be computed and checked, with its arguments or indices."""

    #: The name of the template that displays it.
    template: ClassVar[str]
    #: Whether it depends on the variables.
    is_function: ClassVar[bool] = False

    arguments: tuple[sympy.Expr, ...] = ()
    indices: tuple[Index, ...] = ()

    @abstractmethod
    def answer(self, front: Front, last: int) -> Answer: ...

    @abstractmethod
    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        """Raise the verifier's failure, unless the claim holds."""

    def witness(self, front: Front, last: int) -> Powers | None:
        """The second series in the defining equation, as an eigenfunction is for an eigenvalue."""
        return None


class MeanQuestion(Question):
    """E[g]."""

    template = "E"

    def answer(self, front: Front, last: int) -> Answer:
        work, first, solved = self._solve(front, last, seen=0)
        return Answer(work.written(solved.constant, first))

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        generator.check_mean(claim.terms, self.arguments[0], self.witness(front, generator.last))

    def witness(self, front: Front, last: int) -> Powers:
        work, first, solved = self._solve(front, last, seen=None)
        return work.written(solved.function, first)

    def _solve(
        self, front: Front, last: int, seen: int | None
    ) -> tuple[Workspace, int, stationary.Solved]:
        """Solve L u = g - E[g]. The series start at the power of h that is also returned."""
        work = Workspace(front, self.arguments)
        terms = work.function(self.arguments[0], last)
        first = min(terms, default=last)
        operator, g = (
            work.operator(last - first),
            _coefficient_list(work, terms, first, last - first),
        )
        return work, first, stationary.solve(operator, g, work.convert.field.zero, seen)


class SpectrumQuestion(Question):
    """The spectral density of f and g at omega."""

    template = "S"

    def answer(self, front: Front, last: int) -> Answer:
        work, starts, solved = self._solve(front, last, witness=False)
        terms = work.written(solved[0].constant, starts[0])
        return Answer({k: value for k, value in terms.items() if k <= last})

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        work, starts, solved = self._solve(front, generator.last, witness=True)
        witnesses = [
            [work.written(series, start) for series in each]
            for each, start in zip(solved, starts, strict=True)
        ]
        generator.check_spectrum(claim.terms, self.arguments, witnesses)

    def _solve(
        self, front: Front, last: int, *, witness: bool
    ) -> tuple[Workspace, list[int], list[stationary.Solved]]:
        """Run ``stationary.spectral_density``, and find the power of h where each part starts."""
        work, (f, g, omega) = Workspace(front, self.arguments), self.arguments
        z = work.convert(sympy.I * omega)
        if z.tower.variables:
            raise InputError(
                f"omega is {omega}, which is not algebraic. Give a symbol, and substitute it later."
            )
        # Constants do not fluctuate, and what is left of f and g may start at other powers of h.
        a, b = (min(work.fluctuation(e, last), default=last + 1) for e in (f, g))
        order = max(last - a - b, 0)
        first, second = work.fluctuation(f, a + order), work.fluctuation(g, b + order)
        operator = work.operator(order)
        pair = _coefficient_list(work, first, a, order), _coefficient_list(work, second, b, order)
        solved = stationary.spectral_density(operator, *pair, z, witness=witness)
        return work, [a + b, a, b, a, b], solved


class DensityQuestion(Question):
    template, is_function = "rho", True

    def answer(self, front: Front, last: int) -> Answer:
        work = Workspace(front)
        gaussian = stationary_density(work.modes)
        ratio = stationary.density_ratio(work.operator(last), gaussian.precision, last)
        return Answer(work.written(ratio), gaussian.as_expr(), -len(front.variables))

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        system = front.modes().system
        covariance = matrix_to_sympy(system.covariance)
        generator.check_density(claim.terms, claim.factor, system.centre, covariance)


class MatrixQuestion(Question):
    """The effective matrix of the level that has these indices."""

    template = "M"

    def answer(self, front: Front, last: int) -> Answer:
        work, series, _ = _expand_level(front, last, self.indices, functions=False)
        terms = {
            k: sympy.ImmutableMatrix([list(map(work.expression, row)) for row in matrix.rows])
            for k, matrix in enumerate(series)
            if matrix
        }
        return Answer(terms)

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        work, _, basis = _expand_level(front, generator.last, self.indices, functions=True)
        generator.check_subspace(claim.terms, list(map(work.written, basis)))


class EigenvalueQuestion(Question):
    template = "mu_n"

    def answer(self, front: Front, last: int) -> Answer:
        return Answer(_eigenpair(front, last, *self.indices, functions=False)[0])

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        generator.check_eigenpair(claim.terms, self.witness(front, generator.last))

    def witness(self, front: Front, last: int) -> Powers:
        return _eigenpair(front, last, *self.indices, functions=True)[1]


class EigenfunctionQuestion(Question):
    template, is_function = "phi", True

    def answer(self, front: Front, last: int) -> Answer:
        spare, lost = -1, 0
        while spare < lost:  # a level that splits at h^k fixes its functions k powers late
            spare = lost
            _, function, lost = _eigenpair(front, last + spare, *self.indices, functions=True)
        terms = {k: value for k, value in function.items() if k <= last}
        return Answer(terms, degree=sum(self.indices[0]))

    def check(self, front: Front, generator: FullGenerator, claim: Answer) -> None:
        generator.check_eigenpair(self.witness(front, generator.last), claim.terms)

    def witness(self, front: Front, last: int) -> Powers:
        return _eigenpair(front, last, *self.indices, functions=False)[0]


def _coefficient_list(
    work: Workspace, terms: Mapping[int, Any], first: int, order: int
) -> list[Element]:
    return [work.convert.ring(terms.get(first + k, 0)) for k in range(order + 1)]


def _expand_level(
    front: Front, last: int, indices: Sequence[Index], *, functions: bool
) -> tuple[Workspace, list[Matrix], list[list[Element]]]:
    """The effective matrix of a level, and its basis, as series through h^last."""
    work = Workspace(front, numbers=levels.modes_of(indices))
    operator = work.operator(last)
    return work, *levels.effective_matrix(operator, work.modes, indices, last, functions=functions)


def _eigenpair(front: Front, last: int, n: Index, *, functions: bool) -> tuple[Powers, Powers, int]:
    """The series of the eigenvalue and eigenfunction, and how many last terms the latter lacks."""
    indices = _degenerate_indices(front, n)
    work, series, basis = _expand_level(front, last, indices, functions=functions)
    advice = f"Use effective_matrix({eigenvalue_expression(work.modes, n)})"
    if len(indices) > 1 and any(map(_has_transcendental_entry, series)):
        raise NoSolutionError(
            f"The index {n} shares its eigenvalue, and constants that are not algebraic hide "
            f"whether the level splits. {advice}, or put symbols in their place."
        )
    if (found := branch(series, indices.index(n))) is None:
        others = ", ".join(str(index) for index in indices[:6] if index != n)
        if len(indices) > 6:
            others += ", ..."
        raise NoSolutionError(
            f"The index {n} shares its eigenvalue with {others}, and "
            f"the level does not split into power series by index. {advice}, whose eigenvalues "
            "are those of the level."
        )
    function = []
    if functions:
        weights = zip(*(column.T.rows[0] for column in found.vector), strict=True)
        parts = map(stationary.product, basis, weights)
        function = [work.convert.ring.sum(terms) for terms in zip(*parts, strict=True)]
    return work.written(found.eigenvalue), work.written(function), found.lost


def _degenerate_indices(front: Front, n: Index) -> list[Index]:
    """The indices whose eigenfunctions can mix with φ_n: those of its eigenvalue, with n.

    If φ_n lives on variables that move on their own, as those at the top of a cascade do, then
    the modes of the other variables are left out.
    """
    modes = front.modes()
    indices = indices_of(modes, eigenvalue_expression(modes, n))
    if len(indices) == 1:
        return indices
    reached = closure(map(front.problem.influences, range(len(modes))))
    closed = {j for k in support(n) for i in modes.positions(k) for j in reached[i]}
    inside = {k for k in range(len(modes)) if closed.issuperset(modes.positions(k))}
    if len(inside) < len(closed):  # those modes do not span the variables
        return indices
    return [index for index in indices if inside.issuperset(support(index))]


def _has_transcendental_entry(matrix: Matrix) -> bool:
    return any(any(monomial) for row in matrix.rows for entry in row for monomial in entry.terms())
