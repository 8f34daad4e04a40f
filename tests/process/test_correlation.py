"""Correlations against Gaussian quadrature, and spectra against the resolvent and the integral."""

import numpy as np
import pytest
import scipy.linalg
import sympy
from numerics import float_matrices, gaussian_rule, numeric, value_of
from systems import PUBLISHED, SYSTEMS, generic, published

import ousym

t, w, b = sympy.symbols("t Omega b")


def pair(op):
    first, last = op.variables[0], op.variables[-1]
    return first**2 + b * last, first * last**2 - sympy.sqrt(3) * last * first


def correlation_by_quadrature(op, f, g):
    A, covariance, mean = float_matrices(op)
    size = len(mean)
    f, g = numeric(f, op.variables), numeric(g, op.variables)
    normal, weights = gaussian_rule(np.zeros(2 * size), np.eye(2 * size), 3)

    def value(time):
        across = scipy.linalg.expm(A * time) @ covariance
        scales, axes = np.linalg.eigh(np.block([[covariance, across.T], [across, covariance]]))
        points = axes * np.sqrt(abs(scales)) @ normal.T + np.tile(mean, 2)[:, None]
        early, late = f(*points[:size]), g(*points[size:])
        return weights @ (early * late) - (weights @ early) * (weights @ late)

    return value


def test_correlation(op):
    correlation = op.correlation(*pair(op), t)
    assert not correlation.has(sympy.I)
    expected = correlation_by_quadrature(op, *pair(op))(0.5)
    assert complex(value_of(correlation, {t: 0.5})) == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize("name", ["mean", "critical", "surds", "cubic", "kramers"])
def test_the_spectrum_is_the_transform(name):
    op = ousym.OUOperator(**SYSTEMS[name])
    f, g = pair(op)
    ahead, behind = correlation_by_quadrature(op, f, g), correlation_by_quadrature(op, g, f)
    times, weights = np.polynomial.legendre.leggauss(120)
    times, weights = 30 * (times + 1), 30 * weights
    values = [ahead(s) * np.exp(-0.7j * s) + behind(s) * np.exp(0.7j * s) for s in times]
    spectrum = op.spectral_density(f, g, w)
    assert spectrum.is_rational_function(w)
    assert complex(value_of(spectrum, {w: 0.7})) == pytest.approx(weights @ values, rel=1e-5)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_systems(name):
    op = ousym.read_model(published(name))
    first, last = op.variables[0], op.variables[-1]
    A, covariance, _ = float_matrices(op)
    across = scipy.linalg.expm(A / 2) @ covariance
    assert float(op.correlation(first, last, 0.5)) == pytest.approx(across[-1, 0], rel=1e-9)
    resolvent = np.linalg.inv(1.5j * np.eye(len(A)) - A)
    expected = resolvent @ np.array(2 * op.Q, float) @ resolvent.conj().T
    spectrum = op.spectral_density(first, last, w)
    assert not spectrum.has(sympy.CRootOf)
    assert numeric(spectrum, [w])(1.5) == pytest.approx(expected[-1, 0], rel=1e-9)


def test_a_few_variables_of_many_need_only_their_rows_of_the_covariance():
    op = generic(20)
    A, covariance, _ = float_matrices(op)
    across = scipy.linalg.expm(A / 16) @ covariance
    assert float(op.correlation("x1^2", "x2*x3", "1/16")) == pytest.approx(
        2 * across[1, 0] * across[2, 0], rel=1e-9
    )
    resolvent = np.linalg.inv(2j * np.eye(20) - A)
    expected = resolvent @ np.array(2 * op.Q, float) @ resolvent.conj().T
    assert complex(op.spectral_density("x1", "x2", 2)) == pytest.approx(expected[1, 0], rel=1e-9)
    assert "covariance" not in vars(op._system)


def test_textbook_answers():
    op, (gamma, omega, T) = ousym.example("kramers"), sympy.symbols("gamma omega T")
    W = sympy.sqrt(4 * omega**2 - gamma**2)
    wave = sympy.cos(W * t / 2) + gamma * sympy.sin(W * t / 2) / W
    assert op.correlation("x", "x", t) == T / omega**2 * sympy.exp(-gamma * t / 2) * wave
    peak = 2 * gamma * T / ((omega**2 - w**2) ** 2 + gamma**2 * w**2)
    assert op.spectral_density("x", "x", w) == peak
    assert op.spectral_density("x", "x^2", w) == op.correlation("x^2", "x", t) == 0
    line = ousym.OUOperator(-1, "sqrt(2)")
    assert line.correlation("x1^2", "x1^2", t) == 2 * sympy.exp(-2 * t)
    assert line.spectral_density("x1^2", "x1^2", w) == 8 / (4 + w**2)
    assert line.spectral_density("x1^2", "x1^2", -2) == 1


