"""The matrices whose entries have names: F(t), Σ(t), and what a density needs of Σ(t)."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from math import factorial
from typing import Any

import sympy
from flint import acb_mat

from ousym.algebra.matrix import Matrix
from ousym.algebra.to_sympy import to_sympy
from ousym.analysis.polynomials import check_expression
from ousym.process import van_loan
from ousym.process.law import BACKWARDS, Law
from ousym.process.named_entry import Entry as Entry


class Propagator(Entry):
    """F(t) = exp(A t)."""

    letter = "F"

    @classmethod
    def may_be_nonzero(cls, law: Law, i: int, j: int) -> bool:
        return j in law.equations.adjugate.reach[i]

    @classmethod
    def initial(cls, law: Law, i: int, j: int) -> sympy.Expr:
        return sympy.Integer(i == j)

    @classmethod
    def stationary(cls, law: Law, i: int, j: int) -> sympy.Expr:
        return sympy.S.Zero

    @classmethod
    def formula(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        equations, forms = law.equations, law.closed_forms
        roots = [root for poles in equations.poles(i) if poles.degree > 2 for root in poles.roots]
        check_expression(len(roots) * law.size**2, "Evaluate the entry as it is")
        terms = [forms.written(forms.propagator(i)[j], time)]
        for root in roots:
            numerators, divisor = equations.residue(i, root)
            weighted = [(time**n, value) for (n,), value in numerators[j].terms().items()]
            terms.append(equations.term(root, weighted, divisor, time))
        return sympy.Add(*terms)

    @classmethod
    def balls(cls, moments: van_loan.Moments) -> acb_mat:
        return moments.propagator

    def time_derivative(self) -> sympy.Expr:
        (i, j), A = self.place, self.law.at(self.values).matrices[0]
        return dot(A.row(i), [self.other(Propagator, k, j) for k in range(A.rows)])

    def parameter_derivative(self, tangent: Law) -> sympy.Expr:
        i, j = self.place
        return self.other(Propagator, self.law.size + i, j, tangent)


class Covariance(Entry):
    """Σ(t), the covariance of X_t."""

    letter = "Sigma"

    @classmethod
    def eval(cls, law: Law, i: int, j: int, *arguments: sympy.Expr) -> Any:
        return cls(law, j, i, *arguments) if j < i else super().eval(law, i, j, *arguments)

    @classmethod
    def may_be_nonzero(cls, law: Law, i: int, j: int) -> bool:
        return j in law.equations.covariance_sparsity[i]

    @classmethod
    def initial(cls, law: Law, i: int, j: int) -> sympy.Expr:
        return law.matrices[3][i, j]

    @classmethod
    def stationary(cls, law: Law, i: int, j: int) -> sympy.Expr:
        return to_sympy(law.equations.particular_covariance[0].rows[i][j])

    @classmethod
    def formula(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        equations, forms = law.equations, law.closed_forms
        if law.size <= 2 or forms.is_short(i, j):
            return forms.written(forms.covariance(i, j), time)
        left, right = ([Propagator.of(law, n, k, time) for k in range(law.size)] for n in (i, j))
        excess = equations.start - equations.particular_covariance[0]
        moved = dot(left, [dot(list(map(to_sympy, row)), right) for row in excess.rows])
        return forms.written(forms.particular(i, j), time) + moved

    @classmethod
    def balls(cls, moments: van_loan.Moments) -> acb_mat:
        return moments.covariance

    def time_derivative(self) -> sympy.Expr:
        (i, j), (A, Q, *_) = self.place, self.law.at(self.values).matrices
        halves = (
            dot(A.row(a), [self.other(Covariance, k, b) for k in range(A.rows)])
            for a, b in ((i, j), (j, i))
        )
        return sympy.Add(2 * Q[i, j], *halves)

    def parameter_derivative(self, tangent: Law) -> sympy.Expr:
        (i, j), size = self.place, self.law.size
        return sympy.Add(
            *(self.other(Covariance, size + a, b, tangent) for a, b in ((i, j), (j, i)))
        )

    @property
    def mark(self) -> str:
        """The suffix of the name. The process run backwards shares Σ's letter, and gets none."""
        return str(self.law.mark.removeprefix(BACKWARDS))


