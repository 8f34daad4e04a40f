"""Python objects as exact SymPy matrices, numbers and expressions."""

import numbers
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from decimal import Decimal
from itertools import chain
from typing import Any

import flint
import sympy

from ousym.algebra.names import canonical
from ousym.errors import InputError, OUError, RoundedInputWarning
from ousym.expressions.guarded import unguarded
from ousym.reading.cells import DATE_REMEDY
from ousym.reading.entries import Parser
from ousym.reading.messages import located, placed, quote, warn
from ousym.reading.numerals import ROUNDED_DIGITS, short_form, shortest_decimal, significant_digits
from ousym.reading.tables import Table

Symbols = Mapping[str, sympy.Symbol]
_COMPLEX = "The value is complex. Give a real one, with .real if that is all of it."
_MICRO = "\N{MICRO SIGN}"
#: A call with more long floats than this was fitted, and the rest are not examined.
_MAX_EXAMINED = 500
_NOT_FINITE = (sympy.nan, sympy.oo, -sympy.oo, sympy.zoo)


def exact_matrices(tables: Mapping[str, Table]) -> dict[str, sympy.ImmutableMatrix]:
    entries = [entry for table in tables.values() for row in table.rows for entry in row]
    symbols = _symbols_by_name(entries)
    converter = _Converter(symbols)
    matrices = {name: converter.matrix(table, name) for name, table in tables.items()}
    converter.warn()
    typed = "".join([*symbols, *(entry for entry in entries if isinstance(entry, str))])
    if _MICRO in typed and "μ" not in typed:  # a program may look for the name as it typed it
        read = {s for m in matrices.values() for s in m.free_symbols if "μ" in s.name}
        as_typed = {s: sympy.Symbol(s.name.replace("μ", _MICRO)) for s in read}
        return {name: matrix.xreplace(as_typed) for name, matrix in matrices.items()}
    return matrices


def to_scalar(value: object, name: str, symbols: Symbols | None = None) -> sympy.Expr:
    """Convert one real value, by the rules for an entry. Messages call it ``name``."""
    return _Converter(symbols or {}).single(value, name)


def to_expression(value: object, name: str, symbols: Symbols | None = None) -> sympy.Expr:
    """Convert one value that may be complex, or any SymPy expression.

    A symbol with the name of one of ``symbols`` is that one. SymPy would take
    ``Symbol("x1", real=True)`` for a constant, and the answer would be wrong.

    >>> to_expression("-1/2 + 0.25*I", "mu")
    -1/2 + I/4
    """
    symbols = symbols or {}
    expression = _Converter(symbols, general=True).single(value, name)
    known = {canonical(key): symbol for key, symbol in symbols.items()} | {**symbols}
    plain = (s for s in expression.free_symbols if type(s) is sympy.Symbol)
    meant = {s: known.get(s.name, known.get(canonical(s.name), s)) for s in plain}
    return expression.xreplace({old: new for old, new in meant.items() if old != new})


