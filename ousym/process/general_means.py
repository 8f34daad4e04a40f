"""E[g(X_t) | X_0 = x] for any g whose mean under a Gaussian law has a formula.

The formula is found with placeholders for the mean and the covariance of X_t, and then they are put
in. For t > 0, Σ(t) is positive definite on the subspace that the noise reaches, and zero beyond it.
"""

from collections.abc import Sequence
from itertools import combinations_with_replacement

import sympy

from ousym.algebra.matrix import Matrix, pivot
from ousym.algebra.signs import Signs, UndecidedError
from ousym.algebra.to_sympy import matrix_to_sympy
from ousym.analysis.projection import exact_part, in_cases, merge_exponentials
from ousym.errors import InputError
from ousym.expressions.guarded import Guarded
from ousym.integration.tails import with_accurate_tails
from ousym.integration.terms import NotClosedError
from ousym.integration.whitening import Gaussian, linear_forms
from ousym.process.moment_polynomials import MomentPolynomials
from ousym.spectral.modes import Modes

#: What each placeholder stands for.
Values = dict[sympy.Symbol, sympy.Expr]

_CORNERS = (sympy.Heaviside, sympy.sign, sympy.Abs, sympy.Max, sympy.Min)


def conditional_mean(modes: Modes, function: sympy.Expr, time: sympy.Expr) -> sympy.Expr:
    if time.is_zero:
        return function
    variables = modes.system.variables
    forms = _independent_forms(function, variables)
    law, means, spreads = _law_of_forms(modes, forms, time)
    images = {x: sympy.S.Zero for x in variables if x not in forms}
    images |= {x: law.mean[k] for k, x in enumerate(forms) if law.covariance[k, k] == 0}
    integrand = merge_exponentials(function.xreplace(images))
    if not integrand.has(*variables):
        return integrand.xreplace(means)

    def mean(signs: Signs) -> sympy.Expr:
        try:
            return with_accurate_tails(exact_part(modes, law, integrand, 0, signs), signs)
        except UndecidedError as question:
            # The value of a placeholder may settle a question, such as that of convergence.
            known = signs.possible(question.expression.xreplace(spreads))
            for half in question.halves:
                if known <= half and question.expression.free_symbols:
                    return mean(signs.given(question.expression, half))
            raise

    try:
        formula = in_cases(modes, mean)
    except NotClosedError:
        raise InputError(
            "There is no closed form for the mean of g at a finite time. Integrate g numerically "
            "against op.transition(t).density(x0), or write it in pieces that are polynomials "
            "times exponentials, and that are cut along one linear form."
        ) from None
    at_start = dict.fromkeys(spreads, sympy.S.Zero)
    divisors = (power.base for power in formula.atoms(sympy.Pow) if power.exp.is_negative)
    if all(divisor.xreplace(at_start) != 0 for divisor in divisors):
        return formula.xreplace(means | spreads)
    solution = formula.xreplace(means | {s: _guarded(value) for s, value in spreads.items()})
    return sympy.Piecewise((_in_pieces(function, variables), sympy.Eq(time, 0)), (solution, True))


def _independent_forms(
    function: sympy.Expr, variables: Sequence[sympy.Symbol]
) -> dict[sympy.Symbol, sympy.Expr]:
    """As few linear forms as the function depends on, each by a variable that only it holds.

    So the function is unchanged if each such variable is replaced by its form, and the rest by 0.
    """
    used = [x for x in variables if function.has(x)]
    slopes = [[form.diff(x) for x in used] for form in linear_forms(function, used, Signs())]
    if not slopes or not all(entry.is_Rational for slope in slopes for entry in slope):
        return {x: x for x in used}
    basis, pivots = sympy.Matrix(slopes).rref()
    return {used[k]: basis.row(row).dot(used) for row, k in enumerate(pivots)}


def _law_of_forms(
    modes: Modes, forms: dict[sympy.Symbol, sympy.Expr], time: sympy.Expr
) -> tuple[Gaussian, Values, Values]:
    """The law of some linear forms of X_t in placeholders, and what those stand for."""
    system = modes.system
    process = MomentPolynomials(modes, list(forms.values()), time)
    means = {sympy.Dummy("m", real=True): process.mean_of(form) for form in process.data.values}
    slopes = [[system.convert(form.diff(x)) for form in forms.values()] for x in system.variables]
    reached = process.equations.reached or [[system.field.zero] * system.dimension]
    basis = (Matrix(system.field, reached) @ Matrix(system.field, slopes)).echelon()
    free = [process.data.values[pivot(row)] for row in basis]
    # Equal entries share a placeholder, and a zero needs none.
    names, covariance = {sympy.S.Zero: sympy.S.Zero}, sympy.zeros(len(forms))
    if basis:
        inner = sympy.zeros(len(basis))
        for i, j in combinations_with_replacement(range(len(basis)), 2):
            name = sympy.Dummy("s", positive=True) if i == j else sympy.Dummy("c", real=True)
            value = process.covariance_of(free[i], free[j])
            inner[i, j] = inner[j, i] = names.setdefault(value, name)
        rows = matrix_to_sympy(Matrix(system.field, basis))
        covariance = rows.T * inner * rows
    spreads = {name: value for value, name in names.items() if value != 0}
    law = Gaussian(tuple(forms), sympy.Matrix(list(means)), covariance, frozenset(spreads))
    return law, means, spreads


def _guarded(variance: sympy.Expr) -> sympy.Expr:
    """Guard the sums in a variance, which cancel at short times and may turn negative."""
    if variance.is_number:
        return variance
    content, rest = variance.as_content_primitive()
    return sympy.Mul(content, *(Guarded(f) if f.is_Add else f for f in sympy.Mul.make_args(rest)))


def _in_pieces(function: sympy.Expr, variables: Sequence[sympy.Symbol]) -> sympy.Expr:
    """Rewrite corners and jumps as Piecewise, so that no derivative holds a DiracDelta."""
    real = {x: sympy.Dummy(real=True) for x in variables}
    pieces = function.xreplace(real).rewrite(_CORNERS, sympy.Piecewise)
    return pieces.xreplace({y: x for x, y in real.items()})
