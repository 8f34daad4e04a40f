"""Balls around the roots of a squarefree polynomial, at the working precision."""

from itertools import combinations, pairwise
from typing import Any

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from ousym.algebra import univariate
from ousym.algebra.univariate import Univariate

#: From this degree on, FLINT's iteration is worth sparing.
HIGH_DEGREE = 12
#: The bits of a cluster's centre, and those by which it is nearer to its roots than to the rest.
_CENTRE_BITS, _GAP_BITS = 128, 24


def isolate_exact(polynomial: fmpq_poly) -> list[acb] | None:
    """Disjoint balls around the roots, or None if the precision is too low to keep them apart."""
    balls = _with_cluster(polynomial) if polynomial.degree() >= HIGH_DEGREE else None
    if balls is None:
        # Iteration starts on a circle about zero, and crawls to roots that lie elsewhere.
        centre = _mean(polynomial).floor()
        balls = [ball + centre for ball in _roots(polynomial(fmpq_poly([centre, 1])))]
    return balls if _are_apart(balls) else None


def isolate_inexact(polynomial: Univariate, bits: int) -> list[acb] | None:
    """Like ``isolate_exact``, for coefficients that are known only through their balls."""
    enclosure = univariate.enclosure(polynomial)
    try:
        balls = enclosure.roots(tol=arb(2) ** -bits, maxprec=2 * ctx.prec)
    except ValueError:
        return None
    if not all(coefficient.imag.is_zero() for coefficient in enclosure.coeffs()):
        return balls
    # A root of a real polynomial is real if its conjugate can be no other root.
    for position, ball in enumerate(balls):
        if ball.imag.contains(0):
            if sum(other.overlaps(ball.conjugate()) for other in balls) > 1:
                return None
            balls[position] = acb(ball.real)
    return balls


def newton(polynomial: fmpq_poly, start: acb, bits: int) -> acb:
    """A ball around some root, of that accuracy, or else an infinite one.

    A disc about z of radius degree · |p(z)/p'(z)| holds a root, since p'/p = Σ 1/(z - root).
    """
    point, precision = start.mid(), bits + 4 * polynomial.degree()
    for _ in range(2 * bits.bit_length()):
        with ctx.workprec(precision):
            p = acb_poly(polynomial.numer())
            step = p(point) / p.derivative()(point)
            error = arb(0, step.abs_upper() * polynomial.degree())
            ball = point + acb(error, error)
            if ball.rel_accuracy_bits() >= bits:
                return ball
            if step.rel_accuracy_bits() < 8:
                precision *= 2
            else:
                point = (point - step).mid()
    return acb(arb(0, "inf"), arb(0, "inf"))


def _roots(polynomial: Any) -> list[acb]:
    return [ball for ball, _ in polynomial.complex_roots()]


def _mean(polynomial: fmpq_poly) -> fmpq:
    degree = polynomial.degree()
    return -polynomial[degree - 1] / (degree * polynomial[degree])


def _are_apart(balls: list[acb]) -> bool:
    return not any(a.overlaps(b) for a, b in combinations(balls, 2))


def _with_cluster(polynomial: fmpq_poly) -> list[acb] | None:
    """Rounding turns a multiple eigenvalue, as of -I + u vᵀ, into a cluster that stalls FLINT.

    About its centre, the low terms alone nearly give its roots, and the high terms the others.
    That is only a guess. But as many disjoint balls as roots, each with a root, hold one each.
    """
    if (centre := _centre(polynomial)) is None:
        return None
    shifted = polynomial(fmpq_poly([centre, 1]))
    terms = shifted.numer().coeffs()
    sizes = [term.bit_length() for term in terms]

    def gap(k: int) -> int:
        """Between the slopes of the Newton polygon, if it has a corner there."""
        left = min((sizes[k] - sizes[j]) // (k - j) for j in range(k))
        return left - max((sizes[j] - sizes[k]) // (j - k) for j in range(k + 1, len(sizes)))

    corners = [k for k in range(1, len(sizes) - 1) if gap(k) >= _GAP_BITS]
    if not (corners and terms[0]):
        return None
    balls = []
    for low, high in pairwise([0, *corners, len(sizes) - 1]):
        scale = fmpq(2) ** ((sizes[low] - sizes[high]) // (high - low))
        for guess in _roots(fmpq_poly(terms[low : high + 1])(fmpq_poly([0, scale]))):
            ball = newton(shifted, guess * scale, ctx.prec)
            # A ball about a real point is its own mirror image, so its one root is real.
            if ball.imag.contains(0) != guess.imag.is_zero():
                return None
            balls.append((ball, guess.imag.is_zero()))
    if len(balls) < polynomial.degree() or not _are_apart([ball for ball, _ in balls]):
        return None
    with ctx.workprec(ctx.prec + 2 * _CENTRE_BITS):
        return [(acb(ball.real) if is_real else ball) + centre for ball, is_real in balls]


def _centre(polynomial: fmpq_poly) -> fmpq | None:
    """The centre of a cluster of roots, if any. To Newton's method on p/p' it is a simple root."""
    with ctx.workprec(_CENTRE_BITS * polynomial.degree()):
        p, point, unit = arb_poly(polynomial), _mean(polynomial), fmpq(1, 2**_CENTRE_BITS)
        derivatives, centre = (p, p.derivative(), p.derivative().derivative()), None
        for _ in range(8):
            value, slope, bend = (q(arb(point)) for q in derivatives)
            multiplicity = slope**2 / (slope**2 - value * bend)
            step = (multiplicity * value / slope / unit).mid().floor().unique_fmpz()
            if step is None or not multiplicity > HIGH_DEGREE // 2:
                break
            centre = point = ((point / unit).floor() - step) * unit
        return centre
