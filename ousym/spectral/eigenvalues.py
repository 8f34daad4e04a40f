"""The eigenvalues μ_n = -Σ n_k λ_k in order, and the indices that share one."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

import sympy
from flint import arb

from ousym.algebra.balls import refine
from ousym.algebra.element import Element
from ousym.algebra.from_sympy import Converter
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.root_sums import Weights, combine, enclose, is_zero
from ousym.algebra.to_sympy import Names, root_to_sympy, summed
from ousym.errors import InputError, NoSolutionError
from ousym.spectral.indices import Index, check_degree, check_family, graded, moved, support
from ousym.spectral.modes import Modes, rate_sum


def eigenvalue_expression(modes: Modes, index: Index, names: Names | None = None) -> sympy.Expr:
    """μ_n as a sum of rates, which needs no common field."""
    terms = (-power * root_to_sympy(rate, names) for rate, power in rate_sum(modes, index).items())
    return summed(terms)


class _Successors:
    """The indices of one eigenvalue, each raised in one mode. They share an eigenvalue too."""

    def __init__(self, modes: Modes, level: list[Index], number: int) -> None:
        self.rates, self.level, self.number = modes.system.rates, level, number
        self.rate_multiples = rate_sum(modes, moved(level[0], number, 1))

    def __lt__(self, other: "_Successors") -> bool:
        return self.rates.compare(self.rate_multiples, other.rate_multiples) < 0

    def indices(self) -> list[Index]:
        """The raised indices whose last mode is this one, so that each index has one parent."""
        return [moved(n, self.number, 1) for n in self.level if not any(n[self.number + 1 :])]


def levels(modes: Modes, numbers: Sequence[int]) -> Iterator[list[Index]]:
    """The indices on some modes, by distinct eigenvalue, with -μ in the order of the rates."""
    if cause := modes.system.instability:
        raise NoSolutionError(
            f"The eigenvalues can be listed from the slowest only if every mode decays. {cause} "
            "op.rates has the λ_k, and op.eigenfunction(n) the eigenvalue -Σ n_k λ_k."
        )
    _require_stable_reference(modes)
    waiting: list[_Successors] = []
    level = [(0,) * len(modes)]
    while True:
        check_degree(max(map(sum, level)))
        yield graded(level)
        lowest = min(max(support(index), default=0) for index in level)
        for number in (number for number in numbers if number >= lowest):
            heappush(waiting, _Successors(modes, level, number))
        first = heappop(waiting)
        level = first.indices()
        while waiting and not first < waiting[0]:
            level += heappop(waiting).indices()
            check_family(len(level))


def indices_of(modes: Modes, eigenvalue: sympy.Expr) -> list[Index]:
    """All n with μ_n equal to a given number, by degree."""
    system = modes.system
    signs = {system.rates.real_sign({rate: 1}) for rate in system.rates.roots}
    if not system.instability:
        _require_stable_reference(modes)
    elif signs not in ({1}, {-1}):
        raise NoSolutionError(
            "The indices of an eigenvalue are bounded only if all modes decay or all grow. "
            f"{system.instability} Ask for op.eigenfunction(n) by its index."
        )
    (sign,) = signs
    if (parts := as_rate_sum(modes, eigenvalue)) is None:
        return []
    weights, constant = parts

    def attempt() -> list[Index] | None:
        decays = [sign * mode.rate.ball().real for mode in modes]
        total = -sign * (enclose(weights) + constant.ball()).real
        if not all(decay > 0 and total.rad() < decay / 2**32 for decay in decays):
            return None
        return _indices_with_decay(total, decays)

    return graded(
        index
        for index in refine(attempt)
        if is_zero(combine(weights, 1, rate_sum(modes, index)), constant)
    )


def _indices_with_decay(total: arb, decays: Sequence[arb]) -> list[Index]:
    """The n for which Σ n_k decay_k may equal the total. The other powers determine n_0."""
    partial: list[tuple[Index, arb]] = [((), total)]
    for decay in reversed(decays[1:]):
        counts = [max(0, _upper_floor(left / decay) + 1) for _, left in partial]
        check_family(sum(counts))
        partial = [
            ((power, *tail), left - power * decay)
            for (tail, left), count in zip(partial, counts, strict=True)
            for power in range(count)
        ]
    found = [((_upper_floor(left / decays[0]), *tail), left) for tail, left in partial]
    indices = [n for n, left in found if n[0] >= 0 and left.overlaps(n[0] * decays[0])]
    check_degree(max(map(sum, indices), default=0))
    return indices


def _upper_floor(ball: arb) -> int:
    """At least the floor of every number in the ball."""
    mantissa, exponent = ball.upper().man_exp()
    return int(mantissa << exponent if exponent >= 0 else mantissa >> -exponent)


def as_rate_sum(modes: Modes, expression: sympy.Expr) -> tuple[Weights, Element] | None:
    """Recognise our own named roots in a sum, since adjoining them all could be impossible.

    Gives the multiples of rates and the rest, or ``None`` for a transcendental number.
    """
    system = modes.system
    if unknown := expression.free_symbols - set(system.symbols):
        raise InputError(
            f"The eigenvalue contains {min(map(str, unknown))}, which is no parameter of the "
            "operator. Write it in terms of op.rates."
        )
    weights, rest = {}, expression
    for rate in (rate for rate in system.rates.roots if rate.siblings.degree > 2):
        terms = rest.as_coefficients_dict()
        if all(term.is_Atom for term in terms):
            break
        spelled = root_to_sympy(rate)
        parts = spelled.as_coefficients_dict()
        longest = max(parts, key=lambda term: len(list(sympy.preorder_traversal(term))))
        if (multiple := terms.get(longest, 0) / parts[longest]).is_Rational and multiple:
            weights[rate], rest = as_fmpq(multiple), rest - multiple * spelled
    convert = Converter.over(system.field)
    constant = convert(rest)
    if any(map(any, convert.ring(constant).terms())):
        return None
    return weights, convert.field.lower(convert.ring(constant))


def _require_stable_reference(modes: Modes) -> None:
    if not modes.system.is_stable_at_reference:
        raise InputError(
            "Eigenvalues with symbols are ordered at a point where the drift is stable, and none "
            "was found. Use the rates themselves as symbols, or substitute numbers with op.subs()."
        )
