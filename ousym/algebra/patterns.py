"""Irreducible polynomials that are simpler ones in disguise.

Chains and rings have the roots a + b θ, with θ on a ``Circle``. So has a numeric matrix that a
symbol scales, with another number θ, or a shifted copy of another block. Uniform damping gives a
polynomial in (z - a)², and a loop of feedback one in (z - a)^n. Each shows in the coefficients
about the mean of the roots, and the first two or three rule out a generic polynomial.
"""

from dataclasses import dataclass
from itertools import islice, pairwise

from ousym.algebra import univariate
from ousym.algebra.circle import Circle
from ousym.algebra.element import Element
from ousym.algebra.factoring import factor
from ousym.algebra.roots import Root, RootSet, select
from ousym.caching import remembered


@dataclass(frozen=True)
class Pattern:
    """((z - shift)/scale)^power is a root of ``inner``. Either the power or the scale is 1."""

    shift: Element
    scale: Element
    power: int
    inner: RootSet

    def image(self, value: Element) -> Element:
        """Map a root of the outer polynomial to its root of ``inner``."""
        tower = value.tower
        return ((value - tower(self.shift)) / tower(self.scale)) ** self.power

    def inner_root(self, root: Root) -> Root:
        return select(
            self.inner.roots,
            lambda: ((root.ball() - self.shift.ball()) / self.scale.ball()) ** self.power,
        )


@remembered
def pattern_of(siblings: RootSet) -> Pattern | None:
    """The pattern, if any, of a spectrum's factor or inner polynomial of degree three or more."""
    field, degree = siblings.field, siblings.degree
    if degree < 3 or siblings.family is None:
        return None
    for circle in Circle.of_degree(field, degree):
        if scale := _scale(siblings, circle):
            return Pattern(siblings.mean - scale * circle.mean, scale, 1, circle)
    if siblings.mirror_sum is not None:
        halved = [siblings.centred(codegree) for codegree in range(degree, -1, -2)]
        return Pattern(siblings.mean, field.one, 2, RootSet(halved, siblings.family))
    if not siblings.roots[0].is_symbolic:
        return None
    if not any(map(siblings.centred, range(1, degree))):
        linear = RootSet([siblings.centred(degree), field.one], siblings.family)
        return Pattern(siblings.mean, field.one, degree, linear)
    return _over_numbers(siblings) or _like_an_earlier_factor(siblings)


def on_circle(root: Root, value: Element) -> tuple[Root, Element] | None:
    """The root of unity or cosine behind a root, if any, and its formula in ``value``."""
    if isinstance(root.siblings, Circle):
        return root, value
    if pattern := pattern_of(root.siblings):
        return on_circle(pattern.inner_root(root), pattern.image(value))
    return None


def _scale(siblings: RootSet, model: RootSet) -> Element | None:
    """The b that takes the centred roots of the model to those of the siblings."""
    codegrees = range(siblings.degree + 1)
    present = list(islice((j for j in codegrees if model.centred(j)), 4))
    low, high = min(pairwise(present), key=lambda pair: pair[1] - pair[0])
    if not siblings.centred(low):
        return None
    step = high - low
    power = (
        siblings.centred(high) / siblings.centred(low) * model.centred(low) / model.centred(high)
    )
    for j in codegrees:
        expected = model.centred(j) * power ** (j // step)
        if siblings.centred(j) != expected or (j % step and expected):
            return None
    pieces = factor(univariate.binomial(power, step), siblings.field)
    scales = [-piece[0] for piece, _ in pieces if len(piece) == 2]
    return max(scales, key=lambda scale: scale.numerator.leading_coefficient(), default=None)


def _like_an_earlier_factor(siblings: RootSet) -> Pattern | None:
    """The roots as a + b θ, where θ is a root of an earlier factor of the same spectrum."""
    if siblings.family is None or siblings not in siblings.family.factors:
        return None
    factors = siblings.family.factors
    for model in factors[: factors.index(siblings)]:
        if model.degree == siblings.degree and (scale := _scale(siblings, model)):
            return Pattern(siblings.mean - scale * model.mean, scale, 1, model)
    return None


def _over_numbers(siblings: RootSet) -> Pattern | None:
    """The roots as a + b θ, where θ has no symbols."""
    field, degree, centred = siblings.field, siblings.degree, siblings.centred
    low = next((j for j in range(degree) if centred(j) and centred(j + 1)), None)
    if low is None:
        return None
    ratio = centred(low + 1) / centred(low)
    scale = ratio / ratio.numerator.leading_coefficient() if ratio.is_symbolic else field.one
    if any((centred(j) / scale**j).is_symbolic for j in range(degree + 1)):
        return None
    # The part of the mean that goes with the scale stays in θ, so that k M has the rates k θ.
    monomial, lead = next(iter(scale.numerator.terms()))
    numerator = (siblings.mean * field.fraction(scale.denominator)).numerator
    shift = siblings.mean - scale * (numerator[monomial] / lead)
    inner = univariate.monic(univariate.shifted(siblings.polynomial, shift, scale))
    return Pattern(shift, scale, 1, RootSet(inner, siblings.family))
