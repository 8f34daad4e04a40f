"""Values and gradients on NumPy arrays, each within a relative error.

Doubles come first. What their error bound cannot vouch for is done again in the platform's long
double, if that is longer, and what is left after that in balls.
"""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

import numpy

from ousym.errors import InputError
from ousym.evaluation.batch import Batch
from ousym.progress import progress
from ousym.spectral.solution import Solution

TOLERANCE = 1e-10
#: Only x87's 80 bits and IEEE's 128 round as the bound assumes.
KINDS: tuple[Any, ...] = (numpy.float64,)
if numpy.finfo(numpy.longdouble).nmant in (63, 112):
    KINDS += (numpy.longdouble,)

#: Numbers that are held at once, and the points of a block, which should stay in the cache.
_HELD, _BLOCK, BLOCK_OF_BALLS = 2_000_000, 16_384, 128


def float_values(
    members: Sequence[Solution],
    points: Any,
    gradient: bool = False,
    tolerance: float = TOLERANCE,
) -> Any:
    """Values or gradients at points. The coordinates' axis gives way to one for the members."""
    array = float_array(points, {member.system.dimension for member in members})
    *shape, dimension = array.shape
    flat = array.reshape(-1, dimension)
    not_finite = None
    if not numpy.isfinite(flat).all():
        not_finite = ~numpy.isfinite(flat).all(1)
        flat = numpy.where(numpy.isfinite(flat), flat, 0)
    own, sources = _without_conjugates(members, flat.dtype == float)
    batches = [Batch(list(run), gradient) for _, run in groupby(own, lambda m: m.letters)]
    is_real = flat.dtype == float and all(all(batch.is_real) for batch in batches)
    # The points go last, where each member's are contiguous.
    layout = len(members), dimension if gradient else 1, len(flat)
    rest = results = numpy.empty(layout, float if is_real else complex)
    for batch in batches:
        batch.members[0].system.require_numbers()
        with numpy.errstate(all="ignore"):
            _fill(batch, flat, KINDS, tolerance, rest[: len(batch.members)])
        rest = rest[len(batch.members) :]
    # From the last, so that no row is overwritten before it has been moved.
    for place, (row, is_conjugate) in reversed(list(enumerate(sources))):
        if is_conjugate:
            numpy.conjugate(results[row], out=results[place])
        elif row != place:
            results[place] = results[row]
    if not_finite is not None:
        results[..., not_finite] = numpy.nan
    results = results.transpose(2, 0, 1).reshape(*shape, *layout[:2])
    return results if gradient else results[..., 0]


def _without_conjugates(
    members: Sequence[Solution], at_real_points: bool
) -> tuple[list[Solution], list[tuple[int, bool]]]:
    """Leave out each member that is the complex conjugate of an earlier one.

    Gives the rest and, for each member, its place among those and whether it is the conjugate.
    """
    own: list[Solution] = []
    sources = []
    mirrors: dict[tuple[Any, ...], int] = {}
    for member in members:
        if (key := (member.letters, *member.weights.items())) in mirrors:
            sources.append((mirrors[key], True))
            continue
        if at_real_points:
            mirrors[(member.letters, *member.conjugate.weights.items())] = len(own)
        sources.append((len(own), False))
        own.append(member)
    return own, sources


def _fill(batch: Batch, points: Any, kinds: Sequence[Any], tolerance: float, results: Any) -> None:
    """Fill in the results with the first kind of float, and the doubtful ones with the next."""
    held = batch.recurrence.width + 4 * points.shape[1]
    size = min(_BLOCK if kinds else BLOCK_OF_BALLS, max(BLOCK_OF_BALLS, _HELD // held))
    starts = range(0, len(points), size)
    doubtful = numpy.zeros((len(batch.members), len(points)), bool)
    for start in progress(starts, "points", len(starts)):
        block = slice(start, start + size)
        if kinds:
            doubtful[:, block] = batch.in_floats(
                points[block], kinds[0], tolerance, results[..., block]
            )
        else:
            batch.in_balls(points[block], results[..., block])
    if not doubtful.any():
        return

    def redo(part: Batch, where: Any, target: Any) -> None:
        again = target[..., where]
        _fill(part, points[where], kinds[1:], tolerance, again)
        target[..., where] = again

    # Where few members are in doubt, their own recurrences are shorter than the shared one.
    crowded = numpy.flatnonzero(doubtful.sum(0, numpy.int32) * 8 > len(batch.members))
    redo(batch, crowded, results)
    doubtful[:, crowded] = False
    for place in numpy.flatnonzero(doubtful.any(1)).tolist():
        alone = Batch([batch.members[place]], batch.gradient, batch.numbers)
        redo(alone, numpy.flatnonzero(doubtful[place]), results[place : place + 1])


def float_array(points: Any, dimensions: set[int]) -> Any:
    """The points with a last axis for the coordinates, which one dimension may leave out."""
    try:
        array = numpy.asarray(points)
        array = array.astype(complex if numpy.iscomplexobj(array) else float, copy=False)
    except (TypeError, ValueError, OverflowError):
        raise InputError(
            "The points are not an array of numbers that floats can hold. Give one whose last axis "
            "holds the coordinates, or use evalf(), or substitute symbols into as_expr()."
        ) from None
    if not array.ndim or (dimensions == {1} and array.shape[-1] != 1):
        shaped = array[..., None]
    else:
        shaped = array
    for dimension in dimensions - {shaped.shape[-1]}:
        raise InputError(
            f"The points have shape {array.shape}. Give an array whose last axis has length "
            f"{dimension}, one entry for each variable."
        )
    return shaped
