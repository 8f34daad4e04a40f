"""Matrices as formulas: in a table if that fits a page, with their common factor in front."""

from collections import Counter
from dataclasses import replace
from itertools import chain

import sympy
from flint import fmpq

from ousym.description.conversion import tree_of
from ousym.description.decimals import is_decimal, with_decimals
from ousym.description.formula import Formula, equation
from ousym.description.normalizer import (
    common_factors,
    distribute_minus,
    from_powers,
    product,
    split,
)
from ousym.description.size import is_worth_naming, size
from ousym.description.thresholds import (
    GLANCE,
    MOST_ROWS,
    PLAIN_EXPONENTS,
    TABLE_WIDTH,
    VECTOR_DIGITS,
)
from ousym.description.tree import (
    Call,
    Expression,
    Letter,
    Rows,
    Term,
    call,
    is_call,
    matrix,
    nodes,
    rewritten,
    terms_of,
)
from ousym.formulas.notation import Notation


def table(rows: Rows, factor: Expression | None = None) -> Expression:
    return matrix(rows) if factor is None else Term(fmpq(1), ((factor, 1), (matrix(rows), 1)))


def fits_a_table(rows: Rows) -> bool:
    """Whether a table is low and narrow enough, since no line can break in it."""

    def width(entry: Expression) -> int:
        """A sign between two terms is as wide as two letters."""
        return size(entry) + len(terms_of(entry)) - 1

    columns = (max(map(width, column)) + 2 for column in zip(*rows, strict=True))
    return len(rows) <= MOST_ROWS and sum(columns) <= TABLE_WIDTH


def matrix_formulas(subject: Expression | None, rows: Rows, notation: Notation) -> list[Formula]:
    """State a matrix as a table, or if none fits with a line for each distinct nonzero entry."""
    if len(rows) == len(rows[0]) == 1 and subject is not None:
        return [equation(subject, rows[0][0])]
    if (best := _shortest_table(rows)) is not None:
        return [Formula(subject, "" if subject is None else "=", best)]
    name = notation.unused("M") if subject is None else subject
    is_symmetric = list(map(tuple, rows)) == list(zip(*rows, strict=True))
    places: dict[Expression, list[Expression]] = {}
    for i, row in enumerate(rows):
        for j, entry in enumerate(row):
            if entry != 0 and (i <= j or not is_symmetric):
                places.setdefault(entry, []).append(_entry_name(name, i + 1, j + 1))
    entries = [
        equation(first, call("=", *others, value) if others else value)
        for value, (first, *others) in places.items()
    ]
    kind = f"{'symmetric ' if is_symmetric else ''}{len(rows)} by {len(rows[0])} matrix"
    return [Formula(name, f"is the {kind} whose nonzero entries are"), *entries]


def _shortest_table(rows: Rows) -> Expression | None:
    """Take the common factor out of a table, unless that makes an entry longer for little gain."""
    shared = common_factors([entry for row in rows for entry in row if entry != 0])[-1:]
    without_numbers = (from_powers(fmpq(1), powers) for _, powers in map(split, shared) if powers)
    penalties = {table(rows): 0} if fits_a_table(_with_names(rows)) else {}
    for factor in [*without_numbers, *shared]:
        rest = [[distribute_minus(product(entry, over=factor)) for entry in row] for row in rows]
        if fits_a_table(_with_names(rest)):
            pairs = zip(chain(*rest), chain(*rows), strict=True)
            lengthens = any(size(new) > size(old) for new, old in pairs)
            penalties[table(rest, factor)] = GLANCE if lengthens else 0
    return min(penalties, key=lambda value: size(value) + penalties[value], default=None)


def _with_names(rows: Rows) -> Rows:
    """Return the entries as wide as they will be, once each radical that recurs has a letter."""
    counts = Counter(node for row in rows for entry in {*row} for node in nodes(entry))
    names: dict[Expression, Expression] = {
        node: Letter("W")
        for node, count in counts.items()
        if is_call(node, "sqrt") and is_worth_naming(size(node), count)
    }
    return [[rewritten(entry, names.get) for entry in row] for row in rows]


def _entry_name(name: Expression, *place: int) -> Expression:
    """Put the row and column on the name of a matrix, such as M or Σ(t)."""
    match name:
        case Call("of", (letter, *arguments)):
            return call("of", _entry_name(letter, *place), *arguments)
        case Letter():
            return replace(name, subscripts=place)
    return call("pair", name, *place)


def given_matrix(subject: Expression, given: sympy.ImmutableMatrix) -> Formula | None:
    """State a table of the entries as they were typed, or else rounded. None if neither fits."""
    if given.rows > MOST_ROWS:
        return None

    def stated(entries: sympy.ImmutableMatrix, factor: Expression | None) -> Formula | None:
        rows = [list(map(tree_of, row)) for row in entries.tolist()]
        if is_decimal(entries):
            rows = [list(map(with_decimals, row)) for row in rows]
        relation = "≈" if entries.has(sympy.Float) else "="
        return Formula(subject, relation, table(rows, factor)) if fits_a_table(rows) else None

    if (exact := stated(given, None)) or given.free_symbols:
        return exact
    largest = max(map(abs, given.evalf(VECTOR_DIGITS))) or 1.0
    exponent, factor = int(sympy.floor(sympy.log(largest, 10).evalf())), None
    if exponent not in PLAIN_EXPONENTS:
        given, factor = given / sympy.Integer(10) ** exponent, call("ten", exponent)
    choices = given, given.evalf(VECTOR_DIGITS), given.evalf(VECTOR_DIGITS - 1)
    return next(filter(None, (stated(entries, factor) for entries in choices)), None)
