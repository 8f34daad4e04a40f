"""An SDE from its text.

Each equation is parsed as an ordinary formula in which dt, dx and dW are symbols. It must then be
linear in them, once an equation for dx/dt is multiplied by dt. That gives M dX = f dt + G dW.
"""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from itertools import product

import sympy
from sympy import Expr, ImmutableMatrix, Symbol

from ousym.algebra.identities import vanishes
from ousym.algebra.parameters import alphabetical
from ousym.config import check_limit
from ousym.equations.formula import NAME, check_names, read_formula
from ousym.equations.models import Equations
from ousym.equations.notation import Notation, variables_on, with_differentials
from ousym.equations.statements import equations_in
from ousym.errors import InputError
from ousym.reading.messages import located, quote

#: The coefficient of each product of differentials.
Form = dict[Expr, Expr]
_DT = Symbol("dt")


def read_equations(text: str, order: Sequence[str], symbols: Mapping[str, Symbol]) -> Equations:
    """``order`` lists the variables, unless it is empty. A name in ``symbols`` is that symbol."""
    sides = {}
    for place, left, right in equations_in(text):
        with located(place):
            sides[place] = with_differentials(left, True), with_differentials(right, False)
            if not variables_on(sides[place][0]):
                raise InputError(
                    f"The left side {quote(left)} has no differential such as dx or dx/dt. Leave "
                    "out initial values and definitions, and give values with subs(...)."
                )
    names = _variables([left for left, _ in sides.values()], order)
    notation, forms = Notation(names), []
    circled: list[str] = []
    for place, pair in sides.items():
        with located(place):
            left, right = map(notation.timeless, pair)
            marked = re.findall(rf"∘\s*+\(*+\s*+({NAME})?", f"{left} {right}")
            if not set(marked) <= {f"d{noise}" for noise in notation.noises}:
                raise InputError("∘ must stand just before a noise, as in x ∘ dW.")
            first, second = (
                read_formula(side.replace("∘", " "), names, symbols, notation.marks)
                for side in (left, right)
            )
            form = _linear_form(first, second, notation)
            check_names(s.name for value in form.values() for s in value.free_symbols)
            forms.append(form)
            circled += [f"{place} {mark}" for mark in marked]
    variables = tuple(symbols.get(name, Symbol(name)) for name in names)
    equations = _solved(forms, variables, names, _in_order(notation.noises), bool(circled))
    notation.check(symbol.name for symbol in equations.parameters)
    check_names(equations.noises)
    for (place, form), noise in product(zip(sides, forms, strict=True), notation.noises):
        is_multiplicative = form.get(Symbol(f"d{noise}"), sympy.S.Zero).has(*variables)
        if circled and is_multiplicative and f"{place} d{noise}" not in circled:
            raise InputError(
                f"{place}: d{noise} has no ∘, but another noise has. Use one calculus."
            )
    return equations


def _variables(lefts: Sequence[str], order: Sequence[str]) -> list[str]:
    names = list(dict.fromkeys(name for left in lefts for name in variables_on(left)))
    check_limit("dimension", len(names), "There are {} variables")
    if len(names) != len(lefts):
        raise InputError(
            f"The number of equations is {len(lefts)}, but their left sides have differentials of "
            f"{', '.join(names)}. Give one equation for each variable, with its noise on the right."
        )
    if order and set(order) != set(names):
        raise InputError(
            f"The equations are for {', '.join(names)}, but variables has {', '.join(order)}."
        )
    return list(order) or names


def _in_order(noises: list[str]) -> tuple[str, ...]:
    """By their numbers if they are numbered, and otherwise as they appear."""
    if all(name[-1].isdigit() for name in noises):
        return tuple(sorted(noises, key=lambda name: alphabetical(Symbol(name))))
    return tuple(noises)


def _linear_form(left: Expr, right: Expr, notation: Notation) -> Form:
    """The coefficient of each differential in right - left."""
    marks = {Symbol(mark) for mark in notation.marks}
    form = _collected(sympy.Add(right, -left, evaluate=False), marks)
    is_in_rates = any(Symbol(f"d{x}") / _DT in form for x in notation.variables)
    scale = _DT if is_in_rates else sympy.S.One
    for monomial, coefficient in form.items():
        if monomial * scale in marks:
            continue
        term = quote(str(coefficient * monomial))
        if is_in_rates and monomial in marks:
            cause = "has a differential, in an equation for a derivative. Write the noise as xi(t)"
        elif monomial == 1:
            cause = (
                "has neither dt nor a noise such as dW. Write dx = (...) dt + ... dW, with a space "
                "or * before each differential"
            )
        elif monomial == 1 / _DT:
            cause = "is the derivative of something that has no equation. Give it one"
        else:
            cause = (
                "is not linear in dt, the noises and the differentials of the variables. If d is "
                "a parameter, write d*x"
            )
        raise InputError(f"The term {term} {cause}.")
    return {monomial * scale: coefficient for monomial, coefficient in form.items()}


def _collected(expression: Expr, marks: Collection[Symbol]) -> Form:
    """Only brackets that hold differentials are opened, so coefficients stay as they were typed."""
    if expression.free_symbols.isdisjoint(marks):
        return {} if expression == 0 else {sympy.S.One: expression}
    if not (expression.is_Add or expression.is_Mul):
        return {expression: sympy.S.One}
    parts = [_collected(part, marks).items() for part in expression.args]
    form: Form = defaultdict(lambda: sympy.S.Zero)
    if expression.is_Add:
        for monomial, coefficient in (term for part in parts for term in part):
            form[monomial] += coefficient
    else:
        for factors in product(*parts):
            monomials, coefficients = zip(*factors, strict=True)
            form[sympy.Mul(*monomials)] += sympy.Mul(*coefficients)
    return dict(form)


def _solved(
    forms: Sequence[Form],
    variables: tuple[Symbol, ...],
    names: Sequence[str],
    noises: tuple[str, ...],
    is_stratonovich: bool,
) -> Equations:
    def columns(names: Sequence[str]) -> ImmutableMatrix:
        return ImmutableMatrix([[form.get(Symbol(f"d{x}"), 0) for x in names] for form in forms])

    noises = noises or ("W",)
    mass, forces = -columns(names), columns(["t", *noises])
    try:
        solution = mass.LUsolve(forces, iszerofunc=vanishes)
    except ValueError:
        raise InputError(
            f"The equations cannot be solved for the differentials of {', '.join(names)}. Give one "
            "independent equation for each variable."
        ) from None
    unit = ImmutableMatrix.eye(len(noises))
    return Equations(variables, solution[:, 0], solution[:, 1:], noises, unit, is_stratonovich)
