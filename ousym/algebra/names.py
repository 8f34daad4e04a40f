"""One spelling for the names that Unicode can write in several ways, such as γₘ and γ_m."""

import re
import unicodedata
from collections.abc import Iterable

import sympy

from ousym.algebra.parameters import alphabetical

SUBSCRIPTS = "₀-ₜᵢ-ᵪⱼ"
_BEFORE_SUBSCRIPT = re.compile(f"(?<=[^_{SUBSCRIPTS}])(?=[{SUBSCRIPTS}])")
# Unicode would merge these with other letters, but a paper may use both.
_WITHOUT_VARIANTS = re.compile("[^ϵϑϕϱϖϰℓℏ]+")


def canonical(name: str) -> str:
    """Spell the micro sign as mu, and put an underscore before a subscript.

    >>> canonical("ω₀")
    'ω_0'
    """
    name = _BEFORE_SUBSCRIPT.sub("_", name)
    return _WITHOUT_VARIANTS.sub(lambda part: unicodedata.normalize("NFKC", part[0]), name)


def canonical_symbols(symbols: Iterable[sympy.Symbol]) -> dict[sympy.Symbol, sympy.Symbol]:
    """The renaming under which results are compared, because old files keep names as typed.

    It is empty if it would merge two symbols, or change their alphabetical order, which decides
    how the modes are numbered.
    """
    old = sorted((symbol for symbol in symbols if type(symbol) is sympy.Symbol), key=alphabetical)
    new = [sympy.Symbol(canonical(symbol.name), **symbol.assumptions0) for symbol in old]
    if new != sorted(set(new), key=alphabetical):
        return {}
    return {before: after for before, after in zip(old, new, strict=True) if before != after}
