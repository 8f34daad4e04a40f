"""Each quantity of an equation, as SymPy coefficients of the powers of h through h^last.

With ``witness``, a function also gives the series that prove its answer. That takes longer, since
no degree can be left out of those.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import sympy

from ousym.algebra.element import Element
from ousym.algebra.graphs import closure
from ousym.algebra.matrix import Matrix
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis.density import stationary_density
from ousym.errors import InputError, NoSolutionError
from ousym.perturbation import levels, stationary
from ousym.perturbation.fronts import Front, Workspace
from ousym.perturbation.operator import Perturbed
from ousym.perturbation.splitting import branch
from ousym.spectral.eigenvalues import eigenvalue_expression, indices_of
from ousym.spectral.indices import Index, support


class Answer(NamedTuple):
    """``factor`` times the sum of terms[k] h^k."""

    terms: Mapping[int, Any]
    witness: Sequence[Any] = ()
    factor: sympy.Expr = sympy.S.One


def expectation(front: Front, last: int, g: sympy.Expr, *, witness: bool = False) -> Answer:
    work = Workspace(front, [g])
    terms = work.function(g, last)
    first = min(terms, default=last)
    operator = work.operator(last - first)
    series = _listed(operator, terms, first, last - first)
    solved = stationary.solve(operator, series, work.convert.field.zero, None if witness else 0)
    proof = [work.written(solved.function, first)] if witness else []
    return Answer(work.written(solved.constant, first), proof)


def spectral_density(
    front: Front,
    last: int,
    f: sympy.Expr,
    g: sympy.Expr,
    omega: sympy.Expr,
    *,
    witness: bool = False,
) -> Answer:
    work = Workspace(front, [f, g, omega])
    z = work.convert(sympy.I * omega)
    if z.tower.variables:
        raise InputError(
            f"omega is {omega}, which is not algebraic. Give a symbol, and substitute it later."
        )
    # Constants do not fluctuate, and what is left of f and g may start at other powers of h.
    starts = [min(work.fluctuation(function, last), default=last + 1) for function in (f, g)]
    order = max(last - sum(starts), 0)
    parts = [work.fluctuation(e, start + order) for e, start in zip((f, g), starts, strict=True)]
    operator = work.operator(order)
    pair = [_listed(operator, p, start, order) for p, start in zip(parts, starts, strict=True)]
    solved = stationary.spectral_density(operator, pair[0], pair[1], z, witness=witness)
    terms = work.written(solved[0].constant, sum(starts))
    proofs = [
        [work.written(series, start) for series in each]
        for each, start in zip(solved, [sum(starts), *starts, *starts], strict=True)
        if witness
    ]
    return Answer({k: value for k, value in terms.items() if k <= last}, [proofs])


def density(front: Front, last: int, *, witness: bool = False) -> Answer:
    work = Workspace(front)
    gaussian, system = stationary_density(work.modes), work.modes.system
    ratio = stationary.density_ratio(work.operator(last), gaussian.precision, last)
    moments = [system.centre, matrix_to_sympy(system.covariance)]
    return Answer(work.written(ratio), moments, gaussian.as_expr())


def effective_matrix(
    front: Front, last: int, indices: Sequence[Index], *, witness: bool = False
) -> Answer:
    work = Workspace(front, numbers=levels.modes_of(indices))
    operator = work.operator(last)
    series, basis = levels.effective_matrix(operator, work.modes, indices, last, functions=witness)
    terms = {
        k: sympy.ImmutableMatrix([list(map(work.expression, row)) for row in matrix.rows])
        for k, matrix in enumerate(series)
        if matrix
    }
    return Answer(terms, [work.written(function) for function in basis if witness])


def eigenvalue(front: Front, last: int, n: Index, *, witness: bool = False) -> Answer:
    work, value, function, _ = _branch(front, last, n, functions=witness)
    return Answer(work.written(value), [work.written(function)])


def eigenfunction(front: Front, last: int, n: Index, *, witness: bool = False) -> Answer:
    spare, lost = -1, 0
    while spare < lost:  # a level that splits at h^k fixes its functions k powers late
        spare = lost
        work, value, function, lost = _branch(front, last + spare, n, functions=True)
    return Answer(work.written(function[: last + 1]), [work.written(value[: last + 1])])


def _partners(front: Front, n: Index) -> list[Index]:
    """The indices with which one can mix: those of its eigenvalue, itself included.

    If φ_n lives on variables that move on their own, as those at the top of a cascade do, then
    the modes of the other variables are left out.
    """
    modes = front.modes()
    indices = indices_of(modes, eigenvalue_expression(modes, n))
    if len(indices) == 1:
        return indices
    reached = closure(map(front.equation.influences, range(len(modes))))
    closed = {j for k in support(n) for i in modes.positions(k) for j in reached[i]}
    inside = {k for k in range(len(modes)) if closed.issuperset(modes.positions(k))}
    if len(inside) < len(closed):  # those modes do not span the variables
        return indices
    return [index for index in indices if inside.issuperset(support(index))]


def _branch(
    front: Front, last: int, n: Index, *, functions: bool
) -> tuple[Workspace, list[Element], list[Element], int]:
    """The eigenvalue, the eigenfunction if it is wanted, and how many powers the latter lacks."""
    indices = _partners(front, n)
    work = Workspace(front, numbers=levels.modes_of(indices))
    operator = work.operator(last)
    series, basis = levels.effective_matrix(
        operator, work.modes, indices, last, functions=functions
    )
    advice = f"Use effective_matrix({eigenvalue_expression(work.modes, n)})"
    if len(indices) > 1 and any(map(_has_letters, series)):
        raise NoSolutionError(
            f"The index {n} shares its eigenvalue, and constants that are not algebraic hide "
            f"whether the level splits. {advice}, or put symbols in their place."
        )
    if (found := branch(series, indices.index(n))) is None:
        others = ", ".join(str(index) for index in indices[:6] if index != n)
        raise NoSolutionError(
            f"The index {n} shares its eigenvalue with {others}{', ...' * (len(indices) > 6)}, and "
            f"the level does not split into power series by index. {advice}, whose eigenvalues "
            "are those of the level."
        )
    function = []
    if functions:
        weights = zip(*(column.T.rows[0] for column in found.vector), strict=True)
        parts = map(stationary.product, basis, weights)
        function = [operator.ring.sum(terms) for terms in zip(*parts, strict=True)]
    return work, found.eigenvalue, function, found.lost


def _has_letters(matrix: Matrix) -> bool:
    return any(any(monomial) for row in matrix.rows for entry in row for monomial in entry.terms())


def _listed(
    operator: Perturbed, terms: Mapping[int, Element], first: int, order: int
) -> list[Element]:
    return [operator.ring(terms.get(first + k, 0)) for k in range(order + 1)]
