"""The Kolmogorov and Poisson equations, by substitution and against SciPy."""

import warnings

import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.stats
import sympy
from hypothesis import given
from numerics import (
    agree,
    float_matrices,
    gaussian_rule,
    numeric,
    sample,
    value_of,
    values_at,
    van_loan,
)
from sympy.printing.pycode import MpmathPrinter
from systems import PUBLISHED, SYSTEMS, UNSTABLE, published, small_problems, unstable, worked

import ousym
from ousym.algebra.identities import vanishes

t, T, b = sympy.symbols("t T b")
#: Sorting the terms would take most of the time.
UNSORTED = {"order": "none", "fully_qualified_modules": False}


def data(op):
    first, last = op.variables[0], op.variables[-1]
    return b * first**2 * last + sympy.sqrt(3) * last**2 - first


def residual(op, function, adjoint=False):
    """(∂/∂t - 𝒜) function, or with 𝒜*, by numerical derivatives at a sample point."""
    letters = [t, *op.variables]
    f = numeric(function, letters, "mpmath", printer=MpmathPrinter(UNSORTED))
    velocity = op.A * (sympy.Matrix(op.variables) - op.mean) * (-1 if adjoint else 1)
    with mpmath.workdps(40):
        point = [mpmath.mpmathify(sample(letter)) for letter in letters]

        def derivative(*positions):
            return mpmath.diff(f, point, [positions.count(k) for k in range(len(letters))])

        terms = [-derivative(0), -adjoint * value_of(op.A.trace()) * f(*point)]
        terms += [value_of(v) * derivative(i + 1) for i, v in enumerate(velocity)]
        terms += [value_of(q) * derivative(i + 1, j + 1) for (i, j), q in op.Q.todok().items()]
        return abs(sum(terms)) / max(map(abs, terms))


def generator(op, function):
    """𝒜 function, not multiplied out."""
    x, slope = sympy.Matrix(op.variables), sympy.Matrix([function]).jacobian(op.variables)
    return (slope * op.A * (x - op.mean)).trace() + (op.Q * slope.jacobian(x)).trace()


def moments(op, start, time, covariance=0):
    """The mean and covariance of X_t, by SciPy's matrix exponential."""
    A, stationary, mean = float_matrices(op)
    M = scipy.linalg.expm(A * time)
    return mean + M @ (start - mean), stationary + M @ (covariance - stationary) @ M.T


def test_backward(op):
    u = op.solve_backward(data(op), t)
    assert not u.has(sympy.I)
    assert residual(op, u) < 1e-25
    assert abs(value_of(u - data(op), {t: 0})) < 1e-25


def test_backward_exactly(radical_op):
    u = radical_op.solve_backward(radical_op.variables[0] ** 2, t)
    assert vanishes(u.diff(t) - generator(radical_op, u))


def test_terminal_value_form():
    op = worked()
    g = op.variables[0] ** 3
    phi = op.solve_backward(g, T - t)
    assert sympy.expand(phi.diff(t) + op.apply(phi)) == 0
    assert sympy.expand(phi.subs(t, T)) == g == sympy.expand(op.solve_backward(g, 0))
    assert sympy.expand(op.solve_backward(g, 0.5) - phi.subs({T: 1, t: sympy.S.Half})) == 0


def test_textbook_answers():
    x, v = sympy.symbols("x v")
    critical = ousym.example("critical").solve_backward(x, t)
    assert critical == x * (1 + t) * sympy.exp(-t) + v * t * sympy.exp(-t)
    rotation = ousym.example("rotation").solve_backward("x1", t)
    x1, x2, a = sympy.symbols("x1 x2 a")
    expected = (x1 * sympy.cos(b * t) + x2 * sympy.sin(b * t)) * sympy.exp(-a * t)
    assert rotation == expected.expand()


def test_an_eigenfunction_only_decays(op):
    phi = op.eigenfunction([2] + [0] * (len(op.variables) - 1))
    u = op.solve_backward(phi, t)
    assert len(u.atoms(sympy.Function)) == 1
    assert agree(u, sympy.exp(phi.eigenvalue * t) * phi.as_expr())


def test_kramers_is_as_short_as_by_hand():
    op = ousym.example("kramers")
    assert sympy.count_ops(op.solve_backward("x", t).coeff("x")) <= 35
    assert sympy.count_ops(op.solve_backward("x^2", t)) <= 80


