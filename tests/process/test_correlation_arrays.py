"""Matrices of correlations and spectra, and their values on arrays."""

import numpy as np
import pytest
import scipy.linalg
import sympy
from systems import SYSTEMS

import ousym

t, w = sympy.symbols("t w")


@pytest.mark.parametrize("method", ["correlation", "spectral_density"])
def test_sequences_give_matrices_and_vectors(method):
    op = ousym.example("triangular")
    call, (x, y), family = getattr(op, method), op.variables, op.eigenfunctions(max_degree=2)
    for first, second in [(op.variables, op.modes), (sympy.Matrix([x, y**2]), family)]:
        expected = [[call(f, g, t) for g in second] for f in first]
        assert call(first, second, t) == sympy.Matrix(expected)
    assert call([x, y], y, t) == sympy.Matrix([call(x, y, t), call(y, y, t)])
    assert call(y, ("x1",), t) == sympy.Matrix([call(y, x, t)])
    assert call(op.expand("x1^2"), x**2, t) == call(x**2, x**2, t)


@pytest.mark.parametrize("method", ["correlation", "spectral_density"])
@pytest.mark.parametrize("name", ["mean", "critical"])
@pytest.mark.parametrize("degree", [1, 3])
def test_arrays_agree_with_the_exact_values(method, name, degree):
    op = ousym.OUOperator(**SYSTEMS[name])
    call, x, y = getattr(op, method), op.variables[0], op.variables[-1]
    first, second = [x**degree, sympy.I * y + sympy.E * x], [y**degree + x, x, 2 * y - 1]
    points = [0.5, 0, 2.0**-40, 128]
    expected = [call(first, second, sympy.Rational(p)).evalf(20).tolist() for p in points]
    np.testing.assert_allclose(call(first, second, points), np.array(expected, complex), 5e-16)


def test_a_fitted_model_needs_no_exact_covariance():
    A = np.random.default_rng(0).standard_normal((12, 12)) / 4 - 2 * np.eye(12)
    op, covariance = ousym.OUOperator(A, np.eye(12)), scipy.linalg.solve_lyapunov(A, -np.eye(12))
    x, lagged = op.variables, covariance @ scipy.linalg.expm(A.T * 0.3)
    np.testing.assert_allclose(op.correlation(x, x, [0.3])[0], lagged, atol=1e-14)
    assert op.correlation("x1^2", "x2^2", [0.3])[0] == pytest.approx(2 * lagged[0, 1] ** 2)
    response = np.linalg.inv(-2j * np.eye(12) - A)
    expected = response @ response.conj().T
    np.testing.assert_allclose(op.spectral_density(x, x, [2])[0], expected, atol=1e-14)
    assert "covariance" not in vars(op._system)


def test_zeros_are_exact_and_small_values_keep_their_digits():
    op = ousym.OUOperator([[0, 1], [-1, -1]], [0, 1])
    assert op.correlation("x1", "x2", [0, 1e-200, 1e6, 1e300]).tolist() == [0, -5e-201, 0, 0]
    assert op.spectral_density("x2", "x2", [0, 2.0**200]).tolist() == [0, 2.0**-400]
    stiff = ousym.OUOperator([[-50.5, 49.5], [49.5, -50.5]], np.eye(2))
    fast = stiff.correlation("x1 - x2", ["x1 - x2", "x1 + x2"], [5])
    np.testing.assert_allclose(fast, [[np.exp(-500) / 100, 0]], 1e-15)


def test_the_axes_of_the_array_come_first():
    op, grid = ousym.example("triangular"), np.array([[3, 1, 1], [0, 2, 3]])
    x = op.variables
    values = op.correlation(x, ["x2"], grid)
    assert (values.shape, values.dtype) == ((2, 3, 2, 1), float)
    np.testing.assert_allclose(values[..., 1, 0], np.exp(-2 * grid) / 4)
    assert op.spectral_density("x1", x, -grid).shape == (2, 3, 2)
    assert op.correlation(x, x, []).shape == (0, 2, 2)
    assert op.correlation("x2", "x2", np.array(1.0)) == sympy.exp(-2) / 4


def test_pandas_objects():
    pandas, op = pytest.importorskip("pandas"), ousym.OUOperator(-1, "sqrt(2)")
    values = op.correlation(pandas.Index(["x1"]), "x1", pandas.Series([0.0, 1.0], index=[5, 2]))
    np.testing.assert_allclose(values, [[1], [np.exp(-1)]])
    with pytest.raises(ousym.InputError, match="finite real numbers"):
        op.correlation("x1", "x1", pandas.to_timedelta([1, 2], "s"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("x1", "x1", [1, -1]), "exchange f and g"),
        (("x1", "x1", [1, np.nan]), "finite real numbers"),
        (("x1", "x1", [1j]), "finite real numbers"),
        (("x1", "x1", [1, t]), "finite real numbers"),
        (("x1", "x1", [True]), "finite real numbers"),
        (("b*x1", "x1", [1]), "needs numbers for b"),
        (([], "x1", 1), "f is empty"),
        (("x1", sympy.eye(2), 1), "g is empty or has several axes"),
        ((["x1", "1/x1"], "x1", 1), r"f\[1\] is not a polynomial"),
    ],
)
def test_bad_input(arguments, words):
    with pytest.raises(ousym.InputError, match=words):
        ousym.OUOperator(-1, 1).correlation(*arguments)


def test_an_array_needs_numbers_in_the_model():
    with pytest.raises(ousym.InputError, match="needs numbers for T, gamma, omega"):
        ousym.example("kramers").spectral_density("x", "x", [1])


@pytest.mark.parametrize("frequency", [w, 1, [0, 1]])
def test_a_nonlinear_spectrum_that_would_take_minutes_is_refused(frequency):
    A = np.random.default_rng(0).standard_normal((20, 20)) / 5 - 2 * np.eye(20)
    with pytest.raises(ousym.TooLargeError, match="Transform the correlation"):
        ousym.OUOperator(A, np.eye(20)).spectral_density("x1^2", "x1^2", frequency)
