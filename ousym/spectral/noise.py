"""The checks that a covariance is symmetric and positive semidefinite, up to its rounding."""

from collections.abc import Callable, Sequence
from itertools import combinations

import sympy
from flint import arb, arb_poly

from ousym.algebra.balls import at_precision
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.to_sympy import to_sympy
from ousym.errors import InputError
from ousym.spectral.stability import as_real

#: An eigenvalue for a message is sought between 2^-this and 2^this, by so many bisections.
_WIDEST_EXPONENT, _BISECTIONS = 2**14, 45


def check_symmetric(name: str, matrix: Matrix, slack: Sequence[sympy.Rational]) -> str:
    """Refuse an asymmetry past the ``slack`` of its rows. Return a remark on a smaller one."""
    largest = sympy.S.Zero
    for j, i in combinations(range(matrix.shape[0]), 2):
        upper, lower = matrix.rows[j][i], matrix.rows[i][j]
        if upper == lower:
            continue
        gap = abs(to_sympy(upper - lower))
        if not (upper.is_rational and lower.is_rational) or gap**2 > slack[i] * slack[j]:
            raise InputError(
                f"{name} is not symmetric: row {i + 1}, column {j + 1} differs from row {j + 1}, "
                f"column {i + 1}, by more than rounding explains. Correct one of them."
            )
        largest = max(largest, gap)
    if not largest:
        return ""
    return (
        f"{name} differs from its transpose by up to {largest.evalf(2)}, which is within its "
        "rounding. Its symmetric part is used."
    )


def check_variances(
    rows: list[list[sympy.Expr]], stability: Callable[[], list[sympy.Basic]]
) -> None:
    """Refuse a diagonal entry of Q that is negative wherever the drift is stable."""
    for k, row in enumerate(rows):
        unsigned = [symbol for symbol in row[k].free_symbols if not symbol.is_nonpositive]
        if not (row[k].free_symbols and as_real(row[k], unsigned).is_negative):
            continue  # so the conditions, which may be slow, are seldom asked for
        positive = [c.lhs for c in stability() if isinstance(c, sympy.Gt) and c.lhs.is_Symbol]
        if as_real(row[k], positive).is_negative:
            raise InputError(
                f"The noise on variable {k + 1} has the variance {2 * row[k]}, which is negative"
                f"{' wherever the drift is stable' if positive else ''}. Check its sign."
            )


def semidefinite_conditions(
    name: str, matrix: Matrix, slack: Sequence[sympy.Rational], remedy: str
) -> tuple[list[sympy.Basic], str]:
    """What a symmetric matrix needs of its symbols to be positive semidefinite, and a remark.

    The remark is empty unless the matrix passes only with the ``slack`` added to its diagonal.
    """
    conditions = _conditions(matrix)
    if sympy.false not in conditions:
        return conditions, ""
    if any(slack):
        diagonal = [[as_fmpq(sympy.S.Zero)] * len(slack) for _ in slack]
        for k, allowance in enumerate(slack):
            diagonal[k][k] = as_fmpq(allowance)
        conditions = _conditions(matrix + Matrix(matrix.field, diagonal))
    if sympy.false in conditions:
        raise InputError(
            f"{name} is not positive semidefinite: it has {_negative_eigenvalue(matrix)}, which "
            f"rounding does not explain on the scale of its diagonal. {remedy}"
        )
    return conditions, (
        f"{name} has a negative eigenvalue that is within its rounding. It is used as it is, "
        "since eigenfunctions need no definiteness."
    )


def _negative_eigenvalue(matrix: Matrix) -> str:
    """Words for the least eigenvalue of an indefinite matrix, with its value if that is a number.

    All eigenvalues are above -s exactly when det((z + s) I + matrix) has only positive terms. So
    bisection finds it, far sooner than factoring would.
    """
    coefficients = (-matrix).characteristic_polynomial()
    if any(c.is_symbolic for c in coefficients):
        return "a negative eigenvalue"

    def bisected() -> str:
        polynomial = arb_poly([c.ball().real for c in coefficients])
        low, high = arb(-_WIDEST_EXPONENT), arb(_WIDEST_EXPONENT)
        for _ in range(_BISECTIONS):
            middle = (low + high) / 2
            shifted = polynomial(arb_poly([2**middle, 1]))
            if any(term < 0 for term in shifted.coeffs()):
                low = middle
            else:
                high = middle
        return str((-(2**high)).str(6, radius=False))

    return f"the negative eigenvalue {at_precision(64 * len(coefficients), bisected)}"


def _conditions(symmetric: Matrix) -> list[sympy.Basic]:
    """The conditions for a semidefinite Q, which are that det(z I + Q) has no negative term."""
    return list(map(_nonnegative, (-symmetric).characteristic_polynomial()))


def _nonnegative(value: Element) -> sympy.Basic:
    """The condition value >= 0, which is decided if it holds no symbol."""
    if value.is_symbolic:
        return sympy.Ge(to_sympy(value).as_content_primitive()[1], 0)
    return sympy.Ge(value.sign(), 0)
