"""Many values of an analytic function from a few, by piecewise Chebyshev interpolation.

A value in balls takes a thousand times as long as one in floats. Where many points lie close
together on a line, the function is computed at Chebyshev points between them. The interpolant is
used if its last coefficients have fallen to the level of rounding, and only where it is not far
below its greatest value, so that the error stays relative: about 1e-14. That is an estimate.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev

_DEGREE = 23
_NODES = chebyshev.chebpts2(_DEGREE + 1)
#: Fractions of the greatest value: what the last coefficients may be, and what a value must be.
_CONVERGED, _SIGNIFICANT = 2.0**-50, 2.0**-4


def tabulate(function: Callable[..., complex], arrays: list[Any]) -> Any:
    """Evaluate a slow function on flat arrays, by interpolation in the most varied argument."""
    if len(arrays[0]) <= len(_NODES) or np.imag(arrays).any():
        return [function(*point) for point in zip(*(a.tolist() for a in arrays), strict=True)]
    table = np.real(arrays).astype(float)
    axis = int(np.argmax([len(np.unique(row)) for row in table]))
    # A piece has one value of each other argument, and one sign and binary exponent of this one.
    keys = np.vstack([np.delete(table, axis, 0), np.sign(table[axis]), np.frexp(table[axis])[1]])
    order = np.lexsort(keys)
    values = np.empty(len(order), complex)
    for piece in np.split(order, 1 + np.flatnonzero(np.diff(keys[:, order]).any(axis=0))):
        points, places = np.unique(table[axis, piece], return_inverse=True)
        values[piece] = _on_line(
            _restricted_to_axis(function, table[:, piece[0]].tolist(), axis), points
        )[places]
    return values


def _restricted_to_axis(
    function: Callable[..., complex], point: list[float], axis: int
) -> Callable[[Any], Any]:
    def values(line: Any) -> Any:
        found = [function(*point[:axis], x, *point[axis + 1 :]) for x in line.tolist()]
        return np.array(found, complex)

    return values


def _on_line(function: Callable[[Any], Any], points: Any) -> Any:
    """Values at distinct, sorted points. Where one interpolant fails, each half gets its own."""
    if len(points) <= 2 * len(_NODES):
        return function(points)
    centre, radius = (points[0] + points[-1]) / 2, (points[-1] - points[0]) / 2
    nodes = centre + radius * _NODES
    samples, values = function(nodes), np.full(len(points), np.nan, complex)
    greatest = abs(samples).max()
    if np.isfinite(greatest):
        # The nodes were rounded, so the fit takes them as they are.
        series = np.linalg.solve(chebyshev.chebvander((nodes - centre) / radius, _DEGREE), samples)
        if abs(series[-3:]).max() <= _CONVERGED * greatest:
            values = chebyshev.chebval((points - centre) / radius, series)
    left = np.flatnonzero(~(abs(values) >= _SIGNIFICANT * greatest))
    for half in np.array_split(left, 2):
        values[half] = _on_line(function, points[half])
    return values
