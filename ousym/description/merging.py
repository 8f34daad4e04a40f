"""Several definitions as one: with a letter for their subscript, or with ±."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from ousym.description.formula import Formula, equation
from ousym.description.normalizer import is_negative, negated
from ousym.description.size import size, total_size
from ousym.description.thresholds import MOST_IN_A_ROW, NAME_COST
from ousym.description.tree import (
    Expression,
    Letter,
    Sum,
    call,
    parts_of,
    resubscripted,
    with_parts,
)


def merge_by_subscript(definitions: Sequence[Formula], subscript: str) -> list[Formula]:
    """State y_1 = g(λ_1) and y_2 = g(λ_2) as y_k = g(λ_k) for k = 1, 2, where that is shorter."""
    groups: dict[Formula, dict[int, Formula]] = {}
    for formula in definitions:
        assert isinstance(formula.subject, Letter) and formula.value is not None
        number = int(formula.subject.subscripts[0])
        name, value = (resubscripted(e, {number: subscript}) for e in formula.expressions())
        groups.setdefault(equation(name, value), {})[number] = formula
    result: list[Formula] = []
    for pattern, members in groups.items():
        if total_size(members.values()) > size(pattern) + NAME_COST:
            result.append(replace(pattern, asides=(subscript_range(subscript, members),)))
        else:
            result += members.values()
    return result


def subscript_range(subscript: str, numbers: Iterable[int]) -> Formula:
    """Return an aside such as k = 1, 2, ..., 6."""
    values = list(numbers)
    return equation(Letter(subscript), listed(values, values))


def listed(entries: Sequence[Expression], numbers: Sequence[int]) -> Expression:
    """List entries, with dots for the middle of many whose ``numbers`` go in equal steps."""
    steps = {b - a for a, b in pairwise(numbers)}
    if len(entries) > MOST_IN_A_ROW and len(steps) == 1:
        entries = [*entries[:2], call("dots"), entries[-1]]
    return call("list", *entries)


def merge_by_sign(definitions: Sequence[Formula]) -> list[Formula]:
    """State two definitions in a row that differ only in signs as one, such as λ_(1,2) = a ± b."""
    if len(definitions) < 2:
        return list(definitions)
    first, second, *rest = definitions
    match first, second:
        case Formula(Letter() as a, "=", u, ()), Formula(Letter() as b, "=", v, ()):
            is_alike = a.name == b.name and len(a.subscripts) == len(b.subscripts) == 1
            if is_alike and u != v and (both := _with_both_signs(u, v)) is not None:
                name = call("pair", Letter(a.name), *a.subscripts, *b.subscripts)
                return [equation(name, both), *merge_by_sign(rest)]
    return [first, *merge_by_sign([second, *rest])]


def _with_both_signs(
    a: Expression | None, b: Expression | None, is_term: bool = False
) -> Expression | None:
    """Return the tree that is a with its upper signs and b with its lower, if there is one."""
    if a is None or b is None or a == b:
        return a
    if is_term and is_negative(a) != is_negative(b) and negated(a) == b:
        return call("∓", b) if is_negative(a) else call("±", a)
    left, right = parts_of(a), parts_of(b)
    if not left or len(left) != len(right) or with_parts(a, right) != b:
        return None
    parts = [_with_both_signs(*pair, isinstance(a, Sum)) for pair in zip(left, right, strict=True)]
    found = [part for part in parts if part is not None]
    return with_parts(a, found) if len(found) == len(parts) else None
