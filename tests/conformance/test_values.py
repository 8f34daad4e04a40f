"""Results in floats and under exact work, against SciPy, NumPy, mpmath and plain SymPy."""

import pickle
import subprocess
import sys

import cloudpickle
import mpmath
import numpy as np
import pytest
import scipy.linalg
import scipy.stats
import sympy
from hypothesis import given
from hypothesis import strategies as st
from numerics import fitted, fitted_drift, van_loan
from released_cases import LONG_DECIMALS
from sympy.abc import L, a, g, k, t, z

import ousym
from ousym.expressions.guarded import Guarded
from ousym.expressions.interpolation import tabulate

w = sympy.Symbol("Omega")


def slowest_mode(drift):
    """Its rate and its left eigenvector, by NumPy."""
    rates, vectors = np.linalg.eig(-np.array(drift, float).T)
    number = np.lexsort([rates.imag, abs(rates.imag).round(9), rates.real.round(9)])[0]
    return rates[number], vectors[:, number] / vectors[0, number]


@pytest.mark.parametrize("size", [3, 10, 20])
def test_the_spectrum_of_a_fitted_drift(size):
    omega = np.array([0, 1, 3, 1000])
    resolvents = np.linalg.inv(1j * omega[:, None, None] * np.eye(size) - fitted_drift(size))
    expected = resolvents @ resolvents.conj().swapaxes(1, 2)
    for j in 0, 1:
        spectrum = fitted(size).spectral_density("x1", f"x{j + 1}", w)
        assert sympy.lambdify(w, spectrum)(omega) == pytest.approx(expected[:, j, 0], rel=1e-10)


def test_the_spectrum_of_lightly_damped_masses_near_its_peaks():
    stiffness = 2 * np.eye(10, dtype=int) - np.eye(10, k=1, dtype=int) - np.eye(10, k=-1, dtype=int)
    damping = sympy.diag(*(sympy.Rational(n, 1000) for n in range(1, 11)))
    drift = sympy.Matrix(np.block([[0 * stiffness, np.eye(10, dtype=int)], [-stiffness, -damping]]))
    spectrum = ousym.OUOperator(drift, [0] * 19 + [1]).spectral_density("x1", "x1", w)
    omega = np.linspace(1.5, 2, 200)
    response = np.linalg.inv(1j * omega[:, None, None] * np.eye(20) - np.array(drift, float))
    assert sympy.lambdify(w, spectrum)(omega) == pytest.approx(abs(response[:, 0, -1]) ** 2, 1e-10)


@pytest.mark.parametrize("size", [6, 12, 16])
def test_the_mode_of_a_fitted_drift_at_four_digits(size):
    op = fitted(size)
    mode, (_, vector) = op.eigenfunction({0: 1}).as_expr(), slowest_mode(fitted_drift(size))
    for rounded in mode.evalf(4), sympy.N(-2 * mode, 4) / -2:
        values = [complex(rounded.coeff(x)) for x in op.variables]
        assert values == pytest.approx(vector, rel=3e-4)
    for options in {}, {"cse": True}:
        value = sympy.lambdify(op.variables, mode, **options)(*range(size))
        assert value == pytest.approx(vector @ range(size), rel=1e-11)
    assert mode.atoms(sympy.CRootOf) == op.rates[0].atoms(sympy.CRootOf)
    assert op.verify(mode, -op.rates[0])


def test_rationals_that_python_will_not_print_go_through_lambdify():
    A = fitted_drift(24)
    expected = scipy.linalg.expm(A / 2) @ scipy.linalg.solve_continuous_lyapunov(A, -np.eye(24))
    correlation = sympy.lambdify(t, fitted(24).correlation("x1", "x2", t))
    assert correlation(0.5) == pytest.approx(expected[1, 0], rel=1e-10)


