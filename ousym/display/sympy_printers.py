"""SymPy's printers, made safe for integers of any length and for any name of a symbol.

A name is typeset if it is a letter or a word, with digits or subscripts after it. Any other name
is shown as upright text, so that no name is ever run as LaTeX.
"""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter
from sympy.printing.str import StrPrinter

from ousym.algebra.rationals import as_fmpq

_LETTER_NAMES = """
    alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau
    upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega
    varepsilon vartheta varpi varrho varsigma varphi hbar ell
"""
#: The LaTeX of each known letter, by its name and by its character.
_LETTERS = {name: f"\\{name}" for name in _LETTER_NAMES.split()}
_LETTERS |= zip("αβγδϵζηθικλμνξπρστυϕχψωΓΔΘΛΞΠΣΥΦΨΩεϑϖϱςφℏℓ", [*_LETTERS.values()], strict=True)
_LETTERS |= {"\N{MICRO SIGN}": r"\mu", "ħ": r"\hbar", "lamda": r"\lambda"}
#: Accents, by the combining character. A name such as xdot asks for one too.
_ACCENTS = {"\u0300": "grave", "\u0301": "acute", "\u0302": "hat", "\u0303": "tilde"}
_ACCENTS |= {"\u0304": "bar", "\u0307": "dot", "\u0308": "ddot"}
_SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"
_NAME = re.compile(r"([^_0-9]+)([0-9]*)(?:_\{([^{}]+)\}|_([^{}]+))?")
_ESCAPES = {
    **{character: "\\" + character for character in "_{}%&# "},
    "\\": r"\backslash{}",
    "^": r"\wedge{}",
    "~": r"\sim{}",
}


def text(value: Any, written: Mapping[sympy.Symbol, str] | None = None) -> str:
    printer = _SympyText({"full_prec": False})
    printer.written = written or {}
    return str(printer.doprint(value))


def latex(value: Any, written: Mapping[sympy.Symbol, str] | None = None) -> str:
    printer = _SympyLatex()
    printer.written = written or {}
    return str(printer.doprint(value))


@lru_cache(maxsize=1024)
def latex_name(name: str) -> str:
    """Return the name of a symbol for math mode: typeset if it can be, and otherwise as text."""
    return typeset(name) or rf"\mathrm{{{''.join(map(_escaped, name))}}}"


def typeset(name: str) -> str | None:
    r"""Return LaTeX for a name of known letters, words, digits and subscripts, or else None.

    >>> print(typeset("ω₀"), typeset("k_α"), typeset("xdot"), typeset("local"), typeset("a&b"))
    \omega_{0} k_{\alpha} \dot{x} \mathit{local} None
    """
    lowered = f"_?([{_SUBSCRIPTS}]+)"
    name = re.sub(lowered, lambda run: "_" + unicodedata.normalize("NFKC", run[1]), name)
    name = re.sub("[\U0001d400-\U0001d7ff]", lambda c: unicodedata.normalize("NFKC", c[0]), name)
    name = re.sub(rf"\\({'|'.join(_ACCENTS.values())})\{{(\\[A-Za-z]+|[A-Za-z])\}}", r"\2\1", name)
    # A prime or a sign above goes in braces with its letter, so that a power can follow.
    if marked := re.fullmatch(r"(.+?)('{1,2}|\^[*+-]|\^\{[*+-]\})", name):
        base = typeset(marked[1])
        return f"{{{base}{marked[2]}}}" if base and not base.startswith("{") else None
    if not (match := _NAME.fullmatch(name)):
        return None
    stem, digits, subscripts = match[1], match[2], match[3] or match[4]
    words = [stem, *filter(None, [digits]), *(re.split("[_,]", subscripts) if subscripts else ())]
    parts = list(filter(None, map(_typeset_word, words)))
    if len(parts) < len(words):
        return None
    if len(stem) > 1 and parts[0].isalpha():  # bare letters in a row would read as a product
        parts[0] = rf"\mathit{{{stem}}}"
    return parts[0] + (f"_{{{','.join(parts[1:])}}}" if parts[1:] else "")


def _typeset_word(word: str) -> str | None:
    if letter := _LETTERS.get(word.removeprefix("\\")):
        return letter
    spelled = unicodedata.normalize("NFD", word.removeprefix("\\"))
    for mark, accent in _ACCENTS.items():
        base = spelled.removesuffix(mark if spelled.endswith(mark) else accent)
        if base != spelled and (base in _LETTERS or re.fullmatch("[A-Za-z]", base)):
            return rf"\{accent}{{{_LETTERS.get(base, base)}}}"
    return word if word.isascii() and word.isalnum() else None


def _escaped(character: str) -> str:
    if character.isascii() and (character.isalnum() or character in "+-*/=.,:;!?()[]|'"):
        return character
    if letter := _LETTERS.get(character):
        return f"{{{letter}}}"
    return _ESCAPES.get(character, f"[U{{+}}{ord(character):04X}]")


class _SympyText(StrPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: sympy.Rational) -> str:
        """FLINT writes the digits, of which Python allows only 4,300."""
        return str(as_fmpq(number))

    _print_Integer = _print_Rational

    def _print_Symbol(self, symbol: sympy.Symbol) -> str:
        name = str(symbol.name) if symbol.name.isprintable() else ascii(symbol.name)
        return str(self.written.get(symbol, name))

    _print_Dummy = _print_Symbol


class _SympyLatex(LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: sympy.Rational) -> str:
        value = as_fmpq(number)
        sign = "- " if value < 0 else ""
        return str(value) if value.q == 1 else rf"{sign}\frac{{{abs(value.p)}}}{{{value.q}}}"

    def _print_Symbol(self, symbol: sympy.Symbol, style: str = "plain") -> str:
        return str(self.written.get(symbol) or latex_name(symbol.name))

    _print_Dummy = _print_Symbol
