"""Adjoining roots to a tower, one at a time, so that it stays a field."""

from collections.abc import Iterable

import sympy

from ousym.algebra import univariate
from ousym.algebra.circle import common_factor
from ousym.algebra.element import Element
from ousym.algebra.factoring import minimal_polynomial
from ousym.algebra.patterns import on_circle
from ousym.algebra.rationals import as_fmpq
from ousym.algebra.roots import Root, RootSet, principal_root, select
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.caching import remembered
from ousym.config import check_limit


def adjoin(field: Tower, root: Root) -> Element:
    """The root in the field that it generates over ``field``, which is the result's ``tower``."""
    if root not in field.adjoined:
        known = _known_value(field, root)
        # Of two threads that both come here, the second must drop its tower.
        field.adjoined.setdefault(root, _construct(field, root) if known is None else known)
    return field.adjoined[root]


def adjoin_all(field: Tower, roots: Iterable[Root]) -> Tower:
    for root in roots:
        field = adjoin(field, root).tower
    return field


def extend(field: Tower, root: Root, minimal: Univariate) -> Element:
    """Like ``adjoin``, when the minimal polynomial is known. The generator is never a radical."""
    if len(minimal) == 2:
        return field(-minimal[0])
    check_limit(
        "field_degree",
        field.degree * (len(minimal) - 1),
        "The number field has degree {} or more",
        "Use the compact form, which needs no field",
    )
    return field.extend(root, minimal, _integral_scale(minimal, field))


def _known_value(field: Tower, root: Root) -> Element | None:
    """The root, if it is known to lie in the field."""
    level: Tower | None = field
    while level is not None:
        value = level.adjoined.get(root)
        if value is not None and field.contains(value.tower):
            return field(value)
        level = level.below
    return None


def _construct(field: Tower, root: Root) -> Element:
    """Adjoin a new root, after dividing its polynomial by the roots that the field has."""
    siblings = root.siblings
    if siblings.degree == 1:
        return field(siblings.trace)
    if siblings.degree == 2 and root.radical is None and root.given is None:
        return _by_radical(field, root)
    remaining: Univariate = [field(coefficient) for coefficient in siblings.polynomial]
    for sibling in siblings.roots:
        value = _known_value(field, sibling)
        if value is None and sibling.mirror and siblings.mirror_sum is not None:
            image = _known_value(field, sibling.mirror)
            if image is not None:
                value = siblings.mirror_sum - image
        if value is not None:
            if sibling is root:
                return value
            remaining = univariate.divide(remaining, [-value, field.one])[0]
    multiple = min(remaining, _by_angles(field, root) or remaining, key=len)
    return extend(field, root, minimal_polynomial(root, multiple, field))


def _by_angles(field: Tower, root: Root) -> Univariate | None:
    """A polynomial that vanishes at a root of unity or a cosine, or None for another root.

    The angles of the field's own such generators lower its degree.
    """
    wanted = field.generators and on_circle(root, univariate.unknown(field))
    if not wanted:
        return None
    point, image = wanted
    factor: Univariate = [field(coefficient) for coefficient in point.siblings.polynomial]
    for level, generator in enumerate(field.generators):
        known = on_circle(generator.root, field.generator(level) / generator.scale)
        if known and len(factor) > 2:
            factor = common_factor(factor, point, *known)
    return univariate.monic(univariate.coefficients(univariate.evaluate(factor, image)))


def _by_radical(field: Tower, root: Root) -> Element:
    """A quadratic's root as centre ± multiple * sqrt(radicand)."""
    multiple, radical = _half_difference(root.siblings)
    centre, offset = field(root.siblings.mean), adjoin(field, radical) * field(multiple)
    return select([centre + offset, centre - offset], root.ball)


@remembered
def _half_difference(quadratic: RootSet) -> tuple[Element, Root]:
    """The square root of a quarter of the discriminant, with its square factors taken out."""
    field = quadratic.field
    square = -quadratic.centred(2)
    content, factors = (square.numerator * square.denominator).factor_squarefree()
    magnitude = sympy.sqrt(sympy.Rational(abs(int(content.p)), int(content.q)))
    outside = magnitude.as_coeff_Mul()[0]
    multiple = field(as_fmpq(outside)) / field.fraction(square.denominator)
    for piece, power in factors:
        multiple *= field.fraction(piece) ** (int(power) // 2)
    return multiple, principal_root(square / multiple**2, 2, quadratic.family)


def _integral_scale(polynomial: Univariate, field: Tower) -> Element:
    """The least s, a polynomial in the parameters, such that s * root needs no denominator."""
    scale = field.one
    for codegree, coefficient in enumerate(reversed(polynomial)):
        if not coefficient.denominator.is_one():
            left = field(coefficient) * scale**codegree
            for piece, power in left.denominator.factor_squarefree()[1]:
                scale *= field.fraction(piece) ** -(-int(power) // codegree)
    return scale
