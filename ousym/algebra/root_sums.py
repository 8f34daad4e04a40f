"""Exact comparison of sums of roots: ties, resonances and the order from slowest to fastest.

Balls settle every strict inequality. Where they cannot, traces and mirror images first remove all
the roots they can. What is left goes to annihilating polynomials, or failing that into a field.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cmp_to_key

from flint import acb, fmpq

from ousym.algebra.annihilators import sum_vanishes
from ousym.algebra.balls import at_precision, sign_of_nonzero
from ousym.algebra.element import Element, Scalar
from ousym.algebra.extension import adjoin, adjoin_all
from ousym.algebra.factoring import factor, norm_factors
from ousym.algebra.roots import Root, RootFamily, RootSet, conjugate_among, select
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate

Weights = Mapping[Root, Scalar]


class OrderedRoots:
    """The distinct roots of a real polynomial and of any further ``factors``, in order.

    They come by increasing real part, then by increasing size of the imaginary part, then with
    the negative imaginary part first.
    """

    def __init__(self, polynomial: Univariate, field: Tower, *factors: Univariate) -> None:
        self.field = field
        self.roots = RootFamily()
        self.multiplicity: Counter[RootSet] = Counter()
        for piece, power in (pair for p in (polynomial, *factors) for pair in factor(p, field)):
            known = (siblings for siblings in self.multiplicity if siblings.polynomial == piece)
            self.multiplicity[next(known, None) or RootSet(piece, self.roots)] += power
        self.roots.factors = list(self.multiplicity)
        roots = [root for siblings in self.multiplicity for root in siblings.roots]
        self.conjugate = {root: conjugate_among(roots, root) for root in roots}
        self.roots += sorted(roots, key=cmp_to_key(self._compare_roots))

    def _compare_roots(self, first: Root, second: Root) -> int:
        return self.compare({first: 1}, {second: 1})

    def real_sign(self, weights: Weights) -> int:
        """The sign of the real part of a weighted sum of roots."""
        rough = at_precision(64, lambda: enclose(weights).real)
        if not rough.contains(0):
            return 1 if rough > 0 else -1
        if is_zero(combine(weights, 1, self._conjugated(weights)), self.field.zero):
            return 0
        return sign_of_nonzero(lambda: enclose(weights).real)

    def imaginary_sign(self, weights: Weights) -> int:
        if is_zero(combine(weights, -1, self._conjugated(weights)), self.field.zero):
            return 0
        return sign_of_nonzero(lambda: enclose(weights).imag)

    def compare(self, first: Weights, second: Weights) -> int:
        """-1, 0 or 1 as the first sum comes before the second, equals it or comes after."""
        if real := self.real_sign(combine(first, -1, second)):
            return real
        a, b = self.imaginary_sign(first), self.imaginary_sign(second)
        size = self.imaginary_sign(combine(combine({}, a, first), -b, second))
        if size or a == b:
            return size
        return -1 if a < b else 1

    def _conjugated(self, weights: Weights) -> Weights:
        return {self.conjugate[root]: weight for root, weight in weights.items()}


def in_order(polynomial: Univariate, field: Tower) -> list[Root]:
    """The roots of any monic polynomial in the order of ``OrderedRoots``, with multiplicity."""
    if all(coefficient.is_evidently_real for coefficient in polynomial):
        spectrum = OrderedRoots(polynomial, field)
        return [r for r in spectrum.roots for _ in range(spectrum.multiplicity[r.siblings])]
    norms = norm_factors(polynomial, field)
    order = OrderedRoots(norms[0], norms[0][0].tower, *norms[1:]).roots
    roots = [r for piece, power in factor(polynomial, field) for r in RootSet(piece).roots * power]
    return sorted(roots, key=lambda root: order.index(select(order, root.ball)))


def combine(first: Weights, multiple: Scalar, second: Weights) -> dict[Root, Scalar]:
    """first + multiple * second."""
    total = dict(first)
    for root, weight in second.items():
        total[root] = total.get(root, 0) + multiple * weight
    return {root: weight for root, weight in total.items() if weight}


def enclose(weights: Weights) -> acb:
    return sum((root.ball() * weight for root, weight in weights.items()), acb(0))


def is_zero(weights: Weights, constant: Element) -> bool:
    """Whether the constant plus the weighted sum is exactly zero."""
    if not weights:
        return not constant
    if not at_precision(256, lambda: (enclose(weights) + constant.ball()).contains(0)):
        return False
    for siblings in dict.fromkeys(root.siblings for root in weights):
        weights, constant = _eliminate(weights, constant, siblings)
    if weights and not constant.tower.parameters:
        terms = [(root, fmpq(weight)) for root, weight in weights.items()]
        if constant:
            terms.append((RootSet([-constant, constant.tower.one]).roots[0], fmpq(1)))
        if (verdict := sum_vanishes(terms)) is not None:
            return verdict
    field = adjoin_all(constant.tower, weights)
    return not field.dot(weights.values(), (adjoin(field, root) for root in weights)) + constant


def _eliminate(weights: Weights, constant: Element, siblings: RootSet) -> tuple[Weights, Element]:
    """Shorten a weighted sum by the trace or the mirror symmetry of one polynomial's roots."""
    relations: list[tuple[Sequence[Root], Element]] = [(siblings.roots, siblings.trace)]
    if (total := siblings.mirror_sum) is not None:
        relations = [
            ((root, root.mirror), total)
            for root in siblings.roots
            if root.mirror and root.position < root.mirror.position
        ]
    for roots, value in relations:
        commonest = Counter(fmpq(weights.get(root, 0)) for root in roots).most_common(1)[0][0]
        weights = combine(weights, -commonest, dict.fromkeys(roots, 1))
        constant += value * commonest
    return weights, constant
