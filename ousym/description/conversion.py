"""SymPy expressions as trees. SymPy keeps no order of terms, so one is chosen here."""

from collections.abc import Mapping
from functools import lru_cache
from math import inf
from typing import Any

import sympy
from flint import fmpq

from ousym.algebra.parameters import alphabetical
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.to_sympy import is_squared_sum
from ousym.description.normalizer import (
    add,
    distribute_minus,
    factor_out,
    from_powers,
    is_negative,
    negated,
    power,
    product,
    reverse_difference,
    split,
)
from ousym.description.polynomials import collected
from ousym.description.size import size
from ousym.description.thresholds import SAVED_BY_BRACKETS
from ousym.description.tree import (
    Call,
    Digits,
    Expression,
    Foreign,
    Letter,
    Sum,
    Term,
    Time,
    Variable,
    call,
    grouped,
    is_call,
    letters_in,
    slot,
    terms_of,
    total,
)

_CONSTANTS = {sympy.I: call("i"), sympy.pi: call("pi"), sympy.E: call("exp", fmpq(1))}
_FUNCTIONS = (
    *(sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh),
    *(sympy.erf, sympy.erfc, sympy.Abs, sympy.re, sympy.im),
)


class TreeBuilder:
    """Converts SymPy expressions to trees. Each expression in ``names`` becomes its name.

    Symbols that are named by a ``Variable`` or a ``Time`` decide the order of terms.
    """

    def __init__(self, names: Mapping[sympy.Basic, Expression] | None = None) -> None:
        self._known: dict[sympy.Basic, Expression] = {**_CONSTANTS, **(names or {})}
        self._variables = [name for name in self._known.values() if isinstance(name, Variable)]
        self._times = [symbol for symbol, name in self._known.items() if isinstance(name, Time)]

    def __call__(self, expression: sympy.Basic) -> Expression:
        """Convert an expression that may become a factor, so that a sum keeps its minus outside."""
        if expression not in self._known:
            self._known[expression] = self._convert(expression)
        return self._known[expression]

    def alone(self, expression: sympy.Basic) -> Expression:
        """Convert an expression that stands by itself, such as an argument or an entry."""
        return distribute_minus(self(expression))

    def _convert(self, expression: Any) -> Expression:
        if expression.is_Rational:
            return as_fmpq(expression)
        if expression.is_Symbol:
            return Letter(expression.name, expression)
        if expression.is_Float:
            digits = Digits(sympy.sstr(abs(expression), full_prec=False).removesuffix(".0"))
            return negated(digits) if expression < 0 else digits
        if expression.is_Order and expression.point == (0,):
            return call("O", self(expression.expr))
        if expression.is_Add:
            return self._sum(expression)
        if expression.is_Mul:
            factors = sorted(map(self._factor, expression.args), key=self._first_variable)
            return _merge_square_roots(_merge_conjugates(product(*factors)))
        if expression.is_Pow:
            return self._power(*expression.args)
        if expression.is_Relational:
            return call(expression.rel_op.replace("==", "="), *map(self.alone, expression.args))
        if isinstance(expression, sympy.exp):
            exponent = self(expression.args[0])
            if not (is_negative(exponent) or isinstance(exponent, Sum)):
                exponent = reverse_difference(exponent)  # a decay: -(a - b) t for (b - a) t
            return call("exp", distribute_minus(exponent))
        for function in _FUNCTIONS:
            if isinstance(expression, function):
                return call(function.__name__, self.alone(expression.args[0]))
        return self._foreign(expression)

    def _foreign(self, expression: sympy.Basic) -> Expression:
        """Leave an expression to SymPy, but for the roots and the named functions inside it."""
        parts: dict[sympy.Basic, sympy.Symbol] = {}
        walk = sympy.preorder_traversal(expression)
        for part in walk:
            if Foreign(part).is_root or is_call(self._known.get(part, 0), "of"):
                parts.setdefault(part, slot(len(parts)))
                walk.skip()
        if not parts or expression in parts:
            return Foreign(expression)
        return call("filled", Foreign(expression.xreplace(parts)), *map(self, parts))

    def _factor(self, factor: sympy.Expr) -> Expression:
        """Convert a factor. A sum has its brackets anyway, so its denominator goes out for free."""
        tree = self(factor)
        if factor.is_Add and not any(x in self._variables for x in letters_in(tree)):
            return factor_out(tree, saving=-SAVED_BY_BRACKETS)
        return tree

    def _sum(self, summed: sympy.Expr) -> Expression:
        if (order := summed.getO()) is not None:  # a series keeps its terms, in rising powers
            return total(map(self.alone, [*self._ordered_terms(summed.removeO()), order]))
        terms = [self(term) for term in self._ordered_terms(summed)]
        varying = [any(x in self._variables for x in letters_in(term)) for term in terms]
        if any(varying):  # a constant stays before what has its variables in brackets
            terms.sort(key=lambda term: self._degrees(term, in_brackets=all(varying)))
        # Thirds and thirds go over one denominator even if that saves nothing.
        share_denominator = all(split(term)[0].q > 1 for term in terms)
        plain = factor_out(add(terms), saving=0 if share_denominator else 1)
        other = None if any(varying) else collected(tuple(terms))
        if other is not None and size(other) + SAVED_BY_BRACKETS <= size(plain):
            return other
        return plain

    def _first_variable(self, factor: Expression) -> int:
        return next((k for k, n in enumerate(self._degrees(factor, True)[1]) if n), -1)

    def _degrees(self, term: Expression, in_brackets: bool) -> tuple[int, list[int]]:
        """Return the key for falling degree. With ``in_brackets``, a factor x - 2 counts as x."""
        powers = split(term)[1]
        for base in list(powers) if in_brackets else ():
            first, *rest = terms_of(base)
            if rest and not any(x in self._variables for x in letters_in(total(rest))):
                powers[first] = powers.get(first, 0) + powers[base]
        exponents = [-powers.get(x, 0) for x in self._variables]
        return sum(exponents), exponents

    def _power(self, base: sympy.Expr, exponent: sympy.Expr) -> Expression:
        if not exponent.is_Rational:
            return call("power", grouped(self(base)), self.alone(exponent))
        if exponent.q > 1:
            return power(_radical(self(base), exponent.q), int(exponent.p))
        if exponent.is_even and base.is_Add:  # either sign will do, so take that with more plusses
            signs = [-1 if t.could_extract_minus_sign() else 1 for t in self._ordered_terms(base)]
            if (sum(signs) or signs[0]) < 0:
                base = -base
        return power(self(base), int(exponent))

    def _ordered_terms(self, summed: sympy.Expr) -> list[sympy.Expr]:
        """Order the terms alike for a sum and its negative, and alike in every SymPy version."""
        if summed.is_number:  # SymPy would sort by value
            terms = sympy.Add.make_args(summed)
            terms = sorted(terms, key=lambda t: sympy.default_sort_key(t.as_coeff_Mul()[1]))
        else:
            terms = summed.as_ordered_terms()
            letters = sorted(summed.free_symbols, key=alphabetical)
            factors = (f.as_base_exp() for term in terms for f in sympy.Mul.make_args(term))
            if all(b.is_Rational or (b.is_Symbol and k.is_Integer and k > 0) for b, k in factors):
                # SymPy has Z before a, unlike our other polynomials.
                terms.sort(key=lambda term: [-term.as_powers_dict()[x] for x in letters])
            elif all(term.is_Pow and term.base.is_Add for term in terms):  # a sum over blocks
                terms.sort(key=lambda term: [x not in term.free_symbols for x in letters])
        return sorted(terms, key=self._term_key)

    def _term_key(self, term: sympy.Expr) -> tuple[Any, ...]:
        """Put functions, radicals and i last. Powers of the time rise, and slow decays lead."""
        factors = sympy.Mul.make_args(term)
        kinds = [sympy.exp], [sympy.sin, sympy.sinh], [sympy.cos, sympy.cosh]
        radicands = [f.base for f in factors if f.is_Pow and f.exp is sympy.S.Half]
        powers = (factor.as_base_exp() for factor in factors)
        decay = sum(f.exp.as_coeff_Mul()[0] for f in factors if isinstance(f, sympy.exp))
        return (
            [not term.is_number and term.has(*kind) for kind in kinds],
            any(radicand.free_symbols for radicand in radicands),
            sympy.I in factors,
            bool(radicands),
            sum(int(k) for base, k in powers if base in self._times and k.is_Integer),
            not any(map(is_squared_sum, factors)),
            abs(decay) or inf,
        )


