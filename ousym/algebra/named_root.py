"""Subclasses of SymPy's numbers that evaluate quickly and print as code.

A *stand-in* equals the plain SymPy object with the same arguments, and behaves as it does in exact
work. It differs only where SymPy is too slow, or has no code or no derivative.

Without an entry in SymPy's private ``evalf_table``, sums of roots take five times as long to
evaluate. It is used only here, and tests/algebra/test_named_roots.py fails if SymPy changes it.
"""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import sympy
from mpmath.libmp import prec_to_dps
from sympy.core.evalf import evalf, evalf_integer, evalf_table

from ousym.algebra.balls import approximate
from ousym.algebra.roots import Root

#: Digits of a number in code, which are enough for a double.
CODE_DIGITS = 18


class StandIn(type):
    """The type of a stand-in class. SymPy compares the classes of two expressions, then their
    arguments, so the class must equal its ``plain`` one. Its name must be the same too, for hashes.
    """

    plain: Any

    def __eq__(cls, other: object) -> bool:
        return other is cls or other is cls.plain

    def __ne__(cls, other: object) -> bool:
        return not cls == other

    # Tables by class, such as ``evalf_table`` and SymPy's cache, still tell the two apart.
    __hash__ = type.__hash__


class FunctionStandIn(StandIn, sympy.FunctionClass):  # type: ignore[misc]
    """The metaclass that makes a subclass of a SymPy function equal to the plain one."""


class Constructor:
    """The ``func`` of one of our nodes. It calls ``build``, and otherwise passes for ``plain``.

    So a program that walks through an expression, and looks each ``func`` up in a table of SymPy's
    classes, need not know ours.
    """

    def __init__(self, plain: type, build: Callable[..., sympy.Expr]) -> None:
        self._plain, self._build, self.__name__ = plain, build, plain.__name__

    def __call__(self, *arguments: Any, **options: Any) -> sympy.Expr:
        return self._build(*arguments, **options)

    def __eq__(self, other: object) -> bool:
        return other == self._plain

    def __hash__(self) -> int:
        return hash(self._plain)

    def _sympyrepr(self, printer: Any) -> str:
        return self.__name__


def plain_class(expression: sympy.Basic) -> Any:
    """The class of an expression, or for a stand-in the SymPy class that it equals."""
    kind = type(expression)
    return kind.plain if isinstance(kind, StandIn) else kind


def import_path(kind: type) -> str:
    """How ``srepr`` names one of our classes, so that ``sympify`` finds it with no import."""
    package, _, module = kind.__module__.partition(".")
    return f"__import__('{package}').{module}.{kind.__name__}"


class _BallNumber(sympy.Expr):  # type: ignore[misc]
    """A number that balls evaluate. No language has a name for it, so code gets its value."""

    def approximation(self, digits: int) -> sympy.Expr:
        raise NotImplementedError

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        evalf_table[cls] = _evalf

    def _eval_evalf(self, prec: int) -> sympy.Expr | None:
        return self.evalf(prec_to_dps(prec) + 2) if self.is_number else None

    def _symbolic_code(self, printer: Any) -> Any:
        return printer._print_not_supported(self)

    def _ccode(self, printer: Any) -> str:
        if not self.is_number:
            return str(self._symbolic_code(printer))
        return f"({printer._print(self.evalf(CODE_DIGITS))})"

    _cxxcode = _fcode = _octave = _julia = _ccode


def _evalf(number: _BallNumber, bits: int, options: dict[str, Any]) -> Any:
    """Evaluate for SymPy, with the precision rounded up so that repeated calls hit the cache."""
    bits = bits // 128 * 128 + 128
    value = _value(number, bits) or _value(number.subs(options.get("subs", {})), bits)
    if value is None:
        raise NotImplementedError  # how evalf is told to leave an expression alone
    return value


@lru_cache(maxsize=1024)
def _value(number: sympy.Expr, bits: int) -> Any:
    if not number.is_number:
        return None
    if isinstance(number, _BallNumber):
        number = number.approximation(prec_to_dps(bits) + 2)
    return evalf(number, bits, {})


class NamedRoot(_BallNumber):
    """Root number ``args[1]`` of a polynomial, evaluated in balls."""

    def root(self, convert: Any) -> Root:
        """The root that this stands for, over the field of a ``Converter``."""
        raise NotImplementedError

    def exact(self) -> Root:
        """The root that this stands for if it has no symbols, over a field of its own."""
        raise NotImplementedError

    def approximation(self, digits: int) -> sympy.Expr:
        return approximate(self.exact().ball, digits)

    def as_real_imag(self, deep: bool = True, **hints: Any) -> tuple[sympy.Expr, sympy.Expr]:
        return unevaluated_parts(self)

    def _pythoncode(self, printer: Any) -> str:
        return self._ccode(printer)

    def _numpycode(self, printer: Any) -> str:
        return self._pythoncode(printer)

    def _call(self, printer: Any, function: Any, coefficients: Any) -> str:
        """Code that calls one of our functions, which ``lambdify`` imports by itself."""
        name = printer._module_format(f"{function.__module__}.{function.__name__}")
        return f"{name}({printer._print(sympy.Tuple(*coefficients))}, {self.args[1]})"


class _Part(_BallNumber):
    """C and Fortran have no printer for SymPy's own ``re`` and ``im`` of a number, and SymPy has
    no derivative for them in a plain symbol, which we take to be real.
    """

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return type(self)(self.args[0].diff(symbol), evaluate=False)

    def _symbolic_code(self, printer: Any) -> Any:
        return printer._print(self.plain(self.args[0], evaluate=False))

    def approximation(self, digits: int) -> sympy.Expr:
        return self.plain(self.args[0].evalf(2 * digits))


class re(_Part, sympy.re, metaclass=FunctionStandIn):  # type: ignore[misc]
    plain = sympy.re


class im(_Part, sympy.im, metaclass=FunctionStandIn):  # type: ignore[misc]
    plain = sympy.im


class Abs(sympy.Abs, metaclass=FunctionStandIn):  # type: ignore[misc]
    """The modulus of plain symbols, which we take to be real. SymPy has no derivative for it."""

    plain = sympy.Abs

    @property
    def func(self) -> Any:
        return Constructor(sympy.Abs, Abs)

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return self * self.args[0].diff(symbol) / self.args[0]


def unevaluated_parts(value: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The real and imaginary parts, with nothing multiplied out."""
    if value.is_real:
        return value, sympy.S.Zero
    return re(value, evaluate=False), im(value, evaluate=False)


class Integer(sympy.Integer, metaclass=StandIn):  # type: ignore[misc]
    """A radicand too long for a machine integer. NumPy and C take its root only as a float."""

    plain = sympy.Integer

    def _ccode(self, printer: Any) -> str:
        return str(printer._print(sympy.Float(self.p, CODE_DIGITS)))

    _cxxcode = _octave = _julia = _numpycode = _ccode


evalf_table[Integer] = evalf_integer


def is_long_integer(value: sympy.Expr) -> bool:
    return bool(value.is_Integer and abs(value.p) >= 2**63)


def principal(radicand: sympy.Expr, index: int) -> sympy.Expr:
    """``sympy.root``, in a form that can be printed as code."""
    if not (is_long_integer(radicand) and index == 2):
        return sympy.root(radicand, index)
    return sympy.sqrt(sympy.sign(radicand)) * sympy.Pow(Integer(abs(radicand.p)), sympy.S.Half)
