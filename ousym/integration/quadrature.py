"""Means against Hermite polynomials by the midpoint rule, for what has no formula.

Under a Gaussian weight the rule converges geometrically for analytic functions, as Gauss-Hermite
does, and it converges faster than that one at a corner or a jump. Each grid is shifted and turned
differently, so that grids do not agree through a symmetry, and no jump runs along a row of nodes.
"""

from collections import defaultdict
from collections.abc import Sequence
from functools import cache
from math import floor, isfinite, log, log10, pi, prod, sqrt
from typing import Any

import numpy
import sympy

from ousym.integration.convergence import check_poles, check_tails, refuse_quadrature
from ousym.integration.corners import JUMPS
from ousym.integration.sampling import (
    Evaluator,
    Variances,
    in_balls,
    in_floats,
    standardised,
    to_float,
)
from ousym.spectral.indices import Index, moved

#: Coarser grids can all miss the same feature, and so agree on a wrong value.
_POINTS, _POINTS_IN_BALLS = (400_000, 4_000_000), (4_000, 16_000)
_GRIDS, _FEWEST_NODES = 4, 8
#: In standard deviations. The weight there is 10^-14 and 10^-87.
_NARROWEST, _WIDEST = 8, 20
_FEWEST_DIGITS, _MOST_DIGITS = 3, 13
#: Floats are compared with balls at this many points, and may be off by this much of E|g|.
_SAMPLES, _MOST_ROUNDING = 200, 1e-10


def hermite_coefficients(
    function: sympy.Expr, variances: Variances, indices: Sequence[Index]
) -> tuple[dict[Index, sympy.Expr], int]:
    """The coefficients of g in monic Hermite polynomials, and the settled digits of the largest."""
    plain = standardised(function)
    ball, floats = in_balls(plain, variances), in_floats(function, variances)
    check_poles(plain, variances)
    tail = check_tails(ball, len(variances), _WIDEST)

    def value(*point: float) -> complex:
        found = ball(point)
        if not found.rad() < 1e-15 * max(found.abs_lower(), 1e-300):
            refuse_quadrature(
                "meets values that are undefined or lost to cancellation",
                "Write the function in another form",
            )
        return complex(found)

    def on_arrays(*arrays: Any) -> Any:
        return numpy.array(numpy.frompyfunc(value, len(arrays), 1)(*arrays), complex)

    sample = numpy.random.RandomState(0).normal(size=(len(variances), _SAMPLES))
    sample *= numpy.geomspace(0.5, 4, _SAMPLES)
    weights, exact = numpy.exp(-(sample**2).sum(axis=0) / 2), on_arrays(*sample)
    with numpy.errstate(all="ignore"):
        rounding = weights @ abs(floats(*sample) - exact) / (weights @ abs(exact) or 1)
        routes: list[tuple[Evaluator, Sequence[int]]] = [(on_arrays, _POINTS_IN_BALLS)]
        if rounding < _MOST_ROUNDING:
            routes.insert(0, (floats, _POINTS))
        for evaluate, counts in routes:
            means, scale, error = _converged_means(evaluate, indices, counts, function.has(*JUMPS))
            if isfinite(scale):
                if evaluate is floats:
                    error += rounding
                break
        else:
            refuse_quadrature(
                "holds values that are too large for floats", "Scale the function down"
            )
    if scale and tail > log(scale) - _MOST_DIGITS * log(10):
        refuse_quadrature(
            f"may depend on values past {_WIDEST} standard deviations",
            "Give a function that grows more slowly",
        )
    if not error <= 10.0**-_FEWEST_DIGITS:
        refuse_quadrature(
            f"does not settle to {_FEWEST_DIGITS} digits",
            "Check that the integral exists and that the function is not zero nearly everywhere, "
            "or give a smoother function of fewer linear combinations of the variables",
        )
    noise = scale * max(error, 10.0**-_MOST_DIGITS / 2)

    def rational(value: float) -> sympy.Expr:
        return sympy.Rational(value if abs(value) > 2 * noise else 0)

    found, deviations = {}, [to_float(sympy.sqrt(variance)) for variance in variances.values()]
    for index, mean in zip(indices, map(complex, means), strict=True):
        length = sympy.Rational(_hermite_norm(index) * prod(map(pow, deviations, index)))
        found[index] = (rational(mean.real) + sympy.I * rational(mean.imag)) / length
    return found, floor(log10(max(abs(means).max() / noise, 10)))


