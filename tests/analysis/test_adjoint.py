"""The density, and the eigenfunctions of the Fokker-Planck operator."""

from dataclasses import replace
from itertools import product
from math import factorial, prod

import numpy as np
import pytest
import scipy.stats
import sympy
from numerics import agree, float_matrices, gaussian_rule, value_of, values_at
from systems import generic, padded, published, worked

import ousym
from ousym.analysis import adjoint_checking
from ousym.verification.explicit import ExplicitClaim
from ousym.verification.fokker_planck import verify_adjoint


def test_the_density_is_the_gaussian_of_scipy(op):
    _, covariance, mean = float_matrices(op)
    points, _ = gaussian_rule(mean, covariance, 2)
    expected = scipy.stats.multivariate_normal(mean, covariance).pdf(points)
    assert values_at(points, op.density, op.variables) == pytest.approx(expected)
    assert agree(op.apply_adjoint(op.density) / op.density, 0)


@pytest.mark.parametrize(
    ("drift", "noise", "named"),
    [
        ([[-1, 1], [0, -2]], [1, 0], "mode 2, which is x2"),
        ([[-1, 1], [0, -1]], [1, 0], "mode 1, which is x2"),
        ([[-1, 0], [0, -1]], [1, 1], "combination of modes 1 and 2, which is x1 - x2"),
        ("[-1 0 -1 0; 1 -2 0 0; 0 1 -3 0; 0 0 0 -9]", [0, 0, 0, 1], "mode 1, so"),
    ],
)
def test_the_mode_that_noise_misses_is_named(drift, noise, named):
    op = ousym.OUOperator(drift, noise)
    origin = [0] * len(noise)
    for ask in (
        lambda: op.density,
        lambda: op.adjoint_eigenfunction(origin),
        lambda: op.solve_forward(origin, "t"),
    ):
        with pytest.raises(ousym.NoSolutionError, match=named):
            ask()


def test_adjoint_eigenfunctions_solve_their_equation(op):
    size = len(op.variables)
    assert op.adjoint_eigenfunction((2, 1, 1, 1)[:size]).verify()
    q = op.adjoint_eigenfunction(padded((1, 1)[:size], size))
    residual = sympy.sympify(q)
    for _ in range(q.order):
        assert abs(value_of(residual / op.density)) > 1e-9
        residual = op.apply_adjoint(residual) - q.eigenvalue * residual
    assert agree(residual / op.density, 0)


def test_biorthogonality_by_gauss_hermite(op):
    size = len(op.variables)
    indices = [n for n in product(range(3), repeat=size) if sum(n) <= 2]
    _, covariance, mean = float_matrices(op)
    points, weights = gaussian_rule(mean, covariance, 3)
    weights /= scipy.stats.multivariate_normal(mean, covariance).pdf(points)
    phi, q = (
        np.array([values_at(points, make(n), op.variables) for n in indices])
        for make in (op.generalized_eigenfunction, op.adjoint_eigenfunction)
    )
    expected = np.diag([prod(map(factorial, n)) for n in indices])
    assert (phi * weights) @ q.T == pytest.approx(expected, abs=1e-6)


def test_biorthogonality_by_sympy_on_a_non_normal_hypoelliptic_system():
    op = ousym.OUOperator([[0, 1], [-2, -3]], [0, 1])
    assert str(op.classify()).startswith("general, irreversible, hypoelliptic, diagonalizable")

    def integral(function):
        total = 0
        for term in function.expand().args:
            for x in op.variables:
                constant, varying = term.as_independent(x)
                term = constant * sympy.integrate(varying, (x, -sympy.oo, sympy.oo))
            total += term
        return total

    q = op.adjoint_eigenfunction((2, 1)).as_expr()
    pairings = [integral(op.eigenfunction(m).as_expr() * q) for m in [(2, 1), (1, 2), (1, 0)]]
    assert pairings == [2, 0, 0]


def test_phi_times_the_density_has_the_conjugate_eigenvalue_for_normal_drift():
    op = ousym.OUOperator([[-1, 2], [-2, -1]], sympy.eye(2))
    phi = op.eigenfunction((2, 1))
    printed = phi.as_expr() * op.density
    assert not agree(op.apply_adjoint(printed), phi.eigenvalue * printed)
    assert agree(op.apply_adjoint(printed), phi.eigenvalue.conjugate() * printed)
    assert sympy.cancel(op.adjoint_eigenfunction((1, 2)).as_expr() / printed).is_number


def test_phi_times_the_density_is_no_eigenfunction_in_general():
    op = worked()
    printed = op.eigenfunction((1, 0)).as_expr() * op.density
    assert sympy.simplify(op.apply_adjoint(printed) / printed).free_symbols


