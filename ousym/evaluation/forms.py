"""The numbers that values are computed from, as NumPy arrays of balls or of floats."""

from collections.abc import Callable
from functools import cache, lru_cache
from math import inf, nextafter
from typing import Any, NamedTuple

import numpy
from flint import acb

from ousym.algebra.balls import at_precision
from ousym.analysis.adjoint_solution import AdjointLetters
from ousym.spectral.modes import Modes

Letters = Modes | AdjointLetters

#: Enough for two doubles. What a constant loses in cancellation goes into its error.
_BITS = 192


class Forms(NamedTuple):
    """A row f_k for each mode, the c_jk and the mean. An adjoint has Σ⁻¹ and log p(mean) too."""

    vectors: Any
    constants: Any
    mean: Any
    precision: Any = None
    log_height: Any = None


def enclosed(letters: Letters, numbers: tuple[int, ...]) -> Forms:
    """Balls at the working precision. Real ones are ``arb``, which is quicker."""
    modes = letters.modes if isinstance(letters, AdjointLetters) else letters
    system = modes.system
    vectors = letters.vector_balls(numbers)
    constants, count = letters.constants.balls(vectors), len(numbers)

    def table(balls: list[acb], width: int) -> Any:
        entries = [ball.real if ball.imag.is_zero() else ball for ball in balls]
        return numpy.array(entries, object).reshape(count, width)

    density = []
    if isinstance(letters, AdjointLetters):
        precision, log_height = letters.density.balls()
        density = [precision.tolist(), [log_height]]
    return Forms(
        table([entry for k in numbers for entry in vectors[k]], system.dimension),
        table([constants[j, k] for j in numbers for k in numbers], count),
        numpy.array([[entry.ball().real] for entry in system.mean], object),
        *(numpy.array(balls, object) for balls in density),
    )


@lru_cache(maxsize=32)
def rounded(letters: Letters, numbers: tuple[int, ...], kind: Any) -> tuple[Forms, Forms]:
    """The forms as floats, and sizes that bound each float and its error over the unit roundoff.

    The mean stays in two parts, which are subtracted in turn, so that a far one costs no digits.
    Its size is that of the second.
    """
    split, limits = _split(letters, numbers), numpy.finfo(kind)

    def value(parts: Any) -> Any:
        parts = parts.astype(numpy.result_type(parts, kind))
        return parts[0] + parts[1]

    def size(parts: Any) -> Any:
        total = abs(value(parts)) + parts[2].real.astype(kind) / limits.epsneg
        return numpy.where(total == 0, total, total + floor(kind))

    low = split._replace(mean=split.mean * numpy.array([0, 1, 1])[:, None, None])
    return _mapped(value, split)._replace(mean=split.mean[:2].astype(kind)), _mapped(size, low)


@cache
def floor(kind: Any) -> Any:
    """A tiny size that is added to error bounds to cover underflow, yet is far from subnormal."""
    return numpy.sqrt(numpy.finfo(kind).tiny)


@lru_cache(maxsize=32)
def _split(letters: Letters, numbers: tuple[int, ...]) -> Forms:
    """Each number as the nearest double, the double nearest the rest, and the error left."""

    def parts(ball: Any) -> tuple[complex, complex, float]:
        high = complex(ball)
        low = complex(rest := acb(ball) - acb(high))
        error = (rest - acb(low)).abs_upper()
        return high, low, 0 if error.is_zero() else nextafter(float(error), inf)

    def table(balls: Any) -> Any:
        array = numpy.array(list(map(parts, balls.flat)), complex).reshape(-1, 3).T
        is_complex = any(isinstance(ball, acb) for ball in balls.flat)
        return (array if is_complex else array.real).reshape(3, *balls.shape)

    return at_precision(_BITS, lambda: _mapped(table, enclosed(letters, numbers)))


def _mapped(function: Callable[[Any], Any], forms: Forms) -> Forms:
    return Forms(*(function(array) for array in forms if array is not None))
