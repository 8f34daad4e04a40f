"""Formulas, matrices and points that a user gives, read in the symbols of one model."""

import re
from collections.abc import Iterable, Mapping, Sequence
from reprlib import repr as short
from typing import Any

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.names import canonical
from ousym.equations.calculus import Point, is_finite
from ousym.equations.formula import read_formula, spelled_out
from ousym.equations.statements import as_plain
from ousym.errors import InputError
from ousym.reading.containers import to_table
from ousym.reading.messages import located, position
from ousym.reading.objects import to_expression
from ousym.reading.spelling import appearance
from ousym.reading.tables import Options
from ousym.reading.texts import read_text

Rows = Sequence[Sequence[Any]]


class SymbolTable:
    """The symbols of one model by name, so that text and SymPy entries share them."""

    def __init__(self, symbols: Iterable[Symbol], variables: Any = ()) -> None:
        self.by_name: dict[str, Symbol] = {}
        entries = _variable_entries(variables)
        for symbol in (*symbols, *(x for x in entries if isinstance(x, Symbol))):
            if self.by_name.setdefault(canonical(symbol.name), symbol) != symbol:
                raise InputError(
                    f"Two different symbols are named {symbol.name}, as happens when their "
                    "assumptions differ. Create the symbol once, and use it everywhere."
                )
        self.names = [canonical(str(x)) for x in entries]
        if len(set(self.names)) < len(entries):
            raise InputError(f"The variables {short(entries)} repeat a name. Give each its own.")
        self.variables = tuple(self.by_name.setdefault(x, Symbol(x)) for x in self.names)

    @property
    def symbols(self) -> tuple[Symbol, ...]:
        """The parameters."""
        return tuple(s for s in self.by_name.values() if s not in self.variables)

    def expression(self, value: Any, place: str) -> Expr:
        """Read a real formula, by the rules for the text of an equation."""
        if isinstance(value, str):
            with located(place):
                text = spelled_out(as_plain(value), self.by_name)
                return read_formula(text, self.names, self.by_name)
        expression = to_expression(value, place, self.by_name)
        if expression.has(sympy.I) or not is_finite(expression):
            raise InputError(f"{place}: The value is complex or infinite. Give a real one.")
        return expression

    def matrix(self, rows: Rows, name: str) -> ImmutableMatrix:
        return ImmutableMatrix(
            [
                [self.expression(entry, f"{name}, {position(i, j)}") for j, entry in enumerate(row)]
                for i, row in enumerate(rows)
            ]
        )

    def parameter(self, value: Any) -> Symbol:
        """The parameter of that name, or else one that looks the same, as ε and epsilon do."""
        name = as_plain(str(value))
        matches = [s for s in self.symbols if s.name == name]
        matches += [s for s in self.symbols if appearance(s.name) == appearance(name)]
        if not matches:
            known = ", ".join(sorted(map(str, self.symbols)))
            remedy = f"Use one of {known}" if known else "They have none"
            raise InputError(f"{short(value)} is no parameter of the equations. {remedy}.")
        return matches[0]

    def constant(self, value: Any, place: str) -> Expr:
        constant = self.expression(value, place)
        if not constant.free_symbols.isdisjoint(self.variables):
            raise InputError(f"{place}: {constant} holds a variable. Give a constant.")
        return constant

    def values(self, arguments: tuple[Any, ...], named: Mapping[str, Any]) -> dict[Symbol, Expr]:
        """Read the arguments of ``subs``, given in any of the ways that SymPy takes."""
        try:
            pairs = dict([arguments]) if len(arguments) == 2 else dict(*arguments)
        except (TypeError, ValueError):
            raise InputError(
                f"subs received {short(arguments)}. Give a dict, a symbol and its value, or "
                "keywords."
            ) from None
        items = {**pairs, **named}.items()
        return {self.parameter(key): self.constant(value, str(key)) for key, value in items}

    def point(self, at: Any) -> Point | None:
        """Read a point, whose coordinates are in order, by name, or in a text with commas."""
        if at is None:
            return None
        if isinstance(at, Mapping):
            named = {canonical(str(key)): value for key, value in at.items()}
            if named.keys() != set(self.names):
                raise InputError(f"at must have exactly the keys {', '.join(self.names)}.")
            at = [named[name] for name in self.names]
        elif isinstance(at, str) and "," in at:
            at = at.strip()
            at = (at[1:-1] if at[0] + at[-1] in ("()", "[]") else at).split(",")
        values = [value for row in rows_of(at, "at") for value in row]
        if len(values) != len(self.names):
            raise InputError(
                f"at has {len(values)} coordinates. Give one for each of {', '.join(self.names)}."
            )
        point = tuple(self.constant(value, "at") for value in values)
        if any(value.is_extended_real is False for value in point):
            raise InputError("at is not real. Give a real point.")
        return point


def _variable_entries(variables: Any) -> list[str | Symbol]:
    if isinstance(variables, str):
        variables = variables.replace(",", " ").split()
    if variables is None:
        return []
    entries = list(variables) if isinstance(variables, Iterable | sympy.MatrixBase) else [variables]
    for entry in entries:
        if not (isinstance(entry, Symbol) or canonical(str(entry)).isidentifier()):
            raise InputError(
                f"The variable {short(entry)} is not a name. Give SymPy symbols, or names such as "
                "'x' and 'v'."
            )
    return entries


def rows_of(value: Any, name: str) -> Rows:
    """The rows of a matrix argument. A text is one entry, unless it is in brackets or LaTeX."""
    with located(name):
        if isinstance(value, str) and (value.lstrip().startswith("[") or r"\begin" in value):
            if "\\" not in value and re.search(r"[^\W\d]\w*+ ++[\w(]|[0-9)] ++[^\W\d]", value):
                raise InputError("A space could separate entries or factors. Write a comma or *.")
            table = read_text(value, Options())
            if table.factor or table.definitions:
                raise InputError("Give the matrix alone, with no factor and no definitions.")
            return table.rows
        return to_table(value).rows


def symbols_in(rows: Rows) -> set[Symbol]:
    entries = (entry for row in rows for entry in row if isinstance(entry, Expr))
    return {symbol for entry in entries for symbol in entry.free_symbols}
