"""Expectations, and the inner product of L²(ν), for the stationary law ν."""

from collections.abc import Callable

import sympy

from ousym.algebra.element import Element
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.signs import Signs, factored
from ousym.algebra.to_sympy import root_to_sympy
from ousym.analysis import permanents
from ousym.analysis.conjugation import conjugate, without_parts
from ousym.analysis.polynomials import Polynomials, conjugate_rates
from ousym.analysis.projection import (
    approximate_part,
    exact_part,
    in_cases,
    is_long_rational,
    merge_exponentials,
    stationary_law,
    unfactored_root,
)
from ousym.analysis.real_form import real_and_imaginary
from ousym.analysis.smoothing import averaged
from ousym.errors import InputError
from ousym.expressions.guarded import Guarded
from ousym.expressions.handing_out import handed_out
from ousym.integration.corners import is_affine
from ousym.integration.tails import with_accurate_tails
from ousym.integration.terms import NotClosedError
from ousym.spectral.modes import Modes
from ousym.spectral.solution import Solution


def expectation(modes: Modes, function: sympy.Expr) -> sympy.Expr:
    modes.system.require_stationary("An expectation")
    return _mean(modes, lambda _: function)


def inner_product(modes: Modes, first: sympy.Expr, second: sympy.Expr) -> sympy.Expr:
    modes.system.require_stationary("An inner product")
    return _mean(modes, lambda signs: conjugate(first, modes, signs) * second, first == second)


def norm(modes: Modes, function: sympy.Expr) -> sympy.Expr:
    modes.system.require_stationary("A norm")
    return _mean(
        modes,
        lambda signs: conjugate(function, modes, signs) * function,
        True,
        _shortest_square_root,
    )


def of_eigenfunctions(
    first: Solution, second: Solution, digits: int | None, root: bool = False
) -> sympy.Expr:
    """The inner product of two eigenfunctions of one operator, or its square root."""
    modes, is_real = first.modes, first.weights == second.weights
    modes.system.require_stationary("A norm" if root else "An inner product")
    if first.degree != second.degree:
        return sympy.S.Zero
    if digits is not None:
        return permanents.in_digits(first, second, digits, root)

    def exact(signs: Signs) -> sympy.Expr:
        if (element := permanents.in_field(first, second, signs)) is not None:
            data = Polynomials(modes, [], field=element.tower)
            value = _written(data, data.ring(element), signs, is_real)
            if root:
                value = _shortest_square_root(value, signs)
            return value.replace(lambda node: node.is_Add and _has_root_of_sum(node), Guarded)
        value = permanents.in_factors(first, second, signs)
        if value.has(OrderedRoot) or _has_root_of_sum(value):
            value = Guarded(value)
        rates = (root_to_sympy(modes[k].rate) for k in first.support)
        if is_real and not all(map(signs.is_real, rates)):
            value = sympy.re(value, evaluate=False)
        return sympy.sqrt(value) if root else value

    return handed_out(in_cases(modes, exact))


def _has_root_of_sum(node: sympy.Expr) -> bool:
    """Whether it has a root of a sum of symbols, which may cancel in floats: g - √(g² - 4)."""
    if node.is_number:
        return False
    return any(p.base.is_Add and p.base.free_symbols and p.exp.q > 1 for p in node.atoms(sympy.Pow))


def _shortest_square_root(square: sympy.Expr, signs: Signs) -> sympy.Expr:
    if is_long_rational(square):
        return unfactored_root(square)
    return min(signs.root(square), sympy.sqrt(square), key=sympy.count_ops)


