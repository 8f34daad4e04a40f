"""Exact integrals against SciPy's quadrature: their branches, their conditions, and divergence."""

import numpy as np
import pytest
import scipy.integrate
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st
from numerics import float_matrices, gaussian_rule, values_at
from sympy import Abs, Heaviside, I, Max, Min, Rational, cos, erf, exp, log, pi, sin, sqrt, tanh
from systems import worked

import ousym

x, y, a, b, s = sympy.symbols("x1 x2 a b s")


def standard(size=1):
    return ousym.OUOperator(-sympy.eye(size), sqrt(2) * sympy.eye(size))


def indicator(condition):
    return sympy.Piecewise((1, condition), (0, True))


def by_scipy(g, mean=0, deviation=1):
    f = sympy.lambdify(x, g, "mpmath")
    return scipy.integrate.quad(
        lambda u: complex(f(u)) * np.exp(-(((u - mean) / deviation) ** 2) / 2),
        mean - 14 * deviation,
        mean + 14 * deviation,
        points=[-1, 0, 1, 2],
        limit=200,
        complex_func=True,
    )[0] / (deviation * np.sqrt(2 * np.pi))


@pytest.mark.parametrize(
    "g",
    [
        Min(Max(x, -1), 2) * x,
        Abs(Abs(x) - 1),
        Abs(x**2 + x - 1),
        indicator((x**3 > 2) | (x < -1)),
        Max(exp(x) - 2, 0),
        Heaviside(Max(x, 0)),
        Abs(x) * cos(x),
        Heaviside(x - 1) * sin(x),
        cos(x**2),
        exp(x**2) * indicator(Abs(x) < 1),
        exp(x**2 / 2) * indicator(Abs(x) < 1),
        exp(x**2 / 2 - 3 * Abs(x)),
        x * erf(2 * x + 1) * exp(x),
        (x * sympy.erfc(x)) ** 2,
        Abs(erf(x)),
        sympy.cbrt(x),
        sqrt(x) * indicator(Abs(x) < 1),
        x**2 * log(x),
        cos(x) / (1 + x**2) ** 2,
        x / (x**2 + x + 1),
        sympy.sinc(2 * x) * (1 + x**2),
        Abs(exp(I * x) + x) ** 2,
        sin(x**3),
        x * exp(-(x**6)) * log(2 + x**2) / (1 + x**4),
        (Abs(x) ** 5 + x**6) * exp(-3 * x**4),
        (1 / x**4 + Abs(x) + x**2) * exp(-2 / x**2),
        sympy.besselj(1, 3 * x) / x,
        sympy.besseli(Rational(1, 3), x),
        x * sympy.erfi(x / 2),
        erf(x) / x,
        indicator((x > 1) | ((x > -2) & (x < -1))) / x,
        indicator(sympy.cosh(x) < 2),
        Abs(sympy.sinh(x) - 1) + Heaviside(2 * tanh(x) - 1),
        sympy.arg(x - 1),
        log(1 + x**2),
        log(3 + Abs(x)),
        (2 + x**4) ** Rational(-1, 3),
        x * (sympy.atan(x) + sympy.asinh(x) + sympy.Si(x)),
        exp(-(Abs(x) ** 3)) + exp(-1 / Abs(x)),
        cos(x**3) + sympy.erfc(x**2),
        sympy.expint(1, x**2) + sympy.besselk(1, Abs(x)) * x**2,
    ],
    ids=str,
)
def test_formulas(g):
    value = standard().expectation(g)
    assert not value.has(sympy.Float)
    assert complex(value) == pytest.approx(by_scipy(g), abs=1e-7)


def test_each_term_and_each_corner_has_its_own_direction():
    assert worked().expectation(Max(x, y)) == 1 / sqrt(3 * pi)
    assert worked().expectation(Abs(x) + Abs(y)) == sqrt(7 / (6 * pi)) + 1 / sqrt(2 * pi)
    assert standard(2).expectation(Abs(x * y)) == 2 / pi
    assert standard().expectation(sympy.DiracDelta(2 * x)) == 1 / sqrt(8 * pi)


def test_a_deviation_is_positive_whatever_the_sign_of_the_noise():
    op = ousym.OUOperator(-1, s)
    assert op.expand(Abs(x), 2)[0] == Abs(s) / sqrt(pi)
    assert op.expectation(x**2 / op.norm(x)) == Abs(s) / sqrt(2)
    assert (
        op.expectation(sqrt(a * b) * sqrt(a) * sqrt(b) * x**2).subs({a: -1, b: -1}) == -(s**2) / 2
    )


