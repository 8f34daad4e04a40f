"""Conditional means of functions with corners and jumps, and expansions as functions of time.

The expected values come from quadrature, under a law that SciPy's matrix exponential gives.
"""

import pickle

import mpmath
import numpy as np
import pytest
import sympy
from scipy.integrate import quad
from scipy.linalg import expm, solve_continuous_lyapunov
from scipy.stats import norm

import ousym

x1, x2, x3, t, K = sympy.symbols("x1 x2 x3 t K")
MODELS = {
    "oscillator": ([[0, 1], [-1, -1]], [[0], [1]]),
    "free particle": ([[0, 1], [0, 0]], [[0], [1]]),
    "saddle": ([[1, 1], [0, -2]], [[1, 0], [1, 1]]),
    "named entries": ([[-1, 1, 0], [0, -2, 1], [1, 0, -3]], [[0], [0], [1]]),
}


def operator(name):
    return ousym.OUOperator(*MODELS[name], require_stable=False)


def law_of_form(name, slope, start, time):
    """The mean and the deviation of slope · X_t, by Van Loan's block exponential."""
    A, B = (np.array(matrix, float) for matrix in MODELS[name])
    size = len(A)
    block = expm(np.block([[-A, B @ B.T], [0 * A, A.T]]) * time)
    F = block[size:, size:].T
    return slope @ F @ start, np.sqrt(slope @ F @ block[:size, size:] @ slope)


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(
    ("g", "plain"),
    [
        ("max(x1 - 2*x2 - 1, 0)", lambda z: max(z - 1, 0)),
        ("0 < x1 - 2*x2 <= 1", lambda z: 0 < z <= 1),
        (abs(x1 - 2 * x2) > 1, lambda z: abs(z) > 1),
        ("exp(-(x1 - 2*x2)^2)", lambda z: np.exp(-z * z)),
    ],
)
def test_means_agree_with_quadrature(name, g, plain):
    op = operator(name)
    size = len(op.variables)
    start = np.array([0.5, -0.25, 1][:size])
    mean, deviation = law_of_form(name, np.array([1, -2, 0][:size]), start, 0.75)
    expected = quad(lambda z: plain(z) * norm.pdf(z, mean, deviation), -30, 30, points=[-1, 0, 1])
    u = op.solve_backward(g, t)
    assert sympy.lambdify([t, *op.variables], u)(0.75, *start) == pytest.approx(expected[0])
    point = dict(zip(op.variables, map(sympy.Rational, start), strict=True))
    assert float(op.solve_backward(g, "3/4").subs(point)) == pytest.approx(expected[0])
    assert float(u.subs(t, 0).subs(point)) == pytest.approx(float(plain(1.0)))
    assert pickle.loads(pickle.dumps(u)) == u


@pytest.mark.parametrize("name", ["oscillator", "named entries"])
@pytest.mark.parametrize(("low", "high"), [(3, np.inf), (-np.inf, 0), (3, 4), (-1, 0)], ids=str)
def test_far_tails_keep_their_digits(name, low, high):
    op = operator(name)
    size = len(op.variables)
    start, time = np.array([1.5, 0, 0][:size]), 0.5
    if size == 3:  # the noise takes longer to reach x1
        start, time = 4 * start, 1.5
    mean, deviation = law_of_form(name, np.eye(size)[0], start, time)
    with mpmath.workdps(400):
        expected = float(mpmath.ncdf(high, mean, deviation) - mpmath.ncdf(low, mean, deviation))
    assert 0 < expected < 1e-15
    u = op.solve_backward((x1 > low) & (x1 < high), t)
    point = dict(zip([t, *op.variables], map(sympy.Rational, [time, *start]), strict=True))
    array = sympy.lambdify(list(point), u, "numpy")(np.full(2, time), *start)
    for value in array[0], float(u.subs(point)), float(u.evalf(subs=point)):
        assert value == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_union_of_rare_events_keeps_its_digits():
    u = ousym.OUOperator(np.zeros((2, 2)), np.eye(2), require_stable=False).solve_backward(
        (x1 > 10) | (x2 < -10), 1
    )
    assert sympy.lambdify([x1, x2], u)(0, 0) == pytest.approx(2 * norm.sf(10), rel=1e-12, abs=0)


