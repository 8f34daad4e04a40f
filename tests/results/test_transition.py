"""The transition law, against Van Loan's block exponential in SciPy and mpmath."""

import pickle
from itertools import permutations

import mpmath
import numpy as np
import pytest
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numerics import numeric, van_loan
from scipy.linalg import expm_frechet
from scipy.stats import multivariate_normal
from systems import PUBLISHED, SYSTEMS, UNSTABLE, published, unstable

import ousym
from ousym.process.moment_equations import MomentEquations

t = sympy.Symbol("t")


def check(op, forcing=None, time=0.75):
    law = op.transition(t)
    ours = law.propagator, law.mean([0] * op.A.rows).T, law.covariance
    for matrix, expected in zip(ours, van_loan(op, time, forcing), strict=True):
        assert not matrix.has(sympy.I)
        values = numeric(matrix, [t], "mpmath")(time).tolist()
        np.testing.assert_allclose(
            np.squeeze(np.array(values, complex)), np.squeeze(expected), 1e-9, 1e-11
        )
    assert law.verify()


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_systems(name):
    check(ousym.read_model(published(name)))


@pytest.mark.parametrize("name", SYSTEMS)
def test_every_kind_of_rate(name):
    check(ousym.OUOperator(**SYSTEMS[name]))


@pytest.mark.parametrize("name", UNSTABLE)
def test_drifts_that_are_not_stable(name):
    op, forcing = unstable(name)
    check(op, sympy.sympify(forcing))


@settings(max_examples=10)
@given(st.lists(st.integers(-1, 1), min_size=15, max_size=15))
def test_any_drift_and_forcing(entries):
    *drift, noise, forcing = np.reshape(entries, (5, 3)).tolist()
    check(ousym.OUOperator(drift, noise, forcing=forcing, require_stable=False), forcing)


def test_textbook_laws():
    rate, sigma, q = sympy.symbols("l sigma q")
    noise = sympy.diag(0, 4 * rate**3 * sigma**2)
    law = ousym.OUOperator([[0, 1], [-(rate**2), -2 * rate]], noise_covariance=noise).transition(t)
    u = rate * t
    assert law.propagator == sympy.exp(-u) * sympy.Matrix([[1 + u, t], [-rate * u, 1 - u]])
    assert law.covariance[0, 0] == sigma**2 * (1 - (1 + 2 * u + 2 * u**2) * sympy.exp(-2 * u))
    free = ousym.OUOperator(
        [[0, 1], [0, 0]], noise_covariance=sympy.diag(0, q), require_stable=False
    )
    assert free.transition(t).covariance == q * sympy.Matrix([[t**3 / 3, t**2 / 2], [t**2 / 2, t]])


@pytest.mark.parametrize(
    "drift",
    [
        [[0, 1], ["-a^2", "-b"]],
        [["-a", "c"], [-1, "-b"]],
        [[0, 1, 0], ["-a", "-b", "c"], [0, 0, "-c"]],
        [[0, 0, 1, 0], [0, 0, 0, 1], ["-2*a", "a", "-b", 0], ["a", "-2*a", 0, "-b"]],
    ],
)
def test_a_formula_holds_in_every_regime(drift):
    op = ousym.OUOperator(drift, [0] * (len(drift) - 1) + ["c"])
    variance = op.transition(1).covariance[0, 0]
    for values in permutations([sympy.Rational(1, 30), 2, 7]):
        point = dict(zip(sympy.symbols("a b c"), values, strict=True))
        assert all(condition.subs(point) for condition in op.assumptions)
        assert (value := variance.subs(point).evalf()).is_Float
        assert float(value) == pytest.approx(van_loan(op.subs(point), 1)[2][0, 0], rel=1e-8)