def _converged_means(
    evaluate: Evaluator, indices: Sequence[Index], counts: Sequence[int], has_jumps: bool
) -> tuple[Any, float, float]:
    """The means, E|g|, and the part of E|g| by which fine grids differ."""
    random = numpy.random.RandomState(0)  # its stream is the same in every version
    average, scale, error, dimension = None, 0.0, 1.0, len(indices[0])
    if has_jumps:  # only the finest grids resolve a jump
        counts = counts[1:]
    for points in counts:
        nodes = int(points ** (1 / dimension))
        if nodes < _FEWEST_NODES or error <= 10.0**-_MOST_DIGITS:
            continue
        widest = _Grid(evaluate, indices, nodes, _WIDEST, random)
        if not isfinite(widest.size):
            return None, widest.size, 1.0
        grids = [_Grid(evaluate, indices, nodes, widest.reach, random) for _ in range(_GRIDS)]
        sizes = numpy.array([grid.size for grid in grids])
        tables = numpy.array([grid.means for grid in grids])
        average, scale = tables.mean(axis=0), sizes.mean()
        spread = max(abs(tables - table).max() for table in tables)
        error = (2 * spread + max(grid.edge for grid in grids)) / scale
        if has_jumps:  # a piece as small as a cell may lie between the nodes
            error = max(error, (grids[0].step / sqrt(2 * pi)) ** dimension)
        # E|g| must settle too, or the two sides of a pole could cancel.
        if not sizes.max() < 1.02 * sizes.min():
            error = 1.0
    return average, scale, error


class _Grid:
    """The rule on one grid, which reaches at most ``width`` standard deviations along its axes."""

    def __init__(
        self, evaluate: Evaluator, indices: Sequence[Index], nodes: int, width: float, random: Any
    ) -> None:
        dimension, degree = len(indices[0]), max(map(sum, indices))
        self.step = min(sqrt(2 * pi / nodes), 2 * width / nodes) * random.uniform(0.97, 1)
        axes = [
            (numpy.arange(nodes) - nodes / 2 + shift) * self.step
            for shift in random.uniform(size=dimension)
        ]
        rotation = numpy.linalg.qr(random.normal(size=(dimension, dimension)))[0]
        mesh = numpy.meshgrid(*axes, indexing="ij", sparse=True)
        table = evaluate(*(sum(c * w for c, w in zip(row, mesh, strict=True)) for row in rotation))
        mass = abs(table)
        for w, spaced in zip(axes, mesh, strict=True):
            rows = [0 * w, numpy.exp(-(w**2) / 2) * self.step / sqrt(2 * pi)]
            for n in range(degree):
                rows.append((w * rows[-1] - sqrt(n) * rows[-2]) / sqrt(n + 1))
            table = numpy.tensordot(table, numpy.array(rows[1:]), (0, 1))
            mass *= rows[1].reshape(spaced.shape)
        #: The means against products of orthonormal Hermite polynomials, and that of |g|.
        self.means, self.size = _in_unrotated_axes(table, rotation, indices), float(mass.sum())
        #: About how much lies outside the grid, and a width outside which nothing does.
        self.edge, self.reach = 0.0, float(_NARROWEST if self.size else _WIDEST)
        for k, w in enumerate(axes):
            profile = mass.sum(axis=tuple(j for j in range(dimension) if j != k))
            profile *= (1 + w**2) ** (degree / 2) / _hermite_norm([degree]) / self.step
            self.edge += float(profile[0] + profile[-1]) / abs(w).max()
            support = abs(w[profile > self.size * 1e-15]).max(initial=0)
            self.reach = max(self.reach, 1.1 * support)
        if dimension > 1:  # the next grid has other axes
            squares = numpy.asarray(sum(w**2 for w in mesh))[mass > mass.max() * 1e-14]
            self.reach = max(self.reach, sqrt(squares.max(initial=0)))


def _hermite_norm(index: Sequence[int]) -> float:
    """The norm of He_n."""
    return prod(sqrt(k) for n in index for k in range(2, n + 1))


def _in_unrotated_axes(table: Any, rotation: Any, indices: Sequence[Index]) -> list[complex]:
    """For z = rotation w, the He_n(z) are to the He_m(w) as the monomials z^n are to the w^m."""

    @cache
    def combination(index: Index) -> dict[Index, float]:
        if not any(index):
            return {index: 1.0}
        k = index.index(max(index))
        terms: dict[Index, float] = defaultdict(float)
        for lower, value in combination(moved(index, k, -1)).items():
            for j, entry in enumerate(rotation[k]):
                terms[moved(lower, j, 1)] += value * entry * sqrt((lower[j] + 1) / index[k])
        return terms

    return [sum(c * table[m] for m, c in combination(index).items()) for index in indices]
