"""The figures, special cases and errata of Zhang, Sahai and Marzouk, arXiv:2110.09229."""

import numpy
import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st
from matplotlib.figure import Figure
from scipy.sparse.linalg import eigs
from sympy import I, sqrt
from sympy.abc import a, b, rho, sigma, w, z
from systems import PAPER_6, PAPER_9, generic, triangular, worked

import ousym
from ousym import hermite_laguerre_ito as J

x1, x2 = sympy.symbols("x1:3")
degrees = st.integers(0, 5)


def rotation(damping, frequency):
    return sympy.Matrix([[-damping, frequency], [-frequency, -damping]])


def turned(drift, noise):
    """The same system in axes that a rational reflection has mixed."""
    normal = sympy.Matrix(range(1, drift.rows + 1))
    mirror = sympy.eye(drift.rows) - 2 * normal * normal.T / normal.dot(normal)
    return ousym.OUOperator(mirror * drift * mirror, mirror * noise)


def test_the_six_indices():
    assert set(worked().matrix((2, 3)).indices) == {(2, 3), (2, 1), (1, 2), (1, 0), (0, 3), (0, 1)}


def test_the_sizes_of_the_two_figures():
    for index, reduced, full in [(PAPER_6, 1080, 2160), (PAPER_9, 17280, 34560)]:
        op = triangular(len(index))
        assert op.matrix(index).shape == (reduced, reduced)
        assert op.matrix(index, "full").shape == (full, full)


def test_the_sparsity_figure():
    matrix = generic(9).matrix(PAPER_9)
    axes = matrix.spy(Figure().subplots())
    assert matrix.nnz == len(axes.lines[0].get_xdata()) == 351_144
    assert "0.12%" in axes.get_title()


@pytest.mark.parametrize("basis", ["reduced", "full"])
@pytest.mark.parametrize("name", ["triangular", "oscillator", "rotation"])
def test_the_columns_are_the_operator_on_monomials(name, basis):
    op = ousym.example(name)
    matrix = op.matrix((2, 2), basis)
    monomials = sympy.Matrix([[op.modes[0] ** m * op.modes[1] ** n for m, n in matrix.indices]])
    exact = matrix.to_sympy()
    assert (monomials * exact - monomials.applyfunc(op.apply)).expand().is_zero_matrix
    assert exact.is_upper
    assert matrix.nnz == len(exact.todok())


def test_the_nullspace_is_sympys_and_flints():
    matrix = worked().matrix((4, 2), "full")
    shifted = matrix.to_sympy() + 4 * sympy.eye(15)
    found = sympy.Matrix.hstack(*matrix.nullspace(-4))
    assert (shifted * found).is_zero_matrix
    assert found.rank() == len(shifted.nullspace()) == 3
    assert (matrix.nullspace(1), len(matrix.nullspace())) == ([], 1)
    assert sympy.Matrix(matrix.to_flint().tolist()) == matrix.to_sympy()
    with pytest.raises(ousym.NoSolutionError, match="to_sympy"):
        ousym.example("oscillator").matrix((2, 1)).to_flint()


@pytest.mark.parametrize("op", [triangular(4), generic(4)], ids=["rational", "quartic"])
def test_arnoldi_finds_the_exact_answer(op):
    index = (3, 2, 2, 2)
    matrix, phi = op.matrix(index), op.eigenfunction(index)
    operator, start = matrix.to_linear_operator(), numpy.ones(matrix.shape[0])
    numpy.testing.assert_allclose(operator @ start, matrix.to_scipy() @ start)
    values, vectors = eigs(operator, k=1, which="SR", v0=start)
    exact = numpy.array([complex(phi.coefficient(m, "modal", 20)) for m in matrix.indices])
    assert values[0] == pytest.approx(complex(phi.eigenvalue))
    largest = abs(exact).argmax()
    # The left eigenvector is a unit vector, so the norm of ours is the condition number.
    rounding = 100 * numpy.finfo(float).eps * numpy.linalg.norm(exact)
    assert abs(vectors[:, 0] / vectors[largest, 0] - exact / exact[largest]).max() < rounding


@given(degrees, degrees)
def test_hermite_laguerre_ito_polynomials(m, n):
    high, low, letter = (m, n, z) if m >= n else (n, m, w)
    laguerre = rho**low * sympy.assoc_laguerre(low, high - low, z * w / rho)
    expected = (-1) ** low * sympy.factorial(low) * letter ** (high - low) * laguerre
    assert (J(m, n, z, w, rho) - expected).expand() == 0
    assert J(m + 1, n, z, w, rho).diff(z) == (m + 1) * J(m, n, z, w, rho)
    assert J(m, n + 1, z, w, rho).diff(w) == (n + 1) * J(m, n, z, w, rho)


def test_errata_on_the_rotation():
    op, plane = ousym.example("rotation"), (x1 + I * x2, x1 - I * x2, sigma**2 / a)
    assert op.verify(J(2, 1, *plane), -3 * a - I * b)
    assert not op.verify(J(2, 1, *plane), -3 * a + I * b)
    assert J(1, 1, *plane[:2]).expand() == x1**2 + x2**2 - 1
    assert J(2, 1, z, w).diff(w) != J(1, 1, z, w)