@pytest.mark.parametrize("name", ["cubic", "defective pair", "surds"])
def test_arrays_are_accurate_at_any_step(name):
    op = ousym.OUOperator(**SYSTEMS[name])
    times = np.array([[0, 1e-30, 1e-5], [1, 60, 1]])
    F, covariance = op.transition(t)(times)
    assert F.shape == covariance.shape == (2, 3, *op.A.shape)
    for place, time in np.ndenumerate(times):
        with mpmath.workdps(300):
            expected = van_loan(op, mpmath.mpf(time), None, mpmath.expm)
        np.testing.assert_allclose(F[place], expected[0].astype(float), 1e-15, 1e-290)
        np.testing.assert_allclose(covariance[place], expected[2].astype(float), 1e-15, 1e-290)
    F, covariance = op.transition(t)(1e200)
    assert not F.any()
    np.testing.assert_allclose(covariance, np.array(op.covariance, float), 1e-15)


def test_the_density_at_a_short_time():
    op = ousym.OUOperator([[0, 1, 0], [0, 0, 1], [-1, -3, -2]], [0, 0, 1])
    density = op.transition(t).density([0, 0, 0])
    assert density == op.solve_forward([0, 0, 0], t)
    at_origin = dict.fromkeys(op.variables, 0)
    values = [
        sympy.lambdify([t, *op.variables], density, cse=True)(0.001, 0, 0, 0),
        density.evalf(subs={t: 0.001, **at_origin}),
        op.transition(0.001).density([0, 0, 0]).subs(at_origin),
    ]
    assert list(map(float, values)) == pytest.approx([1.868e14] * 3, rel=1e-3)


def test_kolmogorovs_density():
    op = ousym.OUOperator([[0, 1], [0, 0]], [0, "s"], variables="x v", require_stable=False)
    x, v, s = *op.variables, sympy.Symbol("s")
    bell = sympy.exp(-(v**2) / (2 * s**2 * t) - 6 * (x - t * v / 2) ** 2 / (s**2 * t**3))
    density = op.transition(t).density([0, 0])
    assert density.doit() == sympy.sqrt(3) * bell / (sympy.pi * s**2 * t**2)


@pytest.mark.parametrize(("size", "symbols"), [(3, 3), (5, 5), (6, 6), (6, 0), (10, 0)])
def test_the_density_of_a_chain_of_integrators(size, symbols):
    noise = sympy.symbols(f"q:{symbols}") or [1] * size
    drift, forcing = np.eye(size, k=1, dtype=int), list(range(size))
    op = ousym.OUOperator(drift, sympy.diag(*noise), forcing=forcing, require_stable=False)
    values = {q: k - 7 for k, q in enumerate(noise[:symbols])}
    _, mean, covariance = van_loan(op.subs(values), 0.5, forcing)
    point = values | dict.fromkeys(op.variables, 1) | {t: sympy.S.Half}
    density = op.transition(t).density([0] * size).xreplace(point)
    expected = multivariate_normal(np.ravel(mean), covariance).pdf([1] * size)
    assert float(density) == pytest.approx(expected, rel=1e-9, abs=0)


def test_a_cascade_with_unrelated_rates():
    rates = sympy.symbols("k:6")
    drift = sympy.Matrix(6, 6, lambda i, j: rates[j] * ((i == j + 1) - (i == j)))
    op = ousym.OUOperator(drift, [1, 0, 0, 0, 0, 0])
    law, values = op.transition(1), dict(zip(rates, range(1, 7), strict=True))
    F, _, covariance = van_loan(op.subs(values), 1)
    assert law.propagator.has(sympy.exp)
    assert float(law.propagator[5, 0].subs(values)) == pytest.approx(F[5, 0])
    assert float(law.covariance[5, 4].subs(values)) == pytest.approx(covariance[5, 4])


