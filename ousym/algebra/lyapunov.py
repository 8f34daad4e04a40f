"""The Lyapunov equation, solved in the field of its data whatever the eigenvalues are.

With S = -Bᵀ, the block matrix [[A, C], [0, S]] is similar to diag(A, S) through the X with
A X + X Bᵀ + C = 0. So a polynomial p that annihilates A takes it to [[0, X p(S)], [0, p(S)]]. That
is a few products for each degree and one solve of size d, where the Kronecker system has size d².
"""

from contextlib import suppress
from itertools import combinations_with_replacement, product
from typing import Any

from flint import fmpq, fmpq_mat, fmpq_poly, fmpz_mat

from ousym.algebra.element import Element
from ousym.algebra.graphs import closure, components, strong_components
from ousym.algebra.matrix import Matrix
from ousym.algebra.orthogonality import Orthogonality
from ousym.config import check_limit
from ousym.progress import progress

#: From this size, a rational p(S) is inverted as a polynomial, and not as a matrix.
_LARGE = 12


def solve_lyapunov(a: Matrix, c: Matrix) -> Matrix:
    """The X with A X + X Aᵀ + C = 0, for symmetric C. No two eigenvalues of A may sum to zero."""
    size = a.shape[0]
    with suppress(ZeroDivisionError):
        if a.field.parameters and (guess := _by_structure(a, c)) is not None:
            return guess
    if a.rational is None:
        # With symbols, back substitution over the blocks of a cascade keeps the fractions short.
        blocks = strong_components(closure(a.pattern))
    else:
        blocks = components(range(size), ((i, j) for i, row in enumerate(a.pattern) for j in row))
    if len(blocks) == 1 or (a.rational is not None and size < _LARGE):
        return _solve_sylvester(a, a, c)
    field, parts = (a + c).field, {block: a.part(block, block) for block in blocks}
    rows = [[field.zero] * size for _ in range(size)]

    def inflow(i: int, j: int) -> Element:
        """Entry (i, j) of A X, from the entries of X that are known so far."""
        return field.sum(a.rows[i][k] * rows[k][j] for k in a.pattern[i] if rows[k][j])

    for first, second in combinations_with_replacement(blocks, 2):
        known = [[c.rows[i][j] + inflow(i, j) + inflow(j, i) for j in second] for i in first]
        if corner := Matrix(field, known):
            solved = _solve_sylvester(parts[first], parts[second], corner).rows
            for (m, i), (n, j) in product(enumerate(first), enumerate(second)):
                rows[i][j] = rows[j][i] = solved[m][n]
    return Matrix(field, rows)


def _by_structure(a: Matrix, c: Matrix) -> Matrix | None:
    """X if A is reversible or normal, or X is diagonal, with no long fractions. Else None."""
    if (gradient := Orthogonality(a, c, {}).gradient) is not None:
        return gradient.solve(c) * fmpq(-1, 2)
    # Each entry is an equation in at most two unknowns: a_ji x_i + a_ij x_j + c_ij = 0.
    field, span = (a + c).field, range(a.shape[0])
    equations = []
    for i, j in combinations_with_replacement(span, 2):
        equation = [*(field.zero for _ in span), -c.rows[i][j]]
        equation[i] += a.rows[j][i]
        equation[j] += a.rows[i][j]
        if any(equation):
            equations.append(equation)
    rows = Matrix(field, equations).echelon()
    if len(rows) != len(span) or not rows[-1][-2]:
        return None
    return Matrix(field, ([rows[i][-1] if i == j else 0 for j in span] for i in span))


def _solve_sylvester(a: Matrix, b: Matrix, c: Matrix) -> Matrix:
    """The X with A X + X Bᵀ + C = 0."""
    if a is b and a.rational is not None and c.rational is not None and a.shape[0] >= _LARGE:
        return Matrix(c.field, _solve_rational(a.rational, c.rational))
    identity, reflected = Matrix.identity(a.field, b.shape[0]), -b.T
    corner, diagonal = c * 0, identity
    for coefficient in reversed(a.annihilating_polynomial()[:-1]):
        corner = a @ corner + c @ diagonal
        diagonal = reflected @ diagonal + identity * coefficient
    return diagonal.T.solve(corner.T).T


def _solve_rational(drift: fmpq_mat, constant: fmpq_mat) -> fmpq_mat:
    """Solve a large rational equation in integers.

    As p(-S) = 0, the inverse of p(S) is s(S), where s(z) p(z) = 1 modulo p(-z).
    """
    (a, scale), (c, divisor) = drift.numer_denom(), constant.numer_denom()
    size, reflected, minimal = a.nrows(), -a.transpose(), a.minpoly()
    digits = size**2 * minimal.degree() * minimal.height_bits() * 3 // 20
    check_limit("total_digits", digits, "The exact covariance has about {} digits")
    corner, side = c * 0, c
    for coefficient in progress(minimal.coeffs()[-2::-1], "covariance, 1 of 2", minimal.degree()):
        corner, side = a * corner + side, side * reflected + c * coefficient
    p: Any = fmpq_poly(minimal)
    common, inverse, _ = p.xgcd(p(fmpq_poly([0, -1])))
    if common != 1:
        raise ZeroDivisionError("two eigenvalues sum to zero")
    places = list(combinations_with_replacement(range(size), 2))
    total = fmpz_mat(1, len(places))
    for weight in progress(inverse.numer().coeffs(), "covariance, 2 of 2", inverse.length()):
        # The weights are far longer than the rest, so only one triangle is multiplied by them.
        total += fmpz_mat([[corner[place] for place in places]]) * weight
        corner *= reflected
    result, denominator = fmpq_mat(size, size), inverse.denom() * divisor
    for (i, j), entry in zip(places, total.entries(), strict=True):
        result[i, j] = result[j, i] = fmpq(entry * scale, denominator)
    return result
