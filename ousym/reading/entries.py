"""A parser for one entry of a matrix. It knows a short list of words, and evaluates no code.

sum     = product {("+" | "-") product}
product = signed {["*" | "/"] signed}
signed  = {"+" | "-"} atom [("^" | "**") signed]
atom    = numeral | name | function "(" sum ")" | "(" sum ")" | "√" atom
"""

import re
from collections.abc import Mapping
from itertools import islice

import sympy
from sympy import Add, Expr, Mul, Pow

from ousym.algebra.names import canonical
from ousym.config import check_limit
from ousym.errors import InputError, TooLargeError
from ousym.reading.arithmetic import Arithmetic
from ousym.reading.files import UNKNOWN_LETTER
from ousym.reading.latex import is_latex, plain_formula
from ousym.reading.messages import quote, warn
from ousym.reading.numerals import NUMERAL, SIGNED_NUMERAL, parse_numeral
from ousym.reading.spelling import BY_HAND, LETTER, SYMBOL, letters, plain, respelled

#: SymPy finds the sign of a nested number in a time that doubles with each level.
MAX_NESTING = 10
MAX_TOKENS = 5_000
MAX_NAME_LENGTH = 100
#: SymPy compares all the arguments of nested max and min in pairs.
MAX_COMPARED = 12

_TOKEN = re.compile(rf"{NUMERAL}|\w+|\*\*|\S")
_CLOSING = {"(": ")", "[": "]"}
_RADICALS = {"√": "sqrt", "∛": "cbrt"}
_ROOTS = {"sqrt": sympy.Rational(1, 2), "cbrt": sympy.Rational(1, 3)}
_TRIGONOMETRIC = {"cos": sympy.cos, "sin": sympy.sin, "tan": sympy.tan}
_OTHERS = "exp log cot sec csc cosh sinh tanh coth sech asin acos atan erf"
_TRANSCENDENTAL = _TRIGONOMETRIC | {name: getattr(sympy, name) for name in _OTHERS.split()}
_SYNONYMS = {"ln": "log", "sgn": "sign", "arcsin": "asin", "arccos": "acos", "arctan": "atan"}
_PIECEWISE = {"abs": sympy.Abs, "sign": sympy.sign, "max": sympy.Max, "min": sympy.Min}
_PIECEWISE |= {"heaviside": sympy.Heaviside}
# After a numeral, these letters are more likely part of it: 1e, 1.5f, 1O, 1.5x10^3.
_SUFFIX = re.compile(r"[eEfoO][0-9]*|[dD][0-9]+|[xX]10")
_FUNCTION_OF_TIME = re.compile(r"(?:[\w}][(\[]|\^|\*\*).{0,99}(?<![^\W\d])t\b")
_PI = {"pi", "Pi", "π"}
_IMAGINARY_UNITS = {"I", "i", "j"}
_NOT_A_NUMBER = re.compile(
    r"[+-]?(?:s?nan|na|nat|null|none|nil|missing|undefined|indeterminate|true|false"
    r"|inf|(?:complex)?infinity|z?oo|∞|#?n/a|<na>|#[a-z/0]+[!?])",
    re.IGNORECASE,
)


def parse_entry(text: str, symbols: Mapping[str, sympy.Symbol] | None = None) -> Expr:
    """Read a real number or a formula exactly. A name in ``symbols`` means that symbol.

    >>> parse_entry("-1.89D+00")
    -189/100
    >>> parse_entry("sqrt(2*gamma*T) + cos(pi/3)")
    sqrt(2)*sqrt(T*gamma) + 1/2
    """
    return Parser(symbols or {}).parse(text)


def is_placeholder(text: str) -> bool:
    """Whether programs write this text where they have no finite number, like NA or Inf."""
    return _NOT_A_NUMBER.fullmatch(text) is not None


