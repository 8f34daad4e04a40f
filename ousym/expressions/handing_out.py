"""The last step for every SymPy expression that a user gets.

It changes no value. It rewrites only what SymPy or NumPy would get wrong:

1. A root, its parts, a long radicand and the modulus of plain symbols become stand-ins. SymPy's
   cache may have put the user's plain ones in their place.
2. A sum is guarded where its terms cancel. Beside a symbol, ``evalf`` rounds each term by itself.
3. A root of symbols is guarded under ``re`` or ``im``, since NumPy takes imag(nan) for 0.
"""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import partial
from typing import Any

import sympy

from ousym.algebra import named_root
from ousym.algebra.balls import at_precision
from ousym.algebra.crootof import ComplexRootOf
from ousym.algebra.from_sympy import enclose
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.parameters import alphabetical, default_scale
from ousym.expressions.cancellation import FUNCTIONS, magnification
from ousym.expressions.guarded import Guarded, can_be_guarded, needs_guard, nodes

#: A sum of symbols is guarded if it magnifies rounding by this much, when one symbol is
#: ``_RATIO`` times larger or smaller than the rest. Past ``_LONG`` terms it is guarded untried.
_MOST_MAGNIFICATION, _RATIO, _LONG = 2**20, 16, 60
#: From this degree, a polynomial in one symbol is guarded, if it has several terms. It cancels near
#: its zeros, and its powers overflow on an array of integers.
_HIGH_DEGREE, _SEVERAL = 9, 4
_PARTS = (sympy.re, sympy.im, sympy.conjugate, sympy.Abs, sympy.arg)


def handed_out(value: Any, variables: Collection[sympy.Symbol] = ()) -> Any:
    """Prepare an expression or matrix for the user. No guard hides one of the ``variables``."""
    guard = _Guard(variables)
    # By identity, since a stand-in equals what it replaces. The node is kept so that its id is too.
    done: dict[int, tuple[Any, Any]] = {}

    def with_stand_ins(node: Any) -> Any:
        if isinstance(node, sympy.CRootOf):
            return node if type(node) is ComplexRootOf else ComplexRootOf.like(node)
        if not node.args or isinstance(node, OrderedRoot):
            return node
        if id(node) not in done:
            arguments = list(map(with_stand_ins, node.args))
            done[id(node)] = node, _as_stand_in(node, arguments, variables)
        return done[id(node)][1]

    def ready(expression: sympy.Expr) -> sympy.Expr:
        if expression.is_Atom:
            return expression
        return guard(with_stand_ins(expression))

    if not isinstance(value, sympy.MatrixBase):
        return ready(value)
    entries = value.flat()
    changed = list(map(ready, entries))
    if all(new is old for new, old in zip(changed, entries, strict=True)):
        return value
    return sympy.ImmutableMatrix(value.rows, value.cols, changed)


def _as_stand_in(node: Any, arguments: list[Any], variables: Collection[sympy.Symbol]) -> Any:
    """An equal node, with these equal arguments, and of our class if we have one for it."""
    kind = type(node)
    if node.is_Pow and type(node.base) is sympy.Integer and named_root.is_long_integer(node.base):
        arguments[0] = named_root.Integer(node.base.p)
    is_part = isinstance(node, sympy.re | sympy.im) and node.free_symbols.isdisjoint(variables)
    if is_part and (node.is_number or _has_radical(node) or node.has(OrderedRoot)):
        kind = named_root.re if isinstance(node, sympy.re) else named_root.im
    if isinstance(node, sympy.Abs) and not node.has(*variables) and _counts_as_real(node.args[0]):
        kind = named_root.Abs
    if kind is type(node) and all(a is b for a, b in zip(arguments, node.args, strict=True)):
        return node
    # The class's own constructor would find the equal plain expression in the cache again.
    copy = sympy.Basic.__new__(kind, *arguments)
    if node.is_Add or node.is_Mul or node.is_Pow:
        copy.is_commutative = node.is_commutative
    return copy


def _counts_as_real(node: sympy.Expr) -> bool:
    """Whether it is real if its symbols are, which SymPy has not been told."""
    if node.is_real or any(symbol.is_real is False for symbol in node.free_symbols):
        return False
    real = {symbol: sympy.Dummy(real=True, zero=False) for symbol in node.free_symbols}
    return bool(node.xreplace(real).is_real)


