"""Decimal numerals as exact rationals, and binary floats as the decimals that people meant."""

import re
from bisect import bisect_left
from decimal import Decimal
from fractions import Fraction
from math import isclose, pi
from typing import Any

import sympy
from flint import fmpq, fmpz
from mpmath import libmp

from ousym.config import check_limit

#: An unsigned decimal. Fortran writes its exponent with D, and Mathematica with *^.
NUMERAL = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:(?:[eEdD]|\*\^)[+-]?[0-9]+)?"
SIGNED_NUMERAL = re.compile(rf"[+-]?{NUMERAL}")
#: Nobody types this many digits: such a float was computed.
ROUNDED_DIGITS = 15
_DOUBLE_PRECISION = 53
_LONG_DECIMAL = re.compile(r"[+-]?[0-9]{1,20}\.[0-9]{1,40}(?:[eE][+-]?[0-9]{1,3})?")
_EXPONENT_MARK = re.compile(r"[eEdD]|\*\^")


def parse_numeral(text: str) -> sympy.Rational:
    """The value of a text that matches ``SIGNED_NUMERAL``.

    FLINT reads the digits, because ``int`` refuses more than 4,300 of them.
    """
    mantissa, *exponent = _EXPONENT_MARK.split(text.removeprefix("+"))
    whole, _, fraction = mantissa.partition(".")
    shift = -len(fraction)
    if exponent:
        check_limit("digits", len(exponent[0]), "An exponent has {} digits")
        shift += int(fmpz(exponent[0].removeprefix("+")))
    digits = whole + fraction
    length = max(len(digits.lstrip("-")) + max(shift, 0), -shift)
    check_limit("digits", length, "The number has {} digits")
    value = fmpz(digits) * fmpq(10) ** shift
    if value.q == 1:
        return sympy.Integer(int(value.p))
    return sympy.Rational.from_coprime_ints(int(value.p), int(value.q))


def significant_digits(text: str) -> int:
    """Count a numeral's digits, from the first to the last that is not zero."""
    return len(_EXPONENT_MARK.split(text)[0].replace(".", "").strip("+-0"))


def shortest_decimal(number: Any) -> str:
    """The shortest decimal that rounds to a Python, NumPy, mpmath or SymPy float."""
    if isinstance(number, float):
        return repr(float(number))
    if not hasattr(number, "_mpf_"):
        from numpy import format_float_scientific  # unlike str, it ignores the print options

        return format_float_scientific(number, unique=True, trim="-")

    binary = number._mpf_
    _, mantissa, _, bits = binary
    if not mantissa:
        return str(libmp.to_str(binary, 1))
    # An mpmath number does not record the precision that it was made with.
    precision = number._prec if isinstance(number, sympy.Float) else max(bits, _DOUBLE_PRECISION)

    def rounds_back(digits: int) -> bool:
        decimal = parse_numeral(libmp.to_str(binary, digits))
        return bool(libmp.from_rational(decimal.p, decimal.q, precision, "n") == binary)

    enough = libmp.prec_to_dps(precision) + 3
    return str(libmp.to_str(binary, bisect_left(range(enough), True, lo=1, key=rounds_back)))


def restore_float(text: str) -> str | float:
    """The float that a program printed in full, if this text is one, or else the text.

    ``numpy.savetxt`` writes 0.1 as 1.000000000000000056e-01, and C as 0.10000000000000001.
    """
    if len(text) < 17 or not _LONG_DECIMAL.fullmatch(text):
        return text
    number, digits = float(text), significant_digits(text)
    if text == f"{number:.18e}":
        return number
    # A typed decimal of 17 digits often fits some float, but almost never a short one.
    is_short = significant_digits(repr(number)) < ROUNDED_DIGITS < digits
    return number if is_short and Decimal(text) == Decimal(f"{number:.{digits - 1}e}") else text


def short_form(decimal: str) -> str | None:
    """The short fraction, surd or multiple of pi of which a float is the rounding, if any.

    A random float passes for one with a probability of about 4e-8.

    >>> short_form("-0.3333333333333333"), short_form("1.618033988749895"), short_form("0.12345678")
    ('-1/3', '1/2 + sqrt(5/4)', None)
    """
    if not 1e-6 < abs(value := float(decimal)) < 1e6:
        return None
    forms = [("{}", value), ("{}*pi", value / pi)]
    for shift in ("", "1/2", "-1/2", "1", "-1"):
        root = value - float(Fraction(shift or 0))
        sign = "-" if root < 0 else "+"
        forms.append((f"{shift} {sign} sqrt({{}})".lstrip(" +"), root**2))
    for form, number in forms:
        near = Fraction(number).limit_denominator(10_000)
        if 0 < abs(near.numerator) * near.denominator < 10**6 and isclose(
            near, number, rel_tol=1e-14
        ):
            return form.format(near)
    return None