def test_dependent_radicals_enter_no_field():
    a = sympy.Symbol("a")
    op = ousym.OUOperator(
        sympy.diag(*([[-4, 1], [c, -4]] for c in (a, b, a * b)), unpack=False), sympy.eye(6)
    )
    x = op.variables
    u = numeric(op.solve_backward(sympy.sqrt(2) * x[0] + sympy.I * x[5], t), [t, *x])
    mean = van_loan(op, 0.5)[0] @ np.arange(6)
    assert u(0.5, *range(6)) == pytest.approx(2**0.5 * mean[0] + 1j * mean[5])


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_systems(name):
    op = ousym.read_model(published(name))
    x, start = op.variables, np.arange(1, len(op.variables) + 1) / 8
    u, rho = op.solve_backward(sum(x) ** 2 + x[0], t), op.solve_forward(start, t)
    assert max(len(sympy.latex(u)), len(sympy.latex(rho))) < 30_000
    assert not (u + rho).has(sympy.I)
    mean, covariance = moments(op, start, 0.5)
    expected = mean.sum() ** 2 + covariance.sum() + mean[0]
    assert numeric(u, [t, *x])(0.5, *start) == pytest.approx(expected, rel=1e-11)
    # At a short time, one standard deviation out, against mpmath at 120 digits.
    with mpmath.workdps(120):
        time = mpmath.mpf(2) ** -17
        root = mpmath.cholesky(mpmath.matrix(van_loan(op, time, None, mpmath.expm)[2].tolist()))
        point = root * mpmath.ones(len(x), 1)
        expected = mpmath.exp(-len(x) / 2) / mpmath.det(root * mpmath.sqrt(2 * mpmath.pi))
    rho = op.solve_forward([0] * len(x), t)
    peak = numeric(rho, [t, *x])(float(time), *[0] * len(x))
    assert peak == pytest.approx(float(expected * mpmath.exp(len(x) / 2)), rel=1e-13)
    with mpmath.workdps(60):
        assert abs(numeric(rho, [t, *x], "mpmath")(time, *point) / expected - 1) < 1e-14


@pytest.mark.parametrize("name", ["aircraft", "matern52"])
def test_stationary_equations_on_published_systems(name):
    op = ousym.read_model(published(name))
    g = op.variables[0] ** 2
    assert op.apply(op.solve_poisson(g)) == g - op.covariance[0, 0]
    assert residual(op, op.solve_forward(g * op.density, t), adjoint=True) < 1e-25


@pytest.mark.parametrize("name", UNSTABLE)
def test_without_a_stationary_law(name):
    op, forcing = unstable(name)
    x, start = op.variables, np.arange(len(op.variables)) / 4
    F, offset, covariance = van_loan(op, 1.5, sympy.sympify(forcing))
    points, weights = gaussian_rule(F @ start + offset, covariance, 2)
    u = numeric(op.solve_backward(data(op), t), [t, *x])
    assert u(1.5, *start) == pytest.approx(weights @ numeric(data(op), x)(*points.T))
    rho = numeric(op.solve_forward(start, t), [t, *x])
    law = scipy.stats.multivariate_normal(F @ start + offset, covariance)
    assert rho(1.5, *points[0]) == pytest.approx(law.pdf(points[0]))


@pytest.mark.parametrize(
    "ask",
    [
        lambda op: op.correlation("x1", "x1", t),
        lambda op: op.spectral_density("x1", "x1", t),
        lambda op: op.solve_poisson("x1"),
        lambda op: op.solve_forward("x1", t),
        lambda op: op.solve_forward([0, 0], t, max_degree=2),
    ],
)
def test_what_needs_a_stationary_law_says_so(ask):
    with pytest.raises(ousym.NoSolutionError, match="needs a stationary law"):
        ask(unstable("barrier")[0])


@pytest.mark.parametrize("name", ["hypoelliptic", "kramers", "cubic"])
def test_exponentials_and_waves(name):
    op = ousym.OUOperator(**SYSTEMS[name])
    x, y, start = *op.variables[:2], np.arange(len(op.variables)) / 4
    g = x * sympy.exp(b * y - 1) * sympy.sin(x + y) + y**2 * sympy.cos(x / 2) ** 2
    g += 2**x * sympy.cosh(y / 3) + sympy.exp(sympy.I * x) + x * y
    u = op.solve_backward(g, t)
    points, weights = gaussian_rule(*moments(op, start, 0.5), 24)
    expected = weights @ numeric(g, op.variables)(*points.T)
    assert numeric(u, [t, *op.variables])(0.5, *start) == pytest.approx(expected, rel=1e-9)


