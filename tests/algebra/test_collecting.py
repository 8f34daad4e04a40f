"""Polynomials in brackets are shorter, and equal."""

import pytest
import sympy
from flint import fmpq_mpoly_ctx
from hypothesis import given
from hypothesis import strategies as st

import ousym
from ousym.algebra.collecting import collect
from ousym.algebra.signs import factored

a, b, c, d = sympy.symbols("a b c d", positive=True)
MONOMIALS = st.tuples(*[st.integers(0, 1)] * 3)
TERMS = st.dictionaries(MONOMIALS, st.integers(-3, 3), max_size=4)


def multiplied_out(product):
    value = product.coefficient
    for factor, power in product.factors:
        value *= (
            sum(map(multiplied_out, factor)) if isinstance(factor, tuple) else factor
        ) ** power
    return value


@given(TERMS, TERMS, TERMS, st.sampled_from([(), (0,), (2, 1)]))
def test_the_brackets_multiply_out(base, rest, factor, main):
    context = fmpq_mpoly_ctx.get(("a", 3), "lex")
    polynomial = context.from_dict(base) ** 2 + context.from_dict(rest)
    polynomial *= context.from_dict(factor) + 1
    assert multiplied_out(collect(polynomial, main)) == polynomial


@pytest.mark.parametrize(
    "short",
    [(a - d) ** 2 + 4 * b * c, d * (a * b + 1) ** 2 + c, (a + b + c) ** 2 + b * c, a**2 - 4 * b],
)
def test_squares_are_completed(short):
    assert factored(sympy.expand(short)) == short


def test_sympy_sees_that_a_discriminant_is_positive():
    op = ousym.OUOperator([[-a, b], [c, -d]], sympy.eye(2))
    assert all(rate.is_real for rate in op.rates)