@pytest.mark.parametrize("index", [(2, 1, 2, 0, 1), (1, 0, 0, 2, 2), (0, 0, 0, 0, 0)])
def test_the_classical_product_in_five_dimensions(index):
    op = turned(sympy.diag(-1, rotation(2, 1), rotation(3, 2)), sympy.diag(1, 2, 2, 3, 3))
    product, phi = op.classical_eigenfunction(index), op.eigenfunction(index)
    first, second = (sympy.Poly(f.as_expr(), *op.variables, extension=True) for f in (product, phi))
    assert (
        (first.as_expr() / first.LC() - second.as_expr() / second.LC())
        .expand(complex=False)
        .equals(0)
    )
    assert op.verify(product, phi.eigenvalue)
    assert product.eigenvalue == phi.eigenvalue


def test_the_classical_factors_are_the_papers():
    product = ousym.OUOperator(
        sympy.diag(-2, rotation(3, 1)), sympy.diag(1, 5, 5)
    ).classical_eigenfunction((3, 1, 1))
    x3 = sympy.Symbol("x3")
    expected = ((2 * x1) ** 3 - 3 * 2 * x1) * (x2**2 + x3**2 - sympy.Rational(25, 3))
    assert (product.as_expr() - expected).expand() == 0
    assert r"\operatorname{He}_{3}(z_{1}) J_{1,1}(z_{2}, z_{3}; \rho_{2})" in product.latex()


@pytest.mark.parametrize(
    ("drift", "noise", "mu"),
    [
        (sympy.diag(-1, -1, -3), sympy.diag(1, 2, 1), -2),
        (sympy.diag(rotation(1, 1), rotation(1, 1)), sympy.diag(1, 1, 2, 2), -2),
    ],
)
def test_repeated_rates_span_the_same_space(drift, noise, mu):
    op = turned(drift, noise)
    general = op.eigenspace(mu)
    classical = [op.classical_eigenfunction(phi.index) for phi in general]
    assert all(op.verify(product, mu) for product in classical)
    points = numpy.random.default_rng(0).normal(size=(drift.rows, 12))
    values = [sympy.lambdify(op.variables, f.as_expr())(*points) for f in classical + general]
    rank = numpy.linalg.matrix_rank
    assert rank(values[: len(general)]) == rank(values) == len(general)


@pytest.mark.parametrize(
    ("drift", "noise", "words", "obstacle"),
    [
        ([[-2, 1], [1, -2]], [[2, 1], [1, 2]], "self-adjoint, reversible, elliptic", None),
        (rotation(1, 2), [[3, 4], [-4, 3]], "normal, irreversible, elliptic", None),
        ([[-2, 1], [1, -2]], [[1, 0], [0, 2]], "general, irreversible, elliptic", "commute"),
        ([[-2, 2], [1, -3]], sympy.diag(sqrt(2), 1), "general, reversible, elliptic", "not normal"),
        (
            [[0, 1], [-1, -2]],
            [0, 1],
            "general, irreversible, hypoelliptic, defective",
            "not normal",
        ),
        ([[-1, 0], [0, -2]], [0, 1], "general, reversible, noise misses a mode", "singular"),
    ],
)
def test_classification(drift, noise, words, obstacle):
    op = ousym.OUOperator(drift, noise)
    assert str(op.classify()).startswith(words)
    assert ("time reversal" in str(op.classify())) == ("irreversible" in words)
    if obstacle is None:
        assert op.verify(op.classical_eigenfunction((2, 1)), op.eigenfunction((2, 1)).eigenvalue)
    else:
        with pytest.raises(ousym.NoSolutionError, match=obstacle):
            op.classical_eigenfunction((1, 0))


def test_multiplicities_count_partitions():
    levels = triangular(3).spectrum(9)
    assert [level.eigenvalue for level in levels] == [-k for k in range(9)]
    assert [level.multiplicity for level in levels] == [1, 1, 2, 3, 4, 5, 7, 8, 10]
    assert [level.resonant for level in levels[:3]] == [False, False, True]


def test_irrational_resonances_and_near_misses():
    exact = ousym.OUOperator(sympy.diag(-1, -sqrt(2), -1 - sqrt(2)), [1, 1, 1]).spectrum(5)
    assert exact[4].indices == ((0, 0, 1), (1, 1, 0))
    near = sympy.diag(-1, -sqrt(2), -1 - sqrt(2) - sympy.Rational(1, 10**200))
    assert [level.multiplicity for level in ousym.OUOperator(near, [1, 1, 1]).spectrum(6)] == [
        1
    ] * 6


def test_the_spectrum_in_the_complex_plane():
    spectrum = ousym.OUOperator(rotation(1, 2), [1, 0]).spectrum(6)
    expected = [0, -1 + 2 * I, -1 - 2 * I, -2, -2 + 4 * I, -2 - 4 * I]
    assert [level.eigenvalue for level in spectrum] == expected
    drawn = spectrum.plot(Figure().subplots()).collections[0].get_offsets()
    assert [complex(*point) for point in drawn] == list(map(complex, expected))
