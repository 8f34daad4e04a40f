"""Applies the operator to an explicit polynomial in x, and reduces what is left."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import lcm
from typing import Any

import sympy
from flint import fmpq_mpoly
from sympy.polys.rings import PolyElement

from ousym.algebra.element import Element
from ousym.algebra.matrix import Matrix
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.verification.report import NONZERO_RESIDUAL, ZERO_FUNCTION, Verification
from ousym.verification.second_order import SecondOrder


@dataclass(frozen=True)
class ExplicitClaim:
    """That (𝒜 - eigenvalue)^order takes the polynomial to zero. Its ring holds all the rest."""

    variables: Sequence[sympy.Symbol]
    drift: Matrix
    diffusion: Matrix
    mean: Sequence[Element]
    polynomial: Element
    eigenvalue: Element
    order: int = 1
    #: The constant in the drift A (x - mean) + residual_forcing, if any.
    residual_forcing: Sequence[Element] = ()


def verify_explicit(claim: ExplicitClaim, engine: str) -> Verification:
    """Apply 𝒜 - eigenvalue with the engine "sympy" or "flint", after clearing denominators."""
    if not claim.polynomial:
        return Verification(sympy.S.Zero, engine, claim.order, reason=ZERO_FUNCTION)
    ring, polynomial = claim.polynomial.tower, claim.polynomial
    operator = _operator(claim)
    clearing = ring.common_denominator(
        [operator.constant, *operator.velocity.values(), *operator.diffusion.values()]
    )
    operator = operator.converted(lambda value: (clearing * value).numerator)
    apply = _by_sympy if engine == "sympy" else _by_flint
    numerator = polynomial.numerator
    for _ in range(claim.order):
        numerator = apply(operator, numerator, ring)
    left = ring.fraction(numerator, polynomial.denominator * clearing.numerator**claim.order)
    reason = NONZERO_RESIDUAL if left else ""
    return Verification(to_sympy(left, claim.variables), engine, claim.order, reason=reason)


def _operator(claim: ExplicitClaim) -> SecondOrder:
    """𝒜 - eigenvalue."""
    ring, q = claim.polynomial.tower, claim.diffusion
    centred = [ring.variable(i) - mean for i, mean in enumerate(claim.mean)]
    velocity = {i: ring.dot(row, centred) for i, row in enumerate(claim.drift.rows)}
    for i, constant in enumerate(claim.residual_forcing):
        velocity[i] += constant
    diffusion = {(i, j): q.rows[i][j] for i, row in enumerate(q.pattern) for j in row if i <= j}
    return SecondOrder(-claim.eigenvalue, velocity, diffusion)


def _by_flint(operator: SecondOrder, polynomial: fmpq_mpoly, tower: Tower) -> fmpq_mpoly:
    return tower.fraction(operator.apply(polynomial, fmpq_mpoly.derivative)).numerator


def _by_sympy(operator: SecondOrder, polynomial: fmpq_mpoly, tower: Tower) -> fmpq_mpoly:
    ring = sympy.ring([sympy.Symbol(name) for name in tower.context.names()], sympy.QQ)[0]

    def load(value: fmpq_mpoly) -> Any:
        return ring.from_dict(
            {tuple(map(int, m)): sympy.QQ(int(c.p), int(c.q)) for m, c in value.terms()}
        )

    # In integers, as SymPy takes a greatest common divisor for every sum of fractions.
    multiplier = lcm(*{int(coefficient.q) for coefficient in polynomial.coeffs()})
    image = operator.converted(load).apply(load(polynomial * multiplier), PolyElement.diff)
    # One power of a generator at a time, as SymPy's ``rem`` is quadratic in the terms.
    for place, relation in enumerate(map(load, reversed(tower.relations)), len(tower.variables)):
        degree = relation.degree(place)
        while (top := image.degree(place)) >= degree:
            image -= image.coeff_wrt(place, top) * ring.gens[place] ** (top - degree) * relation
    return tower.context.from_dict({m: as_fmpq(c) for m, c in image.items()}) / multiplier