class Parser:
    """Reads real entries or, if ``general``, also ``I``, and functions and powers of formulas."""

    def __init__(self, symbols: Mapping[str, sympy.Symbol], *, general: bool = False) -> None:
        self._symbols = {canonical(name): symbol for name, symbol in symbols.items()} | {**symbols}
        self._general = general
        self.arithmetic = Arithmetic()
        self._text = ""
        self._tokens: list[str] = []
        self._last = ""
        self._defined: dict[str, str | Expr] = {}

    def define(self, definitions: Mapping[str, str]) -> None:
        """Let each name stand for a formula, which is parsed when an entry first uses it."""
        self._defined = dict(definitions)

    def parse(self, text: str, depth: int = 0) -> Expr:
        self._text = text = plain(text).strip()
        if SIGNED_NUMERAL.fullmatch(text):
            return self._numeral(text)
        if not text:
            raise InputError("The entry is empty. Write 0 for zero.")
        if is_placeholder(text) and text.lstrip("+-") not in self._symbols:
            raise InputError(f"{quote(text)} is not a finite number. Give the entry a value.")
        if UNKNOWN_LETTER in text:
            raise self._error("its code page is unknown", "Save the file as UTF-8")
        if re.fullmatch(rf"-?{NUMERAL} ?\+- ?{NUMERAL}", text):
            warn(f"{quote(text)} is taken as a difference. If it has an uncertainty, remove that.")
        if re.match(r"-- ?[\w.]", text):
            warn(f"{quote(text)} has two minus signs, which cancel. If -- is a dash, write one.")
        self._tokens = self._tokenize(text)[::-1]
        result = self._sum(depth)
        self._expect("")
        return result

    def _tokenize(self, text: str) -> list[str]:
        found = _TOKEN.finditer(respelled(plain_formula(text) if is_latex(text) else text))
        tokens = [match[0] for match in islice(found, MAX_TOKENS + 1)]
        if len(tokens) > MAX_TOKENS:
            raise TooLargeError(
                f"{quote(text)} has more than {MAX_TOKENS:,} numbers, names and signs. "
                "Pass it as a SymPy expression."
            )
        if BY_HAND.search(text):
            return [x for t in tokens for x in ([t] if self._is_known(t) else letters(t))]
        return tokens

    def _is_known(self, name: str) -> bool:
        return any(canonical(name) in names for names in (self._symbols, self._defined))

    def _sum(self, depth: int) -> Expr:
        terms = [self._product(depth)]
        while self._peek() in ("+", "-"):
            terms.append(self._product(depth))
        return self.arithmetic.apply(Add, *terms)

    def _product(self, depth: int) -> Expr:
        factors, divides = [self._signed(depth)], False
        while (has_sign := self._peek() in ("*", "/")) or self._is_juxtaposed():
            if divides and not has_sign:
                raise self._error("it is unclear where the denominator ends", "Add brackets or *")
            divides = has_sign and self._take() == "/"
            factor = self._signed(depth)
            factors.append(self._power(factor, sympy.S.NegativeOne) if divides else factor)
        return self.arithmetic.apply(Mul, *factors)

    def _is_juxtaposed(self) -> bool:
        """Whether a factor follows with no *, as in 2γ. Longer words never multiply so."""
        last, (following, second, third) = self._last, [*self._tokens[:-4:-1], "", "", ""][:3]
        if SIGNED_NUMERAL.fullmatch(last):
            is_suffix = _SUFFIX.fullmatch(following) or ("." in last and following in ("d", "D"))
            is_uncertainty = third == ")" and SIGNED_NUMERAL.fullmatch(second) and following == "("
            if last == "0" or is_uncertainty or (is_suffix and following not in self._symbols):
                return False
        elif last.isidentifier() and not self._is_symbol(last):
            return False
        is_call = following.isidentifier() and second in _CLOSING
        return is_call or following in ("(", *_RADICALS) or self._is_symbol(following)

    def _is_symbol(self, name: str) -> bool:
        return self._is_known(name) or bool(SYMBOL.fullmatch(name) or LETTER.fullmatch(name))

    def _signed(self, depth: int) -> Expr:
        negative = False
        while self._peek() in ("+", "-"):
            negative ^= self._take() == "-"
        result = self._atom(depth)
        if self._peek() in ("^", "**"):
            self._take()
            result = self._power(result, self._signed(depth + 1))
        return -result if negative else result

    def _atom(self, depth: int) -> Expr:
        if depth > MAX_NESTING:
            raise TooLargeError(
                f"{quote(self._text)} is nested more than {MAX_NESTING} deep. Simplify it."
            )
        token = self._take()
        if token == "(":
            result = self._sum(depth + 1)
            self._expect(")")
            return result
        if token in _RADICALS:
            radicand = self._atom(depth if self._peek() == "(" else depth + 1)
            if self._last != ")" and self._is_juxtaposed():
                raise self._error("it is unclear where the root ends", "Add brackets or *")
            return self._root(_RADICALS[token], radicand)
        if SIGNED_NUMERAL.fullmatch(token):
            if self._peek() in _IMAGINARY_UNITS | {"J", "im"}:
                raise self._imaginary_unit(self._peek())
            return self._numeral(token)
        if not canonical(token).isidentifier():
            found = quote(token) if token else "nothing"
            raise self._error(f"it has {found} where a number or a name belongs")
        if self._peek() in _CLOSING:
            return self._call(token, depth)
        name = token if token in self._symbols else canonical(token)
        if isinstance(value := self._defined.get(name), str):
            state = self._text, self._tokens, self._last
            value = self._defined[name] = self.parse(value, depth + 1)
            self._text, self._tokens, self._last = state
        return self._name(name) if value is None else value

    def _numeral(self, text: str) -> Expr:
        value = parse_numeral(text)
        self.arithmetic.spend(self.arithmetic.size(value).digits)
        return value

    def _name(self, name: str) -> Expr:
        if name in self._symbols:
            return self._symbols[name]
        if name in _PI:
            return sympy.pi
        if name == "I" and self._general:
            return sympy.I
        if name in _IMAGINARY_UNITS:
            raise self._imaginary_unit(name)
        if is_placeholder(name):
            raise self._error(f"{name} is not a finite number", "Give the entry a value")
        if name in (*_ROOTS, *_TRIGONOMETRIC, "exp"):
            raise self._error(f"{name} has no argument", f"Write {name}(...)")
        if len(name) > MAX_NAME_LENGTH:
            raise TooLargeError(f"{quote(name)} has over {MAX_NAME_LENGTH} letters. Shorten it.")
        if len(factors := letters(name)) > 1:
            warn(f"{name} is taken as one parameter. For a product, write {'*'.join(factors)}.")
        return sympy.Symbol(name)

    def _call(self, written: str, depth: int) -> Expr:
        functions = _TRANSCENDENTAL | _PIECEWISE if self._general else _TRIGONOMETRIC
        name = _SYNONYMS.get(written.lower(), written.lower())
        if name not in _ROOTS | functions:
            raise self._error(
                f"{quote(written)} is not a known function",
                f"Use {', '.join(_ROOTS | functions)}, or * for a product",
            )
        closing, arguments = _CLOSING[self._take()], [self._sum(depth + 1)]
        while name in ("max", "min") and self._peek() == ",":
            if self._text.count(self._take()) >= MAX_COMPARED:
                raise self._error("it compares too many formulas", "Pass a SymPy expression")
            arguments.append(self._sum(depth + 1))
        self._expect(closing)
        if name in _ROOTS:
            return self._root(name, arguments[0])
        if name in _TRIGONOMETRIC and (half_turns := arguments[0] / sympy.pi).is_Rational:
            check_limit("degree", half_turns.q, "The angle divides pi by {}")
        elif not self._general:
            raise self._error(
                f"{name} is exact only at a rational multiple of pi",
                f"Write one, as in {name}(2*pi/7), or a decimal",
            )
        elif name in _TRANSCENDENTAL:
            self._check_algebraic(arguments[0], f"the argument of {name}")
        try:
            value = functions[name](*arguments)
        except ValueError:
            raise self._error(f"{name} has a complex argument", "Give real ones") from None
        if value.has(sympy.zoo, sympy.oo, -sympy.oo):
            raise self._error(f"{name} is infinite there", "Give a finite number")
        return value

    def _check_algebraic(self, value: Expr, role: str) -> None:
        """Refuse nested exponentials, whose sign SymPy would try to find for ever."""
        has_exponential = not all(power.exp.is_Rational for power in value.atoms(Pow))
        is_nested = has_exponential or value.has(*_TRANSCENDENTAL.values())
        if is_nested or self.arithmetic.size(value).digits > MAX_NAME_LENGTH:
            raise self._error(f"{role} is too involved", "Pass a SymPy expression")

    def _root(self, name: str, radicand: Expr) -> Expr:
        if name == "cbrt" and radicand.is_negative:
            return -self._root(name, -radicand)
        return self._power(radicand, _ROOTS[name])

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        if not exponent.is_Rational:
            if not self._general:
                raise self._error("an exponent is not rational", "Use one such as 2 or (1/3)")
            if base.is_Symbol and base.name in ("e", "E") and base.name not in self._symbols:
                raise self._error(f"{base} would be a parameter", "Write exp(...)")
            if base == 0:
                raise self._error("this power of 0 could be infinite", "Give a finite number")
            self._check_algebraic(base, "the base of a power")
            self._check_algebraic(exponent, "an exponent")
        elif exponent.q > 1 and not self._general and base.is_negative:
            raise self._error(
                "this power of a negative number is complex",
                "Entries must be real; cbrt gives the real cube root",
            )
        return self.arithmetic.apply(Pow, base, exponent)

    def _peek(self) -> str:
        return self._tokens[-1] if self._tokens else ""

    def _take(self) -> str:
        self._last = self._tokens.pop() if self._tokens else ""
        return self._last

    def _expect(self, wanted: str) -> None:
        token = self._take()
        if token == wanted:
            return
        if not token:
            raise self._error("a bracket is left open", f"Add {wanted!r}")
        if token == "(" or token[0].isalnum():
            raise self._error(f"no operator comes before {quote(token)}", "Write * for a product")
        if token == "." and self._peek().isalpha():
            raise self._error("it looks like the name of a file", "Use ousym.read_matrix for files")
        raise self._error(f"{quote(token)} is out of place")

    def _imaginary_unit(self, name: str) -> InputError:
        remedy = "Give a real value, another name to a parameter, or the entries of a block"
        if self._general:
            remedy = "Write it as in 1 + 2*I"
        return self._error(f"{name} stands for the imaginary unit, which is complex", remedy)

    def _error(
        self, cause: str, remedy: str = "Write it like -1.5, 1/3, sqrt(2) or 2*gamma"
    ) -> InputError:
        if not self._general and _FUNCTION_OF_TIME.search(self._text):
            remedy = "Coefficients that depend on time are out of scope: give constant ones"
        return InputError(f"Cannot read {quote(self._text)}: {cause}. {remedy}.")