@pytest.mark.parametrize("strength", [3.0, -3.0])
def test_the_parts_of_nested_roots(strength):
    drift = sympy.Matrix([[-a, 0, 0, -k], [1, -a, 0, 0], [0, 1, -a, 0], [0, 0, 1, -a]])
    op = ousym.OUOperator(drift, [1, 0, 0, 0])
    for number in range(4):
        phi, point = op.eigenfunction({number: 1}), [2.0, strength, 1, 1, 1, 1]
        letters = [a, k, *op.variables]
        expected = complex(sympy.lambdify(letters, phi.as_expr(), "mpmath")(*point))
        with np.errstate(invalid="ignore"):  # NumPy evaluates the cases that it does not select
            parts = sympy.lambdify(letters, [phi.real_part(), phi.imaginary_part()])
            assert parts(*np.array(point)) == pytest.approx([expected.real, expected.imag])
        slope = phi.real_part().diff(k).subs(dict(zip(letters, point, strict=True)))
        assert slope.is_real


@pytest.mark.parametrize("degree", [6, 12])
def test_powers_of_an_overdamped_rate(degree):
    op = ousym.OUOperator([[0, 1], [-1, -g]], [0, sympy.sqrt(2 * g)])
    phi, damping = op.eigenfunction((degree, 0)), np.array([3.0, 30.0, 3000.0])
    rate = 2 / (damping + np.sqrt(damping**2 - 4))
    norm = np.sqrt(float(sympy.factorial(degree)) * (1 + rate**2) ** degree)
    assert sympy.lambdify(g, op.norm(phi))(damping) == pytest.approx(norm, rel=1e-11)
    top = phi.as_expr().coeff(op.variables[1], degree)
    assert sympy.lambdify(g, top)(damping) == pytest.approx(rate**degree, rel=1e-11, abs=0)
    assert float(top.subs(g, 30.0)) == pytest.approx(rate[1] ** degree, rel=1e-13, abs=0)


@pytest.mark.parametrize("value", [1, 2])
def test_derivatives_in_a_symbol_hold_where_rates_coincide(value):
    op = ousym.OUOperator([[0, 1, 0], [0, 0, 1], [-a, -3, -3]], [0, 0, a])
    law, step = op.transition(t), sympy.Rational(1, 10**12)
    density = law.density([0, 0, 0]).subs(dict.fromkeys(op.variables, sympy.S(1) / 9))

    def by_mpmath(at):
        F, _, S = van_loan(op.subs(a=at), 1, None, mpmath.expm)
        S, x = mpmath.matrix(S.tolist()), mpmath.ones(3, 1) / 9
        bell = mpmath.exp(-(x.T * S**-1 * x)[0] / 2) / mpmath.sqrt(mpmath.det(2 * mpmath.pi * S))
        return np.array([F[0, 0], S[0, 1], bell])

    with mpmath.workdps(60):
        behind, centre, ahead = (by_mpmath(value + n * step) for n in (-1, 0, 1))
        slopes, curvatures = (ahead - behind) * 10**12 / 2, (ahead - 2 * centre + behind) * 10**24
    entries = sympy.Tuple(law.propagator[0, 0], law.covariance[0, 1], density)
    for order, expected in (1, slopes), (2, curvatures[:2]):
        derivatives = [entry.diff(a, order) for entry in entries[: len(expected)]]
        found = sympy.lambdify([a, t], derivatives)(value, 1)
        assert found == pytest.approx(expected.astype(float), rel=1e-11)
    closed = entries[0].diff(a).subs(a, value).doit()
    assert float(closed.subs(t, 1)) == pytest.approx(float(slopes[0]), rel=1e-12)


def test_the_derivative_of_a_real_part_in_a_symbol():
    op = ousym.OUOperator([[-1, 0, -a], [1, -2, 0], [0, 1, -3]], [1, 0, 0])
    slope = op.eigenfunction((1, 0, 0)).real_part().coeff("x2").diff(a)
    behind, ahead = (slowest_mode(op.A.subs(a, 2 + h))[1][1].real for h in (-1e-5, 1e-5))
    assert float(slope.subs(a, 2)) == pytest.approx((ahead - behind) / 2e-5, rel=1e-7)


def test_nearly_equal_rates():
    op = ousym.OUOperator([[-1, 1, 0], [0, "-1.00000001", 1], [0, 0, "-1.00000002"]], sympy.eye(3))
    law, (F, _, covariance) = op.transition(t), van_loan(op, 1)
    results = law.propagator[0, 2], law.covariance[0, 0], op.solve_backward("x1", t).coeff("x3")
    expected = F[0, 2], covariance[0, 0], F[0, 2]
    assert sympy.lambdify(t, results)(1.0) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize("printer", [str, sympy.printing.lambdarepr.lambdarepr])
