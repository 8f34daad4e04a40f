"""Letters in the matrices."""

import pytest
import sympy
from sympy import I, Rational, pi, sqrt

import ousym

a, b, c, k, T, gamma, omega, sigma, kappa, theta = sympy.symbols(
    "a b c k T gamma omega sigma kappa theta"
)
x1, x2, x3 = sympy.symbols("x1:4")
THREE_FACTOR = [["-k1", 0, 0], ["a", "-k2", 0], ["b", "c", "-k3"]]
CUBIC = [[0, 1, 0], [0, 0, 1], ["-c", "-b", "-a"]]
MEMORY = [[0, 1, 0], ["-k/m", 0, "1/m"], [0, "-g/tau", "-1/tau"]]


def same(first, second):
    return sympy.cancel(sympy.expand(first - second)) == 0


def test_vasicek_is_a_hermite_polynomial():
    op = ousym.example("vasicek")
    phi, (r,), s = op.eigenfunction(10), op.variables, sympy.Symbol("s")
    expected = (s**10 * sympy.hermite_prob_poly(10, x1).subs(x1, (r - theta) / s)).expand()
    assert same(phi.as_expr(), expected.subs(s**2, sigma**2 / (2 * kappa)))
    assert phi.eigenvalue == -10 * kappa
    assert phi.verify().engine == "sympy"


def test_kramers():
    op = ousym.example("kramers")
    root = sqrt(gamma**2 - 4 * omega**2)
    assert op.covariance == sympy.diag(T / omega**2, T)
    assert op.rates == (gamma / 2 - root / 2, gamma / 2 + root / 2)
    assert op.eigenfunction((3, 3)).eigenvalue == -3 * gamma
    assert op.eigenfunction((3, 3)).verify().engine == "sympy"
    assert {gamma > 0, omega**2 > 0, sympy.Ne(root**2, 0)} <= set(op.assumptions)


def test_the_papers_rotation():
    phi = ousym.example("rotation").eigenfunction((3, 2))
    z, rho = x1 - I * x2, sigma**2 / a
    laguerre = sympy.assoc_laguerre(2, 1, (x1**2 + x2**2) / rho)
    assert same(phi.as_expr(), 2 * rho**2 * z * laguerre)
    assert phi.eigenvalue == -5 * a + I * b
    assert phi.verify()


@pytest.mark.parametrize(
    ("drift", "noise", "index"),
    [
        ([["-2*k", "k"], ["k", "-2*k"]], [["sqrt(2*T1)", 0], [0, "sqrt(2*T2)"]], (2, 2)),
        ([["-a", 0], [0, "-b"]], [["s", 0], ["rho*u", "u*sqrt(1 - rho^2)"]], (2, 1)),
        ([["-a", 0], [0, "-b"]], ["sqrt(T1)", "sqrt(T2)"], (1, 1)),
        (THREE_FACTOR, sympy.diag(*sympy.symbols("s1:4")), (1, 1, 1)),
        (CUBIC, [0, 0, "sigma"], (1, 1, 0)),
        (MEMORY, [0, 0, "sqrt(2*g*T)/tau"], (1, 1, 0)),
        ([[-1, "2*pi*f"], ["-2*pi*f", "-lambda"]], ["E", "beta"], (2, 1)),
    ],
)
def test_symbolic_systems_verify_exactly(drift, noise, index):
    op = ousym.OUOperator(drift, noise)
    phi = op.eigenfunction(index)
    report = phi.verify()
    assert report
    assert report.engine == "sympy"
    assert op.verify(phi.as_expr(), phi.eigenvalue)
    assert not op.verify(phi.as_expr() + x1, phi.eigenvalue)
    assert phi.polynomial("modal") == op.eigenfunction(index, "triangular").polynomial("modal")


@pytest.mark.parametrize(
    ("drift", "values"),
    [(CUBIC, {"a": 3, "b": 4, "c": 1}), (MEMORY, {"k": 2, "m": 3, "g": 1, "tau": Rational(1, 2)})],
)
def test_substituting_before_or_after_gives_the_same(drift, values):
    op = ousym.OUOperator(drift, [0, 0, 1])
    general = op.eigenfunction((2, 1, 0)).as_expr().subs(values).subs({x1: 1, x2: 2, x3: 3})
    special = op.subs(values).eigenfunction((2, 1, 0)).evalf([1, 2, 3], 20)
    assert complex(general) == pytest.approx(complex(special))