SYMBOLIC = [
    Max(a * x - b, 0),
    indicator(x**2 < b),
    Max(exp(x) - b, 0),
    Abs(x - a) * Heaviside(x - b),
]
SYMBOLIC += [erf(a * x + b), sqrt(a**2) * exp(sqrt(b) * x), Abs(sqrt(b) * x), 1 / (a**2 + x**2)]
tenths = st.integers(-15, 15).filter(bool).map(lambda n: Rational(n, 10))


@pytest.mark.parametrize("g", SYMBOLIC, ids=str)
def test_symbols_may_have_either_sign(g):
    value = ousym.OUOperator(-1, s, mean=1).expectation(g)

    @settings(max_examples=5)
    @given(st.fixed_dictionaries({a: tenths, b: tenths, s: tenths}))
    def check(point):
        expected = by_scipy(g.subs(point), 1, abs(float(point[s])) / np.sqrt(2))
        assert complex(value.subs(point)) == pytest.approx(expected, rel=1e-5, abs=1e-6)

    check()


def test_a_jump_keeps_its_value_where_the_noise_vanishes():
    value = ousym.OUOperator(-1, s).expectation(indicator(x > 0))
    assert (value.subs(s, -2), value.subs(s, 0)) == (Rational(1, 2), 0)
    assert ousym.OUOperator(-1, s).expectation(x * indicator(x > 0)) == Abs(s) / (2 * sqrt(pi))


def test_special_functions_with_symbols():
    op, point = ousym.OUOperator(-1, s), {s: -Rational(1, 2), a: 2}
    for g in (exp(-a * x**4), sympy.besselj(0, a * x), x * sympy.erfi(x)):
        value = op.expectation(g)
        assert complex(value.subs(point)) == pytest.approx(by_scipy(g.subs(point), 0, 8**-0.5))
    assert value.subs(s, 2) is sympy.nan


def test_a_level_that_the_function_may_not_reach():
    value = standard().expectation(indicator(sympy.cosh(x) < a))
    assert [value.subs(a, level) for level in (-2, -1, Rational(1, 2), 1)] == [0] * 4
    assert float(value.subs(a, 3)) == pytest.approx(float(erf(sympy.acosh(3) / sqrt(2))))


def test_growth_that_cancels_the_weight():
    assert standard().expectation(exp(x**2 / 2) / (1 + x**2)) == sqrt(2 * pi) / 2
    assert standard().expectation(exp(x**2 / 2) / (1 + x**4)) == sqrt(pi) / 2
    assert standard().expectation(exp(x**2 / 2) * sympy.erfc(x) * Heaviside(x)) == 1 / (
        sqrt(2) * pi
    )


def test_the_sign_of_a_damping_is_a_condition():
    value = standard().expectation(exp(-a / x**2))
    assert [value.subs(a, k) for k in (2, 0, -1)] == [exp(-2), 1, sympy.nan]
    value = standard().expectation(log(a**2 + x**2)).subs(a, -3)
    assert complex(value) == pytest.approx(by_scipy(log(9 + x**2)))


@pytest.mark.parametrize(
    "g",
    [
        exp(x**2 / 2) / sympy.cosh(x),
        exp(50 * x) * tanh(x),
        1 / (tanh(x - 1) ** 2 + Rational(1, 10**16)),
    ],
    ids=str,
)
def test_what_converges_out_of_reach_is_not_said_to_diverge(g):
    with pytest.raises(ousym.TooLargeError):
        standard().expectation(g)


def test_a_corner_whose_leading_coefficient_may_vanish():
    value = standard().expectation(indicator(a * x**2 + x < 1)).subs(a, 0)
    assert value == (1 + erf(1 / sqrt(2))) / 2


def test_an_expansion_whose_coefficients_hold_cube_roots_of_symbols():
    op, (position, velocity, T) = ousym.example("kramers"), sympy.symbols("x v T")
    expansion = op.expand(Abs(velocity) ** Rational(2, 3) + position, 2)
    expected = by_scipy(Abs(x) ** Rational(2, 3), deviation=2)
    assert complex(expansion[0, 0].subs(T, 4)) == pytest.approx(expected, rel=1e-6)


def test_the_modulus_of_a_complex_form():
    third = sympy.Integer(-1) ** Rational(1, 3)
    assert float(standard(2).expectation(Abs(y + third * x))) == pytest.approx(1.232437)


def test_a_complex_mode_without_the_imaginary_unit(monkeypatch):
    monkeypatch.setattr("ousym.integration.quadrature._POINTS", (40_000,))
    op = ousym.example("feedback")
    assert float(op.expectation(Abs(op.modes[0]))) == pytest.approx(0.6978, abs=1e-4)