@pytest.mark.parametrize(
    "drift",
    [
        [[0, 1, 0, 0], ["-w^2", 0, "c", "d"], [0, 0, "-a", 0], [0, 0, "e", "-b"]],
        [[0, 1, 1, 0], [0, 0, 1, 2], [0, 0, 1, 1], [0, 0, 0, -2]],
        [[2, 1, 0, 1], [0, 2, 1, 0], [0, 0, -2, 1], [0, 0, 0, 1]],
    ],
)
def test_resonant_rates_beside_others(drift):
    op = ousym.OUOperator(drift, [[0, 0], [1, 0], [3, 1], [1, 2]], require_stable=False)
    symbols = sympy.ordered(sympy.Matrix(drift).free_symbols)
    values = {s: sympy.Rational(k + 1, 3) for k, s in enumerate(symbols)}
    variance = op.transition(t).covariance[0, 0].xreplace({t: 1, **values})
    assert float(variance) == pytest.approx(op.subs(values).transition(t)(1)[1][0, 0])


def test_a_variance_keeps_its_digits_at_a_short_time():
    u = operator("oscillator").solve_backward("abs(x1)", t).subs({x1: 0, x2: 0})
    expected = np.sqrt(2 / np.pi * 1e-27 / 3)
    assert sympy.lambdify(t, u)(1e-9) == pytest.approx(expected, rel=1e-8, abs=0)


def test_a_formula_with_symbols_solves_its_equation():
    op = ousym.example("vasicek")
    (r,), time = op.variables, sympy.Symbol("t", positive=True)
    u = op.solve_backward(sympy.Max(r - K, 0), time)
    residual = u.diff(time) - op.apply(u)
    point = {s: sympy.Rational(k + 2, 7) for k, s in enumerate(sympy.ordered(u.free_symbols))}
    assert abs(residual.subs(point).evalf(30)) < 1e-25 < abs(u.diff(time).subs(point))


def test_what_the_noise_does_not_reach_follows_its_mean():
    op = ousym.OUOperator([[-1, 0], [0, -1]], [1, 1])
    u = op.solve_backward("x1 > x2 + 1", 1)
    assert [u.subs({x1: start, x2: 0}) for start in (2, 3)] == [0, 1]
    both = op.solve_backward(sympy.Heaviside(x1) * sympy.Heaviside(x2), 1)
    lower = op.solve_backward("Heaviside(x2)", 1)
    for first, second in (2, 1), (1, 2):
        assert float(both.subs({x1: first, x2: second})) == pytest.approx(float(lower.subs(x2, 1)))
    still = ousym.OUOperator([[-1, 0], [0, -2]], [1, 0])
    assert still.solve_backward("tanh(x2)", t) == sympy.tanh(x2 * sympy.exp(-2 * t))
    assert still.solve_backward("tanh(x1)", 0) == sympy.tanh(x1)


def test_a_mean_that_becomes_infinite_says_when():
    op = ousym.OUOperator(0, 1, require_stable=False)
    u = op.solve_backward("exp(x1^2)", t).subs(x1, 0)
    assert u.subs(t, sympy.Rational(3, 8)) == 2
    assert u.subs(t, sympy.Rational(1, 2)) is sympy.nan
    with pytest.raises(ousym.NoSolutionError, match="diverges"):
        op.solve_backward("exp(x1^2)", "1/2")


def test_a_three_factor_bond_is_explicit():
    drift = [["-k1", 0, 0, 0], ["-a", "-k2", 0, 0], ["-b", "-c", "-k3", 0], ["d1", "d2", "d3", 0]]
    op = ousym.OUOperator(drift, np.eye(4, 3, dtype=int), require_stable=False)
    price = op.solve_backward("exp(-x4)", t)
    assert {type(f) for f in price.atoms(sympy.Function)} == {sympy.exp}
    values = {s: sympy.Rational(k + 1, 5) for k, s in enumerate(sympy.ordered(price.free_symbols))}
    numbers = op.subs({s: values[s] for s in sympy.Matrix(drift).free_symbols})
    F, covariance = numbers.transition(t)(float(values[t]))
    expected = np.exp(covariance[3, 3] / 2 - F[3] @ [float(values[x]) for x in op.variables])
    assert float(price.xreplace(values)) == pytest.approx(expected)


