"""Functions of one operator, or their gradients, on a block of points: in floats or in balls.

Gradients come from the lowering rule ∇φ_n = Σ_k n_k f_k φ_(n-e_k). For q_n the recurrence starts
from p in place of 1, and ∇p = -Σ⁻¹ (x - mean) p adds a term.

In floats, the same steps are run again on sizes, with every sign made positive. Call the result
M(|y|). Rounding in the steps changes a value by at most γ M(|y|), with γ = (|n| + 2) η and η the
error of one sum of d products. Each y_k is also off by up to η times the size s_k of its own terms.
M is convex, so γ M(|y| + s/(|n| + 2)) bounds both errors together.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy
from flint import acb, arb

from ousym.algebra.balls import refine
from ousym.evaluation import forms
from ousym.evaluation.forms import Forms
from ousym.spectral.indices import Index, moved, support
from ousym.spectral.recurrence import Recurrence
from ousym.spectral.solution import Solution

_LEAST = numpy.finfo(float).tiny


class Batch:
    """Some functions of one operator, which share one recurrence.

    Results have an axis for the members, one for the d slopes or the value, and one for the points.
    ``numbers`` may list more modes than the members use, to share their rounded forms.
    """

    def __init__(
        self, members: Sequence[Solution], gradient: bool, numbers: tuple[int, ...] = ()
    ) -> None:
        self.members, self.gradient, self.letters = members, gradient, members[0].letters
        self.used = sorted({k for member in members for k in member.support})
        self.numbers = numbers or tuple(self.used)
        self.rows = [self.numbers.index(k) for k in self.used]
        self.width = members[0].system.dimension if gradient else 1
        self.has_mean = any(members[0].system.mean)
        self.is_real = [member.is_real for member in members]
        #: For each member and mode, the weights of the derivative in that mode.
        self.slopes = [_slopes(member) if gradient else {} for member in members]
        self.recurrence = members[0].recurrence
        if gradient or len(members) > 1:
            tables = [member.weights for member in members]
            tables += [weights for slopes in self.slopes for weights in slopes.values()]
            pairs = {pair for member in members for pair in member.coupled_pairs}
            self.recurrence = Recurrence((n for weights in tables for n in weights), pairs)

    def in_floats(self, points: Any, kind: Any, tolerance: float, results: Any) -> Any:
        """Fill in the results. Returns where, by member and point, they may miss the tolerance."""
        exact, sizes = forms.rounded(self.letters, self.numbers, kind)
        floor, steps = forms.floor(kind), len(self.recurrence.levels) + 2
        roundings = points.shape[1] + max(len(member.weights) for member in self.members) + 3
        is_complex = "c" in (points.dtype.kind, exact.vectors.dtype.kind)
        unit = roundings * (1.5 if is_complex else 1) * numpy.finfo(kind).epsneg

        def linear(matrix: Any, size: Any) -> tuple[Any, Any]:
            product = matrix @ offsets
            return product, abs(product) + (size @ spread / steps + floor)

        offsets = numpy.array(points.T, numpy.result_type(points, kind), order="C")
        if self.has_mean:
            for part in exact.mean:
                offsets -= part
        spread = abs(offsets) + sizes.mean
        y, y_size = linear(exact.vectors[self.rows], sizes.vectors[self.rows])
        start = start_size = kind(1)
        log_slope = log_slope_size = None
        factor = steps * unit / tolerance
        if exact.precision is not None:
            log_slope, log_slope_size = linear(-exact.precision, sizes.precision)
            exponent = exact.log_height + (offsets * log_slope).sum(0) / 2
            error = unit * (sizes.log_height + (spread * (sizes.precision @ spread)).sum(0) + 1)
            start, start_size = numpy.exp(exponent), numpy.exp(exponent.real + error) + floor
            # The error of p takes half the tolerance. If it needs more, only a zero can pass.
            factor = numpy.where(error < tolerance / 2, 2 * factor, 2 / tolerance)
        values = self._run(exact, y, start, log_slope, kind)
        opposite = sizes._replace(constants=-sizes.constants)
        bounds = self._run(
            opposite, y_size, start_size, log_slope_size, lambda w: kind(abs(w)), floor
        )
        passes = numpy.empty(results.shape, bool)
        for place, (value, bound) in enumerate(zip(values, bounds, strict=True)):
            if self.is_real[place] and points.dtype == float:
                value = value.real
            results[place] = value
            numpy.less(bound * factor, abs(value) + _LEAST, out=passes[place])
        if kind is not numpy.float64 and results.dtype == complex:
            # Of a value that overflows, the smaller part may have the wrong sign.
            passes &= numpy.isfinite(results)
        return ~passes.all(1)

    def in_balls(self, points: Any, results: Any) -> None:
        """Fill in the results, each correct to its last bit or two."""
        waiting = numpy.arange(len(points))

        def attempt() -> bool | None:
            nonlocal waiting
            for place, value in enumerate(self.enclose(points[waiting])):
                floats = numpy.array(numpy.frompyfunc(_nearest, 1, 1)(value), complex)
                is_real = self.is_real[place] and points.dtype == float
                results[place][:, waiting] = floats.real if is_real else floats
            waiting = waiting[numpy.isnan(results[..., waiting]).any((0, 1))]
            return None if len(waiting) else True

        refine(attempt, 192)

    def enclose(self, points: Any) -> Iterator[Any]:
        """Each member's result, in balls at the working precision."""
        balls = forms.enclosed(self.letters, self.numbers)
        exact = numpy.frompyfunc(arb if points.dtype == float else acb, 1, 1)
        offsets, start, log_slope = exact(points.T) - balls.mean, arb(1), None
        if balls.precision is not None:
            log_slope = -(balls.precision @ offsets)
            start = numpy.exp(balls.log_height + (offsets * log_slope).sum(0) / 2)
        return self._run(balls, balls.vectors[self.rows] @ offsets, start, log_slope, int)

    def _run(
        self,
        given: Forms,
        y: Any,
        start: Any,
        log_slope: Any,
        number: Callable[[int], Any],
        addend: Any = None,
    ) -> Iterator[Any]:
        """Each member's result, in the arithmetic of the arguments.

        For an adjoint, ``start`` is the density p and ``log_slope`` the gradient of log p.
        """
        rows = dict(zip(self.used, self.rows, strict=True))
        constants = {(j, k): given.constants[rows[j], rows[k]] for j, k in self.recurrence.pairs}
        if y.shape[1] == 1:
            y = y[:, 0]  # scalars are ten times quicker than arrays of one
        nodes = self.recurrence.values(dict(zip(rows, y, strict=True)), constants, start, addend)

        def combined(weights: dict[Index, int]) -> Any:
            first, *rest = (
                nodes[n] if w == 1 else nodes[n] * number(w) for n, w in weights.items()
            )
            return sum(rest, first)

        for member, slopes in zip(self.members, self.slopes, strict=True):
            if not self.gradient:
                yield combined(member.weights)
                continue
            terms = [given.vectors[rows[k], :, None] * combined(w) for k, w in slopes.items()]
            if log_slope is not None:
                terms.append(log_slope * combined(member.weights))
            yield sum(terms[1:], terms[0]) if terms else start * 0


def _slopes(member: Solution) -> dict[int, dict[Index, int]]:
    """For each mode k, the derivative in y_k as a combination of lower indices."""
    slopes: dict[int, dict[Index, int]] = {}
    for n, weight in member.weights.items():
        for k in support(n):
            slopes.setdefault(k, {})[moved(n, k, -1)] = weight * n[k]
    return slopes


def _nearest(ball: arb | acb) -> complex:
    """The float that a ball stands for, or nan if it is too wide to tell."""
    value = complex(ball)
    if ball.rel_accuracy_bits() >= 55 and abs(value.real) + abs(value.imag) < numpy.inf:
        return value
    # Each part may overflow with a sign of its own, and below the least float all is zero.
    size = ball.abs_lower().min(arb(2) ** 1023).max(_LEAST)
    is_narrow = (part.rad() * 2**55 < size.max(part.abs_lower()) for part in (ball.real, ball.imag))
    return value if all(is_narrow) else numpy.nan
