"""A search, in balls, for the poles and the growth that a grid would miss."""

from collections.abc import Callable, Iterator
from functools import partial
from math import inf, log
from typing import Any, NoReturn

import numpy
import sympy
from flint import acb, arb

from ousym.algebra.balls import at_precision
from ousym.errors import TooLargeError
from ousym.integration.sampling import Evaluator, Variances, in_balls
from ousym.integration.terms import diverges

#: Of its last argument, a function that is zero wherever each is infinite.
_RECIPROCALS: dict[Any, Callable[[sympy.Expr], sympy.Expr]] = {
    (sympy.tan, sympy.sec): sympy.cos,
    (sympy.cot, sympy.csc): sympy.sin,
    (sympy.coth, sympy.csch): sympy.sinh,
    (sympy.tanh, sympy.sech): sympy.cosh,
    (sympy.gamma, sympy.loggamma, sympy.polygamma): lambda x: sympy.Piecewise(
        (x, sympy.re(x) > 0), (sympy.sin(sympy.pi * x), True)
    ),
    (sympy.log, sympy.Ei, sympy.Ci, sympy.Chi, sympy.expint): lambda x: x,
    (sympy.besseli, sympy.besselj, sympy.besselk, sympy.bessely): lambda x: x,
    (sympy.lowergamma, sympy.uppergamma): lambda x: x,
    (sympy.zeta, sympy.polylog, sympy.li, sympy.elliptic_k): lambda x: x - 1,
    (sympy.atanh, sympy.erfinv): lambda x: x**2 - 1,
    (sympy.atan,): lambda x: x**2 + 1,
}
_STARTS, _STEPS = 24, 400
#: The distances from a zero at which g is compared, and that to which the zero is found.
_FAR, _NEAR, _NEAREST = 1e-16, 1e-24, 1e-30


def refuse_quadrature(trouble: str, remedy: str) -> NoReturn:
    raise TooLargeError(
        f"There is no closed form for the integral, and quadrature fails: it {trouble}. {remedy}."
    )


def check_poles(function: sympy.Expr, variances: Variances) -> None:
    """Refuse a function that grows too fast at a zero of one of its denominators."""
    random, ball = numpy.random.RandomState(0), in_balls(function, variances)
    for denominator in sympy.ordered(set(_denominators(function))):
        used = numpy.array([denominator.has(u) for u in variances])
        size = in_balls(denominator, variances)
        if not used.any():
            continue
        for reach in numpy.geomspace(0.1, 100, _STARTS // used.sum() + 1):
            start = reach * random.normal(size=len(used))
            at_precision(256, partial(_check_nearest_zero, start, ball, size, used, random))


def _denominators(function: sympy.Expr) -> Iterator[sympy.Expr]:
    for power in function.atoms(sympy.Pow):
        if not power.exp.is_nonnegative:
            yield power.base.args[0] if isinstance(power.base, sympy.Abs) else power.base
    for kinds, reciprocal in _RECIPROCALS.items():
        yield from (reciprocal(node.args[-1]) for node in function.atoms(*kinds))


def _check_nearest_zero(
    start: Any, ball: Evaluator, size: Evaluator, used: Any, random: Any
) -> None:
    """Find a zero of a denominator near ``start``, and refuse a pole that may diverge there."""
    zero, is_found = _local_minimum(size, start + arb(0), used, 1.0, random)
    steps = random.normal(size=(4, len(used))) * used
    steps = numpy.vstack([steps, -steps])

    def height(distance: float) -> float:
        return max(_log_size(ball(point)) for point in zero + distance * steps)

    if not is_found:  # the steps stall in a valley that narrows, as that of x² + y⁴
        is_safe = used.sum() == 1 or not height(0) > height(0.1) + log(1000)
    else:
        inner = height(_NEAR)
        order = inf if inner == inf else (inner - height(_FAR)) / log(_FAR / _NEAR)
        # Just below one, a logarithm may decide, as in 1/(x log x).
        if not order > 0.9:
            return
        signs = {v.imag.is_zero() and v.real > 0 for v in map(size, zero + _NEAR * steps)}
        # A pole of order p is integrable at a lone point in more than p dimensions.
        if order > (1 if len(signs) > 1 else used.sum()) - 1e-3:
            diverges(at_pole=True)
        again, _ = _local_minimum(size, zero + 1e-3 * steps[0], used, 1e-3, random)
        is_safe = order < used.sum() - 0.1 and all(abs(shift) < _NEAR for shift in again - zero)
    if not is_safe:
        refuse_quadrature("may diverge at a pole", "Give a function that is finite for all real x")


def _log_size(ball: acb) -> float:
    if not ball.is_finite():
        return inf
    return -inf if ball.is_zero() else float(ball.abs_upper().log())


def _local_minimum(
    size: Evaluator, point: Any, used: Any, radius: float, random: Any
) -> tuple[Any, bool]:
    """A local minimum, and whether it is a zero. Random steps stretch where they succeed."""
    least = mark = size(point).abs_upper()
    spread, stalled = radius * numpy.diag(used)[:, used], radius * 1e-5
    steps = random.normal(size=(_STEPS * used.sum() ** 2, used.sum()))
    for step in steps / numpy.linalg.norm(steps, axis=1, keepdims=True):
        radius, move, stretch = abs(spread).max(), spread @ step, 0.5
        if least == 0 or not max(stalled, _NEAREST) < radius < 1e12:
            break
        for trial in (point + move, point - move):
            if (value := size(trial).abs_upper()) < least:
                point, least, stretch = numpy.array([z.mid() for z in trial]), value, 1.3
                break
        if least < mark / 2:
            mark, stalled = least, radius * 1e-5
        axes, lengths, _ = numpy.linalg.svd(spread + (stretch - 1) * numpy.outer(move, step))
        spread = axes[:, : len(step)] * numpy.maximum(lengths, lengths[0] / 20) * used[:, None]
    return point, least == 0 or radius <= _NEAREST


def check_tails(ball: Evaluator, dimension: int, width: float) -> float:
    """Follow g along rays, since it may overtake the weight far outside any grid.

    Returns the largest logarithm of their product beyond ``width``, unless it grows without end.
    """
    rays = numpy.eye(dimension)
    if dimension > 1:
        oblique = numpy.random.RandomState(0).normal(size=(20, dimension))
        rays = numpy.vstack([rays, oblique / numpy.hypot.reduce(oblique, 1)[:, None]])
    radii = [*numpy.geomspace(width, 1e5, 100), *10 ** numpy.geomspace(6, 150, 20)]
    largest = -inf
    for ray in (*rays, *-rays):
        known = [(width, 0.0)] * 2  # each radius, and log |g| over its square
        for radius in map(float, radii):
            value = ball((radius * ray).tolist(), at_precision(64, arb(radius**2 / 4).exp))
            if value.is_finite() and value.rel_accuracy_bits() > 1:
                known.append((radius, _log_size(value) / radius**2))
                largest = max(largest, _log_size(value) - 0.499 * radius**2)
        (_, before), (radius, last) = known[-2:]
        if last > 0.501 * max(1, 1e20 / radius) ** 2:
            diverges()
        if radius < 1e20 and last > max(1.01 * before, 100 / radius**2):
            largest = inf  # g is gaining on the weight where balls lose it
    return largest
