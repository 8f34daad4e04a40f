"""Polynomials in the mean and the covariance of X_t, written as briefly as they can be.

They are collected by eigenvalue, or left as polynomials in the closed forms of the entries. When
both are too long to read, or the rates have no short form, the entries stand as functions of t.
"""

from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache, partial
from itertools import chain, combinations_with_replacement, pairwise
from math import comb, inf
from typing import NamedTuple

import sympy

from ousym.algebra.element import Element
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower, indexed
from ousym.analysis.density import stationary_density
from ousym.analysis.polynomials import Polynomials
from ousym.analysis.smoothing import Rows, occurring
from ousym.caching import remembered
from ousym.process.law import BACKWARDS, Law, law_of
from ousym.process.moment_equations import MomentEquations
from ousym.process.time_functions import Covariance, Entry, Propagator, dot
from ousym.spectral.modes import Modes

#: Operations in the longest closed form that is preferred to named entries: about 20 kB of LaTeX.
READABLE = 2_500
#: The most terms that are multiplied out, to see whether they collect into something shorter.
_MOST_TERMS = 50_000


class Quantity(NamedTuple):
    """A function of time that takes some ``rows`` of F, in its closed form and by name."""

    rows: tuple[int, ...]
    closed: Callable[[], Element]
    named: Callable[[], sympy.Expr]


