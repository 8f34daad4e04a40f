"""The eigenvalue of a matrix series M(h) that belongs to one basis vector, if there is one.

Let K be the first coefficient that is not a multiple of the identity. The basis vector has an
eigenvalue of its own if K does not couple it both ways to another. Those that share its diagonal
entry κ form a block 1, and the rest a block 2. The columns (1, X) span an invariant subspace if

    M_21 + M_22 X = X M',    M' = M_11 + M_12 X,

which gives X one power at a time. M' must be κ at the power of K, and is then split in turn.
"""

from collections.abc import Sequence
from functools import reduce
from operator import add
from typing import NamedTuple

from ousym.algebra.element import Element
from ousym.algebra.graphs import closure
from ousym.algebra.matrix import Matrix


class Branch(NamedTuple):
    """An eigenvalue of a matrix series and its eigenvector, each by powers of h."""

    eigenvalue: list[Element]
    #: A series of columns, with 1 in the place of the basis vector.
    vector: list[Matrix]
    #: So many of the vector's last coefficients depend on powers that M lacks.
    lost: int


def branch(series: Sequence[Matrix], place: int) -> Branch | None:
    """The eigenpair that starts at basis vector ``place``. None if it mixes or is defective."""
    field, span = series[0].field, range(series[0].shape[0])
    identity = Matrix.identity(field, len(span))
    first = next((k for k, m in enumerate(series) if m != identity * m.rows[0][0]), None)
    if first is None:
        unit = identity.part(span, [place])
        return Branch([m.rows[0][0] for m in series], [unit] + [unit * 0] * (len(series) - 1), 0)
    lead, reached = series[first], closure(series[first].pattern)
    alike = [i for i in span if lead.rows[i][i] == lead.rows[place][place]]
    others = [i for i in span if i not in alike]
    if not others or any(place in reached[i] for i in reached[place] if i != place):
        return None
    if (found := _invariant_subspace(series[first:], alike, others)) is None:
        return None
    reduced = [m.part(alike, alike) for m in series[:first]] + found[0]
    if (inner := branch(reduced, alike.index(place))) is None:
        return None
    columns = [identity.part(span, others) @ x for x in found[1]]
    columns += [columns[0] * 0] * first
    columns[0] += identity.part(span, alike)
    vector = [_product_coefficient(columns, inner.vector, k) for k in range(len(series))]
    return Branch(inner.eigenvalue, vector, max(first, inner.lost))


def _invariant_subspace(
    series: Sequence[Matrix], alike: list[int], others: list[int]
) -> tuple[list[Matrix], list[Matrix]] | None:
    """Solve M_21 + M_22 X = X M' for the series M' and X. None if the blocks do not split."""
    m11, m12, m21, m22 = (
        [m.part(rows, columns) for m in series]
        for rows in (alike, others)
        for columns in (alike, others)
    )
    field, kappa = series[0].field, m11[0].rows[0][0]
    gap = m22[0] - Matrix.identity(field, len(others)) * kappa
    try:
        x = [-gap.solve(m21[0])]
        inverse = (gap - x[0] @ m12[0]).solve(Matrix.identity(field, len(others)))
    except ZeroDivisionError:
        return None
    reduced = [m11[0] + m12[0] @ x[0]]
    if reduced[0] != Matrix.identity(field, len(alike)) * kappa:
        return None
    for k in range(1, len(series)):
        x.append(x[0] * 0)
        reduced.append(m11[k] + _product_coefficient(m12, x, k))
        x[k] = inverse @ (
            _product_coefficient(x, reduced, k) - m21[k] - _product_coefficient(m22, x, k)
        )
        reduced[k] += m12[0] @ x[k]
    return reduced, x


def _product_coefficient(a: Sequence[Matrix], b: Sequence[Matrix], power: int) -> Matrix:
    """The coefficient of h^power in the product of two matrix series."""
    return reduce(add, (a[j] @ b[power - j] for j in range(power + 1)))
