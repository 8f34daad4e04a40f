"""What some conditions prove about the sign of an expression, and results that go by cases.

Symbols count as real unless they are declared not to be.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cache, lru_cache, partial
from itertools import product
from typing import TypeVar

import sympy

from ousym.algebra.balls import at_precision
from ousym.algebra.from_sympy import Converter, enclose
from ousym.algebra.identities import expanded_terms, vanishes
from ousym.algebra.parameters import Parameter
from ousym.algebra.to_sympy import leading_sign, to_sympy
from ousym.algebra.tower import Tower
from ousym.errors import InputError, TooLargeError

T = TypeVar("T")
#: Some of -1, 0 and 1, and 1j for a value that is not real.
Possible = frozenset[complex]

POSITIVE, NEGATIVE, ZERO = (frozenset[complex]({sign}) for sign in (1, -1, 0))
REAL = POSITIVE | NEGATIVE | ZERO
_ANY = REAL | {1j}
RELATIONS: dict[type, Possible] = {
    sympy.Gt: POSITIVE,
    sympy.Lt: NEGATIVE,
    sympy.Eq: ZERO,
    sympy.Ge: POSITIVE | ZERO,
    sympy.Le: NEGATIVE | ZERO,
    sympy.Ne: POSITIVE | NEGATIVE,
}
#: Functions of a real argument: those that keep its sign, the positive ones, and other real ones.
KEEP_SIGN = (sympy.sign, sympy.erf, sympy.erfi, sympy.sinh, sympy.tanh, sympy.atan, sympy.asinh)
_POSITIVE = (sympy.exp, sympy.cosh, sympy.sech, sympy.erfc)
_REAL = (
    *(sympy.sin, sympy.cos, sympy.tan, sympy.cot, sympy.sec, sympy.csc, sympy.sinc, sympy.acot),
    *(sympy.coth, sympy.csch, sympy.gamma, sympy.floor, sympy.ceiling),
)
_ALWAYS_REAL = (sympy.re, sympy.im, sympy.arg, sympy.Heaviside, sympy.Max, sympy.Min)
_MOST_CASES, _MOST_FACTORED = 100, 5_000


class UndecidedError(Exception):
    """A computation must know in which of two ``halves`` the sign of ``expression`` lies."""

    def __init__(self, expression: sympy.Expr, *halves: Possible) -> None:
        self.expression, self.halves = expression, halves


class Signs:
    """Decides signs under ``conditions``, relations that are fetched only if a symbol comes up."""

    def __init__(self, conditions: Callable[[], Iterable[sympy.Basic]] = tuple) -> None:
        self.conditions = conditions
        #: The signs that a product can have, by the set of its factors.
        self._facts: dict[frozenset[sympy.Expr], Possible] | None = None

    @property
    def facts(self) -> dict[frozenset[sympy.Expr], Possible]:
        if self._facts is None:
            self._facts = {}
            # Twice, since a later condition may settle a factor of an earlier one.
            with suppress(TooLargeError):  # without conditions, fewer signs are known
                for condition in 2 * [c for c in self.conditions() if type(c) in RELATIONS]:
                    self._learn(condition.lhs - condition.rhs, RELATIONS[type(condition)])
        return self._facts

    def given(self, expression: sympy.Expr, signs: Possible) -> "Signs":
        """A copy that also knows that an expression has one of some signs."""
        if not expression.free_symbols:
            return self
        narrower = Signs(self.conditions)
        narrower._facts = dict(self.facts)
        narrower._learn(expression, signs)
        return narrower

    def _learn(self, expression: sympy.Expr, signs: Possible) -> None:
        def record(factors: Iterable[sympy.Expr], signs: Possible) -> None:
            key = frozenset(factors)
            self.facts[key] = self.facts.get(key, _ANY) & signs

        if not expression.free_symbols:
            return
        rest, unsigned = POSITIVE, []
        for base, power in _powers(factored(expression)):
            if base.free_symbols and (0 not in signs or power < 0):
                record([base], _ANY - ZERO)
            found = self._by_form(base**power)
            if found in (POSITIVE, NEGATIVE) or not power % 2:
                rest = _product_signs(rest, found)
            else:
                unsigned.append(base)
        if unsigned and rest in (POSITIVE, NEGATIVE):
            record(unsigned, _product_signs(signs, rest))
        record([expression], signs)
        record([-expression], _product_signs(signs, NEGATIVE))

    def is_real(self, expression: sympy.Expr) -> bool:
        return self._by_form(expression) <= REAL

    def possible(self, expression: sympy.Expr) -> Possible:
        """The signs that an expression may have: some of -1, 0, 1, and 1j for not real."""
        found = self._by_form(expression)
        if len(found) > 1 and expression.free_symbols:
            return found & self._of_product(factored(expression))
        return found

    def among(self, expression: sympy.Expr, signs: Possible) -> bool:
        """Whether a real expression has one of some signs. Raises UndecidedError if that varies."""
        found = self.possible(expression) & REAL
        if found <= signs or not found & signs:
            return found <= signs
        raise UndecidedError(expression, found - signs, found & signs)

    def sign(self, expression: sympy.Expr) -> int:
        if self.among(expression, POSITIVE):
            return 1
        return -1 if self.among(expression, NEGATIVE) else 0

    def relation(self, expression: sympy.Expr, signs: Possible) -> sympy.Basic:
        """The relation that gives an expression these signs, less its factors of known sign."""
        rest = []
        for base, power in _powers(factored(expression)):
            if (known := self._by_form(base**power)) in (POSITIVE, NEGATIVE):
                signs = _product_signs(signs, known)
            else:
                rest.append(base ** abs(power))
        side = min(sympy.Mul(*rest), sympy.expand_mul(sympy.Mul(*rest)), key=sympy.count_ops)
        # SymPy refuses to compare a value that is complex in some other case.
        side = side if self.is_real(side) else sympy.re(side, evaluate=False)
        return next(kind(side, 0) for kind in RELATIONS if RELATIONS[kind] == signs)

    def _by_form(self, node: sympy.Expr) -> Possible:
        """The signs that an expression can have, judged without factoring it."""
        if not node.free_symbols:
            return _of_number(node)
        return self.facts.get(frozenset([node]), _ANY) & self._by_parts(node)

    def _by_parts(self, node: sympy.Expr) -> Possible:
        if node.is_Symbol:
            held = {1: node.is_positive, 0: node.is_zero, -1: node.is_negative}
            signs = frozenset[complex](sign for sign in held if held[sign] is not False)
            return _ANY if node.is_real is False else signs
        if node.is_Add:
            terms = [self._by_form(term) for term in node.args]
            signs = frozenset().union(*terms)
            if 1j in signs or signs >= POSITIVE | NEGATIVE:
                return signs | REAL
            return signs if all(0 in term for term in terms) else signs - ZERO
        if node.is_Mul:
            return self._of_product(node)
        if isinstance(node, _ALWAYS_REAL):
            return REAL
        if isinstance(node, sympy.Piecewise):
            return frozenset().union(*(self._by_form(piece) for piece, _ in node.args))
        if not (node.is_Pow or node.is_Function) or not isinstance(node.args[0], sympy.Expr):
            return REAL if node.is_real else _ANY
        is_cut = isinstance(node, sympy.log) or (node.is_Pow and not node.exp.is_Integer)
        inner = (self.possible if is_cut else self._by_form)(node.args[0])
        if isinstance(node, sympy.Abs):
            return frozenset(map(abs, inner))
        if 1j in inner or (is_cut and -1 in inner):
            return _ANY - (ZERO - inner if node.is_Pow else frozenset())
        if node.is_Pow and node.exp.is_Integer:
            # A negative power of zero stays a zero, so that callers see the pole.
            return frozenset(sign ** (2 + int(node.exp) % 2) for sign in inner)
        if node.is_Pow:
            return inner if self.is_real(node.exp) else _ANY
        if isinstance(node, _POSITIVE):
            return POSITIVE
        if isinstance(node, KEEP_SIGN):
            return inner
        return REAL if is_cut or isinstance(node, _REAL) or node.is_real else _ANY

    def _of_product(self, node: sympy.Expr) -> Possible:
        left = {base**power: self._by_form(base**power) for base, power in _powers(node)}
        found = _product_signs(*left.values())
        odd = {b: b**power for b, power in _powers(node) if power % 2 and self.is_real(b)}
        for bases, signs in self.facts.items():
            if len(bases) > 1 and all(odd.get(base) in left for base in bases):
                left = {f: s for f, s in left.items() if f not in map(odd.get, bases)}
                left[sympy.Dummy()] = signs
        return found & _product_signs(*left.values())

    def root(self, radicand: sympy.Expr, index: int = 2) -> sympy.Expr:
        """The principal root, with what cannot be negative taken out of it."""
        if not radicand.free_symbols:
            return sympy.root(radicand, index)
        outside, inside = [], []
        for base, power in _powers(factored(radicand)):
            signs = self._by_form(base)
            if 1j not in signs and not signs >= POSITIVE | NEGATIVE:
                sign = -1 if -1 in signs else 1
                outside.append((sign * base) ** sympy.Rational(power, index))
                inside.append(sympy.Integer(sign) ** power)
            else:
                even = 0 if 1j in signs else int(power / 2) * 2
                size = base if even % (2 * index) == 0 else sympy.Abs(base)
                outside.append(size ** sympy.Rational(even, index))
                inside.append(base ** (power - even))
        if not sympy.Mul(*outside).free_symbols:
            return sympy.root(radicand, index)
        return sympy.Mul(*outside) * sympy.root(sympy.Mul(*inside), index)

    def short(self, expression: sympy.Expr) -> sympy.Expr:
        """The shorter of an expression and its factored form, with radicals resolved."""
        if not expression.free_symbols:
            return expression
        plain = self.resolved(expression)
        return min(self.resolved(factored(plain)), plain, key=sympy.count_ops)

    def resolved(self, expression: sympy.Expr) -> sympy.Expr:
        """Simplify radicals and moduli as far as the conditions allow, as √a² to a if a > 0."""

        def plainer(node: sympy.Expr) -> sympy.Expr:
            if node.is_Pow and node.exp.is_Rational and not node.exp.is_Integer:
                return self.root(node.base, node.exp.q) ** node.exp.p
            if node.is_Pow and node.exp.is_even and isinstance(node.base, sympy.Abs):
                return node.base.args[0] ** node.exp if self.is_real(node.base.args[0]) else node
            if isinstance(node, sympy.Abs):
                for sign in (1, -1):
                    if self.possible(node.args[0]) <= {0, sign}:
                        return sign * node.args[0]
            return node

        return expression.replace(
            lambda node: isinstance(node, sympy.Pow | sympy.Abs) and node.free_symbols, plainer
        )


def by_cases(compute: Callable[[Signs], T], signs: Signs) -> Iterator[tuple[T, sympy.Basic]]:
    """Yield each result with its condition, running ``compute`` anew for each undecided sign."""
    waiting: list[tuple[Signs, dict[sympy.Expr, Possible]]] = [(signs, {})]
    relation = cache(signs.relation)
    for _ in range(_MOST_CASES):
        narrower, answers = waiting.pop()
        try:
            result = compute(narrower)
        except UndecidedError as error:
            if not (value := error.expression).free_symbols:
                raise
            for half in error.halves:
                waiting.append((narrower.given(value, half), answers | {value: half}))
        else:
            yield result, sympy.And(*(relation(*answer) for answer in answers.items()))
        if not waiting:
            return
    raise TooLargeError(
        "The answer has too many cases, by the signs of its symbols. Declare some of them "
        "positive, or substitute numbers."
    )


@lru_cache(maxsize=1024)
def factored(expression: sympy.Expr) -> sympy.Expr:
    """Factor with FLINT, taking any other function for an unknown. Beside |a|, a² is |a|²."""
    if expression.is_Atom or expanded_terms(expression) > _MOST_FACTORED:
        return expression
    leaves = set(_leaves(expression))
    squares = {
        power: sympy.Abs(power.base) ** power.exp
        for power in (expression.atoms(sympy.Pow) if expression.has(sympy.Abs) else ())
        if power.base.is_Symbol and power.base.is_real is not False and power.exp.is_even
        if sympy.Abs(power.base) in leaves
    }
    expression = expression.xreplace(squares)
    field = Tower(tuple(map(Parameter, sympy.ordered(set(_leaves(expression))))))
    return to_sympy(Converter(field)(expression))


def _leaves(node: sympy.Expr) -> Iterator[sympy.Expr]:
    if node.is_Add or node.is_Mul or (node.is_Pow and node.exp.is_Integer):
        for argument in node.args:
            yield from _leaves(argument)
    elif not node.is_Rational:
        yield node


def _powers(expression: sympy.Expr) -> Iterator[tuple[sympy.Expr, int]]:
    if expression.is_Add:  # SymPy has multiplied any rational factor into it
        content, rest = expression.primitive()
        sign = leading_sign(rest)
        yield from ((sign * content, 1), (sign * rest, 1))
        return
    for factor in sympy.Mul.make_args(expression):
        is_whole = factor.is_Pow and factor.exp.is_Integer
        yield (factor.base, int(factor.exp)) if is_whole else (factor, 1)


def _product_signs(*factors: Possible) -> Possible:
    found = POSITIVE
    for signs in factors:
        found = frozenset(a * b for a, b in product(found, signs))
        if 1j in signs:
            return _ANY if any(0 in signs for signs in factors) else _ANY - ZERO
    return found


@lru_cache(maxsize=1024)
def _of_number(number: sympy.Expr) -> Possible:
    if number.is_Rational:
        return frozenset([int(sympy.sign(number))])
    try:
        for bits in (128, 2048):
            ball = at_precision(bits, partial(enclose, number))
            if not ball.contains(0):
                break
            if bits == 128 and vanishes(number):
                return ZERO
    except InputError:
        return REAL if number.is_real else _ANY
    signs = REAL
    if ball.real > 0:
        signs = POSITIVE
    elif ball.real < 0:
        signs = NEGATIVE
    if not ball.imag.is_zero():
        signs |= {1j}
    return signs if ball.contains(0) else signs - ZERO
