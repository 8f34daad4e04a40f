"""Conventions and polynomials, against the worked example, published values and other methods."""

from collections import Counter

import pytest
import sympy
from hypothesis import given
from sympy import I, Rational, sqrt
from systems import (
    PAPER_6,
    generic,
    generic_matrices,
    padded,
    published,
    published_values,
    small_problems,
    triangular,
    tridiagonal,
    worked,
)

import ousym

x1, x2, x3 = sympy.symbols("x1:4")


@pytest.mark.parametrize("method", ["auto", "triangular", "ladder"])
def test_worked_example(method):
    op = worked()
    phi = op.eigenfunction((2, 1), method)
    assert (op.rates, op.modes) == ((1, 2), (x1 + x2, x2))
    assert op.covariance * 12 == sympy.Matrix([[7, 1], [1, 3]])
    assert (phi.index, phi.eigenvalue) == ((2, 1), -4)
    assert sympy.sympify(phi) == x1**2 * x2 + 2 * x1 * x2**2 + x2**3 - 2 * x1 / 3 - 5 * x2 / 3
    assert (len(phi.polynomial()), len(phi.polynomial("modal"))) == (5, 3)


@pytest.mark.parametrize("degree", [0, 1, 2, 7, 60])
def test_one_dimension_gives_hermite_polynomials(degree):
    phi = ousym.OUOperator(-3, stationary_covariance=1, mean=2).eigenfunction(degree)
    assert phi.as_expr() == sympy.hermite_prob_poly(degree, x1).subs(x1, x1 - 2).expand()


@given(small_problems())
def test_both_methods_give_the_same_verified_polynomial(problem):
    op, index = problem
    ladder, paper = (op.eigenfunction(index, method) for method in ("ladder", "triangular"))
    for basis in ("modal", "x"):
        assert ladder._solution.polynomial(basis) == paper._solution.polynomial(basis)
    assert ladder.verify("sympy")


@given(small_problems(largest=2))
def test_the_three_forms_are_one_polynomial(problem):
    op, index = problem
    phi = op.eigenfunction(index)
    modal, compact = phi.polynomial("modal"), phi.compact()
    in_x = modal.as_expr().xreplace(dict(zip(modal.variables, op.modes, strict=True)))
    assert (in_x - phi.as_expr()).expand() == 0
    assert (compact.as_expr().xreplace(compact.definitions) - phi.as_expr()).expand() == 0
    assert (op.apply(phi) - phi.eigenvalue * phi.as_expr()).expand() == 0


def test_methods_agree_on_the_papers_index():
    op = triangular(6)
    ladder, paper = (op.eigenfunction(PAPER_6, method) for method in ("ladder", "triangular"))
    assert len(ladder.polynomial("modal")) == 1080
    assert ladder.polynomial("modal") == paper.polynomial("modal")


def test_the_four_ways_of_giving_noise_agree():
    A, B = sympy.Matrix([[-1, 1], [0, -2]]), sympy.Matrix([[1, sqrt(2), 0], [0, sqrt(2), 3]])
    op = ousym.OUOperator(A, B)
    assert op == ousym.OUOperator(A, Q=B * B.T / 2)
    assert op == ousym.OUOperator(A, noise_covariance=B * B.T)
    assert op == ousym.OUOperator(A, stationary_covariance=op.covariance)
    assert op._system.field.degree == 1


def test_ties_in_the_order_are_decided_exactly():
    def rotation(a, b):
        return sympy.Matrix([[-a, b], [-b, -a]])

    tiny = Rational(1, 10**120)
    drift = sympy.diag(rotation(1, 3), -1 - tiny, rotation(1, sqrt(2)), -1, -1 + tiny)
    expected = (1 - tiny, 1, 1 - I * sqrt(2), 1 + I * sqrt(2), 1 - 3 * I, 1 + 3 * I, 1 + tiny)
    assert ousym.OUOperator(drift, sympy.eye(7)).rates == expected


def test_ties_between_roots_of_different_polynomials():
    """M ⊕ (M ⊗ I + I ⊗ J) has the rates λ and λ ± i, for each root λ of a cubic."""
    M, J = sympy.Matrix([[-3, 1, 2], [1, -1, 0], [1, 0, -3]]), sympy.Matrix([[0, 1], [-1, 0]])
    kron = sympy.kronecker_product
    op = ousym.OUOperator(sympy.diag(kron(M, sympy.eye(2)) + kron(sympy.eye(3), J), M), [1] * 9)
    reals = sorted(complex(root).real for root in (-M).charpoly().nroots())
    expected = [real + shift for real in reals for shift in (0, -1j, 1j)]
    assert [complex(mode.rate.ball()) for mode in op._modes] == pytest.approx(expected)


def test_a_lattice_of_two_generic_drifts():
    """A Kronecker sum has all the sums of two rates, and so many ties and a small Galois group."""
    first, second = (sympy.Matrix(generic_matrices(4, seed)[0]) for seed in (1, 2))
    kron, identity = sympy.kronecker_product, sympy.eye(4)
    op = ousym.OUOperator(kron(first, identity) + kron(identity, second), sympy.eye(16))
    a, b = ([complex(root) for root in (-m).charpoly().nroots()] for m in (first, second))
    expected = sorted(
        (x + y for x in a for y in b),
        key=lambda z: (round(z.real, 9), round(abs(z.imag), 9), z.imag),
    )
    assert max(Counter(round(z.real, 9) for z in expected).values()) == 4
    assert [complex(mode.rate.ball()) for mode in op._modes] == pytest.approx(expected)
    assert op.eigenfunction(padded((1, 1, 1), 16)).verify()