def test_the_generating_function_and_the_bond():
    x, r, y = sympy.symbols("x1 r y")
    u = ousym.OUOperator(-1, "sqrt(2)").solve_backward(sympy.exp(b * x), t)
    assert u == sympy.exp(b * x * sympy.exp(-t) + b**2 * (1 - sympy.exp(-2 * t)) / 2)
    rate = ousym.OUOperator([[-1, 0], [1, 0]], [1, 0], variables=[r, y], require_stable=False)
    bond = rate.solve_backward(sympy.exp(-y), sympy.log(2)).subs({r: 0, y: 0})
    assert sympy.expand_log(sympy.log(bond)) == sympy.log(2) / 2 - sympy.Rational(5, 16)


@pytest.mark.parametrize("degree", [2, 12])
def test_symbolic_cosines_hold_when_overdamped(degree):
    op, values = ousym.example("kramers"), {"gamma": 3, "omega": 1, "T": 2}
    g = op.variables[0] ** degree
    u = op.solve_backward(g, t)
    assert u.has(sympy.cos)
    assert agree(u.subs(values), op.subs(values).solve_backward(g, t))


def test_a_truncated_expansion_stands_in_for_its_function():
    op = ousym.read_model(published("aircraft"))
    x = op.variables
    series = op.expand(sympy.tanh((x[0] + x[2]) / 10), max_degree=5)
    mean, covariance = moments(op, np.array([1, 0, 0, 0]), 3)
    slope = np.array([1, 0, 1, 0]) / 10
    expected = scipy.stats.norm(slope @ mean, np.sqrt(slope @ covariance @ slope)).expect(np.tanh)
    with warnings.catch_warnings(action="error"):
        u = op.solve_backward(series, 3)
    value = value_of(u, zip(x, [1, 0, 0, 0], strict=True))
    assert float(value) == pytest.approx(expected, rel=1e-2)


def test_named_roots_go_through_lambdify():
    op = ousym.example("feedback")
    u = sympy.lambdify([t, *op.variables], op.solve_backward("x1", t))
    assert u(0.5, 1, 2, 3) == pytest.approx(moments(op, np.array([1, 2, 3]), 0.5)[0][0])


def test_backward_against_a_simulation():
    op = ousym.OUOperator([[0, 1], [-2, -1]], [0, 1], mean=[1, 0])
    random, steps, paths = np.random.default_rng(1), 400, 20_000
    x, v = np.full(paths, 2.0), np.full(paths, -1.0)
    for _ in range(steps):
        kick = random.standard_normal(paths) / steps**0.5
        x, v = x + v / steps, v - (2 * (x - 1) + v) / steps + kick
    samples = x * v**2
    exact = op.solve_backward("x1*x2^2", 1).subs({"x1": 2, "x2": -1})
    assert samples.mean() == pytest.approx(float(exact), abs=4 * samples.std() / paths**0.5)


def test_forward_from_a_polynomial_times_the_density(op):
    initial = (op.variables[0] ** 2 + b * op.variables[-1]) * op.density
    rho = op.solve_forward(initial, t)
    assert not rho.has(sympy.I)
    assert residual(op, rho, adjoint=True) < 1e-25
    assert abs(value_of((rho - initial) / op.density, {t: 0})) < 1e-25


def test_the_density_is_recognised_however_it_is_written():
    op = ousym.OUOperator([[-1, 1], [0, -2]], sympy.eye(2), mean=[1, 0])
    x1, x2 = op.variables
    initial = (x1 + x2**2) * op.density
    expected = op.solve_forward(initial, t)
    for written in (initial.expand(), b * (x1 * op.density + x2**2 * op.density)):
        assert agree(op.solve_forward(written, t).subs(b, 1), expected)
    q = op.adjoint_eigenfunction((1, 1))
    assert op.solve_forward(q, t) == sympy.exp(-3 * t) * q.as_expr()
    assert op.solve_forward(initial, t, max_degree=0) == op.expectation(x1 + x2**2) * op.density


@pytest.mark.parametrize("spread", [0, sympy.Rational(1, 5)])
def test_forward_from_a_point_or_a_gaussian(op, spread):
    size = len(op.variables)
    covariance = spread * (sympy.eye(size) + sympy.ones(size))
    rho = op.solve_forward([b] + [0] * (size - 1), t, covariance=covariance if spread else None)
    assert not rho.has(sympy.I)
    start = np.eye(size)[0] * float(sample(b))
    mean, variance = moments(op, start, 2, np.array(covariance, dtype=float))
    point = mean + np.linalg.cholesky(variance).sum(axis=1)
    value = value_of(rho, {t: 2, **dict(zip(op.variables, point, strict=True))})
    assert complex(value) == pytest.approx(
        scipy.stats.multivariate_normal(mean, variance).pdf(point)
    )