@pytest.mark.parametrize("engine", ["sympy", "flint"])
def test_verification_rejects_what_is_corrupted(op, engine):
    size = len(op.variables)
    solution = op.adjoint_eigenfunction(padded([2], size))._solution
    system, ratio, precision = solution.system, solution.polynomial("x"), solution.density.precision
    mu = solution.modes.rate(0, ratio.tower.field) * -2
    claim = ExplicitClaim(op.variables, system.A, system.Q, system.mean, ratio, mu, solution.order)
    assert verify_adjoint(claim, precision, engine)
    assert not verify_adjoint(claim, precision * 2, engine)
    assert not verify_adjoint(replace(claim, eigenvalue=mu + 1), precision, engine)
    assert not verify_adjoint(replace(claim, polynomial=ratio * 0), precision, engine)
    # Adding p to q leaves (-μ)^order p.
    report = verify_adjoint(replace(claim, polynomial=ratio + 1), precision, engine)
    assert not report
    assert agree(report.residual, (2 * op.rates[0]) ** solution.order)


def test_verify_checks_the_polynomial_that_is_returned():
    op = worked()
    q = op.adjoint_eigenfunction((2, 1))
    before = q.as_expr()
    q._solution.forms["x"] += q._solution.polynomial("x").tower.variable(0)
    assert q.as_expr() != before
    assert not q.verify()


@pytest.mark.parametrize("name", ["aircraft", "distillation", "matern52"])
def test_published_systems(name):
    op = ousym.read_model(published(name))
    assert op.adjoint_eigenfunction(padded((1, 1), len(op.variables))).verify()


def test_a_huge_one_is_displayed_but_not_written_out():
    q = generic(9).adjoint_eigenfunction((2,) * 9)
    assert "p(x) = exp(-x^T Σ^-1 x/2)/sqrt(det(2*pi*Σ))" in str(q)
    assert len(q._repr_latex_()) < 4000
    assert q.verify().engine == "modular"
    with pytest.raises(ousym.TooLargeError):
        q.as_expr()


@pytest.mark.parametrize("engine", ["compact", "modular"])
def test_verification_in_letters(op, engine):
    size = len(op.variables)
    for index in [(2, 1, 1, 1)[:size], (1, 0, 2, 3)[:size], (0,) * size]:
        report = op.adjoint_eigenfunction(index).verify(engine)
        assert report
        assert report.engine == engine


def test_verification_in_letters_rejects_what_is_corrupted(op):
    q = op.adjoint_eigenfunction(padded([2], len(op.variables)))
    given = adjoint_checking._definitions(q._solution)
    assert not given.fault()
    assert "right eigenvector" in replace(given, drift=given.drift * 2).fault()
    assert "vanish" in replace(given, uncoupled=given.coupled).fault()
    head = next(iter(given.modes.values()))
    assert "dependent" in replace(given, modes={0: head, 1: head}).fault()
    compact = q._solution.polynomial("compact")
    q._solution.forms["compact"] = compact + compact.tower.variable(1)
    assert not q.verify("compact")


def test_a_constant_that_vanishes_for_phi_need_not_for_q():
    op = ousym.OUOperator(-sympy.diag(1, 2, 3), Q=[[2, 1, 0], [1, 2, 1], [0, 1, 2]])
    q, (x1, _, x3) = op.adjoint_eigenfunction((1, 0, 1)), op.variables
    assert (len(op.eigenfunction((1, 0, 1)).compact()), len(q.compact())) == (1, 2)
    assert q([1, 2, 3]) == pytest.approx(
        float(op.density.diff(x1, x3).subs(zip(op.variables, [1, 2, 3], strict=True))), rel=1e-10
    )
    assert q.verify("compact")


def test_uncoupled_blocks_multiply():
    op = ousym.OUOperator(-sympy.diag(*range(1, 31)), sympy.eye(30))
    point = np.linspace(0.1, 0.2, 30)
    rates = np.arange(1, 31)
    p = np.prod(np.sqrt(rates / np.pi) * np.exp(-rates * point**2))
    q, phi = op.adjoint_eigenfunction((2,) * 30), op.eigenfunction((2,) * 30)
    assert q.verify().exact
    assert q.verify()
    assert phi(point) == pytest.approx(np.prod(point**2 - 0.5 / rates), rel=1e-9, abs=0)
    assert q(point) == pytest.approx(phi(point) * np.prod(4.0 * rates**2) * p, rel=1e-9, abs=0)
    assert float(phi.coefficient((2,) * 29 + (0,))) == -1 / 60
    assert len(op.adjoint_eigenfunction((1,) * 30).polynomial()) == 1


@pytest.mark.parametrize(
    ("drift", "noise", "values"),
    [
        ([["-a", 1], [0, "-b"]], [["s", 0], ["r*u", "sqrt(1 - r**2)*u"]], (1, 2, "1/3", -3, -5)),
        ([[0, 1], ["-k/m", "-g/m"]], [0, "s/m"], (-1, -2, -3, -5)),
        ([["-m*r", "-g - m"], ["m*(r - 1)", 0]], [[1, 0], [0, 1]], (3, -1, -2)),
    ],
)
def test_the_height_of_the_density_is_real_for_negative_symbols(drift, noise, values):
    op = ousym.OUOperator(drift, noise)
    symbols = sorted(op.covariance.free_symbols, key=str)
    point = dict(zip(symbols, map(sympy.Rational, values), strict=True))
    height = sympy.lambdify(symbols, op.density.subs(dict.fromkeys(op.variables, 0)), "math")
    expected = 1 / (2 * sympy.pi * sympy.sqrt(op.covariance.subs(point).det()))
    assert height(*map(float, point.values())) == pytest.approx(float(expected))
