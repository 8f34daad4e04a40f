"""Independent Gaussian coordinates u under a given law, as few as a function depends on."""

from collections.abc import Iterator, Sequence
from math import factorial, perm, prod
from typing import NamedTuple

import sympy

from ousym.algebra.from_sympy import Converter
from ousym.algebra.identities import vanishes
from ousym.algebra.ordered_root import OrderedRoot
from ousym.algebra.signs import NEGATIVE, POSITIVE, ZERO, Signs, UndecidedError, factored
from ousym.algebra.to_sympy import to_sympy
from ousym.config import check_limit
from ousym.errors import NoSolutionError
from ousym.integration.corners import Switch, is_affine
from ousym.integration.terms import WAVES, NotClosedError, reduced
from ousym.spectral.indices import Index, up_to_degree

#: Functions that have a formula however many coordinates their argument holds.
_EXPONENTIAL = (sympy.exp, *WAVES)
#: Where a linear form stands, from the place that most needs a coordinate to itself.
_IN_CORNER, _IN_FUNCTION, _IN_EXPONENTIAL, _IN_POLYNOMIAL = range(4)
#: About how many terms are made, on the way, for each monomial of a Hermite polynomial.
_TERMS_A_MONOMIAL = 10
_NOT_RATIONAL = (sympy.Function, sympy.NumberSymbol, sympy.I, sympy.CRootOf, OrderedRoot)


class Gaussian(NamedTuple):
    """A normal law. A variance in its ``placeholders`` is positive unless it is plainly zero."""

    variables: tuple[sympy.Symbol, ...]
    mean: sympy.Matrix
    covariance: sympy.Matrix
    placeholders: frozenset[sympy.Symbol] = frozenset()


def linear_forms(
    function: sympy.Expr, variables: Sequence[sympy.Symbol], signs: Signs, in_parts: bool = False
) -> list[sympy.Expr]:
    """The largest real affine subexpressions. Those that most need a coordinate come first."""

    def ranked(node: sympy.Basic, rank: int) -> Iterator[tuple[int, sympy.Expr]]:
        if not node.has(*variables):
            return
        if is_affine(node, variables):
            has_parts = in_parts and node.is_Add and node.free_symbols <= {*variables}
            if has_parts or signs.is_real(node):
                yield rank, node
                return
        if isinstance(node, Switch):
            yield from ranked(node.args[0], _IN_CORNER)
        elif isinstance(node, _EXPONENTIAL):
            rank = min(rank, _IN_EXPONENTIAL)
        elif not (node.is_Add or node.is_Mul or (node.is_Pow and node.is_polynomial(*variables))):
            rank = min(rank, _IN_FUNCTION)
        for argument in node.args:
            yield from ranked(argument, rank)

    found = set(ranked(function, _IN_POLYNOMIAL))
    return [form for _, form in sorted(found, key=sympy.default_sort_key)]


class Whitened:
    """The ``function`` in the u, by Gram-Schmidt. ``signs`` takes their variances for positive.

    With ``in_parts``, a complex linear form takes two coordinates, and not one for each variable.
    With ``in_cases``, a variance that may vanish raises UndecidedError.
    """

    def __init__(
        self,
        law: Gaussian,
        function: sympy.Expr,
        signs: Signs,
        *,
        in_parts: bool = False,
        in_cases: bool = False,
    ) -> None:
        self.law, self.signs = law, signs
        self._in_parts, self._in_cases = in_parts, in_cases
        self._slopes: dict[sympy.Symbol, sympy.Matrix] = {}
        self.variances: dict[sympy.Symbol, sympy.Expr] = {}
        forms = linear_forms(function, law.variables, signs, in_parts)
        self.function = function.xreplace({form: self._image(form) for form in forms})

    def indices(self, degree: int) -> Sequence[Index]:
        """The indices of the Hermite polynomials up to a degree. Too many are refused."""
        indices = up_to_degree(degree, range(len(self.variances)), len(self.variances))
        monomials = sum(prod(n // 2 + 1 for n in index) for index in indices)
        subject = "The integrals for this degree have about {} terms"
        check_limit("expression_terms", _TERMS_A_MONOMIAL * monomials, subject, "Lower max_degree")
        return indices

    def hermite(self, index: Index) -> sympy.Expr:
        """The product of the monic Hermite polynomials of the u."""
        factors = []
        for n, (u, variance) in zip(index, self.variances.items(), strict=True):
            pairings = [perm(n, 2 * k) // (2**k * factorial(k)) for k in range(n // 2 + 1)]
            terms = (c * (-variance) ** k * u ** (n - 2 * k) for k, c in enumerate(pairings))
            factors.append(sympy.Add(*terms))
        return sympy.Mul(*factors)

    def in_x(self, polynomial: sympy.Expr) -> sympy.Expr:
        centred = sympy.Matrix(self.law.variables) - self.law.mean
        return polynomial.xreplace({u: slope.dot(centred) for u, slope in self._slopes.items()})

    def _image(self, form: sympy.Expr) -> sympy.Expr:
        """An affine form in the coordinates."""
        variables = self.law.variables
        slope = sympy.Matrix([form.diff(x) for x in variables])
        mean = form.xreplace(dict(zip(variables, self.law.mean, strict=True)))
        if self.signs.is_real(form):
            return mean + self._along(slope)
        real, imaginary = (
            slope.applyfunc(
                lambda c, part=part: part(c, evaluate=not c.has(sympy.CRootOf, OrderedRoot))
            )
            for part in (sympy.re, sympy.im)
        )
        return mean + self._along(real) + sympy.I * self._along(imaginary)

    def _along(self, slope: sympy.Matrix) -> sympy.Expr:
        """slope · (x - mean), with a new coordinate if the others do not give it."""
        terms = []
        for u, earlier in self._slopes.items():
            overlap = _simplified(slope.dot(self.law.covariance * earlier) / self.variances[u])
            slope = (slope - overlap * earlier).applyfunc(_simplified)
            terms.append(overlap * u)
        variance = _simplified(slope.dot(self.law.covariance * slope))
        signs = self.signs.possible(variance)
        if signs == NEGATIVE:
            raise NoSolutionError(
                "The function depends on a direction in which the variance is negative, through "
                "rounding in the noise. Give the noise as B, or with more digits."
            )
        if signs == ZERO:
            return sympy.Add(*terms)
        if 0 in signs and not variance.free_symbols:
            if self._in_parts:  # for quadrature, what no ball tells from zero is zero
                return sympy.Add(*terms)
            raise NotClosedError
        may_vanish = signs >= POSITIVE | ZERO and variance.free_symbols - self.law.placeholders
        if self._in_cases and may_vanish:
            raise UndecidedError(variance, ZERO, POSITIVE)
        u = sympy.Dummy("u")
        self._slopes[u], self.variances[u] = slope, variance
        self.signs = self.signs.given(variance, POSITIVE)
        return sympy.Add(*terms, u)


def _simplified(value: sympy.Expr) -> sympy.Expr:
    """In lowest terms, and 0 if it is provably zero."""
    is_rational = all(power.exp.is_Integer for power in value.atoms(sympy.Pow))
    if is_rational and value.free_symbols and not value.has(*_NOT_RATIONAL):
        # ``factored`` would decline a sum of long entries of Σ, which FLINT adds at once.
        return to_sympy(Converter.covering([value])(value))
    value = reduced(factored(value))
    is_zero = Signs().possible(value) == {0} if value.is_number else vanishes(value)
    return sympy.S.Zero if is_zero else value
