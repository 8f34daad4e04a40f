"""Expressions multiplied out in some letters only, with their exponentials brought together."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import reduce
from itertools import product
from typing import Any, NoReturn

import sympy

from ousym.algebra.from_sympy import Converter, NotAlgebraicError
from ousym.algebra.identities import MOST_EXPANDED, expanded_terms
from ousym.algebra.signs import POSITIVE, Signs
from ousym.algebra.to_sympy import to_sympy
from ousym.config import check_limit
from ousym.errors import NoSolutionError
from ousym.spectral.indices import check_degree

#: The coefficient of each exp(exponent) · factor, by (exponent, factor).
Terms = dict[tuple[sympy.Expr, sympy.Expr], sympy.Expr]

#: Sums of exponentials.
WAVES = (sympy.sin, sympy.cos, sympy.sinh, sympy.cosh)
_TRANSCENDENTAL = (
    *(sympy.exp, sympy.cos, sympy.sin, sympy.erf, sympy.erfc, sympy.erfi, sympy.log),
    *(sympy.atan, sympy.asin, sympy.gamma, sympy.lowergamma, sympy.uppergamma),
    *(sympy.besseli, sympy.besselk, sympy.Ei, sympy.expint, sympy.hyper, sympy.meijerg),
)


class NotClosedError(Exception):
    """An integrand is outside the class for which there are formulas."""


def diverges(at_pole: bool = False) -> NoReturn:
    cause = "The integral against the Gaussian law diverges"
    if at_pole:
        raise NoSolutionError(f"{cause} at a pole. Give a function that is finite for all real x.")
    raise NoSolutionError(f"{cause}. Give a function that grows more slowly.")


@contextmanager
def inconclusive_divergence(may_cancel: bool) -> Iterator[None]:
    """Turn a divergence into NotClosedError, if the terms of the sum may cancel."""
    try:
        yield
    except NoSolutionError:
        if may_cancel:
            raise NotClosedError from None
        raise


def undefined() -> NoReturn:
    raise NoSolutionError(
        "The function is infinite or undefined somewhere, but a Gaussian law reaches "
        "everywhere. Give one that is defined for all real x."
    )


def terms_of(node: sympy.Expr, letters: Sequence[Any]) -> Terms:
    """Multiply out in some letters only: the coefficient of each exp(exponent) · factor."""
    if not node.has(*letters):
        return _gathered([((sympy.S.Zero, sympy.S.One), node)])
    if node.is_Add:
        return _gathered(item for term in node.args for item in terms_of(term, letters).items())
    if node.is_Mul:
        return reduce(_times, (terms_of(factor, letters) for factor in node.args))
    if node.is_Pow and node.exp.is_Integer and node.exp > 1 and not node.base.is_Atom:
        check_degree(int(node.exp))
        return reduce(_times, [terms_of(node.base, letters)] * int(node.exp))
    if isinstance(node, sympy.exp):
        return {(node.exp.expand(), sympy.S.One): sympy.S.One}
    return {(sympy.S.Zero, node): sympy.S.One}


def _times(first: Terms, second: Terms) -> Terms:
    check_limit("expression_terms", len(first) * len(second), "The integrand has {} terms")
    pairs = product(first.items(), second.items())
    return _gathered(((e + f, g * h), c * d) for ((e, g), c), ((f, h), d) in pairs)


def _gathered(items: Iterable[tuple[tuple[sympy.Expr, sympy.Expr], sympy.Expr]]) -> Terms:
    lists = defaultdict(list)
    for key, coefficient in items:
        lists[key].append(coefficient)
    return {key: total for key, found in lists.items() if (total := sympy.Add(*found)) != 0}


def coefficients(polynomial: sympy.Expr, letter: sympy.Symbol) -> dict[int, sympy.Expr]:
    """The coefficient of each power of a letter, in a dict that gives zero for the others."""
    if not polynomial.is_polynomial(letter):
        raise NotClosedError
    terms = terms_of(polynomial, [letter]).items()
    found = {int(power.as_coeff_exponent(letter)[1]): value for (_, power), value in terms}
    return defaultdict(lambda: sympy.S.Zero, found)


def reduced(value: sympy.Expr) -> sympy.Expr:
    """A rational function of one named root, as a polynomial of the least degree."""
    if len(value.atoms(sympy.CRootOf)) != 1 or not value.is_number or value.atoms(sympy.Function):
        return value
    if all(power.exp.is_Integer for power in value.atoms(sympy.Pow)):
        with suppress(NotAlgebraicError):
            return to_sympy(Converter.covering([value])(value))
    return value


def collected_by_functions(value: sympy.Expr, signs: Signs) -> sympy.Expr:
    """Collect a value by its transcendental factors, with exp(i b) in cos b and sin b."""

    def short(coefficient: sympy.Expr) -> sympy.Expr:
        if expanded_terms(coefficient := reduced(coefficient)) > MOST_EXPANDED:
            return coefficient
        return min(signs.short(coefficient.expand()), signs.short(coefficient), key=sympy.count_ops)

    def euler(exponent: sympy.Expr) -> sympy.Expr:
        angle = exponent.coeff(sympy.I)
        rest = sympy.expand(exponent - sympy.I * angle)
        return sympy.exp(rest) * (sympy.cos(short(angle)) + sympy.I * sympy.sin(short(angle)))

    def error_function(argument: sympy.Expr) -> sympy.Expr:
        if argument.has(sympy.I) and not (turned := argument / sympy.I).has(sympy.I):
            return sympy.I * sympy.erfi(turned)
        # Far out, floats would lose the whole difference from 1.
        is_far = argument.is_number and signs.possible(argument - 2) == POSITIVE
        return 1 - sympy.erfc(argument) if is_far else sympy.erf(argument)

    terms = terms_of(value.replace(sympy.erf, error_function), _TRANSCENDENTAL).items()
    terms = terms_of(sympy.Add(*(c * f * euler(e) for (e, f), c in terms)), _TRANSCENDENTAL).items()
    return sympy.Add(*(short(c) * f * sympy.exp(short(e)) for (e, f), c in terms))
