"""However an expression is rearranged, printed and broken into lines, it keeps its value."""

import re

import sympy
from hypothesis import example, given, settings
from hypothesis import strategies as st
from printed import read_back

import ousym
from ousym.description.conversion import tree_of
from ousym.description.decimals import with_decimals
from ousym.display.printers import Latex

a, b, omega, x1, x2, t = SYMBOLS = sympy.symbols("a b omega x1 x2 t")
POINT = {symbol: sympy.Rational(3 * k + 2, 7) for k, symbol in enumerate(SYMBOLS)}
OPERATOR = ousym.example("triangular")


def expressions(*functions):
    leaves = st.sampled_from([*SYMBOLS, sympy.sqrt(2), sympy.pi])
    leaves |= st.fractions(-30, 30, max_denominator=20).filter(bool).map(sympy.Rational)

    def branches(parts):
        several = st.lists(parts, min_size=2, max_size=4)
        applied = st.tuples(st.sampled_from(functions), parts).map(lambda pair: pair[0](pair[1]))
        return several.map(sum) | several.map(sympy.prod) | applied

    return st.recursive(leaves, branches, max_leaves=12).filter(
        lambda value: value.xreplace(POINT).evalf().is_finite
    )


ALGEBRAIC = [lambda e: 1 / e, lambda e: e**2, lambda e: -e, lambda e: sympy.sqrt(e**2 + 1) ** 3]


def agrees(value, expected):
    exact = expected.xreplace(POINT).evalf(40)
    return abs(value.xreplace(POINT).evalf(40) - exact) <= 1e-25 * (1 + abs(exact))


@settings(max_examples=80)
@given(expressions(*ALGEBRAIC, sympy.cos, lambda e: sympy.I * e, lambda e: sympy.exp(-t / 2) * e))
@example(sympy.expand((a - b * x1 + x2 / 3) ** 5) / (a + sympy.sqrt(a**2 - b)) ** 2)
def test_text(expression):
    assert agrees(read_back(str(OPERATOR.show(expression))), expression)


@settings(max_examples=80)
@given(expressions(*ALGEBRAIC), st.booleans())
def test_latex(expression, is_decimal):
    tree = tree_of(expression)
    tex = Latex()(with_decimals(tree) if is_decimal else tree)
    (value,) = ousym.read_matrix(rf"\begin{{bmatrix}} {tex} \end{{bmatrix}}")
    names = {s: sympy.Symbol(re.sub("_", "", s.name)) for s in value.free_symbols}
    assert agrees(value.xreplace(names), expression)


def test_a_line_breaks_inside_a_bracket_only_if_that_is_wider_than_a_line():
    terms = [sympy.expand((a + k * b) ** 3) * x1**k for k in range(1, 8)]
    rows = OPERATOR.show(sympy.Add(*terms)).latex().splitlines()
    assert len(rows) > 3
    assert all(row.count("(") == row.count(")") for row in rows)