def test_subs_is_right_at_critical_damping():
    op = ousym.example("kramers")
    critical = op.subs(gamma, 2 * omega)
    assert critical == op.subs(gamma="2*omega") == op.subs([("gamma", 2 * omega)])
    assert critical.rates == (omega, omega)
    assert critical.classify().defective
    assert [len(chain) for chain in critical.jordan_chains(-2 * omega)] == [3]
    assert critical.generalized_eigenfunction((1, 2)).verify()
    assert op.subs(gamma=3, omega="sqrt(2)").rates == (1, 2)


def test_order_follows_the_names_and_stability():
    assert ousym.OUOperator(THREE_FACTOR, [1, 1, 1]).rates == sympy.symbols("k1:4")
    assert ousym.OUOperator(sympy.diag(2 * a, a), [1, 1]).rates == (-a, -2 * a)
    assert ousym.OUOperator(sympy.diag(2 - 2 * a, 1 - a), [1, 1]).rates == (a - 1, 2 * a - 2)


def test_assumptions_on_symbols_are_kept():
    rate = sympy.Symbol("rate", positive=True)
    op = ousym.OUOperator(-rate, "sqrt(2*rate)")
    assert (op.rates, op.assumptions, op.covariance[0]) == ((rate,), (), 1)
    with pytest.raises(ousym.UnstableDriftError, match="θ"):
        ousym.OUOperator(rate, 1)


def test_assumptions_are_the_hurwitz_conditions_and_the_denominators():
    assert {a > 0, a * b - c > 0, c > 0} <= set(ousym.OUOperator(CUBIC, [0, 0, 1]).assumptions)
    op = ousym.OUOperator([["-a", 1], [0, "-b"]], Q=[["T", 0], [0, "1/k^2"]])
    assert {sympy.Ne(a - b, 0), sympy.Ne(k, 0), T / k**2 >= 0} <= set(op.assumptions)


def test_assumptions_cover_the_right_vectors_and_the_branches():
    assert sympy.Ne(a - b, 0) in ousym.OUOperator([[-a, 0], [1, -b]], sympy.eye(2)).assumptions
    op = ousym.OUOperator(a, Q=sqrt(a**2))
    assert (op.covariance[0], (-a >= 0) in op.assumptions) == (1, True)


@pytest.mark.parametrize("entry", ["sqrt(1 - 4*r^2)", "sqrt(a - b)", "sqrt(a - 1)"])
def test_a_drift_that_is_real_only_for_some_values(entry):
    assert ousym.OUOperator([[-1, entry], [0, -2]], sympy.eye(2)).eigenfunction((2, 1)).verify()


def test_a_drift_that_is_stable_only_for_small_values():
    op = ousym.OUOperator(sympy.diag(-a, a - Rational(1, 10)), [1, 1])
    assert [phi.index for phi in op.eigenspace(-a)] == [(1, 0)]


def test_systems_that_no_values_make_possible():
    with pytest.raises(ousym.InputError, match="negative"):
        ousym.example("kramers").subs(T=-1)
    with pytest.raises(ousym.UnstableDriftError):
        ousym.OUOperator("a^2 + 1", 1)


def test_pi_is_a_number():
    op = ousym.OUOperator(sympy.diag(-pi, Rational(-355, 113), Rational(-333, 106)), [1, 1, 1])
    assert (op.rates, op.assumptions) == ((Rational(333, 106), pi, Rational(355, 113)), ())
    assert op.eigenfunction((0, 2, 0)).evalf([0, 0, 0], 30) == (-1 / (2 * pi)).evalf(30)
    with pytest.raises(ousym.UnstableDriftError):
        ousym.OUOperator("pi - 3", 1)
    cubic = ousym.OUOperator([[0, 1, 0], [0, 0, 1], [-1, "-pi", -2]], [0, 0, 1])
    assert complex(sympy.prod(cubic.rates)) == pytest.approx(1)
