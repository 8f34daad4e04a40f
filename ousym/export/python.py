"""What the scripts for SymPy and for Sage share, both being Python."""

import keyword
from dataclasses import dataclass
from typing import Any

from flint import fmpq, fmpz

from ousym.export.language import USUAL_CALLS, Language
from ousym.export.source_text import Syntax

#: Python reads any number of hexadecimal digits, but may be set to stop at 640 decimal ones.
_DECIMAL_BITS = 2000

_BUILT_IN = """
    abs any cache callable comb complex dict enumerate hasattr int isinstance len list map max
    next print prod product randrange range sum tuple zip ArithmeticError ImportError
"""
KEYWORDS = (*keyword.kwlist, *_BUILT_IN.split())

CALLS = {
    **USUAL_CALLS,
    "relation": "$0",
    "rule": "($0, $1)",
    "transpose": "${0}.T",
    "trace": "${0}.trace()",
    "power": "${0}**${1}",
    "at": "${0}.subs({$1: $2})",
}
ENDING = """\
print("residual =", residual)
if any(residual if isinstance(residual, list) else [residual]):
    raise ArithmeticError("The residual is not zero.")
"""


def synthetic(tidy: str) -> str:
    """Source of the script's function ``synthetic``, given the call that tidies a matrix."""
    return f"""
def synthetic(w, cs, Z, M):
    u = g = w
    for c in cs:
        u = {tidy.format("c*w - u*M")}
        g = {tidy.format("Z*g + u")}
    return g
"""


def language(**parts: Any) -> Language:
    """A language with the statements of Python."""
    return Language(
        assignment="$name = $value",
        long_assignment="$name = (\n$value\n)",
        definition="def $name($arguments):\n    return (\n$value\n    )",
        origin=0,
        **parts,
    )


def recurrence(tidy: str, total: str) -> str:
    """Source of the script's recurrence, given the calls that tidy a value and add a list."""
    return f"""
def recurrence(n, y, c):
    from functools import cache
    from itertools import product
    from math import comb, prod

    def lower(m, k):
        return tuple(power - (j == k) for j, power in enumerate(m))

    @cache
    def h(m):
        if not any(m):
            return 1
        k = next(k for k, power in enumerate(m) if power)
        m = lower(m, k)
        return {tidy}(-sum(c[k, j]*m[j]*h(lower(m, j)) for j in range(len(m)) if m[j]))

    def term(m):
        return h(m)*prod(comb(a, b)*z**(a - b) for a, b, z in zip(n, m, y) if a > b)

    box = product(*(range(power + 1) for power in n))
    return {total.format("[term(m) for m in box if sum(m) % 2 == 0]")}
"""


@dataclass(frozen=True)
class PythonSyntax(Syntax):
    power: str = "**"
    #: How to write numerator/denominator so that the division is exact.
    fraction: str = "{}/{}"

    def number(self, value: fmpq) -> str:
        numerator, denominator = _integer(value.p), _integer(value.q)
        if value.q == 1:
            return numerator
        return self.fraction.format(numerator, denominator)


def _integer(value: fmpz) -> str:
    return str(value) if value.bit_length() < _DECIMAL_BITS else hex(int(value))
