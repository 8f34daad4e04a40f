"""Ball arithmetic at rising precision, without disturbing the user's ``flint.ctx``."""

from collections.abc import Callable, Sequence
from math import nan
from threading import RLock
from typing import Any, TypeVar

import sympy
from flint import acb, arb, ctx
from mpmath import mp
from mpmath.libmp import from_man_exp

from ousym.errors import TooLargeError

T = TypeVar("T")
Ball = TypeVar("Ball", arb, acb)

#: FLINT's precision is one setting for the whole process, so threads must take turns.
FLINT_LOCK = RLock()

_HIGHEST_PRECISION = 1 << 21
#: Below 2^-1100 a float is zero, so that a ball around zero need shrink no further.
_UNDERFLOW = 1100
#: The extra bits with which ``accurate_or_zero`` tries. The third is enough to settle a zero.
_EXTRA_BITS = (128, 400, _UNDERFLOW + 100, 6_000, 40_000)


def at_precision(bits: int, compute: Callable[[], T]) -> T:
    with FLINT_LOCK, ctx.workprec(bits):
        return compute()


def refine(attempt: Callable[[], T | None], bits: int = 64) -> T:
    """Repeat ``attempt`` at doubling precision until its balls prove an answer."""
    while bits <= _HIGHEST_PRECISION:
        result = at_precision(bits, attempt)
        if result is not None:
            return result
        bits *= 2
    raise TooLargeError(
        f"Two algebraic numbers could not be told apart with {_HIGHEST_PRECISION:,} bits. "
        "Give the entries with fewer digits, or without nested radicals."
    )


def sign_of_nonzero(enclose: Callable[[], arb]) -> int:
    """The sign of a real number that is known not to be zero."""

    def attempt() -> int | None:
        ball = enclose()
        if ball > 0:
            return 1
        return -1 if ball < 0 else None

    return refine(attempt)


def bits_for(digits: int) -> int:
    """Enough bits for that many decimal digits, and ten digits to spare."""
    return (digits + 10) * 10 // 3


def rounded(ball: acb, digits: int) -> sympy.Expr:
    """The centre of a ball as SymPy floats. A part that may be zero is left out."""

    def part(value: arb) -> sympy.Expr:
        if value.contains(0):
            return sympy.S.Zero
        return sympy.Float(to_mpmath(value), digits)

    return part(ball.real) + sympy.I * part(ball.imag)


def accurately(enclose: Callable[[], acb], bits: int) -> acb:
    """A ball with that relative accuracy, whatever cancels. A zero must come as an exact ball."""
    return refine(lambda: b if (b := enclose()).rel_accuracy_bits() >= bits else None, bits + 8)


def accurate_or_zero(
    enclose: Callable[[], Sequence[Ball]], bits: int, floor: arb | int = 1
) -> list[Ball]:
    """Balls with that relative accuracy, for values that may be zero or may not exist.

    A ball around zero counts as zero once it is far below ``floor``. One that stays infinite is
    ``nan``.
    """

    def attempt() -> list[Ball]:
        tiny = floor * arb(2) ** -(_UNDERFLOW + bits)
        return [type(b)(0) if b.contains(0) and abs(b) < tiny else b for b in enclose()]

    for extra in _EXTRA_BITS:
        balls = at_precision(bits + extra, attempt)
        doubtful = [ball for ball in balls if ball.rel_accuracy_bits() < bits + 4]
        if not doubtful:
            return balls
    if any(ball.is_finite() for ball in doubtful):
        raise TooLargeError(
            f"The terms of a value cancel to more than {_EXTRA_BITS[-1]:,} bits, as they do at a "
            "very long time if a mode grows. Choose a shorter time, or use the exact formula."
        )
    return [ball if ball.is_finite() else type(ball)(nan) for ball in balls]


def to_mpmath(ball: arb) -> Any:
    """The centre of a ball, exactly."""
    if not ball.is_finite():
        return mp.nan
    mantissa, exponent = ball.mid().man_exp()
    return mp.make_mpf(from_man_exp(int(mantissa), int(exponent)))


def approximate(enclose: Callable[[], acb], digits: int) -> sympy.Expr:
    """A number to that many digits of its modulus, with as many again for a small part."""
    return rounded(accurately(enclose, 2 * bits_for(digits)), digits)
