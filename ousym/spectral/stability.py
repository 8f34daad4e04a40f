"""Stability of the drift: decided exactly for numbers, and stated as conditions for symbols."""

from collections.abc import Collection
from contextlib import suppress

import sympy

from ousym.algebra.balls import approximate, at_precision
from ousym.algebra.element import Element
from ousym.algebra.patterns import pattern_of
from ousym.algebra.primitives import formula
from ousym.algebra.root_sums import OrderedRoots
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.to_sympy import root_to_sympy, to_sympy
from ousym.algebra.univariate import Univariate
from ousym.errors import TooLargeError, UnstableDriftError
from ousym.spectral.conditions import in_coefficients, is_short, relation

_REMEDY = (
    "A stationary process needs every eigenvalue of A to have a negative real part. For one that "
    "is not stationary, pass require_stable=False."
)
_LAG_ONE = (
    " Its eigenvalues lie in the unit disc, so it may be the lag-1 matrix F of a model in discrete "
    "time, X_(n+1) = F X_n + noise. Then A is the matrix logarithm over the time step, "
    "scipy.linalg.logm(F)/dt, and -F would be a wrong model."
)
_OPPOSITE_SIGN = (
    " Since -A is stable, your model may be written dX = -θ X dt + B dW. "
    "Here it is dX = A X dt + B dW, so in that case pass A = -θ."
)


def stability_conditions(rates: OrderedRoots) -> list[sympy.Basic]:
    """Conditions on the symbols for all rates to decay. Raises if they cannot hold."""
    cause, conditions = _examine(rates)
    if cause:
        raise UnstableDriftError(f"{cause} {_REMEDY}{_likely_mistakes(rates)}")
    return conditions


def _likely_mistakes(rates: OrderedRoots) -> str:
    """Advice on the other conventions in which an unstable matrix would describe a stable model."""
    grows = [rates.real_sign({rate: 1}) < 0 for rate in rates.roots]
    advice = ""
    if any(grows) and all(map(_may_be_in_unit_disc, rates.roots)):
        advice += _LAG_ONE
    if all(grows):
        advice += _OPPOSITE_SIGN
    return advice


def _may_be_in_unit_disc(rate: Root) -> bool:
    """Whether |rate| < 1.05. The margin is for a fit that puts a unit root slightly outside."""
    return not rate.is_symbolic and at_precision(64, lambda: 20 * abs(rate.ball()) < 21)


def instability(rates: OrderedRoots) -> str:
    """Why the rates may not all decay when nothing is assumed, or nothing if they do."""
    with suppress(TooLargeError):
        cause, conditions = _examine(rates)
        if cause or all(condition is sympy.true for condition in conditions):
            return cause
    return (
        "A is stable for only some values of its symbols, and require_stable=False assumes none of "
        "them. Leave that option out, or put in values with op.subs(...)."
    )


def _examine(rates: OrderedRoots) -> tuple[str, list[sympy.Basic]]:
    """Why the drift cannot be stable, or else the conditions under which it is."""
    for rate in rates.roots:
        if not rate.is_symbolic and rates.real_sign({rate: 1}) <= 0:
            return _describe_unstable(rate, rates), []
    sides = [
        side.as_content_primitive()[1]
        for siblings in rates.multiplicity
        if siblings.roots[0].is_symbolic
        for side in _decay_conditions(siblings)
    ]
    if any(as_real(side).is_nonpositive or -side in sides for side in filter(is_short, sides)):
        return "A is not stable for any value of its symbols.", []
    return "", [relation(sympy.Gt, side) for side in sides]


def as_real(expression: sympy.Expr, positive: Collection[sympy.Symbol] = ()) -> sympy.Expr:
    """Replace symbols by dummies that SymPy knows to be real, or positive if they are listed."""
    plain = (symbol for symbol in expression.free_symbols if symbol.is_real is None)
    real = {symbol: sympy.Dummy(real=True) for symbol in plain}
    return expression.xreplace(real | {symbol: sympy.Dummy(positive=True) for symbol in positive})


def _describe_unstable(rate: Root, rates: OrderedRoots) -> str:
    is_zero = rate.siblings.degree == 1 and not rate.siblings.trace
    value = 0 if is_zero else approximate(lambda: -rate.ball(), 6)
    if rates.real_sign({rate: 1}) == 0:
        return f"A is only marginally stable: its eigenvalue {value} has real part exactly zero."
    return f"A is unstable: it has the eigenvalue {value}."


def _decay_conditions(siblings: RootSet) -> list[sympy.Expr]:
    """Expressions that are all positive exactly when all the roots have positive real parts."""
    pattern = pattern_of(siblings)
    if _is_affine_in_numbers(siblings):
        return [sympy.factor_terms(_real_part(root)) for root in _extreme_roots(siblings)]
    if pattern and pattern.power == 2 and all(map(_is_always_real, pattern.inner.roots)):
        # The roots are c ± √w.
        squares = (pattern.shift**2 - formula(root) for root in _extreme_roots(pattern.inner))
        return [_expression_or_sign(value) for value in (pattern.shift, *squares)]
    values = in_coefficients(_hurwitz_minors, siblings.polynomial)
    return [_expression_or_sign(value) if isinstance(value, Element) else value for value in values]


def _is_affine_in_numbers(siblings: RootSet) -> bool:
    """Whether the roots are a + b θ, where only a and b hold symbols."""
    pattern = pattern_of(siblings)
    return bool(pattern and pattern.power == 1 and not pattern.inner.roots[0].is_symbolic)


def _is_always_real(root: Root) -> bool:
    """Whether the root is made of the entries and of real numbers."""
    new = formula(root).tower.generators[len(root.siblings.field.generators) :]
    return all(not g.root.is_symbolic and g.root.is_real for g in new)


def _extreme_roots(siblings: RootSet) -> list[Root]:
    """Of the roots a + b θ, all that may have the least or the greatest real part."""
    parts = at_precision(64, lambda: {root: root.ball().real for root in siblings.roots})
    return [
        root
        for root, part in parts.items()
        if not _is_affine_in_numbers(siblings)
        or not any(other < part for other in parts.values())
        or not any(other > part for other in parts.values())
    ]


def _real_part(root: Root) -> sympy.Expr:
    """The real part of a root a + b θ, where θ is a number."""
    pattern = pattern_of(root.siblings)
    assert pattern is not None
    number = root_to_sympy(pattern.inner_root(root))
    return to_sympy(pattern.shift) + to_sympy(pattern.scale) * sympy.re(number)


def _hurwitz_minors(polynomial: Univariate) -> list[Element]:
    """The Hurwitz minors of p(-z), by Routh's table. They stop early at one that is zero."""
    signed = [(-1) ** k * coefficient for k, coefficient in enumerate(reversed(polynomial))]
    zero = signed[0].tower.zero
    upper, lower = signed[::2], signed[1::2]
    minors = [signed[0]]
    for _ in range(len(polynomial) - 2):
        minors.append(minors[-1] * lower[0])
        if not lower[0]:
            break
        ratio = upper[0] / lower[0]
        pairs = zip(upper[1:], [*lower[1:], zero], strict=False)
        upper, lower = lower, [a - ratio * b for a, b in pairs]
    return [*minors[1:], signed[-1]]


def _expression_or_sign(value: Element) -> sympy.Expr:
    """Convert a symbolic value to SymPy, and reduce a number to its sign."""
    return to_sympy(value) if value.is_symbolic else sympy.Integer(value.sign())