def test_a_guard_prints_with_its_sign(printer):
    for formula in -a + z, -a - 1, -2 * a * (z + 1), a / (z + 1), a * z, z**2:
        for use in k + L, k - L, k / L, -k / L, -k * L, L**2, 2**L:
            text = printer(use.xreplace({L: Guarded(formula)}))
            assert sympy.cancel(sympy.sympify(text) - use.xreplace({L: formula})) == 0


def test_a_covariance_that_cancels_under_a_growing_mode():
    law = ousym.OUOperator([[0, 1], [1, 0]], [1, -1], require_stable=False).transition(t)
    assert law([2e3])[1][0] == pytest.approx(np.array([[0.5, -0.5], [-0.5, 0.5]]))
    with pytest.raises(ousym.TooLargeError, match="shorter time"):
        law([2e4])


@pytest.mark.parametrize("name", ["triangular", "oscillator", "critical", "feedback"])
def test_a_density_on_many_times_is_accurate_at_short_ones(name):
    op = ousym.example(name)
    origin, times = [0] * len(op.variables), np.geomspace(1e-7, 10, 4_000)
    density = op.solve_forward([1] * len(origin), t).evalf()
    shared = sympy.lambdify([t, *op.variables], density, cse=True)(1e-4, *[1.0] * len(origin))
    assert shared == pytest.approx(
        float(density.subs(dict.fromkeys(op.variables, 1)).subs(t, 1e-4))
    )
    peaks = sympy.lambdify([t, *op.variables], op.solve_forward(origin, t))(times, *origin)
    with mpmath.workdps(80):
        for time, peak in zip(times[::333], peaks[::333], strict=True):
            covariance = mpmath.matrix(
                van_loan(op, mpmath.mpf(time), None, mpmath.expm)[2].tolist()
            )
            assert peak == pytest.approx(
                float(mpmath.det(2 * mpmath.pi * covariance) ** -0.5), 2e-13
            )


def test_a_symbolic_density_in_every_regime():
    op, gamma = ousym.example("kramers"), np.array([1.0, 2.0, 3.0])
    density = op.solve_forward([0, 0], t).subs({"x": 1, "v": 0, "omega": 1, "T": 1})
    laws = (van_loan(op.subs(gamma=value, omega=1, T=1), 1)[2] for value in gamma)
    expected = [scipy.stats.multivariate_normal(cov=law).pdf([1, 0]) for law in laws]
    assert sympy.lambdify([t, "gamma"], density)(1, gamma) == pytest.approx(expected, rel=1e-12)


def test_named_entries_on_a_grid_and_at_complex_times():
    entry = ousym.OUOperator([[-k, 1, 0], [0, -2, 1], [-9, 0, -3]], [0, 0, 1]).transition(t)
    function = sympy.lambdify([k, t], entry.propagator[0, 0])
    rates, times = np.array([[1.0], [2.5]]), np.linspace(0, 8, 1_500)

    def by_scipy(rate, time):
        return scipy.linalg.expm(np.array([[-rate, 1, 0], [0, -2, 1], [-9, 0, -3]]) * time)[0, 0]

    expected = np.vectorize(by_scipy)(rates, times[::7])
    assert function(rates, times)[:, ::7] == pytest.approx(expected, rel=1e-10)
    assert function(1, 1 + 2j) == pytest.approx(by_scipy(1, 1 + 2j))


@given(st.floats(0.1, 30), st.floats(-3, 3))
def test_interpolation_keeps_a_relative_error(frequency, growth):
    x = np.linspace(-1, 4, 3_000)

    def function(x):
        return float(mpmath.sin(mpmath.mpf(frequency) * x) * mpmath.exp(growth * x) * x**5)

    with mpmath.workdps(30):
        assert tabulate(function, [x])[::29] == pytest.approx([*map(function, x[::29])], 1e-12, 0)


