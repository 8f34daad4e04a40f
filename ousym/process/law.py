"""The equations for the law of X_t as one SymPy atom, which an expression can carry and pickle."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from hashlib import sha256
from math import nan
from typing import Any

import sympy
from flint import acb, acb_mat, ctx

from ousym.algebra.from_sympy import Converter, enclose
from ousym.algebra.matrix import Matrix
from ousym.algebra.named_root import import_path
from ousym.algebra.parameters import Parameter, parameters_of
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.algebra.tower import Tower
from ousym.caching import cached_property, remembered
from ousym.process import van_loan
from ousym.process.closed_forms import ClosedForms
from ousym.process.moment_equations import MomentEquations
from ousym.spectral.system import System

Matrices = tuple[sympy.ImmutableMatrix, ...]

#: The mark of the stationary process run backwards.
BACKWARDS = "tilde"


class Law(sympy.AtomicExpr):  # type: ignore[misc]
    """The ``matrices`` are A, Q, the residual forcing and Σ(0).

    Their symbols are bound: a named entry takes them as arguments. ``known`` keeps the operator's
    reference point, and ``mark`` is added to the names of a law that is not the operator's own.
    """

    is_commutative, is_number = True, False
    _equations: MomentEquations | None = None

    def __new__(cls, matrices: Matrices, known: tuple[Parameter, ...], mark: str = "") -> Law:
        law: Law = super().__new__(cls)
        law.matrices, law.known, law.mark = matrices, known, mark
        return law

    @classmethod
    def of(cls, equations: MomentEquations, mark: str = "") -> Law:
        matrices = equations.A, equations.Q, equations.forcing, equations.start
        law = cls(tuple(map(matrix_to_sympy, matrices)), equations.field.parameters, mark)
        law._equations = equations
        return law

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.matrices, self.known, self.mark

    def _hashable_content(self) -> tuple[str]:
        return (self.digest,)

    @cached_property
    def digest(self) -> str:
        """Equal laws have equal digests. SymPy compares these far more often than it reads one."""
        entries = (entry for matrix in self.matrices for entry in matrix.flat())
        parts = (f"{e.p:x}/{e.q:x}" if e.is_Rational else sympy.srepr(e) for e in entries)
        return sha256(" ".join([self.mark, *parts]).encode()).hexdigest()[:24]

    def as_real_imag(self, deep: bool = True, **hints: Any) -> tuple[Law, sympy.Expr]:
        """``expand_complex`` goes into the arguments of a named entry, and must leave this one."""
        return self, sympy.S.Zero

    def _sympystr(self, printer: Any) -> str:
        return f"Law({self.digest})"

    def _sympyrepr(self, printer: Any) -> str:
        return f"{import_path(Law)}({printer._print(self.matrices)}, (), {self.mark!r})"

    @property
    def size(self) -> int:
        return int(self.matrices[0].rows)

    @cached_property
    def _parameters(self) -> tuple[Parameter, ...]:
        return parameters_of((e for m in self.matrices for e in m.flat()), known=self.known)

    @cached_property
    def symbols(self) -> tuple[sympy.Symbol, ...]:
        used = set().union(*(matrix.free_symbols for matrix in self.matrices))
        return tuple(p.symbol for p in self._parameters if p.symbol in used)

    @property
    def equations(self) -> MomentEquations:
        """The same data over a tower, for exact work."""
        if self._equations is None:
            convert = Converter(Tower(self._parameters))
            tables = [[list(map(convert, row)) for row in m.tolist()] for m in self.matrices]
            A, Q, forcing, start = (Matrix(convert.field, rows) for rows in tables)
            self._equations = MomentEquations(A, Q, forcing, start)
        return self._equations

    @cached_property
    def closed_forms(self) -> ClosedForms:
        return ClosedForms(self.equations)

    @property
    def is_stable(self) -> bool:
        """Whether every mode decays; with symbols, at the reference point."""
        rates = self.equations.rates
        return rates.real_sign({rates.roots[0]: 1}) > 0

    def at(self, values: Sequence[sympy.Expr]) -> Law:
        """The law with these in place of its symbols."""
        return self if tuple(values) == self.symbols else _specialised(self, tuple(values))

    @remembered
    def tangent(self, symbol: sympy.Symbol) -> Law:
        """A law of twice the size, whose lower left blocks hold derivatives in a symbol.

        That of F is ∂F, and that of Σ(t) is a matrix S with S + Sᵀ = ∂Σ(t). Unlike the derivative
        of a closed form, they stay finite where rates coincide.
        """

        def blocks(*rows: list[sympy.ImmutableMatrix]) -> sympy.ImmutableMatrix:
            return sympy.Matrix.vstack(*(sympy.Matrix.hstack(*row) for row in rows)).as_immutable()

        def symmetric(matrix: sympy.ImmutableMatrix) -> sympy.ImmutableMatrix:
            half = matrix.diff(symbol) / 2
            return blocks([matrix, half], [half, matrix * 0])

        A, Q, forcing, start = self.matrices
        drift = blocks([A, A * 0], [A.diff(symbol), A])
        matrices = drift, symmetric(Q), blocks([forcing], [forcing.diff(symbol)]), symmetric(start)
        name = "".join(filter(str.isalnum, symbol.name))
        return Law(matrices, self._parameters, f"{self.mark}_d{name}")

    def moments(self, time: sympy.Expr) -> van_loan.Moments:
        """F and Σ(t) at the working precision, for a law with no symbols."""
        A, Q, _, start = self._balls(ctx.prec)
        return van_loan.moments(A, Q, start, enclose(time))

    @remembered
    def _balls(self, bits: int) -> list[acb_mat]:
        return [acb_mat(m.rows, m.cols, list(map(_ball, m.flat()))) for m in self.matrices]


@remembered
def law_of(system: System) -> Law:
    forcing = Matrix(system.field, [system.residual_forcing]).T
    start = system.Q * 0
    return Law.of(
        MomentEquations(system.A, system.Q, forcing, start, system.adjugate, system.rates)
    )


@lru_cache(maxsize=16)
def _specialised(law: Law, values: tuple[sympy.Expr, ...]) -> Law:
    images = dict(zip(law.symbols, values, strict=True))
    return Law(tuple(matrix.xreplace(images) for matrix in law.matrices), (), law.mark)


def _ball(entry: sympy.Expr) -> acb:
    if entry.is_Rational or not entry.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return enclose(entry)
    return acb(nan)
