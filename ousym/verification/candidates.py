"""Proofs about a user's function that a residual cannot give. False always means "not proved"."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import islice
from random import Random

import sympy
from sympy.core.function import AppliedUndef

from ousym.algebra.balls import at_precision
from ousym.algebra.from_sympy import NotAlgebraicError, enclose
from ousym.algebra.identities import BranchFreeConverter
from ousym.algebra.signs import POSITIVE, RELATIONS, Signs
from ousym.errors import InputError

_ENTIRE = (
    *(sympy.Add, sympy.Mul, sympy.exp, sympy.sin, sympy.cos, sympy.sinh, sympy.cosh),
    *(sympy.erf, sympy.erfc, sympy.erfi, sympy.Si, sympy.Shi, sympy.fresnels, sympy.fresnelc),
)
_ANALYTIC_ON_THE_LINE = (sympy.tanh, sympy.sech, sympy.atan, sympy.asinh)
_POINTS_DRAWN, _POINTS_TRIED = 200, 8


def is_analytic(node: sympy.Expr, variables: Collection[sympy.Symbol], signs: Signs) -> bool:
    """Whether it is analytic at all real points. SymPy differentiates across a branch cut."""
    if node.is_Symbol or node.free_symbols.isdisjoint(variables):
        return True
    if isinstance(node, sympy.hyper):
        is_entire = len(node.ap) <= len(node.bq) and not (node.ap + node.bq).has(*variables)
        return is_entire and is_analytic(node.argument, variables, signs)
    if not all(isinstance(a, sympy.Expr) and is_analytic(a, variables, signs) for a in node.args):
        return False
    inner = node.args[0]
    if node.is_Pow and (node.exp.is_Integer or not inner.has(*variables)):
        return bool(node.exp.is_Integer and node.exp > 0) or 0 not in signs.possible(inner)
    if node.is_Pow or isinstance(node, sympy.log):
        return signs.possible(inner) == POSITIVE
    if isinstance(node, _ANALYTIC_ON_THE_LINE):
        return signs.is_real(inner)
    return isinstance(node, _ENTIRE)


def is_nonzero(node: sympy.Expr, variables: Collection[sympy.Symbol], signs: Signs) -> bool:
    """Whether an analytic function is nonzero for nearly all symbols' values, unlike a + √a²."""
    if node.is_Mul:
        return all(is_nonzero(factor, variables, signs) for factor in node.args)
    if node.is_Pow or isinstance(node, sympy.Abs):
        return is_nonzero(node.args[0], variables, signs)
    if isinstance(node, sympy.log | sympy.tan):
        z = node.args[0]  # a pole must be ruled out too
        inner = z * (z - 1) if isinstance(node, sympy.log) else sympy.sin(2 * z)
        return is_nonzero(inner, variables, signs)
    if isinstance(node, sympy.gamma) and node.free_symbols:
        return node.args[0].is_positive or is_nonzero(sympy.sin(sympy.pi * node.args[0]), (), signs)
    if isinstance(node, sympy.exp | AppliedUndef) or 0 not in signs.possible(node):
        return True
    with suppress(NotAlgebraicError):
        return bool(BranchFreeConverter.covering([node], [*variables])(node))
    # With no condition on the symbols, the domain is connected, and one value settles it.
    if is_analytic(node, node.free_symbols, Signs()) and has_nonzero_value(node, Signs()):
        return True
    if not (used := node.free_symbols.intersection(variables)):
        return False
    if node.is_polynomial(*used):
        values = sympy.Poly(node, *used, domain=sympy.EX).coeffs()
    else:
        values = [
            f.xreplace(dict.fromkeys(used, sympy.S.Zero)) for f in (node, *map(node.diff, used))
        ]
    return any(is_nonzero(value, variables, signs) for value in values)


def has_nonzero_value(expression: sympy.Expr, signs: Signs) -> bool:
    """Whether a ball excludes zero at one of a few points that meet the conditions."""
    if expression == 0 or expression.has(sympy.Derivative, sympy.Subs):
        return False
    conditions = [c for c in signs.conditions() if c.free_symbols]
    symbols = expression.free_symbols.union(*(c.free_symbols for c in conditions))
    random, numbers = Random(0), Signs()

    def drawn(symbol: sympy.Symbol) -> sympy.Expr:
        size = sympy.Rational(random.randint(1, 300), random.choice((101, 101, 1009, 11)))
        if symbol.is_integer:
            size = sympy.Integer(random.randint(1, 9))
        allowed = signs.possible(symbol)
        return size * random.choice([sign for sign in (1, -1) if sign in allowed] or [0])

    def is_allowed(point: dict[sympy.Symbol, sympy.Expr]) -> bool:
        return all(
            getattr(point[symbol], f"is_{fact}") == holds
            for symbol in symbols
            for fact, holds in symbol.assumptions0.items()
        ) and all(
            type(c) in RELATIONS
            and numbers.possible((c.lhs - c.rhs).xreplace(point)) <= RELATIONS[type(c)]
            for c in conditions
        )

    ordered = sorted(symbols, key=sympy.default_sort_key)
    points = ({symbol: drawn(symbol) for symbol in ordered} for _ in range(_POINTS_DRAWN))
    for point in islice(filter(is_allowed, points), _POINTS_TRIED):
        with suppress(InputError):
            if not at_precision(512, partial(enclose, expression.xreplace(point))).contains(0):
                return True
    return False
