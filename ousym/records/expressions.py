"""SymPy expressions as trees for programs: the same structure, in calls that languages spell."""

from collections.abc import Mapping
from functools import reduce
from math import inf
from typing import Any

import mpmath
import sympy
from flint import fmpq

from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.rationals import as_fmpq
from ousym.description.tree import Expression, Letter, Quotient, Term, call, multiple, total
from ousym.errors import InputError
from ousym.export.language import FUNCTIONS

ROOTS = (sympy.CRootOf, OrderedRoot)
_CONSTANTS = {
    sympy.I: call("i"),
    sympy.pi: call("pi"),
    sympy.E: call("exp", fmpq(1)),
    sympy.EulerGamma: call("euler"),
    sympy.nan: call("undefined"),
    sympy.oo: call("infinity"),
    -sympy.oo: multiple(-1, call("infinity")),
}
#: What is written in terms of other functions, because few languages have it.
_REWRITTEN = {
    **dict.fromkeys(["cot", "sec", "csc"], "sincos"),
    **dict.fromkeys(["coth", "sech", "csch"], "exp"),
    **dict.fromkeys(["acot", "asec", "acsc", "acoth"], "log"),
    **dict.fromkeys(["Heaviside", "sinc", "Max", "Min"], "Piecewise"),
    **dict.fromkeys(["factorial", "binomial", "beta"], "gamma"),
    "erfi": "erf",
    "GoldenRatio": "sqrt",
}


class NotExportableError(InputError):
    """Part of a value has no spelling in a format."""


class ProgramTrees:
    """Converts expressions. Each key of ``known`` becomes the tree that it maps to."""

    def __init__(self, known: Mapping[sympy.Basic, Expression] | None = None) -> None:
        self._known = known or {}
        self._seen: dict[sympy.Basic, Expression] = {**_CONSTANTS, **self._known}

    def __call__(self, expression: Any) -> Expression:
        if expression not in self._seen:
            self._seen[expression] = self._convert(expression)
        return self._seen[expression]

    def _convert(self, expression: Any) -> Expression:
        if expression.is_Rational:
            return as_fmpq(expression)
        if expression.is_Symbol:
            return Letter(expression.name, expression)
        if expression.is_Float:
            return _decimal(expression)
        if expression.is_Add:
            return total(map(self, _ordered_terms(expression)))
        if expression.is_Mul or _is_reciprocal(expression):
            return self._product(expression)
        if expression.is_Pow:
            return self._power(*expression.args)
        if isinstance(expression, sympy.Piecewise):
            tree: Expression = call("undefined")
            for value, condition in reversed(expression.args):
                tree = self._choice(condition, self(value), tree)
            return tree
        name = type(expression).__name__
        if name in FUNCTIONS and isinstance(expression, getattr(sympy, name)):
            return call(name, *map(self, expression.args))
        if name in _REWRITTEN:
            rewritten = expression.rewrite(_REWRITTEN[name], deep=False)
            if rewritten != expression:
                return self(rewritten)
        raise NotExportableError(
            f"{name} cannot be exported to a program. Replace it, with doit() or subs, or use the "
            "format latex."
        )

    def _product(self, expression: sympy.Expr) -> Expression:
        coefficient, rest = expression.as_coeff_Mul(rational=True)
        factors = sorted(sympy.Mul.make_args(rest), key=_factor_order)
        divisors = [f for f in factors if _is_reciprocal(f) and f not in self._known]
        above = tuple((self(f), 1) for f in factors if f not in divisors)
        below = tuple((self(f.base**-f.exp), 1) for f in divisors)
        if coefficient.q == 1 and not below:
            return Term(fmpq(coefficient.p), above)
        return Quotient(Term(fmpq(coefficient.p), above), Term(fmpq(coefficient.q), below))

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Expression:
        if not exponent.is_Rational:
            return call("power", self(base), self(exponent))
        if exponent.q == 1:
            tree = self(base)
        elif exponent.q == 2:
            tree = call("sqrt", self(base))
        else:
            tree = call("root", self(base), int(exponent.q))
        if exponent.p == 1:
            return tree
        return Term(fmpq(1), ((tree, int(exponent.p)),))

    def _choice(self, condition: Any, then: Expression, otherwise: Expression) -> Expression:
        """Nested choices on single comparisons, since not every language has a symbolic And."""
        if condition in (sympy.true, sympy.false):
            return then if condition else otherwise
        if isinstance(condition, sympy.And):
            return reduce(lambda tree, c: self._choice(c, tree, otherwise), condition.args, then)
        if isinstance(condition, sympy.Or):
            return reduce(lambda tree, c: self._choice(c, then, tree), condition.args, otherwise)
        if isinstance(condition, sympy.Ne | sympy.Not):
            return self._choice(~condition, otherwise, then)
        if not condition.is_Relational:
            return self(condition)
        if condition.rel_op.startswith(">"):
            condition = condition.reversed
        return call("if", call(condition.rel_op, *map(self, condition.args)), then, otherwise)


def _is_reciprocal(factor: sympy.Expr) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)


def _factor_order(factor: sympy.Expr) -> tuple[bool, bool, bool]:
    """Numbers, then powers of symbols, then sums, then functions."""
    base = factor.base if factor.is_Pow else factor
    return bool(base.is_Function), bool(base.is_Add), not factor.is_number


def _ordered_terms(summed: sympy.Expr) -> list[sympy.Expr]:
    """Sort terms by falling degree, but with a positive one first if there is one: 1 - cos(x)."""

    def order(term: sympy.Expr) -> tuple[int, list[tuple[str, int]]]:
        powers = (factor.as_base_exp() for factor in sympy.Mul.make_args(term))
        named = sorted(
            (getattr(base, "name", ""), -int(k))
            for base, k in powers
            if k.is_Integer and (base.is_Symbol or isinstance(base, ROOTS))
        )
        return sum(k for _, k in named), named

    # SymPy's own order evaluates every number, which takes long for roots.
    terms = sorted(summed.args, key=order)
    first = next((t for t in terms if t.as_coeff_Mul()[0] > 0), terms[0])
    return [first, *(term for term in terms if term is not first)]


def _decimal(number: sympy.Float) -> Expression:
    """Write a float without an exponent, which each language would spell in its own way."""
    digits = mpmath.libmp.prec_to_dps(number._prec)
    text = mpmath.libmp.to_str(abs(number)._mpf_, digits, min_fixed=-inf, max_fixed=inf)
    return multiple(-1 if number < 0 else 1, call("decimal", text))
