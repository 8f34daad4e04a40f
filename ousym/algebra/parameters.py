"""The transcendental part of a tower: symbols, and pi.

Balls identify roots and put them in order, so every symbol needs a value. At the *reference
point*, symbol j of m (in alphabetical order) is a rational scale times
(j + exp(-sqrt(p_j))) / (m + 1), with p_j the j-th prime. These numbers are algebraically
independent (Lindemann-Weierstrass), so an expression vanishes there only if it does identically.
"""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import sympy
from flint import arb, ctx


@dataclass(frozen=True)
class Parameter:
    symbol: sympy.Expr
    rank: int = 0
    count: int = 0
    scale: Fraction = Fraction(1)

    @property
    def is_symbolic(self) -> bool:
        return self.symbol is not sympy.pi

    @property
    def value(self) -> sympy.Expr:
        """The value of the symbol at the reference point."""
        offset = sympy.exp(-sympy.sqrt(sympy.prime(self.rank)))
        return (self.rank + offset) * sympy.Rational(self.scale) / (self.count + 1)

    def ball(self) -> arb:
        return _reference(self, ctx.prec) if self.is_symbolic else arb.pi()


@lru_cache(maxsize=1024)
def _reference(symbol: Parameter, bits: int) -> arb:
    value = (symbol.rank + (-arb(int(sympy.prime(symbol.rank))).sqrt()).exp()) / (symbol.count + 1)
    return value * symbol.scale.numerator / symbol.scale.denominator


def parameters_of(
    expressions: Iterable[sympy.Basic],
    variables: Collection[sympy.Symbol] = (),
    scales: Mapping[sympy.Symbol, Fraction] | None = None,
    known: tuple[Parameter, ...] = (),
) -> tuple[Parameter, ...]:
    """The parameters in some expressions, after those that are ``known`` already."""
    found: set[sympy.Expr] = set()
    for expression in expressions:
        if not expression.is_Rational:
            found |= _transcendentals(expression)
    found -= {*variables, *(parameter.symbol for parameter in known)}
    symbols = sorted(found - {sympy.pi}, key=alphabetical)
    first = sum(parameter.is_symbolic for parameter in known) + 1
    count = first - 1 + len(symbols)
    new = [
        Parameter(symbol, rank, count, (scales or {}).get(symbol, default_scale(symbol)))
        for rank, symbol in enumerate(symbols, first)
    ]
    return (*known, *new, *([Parameter(sympy.pi)] if sympy.pi in found else []))


def default_scale(symbol: sympy.Symbol) -> Fraction:
    return Fraction(-1 if symbol.is_nonpositive else 1)


def _transcendentals(expression: sympy.Basic) -> set[sympy.Expr]:
    found = set()
    walk = sympy.preorder_traversal(expression)
    for node in walk:
        if node.is_Symbol or node is sympy.pi:
            found.add(node)
        elif node.is_Function or isinstance(node, sympy.CRootOf | sympy.AlgebraicNumber):
            walk.skip()  # cos(pi/7) is algebraic, and a root's symbol is bound
    return found


def alphabetical(symbol: sympy.Symbol) -> tuple[str, int, str, str]:
    """A sort key for symbols, which puts k2 before k10."""
    stem = symbol.name.rstrip("0123456789")
    return stem.lower(), len(symbol.name), symbol.name, str(sorted(symbol.assumptions0.items()))
