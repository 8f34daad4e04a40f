"""Discs that tell a root from the others of its polynomial, in any system's numbering."""

from collections.abc import Mapping, Sequence
from itertools import count
from math import prod

from flint import acb, acb_poly, arb, fmpq

from ousym.algebra.balls import at_precision, bits_for, refine
from ousym.algebra.parameters import Parameter
from ousym.algebra.roots import Root
from ousym.description.record import Disc, IsolatedRoot
from ousym.description.tree import Expression, Letter, Sum, Term

#: The decimals of a symbol's reference value, unless close roots need more, and those of pi.
_SYMBOL_DECIMALS, _PI_DECIMALS = 6, 100
#: A root as a record has it, and the same root exactly.
RootPair = tuple[IsolatedRoot, Root]


def isolating_disc(root: Root) -> Disc:
    """A disc about a nonzero root that gives three digits, and is far from the others.

    They are at least nine radii away for each degree, so Newton's method converges from the centre.
    """
    margin = max(10, 3 * root.siblings.degree)

    def attempt() -> Disc | None:
        ball = root.ball()
        others = (other for other in root.siblings.roots if other is not root)
        gaps = [abs(ball - other.ball()) / margin for other in others]
        bound = min(gap.lower() for gap in (abs(ball) / 100, *gaps))
        if not 100 * ball.rad() < bound:
            return None
        radius = fmpq(10) ** (_nearest(bound.log_base(10), fmpq(1)).p - 1)
        return Disc(_nearest(ball.real, radius / 10), _nearest(ball.imag, radius / 10), radius)

    return refine(attempt)


def reference_point(
    parameters: Mapping[Letter, Parameter], roots: Sequence[RootPair]
) -> dict[Letter, fmpq]:
    """Decimals so close to the reference point that each disc still holds just the same root."""
    attempts = (_rounded_point(parameters, roots, _SYMBOL_DECIMALS << step) for step in count())
    return next(point for point in attempts if point is not None)


def _rounded_point(
    parameters: Mapping[Letter, Parameter], roots: Sequence[RootPair], decimals: int
) -> dict[Letter, fmpq] | None:
    """The reference point to so many decimals, or None if a disc does not hold there."""

    def attempt() -> dict[Letter, fmpq] | None:
        point, balls = {}, {}
        for letter, parameter in parameters.items():
            unit = fmpq(10) ** -(decimals + (0 if parameter.is_symbolic else _PI_DECIMALS))
            point[letter] = _nearest(parameter.ball(), unit)
            balls[letter] = acb(parameter.ball().union(arb(point[letter])))
        for named, root in roots:
            ball = root.ball() if named.is_rational else _only_root(named, balls, decimals)
            if ball is None:
                return None
            balls[named.letter] = ball
        return point

    return at_precision(bits_for(decimals + _PI_DECIMALS), attempt)


def _only_root(named: IsolatedRoot, balls: Mapping[Letter, acb], decimals: int) -> acb | None:
    """The root in the disc, if there is exactly one for all values in the balls."""
    polynomial = acb_poly([_enclose(coefficient, balls) for coefficient in named.coefficients])
    try:
        found = polynomial.roots(tol=arb(named.disc.radius) / 2 ** (decimals // 2))
    except ValueError:
        return None
    near = [ball for ball in found if not named.disc.excess(ball) > 0]
    return near[0] if len(near) == 1 and named.disc.excess(near[0]) < 0 else None


def _enclose(polynomial: Expression, balls: Mapping[Letter, acb]) -> acb:
    match polynomial:
        case Sum(terms):
            return sum((_enclose(term, balls) for term in terms), acb(0))
        case Term(coefficient, powers):
            return prod((_enclose(base, balls) ** k for base, k in powers), start=acb(coefficient))
        case Letter():
            return balls[polynomial]
    assert isinstance(polynomial, fmpq)
    return acb(polynomial)


def _nearest(ball: arb, unit: fmpq) -> fmpq:
    """The multiple of ``unit`` that is nearest to the centre of a ball."""
    mantissa, exponent = ball.mid().man_exp()
    return (mantissa * fmpq(2) ** exponent / unit + fmpq(1, 2)).floor() * unit
