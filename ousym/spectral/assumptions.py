"""The conditions on the symbols under which results for generic values hold."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import TypeAlias

import sympy

from ousym.algebra import univariate
from ousym.algebra.branches import is_settled
from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.patterns import pattern_of
from ousym.algebra.primitives import formula, is_closed
from ousym.algebra.roots import RootSet
from ousym.algebra.signs import RELATIONS, Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.univariate import Univariate
from ousym.spectral.conditions import in_coefficients, is_short, relation
from ousym.spectral.modes import Modes
from ousym.spectral.system import System

Divisor: TypeAlias = Element | sympy.Expr


def assumptions(modes: Modes) -> tuple[sympy.Basic, ...]:
    """The conditions on the symbols: stability, valid noise, real radicals, nonzero divisors."""
    system = modes.system
    if not system.symbols:
        return ()
    radicands = {
        power.base
        for matrix in system.model.matrices.values()
        for power in matrix.atoms(sympy.Pow)
        if not power.exp.is_Integer and power.base.free_symbols
    }
    conditions = [*system.conditions]
    conditions += [sympy.Ge(base, 0) for base in sorted(radicands, key=sympy.default_sort_key)]
    conditions += [
        relation(sympy.Ne, divisor) for divisor in _symbolic_factors(_divisors(modes), system)
    ]
    conditions = [*_without_implied(_distinct(conditions)), *_branch_conditions(system)]
    if not is_settled(system.rates.roots):
        moving = (p for p in system.field.parameters if p.symbol in system.model.drift.free_symbols)
        conditions += [sympy.Eq(parameter.symbol, parameter.value) for parameter in moving]
    return tuple(_distinct(conditions))


def _distinct(conditions: list[sympy.Basic]) -> list[sympy.Basic]:
    return [condition for condition in dict.fromkeys(conditions) if condition is not sympy.true]


def _without_implied(conditions: list[sympy.Basic]) -> list[sympy.Basic]:
    """Drop each condition that shorter ones imply, and each factor that they make positive."""
    kept: dict[sympy.Basic, sympy.Basic] = {c: c for c in conditions if not is_short(c)}
    short, signs = [c for c in conditions if c not in kept], Signs()
    for condition in sorted(short, key=lambda c: (isinstance(c, sympy.Ne), sympy.count_ops(c))):
        kind, side = type(condition), condition.lhs - condition.rhs
        if not signs.possible(side) <= RELATIONS[kind]:
            side = sympy.Mul(*(f for f in sympy.Mul.make_args(side) if signs.possible(f) != {1}))
            kept[condition] = kind(side, 0)
            if side.is_polynomial():  # or else it has no truth value where it divides by zero
                signs = signs.given(side, RELATIONS[kind])
    return [kept[condition] for condition in conditions if condition in kept]


def _branch_conditions(system: System) -> Iterator[sympy.Basic]:
    """The sign conditions under which a radical equals what replaced it, as √a² equals a."""
    model = system.model
    *_, column = model.matrices.values()
    powers = {p for m in (model.drift, model.diffusion, column) for p in m.atoms(sympy.Pow)}
    for power in sorted(powers, key=sympy.default_sort_key):
        if not power.exp.is_Integer and power.free_symbols:
            radical = sympy.root(power.base, power.exp.q)
            value = to_sympy(system.convert(radical))
            if value != radical and not value.has(sympy.I):
                yield sympy.Ge(value, 0)


def _symbolic_factors(divisors: Iterable[Divisor], system: System) -> Iterator[sympy.Expr]:
    """The irreducible factors with symbols of some divisors. A rate's radicand stays whole."""
    field = system.field
    rates = (rate for rate in system.rates.roots if rate.is_symbolic and is_closed(rate))
    generators = (g for r in rates for g in formula(r).tower.generators[len(field.generators) :])
    radicands = (g.root.radical[0] for g in generators if g.root.radical)
    sums = [
        field(r).numerator for r in radicands if field.contains(r.tower) and len(r.numerator) > 1
    ]
    for divisor in divisors:
        if not isinstance(divisor, Element):
            yield from (f.as_base_exp()[0] for f in sympy.Mul.make_args(divisor) if f.free_symbols)
            continue
        # Dividing by a number with radicals leaves its norm in the denominator.
        norm = divisor.numerator
        if divisor.has_generators:
            norm = field(divisor).inverse().denominator
        for piece, _ in norm.factor()[1]:
            whole = next((s for s in sums if len(piece) > 1 and not s % piece), piece)
            if (factor := field.fraction(whole)).is_symbolic:
                expression = to_sympy(factor)
                yield expression if whole is piece else sympy.expand(expression)


