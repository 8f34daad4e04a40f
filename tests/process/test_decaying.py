"""Stationary statistics where the drift is not stable, against the limit of the transition law."""

import numpy as np
import pytest
import scipy.linalg
import sympy
from hypothesis import given, settings
from hypothesis import strategies as st

import ousym

t, w = sympy.symbols("t w")
FREE = {"A": [[0, 1], [0, -1]], "B": [0, "sqrt(2)"]}
EXCHANGE = {"A": [[-1, 1], [1, -1]], "B": [1, -1]}


def unstable(**arguments):
    return ousym.OUOperator(**arguments, require_stable=False)


def test_the_velocity_of_a_free_particle():
    op = unstable(**FREE)
    assert op.correlation("x2", "x2", t) == sympy.exp(-t)
    assert op.spectral_density("x2^2", "x2^2", w) == 8 / (w**2 + 4)
    pulled = unstable(**FREE, forcing=[1, 3])
    assert pulled.correlation("x2^2", "x2", t) == 6 * sympy.exp(-t)


def test_a_conserved_quantity_adds_nothing_to_linear_terms():
    op, decay = unstable(**EXCHANGE, mean=[2, 5]), sympy.exp(-2 * t)
    expected = sympy.Matrix([[1, -1], [-1, 1]]) * decay / 4
    assert op.correlation(op.variables, op.variables, t) == expected
    assert op.correlation("x1 + x2", "x1 + x2", t) == 0
    assert op.correlation("(x1 - x2)^2 + x1", "x1", t) == -11 * decay / 4
    assert op.spectral_density("x1", ["x1", "x1 + x2"], [0, 2]).tolist() == [[0.25, 0], [0.125, 0]]


@pytest.mark.parametrize(
    ("arguments", "f", "words"),
    [
        (FREE, "x1", r"the mode x1 \+ x2, which does not decay"),
        (EXCHANGE, "x1^2", r"conserved quantity, such as x1 \+ x2"),
        (EXCHANGE | {"forcing": [1, 0]}, "x1", r"the mode x1 \+ x2"),
        (EXCHANGE | {"B": [1, 0]}, "x1", r"the mode x1 \+ x2"),
        ({"A": [[0, 1, 0], [0, 0, 0], [1, 0, -1]], "B": [0, 0, 1]}, "x3", "the mode x1,"),
        (
            {"A": [[0, 1, 0], [-1, 0, 0], [1, 0, -1]], "B": [0, 0, 1]},
            "x3",
            "real part exactly zero",
        ),
        ({"A": [[0, 1], [1, -1]], "B": [0, 1]}, "x1", "eigenvalue 0.618"),
        ({"A": [["-a", 0], [0, "-b"]], "B": [1, 1]}, "x1", "Leave that option out"),
    ],
)
def test_what_has_no_stationary_law_is_refused(arguments, f, words):
    with pytest.raises(ousym.NoSolutionError, match=words):
        unstable(**arguments).correlation(f, f, t)


def test_the_decaying_mode_of_a_saddle():
    op, golden = unstable(A=[[0, 1], [1, -1]], B=[0, 1]), (1 + 5**0.5) / 2
    value = op.correlation(op.modes[1], op.modes[1], 1)
    assert float(value) == pytest.approx(golden / 2 * np.exp(-golden), rel=1e-14)


def test_symbolic_rates_are_assumed_to_decay_with_a_warning():
    a, b = sympy.symbols("a b")
    op = unstable(A=[[-a, b], [a, -b]], B=[1, -1])
    with pytest.warns(ousym.DoubtfulInputWarning, match=r"only if a \+ b > 0") as caught:
        assert op.spectral_density("x1", "x1", w) == 1 / ((a + b) ** 2 + w**2)
    assert caught[0].filename == __file__
    k = sympy.Symbol("k", positive=True)
    assert unstable(A=[[0, 1], [0, -k]], B=[0, 1]).correlation("x2", "x2", 0) == 1 / (2 * k)


@pytest.mark.filterwarnings("ignore:No propensity")
def test_a_closed_network_has_the_binomial_variance():
    reactions = [((-1, 1), "2 a"), ((1, -1), "3 b")]
    network = ousym.MasterEquation(reactions, variables="a b", size="N")
    op = network.linearize(["3/5", "2/5"], require_stable=False)
    assert op.correlation("a", "b", t) == -6 * sympy.Symbol("N") * sympy.exp(-5 * t) / 25


@settings(max_examples=10, deadline=None, derandomize=True)
@given(st.lists(st.integers(1, 4), min_size=9, max_size=9))
def test_linear_functions_of_a_closed_network_follow_the_transition_law(rates):
    jumps = np.reshape(rates, (3, 3))
    A, B = jumps - np.diag(jumps.sum(axis=0)), [[1, 0], [-1, 2], [0, -2]]
    op = unstable(A=A, B=B)
    late = np.array(op.transition(20).covariance.evalf(), float)
    expected = late @ scipy.linalg.expm(A.T / 4)
    assert op.correlation(op.variables, op.variables, [0.25])[0] == pytest.approx(expected)


def test_means_of_decaying_modes():
    pulled, exchange = unstable(**FREE, forcing=[1, 3]), unstable(**EXCHANGE, mean=[2, 5])
    x, y = exchange.variables
    assert pulled.expectation("abs(x2 - 3)") == sympy.sqrt(2 / sympy.pi)
    assert pulled.expectation(7) == 7
    assert exchange.expectation(sympy.exp(x) * sympy.exp(-y)) == sympy.exp(sympy.Rational(-5, 2))
    above = sympy.Piecewise((1, x > y - 3), (0, True))
    assert exchange.expectation(above + x - y) == sympy.Rational(-5, 2)
    for function in x, sympy.Piecewise((1, x > 0), (0, True)) + x - y:
        with pytest.raises(ousym.NoSolutionError, match="conserved quantity"):
            exchange.expectation(function)
