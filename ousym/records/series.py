"""The check in the script of a mean, an eigenvalue or an eigenfunction that is a series."""

from collections.abc import Sequence

import sympy
from sympy import Expr
from sympy.core.symbol import uniquely_named_symbol

from ousym.perturbation.fronts import Front
from ousym.perturbation.questions import Question
from ousym.records.values import Check, dot, reference
from ousym.verification.series import FullGenerator, Powers


def series_check(
    front: Front, question: Question, generator: FullGenerator, exponents: Sequence[int]
) -> Check | None:
    """The equation that a script checks for a series in h, whose powers are ``exponents``."""
    if (witness := question.witness(front, generator.last)) is None:
        return None
    xi, taken = front.coordinates, [*front.symbols, *front.variables, *question.arguments]
    h = uniquely_named_symbol("h", taken, modify=lambda name: name + "h")
    first = min([exponents[0], *witness])  # a count starts at a negative power
    order = generator.last - first

    def total(series: Powers, shift: int) -> Expr:
        return sympy.Add(*(value * h ** (k - shift) for k, value in series.items() if k >= shift))

    def generated(u: Expr) -> Expr:
        """The terms of L in negative powers of h cancel, so they are left out."""
        terms = []
        for coefficient, steps in generator.terms(order):
            symbol = sympy.prod(sympy.Matrix(step).dot(xi) for step in steps)
            for alpha, weight in sympy.Poly(symbol, *xi).terms():
                slope = sympy.Derivative(u, *zip(xi, alpha, strict=True))
                terms.append(weight * total(coefficient, 0) * slope)
        return sympy.Add(*terms)

    series = dot(reference("coefficients", *xi), reference("rootPowers"))
    other = reference("witness", *xi)
    if question.arguments:
        g = total(generator.taylor(question.arguments[0], generator.last), first)
        equation, residual = "L witness = g - E[g]", generated(other) + series - g
    elif question.is_function:
        equation, residual = "L phi = witness phi", generated(series) - series * other
    else:
        equation, residual = "L witness = mu witness", generated(other) - series * other
    powers = {(k,): h ** (exponent - first) for k, exponent in enumerate(exponents)}
    given = {"witness": total(witness, first), "rootPowers": powers}
    statement = (
        f"The script checks that {equation} to the order of the series, where L is the generator "
        f"in powers of {h} = sqrt({front.small})."
    )
    return Check(statement, [residual], given, (h, order + 1))