class Determinant(Entry):
    """det Σ(t) in two dimensions, multiplied out because its two products cancel."""

    @classmethod
    def initial(cls, law: Law, i: int, j: int) -> sympy.Expr:
        return law.matrices[3].det()

    @classmethod
    def formula(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        forms = law.closed_forms
        a, b, c = (forms.covariance(*place) for place in ((0, 0), (0, 1), (1, 1)))
        return forms.written(a * c - b * b, time)


class Whitening(Entry):
    """The lower triangular W with W Σ(t) Wᵀ = I and a positive diagonal."""

    letter, is_entire = "W", False

    @classmethod
    def may_be_nonzero(cls, law: Law, i: int, j: int) -> bool:
        return j <= i and j in law.equations.covariance_blocks[i]

    @classmethod
    def stationary(cls, law: Law, i: int, j: int) -> sympy.Expr:
        """The limit at long times, from the inverse of a leading block of Σ."""
        covariance, span = law.equations.particular_covariance[0], range(i + 1)
        unit = Matrix.identity(covariance.field, i + 1).part(span, [i])
        try:
            (row,) = covariance.part(span, span).solve(unit).T.rows
        except ZeroDivisionError:
            return sympy.nan
        return to_sympy(row[j]) / sympy.sqrt(to_sympy(row[i]))

    @classmethod
    def formula(cls, law: Law, i: int, j: int, time: sympy.Expr) -> sympy.Expr:
        if not cls.may_be_nonzero(law, i, j):
            return sympy.S.Zero
        block = law.equations.covariance_blocks[i]
        span = [k for k in sorted(block) if k <= i]
        terms = 20 * factorial(len(block) + 1)
        check_expression(terms, "Evaluate the density as it is, or use lambdify")
        entries = {(a, b): Covariance.of(law, a, b, time) for a in span for b in span}

        @cache
        def minor(rows: tuple[int, ...], columns: tuple[int, ...]) -> sympy.Expr:
            """By Laplace's rule, since SymPy's determinants multiply their entries out."""
            terms = (
                (-1) ** k * entries[rows[0], b] * minor(rows[1:], columns[:k] + columns[k + 1 :])
                for k, b in enumerate(columns)
            )
            return sympy.Add(*terms) if rows else sympy.S.One

        whole, leading, rest = tuple(span), tuple(span[:-1]), tuple(k for k in span if k != j)
        cofactor = (-1) ** (len(leading) + span.index(j)) * minor(leading, rest)
        return cofactor / sympy.sqrt(minor(leading, leading) * minor(whole, whole))

    @classmethod
    def balls(cls, moments: van_loan.Moments) -> acb_mat:
        return van_loan.whitening(moments.covariance)

    def in_floats(self) -> sympy.Expr:
        """The formula in entries of Σ(t), whose determinants must not be multiplied out."""
        return self.definition()

    def time_derivative(self) -> sympy.Expr:
        return self._derivative(Covariance.time_derivative)

    def parameter_derivative(self, tangent: Law) -> sympy.Expr:
        return self._derivative(lambda entry: entry.parameter_derivative(tangent))

    def _derivative(self, differentiate: Callable[[Covariance], sympy.Expr]) -> sympy.Expr:
        """W' = -U W, where U is lower triangular and U + Uᵀ = W Σ' Wᵀ."""
        i, j = self.place
        span = range(i + 1)
        W = [[self.other(Whitening, a, b) for b in span] for a in span]

        def change(a: int, b: int) -> sympy.Expr:
            return differentiate(Covariance(self.law, a, b, *self.args[3:], evaluate=False))

        moved = [dot([change(a, b) for b in span], W[i]) for a in span]
        U = [dot(W[k], moved) for k in span]
        U[i] /= 2
        return -sympy.Add(*(U[k] * W[k][j] for k in range(j, i + 1)))


def dot(left: Sequence[sympy.Expr], right: Sequence[sympy.Expr]) -> sympy.Expr:
    return sympy.Add(*(a * b for a, b in zip(left, right, strict=True)))
