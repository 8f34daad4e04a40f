"""The description of a product of Hermite and Hermite-Laguerre-Itô polynomials."""

from collections.abc import Sequence

import sympy

from ousym.algebra.element import Element
from ousym.algebra.rationals import as_fmpq, rational
from ousym.description.formula import Description, equation, letters_of, remark
from ousym.description.merging import merge_by_sign
from ousym.description.normalizer import distribute_minus, from_powers, polynomial, product, split
from ousym.description.size import total_size
from ousym.description.thresholds import DISPLAY
from ousym.description.tree import Expression, call
from ousym.formulas.abbreviation import finish
from ousym.formulas.notation import Notation, indexed, variables
from ousym.formulas.rates import Rates
from ousym.spectral.classical import Factor
from ousym.spectral.solution import Solution


def describe(solution: Solution, factors: Sequence[Factor], is_capped: bool) -> Description:
    """Describe the product, which has its own scale and so is not called φ."""
    notation, index = Notation(solution.system), solution.index
    numbers = [k for factor in factors for k in factor.numbers]
    rates = Rates(solution.modes, notation, numbers, in_radicals=True)

    def argument(factor: Factor, form: Element) -> Expression:
        linear = polynomial(rates.coefficients(form), variables(solution.system))
        return product(_square_root(rates.number(factor.squared_scale)), linear)

    calls, definitions = [], []
    for factor in factors:
        letters = [notation("z", k) for k in factor.numbers]
        arguments = (argument(factor, form) for form in factor.forms)
        definitions += merge_by_sign(list(map(equation, letters, arguments)))
        degrees = [index[k] for k in factor.numbers]
        if factor.rho is None:
            calls.append(call("He", *degrees, *letters))
        else:
            rho = notation("rho", factor.numbers[0])
            calls.append(call("J", *degrees, *letters, rho))
            definitions.append(equation(rho, distribute_minus(rates.number(factor.rho))))
    function = equation(indexed("classical", index), product(*calls))
    statements = [function, rates.eigenvalue_formula(index)]
    if is_capped and total_size(definitions) > DISPLAY:
        definitions = [remark("the arguments are too long to show: see `latex()`")]
    definitions += rates.definitions_among(letters_of([*statements, *definitions]))
    return finish(Description(statements, definitions), notation)


def _square_root(radicand: Expression) -> Expression:
    """Take the root of a positive value, with an integer under it for the rational factor."""
    number, powers = split(radicand)
    outside = as_fmpq(sympy.sqrt(rational(abs(number))).as_coeff_Mul()[0])
    inside = from_powers(number / outside**2, powers)
    return outside if inside == 1 else product(outside, call("sqrt", inside))
