"""Roots of a polynomial over a tower, each identified by an isolating ball."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from math import comb
from typing import Any, TypeVar

import sympy
from flint import acb, ctx, fmpq_poly

from ousym.algebra import univariate
from ousym.algebra.balls import FLINT_LOCK, at_precision, refine
from ousym.algebra.element import Element
from ousym.algebra.isolation import HIGH_DEGREE, isolate_exact, isolate_inexact, newton
from ousym.algebra.univariate import Univariate
from ousym.caching import cached_property, remembered

Number = TypeVar("Number", "Root", Element)

_ISOLATING_BITS = 64


class RootFamily(list["Root"]):
    """The roots of one spectrum, in order. Their expressions must agree with each other."""

    factors: list[RootSet]


class RootSet:
    """All the roots of a monic squarefree polynomial, refined together."""

    def __init__(self, polynomial: Univariate, family: RootFamily | None = None) -> None:
        self.polynomial = polynomial
        #: Set for the irreducible factors of a spectrum, and for what their formulas are made of.
        self.family = family
        self.field = polynomial[-1].tower
        self.degree = len(polynomial) - 1
        self.is_rational = all(coefficient.is_rational for coefficient in polynomial)
        self.roots = tuple(Root(self, position) for position in range(self.degree))
        self._known: tuple[int, list[acb]] = (0, [])
        self._alone: dict[int, tuple[int, acb]] = {}

    def balls(self) -> list[acb]:
        """Disjoint enclosures at the working precision, always in the same order."""
        if self.degree == 1:
            return [-self.polynomial[0].ball()]
        with FLINT_LOCK:
            bits = ctx.prec
            if self._known[0] < bits:
                self._known = bits, refine(lambda: self._isolate(bits), bits)
            return self._known[1]

    def ball(self, position: int) -> acb:
        """One of ``balls``. At a high degree it is refined alone, since few roots are needed."""
        if self.degree < HIGH_DEGREE or not self.is_rational or ctx.prec <= _ISOLATING_BITS:
            return self.balls()[position]
        with FLINT_LOCK:
            bits, known = ctx.prec, at_precision(_ISOLATING_BITS, self.balls)
            accuracy, ball = self._alone.get(position, (self._known[0], known[position]))
            if accuracy < bits:
                ball = newton(self._exact, ball, bits)
                # It holds a root, and each root is in one of the known balls.
                if [k for k, old in enumerate(known) if old.overlaps(ball)] != [position]:
                    ball = self.balls()[position]
                ball = acb(ball.real) if known[position].imag.is_zero() else ball
                self._alone[position] = bits, ball
            return ball

    @cached_property
    def _exact(self) -> Any:
        return fmpq_poly([coefficient.rational for coefficient in self.polynomial])

    def _isolate(self, bits: int) -> list[acb] | None:
        if self.is_rational:
            balls = isolate_exact(self._exact)
        else:
            balls = isolate_inexact(self.polynomial, bits)
        if balls is None or not self._known[1]:
            return balls
        matches = [[ball for ball in balls if ball.overlaps(old)] for old in self._known[1]]
        return [match[0] for match in matches] if all(len(m) == 1 for m in matches) else None

    @property
    def trace(self) -> Element:
        return -self.polynomial[-2]

    @cached_property
    def mean(self) -> Element:
        return self.trace / self.degree

    @remembered
    def centred(self, codegree: int) -> Element:
        """The coefficient of (z - mean)^(degree - codegree)."""
        value = self.field.zero
        for k in range(codegree + 1):
            value = value * self.mean + self.polynomial[~k] * comb(self.degree - k, codegree - k)
        return value

    @cached_property
    def mirror_sum(self) -> Element | None:
        """The c with c - r a root for every root r, if there is one.

        Uniform damping gives such spectra, and knowing it saves factoring over large fields.
        """
        is_even = not (self.degree % 2 or any(map(self.centred, range(1, self.degree, 2))))
        return self.mean * 2 if is_even else None


class Root:
    """One root. Roots are equal only if they are the same object."""

    def __init__(self, siblings: RootSet, position: int) -> None:
        self.siblings, self.position = siblings, position
        #: The radicand and the index, when this is a principal radical.
        self.radical: tuple[Element, int] | None = None
        #: The user's expression, for a number that came from one.
        self.given: sympy.Expr | None = None
        #: The root of which this is a copy over another field, and whose expression it shares.
        self.original = self

    def ball(self) -> acb:
        """An enclosure whose imaginary part is exactly zero for a real root of a real equation."""
        return self.siblings.ball(self.position)

    @cached_property
    def is_real(self) -> bool:
        """Whether a root of a real equation is real, with any symbols at the reference point."""
        return at_precision(64, lambda: self.ball().imag.is_zero())

    @cached_property
    def is_symbolic(self) -> bool:
        return any(coefficient.is_symbolic for coefficient in self.siblings.polynomial)

    @cached_property
    def mirror(self) -> Root | None:
        """The root opposite this one about the mean, if all the roots pair off so."""
        total = self.siblings.mirror_sum
        if total is None:
            return None
        return select(self.siblings.roots, lambda: total.ball() - self.ball())


def select(roots: Sequence[Number], enclose: Callable[[], acb]) -> Number:
    """The root that equals a number, given that exactly one does."""

    def attempt() -> Number | None:
        ball = enclose()
        matches = [root for root in roots if root.ball().overlaps(ball)]
        return matches[0] if len(matches) == 1 else None

    return refine(attempt)


def conjugate_among(roots: Sequence[Root], root: Root) -> Root:
    return root if root.is_real else select(roots, lambda: root.ball().conjugate())


def principal_root(radicand: Element, index: int, family: RootFamily | None = None) -> Root:
    siblings = RootSet(univariate.binomial(radicand, index), family)
    root = select(siblings.roots, lambda: radicand.ball().root(index))
    root.radical = radicand, index
    return root
