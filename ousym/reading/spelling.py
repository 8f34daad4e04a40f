"""The many ways to write one sign, name or number, brought to one way."""

import re
import unicodedata
from collections.abc import Callable

from ousym.algebra.names import SUBSCRIPTS
from ousym.errors import InputError
from ousym.reading.messages import quote

_LETTERS = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho"
GREEK = dict(
    zip(
        f"{_LETTERS} sigma tau upsilon phi chi psi omega".split(),
        "αβγδεζηθικλμνξοπρστυφχψω",
        strict=True,
    )
)
#: A name in the letters of mathematics, like sigma, k_B or b2, as opposed to a word.
SYMBOL = re.compile(
    rf"(?:(?:var)?(?:{'|'.join(GREEK)})|eps|lamda|[^\W\d_])(?:[0-9₀-₉]*|_\w+)[²³]?", re.IGNORECASE
)
FRACTIONS = "¼-¾⅐-⅞"

_TYPOGRAPHY = (
    dict.fromkeys("\N{MINUS SIGN}\N{EN DASH}\N{FIGURE DASH}\N{HYPHEN}\u2011\uff0d", "-")
    | dict.fromkeys("\N{MULTIPLICATION SIGN}\N{MIDDLE DOT}\N{DOT OPERATOR}∗", "*")
    | dict.fromkeys("\N{FRACTION SLASH}\N{DIVISION SLASH}÷", "/")
    | dict.fromkeys("\N{NO-BREAK SPACE}\N{NARROW NO-BREAK SPACE}\N{THIN SPACE}\u3000", " ")
    | dict.fromkeys("\N{ZERO WIDTH SPACE}\u200e\u200f\ufeff", "")
    | dict(zip("０１２３４５６７８９．\N{INCREMENT}", "0123456789.Δ", strict=True))
    | dict.fromkeys("“”„", '"')
    | dict.fromkeys("‘’", "'")
)
_WOLFRAM_LETTERS = (
    {name.title(): letter for name, letter in GREEK.items()}
    | {f"Capital{name.title()}": letter.upper() for name, letter in GREEK.items()}
    | {"CurlyEpsilon": "ε", "Epsilon": "ϵ", "CurlyPhi": "φ", "Phi": "ϕ", "CurlyTheta": "ϑ"}
    | {"Micro": "μ", "HBar": "ℏ", "ScriptL": "ℓ"}
)
_WOLFRAM_LETTER = re.compile(rf"\\\[({'|'.join(_WOLFRAM_LETTERS)})\]")
SPELLED_GREEK = str.maketrans(
    {letter: name for name, letter in GREEK.items()}
    | {letter.upper(): name.title() for name, letter in GREEK.items()}
)
# A copy from a PDF loses the superscript of 2.5×10³. With an x, it cannot pass for a product.
_FLAT_POWER = re.compile(r"(?<![\w.,])([0-9](?:[.,][0-9]++)?) ?[×·⋅] ?(?=10(?:[-−–][0-9]|[1-9]\b))")
# What Python makes of "\beta" or "-\theta". Beside other tabs or lines, it could be a table.
_ESCAPED = re.compile(
    r"(?s:.*?)[\a\x08\f\v][a-z]{2}|(?:[^\t\n\r]*+(?:\t(?:heta|au)|[\r\n]ho|(?<!\w)\nu)(?![a-z]))++.*+\Z"
)
_DOUBTFUL = {
    re.compile(rf"(?<![\w.^/])[0-9]++(?: ++\(?[0-9]++/[0-9]| *+[{FRACTIONS}])"): (
        "a mixed number, a product or two entries. Write one fraction, as in 3/2 for 1 1/2"
    ),
    # 2.5x10-3, Maxima's 2.5b-3, and 2.5(-3) in old tables
    re.compile(r"[0-9]x10(?:-[0-9]|[1-9]\b)|\.[0-9]++(?:[bq][-+]?[0-9]| ?\([-+][0-9]++\))"): (
        "a number with a power of ten. Write it like 2.5e-3, or write * for a product"
    ),
}
_GREEK = "α-ρσ-ωΑ-Ωµϵϑϕϱϖϰℏ"
#: One factor of a product that is written without signs.
LETTER = re.compile(rf"k_?B|Δ?[A-Za-zℓ{_GREEK}](?:_[A-Za-z0-9]+|[0-9]+|[{SUBSCRIPTS}]+)?")
#: Signs that a formula is written as on paper, where γT is a product. In a program, it is a name.
BY_HAND = re.compile(
    rf"[√∛{FRACTIONS}{SUBSCRIPTS}]|(?:\b[0-9][0-9.]*+|[)²³]) ?(?![eEdD][-+0-9])[^\W\d]"
)
_LIKE_A_PRODUCT = re.compile(rf"[{_GREEK}]|[{SUBSCRIPTS}][A-Za-z]")
# Words, functions as in lnσ, units, and what may have a subscript on the line, as ωn has
_LIKE_A_NAME = re.compile(
    rf"^[^_]*(?:[a-z]{{3}}|ln)|[{_GREEK}]{{4}}|^(?:[μµ][AFHJNVW]|[mkMG]Ω)$|(?![πΔ])[{_GREEK}][a-z]++$"
)