def test_the_transition_density_solves_the_equation(radical_op):
    rho = radical_op.solve_forward([1] * len(radical_op.variables), t)
    assert residual(radical_op, rho, adjoint=True) < 1e-20


def test_the_series_solves_the_equation(op):
    size = len(op.variables)
    rho = op.solve_forward([1] * size, t, covariance=b * sympy.eye(size), max_degree=2)
    assert not rho.has(sympy.I)
    assert residual(op, rho, adjoint=True) < 1e-25


def test_the_series_of_a_point_is_in_the_eigenfunctions():
    op = ousym.OUOperator([[0, 1], [-3, -1]], [0, 1], mean=[2, 0])
    expected = sum(
        phi.as_expr().subs({"x1": 1, "x2": b})
        / (sympy.factorial(phi.index[0]) * sympy.factorial(phi.index[1]))
        * sympy.exp(phi.eigenvalue * t)
        * op.adjoint_eigenfunction(phi.index).as_expr()
        for phi in op.eigenfunctions(max_degree=3)
    )
    assert agree(op.solve_forward({"x1": 1, "x2": b}, t, max_degree=3), expected)


def test_the_series_converges_to_the_closed_form():
    op, start = worked(), {"initial": [1, 0], "t": 1, "covariance": [["1/4", 0], [0, "1/8"]]}
    points = np.array([[0.0, 0.0], [1.0, -0.5]])
    closed, short, long = (
        values_at(points, op.solve_forward(**start, max_degree=degree), op.variables)
        for degree in (None, 2, 14)
    )
    assert abs(long - closed).max() < 1e-7 < 1e-3 < abs(short - closed).max()


def test_a_gaussian_may_cover_the_mode_that_noise_misses():
    op = ousym.OUOperator([[-1, 1], [0, -2]], [1, 0])
    rho = op.solve_forward([0, 1], t, covariance=[[0, 0], [0, 1]])
    assert residual(op, rho, adjoint=True) < 1e-25


def test_poisson(op):
    g = data(op)
    u = op.solve_poisson(g)
    assert vanishes(generator(op, u) - g + op.expectation(g))
    assert op.expectation(u) == 0
    assert not u.has(sympy.I, sympy.CRootOf, ousym.OrderedRoot)


@given(small_problems())
def test_random_monomials(problem):
    op, powers = problem
    g = sympy.Mul(*(x ** min(n, 2) for x, n in zip(op.variables, powers, strict=True)))
    assert op.solve_poisson(op.apply(g)) == g - op.expectation(g)
    x = op.variables[0]
    assert agree(op.expectation(op.solve_backward(x**2, 1)), op.expectation(x**2))


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda op: op.solve_backward("tanh(x1)", t), "no closed form"),
        (lambda op: op.solve_backward("1/x1", t), "diverges at a pole"),
        (lambda op: op.solve_backward("x1", sympy.oo), "finite"),
        (lambda op: op.solve_poisson("1/x1"), "not a polynomial"),
        (lambda op: op.solve_backward("x1", -1), "negative"),
        (lambda op: op.solve_backward("x1", "x2"), "variable x2"),
        (lambda op: op.solve_backward("x1", sympy.I), "not real"),
        (lambda op: op.solve_forward("x1", t), "times op.density"),
        (lambda op: op.solve_forward(op.density**2, t), "times op.density"),
        (lambda op: op.solve_forward([1, 2, 3], t), "Give 2 coordinates"),
        (lambda op: op.solve_forward(["x1", 2], t), "variable x1"),
        (lambda op: op.solve_forward([1, 2], 0), "no density"),
        (lambda op: op.solve_forward([1, 2], t, max_degree=-1), "max_degree"),
        (lambda op: op.solve_forward([1, 2], t, covariance=1), "2x2"),
        (lambda op: op.solve_forward([1, 2], t, covariance="[1 1; 0 1]"), "not symmetric"),
        (lambda op: op.solve_forward([1, 2], t, covariance="[1 2; 2 1]"), "semidefinite"),
    ],
)
def test_bad_input(ask, words):
    with pytest.raises(ousym.OUError, match=words):
        ask(worked())
