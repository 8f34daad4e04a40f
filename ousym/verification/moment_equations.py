"""The differential equations of a Gaussian transition law, and their initial values.

In a closed form, each exponential, sine or cosine counts as an unknown of its own, which can only
make the check harder to pass. A named F is a sum of residues, and each is checked in the field of
its rate. A named Σ(t) is P(t) - F P(0) Fᵀ, which is right if F is and if P solves the equation.
"""

from collections.abc import Sequence
from typing import NamedTuple

import sympy

from ousym.algebra import univariate
from ousym.algebra.element import Element
from ousym.algebra.from_sympy import Converter
from ousym.algebra.matrix import Matrix
from ousym.algebra.parameters import Parameter, parameters_of
from ousym.algebra.roots import Root
from ousym.algebra.to_sympy import to_sympy
from ousym.algebra.tower import Tower
from ousym.verification.report import Verification

Triple = tuple[sympy.Matrix, sympy.Matrix, sympy.Matrix]
_START, _EQUATION = "misses its initial value", "does not solve its differential equation"


class Residue(NamedTuple):
    """A row of F has the term exp(-rate t) numerators(t)/divisor, and its conjugates."""

    row: int
    root: Root
    rate: Element
    numerators: list[Element]
    divisor: Element


class TransitionVerification(Verification):
    def __repr__(self) -> str:
        if self.reason:
            return f"NOT verified: {self.reason}"
        how = {"sympy": "SymPy", "flint": "FLINT on the sums over the rates"}[self.engine]
        return f"verified exactly by {how}, differentiating in t"

    def _repr_latex_(self) -> str:
        claim = r"F' = A F, \quad \Sigma' = A \Sigma + \Sigma A^{\mathsf{T}} + 2 Q \quad "
        return rf"${claim if self else ''}\text{{{self!r}}}$"


def verify_transition(
    model: Triple,
    claim: Triple,
    named: Triple,
    time: sympy.Symbol,
    parameters: tuple[Parameter, ...],
) -> Verification:
    """Check F, Σ(t) and the mean (``claim``) against A, Q and the forcing (``model``).

    Its ``named`` parts solve the homogeneous equations if ``verify_residues`` passes.
    """
    closed = [whole - part for whole, part in zip(claim, named, strict=True)]
    values = [entry for matrix in closed for entry in matrix.flat()]
    functions = {f for value in values for f in value.atoms(sympy.Function) if f.has(time)}
    slopes = {time: sympy.S.One} | {f: f.diff(time) for f in sympy.ordered(functions)}
    further = {f for slope in slopes.values() for f in slope.atoms(sympy.Function) if f.has(time)}
    unknowns = [*slopes, *sympy.ordered(further - functions)]
    given = [entry for matrix in model for entry in matrix.flat()]
    field = Tower(parameters_of([*given, *values, *slopes.values()], unknowns, known=parameters))
    convert = Converter(field, unknowns)
    starts = [matrix.xreplace({time: sympy.S.Zero}) for matrix in claim]
    tables = [[list(map(convert, row)) for row in m.tolist()] for m in (*model, *closed, *starts)]
    rates = list(map(convert, slopes.values()))
    ring = convert.ring
    A, Q, forcing, F, covariance, mean, *initial = (Matrix(ring, rows) for rows in tables)

    def derivative(entry: Element) -> Element:
        places = [k for k, n in enumerate(entry.numerator.degrees()[: len(rates)]) if n > 0]
        return ring.dot((rates[k] for k in places), map(entry.derivative, places))

    equations = {
        "the propagator": (F, initial[0] - Matrix.identity(ring, A.shape[0]), A @ F),
        "the covariance": (covariance, initial[1], A @ covariance + covariance @ A.T + Q * 2),
        "the mean": (mean, initial[2], A @ mean + forcing),
    }
    for name, (value, miss, slope) in equations.items():
        change = Matrix(ring, (map(derivative, row) for row in value.rows))
        for fault, residual in ((_START, miss), (_EQUATION, change - slope)):
            for left in (entry for row in residual.rows for entry in row if entry):
                reason = f"{name} {fault}"
                return TransitionVerification(to_sympy(left, unknowns), "sympy", reason=reason)
    return TransitionVerification(sympy.S.Zero, "sympy")


def verify_residues(A: Matrix, residues: Sequence[Residue]) -> Verification:
    """Check that the residues sum to an F with F' = F A and F(0) = I, which is exp(A t)."""

    def failure(left: Element, fault: str) -> Verification:
        residual = to_sympy(left, sympy.symbols(left.tower.variables))
        return TransitionVerification(residual, "flint", reason=f"the propagator {fault}")

    miss = (-Matrix.identity(A.field, A.shape[0])).rows
    for row, root, rate, numerators, divisor in residues:
        minimal, field = root.siblings.polynomial, rate.tower
        # Euler: the conjugates of g/m'(rate) sum to the top coefficient of g.
        slope = univariate.evaluate(univariate.derivative(minimal), rate)
        weight = field.one if slope == divisor else slope / divisor
        images = Matrix(numerators[0].tower, [numerators]) @ A
        for j, (value, image) in enumerate(zip(numerators, images.rows[0], strict=True)):
            if left := value.derivative(0) - value * rate - image:
                return failure(left, _EQUATION)
            start = value.terms().get((0,), field.zero) * weight
            miss[row][j] += start.in_last_root()[-1] if len(minimal) > 2 else start
    for left in (entry for entries in miss for entry in entries if entry):
        return failure(left, _START)
    return TransitionVerification(sympy.S.Zero, "flint")
