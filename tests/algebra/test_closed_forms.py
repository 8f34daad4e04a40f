"""Rates in radicals, cosines and roots of unity, against the textbook formulas and NumPy."""

import numpy as np
import pytest
import sympy
from structured import CUBIC, chain, kronecker_sum, loop, masses, ring
from sympy import I, Matrix, Rational, cos, exp, eye, pi, sqrt
from sympy.abc import a, b, c, g, k

import ousym
from ousym.algebra.from_sympy import Converter
from ousym.algebra.to_sympy import closed_form, to_sympy


def operator(drift):
    return ousym.OUOperator(drift, eye(drift.rows))


def closed_forms(drift):
    return [closed_form(mode.rate) for mode in operator(drift)._modes]


def test_a_chain_of_beads():
    expected = [2 * k * (1 - cos(j * pi / 7)) for j in range(1, 7)]
    # Which sign leaves the bracket depends on the version of SymPy.
    forms = closed_forms(chain(6, -2 * k, k, k))
    assert all(form.is_Mul for form in forms)
    assert [form.expand() for form in forms] == [rate.expand() for rate in expected]
    op = operator(chain(6, -2 * k, k, k))
    assert op.rates == tuple(rate.expand() for rate in expected)
    assert op.eigenfunction((1, 0, 0, 0, 0, 1)).eigenvalue == -4 * k
    assert op.assumptions == (k > 0,)


def test_a_ring():
    expected = {a - b * exp(2 * pi * I * j / 7) for j in range(-3, 4)}
    assert set(operator(ring(7, -a, b, 0)).rates) == expected


def test_a_chain_of_damped_masses():
    rates = operator(masses(chain(6, -2 * k, k, k), g * eye(6))).rates
    radicals = [sqrt(g**2 - 8 * k + 8 * k * cos(j * pi / 7)) for j in range(1, 7)]
    assert set(rates) == {g / 2 + sign * radical / 2 for radical in radicals for sign in (1, -1)}


@pytest.mark.parametrize(
    "drift",
    [
        *(chain(size, -2, 1, 1) for size in (7, 8, 11, 19)),
        chain(6, -3, sqrt(2), sqrt(2)),
        chain(6, -1, 1, -1),
        chain(8, -4, 1, 3),
        *(ring(size, -3, 2, 0) for size in (8, 9, 12)),
        ring(7, -3, 1, 1),
        ring(7, -4, 2, 1),
        masses(chain(5, -2, 1, 1), chain(5, 2, -1, -1) / 10),
        masses(-eye(2), Matrix([[1, -3], [3, 1]])),
        masses(Matrix([[-2, 1], [1, -1]]), eye(2)),
        kronecker_sum(Matrix([[-3, 1], [2, -3]]), Matrix([[-1, 1], [-3, -1]])),
    ],
)
def test_closed_forms_are_the_eigenvalues(drift):
    values = [complex(form) for form in closed_forms(drift)]
    expected = np.linalg.eigvals(-np.array(drift, float))
    assert np.poly(values) == pytest.approx(np.poly(expected))
    assert np.diff(np.real(values)).min() > -1e-12


def test_no_closed_form_is_made_up():
    nearly = chain(6, -2, 1, 1) + sympy.diag(Rational(1, 10**40), sympy.zeros(5))
    for drift in (CUBIC, CUBIC.subs(k, 1), nearly, loop(3, 2) - 2 * eye(3)):
        assert closed_forms(drift) == [None] * drift.rows


@pytest.mark.parametrize(("size", "pair"), [(36, (0, 1)), (23, (1, 2)), (29, (0, 4)), (34, (4, 0))])
def test_two_modes_of_a_chain_need_no_large_norm(size, pair):
    op = operator(chain(size, -2, 1, 1))
    with ousym.limits(norm_degree=20):
        field = op._modes.field(pair)
    rates = [complex(to_sympy(op._modes.rate(number, field))) for number in pair]
    assert rates == pytest.approx([2 - 2 * np.cos((j + 1) * np.pi / (size + 1)) for j in pair])


def test_a_long_chain_loses_no_digits_in_floats():
    mode = operator(chain(40, -2, 1, 1)).eigenfunction([0, 0, 1] + [0] * 37).as_expr()
    values = [sympy.lambdify([], mode.coeff(x))() for x in sympy.symbols("x1:41")]
    sines = np.sin(3 * np.pi * np.arange(1, 41) / 41)
    assert values == pytest.approx(sines / sines[0], abs=1e-12)


@pytest.mark.parametrize(
    "mu", [exp(2 * pi * I / 3), (-1) ** Rational(2, 3), sympy.conjugate(-((-1) ** Rational(1, 3)))]
)
def test_roots_of_unity_are_understood(mu):
    op = ousym.OUOperator([[0, 1], [-1, -1]], [0, 1])
    (phi,) = op.eigenspace(mu)
    assert phi.index == (1, 0)
    assert op.verify(phi.as_expr(), mu)


def test_the_eigenspace_of_a_sum_of_closed_forms():
    op = operator(ring(7, -2, 1, 0))
    phi = op.eigenfunction((0, 1, 0, 0, 1, 0, 0))
    assert phi in op.eigenspace(phi.eigenvalue)
    assert op.verify(phi.as_expr(), phi.eigenvalue)


@pytest.mark.parametrize(
    "expression",
    [
        1 / sqrt(a**2 - 4 * b**2),
        c / (a**2 - 4 * b**2) ** Rational(3, 2),
        (a + sqrt(a**2 - 4 * b**2)) / sqrt(a**2 - 4 * b**2),
    ],
)
def test_a_radicand_stays_whole(expression):
    assert to_sympy(Converter.covering([expression])(expression)) == expression


def test_a_polynomial_is_collected_in_its_variables():
    x, y = sympy.symbols("x y")
    expression = (a * x + y**2) / (a + b)
    assert to_sympy(Converter.covering([expression], [x, y])(expression), [x, y]) == a * x / (
        a + b
    ) + y**2 / (a + b)
