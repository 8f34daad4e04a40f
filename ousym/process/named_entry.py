"""An entry of a matrix function of time, as a SymPy function of t and of the model's symbols.

It stands where a formula would be too long to read. It has derivatives, a value to any precision,
code for ``lambdify``, and its closed form on ``doit()``. In one or two dimensions the closed form
is always short, so an entry becomes that formula at once, guarded against cancellation.
"""

from __future__ import annotations

from contextlib import suppress
from functools import lru_cache
from typing import Any, ClassVar

import sympy
from flint import acb, acb_mat, arb
from mpmath.libmp import prec_to_dps

from ousym.algebra.balls import accurate_or_zero, rounded
from ousym.algebra.from_sympy import NotAlgebraicError, enclose
from ousym.algebra.named_root import import_path, unevaluated_parts
from ousym.algebra.rationals import as_fmpq
from ousym.caching import remembered
from ousym.expressions.guarded import Guarded
from ousym.expressions.handing_out import handed_out
from ousym.expressions.lambdified import BallFunction, without_floats
from ousym.integration.terms import terms_of
from ousym.process import van_loan
from ousym.process.law import Law

#: In code, constants have the digits of a float and a few more, but for rationals this small.
_DIGITS, _SMALL = 20, 1000
#: The search for the first term of a Taylor series ends at this order.
_HIGHEST_ORDER = 24


