"""Conditions on the coefficients of a polynomial, left unexpanded where that is shorter.

The discriminant of a quartic has 16 terms in its coefficients, and 72,124 in the entries of a
matrix.
"""

from collections.abc import Callable, Sequence
from itertools import chain, islice
from math import comb, prod

import sympy

from ousym.algebra.element import Element
from ousym.algebra.parameters import parameters_of
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.algebra.univariate import Univariate
from ousym.config import check_limit

#: Past this degree the formulas in the coefficients are themselves long.
_HIGHEST_DEGREE = 6
#: A formula is not multiplied out if that may give more terms.
_MOST_TERMS = 20_000
#: Past so many terms a condition reads better in the coefficients.
_READABLE_TERMS = 10
#: SymPy is asked for the sign of an expression up to this many nodes.
_LONGEST_EXAMINED = 40

Formulas = Callable[[Univariate], list[Element]]


def is_short(expression: sympy.Expr) -> bool:
    """Whether SymPy may look for its sign, which takes seconds for a long polynomial."""
    return next(islice(sympy.preorder_traversal(expression), _LONGEST_EXAMINED, None), None) is None


def relation(kind: type, side: sympy.Expr) -> sympy.Basic:
    """side > 0 or the like, which is ``true`` if the symbols' own assumptions show it at once."""
    if is_short(side):
        return kind(side, 0)
    is_evident = all(node.is_positive for node in side.atoms())
    return sympy.true if is_evident else kind(side, 0, evaluate=False)


def _check_length(polynomial: Univariate) -> None:
    """Hurwitz's last minor has degree n - 1 in the coefficients, and n (n - 1)/2 in the roots."""
    n = len(polynomial) - 1
    parts = [(n - k, value.numerator) for k, value in enumerate(polynomial[:-1]) if value]
    degrees = [int(max(d)) for d in zip(*(part.degrees() for _, part in parts), strict=True)]
    total = max(int(part.total_degree()) * n * (n - 1) // (2 * weight) for weight, part in parts)
    symbols = sum(degree > 0 for degree in degrees)
    terms = min(
        prod((n - 1) * degree + 1 for degree in degrees),
        comb(total + symbols, symbols),
        comb(sum(len(part) for _, part in parts) + n - 2, n - 1),
    )
    subject = "The conditions on the symbols have up to {} terms"
    check_limit("terms", terms, subject, "Put in values for some symbols with op.subs")


def in_coefficients(formulas: Formulas, polynomial: Univariate) -> Sequence[Element | sympy.Expr]:
    """Polynomials in the coefficients, as expressions where multiplying out makes them longer."""
    degree = len(polynomial) - 1
    if degree > _HIGHEST_DEGREE:
        _check_length(polynomial)
    if not 2 < degree <= _HIGHEST_DEGREE:
        return formulas(polynomial)
    # The letters are the sums of products of the roots, which are positive for a stable drift.
    letters = sympy.symbols(f"c:{degree}", cls=sympy.Dummy)
    field, signs = Tower(parameters_of(letters)), [(-1) ** (degree - k) for k in range(degree)]
    general = formulas([*(field.parameter(k) * sign for k, sign in enumerate(signs)), field.one])
    # For each term of each formula: the length and the power of each coefficient in it.
    lengths = [len(coefficient.numerator) for coefficient in polynomial]
    terms = [
        [[(lengths[k], power) for k, power in enumerate(m) if power] for m, _ in g.raw_terms()]
        for g in general
    ]
    most = sum(prod(comb(n + k - 1, k) for n, k in term) for term in chain(*terms))
    expanded = dict(enumerate(formulas(polynomial))) if most <= _MOST_TERMS else {}
    values = {letters[k]: to_sympy(polynomial[k] * sign) for k, sign in enumerate(signs)}
    results: list[Element | sympy.Expr] = []
    for place, value in enumerate(general):
        unexpanded_length = sum(n for n, _ in chain(*terms[place]))
        longest = min(_READABLE_TERMS, unexpanded_length)
        if place in expanded and len(expanded[place].numerator) <= longest:
            results.append(expanded[place])
        else:
            results.append(to_sympy(value).xreplace(values))
    return results