@pytest.mark.parametrize(("friction", "frequency"), [(1, 1), (1, -1), (3, 1), (3, -1)])
def test_a_mode_that_is_real_in_one_regime(friction, frequency):
    op = ousym.example("kramers")
    point = dict(zip(sympy.symbols("gamma omega T"), (friction, frequency, 1), strict=True))
    mode, phi = op.modes[0], op.eigenfunction((2, 1)).as_expr()
    _, covariance, mean = float_matrices(op.subs(point))
    points, weights = gaussian_rule(mean, covariance, 4)
    first, second = (values_at(points, f.subs(point), op.variables) for f in (mode, phi))
    assert float(op.norm(phi).subs(point)) ** 2 == pytest.approx(weights @ abs(second) ** 2)
    product = op.inner_product(mode, op.variables[1]).subs(point)
    assert complex(product) == pytest.approx(weights @ (first.conj() * points[:, 1]))
    expected = 1.232437 if friction == 1 else np.sqrt(2 / np.pi * weights @ abs(first) ** 2)
    assert float(op.expectation(Abs(mode)).subs(point)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "g",
    [
        *(exp(x * y**2), x * exp(y**2), exp(x * y), sympy.sinh(x**3), exp(x**2 + 3 * I * x * y)),
        *(cos(x * y) * exp(x**2 / 2), Heaviside(x) * exp(x**2 / 2), x / y, Max(x, 0) / y**2),
        *(cos(x) / x, tanh(x) / (x - 1000), sympy.tan(x / 20), 1 / (x * y - 200)),
        *(1 / ((x - 9) ** 2 + y**2), 1 / (x + I * y - 9) ** 2, exp(1 / x)),
        *(sympy.erfi(x), x * exp(x**2 / 2) / (1 + x**2), sympy.besselj(0, x) / x),
        exp(I * x * y) * x * sympy.erfi(4 * x / 5),
        *(log(2 + x**2) / x**2, exp(x**2 / 2) * sympy.atan(x) / x, sympy.besselk(1, Abs(x))),
        *(sympy.zeta(x - 8), sympy.polygamma(1, x + 9), sympy.besselk(1, Abs(x - 8))),
        *(sympy.cosh(log(Abs(x - 8))), cos(tanh(x)) + sympy.tan(x) / 10**6, Abs(x) ** (y + 9)),
        *(1 / (tanh(x) - 1 + Rational(1, 10**12)), Abs(x) ** (x**2 / 400), exp(exp(x - 40))),
        *(sympy.airybi(x**2 / 100), cos(sqrt(1 - x**6 / 10**8)), sympy.floor(exp(x**4 / 10**6))),
    ],
    ids=str,
)
def test_what_diverges(g):
    with pytest.raises(ousym.NoSolutionError, match="diverges"):
        standard(2).expectation(g)


@pytest.mark.parametrize("g", [exp(2 * a * x**2), exp(a * x**2), exp(x**3), x + 1 / x], ids=str)
def test_what_diverges_for_all_values(g):
    with pytest.raises(ousym.NoSolutionError, match="diverges"):
        ousym.OUOperator(-a, 1).expectation(g)


@pytest.mark.parametrize(
    "g", [exp(x**4 + y**4), exp((1 + I) * x**4), exp(x**3 + x * y**2)], ids=str
)
def test_a_high_power_diverges_whatever_the_correlation(g):
    with pytest.raises(ousym.NoSolutionError, match="diverges"):
        ousym.OUOperator([[-a, 1], [0, -2]], sympy.eye(2)).expectation(g)


def test_convergence_that_depends_on_a_symbol_is_a_condition():
    op = ousym.OUOperator(-a, 1)
    assert op.expectation(exp(-(x**2))) == sqrt(a) / sqrt(a + 1)
    for value in (op.expectation(exp(x**2)), op.expand(exp(x**2), 2)[0]):
        assert value.subs(a, 2) == sqrt(2)
        assert value.subs(a, Rational(1, 2)) is sympy.nan
    assert standard().expectation(Abs(x) ** b).args[0].cond == (b > -1)


@pytest.mark.parametrize("g", [sin(x) / x, log(1 + exp(100 * x))], ids=str)
def test_what_only_looks_infinite(g):
    assert float(standard().expectation(g)) == pytest.approx(by_scipy(g), rel=1e-7)


@pytest.mark.parametrize(
    "g",
    [(x**2 - 1) ** 2 / (x - 1) ** 2 * Heaviside(2 - x), log((2 + 2 * x**2) / (2 + x**2)) / x**2],
    ids=str,
)
def test_poles_that_cancel(g, monkeypatch):
    monkeypatch.setattr("ousym.integration.quadrature._POINTS", (400_000,) * 2)
    assert float(standard().expectation(g)) == pytest.approx(by_scipy(g), rel=1e-4)