def test_uniform_damping_in_many_dimensions_is_ordered_by_frequency():
    stiffness = sympy.Matrix(8, 8, lambda i, j: 3 + i * i % 5 if i == j else -(abs(i - j) == 1))
    blocks = [[sympy.zeros(8), sympy.eye(8)], [-stiffness, -sympy.eye(8) / 2]]
    op = ousym.OUOperator(sympy.BlockMatrix(blocks).as_explicit(), [0] * 8 + [1] * 8)
    squares = sorted(float(root) for root in stiffness.charpoly().nroots())
    expected = [0.25 + sign * 1j * (s - 1 / 16) ** 0.5 for s in squares for sign in (-1, 1)]
    assert [complex(rate) for rate in op.rates] == pytest.approx(expected)
    assert op.eigenfunction(padded((1, 1), 16)).verify("sympy")


def test_a_repeated_rate_takes_the_echelon_basis():
    op = ousym.OUOperator(sympy.ones(3) - 4 * sympy.eye(3), sympy.eye(3))
    assert (op.rates, op.modes) == ((1, 4, 4), (x1 + x2 + x3, x1 - x3, x2 - x3))
    assert op.eigenfunction((1, 2, 1)).verify()


def test_repeated_irrational_rates():
    block = sympy.Matrix([[-1, 1, 0], [0, -2, 1], [-1, 0, -3]])
    op = ousym.OUOperator(sympy.diag(block, block), sympy.ones(6, 1))
    assert op.rates[0] == op.rates[1] != op.rates[2]
    assert op.eigenfunction((1, 2, 1, 0, 0, 0)).verify().engine == "sympy"


def test_noise_that_misses_a_mode_is_no_error():
    phi = ousym.OUOperator([[-1, 0], [0, -2]], [1, 0]).eigenfunction((2, 2))
    assert phi.as_expr() == x1**2 * x2**2 - x2**2 / 2
    assert phi.verify()


@pytest.mark.parametrize(
    "entry",
    ["sqrt(5)", "2^(1/3)", "pi", sympy.cos(sympy.pi / 7), sympy.CRootOf(x1**3 - x1 - 1, 0)],
)
def test_algebraic_entries(entry):
    op = ousym.OUOperator([[-3, entry], [1, -2]], [1, entry], mean=[entry, 0])
    phi = op.eigenfunction((2, 1))
    assert phi.verify().engine == "sympy"
    assert op.verify(phi.as_expr(), phi.eigenvalue)
    assert complex(sum(op.rates)) == pytest.approx(5)
    assert complex(op.rates[0] * op.rates[1]) == pytest.approx(6 - float(op.A[0, 1]))


@pytest.mark.parametrize(
    ("index", "degree"),
    [((6, 6, 6), 6), ((3, 1, 2), 6), ((2, 2, 2, 2), 24), ((1,) * 5, 120), ((2, 1, 1, 1, 0), 120)],
)
def test_generic_drifts_verify_in_their_splitting_fields(index, degree):
    phi = generic(len(index)).eigenfunction(index)
    report = phi.verify()
    assert report
    assert (report.engine, phi._solution.field.degree) == ("sympy", degree)


def test_twenty_dimensions_on_two_modes():
    phi = generic(20).eigenfunction(padded((1, 1), 20))
    report = phi.verify()
    assert report
    assert report.exact
    assert phi._solution.field.degree == 20 * 19


def test_a_cyclotomic_spectrum_has_a_small_field():
    op = tridiagonal(12)
    assert op.eigenfunction((1,) * 12)._solution.field.degree == 6
    assert op.eigenfunction(padded((1, 1, 0, 1), 12)).verify("sympy")
    expected = [2 - 2 * sympy.cos(k * sympy.pi / 13) for k in range(1, 13)]
    assert list(map(float, op.rates)) == pytest.approx(list(map(float, expected)))


@pytest.mark.parametrize("name", ["slicot", "two_beads", "five_beads", "matern52"])
def test_published_covariances(name):
    exact = [[Rational(entry) for entry in row] for row in published_values(name)["covariance"]]
    assert ousym.read_model(published(name)).covariance.tolist() == exact


def test_published_eigenvalues():
    expected = sorted(-float(value) for value in published_values("cubic")["eigenvalues"])
    rates = ousym.read_model(published("cubic")).rates
    assert list(map(float, rates)) == pytest.approx(expected, rel=5e-5)


def test_families():
    op = worked()
    indices = [(0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2)]
    assert [phi.index for phi in op.eigenfunctions(max_degree=2)] == indices
    assert [phi.index for phi in op.eigenfunctions(up_to=(1, 1))] == [*indices[:3], (1, 1)]
    assert [phi.eigenvalue for phi in op.eigenfunctions(slowest=6)] == [0, -1, -2, -2, -3, -3]
    assert op.eigenfunctions(max_degree=3).verify()


def test_a_family_shares_its_fields():
    fields = {phi._solution.field for phi in generic(3).eigenfunctions(max_degree=4)}
    assert len(fields) == 7  # one for each set of rates, and three rates need no more than two


def test_an_index_may_be_a_sympy_dict():
    assert ousym.OUOperator(-1, 1).eigenfunction(sympy.Dict({0: 2})).index == (2,)
