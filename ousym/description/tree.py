"""The expression tree. It keeps the order in which it was built, and simplifies nothing."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import sympy
from flint import fmpq

from ousym.algebra.ordered_root import OrderedRoot

Node = TypeVar("Node")


def _hashed_once(kind: type[Node]) -> type[Node]:
    """Make a node keep its hash. Trees are keys all the time, and hashing one visits all of it."""
    compute = kind.__hash__

    def known(node: Node) -> int:
        values = vars(node)
        return values.get("hash") or values.setdefault("hash", compute(node))  # type: ignore[no-any-return]

    kind.__hash__ = known  # type: ignore[method-assign,assignment]
    return kind


@_hashed_once
@dataclass(frozen=True)
class Letter:
    """An unknown, which each format spells in its own way. ``symbol`` is set if it is a user's."""

    name: str
    symbol: sympy.Symbol | None = None
    #: Numbers of modes from 1, or letters that stand for any.
    subscripts: tuple[int | str, ...] = ()

    def subscript(self, separator: str) -> str:
        """Join the subscripts, with the separator only if some have several digits."""
        parts = list(map(str, self.subscripts))
        return (separator if any(len(part) > 1 for part in parts) else "").join(parts)

    @property
    def text(self) -> str:
        """The letter as plain text, such as y1, c12, c9_10 or y_k."""
        is_generic = any(isinstance(k, str) for k in self.subscripts)
        return self.name + ("_" if is_generic else "") + self.subscript("_")


@_hashed_once
@dataclass(frozen=True)
class Variable(Letter):
    """A letter that stands after its coefficient, and not inside its fraction."""


@_hashed_once
@dataclass(frozen=True)
class Time(Letter):
    """A time or a frequency. It is the last letter of a product, and sums rise in its powers."""


@_hashed_once
@dataclass(frozen=True)
class Bold(Letter):
    """One of our fixed letters, such as the drift A, beside a user's symbol of the same name."""


@_hashed_once
@dataclass(frozen=True)
class Sum:
    terms: tuple[Expression, ...]


@_hashed_once
@dataclass(frozen=True)
class Term:
    """A rational number times positive powers."""

    coefficient: fmpq
    powers: tuple[tuple[Expression, int], ...]


@_hashed_once
@dataclass(frozen=True)
class Quotient:
    numerator: Expression
    denominator: Expression


@_hashed_once
@dataclass(frozen=True)
class Call:
    """A function, or a construction such as a list, that each format spells."""

    name: str
    arguments: tuple[Expression, ...]


@dataclass(frozen=True, eq=False)
class Expanded:
    """A polynomial by the exponents of its terms, as tables and files list it."""

    unknowns: Sequence[Expression]
    terms: Mapping[tuple[int, ...], Expression]

    def summed(self) -> Expression:
        return total(monomial(value, self.unknowns, m) for m, value in self.terms.items())


@dataclass(frozen=True)
class Digits:
    """A nonnegative decimal, as it is to be written."""

    text: str


@dataclass(frozen=True)
class Foreign:
    """Part of a user's expression that only SymPy can print."""

    value: sympy.Basic

    @property
    def is_root(self) -> bool:
        """Whether it is a root of a polynomial, which a display calls by a letter."""
        return isinstance(self.value, sympy.CRootOf | OrderedRoot)


def slot(number: int) -> sympy.Symbol:
    """Mark the place in a ``Foreign`` for a tree, which follows it in a call of "filled"."""
    return sympy.Dummy("slot", dummy_index=number)


#: A ``str`` is a name that a script defines, and an ``int`` a count or a position.
Expression: TypeAlias = (
    fmpq | int | str | Letter | Digits | Foreign | Sum | Term | Quotient | Call | Expanded
)
Rows: TypeAlias = Sequence[Sequence[Expression]]


def call(name: str, *arguments: Expression) -> Call:
    return Call(name, arguments)


def is_call(expression: Expression | None, *names: str) -> bool:
    return isinstance(expression, Call) and expression.name in names


def grouped(value: Expression) -> Expression:
    """Put a value in brackets, unless it is a letter or a natural number."""
    is_natural = isinstance(value, fmpq) and value.q == 1 and value > 0
    return value if is_natural or isinstance(value, Letter) else call("group", value)


def matrix(rows: Rows, kind: str = "matrix") -> Call:
    return call(kind, *(call("row", *row) for row in rows))


def terms_of(expression: Expression) -> tuple[Expression, ...]:
    return expression.terms if isinstance(expression, Sum) else (expression,)


def total(terms: Iterable[Expression]) -> Expression:
    """Add trees in the order given, with inner sums opened and nothing else changed."""
    flat = tuple(part for term in terms for part in terms_of(term))
    if len(flat) > 1:
        return Sum(flat)
    return flat[0] if flat else fmpq(0)


def monomial(
    coefficient: Expression, bases: Iterable[Expression], exponents: Iterable[int]
) -> Expression:
    powers = tuple((base, int(k)) for base, k in zip(bases, exponents, strict=True) if k)
    if not powers:
        return coefficient
    if isinstance(coefficient, fmpq):
        return Term(coefficient, powers)
    if isinstance(coefficient, Term):
        return Term(coefficient.coefficient, coefficient.powers + powers)
    return Term(fmpq(1), ((coefficient, 1), *powers))


def multiple(coefficient: fmpq | int, value: Expression) -> Expression:
    return Term(fmpq(coefficient), ((value, 1),))


def parts_of(expression: Expression) -> tuple[Expression, ...]:
    match expression:
        case Sum(parts) | Call(_, parts):
            return parts
        case Term(_, powers):
            return tuple(base for base, _ in powers)
        case Quotient(numerator, denominator):
            return numerator, denominator
        case Expanded():
            return (expression.summed(),)
    return ()


def with_parts(expression: Expression, parts: Iterable[Expression]) -> Expression:
    """Rebuild a node with other parts, in the order of ``parts_of``."""
    match expression:
        case Sum():
            return total(parts)
        case Call(name):
            return Call(name, tuple(parts))
        case Term(coefficient, powers):
            return Term(coefficient, tuple(zip(parts, (k for _, k in powers), strict=True)))
        case Quotient():
            return Quotient(*parts)
        case Expanded():
            return total(parts)
    return expression


def nodes(expression: Expression) -> Iterator[Expression]:
    """Yield a tree and all its subtrees, in reading order."""
    waiting = [expression]
    while waiting:
        yield (node := waiting.pop())
        waiting += reversed(parts_of(node))


def letters_in(expression: Expression) -> set[Letter]:
    return {node for node in nodes(expression) if isinstance(node, Letter)}


def rewritten(
    expression: Expression, rule: Callable[[Expression], Expression | None]
) -> Expression:
    """Replace nodes from the top down. The rule gives a replacement, or None to look inside."""
    image = rule(expression)
    if image is not None:
        return image
    return with_parts(expression, (rewritten(part, rule) for part in parts_of(expression)))


def resubscripted(expression: Expression, images: Mapping[int | str, int | str]) -> Expression:
    """Replace the first subscripts of letters, such as λ_2 by λ_k."""

    def rule(node: Expression) -> Expression | None:
        if isinstance(node, Letter) and node.subscripts and node.subscripts[0] in images:
            return replace(node, subscripts=(images[node.subscripts[0]], *node.subscripts[1:]))
        return None

    return rewritten(expression, rule)
