"""Inner products of eigenfunctions, against those of their polynomials multiplied out."""

import pytest
import sympy
from numerics import fitted

import ousym

g = sympy.Symbol("g")


@pytest.mark.parametrize("name", ["kramers", "oscillator", "feedback", "critical", "triangular"])
def test_short_results_have_the_form_that_polynomials_give(name):
    op = ousym.example(name)
    first, second = (op.generalized_eigenfunction({0: n, 1: 3 - n}) for n in (1, 3))
    assert op.norm(first).doit() == op.norm(first.as_expr()).doit()
    expected = op.inner_product(first.as_expr(), second.as_expr())
    assert op.inner_product(first, second).doit() == expected.doit()
    assert op.inner_product(first, op.eigenfunction({0: 1})) == 0


@pytest.mark.parametrize(
    ("drift", "index", "values"),
    [
        ([[-2, 0, "g"], [1, -9, 0], [0, 1, -2]], (1, 1, 1), [1, -1]),
        ([[0, 1], [-1, "-g"]], (5, 4), [1, 3]),
        ([[0, 1, 1, 0], [-1, "-g", 0, 1], [0, 0, 0, 1], [0, 0, -1, "-g"]], (1, 1, 0, 2), [1, 3]),
    ],
)
def test_factored_results_hold_for_real_and_for_complex_rates(drift, index, values):
    op = ousym.OUOperator(drift, sympy.ones(len(drift), 1).row_join(sympy.eye(len(drift))))
    phi = op.generalized_eigenfunction(index)
    size = op.norm(phi)
    for value in values:
        expected = op.subs({g: value}).norm(phi.as_expr().subs(g, value))
        assert float(size.subs(g, value)) == pytest.approx(float(expected), rel=1e-12)


def test_a_combination_in_a_jordan_block():
    op = ousym.OUOperator([[-1, 1, 0], [0, -1, 1], [0, 0, -1]], [0, 0, 1])
    for phi in op.eigenspace(-2):
        assert op.norm(phi) == op.norm(phi.as_expr())


def test_strong_damping_does_not_cancel():
    op = ousym.OUOperator([[0, 1], [-1, "-g"]], [0, 1])
    numbers = op.subs({g: 10_000})
    for index in (2, 0), (6, 6):
        expected = float(numbers.norm(numbers.eigenfunction(index), digits=17))
        value = sympy.lambdify(g, op.norm(op.eigenfunction(index)))(1e4)
        assert value == pytest.approx(expected, rel=1e-11)


def test_digits():
    op = fitted(5)
    first, second = op.eigenfunction({0: 1, 4: 1}), op.eigenfunction({1: 1, 2: 1})
    exact = op.inner_product(first, second).evalf(45)
    assert abs(op.inner_product(first, second, digits=40) / exact - 1).evalf(45) < 1e-38
    assert abs(op.norm(first, digits=40) / op.norm(first).evalf(45) - 1) < 1e-38
    line = ousym.OUOperator(-1, 1)
    assert line.norm("x1", digits=30) == sympy.sqrt(sympy.S.Half).evalf(30)
    with pytest.raises(ousym.InputError, match="fewer than 30"):
        line.norm("tanh(x1)", digits=30)


def test_an_eigenfunction_of_another_operator_is_only_a_function():
    phi = ousym.OUOperator(-1, 1).eigenfunction(2)
    assert ousym.OUOperator(-1, "sqrt(2)").norm(phi) == sympy.Rational(3, 2)


def test_the_mean_of_a_matrix():
    op = ousym.example("kramers")
    x = sympy.Matrix(op.variables)
    assert op.expectation(x * x.T) == op.expectation((x * x.T).tolist()) == op.covariance


def test_a_long_expansion_is_refused_at_once():
    for function in "exp(x1)", "tanh(x1)":
        with pytest.raises(ousym.TooLargeError, match="Lower max_degree"):
            ousym.example("triangular").expand(function, max_degree=400)