def test_the_integral_of_three_correlated_factors():
    drift = [["-a", 0, 0, 0], [0, "-b", 0, 0], [0, 0, "-c", 0], [1, 1, 1, 0]]
    noise = [["s", 0, 0], ["u", "v", 0], ["p", "q", "r"], [0, 0, 0]]
    op = ousym.OUOperator(drift, noise, require_stable=False)
    values = dict(zip(sympy.symbols("a b c s u v p q r"), range(1, 10), strict=True))
    covariance = op.transition(1).covariance.xreplace(values)
    expected = van_loan(op.subs(values), 1, [0] * 4)[2]
    np.testing.assert_allclose(np.array(covariance, float), expected, 1e-9)


def test_the_derivative_in_a_symbol():
    op, a = ousym.OUOperator([[0, 1, 0], [0, 0, 1], ["-a", -3, -2]], [0, 0, 1]), sympy.Symbol("a")
    change = np.zeros((3, 3))
    change[2, 0] = -1
    expected = expm_frechet(np.array(op.A.subs(a, 1), float), change)[1]
    slope = op.transition(1).propagator[0, 1].diff(a)
    assert complex(slope.subs(a, 1)) == pytest.approx(expected[0, 1])


@pytest.mark.parametrize("part", ["propagator", "covariance", "_offset"])
@pytest.mark.parametrize("name", ["kramers", "feedback"])
def test_a_wrong_law_is_not_verified(name, part):
    for error, words in ((1, "initial value"), (t**2, "differential equation")):
        law = ousym.example(name).transition(t)
        right = getattr(law, part)
        setattr(law, part, right + error * sympy.ones(*right.shape))
        assert not (report := law.verify())
        assert words in repr(report)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda numerators, divisor: (numerators, divisor * 2), "initial value"),
        (lambda numerators, divisor: (numerators[::-1], divisor), "differential equation"),
    ],
)
def test_a_wrong_definition_of_the_named_entries_is_not_verified(spoil, words, monkeypatch):
    right = MomentEquations.residue
    monkeypatch.setattr(MomentEquations, "residue", lambda *arguments: spoil(*right(*arguments)))
    assert not (report := ousym.example("feedback").transition(t).verify())
    assert words in repr(report)


def test_a_wrong_limit_of_a_named_covariance_is_not_verified():
    law = ousym.example("feedback").transition(t)
    law._law.equations.particular_covariance = [law._law.equations.Q]
    assert "the covariance" in law.verify().reason


def test_it_compares_and_pickles():
    op = ousym.example("feedback")
    law = pickle.loads(pickle.dumps(op.transition("1/2")))
    assert law == op.transition(0.5) != op.transition(t)
    assert hash(law) == hash(op.transition(0.5))
    assert law.covariance == op.transition(t).covariance.subs(t, sympy.S.Half)
    assert law.verify()
    assert op.transition(0).propagator == sympy.eye(3)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda op: op.transition(-1), "negative"),
        (lambda op: op.transition("x"), "variable x"),
        (lambda op: op.transition(t)([1, -1]), "none negative"),
        (lambda op: op.transition(np.arange(3)), "call the transition"),
        (lambda op: op.solve_backward("x", [1, 2]), "lambdify"),
        (lambda op: op.transition(t)([10**400]), "finite"),
        (lambda op: op.transition(t)([1j]), "real numbers"),
        (lambda op: op.transition(t)(["a"]), "real numbers"),
        (lambda op: op.transition(t).mean([1]), "Give 2 coordinates"),
        (lambda op: op.transition(t).density(op.variables), "variable x"),
        (lambda op: op.transition(0).density([1, 2]), "no density"),
        (lambda op: ousym.example("kramers").transition(t)(1), "needs numbers"),
        (
            lambda op: (
                ousym.OUOperator([[0, 1], [0, 0]], [1, 0], require_stable=False)
                .transition(t)
                .density([0, 0])
            ),
            "does not reach",
        ),
    ],
)
def test_bad_input(ask, words):
    with pytest.raises(ousym.OUError, match=words):
        ask(ousym.example("oscillator"))
