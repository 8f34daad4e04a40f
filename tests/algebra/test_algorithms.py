"""Factoring, ordering and linear algebra against SymPy's own."""

import pytest
import sympy
from flint import fmpq
from hypothesis import given
from hypothesis import strategies as st
from sympy import I, sqrt
from sympy.abc import z
from systems import dominated

import ousym
from ousym.algebra.annihilators import sum_vanishes
from ousym.algebra.chains import jordan_chains
from ousym.algebra.factoring import factor
from ousym.algebra.from_sympy import Converter
from ousym.algebra.irreducibility import is_provably_irreducible
from ousym.algebra.lyapunov import solve_lyapunov
from ousym.algebra.matrix import Matrix
from ousym.algebra.root_sums import OrderedRoots
from ousym.algebra.to_sympy import matrix_to_sympy, root_to_sympy, times, to_sympy


def over(polynomial, *extension):
    convert = Converter.covering([])
    for number in extension:
        convert(number)
    values = [convert(c) for c in reversed(sympy.Poly(polynomial, z).all_coeffs())]
    return [convert.field(value) for value in values], convert.field


def matrix(entries):
    convert = Converter.covering(entries)
    rows = [[convert(entry) for entry in row] for row in entries.tolist()]
    return Matrix(convert.field, rows)


@pytest.mark.parametrize(
    ("polynomial", "extension"),
    [
        (z**4 + 1, [sqrt(2)]),
        (z**4 + 1, [sqrt(2), I]),
        (z**4 - 10 * z**2 + 1, [sqrt(6)]),
        (z**4 - 10 * z**2 + 1, [sqrt(5)]),
        ((z + sqrt(5)) ** 3 * (z**2 - 5), [sqrt(5)]),
        (z**6 - 4, [sympy.cbrt(2)]),
    ],
)
def test_factors_are_sympys(polynomial, extension):
    found = {
        (sympy.expand(sum(to_sympy(c) * z**k for k, c in enumerate(piece))), power)
        for piece, power in factor(*over(polynomial, *extension))
    }
    expected = sympy.Poly(polynomial, z, extension=extension).factor_list()[1]
    assert found == {(piece.monic().as_expr().expand(), power) for piece, power in expected}


def test_the_modular_proof_is_found_only_where_it_is_true():
    assert is_provably_irreducible(*over(z**5 - z - sqrt(2)))
    assert not is_provably_irreducible(*over(z**2 - 2, sqrt(8)))
    assert not is_provably_irreducible(*over(((z**2 - sqrt(2)) * (z**3 - sqrt(2))).expand()))


@given(st.lists(st.integers(-9, 9), min_size=3, max_size=5))
def test_each_named_root_is_the_one_in_its_ball(coefficients):
    polynomial = z ** len(coefficients) + sum(c * z**k for k, c in enumerate(coefficients))
    found = [
        complex(root_to_sympy(root).evalf(8)) for root in OrderedRoots(*over(polynomial)).roots
    ]
    expected = [complex(root) for root in sympy.Poly(polynomial).sqf_part().nroots(20, 200)]
    expected.sort(key=lambda r: (round(r.real, 9), round(abs(r.imag), 9), r.imag))
    assert found == pytest.approx(expected, abs=1e-6)


def test_sums_of_roots_that_are_equal_or_nearly_so():
    """The roots of z⁴ - 10 z² + 1 are ±√2 ± √3."""
    roots = OrderedRoots(*over(((z**4 - 10 * z**2 + 1) * (z**2 - 3)).expand())).roots
    _, _, _, difference, three, total = roots  # √3 - √2, √3 and √3 + √2
    one, tiny = fmpq(1), fmpq(1, 10**200)
    assert sum_vanishes([(difference, one), (total, one), (three, fmpq(-2))]) is True
    assert sum_vanishes([(difference, one), (total, one), (three, tiny - 2)]) is False