@pytest.mark.parametrize("name", ["oscillator", "critical", "feedback"])
@pytest.mark.parametrize("g", ["{0}^3*{1} + 2", "tanh({0})", "I*{0}^2 + {1}", "0"])
def test_an_expansion_evolves_as_its_polynomial_does(name, g):
    op = ousym.example(name)
    x = op.variables
    expansion = op.expand(g.format(*x), max_degree=3)
    u = op.solve_backward(expansion, t)
    points, times = np.random.default_rng(0).normal(size=(3, len(x))), np.array([[0], [0.7]])
    results = [expansion(points, times), *np.moveaxis(expansion.gradient(points, times), -1, 0)]
    for result, formula in zip(results, [u, *map(u.diff, x)], strict=True):
        assert result.shape == (2, 3)
        assert np.iscomplexobj(result) == ("I" in g)
        assert np.allclose(result, sympy.lambdify([t, *x], formula)(times, *points.T))


def test_bad_calls_of_an_expansion():
    op = operator("oscillator")
    with pytest.raises(ousym.InputError, match="numbers for K"):
        op.expand(K * x1)([1, 2])
    with pytest.raises(ousym.InputError, match="one time for each point"):
        op.expand(x1)(np.ones((3, 2)), [1, 2])
    with pytest.raises(ousym.InputError, match="negative"):
        op.expand(x1)([1, 2], -1)


@pytest.mark.parametrize(
    "drift", [[[-1, 1], [0, "-1000001/1000000"]], [[0, 1], [-1, "-1999/1000"]]]
)
def test_an_expansion_whose_terms_cancel(drift):
    op = ousym.OUOperator(drift, [0, 1], mean=[1, 0])
    expansion, points, times = op.expand("x1^8"), np.array([[1, 2], [-2, 1]]), np.array([0, 0.5])
    flows = [expm(np.array(op.A, float) * time)[0] for time in times]
    variance = quad(lambda s: expm(np.array(op.A, float) * s)[0, 1] ** 2, 0, 0.5)[0]
    law = norm(1 + flows[1] @ (points[1] - [1, 0]), variance**0.5)
    assert expansion(points, times) == pytest.approx([1, law.moment(8)], rel=1e-9)
    slopes = np.array([8 * flows[0], 8 * law.moment(7) * flows[1]])
    assert expansion.gradient(points, times) == pytest.approx(slopes, rel=1e-9)


def test_an_expansion_whose_terms_overflow():
    small = ousym.OUOperator(-1, "10^-20").expand("x1 > 10^-20", max_degree=20)
    plain = ousym.OUOperator(-1, 1).expand("x1 > 1", max_degree=20)
    assert small([0, 2e-20], 0.5) == pytest.approx(plain([0, 2], 0.5), rel=1e-9)


@pytest.mark.parametrize(
    "event, expected",
    [
        ("x1 > K", norm.sf(10)),
        ("x1 > K or x1 < -K", 2 * norm.sf(10)),
        ("(x1 > K) & (x1 < K + 1)", norm.sf(10) - norm.sf(11)),
        ("(x1 < -K) | (x1 > 0 and x1 > K + 1)", norm.sf(10) + norm.sf(11)),
        ("max(x1 - K, 0)", norm.pdf(10) - 10 * norm.sf(10)),
    ],
)
def test_stationary_tails_keep_their_digits(event, expected):
    value = ousym.OUOperator(-1, "sqrt(2)").expectation(event)
    assert sympy.lambdify(K, value)(10.0) == pytest.approx(expected, rel=1e-9, abs=0)


def test_an_inequality_inside_a_formula_is_refused():
    with pytest.raises(ousym.InputError, match="heaviside"):
        operator("oscillator").expectation("(x1 > 0) * x2")


def test_a_matrix_of_conditional_means():
    means = operator("free particle").solve_backward([[x1, x2]], t)
    assert means.expand() == sympy.Matrix([[x1 + t * x2, x2]])


def test_means_of_a_fitted_model():
    random = np.random.default_rng(0)
    A, B = random.normal(size=(12, 12)) / 8 - np.eye(12), random.normal(size=(12, 12))
    op, deviation = ousym.OUOperator(A, B), solve_continuous_lyapunov(A, -B @ B.T)[0, 0] ** 0.5
    values = [op.expectation("x1 > 30"), op.expectation("max(x1, 0)"), op.norm("x1")]
    expected = [norm.sf(30 / deviation), deviation * norm.pdf(0), deviation]
    assert list(map(float, values)) == pytest.approx(expected, rel=1e-9, abs=0)