class MomentPolynomials:
    """Writes polynomials in the moments of X_t, or of the stationary process run ``backwards``.

    ``data`` holds the user's ``expressions``, over a field that holds the closed forms too.
    """

    def __init__(
        self,
        modes: Modes,
        expressions: Sequence[sympy.Expr],
        time: sympy.Expr,
        *,
        backwards: bool = False,
    ) -> None:
        self.system, self.time = modes.system, time
        self.law = _reversed(modes) if backwards else law_of(self.system)
        self.equations, self.forms = self.law.equations, self.law.closed_forms
        self.data = data = Polynomials(modes, expressions, field=self.forms.field)
        self._ring = data.field.polynomials((*data.names, *self.forms.names))
        centred = sympy.Matrix(self.system.variables) - self.system.centre
        self._letters = (*centred, *data.constants)

    def mean(self, row: int, start: Sequence[Element]) -> Quantity:
        """An entry of F start + b."""
        forms, columns = self.forms, sorted(self.equations.adjugate.reach[row])

        def named() -> sympy.Expr:
            weights = [to_sympy(self.data.ring(start[j]), self._letters) for j in columns]
            entries = [Propagator.of(self.law, row, j, self.time) for j in columns]
            return dot(weights, entries) + forms.written(forms.offset(row), self.time)

        def closed() -> Element:
            return self._ring.dot(start, forms.propagator(row)) + forms.offset(row)

        return Quantity((row,), closed, named)

    def covariance(self, rows: Sequence[int]) -> tuple[Tower, Rows, dict[int, Quantity]]:
        """Σ(t) on some rows, as further variables of the data's ring, and what each stands for."""
        data, pairs = self.data, list(combinations_with_replacement(rows, 2))
        ring = data.field.polynomials((*data.names, *indexed("s", len(pairs))))
        matrix, quantities = {i: [ring.zero] * self.system.dimension for i in rows}, {}
        for place, (i, j) in enumerate(pairs, len(data.names)):
            if j in self.equations.covariance_sparsity[i]:
                matrix[i][j] = matrix[j][i] = ring.variable(place)
                named = partial(Covariance.of, self.law, i, j, self.time)
                quantities[place] = Quantity((i, j), partial(self.forms.covariance, i, j), named)
        return ring, matrix, quantities

    def mean_of(self, form: Element) -> sympy.Expr:
        """The mean of an affine function of X_t."""
        rows, start = occurring(form, self.system.dimension), self.data.coordinates
        return self.written(form, {i: self.mean(i, start) for i in rows})

    def covariance_of(self, first: Element, second: Element) -> sympy.Expr:
        """The covariance of two affine functions of X_t."""
        size = self.system.dimension
        rows = sorted({*occurring(first, size), *occurring(second, size)})
        ring, matrix, quantities = self.covariance(rows)
        left, right = ([ring(form.derivative(i)) for i in range(size)] for form in (first, second))
        return self.written(
            ring.sum(left[i] * ring.dot(matrix[i], right) for i in rows), quantities
        )

    def decaying(self, polynomial: Element) -> sympy.Expr | None:
        """exp(μ t) g, if the polynomial g is an eigenfunction. No other rate need be written."""
        data, equations, ring = self.data, self.equations, self.data.ring
        parts = []
        for i in occurring(polynomial, equations.size):
            slope = polynomial.derivative(i)
            velocity = ring.dot(equations.A.rows[i], data.coordinates)
            velocity += equations.forcing.rows[i][0]
            parts += [
                slope * velocity,
                slope.derivative_along(dict(enumerate(equations.Q.rows[i]))),
            ]
        image, terms = ring.sum(parts), polynomial.terms()
        lead = max(terms, default=())
        multiple = image.terms().get(lead, data.field.zero)
        if terms and image * terms[lead] != polynomial * multiple:
            return None
        eigenvalue = to_sympy(multiple / terms.get(lead, 1))
        return data.written(polynomial) * sympy.exp(eigenvalue * self.time)

    def written(
        self, polynomial: Element, quantities: Mapping[int, Quantity], longest: int = READABLE
    ) -> sympy.Expr:
        """The polynomial, with ``quantities`` in place of the variables at some positions.

        Either all of it is in multiple angles or none of it is, so that ``expand`` alone shows
        that a solution solves its equation.
        """
        places = occurring(polynomial, len(polynomial.tower.variables))
        used = {place: quantities[place] for place in places if place in quantities}

        if all(self.forms.is_short(*quantity.rows) for quantity in used.values()):
            images = {place: self._ring(quantity.closed()) for place, quantity in used.items()}
            write = partial(self.forms.written, time=self.time, letters=self._letters)
            monomials = polynomial.numerator.monoms()
            nested = sum(1 + sum(len(images[k].numerator) for k in used if m[k]) for m in monomials)
            whole = self._collected(polynomial, images)
            collected = inf if whole is None else len(whole.numerator)
            # In one or two dimensions no entry has a name.
            room, candidates = longest if self.system.dimension > 2 else inf, []
            if whole is not None and collected <= min(room, 4 * nested):
                candidates.append(write(whole))
            if nested <= min(room, 2 * collected):
                entries = {k: write(e, in_multiple_angles=False) for k, e in images.items()}
                candidates.append(self._with_values(polynomial, entries))
            if candidates and _size(best := min(candidates, key=_size)) <= room:
                return best
        return self._with_values(polynomial, {k: quantity.named() for k, quantity in used.items()})

    def exponent(self, polynomial: Element, quantities: Mapping[int, Quantity]) -> sympy.Expr:
        """Like ``written``, for a sum of a few moments. A long one is written as bond prices are,
        in the differences exp(-a t) - 1."""
        value = self.written(polynomial, quantities)
        places = occurring(polynomial, len(polynomial.tower.variables))
        used = {k: quantities[k] for k in places if k in quantities}
        is_brief = _size(value) < READABLE // 4 and not value.has(Entry)
        if is_brief or not all(self.forms.is_short(*q.rows) for q in used.values()):
            return value
        images = {k: self._ring(quantity.closed()) for k, quantity in used.items()}
        if sum(len(image.numerator) for image in images.values()) > _MOST_TERMS:
            return value
        write = partial(self.forms.written, time=self.time, letters=self._letters, from_start=True)
        explicit = self._with_values(polynomial, {k: write(e) for k, e in images.items()})
        room = 2 * READABLE if value.has(Entry) else _size(value)
        return explicit if _size(explicit) < room else value

    def _with_values(self, polynomial: Element, values: Mapping[int, sympy.Expr]) -> sympy.Expr:
        """Convert a polynomial to SymPy, with these values for the variables at some positions."""
        letters = dict(enumerate(self._letters)) | dict(values)
        count = len(polynomial.tower.variables)
        return to_sympy(polynomial, [letters.get(k, sympy.S.Zero) for k in range(count)])

    def _collected(self, polynomial: Element, images: Mapping[int, Element]) -> Element | None:
        """The polynomial in the closed forms, multiplied out. None if that is long work."""
        ring, known, terms = self._ring, len(self.data.names), 1
        # Count the monomials that can occur: in the data, in the functions of t, and in the field.
        for start, stop in pairwise((0, known, len(ring.variables), ring.context.nvars())):
            powers = {k: [m[start:stop] for m in e.numerator.monoms()] for k, e in images.items()}
            tops = {k: int(max(map(sum, group), default=0)) for k, group in powers.items()}
            totals = (sum(int(m[k]) * tops[k] for k in tops) for m in polynomial.numerator.monoms())
            count = sum(map(any, zip(*chain(*powers.values()), strict=True)))
            terms *= comb(max(totals, default=0) + count, count)
        if terms > _MOST_TERMS:
            return None
        places = range(len(polynomial.tower.variables))
        values = [images.get(k, ring.variable(k) if k < known else ring.zero) for k in places]
        return polynomial.substitute(values, ring)


@lru_cache(maxsize=4096)
def _size(expression: sympy.Basic) -> int:
    """About ``count_ops``, which would go through a shared bracket at each occurrence."""
    if expression.is_Atom or not expression.args:
        return 0
    return max(len(expression.args) - 1, 1) + sum(map(_size, expression.args))


@remembered
def _reversed(modes: Modes) -> Law:
    """The law of the stationary process run backwards, whose drift is Σ Aᵀ Σ⁻¹."""
    system, forwards = modes.system, law_of(modes.system)
    drift = system.covariance @ system.A.T @ stationary_density(modes).precision
    if drift == system.A:
        return forwards
    data = drift, system.Q, forwards.equations.forcing, forwards.equations.start
    equations = MomentEquations(*data, rates=system.rates, stationary=system.covariance)
    return Law.of(equations, BACKWARDS)