@lru_cache(maxsize=256)
def tree_of(expression: sympy.Basic) -> Expression:
    """Convert an expression that stands by itself, and in which nothing has a name."""
    return TreeBuilder().alone(expression)


def _radical(radicand: Expression, index: int) -> Expression:
    match radicand:
        case Term(number, ((Letter(_, symbol) as letter, 2),)) if number == 1 and index == 2:
            # A symbol is real unless it was declared complex.
            if symbol is not None and symbol.is_complex in (None, symbol.is_real):
                return call("Abs", letter)
    if index == 2:
        return call("sqrt", distribute_minus(radicand))
    return call("root", distribute_minus(radicand), index)


def _merge_conjugates(term: Expression) -> Expression:
    """Write (a + b)(a - b) as a² - b² in a denominator, where SymPy's results are factored."""
    coefficient, powers = split(term)
    for base, k in powers.items():
        match base:
            case Sum((a, b)) if k < 0 and powers.get(other := Sum((a, negated(b)))) == k:
                squares = add([power(a, 2), negated(power(b, 2))])
                rest = from_powers(coefficient, {**powers, base: 0, other: 0})
                return product(rest, power(squares, k))
    return term


def _merge_square_roots(term: Expression) -> Expression:
    """Undo how SymPy splits square roots: √(2 a) for √2 √a, and 1/√(2 a) for √2/(2 √a)."""
    coefficient, powers = split(term)
    roots = {b: k for b, k in powers.items() if isinstance(b, Call) and b.name == "sqrt"}
    roots = {root: k for root, k in roots.items() if not isinstance(root.arguments[0], Sum)}
    radicands = {root.arguments[0]: k for root, k in roots.items()}
    # √a √b = √(a b) needs one of the two to be positive.
    unsigned = [radicand for radicand in radicands if not _is_positive(radicand)]
    if len(roots) < 2 or len(unsigned) > 1 or any(abs(k) != 1 for k in roots.values()):
        return term
    sign = radicands[unsigned[0]] if unsigned else max(radicands.values())
    for n in [radicand for radicand in radicands if isinstance(radicand, fmpq)]:
        if coefficient.q % n.p == 0:
            coefficient, radicands[n] = coefficient * n, radicands[n] - 2
    merged = product(*(power(radicand, k * sign) for radicand, k in radicands.items()))
    return from_powers(
        coefficient, {**powers, **dict.fromkeys(roots, 0), _radical(merged, 2): sign}
    )


def _is_positive(value: Expression) -> bool:
    if isinstance(value, Letter):
        return bool(value.symbol and value.symbol.is_positive)
    return isinstance(value, fmpq) and value > 0