@pytest.mark.parametrize(
    "g", [1 / (Abs(x - 7) * log(2 + 1 / Abs(x - 7))), ((x - 8) ** 2 + y**4) ** Rational(-4, 5)]
)
def test_a_far_pole_that_barely_diverges_gets_no_value(g):
    with pytest.raises(ousym.TooLargeError, match="pole"):
        standard(2).expectation(g)


def test_growth_that_cancellation_hides_gets_no_value():
    with pytest.raises(ousym.TooLargeError, match="more slowly"):
        standard().expectation(1 / (1 - tanh(x**3 / 10**6)))
    assert float(standard().expectation(1 / (1 - tanh(x)))) == pytest.approx((1 + np.e**2) / 2)


@pytest.mark.parametrize(
    ("g", "expected"),
    [
        (1 - tanh(x + 20), 2 * np.exp(-38)),
        (log(1 + exp(x - 40)), np.exp(-39.5)),
        (sqrt(10**16 + x**2 + x) - 10**8, 5e-9),
        (tanh(x + Rational(1, 10**9)), 6.05705509602159e-10),
        (sin(10**17 + tanh(x)), -0.377727243716424),
        (log(1 + erf(x / sqrt(2))), np.log(2) - 1),  # the logarithm of a uniform variable
        (exp(1000 * x) / (1 + exp(1000 * x)), 0.5),
        (exp(x**2 + 1 / (1 + exp(x**2))) - exp(x**2), 0.780100597372727),
        (sympy.Ci(x + 1), -0.0425766582903051 + 0.498430180204489j),
    ],
    ids=str,
)
def test_the_digits_shown_are_right_where_floats_fail(g, expected):
    value = standard().expectation(g)
    bits = min(number._prec for number in value.atoms(sympy.Float))
    assert bits > 10
    assert complex(value) == pytest.approx(expected, rel=2.0 ** (7 - bits), abs=0)


def test_quadrature_takes_an_exact_mean_as_a_constant():
    g = tanh(x + 1)
    value = standard().expectation(g * standard().expectation(exp(-(x**6))))
    assert complex(value) == pytest.approx(by_scipy(g) * by_scipy(exp(-(x**6))))


def test_without_noise_a_zero_does_not_hide_a_pole():
    with pytest.raises(ousym.NoSolutionError, match="undefined"):
        ousym.OUOperator(-1, 0).expectation(tanh(x) / x)


def test_a_covariance_with_long_entries():
    first, second = sympy.Matrix([[0, 1], [-a, -b]]), sympy.Matrix([[0, 1], [-s, -1]])
    product, one, point = sympy.kronecker_product, sympy.eye(2), {a: 2, b: 3, s: 5}
    op = ousym.OUOperator(product(first, one) + product(one, second), [0, 0, 0, 1])
    _, covariance, _ = float_matrices(op.subs(point))
    expected = np.sqrt(2 / np.pi) * covariance[0, 1] / np.sqrt(covariance[0, 0])
    assert float(op.expectation(y * sympy.sign(x)).subs(point)) == pytest.approx(expected)


def test_a_delta_takes_the_value_of_what_multiplies_it():
    op, delta, height = standard(), sympy.DiracDelta, 1 / sqrt(2 * pi)
    for g in (sympy.sech(x), 1 / (1 + x**2), exp(x**4), Abs(x - 1)):
        assert op.expectation(delta(x) * g) == height
    assert op.expectation(delta(x, 1) * tanh(x)) == -height
    assert op.expectation(delta(x) * Heaviside(x - 1)) == 0
    for g in (delta(x) ** 2, delta(x) / x, exp(delta(x)), delta(x) * Heaviside(x)):
        with pytest.raises(ousym.InputError, match="DiracDelta"):
            op.expectation(g)


def test_symmetry_gives_no_value_to_a_coefficient_that_diverges():
    odd = ousym.OUOperator(-a, 1).expand(exp(x**2), 2)[1]
    assert (odd.subs(a, 2), odd.subs(a, Rational(1, 2))) == (0, sympy.nan)
    with pytest.raises(ousym.NoSolutionError, match="diverges"):
        standard(2).expand(x * exp(y**2 / 2) / (1 + y**2), 1)


def test_a_g_function_stands_only_where_it_can_be_evaluated():
    g = sympy.asinh(Abs(x) / 50)
    assert float(standard().expectation(g)) == pytest.approx(by_scipy(g), rel=1e-7)
    assert not standard().expand(sqrt(1 + x**2), 2).exact


def test_no_integral_without_a_stationary_law():
    op = ousym.OUOperator(0, 1, require_stable=False)
    for ask in (op.expectation, op.norm, op.expand, lambda g: op.inner_product(g, g)):
        with pytest.raises(ousym.NoSolutionError, match=r"stationary|decay"):
            ask("x1")