def _in_brackets(match: re.Match[str]) -> str:
    return f"({unicodedata.normalize('NFKC', match[0]).replace('−', '-').replace('⁄', '/')})"


_RESPELLINGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    "⁻?[⁰¹²³⁴⁵⁶⁷⁸⁹]+": lambda power: "^" + _in_brackets(power),
    f"[{FRACTIONS}]": _in_brackets,
    # Python, and the types that it and Maple print around numbers
    r"\b(?:j?np|numpy|math|sp|sym?|sympy|torch)\.(?=\w++\(|pi\b)": "",
    r"\b(?:Rational|Fraction)\(([-0-9 ]++),([-0-9 ]++)\)": r"(\1/\2)",
    r"\b(?:S|Integer|Rational|Fraction|Decimal|mpf|sym|H?[Ff]loat[0-9]*|u?int[0-9]+)"
    r"\((['\"]?)([-+.0-9][-+./0-9e]*+)\1\)": r"(\2)",
    r"\broot\(((?:[^(),]|\([^(),]*+\))++), *+([0-9]++)\)": r"((\1)^(1/\2))",
    r"\bSymbol\((['\"])(\w++)\1\)": r"\2",
    # Mathematica's precision marks and subscripts; Maple's and Maxima's subscripts
    r"(?<=[0-9.])`++[0-9.]*+": "",
    r"\bSubscript\[(\w++), *+(\w++)\]": r"\1_\2",
    rf"\b((?i:{SYMBOL.pattern}))\[([0-9]++)\]": r"\1_\2",
    r"%pi\b": "pi",
    # Julia's rationals and singles, R's integers, MATLAB's operators
    r"(?<=[0-9]) ?// ?(?=[0-9])": "/",
    r"(?<=[0-9])f(?=-?[0-9])": "e",
    r"(?<=[0-9])L$": "",
    r"\.(?=[*/^])": "",
}


def plain(text: str) -> str:
    """Replace the signs, spaces and quotes of word processors with those of a keyboard."""
    if not text.isprintable() and _ESCAPED.match(text[:10_000]):
        raise InputError(
            f'{quote(text)} has lost a backslash. Write LaTeX as r"...", a raw string.'
        )
    if not text.isascii():
        text = _FLAT_POWER.sub(r"\1x", text)
        for typeset, typed in _TYPOGRAPHY.items():  # far faster than str.translate
            text = text.replace(typeset, typed)
    if "\\[" in text:
        text = _WOLFRAM_LETTER.sub(lambda name: _WOLFRAM_LETTERS[name[1]], text)
    return text


def respelled(formula: str) -> str:
    """Rewrite a formula from any supported system in the spelling that the parser reads.

    >>> respelled("np.sqrt(1//2)*γ²")
    'sqrt(1/2)*γ^(2)'
    """
    formula = unicodedata.normalize("NFC", formula)
    for pattern, readings in _DOUBTFUL.items():
        if pattern.search(formula):
            raise InputError(f"{quote(formula)} could be {readings}.")
    for old, new in _RESPELLINGS.items():
        formula = re.sub(old, new, formula, count=5_000)
    return formula


def letters(word: str) -> list[str]:
    """The factors of a word that looks like a product, or else the word alone.

    >>> letters("ζω₀"), letters("γk_BT"), letters("γeff")
    (['ζ', 'ω₀'], ['γ', 'k_B', 'T'], ['γeff'])
    """
    if len(word) > 30 or not _LIKE_A_PRODUCT.search(word) or SYMBOL.fullmatch(word):
        return [word]
    factors = LETTER.findall(word)
    return factors if "".join(factors) == word and not _LIKE_A_NAME.search(word) else [word]


def appearance(name: str) -> str:
    """A key that is equal for names that are typeset alike, such as ω0 and omega_0."""
    return unicodedata.normalize("NFKC", name).translate(SPELLED_GREEK).replace("_", "")
