"""The linear equations for the law of X_t, and their solution by residues.

    F' = A F,    b' = A b + forcing,    Σ' = A Σ + Σ Aᵀ + 2 Q,    F(0) = I, b(0) = 0, Σ(0) = start.

F is the sum of the residues of exp(-z t) (z I + A)⁻¹. The other two follow from F with no integral.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import reduce
from itertools import product
from math import comb, factorial

import sympy

from ousym.algebra import univariate
from ousym.algebra.adjugate import Adjugate
from ousym.algebra.element import Element
from ousym.algebra.extension import extend
from ousym.algebra.graphs import closure
from ousym.algebra.lyapunov import solve_lyapunov
from ousym.algebra.matrix import Matrix, pivot
from ousym.algebra.primitives import is_closed
from ousym.algebra.root_sums import OrderedRoots
from ousym.algebra.roots import Root, RootSet
from ousym.algebra.to_sympy import root_to_sympy, to_sympy
from ousym.analysis.real_form import real_and_imaginary
from ousym.caching import cached_property, remembered

Weighted = Sequence[tuple[sympy.Expr, Element]]


class MomentEquations:
    """The data of the equations, over one field. A power of A annihilates ``forcing``.

    The last three arguments pass on what is known already: the ``adjugate`` of -A, its eigenvalues
    the ``rates``, and the ``stationary`` covariance.
    """

    def __init__(
        self,
        A: Matrix,
        Q: Matrix,
        forcing: Matrix,
        start: Matrix,
        adjugate: Adjugate | None = None,
        rates: OrderedRoots | None = None,
        stationary: Matrix | None = None,
    ) -> None:
        self.A, self.Q, self.forcing, self.start = A, Q, forcing, start
        self.field, self.size, self.adjugate = A.field, A.shape[0], adjugate or Adjugate(-A)
        self._rates, self._stationary = rates, stationary

    @cached_property
    def rates(self) -> OrderedRoots:
        return self._rates or OrderedRoots(self.adjugate.characteristic_polynomial, self.field)

    @cached_property
    def covariance_sparsity(self) -> list[set[int]]:
        """Where each row of Σ(t) may be nonzero."""
        noise, start, reach = self.Q.pattern, self.start.pattern, self.adjugate.reach
        sources = [{j for k in far for j in noise[k] + start[k]} for far in reach]
        return [{j for j, far in enumerate(reach) if far & own} for own in sources]

    @cached_property
    def covariance_blocks(self) -> list[set[int]]:
        """For each row of Σ(t), the rows of its diagonal block."""
        return closure(self.covariance_sparsity)

    @remembered
    def poles(self, row: int) -> dict[RootSet, int]:
        """The rates that a row of F may hold, with their multiplicities."""
        if len(self.adjugate.reach[row]) == self.size:
            return self.rates.multiplicity
        denominator, factors = self.adjugate.denominator(row), self.rates.multiplicity
        return {s: n for s in factors if (n := univariate.multiplicity(s.polynomial, denominator))}

    @remembered
    def residue(self, row: int, root: Root) -> tuple[list[Element], Element]:
        """The coefficient of exp(-root t) in a row of F: polynomials in t, and their divisor.

        The quotient is left standing, since it is shorter than the inverse of the divisor.
        """
        rate, order = self.rate(root), self.poles(row)[root.siblings]
        polynomial, ring = self.adjugate.denominator(row), rate.tower.polynomials("t")
        lead, *rest = (
            univariate.evaluate([c * comb(k, n) for k, c in enumerate(polynomial)][n:], rate)
            for n in range(order, 2 * order)
        )
        # Term n of the series of (z - root)^order / polynomial is series[n] / lead^(n+1).
        series = [rate.tower.one]
        for _ in rest:
            weights = (-c * lead**k for k, c in enumerate(rest[: len(series)]))
            series.append(rate.tower.dot(weights, reversed(series)))
        scaled = -ring.variable(0) * lead
        of_powers = [ring.sum(scaled**n * c / factorial(n) for n, c in enumerate(series[::-1]))]
        while len(of_powers) < len(polynomial) - 1:
            of_powers.append(of_powers[-1] * rate - of_powers[-1].derivative(0))
        return [ring.dot(c, of_powers) for c in self.adjugate.row(row).T.rows], lead**order

    @remembered
    def rate(self, root: Root) -> Element:
        """The rate, in a field whose generator is a multiple of it and not a radical."""
        return extend(self.field, root, root.siblings.polynomial)

    def term(
        self, root: Root, weighted: Weighted, divisor: Element, time: sympy.Expr
    ) -> sympy.Expr:
        """exp(-root t) Σ weight · value/divisor.

        For a complex pair of numbers, one root gives the real sum of both terms and the other zero.
        """
        if is_closed(root) and not root.is_symbolic:
            weighted, divisor = [(w, value / divisor) for w, value in weighted], self.field.one
        if root.is_real or root.is_symbolic:
            total = sympy.Add(*(weight * to_sympy(value) for weight, value in weighted))
            return total / to_sympy(divisor) * sympy.exp(-root_to_sympy(root) * time)
        if self.rates.imaginary_sign({root: 1}) < 0:
            return sympy.S.Zero
        even = odd = sympy.S.Zero
        for weight, value in weighted:
            if divisor == 1 or value.is_symbolic or divisor.is_symbolic:
                real, imaginary = real_and_imaginary(value / divisor)
            else:
                quotient = to_sympy(value) / to_sympy(divisor)
                real, imaginary = (part(quotient, evaluate=False) for part in (sympy.re, sympy.im))
            even, odd = even + weight * real, odd + weight * imaginary
        damping, angle = (part * time for part in real_and_imaginary(self.rate(root)))
        return sympy.Mul(2, sympy.exp(-damping), even * sympy.cos(angle) + odd * sympy.sin(angle))

    @cached_property
    def offset_coefficients(self) -> list[Matrix]:
        """The coefficients of t, t², ... in b(t)."""
        terms = [self.forcing]
        while terms[-1]:
            terms.append(self.A @ terms[-1] * self.field(len(terms) + 1).inverse())
        return terms[:-1]

    @cached_property
    def particular_covariance(self) -> list[Matrix]:
        """The coefficients of a polynomial solution P(t), so that Σ(t) = P + F (start - P(0)) Fᵀ.

        Unless two rates sum to zero it is constant: for a stable drift, the stationary covariance.
        """
        if self._stationary is not None:
            return [self._stationary]
        with suppress(ZeroDivisionError):
            return [solve_lyapunov(self.A, self.Q * 2)]
        terms = [self._constant_with_resonance()]
        terms.append(self._lyapunov(terms[0]) + self.Q * 2)
        while terms[-1]:
            terms.append(self._lyapunov(terms[-1]) * self.field(len(terms)).inverse())
        return terms

    def _lyapunov(self, symmetric: Matrix) -> Matrix:
        """A S + S Aᵀ."""
        half = self.A @ symmetric
        return half + half.T

    def _constant_with_resonance(self) -> Matrix:
        """P(0), in three parts. Only that among the resonant modes needs a search for a relation.

        The roots of p are the rates whose negatives are rates too, and Π projects on their modes.
        The part between those and the others comes from p as in ``algebra.lyapunov``.
        """
        A, field, identity = self.A, self.field, Matrix.identity(self.field, self.size)
        lower = self._resonant_polynomial()[-2::-1]
        p_of_A = reduce(lambda total, c: A @ total + identity * c, lower, identity)
        left, right = (Matrix(field, m.left_kernel()) for m in (p_of_A, p_of_A.T))
        projector = right.T @ (left @ right.T).solve(left)
        rest = identity - projector
        noise = rest @ self.Q * 2
        source, corner, diagonal = noise @ projector.T, A * 0, identity
        for c in lower if source else ():
            corner, diagonal = A @ corner + source @ diagonal, identity * c - A.T @ diagonal
        between = -(p_of_A + projector).solve(corner)
        total = between + between.T
        for weight, part in self._noise_parts():
            total += self._resonant_constant(projector @ part @ projector.T) * weight
        # Any rate will do in place of the resonant ones, unless it is resonant in its turn.
        stand_in = field.one
        while not univariate.evaluate(self.adjugate.characteristic_polynomial, -stand_in):
            stand_in += 1
        return total + solve_lyapunov(A @ rest - projector * stand_in, noise @ rest.T)

    def _resonant_polynomial(self) -> univariate.Univariate:
        """The monic p with p(-z) = ±p(z) that annihilates A on the resonant modes."""
        counts, p = self.rates.multiplicity, univariate.as_element([self.field.one], self.field)
        factors = {s: univariate.as_element(s.polynomial, self.field) for s in counts}
        for first, second in product(counts, counts):
            mirrored = factors[second].substitute([-p.tower.variable(0)], p.tower)
            if factors[first] in (mirrored, -mirrored):
                p *= factors[first] ** max(counts[first], counts[second])
        return univariate.coefficients(p)

    def _noise_parts(self) -> Iterator[tuple[Element, Matrix]]:
        """Q as a weighted sum. With symbols, an elimination is far quicker on a rational part that
        joins just two blocks of A."""
        field, rest, span, reach = self.field, self.Q, range(self.size), self.adjugate.reach
        if not field.parameters:
            yield field.one, rest
            return
        for i, j in product(span, span):
            if weight := rest.rows[i][j]:
                part = [[field.zero] * self.size for _ in span]
                for a, b in product(span, span):
                    is_beside = (reach[a], reach[b]) == (reach[i], reach[j])
                    if is_beside and (ratio := rest.rows[a][b] / weight).is_rational:
                        part[a][b] = part[b][a] = ratio
                rest -= Matrix(field, part) * weight
                yield weight, Matrix(field, part)

    def _resonant_constant(self, Q: Matrix) -> Matrix:
        """With L = ``_lyapunov``: if L^k (1 + L q(L)) Q = 0, then P(0) = 2 q(L) Q."""
        images, relations = [Q * 2], list[list[Element]]()
        while not relations:
            for _ in range(len(images)):
                images.append(self._lyapunov(images[-1]))
            flat = ([e for i, row in enumerate(m.rows) for e in row[i:]] for m in images[::-1])
            relations = Matrix(self.field, flat).left_kernel()
        least = relations[-1][::-1]
        lowest, *higher = least[pivot(least) :]
        terms = (image * (c / lowest) for c, image in zip(higher, images, strict=False))
        return sum(terms, self.Q * 0)

    @cached_property
    def reached(self) -> list[list[Element]]:
        """A basis of the subspace that the noise reaches, which Q, A Q, A² Q, ... span (Kalman)."""
        basis, larger = list[list[Element]](), self.Q.echelon()
        while len(basis) < len(larger) < self.size:
            basis = larger
            images = Matrix(self.field, basis) @ self.A.T
            larger = Matrix(self.field, basis + images.rows).echelon()
        return larger

    @cached_property
    def has_density(self) -> bool:
        """Whether the start covers all that the noise does not reach."""
        return len(Matrix(self.field, self.reached + self.start.rows).echelon()) == self.size
