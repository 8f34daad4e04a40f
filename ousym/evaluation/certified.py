"""Values of an eigenfunction, and single coefficients, with digits certified by balls."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import cache
from math import factorial, prod
from typing import Any

import sympy
from flint import acb, arb, ctx

from ousym.algebra.balls import at_precision, bits_for, refine, rounded
from ousym.algebra.extension import adjoin_all
from ousym.algebra.from_sympy import Converter, NotAlgebraicError, enclose
from ousym.analysis.adjoint_solution import AdjointSolution
from ousym.config import check_limit
from ousym.errors import InputError, TooLargeError
from ousym.spectral.indices import Index, box_size, moved, support
from ousym.spectral.recurrence import Recurrence
from ousym.spectral.sizes import coefficient_length
from ousym.spectral.solution import Solution

#: Rational numbers, over all entries of the recurrence, that may be spent on proving a zero.
_ZERO_PROOF_BUDGET = 500_000

Vectors = Mapping[int, Sequence[Any]]
Constants = Mapping[tuple[int, int], Any]
#: A polynomial with rational coefficients in the f_k, the c_jk and x - mean. It is also given one.
Quantity = Callable[[Vectors, Constants, Sequence[Any], Any], Any]


def value_at(solution: Solution, point: Sequence[sympy.Expr], digits: int) -> sympy.Expr:
    """φ or q at a real point."""
    offsets = [sympy.expand(x - m) for x, m in zip(point, solution.system.centre, strict=True)]
    value = _taylor(solution, (0,) * len(offsets), in_modes=False)
    return _certify(solution, value, offsets, digits, solution.is_real, times_density=True)


def coefficient(solution: Solution, powers: Index, basis: str, digits: int) -> sympy.Expr:
    """The coefficient of one monomial, in x or in the modes."""
    in_modes, conjugates = basis != "x", solution.modes.conjugates
    origin = [sympy.S.Zero if in_modes else -mean for mean in solution.system.centre]
    is_real = solution.is_real and (not in_modes or tuple(powers[k] for k in conjugates) == powers)
    return _certify(solution, _taylor(solution, powers, in_modes), origin, digits, is_real)


def _taylor(solution: Solution, powers: Index, in_modes: bool) -> Quantity:
    """A Taylor coefficient at a point, by the lowering rule ∂φ_n/∂y_k = n_k φ_(n-e_k)."""

    def quantity(f: Vectors, c: Constants, x: Sequence[Any], one: Any) -> Any:
        if in_modes:
            f = {k: [one * int(i == k) for i in range(len(x))] for k in f}
        # Only a ball that is exactly zero equals zero.
        users = [{k for k in f if not f[k][i] == 0} for i in range(len(x))]  # noqa: SIM201
        entries = min(box_size(solution.index), prod(map(pow, map(len, users), powers)))
        check_limit("terms", entries, "The recurrence has up to {} entries")
        weights = {n: one * weight for n, weight in solution.weights.items()}
        for i in (i for i, power in enumerate(powers) for _ in range(power)):
            lowered: dict[Index, Any] = defaultdict(lambda: one * 0)
            for n, weight in weights.items():
                for k in users[i].intersection(support(n)):
                    lowered[moved(n, k, -1)] += weight * f[k][i] * n[k]
            weights = lowered
        steps = Recurrence(weights, solution.coupled_pairs) if any(powers) else solution.recurrence
        y = {k: sum(a * b for a, b in zip(f[k], x, strict=True)) for k in f}
        values = steps.values(y, c, one)
        total = sum((values[n] * weight for n, weight in weights.items()), one * 0)
        return total / prod(map(factorial, powers))

    return quantity


def _certify(
    solution: Solution,
    quantity: Quantity,
    offsets: Sequence[sympy.Expr],
    digits: int,
    real: bool,
    times_density: bool = False,
) -> sympy.Expr:
    """Refine until the real and the imaginary part each have ``digits`` digits or are zero."""
    check_limit("digits", digits, "A value was asked for to {} digits")
    solution.system.require_numbers(*offsets)
    if not at_precision(256, lambda: all(enclose(x).imag.is_zero() for x in offsets)):
        raise InputError("The point is not evidently real. Write it without complex numbers.")
    letters, bits = solution.letters, bits_for(digits)
    zero_parts = cache(lambda: _zero_parts(solution, quantity, offsets))

    def attempt() -> sympy.Expr | None:
        vectors = letters.vector_balls(solution.support)
        point = [enclose(offset) for offset in offsets]
        ball = acb(quantity(vectors, letters.constants.balls(vectors), point, acb(1)))
        if times_density and isinstance(solution, AdjointSolution):
            ball *= solution.density.ball_at([x.real for x in point])
        parts = [ball.real, arb(0) if real else ball.imag]
        if ctx.prec >= 4 * bits and any(p.contains(0) and not p.is_zero() for p in parts):
            zeros = zero_parts()
            if zeros is not None:
                parts = [arb(0) if zero else p for p, zero in zip(parts, zeros, strict=True)]
            elif ctx.prec >= 8 * (bits + 64 * solution.degree):
                return _without_zero_proof(acb(*parts), digits)
        accurate = all(part.rel_accuracy_bits() >= bits for part in parts)
        return rounded(acb(*parts), digits) if accurate else None

    return refine(attempt, 2 * bits)


def _zero_parts(
    solution: Solution, quantity: Quantity, offsets: Sequence[sympy.Expr]
) -> tuple[bool, bool] | None:
    """Whether the real and the imaginary part are exactly zero, if the field is small enough."""
    if isinstance(solution, AdjointSolution) and not solution.density.is_small:
        return None
    modes, letters, own = solution.modes, solution.letters, solution.support
    numbers = tuple(sorted({*own, *(modes.conjugates[k] for k in own)}))
    most = _ZERO_PROOF_BUDGET // solution.recurrence.size
    pairs, convert = solution.coupled_pairs, Converter.over(solution.system.field)
    try:
        if coefficient_length(modes, numbers, solution.degree, most) > most:
            return None
        point = [convert(offset) for offset in offsets]
        field = adjoin_all(convert.field, (modes[k].rate for k in numbers))
    except (TooLargeError, NotAlgebraicError):
        return None

    def exact(mode: Sequence[int]) -> Any:
        vectors = {k: letters.vector(mode[k], field) for k in own}
        constants = {(j, k): letters.constants(mode[j], mode[k], field) for j, k in pairs}
        return quantity(vectors, constants, point, field.one)

    value, conjugate = exact(range(len(modes))), exact(modes.conjugates)
    return not value + conjugate, not value - conjugate


def _without_zero_proof(ball: acb, digits: int) -> sympy.Expr | None:
    """Round a ball, less a negligible part. None if it is too wide; raises if it holds 0."""
    if ball.contains(0):
        raise TooLargeError(
            f"The value is zero, or smaller than {ball.abs_upper().str(2, radius=False)}. "
            "Proving which is out of reach. Ask for more digits to narrow the bound."
        )
    bits = bits_for(digits)
    settled = all(p.contains(0) or p.rel_accuracy_bits() >= bits for p in (ball.real, ball.imag))
    return rounded(ball, digits) if settled and ball.rel_accuracy_bits() >= bits else None