def _divisors(modes: Modes) -> Iterator[Divisor]:
    """The values that must not vanish: denominators, discriminants and resultants of rates."""
    system, field = modes.system, modes.system.field
    matrices = [system.A, system.Q, Matrix(field, [system.mean, system.residual_forcing])]
    factors = list(system.rates.multiplicity)
    used: dict[RootSet, set[int]] = {}
    for k in {mode.formula_key: k for k, mode in enumerate(modes)}.values():
        siblings = modes[k].rate.siblings
        matrices.append(modes.formula(k))
        if siblings.degree <= 2 or system.rates.multiplicity[siblings] > 1:
            matrices.append(modes.dual_formula(k))
        else:
            used[siblings] = set(modes.positions(k))
    for matrix in matrices:
        yield field.common_denominator(entry for row in matrix.rows for entry in row)
    for siblings in factors:
        yield from _discriminant(siblings)
        if siblings.roots[0].is_symbolic:
            value = formula(siblings.roots[0])
            yield field.lower(value.tower.fraction(value.denominator))
    # A right vector is divided by the slope of the polynomial of the blocks that it reaches.
    for siblings, positions in used.items():
        for other in factors:
            if other is not siblings and _is_reached(other, positions, system):
                yield _resultant(siblings, other.polynomial)
    if system.instability:
        yield from _rate_pair_sums(factors)


def _is_reached(other: RootSet, positions: set[int], system: System) -> bool:
    """Whether the other rates occur in the blocks of A that a right vector reaches."""
    slope = system.adjugate.T.denominator(min(positions))
    return not univariate.divide(slope, other.polynomial)[1]


def _discriminant(siblings: RootSet) -> Sequence[Divisor]:
    """Factors that have the zeros of the discriminant."""
    if siblings.degree == 1 or not siblings.roots[0].is_symbolic:
        return []
    if pattern := pattern_of(siblings):
        own = pattern.scale if pattern.power == 1 else pattern.inner.polynomial[0]
        return [own, *_discriminant(pattern.inner)]
    return in_coefficients(
        lambda p: [_monic_resultant(p, univariate.derivative(p))], siblings.polynomial
    )


def _rate_pair_sums(factors: list[RootSet]) -> Iterator[Divisor]:
    """The sums λ_j + λ_k that are not always zero. Stability would make them all positive."""

    def mirrored(polynomial: Univariate) -> Univariate:
        return [(-1) ** k * coefficient for k, coefficient in enumerate(polynomial)]

    for siblings in factors:
        if siblings.roots[0].is_symbolic:
            sums = in_coefficients(
                lambda p: [_monic_resultant(p, mirrored(p))], siblings.polynomial
            )
            yield from (value for value in sums if value != 0)
    for first, second in combinations(factors, 2):
        yield from filter(None, [_resultant(first, mirrored(second.polynomial))])


def _resultant(siblings: RootSet, other: Univariate) -> Element:
    """A power of the resultant of the roots' minimal polynomial with another.

    Roots a + b θ, as in a chain of equal springs, are taken in θ, which holds no symbols.
    """
    field, pattern = siblings.field, pattern_of(siblings)
    if not (siblings.roots[0].is_symbolic or any(c.is_symbolic for c in other)):
        return field.one
    if pattern is None or pattern.power != 1:
        return _monic_resultant(siblings.polynomial, other)
    moved = univariate.shifted(other, pattern.shift, pattern.scale)
    return _monic_resultant(pattern.inner.polynomial, moved)


def _monic_resultant(first: Univariate, second: Univariate) -> Element:
    """The resultant of a monic polynomial with another."""
    field = first[-1].tower
    a, b = univariate.as_element(first, field), univariate.as_element(second, field)
    scale = a.denominator ** (len(second) - 1) * b.denominator ** (len(first) - 1)
    return field.lower(a.tower.fraction(a.numerator.resultant(b.numerator, 0), scale))
