"""exp(t 𝒜) Σ g_n φ_n on arrays: in floats, and in balls where the terms cancel or overflow.

The weight of φ_n is g_n exp(μ_n t) unless the drift is defective. Then N = 𝒜 - μ is nilpotent on
the φ_n of each eigenvalue, and exp(t N) adds a polynomial in t. Close rates make the g_n huge, and
the sum cancels.
"""

from collections.abc import Callable, Mapping
from functools import cache, partial
from typing import Any

import numpy
import sympy
from flint import acb, arb, ctx

from ousym.algebra.balls import accurate_or_zero, accurately
from ousym.errors import InputError
from ousym.evaluation.arrays import BLOCK_OF_BALLS, float_array, float_values
from ousym.evaluation.batch import Batch
from ousym.expressions.lambdified import DOUBLE
from ousym.progress import progress
from ousym.spectral.indices import Index
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution, descend

#: Coefficients that are conjugate to within this ratio belong to a real function.
_ROUNDING = 1e-15
#: The most by which the terms may exceed their sum in floats.
_CANCELLATION = 1e6


class FloatExpansion:
    """An expansion whose ``coefficients`` can be had to any number of digits."""

    def __init__(
        self, modes: Modes, coefficients: Callable[[int], Mapping[Index, sympy.Expr]]
    ) -> None:
        self._modes, self._coefficients = modes, cache(coefficients)
        floats = {n: complex(g) for n, g in coefficients(30).items()} or {(0,) * len(modes): 0j}
        # Positive weights cannot cancel, so they find every index that occurs at some time.
        levels = _powers_of_time(modes, dict.fromkeys(floats, 1))
        self._indices = list(dict.fromkeys(index for level in levels for index in level))
        self._powers = self._table(floats)
        self._members = [Solution(modes, {index: 1}) for index in self._indices]
        self._rates = [complex(accurately(mode.rate.ball, 64)) for mode in modes]
        mirrored = [floats.get(tuple(n[k] for k in modes.conjugates), 0) for n in self._indices]
        self._is_real = numpy.allclose(self._powers[0].conj(), mirrored, rtol=_ROUNDING, atol=0)

    def __call__(self, points: Any, times: Any, gradient: bool) -> Any:
        """The last axis of the result holds the derivatives, or the one value."""
        points = float_array(points, {len(self._modes)})
        try:
            shape = numpy.broadcast_shapes(times.shape, points.shape[:-1])
        except ValueError:
            raise InputError(
                f"The times have shape {times.shape}, and the points {points.shape[:-1]}. Give "
                "one time for each point, or t[:, None] for every time at every point."
            ) from None
        terms = float_values(self._members, points, gradient)
        if not gradient:
            terms = terms[..., None]
        with numpy.errstate(all="ignore"):
            weights = self._weights(self._powers, self._rates, times)[..., None, :]
            total = (weights @ terms)[..., 0, :]
            size = (abs(weights) @ abs(terms)).max((-2, -1))
            is_accurate = numpy.isfinite(size) & (size <= _CANCELLATION * abs(total).max(-1))
        doubtful = numpy.flatnonzero(~is_accurate & numpy.isfinite(points).all(-1))
        if len(doubtful):
            batch, flat = Batch(self._members, gradient), total.reshape(-1, total.shape[-1])
            pairs = numpy.broadcast_arrays(points, times[..., None])
            points, times = (array.reshape(-1, len(self._modes)) for array in pairs)
            starts = range(0, len(doubtful), BLOCK_OF_BALLS)
            for start in progress(starts, "points", len(starts)):
                block = doubtful[start : start + BLOCK_OF_BALLS]
                enclose = partial(self._in_balls, batch, points[block], times[block, 0])
                values = list(map(complex, accurate_or_zero(enclose, DOUBLE)))
                flat[block] = numpy.reshape(values, (len(block), -1))
            total = flat.reshape(*shape, -1)
        if self._is_real and points.dtype == float:
            return total.real
        return total

    def _table(self, coefficients: Mapping[Index, Any]) -> Any:
        levels = _powers_of_time(self._modes, coefficients)
        return numpy.array([[level.get(n, 0) for n in self._indices] for level in levels])

    def _weights(self, powers: Any, rates: Any, times: Any) -> Any:
        """An array with the axes of the times, and one for the φ_n, of floats or of balls."""
        times, eigenvalues = times[..., None], -numpy.array(self._indices) @ numpy.array(rates)
        return times ** numpy.arange(len(powers)) @ powers * numpy.exp(times * eigenvalues)

    def _in_balls(self, batch: Batch, points: Any, times: Any) -> list[acb]:
        """The sums at the working precision, point by point."""
        items = self._coefficients(ctx.dps + 20).items()
        balls = {n: acb(*map(str, g.as_real_imag())) for n, g in items}
        distinct, places = numpy.unique(times, return_inverse=True)
        weights = self._weights(
            self._table(balls),
            [mode.rate.ball() for mode in self._modes],
            numpy.array(list(map(arb, distinct)), object),
        )
        total = numpy.zeros((batch.width, len(points)), object)
        for weight, term in zip(weights[places].T, batch.enclose(points), strict=True):
            total += weight * term
        return list(total.T.flat)


def _powers_of_time(modes: Modes, coefficients: Mapping[Index, Any]) -> list[Any]:
    """For each k, the weight of t^k exp(μ_n t) φ_n by index n."""
    levels: list[Any] = [coefficients]
    while lower := descend(modes, levels[-1]):
        levels.append({index: value / len(levels) for index, value in lower.items()})
    return levels
