"""Modes whose entries are samples of one wave, as those of chains and rings are.

Entries with f_(m+1) + f_(m-1) = 2 cos θ · f_m are sines or cosines of multiples of θ, and entries
with a constant ratio are powers. All of that is checked in the field, and balls only tell which of
the few possible angles θ is.
"""

from collections.abc import Sequence
from functools import partial

from flint import acb, fmpq

from ousym.algebra.balls import at_precision
from ousym.algebra.element import Element
from ousym.algebra.primitives import is_closed
from ousym.caching import remembered
from ousym.description.formula import Formula, equation, in_one_line
from ousym.description.merging import subscript_range
from ousym.description.normalizer import add, product
from ousym.description.thresholds import LONGEST_INVERTED_WAVE, ROUGH_BITS, SHORTEST_WAVE
from ousym.description.tree import Expression, Letter, Quotient, call
from ousym.formulas import rules
from ousym.formulas.notation import Notation
from ousym.spectral.modes import Modes


def wave_definitions(modes: Modes, numbers: Sequence[int], notation: Notation) -> list[Formula]:
    """Define some modes as one sum over the variables, with their angles. Empty if they are not."""
    size = len(modes)
    if size < SHORTEST_WAVE or all(modes[n].rate.siblings.degree == 1 for n in numbers):
        return []
    if not all(is_closed(modes[n].rate) for n in numbers):
        return []
    samples = {modes[number].formula_key: number for number in numbers}.values()
    # The angles are multiples of π/q, where q depends on whether each end is fixed or free.
    for kind, q in (
        ("sines", size + 1),
        ("sines", 2 * size + 1),
        ("cosines", size),
        ("cosines", 2 * size + 1),
        ("powers", size),
    ):
        if all(_is_wave(modes, number, kind, q) for number in samples):
            multiples = at_precision(ROUGH_BITS, partial(_multiples, modes, numbers, kind, q))
            m = notation.unused("m", "n")
            weight = _sample(kind, m, notation("theta", notation.k))
            term = rules.times(weight, call("entry", notation.centred_state, m))
            mode = equation(notation("y", notation.k), call("sum to", m, size, term))
            return [mode, _angles(multiples, q, notation), *rules.state_definition(notation)]
    return []


def _sample(kind: str, m: Letter, angle: Letter) -> Expression:
    """Return entry m of the wave, whose first entry is 1."""
    if kind == "sines":
        return Quotient(call("sin", rules.times(m, angle)), call("sin", angle))
    if kind == "cosines":
        phase = rules.times(rules.difference(m, fmpq(1, 2)), angle)
        return Quotient(call("cos", phase), call("cos", Quotient(angle, fmpq(2))))
    return call("exp", rules.times(call("i"), rules.difference(m, fmpq(1)), angle))


@remembered
def _is_wave(modes: Modes, number: int, kind: str, q: int) -> bool:
    """Whether the mode is of that kind, with an angle that is a multiple of π/q."""
    if len(modes.eigenvector_quotient(number).scale) > 1 and len(modes) > LONGEST_INVERTED_WAVE:
        return False
    f = modes.vector(number, modes.field([number]))
    if f[0] != 1:
        return False
    if kind == "powers":
        return all(after == before * f[1] for before, after in zip(f, [*f[1:], f[0]], strict=True))
    twice_cosine = f[1] + 1 if kind == "cosines" else f[1]
    if any(f[m + 1] + f[m - 1] != twice_cosine * f[m] for m in range(1, len(f) - 1)):
        return False
    if twice_cosine == -2 or (twice_cosine == 2 and kind == "sines"):
        return False  # the denominator of the sample would vanish
    return _multiple_angle(twice_cosine, q) ** 2 == 4


def _multiple_angle(twice_cosine: Element, n: int) -> Element:
    """Compute 2 cos(n θ) from 2 cos θ."""
    before, current = twice_cosine.tower(2), twice_cosine
    for _ in range(n - 1):
        before, current = current, twice_cosine * current - before
    return current


def _multiples(modes: Modes, numbers: Sequence[int], kind: str, q: int) -> dict[int, int]:
    """Find which multiple of π/q the angle of each mode is, by the mode's number from 1."""
    seconds = {p: (acb(p) / q).exp_pi_i() for p in range(1 - q, q + 1)}
    if kind != "powers":
        shift = 1 if kind == "cosines" else 0
        seconds = {p: acb(2 * z.real - shift) for p, z in seconds.items() if p >= 0}
    vectors = modes.vector_balls(numbers).items()
    return {k + 1: next(p for p, z in seconds.items() if f[1].overlaps(z)) for k, f in vectors}


def _angles(multiples: dict[int, int], q: int, notation: Notation) -> Formula:
    """Define the θ_k: by one formula if they follow k, and otherwise one by one."""

    def angle(number: int | str, multiple: Expression) -> Formula:
        return equation(notation("theta", number), product(multiple, call("pi"), over=fmpq(q)))

    k = notation.k
    for slope, shift in ((1, 0), (1, -1), (2, -1)):
        if len(multiples) > 1 and all(p == slope * n + shift for n, p in multiples.items()):
            general = angle(k, add([product(fmpq(slope), Letter(k)), fmpq(shift)]))
            return in_one_line([general, subscript_range(k, multiples)])
    return in_one_line([angle(n - 1, fmpq(p)) for n, p in multiples.items()])
