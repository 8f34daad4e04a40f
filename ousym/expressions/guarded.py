"""A formula that is evaluated with as many guard digits as its terms lose by cancelling."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

import sympy
from flint import fmpq
from mpmath.libmp import prec_to_dps
from sympy.printing.precedence import PRECEDENCE

from ousym.algebra.balls import at_precision, rounded
from ousym.algebra.from_sympy import enclose
from ousym.algebra.named_root import CODE_DIGITS, Constructor, import_path, unevaluated_parts
from ousym.algebra.ordered_root import OrderedRoot
from ousym.caching import cached_property
from ousym.expressions.cancellation import FUNCTIONS, magnification
from ousym.expressions.formula_values import FormulaFunction, number_ball
from ousym.expressions.lambdified import without_floats

#: A number is guarded if it magnifies rounding by more than this. Short rationals get more room,
#: so that a textbook's numbers stay plain and can be compared with ``==``.
_MOST_MAGNIFICATION, _MOST_IF_SHORT, _SHORT_BITS = 2**4, 2**8, 64
#: Bits in the largest double, and in the longest integer that Python will read or print.
_RANGE_BITS, _PRINTABLE_BITS = 1_000, 14_000


class Guarded(sympy.UnevaluatedExpr):  # type: ignore[misc]
    """A formula that is evaluated with guard digits. It prints and expands as the formula.

    ``subs`` and ``diff`` keep the guard, and ``evalf`` and ``lambdify`` use it. While it holds
    symbols, ``evalf`` leaves it exact.
    """

    is_commutative = True

    def __new__(cls, formula: sympy.Expr) -> Any:
        formula = unguarded(sympy.sympify(formula, strict=True))
        if not can_be_guarded(formula) or (formula.is_Atom and not _is_out_of_range(formula)):
            return formula
        return super().__new__(cls, formula)

    @property
    def formula(self) -> sympy.Expr:
        return self.args[0]

    @cached_property
    def is_number(self) -> bool:
        return bool(self.formula.is_number)

    @property
    def func(self) -> Any:
        """A constructor that passes for ``Add``, so that a tree walker sees a sum of one term."""
        return Constructor(sympy.Add, self._rebuilt)

    def _rebuilt(self, formula: sympy.Expr) -> sympy.Expr:
        """Guard a new formula, but refuse a rebuild by ``cse``, whose parts would be rounded.

        ``cse`` is recognised by its new symbols x0, x1, ..., which no substitution put there.
        """
        new = formula.free_symbols - self.free_symbols
        if new and all(re.fullmatch(r"x\d+", str(symbol)) for symbol in new):
            return self
        return Guarded(formula)

    # Substitution and differentiation

    def _eval_subs(self, old: sympy.Basic, new: sympy.Basic) -> sympy.Expr:
        exact = without_floats(new)
        formula = self.formula._subs(old, exact)
        if formula.has(sympy.nan, sympy.zoo) and old.is_Symbol:
            formula = _limit(self.formula, old, exact) or formula
        return self._with(formula, new.atoms(sympy.Float))

    def _xreplace(self, rule: Any) -> tuple[sympy.Expr, bool]:
        if self in rule:
            return rule[self], True
        used = {old: sympy.sympify(rule[old]) for old in self.free_symbols if old in rule}
        floats = sympy.Tuple(*used.values()).atoms(sympy.Float)
        if floats:
            rule = {**rule, **{old: without_floats(new) for old, new in used.items()}}
        formula, is_changed = self.formula._xreplace(rule)
        return self._with(sympy.sympify(formula), floats), is_changed

    def _with(self, formula: sympy.Expr, floats: set[sympy.Float]) -> sympy.Expr:
        """The result of a substitution, in which ``floats`` were taken as exact."""
        if formula is self.formula:
            return self
        if not formula.is_number:
            return Guarded(formula)
        if floats:
            return Guarded(formula)._evalf(min(number._prec for number in floats))
        return Guarded(formula) if needs_guard(formula) else formula

    def _eval_derivative(self, symbol: sympy.Symbol) -> sympy.Expr:
        return Guarded(self.formula.diff(symbol))

    def _eval_conjugate(self) -> sympy.Expr:
        return Guarded(self.formula.conjugate())

    def as_real_imag(self, deep: bool = True, **hints: Any) -> Any:
        if self.is_number:
            return unevaluated_parts(self)
        if hints.get("ignore") == self:
            return None
        return self.formula.as_real_imag(deep, **hints)

    # Exact work sees the formula

    def _eval_expand_basic(self, **hints: Any) -> sympy.Expr:
        return self.formula

    _eval_expand_mul = _eval_expand_multinomial = _eval_expand_basic

    def _eval_simplify(self, **options: Any) -> sympy.Expr:
        return sympy.simplify(self.formula, **options)

    def _eval_rewrite(self, rule: Any, args: Any, **hints: Any) -> sympy.Expr:
        return args[0]

    def _eval_nseries(self, *arguments: Any, **options: Any) -> sympy.Expr:
        return self.formula._eval_nseries(*arguments, **options)

    def _eval_as_leading_term(self, x: sympy.Symbol, logx: Any, cdir: Any) -> sympy.Expr:
        return self.formula.as_leading_term(x, logx=logx, cdir=cdir)

    def _eval_is_polynomial(self, symbols: Any) -> Any:
        return self.formula._eval_is_polynomial(symbols)

    def _eval_is_rational_function(self, symbols: Any) -> Any:
        return self.formula._eval_is_rational_function(symbols)

    def _eval_is_extended_real(self) -> Any:
        return self.formula.is_extended_real

    def _eval_is_finite(self) -> Any:
        return self.formula.is_finite

    def _eval_is_algebraic(self) -> Any:
        return self.formula.is_algebraic

    # Values

    def _eval_evalf(self, prec: int) -> Any:
        if not self.is_number:
            return None  # rounded coefficients would cancel once the symbols have values
        # Twice the bits, so that a small real or imaginary part has its digits too.
        ball = number_ball(self.formula, 2 * (prec // 64 * 64 + 64))
        return rounded(ball, prec_to_dps(prec) + 5)._evalf(prec) if ball.is_finite() else sympy.nan

    def _code(self, printer: Any, module: str) -> str:
        if self.is_number and module != "mpmath":
            return self._ccode(printer)
        function = FormulaFunction(self.formula)
        return function.code(printer, module, function.symbols)

    def _numpycode(self, printer: Any) -> str:
        return self._code(printer, "numpy")

    def _mpmathcode(self, printer: Any) -> str:
        return self._code(printer, "mpmath")

    def _pythoncode(self, printer: Any) -> str:
        return self._code(printer, "math")

    def _ccode(self, printer: Any) -> str:
        return f"({printer._print(self.evalf(CODE_DIGITS) if self.is_number else self.formula)})"

    _cxxcode = _fcode = _octave = _julia = _ccode

    # Printing

    # With a lower one, SymPy would print x - a + b as x - (a + b). With a higher one, it would
    # print -x/(a b) as -x/a b.
    precedence = PRECEDENCE["Add"]

    def _sympystr(self, printer: Any) -> str:
        # Python prints no integer of over 4,300 digits, and lambdify prints all that it is given.
        long = (r for r in self.formula.atoms(sympy.Rational) if _bits(r) > _PRINTABLE_BITS)
        texts = {r: sympy.Symbol(f"({fmpq(r.p, r.q)})") for r in long}
        return str(printer._print(self.formula.xreplace(texts)))

    def _sympyrepr(self, printer: Any) -> str:
        return f"{import_path(Guarded)}({printer._print(self.formula)})"

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        return rf"\left({printer._print(self.formula)}\right)" + (f"^{{{exp}}}" if exp else "")

    def _pretty(self, printer: Any) -> Any:
        form = printer._print(self.formula)
        return type(form)(*form.parens())


def unguarded(expression: Any) -> Any:
    """Remove every ``Guarded`` from an expression or a matrix."""
    guards = (node for node in nodes(expression) if isinstance(node, Guarded))
    formulas = {guard: guard.formula for guard in guards}
    return expression.xreplace(formulas) if formulas else expression


def nodes(expression: Any) -> Iterator[Any]:
    """All subexpressions, but for the polynomials of roots, which are long and often repeated."""
    waiting = expression.flat() if isinstance(expression, sympy.MatrixBase) else [expression]
    while waiting:
        yield (node := waiting.pop())
        if not isinstance(node, sympy.CRootOf | OrderedRoot):
            waiting += node.args


@lru_cache(maxsize=4096)
def can_be_guarded(node: sympy.Expr) -> bool:
    """Whether it is exact, and made only of what both balls and arrays evaluate."""
    if node.is_Symbol or node.is_Rational or node in (sympy.I, sympy.pi, sympy.E):
        return True
    if isinstance(node, sympy.CRootOf):
        return True
    if isinstance(node, OrderedRoot):
        return all(map(can_be_guarded, node.args[0]))
    if isinstance(node, sympy.conjugate):
        return isinstance(node.args[0], OrderedRoot) and can_be_guarded(node.args[0])
    if node.is_Pow:
        return node.exp.is_Rational and can_be_guarded(node.base)
    is_part = isinstance(node, sympy.re | sympy.im) and node.is_number
    is_known = node.is_Add or node.is_Mul or is_part or isinstance(node, FUNCTIONS)
    return is_known and all(map(can_be_guarded, node.args))


def needs_guard(number: sympy.Expr, balls: dict[Any, Any] | None = None) -> bool:
    """Whether a number fails in floats: its terms cancel, or a part of it is out of their range.

    ``balls`` carries subexpressions over from one number to the next.
    """
    if number.is_Rational:
        return _is_out_of_range(number)
    if not can_be_guarded(number):
        return False
    rationals = [node for node in nodes(number) if node.is_Rational]
    if any(map(_is_out_of_range, rationals)):
        return True
    known = {} if balls is None else balls
    error = at_precision(64, lambda: magnification(number, lambda n: enclose(n, known), {}))
    is_short = all(_bits(r) <= _SHORT_BITS for r in rationals)
    return not error <= (_MOST_IF_SHORT if is_short else _MOST_MAGNIFICATION)


def _bits(number: sympy.Rational) -> int:
    return int(max(number.p.bit_length(), number.q.bit_length()))


def _is_out_of_range(atom: sympy.Expr) -> bool:
    if not atom.is_Rational:
        return False
    exponent = atom.p.bit_length() - atom.q.bit_length()
    return bool(abs(exponent) > _RANGE_BITS or _bits(atom) > _PRINTABLE_BITS)


def _limit(formula: sympy.Expr, symbol: sympy.Symbol, value: sympy.Expr) -> sympy.Expr | None:
    """The finite value of a formula that is 0/0 at a point, as at critical damping, if any."""
    try:
        limit = sympy.limit(formula, symbol, value)
    except (NotImplementedError, ValueError):
        return None
    return limit if can_be_guarded(limit) else None
