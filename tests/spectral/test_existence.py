"""Eigenfunctions of drifts that are not stable: those that exist, and the reasons for the rest."""

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import ousym
from ousym.spectral.checking import ENGINES

x1, x2, x3 = sympy.symbols("x1:4")


def unstable(drift, noise=None, **others):
    return ousym.OUOperator(drift, noise, require_stable=False, **others)


def beads(**others):
    return unstable([[-1, 1], [1, -1]], sympy.eye(2), **others)


def residual(op, phi, forcing=None):
    """(𝒜 - μ)^order φ by SymPy's ``diff`` alone."""
    x, value = sympy.Matrix(op.variables), phi.as_expr()
    velocity = op.A * x + sympy.Matrix(forcing or [0] * len(x))
    for _ in range(phi.order):
        first = (sympy.Matrix([value]).jacobian(x) * velocity)[0]
        value = first + (op.Q * sympy.hessian(value, list(x))).trace() - phi.eigenvalue * value
    return sympy.expand(value)


def test_a_barrier():
    phi = unstable([[0, 1], [2, -1]], [0, 1]).eigenfunction((2, 0))
    assert sympy.expand(phi.as_expr() - (x1 + x2 / 2) ** 2) == sympy.Rational(1, 8)
    assert phi.eigenvalue == 2
    assert all(phi.verify(engine) for engine in ENGINES)
    assert phi.evalf([1, 2], 10) == sympy.Float("4.125", 10)


def test_free_beads():
    phi = beads().eigenfunction((0, 2))
    assert sympy.expand(phi.as_expr() - (x1 - x2) ** 2) == -sympy.S.Half
    assert phi.eigenvalue == -4
    with pytest.raises(ousym.NoSolutionError, match="mode 1 has rate zero, and the noise reaches"):
        beads().eigenfunction((2, 0))
    assert beads().eigenfunction((1, 2)).evalf([2, 1], 10) == sympy.Float("1.5", 10)
    assert [phi.index for phi in beads().eigenfunctions(2)] == [
        (0, 0),
        (1, 0),
        (0, 1),
        (1, 1),
        (0, 2),
    ]
    assert len(beads().eigenfunctions(up_to=(3, 1))) == 4


def test_a_zero_pivot_over_a_zero_coupling():
    saddle = [[1, 0], [0, -1]]
    phi = unstable(saddle, sympy.eye(2)).eigenfunction((2, 2), "triangular")
    assert phi.as_expr() == sympy.expand((x1**2 + sympy.S.Half) * (x2**2 - sympy.S.Half))
    assert all(phi.verify(engine) for engine in ENGINES)
    with pytest.raises(ousym.NoSolutionError, match="couples modes 1 and 2"):
        unstable(saddle, [1, 1]).eigenfunction((1, 1))
    assert unstable([[0, 0], [0, -1]], [0, 1]).eigenfunction((3, 0)).as_expr() == x1**3


def test_an_undamped_oscillator_gains_energy():
    op = unstable([[0, 1], [-2, 0]], [0, 1])
    assert residual(op, op.eigenfunction((3, 0))) == 0
    with pytest.raises(ousym.NoSolutionError, match="sum to zero"):
        op.eigenfunction((1, 1))


def test_the_forcing_moves_a_mode_of_rate_zero():
    assert beads(forcing=[1, -1]).eigenfunction((1, 1)).verify()
    op = beads(forcing=[1, 0])
    assert residual(op, op.eigenfunction((0, 3)), [1, 0]) == 0
    assert all(op.eigenfunction((0, 3)).verify(engine) for engine in ENGINES)
    for refused in (op.eigenfunction, op.generalized_eigenfunction, op.matrix):
        with pytest.raises(ousym.NoSolutionError, match="forcing moves"):
            refused((1, 0))


def test_jordan_blocks():
    tracking = unstable([[0, 1], [0, 0]], [0, 1])
    assert tracking.generalized_eigenfunction((0, 1)).as_expr() == x1
    with pytest.raises(ousym.NoSolutionError, match="zero pivot"):
        tracking.generalized_eigenfunction((1, 1))
    growing = unstable([[1, 1], [0, 1]], [1, 2])
    phi = growing.generalized_eigenfunction((1, 3))
    assert residual(growing, phi) == 0
    assert all(phi.verify(engine) for engine in ENGINES)
    assert phi([1, 2]) == pytest.approx(float(phi.as_expr().subs({x1: 1, x2: 2})))


def test_classification_needs_no_stationary_law():
    assert "hypoelliptic, defective" in str(unstable([[0, 1], [0, 0]], [0, 1]).classify())
    assert not unstable([[0, 1], [0, 0]], [1, 0]).classify().hypoelliptic
    assert not unstable([[0, 1], [0, 0]], [0, 0]).classify().hypoelliptic
    assert beads().classify().kind == "self-adjoint"
    with pytest.raises(ousym.NoSolutionError, match="stationary"):
        beads().classical_eigenfunction((0, 1))


PAIR = st.lists(st.integers(-2, 2), min_size=2, max_size=2)


@given(st.tuples(PAIR, PAIR), PAIR, PAIR, st.tuples(st.integers(0, 2), st.integers(0, 2)))
def test_an_index_is_refused_only_if_no_polynomial_will_do(drift, noise, forcing, index):
    op = unstable(drift, noise, forcing=forcing)
    if op._modes.is_defective:
        index = (index[0], 0)
    try:
        phi = op.eigenfunction(index)
    except ousym.NoSolutionError:
        x = sympy.Matrix(op.variables)
        lower = sorted(sympy.itermonomials(op.variables, sum(index) - 1), key=str)
        unknowns = sympy.symbols(f"u:{len(lower)}")
        trial = sympy.prod(y**n for y, n in zip(op.modes, index, strict=True))
        trial += sum(u * monomial for u, monomial in zip(unknowns, lower, strict=True))
        image = (sympy.Matrix([trial]).jacobian(x) * (op.A * x + sympy.Matrix(forcing)))[0]
        image += (op.Q * sympy.hessian(trial, list(x))).trace()
        image += sum(rate * n for rate, n in zip(op.rates, index, strict=True)) * trial
        assert not sympy.linsolve(sympy.Poly(sympy.expand(image), *x).coeffs(), unknowns)
    else:
        assert residual(op, phi, forcing) == 0
        assert phi.verify("compact")
        assert phi.as_expr() == op.eigenfunction(index, "triangular").as_expr()