class Entry(sympy.Function):  # type: ignore[misc]
    """Its arguments are the law, the row, the column, the time, and the law's symbols."""

    letter: ClassVar[str]
    #: Whether it is an entire function of the time.
    is_entire = True
    is_commutative = True

    @classmethod
    def of(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        return cls(law, i, j, time, *law.symbols)

    @classmethod
    def eval(cls, law: Law, i: int, j: int, time: sympy.Expr, *values: sympy.Expr) -> Any:
        i, j, arguments = int(i), int(j), sympy.Tuple(time, *values)
        if not cls.may_be_nonzero(law, i, j):
            return sympy.S.Zero
        if time.is_zero:
            return cls.initial(law.at(values), i, j)
        if law.size <= 2:
            return Guarded(cls.closed_form(law, i, j, time, values))
        if time is sympy.oo and not arguments.free_symbols:
            return cls._at_infinity(law.at(tuple(map(without_floats, values))), i, j)
        if (floats := arguments.atoms(sympy.Float)) and not arguments.free_symbols:
            entry = cls(law, i, j, *arguments, evaluate=False)
            return entry._eval_evalf(min(number._prec for number in floats))
        return None

    @classmethod
    def _at_infinity(cls, law: Law, i: int, j: int) -> sympy.Expr | None:
        with suppress(NotAlgebraicError):
            if law.is_stable:
                return cls.stationary(law, i, j)
            time = sympy.Dummy("t")
            return cls.formula(law, i, j, time).doit().subs(time, sympy.oo)
        return None

    # What each kind of entry says of itself

    @classmethod
    def may_be_nonzero(cls, law: Law, i: int, j: int) -> bool:
        return True

    @classmethod
    def initial(cls, law: Law, i: int, j: int) -> sympy.Expr | None:
        """The value at t = 0, if there is one."""
        return None

    @classmethod
    def stationary(cls, law: Law, i: int, j: int) -> sympy.Expr:
        """The limit at long times, for a stable drift."""
        raise NotImplementedError

    @classmethod
    def formula(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        """The entry in exponentials, or in entries of a simpler kind."""
        raise NotImplementedError

    @classmethod
    def balls(cls, moments: van_loan.Moments) -> acb_mat:
        raise NotImplementedError

    def time_derivative(self) -> sympy.Expr:
        raise NotImplementedError

    def parameter_derivative(self, tangent: Law) -> sympy.Expr:
        """The derivative in one symbol of the law, given ``Law.tangent`` for that symbol."""
        raise NotImplementedError

    # Exact work

    @property
    def law(self) -> Law:
        law: Law = self.args[0]
        return law

    @property
    def place(self) -> tuple[int, int]:
        return int(self.args[1]), int(self.args[2])

    @property
    def time(self) -> sympy.Expr:
        return self.args[3]

    @property
    def values(self) -> tuple[sympy.Expr, ...]:
        """What stands for the symbols of the law."""
        return tuple(self.args[4:])

    def other(self, kind: type[Entry], i: int, j: int, law: Law | None = None) -> sympy.Expr:
        """Another entry at the same time and values."""
        return kind(self.law if law is None else law, i, j, *self.args[3:])

    @classmethod
    def closed_form(
        cls, law: Law, i: int, j: int, time: sympy.Expr, values: tuple[sympy.Expr, ...]
    ) -> sympy.Expr:
        """``formula`` at values of the symbols. Exact values are analysed afresh."""
        if not any(value.has(sympy.Float) for value in values):
            with suppress(NotAlgebraicError):
                return cls.formula(law.at(values), i, j, time)
        t = sympy.Dummy("t")
        images = {t: time, **dict(zip(law.symbols, values, strict=True))}
        return cls.formula(law, i, j, t).xreplace(images)

    def definition(self) -> sympy.Expr:
        """One step towards the closed form."""
        return self.closed_form(self.law, *self.place, self.time, self.values)

    @sympy.cacheit  # type: ignore[untyped-decorator]
    def written_out(self) -> sympy.Expr:
        """The closed form, with no named entry left in it."""
        formula = self.definition()
        return formula.xreplace({inner: inner.written_out() for inner in formula.atoms(Entry)})

    def doit(self, **hints: Any) -> sympy.Expr:
        return handed_out(self.written_out(), self.time.free_symbols)

    def _eval_rewrite_as_tractable(self, *arguments: Any, **hints: Any) -> sympy.Expr:
        return self.written_out()

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        terms = [self.time_derivative() * self.time.diff(symbol)] if self.time.has(symbol) else []
        for parameter, value in zip(self.law.symbols, self.values, strict=True):
            if value.has(symbol):
                tangent = self.law.tangent(parameter)
                terms.append(self.parameter_derivative(tangent) * value.diff(symbol))
        return sympy.Add(*terms)

    def _eval_is_meromorphic(self, x: sympy.Symbol, a: sympy.Expr) -> bool | None:
        """True at a finite time, which lets ``limit`` use the Taylor series."""
        is_finite = a.is_finite and self.time.is_polynomial(x) and self.is_entire
        return (is_finite and not any(value.has(x) for value in self.values)) or None

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        derivative = self
        for order in range(_HIGHEST_ORDER if self._eval_is_meromorphic(x, sympy.S.Zero) else 0):
            if (value := derivative.subs(x, 0).expand()) != 0:
                return value * x**order / sympy.factorial(order)
            derivative = derivative.diff(x)
        raise sympy.PoleError(f"The leading term of {self} is not known.")

    @property
    def is_number(self) -> bool:
        return all(argument.is_number for argument in self.args[3:])

    def _eval_is_extended_real(self) -> bool | None:
        return all(argument.is_real for argument in self.args[3:]) or None

    def as_real_imag(self, deep: bool = True, **hints: Any) -> Any:
        return None if hints.get("ignore") == self else unevaluated_parts(self)

    # Values

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        if not all(argument.is_number and argument.is_finite for argument in self.args[3:]):
            return None
        digits = prec_to_dps(prec) + 5
        point = (
            a if a.is_Rational else without_floats(a.evalf(digits + 30)) for a in self.args[3:]
        )
        ball = _matrix_at(self.law, self.func, tuple(point), prec)[self.place]
        return rounded(ball, digits)._evalf(prec) if ball.is_finite() else sympy.nan

    def _numpycode(self, printer: Any) -> str:
        return _EntryFunction(self).code(printer, "numpy", self.args[3:])

    def _mpmathcode(self, printer: Any) -> str:
        return _EntryFunction(self).code(printer, "mpmath", self.args[3:])

    def _pythoncode(self, printer: Any) -> str:
        return _EntryFunction(self).code(printer, "math", self.args[3:])

    @sympy.cacheit  # type: ignore[untyped-decorator]
    def in_floats(self) -> sympy.Expr:
        """The closed form with floats for its constants, multiplied out if it has no parameters."""
        formula = _with_floats(self.definition())
        if self.values:
            return formula
        terms = terms_of(formula, [*formula.free_symbols]).items()
        return sympy.Add(*(c * factor * sympy.exp(exponent) for (exponent, factor), c in terms))

    def _ccode(self, printer: Any) -> str:
        return _code(printer, self)

    _cxxcode = _fcode = _octave = _julia = _ccode

    # Display

    @property
    def name(self) -> sympy.Expr:
        """The entry as an undefined function such as F_12(t), with any values put for symbols."""
        separator = "," if self.law.size > 9 else ""
        place = separator.join(str(k + 1) for k in self.place)
        values = () if self.values == self.law.symbols else self.values
        return sympy.Function(f"{self.letter}{self.mark}_{place}")(self.time, *values)

    @property
    def mark(self) -> str:
        return str(self.law.mark)

    def _sympystr(self, printer: Any) -> str:
        return str(printer._print(self.name))

    def _sympyrepr(self, printer: Any) -> str:
        return f"{import_path(type(self))}({', '.join(map(printer._print, self.args))})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return str(printer._print(self.name, **({"exp": exp} if exp else {})))

    def _pretty(self, printer: Any) -> Any:
        return printer._print(self.name)


class _EntryFunction(BallFunction):
    def __init__(self, entry: Entry) -> None:
        self.law, self.kind, self.place = entry.law, entry.func, entry.place

    def ball(self, point: tuple[sympy.Expr, ...], bits: int) -> acb:
        return _matrix_at(self.law, self.kind, point, bits)[self.place]


@lru_cache(maxsize=16_384)
def _matrix_at(law: Law, kind: Any, point: tuple[sympy.Expr, ...], bits: int) -> acb_mat:
    """Balls for a whole matrix at a time and values. It is cached, as most entries get used."""
    time, *values = point
    numeric = law.at(values)
    # At a short time, an entry that is not zero may be as small as t^(2 d).
    floor = arb(as_fmpq(abs(time))) ** (2 * law.size) if time.is_Rational and abs(time) < 1 else 1
    balls = accurate_or_zero(lambda: kind.balls(numeric.moments(time)).entries(), bits, floor)
    return acb_mat(law.size, law.size, balls)


def _with_floats(node: sympy.Expr) -> sympy.Expr:
    """Replace constants by floats, for languages that have no algebraic numbers."""
    if isinstance(node, Entry):
        return node.in_floats()
    if node.is_Symbol or (node.is_Rational and max(abs(node.p), node.q) < _SMALL):
        return node
    if not node.is_number:
        return node.func(*map(_with_floats, node.args))
    try:
        parts = accurate_or_zero(lambda: [(ball := enclose(node)).real, ball.imag], 4 * _DIGITS)
    except NotAlgebraicError:
        return node.evalf(_DIGITS)
    return rounded(acb(*parts), _DIGITS)


@remembered
def _code(printer: Any, entry: Entry) -> str:
    """Print an entry as code, once for each printer, since it recurs in a determinant."""
    return f"({printer._print(entry.in_floats())})"