def test_factors_over_a_function_field():
    a = sympy.Symbol("a")
    convert = Converter.covering([a])
    convert(sqrt(1 / a))
    polynomial = [convert.field(convert(c)) for c in (-1 / a**2, *[sympy.S.Zero] * 3, sympy.S.One)]
    factors = factor(polynomial, convert.field)
    found = {sum(to_sympy(c) * z**k for k, c in enumerate(piece)) for piece, _ in factors}
    assert found == {z - sqrt(1 / a), z + sqrt(1 / a), z**2 + 1 / a}


entries = st.sampled_from([0, 1, -1, 2, sqrt(2), sympy.Symbol("a")])


@given(st.lists(entries, min_size=9, max_size=9))
def test_characteristic_polynomial_and_echelon_form(values):
    given_matrix = sympy.Matrix(3, 3, values)
    ours = matrix(given_matrix)
    expected = given_matrix.charpoly().all_coeffs()[::-1]
    found = [to_sympy(c) for c in ours.characteristic_polynomial()]
    assert (sympy.Matrix(found) - sympy.Matrix(expected)).expand().is_zero_matrix
    assert len(ours.echelon()) == given_matrix.rank(simplify=True)
    assert not any(Matrix(ours.field, [row]) @ ours for row in ours.left_kernel())


@given(st.lists(st.lists(st.integers(-3, 3), min_size=3, max_size=3), min_size=3, max_size=3))
def test_lyapunov_agrees_with_the_kronecker_system(rows):
    drift, noise = sympy.Matrix(dominated(rows)), sympy.Matrix(rows) * sympy.Matrix(rows).T
    identity = sympy.eye(3)
    system = sympy.kronecker_product(drift, identity) + sympy.kronecker_product(identity, drift)
    expected = system.solve(-noise.reshape(9, 1)).reshape(3, 3)
    assert matrix_to_sympy(solve_lyapunov(matrix(drift), matrix(noise))) == expected


def test_chains_of_a_disguised_jordan_matrix():
    blocks = sympy.diag(*(sympy.Matrix.jordan_block(size, 0) for size in (1, 3, 2, 3)), 5)
    basis = sympy.Matrix(10, 10, lambda i, j: min(i, j) + 1)
    nilpotent = matrix(basis * blocks * basis.inv())
    chains = jordan_chains(nilpotent, 9)
    assert list(map(len, chains)) == [3, 3, 2, 1]
    for chain in chains:
        images = (Matrix(nilpotent.field, chain) @ nilpotent).rows
        assert not any(images[0])
        assert images[1:] == chain[:-1]
    assert len(Matrix(nilpotent.field, [v for chain in chains for v in chain]).echelon()) == 9


@pytest.mark.parametrize("order", [(0, 1, 2, 3), (3, 1, 0, 2)])
def test_the_covariance_of_a_cascade_with_a_loop_in_it(order):
    a, b, c = sympy.symbols("a b c", positive=True)
    rows = [[-a, 0, 0, 0], [a, -b, 1, 0], [0, -2, -b, 0], [1, 0, c, -c]]
    drift = sympy.Matrix(rows).extract(order, order)
    op = ousym.OUOperator(drift, [1, 0, 2, 0])
    residual = drift * op.covariance + op.covariance * drift.T + 2 * op.Q
    assert residual.xreplace({a: 3, b: 7, c: 11}).is_zero_matrix


@pytest.mark.parametrize("coefficient", ["1", "-1", "2", "-3/7", "a + 1"])
@pytest.mark.parametrize("monomial", ["1", "a", "a*b**2", "a + b", "I*sqrt(2)*a", "2*sqrt(a + b)"])
def test_the_quick_product_is_sympys_own(coefficient, monomial):
    coefficient, monomial = sympy.sympify(coefficient), sympy.sympify(monomial)
    assert times(coefficient, monomial) == coefficient * monomial


def test_a_symbolic_inverse_and_determinant_are_sympys():
    given = sympy.Matrix(sympy.sympify([["a", 1, 0], ["1/b", "a + b", 2], [3, 0, "-b"]]))
    convert = Converter.covering(given)
    matrix = Matrix(convert.field, [list(map(convert, row)) for row in given.tolist()])
    assert matrix.determinant() == convert(given.det())
    assert matrix.inverse().rows == [list(map(convert, row)) for row in given.inv().tolist()]