def test_a_lambdified_result_works_in_another_process():
    results = [
        ousym.example(name).solve_forward([1] * n, t)
        for name, n in [("feedback", 3), ("triangular", 2)]
    ]
    function = sympy.lambdify([t, "x1", "x2", "x3"], results)
    program = "import pickle, sys; print(*pickle.load(sys.stdin.buffer)(1e-3, 1, 1, 1))"
    run = subprocess.run(
        [sys.executable, "-c", program],
        input=cloudpickle.dumps(function),
        capture_output=True,
        check=True,
    )
    assert list(map(float, run.stdout.split())) == function(1e-3, 1, 1, 1)


def test_a_density_behaves_as_its_formula():
    op = ousym.example("triangular")
    p = op.solve_forward([1, 1], t)
    assert sympy.simplify(p.subs(t, sympy.oo) / op.density) == 1
    assert not p.subs(sympy.exp(-t), z).has(t)
    assert not p.doit().has(Guarded)
    p = op.solve_forward([0, 0], t)
    assert sympy.simplify(p.diff(t) - op.apply_adjoint(p)) == 0


@pytest.mark.parametrize("name", ["oscillator", "rotation", "critical"])
@pytest.mark.parametrize("degree", [2, 3, 6])
def test_expanding_reduces_a_residual_to_zero(name, degree):
    op = ousym.example(name)
    u = op.solve_backward(op.variables[0] ** degree, t)
    assert sympy.expand(u.diff(t) - op.apply(u)) == 0


@pytest.mark.usefixtures("plain_copies")
def test_a_rate_is_an_algebraic_number_to_sympy():
    op, cubic = ousym.example("feedback"), z**3 - 6 * z**2 + 11 * z - 7
    plain = sympy.CRootOf(cubic, 0)
    for root in op.rates[2], plain:
        assert sympy.minimal_polynomial(root, z) == cubic
        assert sympy.minimal_polynomial(2 * root**2, z) == sympy.minimal_polynomial(2 * plain**2, z)
        assert sympy.QQ.algebraic_field(root).mod.degree() == 3
        assert len(sympy.factor(cubic, extension=root).args) == 2
    assert not op.eigenfunction((0, 0, 2)).as_expr().subs(plain, L).has(sympy.CRootOf)
    assert sympy.conjugate(op.rates[0]) == op.rates[1] == pickle.loads(pickle.dumps(op.rates[1]))


@pytest.mark.usefixtures("plain_copies")
def test_plain_roots_in_sympys_cache_do_not_reach_a_result():
    drift = [[-1, 0, -3], [1, -2, 0], [0, 1, -5]]
    text = str(ousym.OUOperator(drift, [1, 0, 0]).modes[0])
    sympy.core.cache.clear_cache()
    plain = sympy.sympify(text)
    op = ousym.OUOperator(drift, [1, 0, 0])
    assert op.modes[0] == plain
    value = sympy.lambdify(op.variables, op.modes[0])(1, 2, 3)
    assert value == pytest.approx(slowest_mode(drift)[1] @ [1, 2, 3])


@pytest.mark.usefixtures("plain_copies")
def test_a_long_radicand_equals_the_plain_one_and_prints_as_code():
    op = ousym.OUOperator(LONG_DECIMALS, sympy.eye(2))
    rate, (expected, _) = op.rates[0], slowest_mode(sympy.Matrix(LONG_DECIMALS))
    assert sympy.expand(rate - sympy.sympify(str(rate))) == 0
    assert sympy.lambdify(z, (rate * z**2).diff(z), "numpy")(0.5) == pytest.approx(expected)


def test_moduli_of_plain_symbols_can_be_differentiated():
    op, sigma = ousym.example("vasicek"), sympy.Symbol("sigma")
    point = {"kappa": 1, "theta": 0, "r": 0, sigma: -2}
    assert op.density.diff(sigma).subs(point) == 1 / (4 * sympy.sqrt(sympy.pi))
    deviation = op.expectation("abs(r - theta)")
    assert deviation.diff(sigma).subs(point) == -1 / sympy.sqrt(sympy.pi)


def test_named_entries_have_real_and_imaginary_parts():
    u = ousym.example("feedback").solve_backward("x1", t)
    point = {"x1": 1, "x2": 2, "x3": 3, t: 1}
    assert complex(sympy.expand_complex(u).subs(point)) == pytest.approx(complex(u.subs(point)))