class _Guard:
    """Guards sums that cancel, and roots under re or im, once for each subexpression."""

    def __init__(self, variables: Collection[sympy.Symbol]) -> None:
        self._variables = frozenset(variables)
        self._done: dict[sympy.Basic, sympy.Basic] = {}
        #: Balls around the subexpressions so far, by the values of the symbols.
        self._balls_at: dict[frozenset[Any], dict[Any, Any]] = defaultdict(dict)
        self._balls = self._balls_at[frozenset()]

    def __call__(self, node: Any) -> Any:
        if node not in self._done:
            self._done[node] = self._rewritten(node)
        return self._done[node]

    def _rewritten(self, node: Any) -> Any:
        if isinstance(node, sympy.Piecewise):
            pieces = [(self(piece), where) for piece, where in node.args]
            return node if pieces == list(node.args) else sympy.Piecewise(*pieces, evaluate=False)
        if isinstance(node, Guarded | sympy.CRootOf | OrderedRoot):
            return node
        if node.is_number and needs_guard(node, self._balls):
            return Guarded(node)
        if node.is_Atom or not all(isinstance(part, sympy.Expr) for part in node.args):
            return node
        if isinstance(node, _PARTS) and self._is_constant(node) and _has_radical(node):
            return node.func(Guarded(node.args[0]), evaluate=False)
        if node.is_Add:
            return self._sum(node)
        if node.is_Mul:
            number, rest = _split(node, lambda factor: factor.is_number)
            if number.is_Mul and rest != 1 and needs_guard(number, self._balls):
                return Guarded(number) * self(rest)
        return self._from_parts(node)

    def _from_parts(self, node: Any) -> Any:
        parts = tuple(map(self, node.args))
        if parts == node.args:
            return node
        # A function would look for special values, which evaluates its argument many times over.
        return node.func(*parts, evaluate=not node.is_Function)

    def _sum(self, node: sympy.Add) -> sympy.Expr:
        """Guard a sum where it cancels, in groups of terms that differ by constant factors."""
        is_symbolic = _has_symbolic_root(node) or any(map(self._is_exponential, node.args))
        if self._is_constant(node) and _is_long_polynomial(node):
            return Guarded(node)
        groups = defaultdict[sympy.Expr, list[sympy.Expr]](list)
        for term in node.args:
            constant, rest = _split(term, self._is_constant if is_symbolic else _is_number)
            groups[rest].append(constant)
        guards = {}
        for rest, constants in groups.items():
            if len(constants) > 1 and self._cancels(total := sympy.Add(*constants)):
                guards[rest] = Guarded(total)
        if not guards:
            return self._from_parts(node)
        plain = (c * rest for rest in groups if rest not in guards for c in groups[rest])
        return sympy.Add(*map(self, plain), *(guard * self(rest) for rest, guard in guards.items()))

    def _cancels(self, total: sympy.Expr) -> bool:
        if total.is_number:
            return needs_guard(total, self._balls)
        if not can_be_guarded(total):
            return False
        if any(isinstance(part, FUNCTIONS) and not part.is_number for part in nodes(total)):
            # Exponentials cancel at all times if their rates are close.
            return len(total.free_symbols) == 1 and self._cancels_at(total, _near_one(total))
        if not _has_symbolic_root(total):
            return False
        points = _trial_points(total)
        return len(total.args) > _LONG or any(self._cancels_at(total, at) for at in points)

    def _cancels_at(self, node: sympy.Expr, point: dict[sympy.Symbol, sympy.Rational]) -> bool:
        known = self._balls_at[frozenset(point.items())]

        def error() -> Any:
            for part in nodes(node):
                if isinstance(part, sympy.Symbol | OrderedRoot) and part not in known:
                    known[part] = enclose(part.xreplace(point))
            return magnification(node, partial(enclose, known=known), {})

        return not at_precision(64, error) <= _MOST_MAGNIFICATION

    def _is_exponential(self, term: sympy.Expr) -> bool:
        """Whether it has a factor exp(-λ t), for a number λ."""
        waves = (f for f in sympy.Mul.make_args(term) if isinstance(f, sympy.exp))
        return any(len(wave.free_symbols) == 1 and self._is_constant(wave) for wave in waves)

    def _is_constant(self, node: sympy.Expr) -> bool:
        return not node.free_symbols & self._variables


def _is_number(node: sympy.Expr) -> bool:
    return bool(node.is_number)


def _split(term: sympy.Expr, is_chosen: Any) -> tuple[sympy.Expr, sympy.Expr]:
    """The product of the chosen factors, and that of the others."""
    chosen, others = sympy.sift(sympy.Mul.make_args(term), is_chosen, binary=True)
    return sympy.Mul._from_args(chosen), sympy.Mul._from_args(others)


def _has_radical(node: sympy.Expr) -> bool:
    """Whether it has a fractional power of symbols."""
    return any(p.is_Pow and not p.exp.is_Integer and p.base.free_symbols for p in nodes(node))


def _has_symbolic_root(node: sympy.Expr) -> bool:
    """Whether it is a polynomial in a root of symbols, such as a rate."""
    if node.is_Add or node.is_Mul:
        return any(map(_has_symbolic_root, node.args))
    if node.is_Pow and node.exp.is_Integer:
        return _has_symbolic_root(node.base)
    return _is_symbolic_root(node)


def _is_symbolic_root(node: sympy.Expr) -> bool:
    is_radical = node.is_Pow and node.base.is_Add and not node.exp.is_Integer
    return (is_radical or isinstance(node, OrderedRoot)) and not node.is_number


def _is_long_polynomial(node: sympy.Add) -> bool:
    """Whether it is a polynomial in one symbol, of high degree and with several terms."""
    if len(node.args) < _SEVERAL or len(node.free_symbols) != 1 or not node.is_polynomial():
        return False
    return any(p.base.is_Symbol and p.exp >= _HIGH_DEGREE for p in node.atoms(sympy.Pow))


def _near_one(node: sympy.Expr) -> dict[sympy.Symbol, sympy.Rational]:
    """Distinct values for its symbols, with the signs that they are known to have."""
    symbols = sorted(node.free_symbols, key=alphabetical)
    return {
        s: sympy.Rational(default_scale(s)) * sympy.Rational(sympy.prime(k + 27), 101)
        for k, s in enumerate(symbols)
    }


def _trial_points(node: sympy.Expr) -> Iterator[dict[sympy.Symbol, sympy.Rational]]:
    """Points at which to look for cancellation: one symbol in a root is large or small."""
    near_one = _near_one(node)
    roots = [part for part in nodes(node) if _is_symbolic_root(part)]
    for symbol in sorted(sympy.Tuple(*roots).free_symbols, key=alphabetical):
        yield near_one | {symbol: near_one[symbol] * _RATIO}
        yield near_one | {symbol: near_one[symbol] / _RATIO}
