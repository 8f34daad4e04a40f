"""Roots in terms of *primitives*: square roots, points of a circle, and roots with no pattern.

A result is computed in a tower of rates, and written in the primitives of those rates.
"""

from fractions import Fraction

from ousym.algebra import univariate
from ousym.algebra.circle import Circle
from ousym.algebra.element import Element
from ousym.algebra.extension import adjoin, extend
from ousym.algebra.factoring import square_root
from ousym.algebra.pairing import pairing_of
from ousym.algebra.patterns import pattern_of
from ousym.algebra.roots import Root, RootSet, principal_root, select
from ousym.algebra.tower import Tower
from ousym.caching import remembered


def is_closed(root: Root) -> bool:
    """Whether a root can be written with radicals and the points of a circle."""
    siblings = root.siblings
    while inner := _simpler_roots(siblings):
        siblings = inner
    return siblings.degree <= 2 or isinstance(siblings, Circle)


def _simpler_roots(siblings: RootSet) -> RootSet | None:
    """The roots of a simpler polynomial in which these can be written, if one is known."""
    if pattern := pattern_of(siblings):
        return pattern.inner
    pairing = pairing_of(siblings)
    return pairing.centres if pairing else None


def is_primitive(root: Root) -> bool:
    """Whether a root is written as itself, and not in terms of simpler roots.

    A number with no closed form stays one root, which is what SymPy understands.
    """
    if root.radical is not None or root.given is not None:
        return True
    if root.siblings.degree <= 2:
        return False
    return _simpler_roots(root.siblings) is None or not (root.is_symbolic or is_closed(root))


@remembered
def formula(root: Root) -> Element:
    """A root of an irreducible polynomial, in a tower whose new generators are primitives."""
    siblings = root.siblings
    if is_primitive(root):
        return extend(siblings.field, root, siblings.polynomial)
    if siblings.degree <= 2:
        return adjoin(siblings.field, root)
    if (pattern := pattern_of(siblings)) is None:
        return select(_roots_in_pairs(siblings), root.ball)
    inner = pattern.inner_root(root)
    if pattern.power == 1:
        return pattern.shift + pattern.scale * formula(inner)
    if pattern.power > 2:
        return select(_roots_of_binomial(siblings), root.ball)
    offsets = _by_denesting(pattern.inner) or _by_half_angle(inner) or [_square_root_of(inner)]
    return select([pattern.shift + sign * o for o in offsets for sign in (1, -1)], root.ball)


@remembered
def _roots_of_binomial(siblings: RootSet) -> list[Element]:
    """The roots of (z - mean)^n = w for an odd n, from the one that is real at the reference."""
    value, degree = -siblings.centred(siblings.degree), siblings.degree
    sign = value.sign()
    unit = adjoin(siblings.field, Circle.point(siblings.field, Fraction(1, degree), False))
    radical = adjoin(unit.tower, principal_root(sign * value, degree, siblings.family))
    return [siblings.mean + sign * radical * power for power in univariate.powers(unit, degree)]


@remembered
def _roots_in_pairs(siblings: RootSet) -> list[Element]:
    """The roots of a polynomial that has a ``Pairing``, each as a centre ± a square root."""
    pairing, values = pairing_of(siblings), []
    assert pairing is not None
    for centre in map(formula, pairing.centres.roots):
        offset = _square_root(univariate.evaluate(pairing.square, centre), siblings)
        offset = moved(offset, centre.tower)
        values += [siblings.mean + centre + offset, siblings.mean + centre - offset]
    return values


def _square_root(value: Element, siblings: RootSet) -> Element:
    """√value, over the least tower that holds the value and the siblings' coefficients."""
    field = value.tower
    while field.below and field is not siblings.field and not value.numerator.degrees()[0] > 0:
        field = field.below
        value = field.lower(value)
    return adjoin(field, RootSet(univariate.binomial(value, 2), siblings.family).roots[0])


@remembered
def _square_root_of(root: Root) -> Element:
    return _square_root(formula(root), root.siblings)


@remembered
def _by_denesting(siblings: RootSet) -> list[Element]:
    """√w₁ ± √w₂ = √(w₁ + w₂ ± 2 √(w₁ w₂)), if that product is a square, as in Kronecker sums."""
    product = square_root(siblings.polynomial[0]) if siblings.degree == 2 else None
    if product is None:
        return []
    first, second = (_square_root(siblings.trace + two * product, siblings) for two in (2, -2))
    second = moved(second, first.tower)
    return [(first + second) / 2, (first - second) / 2]


def _by_half_angle(root: Root) -> list[Element]:
    """√(s (1 ± cos φ)) = √(2 s) cos ψ, with 2 ψ = φ or φ + π, as in a chain with a bias."""
    pattern = pattern_of(root.siblings)
    if not (pattern and isinstance(circle := pattern.inner, Circle) and circle.is_cosine):
        return []
    if pattern.shift not in (pattern.scale, -pattern.scale):
        return []
    turn = Fraction(circle.steps[pattern.inner_root(root).position], 2 * circle.order)
    if pattern.shift != pattern.scale:
        turn += Fraction(1, 4)
    cosine = adjoin(circle.field, Circle.point(circle.field, turn, True))
    return [cosine * moved(_square_root(2 * pattern.shift, root.siblings), cosine.tower)]


def moved(value: Element, field: Tower) -> Element:
    """Rewrite a value over ``field``, extended by those of its generators that are missing."""
    if not value.tower.generators or field.contains(value.tower.field):
        return field.polynomials(value.tower.variables)(value)
    root = _last_root(value.tower.field, field)
    parts = [moved(part, field) if part else field.zero for part in value.in_last_root()]
    return univariate.evaluate(parts, root.tower.polynomials(value.tower.variables)(root))


@remembered
def _last_root(source: Tower, field: Tower) -> Element:
    """The last root of ``source``, in a tower over ``field`` that holds its earlier ones too."""
    assert source.below is not None
    root = source.generators[-1].root
    if source.below.generators and not field.contains(source.below):
        field = _last_root(source.below, field).tower
    return adjoin(field, twin(root, field)) if is_primitive(root) else moved(formula(root), field)


@remembered
def twin(root: Root, field: Tower) -> Root:
    """A copy of a primitive root, whose polynomial is rewritten over this field."""
    if field.contains(root.siblings.field) or root.siblings.is_rational:
        return root
    polynomial = [moved(coefficient, field) for coefficient in root.siblings.polynomial]
    copy = select(RootSet(polynomial).roots, root.ball)
    copy.original = root.original
    copy.radical = root.radical and (-polynomial[0], root.radical[1])
    return copy


def in_primitives(element: Element) -> Element:
    """A number or a polynomial, over a tower whose generators are all primitives."""
    field = element.tower.field
    while field.below and not all(is_primitive(g.root) for g in field.generators):
        field = field.below
    return moved(element, field)