def test_a_pole_that_the_function_does_not_see_cancels():
    op = ousym.OUOperator([[-1, 1], [0, -2]], sympy.eye(2))
    assert op.spectral_density("x1 + x2", "x1 + x2", w) == 2 / (1 + w**2)


def test_both_routes_are_real():
    op = ousym.OUOperator(
        [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [-1, -3, -5, -2]], [0, 0, 0, 1]
    )
    x = op.variables[0]
    for route in op.correlation(x, x, t), op.expectation(x * op.solve_backward(x, t)):
        assert (value := route.subs(t, 1).evalf()).is_Float
        assert float(value) == pytest.approx(0.179727814080544, rel=1e-14)


@pytest.mark.parametrize(
    ("ask", "words"),
    [
        (lambda op: op.correlation("1/x", "x", t), "f is not a polynomial"),
        (lambda op: op.spectral_density("x", "1/x", w), "g is not a polynomial"),
        (lambda op: op.correlation("x", "x", -1), "negative"),
        (lambda op: op.spectral_density("x", "x", "v"), "variable v"),
        (lambda op: op.spectral_density("x", "x", sympy.I), "not real"),
    ],
)
def test_bad_input(ask, words):
    with pytest.raises(ousym.InputError, match=words):
        ask(ousym.example("oscillator"))


def test_a_spectrum_has_no_fraction_inside_a_fraction():
    m, k, g, s = sympy.symbols("m k g s")
    op = ousym.OUOperator([[0, 1], [-k / m, -g / m]], [0, s / m])
    assert op.spectral_density("x1", "x1", w) == s**2 / ((k - m * w**2) ** 2 + g**2 * w**2)


def test_the_spectrum_of_a_long_cascade_needs_no_covariance():
    rates, gains = sympy.symbols("g:12", positive=True), sympy.symbols("k:12")
    drift = sympy.banded({0: tuple(-g for g in rates), -1: gains[1:]})
    op = ousym.OUOperator(drift, [1] + [0] * 11)
    expected = sympy.prod(gains[1:]) ** 2 / sympy.prod(g**2 + w**2 for g in rates)
    assert op.spectral_density("x12", "x12", w) == expected


def test_noise_sources_stay_apart():
    k, tau, thermal, active = sympy.symbols("k tau D_t D_a")
    op = ousym.OUOperator([[-k, 1], [0, -1 / tau]], Q=sympy.diag(thermal, active / tau**2))
    correlation, fast = op.correlation("x1", "x1", t), sympy.exp(-k * t)
    assert correlation.coeff(thermal) == fast / k
    expected = (fast - k * tau * sympy.exp(-t / tau)) / (k * (1 - k**2 * tau**2))
    assert sympy.cancel(correlation.coeff(active) - expected) == 0
    lorentzian = 2 / (k**2 + w**2)
    expected = thermal * lorentzian + active * lorentzian / (1 + tau**2 * w**2)
    assert op.spectral_density("x1", "x1", w) == expected


def test_independent_blocks_stay_apart():
    rates = sympy.symbols("k1:6")
    op = ousym.OUOperator(-sympy.diag(*rates), sympy.eye(5))
    total, squares = sum(op.variables), sum(x**2 for x in op.variables)
    assert op.spectral_density(total, total, w) == sum(1 / (k**2 + w**2) for k in rates)
    assert op.correlation(total, total, t) == sum(sympy.exp(-k * t) / (2 * k) for k in rates)
    expected = sum(2 / (k * (4 * k**2 + w**2)) for k in rates)
    assert op.spectral_density(squares, squares, w) == expected


@pytest.mark.parametrize("name", ["mean", "surds", "kramers"])
@pytest.mark.parametrize("frequency", [0, sympy.Rational(-3, 2), sympy.sqrt(2)])
def test_the_spectrum_at_one_frequency_is_that_of_the_formula(name, frequency):
    op = ousym.OUOperator(**SYSTEMS[name])
    expected = value_of(op.spectral_density(*pair(op), w), {w: float(frequency)})
    value = value_of(op.spectral_density(*pair(op), frequency), {})
    assert complex(value) == pytest.approx(complex(expected), rel=1e-12)


def test_a_chain_between_two_baths_at_frequency_zero():
    size, baths = 10, sympy.symbols("T1 T2")
    ends = sympy.diag(1, *[0] * (size - 2), 1)
    springs = sympy.banded(size, {0: -2, 1: 1, -1: 1})
    drift = sympy.Matrix([[sympy.zeros(size), sympy.eye(size)], [springs, -ends]])
    op = ousym.OUOperator(drift, Q=sympy.diag(*[0] * size, baths[0], *[0] * (size - 2), baths[1]))
    flux = op.variables[4] * op.variables[15]
    expected = -2 * op.expectation(flux * op.solve_poisson(flux))
    assert sympy.expand(op.spectral_density(flux, flux, 0) - expected) == 0