def _mean(
    modes: Modes,
    integrand: Callable[[Signs], sympy.Expr],
    is_real: bool = False,
    finish: Callable[[sympy.Expr, Signs], sympy.Expr] = lambda value, _: value,
) -> sympy.Expr:
    """E[integrand], exact or by quadrature. It and ``finish`` may ask for signs of symbols."""

    def exact(signs: Signs) -> sympy.Expr:
        function = merge_exponentials(without_parts(integrand(signs), modes, signs))
        if function.is_polynomial(*modes.system.variables):
            return finish(_mean_of_polynomial(modes, function, signs, is_real), signs)
        value = _mean_of_modulus(modes, function, signs)
        if value is None:
            value = exact_part(modes, stationary_law(modes.system), function, 0, signs)
        if any(erf.free_symbols for erf in value.atoms(sympy.erf)):
            value = with_accurate_tails(value, signs)
        return finish(value, signs)

    def approximate(signs: Signs) -> sympy.Expr:
        constant, digits = approximate_part(modes, merge_exponentials(integrand(signs)), 0)
        return finish((sympy.re(constant) if is_real else constant).evalf(digits), signs)

    try:
        return handed_out(in_cases(modes, exact))
    except NotClosedError:
        pass
    try:
        return in_cases(modes, approximate) or sympy.Float(0)
    except NotClosedError:
        raise InputError(
            "The sign of a constant in the function cannot be decided. Simplify that constant."
        ) from None


def _mean_of_polynomial(
    modes: Modes, polynomial: sympy.Expr, signs: Signs, is_real: bool = False
) -> sympy.Expr:
    """E[g] = (W⁻¹ g)(mean)."""
    data = Polynomials(modes, [polynomial])
    # The real part of a rate has become a sum of two roots, and must turn back.
    is_real = is_real or (polynomial.has(sympy.re, sympy.im) and signs.is_real(polynomial))
    return _written(data, data.at_mean(averaged(data.values[0], modes.system)), signs, is_real)


def _written(data: Polynomials, value: Element, signs: Signs, is_real: bool) -> sympy.Expr:
    """A mean as an expression. One that is known to be real gets no imaginary unit."""
    # Which radicals of symbols are real is not the same everywhere as at the reference point.
    has_parts = not any(generator.root.is_symbolic for generator in value.tower.generators)
    if is_real and has_parts and all(map(signs.is_real, data.constants)):
        written = _in_one_of_each_pair(data.modes, real_and_imaginary(value, data.letters)[0])
    else:
        written = data.written(value)
        if is_real and written.has(sympy.conjugate):
            return sympy.re(written, evaluate=False)
    if not any(c.free_symbols and isinstance(c, sympy.Pow | sympy.Abs) for c in data.constants):
        return written
    return min(written, signs.short(written), key=sympy.count_ops)


def _in_one_of_each_pair(modes: Modes, value: sympy.Expr) -> sympy.Expr:
    """Write the real and imaginary parts of conjugate roots in those of just one of the two."""
    images: dict[sympy.Expr, sympy.Expr] = {}
    for root, image in conjugate_rates(modes, value).items():
        if sympy.default_sort_key(image) < sympy.default_sort_key(root):
            images |= zip(root.as_real_imag(), (sympy.re(image), -sympy.im(image)), strict=True)
    return value.xreplace(images)


def _mean_of_modulus(modes: Modes, function: sympy.Expr, signs: Signs) -> sympy.Expr | None:
    """E|w| for a centred complex linear form, which is the perimeter of an ellipse."""
    scale, size = function.as_independent(*modes.system.variables, as_Add=False)
    if not isinstance(size, sympy.Abs) or not is_affine(w := size.args[0], modes.system.variables):
        return None
    image = conjugate(w, modes, signs)
    is_long = any(root.is_number for root in w.atoms(sympy.CRootOf, OrderedRoot))
    if image == w or is_long or _mean_of_polynomial(modes, w, signs) != 0:
        return None
    total = _mean_of_polynomial(modes, w * image, signs, True)
    square = _mean_of_polynomial(modes, w * w, signs)
    excess = signs.root(
        _mean_of_polynomial(modes, square * conjugate(square, modes, signs), signs, True)
    )
    if total == 0:
        return total
    shape = factored(2 * excess / (total + excess))
    return scale * signs.resolved(signs.root((total + excess) / sympy.pi) * sympy.elliptic_e(shape))
