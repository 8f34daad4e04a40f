"""Identities of the solver and of Taylor arithmetic, on random input."""

from math import prod

import pytest
import sympy
from hypothesis import given
from hypothesis import strategies as st

import ousym
from ousym.algebra.matrix import Matrix
from ousym.algebra.tower import Tower, indexed
from ousym.analysis.resolvent import Resolvent
from ousym.perturbation.taylor import Letters, Taylor, h

small = st.integers(-2, 2)


@given(st.data(), st.sampled_from([1, 2, 3, 6]), st.integers(1, 3))
def test_the_resolvent_inverts_the_flow(data, size, z):
    field, span = Tower(), range(size)
    rows = [[data.draw(small) - 3 * size * (i == j) for j in span] for i in span]
    ring = field.polynomials(indexed("x", size + 1))  # the last variable is a constant
    x = [ring.variable(i) for i in range(size + 1)]
    velocity = {i: ring.dot(row, x[:size]) for i, row in enumerate(rows)}
    resolvent = Resolvent(Matrix(field, rows), field(z))
    for _ in range(2):
        g = prod(ring.dot([data.draw(small) for _ in x], x) + 1 for _ in range(2))
        u = resolvent(g)
        assert u.derivative_along(velocity) - u * z == g


@pytest.mark.parametrize("size", [2, 6])
def test_a_level_of_equal_rates_in_few_and_in_many_variables(size):
    x = sympy.symbols(f"x:{size}")
    eps, identity = sympy.Symbol("eps"), sympy.eye(size)
    drift = [-x[0] - eps * x[0] ** 3, *(-k * x[k] for k in range(1, size))]
    mu = ousym.SDE(drift, Q=identity, variables=x).series(eps, 3).eigenvalue(list(identity[0, :]))
    assert mu.coefficients == (-1, -3, 18, -261)


@given(st.lists(small, min_size=3, max_size=3).filter(any))
def test_functions_and_their_inverses_cancel(coefficients):
    u = sum(c * h**k for k, c in enumerate(coefficients, 1))
    taylor = Taylor(Letters(Tower()), {}, "")
    zeros = [
        sympy.log(sympy.exp(u) * (1 + u)) - u - sympy.log(1 + u),
        (sympy.sin(u) ** 2 + sympy.cos(u) ** 2 - 1) / u**2,
        sympy.coth(u) * sympy.tanh(u) - 1,
        sympy.sqrt(sympy.expand((2 + u) ** 2 * h**2)) / h - 2 - u,
    ]
    assert [taylor(zero, 6) for zero in zeros] == [{}] * 4
    assert taylor(sympy.sin(u) / u, 1) == {0: 1}