class _Converter:
    """Makes the values of one call exact, and remembers the floats that look rounded."""

    def __init__(self, symbols: Symbols, *, general: bool = False) -> None:
        self._general = general
        self._parser = Parser(symbols, general=general)
        self._parsed: dict[str, sympy.Expr] = {}
        #: Names the value in hand. Most never need it, so it is worded only when asked for.
        self._place: Callable[[], str] = str
        self._long_floats: list[tuple[str, str]] = []

    def single(self, value: object, name: str) -> sympy.Expr:
        """Convert one value, and warn if it looks rounded. Messages call it ``name``."""
        self._place = lambda: name
        with located(name):
            result = self._exact(value)
        self.warn()
        return result

    def matrix(self, table: Table, name: str) -> sympy.ImmutableMatrix:
        self._parser.define(table.definitions)
        self._parsed.clear()
        with located(name):
            factor = self._parser.parse(table.factor or "1")
        self._place = lambda: f"{name}, {table.place(*divmod(len(entries), table.shape[1]))}"
        entries: list[sympy.Expr] = []
        try:
            for value in chain.from_iterable(table.rows):
                entry = self._exact(value)
                if table.factor:
                    entry = self._parser.arithmetic.apply(sympy.Mul, factor, entry)
                entries.append(entry)
        except OUError as error:
            raise placed(error, self._place()) from None
        return sympy.ImmutableMatrix(*table.shape, entries)

    def warn(self) -> None:
        """Warn of the first float that is the rounding of a short exact number."""
        for place, decimal in self._long_floats[:_MAX_EXAMINED]:
            if meant := short_form(decimal):
                warn(
                    f"{place}: This float looks rounded, and is taken as exactly {quote(decimal)}. "
                    f'Type the number you mean as a string, such as "{meant}", or quote these '
                    "digits to keep them.",
                    RoundedInputWarning,
                )
                return

    def _exact(self, value: Any) -> sympy.Expr:
        if type(value) is int:
            return sympy.Integer(value)
        if isinstance(value, str | Decimal):
            return self._parse(str(value))
        if isinstance(value, sympy.Basic):
            return self._expression(value)
        if isinstance(value, bool) or getattr(getattr(value, "dtype", None), "kind", "") == "m":
            raise _not_a_number_error(value)  # truth values and NumPy's durations pass for integers
        if isinstance(value, numbers.Rational | flint.fmpz | flint.fmpq):
            return sympy.Rational(int(value.numerator), int(value.denominator))
        is_numpys = isinstance(value, numbers.Real) and hasattr(value, "dtype")
        if isinstance(value, float) or is_numpys or hasattr(value, "_mpf_"):
            return self._float(value)
        if isinstance(value, numbers.Complex):
            if not self._general:
                raise InputError(_COMPLEX)
            return self._exact(value.real) + sympy.I * self._exact(value.imag)
        if hasattr(type(value), "_sympy_"):
            return self._expression(value._sympy_())
        if type(value).__name__ == "ndarray" and value.shape == ():
            return self._exact(value[()])
        raise _not_a_number_error(value)

    def _parse(self, text: str) -> sympy.Expr:
        if text not in self._parsed:
            self._parsed[text] = self._parser.parse(text)
        return self._parsed[text]

    def _float(self, value: object) -> sympy.Expr:
        decimal = shortest_decimal(value)
        if significant_digits(decimal) >= ROUNDED_DIGITS:
            self._long_floats.append((self._place(), decimal))
        return self._parse(decimal)

    def _expression(self, value: sympy.Basic) -> sympy.Expr:
        if isinstance(value, sympy.Poly):
            value = value.as_expr()
        if not isinstance(value, sympy.Expr) or value.is_Matrix:
            raise _not_a_number_error(value)
        if value.is_Rational:
            return value
        value = unguarded(value)
        atoms = value.atoms()
        # In a general expression, infinity may be the end of an integral.
        if value in _NOT_FINITE or not (self._general or atoms.isdisjoint(_NOT_FINITE)):
            raise InputError("The value is infinite or nan. Give a finite number.")
        if sympy.I in atoms and not self._general:
            raise InputError(_COMPLEX)
        floats = sorted(atom for atom in atoms if atom.is_Float)
        return value.xreplace({number: self._float(number) for number in floats})


def _symbols_by_name(entries: Iterable[object]) -> dict[str, sympy.Symbol]:
    symbols: dict[str, sympy.Symbol] = {}
    for entry in entries:
        if not isinstance(entry, sympy.Expr):
            continue
        for symbol in entry.free_symbols:
            if symbols.setdefault(str(symbol.name), symbol) != symbol:
                raise InputError(
                    f"Two different symbols are named {symbol.name}, as happens when their "
                    "assumptions differ. Create the symbol once, and use it in every entry."
                )
    return symbols


def _not_a_number_error(value: object) -> InputError:
    if isinstance(value, date):
        return InputError(f"Received the date {value:%Y-%m-%d}. {DATE_REMEDY}.")
    if hasattr(value, "A") and hasattr(value, "B"):
        return InputError(
            f"Received a {type(value).__name__}, which is not a matrix. For a system in continuous "
            "time, pass its .A and .B, as in OUOperator(system.A, system.B)."
        )
    received = "None" if value is None else f"a value of type {type(value).__name__}"
    return InputError(
        f'Received {received}, which is not a number. Give one such as 2, 0.5, "1/3" or "sqrt(2)".'
    )
